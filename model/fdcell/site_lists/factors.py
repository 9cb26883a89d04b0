"""The logarithms of one other cell's factors G and Ψ, tabulated by distance.

Logarithms add, so a receiver's total is a matrix product: how its sources' distances fall on the
table, times the table. The table is a cubic in ln distance within each of its bins.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray
from scipy.sparse import csr_array

from fdcell.links.curves.interferers import Interferers
from fdcell.links.curves.poisson import cell_edges
from fdcell.links.curves.ray import Points
from fdcell.links.linear import Heard
from fdcell.numerics.arrays import Array, Samples
from fdcell.numerics.spreading import GRID_STEP, lagrange_weights
from fdcell.site_lists.ring import HARMONIC_RADII, NEAR_RADII, Ring

_BIN_NEPERS = 0.6
"""How far ln gain may change across a bin. The error, some 3×10⁻⁵ of a logarithm, falls as the
fourth power of this, and the time grows about as its inverse."""
_LEAST_BINS_A_PANEL = 3
"""Narrow panels are where a ring or a kink makes a factor change quickly."""
_TERMS = 4
"""The coefficients of a cubic. More would allow wider bins, at more work for each source."""
_BIN_NODES = (chebyshev.chebpts1(_TERMS) + 1) / 2
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_BIN_NODES, increasing=True))
_NEAREST_M = 1e-3
"""Anything nearer is taken to be this far."""
_FURTHEST_M = 1e9
"""No table reaches further than this."""
_LEAST_FACTOR = 1e-13
"""Below this, 1 − deficit is rounding error."""
_RING_ANGLES = 12
"""On half a ring, for the harmonics of a site that is several radii away."""
_SPARSE_SHARE = 1 / 8
"""With fewer sources than this share of the bins, a sparse product is quicker than a dense one."""

_MOST_DISTINCT_POWERS = 4
"""More powers than this are interpolated on a lattice, which shares one table."""
_POWER_STEP, _POWER_STENCIL = 2 * GRID_STEP, 10
"""The lattice's spacing in ln power, and the levels that each power is spread over. More levels
take longer; `test_directions_against_a_fine_uniform_rule` sees the error that these leave."""


class Powers(NamedTuple):
    """The base stations' powers, as a few levels of ln power over the scenario's."""

    levels: tuple[float, ...]
    on_lattice: bool


def power_levels(log_power: Array) -> tuple[Powers, Array]:
    """The levels, and weights as (site, column): 1 for its uplink node, then its share of each."""
    distinct, which = np.unique(log_power, return_inverse=True)
    if len(distinct) <= _MOST_DISTINCT_POWERS:
        powers, shares = Powers(tuple(distinct.tolist()), False), np.eye(len(distinct))
    else:
        steps, weights = lagrange_weights(distinct / _POWER_STEP, _POWER_STENCIL)
        levels = np.arange(steps.min(), steps.max() + 1) * _POWER_STEP
        powers, shares = (
            Powers(tuple(levels.tolist()), True),
            np.zeros((len(distinct), len(levels))),
        )
        np.put_along_axis(shares, steps - steps.min(), weights, axis=1)
    return powers, np.column_stack([np.ones(len(log_power)), shares[which]])


class Placed(NamedTuple):
    """Where distances fall on a table. Both are (receiver, source)."""

    bins: NDArray[np.intp]
    """The index of each distance's bin."""
    within: Array
    """How far across that bin it falls, from 0 to 1."""

    def pick(self, columns: NDArray[np.intp]) -> "Placed":
        """The places of only the sources in `columns`."""
        return Placed(self.bins[:, columns], self.within[:, columns])

    def total(self, weight: Array, table: Samples) -> Samples:
        """Σ weight·value over the sources, as (receiver, point). `table` is (bin, term, point)."""
        receivers, sources = self.bins.shape
        first, stop = int(self.bins.min()), int(self.bins.max()) + 1
        bin_count, bins = stop - first, self.bins - first
        rows = table[first:stop].reshape(bin_count * _TERMS, -1).view(float)
        term = np.broadcast_to(weight, bins.shape)
        if sources < _SPARSE_SHARE * bin_count:
            terms = np.empty((receivers, _TERMS, sources))
            for power in range(_TERMS):
                terms[:, power], term = term, term * self.within
            columns = (bins * _TERMS)[:, None] + np.arange(_TERMS)[:, None]
            starts = np.arange(receivers + 1) * (_TERMS * sources)
            shape = receivers, len(rows)
            sums = csr_array((terms.ravel(), columns.ravel(), starts), shape=shape) @ rows
        else:
            key = (bins + np.arange(receivers)[:, None] * bin_count).ravel()
            terms = np.empty((receivers * bin_count, _TERMS))
            for power in range(_TERMS):
                terms[:, power] = np.bincount(key, term.ravel(), len(terms))
                term = term * self.within
            sums = terms.reshape(receivers, -1) @ rows
        total: Samples = sums.view(table.dtype)
        return total


def _coefficients(at_nodes: Samples) -> Samples:
    coefficients: Samples = _TO_COEFFICIENTS @ at_nodes.reshape(-1, _TERMS, at_nodes.shape[-1])
    return coefficients


def _log_factor(deficit: Samples) -> Samples:
    log: Samples = np.log1p(-np.where(deficit.real < 1 - _LEAST_FACTOR, deficit, 1 - _LEAST_FACTOR))
    return log


class _DistanceBins:
    """The table's bins, and the nodes of each bin's cubic."""

    def __init__(self, bs: Heard, uplink: Heard, ring_m: float, stop_m: float) -> None:
        panels_m = cell_edges(bs.path, uplink.path, ring_m, _NEAREST_M, _FURTHEST_M)
        panels_m = panels_m[: np.searchsorted(panels_m, stop_m) + 1]
        panels = np.unique(np.log(np.maximum(panels_m, _NEAREST_M)))
        steepness = max(bs.path.steepness, uplink.path.steepness)
        panel_bins = np.maximum(
            np.ceil(np.diff(panels) * steepness / _BIN_NEPERS), _LEAST_BINS_A_PANEL
        )
        cuts = np.arange(panel_bins.sum() + 1)
        self._edges = np.interp(cuts, np.append(0, panel_bins.cumsum()), panels)
        self._positions = np.append(cuts[:-1], cuts[-1] - 1e-9)
        nodes = self._edges[:-1, None] + np.diff(self._edges)[:, None] * _BIN_NODES
        self.nodes_m = np.exp(nodes.ravel())
        self.stations = Interferers.at(bs.path, self.nodes_m)
        self.uplink_nodes = Interferers.on_rings(uplink.path, self.nodes_m, ring_m, _NEAREST_M)

    def place(self, distance_m: Array) -> Placed:
        position = np.interp(
            np.log(np.maximum(distance_m, _NEAREST_M)), self._edges, self._positions
        )
        bins = position.astype(np.intp)
        return Placed(bins, position - bins)

    def harmonics(self, table: Samples, ring: Ring) -> list[Samples]:
        """Tables f₀, f₁, …: on the ring, a far source at bearing ψ gives Σ fₘ·cos m(φ − ψ).

        Each is 0 in the bins where it is never read.
        """
        angle = (np.arange(_RING_ANGLES) + 0.5) * (math.pi / _RING_ANGLES)
        edge_radii = ring.radii(np.exp(self._edges))
        ends = np.sort([edge_radii[:-1], edge_radii[1:]], axis=0)
        tables = []
        for m, most_radii in enumerate(HARMONIC_RADII):
            tables.append(np.zeros_like(table))
            if (read := (ends[1] >= NEAR_RADII) & (ends[0] <= most_radii)).any():
                nodes_m = self.nodes_m[read.repeat(_TERMS), None]
                placed = self.place(np.abs(nodes_m - ring.radius_m * np.exp(1j * angle)))
                weight = np.cos(m * angle) * ((1 + bool(m)) / _RING_ANGLES)
                tables[m][read] = _coefficients(placed.total(weight, table))
        return tables


@lru_cache(maxsize=4)
def _grid(bs: Heard, uplink: Heard, ring_m: float, stop_m: float) -> _DistanceBins:
    return _DistanceBins(bs, uplink, ring_m, stop_m)


class Factors:
    """ln Ψ, and ln G at each level of power, for one receiver. It may stand anywhere on a ring.

    Totals are (receiver, 2, point): base stations, then uplink nodes.
    """

    def __init__(
        self,
        bs: Heard,
        uplink: Heard,
        points: Points,
        powers: Powers,
        *,
        ring_m: float,
        stop_m: float,
        receiver_ring: Ring | None,
    ) -> None:
        self._grid = grid = _grid(
            bs._replace(strength=1), uplink._replace(strength=1), ring_m, stop_m
        )
        self.place, self.size = grid.place, points.size
        self.powers_differ = len(powers.levels) > 1

        def tabulate(interferers: Interferers, strength: float, at: Points) -> list[Samples]:
            table = _coefficients(_log_factor(interferers.deficit(strength, at)))
            return [table, *(grid.harmonics(table, receiver_ring) if receiver_ring else ())]

        def stations(level: float, at: Points) -> list[Samples]:
            return tabulate(grid.stations, bs.strength * math.exp(level), at)

        # Each entry is the plain table, then its harmonics.
        self._uplink_nodes = tabulate(grid.uplink_nodes, uplink.strength, points)
        self.dtype = self._uplink_nodes[0].dtype
        if powers.on_lattice:  # a level is then a shift along the points
            stride = round(_POWER_STEP / points.ray.step)
            starts = range(0, stride * len(powers.levels), stride)
            wide = stations(powers.levels[0], points._replace(size=points.size + starts[-1]))
            self._stations = [[t[..., k : k + points.size] for t in wide] for k in starts]
        else:
            self._stations = [stations(level, points) for level in powers.levels]
        self._both: list[Samples] | None = None
        if not self.powers_differ:  # both have the same weights, and one product serves them
            pairs = zip(self._stations[0], self._uplink_nodes, strict=True)
            self._both = [np.concatenate(pair, axis=-1) for pair in pairs]
            self._stations = [[table[..., : points.size] for table in self._both]]
            self._uplink_nodes = []

    def _station_parts(
        self, placed: Placed, weights: Array, factor: Array, which: int
    ) -> Iterator[Samples]:
        for level, tables in enumerate(self._stations, start=1):
            if weights[..., level].any():
                yield placed.total(weights[..., level] * factor, tables[which])

    def stations(self, placed: Placed, weights: Array, factor: Array) -> Samples:
        """The total of the base stations alone, as (receiver, point)."""
        nothing = np.zeros((len(placed.bins), self.size), dtype=self.dtype)
        return sum(self._station_parts(placed, weights, factor, 0), start=nothing)

    def total(
        self, placed: Placed, weights: Array, factor: Array, harmonic: int | None = None
    ) -> Samples:
        """`weights` end in the columns of `power_levels`, and each is multiplied by `factor`."""
        which = 0 if harmonic is None else harmonic + 1
        if self._both is not None:
            return placed.total(weights[..., 0] * factor, self._both[which]).reshape(
                -1, 2, self.size
            )
        nodes = placed.total(weights[..., 0] * factor, self._uplink_nodes[which])
        stations = sum(self._station_parts(placed, weights, factor, which), start=0 * nodes)
        return np.stack([stations, nodes], axis=1)
