"""What follows from where the sites lie: their bounds, and which are strays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fdcell.results.answers import Note
from fdcell.site_files.positions.systems import place_name
from fdcell.site_files.records import Record
from fdcell.site_files.results import SiteBounds
from fdcell.site_files.skipped import RowNumbers

_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3
_STRAY_M = 100_000
_STRAY_RATIO = 20
"""A stray is beyond `_STRAY_M`, and this many times as far out as nine sites in ten. Less would
name a country's islands; more would miss a lost minus sign."""
_CORE_SHARE = 0.9
"""The nine sites in ten. With more, a few strays would hide each other."""
_LEAST_CORE = 3
"""So many sites make a group that others can be far from."""
_MIRROR_RATIO, _MIRROR_M = 4, 10_000
"""A site this many times as far out as the median one is a stray if its mirror image is at most
half that far out, or within `_MIRROR_M` of the middle."""


def points_m(east: ArrayLike, north: ArrayLike, on_earth: bool = True) -> NDArray[np.float64]:
    """(positions, 3), from the Earth's centre or the plan's origin."""
    if not on_earth:
        return np.column_stack([east, north, np.zeros_like(east)])
    longitude, latitude = np.radians(east), np.radians(north)
    normal_m = _EQUATOR_RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    ring_m = normal_m * np.cos(latitude)
    height_m = normal_m * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    return np.column_stack([ring_m * np.cos(longitude), ring_m * np.sin(longitude), height_m])


def bounds_of(east: ArrayLike, north: ArrayLike) -> SiteBounds:
    """The narrowest box around these longitudes and latitudes."""
    longitudes, latitudes = np.asarray(east), np.asarray(north)
    longitudes = np.sort(longitudes - 360 * (longitudes > 180))
    gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
    widest = int(np.argmax(gaps))
    return SiteBounds(
        south=float(latitudes.min()),
        west=float(longitudes[widest]),
        north=float(latitudes.max()),
        east=float(longitudes[widest - 1]),
    )


def _are_strays(east: NDArray[np.float64], north: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A few far sites, a group of up to half beyond a wide gap, and mirror images of the rest."""
    points = points_m(east, north)
    out_m = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    few = out_m > _STRAY_RATIO * np.quantile(out_m, _CORE_SHARE, method="lower")
    few &= out_m > _STRAY_M
    middle = points[np.argmin(out_m)]  # a site, since the median of two groups is in neither
    out_m = np.linalg.norm(points - middle, axis=1)
    half = (len(points) - 1) // 2
    outer_m = np.sort(out_m)[max(half, _LEAST_CORE - 1) :]
    past_gaps_m = outer_m[1:][outer_m[1:] > np.maximum(_STRAY_M, _STRAY_RATIO * outer_m[:-1])]
    group = out_m >= past_gaps_m.min(initial=np.inf)
    far_m = _MIRROR_RATIO * np.sort(out_m)[half]
    mirrors = [points_m(*image) for image in ((north, east), (-east, north), (east, -north))]
    mirror_m = np.linalg.norm(np.array(mirrors) - middle, axis=2).min(axis=0)
    mirrored = (out_m > max(_STRAY_M, far_m)) & (mirror_m < max(_MIRROR_M, far_m / 2))
    return np.asarray(few | group | mirrored)


def position_notes(records: list[Record]) -> list[Note]:
    """Signs that positions on the Earth are not what was meant."""
    notes, rows = [], RowNumbers()
    east, north = np.array([(record.east, record.north) for record in records]).T
    strays = [records[index] for index in np.flatnonzero(_are_strays(east, north))]
    for stray in strays:
        rows.add(stray.row)
    if strays:
        message = (
            f"Far from the other sites, but kept: {rows}, such as at "
            f"{place_name(strays[0].east, strays[0].north)}. Check for a lost sign or swapped "
            "coordinates, or give bbox."
        )
        notes.append(Note(code="far_from_the_rest", message=message))
    if all(record.east.is_integer() and record.north.is_integer() for record in records):
        message = "Every position is in whole degrees, good to about 100 km. Check the columns."
        notes.append(Note(code="whole_degrees", message=message))
    return notes
