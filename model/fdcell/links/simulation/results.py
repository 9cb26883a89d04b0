"""What a simulation reports."""

from typing import TYPE_CHECKING, Literal

from fdcell.inputs.scenario import Scenario
from fdcell.results.answers import Answer, Output
from fdcell.results.display import Tabular, curve_chart
from fdcell.results.estimates import Estimate

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

EngineName = Literal["fast", "channel"]
Combiner = Literal["pzf", "mmse"]


class SinrPercentile(Output):
    """The SINR that this percentage of trials falls below; null beyond ±200 dB."""

    percent: float
    uplink_db: float | None
    downlink_db: float | None


class Histogram(Output):
    """The self-interference power |vᴴHw|² before nulling, as in Figure 2."""

    edges: list[float]
    """Bin edges, as linear ratios."""
    density: list[float]
    """Probability density in each bin."""
    share_above: float
    """The share of trials beyond the last edge."""


class SimulatedPoint(Output):
    """Estimates for one scenario."""

    scenario: Scenario
    trials: int
    """The networks drawn."""
    uplink: Estimate
    downlink: Estimate
    end_to_end: Estimate
    """The probability that both hops succeed in the same network."""
    sinr_percentiles: list[SinrPercentile] | None = None
    si_histogram: Histogram | None = None
    uplink_rate_bps_per_hz: Estimate | None = None
    """The uplink's mean rate in full duplex, E[min(log₂(1 + SINR), peak)]; null without `rates`."""
    downlink_rate_bps_per_hz: Estimate | None = None
    """The downlink's mean rate in full duplex; null without `rates`."""
    uplink_rate_mbps: Estimate | None = None
    """The uplink's mean rate in Mbit/s; null without `rates` and `bandwidth_mhz`."""
    downlink_rate_mbps: Estimate | None = None
    """The downlink's mean rate in Mbit/s; null without `rates` and `bandwidth_mhz`."""

    @property
    def half_width(self) -> float:
        """The furthest that any interval reaches from its estimate; a rate's, over the peak."""
        rates = self.uplink_rate_bps_per_hz, self.downlink_rate_bps_per_hz
        scaled = [(each, 1.0) for each in (self.uplink, self.downlink, self.end_to_end)]
        scaled += [(each, self.scenario.peak_bps_per_hz) for each in rates if each]
        return max(
            max(each.ci_high - each.estimate, each.estimate - each.ci_low) / most
            for each, most in scaled
        )


class Simulation(Answer, Tabular):
    """A finished simulation. The same request and seed always give the same one."""

    seed: int
    engine: EngineName
    combiner: Combiner
    axis_fields: list[str]
    """The scenario fields that the axes move."""
    points: list[SimulatedPoint]
    """One for each point of the grid, last axis fastest."""

    def plot(self, x: str | None = None) -> "Figure":
        """The successes and any rates with their intervals, drawn as `Sweep.plot` draws."""
        return curve_chart(self, x)
