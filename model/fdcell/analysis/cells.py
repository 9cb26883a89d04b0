"""What other cells do to a receiver: the integrals Ψ and Υ of Theorem 1, as series in z.

A cell is an anchor and its partner (see `mesh`), and their separation is the unit of length. G is
the anchor's factor in the Laplace transform, and Ψ is the partner's, averaged over its direction.
Functions here return 1 − G and 1 − Ψ, the *deficits*, which stay accurate far away. Arrays have
the shape (power of z, anchor distance).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fdcell.analysis import series
from fdcell.analysis.mesh import Mesh, RingRule, plane_rule
from fdcell.units import Array


def lone_node_area(reach: float, exponent: float) -> float:
    """∫(1 − G) dx at z = 0, which is (π²δ / sin πδ)·reach² with δ = 2/α, in the unit of reach²."""
    return math.pi**2 * (2 / exponent) / math.sin(math.pi * (exponent - 2) / exponent) * reach**2


class CellShape(NamedTuple):
    """Everything that Υ depends on."""

    anchor_reach: float
    partner_reach: float
    exponent: float
    order: int

    @property
    def mesh(self) -> Mesh:
        """The resolution that its integrals need."""
        return Mesh.resolving(*self)

    def anchor_deficit(self, distance: Array) -> Array:
        """1 − G for an anchor at each distance."""
        inverse_load = (distance / self.anchor_reach) ** self.exponent
        q = 1 / (1 + inverse_load)
        if self.order == 1:
            return q[None]
        deficit = series.geometric(-inverse_load * q, q, self.order)
        deficit[0] = q
        return deficit

    def partner_deficit(self, ring: RingRule) -> Array:
        """1 − Ψ for the partner of each of the rule's anchors."""
        inverse_load = np.exp((ring.log_distance - math.log(self.partner_reach)) * self.exponent)
        q = 1 / (1 + inverse_load)
        term = ring.weight * q
        deficit = np.empty((self.order, term.shape[1]))
        np.add.reduce(term, out=deficit[0])
        if self.order > 1:
            term *= -inverse_load
        for n in range(1, self.order):
            term *= q
            np.add.reduce(term, out=deficit[n])
        return deficit


@lru_cache(maxsize=512)
def upsilon(shape: CellShape) -> Array:
    """Υ = ∫(1 − GΨ) dx: one closed form for each node, less the overlap ∫(1 − G)(1 − Ψ) dx."""
    anchor_reach, partner_reach, exponent, order = shape
    distance, area, ring = plane_rule(
        shape.mesh,
        math.ceil(math.log2(2.5 * (1 + max(anchor_reach, partner_reach)))),
        math.floor(math.log2(exponent - 1)),
    )
    overlap = series.sum_of_products(
        shape.anchor_deficit(distance) * area, shape.partner_deficit(ring)
    )
    apart = lone_node_area(math.hypot(anchor_reach, partner_reach), exponent)
    result: Array = apart * series.binomial(2 / exponent, order) - overlap[:, None]
    result.flags.writeable = False
    return result
