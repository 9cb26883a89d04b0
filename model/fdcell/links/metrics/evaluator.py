"""The quantities that metrics are made of, each by the quickest way that is exact."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fdcell.inputs.radio import HOPS, HopName
from fdcell.inputs.scenario import Scenario
from fdcell.links import notes
from fdcell.links.curves.curve import Curve
from fdcell.links.curves.other_cells import OtherCells
from fdcell.links.curves.poisson import PoissonCells
from fdcell.links.curves.reception import Reception
from fdcell.links.linear import (
    M2_PER_KM2,
    Linear,
    is_papers_model,
    is_unshadowed_power_law,
    to_linear,
)
from fdcell.links.metrics.definitions import Term
from fdcell.links.power_law.hops import Downlink, Side, Uplink
from fdcell.links.power_law.nulling import NEGLECTED_PROBABILITY
from fdcell.numerics.arrays import Array
from fdcell.numerics.decibels import NEPERS_PER_DB, from_db
from fdcell.results.answers import Note

_RATE_RATIO_UNRESOLVED = Note(
    code="rate_gain_unresolved",
    message="Half duplex carries under 10⁻⁶ bit/s/Hz on a hop, which is too little to compare "
    "with. A gain that would divide by that is null.",
)
_NO_BANDWIDTH = Note(
    code="no_bandwidth", message="Rates in Mbit/s are null. Set bandwidth_mhz to get them."
)
_SINR_INFINITE = Note(
    code="sinr_infinite",
    message="A hop hears no interference and no noise, so its SINR is infinite and its "
    "percentiles are null. Set bandwidth_mhz or noise_dbm for a real figure.",
)
_RATIO_UNRESOLVED = Note(
    code="gain_unresolved",
    message="Both full and half duplex succeed too rarely for their ratio to be computed "
    "accurately, so that gain is null. Neither is usable there.",
)
_BASELINE_TOO_RARE = Note(
    code=_RATIO_UNRESOLVED.code,
    message="Half duplex succeeds less than once in 10,000 tries, which is too rarely to compare "
    "with under this law. That gain is null.",
)
_GAIN_FROM_LOGARITHMS = Note(
    code="half_duplex_fails",
    message="In at least one case here, half duplex succeeds less than once in a million tries. "
    "The gain is still the true ratio, computed from logarithms, but it says little.",
)
_BASELINE_DOES_NOT_NULL = Note(
    code="half_duplex_does_not_null",
    message="Half duplex is taken to combine with all its antennas, though it could null nearest "
    "nodes too. Whatever that nulling brings is credited to full duplex, so a gain can exceed 2.",
)

_LOG_RELATIVE_ERROR = 1e-10
_RATIO_ERROR = 1e-6
_LEAST_CURVE_DIVISOR = 1e-4
"""A curve's probabilities are good to 10⁻⁸, so a ratio over this is good to 10⁻⁴."""
LEAST_RATE_DIVISOR = 1e-6
"""Small rates are good to 10⁻¹⁰ bit/s/Hz, so the same holds for a ratio over this."""

_NO_VALUE = np.full(1, np.nan)


class Evaluator:
    """`Quantities` for one batch of points. It computes each at most once, and gathers notes.

    Other cells are Poisson. Successes then take the power law's fast path where they can.
    """

    def __init__(self, scenario: Scenario, batch: Mapping[str, Array] | None = None) -> None:
        self.scenario = scenario
        self._batch = batch or {}
        self._has_fast_path = is_unshadowed_power_law(scenario)
        self._logs: dict[Term, Array] = {}
        self._noted: set[Callable[[Scenario], list[Note]]] = set()
        self.notes: list[Note] = []

    @cached_property
    def linear(self) -> Linear:
        """The points, each at its own threshold."""
        return to_linear(self.scenario, self._batch)

    @cached_property
    def _sides(self) -> dict[HopName, Side]:
        return {"uplink": Uplink(self.linear), "downlink": Downlink(self.linear)}

    @cached_property
    def _networks(self) -> tuple[Mapping[str, Array], NDArray[np.intp] | None]:
        """The points less their thresholds, without repeats, and which of those each point is."""
        batch = {name: column for name, column in self._batch.items() if name != "threshold_db"}
        if not batch or "threshold_db" not in self._batch:
            return batch, None
        distinct, index = np.unique(list(batch.values()), axis=1, return_inverse=True)
        return dict(zip(batch, distinct, strict=True)), index.ravel()

    def _for_each_point(self, by_network: Array) -> Array:
        index = self._networks[1]
        return by_network if index is None or len(by_network) == 1 else by_network[index]

    def _surroundings(self) -> tuple[Linear, OtherCells]:
        linear = to_linear(self.scenario, self._networks[0], threshold_db=0)
        return linear, PoissonCells(linear.density_per_m2, self.scenario.uplink_distance_m)

    @cached_property
    def receptions(self) -> dict[HopName, Reception]:
        """What each receiver hears."""
        linear, cells = self._surroundings()
        return {hop: Reception(linear, hop, cells) for hop in HOPS}

    @property
    def _threshold_db(self) -> Array:
        return self._batch.get("threshold_db", np.array([self.scenario.threshold_db]))

    @cached_property
    def _noted_scenario(self) -> Scenario:
        """A batch's notes are for its sparsest network that has other cells."""
        densities = self._batch.get("density_per_km2")
        if densities is None or not densities.any():
            return self.scenario
        return self.scenario.replace(density_per_km2=densities[densities > 0].min().item())

    def _note(self, hop: HopName, *, full_duplex: bool) -> None:
        describe = (
            notes.scenario_notes if hop == "uplink" and full_duplex else notes.propagation_notes
        )
        if describe not in self._noted:
            self._noted.add(describe)
            self.notes += describe(self._noted_scenario)

    def _curve(self, term: Term) -> Curve:
        reception, half_duplex = self.receptions[term.hop], term.method == "half_duplex"
        self._note(term.hop, full_duplex=not half_duplex)
        return reception.half_duplex if half_duplex else reception.full_duplex

    def _log_success(self, term: Term) -> Array:
        hop, method = term
        self._note(hop, full_duplex=method != "half_duplex")
        if method not in ("exact", "half_duplex") and not is_papers_model(self.scenario):
            self.notes.append(notes.BEYOND_THE_PAPER)
            return _NO_VALUE
        if not self._has_fast_path:
            log_threshold = self._threshold_db * NEPERS_PER_DB
            with np.errstate(divide="ignore"):
                return np.log(self._curve(term).success(log_threshold, self._networks[1]))
        side = self._sides[hop]
        if method == "half_duplex":
            return side.half_duplex_hop().log_success()
        if isinstance(side, Uplink) and (
            method == "paper" or (method != "exact" and side.has_bounds)
        ):
            self.notes += notes.gamma_fit_notes(side.gamma_fit_error(method))
        if method in ("lower", "upper"):
            describe = notes.uplink_bound_notes if hop == "uplink" else notes.downlink_bound_notes
            self.notes += describe(self.linear)
            if not side.has_bounds:
                return _NO_VALUE
        return side.hop(method).log_success()

    def _log_product(self, terms: tuple[Term, ...]) -> Array:
        for term in terms:
            if term not in self._logs:
                self._logs[term] = self._log_success(term)
        if len(terms) > 1:
            self.notes.append(notes.PRODUCT_OF_HOPS)
        return sum((self._logs[term] for term in terms[1:]), start=self._logs[terms[0]])

    def success(self, *terms: Term) -> Array:
        return np.exp(self._log_product(terms))

    def _nulls_nearest(self, *hops: HopName) -> bool:
        scenario = self.scenario
        nulled = {
            "uplink": scenario.bs_cancel_nearest,
            "downlink": scenario.downlink_cancel_nearest,
        }
        return any(nulled[hop] for hop in hops)

    def success_over_half_duplex(self, *terms: Term) -> Array:
        log_top = self._log_product(terms)
        log_bottom = self._log_product(tuple(Term(hop, "half_duplex") for hop, _ in terms))
        if nulls_nearest := self._nulls_nearest(*(hop for hop, _ in terms)):
            self.notes.append(_BASELINE_DOES_NOT_NULL)
        if not self._has_fast_path:
            unresolved = log_bottom < math.log(_LEAST_CURVE_DIVISOR)
            if unresolved.any():
                self.notes.append(_BASELINE_TOO_RARE)
            return np.exp(log_top - np.where(unresolved, np.nan, log_bottom))
        log_ratio = log_top - log_bottom
        if nulls_nearest:
            floor = math.log(NEGLECTED_PROBABILITY / _RATIO_ERROR)
            unresolved = np.maximum(log_top, log_bottom) < floor
        else:
            log_error = _LOG_RELATIVE_ERROR * -log_bottom
            unresolved = (log_error > _RATIO_ERROR) & (log_ratio + log_error > math.log(1e-12))
        if unresolved.any():
            self.notes.append(_RATIO_UNRESOLVED)
        if ((log_bottom < math.log(1e-6)) & ~unresolved).any():
            self.notes.append(_GAIN_FROM_LOGARITHMS)
        return np.exp(np.where(unresolved, np.nan, log_ratio))

    def threshold_bps_per_hz(self) -> Array:
        return np.log2(1 + from_db(self._threshold_db))

    def density_per_km2(self) -> Array:
        return self.linear.density_per_m2 * M2_PER_KM2

    def rate_bps_per_hz(self, term: Term) -> Array:
        rate = self._for_each_point(
            self._curve(term).rate_bps_per_hz(self.scenario.peak_bps_per_hz)
        )
        return rate / 2 if term.method == "half_duplex" else rate

    def bandwidth_mhz(self) -> Array:
        if self.scenario.bandwidth_mhz is None:
            self.notes.append(_NO_BANDWIDTH)
            return _NO_VALUE
        return np.full(1, self.scenario.bandwidth_mhz)

    def over_half_duplex_rate(self, top: Array, bottom: Array) -> Array:
        if self._nulls_nearest(*HOPS) and self.receptions["uplink"].hears_other_cells:
            self.notes.append(_BASELINE_DOES_NOT_NULL)
        unresolved = bottom < LEAST_RATE_DIVISOR
        if unresolved.any():
            self.notes.append(_RATE_RATIO_UNRESOLVED)
        return top / np.where(unresolved, np.nan, bottom)

    def sinr_db(self, hop: HopName, percent: float) -> Array:
        self._note(hop, full_duplex=True)
        sinr_db = self.receptions[hop].sinr_percentile_db(percent)
        if np.isinf(sinr_db).any():
            self.notes.append(_SINR_INFINITE)
        return self._for_each_point(np.where(np.isinf(sinr_db), np.nan, sinr_db))
