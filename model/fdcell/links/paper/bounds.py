"""The paper's closed-form bounds: Corollaries 1 and 3, and Proposition 1."""

import math
from typing import Any

import mpmath

from fdcell.inputs.radio import HOPS
from fdcell.inputs.scenario import PAPER_SCENARIO, Scenario, ScenarioLike
from fdcell.links.cost import closed_form_cost_s, hop_sizes
from fdcell.links.linear import is_papers_model, to_linear
from fdcell.links.notes import (
    BEYOND_THE_PAPER,
    PRODUCT_OF_HOPS,
    downlink_bound_notes,
    gamma_fit_notes,
    scenario_notes,
    uplink_bound_notes,
)
from fdcell.links.power_law.hops import Downlink, Side, Uplink
from fdcell.links.power_law.sources import Gamma, Hop, Stable
from fdcell.results.answers import Answer, Output, Question
from fdcell.results.display.report import Report, Table
from fdcell.results.notes import distinct

_MAX_FLOAT_ORDER = 16
"""Proposition 1's alternating sum loses one bit for each unit of gain order."""
_EXTENDED = mpmath.MPContext()
_EXTENDED.prec = 340
"""These bits leave more than a float's 53 after the sum of the highest order, 256."""
_EXTENDED_TERM_COST_S = 2e-4
"""The time of one term in extended precision. To refit it, time `bounds` with 256 antennas."""


class HopBounds(Output):
    """Bounds on the paper's success probability of one hop.

    They are null if it nulls nearest nodes, and with a 3GPP law, shadowing or isolation.
    """

    lower: float | None
    """Corollary 1 (uplink) or 3 (downlink), with the most interference."""
    upper: float | None
    """The same corollary with the least interference."""
    alzer_upper: float | None
    """Proposition 1 (Alzer's inequality) on the upper transform."""


class EndToEndBounds(Output):
    """Products of the hops' bounds. They bound the product, not the joint probability."""

    lower: float | None
    upper: float | None


class Bounds(Answer):
    """The paper's closed-form bounds, never clipped."""

    uplink: HopBounds
    downlink: HopBounds
    end_to_end: EndToEndBounds

    def _report(self) -> Report:
        rows = [
            {"hop": hop, **dict.fromkeys(dict(self.uplink)), **dict(getattr(self, hop))}
            for hop in (*HOPS, "end_to_end")
        ]
        answer = f"The paper's bounds on success at {self.scenario.threshold_db:g} dB."
        return self._report_of(answer, Table(rows))


_NO_BOUNDS = HopBounds(lower=None, upper=None, alzer_upper=None)


def _alzer_upper(hop: Hop) -> float:
    """Proposition 1: Σₙ (−1)ⁿ⁻¹·C(N, n)·L(ncs), with c = (N!)^(−1/N)."""
    extended = hop.order > _MAX_FLOAT_ORDER
    arithmetic: Any = _EXTENDED if extended else math
    c = (_EXTENDED.mpf if extended else float)(math.exp(-math.lgamma(hop.order + 1) / hop.order))
    gammas = [(s.shape, s.burden.item()) for s in hop.sources if isinstance(s, Gamma)]
    stables = [(s.weight.item(), s.power) for s in hop.sources if isinstance(s, Stable)]
    total = 0
    for n in range(1, hop.order + 1):
        exponent = sum(shape * arithmetic.log1p(n * c * burden) for shape, burden in gammas) + sum(
            weight * (n * c) ** power for weight, power in stables
        )
        total += (-1) ** (n - 1) * math.comb(hop.order, n) * arithmetic.exp(-exponent)
    return min(max(float(total), 0.0), 1.0)  # only rounding can leave [0, 1]


def _hop_bounds(side: Side) -> HopBounds:
    if not side.has_bounds:
        return _NO_BOUNDS
    upper = side.hop("upper")
    return HopBounds(
        lower=side.hop("lower").success().item(),
        upper=upper.success().item(),
        alzer_upper=_alzer_upper(upper),
    )


def product(first: float | None, second: float | None) -> float | None:
    """Null if either is."""
    return None if first is None or second is None else first * second


def _bounds(scenario: Scenario) -> Bounds:
    if not is_papers_model(scenario):
        return Bounds(
            scenario=scenario,
            uplink=_NO_BOUNDS,
            downlink=_NO_BOUNDS,
            end_to_end=EndToEndBounds(lower=None, upper=None),
            notes=[BEYOND_THE_PAPER],
        )
    linear = to_linear(scenario)
    side = Uplink(linear)
    uplink, downlink = _hop_bounds(side), _hop_bounds(Downlink(linear))
    return Bounds(
        scenario=scenario,
        uplink=uplink,
        downlink=downlink,
        end_to_end=EndToEndBounds(
            lower=product(uplink.lower, downlink.lower),
            upper=product(uplink.upper, downlink.upper),
        ),
        notes=distinct(
            [
                *gamma_fit_notes(side.gamma_fit_error("upper") if side.has_bounds else 0),
                *uplink_bound_notes(linear),
                *downlink_bound_notes(linear),
                *scenario_notes(scenario),
                PRODUCT_OF_HOPS,
            ]
        ),
    )


class BoundsRequest(Question):
    """Asks for the paper's closed-form bounds."""

    def answer(self) -> Bounds:
        return _bounds(self.scenario)

    def cost_s(self) -> float:
        return sum(
            2 * float(closed_form_cost_s(size))
            + _EXTENDED_TERM_COST_S * size.order * (size.order > _MAX_FLOAT_ORDER)
            for size in hop_sizes(self.scenario)
        )


def bounds(scenario: ScenarioLike = PAPER_SCENARIO) -> Bounds:
    """The paper's closed-form bounds on each hop's success probability.

    Args:
        scenario: The network, as a `Scenario` or a dict of its fields. By default, the paper's.

    Returns:
        For `uplink` and `downlink`, a `lower` bound, an `upper` bound and Proposition 1's
        `alzer_upper`, and the hops' products in `end_to_end`. All are probabilities from 0 to 1.
        They are None for a hop that nulls its nearest nodes, and with a 3GPP law, shadowing or
        isolation.

    Example:
        >>> import fdcell
        >>> uplink = fdcell.bounds(fdcell.Scenario(density_per_km2=10)).uplink
        >>> round(uplink.lower, 3), round(uplink.upper, 3)
        (0.887, 0.907)
    """
    return BoundsRequest.model_validate({"scenario": scenario}).answer()
