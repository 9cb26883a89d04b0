"""Other cells when the receiver nulls the M nearest anchors: exactly, and by Corollary 4."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainccinv, gammaincinv

from fdcell.analysis import series
from fdcell.analysis.cells import CellShape, area_rule, upsilon_m2
from fdcell.analysis.quadrature import PANEL_NODES, ladder, running_integral
from fdcell.units import Array

NEGLECTED_PROBABILITY = 1e-18
"""How much of the upper tail of the M-th distance is left out."""

_LOWER_TAIL = 1e-12
_MAX_BLOCK_ELEMENTS = 1 << 18


def _felt(shape: CellShape, density_per_m2: Array) -> NDArray[np.intp]:
    """Indices of the densities at which other cells matter more than rounding, sparsest first."""
    felt = np.flatnonzero(density_per_m2 * upsilon_m2(shape)[0] > 1e-17)
    return felt[np.argsort(density_per_m2[felt])]


def _blocks(count: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))


def exact_counts(shape: CellShape, density_per_m2: Array, nulled: range) -> Array:
    """The count due to other cells for each M in `nulled`, as (M, power of z, density).

    Given the distance d of the M-th anchor, for which λπd² is Gamma(M), M − 1 cells are uniform
    in the disc and one is on its edge. Only their partners are heard. The cells outside are
    Poisson. One radial grid serves every M and every density.
    """
    counts = np.zeros((len(nulled), shape.order, len(density_per_m2)))
    counts[:, 0] = 1
    felt = _felt(shape, density_per_m2)
    if not len(felt):
        return counts
    cells_per_m2 = math.pi * density_per_m2[felt]  # λπ, ascending
    fewest = gammaincinv(nulled[0], _LOWER_TAIL)
    most = gammainccinv(nulled[-1], NEGLECTED_PROBABILITY)
    near_m, far_m = np.sqrt(fewest / cells_per_m2), np.sqrt(most / cells_per_m2)
    bulk_m = max(near_m[-1], 0.3 / math.sqrt(cells_per_m2[-1]))
    edges_m = np.unique(
        [
            *shape.radial_edges_m(far_m[0]),
            *ladder(near_m[-1], bulk_m, 4),
            *ladder(bulk_m, far_m[0], math.exp(1.1 / math.sqrt(nulled[-1] + 6))),
        ]
    )
    distance_m, area_m2 = area_rule(edges_m)
    partner = series.one_minus(shape.partner_deficit(distance_m))
    both = series.multiply(series.one_minus(shape.anchor_deficit(distance_m)), partner)
    outside_m2 = upsilon_m2(shape)[:, None] - running_integral(series.one_minus(both) * area_m2)
    in_disc = running_integral(partner * area_m2) / (math.pi * distance_m**2)

    heard = [
        series.multiply(partner, series.power(in_disc, nulled[0] - 1)) if nulled[0] > 1 else partner
    ]
    for _ in nulled[1:]:
        heard.append(series.multiply(heard[-1], in_disc))

    block_size = max(1, _MAX_BLOCK_ELEMENTS // (shape.order * len(distance_m)))
    for block in _blocks(len(felt), block_size):
        span = slice(*np.searchsorted(distance_m, [near_m[block][-1], far_m[block][0]]))
        density = density_per_m2[felt[block], None]
        outside = series.exp(-density * outside_m2[:, None, span])  # (power, density, distance)
        cells_within = math.pi * density * distance_m[span] ** 2
        for row, m in enumerate(nulled):
            weight = (density * area_m2[span]) * np.exp(
                (m - 1) * np.log(cells_within) - cells_within - math.lgamma(m)
            )
            counts[row][:, felt[block]] = series.sum_of_products(
                outside * weight, heard[row][:, span]
            )
    return counts


def mean_distance_upsilon_m2(shape: CellShape, density_per_m2: Array, nulled: int) -> Array:
    """Corollary 4's Υ₁ + Υ₂, which silences all anchors within the mean M-th distance."""
    upsilon = np.zeros((shape.order, len(density_per_m2)))
    felt = _felt(shape, density_per_m2)
    for block in _blocks(len(felt), 128):
        mean_m = math.exp(math.lgamma(nulled + 0.5) - math.lgamma(nulled)) / np.sqrt(
            math.pi * density_per_m2[felt[block]]
        )
        edges_m = np.union1d(shape.radial_edges_m(mean_m.max()), mean_m)
        distance_m, area_m2 = area_rule(edges_m)
        silenced = series.multiply(
            shape.anchor_deficit(distance_m), series.one_minus(shape.partner_deficit(distance_m))
        )
        within_m2 = np.cumsum(silenced * area_m2, axis=1)
        last_node = np.searchsorted(edges_m, mean_m) * PANEL_NODES - 1
        upsilon[:, felt[block]] = upsilon_m2(shape)[:, None] - within_m2[:, last_node]
    return upsilon
