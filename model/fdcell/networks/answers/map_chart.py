"""A study's map as plotly panels: a row for each scheme, and a column for each direction."""

from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np
from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from fdcell.inputs.radio import HOPS
from fdcell.networks.answers.figures import SchemeFigures
from fdcell.networks.answers.labels import scheme_labels
from fdcell.numerics.arrays import Array, Indices
from fdcell.numerics.projection import Projection
from fdcell.results.display.report import Row
from fdcell.results.display.style import LAYOUT, SCALE

_PANEL_HEIGHT_PX, _GAP_PX, _TOP_PX, _BOTTOM_PX = 330, 50, 170, 60
_TITLE_PX = 45
"""How far the title is below the top, which leaves room for the colour bars under it."""
_MANY_SITES = 200
"""More get smaller marks, so that the pixels show between them."""
_MOST_CELLS = 500_000
"""Scattered pixels that would need a larger raster than this are drawn as marks."""


class _PixelRow(NamedTuple):
    """One side of a raster. A stretch with no pixel is a single cell, however long it is."""

    edges_m: Array
    cell: Indices
    """The one that each pixel is in."""


def _axis(places_m: Array, spacing_m: float) -> _PixelRow:
    steps = np.rint((places_m - places_m[0]) / spacing_m)
    edges = np.union1d(steps, steps + 1)
    return _PixelRow(places_m[0] + (edges - 0.5) * spacing_m, np.searchsorted(edges, steps))


def _positions_m(pixels: Sequence[Row], sites: Sequence[Row]) -> tuple[Array, Array, list[str]]:
    """Pixels and sites as (2, place), on the map that the pixels were laid out on; and its axes."""
    on_earth = sites[0]["latitude"] is not None
    east, north = ("longitude", "latitude") if on_earth else ("x_m", "y_m")
    at_pixels, at_sites = (
        np.array([(r[east], r[north]) for r in rows]).T for rows in (pixels, sites)
    )
    if not on_earth:
        return at_pixels, at_sites, ["x (m)", "y (m)"]
    to_metres = Projection.around(*at_sites).to_metres
    titles = [f"{way} of the middle (m)" for way in ("East", "North")]
    return to_metres(*at_pixels).T, to_metres(*at_sites).T, titles


def _rates_trace(
    pixels_m: Array, axes: Sequence[_PixelRow], rates_mbps: Array, colour_axis: str
) -> dict[str, Any]:
    across, up = axes
    if len(across.edges_m) * len(up.edges_m) > _MOST_CELLS:
        return {
            "type": "scatter",
            "mode": "markers",
            "x": pixels_m[0],
            "y": pixels_m[1],
            "marker": {"color": rates_mbps, "coloraxis": colour_axis, "symbol": "square"},
            "hovertemplate": "%{marker.color:.4~g} Mbit/s<extra></extra>",
        }
    raster = np.full((len(up.edges_m) - 1, len(across.edges_m) - 1), np.nan, np.float32)
    raster[up.cell, across.cell] = rates_mbps
    return {
        "type": "heatmap",
        "x": across.edges_m,
        "y": up.edges_m,
        "z": raster,
        "coloraxis": colour_axis,
        "hoverongaps": False,
        "hovertemplate": "%{z:.4~g} Mbit/s<extra></extra>",
    }


def _sites_trace(sites_m: Array, sites: Sequence[Row]) -> dict[str, Any]:
    """Plotly reads tags in hover text, so the ids are escaped."""
    names = [
        f"sites[{index}]" if site["id"] is None else escape(site["id"], quote=False)
        for index, site in enumerate(sites)
    ]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Sites",
        "x": sites_m[0],
        "y": sites_m[1],
        "hovertext": np.array(names, dtype=object),
        "hoverinfo": "text",
        "marker": {
            "symbol": "triangle-up",
            "size": 4 if len(sites) > _MANY_SITES else 7,
            "color": "white",
            "line": {"width": 1, "color": "black"},
        },
    }


def _colour_axis(title: str, domain: Sequence[float], panels_px: int) -> dict[str, Any]:
    """A scale from 0 that all of a column's panels share, with its bar above them."""
    bar = {
        "title": {"text": title, "side": "top"},
        "orientation": "h",
        "x": sum(domain) / 2,
        "len": domain[1] - domain[0],
        "y": 1 + _GAP_PX / 2 / panels_px,
        "yanchor": "bottom",
        "thickness": 12,
    }
    return {"colorscale": SCALE, "cmin": 0, "colorbar": bar}


def draw_map(
    pixels: Sequence[Row], spacing_m: float, sites: Sequence[Row], schemes: Sequence[SchemeFigures]
) -> Figure:
    """True to scale. The panels zoom together, and those of one direction share their colours."""
    pixels_m, sites_m, titles = _positions_m(pixels, sites)
    axes, marks = [_axis(each, spacing_m) for each in pixels_m], _sites_trace(sites_m, sites)
    labels = scheme_labels(schemes)
    panels_px = len(labels) * (_PANEL_HEIGHT_PX + _GAP_PX) - _GAP_PX
    height_px = panels_px + _TOP_PX + _BOTTOM_PX
    figure = make_subplots(
        len(labels),
        len(HOPS),
        subplot_titles=[f"{label}, {hop}" for label in labels for hop in HOPS],
        vertical_spacing=_GAP_PX / panels_px,
        horizontal_spacing=0.07,
    )
    for column, hop in enumerate(HOPS, 1):
        rates_mbps = np.array([pixel[f"{hop}_mean_mbps"] for pixel in pixels], dtype=float)
        colour_axis = "coloraxis" if column == 1 else f"coloraxis{column}"
        for row, of_scheme in enumerate(rates_mbps.T, 1):
            figure.add_traces(
                [_rates_trace(pixels_m, axes, of_scheme, colour_axis), marks], row, column
            )
        domain = figure.get_subplot(1, column).xaxis.domain
        scale = _colour_axis(f"Mean {hop} rate (Mbit/s)", domain, panels_px)
        figure.update_layout({colour_axis: scale | {"cmax": np.nanmax(rates_mbps, initial=0) or 1}})
    figure.update_xaxes(matches="x", zeroline=False).update_yaxes(matches="y", zeroline=False)
    figure.update_xaxes(title=titles[0], row=len(labels)).update_yaxes(title=titles[1], col=1)
    return figure.update_layout(**LAYOUT).update_layout(
        xaxis_matches=None,
        yaxis={"matches": None, "scaleanchor": "x", "scaleratio": 1},
        title={
            "text": "What a user gets at each place (△ marks a site)",
            "y": 1 - _TITLE_PX / height_px,
        },
        height=height_px,
        margin={"t": _TOP_PX, "b": _BOTTOM_PX},
        showlegend=False,
    )
