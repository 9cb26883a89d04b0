"""Series of counts in single precision. Axis 0 is the count, and terms that are absent are 0."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import gammaln, roots_hermitenorm

from fdcell.networks.rates.thresholds import BIN, Thresholds
from fdcell.numerics.arrays import Floats

_MOST_PLAIN_TERMS = 24
"""Longer series are multiplied sooner through an FFT."""
_MOST_RECURSIVE_TERMS = 16
"""Beyond this, a Poisson term can matter although the first has underflowed."""
LOG_FAINTEST, LOG_STRONGEST = -40.0, 25.0
"""Burdens are kept between these, so that single precision neither overflows nor slows down."""
_FAINTEST_BIN, _STRONGEST_BIN = -13.0, 6.0
"""The ln burden that the lowest bin has at the last threshold, and the highest at the first."""
_SHADOWING_NODES = 40


def product(left: Floats, right: Floats, terms: int) -> Floats:
    """The first `terms` of the series of the sum of two independent counts."""
    short, long = sorted((left, right), key=len)
    length = min(len(short) + len(long) - 1, terms)
    if len(short) > _MOST_PLAIN_TERMS:
        size = fft.next_fast_len(len(short) + len(long) - 1, real=True)
        spectrum = fft.rfft(short, size, axis=0) * fft.rfft(long, size, axis=0)
        transformed: Floats = fft.irfft(spectrum, size, axis=0)[:length]
        return transformed
    total = np.empty((length, *long.shape[1:]), np.float32)
    np.multiply(long, short[0], out=total[: len(long)])
    total[len(long) :] = 0
    for shift in range(1, len(short)):
        kept = min(len(long), length - shift)
        total[shift : shift + kept] += short[shift] * long[:kept]
    return total


def product_over_cells(series: Floats, terms: int) -> Floats:
    """The product along axis 1. Halving keeps most of the factors short."""
    left_over = []
    while (cells := series.shape[1]) > 1:
        half = cells // 2
        left_over += [series[:, -1]] * (cells % 2)
        series = product(series[:, :half], series[:, half : 2 * half], terms)
    total = series[:, 0]
    for factor in left_over:
        total = product(total, factor, terms)
    return total


def poisson(mean: Floats, terms: int) -> Floats:
    """The series of white power whose burden is `mean`."""
    if terms > _MOST_RECURSIVE_TERMS:
        counts = np.arange(terms, dtype=np.float32).reshape(-1, *[1] * mean.ndim)
        logs = (
            counts * np.log(np.maximum(mean, math.exp(LOG_FAINTEST))) - mean - gammaln(counts + 1)
        )
        return np.exp(np.maximum(logs, LOG_FAINTEST))
    series = np.empty((terms, *mean.shape), np.float32)
    mean = np.minimum(mean, -2 * LOG_FAINTEST)
    np.exp(-mean, out=series[0])
    for count in range(1, terms):
        np.multiply(series[count - 1], mean, out=series[count])
        series[count] *= 1 / count
    return series


class Option(NamedTuple):
    """One thing that a cell may do, as (cell, threshold, user) behind the axis of counts."""

    chance: Floats
    series: Floats
    is_stream: bool
    """If so, `series` is only the chance of adding 1, with no axis of counts."""


def one_of(options: Sequence[Option], terms: int) -> Floats:
    """The series of cells that each take at most one of the options, or else stay silent."""
    streams = [option.chance * option.series for option in options if option.is_stream]
    whites = [option for option in options if not option.is_stream]
    if whites:
        total: Floats = sum(option.chance * option.series for option in whites)  # type: ignore[assignment]
        total[0] += 1 - sum(option.chance for option in whites)
    else:
        total = np.empty((min(terms, 2), *streams[0].shape), np.float32)
        total[0], total[1:] = 1, 0
    for adds_one in streams:
        total[0] -= adds_one
        total[1:2] += adds_one
    return total


def success(series: Floats | None, white: Floats, terms: int) -> Floats:
    """The chance that this count, plus a Poisson one of mean `white`, stays below `terms`."""
    below = poisson(white, terms)
    for count in range(1, terms):
        below[count] += below[count - 1]
    if series is None:
        return below[-1]  # type: ignore[no-any-return]
    chance: Floats = np.einsum("n...,n...->...", series, below[::-1][: len(series)])
    return chance


class Bins(NamedTuple):
    """The bins of an interferer's ln burden at the first threshold. Bin b is (`lowest` + b)·BIN."""

    lowest: int
    size: int


def bins_of(thresholds: Thresholds) -> Bins:
    """Enough bins that nothing outside them makes a difference."""
    lowest = math.floor((_FAINTEST_BIN - thresholds.offsets[-1]) / BIN)
    return Bins(lowest, math.ceil(_STRONGEST_BIN / BIN) - lowest + 1)


@lru_cache(maxsize=64)
def kernel(thresholds: Thresholds, sigma: float, log_scale: float, *, is_white: bool) -> Floats:
    """What an interferer in each bin adds, with shadowing `sigma`, as ([count], threshold, bin).

    That is a white one's series, or a stream's chance of adding 1. The last step takes out the
    spread that rounding to bins puts in (Sheppard's correction).
    """
    bins = bins_of(thresholds)
    log_burden = thresholds.offsets[:, None] + BIN * (bins.lowest + np.arange(-1, bins.size + 1))
    log_burden[:, :3] = -np.inf
    nodes, weights = roots_hermitenorm(_SHADOWING_NODES if sigma else 1)
    total = np.zeros(())
    for node, weight in zip(nodes, weights / weights.sum(), strict=True):
        burden = np.exp(np.minimum(log_burden + log_scale + sigma * node, LOG_STRONGEST))
        adds = (
            poisson(burden.astype(np.float32), thresholds.terms)
            if is_white
            else burden / (1 + burden)
        )
        total = total + weight * adds
    total = total[..., 1:-1] - np.diff(total, 2) / 24
    return np.where(np.abs(total) < math.exp(LOG_FAINTEST / 2), 0, total).astype(np.float32)
