"""Series of counts in single precision. Axis 0 is the count, and terms that are absent are 0."""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import Literal, NamedTuple

import numpy as np
from scipy import fft
from scipy.special import gammaln, roots_hermitenorm

from fdcell.networks.rates.thresholds import BIN, Thresholds
from fdcell.numerics.arrays import Array, Floats

_MOST_PLAIN_TERMS = 24
"""Longer series are multiplied sooner through an FFT."""
_MOST_RECURSIVE_TERMS = 16
"""Beyond this, a Poisson term can matter although the first has underflowed."""
LOG_FAINTEST, LOG_STRONGEST = -40.0, 25.0
"""Burdens are kept between these, so that single precision neither overflows nor slows down."""
_FAINTEST_BIN, _STRONGEST_BIN = -13.0, 6.0
"""The ln burden that the lowest bin has at the last threshold, and the highest at the first."""
_SHADOWING_NODES = 40
_LARGEST_SINGLE_MEAN, _LARGEST_DOUBLE_MEAN = 70.0, 550.0
"""A count with this mean never succeeds, and its first term does not yet underflow."""

Adds = Literal["white", "stream", "squared"]
"""What a kernel gives: a white one's series, a stream's chance of adding 1, or its square."""


def aligned(*series: Floats) -> list[Floats]:
    """With axes put in behind that of the counts, so that the others broadcast together."""
    most = max(each.ndim for each in series)
    return [each.reshape(len(each), *[1] * (most - each.ndim), *each.shape[1:]) for each in series]


def product(left: Floats, right: Floats, terms: int) -> Floats:
    """The first `terms` of the series of the sum of two independent counts."""
    short, long = sorted(
        aligned(left, right) if left.ndim != right.ndim else (left, right), key=len
    )
    length = min(len(short) + len(long) - 1, terms)
    if len(short) > _MOST_PLAIN_TERMS:
        size = fft.next_fast_len(len(short) + len(long) - 1, real=True)
        spectrum = fft.rfft(short, size, axis=0) * fft.rfft(long, size, axis=0)
        transformed: Floats = fft.irfft(spectrum, size, axis=0)[:length]
        return transformed
    total = np.empty((length, *map(max, short.shape[1:], long.shape[1:])), np.float32)
    np.multiply(long, short[0], out=total[: len(long)])
    total[len(long) :] = 0
    for shift in range(1, len(short)):
        kept = min(len(long), length - shift)
        total[shift : shift + kept] += short[shift] * long[:kept]
    return total


def product_over_cells(series: Floats, terms: int) -> Floats:
    """The product along the third axis from the end. Halving keeps most of the factors short."""
    left_over = []
    while (cells := series.shape[-3]) > 1:
        half = cells // 2
        left_over += [series[..., -1, :, :]] * (cells % 2)
        series = product(series[..., :half, :, :], series[..., half : 2 * half, :, :], terms)
    total = series[..., 0, :, :]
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


def gamma_white(mean: Array, spread: Array, terms: int) -> Floats:
    """The series of white power whose burden is gamma distributed, with variance mean × spread."""
    spread, counts = np.maximum(spread, 1e-12), np.arange(1, terms)[:, None, None]
    ratios = (mean + spread * (counts - 1)) / (counts * (1 + spread))
    logs = np.concatenate([[mean * np.log1p(spread) / -spread], np.log(np.maximum(ratios, 1e-300))])
    series: Floats = np.exp(np.maximum(logs.cumsum(axis=0), LOG_FAINTEST).astype(np.float32))
    return series


def many_faint(mean: Floats, squares: Floats | float, terms: int) -> Floats:
    """The series of white power and many faint streams, which has the right mean μ and variance.

    Its generating function is exp(μ(z − 1) − ν(z − 1)²/2), where ν is the sum of the `squares` of
    each stream's chance of adding 1. So n·pₙ = (μ + ν)·pₙ₋₁ − ν·pₙ₋₂.
    """
    is_long = terms > _MOST_RECURSIVE_TERMS
    mean = np.minimum(
        mean,
        _LARGEST_DOUBLE_MEAN if is_long else _LARGEST_SINGLE_MEAN,
        dtype=float if is_long else np.float32,
    )
    squares = np.minimum(squares, np.minimum(mean, terms))
    series = np.empty((terms, *mean.shape), mean.dtype)
    series[0], rising = np.exp(-mean - squares / 2), mean + squares
    for count in range(1, terms):
        falling = squares * series[count - 2] if count > 1 else 0
        series[count] = (rising * series[count - 1] - falling) / count
    return series.astype(np.float32, copy=False)


class Option(NamedTuple):
    """One thing that a cell may do. Arrays end in (cell, threshold, user)."""

    chance: Floats
    series: Floats
    is_stream: bool
    """If so, `series` is only the chance of adding 1, with no axis of counts."""


def one_of(options: Sequence[Option], terms: int) -> Floats:
    """The series of cells that each take at most one of the options, or else stay silent."""
    streams = [option.chance * option.series for option in options if option.is_stream]
    whites = [option for option in options if not option.is_stream]
    if whites:
        total: Floats = reduce(
            np.add, aligned(*(option.chance * option.series for option in whites))
        )
        total[0] += 1 - sum(option.chance for option in whites)
    else:
        total = np.empty((min(terms, 2), *streams[0].shape), np.float32)
        total[0], total[1:] = 1, 0
    for adds_one in streams:
        total[0] -= adds_one
        total[1:2] += adds_one
    return total


def success(series: Floats | None, other: Floats) -> Floats:
    """The chance that two counts add up to less than the length of `other`, which is used up."""
    for count in range(1, len(other)):
        other[count] += other[count - 1]
    chance: Floats = (
        other[-1]
        if series is None
        else np.einsum("n...,n...->...", series, other[::-1][: len(series)])
    )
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
def kernel(thresholds: Thresholds, sigma: float, log_scale: float, adds: Adds) -> Floats:
    """What an interferer in each bin adds, with shadowing `sigma`, as ([count], threshold, bin).

    The last step takes out the spread that rounding to bins puts in (Sheppard's correction).
    """
    bins = bins_of(thresholds)
    log_burden = thresholds.offsets[:, None] + BIN * (bins.lowest + np.arange(-1, bins.size + 1))
    log_burden[:, :3] = -np.inf
    nodes, weights = roots_hermitenorm(_SHADOWING_NODES if sigma else 1)
    total = np.zeros(())
    for node, weight in zip(nodes, weights / weights.sum(), strict=True):
        burden = np.exp(np.minimum(log_burden + log_scale + sigma * node, LOG_STRONGEST))
        if adds == "white":
            total = total + weight * poisson(burden.astype(np.float32), thresholds.terms)
        else:
            total = total + weight * (burden / (1 + burden)) ** (2 if adds == "squared" else 1)
    total = total[..., 1:-1] - np.diff(total, 2) / 24
    return np.where(np.abs(total) < math.exp(LOG_FAINTEST / 2), 0, total).astype(np.float32)
