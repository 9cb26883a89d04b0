"""The law of the self-interference."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import fdcell
from fdcell import Scenario
from tests.model.strategies import arrays


@pytest.mark.parametrize(("rx", "tx", "k_factor"), [(1, 1, 5), (4, 4, 1), (1, 8, 30), (16, 3, 1e3)])
def test_self_interference_law_against_drawn_beams(rx, tx, k_factor):
    rng, draws = np.random.default_rng(1), 100_000

    def gaussian(*shape):
        return rng.normal(size=(*shape, 2)) @ [1, 1j] / math.sqrt(2)

    v, w = (
        x / np.linalg.norm(x, axis=1)[:, None] for x in (gaussian(draws, rx), gaussian(draws, tx))
    )
    amplitude = math.sqrt(k_factor) * v.sum(axis=1) * w.sum(axis=1) + gaussian(draws)
    power = 1e-6 * np.abs(amplitude) ** 2 / (k_factor + 1)
    scenario = Scenario(bs_rx_antennas=rx, bs_tx_antennas=tx, si_k_factor=k_factor)
    law = fdcell.self_interference(scenario)
    observed = np.searchsorted(np.sort(power), law.powers) / draws
    assert np.abs(observed - law.exact.distribution).max() < 1.95 / math.sqrt(draws)  # KS at 0.1%
    assert law.variance == pytest.approx(power.var(), rel=0.05)
    fit = stats.gamma(law.shape, scale=law.scale)
    assert fit.stats() == pytest.approx((law.mean, law.variance), rel=1e-12, abs=0)
    assert law.gamma.density == pytest.approx(fit.pdf(law.powers))
    assert law.gamma.distribution == pytest.approx(fit.cdf(law.powers))


@pytest.mark.parametrize("scenario", [arrays(1), arrays(4), arrays(256, si_k_factor=1e6)])
def test_exact_density_integrates_to_the_distribution(scenario):
    def law(*powers):
        return fdcell.self_interference(scenario, powers=powers).exact

    area = quad(lambda power: law(power).density[0], 1e-8, 3e-6, epsabs=1e-9)[0]
    assert area == pytest.approx(np.diff(law(1e-8, 3e-6).distribution)[0], abs=1e-7)


def test_corollary_6_and_an_infinite_density():
    law = fdcell.self_interference(arrays(4, si_estimation_error_db=-20), powers=[0, 1e6])
    assert law.residual_mean_at_most == pytest.approx(1e-8, abs=0)
    assert law.gamma.density == [None, 0]
    assert law.exact.distribution == [0, 1]
