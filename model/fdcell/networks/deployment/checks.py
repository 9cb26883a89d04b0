"""Refusing a network whose users have nowhere to stand, or whose sites are too crowded."""

import numpy as np
import shapely
from scipy.spatial import cKDTree

from fdcell.inputs.base import reject
from fdcell.networks.deployment.districts import MOST_LOCAL_CELLS, MOST_LOCAL_SITES, District
from fdcell.networks.deployment.masts import Masts
from fdcell.networks.request import StudyRequest
from fdcell.numerics.arrays import Indices

_PROBES = 4096
_CROWDED_WITHIN = 2.0
"""A place is crowded if more sites than a district holds are within this many times the distance
of its nearest. Any of them could then be its strongest."""
_MOST_CROWDED_SHARE = 0.25


def _checked_area(request: StudyRequest, masts: Masts) -> shapely.Polygon | None:
    """The area on the map of the whole list."""
    corners = request.users.area
    if corners is None or request.spacing_m:
        return None
    for position, (longitude, latitude) in enumerate(corners):
        if masts.on_earth and not (-180 <= longitude <= 360 and -90 <= latitude <= 90):
            reject(
                ("users", "area", position),
                f"[{longitude:g}, {latitude:g}] is not a place on the Earth. The sites are in "
                "degrees, so give each corner of area as [longitude, latitude].",
                code="out_of_range",
            )
    polygon = shapely.Polygon(masts.whole_map.to_metres(np.array(corners)))
    if not polygon.convex_hull.area:
        reject(
            ("users", "area"),
            "The corners of area lie on one line. Give a polygon with some ground inside.",
        )
    if not polygon.is_valid:
        reject(
            ("users", "area"),
            "The outline of area crosses or touches itself. List its corners in the order in "
            "which you would walk round it.",
        )
    return polygon


def _check_ground(
    request: StudyRequest, masts: Masts, cores: list[Indices], area: shapely.Polygon | None
) -> None:
    range_m, least_m = request.users.range_m or 0, request.users.min_distance_m or 0
    if not request.spacing_m and least_m >= range_m:
        reject(
            ("users", "min_distance_m"),
            f"min_distance_m is {least_m:g} and range_m is {range_m:g}, so users have no ground. "
            "Lower min_distance_m, or raise range_m.",
        )
    if area is not None:
        shapely.prepare(area)
        is_near = shapely.dwithin(
            area, shapely.points(masts.whole_map.to_metres(masts.given)), range_m
        )
        cores = [core for core in cores if np.take(is_near, core).any()]
    if any(District(request, masts, core).core_area_m2 for core in cores):
        return
    if area is None:
        mend = (
            "Lower it, or raise spacing_m." if request.spacing_m else "Lower it, or raise range_m."
        )
        reject(
            ("users", "min_distance_m"),
            f"min_distance_m is {least_m:g}, which leaves users no ground. {mend}",
        )
    order = "[longitude, latitude]" if masts.on_earth else "[x_m, y_m]"
    reject(
        ("users", "area"),
        f"area has no ground for users: none of it is within range_m ({range_m:g} m) of a site and "
        f"at least min_distance_m ({least_m:g} m) from all. Check that its corners are {order}, "
        "or widen those limits.",
    )


def _check_crowding(request: StudyRequest, masts: Masts, area: shapely.Polygon | None) -> None:
    held = int(min(MOST_LOCAL_SITES, MOST_LOCAL_CELLS / masts.cell_counts.mean()))
    if masts.count <= held:
        return
    rng, users = np.random.default_rng(0), request.users
    places_m = masts.whole_map.to_metres(masts.given)
    radii_m = np.sqrt(
        rng.uniform((users.min_distance_m or 0) ** 2, (users.range_m or 0) ** 2, _PROBES)
    )
    offsets_m = radii_m * np.exp(2j * np.pi * rng.random(_PROBES))
    probes_m = rng.choice(places_m, _PROBES) + np.column_stack([offsets_m.real, offsets_m.imag])
    if area is not None:
        probes_m = probes_m[shapely.contains_xy(area, *probes_m.T)]
    nearest_m, furthest_m = np.transpose(cKDTree(places_m).query(probes_m, [1, held + 1])[0])
    is_ground = nearest_m >= (users.min_distance_m or 0)
    is_crowded = is_ground & (furthest_m < _CROWDED_WITHIN * nearest_m)
    if is_crowded.sum() > _MOST_CROWDED_SHARE * is_ground.sum():
        reject(
            ("sites",),
            f"The sites are too crowded: for many users, over {held} of them are about equally "
            "near. Keep one site for each mast, check that positions are not degrees given as "
            "metres, or keep users among the sites with a lower range_m or an area.",
            code="too_many_sites",
        )


def check_deployment(request: StudyRequest, masts: Masts, cores: list[Indices]) -> None:
    """Raise a `ValidationError` if this resolved request cannot be studied."""
    area = _checked_area(request, masts)
    _check_crowding(request, masts, area)
    _check_ground(request, masts, cores, area)
