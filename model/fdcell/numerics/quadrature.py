"""Composite Gauss–Legendre rules."""

import math
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_legendre

from fdcell.numerics.arrays import Array

PANEL_NODES = 10
"""Nodes on each panel. Callers' panel widths are tuned to this, so refit them if it changes."""


@cache
def unit_rule(count: int) -> tuple[Array, Array]:
    """The nodes and weights of the Gauss–Legendre rule with `count` nodes on [0, 1]."""
    nodes, weights = roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def panel_rule(edges: Array) -> tuple[Array, Array]:
    """Nodes and weights for the panels between consecutive `edges`, in ascending order."""
    nodes, weights = unit_rule(PANEL_NODES)
    widths = (edges[1:] - edges[:-1])[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()


def ladder(start: float, stop: float, ratio: float) -> list[float]:
    """Edges from `start` to `stop` that grow by at most `ratio` a step; `[stop]` if none fit."""
    if start >= stop:
        return [stop]
    steps = math.ceil(math.log(stop / start) / math.log(ratio))
    return [start * (stop / start) ** (step / steps) for step in range(steps)] + [stop]


@cache
def _share_before_node() -> Array:
    """[i, j]: the part of node j's weight that counts toward the integral up to node i."""
    nodes, weights = legendre.leggauss(PANEL_NODES)
    lagrange = np.linalg.inv(legendre.legvander(nodes, PANEL_NODES - 1))
    integrals = legendre.legval(nodes, legendre.legint(lagrange, lbnd=-1))
    return np.asarray(integrals.T / weights, dtype=float)


def running_integral(weighted: Array) -> Array:
    """The integral up to each node, from weight × value at the nodes of a `panel_rule`.

    This is Gauss collocation, so an outer integral over the same nodes keeps its full order.
    """
    panels = weighted.reshape(len(weighted), -1, PANEL_NODES)  # (order, panel, node)
    running = panels @ _share_before_node().T
    running[:, 1:] += panels.sum(axis=2).cumsum(axis=1)[:, :-1, None]
    return running.reshape(weighted.shape)
