"""Refusing work that is too costly, with what to do instead."""

from typing import NamedTuple

from fastapi import Request

from fdcell.links.questions.sweep import SweepRequest
from fdcell.results.answers import Question
from fdcell.site_lists.request import SitesRequest
from fdcell_service.http import problems
from fdcell_service.jobs.own_job import path_prefix


class _Advice(NamedTuple):
    pointer: str
    mend: str
    """`share` is the part of the work that would fit."""
    job_route: str | None = None


_FEWER_ANTENNAS = _Advice("/scenario", "Use fewer antennas.")
_ADVICE: dict[type[Question], _Advice] = {
    SweepRequest: _Advice(
        "/axes",
        "Cut the points in axes to about {share:.2%} of their number, or use fewer metrics or "
        "antennas.",
        "/v1/sweeps/jobs",
    ),
    SitesRequest: _Advice(
        "/sites",
        "Send fewer sites, use fewer antennas, or run the command `fdcell sites`, which has no "
        "limit.",
        "/v1/sites/jobs",
    ),
}


def _seconds(time_s: float) -> str:
    return f"{time_s:,.0f} s" if time_s >= 100 else f"{time_s:.3g} s"


def check_direct_cost(request: Request, question: type[Question], cost_s: float) -> None:
    """Refuse what is too costly to answer at once, pointing to a job if that would take it."""
    settings, advice = request.app.state.settings, _ADVICE.get(question, _FEWER_ANTENNAS)
    limit_s, job_limit_s = settings.max_request_cost_s, settings.max_job_cost_s
    if cost_s <= limit_s:
        return
    mend = advice.mend.format(share=limit_s / cost_s)
    code: problems.ErrorCode = "too_costly"
    if advice.job_route:
        route = f"POST {path_prefix(request)}{advice.job_route}"
        if cost_s <= job_limit_s:
            mend += f" Or run it whole as a job: send the same body to {route}."
        else:
            code = "too_costly_for_a_job"
            mend += (
                f" A job ({route}) has a limit of {job_limit_s:,g} s, so it needs less work too."
            )
    raise problems.InvalidError.at(
        advice.pointer,
        f"This needs about {_seconds(cost_s)} of work; the limit is {limit_s:,g} s. {mend}",
        code=code,
    )


def check_job_cost(request: Request, question: type[Question], cost_s: float) -> None:
    """Refuse what is too costly even for a job."""
    limit_s, advice = request.app.state.settings.max_job_cost_s, _ADVICE[question]
    if cost_s > limit_s:
        raise problems.InvalidError.at(
            advice.pointer,
            f"This job needs about {_seconds(cost_s)} of work; the limit is {limit_s:,g} s. "
            + advice.mend.format(share=limit_s / cost_s),
            code="too_costly_for_a_job",
        )
