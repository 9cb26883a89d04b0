"""The cells beyond the window, as one random burden on each hop.

The pair of burdens is lognormal, with the true means, variances and covariance. Leaving them out
would bias every estimate, the more so the slower the loss grows; using only their means would bias
it at second order, and would lose the correlation between the hops.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from fdcell.links.simulation.sampling.geometry import is_within, squared_distances, to_burdens
from fdcell.links.simulation.sampling.window import Disc, Window
from fdcell.numerics.arrays import Array, Floats
from fdcell.numerics.sobol import midpoint_net

_COVARIANCE_LOG2_POINTS = 10
"""The size of net for the covariance, whose error matters only at second order. A larger one
plans more slowly. To check it, see how far a larger net moves the estimates."""
_MEAN_LOG2_POINTS = range(14, 19)
"""The sizes of net for the means: the first serves down to `_COARSE_BIAS`, and the last takes a
few tenths of a second. The mean error in `scripts/benchmark coverage` checks them."""
_COARSE_BIAS = 1e-5
"""The least bias that the smallest net serves. A lower one plans sooner, and errs more."""
_DOUBLINGS_TO_HALVE_ERROR = 0.8
"""To refit it, take the slope of log₂ points against −log₂ error, judged by a far larger net."""
FAINTEST_BURDEN = 1e-150
"""Keeps a mean burden's logarithm and square in range."""


def mean_log2_points(bias: float) -> int:
    """The size of net that integrates a far field's mean well within `bias`."""
    fewest, most = _MEAN_LOG2_POINTS[0], _MEAN_LOG2_POINTS[-1]
    wanted = round(fewest + _DOUBLINGS_TO_HALVE_ERROR * math.log2(_COARSE_BIAS / bias))
    return min(max(wanted, fewest), most)


def _edge_burden(window: Window, need: Disc) -> float:
    log_reach_squared = window.log_reach_squared[need.hop][need.kind]
    return math.exp(window.law.area_exponent * (log_reach_squared - 2 * math.log(need.radius)))


def _means(window: Window, log2_points: int) -> Array:
    """The mean burden of undrawn cells: the whole plane's, less the window's.

    Burdens are capped at their value on the edge of each need. That changes no undrawn node, gives
    the plane a closed form, and leaves a bounded function to integrate over the window.
    """
    caps, plane = np.empty((2, 2, 1)), np.zeros(2)
    for need in window.needs:
        caps[need.hop, need.kind] = edge = _edge_burden(window, need)
        plane[need.hop] += window.law.capped_total(edge * need.radius**2)
    area, bearing, turn = midpoint_net(log2_points)
    for index, stream in enumerate(window.streams):
        cells = stream.radius**2
        # Points crowd toward the centre, where the smallest needs are.
        squared = squared_distances(window, stream, cells * area**2, bearing, turn)
        weights = 2 * cells * area / len(area) * ~is_within(squared, window.streams[:index])
        plane -= np.minimum(to_burdens(window, squared), caps).sum(axis=1) @ weights
    return np.maximum(plane, FAINTEST_BURDEN)


def _covariance(window: Window) -> Array:
    """Campbell's theorem over undrawn cells, sampled from each node's own tail."""
    covariance = np.zeros((2, 2))
    tail, bearing, turn = midpoint_net(_COVARIANCE_LOG2_POINTS)
    for need in window.needs:
        radius_squared, cells = window.law.squared_gain_rule(need.radius**2, tail)
        squared = squared_distances(window, need, radius_squared, bearing, turn)
        cells *= ~is_within(squared, window.streams)
        burdens = to_burdens(window, squared)
        squares = burdens**2
        weights = cells * squares[need.hop, need.kind] / squares.sum(axis=(0, 1))
        cell_burdens = burdens.sum(axis=1)
        covariance += (cell_burdens * weights) @ cell_burdens.T
        covariance += np.diag(squares.sum(axis=1) @ weights)  # Rayleigh fading's own variance
    return covariance


@dataclass(frozen=True)
class FarField:
    """The two burdens are exp(centre + mixing · standard normals)."""

    log_centre: Array
    mixing: Array

    @classmethod
    def beyond(cls, window: Window) -> "FarField":
        """The cells that `window` leaves undrawn, with their true first two moments."""
        if not window.streams:
            return cls.silent()
        return cls.matching(_means(window, mean_log2_points(window.bias)), _covariance(window))

    @classmethod
    def silent(cls) -> "FarField":
        """The far field of an isolated cell, which puts no burden on either hop."""
        return cls(np.full(2, -np.inf), np.zeros((2, 2)))

    @classmethod
    def matching(cls, means: Array, covariance: Array) -> "FarField":
        """The one with these moments. A mean lost in its integral's error is taken as faint."""
        means = np.maximum(means, FAINTEST_BURDEN * np.sqrt(np.diag(covariance)))
        log_covariance = np.log1p(covariance / means / means[:, None])
        first, second = np.sqrt(np.diag(log_covariance))
        shared = min(log_covariance[0, 1] / first, second) if first else 0.0
        mixing = np.array([[first, 0], [shared, math.sqrt(second**2 - shared**2)]])
        return cls(np.log(means) - np.diag(log_covariance) / 2, mixing)

    def burdens(self, uniforms: Floats) -> Array:
        """Burdens as (hop, trial), from two rows of uniforms."""
        burdens: Array = np.exp(self.log_centre[:, None] + self.mixing @ ndtri(uniforms))
        return burdens
