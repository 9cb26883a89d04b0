"""One interferer's factor in the Laplace transform, averaged over its place, state and shadowing.

Functions here give *deficits*, 1 less the factor, which stay accurate far away.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fdcell.links.curves.ray import Points
from fdcell.numerics.arrays import Array, Samples
from fdcell.numerics.quadrature import ladder, unit_rule
from fdcell.numerics.spreading import GRID_STEP, Spread, gaussian_taps
from fdcell.propagation import Path

_PANEL_NEPERS = 3.4
"""How far ln gain may change across a panel. Narrower panels take longer, and
`test_refining_the_meshes_changes_nothing` shows the error that they leave."""
_WIDEST_PANEL = 0.9
"""The same for ln distance, since probabilities and areas change with it too."""
_RING_NODES = 10
"""Nodes on each panel of a ring. Time grows with them, and the same test shows if they suffice."""
_LOG_BURDEN_LIMIT = 300.0
"""Keeps a burden within the range of a float."""


def panel_ratio(*paths: Path) -> float:
    """The most that distance may grow across one Gauss–Legendre panel."""
    return math.exp(min(_WIDEST_PANEL, _PANEL_NEPERS / max(path.steepness for path in paths)))


def edges_between(low_m: float, high_m: float, edges_m: Iterable[float]) -> Array:
    """The two ends, and those of `edges_m` that lie between, in order."""
    return np.unique([low_m, high_m, *(edge for edge in edges_m if low_m < edge < high_m)])


def distance_edges(path: Path, finest_m: float, stop_m: float) -> Array:
    """Panel edges from 0 to `stop_m`, which resolve the path down to `finest_m`."""
    steps = ladder(max(finest_m, path.flat_within_m), stop_m, panel_ratio(path))
    return edges_between(0.0, stop_m, [*steps, *path.kinks_m])


class Interferers(NamedTuple):
    """Rows of weighted places for a transmitter. It keeps a spread for each σ of shadowing."""

    spreads: tuple[tuple[float, Spread], ...]

    @classmethod
    def weighted(
        cls, path: Path, row: NDArray[np.intp], distance_m: Array, weight: Array
    ) -> "Interferers":
        """Each distance counts toward its row. Rows ascend from 0."""
        rows = int(row[-1]) + 1
        return cls(
            tuple(
                (sigma, Spread.of(row, log_gain, weight * probability, rows))
                for probability, log_gain, sigma in path.states(distance_m)
            )
        )

    @classmethod
    def at(cls, path: Path, distance_m: Array) -> "Interferers":
        """One row for each distance."""
        return cls.weighted(path, np.arange(len(distance_m)), distance_m, np.ones_like(distance_m))

    @classmethod
    def on_rings(
        cls, path: Path, centre_m: Array, radius_m: float, finest_m: float
    ) -> "Interferers":
        """One row for each distance of a centre, with the transmitter anywhere on a ring around it.

        Half-angles are cut into panels where the transmitter's distance passes a panel edge.
        """
        gap_m, chord_m2 = np.abs(centre_m - radius_m)[:, None], 4 * radius_m * centre_m[:, None]
        edges_m = distance_edges(path, finest_m, 2 * (centre_m.max() + radius_m))
        cuts = np.arcsin(np.sqrt(np.clip((edges_m - gap_m) * (edges_m + gap_m) / chord_m2, 0, 1)))
        row, panel = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
        start, width = cuts[row, panel, None], np.diff(cuts)[row, panel, None]
        nodes, weights = unit_rule(_RING_NODES)
        distance_m = np.sqrt(gap_m[row] ** 2 + chord_m2[row] * np.sin(start + width * nodes) ** 2)
        weight = width * weights * (2 / math.pi)
        return cls.weighted(path, row.repeat(_RING_NODES), distance_m.ravel(), weight.ravel())

    def deficit(self, strength: float, points: Points) -> Samples:
        """E[burden/(1 + burden)], as (row, point)."""
        total: Samples = sum(  # type: ignore[assignment]
            spread.average(_kernel(spread, sigma, math.log(strength), points))
            for sigma, spread in self.spreads
        )
        return total


def _kernel(spread: Spread, sigma: float, log_strength: float, points: Points) -> Samples:
    """The deficit at each (ln gain, point). It depends on their sum, so it is a view of one row."""
    step = min(points.ray.step, GRID_STEP)
    gain_stride, point_stride = round(GRID_STEP / step), round(points.ray.step / step)
    taps = gaussian_taps(sigma, step)
    span = (points.size - 1) * point_stride + 1
    length = (spread.shape[1] - 1) * gain_stride + span + len(taps) - 1
    first = spread.first * GRID_STEP + log_strength + points.start - len(taps) // 2 * step
    log_burden = np.clip(first + step * np.arange(length), -_LOG_BURDEN_LIMIT, _LOG_BURDEN_LIMIT)
    burden = np.exp(log_burden - 1j * points.ray.angle if points.ray.angle else log_burden)
    shadowed = np.convolve(burden / (1 + burden), taps, mode="valid")
    return sliding_window_view(shadowed, span)[::gain_stride, ::point_stride]
