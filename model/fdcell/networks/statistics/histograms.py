"""Distributions over users as histograms with fixed bins, which add across chunks."""

import math
from typing import Any, NamedTuple

import numpy as np

from fdcell.numerics.arrays import Array, Floats

EVERY_PERCENT = np.linspace(0, 1, 101)


class Scale(NamedTuple):
    """The edges of a histogram's bins. Values beyond the ends count in the outer bins."""

    edges: Array

    @property
    def bins(self) -> int:
        """How many there are."""
        return len(self.edges) - 1

    def histogram(self, values: Floats, weights: Array) -> Floats:
        """The weight in each bin."""
        bins = np.searchsorted(self.edges[1:-1], values)
        return np.bincount(bins, weights, self.bins).astype(np.float32)

    def quantiles(self, counts: Floats, shares: Any) -> tuple[Array, Array]:
        """The values that these shares of the weight lie below, and the widths of their bins."""
        filled = np.flatnonzero(counts)
        weights = counts[filled].astype(float)
        ends = np.cumsum(weights)
        wanted = np.clip(shares, 0, 1) * ends[-1]
        index = np.minimum(np.searchsorted(ends, wanted), len(ends) - 1)
        top = self.edges[filled[index] + 1]
        width = top - self.edges[filled[index]]
        return top - width * (ends[index] - wanted) / weights[index], width


def _fine_at_both_ends(bins: int, least: float, nearest_to_1: float) -> Array:
    log_odds = np.linspace(math.log(least), -math.log(nearest_to_1), bins)
    shares = 1 / (1 + np.exp(-log_odds))
    return np.append(0, shares / shares[-1])


RATE_SHARES = Scale(_fine_at_both_ends(4096, least=1e-10, nearest_to_1=1e-4))
"""For a rate as a share of the most that its scheme allows. Bins are at most 0.8% wide."""
DECIBELS = Scale(np.linspace(-200, 400, 6001))
