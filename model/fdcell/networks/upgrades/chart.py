"""The score against the number of upgraded sites, as a plotly chart."""

from collections.abc import Sequence
from html import escape

from plotly.graph_objects import Figure

from fdcell.results.display.report import Row
from fdcell.results.display.style import COLOURS, LAYOUT

_MOST_TICKS = 12


def draw_steps(rows: Sequence[Row], pattern: str) -> Figure:
    """It starts at no site and no gain. Plotly reads tags in its text, so ids are escaped."""
    gain, low, high = (
        [0, *(100 * (row[f"score_ratio{part}"] - 1) for row in rows)]
        for part in ("", "_ci_low", "_ci_high")
    )
    figure = Figure().add_scatter(
        x=list(range(len(rows) + 1)),
        y=gain,
        error_y={
            "array": [end - value for end, value in zip(high, gain, strict=True)],
            "arrayminus": [value - end for end, value in zip(low, gain, strict=True)],
            "thickness": 1,
        },
        hovertext=["None", *(escape(row["id"], quote=False) for row in rows)],
        mode="lines+markers",
        line_color=COLOURS[0],
    )
    return figure.update_layout(
        **LAYOUT,
        title=f"Upgrading to {pattern}, with 95% intervals",
        xaxis={"title": "Sites upgraded", "dtick": len(rows) // _MOST_TICKS + 1},
        yaxis={"title": "Gain in the score (%)", "rangemode": "tozero"},
    )
