"""What a downlink node hears of other sites, averaged over its direction from its own.

Far sites change gently with the direction, and enter through a few harmonics. Near ones are placed
anew for each direction. Directions are doubled, site by site, until the average has settled.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fdcell.numerics.arrays import Array, Indices, Samples
from fdcell.site_lists.factors import Factors, Placed
from fdcell.site_lists.layout import TIE_DECIMALS
from fdcell.site_lists.ring import HARMONIC_RADII, NEAR_RADII, Ring

# These trade time against the error that `test_directions_against_a_fine_uniform_rule` sees.
FIRST_DIRECTIONS, MOST_DIRECTIONS = 16, 4096
"""Every site starts with the first count, and doubling ends at the second even if unsettled."""
_SETTLED = 1.5e-4
"""The most that the highest harmonics may be. The mean is then off by under a quarter of this."""
_WATCHED_HARMONICS = 3
"""So many of the highest are held to `_SETTLED`, since one alone can be small by chance."""

_SLAB_ELEMENTS = 1 << 17
"""Larger slabs make fewer calls, but fit no cache. Refit by `scripts/benchmark sites`."""
_TINY_M, _HUGE_M = 1e-9, 1e9
"""These stand in for no length and an infinite one, so that quotients and gaps stay finite."""

Bearings = NDArray[np.complex128]


class Neighbourhood(NamedTuple):
    """The sources that some neighbouring sites hear. Arrays are (site, source)."""

    distance_m: Array
    bearing: Bearings
    is_other: NDArray[np.bool]
    """False where the source is the site itself."""
    weights: Array
    """(source, column)."""


class Transforms(NamedTuple):
    """The Laplace transforms of what receivers hear of other sites. Each is (receiver, point)."""

    stations: Samples
    """The base stations, less those that are nulled."""
    uplink_nodes: Samples
    both: Samples
    """The two kinds together. Once averaged over directions, this is not their product."""
    unnulled_stations: Samples
    """All the base stations, for a receiver that nulls none."""

    @classmethod
    def viewing(cls, stacked: Samples) -> "Transforms":
        """Views of an array (receiver, field, point). Without nulls, it omits the last field."""
        stations, uplink_nodes, both, *unnulled = stacked.swapaxes(0, 1)
        return cls(stations, uplink_nodes, both, unnulled[0] if unnulled else stations)


def _waves(angle: Array, harmonics: int) -> Array:
    """1, cos φ, sin φ, cos 2φ, …, as (angle, wave)."""
    turns = np.exp(1j * np.outer(angle, np.arange(1, harmonics))).view(float)
    return np.column_stack([np.ones(len(angle)), turns])


class _Near(NamedTuple):
    """Near sources from the node, as (site and angle, source). Padding is infinitely far."""

    offset_m: Bearings
    distance_m: Array
    placed: Placed
    weights: Array


def _swapped_share(offset_m: Bearings, distance_m: Array, node_m: Bearings, step: float) -> Array:
    """The share of a sample's arc, `step` radians wide, in which two stations change rank.

    `offset_m` and `distance_m` run from the node to the nearer station and to the further, as
    (sample, 2). The node stands at n = R̂·e^(iφ), so as it turns it approaches a station at p by

        −∂d/∂φ = Im((p − n)·n̄)/d  metres per radian, where d = |p − n|.

    The gap g = d₂ − d₁ is taken to be linear in φ. It then changes by c = |∂g/∂φ|·step across the
    arc, running from g − c/2 to g + c/2, and is negative in the share max(c/2 − g, 0)/c.
    """
    approach_m_per_rad = (offset_m * node_m.conj()).imag / (distance_m + _TINY_M)
    gap_m = np.diff(np.minimum(distance_m, _HUGE_M))
    gap_change_m = np.abs(np.diff(approach_m_per_rad)) * step
    share: Array = np.maximum(gap_change_m / 2 - gap_m, 0) / (gap_change_m + _TINY_M)
    return share


class _Directions:
    def __init__(
        self, factors: Factors, heard: Neighbourhood, ring: Ring, nulled: int, nulling_m: Array
    ) -> None:
        self._factors, self._ring, self._nulled = factors, ring, nulled
        distance_m, radii = heard.distance_m, ring.radii(heard.distance_m)
        is_near = (radii < NEAR_RADII) | (distance_m <= nulling_m[:, None])
        # The null passes from site to site as the node turns, and unequal powers make that a jump.
        self._has_jumps = bool(nulled) and factors.powers_differ
        self._far = self._far_harmonics(heard, radii, heard.is_other & ~is_near)

        # Each site's near sources come first, and the rest of its row has no weight. That stands
        # close by, so that it does not widen the part of the table that is read.
        is_near &= heard.is_other
        self._count = is_near.sum(axis=1)
        candidates = np.flatnonzero(is_near.any(axis=0))
        columns = candidates[np.argsort(~is_near[:, candidates], axis=1, kind="stable")]
        near = np.arange(len(columns))[:, None], columns[:, : self._count.max()]
        self._is_near = is_near[near]
        position_m = distance_m[near] * heard.bearing[near]
        self._position_m = np.where(self._is_near, position_m, NEAR_RADII * ring.radius_m)
        self._weights = heard.weights[near[1]]

    def _far_harmonics(
        self, heard: Neighbourhood, radii: Array, is_far: NDArray[np.bool]
    ) -> Samples:
        """The coefficients of `_waves`, as (site, wave, 2·point)."""
        factors, placed = self._factors, self._factors.place(heard.distance_m)
        far = np.zeros(
            (len(radii), 2 * len(HARMONIC_RADII) - 1, 2, factors.size), dtype=factors.dtype
        )
        far[:, 0] = factors.total(placed, heard.weights, is_far.astype(float), 0)
        for m in range(1, len(HARMONIC_RADII)):
            felt = is_far & (radii < HARMONIC_RADII[m])
            if len(columns := np.flatnonzero(felt.any(axis=0))):
                turn = heard.bearing[:, columns] ** m * felt[:, columns]
                picked, weights = placed.pick(columns), heard.weights[columns]
                far[:, 2 * m - 1] = factors.total(picked, weights, turn.real, m)
                far[:, 2 * m] = factors.total(picked, weights, turn.imag, m)
        return far.reshape(*far.shape[:2], -1)

    def _nulls(self, near: _Near, node_m: Bearings, step: float) -> tuple[Samples, Samples | float]:
        """The logarithm of the nulled stations' factors, and a correction for any jump.

        A sample stands for an arc of `step` radians. In a share w of it, the next nearest station
        is nulled in place of the last, so the transform is multiplied by 1 + w·(G_last/G_next − 1).
        """
        rows, order = nearest_sources(near.distance_m, self._nulled + 1)

        def log_factor(columns: Indices) -> Samples:
            at = rows, columns
            placed = Placed(near.placed.bins[at], near.placed.within[at])
            is_real = np.isfinite(near.distance_m[at]).astype(float)
            return self._factors.stations(placed, near.weights[at], is_real)

        nulled = log_factor(order[:, : self._nulled])
        if not self._has_jumps or order.shape[1] <= self._nulled:
            return nulled, 1.0
        last_nulled, next_nearest = order[:, -2:-1], order[:, -1:]
        pair = rows, np.hstack([last_nulled, next_nearest])
        swapped = _swapped_share(near.offset_m[pair], near.distance_m[pair], node_m, step)
        ratio = np.exp(log_factor(last_nulled) - log_factor(next_nearest))
        return nulled, 1 + swapped * (ratio - 1)

    def _samples(self, sites: Indices, angle: Array, step: float) -> Samples:
        """The stacked `Transforms` at each angle, as (site, angle, field and point)."""
        factors = self._factors
        logs = (_waves(angle, len(HARMONIC_RADII)) @ self._far[sites].view(float)).view(
            factors.dtype
        )
        logs = logs.reshape(-1, 2, factors.size)
        log_stations, log_nodes = logs.swapaxes(0, 1)  # These views follow changes to `logs`.
        fields = len(Transforms._fields) - (not self._nulled)
        samples = np.empty((len(logs), fields, factors.size), dtype=factors.dtype)
        out = Transforms.viewing(samples)
        correction: Samples | float = 1.0
        if most := int(self._count[sites].max()):
            node_m = np.tile(self._ring.radius_m * np.exp(1j * angle), len(sites))[:, None]
            near_of = sites.repeat(len(angle)), slice(most)
            position_m, is_near = self._position_m[near_of], self._is_near[near_of]
            weights = self._weights[near_of]
            distance_m = np.abs(position_m - node_m)
            placed = factors.place(distance_m)
            logs += factors.total(placed, weights, is_near.astype(float))
            if self._nulled:  # then every site has near sources
                np.exp(log_stations, out=out.unnulled_stations)
                near = _Near(
                    position_m - node_m, np.where(is_near, distance_m, np.inf), placed, weights
                )
                nulled, correction = self._nulls(near, node_m, step)
                log_stations -= nulled
        np.exp(log_stations, out=out.stations)
        np.exp(log_nodes, out=out.uplink_nodes)
        if self._has_jumps:
            np.multiply(out.stations, correction, out=out.stations)
        np.multiply(out.stations, out.uplink_nodes, out=out.both)
        return samples.reshape(len(sites), len(angle), -1)

    def _moments(self, sites: Indices, count: int, start: int) -> Array:
        """Means over every second of `count` angles, times each of the watched `_waves`."""
        angle = np.arange(start, count, 2, dtype=float) * (math.tau / count)
        width = max(self._factors.size, int(self._count[sites].max()) * self._weights.shape[-1])
        rows = max(_SLAB_ELEMENTS // (2 * width), 1)
        waves = _waves(angle, _WATCHED_HARMONICS).T / len(angle)

        def mean(some: Indices) -> Array:
            parts = [
                waves[:, k : k + rows]
                @ self._samples(some, angle[k : k + rows], math.tau / count).view(float)
                for k in range(0, len(angle), rows)
            ]
            total: Array = np.add.reduce(parts)
            return total

        at_once = max(rows // len(angle), 1)
        return np.concatenate([mean(sites[i : i + at_once]) for i in range(0, len(sites), at_once)])

    def average(self) -> Transforms:
        count, unsettled = FIRST_DIRECTIONS, np.argsort(self._count)
        moments = self._moments(unsettled, count, 0)[np.argsort(unsettled)]
        while len(unsettled) and count <= MOST_DIRECTIONS:
            if self._has_jumps and count > FIRST_DIRECTIONS:  # samples then depend on the step
                moments[unsettled] = self._moments(unsettled, count, 0)
            # Half the difference of the two rules is the highest harmonics of their union.
            highest = (self._moments(unsettled, count, 1) - moments[unsettled]) / 2
            moments[unsettled] += highest
            unsettled, count = unsettled[np.abs(highest).max(axis=(1, 2)) > _SETTLED], 2 * count
        mean = np.ascontiguousarray(moments[:, 0]).view(self._factors.dtype)
        return Transforms.viewing(mean.reshape(len(mean), -1, self._factors.size))


def nearest_sources(distance_m: Array, count: int) -> tuple[Indices, Indices]:
    """An index that picks each receiver's `count` nearest. Of tied ones, the earlier is nearer."""
    order = np.argsort(distance_m.round(TIE_DECIMALS), axis=1, kind="stable")
    return np.arange(len(order))[:, None], order[:, :count]


def average_over_directions(
    factors: Factors, heard: Neighbourhood, ring: Ring, nulled: int, nulling_m: Array
) -> Transforms:
    """What each site's downlink node hears, averaged over its place on `ring`.

    It nulls its `nulled` nearest base stations, which all stand within `nulling_m` of its site.
    """
    return _Directions(factors, heard, ring, nulled, nulling_m).average()
