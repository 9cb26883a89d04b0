"""The result of a search for upgrades, in words."""

from collections.abc import Sequence

from fdcell.inputs.radio import HOPS
from fdcell.networks.answers.results import Network
from fdcell.networks.answers.wording.conditions import load_phrase, load_ranges, users_phrase
from fdcell.networks.answers.wording.phrases import apart, as_given, rounded
from fdcell.networks.upgrades.request import UpgradesRequest
from fdcell.networks.upgrades.results import UpgradeStep
from fdcell.results.display.report import counted
from fdcell.results.estimates import Estimate


def _effect(ratio: Estimate) -> str:
    if ratio.ci_low <= 1 <= ratio.ci_high:
        return "changes the score by too little to tell from no change"
    change = rounded(100 * abs(ratio.estimate - 1), 2)
    if ratio.estimate < 1:
        return f"looked best in the search, but on new draws it lowers the score by {change}%"
    reach = rounded(100 * (ratio.ci_high - ratio.estimate), 1)
    return f"raises the score by {change}% (± {reach})"


def _rate_changes(network: Network) -> str:
    changes = []
    for hop in HOPS:
        before, after = (getattr(s, f"{hop}_mean_mbps").estimate for s in network.schemes[:2])
        change = f"goes from {apart(before, after)} to {apart(after, before)}"
        if abs(after - before) <= before / 1000:
            change = f"stays at about {rounded(before)}"
        changes.append(f"mean {hop} {change} Mbit/s")
    return f"Over all users, the {', and the '.join(changes)}."


def upgrades_summary(
    request: UpgradesRequest, steps: Sequence[UpgradeStep], network: Network
) -> str:
    """What to upgrade and what that gains; what the score is, and what it holds for."""
    candidates, change = len(request.candidates()), f"from {request.otherwise} to {request.pattern}"
    noun = "candidate site" if request.candidate_ids else "site"
    if not request.budget:
        sentences = ["The budget is 0, so no site is upgraded."]
    elif not steps:
        sentences = [
            f"The search found no upgrade {change} within the budget that raises the score."
        ]
    else:
        which = f"{len(steps):,} of the {counted(candidates, noun)}"
        if len(steps) == candidates:
            which = {1: f"the one {noun}", 2: f"both {noun}s"}.get(
                candidates, f"all {counted(candidates, noun)}"
            )
        sentences = [f"Upgrading {which} {change} {_effect(steps[-1].score_ratio)}."]
        if len(steps) < min(request.budget, candidates):
            sentences.append(
                f"The budget allows {request.budget:,}, but no further site was found to help."
            )
        sentences.append(_rate_changes(network))
        if network.schemes[1].verdict == "does_not_pay":
            sentences.append(
                "Even so, this is not shown to beat the best static TDD split at every site, so "
                "try another such split first."
            )
    return " ".join(
        [
            *sentences,
            "The score is a geometric mean of users' rates, which favours the worst served, with a "
            f"weight of {as_given(request.uplink_weight)} on the uplink.",
            f"This holds for {users_phrase(request)}, at {load_phrase(load_ranges(request))}.",
        ]
    )
