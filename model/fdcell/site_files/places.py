"""What follows from where the rows lie: which are one site, their bounds, and which are strays."""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from numpy.typing import NDArray

from fdcell.inputs.site import MAX_SITES, OVERRIDES, SAME_SITE_M
from fdcell.results.answers import Note
from fdcell.site_files.positions.systems import place_name
from fdcell.site_files.records import Record
from fdcell.site_files.results import SiteBounds

_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3
_STRAY_M = 100_000
_STRAY_RATIO = 20
"""A stray is beyond `_STRAY_M`, and this many times as far out as nine sites in ten. Less would
name a country's islands; more would miss a lost minus sign."""
_CORE_SHARE = 0.9
"""The nine sites in ten. With more, a few strays would hide each other."""
_ROWS_NAMED = 5


def _points_m(records: list[Record], *, on_earth: bool) -> NDArray[np.float64]:
    """(records, 3), from the Earth's centre or the plan's origin."""
    east, north = np.array([r.east for r in records]), np.array([r.north for r in records])
    if not on_earth:
        return np.column_stack([east, north, np.zeros_like(east)])
    longitude, latitude = np.radians(east), np.radians(north)
    normal_m = _EQUATOR_RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    ring_m = normal_m * np.cos(latitude)
    height_m = normal_m * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    return np.column_stack([ring_m * np.cos(longitude), ring_m * np.sin(longitude), height_m])


def _rows(numbers: list[int]) -> str:
    more = f" and {len(numbers) - _ROWS_NAMED:,} more" if len(numbers) > _ROWS_NAMED else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_ROWS_NAMED]))}{more}"


def merge(records: list[Record], *, on_earth: bool) -> tuple[list[Record], list[Note]]:
    """The records not within `SAME_SITE_M` of an earlier kept one. It stops past `MAX_SITES`."""
    kept: list[Record] = []
    boxes: defaultdict[tuple[int, ...], list[tuple[list[float], Record]]] = defaultdict(list)
    known: dict[tuple[float, float], Record] = {}
    differing = []
    for record, row in zip(records, _points_m(records, on_earth=on_earth), strict=True):
        site = known.get((record.east, record.north))
        if site is None:
            point = row.tolist()
            scaled = [value / (2 * SAME_SITE_M) for value in point]  # so 8 boxes hold all in reach
            around = product(*((math.floor(v - 0.5), math.floor(v + 0.5)) for v in scaled))
            near = (entry for box in around for entry in boxes.get(box, ()))
            site = next((r for p, r in near if math.dist(p, point) < SAME_SITE_M), record)
            known[record.east, record.north] = site
            if site is record:
                boxes[tuple(map(math.floor, scaled))].append((point, record))
                kept.append(record)
                if len(kept) > MAX_SITES:
                    break
        if site.overrides != record.overrides:
            differing.append(record.row)
    message = (
        f"A merged site keeps the {' and '.join(OVERRIDES)} of its first row, so other values in "
        f"{_rows(differing)} were not used."
    )
    return kept, [Note(code="merged_values_differ", message=message)] if differing else []


def bounds_of(records: list[Record]) -> SiteBounds:
    """The narrowest box around them."""
    longitudes = np.sort([r.east - 360 * (r.east > 180) for r in records])
    latitudes = [record.north for record in records]
    gaps = np.diff(longitudes, prepend=longitudes[-1] - 360)
    widest = int(np.argmax(gaps))
    return SiteBounds(
        south=min(latitudes),
        west=float(longitudes[widest]),
        north=max(latitudes),
        east=float(longitudes[widest - 1]),
    )


def position_notes(records: list[Record]) -> list[Note]:
    """Signs that positions on the Earth are not what was meant."""
    notes = []
    points_m = _points_m(records, on_earth=True)
    out_m = np.linalg.norm(points_m - np.median(points_m, axis=0), axis=1)
    limit_m = max(_STRAY_M, _STRAY_RATIO * float(np.quantile(out_m, _CORE_SHARE, method="lower")))
    strays = [records[index] for index in np.flatnonzero(out_m > limit_m)]
    if strays:
        message = (
            f"Far from the other sites, but kept: {_rows([r.row for r in strays])}, such as at "
            f"{place_name(strays[0].east, strays[0].north)}. Check for a lost sign or swapped "
            "coordinates, or give bbox."
        )
        notes.append(Note(code="far_from_the_rest", message=message))
    if all(record.east.is_integer() and record.north.is_integer() for record in records):
        message = "Every position is in whole degrees, good to about 100 km. Check the columns."
        notes.append(Note(code="whole_degrees", message=message))
    return notes
