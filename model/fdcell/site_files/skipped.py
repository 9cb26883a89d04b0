"""The rows that gave no site, and how a note names rows."""

from fdcell.results.answers import Note
from fdcell.site_files.results import SkippedRow

MAX_SKIPPED_LISTED = 10_000
_ROWS_NAMED = 5


class Skipped:
    """Counts them all, and lists the first."""

    def __init__(self) -> None:
        self.count = 0
        self.rows: list[SkippedRow] = []

    def add(self, row: int, reason: str) -> None:
        self.count += 1
        if self.count <= MAX_SKIPPED_LISTED:
            self.rows.append(SkippedRow(row=row, reason=reason))

    def notes(self) -> list[Note]:
        message = f"{self.count:,} rows were skipped. The first {len(self.rows):,} are listed."
        return [Note(code="many_skipped", message=message)] if self.count > len(self.rows) else []


class RowNumbers:
    """Any number of rows, which print as "rows 2, 3, 5, 8, 13 and 20 more"."""

    def __init__(self) -> None:
        self.count = 0
        self._first: list[int] = []

    def add(self, row: int) -> None:
        self.count += 1
        if self.count <= _ROWS_NAMED:
            self._first.append(row)

    def __str__(self) -> str:
        """The first few, and how many more there are."""
        more = f" and {self.count - _ROWS_NAMED:,} more" if self.count > _ROWS_NAMED else ""
        return f"row{'s' * (self.count > 1)} {', '.join(map(str, self._first))}{more}"
