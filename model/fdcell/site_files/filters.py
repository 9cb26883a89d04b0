"""The `where` and `bbox` options."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator

from fdcell.site_files.options import edges_of
from fdcell.site_files.refusals import SiteFileError, Suggestion, doubt, listed, quoted
from fdcell.site_files.table import FileRow, FileTable

_MAX_VALUES_COUNTED = 1000
_MAX_VALUE_CHARS = 2000
_VALUES_SHOWN = 8


def folded(text: str) -> str:
    """A value as `where` compares it."""
    return unicodedata.normalize("NFKC", " ".join(text.split())).casefold()


class RowFilter:
    """Keeps the rows that have one of the wanted values in each column named."""

    def __init__(self, table: FileTable, conditions: list[str]) -> None:
        self.left_out = 0
        self._names, self._conditions = table.columns, conditions
        self._wanted: dict[int, set[str]] = {}
        for given in conditions:
            is_quoted = given[0] == given[-1] == '"'  # as a note writes it
            condition = given[1:-1] if is_quoted else given
            name = next((c for c in table.columns if condition.startswith(f"{c}=")), None)
            name = name or condition.partition("=")[0]
            values = self._wanted.setdefault(table.column(name, "where"), set())
            values.add(folded(condition[len(name) + 1 :]))
        self._seen: dict[int, Counter[str]] = {column: Counter() for column in self._wanted}
        self.columns = set(self._wanted)

    def apply(self, rows: Iterator[FileRow]) -> Iterator[FileRow]:
        """The rows that match, and those whose cells can't be trusted to say."""
        for row in rows:
            if row.fault or all(folded(row.cell(c)) in v for c, v in self._wanted.items()):
                yield row
                continue
            self.left_out += 1
            for column, seen in self._seen.items():
                if len(seen) < _MAX_VALUES_COUNTED:
                    seen[row.cell(column).strip()[:_MAX_VALUE_CHARS]] += 1

    def nothing_matches(self) -> SiteFileError:
        """The error that lists what the columns do hold."""
        common = {
            self._names[column]: [value for value, _ in seen.most_common(_VALUES_SHOWN)]
            for column, seen in self._seen.items()
        }
        held = " ".join(f"{quoted(n)} has values such as {listed(v)}." for n, v in common.items())
        error = doubt(
            "",
            ["where"],
            for_query=f"No row matches where {listed(self._conditions)}. {held}",
            for_form=f"No row passes the filters. {held}",
        )
        if error.choices and len(common) == 1:
            error.choices.suggestions.extend(
                Suggestion(label=quoted(value), query={"where": f"{name}={value}"})
                for name, values in common.items()
                for value in values
            )
        return error


def inside(bbox: str) -> Callable[[float, float], bool]:
    """The test of a longitude and a latitude against the box, which may cross longitude 180."""
    west, south, east, north = edges_of(bbox)
    width = east - west + 360 * (east < west)
    return lambda x, y: south <= y <= north and (x - west) % 360 <= width
