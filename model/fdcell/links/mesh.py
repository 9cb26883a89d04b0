"""Quadrature rules over the position of a cell, in units of the distance between its two nodes.

Distances are measured to one node, the *anchor*; the other is its *partner*. A rule depends only
on the rough size of the integrand's features, rounded to powers of two, so nearby scenarios share
it as they share Gauss–Legendre nodes. A node's *burden* is its mean received power times the
threshold, over the wanted power, and its *reach* is the distance at which that is 1.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fdcell.numerics.arrays import Array
from fdcell.numerics.quadrature import PANEL_NODES, ladder, panel_rule, unit_rule

# Each of these trades time against the 10⁻⁹ or so by which `test_references.py` and
# `test_curves.py` in `tests/model/links/` find the integrals off.
_SHARPENING = 0.12
"""How much sharper a factor is for each e-fold of the series' order."""
_PANEL_NEPERS = 3.4
"""How far ln burden may change across a radial panel."""
_WIDEST_PANEL = 1.1
"""The same for ln distance."""
_LEAST_ANGLES, _ANGLES_PER_NEPER = 8.8, 1.2
"""A ring's angles: some for its shape, and more for the change of ln burden around it."""
_FLAT_FRACTION = 0.35
"""Within this fraction of its smallest feature, a node's factor needs only one panel."""
_NARROWEST_GAP = 1e-6
"""Panels are graded no nearer to the partner's ring than this. Less would add panels."""
_ANGLE_MULTIPLE = 4
"""Counts of angles are rounded up to this. More wastes angles, and fewer shares fewer rules."""
_TAIL_GRADING = 5
"""The tail's integrand is at least t^(2·this − 1). More is smoother at 0, but steeper at 1."""
_SINGLE_RING_REFINEMENT = 3
"""A lone ring takes this many times the angles, which costs little beside a whole plane."""


class RingRule(NamedTuple):
    """For averaging over the partner's direction. Both arrays are (angle, anchor distance)."""

    log_distance: Array
    weight: Array


class Mesh(NamedTuple):
    """The resolution that an integrand needs."""

    anchor_flat: float
    partner_flat: float
    sharpness: float
    """How fast a factor can change with the logarithm of distance."""

    @classmethod
    def resolving(
        cls, anchor_reach: float, partner_reach: float, steepness: float, order: int
    ) -> "Mesh":
        """The mesh for series of this order. Term n turns at the distance reach·n^(−1/α)."""
        flat = _FLAT_FRACTION * order ** (-1 / steepness)
        return cls(
            2.0 ** math.floor(math.log2(flat * anchor_reach)),
            2.0 ** math.floor(math.log2(flat * partner_reach)),
            math.ceil(2 * steepness * (1 + _SHARPENING * math.log(order))) / 2,
        )

    def radial_edges(self, stop: float) -> Array:
        """Panel edges from 0 to `stop`, graded toward where either node meets the receiver."""
        ratio = math.exp(min(_WIDEST_PANEL, _PANEL_NEPERS / self.sharpness))
        first = min(self.anchor_flat, max(self.partner_flat, (1 - 1 / ratio) / 2))
        beside_ring = max(min(self.partner_flat, max(self.anchor_flat, ratio - 1)), _NARROWEST_GAP)
        edges = [
            0.0,
            *ladder(first, 0.5, ratio),
            *(1 - gap for gap in ladder(beside_ring, 0.5, ratio)[-2::-1]),
            1.0,
            *(1 + gap for gap in ladder(beside_ring, stop, ratio)),
        ]
        return np.array([edge for edge in edges if edge < stop] + [stop])

    def ring_rule(self, distance: Array, refinement: int = 1) -> RingRule:
        """The rule for anchors at each distance.

        The partner matters most near its closest approach, so half-angles are spaced as
        width·sinh(v), where width is the angle over which its factor starts to change.
        """
        gap, chord = distance - 1, 2 * np.sqrt(distance)
        width = np.hypot(gap, 2 * self.partner_flat) / chord
        span = np.arcsinh(math.pi / 2 / width)
        needed = _LEAST_ANGLES + _ANGLES_PER_NEPER * self.sharpness * span.max()
        count = _ANGLE_MULTIPLE * refinement * math.ceil(needed / _ANGLE_MULTIPLE)
        nodes, weights = unit_rule(count)
        v = nodes[:, None] * span
        across = np.sin(np.sinh(v) * width) * chord
        return RingRule(
            np.log(across * across + gap * gap) / 2,
            np.cosh(v) * weights[:, None] * (width * span * (2 / math.pi)),
        )


def area_rule(edges: Array) -> tuple[Array, Array]:
    """Distances and areas for integrating a radial function between `edges`."""
    distance, width = panel_rule(edges)
    return distance, 2 * math.pi * distance * width


@lru_cache(maxsize=64)
def plane_rule(mesh: Mesh, log2_stop: int, log2_decay: int) -> tuple[Array, Array, RingRule]:
    """Distances, areas and rings over the whole plane.

    Beyond 2^`log2_stop` the integrand must be a sum of power laws, the slowest of them r^−2α with
    α − 1 between 2^`log2_decay` and twice that. With r = stop·t^−k, the tail is then t⁹ or higher.
    """
    stop, k = 2.0**log2_stop, _TAIL_GRADING / 2**log2_decay
    distance, area = area_rule(mesh.radial_edges(stop))
    t, t_weights = unit_rule(PANEL_NODES)
    tail = stop * t**-k
    distance = np.concatenate([distance, tail])
    area = np.concatenate([area, (2 * math.pi * k) * tail**2 * t_weights / t])
    return distance, area, mesh.ring_rule(distance)


@lru_cache(maxsize=64)
def single_ring_rule(mesh: Mesh, distance: float) -> RingRule:
    """The rule for one anchor. It is finer, because no radial integral averages its error out."""
    return mesh.ring_rule(np.array([distance]), refinement=_SINGLE_RING_REFINEMENT)
