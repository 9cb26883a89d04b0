"""Evaluating a grid: the order of its points, the batches that share work, and the chunks."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from fdcell.inputs.axes import Grid
from fdcell.inputs.scenario import Scenario
from fdcell.links.cost import HopSize, hop_sizes
from fdcell.links.linear import BATCH_FIELDS, batch_column
from fdcell.links.metrics.definitions import METRICS, metrics_cost_s
from fdcell.links.metrics.evaluator import Evaluator
from fdcell.links.metrics.verdict_rule import hop_rates, judge
from fdcell.numerics.arrays import Array
from fdcell.results.answers import Note
from fdcell.results.columns import Column, Columns
from fdcell.results.notes import distinct

_BATCH_POINTS, _FULL_BATCH_ORDER = 1024, 48
"""Points computed together, up to this gain order. Beyond it they are fewer, to bound memory."""
_SCENARIO_COST_S = 2e-4
"""Making one step's scenario and evaluator. Refit it by sweeping a power for a closed form."""

_CHUNK_S = 1.0
"""Longer chunks lose less time between them, and keep other jobs waiting longer."""
_CHUNK_POINTS = 4 * _BATCH_POINTS
"""This bounds what one chunk stores."""
_MOST_SPLITTING_COST = 1.25
"""A batch is not split so finely that its points take over this many times as long. To check
these three, `scripts/benchmark jobs` prints chunk times beside the time unsplit."""
_FREE_FIELDS = frozenset({"density_per_km2", "noise_dbm"})
"""Further values of these cost next to nothing, unless nearest nodes are nulled."""
_NULLING_BLOCK = 16
"""With such nulls, this many of them outweigh the work that they share."""

VERDICT_COLUMN = "verdict"
_AS_COSTLY_AS_A_VERDICT = "rate_gain"
"""This metric is made of the same four rates that a verdict is judged on."""


def _points_at_once(scenario: Scenario) -> int:
    order = max(scenario.bs_rx_antennas, scenario.bs_tx_antennas)
    return _BATCH_POINTS // math.ceil(math.sqrt(order / _FULL_BATCH_ORDER))


class GridPoints:
    """A grid's points in the order in which they are computed.

    Axes that leave Υ unchanged are batched. Each combination of the others is a *step*: one
    scenario, with all the batched points.
    """

    def __init__(self, grid: Grid, metrics: Sequence[str], *, verdicts: bool = False) -> None:
        self._grid, self._metrics, self._verdicts = grid, metrics, verdicts
        batched = [i for i, axis in enumerate(grid.axes) if BATCH_FIELDS.issuperset(axis.fields)]
        self._free = [i for i in batched if _FREE_FIELDS.issuperset(grid.axes[i].fields)]
        # Thresholds come last, and free axes before them, so that what shares work stays together.
        self._batched = sorted(
            batched, key=lambda i: (grid.axes[i].fields == ["threshold_db"], i in self._free)
        )
        self._thresholds = next((a.length for a in grid.axes if "threshold_db" in a.fields), 1)
        self._stepped = [i for i in range(len(grid.axes)) if i not in batched]
        self._step_size = math.prod(grid.shape[i] for i in batched)

    @cached_property
    def _places(self) -> Any:
        """Each point's place in the grid's own order."""
        places = np.arange(self._grid.size).reshape(self._grid.shape)
        return places.transpose(self._stepped + self._batched).ravel()

    @cached_property
    def _batch(self) -> dict[str, Array]:
        shape = [self._grid.shape[i] for i in self._batched]
        positions = np.indices(shape).reshape(len(shape), self._step_size)
        return {
            name: batch_column(column)[position]
            for i, position in zip(self._batched, positions, strict=True)
            for name, column in self._grid.axes[i].columns.items()
        }

    def compute(self, points: range) -> Columns:
        """The metrics at some consecutive points, NaN where there is no value, and their places."""
        grid, size = self._grid, self._step_size
        values = np.full((len(self._metrics), len(points)), np.nan)
        verdicts = np.full(len(points), None, dtype=object)
        notes: list[Note] = []
        # Batched axes stand at a value that is set, so that notes about their fields are given.
        index = [
            next((j for j, v in enumerate(axis.columns[axis.fields[0]]) if v is not None), 0)
            for axis in grid.axes
        ]
        for first in range(points.start - points.start % size, points.stop, size):
            step = first // size
            for i in reversed(self._stepped):
                step, index[i] = divmod(step, grid.shape[i])
            if grid.invalid[tuple(index)]:
                continue
            scenario = grid.scenario_at(index)
            at_once, end = _points_at_once(scenario), min(first + size, points.stop)
            for start in range(max(first, points.start), end, at_once):
                stop = min(start + at_once, end)
                batch = {k: v[start - first : stop - first] for k, v in self._batch.items()}
                evaluator = Evaluator(scenario, batch)
                part = slice(start - points.start, stop - points.start)
                for row, name in zip(values, self._metrics, strict=True):
                    row[part] = METRICS[name].formula(evaluator)
                if self._verdicts:
                    verdicts[part] = judge(*hop_rates(evaluator))
                notes = distinct(notes + evaluator.notes)
        columns: dict[str, Column] = dict(zip(self._metrics, values, strict=True))
        if self._verdicts:
            columns[VERDICT_COLUMN] = verdicts.tolist()
        return Columns({"place": self._places[points.start : points.stop], **columns}, notes)

    @cached_property
    def _sizes(self) -> tuple[HopSize, HopSize]:
        stepped = {name for i in self._stepped for name in self._grid.axes[i].fields}
        return hop_sizes(self._grid.scenario, **self._grid.arrays(stepped))

    def _batch_cost_s(self, points: int) -> Any:
        """One batch of each step: a number, or an array that broadcasts over the grid."""
        thresholds = min(self._thresholds, points)
        costed = [*self._metrics, _AS_COSTLY_AS_A_VERDICT] if self._verdicts else self._metrics
        return _SCENARIO_COST_S + metrics_cost_s(costed, self._sizes, points, thresholds)

    @cached_property
    def _full_batch(self) -> int:
        """The points in a batch, if a step were shared evenly among as few as memory allows."""
        batches = math.ceil(self._step_size / _points_at_once(self._grid.scenario))
        return math.ceil(self._step_size / batches)

    @cached_property
    def _point_cost_s(self) -> Any:
        return self._batch_cost_s(self._full_batch) / self._full_batch

    def cost_s(self) -> float:
        """Roughly how long all the points take."""
        return float(np.mean(self._point_cost_s) * self._grid.size)

    def _for_each_step(self, values: Any) -> list[Any]:
        shape = [n if i in self._stepped else 1 for i, n in enumerate(self._grid.shape)]
        return list(np.broadcast_to(values, shape).ravel().tolist())

    def _block(self) -> Any:
        """How many consecutive points share nearly all their work, which estimates leave out."""
        uplink, downlink = self._sizes
        free = math.prod(self._grid.shape[i] for i in self._free)
        nulls = uplink.nulled_nearest + downlink.nulled_nearest
        on_one_curve = np.where(uplink.fast_path, 1, self._thresholds) if free > 1 else 1
        return np.where(nulls, min(free, _NULLING_BLOCK), free) * on_one_curve

    def _part_points(self) -> Any:
        """For each step, the points left in a part after halving its batch until it is quick.

        A batch has a fixed cost, which every part pays again. So halving stops when a part takes
        no more than `_CHUNK_S`, or before a point would cost over `_MOST_SPLITTING_COST` times
        what it does in a full batch. All steps try each size together, and stop separately.
        """
        trial = self._full_batch
        part: Any = trial
        is_too_slow = trial * self._point_cost_s > _CHUNK_S
        while trial > 1 and np.any(is_too_slow):
            trial = math.ceil(trial / 2)
            trial_s = self._batch_cost_s(trial)
            is_affordable = trial_s <= _MOST_SPLITTING_COST * trial * self._point_cost_s
            is_halved = is_too_slow & is_affordable
            part = np.where(is_halved, trial, part)
            is_too_slow = is_halved & (trial_s > _CHUNK_S)
        return part

    def _most_points(self) -> Any:
        """For each step, how many of its points one chunk may hold.

        That is as many full batches as fit in a chunk, and at least one. Where a batch is split,
        it is a part, rounded down to whole blocks so that points which share work stay together.
        """
        batch, part, block = self._full_batch, self._part_points(), self._block()
        batches = np.clip(_CHUNK_S // (batch * self._point_cost_s), 1, _CHUNK_POINTS // batch)
        whole_blocks = np.maximum(part // block, 1) * block
        return np.where(part < batch, np.minimum(whole_blocks, batch), batches * batch)

    @cached_property
    def chunks(self) -> list[range]:
        """All the points, as quick steps taken together and parts of slow ones."""
        size, total = self._step_size, self._grid.size
        if total <= _CHUNK_POINTS and self.cost_s() <= _CHUNK_S:
            return [range(total)]
        steps = zip(
            range(0, total, size),
            self._for_each_step(self._point_cost_s),
            self._for_each_step(self._most_points()),
            strict=True,
        )
        starts: list[int] = []
        spent_s = math.inf
        for first, point_s, most in steps:
            spent_s += size * point_s
            if most < size:
                starts += range(first, first + size, int(most))
                spent_s = math.inf
            elif spent_s > _CHUNK_S or first + size - starts[-1] > _CHUNK_POINTS:
                starts.append(first)
                spent_s = size * point_s
        return list(map(range, starts, [*starts[1:], total]))
