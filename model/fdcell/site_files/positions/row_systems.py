"""Follows a column of points whose rows each state their system, as in `SRID=2154;POINT(…)`."""

from collections import Counter
from contextlib import suppress

from fdcell.results.answers import Note
from fdcell.site_files.positions.framing import Frame
from fdcell.site_files.positions.systems import WGS84, System, system_named
from fdcell.site_files.refusals import SiteFileError, quoted
from fdcell.site_files.table import FileRow

_MAX_SYSTEMS = 150
"""Enough for every UTM zone. Each system takes time to look up, and memory."""
_SYSTEMS_NAMED = 6


class RowSystems:
    """The systems that the rows of one table state. The `crs` option overrides them all."""

    def __init__(self, frame: Frame, *, is_overridden: bool) -> None:
        self._frame, self._is_overridden = frame, is_overridden
        self._counts = Counter[str | None]()
        self._systems: dict[str, System | None] = {}

    def system_of(self, row: FileRow) -> System | None:
        """Its system if that is not the frame's, or a `ValueError` that says why it is skipped."""
        candidate = self._frame.candidate
        code = candidate.crs_of(row)
        if code in self._counts or len(self._counts) < _MAX_SYSTEMS:
            self._counts[code] += 1
        if self._is_overridden or code is None or code == (candidate.crs or WGS84):
            return None
        if code not in self._counts:
            raise ValueError(f"Its system is past the first {_MAX_SYSTEMS} in the file.")
        if code not in self._systems:
            self._systems[code] = None
            with suppress(SiteFileError):
                self._systems[code] = system_named(code)
        if self._systems[code] is None:
            raise ValueError(f"Its system {quoted(code)} is not a known one of map coordinates.")
        return self._systems[code]

    def notes(self) -> list[Note]:
        if len(self._counts) < 2:
            return []
        counts = ", ".join(
            f"{count:,} with {quoted(code) if code else 'none'}"
            for code, count in self._counts.most_common(_SYSTEMS_NAMED)
        )
        counts += ", and others" * (len(self._counts) > _SYSTEMS_NAMED)
        reading = "Each was read in its own."
        if self._is_overridden:
            reading = f"All were read in {self._frame.crs}. Leave out crs to read each in its own."
        elif None in self._counts:
            reading = f"Each was read in its own, or else in {self._frame.crs}."
        name = quoted(self._frame.candidate.east.name)
        message = f"The points in {name} state different systems: {counts}. {reading}"
        return [Note(code="several_systems", message=message)]
