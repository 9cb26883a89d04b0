"""Turns one row into the values of a site."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from fdcell.inputs.site import MAX_ID_LENGTH
from fdcell.results.answers import Note
from fdcell.site_files.mixtures import Mixtures
from fdcell.site_files.names import id_rank, name_rank
from fdcell.site_files.options import LOCAL, ImportOptions
from fdcell.site_files.positions import notation
from fdcell.site_files.positions.framing import Frame
from fdcell.site_files.positions.row_systems import RowSystems
from fdcell.site_files.positions.systems import System, Zone
from fdcell.site_files.radio import RadioColumns, Value
from fdcell.site_files.refusals import listed, quoted
from fdcell.site_files.table import ErrorCell, FileRow, FileTable

_MAX_METRES = 1e8
_GUARDED_FORMULA = re.compile(r"'+\s*[-=+@\t\r\n＝＋－＠]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_SURE_RANK = 2
"""Names up to this rank mean a site's id, even if many rows share one."""
_MAX_ROWS_PER_ID = 20
"""Under a less sure name, a column whose values repeat more than this is a category. A lower
number would miss the ids of masts with a row for each antenna: test any change on such a file."""
_SHARE_TOLD_APART = 0.8
"""A column with a value of its own for this share of the places beats any with fewer, whatever
their names. Less than all allows for a site that is listed at two places."""
_OTHER_IDS_NAMED = 3


class Record(NamedTuple):
    """A usable row. Its position is still in the file's system."""

    row: int
    id: str | None
    name: str | None
    east: float
    north: float
    zone: Zone | None
    system: System | None
    """The system that the row states, if that is not the file's."""
    values: tuple[Value | None, ...]
    """Its own radio values, in the order of `RadioColumns.used`."""
    labels: tuple[str, ...]
    """Its cells in the columns that `Mixtures` counts."""


def _id_columns(table: FileTable, sample: Sequence[FileRow], frame: Frame) -> list[int]:
    """The columns that may hold ids, best first."""
    ranked, places = [], [frame.candidate.texts(row) for row in sample]
    for column, name in enumerate(table.columns):
        rank = id_rank(name)
        if rank is None:
            continue
        values = [row.cell(column) for row in sample if row.cell(column).strip()]
        varies = len(set(values)) >= min(len(sample), max(2, len(sample) / _MAX_ROWS_PER_ID))
        if values and (varies or rank <= _SURE_RANK):
            covered = {p for p, row in zip(places, sample, strict=True) if row.cell(column).strip()}
            is_sparse = len(values) < len(sample) / 2
            is_shared = len(set(values)) < _SHARE_TOLD_APART * len(covered)
            ranked.append((is_sparse, is_shared, rank, -len(set(values)), column))
    return [column for *_, column in sorted(ranked)]


def _name_column(table: FileTable, sample: Sequence[FileRow], id_column: int | None) -> int | None:
    """The column, other than that of the ids, that plainly holds the sites' names."""
    ranked = []
    for column, name in enumerate(table.columns):
        if column == id_column or (rank := name_rank(name)) is None:
            continue
        values = [row.cell(column) for row in sample if row.cell(column).strip()]
        if values and len(set(values)) >= min(len(values), max(2, len(values) / _MAX_ROWS_PER_ID)):
            ranked.append((rank, column))
    return min(ranked)[1] if ranked else None


class RecordReader:
    """Reads the rows of one table."""

    def __init__(
        self, table: FileTable, frame: Frame, options: ImportOptions, sample: Sequence[FileRow]
    ) -> None:
        self._table, self._frame = table, frame
        self.radio = RadioColumns(table, options, sample)
        self.mixtures = Mixtures(table, on_earth=frame.crs != LOCAL)
        self.systems = RowSystems(frame, is_overridden=bool(options.crs))
        self.notes: list[Note] = []
        found: list[int] = []
        if options.id_column:
            self._id: int | None = table.column(options.id_column, "id_column")
        elif table.is_own:
            self._id = table.find("id")
        else:
            found = _id_columns(table, sample, frame)
            self._id = found[0] if found else None
        if options.name_column:
            self._name: int | None = table.column(options.name_column, "name_column")
        elif table.is_own:
            self._name = table.find("name")
        else:
            self._name = _name_column(table, sample, self._id)
        if others := [table.columns[column] for column in found[1:] if column != self._name]:
            message = (
                f"Ids were read from {quoted(table.columns[found[0]])}. For another column, "
                f"such as {listed(others[:_OTHER_IDS_NAMED])}, give id_column."
            )
            self.notes.append(Note(code="id_column_chosen", message=message))

    @property
    def columns(self) -> dict[str, str]:
        """The column used for each role."""
        east, north = self._frame.candidate.east.name, self._frame.candidate.north.name
        used = {"x": east, "y": north}
        if self._frame.in_degrees:
            used = {"latitude": north, "longitude": east}
        others = {"id": self._id, "name": self._name}
        others["zone"] = self._frame.zones.column if self._frame.zones else None
        used |= {role: self._table.columns[c] for role, c in others.items() if c is not None}
        return used | self.radio.used

    def _coordinate(self, text: str, role: str, frame: Frame) -> float:
        if not text.strip():
            raise ValueError(f"It has no {role}.")
        try:
            if role == "latitude":
                value, low, high = notation.degrees(text, "NS"), -90.0, 90.0
            elif role == "longitude":
                value, low, high = notation.degrees(text, "EW", frame.letter_o), -180, 360
            else:
                value = notation.number(text, thousands=frame.thousands[role == "y"]) * frame.unit_m
                low, high = -_MAX_METRES, _MAX_METRES
        except ValueError as reason:
            raise ValueError(f"Its {role} {quoted(text)} {reason}.") from None
        if not low <= value <= high:
            raise ValueError(f"Its {role} {quoted(text)} is not from {low:,.0f} to {high:,.0f}.")
        return value

    def _position(self, row: FileRow) -> tuple[float, float, System | None]:
        east_text, north_text = self._frame.candidate.texts(row)
        if not (east_text.strip() or north_text.strip()):
            if not notation.is_blank(text := self._frame.candidate.east.text(row)):
                raise ValueError(f"Its position {quoted(text)} is not one point in a known order.")
            raise ValueError(row.no_point or "It has no position.")
        own = self.systems.system_of(row)
        frame = Frame(self._frame.candidate, own.code, own) if own else self._frame
        roles = ("latitude", "longitude") if frame.in_degrees else ("y", "x")
        north = self._coordinate(north_text, roles[0], frame)
        east = self._coordinate(east_text, roles[1], frame)
        if east == north == 0 and self._frame.crs != LOCAL and not self._table.is_own:
            raise ValueError("Its position is 0, 0, which stands for an unknown one.")
        return east, north, own

    def _text(self, row: FileRow, column: int | None, what: Literal["ids", "names"]) -> str | None:
        if column is None or isinstance(row.cell(column), ErrorCell):
            return None
        text = row.cell(column)
        if not self._table.is_own:
            text = text.strip()
            if formula := _TEXT_FORMULA.fullmatch(text):  # how exports keep leading zeros
                text = formula[1]
        if self._table.format == "csv" and _GUARDED_FORMULA.match(text):
            text = text[1:]
        if len(text) > MAX_ID_LENGTH and all(note.code != f"{what}_cut" for note in self.notes):
            cut = f"were cut to {MAX_ID_LENGTH} characters, first in row {row.number}."
            self.notes.append(Note(code=f"{what}_cut", message=f"{what.capitalize()} {cut}"))
        return text[:MAX_ID_LENGTH] or None

    def read(self, row: FileRow) -> Record:
        """Its values, or a `ValueError` that says why it is skipped."""
        if row.fault:
            raise ValueError(row.fault)
        east, north, own = self._position(row)
        zones, system, zone = self._frame.zones, self._frame.system, None
        if zones and system and system.zone and not own:
            zone = zones.zone_of(row, north, system.zone)
        values, labels = self.radio.values(row), self.mixtures.labels(row)
        site_id, name = self._text(row, self._id, "ids"), self._text(row, self._name, "names")
        return Record(row.number, site_id, name, east, north, zone, own, values, labels)
