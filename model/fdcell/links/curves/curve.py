"""P(SINR > e^t) as a Fourier sum in t, and the success, mean rate and percentiles that it gives."""

import math
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import expit

from fdcell.links.curves.ray import Points, Ray, choose_ray
from fdcell.links.linear import Link, WantedState
from fdcell.numerics.arrays import Array, Samples
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.numerics.quadrature import unit_rule

LOWEST, HIGHEST = -100 * NEPERS_PER_DB, 70 * NEPERS_PER_DB
"""The range of t. It holds every threshold and peak rate, and all but 10⁻¹⁰ of any mean rate."""

_NEWTON_STEPS = 3
"""From the middle of a grid step, these bring a percentile within 10⁻⁸ dB."""
_LEAST_RATE_NODES, _RATE_NODES_PER_FREQUENCY = 12, 0.5
"""A panel of the rate's integral has some nodes for its slope, and more for the fastest wave. They
cost time once for each ray. To refit them, add nodes until rates stop changing."""
_TABLE_OVERSAMPLING = 2
"""Success is tabulated this much more finely than it is sampled. Less needs more Newton steps."""


def sampling_points(link: Link, lowest_gain: float = 0.0, highest_gain: float = 0.0) -> Points:
    """The samples that give the link's curves, if its ln gain is moved within these limits."""
    states = link.wanted_states
    ray = choose_ray(link.full_order, min(state.sigma for state in states))
    start = min(LOWEST - s.log_gain - ray.reach(s.sigma) for s in states) - highest_gain
    stop = max(HIGHEST - s.log_gain + ray.reach(s.sigma) for s in states) - lowest_gain
    start -= math.log(link.full_order)
    return Points(ray, start, fft.next_fast_len(math.ceil((stop - start) / ray.step), real=True))


@lru_cache(maxsize=64)
def _harmonics(ray: Ray, size: int) -> tuple[NDArray[np.intp], Array]:
    """The multiples of the samples' fundamental that the filter passes, and their frequencies."""
    fundamental = math.tau / (size * ray.step)
    first, last = (round(each / fundamental) for each in ray[2:])
    harmonics = np.arange(first, last + 1)
    return harmonics, harmonics.astype(float) * fundamental


@lru_cache(maxsize=64)
def _filter(points: Points, order: int, states: tuple[WantedState, ...]) -> Samples:
    frequency = _harmonics(points.ray, points.size)[1]
    wanted = sum(
        probability
        * np.exp(-1j * frequency * (log_gain + points.start) - (sigma * frequency) ** 2 / 2)
        for probability, log_gain, sigma in states
    )
    return points.ray.response(frequency, order) * wanted / points.size


@lru_cache(maxsize=64)
def _rate_weights(ray: Ray, size: int, peak_bps_per_hz: float) -> Samples:
    """∫ e^(iωt)·d log₂(1 + e^t) up to the peak rate, on equal Gauss–Legendre panels."""
    frequency = _harmonics(ray, size)[1][:, None]
    top = math.log(math.expm1(peak_bps_per_hz * math.log(2)))
    starts, width = np.linspace(LOWEST, top, math.ceil(top - LOWEST), endpoint=False, retstep=True)
    nodes, weights = unit_rule(
        _LEAST_RATE_NODES + math.ceil(ray.highest_frequency * _RATE_NODES_PER_FREQUENCY)
    )
    slope = expit(starts[:, None] + width * nodes) * weights * (width / math.log(2))
    by_node = np.exp(1j * frequency * starts) @ slope
    integrals: Samples = (by_node * np.exp(1j * frequency * width * nodes)).sum(axis=1)
    return integrals


class Curve:
    """One hop's SINR in each of a batch of cases. Probabilities are good to about 10⁻⁸."""

    def __init__(
        self,
        transform: Samples,
        points: Points,
        order: int,
        states: tuple[WantedState, ...],
        log_gain: Array | None = None,
    ) -> None:
        """`transform` is (case, point). `log_gain` moves each case's wanted power."""
        self._points = points
        self._harmonics, self._frequency = _harmonics(points.ray, points.size)
        spectrum = fft.fft(transform)[:, self._harmonics % points.size]
        self._terms = spectrum * _filter(points, order, states)
        if log_gain is not None:
            self._terms = self._terms * np.exp(-1j * self._frequency * log_gain[:, None])

    def _terms_at(self, t: Array, terms: Samples) -> Samples:
        return terms * np.exp(1j * self._frequency * t[:, None])

    def success(self, log_threshold: Array, case: NDArray[np.intp] | None = None) -> Array:
        """P(SINR > threshold). `case` says whose each threshold is, unless they pair off."""
        terms = self._terms if case is None or len(self._terms) == 1 else self._terms[case]
        success: Array = self._terms_at(log_threshold, terms).real.sum(axis=1)
        return success.clip(0, 1)

    def rate_bps_per_hz(self, peak_bps_per_hz: float) -> Array:
        """E[min(log₂(1 + SINR), peak)]."""
        weights = _rate_weights(self._points.ray, self._points.size, peak_bps_per_hz)
        rate: Array = np.einsum("nk,k->n", self._terms, weights).real
        return rate.clip(0, peak_bps_per_hz)

    @cached_property
    def _tabulated(self) -> tuple[Array, Array]:
        """Evenly spaced t from just below `LOWEST` to just above `HIGHEST`, and success there."""
        size = fft.next_fast_len(max(len(self._harmonics), _TABLE_OVERSAMPLING * self._points.size))
        padded = np.zeros((len(self._terms), size), dtype=complex)
        padded[:, self._harmonics] = self._terms
        step = self._points.size * self._points.ray.step / size
        index = np.arange(math.floor(LOWEST / step) - 1, math.ceil(HIGHEST / step) + 2)
        return index.astype(float) * step, fft.ifft(padded, norm="forward").real[:, index]

    def log_sinr_exceeded(self, probability: float) -> Array:
        """The t at which success is `probability`; ∓∞ if that is below or above the range."""
        grid, success = self._tabulated
        above = np.count_nonzero(success > probability, axis=1)
        inside = np.flatnonzero((above > 0) & (above < len(grid)))
        low, high = grid[above[inside] - 1], grid[above[inside]]
        t = (low + high) / 2
        for _ in range(_NEWTON_STEPS):
            terms = self._terms_at(t, self._terms[inside])
            fall = np.maximum((terms.imag * self._frequency).sum(axis=1), 1e-300)
            t = np.clip(t + (terms.real.sum(axis=1) - probability) / fall, low, high)
        result = np.where(above > 0, np.inf, -np.inf)
        result[inside] = t
        return result
