"""Fitting a simulation into a limit on its work."""

from fdcell.links.linear import is_unshadowed_power_law
from fdcell.links.simulation.plan import Plan
from fdcell.links.simulation.request import SimulationRequest
from fdcell.work import OverBudgetError

_POWER_LAW_POINT_S, _OTHER_LAW_POINT_S = 6e-4, 5e-3
"""Planning one point, on one 2 GHz core. Too low a figure lets planning hold up other requests.
To refit them, time `within_budget` on a large grid under each kind of law."""


def planning_cost_s(request: SimulationRequest) -> float:
    """Roughly how long `within_budget` takes."""
    grid = request.grid
    law_varies = grid.arrays({"propagation", "shadowing_db"})
    is_quick = is_unshadowed_power_law(request.scenario) and not law_varies
    return grid.size * (_POWER_LAW_POINT_S if is_quick else _OTHER_LAW_POINT_S)


def within_budget(request: SimulationRequest, budget_s: float) -> SimulationRequest:
    """The resolved request, with `max_trials` lowered so that its work fits in `budget_s`.

    Raises `OverBudgetError` if it cannot fit.
    """
    plan = Plan(request)
    round_s = sum(plan.run(index).engine.trial_cost_s for index in range(plan.run_count))
    affordable, request = int(budget_s / round_s), plan.request
    needed = plan.run(0).min_trials
    if needed > affordable:
        field, mend = (
            ("trials", "Lower trials") if request.trials else ("half_width", "Widen half_width")
        )
        raise OverBudgetError(
            field,
            f"This job needs at least {needed * round_s:,.0f} s of work; the limit is "
            f"{budget_s:,.0f} s, or {affordable:,} trials a point. {mend}, or use fewer points or "
            "antennas.",
        )
    if request.max_trials is not None and request.max_trials > affordable:
        return request.model_copy(update={"max_trials": affordable})
    return request
