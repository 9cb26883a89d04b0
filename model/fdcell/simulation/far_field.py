"""The cells beyond the window, as one random load on each hop.

The pair of loads is lognormal, with the true means, variances and covariance. Leaving them out
would bias every estimate, without limit as α nears 2; using only their means would bias it at
second order, and would lose the correlation between the hops.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from fdcell.simulation.geometry import is_within, squared_distances, to_loads
from fdcell.simulation.sobol import midpoint_net
from fdcell.simulation.window import Disc, Window
from fdcell.units import Array, Floats

_COVARIANCE_LOG2_POINTS = 10


def _edge_load(window: Window, need: Disc) -> float:
    log_reach_squared = window.log_reach_squared[need.hop][need.kind]
    return math.exp(window.exponent / 2 * (log_reach_squared - 2 * math.log(need.radius)))


def _means(window: Window, log2_points: int) -> Array:
    """The mean load of undrawn cells: the whole plane's, less the window's.

    Loads are capped at their value on the edge of each need. That changes no undrawn node, gives
    the plane a closed form, and leaves a bounded function to integrate over the window.
    """
    caps, plane = np.empty((2, 2, 1)), np.zeros(2)
    for need in window.needs:
        caps[need.hop, need.kind] = edge = _edge_load(window, need)
        plane[need.hop] += edge * need.radius**2 * window.exponent / (window.exponent - 2)
    area, bearing, turn = midpoint_net(log2_points)
    for index, stream in enumerate(window.streams):
        cells = stream.radius**2
        # Points crowd toward the centre, where the smallest needs are.
        squared = squared_distances(window, stream, cells * area**2, bearing, turn)
        weights = 2 * cells * area / len(area) * ~is_within(squared, window.streams[:index])
        plane -= np.minimum(to_loads(window, squared), caps).sum(axis=1) @ weights
    return np.maximum(plane, 1e-150)


def _covariance(window: Window) -> Array:
    """Campbell's theorem over undrawn cells, sampled from each node's own r^−2α tail."""
    covariance = np.zeros((2, 2))
    tail, bearing, turn = midpoint_net(_COVARIANCE_LOG2_POINTS)
    for need in window.needs:
        radius_squared = need.radius**2 * tail ** (-3 / (window.exponent - 1))
        cells = 3 / (window.exponent - 1) * radius_squared / tail / len(tail)
        squared = squared_distances(window, need, radius_squared, bearing, turn)
        cells *= ~is_within(squared, window.streams)
        loads = to_loads(window, squared)
        squares = loads**2
        weights = cells * squares[need.hop, need.kind] / squares.sum(axis=(0, 1))
        cell_loads = loads.sum(axis=1)
        covariance += (cell_loads * weights) @ cell_loads.T
        covariance += np.diag(squares.sum(axis=1) @ weights)  # Rayleigh fading's own variance
    return covariance


@dataclass(frozen=True)
class FarField:
    """The two loads are exp(centre + mixing · standard normals)."""

    log_centre: Array
    mixing: Array

    @classmethod
    def beyond(cls, window: Window) -> "FarField":
        """The far field of `window`."""
        if not window.streams:
            return cls(np.full(2, -np.inf), np.zeros((2, 2)))
        means = _means(window, min(max(round(14 + 0.8 * math.log2(1e-5 / window.bias)), 14), 18))
        log_covariance = np.log1p(_covariance(window) / means / means[:, None])
        first, second = np.sqrt(np.diag(log_covariance))
        shared = min(log_covariance[0, 1] / first, second) if first else 0.0
        mixing = np.array([[first, 0], [shared, math.sqrt(second**2 - shared**2)]])
        return cls(np.log(means) - np.diag(log_covariance) / 2, mixing)

    def loads(self, uniforms: Floats) -> Array:
        """Loads as (hop, trial), from two rows of uniforms."""
        loads: Array = np.exp(self.log_centre[:, None] + self.mixing @ ndtri(uniforms))
        return loads
