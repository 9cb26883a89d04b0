"""Mean rates, which the engines tally as shares of the peak rate.

The share E[min(log₂(1 + SINR), peak)]/peak is also the success probability at the threshold
2^(u·peak) − 1, for u uniform on (0, 1). So it needs the same window and trials as a probability.
"""

import math

import numpy as np

from fdcell.inputs.scenario import Scenario
from fdcell.links.linear import Linear
from fdcell.numerics.arrays import Array
from fdcell.results.estimates import Estimate

_PLANNED_THRESHOLDS = 16
"""A window is planned for this many of the thresholds that a rate spans: under 4 dB apart.
More plan more slowly; with fewer, the threshold that needs the most cells may fall between two."""


def threshold_scales(linear: Linear, shares: Array) -> Array:
    """The SINR that carries each share of the peak, over the scenario's threshold."""
    return np.expm1(shares * (linear.scenario.peak_bps_per_hz * math.log(2))) / linear.threshold


def spanned_scales(linear: Linear) -> list[float]:
    """`threshold_scales` for evenly spread shares."""
    shares = (np.arange(_PLANNED_THRESHOLDS) + 0.5) / _PLANNED_THRESHOLDS
    return list(threshold_scales(linear, shares).tolist())


def share_of_peak(linear: Linear, sinr_over_threshold: Array) -> Array:
    """The share of the peak that each SINR carries."""
    peak = linear.scenario.peak_bps_per_hz
    capped = np.minimum(sinr_over_threshold, 2**peak / linear.threshold) * linear.threshold
    return np.minimum(np.log1p(capped) / (peak * math.log(2)), 1)


def rate_fields(scenario: Scenario, shares: list[Estimate]) -> dict[str, Estimate]:
    """A point's rates, from the two hops' shares of the peak; none if there are no shares."""
    peaks = {"bps_per_hz": scenario.peak_bps_per_hz}
    if scenario.bandwidth_mhz is not None:
        peaks["mbps"] = scenario.peak_bps_per_hz * scenario.bandwidth_mhz
    return {
        f"{hop}_rate_{unit}": Estimate(**{name: value * peak for name, value in share})
        for hop, share in zip(("uplink", "downlink"), shares, strict=False)
        for unit, peak in peaks.items()
    }
