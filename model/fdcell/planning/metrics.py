"""The one table of metrics, shared by throughput, sweeps, solving, the page and the docs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, WithJsonSchema
from typing_extensions import TypeAliasType

from fdcell import notes
from fdcell.analysis.cost import HopSize, closed_form_cost_s, integral_cost_s
from fdcell.analysis.hops import Downlink, Method, Side, Uplink
from fdcell.analysis.nulling import NEGLECTED_PROBABILITY
from fdcell.inputs import one_of
from fdcell.questions import Note
from fdcell.units import M2_PER_KM2, Array, Linear

HopName = Literal["uplink", "downlink"]
Term = tuple[HopName, Method | Literal["half_duplex"]]
Unit = Literal["probability", "ratio", "bit/s/Hz", "bit/s/Hz/km²"]


@dataclass(frozen=True)
class Metric:
    """`factor` times a product of success probabilities, over another such product."""

    description: str
    terms: tuple[Term, ...]
    unit: Unit = "probability"
    factor: float = 1.0
    over: tuple[Term, ...] = ()


def _up(method: Method | Literal["half_duplex"]) -> tuple[Term, ...]:
    return (("uplink", method),)


def _down(method: Method | Literal["half_duplex"]) -> tuple[Term, ...]:
    return (("downlink", method),)


def _both(method: Method | Literal["half_duplex"]) -> tuple[Term, ...]:
    return _up(method) + _down(method)


def _efficiencies(name: str, label: str, terms: tuple[Term, ...], links: int) -> dict[str, Metric]:
    return {
        f"{name}_bps_per_hz": Metric(f"{label} per cell", terms, "bit/s/Hz", links),
        f"{name}_bps_per_hz_per_km2": Metric(f"{label} per km²", terms, "bit/s/Hz/km²", links),
    }


METRICS: dict[str, Metric] = {
    "uplink_success": Metric("Uplink success, exact", _up("exact")),
    "downlink_success": Metric("Downlink success, exact", _down("exact")),
    "end_to_end_success_at_least": Metric("Two-hop success, exact product", _both("exact")),
    "uplink_paper": Metric("Uplink success, the paper's theorem", _up("paper")),
    "downlink_paper": Metric("Downlink success, the paper's theorem", _down("paper")),
    "uplink_lower": Metric("Uplink lower bound (Corollary 1)", _up("lower")),
    "uplink_upper": Metric("Uplink upper bound (Corollary 1)", _up("upper")),
    "downlink_lower": Metric("Downlink lower bound (Corollary 3)", _down("lower")),
    "downlink_upper": Metric("Downlink upper bound (Corollary 3)", _down("upper")),
    "end_to_end_lower": Metric("Product of the lower bounds", _both("lower")),
    "end_to_end_upper": Metric("Product of the upper bounds", _both("upper")),
    "half_duplex_uplink_success": Metric("Uplink success in half duplex", _up("half_duplex")),
    "throughput_gain": Metric(
        "Uplink throughput gain over half duplex", _up("exact"), "ratio", 2, _up("half_duplex")
    ),
    "min_throughput_gain": Metric(
        "The paper's minimum throughput gain", _up("lower"), "ratio", 2, _up("half_duplex")
    ),
    "end_to_end_throughput_gain": Metric(
        "Two-hop throughput gain over half duplex", _both("exact"), "ratio", 2, _both("half_duplex")
    ),
    **_efficiencies("full_duplex", "Full-duplex spectral efficiency", _up("exact"), 2),
    **_efficiencies("min_full_duplex", "The paper's minimum spectral efficiency", _up("lower"), 2),
    **_efficiencies("half_duplex", "Half-duplex spectral efficiency", _up("half_duplex"), 1),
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
                "x-metrics": {
                    name: {"description": metric.description, "unit": metric.unit}
                    for name, metric in METRICS.items()
                },
            }
        ),
    ],
)

_RATIO_UNRESOLVED = Note(
    code="gain_unresolved",
    message="Both full and half duplex succeed too rarely for their ratio to be computed "
    "accurately, so that gain is null. Neither is usable there.",
)
_GAIN_FROM_LOGARITHMS = Note(
    code="half_duplex_fails",
    message="In at least one case here, half duplex succeeds less than once in a million tries. "
    "The gain is still the true ratio, computed from logarithms, but it says little.",
)
_BASELINE_DOES_NOT_NULL = Note(
    code="half_duplex_does_not_null",
    message="Half duplex is taken to combine with all its antennas. Part of the gain comes from "
    "nulling nearest nodes, which half duplex could do too, so the gain can exceed 2.",
)

_LOG_RELATIVE_ERROR = 1e-10
_RATIO_ERROR = 1e-6


def _terms(names: Iterable[str]) -> list[Term]:
    return list(
        dict.fromkeys(t for name in names for t in METRICS[name].terms + METRICS[name].over)
    )


def metrics_cost_s(names: Iterable[str], sizes: tuple[HopSize, HopSize], points: int = 1) -> Any:
    """How long these metrics take for a batch of `points`."""
    return sum(
        (integral_cost_s if method in ("exact", "paper") else closed_form_cost_s)(
            sizes[hop == "downlink"], points
        )
        for hop, method in _terms(names)
    )


class Evaluator:
    """Computes metrics for one batch of points, each hop at most once, and gathers their notes."""

    def __init__(self, linear: Linear) -> None:
        self._linear = linear
        self._sides: dict[HopName, Side] = {"uplink": Uplink(linear), "downlink": Downlink(linear)}
        self._logs: dict[Term, Array] = {}
        self.notes: list[Note] = []

    def values(self, name: str) -> Array:
        """The metric at each point, NaN where it has no value."""
        metric, linear = METRICS[name], self._linear
        log_value = self._log_product(metric.terms)
        if len(metric.terms) > 1:
            self.notes.append(notes.PRODUCT_OF_HOPS)
        if metric.over:
            log_value = self._log_ratio(metric, log_value, self._log_product(metric.over))
        value = metric.factor * np.exp(log_value)
        if metric.unit.startswith("bit/s/Hz"):
            value = value * math.log2(1 + linear.threshold)
        if metric.unit == "bit/s/Hz/km²":
            value = value * linear.density_per_m2 * M2_PER_KM2
        return value

    def _log_product(self, terms: tuple[Term, ...]) -> Array:
        for term in terms:
            if term not in self._logs:
                self._logs[term] = self._log_success(term)
        return sum((self._logs[term] for term in terms[1:]), start=self._logs[terms[0]])

    def _log_success(self, term: Term) -> Array:
        hop, method = term
        side = self._sides[hop]
        if method == "half_duplex":
            return side.half_duplex_hop().log_success()
        if hop == "uplink":
            self.notes += notes.scenario_notes(self._linear.scenario)
        if method in ("lower", "upper"):
            describe = notes.uplink_bound_notes if hop == "uplink" else notes.downlink_bound_notes
            self.notes += describe(self._linear)
            if not side.has_bounds:
                return np.full(1, np.nan)
        return side.hop(method).log_success()

    def _log_ratio(self, metric: Metric, log_top: Array, log_bottom: Array) -> Array:
        log_ratio = log_top - log_bottom
        if any(self._sides[hop].link.nulled_nearest for hop, _ in metric.terms):
            self.notes.append(_BASELINE_DOES_NOT_NULL)
            floor = math.log(NEGLECTED_PROBABILITY / _RATIO_ERROR)
            unresolved = np.maximum(log_top, log_bottom) < floor
        else:
            log_error = _LOG_RELATIVE_ERROR * -log_bottom
            unresolved = (log_error > _RATIO_ERROR) & (log_ratio + log_error > math.log(1e-12))
        if unresolved.any():
            self.notes.append(_RATIO_UNRESOLVED)
        if ((log_bottom < math.log(1e-6)) & ~unresolved).any():
            self.notes.append(_GAIN_FROM_LOGARITHMS)
        return np.where(unresolved, np.nan, log_ratio)


def nullable(values: Array) -> list[float | None]:
    """Plain floats, with None for NaN and infinity."""
    plain: list[float | None] = values.tolist()
    for index in np.flatnonzero(~np.isfinite(values)):
        plain[index] = None
    return plain
