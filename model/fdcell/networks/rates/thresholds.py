"""The thresholds at which success is computed, and the weights that turn it into a mean rate.

The SINR is Z·Gamma(M), where M is the order of the wanted energy and Z is independent of it. The
counts give success as if that order were N: the mean of Q(N, θ/Z), with Q the regularised upper
gamma function. N is the number of antennas for MMSE, and 1 for MRC. So weights w with

    Σₖ wₖ·Q(N, θₖ/z) ≈ E[min(log₂(1 + z·Gamma(M)), peak)]  for every z

give the mean rate whatever the law of Z, with no more error than that fit has.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import gammaincc, gammainccinv

from fdcell.inputs.radio import HopName
from fdcell.networks.request import StudyRequest
from fdcell.numerics.arrays import Array, Floats, Indices

BIN = 0.4
"""The step in ln power of the bins that interferers are counted in, and of a window's start."""

# Each of these trades time against the fit's error, which `test_thresholds.py` bounds.
_WIDEST_STEP, _STEP_AT_ONE_ANTENNA = 0.8, 1.25
"""In ln θ. Success falls over a width of 1/√N, so the step shrinks like that."""
_SHARPER_STEPS = ((8, 0.4), (3, 0.5), (1, 0.6))
"""The step, once M/N is above each of these: the peak then makes a sharper corner than Q has."""
_STEPS_ABOVE_PEAK = 4
_DEPTH = 7.5
"""How far in ln θ the thresholds reach below 0 dB, or below the highest SINR if that is lower."""
_UNREACHED = 1e-4
"""The chance of an SINR above what is taken as a user's highest."""
_RIDGE = 1e-4
"""Keeps the weights small enough for successes in single precision."""
_FINE = 0.025
"""The step in ln θ of the fit's integral, and of its table of weights."""
_SLIDES = 30.0
"""How far down in ln θ the table goes. Below that, the weights are simply proportional to θ."""


class Thresholds:
    """A window of evenly spaced ln θ. It slides down where noise keeps a user off the peak."""

    def __init__(self, terms: int, order: int, peak_bps_per_hz: float) -> None:
        self.terms, self.peak_bps_per_hz = terms, peak_bps_per_hz
        sharper = [step for ratio, step in _SHARPER_STEPS if order > ratio * terms]
        step = min(_WIDEST_STEP, _STEP_AT_ONE_ANTENNA / math.sqrt(terms), *sharper)
        self._log_peak = math.log(math.expm1(peak_bps_per_hz * math.log(2)))
        below_cap = max(self._log_peak, 0) + _DEPTH
        self.offsets: Floats = step * np.arange(math.ceil(below_cap / step) + _STEPS_ABOVE_PEAK + 1)
        """Each ln θ, less the window's first."""
        self._cap_offset = below_cap + math.log(order / terms)
        """How far above the window's first threshold the fit puts the highest SINR."""
        self._log_most_energy = math.log(gammainccinv(order, _UNREACHED))
        self._lowest_first = self._log_peak - self._cap_offset - _SLIDES
        self._weights, self.error_bps_per_hz = self._fit(order)

    def _fit(self, order: int) -> tuple[Array, float]:
        """Weights as (threshold, window) for windows `_FINE` apart, and half the largest error."""
        log_z = np.arange(-_DEPTH, self.offsets[-1] + 10, self.offsets[1] / 3) - math.log(
            self.terms
        )
        basis = gammaincc(self.terms, np.exp(self.offsets - log_z[:, None]))
        edges = np.arange(-2 * _DEPTH, self._cap_offset + 2 * _FINE, _FINE)
        gaps = np.arange(-20, 8, _FINE / 4)
        passing = np.interp(
            edges[1:] - _FINE / 2 - log_z[:, None], gaps, gammaincc(order, np.exp(gaps))
        )
        firsts = self._lowest_first + _FINE * np.arange(round((_SLIDES + BIN) / _FINE) + 2)
        caps = np.minimum(firsts + self._cap_offset, self._log_peak)
        rates = np.logaddexp(0, np.minimum(edges[:, None] + firsts, caps)) / math.log(2)
        wanted = passing @ np.diff(rates, axis=0)
        # A low rate is to be right in proportion, and the peak exactly.
        emphasis = 1 / np.sqrt(np.minimum(wanted[:, -1] / wanted[-1, -1] * 8, 1) + 1e-3)
        emphasis[-1] = 100
        system = np.vstack([basis * emphasis[:, None], _RIDGE * np.eye(len(self.offsets))])
        weights = np.linalg.pinv(system)[:, : len(log_z)] @ (wanted * emphasis[:, None])
        return weights, float(np.abs(basis @ weights - wanted).max()) / 2

    def window(self, log_snr: Floats) -> tuple[Indices, Floats]:
        """For each user, the noise's ln burden at its first threshold in `BIN`s; and its weights.

        The weights are (threshold, user), in bit/s/Hz.
        """
        log_snr = log_snr.astype(float)
        log_cap = np.minimum(log_snr + self._log_most_energy, self._log_peak)
        level = np.ceil((log_cap - self._cap_offset - log_snr) / BIN)
        above_lowest = level * BIN + log_snr - self._lowest_first
        fraction, index = np.modf(np.maximum(above_lowest, 0) / _FINE)
        lower, upper = (self._weights[:, index.astype(np.intp) + step] for step in (0, 1))
        weights = (lower + fraction * (upper - lower)) * np.exp(np.minimum(above_lowest, 0))
        return level.astype(np.intp), weights


_kept = lru_cache(maxsize=32)(Thresholds)
"""A fit takes milliseconds."""


def receiver_thresholds(request: StudyRequest, hop: HopName) -> Thresholds:
    """For one direction. The downlink's beam adds N_T − 1 to the wanted energy's order."""
    scenario = request.scenario
    antennas = scenario.bs_rx_antennas if hop == "uplink" else scenario.downlink_rx_antennas
    order = antennas + (scenario.bs_tx_antennas - 1) * (hop == "downlink")
    return _kept(antennas if request.receiver == "mmse" else 1, order, scenario.peak_bps_per_hz)
