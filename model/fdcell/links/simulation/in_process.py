"""Running a simulation here and now, with no workers."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fdcell.inputs.axes import Axis
from fdcell.inputs.scenario import PAPER_SCENARIO, ScenarioLike
from fdcell.links.simulation.plan import Plan
from fdcell.links.simulation.request import SimulationRequest
from fdcell.links.simulation.results import Combiner, EngineName, SimulatedPoint, Simulation
from fdcell.results.display.progress import progress_bar


def _complete(
    plan: Plan, number: int, advance_to: Callable[[float], object]
) -> list[SimulatedPoint]:
    run = plan.run(number)
    tally, index = run.compute(0), 1
    while (expected := run.expected_trials(points := run.engine.points(tally))) > tally.trials:
        advance_to((number + tally.trials / expected) / plan.run_count)
        tally, index = tally.plus(run.compute(index)), index + 1
    advance_to((number + 1) / plan.run_count)
    return points


def simulate(
    scenario: ScenarioLike = PAPER_SCENARIO,
    *,
    axes: Sequence[Axis | Mapping[str, Any]] | None = None,
    engine: EngineName = "fast",
    seed: int | None = None,
    trials: int | None = None,
    half_width: float | None = None,
    max_trials: int | None = None,
    combiner: Combiner = "pzf",
    sinr_percentiles: Sequence[float] | None = None,
    si_histogram: bool = False,
    rates: bool = False,
    progress: bool = False,
) -> Simulation:
    """Run a Monte Carlo simulation in this process, with the same result as the service's job.

    It stops after `trials`, or once every 95% interval is within `half_width` (by default 0.001)
    of its estimate or `max_trials` are spent. `rates` adds each hop's mean rate, to within
    `half_width` times the peak rate. `combiner`, `sinr_percentiles` and `si_histogram` need
    `engine="channel"`. `progress` shows a bar on standard error.
    """
    request = {
        "scenario": scenario,
        "axes": axes,
        "engine": engine,
        "seed": seed,
        "trials": trials,
        "half_width": half_width,
        "max_trials": max_trials,
        "combiner": combiner,
        "sinr_percentiles": sinr_percentiles,
        "si_histogram": si_histogram,
        "rates": rates,
    }
    plan = Plan(SimulationRequest.model_validate(request))
    with progress_bar("simulate", shown=progress) as advance_to:
        return plan.result(_complete(plan, run, advance_to) for run in range(plan.run_count))
