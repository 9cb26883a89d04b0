"""A long list of sites in districts, so that time and memory grow only as the list does.

A district has a *core*, whose users it reports, inside a halo of the nearest other sites. Together
those are its *local* sites, and every link among them is drawn. All further sites enter through
a weighted sample of them, and no user attaches to them.
A short list is one core with nothing around.
"""

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from fdcell.networks.deployment.cells import Cells
from fdcell.networks.deployment.ground import Ground, grid_ground, ground_around
from fdcell.networks.deployment.masts import Masts
from fdcell.networks.request import StudyRequest
from fdcell.numerics.arrays import Array, Indices

# A chunk's time and memory grow as the local cells squared, and fewer would treat more of the
# interference by its mean.
MOST_LOCAL_SITES, MOST_LOCAL_CELLS = 200, 400
_CORE_SHARE = 0.25
"""Of those limits. The halo is then about as thick as the core's radius."""
_WIDEST_M = 100_000
"""The most that a core spans, and that its halo reaches. A flat map is true to 10⁻⁴ that far."""
_FAR_SAMPLE = 96
"""How many of the further sites stand for them all. It is drawn anew for each chunk."""


def _fits(masts: Masts, sites: Indices, share: float) -> bool:
    return bool(
        len(sites) <= share * MOST_LOCAL_SITES
        and masts.cell_counts[sites].sum() <= share * MOST_LOCAL_CELLS
        and np.linalg.norm(np.ptp(masts.points_m[sites], axis=0)) <= _WIDEST_M
    )


def _split(masts: Masts, sites: Indices) -> list[Indices]:
    """Cut across the longest side until each part fits. Cuts make whole cores where they can."""
    if _fits(masts, sites, _CORE_SHARE):
        return [np.sort(sites)]
    points_m = masts.points_m[sites]
    along_m = points_m[:, np.ptp(points_m, axis=0).argmax()]
    order = np.argsort(along_m, kind="stable")
    fullness = max(len(sites) / MOST_LOCAL_SITES, masts.cell_counts[sites].sum() / MOST_LOCAL_CELLS)
    cores = max(int(np.ceil(fullness / _CORE_SHARE)), 2)
    cut = len(sites) * (cores // 2) // cores
    if np.ptp(along_m) > _WIDEST_M and (gaps_m := np.diff(along_m[order])).max() > _WIDEST_M / 10:
        cut = int(gaps_m.argmax()) + 1
    return _split(masts, sites[order[:cut]]) + _split(masts, sites[order[cut:]])


def cores_of(masts: Masts) -> list[Indices]:
    """The sites of each district's core."""
    everything = np.arange(masts.count)
    return (
        [everything] if masts.is_grid or _fits(masts, everything, 1) else _split(masts, everything)
    )


def local_cell_count(masts: Masts, core: Indices) -> int:
    """About how many cells a core's district has, and no fewer, without finding its halo."""
    if len(core) == masts.count:
        return int(masts.cell_counts.sum())
    return int(min(np.sort(masts.cell_counts)[-MOST_LOCAL_SITES:].sum(), MOST_LOCAL_CELLS))


class District:
    """The local sites start with those of the core."""

    def __init__(self, request: StudyRequest, masts: Masts, core: Indices) -> None:
        self._request, self._masts, self.core_sites = request, masts, len(core)
        self._distance_m: Array = np.asarray(cKDTree(masts.points_m[core]).query(masts.points_m)[0])
        others = np.setdiff1d(np.arange(masts.count), core)
        ranked = np.concatenate([core, others[np.argsort(self._distance_m[others], kind="stable")]])
        is_local = np.cumsum(masts.cell_counts[ranked]) <= MOST_LOCAL_CELLS
        is_local &= self._distance_m[ranked] <= _WIDEST_M
        is_local[MOST_LOCAL_SITES:] = False
        self._far = ranked[~is_local]
        self.flat_map = masts.flat_map(core)
        self.cells = Cells(masts, ranked[is_local], self.flat_map)

    @cached_property
    def area(self) -> shapely.Geometry | None:
        """The request's `area` on this district's map."""
        corners = self._request.users.area
        if corners is None or self._request.spacing_m:
            return None
        polygon = shapely.Polygon(self.flat_map.to_metres(np.array(corners)))
        return shapely.make_valid(polygon, method="structure", keep_collapsed=False)

    @cached_property
    def ground(self) -> Ground:
        """Where the users of all its local sites stand."""
        users, places_m = self._request.users, self.cells.places_m
        if spacing_m := self._request.spacing_m:
            return grid_ground(places_m, spacing_m, users.min_distance_m or 0)
        # The next sites are there to keep the halo's ground from spreading over theirs.
        next_sites = self._far[:MOST_LOCAL_SITES]
        next_sites = next_sites[self._distance_m[next_sites] <= 2 * _WIDEST_M]
        with_next_m = np.vstack([places_m, self.flat_map.to_metres(self._masts.given[next_sites])])
        return ground_around(
            with_next_m,
            users.range_m or 0,
            users.min_distance_m or 0,
            self.area,
            homes=len(places_m),
        )

    @cached_property
    def site_areas_m2(self) -> Array:
        """The users' ground around each local site."""
        return self.ground.site_areas_m2(len(self.cells.listed))

    @property
    def core_area_m2(self) -> float:
        """The ground whose users it reports."""
        return float(self.site_areas_m2[: self.core_sites].sum())

    def draw_far_cells(self, rng: np.random.Generator) -> tuple[Cells, Array] | None:
        """A sample of the further sites, and how many cells each of its cells stands for.

        A site's chance goes by its power over its distance squared, about as its interference does.
        """
        if not len(self._far):
            return None
        power_mw = 10 ** (self._masts.power_dbm[self._far] / 10)
        span_m = np.ptp(self.cells.places_m[: self.core_sites], axis=0).max()
        nearness = 1 / (self._distance_m[self._far] + span_m / 2 + 1) ** 2
        importance = nearness * (
            1 + power_mw / power_mw.mean()
        )  # its users count, whatever it sends
        expected = importance * (_FAR_SAMPLE / importance.sum())
        hits = np.diff(np.floor(np.cumsum(np.append(rng.random(), expected))))
        weights = np.where(expected >= 1, 1.0, (hits > 0) / expected)
        cells = Cells(self._masts, self._far[weights > 0], self.flat_map)
        return cells, weights[weights > 0][cells.site]
