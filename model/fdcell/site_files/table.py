"""The rows that every format gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from fdcell.results.answers import Note
from fdcell.site_files.names import words_of
from fdcell.site_files.refusals import FileTooLargeError, doubt, quoted
from fdcell.site_files.results import Format

MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000
SAMPLE_ROWS = 1000
"""How many rows the choice of columns rests on: more is surer, and slower."""
GEOMETRY = ("geometry.x", "geometry.y")
"""The columns that hold a feature's point."""
MAX_NAME_CHARS = 200
MAX_SAMPLE_CELLS = 2_000_000
"""How many cells the samples of one file may hold, at up to 130 bytes each."""


class Numeral(str):
    """A cell that was a number in the file. `float()` reads it exactly: never interpret it."""

    __slots__ = ()


class ErrorCell(str):
    """A spreadsheet's error, such as `#DIV/0!`, which is neither a value nor a blank."""

    __slots__ = ()


class FileRow(NamedTuple):
    """One record, as text. A `Numeral` or an `ErrorCell` keeps its class."""

    number: int
    cells: list[str]
    fault: str = ""
    """Why the format already knows that it gives no site."""
    no_point: str = ""
    """Why its geometry is empty."""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def check_width(columns: int) -> None:
    """Refuse a table that is too wide."""
    if columns > MAX_COLUMNS:
        raise FileTooLargeError(
            f"The file has over {MAX_COLUMNS:,} columns. Keep those with positions and ids."
        )


def distinct(names: Sequence[str]) -> list[str]:
    """A short name for each column, which no other has."""
    check_width(len(names))
    found: dict[str, None] = {}
    for number, written in enumerate(names, 1):
        name = (
            " ".join(written[: 10 * MAX_NAME_CHARS].split())[:MAX_NAME_CHARS] or f"column {number}"
        )
        while name in found:
            name += f" ({number})"
        found[name] = None
    return list(found)


@dataclass
class FileTable:
    """Named columns, and rows that can be gone through once."""

    format: Format
    columns: list[str]
    rows: Iterator[FileRow]
    sheet: str | None = None
    hidden: bool = False
    crs: str | None = None
    """The system that the file states for its geometry."""
    is_own: bool = False
    """Whether fdcell wrote it, so that it must come back unchanged."""
    fault: str = ""
    """Why this file of an archive can't be read."""
    is_opened: bool = True
    """False for a file of an archive that is only listed, since `sheet` names another."""
    notes: list[Note] = field(default_factory=list)
    sample_cells: int = MAX_SAMPLE_CELLS
    """Its share of the cells that samples may hold."""
    is_sampled_whole: bool = False
    """Whether the latest sample reached the last row."""

    def __post_init__(self) -> None:
        """Give every column a name of its own."""
        self.columns = distinct(self.columns)

    def sample(self, size: int = SAMPLE_ROWS) -> list[FileRow]:
        """The first rows, which stay in `rows`. Wide rows make it fewer than `size`."""
        first, cells = [], 0
        for row in islice(self.rows, size):
            first.append(row)
            cells += len(row.cells)
            if cells >= self.sample_cells:
                break
        self.is_sampled_whole = len(first) < size and cells < self.sample_cells
        self.rows = chain(first, self.rows)
        return first

    def find(self, name: str) -> int | None:
        """The column of this name, if need be ignoring case, accents and punctuation."""
        if name in self.columns:
            return self.columns.index(name)
        letters = "".join(words_of(name))
        alike = [i for i, c in enumerate(self.columns) if "".join(words_of(c)) == letters]
        return alike[0] if letters and len(alike) == 1 else None

    def column(self, name: str, parameter: str) -> int:
        """The same, for a column that an option names."""
        index = self.find(name)
        if index is None:
            raise doubt(
                "",
                [parameter],
                for_query=f"{parameter} names {quoted(name)}, which is not a column.",
                for_form=f"There is no column {quoted(name)}. Choose another.",
            )
        return index
