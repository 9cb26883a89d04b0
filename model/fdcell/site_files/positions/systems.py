"""Coordinate systems: from projected numbers to degrees, and which systems could be meant."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fdcell.site_files.refusals import Suggestion, doubt, quoted

WGS84 = "EPSG:4326"

_USUAL_GRIDS = (
    *(2056, 21781, 2154, 27572, 27700, 2157, 29903, 28992, 31370, 3812, 2169, 31287, 31467, 31468),
    *(2180, 5514, 23700, 3765, 3794, 3844, 2100, 3763, 3003, 3004, 3006, 3067, 3301, 3059, 3346),
    *(3057, 2039, 2193, 3414, 2326, 3826, 5179, 5186, 2263, 2229, 2227, 3435, 2248, 2249, 2272),
    *(2285, 2952, 32188, 25832, 25833, 25830, 25831, 25829, 4647, 3035, 3857),
)
"""The EPSG codes of grids that site lists often use. Any other can be named in `crs`."""
_MAX_SUGGESTIONS = 12
_SPAN_QUANTILES = (0.05, 0.5, 0.95)
"""The low end, middle and high end of a list's points. Wider ends would let a stray row decide."""
_MAX_OVERHANG_DEGREES = 0.5
"""A grid whose area the two ends overhang by more is suggested after those that hold them. Less
would demote a national grid for its border sites; test any change on such a list."""
_MAX_REGION_CHARS = 49
"""A longer name of a grid's region is left out of its suggestion."""


def place_name(longitude: float, latitude: float) -> str:
    """Such as 47.49° N, 8.33° E."""
    return (
        f"{abs(latitude):.2f}° {'NS'[int(latitude < 0)]}, "
        f"{abs(longitude):.2f}° {'EW'[int(longitude < 0)]}"
    )


class System:
    """A geographic or projected coordinate system."""

    def __init__(self, name: str) -> None:
        import pyproj  # noqa: PLC0415  # slow to import, and seldom needed

        code = name.strip()
        try:
            crs = pyproj.CRS(f"EPSG:{code}" if code.isdigit() else code)
            self._transformer = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
        except (pyproj.exceptions.ProjError, ValueError):
            crs = None
        if crs is None or not (crs.is_geographic or crs.is_projected):
            raise doubt(
                f"{quoted(name)} is not a known system of map coordinates.",
                ["crs"],
                for_query="Give an EPSG code, such as crs=EPSG:2154, or crs=local for metres on a "
                "floor plan.",
                for_form='Give an EPSG code, such as EPSG:2154, or "local" for metres on a floor '
                "plan.",
            )
        self.code, self.title = crs.to_string(), crs.name
        self.is_geographic = crs.is_geographic
        self.is_north_first = crs.axis_info[0].direction == "north"
        self.area = crs.area_of_use

    def to_degrees(self, east: Any, north: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Longitudes and latitudes on WGS84; infinite where there is no such place."""
        longitude, latitude = self._transformer.transform(list(east), list(north))
        return np.array(longitude), np.array(latitude)

    def place(self, east: float, north: float) -> tuple[float, float]:
        """The longitude and latitude of one point."""
        longitude, latitude = self._transformer.transform(east, north)
        return longitude, latitude

    def degrees_outside(self, east: float, north: float) -> float:
        """How far a point lies outside the area that the system is made for."""
        longitude, latitude = self.place(east, north)
        if not math.isfinite(longitude + latitude):
            return math.inf
        if self.area is None:
            return 0
        west_edge, south_edge, east_edge, north_edge = self.area.bounds
        width = east_edge - west_edge + 360 * (east_edge < west_edge)
        along = (longitude - west_edge) % 360
        return max(0, min(along - width, 360 - along), south_edge - latitude, latitude - north_edge)

    def describe(self, east: float, north: float) -> str:
        """Where on Earth it puts a point."""
        region = (
            self.area.name.split(" - ")[0].split(":")[0].replace(";", ",").rstrip(".")
            if self.area
            else ""
        )
        made_for = f", for {region}" if 0 < len(region) <= _MAX_REGION_CHARS else ""
        return f"{self.title}{made_for}: around {place_name(*self.place(east, north))}"


@lru_cache(maxsize=128)
def system_named(name: str) -> System:
    """The system of this name or code."""
    return System(name)


def likely_systems(points: Sequence[tuple[float, float]]) -> list[Suggestion]:
    """The usual grids whose area holds these points: first those whose area they fit best."""
    low, middle, high = np.quantile(points, _SPAN_QUANTILES, axis=0).tolist()
    fitting = []
    for code in _USUAL_GRIDS:
        system = system_named(f"EPSG:{code}")
        if system.area and not system.degrees_outside(*middle):
            west, south, east, north = system.area.bounds
            overhang = system.degrees_outside(*low) + system.degrees_outside(*high)
            area = abs(east - west) * (north - south)
            fitting.append((overhang > _MAX_OVERHANG_DEGREES, area, code, system))
    return [
        Suggestion(label=system.describe(*middle), query={"crs": system.code})
        for *_, system in sorted(fitting)[:_MAX_SUGGESTIONS]
    ]
