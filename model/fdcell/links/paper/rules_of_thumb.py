"""Corollaries 5, 7 and 8: the paper's rules for where to put a single null."""

import math

from scipy.special import betainc, betaincc, expit

from fdcell.links.linear import M2_PER_KM2, Linear, Link
from fdcell.links.power_law.hops import Downlink
from fdcell.links.rician import RicianLaw
from fdcell.results.answers import Output

_TIE = 1e-9
"""Sides that agree to this share are equal. With much less, rounding error would decide a rule."""


class Rule(Output):
    """One of the paper's inequalities, for this scenario."""

    claim: str
    """What the paper concludes when the inequality holds."""
    left: float | None
    relation: str
    """`>=` or `<=`, between left and right."""
    right: float | None
    holds: bool | None
    """Null where the inequality is not defined. It holds if its sides agree to 1 part in 10⁹."""
    applies: bool
    """Whether the scenario has the antennas and the layout that the rule assumes."""


class DensityRule(Rule):
    """Corollary 8: R ≤ Δ/√λ, in metres. It needs R̃ = R̂; right is null at density 0."""

    max_density_per_km2: float | None
    """The density up to which it holds."""


def _at_most(smaller: float, larger: float) -> bool:
    return smaller <= larger or math.isclose(smaller, larger, rel_tol=_TIE)


def _nearest_bs_side(linear: Linear, link: Link) -> float:
    """₂F₁(1, δ; 1 + δ; −y) with y = (2·reach·√λ)^−α, as an incomplete beta function."""
    law = link.power_law
    delta = law.delta
    closeness = 2 * link.reach_m["bs"] * math.sqrt(linear.density_per_m2.item())
    if closeness == 0:
        return 0.0
    log_y = law.log_gain(math.log(closeness))
    share = (
        betaincc(1 - delta, delta, expit(-log_y))
        if log_y > 0
        else betainc(delta, 1 - delta, expit(log_y))
    )
    return float(law.lone_node_area(closeness) / math.pi * share)


def _against_nearest_bs(what: str, log_loss: float, right: float, antennas: int) -> Rule:
    left = 4 / math.pi * log_loss
    return Rule(
        claim=f"Nulling the {what} beats nulling the nearest base station.",
        left=left,
        relation=">=",
        right=right,
        holds=_at_most(right, left),
        applies=antennas > 1,
    )


def corollary_5(linear: Linear) -> Rule:
    """(4a/π)·ln(1 + sbρ̂) ≥ ₂F₁(1, δ; 1 + δ; −ρ̃/(θρ̂(2R̃√λ)^α))."""
    variance = RicianLaw.of(linear.scenario).variance
    return _against_nearest_bs(
        "self-interference",
        math.log1p(linear.si_burden.item() * variance) / variance,
        _nearest_bs_side(linear, linear.uplink),
        linear.scenario.bs_rx_antennas,
    )


def corollary_7(linear: Linear) -> Rule:
    """(4/π)·ln(1 + θ(ρ̃/ρ̂)(R̃/R̂ + 1)^−α) ≥ ₂F₁(1, δ; 1 + δ; −1/(θ(2R̂√λ)^α)).

    This follows the paper's proof. Its printed form drops θ on the left and has a stray power
    ratio on the right.
    """
    return _against_nearest_bs(
        "cell's own uplink node",
        math.log1p(Downlink(linear).opposite_uplink_node().burden.item()),
        _nearest_bs_side(linear, linear.downlink),
        linear.scenario.downlink_rx_antennas,
    )


def corollary_8(linear: Linear) -> DensityRule:
    """R ≤ Δ/√λ, which is δλΥmin ≤ x²/(1 + x) for the inter-node burden x."""
    scenario = linear.scenario
    claim = "Nulling the cell's own uplink node beats combining both antennas."
    radius_m = scenario.downlink_distance_m
    if scenario.uplink_distance_m != radius_m:
        return DensityRule(
            claim=claim,
            left=None,
            relation="<=",
            right=None,
            holds=None,
            applies=False,
            max_density_per_km2=None,
        )
    side, law = Downlink(linear), linear.downlink.power_law
    burden = side.opposite_uplink_node().burden.item()
    upsilon_min_m2 = law.lone_node_area(side.bounding_reach_m("upper"))
    limit_per_m2 = burden**2 / (1 + burden) / (law.delta * upsilon_min_m2)
    density = linear.density_per_m2.item()
    return DensityRule(
        claim=claim,
        left=radius_m,
        relation="<=",
        right=radius_m * math.sqrt(limit_per_m2) / math.sqrt(density) if density else None,
        holds=_at_most(math.sqrt(density), math.sqrt(limit_per_m2)),
        applies=(scenario.downlink_rx_antennas, scenario.bs_tx_antennas) == (2, 1),
        max_density_per_km2=limit_per_m2 * M2_PER_KM2,
    )
