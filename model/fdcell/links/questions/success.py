"""How often each hop succeeds."""

from fdcell.inputs.radio import HOPS
from fdcell.inputs.scenario import PAPER_SCENARIO, Scenario, ScenarioLike
from fdcell.links.cost import hop_sizes
from fdcell.links.linear import is_papers_model, to_linear
from fdcell.links.metrics.definitions import Term, metrics_cost_s
from fdcell.links.metrics.evaluator import Evaluator
from fdcell.links.notes import BEYOND_THE_PAPER, PRODUCT_OF_HOPS, scenario_notes
from fdcell.links.paper.bounds import product
from fdcell.links.power_law.hops import Downlink, Side, Uplink
from fdcell.results.answers import Answer, Note, Output, Question
from fdcell.results.display.report import Report, Table, number

_NOTABLE_DIFFERENCE = 1e-3
_WITH_THE_PAPERS = 1.3
"""The paper's values share most of their work with the exact ones."""


class HopSuccess(Output):
    """The probability that one hop's SINR exceeds the threshold."""

    success: float
    """Exact for the model, to 10⁻⁷."""
    outage: float
    """1 − success."""
    paper: float | None
    """The paper's theorem, with Lemma 1's gamma fit and Corollary 4's mean distance. Null with a
    3GPP law, shadowing or isolation."""


class EndToEndSuccess(Output):
    """Products of the two hops."""

    success_at_least: float
    """The product of the exact values: a lower bound on both hops succeeding."""
    paper: float | None
    """The product of the paper's values."""


class SuccessProbability(Answer):
    """Exact success probabilities beside the paper's."""

    uplink: HopSuccess
    downlink: HopSuccess
    end_to_end: EndToEndSuccess

    def _report(self) -> Report:
        up, down, both = self.uplink, self.downlink, self.end_to_end
        answer = (
            f"Success at {self.scenario.threshold_db:g} dB: uplink {number(up.success)}, downlink "
            f"{number(down.success)}, both at least {number(both.success_at_least)}."
        )
        rows = [{"hop": hop, **dict(getattr(self, hop))} for hop in HOPS]
        return self._report_of(answer, Table(rows))


def _hop_success(side: Side) -> HopSuccess:
    success = side.hop("exact").success().item()
    approximated = isinstance(side, Uplink) or side.link.nulled_nearest
    return HopSuccess(
        success=success,
        outage=1 - success,
        paper=side.hop("paper").success().item() if approximated else success,
    )


def _difference_notes(name: str, hop: HopSuccess, side: Side) -> list[Note]:
    if hop.paper is None or abs(hop.paper - hop.success) < _NOTABLE_DIFFERENCE:
        return []
    causes = []
    if isinstance(side, Uplink) and not side.link.nulls_own:
        causes.append("Lemma 1's gamma fit to the self-interference")
    if side.link.nulled_nearest:
        causes.append("Corollary 4's mean distance to the nulled nodes")
    return [
        Note(
            code=f"{name}_paper_differs",
            message=f"On the {name} the paper gives {hop.paper:.4f} against an exact "
            f"{hop.success:.4f}, because it uses {' and '.join(causes)}. Design on success.",
        )
    ]


def _beyond_the_paper(scenario: Scenario) -> SuccessProbability:
    evaluator = Evaluator(scenario)
    up, down = (evaluator.success(Term(hop, "exact")).item() for hop in HOPS)
    return SuccessProbability(
        scenario=scenario,
        uplink=HopSuccess(success=up, outage=1 - up, paper=None),
        downlink=HopSuccess(success=down, outage=1 - down, paper=None),
        end_to_end=EndToEndSuccess(success_at_least=up * down, paper=None),
        notes=[BEYOND_THE_PAPER, *scenario_notes(scenario), PRODUCT_OF_HOPS],
    )


def _success_probability(scenario: Scenario) -> SuccessProbability:
    if not is_papers_model(scenario):
        return _beyond_the_paper(scenario)
    linear = to_linear(scenario)
    uplink_side, downlink_side = Uplink(linear), Downlink(linear)
    uplink, downlink = _hop_success(uplink_side), _hop_success(downlink_side)
    return SuccessProbability(
        scenario=scenario,
        uplink=uplink,
        downlink=downlink,
        end_to_end=EndToEndSuccess(
            success_at_least=uplink.success * downlink.success,
            paper=product(uplink.paper, downlink.paper),
        ),
        notes=[
            *_difference_notes("uplink", uplink, uplink_side),
            *_difference_notes("downlink", downlink, downlink_side),
            *scenario_notes(scenario),
            PRODUCT_OF_HOPS,
        ],
    )


class SuccessProbabilityRequest(Question):
    """Asks how often each hop succeeds."""

    def answer(self) -> SuccessProbability:
        return _success_probability(self.scenario)

    def cost_s(self) -> float:
        return _WITH_THE_PAPERS * float(
            metrics_cost_s(["end_to_end_success_at_least"], hop_sizes(self.scenario))
        )


def success_probability(scenario: ScenarioLike = PAPER_SCENARIO) -> SuccessProbability:
    """The probability that each hop succeeds, exactly and by the paper's Theorems 1 to 4."""
    return SuccessProbabilityRequest.model_validate({"scenario": scenario}).answer()
