"""How often each hop succeeds."""

import math

from fdcell.inputs.radio import HOPS, HopName
from fdcell.inputs.scenario import PAPER_SCENARIO, Scenario, ScenarioLike
from fdcell.links.cost import hop_sizes
from fdcell.links.linear import is_papers_model
from fdcell.links.metrics.definitions import Term, metrics_cost_s
from fdcell.links.metrics.evaluator import Evaluator
from fdcell.links.notes import BEYOND_THE_PAPER, PRODUCT_OF_HOPS, scenario_notes
from fdcell.links.paper.bounds import product
from fdcell.results.answers import Answer, Note, Output, Question
from fdcell.results.display.report import Report, Table, number

_NOTABLE_DIFFERENCE = 1e-3
"""The paper's value gets a note from this far off. Less would note gaps that change no design."""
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


def _hop_success(evaluator: Evaluator, hop: HopName) -> HopSuccess:
    success = evaluator.single_success(Term(hop, "exact"))
    paper = evaluator.single_success(Term(hop, "paper"))
    return HopSuccess(
        success=success, outage=1 - success, paper=None if math.isnan(paper) else paper
    )


def _difference_notes(name: HopName, hop: HopSuccess, scenario: Scenario) -> list[Note]:
    if hop.paper is None or abs(hop.paper - hop.success) < _NOTABLE_DIFFERENCE:
        return []
    causes = []
    if name == "uplink" and not scenario.bs_cancel_si:
        causes.append("Lemma 1's gamma fit to the self-interference")
    if scenario.bs_cancel_nearest if name == "uplink" else scenario.downlink_cancel_nearest:
        causes.append("Corollary 4's mean distance to the nulled nodes")
    return [
        Note(
            code=f"{name}_paper_differs",
            message=f"On the {name} the paper gives {hop.paper:.4f} against an exact "
            f"{hop.success:.4f}, because it uses {' and '.join(causes)}. Design on success.",
        )
    ]


def _success_probability(scenario: Scenario) -> SuccessProbability:
    evaluator = Evaluator(scenario, with_notes=False)
    uplink, downlink = (_hop_success(evaluator, hop) for hop in HOPS)
    return SuccessProbability(
        scenario=scenario,
        uplink=uplink,
        downlink=downlink,
        end_to_end=EndToEndSuccess(
            success_at_least=uplink.success * downlink.success,
            paper=product(uplink.paper, downlink.paper),
        ),
        notes=[
            *([] if is_papers_model(scenario) else [BEYOND_THE_PAPER]),
            *_difference_notes("uplink", uplink, scenario),
            *_difference_notes("downlink", downlink, scenario),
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
    """The probability that each hop succeeds, exactly and by the paper's Theorems 1 to 4.

    Args:
        scenario: The network, as a `Scenario` or a dict of its fields. By default, the paper's.
            A hop succeeds when its SINR exceeds the scenario's `threshold_db`.

    Returns:
        For `uplink` and `downlink`, the exact `success`, its `outage` and the `paper`'s value, and
        their products in `end_to_end`. All are probabilities from 0 to 1. The paper's values are
        None with a 3GPP law, shadowing or isolation.

    Example:
        >>> import fdcell
        >>> answer = fdcell.success_probability(fdcell.Scenario(density_per_km2=10))
        >>> round(answer.uplink.success, 3), round(answer.downlink.success, 3)
        (0.891, 0.968)
    """
    return SuccessProbabilityRequest.model_validate({"scenario": scenario}).answer()
