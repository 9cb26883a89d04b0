"""The laws of 3GPP TR 38.901, Tables 7.4.1-1 and 7.4.2-1. A new one is an entry in the table.

Each loss in the standard is the largest of a few straight lines in lg D, where D is the 3-D
distance in metres and at least 1. As in TR 38.858's calibration, a link between two base stations
or two nodes uses the same formulas with both ends at one height.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdcell.numerics.arrays import Array
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.propagation.paths import State

_LIGHT_M_PER_NS = 0.3
_FURTHEST_KINK_DECADES = 15
"""Lines that cross beyond this lg D make no kink, since no interferer so far away matters."""


class Line(NamedTuple):
    """A loss of `at_1_m_db` + `db_per_decade`·lg D."""

    at_1_m_db: float
    db_per_decade: float


class Ends(NamedTuple):
    """What a link's loss depends on, besides its length.

    For many links at once the heights are arrays, so a law takes NumPy's functions of them.
    """

    carrier_ghz: float
    bs_height_m: float
    node_height_m: float


class StandardLaw(NamedTuple):
    """One of the standard's scenarios."""

    los_lines: Callable[[Ends], list[Line]]
    nlos_lines: Callable[[Ends], list[Line]]
    """Without line of sight, the loss is the largest of these and the `los_lines`."""
    los_probability: Callable[[Array], Array]
    """The probability of line of sight, from the ground distance in metres."""
    probability_kinks_m: tuple[float, ...]
    los_sigma_db: float
    nlos_sigma_db: float
    bs_height_m: float
    """The base station's height where a scenario gives none."""
    stated_for_m: tuple[float, float]
    """The lengths of link that the standard covers."""
    indoors: bool
    has_buildings: bool = False
    """Whether users may stand in buildings, behind the walls of `buildings.py`."""


def _street_los(ends: Ends) -> list[Line]:
    """The two slopes cross at the breakpoint b = 4(h₁ − 1)(h₂ − 1)f/c."""
    carrier_ghz, bs_m, node_m = ends
    breakpoint_m = 4 * (bs_m - 1) * (node_m - 1) * carrier_ghz / _LIGHT_M_PER_NS
    near_db = 32.4 + 20 * math.log10(carrier_ghz)
    far_db = near_db - 9.5 * np.log10(breakpoint_m**2 + (bs_m - node_m) ** 2)
    return [Line(near_db, 21), Line(far_db, 40)]


def _street_nlos(ends: Ends) -> list[Line]:
    height_gain_db = 0.3 * (ends.node_height_m - 1.5)
    return [Line(22.4 + 21.3 * math.log10(ends.carrier_ghz) - height_gain_db, 35.3)]


def _street_probability(ground_m: Array) -> Array:
    share = 18 / np.maximum(ground_m, 18)
    return share + np.exp(-ground_m / 36) * (1 - share)


def _office_los(ends: Ends) -> list[Line]:
    return [Line(32.4 + 20 * math.log10(ends.carrier_ghz), 17.3)]


def _office_nlos(ends: Ends) -> list[Line]:
    return [Line(17.3 + 24.9 * math.log10(ends.carrier_ghz), 38.3)]


def _open_office_probability(ground_m: Array) -> Array:
    near = np.exp(-np.maximum(ground_m - 5, 0) / 70.8)
    return np.where(ground_m <= 49, near, 0.54 * np.exp(-(ground_m - 49) / 211.7))


def _mixed_office_probability(ground_m: Array) -> Array:
    near = np.exp(-np.maximum(ground_m - 1.2, 0) / 4.7)
    return np.where(ground_m < 6.5, near, 0.32 * np.exp(-(ground_m - 6.5) / 32.6))


_OPEN_OFFICE = StandardLaw(
    los_lines=_office_los,
    nlos_lines=_office_nlos,
    los_probability=_open_office_probability,
    probability_kinks_m=(5, 49),
    los_sigma_db=3,
    nlos_sigma_db=8.03,
    bs_height_m=3,
    stated_for_m=(1, 150),
    indoors=True,
)

STANDARD_LAWS = {
    "urban_micro": StandardLaw(
        los_lines=_street_los,
        nlos_lines=_street_nlos,
        los_probability=_street_probability,
        probability_kinks_m=(18,),
        los_sigma_db=4,
        nlos_sigma_db=7.82,
        bs_height_m=10,
        stated_for_m=(10, 5000),
        indoors=False,
        has_buildings=True,
    ),
    "indoor_open": _OPEN_OFFICE,
    "indoor_mixed": _OPEN_OFFICE._replace(
        los_probability=_mixed_office_probability, probability_kinks_m=(1.2, 6.5)
    ),
}


def _highest(lines: Sequence[Line], decades: Array) -> Array:
    highest: Array = np.max([start + slope * decades for start, slope in lines], axis=0)
    return highest


def _corners(lines: Sequence[Line]) -> list[float]:
    """The values of lg D at which the highest line changes."""
    corners = []
    for first, second in itertools.combinations(lines, 2):
        if gap := second.db_per_decade - first.db_per_decade:
            decades = (first.at_1_m_db - second.at_1_m_db) / gap
            loss_db = first.at_1_m_db + first.db_per_decade * decades
            on_top = math.isclose(loss_db, _highest(lines, np.array(decades)))
            if on_top and 0 < decades < _FURTHEST_KINK_DECADES:
                corners.append(decades)
    return corners


@dataclass(frozen=True)
class StandardPath:
    """A `Path` with two states, under one of the `STANDARD_LAWS`."""

    law: StandardLaw
    ends: Ends
    shadowing_db: float | None
    """σ in both states; None for the law's own."""

    @cached_property
    def _lines(self) -> tuple[list[Line], list[Line]]:
        los = self.law.los_lines(self.ends)
        return los, los + self.law.nlos_lines(self.ends)

    @property
    def _rise_m(self) -> float:
        return abs(self.ends.bs_height_m - self.ends.node_height_m)

    @cached_property
    def kinks_m(self) -> tuple[float, ...]:
        direct_m = [1.0, *(10**decades for lines in self._lines for decades in _corners(lines))]
        ground_m = {math.sqrt(d**2 - self._rise_m**2) for d in direct_m if d > self._rise_m}
        return tuple(sorted({*ground_m, *self.law.probability_kinks_m}))

    @property
    def steepness(self) -> float:
        return max(line.db_per_decade for line in self._lines[1]) / 10

    @property
    def flat_within_m(self) -> float:
        return max(self._rise_m, 1) / 2

    def states(self, ground_m: Array) -> tuple[State, ...]:
        decades = np.log10(np.maximum(np.hypot(ground_m, self._rise_m), 1))
        in_sight = self.law.los_probability(ground_m)
        own_sigmas_db = self.law.los_sigma_db, self.law.nlos_sigma_db
        return tuple(
            State(
                probability,
                _highest(lines, decades) * -NEPERS_PER_DB,
                (own_db if self.shadowing_db is None else self.shadowing_db) * NEPERS_PER_DB,
            )
            for probability, lines, own_db in zip(
                (in_sight, 1 - in_sight), self._lines, own_sigmas_db, strict=True
            )
        )
