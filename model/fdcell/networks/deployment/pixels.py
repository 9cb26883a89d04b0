"""The pixels of a map: a square lattice, kept where it meets the users' ground."""

import math
from typing import NamedTuple, NoReturn

import numpy as np
import shapely

from fdcell.inputs.base import reject
from fdcell.networks.deployment.ground import Ground, grid_ground, ground_around
from fdcell.networks.deployment.masts import Masts
from fdcell.networks.request import StudyRequest
from fdcell.numerics.arrays import Array, Indices

MAX_PIXELS = 100_000
_MOST_TRIED = 20 * MAX_PIXELS
"""Lattice points in the boxes around the sites' ground, which may be far more than lie on it."""
_AUTO_PER_SITE, _AUTO_FEWEST, _AUTO_MOST = 24, 1200, 20_000
"""`auto` aims at this many pixels. More are sharper and take longer."""
_ROUND_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


class Pixels(NamedTuple):
    """Row by row, from the south-west."""

    spacing_m: float
    given: Array
    """The middles as (pixel, 2), in the form of the sites' positions."""
    home: Indices
    """The site that each is nearest to."""


def _rounded_up(length_m: float) -> float:
    decade = 10.0 ** math.floor(math.log10(length_m))
    return float(f"{next(s * decade for s in _ROUND_STEPS if s * decade >= length_m):.3g}")


def _whole_ground(request: StudyRequest, masts: Masts) -> Ground:
    """With no holes around the sites, which would only spot the map."""
    places_m, corners = masts.whole_map.to_metres(masts.given), request.users.area
    if request.spacing_m:
        return grid_ground(places_m, request.spacing_m, 0)
    area = shapely.Polygon(masts.whole_map.to_metres(np.array(corners))) if corners else None
    return ground_around(places_m, request.users.range_m or 0, 0, area)


def _refuse_tiny(spacing_m: float, least_m: float) -> NoReturn:
    reject(
        ("map_spacing_m",),
        f"Pixels of {spacing_m:g} m are too many for this ground; a map has at most "
        f'{MAX_PIXELS:,}. Raise map_spacing_m to {_rounded_up(least_m):g} or more, or give "auto".',
        code="too_many_points",
    )


def _lattice(ground: Ground, spacing_m: float, first_m: Array) -> tuple[Array, Indices] | float:
    """The lattice's points on the ground with their homes, or else a spacing that has fewer."""
    starts = np.flatnonzero(np.diff(ground.home, prepend=-1))
    corners = (ground.corners_m - first_m) / spacing_m
    low = np.ceil(np.minimum.reduceat(corners.min(axis=1), starts))
    sides = np.floor(np.maximum.reduceat(corners.max(axis=1), starts)) - low + 1
    if (tried := sides.prod(axis=1).sum()) > _MOST_TRIED:
        return spacing_m * 1.1 * math.sqrt(tried / _MOST_TRIED)
    counts = sides.prod(axis=1).astype(np.intp)
    box = np.repeat(np.arange(len(starts)), counts)
    row, column = np.divmod(np.arange(len(box)) - (np.cumsum(counts) - counts)[box], sides[box, 0])
    by_row = np.unique(low[box, 1] + row + 1j * (low[box, 0] + column))
    middles_m = first_m + spacing_m * np.column_stack([by_row.imag, by_row.real])
    tree = shapely.STRtree(np.asarray(shapely.polygons(ground.corners_m)))
    pixel, triangle = tree.query(shapely.points(middles_m), predicate="intersects")
    pixel, first = np.unique(pixel, return_index=True)
    return middles_m[pixel], ground.home[triangle[first]]


def pixels_of(request: StudyRequest, masts: Masts) -> Pixels:
    """For a resolved request with a map. It is refused if they are too many, or none."""
    ground, asked_m = _whole_ground(request, masts), request.map_spacing_m
    area_m2 = float(ground.area_m2.sum())
    aim = min(max(_AUTO_PER_SITE * masts.count, _AUTO_FEWEST), _AUTO_MOST)
    auto_m = _rounded_up(math.sqrt(area_m2 / aim))
    spacing_m = asked_m if isinstance(asked_m, float) else auto_m
    if spacing_m < (least_m := math.sqrt(area_m2 / MAX_PIXELS)):
        _refuse_tiny(spacing_m, least_m)
    south_west_m = ground.corners_m.min(axis=(0, 1))
    while isinstance(found := _lattice(ground, spacing_m, south_west_m + spacing_m / 2), float):
        if asked_m != "auto":
            _refuse_tiny(spacing_m, found)
        spacing_m = _rounded_up(found)
    middles_m, home = found
    if not len(home):
        reject(
            ("map_spacing_m",),
            f"No pixel of {spacing_m:g} m has its middle on the users' ground. Lower "
            f"map_spacing_m to about {min(auto_m, spacing_m / 2):g}.",
            code="out_of_range",
        )
    return Pixels(spacing_m, masts.whole_map.to_given(middles_m), home)
