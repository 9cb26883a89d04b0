"""From a tally's intervals to each scheme's figures, and to how many more users they need."""

from collections.abc import Iterator, Sequence
from typing import Any

from fdcell.inputs.radio import HOPS, HopName
from fdcell.networks.answers.figures import (
    Findings,
    GainWithout,
    OutOfCoverage,
    SchemeFigures,
    SchemeFindings,
    Standing,
)
from fdcell.networks.radio.slots import longest_uplink_wait_slots
from fdcell.networks.rates.attenuation import attenuation_needed_db
from fdcell.networks.rates.situations import CROSS_LINKS
from fdcell.networks.schemes import MixedScheme, scheme_name
from fdcell.networks.statistics.intervals import Figures, Intervals
from fdcell.networks.statistics.tally import EDGE, Tally
from fdcell.numerics.arrays import rounded
from fdcell.results.estimates import Estimate

EDGE_WIDTHS = 10
"""A 5th percentile's interval may be this many times as wide as a mean's, in proportion."""
NEAR_ZERO = 1e-3
"""A rate below this share of the most that its scheme allows needs only the absolute width that a
rate at this share does. Its own would take work without end."""
_PERCENTILES = {"p5": EDGE, "p50": 0.5, "p95": 0.95}


def _against_1(gain: Estimate | None) -> Standing:
    if gain is None or gain.ci_low <= 1 <= gain.ci_high:
        return "level"
    return "above" if gain.estimate > 1 else "below"


class Comparison:
    """Some schemes on the same users. Scheme 0 is the baseline, and −1 the reference `U` or `D`."""

    def __init__(
        self,
        intervals: Intervals,
        schemes: Sequence[str | MixedScheme],
        patterns: Sequence[Sequence[str]],
    ) -> None:
        """`patterns` are those of each scheme that some site runs."""
        self._intervals, self._schemes, self._patterns = intervals, schemes, patterns

    def _place(self, hop: HopName, scheme: int) -> int:
        return HOPS.index(hop) * (len(self._schemes) + 1) + scheme + 1

    def _gain(self, figures: Figures, scheme: int, **places: int) -> Estimate | None:
        """`places` replace the scheme's own in a direction."""
        pairs = [(places.get(hop, self._place(hop, scheme)), self._place(hop, -1)) for hop in HOPS]
        if any(figures.values[static] <= self._intervals.least_mbps(static) for _, static in pairs):
            return None
        return figures.sum_of_ratios(*pairs).estimate()

    def _gain_without(self, scheme: int) -> GainWithout:
        count = len(self._schemes)
        first = len(HOPS) * (count + 1) + scheme
        gains: dict[str, Any] = {
            name: self._gain(self._intervals.means, scheme, **{hop: first + number * count})
            for number, (name, hop) in enumerate(CROSS_LINKS.items())
        }
        return GainWithout(**gains)

    def _scheme(self, index: int, tally: Tally) -> SchemeFindings:
        intervals, scheme = self._intervals, self._schemes[index]
        rates: dict[str, Any] = {}
        standings: dict[str, Standing] = {}
        for hop in HOPS:
            place, baseline = self._place(hop, index), self._place(hop, 0)
            most_mbps, least_mbps = (
                intervals.most_mbps[place],
                intervals.least_mbps(self._place(hop, -1)),
            )
            rates[f"{hop}_mean_mbps"] = intervals.mean(place).estimate(most_mbps)
            for name, share in _PERCENTILES.items():
                rates[f"{hop}_{name}_mbps"] = intervals.percentile(place, share).estimate(most_mbps)
            rates[f"{hop}_percentiles_mbps"] = rounded(intervals.every_percentile_mbps(place))
            standings[f"{hop}_mean_mbps"] = intervals.means.standing(place, baseline, least_mbps)
            standings[f"{hop}_p5_mbps"] = intervals.edges.standing(place, baseline, least_mbps)
        waits = [longest_uplink_wait_slots(pattern) for pattern in self._patterns[index]]
        given: dict[str, Any] = {"pattern": scheme, "site_ids": None, "otherwise": None}
        if isinstance(scheme, MixedScheme):
            given = dict(scheme)
        figures = SchemeFigures(
            name=scheme_name(scheme),
            **given,
            **rates,
            gain=self._gain(intervals.means, index),
            edge_gain=self._gain(intervals.edges, index),
            attenuation_needed_db=attenuation_needed_db(tally.by_attenuation[index]),
            gain_without=self._gain_without(index),
            longest_uplink_wait_slots=None if None in waits else max(wait or 0 for wait in waits),
        )
        standings |= {"gain": _against_1(figures.gain), "edge_gain": _against_1(figures.edge_gain)}
        return SchemeFindings(figures, standings)

    def findings(self, tally: Tally) -> Findings:
        """Every scheme's figures."""
        uplink, downlink, either = (tally.out_of_coverage / tally.w).clip(0, 1).round(9).tolist()
        return Findings(
            [self._scheme(index, tally) for index in range(len(self._schemes))],
            OutOfCoverage(uplink_share=uplink, downlink_share=downlink, share=either),
            int(tally.users),
        )

    def _needs(self, half_width: float) -> Iterator[float]:
        for place in (self._place(hop, n) for hop in HOPS for n in range(len(self._schemes))):
            floor_mbps = NEAR_ZERO * self._intervals.most_mbps[place]
            mean, edge = self._intervals.mean(place), self._intervals.percentile(place, EDGE)
            yield mean.more_users_needed(half_width * max(mean.value, floor_mbps))
            yield edge.more_users_needed(EDGE_WIDTHS * half_width * max(edge.value, floor_mbps))

    def more_users_needed(self, half_width: float) -> float:
        """The factor on the users so far that would bring every interval within its width."""
        return max(self._needs(half_width))
