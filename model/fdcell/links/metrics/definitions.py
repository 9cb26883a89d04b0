"""The one table of metrics, shared by every answer that has them, the page and the docs."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Annotated, Any, Literal, NamedTuple, Protocol, cast

import numpy as np
from pydantic import AfterValidator, Field, WithJsonSchema, create_model
from typing_extensions import TypeAliasType

from fdcell.inputs.base import one_of
from fdcell.inputs.radio import HOPS, HopName
from fdcell.links.cost import HopSize, closed_form_cost_s, curve_cost_s, integral_cost_s
from fdcell.links.power_law.hops import Method
from fdcell.numerics.arrays import Array
from fdcell.results.answers import Output
from fdcell.results.display.style import Quantity

Unit = Literal["probability", "ratio", "bit/s/Hz", "bit/s/Hz/km²", "Mbit/s", "dB"]


class Term(NamedTuple):
    """One hop, in one kind of answer."""

    hop: HopName
    method: Method | Literal["half_duplex"]


class Quantities(Protocol):
    """What metrics are made of, at each point of a batch. NaN means that there is no value."""

    def success(self, *terms: Term) -> Array:
        """The product of the terms' success probabilities."""

    def success_over_half_duplex(self, *terms: Term) -> Array:
        """That product, over the same hops' in half duplex."""

    def threshold_bps_per_hz(self) -> Array:
        """log₂(1 + θ)."""

    def density_per_km2(self) -> Array:
        """The density of cells."""

    def rate_bps_per_hz(self, term: Term) -> Array:
        """The mean rate. In half duplex, a hop has only its share of the time."""

    def time_share(self, hop: HopName) -> float:
        """The share of the time that half duplex gives the hop."""

    def bandwidth_mhz(self) -> Array:
        """The bandwidth."""

    def over_half_duplex_rate(self, top: Array, bottom: Array) -> Array:
        """The ratio, unless `bottom` is too small to be known well."""

    def sinr_db(self, hop: HopName, percent: float) -> Array:
        """A percentile of the SINR in full duplex."""


class Metric(NamedTuple):
    """A quantity with a name that users can ask for."""

    description: str
    unit: Unit
    formula: Callable[[Quantities], Array]

    @property
    def quantity(self) -> Quantity:
        """How a chart labels it."""
        return Quantity(self.description, self.unit)


def _terms(method: Method | Literal["half_duplex"], *hops: HopName) -> list[Term]:
    return [Term(hop, method) for hop in hops]


def _success(description: str, method: Method | Literal["half_duplex"], *hops: HopName) -> Metric:
    return Metric(description, "probability", lambda q: q.success(*_terms(method, *hops)))


def _gain(description: str, method: Method, *hops: HopName) -> Metric:
    terms = _terms(method, *hops)
    return Metric(description, "ratio", lambda q: 2 * q.success_over_half_duplex(*terms))


def _efficiencies(name: str, label: str, term: Term, links: int) -> dict[str, Metric]:
    def per_cell(q: Quantities) -> Array:
        return links * q.success(term) * q.threshold_bps_per_hz()

    return {
        f"{name}_bps_per_hz": Metric(f"{label} per cell", "bit/s/Hz", per_cell),
        f"{name}_bps_per_hz_per_km2": Metric(
            f"{label} per km²", "bit/s/Hz/km²", lambda q: per_cell(q) * q.density_per_km2()
        ),
    }


def _rates(term: Term) -> dict[str, Metric]:
    name, label = f"{term.hop}_rate", f"Mean {term.hop} rate"
    if term.method == "half_duplex":
        name, label = f"half_duplex_{name}", f"{label} in half duplex"
    return {
        f"{name}_bps_per_hz": Metric(
            f"{label}, per Hz", "bit/s/Hz", lambda q: q.rate_bps_per_hz(term)
        ),
        f"{name}_mbps": Metric(
            label, "Mbit/s", lambda q: q.rate_bps_per_hz(term) * q.bandwidth_mhz()
        ),
    }


def _percentile(hop: HopName, percent: int) -> Metric:
    description = f"{hop.capitalize()} SINR, {percent}th percentile"
    return Metric(description, "dB", lambda q: q.sinr_db(hop, percent))


RATE_TERMS = (*_terms("exact", *HOPS), *_terms("half_duplex", *HOPS))
"""R₁, R₂, H₁ and H₂."""


def _rate_gain(q: Quantities) -> Array:
    up, down, half_up, half_down = map(q.rate_bps_per_hz, RATE_TERMS)
    return q.over_half_duplex_rate(up + down, half_up + half_down)


def _relay_rate_gain(q: Quantities) -> Array:
    """With the best split of time, half duplex relays 2·H₁H₂/(H₁ + H₂).

    Here H₁ and H₂ are the rates of an even split, whatever the scenario's own split is.
    """
    up, down, half_up, half_down = map(q.rate_bps_per_hz, RATE_TERMS)
    half_up = half_up / (2 * q.time_share("uplink"))
    half_down = half_down / (2 * q.time_share("downlink"))
    slower = np.minimum(up, down)
    return (
        q.over_half_duplex_rate(slower, half_up) + q.over_half_duplex_rate(slower, half_down)
    ) / 2


CELL_METRICS: dict[str, Metric] = {
    "rate_gain": Metric("Gain in total mean rate over half duplex", "ratio", _rate_gain),
    "relay_rate_gain": Metric(
        "Gain in a buffered relay's rate over half duplex", "ratio", _relay_rate_gain
    ),
    **{name: metric for term in RATE_TERMS for name, metric in _rates(term).items()},
    "uplink_success": _success("Uplink success, exact", "exact", "uplink"),
    "downlink_success": _success("Downlink success, exact", "exact", "downlink"),
    "half_duplex_uplink_success": _success(
        "Uplink success in half duplex", "half_duplex", "uplink"
    ),
    "half_duplex_downlink_success": _success(
        "Downlink success in half duplex", "half_duplex", "downlink"
    ),
    **{
        f"{hop}_sinr_p{percent}_db": _percentile(hop, percent)
        for hop in HOPS
        for percent in (5, 50, 95)
    },
}
"""The metrics that describe one cell under any law. The verdict and each site report them all."""

METRICS: dict[str, Metric] = {
    **CELL_METRICS,
    "end_to_end_success_at_least": _success("End-to-end success, exact product", "exact", *HOPS),
    "uplink_paper": _success("Uplink success, the paper's theorem", "paper", "uplink"),
    "downlink_paper": _success("Downlink success, the paper's theorem", "paper", "downlink"),
    "uplink_lower": _success("Uplink lower bound (Corollary 1)", "lower", "uplink"),
    "uplink_upper": _success("Uplink upper bound (Corollary 1)", "upper", "uplink"),
    "downlink_lower": _success("Downlink lower bound (Corollary 3)", "lower", "downlink"),
    "downlink_upper": _success("Downlink upper bound (Corollary 3)", "upper", "downlink"),
    "end_to_end_lower": _success("Product of the lower bounds", "lower", *HOPS),
    "end_to_end_upper": _success("Product of the upper bounds", "upper", *HOPS),
    "throughput_gain": _gain("Uplink throughput gain over half duplex", "exact", "uplink"),
    "min_throughput_gain": _gain("The paper's minimum throughput gain", "lower", "uplink"),
    "end_to_end_throughput_gain": _gain(
        "End-to-end throughput gain over half duplex", "exact", *HOPS
    ),
    **_efficiencies("full_duplex", "Full-duplex spectral efficiency", Term("uplink", "exact"), 2),
    **_efficiencies(
        "min_full_duplex", "The paper's minimum spectral efficiency", Term("uplink", "lower"), 2
    ),
    **_efficiencies(
        "half_duplex", "Half-duplex spectral efficiency", Term("uplink", "half_duplex"), 1
    ),
}


def answer_fields(names: Iterable[str]) -> dict[str, Any]:
    """These metrics, as fields for `create_model`."""

    def field(metric: Metric) -> tuple[Any, Any]:
        always = metric.unit in ("probability", "bit/s/Hz")
        unit = "" if metric.unit in ("probability", "ratio") else f" ({metric.unit})"
        return float if always else float | None, Field(description=f"{metric.description}{unit}.")

    return {name: field(METRICS[name]) for name in names}


CellMetrics = create_model("CellMetrics", __base__=Output, **answer_fields(CELL_METRICS))
"""A field for each of `CELL_METRICS`."""


class _Needs:
    """Stands in for `Quantities`, to learn which terms a formula asks for."""

    def __init__(self) -> None:
        self.successes: set[Term] = set()
        self.curves: set[Term] = set()

    def success(self, *terms: Term) -> float:
        self.successes.update(terms)
        return 1.0

    def success_over_half_duplex(self, *terms: Term) -> float:
        return self.success(*terms, *(Term(hop, "half_duplex") for hop, _ in terms))

    def rate_bps_per_hz(self, term: Term) -> float:
        self.curves.add(term)
        return 1.0

    def sinr_db(self, hop: HopName, _percent: float) -> float:
        return self.rate_bps_per_hz(Term(hop, "exact"))

    def __getattr__(self, _name: str) -> Callable[..., float]:
        return lambda *_: 1.0


@lru_cache(maxsize=256)
def _needs(names: frozenset[str]) -> _Needs:
    needs = _Needs()
    for name in names:
        METRICS[name].formula(cast(Quantities, needs))
    return needs


def needs_curves(name: str) -> bool:
    """Whether the metric comes from curves even where the power law has its fast path."""
    return bool(_needs(frozenset([name])).curves)


def metrics_cost_s(
    names: Iterable[str], sizes: tuple[HopSize, HopSize], points: int = 1, thresholds: int = 1
) -> Any:
    """How long these metrics take for a batch of `points`, among which are `thresholds`."""
    needs, total = _needs(frozenset(names)), 0.0
    for term in sorted(needs.successes | needs.curves):
        size = sizes[term.hop == "downlink"]
        curve_s = curve_cost_s(size, points, thresholds, full_duplex=term.method == "exact")
        series_s = 0.0
        if term in needs.successes:
            integrates = term.method in ("exact", "paper")
            series_s = (
                integral_cost_s(size, points, thresholds)
                if integrates
                else closed_form_cost_s(size, points)
            )
        has_curve = term.method in ("exact", "half_duplex")
        total = total + size.fast_path * series_s  # not in place, since its shape may grow
        total = total + has_curve * (1 if term in needs.curves else 1 - size.fast_path) * curve_s
    return total


_PAPERS_GROUP = "The paper's theorems and bounds"
_GROUP_BY_UNIT = {
    "ratio": "Gain over half duplex",
    "probability": "Chance of success",
    "dB": "SINR",
}
_PAPERS_MODEL = {"propagation": ["power_law"], "shadowing_db": [None, 0], "bs_isolation_db": [0]}
"""The values for which `is_papers_model` holds."""


def _group(name: str) -> str:
    """The heading that a menu lists the metric under."""
    terms = _needs(frozenset([name])).successes
    if any(term.method not in ("exact", "half_duplex") for term in terms):
        return _PAPERS_GROUP
    of_a_rate = "Mean rate" if needs_curves(name) else "Spectral efficiency at the threshold"
    return _GROUP_BY_UNIT.get(METRICS[name].unit, of_a_rate)


def _described(name: str) -> dict[str, Any]:
    """A metric in the spec. Its `place` orders a menu, with the paper's metrics last.

    It has no value unless the scenario gives each field in `needs_fields`, and each field in
    `needs_values` has one of the values that are listed for it.
    """
    metric, group = METRICS[name], _group(name)
    return {
        "description": metric.description,
        "unit": metric.unit,
        "group": group,
        "place": sorted(METRICS, key=lambda each: _group(each) == _PAPERS_GROUP).index(name),
        "needs_fields": ["bandwidth_mhz"] if metric.unit == "Mbit/s" else [],
        "needs_values": _PAPERS_MODEL if group == _PAPERS_GROUP else {},
    }


MetricName = TypeAliasType(
    "MetricName",
    Annotated[
        str,
        AfterValidator(one_of(METRICS, "metric")),
        WithJsonSchema(
            {
                "type": "string",
                "enum": list(METRICS),
                "description": "A quantity to sweep or solve for.",
                "x-metrics": {name: _described(name) for name in METRICS},
            }
        ),
    ],
)
