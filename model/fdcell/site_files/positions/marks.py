"""Decides once for a column whether `45.125` and `529,090` are decimals or thousands."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from fdcell.results.answers import Note
from fdcell.site_files.positions import notation
from fdcell.site_files.refusals import quoted

_OTHER_MARK = {".": ",", ",": "."}
_UNGROUPED = re.compile(r"\s*[-−+]?\d{4}")


class Marks(NamedTuple):
    """How one column writes its numbers."""

    thousands: str = ""
    """The mark that groups thousands where a cell could be read either way; empty for neither."""
    assumed_in: str = ""
    """A cell whose reading the file does not prove."""

    def notes(self, column: str) -> list[Note]:
        if not self.assumed_in:
            return []
        value = notation.number(self.assumed_in, thousands=self.thousands)
        is_comma = "," in self.assumed_in
        code = "decimal_comma_assumed" if is_comma else "decimal_point_assumed"
        how = "as a decimal mark, not as thousands"
        if notation.doubtful_mark(self.assumed_in) == self.thousands:
            code, how = "thousands_assumed", "as thousands, not as a decimal mark"
        message = (
            f"The {'comma' if is_comma else 'point'} in {quoted(self.assumed_in)} was read {how}, "
            f"which gives {value:g} in {quoted(column)}. If that is wrong, write the column "
            "without thousands separators and with other than three decimals."
        )
        return [Note(code=code, message=message)]


def marks_of(texts: Sequence[str], beside: Sequence[str] = (), *, on_grid: bool = False) -> Marks:
    """What a column's cells show of its marks or, failing that, the cells of the column `beside`.

    Where nothing shows it, a mark is decimal, unless a grid's numbers would then all be small.
    """
    doubtful = {notation.doubtful_mark(text): text for text in reversed(texts)}
    doubtful.pop("", None)
    for cells in (texts, beside):
        if shown := Counter(filter(None, map(notation.decimal_mark_shown, cells))):
            thousands = _OTHER_MARK[shown.most_common(1)[0][0]]
            is_proved = len(shown) == 1 and any(
                thousands in text and not notation.doubtful_mark(text) for text in cells
            )
            return Marks(thousands, "" if is_proved else doubtful.get(thousands, ""))
    if not doubtful:
        return Marks()
    mark = min(doubtful)  # the comma, if there are both
    if on_grid and not any(map(_UNGROUPED.match, (*texts, *beside))):
        return Marks(mark, doubtful[mark])
    return Marks("", doubtful[mark] if on_grid or mark == "," else "")
