"""The gain of a base station's antenna. A new sector pattern is an entry in `SECTOR_PATTERNS`."""

import math
from collections.abc import Callable

import numpy as np

from fdcell.numerics.arrays import Floats

_DEEPEST_NULL = 1e-12
_ON_THE_BEAM_RAD = 1e-4
"""Nearer to the beam than this, the array factor is 0/0, so it is taken from here."""


def _three_sector_element(off_axis_deg: Floats, below_horizon_deg: Floats) -> Floats:
    """3GPP TR 38.901, Table 7.3-1: 8 dBi, and 65° wide both ways."""
    gain_dbi: Floats = 8 - np.minimum((off_axis_deg**2 + below_horizon_deg**2) * (12 / 65**2), 30)
    return gain_dbi


SECTOR_PATTERNS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "3gpp_65": _three_sector_element,
}
"""A sector's gain in dBi, by the angles in degrees off its axis and below the horizon."""


def rows_gain(rows: int, downtilt_deg: float, sine_below_horizon: Floats) -> Floats:
    """The power gain of M `rows`, half a wavelength apart, toward an angle e below the horizon.

    It is sin²(Mψ/2) / (M sin²(ψ/2)), with ψ = π(sin e − sin downtilt).
    """
    half_phase = np.abs(sine_below_horizon - math.sin(math.radians(downtilt_deg))) * (math.pi / 2)
    half_phase = np.maximum(half_phase, _ON_THE_BEAM_RAD)
    gain: Floats = (np.sin(rows * half_phase) / np.sin(half_phase)) ** 2 / rows
    return np.maximum(gain, _DEEPEST_NULL)
