"""Throughput against half duplex."""

import math

import pytest

import fdcell
from fdcell import Scenario
from tests.model.strategies import arrays, note_codes
from tests.references import ANALYTIC


def test_throughput_from_the_reference_probabilities():
    case, answer = ANALYTIC[0], fdcell.throughput()
    up, down = case["uplink"]["success"], case["downlink"]["success"]
    half_up, half_down = case["half_duplex_uplink_success"], math.exp(-1e-4 * math.pi**2 / 2 * 25)
    assert answer.gain == pytest.approx(2 * up / half_up)
    assert answer.min_gain == pytest.approx(2 * case["uplink"]["lower"] / half_up)
    assert answer.end_to_end_gain == pytest.approx(2 * up * down / (half_up * half_down))
    assert answer.full_duplex_bps_per_hz_per_km2 == pytest.approx(200 * up)
    faster = fdcell.throughput(Scenario(threshold_db=10 * math.log10(3)))
    assert faster.half_duplex_bps_per_hz == pytest.approx(2 * faster.half_duplex_uplink_success)


def test_corollary_2_is_where_the_minimum_gain_is_one():
    scenario = Scenario(noise_dbm=-90, reference_loss_db=5, bs_tx_antennas=4)
    limit = fdcell.throughput(scenario).max_density_per_km2
    assert fdcell.throughput(scenario.replace(density_per_km2=limit)).min_gain == pytest.approx(1)
    assert fdcell.throughput(arrays(2)).max_density_per_km2 is None
    hopeless = fdcell.throughput(Scenario(si_attenuation_db=40))
    assert hopeless.max_density_per_km2 is None
    assert "no_density_works" in note_codes(hopeless)


def test_gain_survives_underflow():
    """At one antenna, ln(gain) is linear in the density, so a sparse network predicts it."""

    def answer(density):
        return fdcell.throughput(Scenario(density_per_km2=density))

    dense, isolated, sparse = answer(2e5), answer(0).gain, answer(100).gain
    assert dense.uplink_success == dense.half_duplex_uplink_success == 0
    assert math.log(dense.gain / isolated) == pytest.approx(2000 * math.log(sparse / isolated))
    many = fdcell.throughput(arrays(256, density_per_km2=5e5, bs_power_dbm=-50))
    assert many.uplink_success == 0
    assert 1 < many.min_gain <= many.gain < 2


def test_a_gain_that_cannot_be_resolved_is_null():
    answer = fdcell.throughput(arrays(2, density_per_km2=1e6, bs_cancel_nearest=1))
    assert answer.gain is None
    assert "gain_unresolved" in note_codes(answer)
