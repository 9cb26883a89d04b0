"""One scheme in words: its verdict, who gains and who loses, and what holds it back."""

from fdcell.inputs.radio import HOPS
from fdcell.networks.answers.figures import SchemeFigures
from fdcell.networks.answers.wording.comparison import Compared, subjects, with_figures
from fdcell.networks.answers.wording.phrases import apart, listed, sentence
from fdcell.networks.radio.slots import PARTS, SLOTS

_NOTABLE_FACTOR = 1.02
"""A cross link is named only if its silence would raise the gain by this factor."""
_CROSS_LINKS = {
    "self_interference": "self-interference",
    "bs_to_bs": "interference between base stations",
    "node_to_node": "interference between users",
}
_GAINS = {"gain": ("gain", "its mean rates"), "edge_gain": ("edge gain", "its worst 5%'s rates")}


def is_static_tdd(figures: SchemeFigures) -> bool:
    """Whether all cells go one and the same way in each slot, on the whole band."""
    ways = {(SLOTS[slot].downlink_parts, SLOTS[slot].uplink_parts) for slot in figures.pattern}
    return figures.otherwise in (None, figures.pattern) and ways <= {(PARTS, ()), ((), PARTS)}


def rates_clause(figures: SchemeFigures) -> str:
    """What follows "gives users": the mean and the 5th percentile each way."""
    clauses = []
    for direction in HOPS:
        mean, worst = (getattr(figures, f"{direction}_{of}_mbps").estimate for of in ("mean", "p5"))
        clauses.append(
            f"a mean {direction} of {apart(mean, worst)} Mbit/s "
            f"({apart(worst, mean)} or less for the worst 5%)"
            if mean
            else f"no {direction}"
        )
    return listed(clauses)


def is_shown_not_to_pay(scheme: Compared) -> bool:
    """Whether it surely does not pay, as against having a gain that is unknown or too near 1."""
    standings = scheme.findings.standings
    return is_static_tdd(scheme.figures) or all(standings[name] == "below" for name in _GAINS)


def _gain_clause(scheme: Compared, name: str) -> str:
    (title, rates), gain = _GAINS[name], getattr(scheme.figures, name)
    standing = scheme.findings.standings[name]
    if gain is None:
        whom = "users" if name == "gain" else "the worst 5%"
        return f"it has no {title}, as static TDD gives {whom} nothing in one direction"
    if standing == "level":
        return f"its {title} cannot be told from 1"
    split = "no" if standing == "above" else "a"
    return f"{split} static TDD split can match {rates} ({title} {apart(gain.estimate, 1)})"


def _gains_clause(scheme: Compared) -> str:
    figures, standings = scheme.figures, scheme.findings.standings
    if is_static_tdd(figures):
        return "it is itself a static TDD split"
    if figures.gain is None and figures.edge_gain is None:
        return _gain_clause(scheme, "gain")
    if figures.gain is None or figures.edge_gain is None:
        return f"{_gain_clause(scheme, 'gain')}, and {_gain_clause(scheme, 'edge_gain')}"
    if standings["gain"] != standings["edge_gain"]:
        first, second = sorted(_GAINS, key=lambda name: standings[name] != "above")
        return f"{_gain_clause(scheme, first)}, but {_gain_clause(scheme, second)}"
    if standings["gain"] == "level":
        return "neither its gain nor its edge gain can be told from 1"
    edge = f"its worst 5%'s (edge gain {apart(figures.edge_gain.estimate, 1)})"
    joint = " or" if standings["gain"] == "above" else ", and one can match"
    return f"{_gain_clause(scheme, 'gain')}{joint} {edge}"


def _changes_clause(scheme: Compared, baseline: Compared) -> str:
    against = f"against the baseline, {baseline.label},"
    rises, falls = scheme.rises, scheme.falls
    if rises and falls:
        return f"{against} it raises {with_figures(rises)}, but cuts {with_figures(falls)}"
    if rises:
        rest = "" if len(rises) == len(scheme.changes) else ", and cuts no rate measurably"
        return f"{against} it raises {with_figures(rises)}{rest}"
    if falls:
        rest = "" if len(falls) == len(scheme.changes) else ", and raises no rate measurably"
        return f"{against} it cuts {with_figures(falls)}{rest}"
    return f"{against} it changes no mean or worst-5% rate measurably"


def starvation(scheme: Compared) -> str | None:
    """Such as "next to no uplink": what the scheme leaves of the rates that it starves."""
    if means := [change for change in scheme.starved if change.is_mean]:
        amount = "next to no" if any(change.after.estimate for change in means) else "no"
        return f"users {amount} {listed([change.direction for change in means], 'or')}"
    if scheme.starved:
        directions = listed([change.direction for change in scheme.starved], "or")
        return f"the worst 5% next to no {directions}"
    return None


def _verdict_clauses(scheme: Compared) -> list[str]:
    """The verdict and its reason. A starved rate comes before any word of the gain."""
    left = starvation(scheme)
    if scheme.verdict == "does_not_pay":
        finding = "does not pay" if is_shown_not_to_pay(scheme) else "is not shown to pay"
        if left:
            return [f"{scheme.label} {finding}, and leaves {left}", _gains_clause(scheme)]
    elif scheme.verdict == "pays":
        finding = "pays" if scheme.rises else "pays, but is not measurably better than the baseline"
    elif left:
        return [f"{scheme.label} is a trade-off that leaves {left}", _gains_clause(scheme)]
    elif scheme.falls:
        finding = f"is a trade-off that slows {subjects(scheme.falls)}"
    else:
        finding = "beats static TDD measurably only for the worst 5%"
    return [f"{scheme.label} {finding}: {_gains_clause(scheme)}"]


def _cause_clauses(figures: SchemeFigures) -> list[str]:
    gain = figures.gain
    silenced = [(name, without) for name, without in figures.gain_without if without]
    if gain is None or not silenced:
        return []
    name, without = max(silenced, key=lambda pair: pair[1].estimate)
    if without.ci_low <= gain.ci_high or without.estimate < _NOTABLE_FACTOR * gain.estimate:
        return []
    raised = apart(without.estimate, gain.estimate, 1)
    return [f"without {_CROSS_LINKS[name]}, its gain would be {raised}"]


def scheme_summary(scheme: Compared, baseline: Compared) -> str:
    """A few sentences that stand on their own."""
    figures = scheme.figures
    if scheme.verdict == "baseline":
        clauses = [f"{scheme.label} is the baseline, and gives users {rates_clause(figures)}"]
        if not is_static_tdd(figures):
            clauses.append(_gains_clause(scheme))
    else:
        clauses = [*_verdict_clauses(scheme), _changes_clause(scheme, baseline)]
    if figures.longest_uplink_wait_slots is None and figures.uplink_mean_mbps.estimate:
        clauses.append("some of its sites have no uplink slot")
    return " ".join(map(sentence, [*clauses, *_cause_clauses(figures)]))
