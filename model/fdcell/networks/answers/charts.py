"""A study's schemes side by side as plotly charts, with a panel for each direction."""

from collections.abc import Sequence

from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from fdcell.inputs.radio import HOPS
from fdcell.networks.answers.figures import SchemeFigures
from fdcell.networks.answers.labels import scheme_labels
from fdcell.results.display.report import Row
from fdcell.results.display.style import COLOURS, LAYOUT

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_BARS = {"mean": ("Mean", COLOURS[0]), "p5": ("Worst 5%", COLOURS[4])}
_SCHEME_HEIGHT_PX, _MARGINS_PX = 60, 220
_CURVES_HEIGHT_PX = 480


def _panels() -> Figure:
    titles = [hop.capitalize() for hop in HOPS]
    figure = make_subplots(
        1, len(HOPS), shared_yaxes=True, subplot_titles=titles, horizontal_spacing=0.05
    )
    return figure.update_xaxes(title="Rate (Mbit/s)", rangemode="tozero").update_layout(**LAYOUT)


def draw_schemes(rows: Sequence[Row]) -> Figure:
    """The mean and the 5th percentile of each scheme as bars, with their intervals."""
    figure = _panels()
    names = [
        f"{row['scheme']}<br><i>{row['verdict'].replace('trade_', 'trade-').replace('_', ' ')}</i>"
        for row in rows
    ]
    for column, hop in enumerate(HOPS, 1):
        for statistic, (name, colour) in _BARS.items():
            rate = f"{hop}_{statistic}_mbps"
            figure.add_bar(
                x=[row[rate] for row in rows],
                y=names,
                error_x={
                    "array": [row[f"{rate}_ci_high"] - row[rate] for row in rows],
                    "arrayminus": [row[rate] - row[f"{rate}_ci_low"] for row in rows],
                    "thickness": 1,
                },
                orientation="h",
                name=name,
                legendgroup=name,
                showlegend=column == 1,
                marker_color=colour,
                hovertemplate="%{y}<br>%{x:.4~g} Mbit/s",
                row=1,
                col=column,
            )
    return figure.update_yaxes(autorange="reversed", ticklabelstandoff=8).update_layout(
        title="What users get under each scheme, with 95% intervals",
        height=_SCHEME_HEIGHT_PX * len(rows) + _MARGINS_PX,
        margin_t=90,
    )


def draw_users(schemes: Sequence[SchemeFigures]) -> Figure:
    """The distribution of users' rates under each scheme."""
    figure = _panels()
    for index, (label, scheme) in enumerate(zip(scheme_labels(schemes), schemes, strict=True)):
        round_, colour = divmod(index, len(COLOURS))
        for column, hop in enumerate(HOPS, 1):
            rates_mbps = getattr(scheme, f"{hop}_percentiles_mbps")
            figure.add_scatter(
                x=rates_mbps,
                y=list(range(len(rates_mbps))),
                mode="lines",
                name=label,
                legendgroup=label,
                showlegend=column == 1,
                line={"color": COLOURS[colour], "dash": "dash" if round_ else "solid"},
                hovertemplate="%{y}% of users get under %{x:.4~g} Mbit/s",
                row=1,
                col=column,
            )
    figure.update_yaxes(range=[0, 100]).update_yaxes(title="Users below the rate (%)", col=1)
    return figure.update_layout(
        title="How rates are spread over users",
        height=_CURVES_HEIGHT_PX,
        margin_t=90,
        legend_tracegroupgap=0,
        hoverlabel_namelength=-1,
    )


def draw_points(rows: Sequence[Row], fields: Sequence[str]) -> Figure:
    """Mean rates against the last of the axes' `fields`: a colour a scheme, dashes for the rest."""
    figure, x = _panels(), fields[-1]
    along = [[row[name] for row in rows] for name in fields]
    others = [
        name
        for name, values in zip(fields, along, strict=True)
        if len(set(zip(values, along[-1], strict=True))) > len(set(along[-1]))
    ]
    curves: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        held = "".join(f", {name} = {row[name]}" for name in others)
        curves.setdefault((row["scheme"], held), []).append(row)
    schemes, helds = (list(dict.fromkeys(each)) for each in zip(*curves, strict=True))
    for column, hop in enumerate(HOPS, 1):
        for (scheme, held), points in curves.items():
            figure.add_scatter(
                x=[row[x] for row in points],
                y=[row[f"{hop}_mean_mbps"] for row in points],
                name=scheme + held,
                legendgroup=scheme + held,
                showlegend=column == 1,
                mode="lines+markers",
                line_color=COLOURS[schemes.index(scheme) % len(COLOURS)],
                line_dash=_DASHES[helds.index(held) % len(_DASHES)],
                row=1,
                col=column,
            )
    figure.update_xaxes(title=x, rangemode="normal").update_yaxes(rangemode="tozero")
    return figure.update_layout(yaxis_title="Mean rate (Mbit/s)", height=_CURVES_HEIGHT_PX)
