"""Fitting a study into a limit on its work, or saying what to give up."""

from collections.abc import Iterable
from typing import NamedTuple

from fdcell.networks.runs.study import Study
from fdcell.work import OverBudgetError

_LONGEST_CHUNK_S = 100.0
"""A worker takes a chunk for hung after three times this."""


class Cost(NamedTuple):
    """Some of a job's work, with the field that asks for it and how to ask for less."""

    field: str
    mend: str
    once_s: float = 0.0
    round_s: float = 0.0
    """For each round of the study's users."""
    longest_chunk_s: float = 0.0


def affordable_rounds(study: Study, further: Iterable[Cost], budget_s: float) -> int:
    """The most rounds that fit, beside `further` work. Raises `OverBudgetError` if too few do."""
    own = Cost(
        "scenario",
        "Use fewer antennas, sites or schemes, or widen half_width",
        round_s=study.round_cost_s,
    )
    costs = [own, *further]
    once_s, round_s = sum(cost.once_s for cost in costs), sum(cost.round_s for cost in costs)
    if (least_s := once_s + study.fewest_rounds * round_s) > budget_s:
        shares_s = {cost.field: 0.0 for cost in costs}
        for cost in costs:
            shares_s[cost.field] += cost.once_s + study.fewest_rounds * cost.round_s
        dearest = (
            own if shares_s[own.field] > budget_s else max(costs, key=lambda c: shares_s[c.field])
        )
        raise OverBudgetError(
            dearest.field,
            f"This job needs at least {least_s:,.0f} s of work; the limit is {budget_s:,.0f} s. "
            f"{dearest.mend}.",
        )
    slowest = max(costs, key=lambda cost: cost.longest_chunk_s)
    if slowest.longest_chunk_s > _LONGEST_CHUNK_S and budget_s < float("inf"):
        raise OverBudgetError(
            slowest.field,
            f"One step of this job needs {slowest.longest_chunk_s:,.0f} s of work; the limit is "
            f"{_LONGEST_CHUNK_S:g} s. {slowest.mend}.",
        )
    return int(min(study.most_rounds, (budget_s - once_s) / round_s))
