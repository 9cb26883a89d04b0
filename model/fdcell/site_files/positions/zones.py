"""A column that gives each row's UTM zone."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from fdcell.results.answers import Note
from fdcell.site_files.names import names_a_zone, words_of
from fdcell.site_files.positions import notation
from fdcell.site_files.positions.systems import System, Zone, system_named
from fdcell.site_files.refusals import Suggestion, quoted
from fdcell.site_files.table import FileRow, FileTable

_ZONE = re.compile(
    r"(?:UTM|MGA)? ?(?:ZONE)? ?0?([1-9]|[1-5]\d|60)(?:\.0)? ?(NORTH|SOUTH|[C-HJ-NP-X])?"
)
_BAND_S_M = (3_540_000, 4_440_000)
"""The northings of latitude band S, which is north of the equator. Elsewhere, S means south."""
_MAX_ZONES_AWAY = 3
"""Bare numbers under a name such as "Zone" are UTM zones only this near to the system's own."""
_ZONES_SUGGESTED = 3


def _zones_meant(text: str, northing: float) -> list[Zone]:
    """The zone in a cell: one in each hemisphere if it does not tell which."""
    found = _ZONE.fullmatch(" ".join(text.upper().split()))
    if not found:
        return []
    number, letters = int(found[1]), found[2]
    if not letters or (letters == "S" and _BAND_S_M[0] < northing < _BAND_S_M[1]):
        return [Zone(number, is_south=False), Zone(number, is_south=True)]
    return [Zone(number, is_south=letters in ("S", "SOUTH") or letters < "N")]


@dataclass(frozen=True)
class ZoneColumn:
    """A column that is named as a zone, and mostly holds what could be one."""

    column: int
    name: str
    texts: tuple[str, ...]
    """The zones in the first rows, commonest first."""

    def suggestions(self, east: float, north: float) -> list[Suggestion]:
        """Its commonest zones on WGS 84, each with where it puts this point."""
        zones = dict.fromkeys(zone for text in self.texts for zone in _zones_meant(text, north))
        systems = [system_named(zone.code) for zone in list(zones)[:_ZONES_SUGGESTED]]
        return [
            Suggestion(label=system.describe(east, north), query={"crs": system.code})
            for system in systems
            if system.degrees_outside(east, north) < 1
        ]

    def fits(self, own: Zone) -> bool:
        """Whether it holds UTM zones, and not areas of the publisher's own."""
        numbers = [_zones_meant(text, 0)[0].number for text in self.texts]
        return (
            "utm" in "".join(words_of(self.name))
            or all(text[-1].isalpha() for text in self.texts)
            or all(abs((n - own.number + 30) % 60 - 30) <= _MAX_ZONES_AWAY for n in numbers)
        )

    def zone_of(self, row: FileRow, northing: float, own: Zone) -> Zone:
        """The row's zone. What its cell leaves open is as in the system's `own` zone."""
        text = row.cell(self.column)
        if notation.is_blank(text):
            if all(own in _zones_meant(other, northing) for other in self.texts):
                return own
            raise ValueError(f"It has no zone in {quoted(self.name)}, and the rows differ in it.")
        zones = _zones_meant(text, northing)
        if not zones:
            raise ValueError(f"Its zone {quoted(text)} is not a UTM zone, such as 32 or 17N.")
        return zones[own.is_south] if len(zones) > 1 else zones[0]

    def unused_note(self, system: System) -> Note:
        message = (
            f"Every row was read in {system.code}, although {quoted(self.name)} holds values such "
            f"as {quoted(self.texts[0])}. If those are UTM zones, give the crs of one of them."
        )
        return Note(code="zone_column_not_used", message=message)


def zone_column(table: FileTable, sample: Sequence[FileRow]) -> ZoneColumn | None:
    """The table's column of zones. One whose name says UTM comes first."""
    named = [(column, name) for column, name in enumerate(table.columns) if names_a_zone(name)]
    for column, name in sorted(named, key=lambda each: "utm" not in each[1].lower()):
        filled = [r.cell(column).strip() for r in sample if not notation.is_blank(r.cell(column))]
        zones = Counter(text for text in filled if _zones_meant(text, 0))
        if zones.total() >= len(filled) / 2 > 0:
            return ZoneColumn(column, name, tuple(text for text, _ in zones.most_common()))
    return None
