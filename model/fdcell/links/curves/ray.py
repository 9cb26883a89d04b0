"""Where to sample the interference's Laplace transform L, and the filter that gives success.

With u = ln s and a Gamma(N, 1) wanted gain, success is Π(1 − D/k)·L for k < N, where D = d/du.
That is a linear filter in u, and so is averaging over the wanted link's shadowing. At the
frequency ω their joint response is Π(1 − iω/k)·exp(−σ²ω²/2). Shadowing of 3 dB or more keeps it
small for any N, so real samples of L will do, and 256 antennas cost no more than one.

With less shadowing the response would magnify rounding. L is then sampled on a ray of the complex
plane, s = e^(u − iφ). There its positive frequencies are e^(ωφ) times larger, and the filter
takes only those.
"""

import itertools
import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr, loggamma

from fdcell.numerics.arrays import Array, Samples
from fdcell.numerics.spreading import GRID_STEP

_LOG_ALIASING = math.log(2e-8)
"""The error allowed from sampling. Each tenfold less takes about 12% more samples."""
_LOG_MOST_GAIN = math.log(1e3)
"""How far the filter may magnify rounding errors. More would allow a wider step."""
_LOG_NEGLIGIBLE_GAIN = math.log(1e-11)
"""Frequencies that the filter passes less than this are dropped. Less would keep more terms."""
_TAIL_SIGMAS = 7.5
"""The filter's reach in u. What lies beyond is below 10⁻¹⁰, even when magnified."""

# `choose_ray` searches these, once for each order and σ. A coarser search is quicker, but may
# settle for more samples or miss an error. Check a change against the tests at 256 antennas in
# `tests/model/links/test_curves.py`.
_ANGLE_MARGINS = np.geomspace(1.2, 0.08, 16)
"""How far short of π/2 the complex rays stand, in radians. More antennas need a smaller margin."""
_ANGLES = np.array([0, *(math.pi / 2 - _ANGLE_MARGINS)])
_LOWEST_FREQUENCY = -12
"""Below this, a complex ray's one-sided filter passes nothing."""
_HIGHEST_FREQUENCY, _FREQUENCY_PER_ROOT_ORDER = 60, 12
"""The search ends at the first plus √N times the second, since the response widens with N."""
_SEARCHED_FREQUENCIES = 400
"""The filter's gain and the aliasing are checked at this many frequencies."""
_REACH_MARGIN, _BAND_MARGIN = 1, 1
"""These are added to the filter's reach in u and to its highest frequency, at a few more terms."""


def _log_response(frequency: Array, order: int, angle: Any) -> Samples:
    """Without shadowing. The weights of ω and −ω add up to 2, so the real part is exact."""
    turn = -1j * frequency
    derivatives = loggamma(order + turn) - loggamma(1 + turn) - math.lgamma(order)
    one_sided = np.where(frequency < 0, -np.inf, np.where(frequency > 0, math.log(2), 0))
    side = np.where(angle > 0, math.log(2) + log_ndtr(frequency), one_sided)
    response: Samples = derivatives + side - angle * frequency
    return response


def _log_spectrum_bound(frequency: Array) -> Array:
    """For each angle, the spectrum of e^(−s), which is the sharpest that L can be."""
    size = loggamma(1 + 1j * frequency).real - np.log(np.hypot(1, frequency))
    bound: Array = size + _ANGLES[:, None] * frequency
    return bound


class Ray(NamedTuple):
    """Samples at ln s = k·step − i·angle serve every gain order up to the one it was chosen for."""

    angle: float
    step: float
    """Twice `GRID_STEP`, or a whole fraction of it."""
    lowest_frequency: float
    highest_frequency: float

    def response(self, frequency: Array, order: int) -> Samples:
        """The filter for this gain order, without shadowing."""
        return np.exp(_log_response(frequency, order, self.angle))

    def reach(self, sigma: float) -> float:
        """How far in u the filter reaches either way, besides its shift of up to −ln N."""
        return _TAIL_SIGMAS * math.hypot(sigma, bool(self.angle)) + _REACH_MARGIN


@lru_cache(maxsize=1024)
def choose_ray(order: int, sigma: float) -> Ray:
    """The widest step that is accurate with at least this shadowing, and real if it can be."""
    highest = _HIGHEST_FREQUENCY + _FREQUENCY_PER_ROOT_ORDER * math.sqrt(order)
    frequency = np.linspace(_LOWEST_FREQUENCY, highest, _SEARCHED_FREQUENCIES)
    gain = _log_response(frequency, order, _ANGLES[:, None]).real - (sigma * frequency) ** 2 / 2
    usable = (gain.max(axis=1) < _LOG_MOST_GAIN) & (gain[:, -1] < _LOG_NEGLIGIBLE_GAIN)
    for divisor in itertools.count():
        step = GRID_STEP / (divisor or 0.5)
        below, above = (_log_spectrum_bound(frequency + k * math.tau / step) for k in (-1, 1))
        accurate = usable & ((gain + np.maximum(below, above)).max(axis=1) < _LOG_ALIASING)
        if accurate.any():
            break
    best = int(accurate.argmax())
    band = frequency[gain[best] > _LOG_NEGLIGIBLE_GAIN]
    lowest = band[0].item() if best else 0.0
    return Ray(_ANGLES[best].item(), step, lowest, band[-1].item() + _BAND_MARGIN)


class Points(NamedTuple):
    """`size` consecutive samples on a ray. Each multiplies every burden by its `scale`."""

    ray: Ray
    start: float
    size: int

    @property
    def log_scale(self) -> Samples:
        """Ln s, relative to the s of the burdens."""
        real = self.start + self.ray.step * np.arange(self.size)
        return real - 1j * self.ray.angle if self.ray.angle else real

    @property
    def scale(self) -> Samples:
        """s, relative to the s of the burdens."""
        return np.exp(self.log_scale)
