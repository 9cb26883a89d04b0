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
_TAIL_SIGMAS = 7.5
"""The filter's reach in u. What lies beyond is below 10⁻¹⁰, even when magnified."""
_ANGLES = np.array([0, *(math.pi / 2 - np.geomspace(1.2, 0.08, 16))])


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
        return _TAIL_SIGMAS * math.hypot(sigma, bool(self.angle)) + 1


@lru_cache(maxsize=1024)
def choose_ray(order: int, sigma: float) -> Ray:
    """The widest step that is accurate with at least this shadowing, and real if it can be."""
    frequency = np.linspace(-12, 60 + 12 * math.sqrt(order), 400)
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
    return Ray(_ANGLES[best].item(), step, band[0].item() if best else 0.0, band[-1].item() + 1)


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
