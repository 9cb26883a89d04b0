"""Decibels, power ratios and their natural logarithms."""

import math
from typing import TypeVar

from fdcell.numerics.arrays import Array

_Level = TypeVar("_Level", float, Array)

NEPERS_PER_DB = math.log(10) / 10
"""Turns decibels into the natural logarithm of a power ratio."""


def from_db(decibels: _Level) -> _Level:
    """A power ratio from its value in dB."""
    ratio: _Level = 10.0 ** (decibels / 10)
    return ratio
