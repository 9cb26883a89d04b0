"""The routes that answer at once."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, TypeVar

from fastapi import APIRouter, Request, Response

from fdcell import (
    Bounds,
    Receivers,
    SelfInterference,
    Solution,
    SuccessProbability,
    Sweep,
    Throughput,
)
from fdcell.analysis.closed_forms import BoundsRequest
from fdcell.analysis.success import SuccessProbabilityRequest
from fdcell.planning.leakage import SelfInterferenceRequest
from fdcell.planning.ranking import ReceiversRequest
from fdcell.planning.solving import SolveRequest
from fdcell.planning.sweeps import SweepRequest
from fdcell.planning.throughput import ThroughputRequest
from fdcell.questions import Question
from fdcell_service import problems
from fdcell_service.examples import body_with_examples
from fdcell_service.guard import GuardedRoute
from fdcell_service.helper import answer_json
from fdcell_service.tables import CSV_RESPONSE, Table, WantsCsv, to_table

router = APIRouter(
    prefix="/v1",
    tags=["analysis"],
    route_class=GuardedRoute,
    responses=problems.documented(
        problems.UnauthorizedError,
        problems.TooLargeError,
        problems.WrongMediaTypeError,
        problems.InvalidError,
        problems.BusyError,
        problems.UnavailableError,
    ),
)

_Result = TypeVar("_Result")


def _sweep_table(question: SweepRequest) -> Table:
    answer = question.answer()
    return to_table(answer.rows, answer.notes)


async def _within_limits(
    request: Request, question: Question, work: Callable[[], _Result]
) -> _Result:
    cost_s, limit_s = question.cost_s(), request.app.state.settings.max_request_cost_s
    if cost_s > limit_s:
        pointer, mend = "/scenario", "Use fewer antennas"
        if isinstance(question, SweepRequest):
            pointer = "/axes"
            mend = (
                f"Cut the points in axes to about {limit_s / cost_s:.2%} of their number, or use "
                "fewer metrics or antennas"
            )
        raise problems.InvalidError.at(
            pointer,
            f"This needs about {cost_s:,.3g} s of work; the limit is {limit_s:g} s. {mend}.",
        )
    result: _Result = await request.app.state.compute.run(work, cost_s)
    return result


async def _answer(request: Request, question: Question) -> Response:
    body = await _within_limits(request, question, partial(answer_json, question))
    return Response(body, media_type="application/json")


@router.post("/success-probability", response_model=SuccessProbability)
async def success_probability(
    request: Request,
    body: Annotated[
        SuccessProbabilityRequest, body_with_examples("success-probability")
    ] = SuccessProbabilityRequest(),
) -> Response:
    """How often each hop succeeds: the exact value for the model, beside the paper's."""
    return await _answer(request, body)


@router.post("/bounds", response_model=Bounds)
async def bounds(
    request: Request,
    body: Annotated[BoundsRequest, body_with_examples("bounds")] = BoundsRequest(),
) -> Response:
    """The paper's closed-form bounds: Corollaries 1 and 3, and Proposition 1."""
    return await _answer(request, body)


@router.post("/throughput", response_model=Throughput)
async def throughput(
    request: Request,
    body: Annotated[ThroughputRequest, body_with_examples("throughput")] = ThroughputRequest(),
) -> Response:
    """Whether full duplex pays: its gain over half duplex on the same antennas."""
    return await _answer(request, body)


@router.post("/self-interference", response_model=SelfInterference)
async def self_interference(
    request: Request,
    body: Annotated[
        SelfInterferenceRequest, body_with_examples("self-interference")
    ] = SelfInterferenceRequest(),
) -> Response:
    """The law of the self-interference power: exact, and Lemma 1's gamma fit."""
    return await _answer(request, body)


@router.post("/receivers", response_model=Receivers)
async def receivers(
    request: Request,
    body: Annotated[ReceiversRequest, body_with_examples("receivers")] = ReceiversRequest(),
) -> Response:
    """What to spend the antennas on: every valid receiver, best first.

    The scenario's own nulling settings are ignored. Merge an option's `settings` into it.
    """
    return await _answer(request, body)


@router.post("/solve", response_model=Solution)
async def solve(
    request: Request, body: Annotated[SolveRequest, body_with_examples("solve")]
) -> Response:
    """The values of one field at which a metric is at least a target.

    How much cancellation is needed, how dense can the network be, how few antennas will do.
    """
    return await _answer(request, body)


@router.post("/sweeps", response_model=Sweep, responses=CSV_RESPONSE)
async def sweep(
    request: Request,
    body: Annotated[SweepRequest, body_with_examples("sweeps")],
    wants_csv: WantsCsv,
) -> Response:
    """Metrics over a grid of up to three axes, as JSON or CSV."""
    if wants_csv:
        return (await _within_limits(request, body, partial(_sweep_table, body))).response("sweep")
    return await _answer(request, body)
