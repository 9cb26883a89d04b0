"""The columns of a table that may hold its positions."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from fdcell.site_files.names import (
    Meaning,
    Part,
    Role,
    counts_south_or_west,
    is_latitude_first,
    meaning_of,
    suggests_position,
    words_of,
)
from fdcell.site_files.positions import notation
from fdcell.site_files.positions.marks import Marks, marks_of
from fdcell.site_files.positions.systems import WGS84
from fdcell.site_files.table import GEOMETRY, FileRow, FileTable

Kind = Literal["degrees", "geometry", "plan", "grid", "axes", "cell"]
"""What the file says of a pair: latitude and longitude; a geometry; `x_m` and `y_m`; easting and
northing; only x and y; or nothing, for two numbers in one cell."""

_PAIRS: dict[Kind, tuple[Role, Role]] = {
    "degrees": ("longitude", "latitude"),
    "grid": ("easting", "northing"),
    "axes": ("x", "y"),
}
_MARKS: dict[Part, str] = {"degrees": "°", "minutes": "'", "seconds": '"', "hemisphere": ""}
_WHOLE = re.compile(r"\s*[-−+]?\d+(?:[.,]0+)?°?\s*")
_CELLS_TRIED = 20
"""How many of a column's values show whether it holds points: more is surer, and slower."""
_MAX_PAIRS = 12
"""The most pairs of columns that are tried. Each costs a pass over the sample."""


@dataclass(frozen=True)
class Coordinate:
    """Where one coordinate is."""

    column: int
    name: str
    parts: tuple[tuple[int, Part], ...] = ()
    """The columns of its minutes, seconds and hemisphere."""
    is_negated: bool = False
    """Whether its name says south or west, in place of a minus sign."""

    def text(self, row: FileRow) -> str:
        text = row.cell(self.column)
        if notation.is_blank(text):
            return text
        if self.is_negated and text.lstrip()[0].isdigit():
            text = type(text)(f"-{text.lstrip()}")
        if not self.parts:
            return text
        rest = [
            (row.cell(column).strip().rstrip("'\"") or ("0" if _MARKS[part] else "?"))
            + _MARKS[part]
            for column, part in self.parts
        ]
        if len(self.parts) == 1 and self.parts[0][1] == "hemisphere":
            return f"{text} {rest[0]}"
        return re.sub(r"(?:[.,]0+)?°?$", "°", text.strip(), count=1) + "".join(rest)


@dataclass(frozen=True)
class Candidate:
    """Two columns, or one that holds both coordinates."""

    east: Coordinate
    north: Coordinate
    kind: Kind
    is_north_first: bool | None = False
    """The order within one cell that doesn't tell its own; None if every cell must."""
    crs: str | None = None
    """The system that the file states."""

    @property
    def is_one_cell(self) -> bool:
        return self.east == self.north

    @property
    def names(self) -> list[str]:
        return [self.east.name] if self.is_one_cell else [self.north.name, self.east.name]

    def texts(self, row: FileRow) -> tuple[str, str]:
        """East and north, as written."""
        east = self.east.text(row)
        if not self.is_one_cell:
            return east, self.north.text(row)
        point = notation.point(east)
        if point is None or (self.is_north_first is None and not point.is_ordered):
            return "", ""
        if self.is_north_first and not point.is_ordered:
            return point.second, point.first
        return point.first, point.second

    def crs_of(self, row: FileRow) -> str | None:
        """The system that the row's own point states."""
        point = notation.point(self.east.text(row)) if self.is_one_cell else None
        return point.crs if point else None

    def swapped(self) -> "Candidate":
        return replace(
            self, east=self.north, north=self.east, is_north_first=not self.is_north_first
        )

    @property
    def columns(self) -> set[int]:
        """Every column that it reads."""
        axes = (self.east, self.north)
        return {axis.column for axis in axes} | {c for axis in axes for c, _ in axis.parts}

    def marks(self, rows: Sequence[FileRow], *, on_grid: bool) -> tuple[Marks, Marks]:
        """How east and north are written, if they are lengths."""
        pairs = [self.texts(row) for row in rows]
        east, north = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
        return marks_of(east, north, on_grid=on_grid), marks_of(north, east, on_grid=on_grid)

    def values(
        self, rows: Sequence[FileRow], *, on_grid: bool = False
    ) -> dict[int, tuple[float, float]]:
        """East and north by place in `rows`, whatever their unit, where both can be read.

        A row that states another system than the column's first is left out.
        """
        found, marks = {}, self.marks(rows, on_grid=True) if on_grid else (None, None)
        for index, row in enumerate(rows):
            if self.crs_of(row) not in (None, self.crs or WGS84):
                continue
            with suppress(ValueError):
                east, north = map(self._value, self.texts(row), marks)
                if (east or north or self.kind == "plan") and abs(east) + abs(north) < 1e12:
                    found[index] = east, north
        return found

    def _value(self, text: str, marks: Marks | None) -> float:
        if marks is not None:
            return notation.number(text, thousands=marks.thousands)
        try:
            return notation.degrees(text, letter_o="W")
        except ValueError:
            if self.kind == "degrees" and notation.is_mangled(text):
                raise
            return notation.number(text)

    def query(self, *, in_degrees: bool = True) -> dict[str, str]:
        """The options that choose it."""
        if in_degrees and (self.is_north_first or not self.is_one_cell):
            return {"latitude_column": self.north.name, "longitude_column": self.east.name}
        query = {"x_column": self.east.name, "y_column": self.north.name}
        return query | {"crs": "EPSG:4326"} if in_degrees else query


def _other_parts(table: FileTable, meaning: Meaning) -> dict[Part | None, int]:
    letters = {"latitude": ("ns",), "longitude": ("ew", "we")}.get(meaning.role, ())
    found: dict[Part | None, int] = {}
    for column, name in enumerate(table.columns):
        other = meaning_of(name)
        if other and (other.role, other.rest) == (meaning.role, meaning.rest):
            found.setdefault(other.part, column)
        elif "".join(words_of(name)) in letters:
            found.setdefault("hemisphere", column)
    return found


def _holds_hemispheres(column: int, role: Role, sample: Sequence[FileRow]) -> bool:
    values = {row.cell(column).strip() for row in sample} - {""}
    known = ("N", "S") if role == "latitude" else ("E", "W", "O")
    return sum(notation.hemisphere_of(f"1°{value}") in known for value in values) > len(values) / 2


def _axis_at(table: FileTable, column: int, sample: Sequence[FileRow]) -> Coordinate:
    """The coordinate in this column, with any columns for its minutes, seconds and hemisphere."""
    name = table.columns[column]
    meaning = meaning_of(name)
    if meaning is None or meaning.role not in _PAIRS["degrees"]:
        return Coordinate(column, name)
    texts = [row.cell(column) for row in sample if not notation.is_blank(row.cell(column))]
    found, parts = _other_parts(table, meaning), list[tuple[int, Part]]()
    is_whole = sum(map(bool, map(_WHOLE.fullmatch, texts))) > len(texts) / 2
    if is_whole and found.get("minutes", column) != column:
        parts += [(found[part], part) for part in ("minutes", "seconds") if part in found]
    if any(map(notation.hemisphere_of, texts)):
        return Coordinate(column, name, tuple(parts))
    letters = found.get("hemisphere", column)
    if letters == column and "hemi" in "".join(table.columns[column + 1 : column + 2]).lower():
        letters += 1
    if _holds_hemispheres(letters, meaning.role, sample):
        return Coordinate(column, name, (*parts, (letters, "hemisphere")))
    is_unsigned = all(text.lstrip()[:1].isdigit() for text in texts)
    return Coordinate(column, name, tuple(parts), is_unsigned and counts_south_or_west(name))


def pair_at(
    table: FileTable, east: int, north: int, kind: Kind, sample: Sequence[FileRow]
) -> Candidate:
    """The candidate of two different columns."""
    names = table.columns[east], table.columns[north]
    if kind == "axes" and [words_of(name) for name in names] == [("x", "m"), ("y", "m")]:
        kind = "plan"
    elif kind == "grid" and {"wgs", "gps"} & {*words_of(names[0])}:
        kind = "degrees"
    crs = table.crs if {*names} == {*GEOMETRY} else None
    return Candidate(_axis_at(table, east, sample), _axis_at(table, north, sample), kind, crs=crs)


def _named_pairs(table: FileTable) -> Iterator[tuple[int, int, Kind]]:
    by_role: defaultdict[Role, list[tuple[int, Meaning]]] = defaultdict(list)
    for column, name in enumerate(table.columns):
        meaning = meaning_of(name)
        if meaning and meaning.part not in ("minutes", "seconds") and name not in GEOMETRY:
            by_role[meaning.role].append((column, meaning))
    for kind, (east_role, north_role) in _PAIRS.items():
        pairs = [
            (east, north, a[1:] == b[1:])
            for east, a in by_role[east_role]
            for north, b in by_role[north_role]
        ]
        pairs.sort(key=lambda pair: not pair[2])
        taken = {column for *columns, is_alike in pairs if is_alike for column in columns}
        for east, north, is_alike in pairs:
            if is_alike or not taken & {east, north}:
                yield east, north, kind


def cell_at(table: FileTable, column: int, sample: Sequence[FileRow]) -> Candidate | None:
    """The candidate of one column, if it holds points."""
    name = table.columns[column]
    filled = (row.cell(column) for row in sample if not notation.is_blank(row.cell(column)))
    tried = [text for text, _ in zip(filled, range(_CELLS_TRIED), strict=False)]
    points = list(filter(None, map(notation.point, tried)))
    if not any(point.is_ordered for point in points) and len(points) <= len(tried) / 2:
        return None
    axis, order = Coordinate(column, name), is_latitude_first(name)
    if sum(point.is_ordered for point in points) > len(points) / 2:
        return Candidate(axis, axis, "geometry", order, points[0].crs)
    if order is not None:
        return Candidate(axis, axis, "degrees", is_north_first=order)
    return Candidate(axis, axis, "cell")


def candidates_in(table: FileTable, sample: Sequence[FileRow]) -> list[Candidate]:
    """Every pair of columns that is named as a position, and every column of points."""
    pairs = list(_named_pairs(table))
    if set(GEOMETRY) <= set(table.columns):
        pairs.insert(
            0, (table.columns.index(GEOMETRY[0]), table.columns.index(GEOMETRY[1]), "geometry")
        )
    found = [pair_at(table, *pair, sample) for pair in pairs[:_MAX_PAIRS]]
    for column, name in enumerate(table.columns):
        cell = cell_at(table, column, sample)
        if cell and (cell.kind != "cell" or suggests_position(name)):
            found.append(cell)
    return found[: 2 * _MAX_PAIRS]
