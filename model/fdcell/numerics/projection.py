"""A flat map of a part of the Earth, in metres east and north of its middle."""

from typing import NamedTuple, Self

import numpy as np

from fdcell.numerics.arrays import Array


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
