"""A study's findings with their verdicts and summaries."""

from fdcell.networks.answers.figures import Findings
from fdcell.networks.answers.results import SchemeResult
from fdcell.networks.answers.wording.choice import choose, others_clause
from fdcell.networks.answers.wording.comparison import compare
from fdcell.networks.answers.wording.conditions import (
    NOTABLE_UNCOVERED_SHARE,
    coverage_phrase,
    load_phrase,
    load_ranges,
    users_phrase,
)
from fdcell.networks.answers.wording.phrases import percent, sentence
from fdcell.networks.answers.wording.scheme_words import scheme_summary
from fdcell.networks.request import StudyRequest


def scheme_results(findings: Findings, request: StudyRequest) -> list[SchemeResult]:
    """Each scheme's figures, with its verdict and who gains and loses."""
    schemes = compare(findings, request)
    return [
        SchemeResult(
            **dict(each.figures), verdict=each.verdict, summary=scheme_summary(each, schemes[0])
        )
        for each in schemes
    ]


def study_summary(findings: Findings, request: StudyRequest) -> str:
    """Two or three sentences: what to choose, what the others do, and what that holds for.

    If most users are out of coverage, that comes first, since it matters more than the scheme.
    """
    baseline, *others = compare(findings, request)
    choice, loads = choose(baseline, others), load_ranges(request)
    advice = choice.clause
    if not any(load.high for load in loads):
        advice = f"on an idle network, {advice}"
    clauses = [advice, *filter(None, [others_clause(others, choice)])]
    conditions = f"this holds for {users_phrase(request)}, at {load_phrase(loads)}"
    if others:
        conditions = f"the baseline is {baseline.label}, and {conditions}"
    coverage = findings.out_of_coverage
    uncovered = f"{percent(coverage.share)} of users are {coverage_phrase(coverage)}"
    if coverage.share > 0.5:
        clauses = [f"{uncovered}, so mend that before the duplex scheme", "; ".join(clauses)]
    elif coverage.share >= NOTABLE_UNCOVERED_SHARE:
        conditions += f"; {uncovered}"
    return " ".join(map(sentence, [*clauses, conditions]))
