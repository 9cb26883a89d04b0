"""The weights that turn successes into a mean rate, against integrals by SciPy."""

import math
from functools import cache

import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaincc

from fdcell.networks.rates.thresholds import BIN, Thresholds


def weighted(thresholds, log_snr, log_z):
    """The rate of a user with this SNR, whose SINR is e^log_z times the wanted energy."""
    level, weights = thresholds.window(np.array([log_snr]))
    log_thresholds = level[0] * BIN + log_snr + thresholds.offsets
    return gammaincc(thresholds.terms, np.exp(log_thresholds - log_z)) @ weights[:, 0]


@cache
def even_energies(order):
    return stats.gamma(order).ppf((np.arange(20_000) + 0.5) / 20_000)


def exact(order, peak, log_z):
    energies = even_energies(order)
    return np.minimum(np.log1p(math.exp(log_z) * energies) / math.log(2), peak).mean()


@pytest.mark.parametrize(
    ("terms", "order", "peak", "bound"),
    [
        (1, 1, 7.4, 0.003),
        (4, 4, 7.4, 0.004),
        (2, 5, 7.4, 0.004),
        (1, 5, 7.4, 0.004),
        (64, 64, 7.4, 0.003),
        (256, 256, 20, 0.003),
        (4, 4, 0.1, 0.002),
        (2, 65, 7.4, 0.04),
        (1, 256, 7.4, 0.07),
    ],
)
def test_the_rate_is_right_at_every_level_of_interference(terms, order, peak, bound):
    thresholds = Thresholds(terms, order, peak)
    errors = [
        weighted(thresholds, 30 + 0.37 * log_z, log_z) - exact(order, peak, log_z)
        for log_z in np.arange(-16, 18, 0.31)
    ]
    assert np.abs(errors).max() < bound
    assert np.std(errors) < 2 * thresholds.error_bps_per_hz


@pytest.mark.parametrize(("terms", "order"), [(1, 1), (4, 4), (2, 5), (1, 16), (64, 64)])
@pytest.mark.parametrize("log_snr", [-60.0, -25.3, -9.1, -3.7])
def test_a_rate_that_noise_keeps_low_is_right_in_proportion(terms, order, log_snr):
    found = weighted(Thresholds(terms, order, 7.4), log_snr, log_snr)
    assert found == pytest.approx(exact(order, 7.4, log_snr), rel=0.01, abs=0)
