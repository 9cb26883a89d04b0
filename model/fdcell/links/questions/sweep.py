"""Metrics over a grid of scenarios."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from fdcell.inputs.axes import MAX_AXES, Axis, FieldValue, Grid
from fdcell.inputs.base import Flag
from fdcell.inputs.scenario import PAPER_SCENARIO, Scenario, ScenarioLike
from fdcell.links.metrics.definitions import METRICS, MetricName
from fdcell.links.metrics.grid_points import VERDICT_COLUMN, GridPoints
from fdcell.numerics.arrays import Array
from fdcell.results.answers import Answer, Note, Question
from fdcell.results.columns import Column, Columns
from fdcell.results.display.progress import each_with_progress
from fdcell.results.display.report import Report, Row, Table, counted
from fdcell.results.display.shown import Tabular
from fdcell.work import Order, SeparateChunks, fingerprint

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

MAX_SWEEP_POINTS = 100_000

_VALUE_COST_S = 1e-6
"""The time to put one value in the rows, on one 2 GHz core. Too low a figure lets a large sweep
hold up other requests. `scripts/benchmark costs` sets the estimate beside the time taken."""


class Sweep(Answer, Tabular):
    """One row for each point of the grid, last axis fastest."""

    rows: list[dict[str, FieldValue]]
    """The axis fields, then the metrics, then `verdict` if it was asked for. A metric is null
    where it has no value."""

    def plot(self, x: str | None = None) -> "Figure":
        """Draw the metrics against one of the fields that the axes move.

        Args:
            x: The scenario field along the horizontal axis, in its own unit. By default, the
                numeric one with the most values. Any other axis gives a curve for each value.

        Returns:
            A plotly `Figure` with a panel for each unit, or for each metric if curves are many.

        Example:
            >>> import fdcell
            >>> axis = fdcell.Axis(field="threshold_db", values=[-10, 0, 10])
            >>> figure = fdcell.sweep(axes=[axis], metrics=["uplink_success"]).plot()
            >>> [(curve.name, curve.x) for curve in figure.data]
            [('uplink_success', (-10.0, 0.0, 10.0))]
        """
        from fdcell.results.display.charts import draw_curves  # noqa: PLC0415 (plotly is slow)

        quantities = {name: METRICS[name].quantity for name in self.rows[0] if name in METRICS}
        rows = [{k: v for k, v in row.items() if k != VERDICT_COLUMN} for row in self.rows]
        return draw_curves(rows, quantities, x)

    def _rows(self) -> Sequence[Row]:
        return self.rows

    def _report(self) -> Report:
        fields = [name for name in self.rows[0] if name not in (*METRICS, VERDICT_COLUMN)]
        answer = f"A sweep of {counted(len(self.rows), 'point')} over {', '.join(fields)}."
        return self._report_of(answer, Table(self.rows), varied=fields)


def sweep_from_columns(table: Columns) -> Sweep:
    """The answer that `SweepRequest.assemble` holds, in this release or an earlier one."""
    scenario = Scenario.model_validate(table.head["scenario"])
    return Sweep.model_construct(scenario=scenario, notes=table.notes, rows=table.rows())


def evaluate_grid(grid: Grid, metrics: Sequence[str]) -> tuple[dict[str, Array], list[Note]]:
    """Each metric as an array of the grid's shape, NaN where it has no value."""
    table = Columns.join([GridPoints(grid, metrics).compute(range(grid.size))], grid.size)
    return {name: np.reshape(c, grid.shape) for name, c in table.columns.items()}, table.notes


class SweepRequest(Question):
    """Asks for metrics over a grid."""

    axes: Annotated[list[Axis], Field(min_length=1, max_length=MAX_AXES)]
    """One to three axes. Their values replace the scenario's."""
    metrics: Annotated[list[MetricName], Field(min_length=1, max_length=len(METRICS))]
    """The metrics to compute."""
    skip_invalid: Flag = False
    """Whether to leave out points with too few antennas for their nulls, or with nodes too low for
    their law, rather than refuse."""
    verdicts: Flag = False
    """Whether to add to each row its `verdict`, which says whether full duplex pays there."""

    @model_validator(mode="after")
    def _every_point_is_valid(self) -> Self:
        Grid(self.scenario, self.axes).validate(MAX_SWEEP_POINTS, skip_invalid=self.skip_invalid)
        return self

    def points(self) -> GridPoints:
        """The grid's points with the metrics asked for, divided into chunks."""
        return GridPoints(Grid(self.scenario, self.axes), self.metrics, verdicts=self.verdicts)

    def cost_s(self) -> float:
        values = Grid(self.scenario, self.axes).size * (len(self.axes) + len(self.metrics))
        return self.points().cost_s() + _VALUE_COST_S * values

    def assemble(self, chunks: Iterable[Columns]) -> Columns:
        """The answer by column, from all chunks."""
        grid = Grid(self.scenario, self.axes)
        computed = Columns.join(list(chunks), grid.size)
        positions = np.indices(grid.shape).reshape(len(self.axes), -1)
        valid = ~grid.invalid.ravel()
        columns: dict[str, Column] = {
            name: np.array(column, dtype=object)[position[valid]].tolist()
            for axis, position in zip(self.axes, positions, strict=True)
            for name, column in axis.columns.items()
        }
        for name, c in computed.columns.items():
            columns[name] = list(compress(c, valid)) if isinstance(c, list) else c[valid]
        return Columns(columns, computed.notes, {"scenario": self.scenario.model_dump()})

    def answer(self, *, progress: bool = False) -> Sweep:
        points = self.points()
        chunks = each_with_progress(points.compute, points.chunks, "sweep", shown=progress)
        return sweep_from_columns(self.assemble(chunks))


class SweepWork(SeparateChunks):
    """The chunks of `SweepRequest.answer`. The result is for `sweep_from_columns`."""

    kind, version = "sweep", 2

    @classmethod
    def order(cls, request: SweepRequest) -> Order:
        """The request, ready to be stored."""
        # A worker of an earlier release refuses a field that it does not know.
        stored = request.model_dump_json(exclude=None if request.verdicts else {"verdicts"})
        return Order(cls.kind, stored.encode(), fingerprint(request))

    def __init__(self, request: bytes) -> None:
        self._request = SweepRequest.model_validate_json(request)
        self._points = self._request.points()
        self.run_count = len(self._points.chunks)

    def compute(self, run: int, number: int) -> bytes:  # noqa: ARG002
        return self._points.compute(self._points.chunks[run]).pack()

    def result(self, runs: Iterable[bytes]) -> bytes:
        return self._request.assemble(map(Columns.unpack, runs)).pack()


def sweep(
    scenario: ScenarioLike = PAPER_SCENARIO,
    *,
    axes: Sequence[Axis | Mapping[str, Any]],
    metrics: Sequence[str],
    skip_invalid: bool = False,
    verdicts: bool = False,
    progress: bool = False,
) -> Sweep:
    """Compute metrics at every combination of the values of up to three axes.

    Args:
        scenario: A `Scenario`, or a mapping of its fields. By default, the paper's.
        axes: One to three of `Axis`, or mappings of its fields, that span at most 100,000 points.
            Their values are in each field's own unit, and replace the scenario's.
        metrics: The names of the metrics to compute, such as `"uplink_success"` or `"rate_gain"`.
        skip_invalid: Whether to leave out points with too few antennas for their nulls, or with
            nodes too low for their law, rather than refuse the sweep.
        verdicts: Whether to end each row with its `verdict`, as `fdcell.verdict` gives it.
        progress: Whether to show a bar on standard error.

    Returns:
        A `Sweep` with one of `rows` for each point, last axis fastest. A row holds the axis fields
        and then the metrics, with None where a metric has no value. Successes are probabilities,
        gains are ratios, and other metrics end their names with their units.

    Example:
        >>> import fdcell
        >>> antennas = fdcell.Axis(field="bs_rx_antennas", values=[1, 2, 4])
        >>> result = fdcell.sweep(axes=[antennas], metrics=["uplink_success"])
        >>> [round(row["uplink_success"], 2) for row in result.rows]
        [0.42, 0.6, 0.73]
    """
    request = {"scenario": scenario, "axes": axes, "metrics": metrics, "skip_invalid": skip_invalid}
    return SweepRequest.model_validate(request | {"verdicts": verdicts}).answer(progress=progress)
