"""A verdict in words. Each clause states a comparison of computed rates, so it is always true."""

from collections.abc import Mapping
from typing import NamedTuple

from fdcell.inputs.radio import HopName
from fdcell.inputs.scenario import Scenario
from fdcell.links.curves.reception import Source
from fdcell.links.metrics.verdict_rule import (
    SOURCE_LABELS,
    USABLE_BPS_PER_HZ,
    HopRates,
    Outcome,
    is_below,
    nulling_assumption,
)

_NOTABLE = 1.01
"""A source is blamed, or a null called wasteful, only if the rate would rise by this factor."""
_NEAR_PEAK = 0.95
"""No source is blamed for a hop that has this share of the peak rate. A higher share would name
sources whose silence gains almost nothing."""
_FAR_BELOW_SHARE, _FAR_BELOW_GAP = 0.5, 0.1
"""A hop's success is mentioned if it is under this share of half duplex's, and lower by this much.
Without the gap, a threshold that neither mode reaches would be held against full duplex."""
_SHOWN_DIGITS, _MOST_DIGITS = 3, 9
"""The significant digits of a rate, and the most that are used to tell two rates apart."""
_KNOWN_DECIMALS = 6
"""Digits of a rate in bit/s/Hz beyond these are not known."""


class HopFindings(NamedTuple):
    """What is known of one hop, in bit/s/Hz."""

    name: HopName
    rates: HopRates
    without: Mapping[Source, float]
    """The rate with each source silent, highest first."""
    with_fewer_nulls: float


def _number(value: float, digits: int) -> str:
    rounded = float(f"{value:.{digits}g}")
    decimals = max(digits - 1 - int(f"{rounded:e}".partition("e")[2]), 0)
    return f"{rounded:,.{decimals}f}"


def _apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers, with as many digits as it takes to tell them apart."""
    digits = next(
        (
            n
            for n in range(_SHOWN_DIGITS, _MOST_DIGITS + 1)
            if _number(first, n) != _number(second, n)
        ),
        _SHOWN_DIGITS,
    )
    return _number(first, digits), _number(second, digits)


def against_half_duplex(full: float, half: float, scenario: Scenario) -> str:
    """Two rates in bit/s/Hz, in words, and in Mbit/s if there is a bandwidth."""
    scale, unit = (scenario.bandwidth_mhz, "Mbit/s") if scenario.bandwidth_mhz else (1, "bit/s/Hz")
    full_text, half_text = _apart(*(round(rate, _KNOWN_DECIMALS) * scale for rate in (full, half)))
    return f"{full_text} {unit}, against {half_text} in half duplex"


def _finding(
    outcome: Outcome, blamed: list[HopFindings], hops: list[HopFindings], scenario: Scenario
) -> str:
    if outcome == "link_unusable":
        subject, each = f"The {blamed[0].name} is", "it"
        if len(blamed) > 1:
            subject, each = "The uplink and the downlink are both", "each"
        return (
            f"{subject} unusable in full and half duplex alike: {each} carries under "
            f"{USABLE_BPS_PER_HZ} bit/s/Hz while it transmits."
        )
    full = sum(hop.rates.full.item() for hop in hops)
    half = sum(hop.rates.half.item() for hop in hops)
    total = f"the two hops together carry {against_half_duplex(full, half, scenario)}"
    if outcome == "does_not_pay":
        return f"Full duplex does not pay: {total}."
    if outcome == "pays":
        return f"Full duplex pays: {total}, and neither is slower."
    (name, (full_rate, half_rate, _), *_), *_ = blamed
    slowed = against_half_duplex(full_rate.item(), half_rate.item(), scenario)
    return f"Full duplex is a trade-off: {total}, but the {name} slows to {slowed}."


def _limit(hop: HopFindings, peak_bps_per_hz: float) -> str:
    rate = hop.rates.full.item()
    source, best = next(iter(hop.without.items()), (None, rate))
    if rate >= _NEAR_PEAK * peak_bps_per_hz:
        return "is at or near the peak rate"
    if hop.rates.unusable.item() and peak_bps_per_hz < USABLE_BPS_PER_HZ:
        return "cannot pass the peak rate, which is below that"
    if hop.rates.unusable.item() and is_below(best, USABLE_BPS_PER_HZ):
        return "is so weak that silencing any one source would not make it usable"
    if source is None or best < rate * _NOTABLE:
        return "is limited by several sources together"
    return f"is limited most by {SOURCE_LABELS[source].lower()}"


def _cause(hop: HopFindings, peak_bps_per_hz: float) -> str:
    cause = _limit(hop, peak_bps_per_hz)
    if hop.with_fewer_nulls > max(hop.rates.full.item() * _NOTABLE, 10.0**-_KNOWN_DECIMALS):
        return f"{cause}, and would be faster with fewer antennas spent on nulls"
    return cause


def summarise(outcome: Outcome, hops: list[HopFindings], scenario: Scenario) -> str:
    """One sentence for the finding, and one for its cause."""
    unusable = [hop for hop in hops if hop.rates.unusable.item()]
    blamed = unusable or [hop for hop in hops if hop.rates.slower.item()] or hops
    causes = {f"the {hop.name}": _cause(hop, scenario.peak_bps_per_hz) for hop in blamed}
    if len(causes) > len(set(causes.values())):
        causes = {"each hop": causes["the uplink"]}
    clauses = [f"{subject} {cause}" for subject, cause in causes.items()]
    if assumption := nulling_assumption(scenario):
        clauses.append(f"nulling the self-interference assumes {assumption}")
    cause = "; ".join(clauses)
    return f"{_finding(outcome, blamed, hops, scenario)} {cause[0].upper()}{cause[1:]}."


def _percent(probability: float) -> str:
    text = f"{probability:.0%}"
    return {"0%": "under 1%", "100%": "over 99%"}.get(text, text)


def rare_success(hop: HopName, full: float, half: float, threshold_db: float) -> list[str]:
    """A sentence, if the hop succeeds far less often in full duplex. A mean rate can hide that."""
    if full >= _FAR_BELOW_SHARE * half or half - full < _FAR_BELOW_GAP:
        return []
    return [
        f"The {hop} reaches the {threshold_db:g} dB threshold {_percent(full)} of the time, "
        f"against {_percent(half)} in half duplex."
    ]


def assumptions(scenario: Scenario) -> str:
    """One sentence with the law, the links' lengths and half duplex's split of time."""
    law = f"the {scenario.propagation} law"
    if scenario.propagation == "power_law":
        loss = f"{scenario.reference_loss_db:g} dB" if scenario.reference_loss_db else "nothing"
        law = f"a power law (exponent {scenario.pathloss_exponent:g}, {loss} lost at 1 m)"
    share = scenario.half_duplex_downlink_share
    split = f"gives the downlink {100 * share:.10g}% of the time"
    if share == 1 - share:
        split = "splits its time evenly"
    return (
        f"This assumes {law}, an uplink of {scenario.uplink_distance_m:,g} m, a downlink of "
        f"{scenario.downlink_distance_m:,g} m, and that half duplex {split}."
    )
