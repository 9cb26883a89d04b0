"""What other cells do to a receiver: the integrals Ψ and Υ of Theorem 1, as series in z.

A cell is two transmitters a fixed distance apart. Distances are measured to one of them, the
*anchor*; the other is its *partner*. G is the anchor's factor in the Laplace transform and Ψ the
partner's, averaged over its direction. Functions here return 1 − G and 1 − Ψ, the *deficits*,
which stay accurate far away. Arrays have the shape (power of z, distance).
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fdcell.analysis import series
from fdcell.analysis.quadrature import PANEL_NODES, ladder, panel_rule, unit_rule
from fdcell.units import Array

_FLAT_FRACTION = 0.3
"""Within this fraction of its smallest feature, a node's factor needs only one panel."""


def lone_node_area_m2(reach_m: float, exponent: float) -> float:
    """∫(1 − G) dx at z = 0, which is (π²δ / sin πδ)·reach² with δ = 2/α."""
    return math.pi**2 * (2 / exponent) / math.sin(math.pi * (exponent - 2) / exponent) * reach_m**2


@dataclass(frozen=True)
class CellShape:
    """Everything that Υ depends on."""

    anchor_reach_m: float
    partner_reach_m: float
    separation_m: float
    exponent: float
    order: int

    @property
    def extent_m(self) -> float:
        """Beyond about this distance, both factors are plain power laws."""
        return max(self.anchor_reach_m, self.partner_reach_m) + self.separation_m

    def _flat_m(self, reach_m: float) -> float:
        return _FLAT_FRACTION * reach_m * math.pow(self.order, -1 / self.exponent)

    def anchor_deficit(self, distance_m: Array) -> Array:
        """1 − G for an anchor at each distance."""
        inverse_load = (distance_m / self.anchor_reach_m) ** self.exponent
        q = 1 / (1 + inverse_load)
        deficit = series.geometric(-inverse_load * q, q, self.order)
        deficit[0] = q
        return deficit

    def partner_deficit(self, distance_m: Array, *, refinement: int = 1) -> Array:
        """1 − Ψ for the partner of an anchor at each distance.

        The partner matters most near its closest approach, so angles are spaced as
        width·sinh(v), where width is the angle over which its factor starts to change.
        """
        gap_m = distance_m - self.separation_m
        chord_m = 2 * np.sqrt(distance_m * self.separation_m)
        feature_m = np.hypot(gap_m, 2 * self._flat_m(self.partner_reach_m))
        width = np.maximum(feature_m / chord_m, 1e-10)
        span = np.arcsinh(math.pi / 2 / width)
        sharpness = self.exponent * (1 + 0.12 * math.log(self.order))
        count = 4 * refinement * math.ceil(2.2 + 0.3 * sharpness * span.max())
        nodes, weights = unit_rule(count)

        v = nodes[:, None] * span  # (angle, distance)
        across = np.sin(np.sinh(v) * width) * (chord_m / self.partner_reach_m)
        inverse_load = (across * across + (gap_m / self.partner_reach_m) ** 2) ** (
            self.exponent / 2
        )
        q = 1 / (1 + inverse_load)
        term = np.cosh(v) * q
        deficit = np.empty((self.order, len(distance_m)))
        deficit[0] = weights @ term
        term *= -inverse_load
        for n in range(1, self.order):
            term *= q
            deficit[n] = weights @ term
        deficit *= width * span * (2 / math.pi)
        return deficit

    def radial_edges_m(self, stop_m: float) -> Array:
        """Panel edges from 0 to `stop_m`, graded toward where either node meets the receiver."""
        ratio = math.exp(min(1.1, 3.4 / (self.exponent * (1 + 0.12 * math.log(self.order)))))
        ring_m = self.separation_m
        anchor_m, partner_m = self._flat_m(self.anchor_reach_m), self._flat_m(self.partner_reach_m)
        first_m = min(anchor_m, max(partner_m, ring_m / 2 * (1 - 1 / ratio)))
        beside_ring_m = max(min(partner_m, max(anchor_m, ring_m * (ratio - 1))), 1e-6 * ring_m)
        edges = [
            0.0,
            *ladder(first_m, ring_m / 2, ratio),
            *(ring_m - gap for gap in ladder(beside_ring_m, ring_m / 2, ratio)[-2::-1]),
            ring_m,
            *(ring_m + gap for gap in ladder(beside_ring_m, stop_m, ratio)),
        ]
        return np.array([edge for edge in edges if edge < stop_m] + [stop_m])


def area_rule(edges_m: Array) -> tuple[Array, Array]:
    """Distances and areas for integrating a radial function over the plane."""
    distance_m, width_m = panel_rule(edges_m)
    return distance_m, 2 * math.pi * distance_m * width_m


@lru_cache(maxsize=512)
def upsilon_m2(shape: CellShape) -> Array:
    """Υ = ∫(1 − GΨ) dx: one closed form for each node, less the overlap ∫(1 − G)(1 − Ψ) dx."""
    exponent, order = shape.exponent, shape.order
    stop_m = 3 * shape.extent_m
    distance_m, area_m2 = area_rule(shape.radial_edges_m(stop_m))
    # The overlap falls as r^−2α, so with r = stop·t^−k its tail is t⁷ plus higher powers.
    t, t_weights = unit_rule(PANEL_NODES)
    k = 4 / (exponent - 1)
    tail_m = stop_m * t**-k
    distance_m = np.concatenate([distance_m, tail_m])
    area_m2 = np.concatenate([area_m2, (2 * math.pi * k) * tail_m**2 * t_weights / t])

    overlap_m2 = series.sum_of_products(
        shape.anchor_deficit(distance_m) * area_m2, shape.partner_deficit(distance_m)
    )
    apart_m2 = lone_node_area_m2(math.hypot(shape.anchor_reach_m, shape.partner_reach_m), exponent)
    result: Array = apart_m2 * series.binomial(2 / exponent, order) - overlap_m2
    result.flags.writeable = False
    return result
