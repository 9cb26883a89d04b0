"""Users inside buildings, whose base stations are outside: 3GPP TR 38.901, section 7.4.3."""

import math
from typing import NamedTuple

import numpy as np

from fdcell.numerics.arrays import Array, Indices

FLOOR_HEIGHT_M = 3.0
MOST_FLOORS = 8
SHADOWING_DB = 7.0
"""The σ of an indoor user's links to base stations, in both states."""
SAME_BUILDING_M = 50.0
"""Two indoor users within this distance have no wall between them."""

_FEWEST_FLOORS = 4
_DEEPEST_M = 25.0
_INSIDE_DB_PER_M = 0.5


class _Facade(NamedTuple):
    """A mix of concrete and glass. The glass's loss is a straight line in the frequency."""

    glass_share: float
    glass_db: float
    glass_db_per_ghz: float
    sigma_db: float

    def median_db(self, carrier_ghz: float) -> float:
        glass = 10 ** (-(self.glass_db + self.glass_db_per_ghz * carrier_ghz) / 10)
        concrete = 10 ** (-(5 + 4 * carrier_ghz) / 10)
        return 5 - 10 * math.log10(self.glass_share * glass + (1 - self.glass_share) * concrete)


_LOW_LOSS = _Facade(glass_share=0.3, glass_db=2, glass_db_per_ghz=0.2, sigma_db=4.4)
_HIGH_LOSS = _Facade(glass_share=0.7, glass_db=23, glass_db_per_ghz=0.3, sigma_db=6.5)


class Indoors(NamedTuple):
    """Where each of some users is in its building."""

    floor: Indices
    """0 is the ground floor."""
    depth_m: Array
    wall_loss_db: Array
    """Through the facade and the rooms, toward every site."""


def draw_indoors(
    rng: np.random.Generator, count: int, carrier_ghz: float, high_loss_share: float
) -> Indoors:
    """A building, a floor and a depth for each of `count` users."""
    floors = rng.integers(_FEWEST_FLOORS, MOST_FLOORS + 1, count)
    floor = (rng.random(count) * floors).astype(np.intp)
    depth_m = rng.uniform(0, _DEEPEST_M, (2, count)).min(axis=0)
    is_high_loss, spread = rng.random(count) < high_loss_share, rng.standard_normal(count)
    low_db, high_db = (
        facade.median_db(carrier_ghz) + facade.sigma_db * spread
        for facade in (_LOW_LOSS, _HIGH_LOSS)
    )
    facade_db = np.where(is_high_loss, high_db, low_db)
    return Indoors(floor, depth_m, facade_db + _INSIDE_DB_PER_M * depth_m)
