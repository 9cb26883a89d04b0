"""Puts positions on WGS 84, and says where that is rough or follows a column of zones."""

from collections import Counter, defaultdict

from fdcell.results.answers import Note
from fdcell.site_files.positions.framing import Frame
from fdcell.site_files.positions.systems import System, Zone
from fdcell.site_files.records import Record
from fdcell.site_files.refusals import quoted
from fdcell.site_files.skipped import Skipped

_ROUGH_M = 5
"""A shift that is only known to worse than this gets a note. Most national grids are within 2 m."""


class Converter:
    """Converts the records of one file, a batch at a time."""

    def __init__(self, frame: Frame, skipped: Skipped) -> None:
        self._frame, self._skipped = frame, skipped
        self._zones = Counter[Zone | None]()
        self._error_m, self._roughest = 0.0, frame.crs

    def on_wgs84(self, records: list[Record]) -> list[Record]:
        """The records in degrees, without those that are nowhere."""
        groups: defaultdict[tuple[System | None, Zone | None], list[int]] = defaultdict(list)
        for index, record in enumerate(records):
            groups[record.system or self._frame.system, record.zone].append(index)
        placed: dict[int, Record] = {}
        for (stated, zone), indices in groups.items():
            if stated is None:
                placed |= {i: records[i] for i in indices}
                continue
            system = stated.in_zone(zone)
            east, north = [records[i].east for i in indices], [records[i].north for i in indices]
            if zone:
                self._zones[zone] += len(indices)
            if (error_m := system.shift_error_m(east, north)) > self._error_m:
                self._error_m, self._roughest = error_m, stated.code
            for i, longitude, latitude in zip(
                indices, *system.to_degrees(east, north), strict=True
            ):
                if abs(latitude) <= 90 and -180 <= longitude <= 360:
                    placed[i] = records[i]._replace(east=longitude, north=latitude)
                else:
                    reason = f"Its position is nowhere on Earth in {stated.code}."
                    self._skipped.add(records[i].row, reason)
        return [placed[index] for index in sorted(placed)]

    def notes(self) -> list[Note]:
        frame, notes = self._frame, []
        if frame.system and frame.zones and {*self._zones} - {frame.system.zone}:
            counts = ", ".join(f"{count:,} in {zone}" for zone, count in self._zones.most_common())
            message = (
                f"Each row was read in its own UTM zone, from {quoted(frame.zones.name)}, on the "
                f"datum of {frame.crs}: {counts}."
            )
            notes.append(Note(code="zones_from_column", message=message))
        if self._error_m == float("inf"):
            message = (
                f"No shift from the datum of {self._roughest} to WGS 84 is known at some or all "
                "of these sites, so none was made there, and they may be 100 m or more out. Check "
                "crs, or export the file on WGS 84."
            )
            notes.append(Note(code="ballpark_shift", message=message))
        elif self._error_m > _ROUGH_M:
            message = (
                f"The shift from {self._roughest} to WGS 84 is good to about {self._error_m:g} m. "
                "For better, export the file on WGS 84."
            )
            notes.append(Note(code="rough_shift", message=message))
        return notes
