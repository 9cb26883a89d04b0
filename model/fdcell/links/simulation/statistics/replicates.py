"""The mean of values between 0 and 1, from their sums in independent replicates."""

import math

import numpy as np
from scipy.special import stdtrit

from fdcell.numerics.arrays import Array
from fdcell.numerics.sobol import REPLICATES
from fdcell.results.estimates import Estimate

# These trade an interval's width against how often it holds the true value. Refit them so that
# every row of `scripts/benchmark coverage` reaches 95%.
_UNSEEN_TRIALS = 2.0
"""The standard error allows for this many trials unlike any that were seen."""
_UPPER_PROBABILITY = 0.9825
"""Above 0.975, because stopping at a width favours runs whose spread is low by chance."""
_ROUNDING_ERRORS = 4
"""The standard error allows for this many roundings that all trials share."""

_QUANTILE = float(stdtrit(REPLICATES - 1, _UPPER_PROBABILITY))


def replicate_sums(values: Array, trials: range) -> list[float]:
    """The sum of one value for each of `trials`, by replicate."""
    replicate = np.arange(trials.start, trials.stop) % REPLICATES
    return list(np.bincount(replicate, values, REPLICATES).tolist())


def replicate_estimate(by_replicate: list[float], trials: int, precision: float = 0.0) -> Estimate:
    """Student's t interval. `precision` is the relative rounding error of the values' floats."""
    sums = np.array(by_replicate)
    whole, extra = divmod(trials, REPLICATES)
    counts = whole + (np.arange(REPLICATES) < extra)
    mean = min(max(float(sums.sum()) / trials, 0.0), 1.0)
    spread = float(((sums - mean * counts) ** 2).sum()) * REPLICATES / (REPLICATES - 1)
    rounding = _ROUNDING_ERRORS * precision * mean
    error = math.hypot(math.sqrt(spread + _UNSEEN_TRIALS**2) / trials, rounding)
    return Estimate(
        estimate=mean,
        standard_error=min(error, 0.5),
        ci_low=max(mean - _QUANTILE * error, 0.0),
        ci_high=min(mean + _QUANTILE * error, 1.0),
    )
