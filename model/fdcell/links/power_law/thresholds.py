"""The power law's integrals Υ and Ψ at many thresholds at once.

They are computed on a lattice of ln threshold, where every partner's factor is a shift of one row
(see `spreading`), and interpolated from there.
"""

import math
from collections.abc import Hashable, Iterator
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fdcell.links.mesh import RingRule, plane_rule, single_ring_rule
from fdcell.links.power_law.cell_integrals import (
    CellShape,
    areas_apart,
    node_deficit,
    plane_key,
    ring_deficit,
    upsilon,
)
from fdcell.numerics import series
from fdcell.numerics.arrays import Array
from fdcell.numerics.spreading import GRID_STEP, STENCIL, Spread, lagrange_weights
from fdcell.propagation import PowerLaw

_LATTICE_POINTS_A_THRESHOLD = 6
"""One threshold on its own costs about as much as this many points of the lattice."""
_MAX_BLOCK_ELEMENTS = 1 << 19
"""Larger blocks make fewer calls, and hold more memory. Refit by timing a sweep of thresholds."""
_LOG_FAINTEST = 600.0
"""Keeps 1/burden within the range of a float."""


class _Lattice:
    """The points of ln scale that surround some ascending scales of the threshold."""

    def __init__(self, scales: Array) -> None:
        columns, self._weights = lagrange_weights(np.log(scales) / GRID_STEP)
        self._columns = columns - columns[0, 0]
        self.log_scales = np.arange(columns[0, 0], columns[-1, -1] + 1, dtype=float) * GRID_STEP

    def interpolate(self, values: Array) -> Array:
        """From (power of z, lattice point) to (power of z, scale)."""
        interpolated: Array = np.einsum("nsk,sk->ns", values[:, self._columns], self._weights)
        return interpolated

    def partner_deficits(self, shape: CellShape, spread: Spread) -> Iterator[tuple[Array, Array]]:
        """Blocks of ln scale, each with 1 − Ψ as (anchor distance, power of z, scale)."""
        size = max(_MAX_BLOCK_ELEMENTS // (max(spread.shape) * shape.order), 1)
        log_strength = -shape.law.log_gain(math.log(shape.partner_reach))
        for start in range(0, len(self.log_scales), size):
            block = self.log_scales[start : start + size]
            steps = spread.first + np.arange(spread.shape[1] + len(block) - 1)
            log_burden = steps * GRID_STEP + (log_strength + block[0])
            row = node_deficit(np.exp(np.minimum(-log_burden, _LOG_FAINTEST)), shape.order)
            kernel = sliding_window_view(row, len(block), axis=1).transpose(1, 0, 2)
            deficits = spread.average(kernel.reshape(spread.shape[1], -1))
            yield block, deficits.reshape(-1, shape.order, len(block))


def _are_few(scales: Array) -> bool:
    points = math.log(scales[-1] / scales[0]) / GRID_STEP + STENCIL
    return len(scales) * _LATTICE_POINTS_A_THRESHOLD < points


def _spread(law: PowerLaw, ring: RingRule) -> Spread:
    anchors = np.broadcast_to(np.arange(ring.weight.shape[1]), ring.weight.shape)
    log_gain = law.log_gain(ring.log_distance)
    return Spread.of(anchors.ravel(), log_gain.ravel(), ring.weight.ravel(), anchors.shape[1])


@lru_cache(maxsize=16)
def _spread_over_plane(law: PowerLaw, *key: Hashable) -> Spread:
    return _spread(law, plane_rule(*key)[2])


def upsilons(shape: CellShape, scales: Array) -> Array:
    """Υ at each of these ascending multiples of the threshold, as (power of z, scale)."""
    if _are_few(scales):
        return np.hstack([upsilon(shape.scaled(scale)) for scale in scales.tolist()])
    lattice, key = (
        _Lattice(scales),
        plane_key(shape.scaled(scales[0]).mesh, shape.scaled(scales[-1])),
    )
    distance, area, _ = plane_rule(*key)
    inverse_burden, overlaps = shape.law.loss(distance / shape.anchor_reach), []
    for block, partners in lattice.partner_deficits(shape, _spread_over_plane(shape.law, *key)):
        anchors = node_deficit(inverse_burden * np.exp(-block)[:, None], shape.order) * area
        pairs = anchors.transpose(1, 0, 2) @ np.ascontiguousarray(partners.transpose(2, 0, 1))
        overlaps.append(series.sum_of_pairs(pairs.transpose(1, 0, 2)))
    apart: Array = areas_apart(shape) * scales**shape.law.delta
    return apart - lattice.interpolate(np.hstack(overlaps))


def ring_deficits(distance: float, shape: CellShape, scales: Array) -> Array:
    """1 − Ψ for one anchor, at each of these ascending multiples of the threshold."""
    if _are_few(scales):
        return np.hstack([ring_deficit(distance, shape.scaled(each)) for each in scales.tolist()])
    spread = _spread(shape.law, single_ring_rule(shape.scaled(scales[0]).mesh, distance))
    lattice = _Lattice(scales)
    blocks = [deficits[0] for _, deficits in lattice.partner_deficits(shape, spread)]
    return lattice.interpolate(np.hstack(blocks))
