"""The ground that users stand on, cut into triangles so that places can be drawn evenly."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import Voronoi

from fdcell.networks.deployment.hexagons import hexagon_corners_m
from fdcell.numerics.arrays import Array, Indices

_CIRCLE_CORNERS = 32
"""A circle is a polygon of equal area, whose radius is off by 0.3% at most."""
_SAME_PLACE_DECIMALS = 2
"""Sites whose positions in metres agree to this share their ground. It goes to the first."""
_LEAST_TRIANGLE_M2 = 1e-8


class Ground(NamedTuple):
    """Triangles, each with the site that it is nearest to: its *home*."""

    corners_m: Array
    """As (triangle, corner, 2) metres east and north."""
    area_m2: Array
    home: Indices

    def site_areas_m2(self, sites: int) -> Array:
        """The area around each site."""
        return np.bincount(self.home, self.area_m2, sites).astype(float)

    def draw(
        self, rng: np.random.Generator, count: int, site_shares: Array
    ) -> tuple[Array, Indices, Array]:
        """Places as (place, 2), their homes, and the area in m² that each stands for.

        Each site is home to its share of the places, which lie evenly over its ground.
        """
        per_m2 = site_shares[self.home] / self.site_areas_m2(len(site_shares))[self.home]
        ends = np.cumsum(per_m2 * self.area_m2)
        strata = (np.arange(count) + 1 - rng.random(count)) / count
        chosen = np.searchsorted(ends, strata * ends[-1])
        low, high = np.sort(rng.random((2, count)), axis=0)
        mix = np.column_stack([low, high - low, 1 - high])
        places_m = np.einsum("pc,pck->pk", mix, self.corners_m[chosen])
        return places_m, self.home[chosen], ends[-1] / (count * per_m2[chosen])


def _discs(centres_m: Array, radius_m: float) -> Any:
    step = 2 * math.pi / _CIRCLE_CORNERS
    angles = step * np.arange(_CIRCLE_CORNERS)
    ring_m = np.column_stack([np.cos(angles), np.sin(angles)]) * radius_m
    return shapely.polygons(centres_m[:, None] + ring_m * math.sqrt(step / math.sin(step)))


def _nearest_regions(places_m: Array, range_m: float) -> tuple[Any, Indices]:
    """Voronoi regions, and their sites. Four distant points close those on the outside."""
    sites = np.sort(np.unique(places_m.round(_SAME_PLACE_DECIMALS), axis=0, return_index=True)[1])
    distant_m = 4 * (np.abs(places_m).max() + range_m)
    corners_m = distant_m * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    diagram = Voronoi(np.vstack([places_m[sites], corners_m]))
    numbers, first = np.unique(diagram.point_region[: len(sites)], return_index=True)
    order = np.argsort(first)
    regions = [diagram.regions[number] for number in numbers[order]]
    owners = np.repeat(np.arange(len(regions)), [len(region) for region in regions])
    vertices = shapely.multipoints(diagram.vertices[np.concatenate(regions)], indices=owners)
    return shapely.convex_hull(vertices), sites[first[order]]


def _triangles(regions: Any, sites: Indices, places_m: Array, min_distance_m: float) -> Ground:
    if min_distance_m:
        regions = shapely.difference(regions, _discs(places_m[sites], min_distance_m))
    cut = shapely.constrained_delaunay_triangles(regions)
    triangles, region = shapely.get_parts(cut, return_index=True)
    area_m2 = shapely.area(triangles)
    kept = area_m2 > _LEAST_TRIANGLE_M2
    corners_m = shapely.get_coordinates(triangles[kept]).reshape(-1, 4, 2)[:, :3]
    return Ground(corners_m, area_m2[kept], sites[region[kept]])


def ground_around(
    places_m: Array,
    range_m: float,
    min_distance_m: float,
    area: shapely.Geometry | None,
    homes: int | None = None,
) -> Ground:
    """What is within `range_m` of a site, `min_distance_m` from all, and inside any `area`.

    With `homes`, it is only what lies nearest to one of the first that many sites.
    """
    regions, sites = _nearest_regions(places_m, range_m)
    if homes is not None:
        regions, sites = regions[sites < homes], sites[sites < homes]
    regions = shapely.intersection(regions, _discs(places_m[sites], range_m))
    if area is not None:
        parts, region = shapely.get_parts(shapely.intersection(regions, area), return_index=True)
        has_area = shapely.area(parts) > 0
        regions, sites = parts[has_area], sites[region[has_area]]
    return _triangles(regions, sites, places_m, min_distance_m)


def grid_ground(places_m: Array, spacing_m: float, min_distance_m: float) -> Ground:
    """The hexagon of each site of the grid, less what is within `min_distance_m` of it."""
    hexagon = shapely.polygons(hexagon_corners_m(spacing_m)[None])
    one = _triangles(hexagon, np.zeros(1, np.intp), np.zeros((1, 2)), min_distance_m)
    return Ground(
        (places_m[:, None, None] + one.corners_m).reshape(-1, 3, 2),
        np.tile(one.area_m2, len(places_m)),
        np.repeat(np.arange(len(places_m)), len(one.home)),
    )
