"""A flat map of a part of the Earth, in metres east and north of its middle."""

from typing import NamedTuple, Self

import numpy as np

from fdcell.numerics.arrays import Array

_WGS84_RADIUS_M, _WGS84_FLATTENING = 6_378_137.0, 1 / 298.257223563


def earth_centred_m(longitude: Array, latitude: Array) -> Array:
    """Points on WGS84, given in degrees, as (point, 3) metres from the Earth's centre."""
    sin_lat, cos_lat = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    sin_lon, cos_lon = np.sin(np.radians(longitude)), np.cos(np.radians(longitude))
    eccentricity_2 = _WGS84_FLATTENING * (2 - _WGS84_FLATTENING)
    normal_m = _WGS84_RADIUS_M / np.sqrt(1 - eccentricity_2 * sin_lat**2)
    position = normal_m * [cos_lat * cos_lon, cos_lat * sin_lon, (1 - eccentricity_2) * sin_lat]
    return np.ascontiguousarray(position.T)


class Projection(NamedTuple):
    """Azimuthal equidistant on WGS84, so that no longitude or pole is special."""

    longitude: float
    latitude: float

    @classmethod
    def around(cls, longitude: Array, latitude: Array) -> Self:
        """Centred on the middle of some points, given in degrees."""
        around = np.mean(np.cos(np.radians(latitude)) * np.exp(1j * np.radians(longitude)))
        up = np.mean(np.sin(np.radians(latitude)))
        return cls(*np.degrees([np.angle(around), np.arctan2(up, abs(around))]).tolist())

    def to_metres(self, longitude: Array, latitude: Array) -> Array:
        """Points in degrees, as (point, 2) metres east and north."""
        from pyproj import Geod  # noqa: PLC0415 (slow to import)

        starts = [self.longitude] * len(latitude), [self.latitude] * len(latitude)
        ends = longitude.tolist(), latitude.tolist()
        azimuth, _, distance_m = Geod(ellps="WGS84").inv(*starts, *ends)
        bearing = np.radians(azimuth)
        return np.column_stack([np.sin(bearing) * distance_m, np.cos(bearing) * distance_m])

    def to_degrees(self, places_m: Array) -> tuple[Array, Array]:
        """The longitudes and latitudes of points given as (point, 2) metres east and north."""
        from pyproj import Geod  # noqa: PLC0415 (slow to import)

        starts = [self.longitude] * len(places_m), [self.latitude] * len(places_m)
        east_m, north_m = places_m.T
        ways = np.degrees(np.arctan2(east_m, north_m)).tolist(), np.hypot(east_m, north_m).tolist()
        longitude, latitude, _ = Geod(ellps="WGS84").fwd(*starts, *ways)
        return np.array(longitude), np.array(latitude)

    def north_deg(self, longitude: Array, latitude: Array) -> Array:
        """Where true north lies on the map at some points, in degrees clockwise from its top."""
        from pyproj import Geod  # noqa: PLC0415 (slow to import)

        starts = [self.longitude] * len(latitude), [self.latitude] * len(latitude)
        ends = longitude.tolist(), latitude.tolist()
        outward, back, _ = Geod(ellps="WGS84").inv(*starts, *ends)
        north_deg: Array = np.subtract(outward, back) + 180
        return north_deg
