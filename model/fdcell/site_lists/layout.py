"""Where the sites stand, as points in space, so that no longitude or pole is special."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from fdcell.inputs.site import Site
from fdcell.numerics.arrays import Array, Indices
from fdcell.numerics.projection import earth_centred_m

LEAF_SITES = 32
"""The most sites in a leaf of the tree. Larger leaves mean fewer steps, and more work in each.
`scripts/benchmark costs` shows the effect of a change."""
_MEAN_RADIUS_M = 6_371_008.8
_TIE_CANDIDATES = 8
"""So many neighbours are looked up at once. It changes no answer: where they all tie, a slower
search follows. It covers the site itself and the six neighbours of a hexagonal grid."""
TIE_DECIMALS = 6
"""Distances in metres that agree to this many decimals are tied, and the earlier site wins."""
_TIE_M = 10.0**-TIE_DECIMALS


def _on_the_ellipsoid(latitude: Array, longitude: Array) -> tuple[Array, Array]:
    """Earth-centred positions as (site, 3), and the directions east and north as (site, 2, 3)."""
    sin_lat, cos_lat = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    sin_lon, cos_lon = np.sin(np.radians(longitude)), np.cos(np.radians(longitude))
    east = [-sin_lon, cos_lon, np.zeros_like(sin_lon)]
    north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]
    return earth_centred_m(longitude, latitude), np.array([east, north]).transpose(2, 0, 1)


class Layout:
    """The positions of a list's sites: all on WGS84, or all on a floor plan."""

    def __init__(self, sites: Sequence[Site]) -> None:
        self.size, self.on_earth = len(sites), sites[0].latitude is not None
        self.curvature_per_m = self.on_earth / _MEAN_RADIUS_M
        if self.on_earth:
            self._degrees = np.array([(site.latitude, site.longitude) for site in sites]).T
            self.position_m, self._axes = _on_the_ellipsoid(*self._degrees)
        else:
            self.position_m = np.array([(site.x_m, site.y_m, 0.0) for site in sites])
            self._axes = np.broadcast_to(np.eye(2, 3), (self.size, 2, 3))

    @cached_property
    def tree(self) -> Any:
        """A k-d tree along the list's own principal axes, so that it turns with the list."""
        offsets_m = self.position_m - self.position_m.mean(axis=0)
        principal = offsets_m @ np.linalg.eigh(offsets_m.T @ offsets_m).eigenvectors
        return cKDTree(principal * np.where(principal[0] < 0, -1, 1), leafsize=LEAF_SITES)

    @cached_property
    def extent_m(self) -> float:
        """No two sites are further apart on the ground."""
        return float(np.linalg.norm(np.ptp(self.position_m, axis=0))) * (1 + self.on_earth)

    @property
    def width_m(self) -> float:
        """How far the list stretches along the longest of its principal axes."""
        return float(np.ptp(self.tree.data, axis=0).max())

    def ground_m(self, chord_m: Array) -> Array:
        """From the straight line. It is within 10⁻⁵ of the geodesic up to 1,000 km."""
        if not self.on_earth:
            return chord_m
        half_angle = np.arcsin(np.minimum(chord_m * (self.curvature_per_m / 2), 1))
        arc_m: Array = half_angle * (2 / self.curvature_per_m)
        return arc_m

    def distance_to_nearest_m(self, sites: Indices, count: int) -> Array:
        """The straight line from each site to its `count`-th nearest neighbour, or its last."""
        chord_m: Array = self.tree.query(self.tree.data[sites], [min(count + 1, self.size)])[0]
        return chord_m[:, 0]

    @cached_property
    def nearest(self) -> Indices:
        """Each site's nearest neighbour: the earliest within `_TIE_M` of the least distance.

        A lone site is its own.
        """
        ranks = list(range(1, min(_TIE_CANDIDATES, self.size) + 1))
        chord_m, found = self.tree.query(self.tree.data, ranks)
        chord_m[found == np.arange(self.size)[:, None]] = np.inf
        reach_m = chord_m.min(axis=1) + _TIE_M
        tied = chord_m <= reach_m[:, None]
        nearest: Indices = np.where(tied, found, self.size).min(axis=1)
        if self.size > _TIE_CANDIDATES:
            all_tied = np.flatnonzero((tied | np.isinf(chord_m)).all(axis=1))
            nearest[all_tied] = self._earliest_within(all_tied, reach_m, 0, self.size)
        return nearest

    def _earliest_within(self, sites: Indices, reach_m: Array, start: int, stop: int) -> Indices:
        """For each of `sites`, the earliest other site in its reach, among places start to stop.

        Halving the places finds it without listing every pair in a crowd.
        """
        earliest = np.full(len(sites), start, dtype=np.intp)
        if stop - start == 1 or not len(sites):
            return earliest
        middle, points_m = (start + stop) // 2, self.tree.data
        first_half: Any = cKDTree(points_m[start:middle])
        chord_m, found = first_half.query(points_m[sites], 2)
        chord_m[found + start == sites[:, None]] = np.inf
        is_early = chord_m.min(axis=1) <= reach_m[sites]
        earliest[is_early] = self._earliest_within(sites[is_early], reach_m, start, middle)
        earliest[~is_early] = self._earliest_within(sites[~is_early], reach_m, middle, stop)
        return earliest

    def nearest_distance_m(self) -> Array:
        """The distance to `nearest`, along the geodesic."""
        if not self.on_earth:
            plane_m: Array = np.linalg.norm(self.position_m[self.nearest] - self.position_m, axis=1)
            return plane_m
        from pyproj import Geod  # noqa: PLC0415 (slow to import)

        latitude, longitude = self._degrees
        ends = longitude, latitude, longitude[self.nearest], latitude[self.nearest]
        return np.array(Geod(ellps="WGS84").inv(*(end.tolist() for end in ends))[2])

    def _horizontal_m(self, sites: Indices, offsets_m: Array) -> NDArray[np.complex128]:
        """Offsets as (site, source, 3), seen from above each site, as east + i·north."""
        flat: Array = offsets_m @ self._axes[sites].transpose(0, 2, 1)
        return flat.view(complex)[..., 0]

    def seen_from(self, sites: Indices, sources_m: Array) -> tuple[Array, NDArray[np.complex128]]:
        """The ground distance and bearing of each source from each site, as (site, source).

        A bearing is a unit complex number, 1 toward the site's nearest neighbour. So nothing that
        is computed from it depends on where north is.
        """
        origin_m = self.position_m[sites][:, None]
        offsets_m = sources_m - origin_m
        chord_m = np.sqrt(np.einsum("tsk,tsk->ts", offsets_m, offsets_m))
        toward = self._horizontal_m(sites, self.position_m[self.nearest[sites]][:, None] - origin_m)
        bearing = self._horizontal_m(sites, offsets_m) * np.exp(-1j * np.angle(toward))
        bearing += 1e-100  # a source in the same place, or at the antipode, gets a bearing too
        bearing *= 1 / np.abs(bearing)
        return self.ground_m(chord_m), bearing
