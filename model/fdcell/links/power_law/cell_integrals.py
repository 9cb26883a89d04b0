"""Other cells under the power law: the integrals Ψ and Υ of Theorem 1, as series in z.

A cell is an anchor and its partner (see `mesh`), and their separation is the unit of length. G is
the anchor's factor in the Laplace transform, and Ψ is the partner's, averaged over its direction.
Functions here return 1 − G and 1 − Ψ, the *deficits*, which stay accurate far away. Arrays have
the shape (power of z, anchor distance).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fdcell.links.mesh import Mesh, RingRule, plane_rule, single_ring_rule
from fdcell.numerics import series
from fdcell.numerics.arrays import Array
from fdcell.propagation import PowerLaw

_TAIL_START_REACHES = 2.5
"""The tail's one panel starts this many times as far out as a cell reaches. More adds panels, and
less leaves the tail short of a power law, which `tests/model/links/test_references.py` shows."""


def node_deficit(inverse_burden: Array, order: int) -> Array:
    """1 less the factor of one node, for each 1/burden."""
    q = 1 / (1 + inverse_burden)
    if order == 1:
        return q[None]
    deficit = series.geometric(-inverse_burden * q, q, order)
    deficit[0] = q
    return deficit


class CellShape(NamedTuple):
    """Everything that Υ depends on."""

    anchor_reach: float
    partner_reach: float
    law: PowerLaw
    order: int

    def scaled(self, scale: float) -> "CellShape":
        """The same cell at `scale` times the threshold."""
        growth = self.law.reach(scale)
        return CellShape(self.anchor_reach * growth, self.partner_reach * growth, *self[2:])

    @property
    def mesh(self) -> Mesh:
        """The resolution that its integrals need."""
        return Mesh.resolving(self.anchor_reach, self.partner_reach, self.law.steepness, self.order)

    def anchor_deficit(self, distance: Array) -> Array:
        """1 − G for an anchor at each distance."""
        return node_deficit(self.law.loss(distance / self.anchor_reach), self.order)

    def partner_deficit(self, ring: RingRule) -> Array:
        """1 − Ψ for the partner of each of the rule's anchors."""
        inverse_burden = np.exp(self.law.log_gain(math.log(self.partner_reach) - ring.log_distance))
        q = 1 / (1 + inverse_burden)
        term = ring.weight * q
        deficit = np.empty((self.order, term.shape[1]))
        np.add.reduce(term, out=deficit[0])
        if self.order > 1:
            term *= -inverse_burden
        for n in range(1, self.order):
            term *= q
            np.add.reduce(term, out=deficit[n])
        return deficit


def plane_key(mesh: Mesh, widest: CellShape) -> tuple[Mesh, int, int]:
    """The arguments of `plane_rule` for a mesh that must reach beyond `widest`."""
    stop = _TAIL_START_REACHES * (1 + max(widest.anchor_reach, widest.partner_reach))
    return mesh, math.ceil(math.log2(stop)), math.floor(math.log2(widest.law.steepness - 1))


def areas_apart(shape: CellShape) -> Array:
    """Υ if the two nodes never overlapped."""
    area = shape.law.lone_node_area(math.hypot(shape.anchor_reach, shape.partner_reach))
    return area * series.binomial(shape.law.delta, shape.order)


@lru_cache(maxsize=512)
def upsilon(shape: CellShape) -> Array:
    """Υ = ∫(1 − GΨ) dx: one closed form for each node, less the overlap ∫(1 − G)(1 − Ψ) dx."""
    distance, area, ring = plane_rule(*plane_key(shape.mesh, shape))
    overlap = series.sum_of_products(
        shape.anchor_deficit(distance) * area, shape.partner_deficit(ring)
    )
    result: Array = areas_apart(shape) - overlap[:, None]
    result.flags.writeable = False
    return result


def ring_deficit(distance: float, shape: CellShape) -> Array:
    """1 − Ψ for one anchor."""
    return shape.partner_deficit(single_ring_rule(shape.mesh, distance))
