"""The numbers that a study finds, before they are put into words."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from fdcell.results.answers import Output
from fdcell.results.estimates import Estimate

Standing = Literal["above", "level", "below"]
"""One figure against another. It is `level` unless the interval of their ratio leaves out 1."""
SchemeVerdict = Literal["baseline", "does_not_pay", "pays", "trade_off"]

COMPARED_RATES = ("uplink_mean_mbps", "uplink_p5_mbps", "downlink_mean_mbps", "downlink_p5_mbps")
"""The rates that a verdict compares with the baseline's, and whose intervals end a study."""


class GainWithout(Output):
    """The `gain` with one kind of cross link silent. It is null wherever `gain` is."""

    self_interference: Estimate | None
    """No base station hears a cell of its own site."""
    bs_to_bs: Estimate | None
    """No base station hears one at another site."""
    node_to_node: Estimate | None
    """No user hears another user."""


class SchemeFigures(Output):
    """What users get under one scheme. A rate is that of a user who has its cell to itself."""

    name: str
    """The pattern, with the number of its sites if it is not at all of them."""
    pattern: str
    site_ids: list[str] | None
    """The sites that run `pattern`; null if all do."""
    otherwise: str | None
    """The pattern at the other sites; null if there is only one."""
    uplink_mean_mbps: Estimate
    uplink_p5_mbps: Estimate
    """The worst 5% of users get less than this."""
    uplink_p50_mbps: Estimate
    uplink_p95_mbps: Estimate
    downlink_mean_mbps: Estimate
    downlink_p5_mbps: Estimate
    downlink_p50_mbps: Estimate
    downlink_p95_mbps: Estimate
    gain: Estimate | None
    """The time that static TDD would need to carry the same mean rates: above 1, no TDD split can
    match the scheme. It is null if static TDD carries nothing in one direction."""
    edge_gain: Estimate | None
    """The same for the 5th percentiles."""
    gain_without: GainWithout
    attenuation_needed_db: float | None = None
    """The `si_attenuation_db`, at every site, at which self-interference costs 5% of the mean
    uplink rate. It is null for a scheme with no `X` or `B` slot, and if none is enough."""
    longest_uplink_wait_slots: int | None
    """The most slots in a row in which a cell cannot receive; null if some cell never can."""
    uplink_percentiles_mbps: list[float]
    """The uplink rate at the percentiles 0 to 100 of users."""
    downlink_percentiles_mbps: list[float]
    """The same for the downlink."""


class OutOfCoverage(Output):
    """Shares of users who get under 0.15 bit/s/Hz even when every slot goes their way."""

    uplink_share: float
    downlink_share: float
    share: float
    """In either direction."""


class SchemeFindings(NamedTuple):
    """One scheme's figures, and how they compare."""

    figures: SchemeFigures
    standings: Mapping[str, Standing]
    """Each of `COMPARED_RATES` against the baseline's, and `gain` and `edge_gain` against 1."""

    def verdict(self, *, is_baseline: bool) -> SchemeVerdict:
        """The first that holds."""
        if is_baseline:
            return "baseline"
        if "above" not in (self.standings["gain"], self.standings["edge_gain"]):
            return "does_not_pay"
        loses = any(self.standings[name] == "below" for name in COMPARED_RATES)
        return "pays" if self.standings["gain"] == "above" and not loses else "trade_off"


class Findings(NamedTuple):
    """All that the users drawn so far show."""

    schemes: list[SchemeFindings]
    """The baseline is first."""
    out_of_coverage: OutOfCoverage
    users: int
