"""Whether full duplex pays in mean rate, what limits each hop, and the attenuation needed."""

import math
from functools import cache

import numpy as np
from scipy.optimize import brentq

from fdcell.inputs.radio import HOPS
from fdcell.inputs.scenario import NUMERIC_RANGES, PAPER_SCENARIO, Scenario, ScenarioLike
from fdcell.links.cost import curve_cost_s, hop_sizes, samples
from fdcell.links.curves.other_cells import Nulls
from fdcell.links.curves.reception import Reception
from fdcell.links.linear import M2_PER_KM2
from fdcell.links.metrics.definitions import CELL_METRICS, CellMetrics
from fdcell.links.metrics.evaluator import Evaluator
from fdcell.links.metrics.verdict_rule import (
    SOURCE_LABELS,
    HopRates,
    SourceName,
    VerdictName,
    hop_rates,
    judge,
    least_paying_uplink_rate,
    nulling_notes,
    rates_without,
    worst_first,
)
from fdcell.links.metrics.verdict_words import HopFindings, assumptions, rare_success, summarise
from fdcell.links.notes import short_link_notes
from fdcell.numerics.arrays import nullable
from fdcell.numerics.decibels import from_db
from fdcell.results.answers import Answer, Note, Output, Question
from fdcell.results.display.report import Report, Table, number
from fdcell.results.notes import distinct

_STEPS_PER_DB = 1000
"""The attenuation needed is rounded up to one of these, so that the figure given does pay."""
_FIRST_STRIDE_DB = 12
"""The search doubles this until it has passed the answer. A longer stride takes fewer steps to
bracket the answer, and more to close in on it."""
_SEARCH_PRECISION_DB = 0.1 / _STEPS_PER_DB
"""The root is found to this, which is added before rounding up. Finer would take more curves."""
_CURVES_OF_A_VERDICT = 10
"""Besides the hops' own: one for each source, and the search for the attenuation."""
_OVERHEAD_S_PER_SAMPLE = 1e-3
"""What a hop costs besides its curves. Too low a figure lets slow verdicts hold up quick ones.
`scripts/benchmark costs` compares the estimate with the time taken."""
_LEAST_DENSITY_PER_KM2 = 0.01
"""A sparser network is as good as an isolated cell, which has no size to compare links with."""

_NOTHING_TO_NULL = Note(
    code="nothing_to_null",
    message="At density 0 there is no nearest node to null, so those antennas are wasted. Set "
    "bs_cancel_nearest and downlink_cancel_nearest to 0.",
)


class Limit(Output):
    """One source that a receiver hears."""

    source: SourceName
    rate_without_bps_per_hz: float
    """The hop's mean rate if this source alone were silent."""
    rate_without_mbps: float | None
    """The same in Mbit/s; null without bandwidth_mhz."""


class _Finding(Output):
    verdict: VerdictName
    summary: str
    """The verdict and its cause; any hop that succeeds far less often than in half duplex; and
    what is assumed: the law, the links' lengths and how half duplex splits its time."""
    attenuation_needed_db: float | None
    """The least si_attenuation_db at which the verdict is `pays`; null if there is none. It is
    rounded up, by under 0.002 dB, so that the figure given does pay."""


class Verdict(Answer, CellMetrics, _Finding):
    """Full against half duplex in mean rate. In half duplex, the hops share the time."""

    uplink_limits: list[Limit]
    """What the base station hears, worst first. Sources whose rates are within 10⁻⁹ bit/s/Hz are
    tied, and come in this order: the cell's own, other base stations, other uplink nodes, noise."""
    downlink_limits: list[Limit]
    """What the downlink node hears, worst first, with ties in the same order."""

    def _report(self) -> Report:
        unit, rows = self._rate_unit, []
        for hop in HOPS:
            limits = getattr(self, f"{hop}_limits")
            rows.append(
                {
                    "hop": hop,
                    f"rate_{unit}": getattr(self, f"{hop}_rate_{unit}"),
                    "in half duplex": getattr(self, f"half_duplex_{hop}_rate_{unit}"),
                    "success": getattr(self, f"{hop}_success"),
                    "worst source": SOURCE_LABELS[limits[0].source] if limits else None,
                }
            )
        needed_db, gain = self.attenuation_needed_db, vars(self)["rate_gain"]
        needed = (
            "No si_attenuation_db makes it pay."
            if needed_db is None
            else f"It pays from si_attenuation_db = {needed_db:g}."
        )
        gained = "" if gain is None else f"The rate gain is {number(gain)}. "
        return self._report_of(self.summary, Table(rows), gained + needed)


def _attenuation_needed_db(
    scenario: Scenario, uplink: Reception, up: HopRates, down: HopRates
) -> float | None:
    """Only the uplink's full-duplex rate depends on the attenuation, and it rises with it."""

    @cache
    def rate(attenuation_db: float) -> float:
        gain = from_db(scenario.si_attenuation_db - attenuation_db)
        return uplink.curve(si_gain=gain).rate_bps_per_hz(scenario.peak_bps_per_hz).item()

    def pays(attenuation_db: float) -> bool:
        return judge(up._replace(full=np.array([rate(attenuation_db)])), down) == ["pays"]

    lowest_db, highest_db, _ = NUMERIC_RANGES["si_attenuation_db"]
    low_db = high_db = scenario.si_attenuation_db
    if not (pays(high_db) or pays(highest_db)):
        return None
    stride_db = _FIRST_STRIDE_DB
    while not pays(high_db):
        low_db, high_db, stride_db = high_db, min(high_db + stride_db, highest_db), 2 * stride_db
    while pays(low_db):
        if low_db == lowest_db:
            return lowest_db
        low_db, high_db, stride_db = max(low_db - stride_db, lowest_db), low_db, 2 * stride_db
    needed = least_paying_uplink_rate(up, down)
    root_db = brentq(lambda x: rate(x) - needed, low_db, high_db, xtol=_SEARCH_PRECISION_DB)
    steps = math.ceil((root_db + _SEARCH_PRECISION_DB) * _STEPS_PER_DB)
    return float(min(steps / _STEPS_PER_DB, high_db))


def _rate_with_fewer_nulls(reception: Reception, peak_bps_per_hz: float) -> float:
    """The best of giving up the own cell's null, one nearest node's, or all of theirs."""
    nulls = Nulls.of(reception.link)
    fewer = {
        Nulls(own, nearest, nulls.kind)
        for own in (False, nulls.own)
        for nearest in (0, max(nulls.nearest - 1, 0), nulls.nearest)
    } - {nulls}
    curves = (reception.curve(nulls=each) for each in fewer)
    return max((curve.rate_bps_per_hz(peak_bps_per_hz).item() for curve in curves), default=0.0)


def _cell_size_notes(scenario: Scenario) -> list[Note]:
    """Among Poisson cells, the median distance to the nearest other is √(ln 2 / πλ)."""
    if scenario.density_per_km2 < _LEAST_DENSITY_PER_KM2:
        return []
    spacing_m = math.sqrt(math.log(2) / math.pi * M2_PER_KM2 / scenario.density_per_km2)
    return short_link_notes(scenario, spacing_m)


def _verdict(scenario: Scenario) -> Verdict:
    evaluator, peak = Evaluator(scenario), scenario.peak_bps_per_hz
    values = {name: nullable(m.formula(evaluator))[0] for name, m in CELL_METRICS.items()}
    rates, hops = hop_rates(evaluator), []
    for hop, hop_rate in zip(HOPS, rates, strict=True):
        reception = evaluator.receptions[hop]
        without = {source: rate.item() for source, rate in rates_without(reception, peak).items()}
        hops.append(
            HopFindings(
                hop, hop_rate, worst_first(without), _rate_with_fewer_nulls(reception, peak)
            )
        )
    limits = {
        f"{hop.name}_limits": [
            Limit(
                source=source,
                rate_without_bps_per_hz=rate,
                rate_without_mbps=scenario.bandwidth_mhz and rate * scenario.bandwidth_mhz,
            )
            for source, rate in hop.without.items()
        ]
        for hop in hops
    }
    (outcome,) = judge(*rates)
    nulls_nearest = scenario.bs_cancel_nearest or scenario.downlink_cancel_nearest
    wasted = [_NOTHING_TO_NULL] if nulls_nearest and not scenario.density_per_km2 else []
    sentences = [summarise(outcome, hops, scenario)]
    for hop in HOPS:
        full, half = (values[f"{mode}{hop}_success"] or 0.0 for mode in ("", "half_duplex_"))
        sentences += rare_success(hop, full, half, scenario.threshold_db)
    notes = [*nulling_notes(scenario), *wasted, *evaluator.notes, *_cell_size_notes(scenario)]
    return Verdict(
        scenario=scenario,
        notes=distinct(notes),
        verdict=outcome,
        summary=" ".join([*sentences, assumptions(scenario)]),
        attenuation_needed_db=_attenuation_needed_db(
            scenario, evaluator.receptions["uplink"], *rates
        ),
        **values,
        **limits,
    )


class VerdictRequest(Question):
    """Asks whether full duplex pays."""

    def answer(self) -> Verdict:
        return _verdict(self.scenario)

    def cost_s(self) -> float:
        return float(
            sum(
                curve_cost_s(size, _CURVES_OF_A_VERDICT, full_duplex=True)
                + _OVERHEAD_S_PER_SAMPLE * samples(size)
                for size in hop_sizes(self.scenario)
            )
        )


def verdict(scenario: ScenarioLike = PAPER_SCENARIO) -> Verdict:
    """Whether full duplex pays in mean rate, what limits each hop, and the attenuation needed.

    Args:
        scenario: The network, as a `Scenario` or a mapping of its fields, whose names end in their
            units. The default is the paper's.

    Returns:
        The `verdict` and its `summary` in words; each hop's mean rate in full and half duplex, in
        bit/s/Hz and, with `bandwidth_mhz`, in Mbit/s; the ratio of their totals, `rate_gain`;
        success probabilities and SINR percentiles in dB; what each receiver hears, worst first;
        and `attenuation_needed_db`.

    Example:
        >>> import fdcell
        >>> street = fdcell.Scenario(
        ...     propagation="urban_micro",
        ...     bandwidth_mhz=100,
        ...     uplink_power_dbm=23,
        ...     uplink_distance_m=20,
        ...     si_attenuation_db=100,
        ... )
        >>> answer = fdcell.verdict(street)
        >>> answer.verdict, round(answer.rate_gain, 2), round(answer.attenuation_needed_db)
        ('pays', 1.26, 83)
        >>> answer.uplink_limits[0].source
        'other_base_stations'
    """
    return VerdictRequest.model_validate({"scenario": scenario}).answer()
