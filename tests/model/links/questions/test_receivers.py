"""Ranked receivers, and the paper's rules of thumb."""

import math

import mpmath
import pytest
from hypothesis import given, settings

import fdcell
from fdcell import Scenario
from tests.model.strategies import EXTREME, arrays, note_codes, scenarios

FIGURE_7 = Scenario(
    uplink_power_dbm=24,
    uplink_distance_m=10,
    downlink_distance_m=10,
    downlink_rx_antennas=2,
    node_placement="opposite",
)


@settings(max_examples=12)
@given(scenarios(antennas=(1, 2, 4)))
def test_receivers_are_all_there_and_agree_with_single_answers(scenario):
    ranking = fdcell.receivers(scenario.replace(si_estimation_error_db=-10))
    assert len(ranking.uplink) == {1: 1, 2: 4, 4: 12}[scenario.bs_rx_antennas]
    assert len(ranking.downlink) == 2 * scenario.downlink_rx_antennas - 1
    for hop in ("uplink", "downlink"):
        options = getattr(ranking, hop)
        assert [o.success for o in options] == sorted((o.success for o in options), reverse=True)
        for option in options:
            alone = fdcell.success_probability(ranking.scenario.replace(**dict(option.settings)))
            assert option.success == pytest.approx(getattr(alone, hop).success, abs=1e-8)


@settings(max_examples=25)
@given(scenarios(EXTREME, antennas=(1, 2, 3)))
def test_planning_answers_every_corner(scenario):
    assert 0 <= fdcell.receivers(scenario).corollary_5.right <= 1 + 1e-6
    law = fdcell.self_interference(
        scenario, powers=[0, 1e-30, 10 ** (-scenario.si_attenuation_db / 10)]
    )
    assert 0.4 < law.exact.distribution[-1] < 0.8


@pytest.mark.parametrize("density", [0.01, 100, 1e5])
@pytest.mark.parametrize("alpha", [2.01, 3.5])
def test_corollaries_5_and_7_against_their_formulas(density, alpha):
    scenario = arrays(4, density_per_km2=density, pathloss_exponent=alpha, threshold_db=3)
    ranking, law = fdcell.receivers(scenario), fdcell.self_interference(scenario, powers=[1])
    theta, ratio, root = 10**0.3, 10**1.9, math.sqrt(density / 1e6)

    def right(x):
        return float(mpmath.hyp2f1(1, 2 / alpha, 1 + 2 / alpha, -x))

    five, seven = ranking.corollary_5, ranking.corollary_7
    assert five.left == pytest.approx(
        4 * law.shape / math.pi * math.log1p(law.scale * theta / ratio * 40**alpha)
    )
    assert five.right == pytest.approx(
        right(ratio / (theta * (80 * root) ** alpha)), abs=0, rel=1e-9
    )
    assert seven.left == pytest.approx(4 / math.pi * math.log1p(theta * ratio * 9**-alpha))
    assert seven.right == pytest.approx(right(1 / (theta * (10 * root) ** alpha)), abs=0, rel=1e-9)


@pytest.mark.parametrize(("density", "disagrees"), [(9.6, False), (9.8, True), (10, False)])
def test_corollary_8_is_flagged_between_its_crossing_and_the_true_one(density, disagrees):
    ranking = fdcell.receivers(FIGURE_7.replace(density_per_km2=density))
    assert ranking.corollary_8.max_density_per_km2 == pytest.approx(9.93, abs=0.005)
    assert ranking.corollary_8.holds == (ranking.corollary_8.left <= ranking.corollary_8.right)
    assert ("corollary_8_disagrees" in note_codes(ranking)) == disagrees
