"""Fixed-bin counts of SINR and self-interference, which add across chunks."""

from collections.abc import Mapping

import numpy as np

from fdcell.links.simulation.results import Histogram
from fdcell.numerics.arrays import Array

_SINR_BIN_DB = 0.1
"""Narrower bins give finer percentiles, and a larger tally to store with each chunk."""
_LAST_SINR_BIN = 2000
"""Bins at plus and minus this index take everything beyond."""
_SI_BINS = 80
"""They reach to eight times the mean. One more bin takes everything beyond."""
_SI_BIN_WIDTH = 0.1
"""In units of the mean, Ω."""


def _count(positions: Array, first: int, last: int) -> dict[int, int]:
    bins, counts = np.unique(np.floor(positions.clip(first, last)).astype(int), return_counts=True)
    return dict(zip(bins.tolist(), counts.tolist(), strict=True))


def count_sinr(sinr_over_threshold: Array, threshold_db: float) -> dict[int, int]:
    """Trials in each SINR bin."""
    with np.errstate(divide="ignore"):
        sinr_db = 10 * np.log10(sinr_over_threshold) + threshold_db
    return _count(sinr_db / _SINR_BIN_DB, -_LAST_SINR_BIN, _LAST_SINR_BIN)


def sinr_percentile_db(counts: Mapping[int, int], percent: float) -> float | None:
    """A percentile, interpolated within its bin; None if it lies beyond the bins."""
    bins = sorted(counts)
    cumulative = np.cumsum([counts[index] for index in bins])
    rank = percent / 100 * cumulative[-1]
    position = int(np.searchsorted(cumulative, rank))
    index = bins[position]
    if abs(index) == _LAST_SINR_BIN:
        return None
    return float(_SINR_BIN_DB * (index + 1 - (cumulative[position] - rank) / counts[index]))


def count_si_power(power_over_mean: Array) -> dict[int, int]:
    """Trials in each self-interference bin."""
    return _count(power_over_mean / _SI_BIN_WIDTH, 0, _SI_BINS)


def si_power_histogram(counts: Mapping[int, int], mean: float) -> Histogram:
    """The counts as a probability density of the self-interference power."""
    trials, width = sum(counts.values()), _SI_BIN_WIDTH * mean
    return Histogram(
        edges=[width * index for index in range(_SI_BINS + 1)],
        density=[counts.get(index, 0) / trials / width for index in range(_SI_BINS)],
        share_above=counts.get(_SI_BINS, 0) / trials,
    )
