"""A simulation as a fixed sequence of chunks, so that its result does not depend on who runs them.

Points that share their draws form a *run*. A run's chunks, their random numbers and the rule
that stops it depend only on the request. Tallies are added in chunk order, and the run ends at
the first chunk that satisfies the rule; any chunks computed beyond it are discarded.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fdcell.links.notes import IMPERFECT_ESTIMATE, scenario_notes
from fdcell.links.simulation.engines.channel import ChannelEngine
from fdcell.links.simulation.engines.fast import FastEngine
from fdcell.links.simulation.request import SimulationRequest
from fdcell.links.simulation.results import Combiner, SimulatedPoint, Simulation
from fdcell.links.simulation.statistics.tally import Tally
from fdcell.numerics.sobol import direction_numbers
from fdcell.results.answers import Note
from fdcell.results.notes import distinct

ENGINE_VERSION = 1
"""Raise this whenever the same request would give different chunks or tallies."""

_CHUNK_S = 0.4
"""The time that a full chunk aims for. Longer chunks cost less to schedule, but overshoot the
stopping rule further and make other jobs wait. `scripts/benchmark simulation jobs` shows both."""
_LEAST_WIDTH_TRIALS = 4
"""Even with no failure seen, an interval reaches about this number over the trials. It follows
from the engines' intervals; a larger one would run trials that the stopping rule does not need."""

# These trade cells against bias. The mean error in `scripts/benchmark coverage` checks them.
_BIAS_SHARE = 1 / 20
"""The window may bias an estimate by this share of its half-width."""
_WIDEST_PLANNED_HALF_WIDTH = 1e-3
"""A wider interval gets the window of this one, so that a rough run is no more biased."""
_NARROWEST_HALF_WIDTH = {"fast": (3, -0.9), "channel": (0.2, -0.5)}
"""The factor and power in factor · trialsᵖᵒʷᵉʳ, the narrowest half-width that an engine usually
gives. To refit them, draw a line under half-widths against trials, on logarithmic axes."""

_DRAWN_ESTIMATE = Note(
    code="imperfect_estimate_drawn",
    message="The channel engine nulls a noisy estimate of the self-interference channel. Its "
    "uplink can exceed the exact route's, which takes Corollary 6's worst case.",
)
_MMSE = Note(
    code="mmse_combiner",
    message="The MMSE combiner weighs all interferers by itself, so it does at least as well as "
    "the exact route's zero forcing. The nulling settings only steer the downlink beam and switch "
    "on si_estimation_error_db.",
)


def _window_limited(combiner: Combiner) -> Note:
    mend = ", or use fewer antennas with the MMSE combiner" if combiner == "mmse" else ""
    return Note(
        code="window_limited",
        message="This scenario needs more cells than a trial can hold, so its bias may not be "
        f"small against the interval. Ask for a wider interval{mend}.",
    )


def warm_up() -> None:
    """Do the one-off work that would otherwise slow a process's first chunk."""
    direction_numbers()


@dataclass(frozen=True)
class Run:
    """The trials of one point, or of points that share their draws."""

    engine: FastEngine | ChannelEngine
    seed: np.random.SeedSequence
    max_trials: int
    half_width: float | None

    @property
    def min_trials(self) -> int:
        """No run ends sooner: even with no failure seen, the interval is about 4/trials wide."""
        if self.half_width is None:
            return self.max_trials
        return min(math.ceil(_LEAST_WIDTH_TRIALS / self.half_width), self.max_trials)

    def chunk(self, index: int) -> range:
        """The trials of one chunk; empty past the last.

        Sizes are powers of two. They double the total each time until they take about `_CHUNK_S`.
        """
        smallest = self.engine.min_chunk_trials
        largest = max(1 << max(int(math.log2(_CHUNK_S / self.engine.trial_cost_s)), 0), smallest)
        first = min(max(2 << (self.min_trials - 1).bit_length(), smallest), largest)
        doublings = (largest // first).bit_length()

        def start(chunk: int) -> int:
            if chunk > doublings:
                return largest * (chunk - doublings + 1)
            return first << chunk - 1 if chunk else 0

        return range(min(start(index), self.max_trials), min(start(index + 1), self.max_trials))

    def compute(self, index: int) -> Tally:
        """The tally of one chunk's trials, which is the same in whichever process runs it."""
        return self.engine.run(self.seed, self.chunk(index))

    def expected_trials(self, points: Sequence[SimulatedPoint]) -> int:
        """How many trials the run will need, judging by its estimates so far.

        It equals the trials already done exactly when the run is finished.
        """
        if self.half_width is None:
            return self.max_trials
        done, excess = points[0].trials, max(p.half_width for p in points) / self.half_width
        if excess <= 1:
            return done
        return min(int(done * excess**self.engine.convergence_power) + 1, self.max_trials)


class Plan:
    """The runs of one request."""

    def __init__(self, request: SimulationRequest) -> None:
        self.request = request = request.resolved()
        self._grid = grid = request.grid
        shared = [
            i
            for i, axis in enumerate(grid.axes)
            if request.engine == "channel" and axis.fields == ["threshold_db"]
        ]
        positions = np.arange(grid.size).reshape(grid.shape)
        self._positions = np.moveaxis(positions, shared, [-1] * len(shared)).reshape(
            -1, math.prod(grid.shape[i] for i in shared)
        )
        self._runs: dict[int, Run] = {}

    @property
    def run_count(self) -> int:
        """One run for each point, or for each group of points that share their draws."""
        return len(self._positions)

    def positions(self, run: int) -> list[int]:
        """Where a run's points stand in the result."""
        return list(self._positions[run].tolist())

    def run(self, index: int) -> Run:
        """One run. Each has random numbers of its own."""
        if index not in self._runs:
            request = self.request
            self._runs[index] = Run(
                engine=self._engine(index),
                seed=np.random.SeedSequence(request.seed, spawn_key=(index,)),
                max_trials=self._max_trials,
                half_width=request.half_width,
            )
        return self._runs[index]

    @property
    def _max_trials(self) -> int:
        return self.request.trials or self.request.max_trials or 0

    def _engine(self, index: int) -> FastEngine | ChannelEngine:
        request, grid = self.request, self._grid
        scenarios = [
            grid.scenario_at([int(i) for i in np.unravel_index(position, grid.shape)])
            for position in self.positions(index)
        ]
        # With a fixed number of trials, take the narrowest interval that they usually give.
        factor, power = _NARROWEST_HALF_WIDTH[request.engine]
        narrowest = factor * self._max_trials**power
        bias = _BIAS_SHARE * min(request.half_width or narrowest, _WIDEST_PLANNED_HALF_WIDTH)
        if request.engine == "fast":
            return FastEngine(scenarios[0], bias=bias, rates=request.rates)
        return ChannelEngine(
            scenarios,
            bias=bias,
            combiner=request.combiner,
            sinr_percentiles=request.sinr_percentiles,
            si_histogram=request.si_histogram,
            rates=request.rates,
        )

    def result(self, points_by_run: Iterable[Sequence[SimulatedPoint]]) -> Simulation:
        """The finished runs' points, in the grid's order, with their notes."""
        request = self.request
        in_run_order = list(itertools.chain.from_iterable(points_by_run))
        points = [in_run_order[i] for i in np.argsort(self._positions, axis=None)]
        notes = [note for point in points for note in scenario_notes(point.scenario)]
        if request.engine == "channel":
            notes = [_DRAWN_ESTIMATE if note == IMPERFECT_ESTIMATE else note for note in notes]
        if request.combiner == "mmse":
            notes.append(_MMSE)
        if any(self.run(i).engine.window.bias_exceeded for i in range(self.run_count)):
            notes.append(_window_limited(request.combiner))
        reached = max(point.half_width for point in points)
        if request.half_width and reached > request.half_width:
            message = (
                f"The half-width reached is {reached:.3g}, not {request.half_width:g}: the run "
                f"stopped at its limit of {self._max_trials:,} trials a point."
            )
            notes.insert(0, Note(code="half_width_not_reached", message=message))
        return Simulation(
            scenario=request.scenario,
            notes=distinct(notes),
            seed=request.seed or 0,
            engine=request.engine,
            combiner=request.combiner,
            axis_fields=[name for axis in self._grid.axes for name in axis.fields],
            points=points,
        )
