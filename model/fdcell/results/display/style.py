"""What all charts share."""

from typing import Any, NamedTuple

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""Okabe and Ito's, which colour-blind readers can tell apart, less the yellow."""
SCALE = "Viridis"
LAYOUT: dict[str, Any] = {"template": "plotly_white", "margin": {"t": 60, "r": 20}}


def with_unit(title: str, unit: str | None) -> str:
    """A title for an axis."""
    return title if unit in (None, "probability", "ratio") else f"{title} ({unit})"


class Quantity(NamedTuple):
    """What a chart says of a column."""

    description: str
    unit: str

    @property
    def title(self) -> str:
        """The description with the unit."""
        return with_unit(self.description, self.unit)
