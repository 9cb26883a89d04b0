"""Which scheme to choose, and what the others would do instead."""

from collections.abc import Sequence
from typing import NamedTuple

from fdcell.networks.answers.wording.comparison import Compared, largest, subjects, with_figures
from fdcell.networks.answers.wording.phrases import apart, listed
from fdcell.networks.answers.wording.scheme_words import (
    is_shown_not_to_pay,
    is_static_tdd,
    rates_clause,
    starvation,
)


class Choice(NamedTuple):
    """Advice as a clause, and the schemes besides the baseline that it names."""

    clause: str
    named: Sequence[Compared] = ()


def _leader(schemes: Sequence[Compared], gain_name: str) -> Compared:
    """The first with the highest estimate. The intervals may not set it apart."""

    def estimate(scheme: Compared) -> float:
        gain = getattr(scheme.figures, gain_name)
        return gain.estimate if gain else 0.0

    return max(schemes, key=estimate)


def _rank(chosen: Compared, paying: Sequence[Compared]) -> tuple[str, list[Compared]]:
    """How a scheme's gain stands among those that pay, and the schemes that it is tied with."""
    gain, rivals = chosen.figures.gain, [each for each in paying if each is not chosen]
    if gain is None or not paying:
        return "", []
    tied = [r for r in rivals if r.figures.gain and r.figures.gain.ci_high >= gain.ci_low]
    shown = apart(gain.estimate, 1)
    if tied:
        overlap = listed([each.label for each in tied])
        return f", which pays with a gain of {shown}, too near that of {overlap} to rank", tied
    if rivals:
        return f", which has the highest gain ({shown}) of the schemes that pay", []
    return f", which pays with a gain of {shown}", []


def _plain_choice(better: Sequence[Compared], baseline: Compared) -> Choice:
    """Among schemes that raise a rate and cut none."""
    paying = [each for each in better if each.verdict == "pays"]
    for_the_edge = [each for each in better if each.verdict == "trade_off"]
    if for_the_edge and not paying:
        chosen = _leader(for_the_edge, "edge_gain")
    else:
        chosen = _leader(paying or better, "gain")
    rank, tied = _rank(chosen, paying)
    if len(chosen.rises) == len(chosen.changes):
        means = [change for change in chosen.rises if change.is_mean]
        effect = f"{with_figures(means)}, and the worst 5% gain both ways too"
    else:
        effect = f"{with_figures(chosen.rises)}, and cuts no mean or worst-5% rate measurably"
    clause = f"choose {chosen.label}{rank}: against {baseline.label} it raises {effect}"
    return Choice(clause, [chosen, *tied])


def _rescue(rescuers: Sequence[Compared], baseline: Compared) -> Choice:
    """Among schemes that give what the baseline all but lacks."""
    most = max(len(each.rescued) for each in rescuers)
    chosen = _leader([each for each in rescuers if len(each.rescued) == most], "gain")
    lacking = max(chosen.rescued, key=lambda change: change.is_mean)
    whom = "users" if lacking.is_mean else "the worst 5%"
    amount = "next to no" if lacking.before.estimate else "no"
    return Choice(
        f"{baseline.label} gives {whom} {amount} {lacking.direction}, so if they need one, choose "
        f"{chosen.label}: it raises {with_figures([lacking])}, but cuts "
        f"{with_figures([largest(chosen.falls)])}",
        [chosen],
    )


def _trades(trading: Sequence[Compared], baseline: Compared) -> Choice:
    """The trade-off with the highest gain, and the one with the highest edge gain."""
    offered: dict[str, Compared] = {}
    for name in ("edge_gain", "gain"):
        if gaining := [each for each in trading if each.findings.standings[name] == "above"]:
            leader = _leader(gaining, name)
            offered[leader.label] = leader
    offers = [
        f"{each.label} raises {with_figures([largest(each.rises)])} but cuts "
        f"{with_figures([largest(each.falls)])}"
        for each in offered.values()
    ]
    trade = "this trade" if len(offers) == 1 else "one of these trades"
    clause = f"keep {baseline.label} unless {trade} suits your traffic: {', and '.join(offers)}"
    return Choice(clause, list(offered.values()))


def choose(baseline: Compared, others: Sequence[Compared]) -> Choice:
    """A scheme that starves a rate is never advised, whatever its gain."""
    if not others:
        return Choice(
            f"{baseline.label} gives users {rates_clause(baseline.figures)}, and the study has no "
            "other scheme to compare it with"
        )
    helpful = [each for each in others if each.rises and not each.starved]
    if better := [each for each in helpful if not each.falls]:
        return _plain_choice(better, baseline)
    if rescuers := [each for each in helpful if each.rescued]:
        return _rescue(rescuers, baseline)
    if trading := [each for each in helpful if each.verdict == "trade_off"]:
        return _trades(trading, baseline)
    if is_shown_not_to_pay(baseline) and not is_static_tdd(baseline.figures):
        return Choice(
            f"choose the static TDD split that suits your traffic, since {baseline.label} does not "
            "beat static TDD"
        )
    return Choice(f"keep {baseline.label}, which gives users {rates_clause(baseline.figures)}")


def _standing(scheme: Compared) -> tuple[str, str]:
    """What a scheme that was not advised does, said of one scheme and of several."""
    if left := starvation(scheme):
        worst = max(scheme.starved, key=lambda change: change.is_mean)
        rest = f"{left} (down {worst.span})"
        if scheme.findings.standings["gain"] == "above":
            rest += " despite a gain above 1"
        return f"leaves {rest}", f"leave {rest}"
    if not scheme.rises and not scheme.falls:
        return "makes no measurable difference", "make no measurable difference"
    if not scheme.rises:
        return f"only cuts {subjects(scheme.falls)}", f"only cut {subjects(scheme.falls)}"
    if scheme.verdict == "pays":
        return "also pays", "also pay"
    if not scheme.falls:
        return f"also raises {subjects(scheme.rises)}", f"also raise {subjects(scheme.rises)}"
    trade = f"{subjects(scheme.falls)} for {subjects(scheme.rises)}"
    if scheme.verdict == "does_not_pay":
        beating = "beating" if is_shown_not_to_pay(scheme) else "measurably beating"
        trade += f" without {beating} static TDD"
    return f"trades {trade}", f"trade {trade}"


def others_clause(others: Sequence[Compared], choice: Choice) -> str | None:
    """The schemes that `choice` does not name, with those that do the same taken together."""
    named = {each.label for each in choice.named}
    labels: dict[tuple[str, str], list[str]] = {}
    for scheme in others:
        if scheme.label not in named:
            labels.setdefault(_standing(scheme), []).append(scheme.label)
    clauses = [f"{listed(same)} {verbs[len(same) > 1]}" for verbs, same in labels.items()]
    return "; ".join(clauses) or None
