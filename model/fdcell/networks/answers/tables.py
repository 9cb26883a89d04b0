"""A study's schemes and places as flat rows, for frames, files and charts."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from fdcell.inputs.radio import HOPS
from fdcell.networks.answers.figures import SchemeFigures
from fdcell.networks.answers.labels import column_prefix, scheme_labels
from fdcell.results.answers import Output
from fdcell.results.display.report import Row

NetworkTable = Literal["schemes", "sites", "map", "points"]

_RATES = [f"{hop}_{of}_mbps" for hop in HOPS for of in ("mean", "p5", "p50", "p95")]
_MEANS = [f"{hop}_mean_mbps" for hop in HOPS]
_POSITION = ("latitude", "longitude", "x_m", "y_m")


def scheme_rows(schemes: Sequence[SchemeFigures]) -> list[Row]:
    """A row for each scheme. A figure's own column has its estimate, and its interval follows."""
    rows: list[Row] = []
    for label, scheme in zip(scheme_labels(schemes), schemes, strict=True):
        fields = vars(scheme)
        figures = {name: fields[name] for name in ("gain", "edge_gain", *_RATES)}
        figures |= {f"gain_without_{name}": gain for name, gain in scheme.gain_without}
        rows.append(
            {
                "scheme": label,
                "verdict": fields["verdict"],
                **{name: each and each.estimate for name, each in figures.items()},
                **{
                    name: fields[name]
                    for name in (
                        "attenuation_needed_db",
                        "longest_uplink_wait_slots",
                        "pattern",
                        "otherwise",
                    )
                },
                **{
                    f"{name}_{part}": each and getattr(each, part)
                    for name, each in figures.items()
                    for part in ("ci_low", "ci_high", "standard_error")
                },
                "summary": fields["summary"],
            }
        )
    return rows


def place_rows(places: Iterable[Output], schemes: Sequence[SchemeFigures]) -> list[Row]:
    """A row for each site or pixel, with columns such as `XXXXU_uplink_mean_mbps`."""
    columns = [
        (f"{column_prefix(label)}_{rate}", rate, index)
        for index, label in enumerate(scheme_labels(schemes))
        for rate in _MEANS
    ]

    def row(fields: dict[str, Any]) -> Row:
        first = {name: fields[name] for name in ("id", "name", *_POSITION) if name in fields}
        others = {name: value for name, value in fields.items() if name not in _MEANS}
        return first | others | {column: fields[rate][index] for column, rate, index in columns}

    return [row(vars(place)) for place in places]
