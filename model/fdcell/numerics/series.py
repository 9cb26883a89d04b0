"""Truncated power series whose coefficients are the probabilities of a count.

With a Gamma(N, 1) wanted gain, success is P(count < N), where the count has the generating
function L(s(1 − z)) and L is the Laplace transform of the interference. All terms are positive,
so nothing cancels. Axis 0 is the power of z; the other axes broadcast.
"""

import math
import operator
from functools import cache, lru_cache

import numpy as np

from fdcell.numerics.arrays import Array, Floats

# These choose between two ways to one result. Refit each as the size where both take equally long.
MAX_PLAIN_ORDER = 64
"""One series up to this long is quicker in plain Python than through NumPy calls."""
_MAX_ACCUMULATED_SIZE = 300
"""For larger terms a loop is quicker than NumPy's `accumulate`, which is not vectorised."""


def multiply(left: Array, right: Array) -> Array:
    """The product of two series: the distribution of the sum of two independent counts."""
    if left.shape[1:] == right.shape[1:] == (1,):
        return np.convolve(left[:, 0], right[:, 0])[: len(left), None].astype(float, copy=False)
    product: Array = left * right[0]
    for n in range(1, len(product)):
        product[n] = np.einsum("k...,k...->...", left[: n + 1], right[n::-1])
    return product


def sum_of_products(left: Array, right: Array) -> Array:
    """The products of two families of series, summed over the last axis.

    `left` is (power, ..., member) and `right` is (power, member).
    """
    return sum_of_pairs(left @ right.T)


def sum_of_pairs(pairs: Array) -> Array:
    """A product, from the products of its factors' terms as (power, ..., power)."""
    order = len(pairs)
    total = pairs[..., 0].copy()
    for k in range(1, order):
        total[k:] += pairs[: order - k, ..., k]
    return total


def times_power(series: Array, base: Array, exponent: int) -> Array:
    """series·base^exponent, by repeated squaring."""
    if exponent % 2:
        series = multiply(series, base)
    return times_power(series, multiply(base, base), exponent // 2) if exponent > 1 else series


def exp_from_slopes(first: Array, slopes: Floats) -> Array:
    """The series p = exp c, from p₀ and the slopes k·cₖ for k ≥ 1: n·pₙ = Σₖ k·cₖ·pₙ₋ₖ."""
    series = np.empty((len(slopes) + 1, *first.shape), dtype=first.dtype)
    series[0] = first
    for n in range(1, len(series)):
        series[n] = np.einsum("k...,k...->...", slopes[:n], series[n - 1 :: -1]) / n
    return series


@cache
def powers_of_z(order: int, dimensions: int = 2) -> Array:
    """0, 1, … order − 1 along axis 0."""
    return np.arange(order, dtype=float).reshape((-1,) + (1,) * (dimensions - 1))


def _plain_exp(exponent: list[float]) -> list[float]:
    slopes = [k * c for k, c in enumerate(exponent)][1:]
    series = [math.exp(exponent[0])]
    for n in range(1, len(exponent)):
        series.append(sum(map(operator.mul, slopes, reversed(series))) / n)
    return series


def exp(exponent: Array) -> Array:
    """The series exp c."""
    if len(exponent) == 1:
        return np.exp(exponent)
    if exponent.size == len(exponent) <= MAX_PLAIN_ORDER:
        return np.array(_plain_exp(exponent.ravel().tolist())).reshape(exponent.shape)
    slopes = exponent * powers_of_z(len(exponent), exponent.ndim)
    return exp_from_slopes(np.exp(exponent[0]), slopes[1:])


def log_of_exp(exponent: Array) -> Array:
    """Logarithms of the coefficients of exp c, even where the coefficients underflow.

    Substituting z → tz keeps the recurrence in range, and is undone in the logarithm.
    """
    if len(exponent) == 1:
        return exponent
    n = powers_of_z(len(exponent))
    log_tilt = n * -np.log(np.maximum(exponent[1] / len(exponent), 1))
    slopes = (exponent * n * np.exp(log_tilt))[1:]
    tilted = exp_from_slopes(np.ones(exponent.shape[1:]), slopes)
    logs: Array = exponent[0] - log_tilt + log(tilted)
    return logs


def log(probabilities: Array) -> Array:
    """Elementwise logarithm, −∞ for a probability that has underflowed."""
    result = np.full(probabilities.shape, -np.inf)
    return np.log(probabilities, out=result, where=probabilities > 0)


def geometric(first: Array, ratio: Array, order: int) -> Array:
    """The series with the terms first·ratioⁿ."""
    series = np.empty((order, *ratio.shape))
    series[0] = first
    if ratio.size > _MAX_ACCUMULATED_SIZE:
        for n in range(1, order):
            np.multiply(series[n - 1], ratio, out=series[n])
        return series
    series[1:] = ratio
    return np.multiply.accumulate(series, out=series)


@lru_cache(maxsize=256)
def binomial(exponent: float, order: int) -> Array:
    """The series (1 − z)^exponent, as one column."""
    coefficients = [1.0]
    for n in range(1, order):
        coefficients.append(coefficients[-1] * (n - 1 - exponent) / n)
    column = np.array(coefficients)[:, None]
    column.flags.writeable = False
    return column


def one_minus(series: Array) -> Array:
    """The series 1 − p."""
    result = -series
    result[0] += 1
    return result
