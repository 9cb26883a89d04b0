"""What a simulation reports."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from fdcell.inputs.radio import HOPS
from fdcell.inputs.scenario import Scenario
from fdcell.links.metrics.definitions import METRICS
from fdcell.results.answers import Answer, Output
from fdcell.results.display.report import Report, Row, Table, counted
from fdcell.results.display.shown import Tabular
from fdcell.results.display.style import Quantity
from fdcell.results.estimates import Estimate, with_interval

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

EngineName = Literal["fast", "channel"]
Combiner = Literal["pzf", "mmse"]

_SUCCESSES = (*HOPS, "end_to_end")
_RATES = [f"{hop}_rate_{unit}" for unit in ("bps_per_hz", "mbps") for hop in HOPS]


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
        """Draw the success probabilities and any rates, with their 95% intervals as error bars.

        Args:
            x: The scenario field along the horizontal axis, in its own unit. By default, the
                numeric one with the most values. Any other axis gives a curve for each value.

        Returns:
            A plotly `Figure`, laid out as that of `Sweep.plot`.

        Example:
            >>> import fdcell
            >>> axis = fdcell.Axis(field="threshold_db", values=[-10, 0, 10])
            >>> figure = fdcell.simulate(axes=[axis], seed=1, trials=1000).plot()
            >>> [curve.name for curve in figure.data]
            ['uplink', 'downlink', 'end_to_end']
        """
        from fdcell.results.display.charts import draw_curves  # noqa: PLC0415 (plotly is slow)

        quantities = {
            name: METRICS[name].quantity
            if name in METRICS
            else Quantity(f"Success probability, {name}", "probability")
            for name in self._estimated
        }
        return draw_curves(self._rows(), quantities, x, "Simulated, with 95% intervals")

    @property
    def _estimated(self) -> list[str]:
        """The fields that hold an `Estimate` at some point."""
        return [
            *_SUCCESSES,
            *(rate for rate in _RATES if any(getattr(p, rate) for p in self.points)),
        ]

    def _rows(self) -> Sequence[Row]:
        names, rows = self._estimated, []
        for point in self.points:
            row = {name: getattr(point.scenario, name) for name in self.axis_fields}
            row["trials"] = point.trials
            for name in names:
                estimate = getattr(point, name) or dict.fromkeys(Estimate.model_fields)
                row |= {f"{name}_{part}": value for part, value in dict(estimate).items()}
            for each in point.sinr_percentiles or []:
                row[f"uplink_sinr_p{each.percent:.15g}_db"] = each.uplink_db
                row[f"downlink_sinr_p{each.percent:.15g}_db"] = each.downlink_db
            rows.append(row)
        return rows

    def _report(self) -> Report:
        fields, points, names = self.axis_fields, self.points, self._estimated
        method = (
            f"{counted(sum(point.trials for point in points), 'trial')}, with "
            f"engine={self.engine!r}, combiner={self.combiner!r} and seed={self.seed}."
        )
        percentiles = [name for name in self._rows()[0] if "_sinr_" in name]
        if fields:
            answer = f"Simulated success at {counted(len(points), 'point')}, with 95% intervals."
            rows = [
                {**row, **{name: with_interval(getattr(point, name)) for name in names}}
                for row, point in zip(self._rows(), points, strict=True)
            ]
            table = Table(rows, [*fields, *names, *percentiles])
            return self._report_of(answer, table, method, varied=fields)
        (point,) = points
        up, down, both = (with_interval(getattr(point, name)) for name in _SUCCESSES)
        answer = f"Simulated success (95% intervals): uplink {up}, downlink {down}, both {both}."
        tables = [Table([{"of": name, **dict(getattr(point, name))} for name in names])]
        if point.sinr_percentiles:
            tables.append(Table([dict(each) for each in point.sinr_percentiles]))
        return self._report_of(answer, *tables, method)
