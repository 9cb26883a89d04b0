"""Columns which show that a list's rows do not belong together: operators, floors and datums."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from fdcell.results.answers import Note
from fdcell.site_files.filters import folded
from fdcell.site_files.names import Grouping, grouping_of
from fdcell.site_files.positions import notation
from fdcell.site_files.refusals import quoted, setting
from fdcell.site_files.table import FileRow, FileTable

_MAX_COLUMNS, _MAX_VALUES, _MAX_VALUE_CHARS = 8, 1000, 200
_STOREY_M = 2.0
"""Levels with a gap this wide between them are on different floors."""
_GROUPS_NAMED, _VALUES_IN_A_FILTER = 4, 10
_EFFECTS = {
    "operator": "They are all taken to share one channel, which overstates interference.",
    "floor": "They are all put on one floor, with no loss between floors.",
}


@dataclass
class _Tally:
    column: int
    name: str
    grouping: Grouping
    rows: Counter[str] = field(default_factory=Counter)
    written: dict[str, str] = field(default_factory=dict)
    merged_across: int = 0

    def groups(self) -> list[list[str]]:
        """The values that make each operator or floor, largest first."""
        groups = [[value] for value in self.rows]
        if self.grouping == "level":
            levels = {}
            for value in self.rows:
                with suppress(ValueError):
                    levels[value] = notation.number(value)
            groups = []
            for value in sorted(levels, key=levels.__getitem__):
                if not groups or levels[value] - levels[groups[-1][-1]] >= _STOREY_M:
                    groups.append([])
                groups[-1].append(value)
        return sorted(groups, key=self.size, reverse=True)

    def size(self, group: list[str]) -> int:
        return sum(self.rows[value] for value in group)

    def note(self, kind: str, groups: list[list[str]]) -> Note:
        sizes = ", ".join(
            f"{quoted(self.written[group[0]])} ({self.size(group):,})"
            for group in groups[:_GROUPS_NAMED]
        )
        count = self.merged_across
        merged = (
            f" {count:,} {'row was' if count == 1 else 'rows were'} merged into another's site."
        )
        filters = [setting("where", f"{self.name}={self.written[value]}") for value in groups[0]]
        more = ", and so on for its other values" * (len(filters) > _VALUES_IN_A_FILTER)
        message = (
            f"The rows are of {len(groups):,}{' or more' * (len(self.rows) == _MAX_VALUES)} {kind}s"
            f", going by {quoted(self.name)}: {sizes}{', …' * (len(groups) > _GROUPS_NAMED)}. "
            f"{_EFFECTS[kind]}{merged * bool(count)} To keep one, add "
            f"{' and '.join(filters[:_VALUES_IN_A_FILTER])}{more}."
        )
        return Note(code=f"several_{kind}s", message=message)


class Mixtures:
    """Counts the values of such columns over every row that is used."""

    def __init__(self, table: FileTable, *, on_earth: bool) -> None:
        self._on_earth = on_earth
        self._tallies = [
            _Tally(column, name, grouping)
            for column, name in enumerate([] if table.is_own else table.columns)
            if (grouping := grouping_of(name, table.columns, on_earth=on_earth))
        ][:_MAX_COLUMNS]

    def labels(self, row: FileRow) -> tuple[str, ...]:
        """The row's cells in those columns."""
        return tuple(row.cell(tally.column)[:_MAX_VALUE_CHARS] for tally in self._tallies)

    def count(self, labels: tuple[str, ...], site_labels: tuple[str, ...]) -> None:
        """One row, and the first row of its site."""
        for tally, text, first in zip(self._tallies, labels, site_labels, strict=True):
            value = folded(text)
            if notation.is_blank(text):
                continue
            if value in tally.rows or len(tally.rows) < _MAX_VALUES:
                tally.rows[value] += 1
                tally.written.setdefault(value, " ".join(text.split()))
            if text != first and not notation.is_blank(first) and value != folded(first):
                tally.merged_across += 1

    def datums(self) -> Iterator[tuple[str, str]]:
        """Each column that may state a datum, with each of its values."""
        for tally in self._tallies:
            if tally.grouping == "datum":
                yield from ((tally.name, text) for text in tally.written.values())

    def notes(self, filtered: Collection[int]) -> list[Note]:
        """At most one for operators and one for floors. Values that `where` chose need none."""
        notes: dict[str, Note] = {}
        for tally in sorted(self._tallies, key=lambda tally: tally.grouping == "level"):
            kind = "floor" if tally.grouping == "level" else tally.grouping
            may_be_terrain = (
                tally.grouping == "level" and self._on_earth and not tally.merged_across
            )
            if kind not in _EFFECTS or tally.column in filtered or may_be_terrain:
                continue
            if len(groups := tally.groups()) > 1:
                notes.setdefault(kind, tally.note(kind, groups))
        return list(notes.values())
