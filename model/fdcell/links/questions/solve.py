"""The values of one scenario field at which a metric meets a target."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationError, WithJsonSchema, model_validator
from typing_extensions import TypeAliasType

from fdcell.inputs.axes import Axis, Grid
from fdcell.inputs.base import Number, one_of, reject_again
from fdcell.inputs.scenario import (
    NUMERIC_RANGES,
    PAPER_SCENARIO,
    RECEIVERS,
    ScenarioLike,
    least_node_height_m,
)
from fdcell.links.cost import hop_sizes
from fdcell.links.linear import is_unshadowed_power_law
from fdcell.links.metrics.definitions import METRICS, MetricName, metrics_cost_s, needs_curves
from fdcell.links.notes import DENSITY_UNIT
from fdcell.links.questions.sweep import evaluate_grid
from fdcell.numerics.crossings import SampledFunction
from fdcell.results.answers import Answer, Note, Output, Question
from fdcell.results.display.report import Report, Table, number
from fdcell.results.notes import distinct

_SCAN_POINTS = 65
"""Each point of the first scan costs an evaluation. With fewer, a narrow peak or dip can hide."""
_WHOLE_SCAN_POINTS = 24
"""The same for a whole-number field, whose points share no work and so cost more."""
_WIDEST_FULL_SCAN = 32
"""A whole-number range up to this wide is tried at every value, for little more than a scan."""
_NEAREST_SHARE = 1e-12
"""A scan in ratios from 0 starts at this share of its range. Less spreads its points thinner."""
_LEAST_LOG_SCALE_END = 1e-200
"""A range that ends below this is scanned in equal steps, since its ratios could underflow."""
_END_MARGIN = 1e-9
"""A scan point within this share of the range from its upper end would only repeat that end."""
_REFINING_POINTS = 40
"""The usual number of evaluations after the scan. It enters only the estimate of cost."""
_POINT_OVERHEAD_S = 4e-4
"""What a point costs beyond its metric. To refit it, time a solve for a closed-form bound."""
_LOG_SCALE_ORIGIN = {
    "density_per_km2": 0.0,
    "uplink_distance_m": 0.0,
    "downlink_distance_m": 0.0,
    "si_k_factor": 0.0,
    "carrier_ghz": 0.0,
    "bandwidth_mhz": 0.0,
    "pathloss_exponent": 2.0,
}
"""Fields scanned in equal ratios of their distance from this origin."""
_LOWEST_EXPONENT = 2.0001
"""Interference is infinite at 2. Starting nearer spends scan points where nothing succeeds."""
_LEAST_TIME_SHARE = 1e-3
"""Neither hop may have no time at all, so a search over the split leaves each this much."""
_SERIES_ROUNDING, _CURVE_ROUNDING = 1e-9, 1e-7
"""How far values may wander where a metric is level, by each way of computing it."""
_ACCURACY = 1e-7
"""A value within this share of the best is as good. With less, rounding would move `best`."""
_CURVE_ACCURACY = 1e-8
"""However small a value from a curve is, it is known no better than this."""

NumericFieldName = TypeAliasType(
    "NumericFieldName",
    Annotated[
        str,
        AfterValidator(one_of(NUMERIC_RANGES, "numeric field")),
        WithJsonSchema({"type": "string", "enum": list(NUMERIC_RANGES)}),
    ],
)


class CurvePoint(Output):
    """A value of the varied field, and the metric there."""

    value: int | float
    metric_value: float


class Crossing(CurvePoint):
    """Where the metric meets the target. For a whole-number field, the value that just meets it."""

    direction: Literal["rising", "falling"]
    """`rising` if the target is met from this value up, `falling` if up to it."""


class Interval(Output):
    """Values of the varied field, both ends included."""

    low: int | float
    high: int | float


class Solution(Answer):
    """Where metric ≥ target. Both lists are in ascending order, and may be empty."""

    vary: str
    metric: str
    target: float
    searched: Interval
    """The range of the field that was searched."""
    crossings: list[Crossing]
    """Where the metric passes the target. A tie, to 1 part in 10¹¹, meets the target. If the
    metric levels off at the target, the crossing is where it comes within rounding error of it,
    to four significant digits."""
    intervals: list[Interval]
    """Where the metric is at least the target."""
    best: CurvePoint | None
    """The highest the metric gets: how near it comes, if the target is never met.
    `metric_value` is that highest value. `value` is the least that reaches it to 1 part in 10⁷,
    rounded up to four significant digits on a plateau. At a distinct peak, it is the peak's top.
    For rates, SINRs, shadowing and 3GPP laws, a value within 10⁻⁸ reaches it too."""

    def _report(self) -> Report:
        def span(interval: Interval) -> str:
            low, high = number(interval.low, 6), number(interval.high, 6)
            return f"at {low}" if low == high else f"from {low} to {high}"

        goal, vary = f"{self.metric} >= {number(self.target, 12)}", self.vary
        answer = f"No {vary} {span(self.searched)} gives {goal}."
        points = [(each.direction, each) for each in self.crossings]
        parts: list[Table | str] = []
        if rows := [
            {"point": name, vary: number(point.value, 6), self.metric: point.metric_value}
            for name, point in [*points, ("best", self.best)]
            if point
        ]:
            parts.append(Table(rows))
        if self.intervals:
            answer = f"{goal} for {vary} {', and '.join(map(span, self.intervals))}."
            parts.append(f"The search was {span(self.searched)}.")
        return self._report_of(answer, *parts, varied={vary})


class SolveRequest(Question):
    """Asks for the values of one field at which a metric is at least a target."""

    vary: NumericFieldName
    """The numeric scenario field to vary."""
    metric: MetricName
    """The quantity to compare with the target."""
    target: Number
    """The value that the metric should reach or exceed."""
    between: Annotated[list[Number], Field(min_length=2, max_length=2)] | None = None
    """The two ends of the search, in the field's unit. By default, its whole range."""

    @model_validator(mode="after")
    def _range_is_valid(self) -> Self:
        self._range()
        return self

    def _valid_range(self) -> tuple[float, float]:
        """The field's range, less the values that the law or the nulls rule out."""
        low, high, _ = NUMERIC_RANGES[self.vary]
        if self.vary == "node_height_m":
            low = least_node_height_m(self.scenario.propagation)
        elif self.vary == "half_duplex_downlink_share":
            low, high = _LEAST_TIME_SHARE, 1 - _LEAST_TIME_SHARE
        for receiver in RECEIVERS:
            antennas, own, nearest = (getattr(self.scenario, name) for name in receiver)
            if self.vary == receiver.antennas:
                low = own + nearest + 1
            elif self.vary == receiver.cancel_nearest:
                high = min(high, antennas - own - 1)
        return (_LOWEST_EXPONENT if self.vary == "pathloss_exponent" else low), high

    def _range(self) -> tuple[float, float]:
        if self.between is None:
            return self._valid_range()
        for position, end in enumerate(self.between):
            try:
                self.scenario.replace(**{self.vary: end})
            except ValidationError as invalid:
                reject_again(("between", position), invalid.errors()[0])
        return min(self.between), max(self.between)

    def _scan(self) -> list[float]:
        low, high = self._range()
        if NUMERIC_RANGES[self.vary].whole:
            if high - low <= _WIDEST_FULL_SCAN:
                return list(range(int(low), int(high) + 1))
            points = np.geomspace(low, high, _WHOLE_SCAN_POINTS).round()
        elif self.vary in _LOG_SCALE_ORIGIN and high > _LEAST_LOG_SCALE_END:
            origin = _LOG_SCALE_ORIGIN[self.vary]
            nearest = (low - origin) or (high - origin) * _NEAREST_SHARE
            points = origin + np.geomspace(nearest, high - origin, _SCAN_POINTS)
        else:
            points = np.linspace(low, high, _SCAN_POINTS)
        if self.vary.endswith("distance_m"):  # the downlink dips sharply where the two are equal
            distances_m = [self.scenario.uplink_distance_m, self.scenario.downlink_distance_m]
            points = np.append(points, distances_m)
        margin = _END_MARGIN * (high - low)
        return [low, high, *(p for p in points.tolist() if low < p < high - margin)]

    def cost_s(self) -> float:
        scan = self._scan()
        sizes = hop_sizes(self.scenario, **{self.vary: np.array(scan)})
        each_s = _POINT_OVERHEAD_S + float(np.mean(metrics_cost_s([self.metric], sizes)))
        return each_s * (len(scan) + _REFINING_POINTS)

    def answer(self) -> Solution:
        notes: list[Note] = []

        def evaluate(points: list[float]) -> list[float]:
            grid = Grid(self.scenario, [Axis(field=self.vary, values=points)])
            values, grid_notes = evaluate_grid(grid, [self.metric])
            notes.extend(grid_notes)
            return list(values[self.metric].tolist())

        whole = NUMERIC_RANGES[self.vary].whole
        number = int if whole else float
        by_series = is_unshadowed_power_law(self.scenario) and self.vary != "shadowing_db"
        by_series = by_series and not needs_curves(self.metric)
        rounding = _SERIES_ROUNDING if by_series else _CURVE_ROUNDING
        curve = SampledFunction(evaluate, whole=whole, rounding=rounding, absolute=not by_series)
        scan = self._scan()
        curve.sample(scan)
        is_level = curve.is_level_with(self.target)
        curve.refine_extremes()
        intervals, crossings = curve.intervals(self.target)
        defined = [y for y in curve.samples.values() if not math.isnan(y)]
        has_gaps = len(defined) < len(curve.samples)
        scanned_notes = notes[:] if has_gaps else []
        best = None
        if defined:
            highest = max(defined)
            accuracy = max(_ACCURACY * abs(highest), 0 if by_series else _CURVE_ACCURACY)
            least = curve.first_reaching(highest - accuracy, scan)
            best = CurvePoint(value=number(least), metric_value=highest)

        # Notes are for the values that the answer names, not for every value that was tried.
        notes.clear()
        evaluate([x for x, _ in crossings] or [min(scan) if best is None else best.value])
        notes += scanned_notes
        if self.vary == "density_per_km2":  # the search tries densities that the user never gave
            notes[:] = [note for note in notes if note != DENSITY_UNIT]
        if is_level:
            message = (
                f"Over part of the range, {self.metric} can't be told from {self.target:g}: the "
                "difference is rounding error. Whether and where it is met there is not exact. "
                "Choose a target that it clearly passes."
            )
            notes.insert(0, Note(code="target_within_rounding", message=message))
        low, high = self._range()
        return Solution(
            scenario=self.scenario,
            notes=distinct([*self._outcome(intervals, crossings, best), *notes]),
            vary=self.vary,
            metric=self.metric,
            target=self.target,
            searched=Interval(low=number(low), high=number(high)),
            crossings=[
                Crossing(
                    value=number(x),
                    metric_value=curve.at(x),
                    direction="rising" if rising else "falling",
                )
                for x, rising in crossings
            ],
            intervals=[Interval(low=number(a), high=number(b)) for a, b in intervals],
            best=best,
        )

    def _outcome(
        self, intervals: Sequence[object], crossings: Sequence[object], best: CurvePoint | None
    ) -> list[Note]:
        if best is None:
            message = f"{self.metric} has no value anywhere in the range searched."
            return [Note(code="metric_undefined", message=message)]
        if not intervals:
            message = (
                f"{self.metric} never reaches {self.target:g}. The nearest it gets is "
                f"{best.metric_value:.6g}, at {self.vary} = {best.value:.6g}."
            )
            if METRICS[self.metric].unit == "probability" and self.target > 1:
                message += " It is a probability: give 0.95 for 95%."
            return [Note(code="target_not_reached", message=message)]
        if not crossings:
            message = f"{self.metric} is at least {self.target:g} wherever it has a value."
            return [Note(code="target_always_met", message=message)]
        return []


def solve(
    scenario: ScenarioLike = PAPER_SCENARIO,
    *,
    vary: str,
    metric: str,
    target: float,
    between: Sequence[float] | None = None,
) -> Solution:
    """Find every value of the field `vary` at which `metric` is at least `target`.

    Args:
        scenario: The network, as a `Scenario` or a dict of its fields. By default, the paper's.
        vary: The name of a numeric scenario field, such as `si_attenuation_db`.
        metric: The name of a metric, such as `uplink_success` or `rate_gain`.
        target: The value to reach, in the metric's unit. A probability is from 0 to 1.
        between: The two ends of the search, in the field's unit. By default, its whole range.

    Returns:
        The `intervals` in which the target is met and the `crossings` at their ends, in the
        field's unit. `best` is the highest that the metric gets, and the least value that gives it.

    Example:
        >>> import fdcell
        >>> solution = fdcell.solve(
        ...     vary="si_attenuation_db", metric="min_throughput_gain", target=1
        ... )
        >>> [(round(each.value, 1), each.direction) for each in solution.crossings]
        [(46.2, 'rising')]
    """
    return SolveRequest.model_validate(
        {"scenario": scenario, "vary": vary, "metric": metric, "target": target, "between": between}
    ).answer()
