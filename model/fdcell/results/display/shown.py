"""The two things that a result can be: something to print, and a table."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from fdcell.results.display.report import Report, Row

if TYPE_CHECKING:
    from pandas import DataFrame


class Printable(ABC):
    """A result that prints briefly, and shows as tables in a notebook."""

    @abstractmethod
    def _report(self) -> Report:
        """The result in a few lines."""

    def __repr__(self) -> str:
        """The answer, its notes, and what is not default in its scenario."""
        return self._report().text()

    __str__ = __repr__

    def _repr_html_(self) -> str:
        return self._report().html()

    def __rich_repr__(self) -> Any:
        """None sends rich to `repr`, where Pydantic would give it every field."""
        return None


class Tabular(ABC):
    """A result that is a table."""

    _text_columns: ClassVar[frozenset[str]] = frozenset()
    """Text that may be null throughout. Any other such column is taken as one of numbers."""

    @abstractmethod
    def _rows(self) -> Sequence[Row]:
        """At least one row, and all with the same keys."""

    def to_frame(self) -> "DataFrame":
        """All of the result's table, for pandas, which must be installed.

        Returns:
            A `DataFrame` whose columns have the result's own names and units. A missing number
            is NaN.

        Example:
            >>> import fdcell
            >>> frame = fdcell.path_loss(distances_m=[10, 100]).to_frame()
            >>> frame[frame["link"] == "access"]["los_loss_db"].round(1).tolist()
            [40.0, 80.0]
        """
        return data_frame(self._rows(), self._text_columns)


def rows_of(result: Tabular) -> Sequence[Row]:
    """A result's table as flat rows. It is not a method, to keep it out of the public interface."""
    return result._rows()


def data_frame(rows: Sequence[Row], text_columns: frozenset[str]) -> "DataFrame":
    """The rows for pandas. A column that is all null holds numbers, unless it is named as text."""
    try:
        import pandas as pd  # noqa: PLC0415 (optional)
    except ModuleNotFoundError as missing:
        raise ModuleNotFoundError(
            "to_frame() needs pandas: run `pip install pandas`. Without it, model_dump() gives "
            "the result as plain lists and dicts.",
            name="pandas",
        ) from missing
    table = pd.DataFrame(rows)
    empty = [name for name in table if name not in text_columns and table[name].isna().all()]
    return table.astype(dict.fromkeys(empty, float))
