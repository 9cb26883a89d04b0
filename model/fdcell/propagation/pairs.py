"""A law between many pairs of ends at once, each at its own heights, in single precision."""

import math
from collections.abc import Callable, Sequence
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from fdcell.numerics.arrays import Floats, Indices
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.propagation.standard import Ends, Line, StandardLaw

_LEVELS = 1 << 16
"""A link's state and shadowing each take 16 random bits, which reach to 4.3σ."""
_NEAREST_M = 0.01
"""Under the power law, two ends in one place count as this far apart."""


class PairState(NamedTuple):
    """Line of sight, or its absence, on each link. The members broadcast together."""

    probability: Floats | float
    log_gain: Floats
    """ln of the median power gain."""
    sigma: Floats | float
    """The standard deviation of ln gain, from shadowing."""

    def changed(self, change: Callable[[Floats], Floats]) -> "PairState":
        """With each member that is an array changed alike."""
        members: list[Any] = [m if np.isscalar(m) else change(np.asarray(m)) for m in self]
        return PairState(*members)

    def rows(self, which: Indices) -> "PairState":
        """Some rows of a table of links, which may repeat."""
        return self.changed(lambda member: member if len(member) == 1 else member[which])


class Heights(NamedTuple):
    """The heights of the two ends of links that form a table."""

    row_m: Floats
    """The heights that rows may have, as a column."""
    column_m: Floats
    """That of each column, or one for all."""
    of_rows: Indices | None = None
    """Which of `row_m` each row has; None if they already go row by row, or there is only one."""

    def spread(self, by_height: Any) -> Any:
        """Something that depends on the two heights, in a form that broadcasts over the table."""
        if np.size(by_height) == 1:
            return float(np.ravel(by_height)[0])
        single = by_height.astype(np.float32)
        return single if self.of_rows is None else single[self.of_rows]


class PairLaw(NamedTuple):
    """A scenario's law: one of the standard's, or else the power law, which has no heights."""

    standard: StandardLaw | None
    carrier_ghz: float
    exponent: float
    reference_loss_db: float
    shadowing_db: float | None

    def states(
        self, squared_ground_m2: Floats, heights: Heights, sight_m: Floats | None = None
    ) -> tuple[PairState, ...]:
        """Line of sight first. Its chance goes by `sight_m`, by default the ground distance."""
        law = self.standard
        if law is None:
            log_gain = np.log(np.maximum(squared_ground_m2, _NEAREST_M**2)) * (-self.exponent / 2)
            log_gain -= self.reference_loss_db * NEPERS_PER_DB
            return (PairState(1.0, log_gain, (self.shadowing_db or 0.0) * NEPERS_PER_DB),)
        higher_m: Any = np.maximum(heights.row_m, heights.column_m)
        lower_m: Any = np.minimum(heights.row_m, heights.column_m)
        if heights.of_rows is not None:  # the rows are users, who may be above a site
            higher_m, lower_m = np.broadcast_arrays(heights.column_m, heights.row_m)
        ends = Ends(self.carrier_ghz, higher_m, lower_m)
        rise_m = heights.spread(higher_m - lower_m)
        log_squared = np.log(np.maximum(squared_ground_m2 + rise_m**2, 1))
        los = _lowest_log_gain(law.los_lines(ends), log_squared, heights)
        nlos = np.minimum(los, _lowest_log_gain(law.nlos_lines(ends), log_squared, heights))
        distance_m: Any = np.sqrt(squared_ground_m2) if sight_m is None else sight_m
        in_sight = law.los_probability(distance_m)
        los_db, nlos_db = law.los_sigma_db, law.nlos_sigma_db
        if self.shadowing_db is not None:
            los_db = nlos_db = self.shadowing_db
        return (
            PairState(in_sight, los, los_db * NEPERS_PER_DB),
            PairState(1 - in_sight, nlos, nlos_db * NEPERS_PER_DB),
        )


def _lowest_log_gain(lines: Sequence[Line], log_squared: Floats, heights: Heights) -> Floats:
    """The ln gain of the highest loss, from ln D². A decade of D is 2 ln 10 of that."""
    gains = (
        log_squared * heights.spread(slope_db * -NEPERS_PER_DB / (2 * math.log(10)))
        - heights.spread(at_1_m_db * NEPERS_PER_DB)
        for at_1_m_db, slope_db in lines
    )
    lowest: Floats = reduce(np.minimum, gains)
    return lowest


@cache
def _normal_levels() -> Floats:
    levels: Floats = ndtri((np.arange(_LEVELS) + 0.5) / _LEVELS).astype(np.float32)
    return levels


def draw_log_gains(states: Sequence[PairState], rng: np.random.Generator) -> Floats:
    """The ln gain of each link, with its state and shadowing drawn."""
    first, last = states[0], states[-1]
    shape, size = first.log_gain.shape, first.log_gain.size
    bits = rng.bit_generator.random_raw((size + 1) // 2).view(np.uint16)
    normal = _normal_levels().take(bits[:size]).reshape(shape)
    drawn: Floats = last.log_gain + last.sigma * normal
    if first is last:
        return drawn
    in_sight = bits[size : 2 * size].reshape(shape) < first.probability * _LEVELS - 0.5
    drawn += in_sight * (first.log_gain + first.sigma * normal - drawn)
    return drawn
