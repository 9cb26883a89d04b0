"""Sites where they stand, true to scale and with nothing fetched."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from plotly.graph_objects import Figure
from pyproj import Geod

from fdcell import Sites
from fdcell.links.metrics.definitions import CELL_METRICS
from fdcell.links.metrics.verdict_rule import VERDICT_LABELS
from fdcell.numerics.arrays import Array
from fdcell.results.display.report import number
from fdcell.results.display.rows import Row, rows_of
from fdcell.results.display.style import LAYOUT, SCALE, metric_title

_VERDICT_MARKS = {
    "pays": {"symbol": "circle", "color": "#56b4e9"},
    "trade_off": {"symbol": "diamond", "color": "#f0c232"},
    "does_not_pay": {"symbol": "triangle-down", "color": "#c43f00"},
    "link_unusable": {"symbol": "x", "color": "#17212e"},
}
"""As in the explorer. Each has its own shape, so that none rests on hue alone."""
_NO_VALUE_MARK = {"symbol": "circle-open", "color": "grey"}
_MOST_SVG_SITES = 2000
"""More are drawn with WebGL, which is faster, but which not every viewer has."""
_KM_FROM_M = 5000


def _east_and_north_m(latitude: Array, longitude: Array) -> Array:
    """Azimuthal equidistant about the sites' middle, so that no longitude or pole is special."""
    around = np.mean(np.cos(np.radians(latitude)) * np.exp(1j * np.radians(longitude)))
    up = np.mean(np.sin(np.radians(latitude)))
    middle = np.degrees([np.angle(around), np.arctan2(up, abs(around))])
    starts = np.repeat(middle[:, None], len(latitude), axis=1).tolist()
    ends = longitude.tolist(), latitude.tolist()
    azimuth, _, distance_m = Geod(ellps="WGS84").inv(starts[0], starts[1], *ends)
    bearing = np.radians(azimuth)
    return np.array([np.sin(bearing) * distance_m, np.cos(bearing) * distance_m])


def _places(rows: Sequence[Row]) -> tuple[Array, list[str]]:
    """As (2, site), with the titles of the two axes."""
    if rows[0]["latitude"] is None:
        return np.array([(row["x_m"], row["y_m"]) for row in rows]).T, ["x (m)", "y (m)"]
    places_m = _east_and_north_m(*np.array([(row["latitude"], row["longitude"]) for row in rows]).T)
    unit, metres = ("km", 1000) if np.abs(places_m).max() > _KM_FROM_M else ("m", 1)
    return places_m / metres, [f"{way} of the middle ({unit})" for way in ("East", "North")]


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
            (label, [i for i, row in enumerate(rows) if row[by] == name], _VERDICT_MARKS[name])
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


def draw(result: Sites, by: str) -> Figure:
    """One mark for each site, by its verdict or on a colour scale."""
    if by != "verdict" and by not in CELL_METRICS:
        raise ValueError(f"by is {by!r}. Choose one of verdict, {', '.join(CELL_METRICS)}.")
    rows, metric = rows_of(result), "rate_gain" if by == "verdict" else by
    (x, y), titles = _places(rows)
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
        title="Does full duplex pay?" if by == "verdict" else metric_title(by),
        height=600,
        legend={"orientation": "h", "y": -0.12},
        xaxis={"title": titles[0], "zeroline": False},
        yaxis={"title": titles[1], "zeroline": False, "scaleanchor": "x", "scaleratio": 1},
    )
