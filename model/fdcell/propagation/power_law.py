"""The paper's law: the gain is r^−α at every distance r, in metres.

A *burden* is a mean received power over the wanted one, times the threshold. A transmitter's
*reach* is the distance at which its burden is 1, so from a distance r its burden is (reach/r)^α.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from fdcell.numerics.arrays import Array
from fdcell.propagation.paths import State

_Value = TypeVar("_Value", float, Array)

_LARGEST_LOG_AREA = 50
"""Keeps an area that no one could use from overflowing."""
_TAIL_GRADING = 3
"""`squared_gain_rule` turns its integrand into u^(this − 1). More is smoother at u = 0, but puts
fewer points near the disc. To refit it, compare the rule's sum with the integral of a power."""


class PowerLaw(NamedTuple):
    """A `Path` with one state. It is the same at every scale, which gives it closed forms."""

    exponent: float
    sigma: float = 0.0

    @property
    def kinks_m(self) -> tuple[float, ...]:
        return ()

    @property
    def steepness(self) -> float:
        return self.exponent

    @property
    def flat_within_m(self) -> float:
        return 0.0

    def states(self, ground_m: Array) -> tuple[State, ...]:
        return (State(np.ones_like(ground_m), self.log_gain(np.log(ground_m)), self.sigma),)

    def log_gain(self, log_distance: _Value) -> _Value:
        """The logarithm of the gain, from that of the distance."""
        return log_distance * -self.exponent

    def loss(self, distance: _Value) -> _Value:
        """r^α. For a distance in units of a reach, it is 1/burden."""
        loss: _Value = distance**self.exponent
        return loss

    def reach(self, burden_at_unit_distance: _Value) -> _Value:
        """The distance at which this burden has fallen to 1."""
        reach: _Value = burden_at_unit_distance ** (1 / self.exponent)
        return reach

    @property
    def delta(self) -> float:
        """δ = 2/α: the area within a transmitter's reach grows as this power of its burden."""
        return 2 / self.exponent

    def lone_node_area(self, reach: _Value) -> _Value:
        """∫ E[burden/(1 + burden)] dx over the plane: (π²δ / sin πδ)·reach²·E[shadowing^δ]."""
        sine = math.sin(math.pi * (self.exponent - 2) / self.exponent)
        shadowing = math.exp((self.delta * self.sigma) ** 2 / 2)
        return math.pi**2 * self.delta / sine * shadowing * reach**2

    @property
    def area_exponent(self) -> float:
        """α/2: the gain falls as this power of the squared distance."""
        return self.exponent / 2

    def burden(self, reach: float, squared_distance: _Value) -> _Value:
        """(reach/r)^α, from r²."""
        burden: _Value = (reach**2 / squared_distance) ** self.area_exponent
        return burden

    def capped_total(self, within_edge: float) -> float:
        """The gain over the whole plane, capped at its value on the edge of a disc.

        `within_edge` is the disc's share of that: its area times the gain on its edge.
        """
        return within_edge * self.exponent / (self.exponent - 2)

    def mean_beyond(self, within_edge: float) -> float:
        """The mean gain over the plane outside a disc, shadowing included; see `capped_total`."""
        return within_edge * 2 / (self.exponent - 2) * math.exp(self.sigma**2 / 2)

    def area_leaving(
        self, remainder: float, *, reach_area: float, power: int, weight: float, log_share: float
    ) -> float:
        """The disc outside which weight·e^log_share·∫ burden^power dx is `remainder`.

        Areas are in any one unit. `reach_area` is the area within the reach.
        """
        decay = power * self.exponent / 2
        log_scale = decay * math.log(reach_area) + math.log(weight / (decay - 1)) + log_share
        return math.exp(min((log_scale - math.log(remainder)) / (decay - 1), _LARGEST_LOG_AREA))

    def squared_gain_rule(self, area: float, uniforms: Array) -> tuple[Array, Array]:
        """Areas beyond `area`, and their weights, for integrating what falls as the gain squared.

        The substitution turns such an integrand into the square of the evenly spread `uniforms`.
        """
        areas = area * uniforms ** (-_TAIL_GRADING / (self.exponent - 1))
        return areas, _TAIL_GRADING / (self.exponent - 1) * areas / uniforms / len(uniforms)
