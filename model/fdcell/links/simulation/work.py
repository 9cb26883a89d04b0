"""A simulation as `Work`. Sizes are trials, and everything is stored as JSON."""

from collections.abc import Iterable

from pydantic import TypeAdapter

from fdcell.links.simulation.budget import within_budget
from fdcell.links.simulation.plan import ENGINE_VERSION, Plan
from fdcell.links.simulation.request import SimulationRequest
from fdcell.links.simulation.results import SimulatedPoint
from fdcell.links.simulation.statistics.tally import Tally
from fdcell.results.answers import Output
from fdcell.results.estimates import Estimate
from fdcell.work import Merged, Order, Work, fingerprint


class PointSoFar(Output):
    """The estimates of one point, from the trials finished so far. Rates are as in its result."""

    index: int
    """The point's position in the result."""
    trials: int
    uplink: Estimate
    downlink: Estimate
    end_to_end: Estimate
    uplink_rate_bps_per_hz: Estimate | None = None
    downlink_rate_bps_per_hz: Estimate | None = None
    uplink_rate_mbps: Estimate | None = None
    downlink_rate_mbps: Estimate | None = None


_POINTS = TypeAdapter(list[SimulatedPoint])
_POINTS_SO_FAR = TypeAdapter(list[PointSoFar])


def points_so_far(estimates: Iterable[bytes]) -> list[PointSoFar]:
    """The points in some runs' estimates, in the result's order."""
    points = [point for run in estimates for point in _POINTS_SO_FAR.validate_json(run)]
    return sorted(points, key=lambda point: point.index)


class SimulationWork(Work):
    """The runs of a `Plan`."""

    kind, version = "simulation", ENGINE_VERSION

    @classmethod
    def order(cls, request: SimulationRequest, budget_s: float) -> Order:
        """With the seed and limits resolved. Raises `OverBudgetError`."""
        resolved = within_budget(request, budget_s)
        stored = resolved.model_dump_json().encode()
        return Order(cls.kind, stored, fingerprint(request), resolved.seed or 0)

    def __init__(self, request: bytes) -> None:
        self._plan = Plan(SimulationRequest.model_validate_json(request))
        self.run_count = self._plan.run_count

    def needs(self, run: int, number: int, expected_size: int | None) -> bool:
        planned = self._plan.run(run)
        return planned.chunk(number).start < (expected_size or planned.min_trials)

    def compute(self, run: int, number: int) -> bytes:
        return self._plan.run(run).compute(number).model_dump_json().encode()

    def merge(self, run: int, so_far: bytes | None, chunk: bytes) -> Merged:
        planned, new = self._plan.run(run), Tally.model_validate_json(chunk)
        tally = new if so_far is None else Tally.model_validate_json(so_far).plus(new)
        points = planned.engine.points(tally)
        expected = planned.expected_trials(points)
        estimates = [
            PointSoFar.model_validate({"index": position, **dict(point)})
            for position, point in zip(self._plan.positions(run), points, strict=True)
        ]
        is_finished = tally.trials == expected
        return Merged(
            _POINTS.dump_json(points) if is_finished else tally.model_dump_json().encode(),
            size=tally.trials,
            expected_size=expected,
            estimates=_POINTS_SO_FAR.dump_json(estimates),
            new_trials=new.trials,
        )

    def result(self, runs: Iterable[bytes]) -> bytes:
        return self._plan.result(map(_POINTS.validate_json, runs)).model_dump_json().encode()
