"""Showing results: as text, as HTML, as data frames and as charts.

Results reach it through this module alone. The rest is imported on first use, because it needs
the results' classes, and because pandas and plotly are slow to import.
"""

# ruff: noqa: PLC0415

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure

_Step = TypeVar("_Step")
_Done = TypeVar("_Done")


class Printable:
    """A result that prints briefly, and shows as tables in a notebook."""

    def __repr__(self) -> str:
        """The answer, its notes, and what is not default in its scenario."""
        from fdcell.results.display.reports import report

        return report(self).text()

    __str__ = __repr__

    def _repr_html_(self) -> str:
        from fdcell.results.display.reports import report

        return report(self).html()

    def __rich_repr__(self) -> Any:
        """None sends rich to `repr`, where Pydantic would give it every field."""
        return None


class Tabular:
    """A result that is a table."""

    def to_frame(self) -> "DataFrame":
        """All of the table, as a pandas `DataFrame`. A missing number is NaN."""
        from fdcell.results.display.rows import frame

        return frame(self)


def curve_chart(result: Any, x: str | None) -> "Figure":
    """A sweep or a simulation, against the axis that moves the field `x`."""
    from fdcell.results.display.charts import draw

    return draw(result, x)


def site_map(result: Any, by: str) -> "Figure":
    """Sites where they stand, marked by their verdict or a metric."""
    from fdcell.results.display.maps import draw

    return draw(result, by)


@contextmanager
def progress_bar(label: str, *, shown: bool) -> Iterator[Callable[[float], object]]:
    """Gives a function to call with the share that is done. The bar never moves back."""
    if not shown:
        yield lambda _: None
        return
    from tqdm import tqdm  # its plain bar also works in a notebook, where rich's needs widgets

    layout = "{desc} {percentage:3.0f}%|{bar:30}| {elapsed} spent, {remaining} left"
    with tqdm(desc=label, total=1000, bar_format=layout, miniters=0, smoothing=0) as bar:
        yield lambda share: bar.update(max(int(share * bar.total) - bar.n, 0))


def each_with_progress(
    compute: Callable[[_Step], _Done], steps: Sequence[_Step], label: str, *, shown: bool
) -> list[_Done]:
    """What `compute` gives for each of some steps of about equal cost."""
    done = []
    with progress_bar(label, shown=shown) as advance_to:
        for step in steps:
            done.append(compute(step))
            advance_to(len(done) / len(steps))
    return done
