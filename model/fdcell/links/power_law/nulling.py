"""Other cells when the receiver nulls the M nearest anchors: exactly, and by Corollary 4.

As in `cell_integrals`, the unit of length is the separation of a cell's two nodes.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainccinv, gammaincinv

from fdcell.links.mesh import area_rule
from fdcell.links.power_law.cell_integrals import CellShape, upsilon
from fdcell.numerics import series
from fdcell.numerics.arrays import Array
from fdcell.numerics.quadrature import PANEL_NODES, ladder, running_integral

NEGLECTED_PROBABILITY = 1e-18
"""How much of the upper tail of the M-th distance is left out."""

_LOWER_TAIL = 1e-12
"""The same for its lower tail."""
_UNFELT_EXPONENT = 1e-17
"""Where λΥ is below this, other cells change nothing that a float can hold."""

# These trade time against the error that the nulling test in `test_references.py` sees.
_BULK_START = 0.3
"""In cell spacings, where the law of the M-th distance starts to need narrow panels."""
_LOWER_TAIL_RATIO = 4
"""How much distance may grow across a panel nearer than that, where the law is a plain power."""
_NULLED_PANEL, _NULLED_OFFSET = 1.1, 6
"""Further out, a panel spans `_NULLED_PANEL`/√(M + `_NULLED_OFFSET`) in ln distance. The law
narrows as 1/√M, and the offset keeps panels narrow for a small M."""

# Larger blocks make fewer NumPy calls, and hold more memory. Refit by timing a sweep of densities.
_MAX_BLOCK_ELEMENTS = 1 << 18
_MEAN_DISTANCE_BLOCK = 128
"""Densities that share one radial grid in Corollary 4. Each adds a panel to it."""


def _felt(shape: CellShape, density: Array) -> NDArray[np.intp]:
    """Indices of the densities at which other cells matter more than rounding, sparsest first."""
    felt = np.flatnonzero(density * upsilon(shape)[0] > _UNFELT_EXPONENT)
    return felt[np.argsort(density[felt])]


def _blocks(count: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))


def _partner(shape: CellShape, distance: Array) -> Array:
    return series.one_minus(shape.partner_deficit(shape.mesh.ring_rule(distance)))


def exact_counts(shape: CellShape, density: Array, nulled: range) -> Array:
    """The count due to other cells for each M in `nulled`, as (M, power of z, density).

    Given the distance d of the M-th anchor, for which λπd² is Gamma(M), M − 1 cells are uniform
    in the disc and one is on its edge. Only their partners are heard. The cells outside are
    Poisson. One radial grid serves every M and every density.
    """
    counts = np.zeros((len(nulled), shape.order, len(density)))
    counts[:, 0] = 1
    felt = _felt(shape, density)
    if not len(felt):
        return counts
    spacing = 1 / np.sqrt(math.pi * density[felt])  # descending
    near = spacing * math.sqrt(gammaincinv(nulled[0], _LOWER_TAIL))
    far = spacing * math.sqrt(gammainccinv(nulled[-1], NEGLECTED_PROBABILITY))
    bulk = max(near[-1], _BULK_START * spacing[-1])
    edges = [
        *shape.mesh.radial_edges(far[0]),
        *ladder(near[-1], bulk, _LOWER_TAIL_RATIO),
        *ladder(bulk, far[0], math.exp(_NULLED_PANEL / math.sqrt(nulled[-1] + _NULLED_OFFSET))),
    ]
    distance, area = area_rule(np.unique(edges))
    partner = _partner(shape, distance)
    both = series.multiply(series.one_minus(shape.anchor_deficit(distance)), partner)
    outside = upsilon(shape) - running_integral(series.one_minus(both) * area)
    in_disc = running_integral(partner * area) / (math.pi * distance**2)

    first = np.searchsorted(distance, near[-1])  # the M-th anchor is never nearer
    distance, area, partner, outside, in_disc = (
        each[..., first:] for each in (distance, area, partner, outside, in_disc)
    )
    heard = [series.times_power(partner, in_disc, nulled[0] - 1)]
    for _ in nulled[1:]:
        heard.append(series.multiply(heard[-1], in_disc))

    block_size = max(1, _MAX_BLOCK_ELEMENTS // (shape.order * len(distance)))
    for block in _blocks(len(felt), block_size):
        span = slice(*np.searchsorted(distance, [near[block][-1], far[block][0]]))
        densities = density[felt[block], None]
        beyond = series.exp(-densities * outside[:, None, span])  # (power, density, distance)
        cells_within = math.pi * densities * distance[span] ** 2
        for row, m in enumerate(nulled):
            weight = (densities * area[span]) * np.exp(
                (m - 1) * np.log(cells_within) - cells_within - math.lgamma(m)
            )
            counts[row][:, felt[block]] = series.sum_of_products(
                beyond * weight, heard[row][:, span]
            )
    return counts


def mean_distance_upsilon(shape: CellShape, density: Array, nulled: int) -> Array:
    """Corollary 4's Υ₁ + Υ₂, which silences all anchors within the mean M-th distance."""
    result = np.zeros((shape.order, len(density)))
    felt = _felt(shape, density)
    spacings = math.exp(math.lgamma(nulled + 0.5) - math.lgamma(nulled))
    for block in _blocks(len(felt), _MEAN_DISTANCE_BLOCK):
        mean = spacings / np.sqrt(math.pi * density[felt[block]])
        edges = np.union1d(shape.mesh.radial_edges(mean.max()), mean)
        distance, area = area_rule(edges)
        silenced = series.multiply(shape.anchor_deficit(distance), _partner(shape, distance))
        within = np.cumsum(silenced * area, axis=1)
        last_node = np.searchsorted(edges, mean) * PANEL_NODES - 1
        result[:, felt[block]] = upsilon(shape) - within[:, last_node]
    return result
