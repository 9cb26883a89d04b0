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

    Args:
        scenario: A `Scenario`, or a mapping of its fields. By default, the paper's.
        axes: Up to three axes, as in `sweep`, that span at most 1,000 points.
        engine: `"fast"` integrates the fading out. `"channel"` draws it, as an independent check.
        seed: The same seed gives the same result. By default, one is drawn and reported.
        trials: How many trials to run at each point, in place of `half_width` and `max_trials`.
        half_width: Stop once every 95% interval is within this of its estimate, as a probability.
            By default, 0.001. A rate must be within this share of the peak rate.
        max_trials: Give up on `half_width` after this many trials at a point. By default, 10⁸.
        combiner: `"pzf"` for partial zero forcing, or `"mmse"`, which needs the channel engine.
        sinr_percentiles: The percentiles of each hop's SINR to report, each between 0 and 100.
            The SINRs are in dB. They need the channel engine.
        si_histogram: Whether to report a histogram of the self-interference power, as a linear
            ratio. It needs the channel engine.
        rates: Whether to report each hop's mean rate in bit/s/Hz, and in Mbit/s if the scenario
            has a bandwidth.
        progress: Whether to show a bar on standard error.

    Returns:
        A `Simulation` with the seed and one of `points` for each scenario. Each point has the
        success probability of the uplink, the downlink and both, with 95% intervals.

    Example:
        >>> import fdcell
        >>> (point,) = fdcell.simulate(seed=1, half_width=0.001).points
        >>> print(f"uplink {point.uplink.estimate:.2f}, downlink {point.downlink.estimate:.2f}")
        uplink 0.42, downlink 0.87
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
