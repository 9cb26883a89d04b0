"""Makes one site of the rows at one place."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from fdcell.inputs.site import MAX_SECTORS, SAME_SITE_M
from fdcell.results.answers import Note
from fdcell.site_files.places import points_m
from fdcell.site_files.radio import AZIMUTHS, Value
from fdcell.site_files.records import Record
from fdcell.site_files.skipped import RowNumbers

_MAX_POSITIONS_REMEMBERED = 200_000


def _sectors(azimuths: Sequence[float]) -> tuple[float, ...]:
    """Each direction once, as it was first written, up to one more than a site may have."""
    directions: dict[float, float] = {}
    for azimuth in azimuths:
        directions.setdefault(round(azimuth % 360, 6), azimuth)
    return tuple(directions.values())[: MAX_SECTORS + 1]


class Merger:
    """Holds only the sites, so its memory does not grow with the rows that are merged."""

    def __init__(self, fields: Sequence[str], *, on_earth: bool, merges: bool) -> None:
        self.sites: list[Record] = []
        self._fields, self._on_earth, self._merges = fields, on_earth, merges
        self._boxes = defaultdict[tuple[int, ...], list[tuple[list[float], int]]](list)
        self._known: dict[tuple[float, float], int] = {}
        self._differing = defaultdict[str, RowNumbers](RowNumbers)

    def _site_at(self, point: list[float]) -> int:
        """The index of the site within `SAME_SITE_M`, or else of a new one."""
        scaled = [value / (2 * SAME_SITE_M) for value in point]  # so 8 boxes hold all in reach
        for box in product(*((math.floor(v - 0.5), math.floor(v + 0.5)) for v in scaled)):
            for other, index in self._boxes.get(box, ()):
                if math.dist(other, point) < SAME_SITE_M:
                    return index
        self._boxes[tuple(map(math.floor, scaled))].append((point, len(self.sites)))
        return len(self.sites)

    def _joined(self, site: Record, record: Record) -> Iterator[Value | None]:
        for field, held, value in zip(self._fields, site.values, record.values, strict=True):
            if isinstance(held, tuple) and isinstance(value, tuple):
                yield _sectors(held + value)
                continue
            if None not in (held, value) and held != value:
                self._differing[field].add(record.row)
            yield value if held is None else held

    def add(self, records: list[Record]) -> Iterator[tuple[Record, Record]]:
        """Each record in turn, with its site."""
        if len(self._known) > _MAX_POSITIONS_REMEMBERED:
            self._known.clear()
        points = points_m([r.east for r in records], [r.north for r in records], self._on_earth)
        for record, point in zip(records, points.tolist(), strict=True):
            index = (
                self._known.get((record.east, record.north)) if self._merges else len(self.sites)
            )
            if index is None:
                index = self._known[record.east, record.north] = self._site_at(point)
            if index == len(self.sites):
                self.sites.append(record)
            elif (site := self.sites[index]).values != record.values:
                self.sites[index] = site._replace(values=tuple(self._joined(site, record)))
            yield record, self.sites[index]

    def values(self, site: Record) -> dict[str, Value | None]:
        """A site's own fields."""
        values = dict(zip(self._fields, site.values, strict=True))
        if isinstance(azimuths := values.get(AZIMUTHS), tuple):
            sectors = _sectors(azimuths) if self._merges else azimuths
            values[AZIMUTHS] = sectors if len(sectors) <= MAX_SECTORS else None
        return values

    def notes(self) -> list[Note]:
        notes, crowded = [], RowNumbers()
        if self._differing:
            unused = "; ".join(f"{field} in {rows}" for field, rows in self._differing.items())
            message = (
                "A merged site keeps the first value that its rows give, so other values were not "
                f"used: {unused}."
            )
            notes.append(Note(code="merged_values_differ", message=message))
        if AZIMUTHS in self._fields:
            column = self._fields.index(AZIMUTHS)
            for site in self.sites:
                if site.values[column] and not self.values(site)[AZIMUTHS]:
                    crowded.add(site.row)
        if crowded.count:
            message = (
                f"A site may have {MAX_SECTORS} sectors, but there are more azimuths at the place "
                f"of {crowded}. Such a site was kept without them, and takes the study's antenna. "
                "Filter the rows to one operator or band."
            )
            notes.append(Note(code="too_many_sectors", message=message))
        return notes
