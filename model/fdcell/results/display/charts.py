"""Rows over a grid of scenarios as curves, with a panel for each unit.

A result does not hold its axes, so they are found again from its rows. One that was read back
from JSON is then drawn just the same.
"""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from plotly.colors import sample_colorscale
from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from fdcell.inputs.scenario import Scenario
from fdcell.results.display.report import Row, number
from fdcell.results.display.style import COLOURS, LAYOUT, SCALE, Quantity, with_unit

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "x")
_MARKED_POINTS = 15
"""A curve of no more points shows each one."""
_LOG_SPAN = 8
"""Values that span a smaller ratio read as well on a linear axis."""
_PANEL_HEIGHT_PX, _TITLE_LENGTH = 280, 32
_MARGINS_PX = 170
"""The height that the title and the x axis take from the panels."""
_GAPS_SHARE = 0.2
"""The gap between panels, as a share of one panel's part of the height."""
_MARKER_PX = 7
_SCALE_END = 0.9
"""Curves take their colours from this much of the scale, whose end is too pale on white."""
_UNIT_TITLES = {
    "probability": "Success probability",
    "ratio": "Gain over half duplex",
    "dB": "SINR",
}
_FIELDS = Scenario.model_json_schema()["properties"]


class _MovedFields(NamedTuple):
    """Fields that move together, and their distinct values."""

    fields: list[str]
    values: list[Any]

    @property
    def is_numeric(self) -> bool:
        return all(type(value) in (int, float) for value in self.values)

    @property
    def title(self) -> str:
        schemas = [_FIELDS[name] for name in self.fields]
        return " = ".join(with_unit(each["title"], each.get("x-unit")) for each in schemas)

    @property
    def scale(self) -> str:
        """Logarithmic if that spaces the values more evenly."""
        if not self.is_numeric:
            return "category"
        values = np.sort(self.values)
        in_db = self.fields[0].endswith(("_db", "_dbm"))
        if in_db or len(values) < 3 or values[0] <= 0 or values[-1] < _LOG_SPAN * values[0]:
            return "linear"
        log, linear = (np.diff(v).max() / np.ptp(v) for v in (np.log(values), values))
        return "log" if log < linear else "linear"


def _axes(rows: Sequence[Row]) -> list[_MovedFields]:
    together: dict[tuple[Any, ...], list[str]] = {}
    for name in rows[0]:
        if name in _FIELDS:
            together.setdefault(tuple(row[name] for row in rows), []).append(name)
    return [_MovedFields(names, list(dict.fromkeys(column))) for column, names in together.items()]


def _along(axes: Sequence[_MovedFields], x: str | None) -> _MovedFields | None:
    if x is None:
        return max(
            reversed(axes),
            key=lambda axis: (axis.is_numeric and len(axis.values) > 1, len(axis.values)),
            default=None,
        )
    for axis in axes:
        if x in axis.fields:
            return axis
    fields = ", ".join(name for axis in axes for name in axis.fields)
    mend = f"Choose one of {fields}." if fields else "This result has no axes: leave x out."
    raise ValueError(f"x is {x!r}, which no axis moves. {mend}")


def _label(value: object) -> str:
    return number(value, 6) if isinstance(value, float) else str(value)


def _panels(quantities: Mapping[str, Quantity], other_axes: int) -> list[list[str]]:
    """Quantities of one unit share a panel, while colours and dashes can tell all curves apart."""
    by_unit: dict[str, list[str]] = {}
    for name, quantity in quantities.items():
        by_unit.setdefault(quantity.unit, []).append(name)
    if other_axes > 1 or (other_axes and max(map(len, by_unit.values())) > len(_DASHES)):
        return [[name] for name in quantities]
    return list(by_unit.values())


def _panel_title(first: Quantity, *others: Quantity) -> str:
    return with_unit(_UNIT_TITLES.get(first.unit, "Rate"), first.unit) if others else first.title


def _heights(rows: Sequence[Row], name: str) -> dict[str, Any]:
    """A trace's y, with error bars if it was simulated."""
    if name in rows[0]:
        return {"y": [row[name] for row in rows]}
    y, low, high = (
        np.array([row[f"{name}_{part}"] for row in rows], dtype=float)
        for part in ("estimate", "ci_low", "ci_high")
    )
    bars = {"array": (high - y).tolist(), "arrayminus": (y - low).tolist(), "thickness": 1}
    return {"y": y.tolist(), "error_y": bars}


def _positions(rows: Sequence[Row], along: _MovedFields | None, name: str) -> dict[str, Any]:
    """A trace's x. Only numbers are joined by lines."""
    if along is None:
        return {"x": [name], "mode": "markers"}
    x = [row[along.fields[0]] for row in rows]
    if not along.is_numeric:
        return {"x": list(map(_label, x)), "mode": "markers"}
    return {"x": x, "mode": "lines" if len(x) > _MARKED_POINTS else "lines+markers"}


def _colours(count: int) -> Sequence[str]:
    if count <= len(COLOURS):
        return COLOURS
    return list(sample_colorscale(SCALE, np.linspace(0, _SCALE_END, count).tolist()))


def draw_curves(
    rows: Sequence[Row], quantities: Mapping[str, Quantity], x: str | None, *captions: str
) -> Figure:
    """The `quantities` against the scenario field `x`, under a title that starts with `captions`.

    Colour follows the longest other axis, and dashes the next, or else the quantity.
    """
    names, axes = list(quantities), _axes(rows)
    along = _along(axes, x)
    fixed = [axis for axis in axes if axis is not along and len(axis.values) == 1]
    others = [axis for axis in axes if axis is not along and len(axis.values) > 1]
    others.sort(key=lambda axis: -len(axis.values))
    if along and along.is_numeric:
        rows = sorted(rows, key=lambda row: row[along.fields[0]])
    curves: dict[tuple[int, ...], list[Row]] = {}
    for row in rows:
        curves.setdefault(tuple(a.values.index(row[a.fields[0]]) for a in others), []).append(row)

    panels = _panels(quantities, len(others))
    is_named = not others or len(panels) < len(names)
    colours = _colours(len(others[0].values) if others else len(names))
    figure = make_subplots(
        len(panels), shared_xaxes=bool(along), vertical_spacing=_GAPS_SHARE / len(panels)
    )
    in_legend = set()
    for panel_number, panel in enumerate(panels, 1):
        title = _panel_title(*(quantities[name] for name in panel))
        title = "<br>".join(textwrap.wrap(title, _TITLE_LENGTH))
        figure.update_yaxes(title=title, row=panel_number)
        for places, curve in sorted(curves.items()):
            labels = [_label(a.values[i]) for a, i in zip(others, places, strict=True)]
            for name in panel:
                colour = places[0] if places else names.index(name)
                dash = places[1] if len(places) > 1 else panel.index(name)
                label = ", ".join([*labels, *[name] * is_named])
                figure.add_scatter(
                    **_positions(curve, along, name),
                    **_heights(curve, name),
                    name=label,
                    legendgroup=label,
                    showlegend=label not in in_legend,
                    line={"color": colours[colour], "dash": _DASHES[dash % len(_DASHES)]},
                    marker={"symbol": _SYMBOLS[dash % len(_SYMBOLS)], "size": _MARKER_PX},
                    row=panel_number,
                    col=1,
                )
                in_legend.add(label)
    if along:
        figure.update_xaxes(type=along.scale)
        figure.update_xaxes(title=along.title, row=len(panels))
        if along.scale == "log" and len(along.values) <= _MARKED_POINTS:
            figure.update_xaxes(tickvals=[float(number(value, 3)) for value in along.values])
        elif along.scale == "log":
            figure.update_xaxes(minorloglabels="complete")
    about = [" = ".join([*axis.fields, _label(axis.values[0])]) for axis in fixed]
    return figure.update_layout(
        **LAYOUT,
        title=", ".join([*captions, *about]),
        height=_PANEL_HEIGHT_PX * len(panels) + _MARGINS_PX,
        showlegend=bool(along) and len(in_legend) > 1,
        legend_title=",<br>".join(" = ".join(axis.fields) for axis in others),
        legend_tracegroupgap=0,
        hoverlabel_namelength=-1,
    )
