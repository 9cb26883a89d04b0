"""3GPP's grid: 19 sites in hexagons, wrapped round so that every site is in the middle."""

import cmath
import math
from functools import lru_cache

import numpy as np

from fdcell.inputs.site import Site
from fdcell.numerics.arrays import Array, Floats

_SIXTH_TURNS = [cmath.rect(1, turn * math.pi / 3) for turn in range(6)]
_PLACES = [
    0j,
    *_SIXTH_TURNS,
    *(step * turn for turn in _SIXTH_TURNS for step in (2, 1 + _SIXTH_TURNS[1])),
]
"""East + i·north, in spacings. The first neighbour is due east."""
_IMAGE_SHIFTS = [(3 + 2 * _SIXTH_TURNS[1]) * turn for turn in _SIXTH_TURNS[:3]]
"""The six images of the grid lie at these shifts and their opposites, in spacings."""


@lru_cache(maxsize=16)
def grid_sites(spacing_m: float) -> tuple[Site, ...]:
    """The sites, from the middle outward, with the ids "0" to "18"."""
    return tuple(
        Site(id=str(number), x_m=round(place_m.real, 6) + 0.0, y_m=round(place_m.imag, 6) + 0.0)
        for number, place_m in enumerate(spacing_m * place for place in _PLACES)
    )


def hexagon_corners_m(spacing_m: float) -> Array:
    """The ground that is nearest to a site, as (corner, 2) metres east and north of it."""
    corners = np.array(_SIXTH_TURNS) * cmath.rect(spacing_m / math.sqrt(3), math.pi / 6)
    return np.column_stack([corners.real, corners.imag])


def nearest_image(east_m: Floats, north_m: Floats, spacing_m: float) -> tuple[Floats, Floats]:
    """Offsets between two points, taken to the nearest of the far end's seven images.

    An image is nearer when the offset reaches more than halfway along its shift, and the nearest
    is the one along whose shift it reaches furthest.
    """
    shifts_m = [shift * spacing_m for shift in _IMAGE_SHIFTS]
    reaches = [east_m * shift.real + north_m * shift.imag for shift in shifts_m]
    lengths = [np.abs(reach) for reach in reaches]
    furthest = np.maximum(np.maximum(lengths[0], lengths[1]), lengths[2])
    is_open = furthest > abs(shifts_m[0]) ** 2 / 2
    for shift, reach, length in zip(shifts_m, reaches, lengths, strict=True):
        is_taken = is_open & (length == furthest)
        is_open = is_open ^ is_taken
        steps = np.sign(reach) * is_taken
        east_m, north_m = east_m - steps * shift.real, north_m - steps * shift.imag
    return east_m, north_m
