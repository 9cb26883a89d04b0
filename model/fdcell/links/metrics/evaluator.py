"""The quantities that metrics are made of, each by the quickest way that is exact."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fdcell.inputs.radio import HOPS, HopName
from fdcell.inputs.scenario import RECEIVERS, NodeKind, Scenario
from fdcell.links import notes
from fdcell.links.curves.curve import Curve
from fdcell.links.curves.other_cells import Nulls, OtherCells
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
from fdcell.links.power_law import nulling
from fdcell.links.power_law.hops import Downlink, Side, Uplink
from fdcell.links.power_law.sources import Counts, Hop, SourceSeries
from fdcell.numerics.arrays import Array
from fdcell.numerics.decibels import NEPERS_PER_DB, from_db
from fdcell.results.answers import Note

_RATE_RATIO_UNRESOLVED = Note(
    code="rate_gain_unresolved",
    message="Half duplex carries under 10⁻⁶ bit/s/Hz on a hop, which is too little to compare "
    "with. A gain that would divide by that is null.",
)
_NO_BANDWIDTH = Note(
    code="no_bandwidth",
    message="There are no rates in Mbit/s without a bandwidth. Set bandwidth_mhz to get them.",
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
"""The error in the fast path's logarithm of a success, as a share of that logarithm."""
_RATIO_ERROR = 1e-6
"""A gain that may be off by more than this share is null. Less would make more gains null."""
_NEGLIGIBLE_RATIO = 1e-12
"""A ratio surely under this is given however inexact it is, since it is 0 for any purpose."""
_RARE_SUCCESS = 1e-6
"""A gain over a half-duplex success under this gets a note, whose words name the figure."""
_LEAST_CURVE_DIVISOR = 1e-4
"""A curve's probabilities are good to 10⁻⁸, so a ratio over this is good to 10⁻⁴."""
LEAST_RATE_DIVISOR = 1e-6
"""Small rates are good to 10⁻¹⁰ bit/s/Hz, so the same holds for a ratio over this."""

_NO_VALUE = np.full(1, np.nan)
_SIDES: dict[HopName, Callable[[Linear], Side]] = {"uplink": Uplink, "downlink": Downlink}


class NullingOutcome(NamedTuple):
    """How a hop does with one choice of nulls."""

    success: Array
    rate_bps_per_hz: Array | None = None


class Evaluator:
    """`Quantities` for one batch of points. It computes each at most once, and gathers notes.

    Other cells are Poisson. Successes then take the power law's fast path where they can.

    A caller that writes its own notes saves their cost with `with_notes=False`. One that compares
    choices of nulls gives `most_nulled`, the most nearest nodes that any of them nulls.
    """

    def __init__(
        self,
        scenario: Scenario,
        batch: Mapping[str, Array] | None = None,
        *,
        with_notes: bool = True,
        most_nulled: int = 0,
    ) -> None:
        self.scenario = scenario
        self._with_notes, self._most_nulled = with_notes, most_nulled
        self._batch = batch or {}
        self._has_fast_path = is_unshadowed_power_law(scenario)
        self._logs: dict[Term, Array] = {}
        self._singles: dict[Term, float] = {}
        self._noted: set[Callable[[Scenario], list[Note]]] = set()
        self.notes: list[Note] = []

    @cached_property
    def linear(self) -> Linear:
        """The points, each at its own threshold."""
        return to_linear(self.scenario, self._batch)

    @cached_property
    def _sides(self) -> dict[HopName, Side]:
        return {hop: side(self.linear) for hop, side in _SIDES.items()}

    @cached_property
    def _cases(self) -> tuple[Mapping[str, Array], NDArray[np.intp] | None]:
        """The points less their thresholds, without repeats, and which of those each point is."""
        batch = {name: column for name, column in self._batch.items() if name != "threshold_db"}
        if not batch or "threshold_db" not in self._batch:
            return batch, None
        distinct, index = np.unique(list(batch.values()), axis=1, return_inverse=True)
        return dict(zip(batch, distinct, strict=True)), index.ravel()

    def _for_each_point(self, by_network: Array) -> Array:
        index = self._cases[1]
        return by_network if index is None or len(by_network) == 1 else by_network[index]

    def _surroundings(self) -> tuple[Linear, OtherCells]:
        linear = to_linear(self.scenario, self._cases[0], threshold_db=0)
        return linear, PoissonCells(
            linear.density_per_m2, self.scenario.uplink_distance_m, self._most_nulled
        )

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
        if self._with_notes and describe not in self._noted:
            self._noted.add(describe)
            self.notes += describe(self._noted_scenario)

    def _curve(self, term: Term) -> Curve:
        reception, half_duplex = self.receptions[term.hop], term.method == "half_duplex"
        self._note(term.hop, full_duplex=not half_duplex)
        return reception.half_duplex if half_duplex else reception.full_duplex

    def _curve_success(self, curve: Curve) -> Array:
        return curve.success(self._threshold_db * NEPERS_PER_DB, self._cases[1])

    def _curve_rate(self, curve: Curve) -> Array:
        return self._for_each_point(curve.rate_bps_per_hz(self.scenario.peak_bps_per_hz))

    def _sinr_law(self, term: Term) -> Hop | Curve | None:
        """What gives the term's success, or None if it has no value here."""
        hop, method = term
        self._note(hop, full_duplex=method != "half_duplex")
        if method not in ("exact", "half_duplex") and not is_papers_model(self.scenario):
            self.notes.append(notes.BEYOND_THE_PAPER)
            return None
        if not self._has_fast_path:
            return self._curve(term)
        side = self._sides[hop]
        if method == "half_duplex":
            return side.half_duplex_hop()
        uses_gamma_fit = method == "paper" or (method != "exact" and side.has_bounds)
        if self._with_notes and isinstance(side, Uplink) and uses_gamma_fit:
            self.notes += notes.gamma_fit_notes(side.gamma_fit_error(method))
        if method in ("lower", "upper"):
            describe = notes.uplink_bound_notes if hop == "uplink" else notes.downlink_bound_notes
            self.notes += describe(self.linear)
            if not side.has_bounds:
                return None
        return side.hop(method)

    def _log_success(self, term: Term) -> Array:
        law = self._sinr_law(term)
        if isinstance(law, Curve):
            with np.errstate(divide="ignore"):
                return np.log(self._curve_success(law))
        return _NO_VALUE if law is None else law.log_success()

    def single_success(self, term: Term) -> float:
        """One term's success at a single point, or NaN. It saves the cost of logarithms."""
        if term == ("downlink", "paper") and self._papers_downlink_is_exact:
            term = Term("downlink", "exact")
        if term not in self._singles:
            law = self._sinr_law(term)
            if law is None:
                return math.nan
            success = self._curve_success(law) if isinstance(law, Curve) else law.success()
            self._singles[term] = success.item()
        return self._singles[term]

    @property
    def _papers_downlink_is_exact(self) -> bool:
        """On the downlink, the paper approximates only the distance to nulled nodes."""
        return is_papers_model(self.scenario) and not self._nulls_nearest("downlink")

    def _log_product(self, terms: tuple[Term, ...]) -> Array:
        for term in terms:
            if term not in self._logs:
                self._logs[term] = self._log_success(term)
        if len(terms) > 1:
            self.notes.append(notes.PRODUCT_OF_HOPS)
        return sum((self._logs[term] for term in terms[1:]), start=self._logs[terms[0]])

    def success(self, *terms: Term) -> Array:
        return np.exp(self._log_product(terms))

    def with_nulls(
        self, hop: HopName, choices: Sequence[Nulls], *, rates: bool
    ) -> dict[Nulls, NullingOutcome]:
        """The hop's exact success, and its mean rate if asked, with each choice of nulls.

        A choice replaces the scenario's own nulls. Each source is computed once for all choices.
        """
        if self._has_fast_path and not rates:
            return self._series_with_nulls(hop, choices)
        linear, cells = self._surroundings()
        reception, outcomes = Reception(linear, hop, cells), {}
        for nulls in choices:
            curve = reception.curve(nulls=nulls)
            rate = self._curve_rate(curve) if rates else None
            outcomes[nulls] = NullingOutcome(self._curve_success(curve), rate)
        return outcomes

    def _series_with_nulls(
        self, hop: HopName, choices: Sequence[Nulls]
    ) -> dict[Nulls, NullingOutcome]:
        """Series at the receiver's full order serve every lower order. This is for one point."""
        receiver = RECEIVERS[HOPS.index(hop)]

        def side_with(nulls_own: bool) -> Side:
            settings = {receiver.cancel_own: nulls_own, receiver.cancel_nearest: 0}
            return _SIDES[hop](to_linear(self.scenario.replace(**settings)))

        side = side_with(False)
        own_cell = {False: side.own_cell("exact")}
        if any(nulls.own for nulls in choices):
            own_cell[True] = side_with(True).own_cell("exact")
        others: dict[tuple[int, NodeKind], SourceSeries] = {(0, "bs"): side.other_cells("exact")}
        nulled = range(1, self._most_nulled + 1)
        for kind in {nulls.kind for nulls in choices if nulls.nearest}:
            counts = nulling.exact_counts(side.cell_shape(kind), side.density, nulled)
            others |= {(m, kind): Counts(row) for m, row in zip(nulled, counts, strict=True)}
        noise, outcomes = side.noise(), {}
        for nulls in choices:
            sources = [*own_cell[nulls.own], others[nulls.nearest, nulls.kind], *noise]
            order = side.link.full_order - nulls.own - nulls.nearest
            outcomes[nulls] = NullingOutcome(Hop(order, sources).success())
        return outcomes

    def _nulls_nearest(self, *hops: HopName) -> bool:
        scenario = self.scenario
        nulled = {
            "uplink": scenario.bs_cancel_nearest,
            "downlink": scenario.downlink_cancel_nearest,
        }
        return any(nulled[hop] for hop in hops)

    def success_over_half_duplex(self, *terms: Term) -> Array:
        self.notes += notes.time_share_notes(self.scenario)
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
            floor = math.log(nulling.NEGLECTED_PROBABILITY / _RATIO_ERROR)
            unresolved = np.maximum(log_top, log_bottom) < floor
        else:
            log_error = _LOG_RELATIVE_ERROR * -log_bottom
            unresolved = (log_error > _RATIO_ERROR) & (
                log_ratio + log_error > math.log(_NEGLIGIBLE_RATIO)
            )
        if unresolved.any():
            self.notes.append(_RATIO_UNRESOLVED)
        if ((log_bottom < math.log(_RARE_SUCCESS)) & ~unresolved).any():
            self.notes.append(_GAIN_FROM_LOGARITHMS)
        return np.exp(np.where(unresolved, np.nan, log_ratio))

    def threshold_bps_per_hz(self) -> Array:
        self.notes += notes.time_share_notes(self.scenario)
        return np.log2(1 + from_db(self._threshold_db))

    def density_per_km2(self) -> Array:
        return self.linear.density_per_m2 * M2_PER_KM2

    def rate_bps_per_hz(self, term: Term) -> Array:
        rate = self._curve_rate(self._curve(term))
        return rate * self.time_share(term.hop) if term.method == "half_duplex" else rate

    def time_share(self, hop: HopName) -> float:
        share = self.scenario.half_duplex_downlink_share
        return share if hop == "downlink" else 1 - share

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
