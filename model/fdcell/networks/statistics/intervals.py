"""Estimates from a tally: means, percentiles and gains, with their 95% intervals.

The error of drawing users is that of independent draws. They are in fact spread more evenly, so it
is a little too large. An *allowance* beside it covers what more users would not mend.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from fdcell.networks.answers.figures import Standing
from fdcell.networks.statistics.histograms import EVERY_PERCENT, RATE_SHARES
from fdcell.networks.statistics.tally import EDGE, Tally
from fdcell.numerics.arrays import Array
from fdcell.results.estimates import Estimate

QUANTILE = 2.0
"""Above 1.96, because stopping at a width favours runs whose spread is low by chance."""
RATIO_ALLOWANCE = 2.5e-4
"""A ratio's relative error, so that no rounding makes one of two equal rates the higher."""
_LEAST_ALLOWANCE_BPS_PER_HZ = 5e-5
"""About what is lost below the first threshold."""


class Accuracy(NamedTuple):
    """How well one user's rates are known. Arrays are (hop, scheme)."""

    most_mbps: Array
    peak_bps_per_hz: float
    fit_bps_per_hz: Array
    """The error of the thresholds' weights."""
    survey_bps_per_hz: Array
    """The random error from knowing each cell's users only by a sample."""
    independent_surveys: int
    """How many such errors a mean averages over."""


class Measured(NamedTuple):
    """A value, how far its interval reaches through drawing users alone, and its allowance."""

    value: float
    below: float
    above: float
    allowance: float
    """As a standard error."""

    def estimate(self, most: float = math.inf) -> Estimate:
        """With the interval kept between 0 and `most`."""
        allowed = QUANTILE * self.allowance
        below, above = math.hypot(self.below, allowed), math.hypot(self.above, allowed)
        return Estimate(
            estimate=self.value,
            standard_error=(below + above) / (2 * QUANTILE),
            ci_low=max(self.value - below, 0.0),
            ci_high=min(self.value + above, max(most, self.value)),
        )

    def more_users_needed(self, reach: float) -> float:
        """The factor on the users that brings the interval within `reach`, or near its floor."""
        left = max(reach**2 - (QUANTILE * self.allowance) ** 2, reach**2 / 2)
        return max(self.below, self.above) ** 2 / left if left else 0.0


class Figures(NamedTuple):
    """Some estimates that were made from the same users."""

    values: Array
    covariance: Array

    def _reach(self, slopes: dict[int, float]) -> float:
        """That of the interval of Σ slope × value."""
        places, weights = list(slopes), np.array(list(slopes.values()))
        variance = weights @ self.covariance[np.ix_(places, places)] @ weights
        return QUANTILE * math.sqrt(max(variance, 0))

    def sum_of_ratios(self, *pairs: tuple[int, int]) -> Measured:
        """Σ top/bottom for some pairs of places. No bottom may be 0."""
        slopes: dict[int, float] = {}
        total = 0.0
        for top, bottom in pairs:
            ratio = float(self.values[top] / self.values[bottom])
            slopes |= {top: 1 / self.values[bottom], bottom: -ratio / self.values[bottom]}
            total += ratio
        reach = self._reach(slopes)
        return Measured(total, reach, reach, RATIO_ALLOWANCE * total)

    def standing(self, place: int, other: int, least_gap: float) -> Standing:
        """Whether the interval of their ratio leaves out 1. By Fieller, the difference tells."""
        gap = self.values[place] - self.values[other]
        allowed = QUANTILE * RATIO_ALLOWANCE * self.values[other] + least_gap
        if place == other or abs(gap) <= math.hypot(self._reach({place: 1, other: -1}), allowed):
            return "level"
        return "above" if gap > 0 else "below"


class Intervals:
    """A rate's *place* is its index in the tally's vector of rates."""

    def __init__(self, tally: Tally, accuracy: Accuracy, inflation: float = 1.0) -> None:
        """`inflation` multiplies variances, while the users are not yet from every district."""
        self._accuracy, self.most_mbps = accuracy, accuracy.most_mbps.ravel()
        self._counts = tally.rates.reshape(-1, RATE_SHARES.bins)
        self._share_error = math.sqrt(inflation * tally.largest_w / tally.w)
        means = tally.wx / tally.w
        cross = np.outer(means, tally.wwx)
        spread = tally.wwxx - cross - cross.T + tally.ww * np.outer(means, means)
        self.means = Figures(means, spread * (inflation / tally.w**2))
        edges = [self.percentile(place, EDGE) for place in range(len(self._counts))]
        errors = np.array([(edge.below + edge.above) / (2 * QUANTILE) for edge in edges])
        scales = errors / np.sqrt(np.diag(tally.below_edge))
        self.edges = Figures(
            np.array([e.value for e in edges]), tally.below_edge * np.outer(scales, scales)
        )

    def least_mbps(self, place: int) -> float:
        """Differences below this mean nothing."""
        return float(
            _LEAST_ALLOWANCE_BPS_PER_HZ * self.most_mbps[place] / self._accuracy.peak_bps_per_hz
        )

    def _in_mbps(self, errors_bps_per_hz: Array, place: int, mbps: float) -> float:
        """An error for a user at this rate. Below 1 bit/s/Hz it shrinks with the rate."""
        per_bit = self.most_mbps[place] / self._accuracy.peak_bps_per_hz
        return float(errors_bps_per_hz.flat[place] * min(per_bit, mbps))

    def _fit_allowance(self, place: int, mbps: float) -> float:
        return self._in_mbps(self._accuracy.fit_bps_per_hz, place, mbps) + self.least_mbps(place)

    def mean(self, place: int) -> Measured:
        """The mean over users."""
        value = float(self.means.values[place])
        reach = QUANTILE * math.sqrt(max(self.means.covariance[place, place], 0))
        survey = self._in_mbps(self._accuracy.survey_bps_per_hz, place, value)
        survey /= math.sqrt(self._accuracy.independent_surveys)
        return Measured(value, reach, reach, math.hypot(survey, self._fit_allowance(place, value)))

    def percentile(self, place: int, share: float) -> Measured:
        """The interval lies between two other percentiles (Woodruff's method).

        The survey's error spreads the users' rates, and so moves a percentile away from the median.
        Its allowance is as much as that would be if both were normal.
        """
        reach = QUANTILE * self._share_error * math.sqrt(share * (1 - share))
        shares = [share, share - reach, share + reach, 0.5]
        values, widths = RATE_SHARES.quantiles(self._counts[place], shares)
        is_known = values > RATE_SHARES.edges[1]
        value, low, high, median = (values * is_known * self.most_mbps[place]).tolist()
        survey = self._in_mbps(self._accuracy.survey_bps_per_hz, place, value)
        away = abs(value - median)
        spreading = away - math.sqrt(max(away**2 - (ndtri(share) * survey) ** 2, 0))
        allowance = math.hypot(
            spreading,
            survey / math.sqrt(self._accuracy.independent_surveys),
            self._fit_allowance(place, value),
            widths[0] * self.most_mbps[place] / 2,
        )
        return Measured(value, value - low, high - value, allowance)

    def every_percentile_mbps(self, place: int) -> Array:
        """The percentiles 0 to 100."""
        values = RATE_SHARES.quantiles(self._counts[place], EVERY_PERCENT)[0]
        mbps: Array = values * (values > RATE_SHARES.edges[1]) * self.most_mbps[place]
        return mbps
