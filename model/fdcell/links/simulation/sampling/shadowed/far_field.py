"""The moments of the cells that are neither near nor strong, by Campbell's theorem.

Given where a cell stands its four links are independent, so each moment is a product of one-link
moments below the cutoffs, integrated over the cell's place.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss

from fdcell.links.simulation.sampling.far_field import FAINTEST_BURDEN, FarField, mean_log2_points
from fdcell.links.simulation.sampling.geometry import is_within, squared_distances
from fdcell.links.simulation.sampling.shadowed.links import Interferer
from fdcell.links.simulation.sampling.shadowed.window import ShadowedWindow
from fdcell.links.simulation.sampling.window import Disc
from fdcell.numerics.arrays import Array
from fdcell.numerics.sobol import midpoint_net
from fdcell.propagation import PowerLaw

# These trade planning time against the error of the far field's mean. To check one, raise it and
# compare the means; `test_no_cell_is_lost_or_counted_twice` holds them to a brute quadrature.
_RING_NODES = 4
"""The Gauss-Legendre nodes in each ring."""
_CROSSING_SIGMAS = np.arange(-5, 6)
"""A ring ends wherever shadowing of this many standard deviations would reach the cutoff."""
_CROSSING_PARTS = 16
"""A ring is cut in this many parts, to find where a burden crosses the cutoff."""

_LEAST_UNDRAWN_SHARE = 1e-6
"""Of a weak mean. A smaller difference of two integrals is only their error."""


def _rings(interferer: Interferer) -> Array:
    """Squared radii, with edges where a burden meets the cutoff and the weak moments may jump."""
    logs = np.log(interferer.rings())
    fine = np.linspace(logs[:-1], logs[1:], _CROSSING_PARTS, endpoint=False).T.ravel()
    crossings = [
        np.interp(sigma * _CROSSING_SIGMAS - interferer.log_cutoff, -log_burden, fine)
        for _, log_burden, sigma in interferer.states(np.exp(fine))
    ]
    return np.exp(np.union1d(logs, crossings))


def _weak_means(interferer: Interferer, edges: Array) -> tuple[Array, float]:
    """The mean of this link's weak burdens in each ring, and beyond the last."""
    nodes, weights = leggauss(_RING_NODES)
    halves = np.diff(edges) / 2
    areas = edges[:-1, None] + halves[:, None] * (nodes + 1)
    by_ring = interferer.weak_moments(areas, 2)[1] @ weights * halves
    if not isinstance(interferer.path, PowerLaw):  # only it can fall slowly enough to matter there
        return by_ring, 0.0
    edge_burden = np.exp(interferer.states(edges[-1:])[0].log_gain.item())
    return by_ring, interferer.path.mean_beyond(edge_burden * edges[-1])


def _moments(window: ShadowedWindow, index: int) -> tuple[float, Array]:
    """One link's undrawn mean burden, and its covariance with each link's burden.

    The mean is that of all its weak burdens, a plain integral over distance, less those in cells
    that are drawn for another reason. Only that small part bears the error of the net.
    """
    interferer = window.interferers[index]
    edges = _rings(interferer)
    by_ring, beyond = _weak_means(interferer, edges)
    total = float(by_ring.sum()) + beyond
    if by_ring.sum() < FAINTEST_BURDEN:
        return total, np.zeros(len(window.interferers))

    # Points follow the burden, and thin out beyond the drawn cells.
    shares = by_ring / by_ring.sum() / np.sqrt(1 + edges[:-1] / window.slots)
    cumulative = np.append(0, shares.cumsum()) / shares.sum()
    place, bearing, turn = midpoint_net(mean_log2_points(window.bias))
    ring = np.searchsorted(cumulative, place) - 1
    cells = np.diff(edges)[ring] / np.diff(cumulative)[ring] / len(place)
    centre = Disc(interferer.hop, interferer.kind, interferer.near_radius)
    squared = squared_distances(window, centre, np.interp(place, cumulative, edges), bearing, turn)

    _, mean, square = interferer.weak_moments(squared[centre.hop, centre.kind], 3)
    undrawn = cells * ~is_within(squared, window.streams)
    products = np.empty((len(window.interferers), len(place)))
    products[index] = 2 * square  # Rayleigh fading doubles it
    for row, other in enumerate(window.interferers):
        if row != index:
            weak, other_mean = other.weak_moments(squared[other.hop, other.kind], 2)
            undrawn *= weak
            products[row] = mean * (other_mean / np.maximum(weak, FAINTEST_BURDEN))
    drawn_mean = float(mean @ (cells - undrawn))
    return max(total - drawn_mean, _LEAST_UNDRAWN_SHARE * total), products @ undrawn


def far_field_beyond(window: ShadowedWindow) -> FarField:
    """All undrawn cells, as one random burden on each hop."""
    if not window.interferers:
        return FarField.silent()
    means, rows = zip(*(_moments(window, i) for i in range(len(window.interferers))), strict=True)
    covariance = np.reshape(rows, (2, 2, 2, 2)).sum(axis=(1, 3))
    return FarField.matching(
        np.maximum(np.reshape(means, (2, 2)).sum(axis=1), FAINTEST_BURDEN),
        (covariance + covariance.T) / 2,
    )
