"""A site list's answer as a plotly map."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from fdcell.links.metrics.definitions import CELL_METRICS
from fdcell.links.metrics.verdict_rule import VERDICT_LABELS
from fdcell.results.display.maps import places
from fdcell.results.display.report import Row, number
from fdcell.results.display.style import LAYOUT, SCALE

VERDICT_MARKS = {
    "pays": {"symbol": "circle", "color": "#56b4e9"},
    "trade_off": {"symbol": "diamond", "color": "#f0c232"},
    "does_not_pay": {"symbol": "triangle-down", "color": "#c43f00"},
    "link_unusable": {"symbol": "x", "color": "#17212e"},
}
"""As in the explorer. Each has its own shape, so that none rests on hue alone."""
_NO_VALUE_MARK = {"symbol": "circle-open", "color": "grey"}
_MOST_SVG_SITES = 2000
"""More are drawn with WebGL, which is faster, but which not every viewer has."""


def _hover(index: int, row: Row, metric: str) -> str:
    """Plotly reads tags in this, so the id is escaped."""
    lines = [f"sites[{index}]" if row["id"] is None else escape(row["id"], quote=False)]
    if row["latitude"] is not None:
        lines.append(f"{row['latitude']:.6f}, {row['longitude']:.6f}")
    value = "no value" if row[metric] is None else number(row[metric])
    return "<br>".join([*lines, VERDICT_LABELS[row["verdict"]], f"{metric}: {value}"])


def _groups(rows: Sequence[Row], by: str) -> list[tuple[str, list[int], dict[str, Any]]]:
    """Each trace's name, sites and marker."""
    if by == "verdict":
        return [
            (label, [i for i, row in enumerate(rows) if row[by] == name], VERDICT_MARKS[name])
            for name, label in reversed(VERDICT_LABELS.items())
        ]
    known = [i for i, row in enumerate(rows) if row[by] is not None]
    scale = {
        "color": np.array([rows[i][by] for i in known]),
        "colorscale": SCALE,
        "showscale": True,
    }
    unknown = [i for i, row in enumerate(rows) if row[by] is None]
    return [("With a value", known, scale), ("No value", unknown, _NO_VALUE_MARK)]


def draw_sites(rows: Sequence[Row], by: str) -> Figure:
    """One mark for each site, by its verdict or on a colour scale."""
    if by != "verdict" and by not in CELL_METRICS:
        raise ValueError(f"by is {by!r}. Choose one of verdict, {', '.join(CELL_METRICS)}.")
    metric = "rate_gain" if by == "verdict" else by
    (x, y), axes = places(rows)
    is_large = len(rows) > _MOST_SVG_SITES
    traces = [
        {
            "type": "scattergl" if is_large else "scatter",
            "mode": "markers",
            "name": f"{name} ({len(sites):,})",
            "showlegend": "colorscale" not in marker,
            "x": x[sites],
            "y": y[sites],
            "hovertext": np.array([_hover(i, rows[i], metric) for i in sites], dtype=object),
            "hoverinfo": "text",
            "marker": {
                **marker,
                "size": 5 if is_large else 10,
                "line": {"width": 0.5, "color": "#333"},
            },
        }
        for name, sites, marker in _groups(rows, by)
        if sites
    ]
    return Figure(traces).update_layout(
        **LAYOUT,
        **axes,
        title="Does full duplex pay?" if by == "verdict" else CELL_METRICS[by].quantity.title,
        height=600,
        legend={"orientation": "h", "y": -0.12},
    )
