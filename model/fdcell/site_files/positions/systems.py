"""Coordinate systems: from projected numbers to degrees, and which systems could be meant."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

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
_MAX_CODE_CHARS = 200
"""A system with a longer definition goes by its code, or else by its title."""
_TRANSVERSE_MERCATOR = "9807"
_LATITUDE, _LONGITUDE, _SCALE, _EASTING, _NORTHING = "8801", "8802", "8805", "8806", "8807"
"""EPSG's codes for that method and for its parameters."""


class Zone(NamedTuple):
    """A UTM zone."""

    number: int
    is_south: bool

    @property
    def code(self) -> str:
        """Its system on WGS 84."""
        return f"EPSG:{(32700 if self.is_south else 32600) + self.number}"

    def __str__(self) -> str:
        """Such as "zone 17 north"."""
        return f"zone {self.number} {'south' if self.is_south else 'north'}"


def _zone_of(crs: Any) -> Zone | None:
    """Told from the projection, since grids such as Australia's are UTM under another name."""
    projection = crs.coordinate_operation
    if projection is None or projection.method_code != _TRANSVERSE_MERCATOR:
        return None
    given = {parameter.code: parameter.value for parameter in projection.params}
    number, northing = (given.get(_LONGITUDE, 0) + 183) / 6, given.get(_NORTHING)
    is_utm = [given.get(code) for code in (_LATITUDE, _SCALE, _EASTING)] == [0, 0.9996, 500_000]
    if is_utm and number.is_integer() and northing in (0, 10_000_000):
        return Zone(int(number), is_south=bool(northing))
    return None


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
        if len(self.code) > _MAX_CODE_CHARS:
            self.code = ":".join(crs.to_authority() or [self.title[:_MAX_CODE_CHARS]])
        self._flat: Any = crs.sub_crs_list[0] if crs.is_compound else crs
        self._flat = self._flat.source_crs if self._flat.is_bound else self._flat
        self.zone = _zone_of(self._flat)
        self.names = f"{self.code} {self.title} {self._flat.datum and self._flat.datum.name}"
        """Its code, its title and its datum."""
        self._crs = crs
        self._zones: dict[Zone, System] = {}
        self.is_geographic = crs.is_geographic
        self.is_north_first = crs.axis_info[0].direction == "north"
        self.area = crs.area_of_use

    def in_zone(self, zone: Zone | None) -> "System":
        """The grid of another UTM zone on the same datum."""
        if zone is None or zone == self.zone:
            return self
        if zone not in self._zones:
            import pyproj  # noqa: PLC0415  # as above

            projection = pyproj.crs.coordinate_operation.UTMConversion(
                str(zone.number), "S" if zone.is_south else "N"
            )
            grid: Any = pyproj.crs.ProjectedCRS(projection, geodetic_crs=self._flat.geodetic_crs)
            if self._crs.is_bound:
                grid = pyproj.crs.BoundCRS(
                    grid, self._crs.target_crs, self._crs.coordinate_operation
                )
            self._zones[zone] = System(grid.to_wkt())
        return self._zones[zone]

    def to_degrees(self, east: list[float], north: list[float]) -> tuple[list[float], list[float]]:
        """Longitudes and latitudes on WGS84; infinite where there is no such place."""
        longitudes, latitudes = self._transformer.transform(east, north)
        return longitudes, latitudes

    def shift_error_m(self, east: list[float], north: list[float]) -> float:
        """The worst stated error of the shift to WGS84 at the outermost of these points.

        It is infinite where PROJ knows no shift, and so makes what it calls a ballpark one.
        """
        from pyproj.exceptions import ProjError  # noqa: PLC0415  # as above

        worst = 0.0
        for index in {int(end(axis)) for end in (np.argmin, np.argmax) for axis in (east, north)}:
            if math.isfinite(sum(self.place(east[index], north[index]))):
                used = self._transformer
                with suppress(ProjError):  # it had no choice of operations
                    used = used.get_last_used_operation()
                is_ballpark = "ballpark geo" in used.description.lower()
                worst = max(worst, math.inf if is_ballpark else used.accuracy)
        return worst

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
