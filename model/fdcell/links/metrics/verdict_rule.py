"""The rule that says whether full duplex pays, and what limits a hop. Both work on batches."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from typing_extensions import TypeAliasType

from fdcell.inputs.radio import HOPS
from fdcell.inputs.scenario import Scenario
from fdcell.links.curves.reception import Reception, Source
from fdcell.links.metrics.definitions import RATE_TERMS, Quantities
from fdcell.numerics.arrays import Array
from fdcell.results.answers import Note

USABLE_BPS_PER_HZ = 0.15
"""About NR's lowest usual rate."""
TIE_BPS_PER_HZ = 1e-9
"""Rates no further apart than this count as equal. It is ten times the error of a small rate, so
that rounding decides nothing. A larger figure would hide what limits a very weak hop."""

Outcome = Literal["link_unusable", "does_not_pay", "trade_off", "pays"]
VERDICT_LABELS: dict[Outcome, str] = {
    "link_unusable": "A link is unusable",
    "does_not_pay": "Does not pay",
    "trade_off": "A trade-off",
    "pays": "Pays",
}
SOURCE_LABELS: dict[Source, str] = {
    "self_interference": "Self-interference",
    "own_uplink_node": "The cell's own uplink node",
    "other_base_stations": "Other base stations",
    "other_uplink_nodes": "Other cells' uplink nodes",
    "noise": "Noise",
}


def _labelled(description: str, labels: Mapping[Any, str]) -> Any:
    return Field(description=description, json_schema_extra={"x-labels": dict(labels)})


if TYPE_CHECKING:
    VerdictName = Outcome
    SourceName = Source
else:
    _RULE = (
        "The first that holds. `link_unusable`: in both modes, a hop carries under "
        f"{USABLE_BPS_PER_HZ} bit/s/Hz while it transmits. `does_not_pay`: rate_gain is 1 or less. "
        "`trade_off`: one hop is slower than in half duplex. Otherwise `pays`. Rates within "
        "10⁻⁹ bit/s/Hz of each other count as equal."
    )
    VerdictName = TypeAliasType("VerdictName", Annotated[Outcome, _labelled(_RULE, VERDICT_LABELS)])
    SourceName = TypeAliasType(
        "SourceName", Annotated[Source, _labelled("What a receiver hears.", SOURCE_LABELS)]
    )


def is_below(rate: Array | float, other: Array | float) -> NDArray[np.bool]:
    """Whether one rate in bit/s/Hz is lower than another by more than a tie."""
    return np.asarray(rate < other - TIE_BPS_PER_HZ)


def tied_groups(values: Sequence[float], tie: float) -> list[list[int]]:
    """The places of the values, least first, in groups that each keep the order given.

    A group holds the least value that is left, and every other that is within `tie` of it.
    """
    groups: list[list[int]] = []
    for place in sorted(range(len(values)), key=values.__getitem__):
        if not groups or values[place] > values[groups[-1][0]] + tie:
            groups.append([])
        groups[-1].append(place)
    return [sorted(group) for group in groups]


class HopRates(NamedTuple):
    """A hop's mean rates in bit/s/Hz. In half duplex it has only a share of the time."""

    full: Array
    half: Array
    time_share: float = 0.5

    @property
    def half_while_transmitting(self) -> Array:
        """The half-duplex rate during the hop's own share of the time."""
        return self.half / self.time_share

    @property
    def unusable(self) -> NDArray[np.bool]:
        """Whether it carries too little while it transmits, in both modes."""
        return is_below(np.maximum(self.full, self.half_while_transmitting), USABLE_BPS_PER_HZ)

    @property
    def slower(self) -> NDArray[np.bool]:
        """Whether full duplex slows it."""
        return is_below(self.full, self.half)


def hop_rates(quantities: Quantities) -> tuple[HopRates, HopRates]:
    """The uplink's and the downlink's."""
    up, down, half_up, half_down = map(quantities.rate_bps_per_hz, RATE_TERMS)
    up_share, down_share = map(quantities.time_share, HOPS)
    return HopRates(up, half_up, up_share), HopRates(down, half_down, down_share)


def judge(up: HopRates, down: HopRates) -> list[Outcome]:
    """The verdict at each point."""
    conditions = np.broadcast_arrays(
        up.unusable | down.unusable,
        ~is_below(up.half + down.half, up.full + down.full),
        up.slower | down.slower,
        True,
    )
    outcomes = list(VERDICT_LABELS)
    return [outcomes[first] for first in np.argmax(conditions, axis=0).tolist()]


def least_paying_uplink_rate(up: HopRates, down: HopRates) -> float:
    """The uplink's full-duplex rate above which `judge` gives `pays`, if the downlink allows it."""
    half = up.half.item()
    usable = USABLE_BPS_PER_HZ if is_below(up.half_while_transmitting, USABLE_BPS_PER_HZ) else 0.0
    breaks_even = half + down.half.item() - down.full.item()
    return float(max(max(half, usable) - TIE_BPS_PER_HZ, breaks_even + TIE_BPS_PER_HZ))


def rates_without(reception: Reception, peak_bps_per_hz: float) -> dict[Source, Array]:
    """For each source that is present, the hop's mean rate if that one alone were silent."""
    rate = reception.full_duplex.rate_bps_per_hz(peak_bps_per_hz)
    return {
        # Only rounding could make it lower.
        source: np.maximum(reception.curve(silent=source).rate_bps_per_hz(peak_bps_per_hz), rate)
        for source in reception.sources
    }


def worst_first(without: Mapping[Source, float]) -> dict[Source, float]:
    """One point's `rates_without`, highest first.

    Tied sources come in the order of `SOURCE_LABELS`, and share the highest of their rates.
    """
    sources = [source for source in SOURCE_LABELS if source in without]
    rates = [without[source] for source in sources]
    return {
        sources[place]: max(rates[each] for each in group)
        for group in tied_groups([-rate for rate in rates], TIE_BPS_PER_HZ)
        for place in group
    }


def worst_sources(without: Mapping[Source, Array]) -> list[Source | None]:
    """The source that `worst_first` puts first at each point, or one None if there is no source."""
    sources = [source for source in SOURCE_LABELS if source in without]
    if not sources:
        return [None]
    rates = np.array(np.broadcast_arrays(*(without[source] for source in sources)))
    tied_for_worst = ~is_below(rates, rates.max(axis=0))
    return [sources[first] for first in tied_for_worst.argmax(axis=0).tolist()]


def nulling_assumption(scenario: Scenario) -> str | None:
    """What a verdict with nulled self-interference takes for granted."""
    if not scenario.bs_cancel_si:
        return None
    if scenario.si_estimation_error_db is None:
        return "a perfect estimate of its channel and no receiver saturation"
    return "no receiver saturation"


def nulling_notes(scenario: Scenario) -> list[Note]:
    """That assumption, as a note."""
    assumption = nulling_assumption(scenario)
    if assumption is None:
        return []
    message = (
        f"Nulling the self-interference assumes {assumption}. A real receiver needs enough "
        "attenuation before its amplifier and converters, whatever it nulls afterwards."
    )
    if scenario.si_estimation_error_db is None:
        message += " Set si_estimation_error_db for a real estimate."
    return [Note(code="ideal_si_nulling", message=message)]
