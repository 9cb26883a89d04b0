"""The routes that answer at once."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, TypeVar

from fastapi import APIRouter, Request, Response

from fdcell import (
    Bounds,
    PathLoss,
    Receivers,
    SelfInterference,
    Solution,
    SuccessProbability,
    Sweep,
    Throughput,
    Verdict,
)
from fdcell.links.paper.bounds import BoundsRequest
from fdcell.links.questions.path_loss import PathLossRequest
from fdcell.links.questions.receivers import ReceiversRequest
from fdcell.links.questions.self_interference import SelfInterferenceRequest
from fdcell.links.questions.solve import SolveRequest
from fdcell.links.questions.success import SuccessProbabilityRequest
from fdcell.links.questions.sweep import SweepRequest
from fdcell.links.questions.throughput import ThroughputRequest
from fdcell.links.questions.verdict import VerdictRequest
from fdcell.results.answers import Question
from fdcell.results.csv_text import DecimalMark
from fdcell_service.compute.helper import answer_json
from fdcell_service.examples.requests import body_with_examples
from fdcell_service.http import problems
from fdcell_service.http.downloads import (
    CSV_RESPONSE,
    VARIES_BY_ACCEPT,
    CsvDecimal,
    Download,
    WantsCsv,
    rows_download,
)
from fdcell_service.http.guard import GuardedRoute
from fdcell_service.routes.costs import check_direct_cost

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


def _download(question: SweepRequest | PathLossRequest, decimal: DecimalMark) -> Download:
    return rows_download(question.answer(), decimal)


async def _within_limits(
    request: Request, question: Question, work: Callable[[], _Result]
) -> _Result:
    cost_s = question.cost_s()
    check_direct_cost(request, type(question), cost_s)
    result: _Result = await request.app.state.compute.run(work, cost_s)
    return result


async def _answer(
    request: Request, question: Question, headers: dict[str, str] | None = None
) -> Response:
    body = await _within_limits(request, question, partial(answer_json, question))
    return Response(body, headers=headers, media_type="application/json")


@router.post("/verdict", response_model=Verdict)
async def verdict(
    request: Request,
    body: Annotated[VerdictRequest, body_with_examples("verdict")] = VerdictRequest(),
) -> Response:
    """Whether full duplex pays in mean rate, what limits each hop, and the attenuation needed."""
    return await _answer(request, body)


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
    """The paper's gain over half duplex, at one threshold.

    It assumes that a link sends at the one rate log₂(1 + θ) or not at all, and credits the
    downlink with the uplink's success. To learn whether full duplex pays, use the mean rates of
    `/v1/verdict`.
    """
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
    """What to spend the antennas on: every valid receiver, best first by success or by rate.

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
    decimal: CsvDecimal,
) -> Response:
    """Metrics over a grid of up to three axes, as JSON or CSV."""
    if wants_csv:
        download = await _within_limits(request, body, partial(_download, body, decimal))
        return download.response("sweep")
    return await _answer(request, body, VARIES_BY_ACCEPT)


@router.post("/path-loss", response_model=PathLoss, responses=CSV_RESPONSE)
async def path_loss(
    request: Request,
    wants_csv: WantsCsv,
    decimal: CsvDecimal,
    body: Annotated[PathLossRequest, body_with_examples("path-loss")] = PathLossRequest(),
) -> Response:
    """Each kind of link's loss, chance of line of sight and shadowing, as JSON or CSV."""
    if wants_csv:
        download = await _within_limits(request, body, partial(_download, body, decimal))
        return download.response("path-loss")
    return await _answer(request, body, VARIES_BY_ACCEPT)
