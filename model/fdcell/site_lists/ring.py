"""The ring on which a downlink node stands, and how much its direction matters to each source."""

import math
from typing import NamedTuple

import numpy as np

from fdcell.numerics.arrays import Array

# These trade time against the error that `test_directions_against_a_fine_uniform_rule` sees.
NEAR_RADII = 3.5
"""A source is near within this many radii of a place where its factor is sharp."""
HARMONIC_RADII = (math.inf, 1000, 30, 12, 7)
"""Each harmonic of a far source, from the mean up, is negligible beyond so many radii."""
_USUAL_STEEPNESS = 4.0
"""The radii above are for this slope, and grow for a steeper one."""


class Ring(NamedTuple):
    """The circle of radius R̂ around each site, on which its downlink node stands."""

    radius_m: float
    partner_ring_m: float
    """R̃: another site's factor is sharp at this distance too, where its uplink node may stand."""
    steepness: float

    @property
    def unit_m(self) -> float:
        """The length in which `radii` are counted."""
        return self.radius_m * max(self.steepness / _USUAL_STEEPNESS, 1)

    def radii(self, distance_m: Array) -> Array:
        """How far a source at each distance from the centre is from being sharp."""
        return np.minimum(distance_m, np.abs(distance_m - self.partner_ring_m)) / self.unit_m
