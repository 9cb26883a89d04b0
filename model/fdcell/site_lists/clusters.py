"""Far sites, summed by the boxes of a tree. None is ever dropped.

Seen from far enough away, what a site does is a smooth function of its position. So the sites of a
box can be replaced by a small grid of weighted sources, by polynomial interpolation.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy.spatial.distance import cdist

from fdcell.numerics.arrays import Array, Indices
from fdcell.site_lists.layout import Layout

# These trade time against the error that `test_the_tree_agrees_with_summing_every_site` sees.
_GRID = 5
"""Sources along each side of a box."""
CLEARANCE_RADII = 2.2
"""A box is summed as one if its centre is this many of its radii from anything not smooth."""
DIRECT_SITES = 600
"""Up to this many sites, summing each one is as quick."""
_LEAST_HALF_WIDTH_M = 1e-6
"""Gives a grid some width where its sites lie on a line or coincide."""

_NODES = chebyshev.chebpts1(_GRID)
_TO_NODE_WEIGHTS = np.linalg.inv(chebyshev.chebvander(_NODES, _GRID - 1))


class Transmitters(NamedTuple):
    """Single sites first, then the sources that stand for whole boxes."""

    position_m: Array
    weights: Array
    """(source, column of the sites' weights)."""
    sites: Indices
    """Which sites the first sources are, ascending."""


class Clusters:
    """The layout's tree, for sites that each have a row of `weights`."""

    def __init__(self, layout: Layout, weights: Array) -> None:
        self._layout, self._weights = layout, weights
        self._order: Indices = layout.tree.indices
        nodes: list[Any] = [layout.tree.tree]
        first_child = []
        for node in nodes:  # breadth first, so the list grows as it is read
            first_child.append(len(nodes) if node.lesser else 0)
            nodes += [node.lesser, node.greater] if node.lesser else []
        self._first_child = np.array(first_child)
        self._spans = [slice(node.start_idx, node.end_idx) for node in nodes]
        ordered_m = layout.tree.data[self._order]
        corners_m = np.array(
            [(ordered_m[s].min(axis=0), ordered_m[s].max(axis=0)) for s in self._spans]
        )
        self._centre_m = corners_m.mean(axis=1)
        self._radius_m = np.linalg.norm(corners_m[:, 1] - corners_m[:, 0], axis=1) / 2
        self._summed: dict[int, tuple[Array, Array]] = {}

    def _sum_box(self, node: int) -> tuple[Array, Array]:
        """The positions and weights of its grid, which lies on the ground."""
        sites, curvature = self._order[self._spans[node]], self._layout.curvature_per_m
        position_m = self._layout.position_m[sites]
        centre_m = position_m.mean(axis=0)
        up = centre_m / np.linalg.norm(centre_m) if curvature else np.array([0.0, 0.0, 1.0])
        height_m = (position_m - centre_m) @ up
        level_m = position_m - centre_m - np.outer(height_m, up)
        # Less `up`'s own square, so that it comes first even if the sites lie on a line.
        axes = np.linalg.eigh(level_m.T @ level_m - np.outer(up, up)).eigenvectors[:, 1:]
        flat_m = level_m @ axes
        middle_m = (flat_m.max(axis=0) + flat_m.min(axis=0)) / 2
        half_m = np.maximum(flat_m.max(axis=0) - middle_m, _LEAST_HALF_WIDTH_M)
        along = chebyshev.chebvander((flat_m - middle_m) / half_m, _GRID - 1) @ _TO_NODE_WEIGHTS
        shares = (along[:, 0, :, None] * along[:, 1, None, :]).reshape(len(sites), -1)
        grid_m = middle_m + half_m * np.array([(x, y) for x in _NODES for y in _NODES])
        crown_m = np.mean(height_m + curvature / 2 * (flat_m**2).sum(axis=1))
        grid_height_m = crown_m - curvature / 2 * (grid_m**2).sum(axis=1)
        return (
            centre_m + grid_m @ axes.T + np.outer(grid_height_m, up),
            shares.T @ self._weights[sites],
        )

    def sources_for(
        self, sites: Indices, clearance_m: Callable[[Array, Array], Array]
    ) -> Transmitters:
        """All sites, as some neighbouring `sites` hear them.

        `clearance_m` takes boxes' distances as (box, site) and their radii as (box, 1), and gives
        how far each centre is from anything not smooth.
        """
        if self._layout.size <= DIRECT_SITES:
            return Transmitters(
                self._layout.position_m, self._weights, np.arange(self._layout.size)
            )
        own_m, open_nodes = self._layout.tree.data[sites], np.zeros(1, dtype=np.intp)
        leaves, whole = [], []
        while len(open_nodes):
            is_leaf = self._first_child[open_nodes] == 0
            leaves += open_nodes[is_leaf].tolist()
            inner = open_nodes[~is_leaf]
            radius_m = self._radius_m[inner, None]
            distance_m = cdist(self._centre_m[inner], own_m)
            clear = (clearance_m(distance_m, radius_m) > CLEARANCE_RADII * radius_m).all(axis=1)
            whole += inner[clear].tolist()
            open_nodes = (self._first_child[inner[~clear], None] + [0, 1]).ravel()
        single = np.sort(np.concatenate([self._order[self._spans[leaf]] for leaf in leaves]))
        for node in whole:
            if node not in self._summed:
                self._summed[node] = self._sum_box(node)
        parts = [(self._layout.position_m[single], self._weights[single])]
        parts += [self._summed[node] for node in whole]
        position_m, weights = (np.concatenate(part) for part in zip(*parts, strict=True))
        return Transmitters(position_m, weights, single)
