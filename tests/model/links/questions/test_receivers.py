"""Ranked receivers, and the paper's rules of thumb."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings

import fdcell
from fdcell import Scenario
from fdcell.links.metrics.evaluator import Evaluator, NullingOutcome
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
        for earlier, later in itertools.combinations(options, 2):
            ties = math.isclose(earlier.success, later.success, rel_tol=1e-9)
            assert earlier.success > later.success or ties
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


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("law", "rank_by"), [({}, "success"), ({}, "rate"), ({"shadowing_db": 4}, "success")]
)
def test_tied_receivers_go_simplest_first_whatever_the_rounding(monkeypatch, law, rank_by, seed):
    """With no other cells, no noise and next to no self-interference, every receiver is perfect."""
    rng, with_nulls = np.random.default_rng(seed), Evaluator.with_nulls

    def moved(value):
        return None if value is None else value * (1 + 1e-12 * rng.uniform(-1, 1))

    def perturbed(*arguments, **options):
        outcomes = with_nulls(*arguments, **options)
        return {nulls: NullingOutcome(*map(moved, each)) for nulls, each in outcomes.items()}

    monkeypatch.setattr(Evaluator, "with_nulls", perturbed)
    scenario = Scenario(density_per_km2=0, si_attenuation_db=250, bs_rx_antennas=3, **law)
    ranking = fdcell.receivers(scenario, rank_by=rank_by)
    assert [tuple(dict(option.settings).values()) for option in ranking.uplink] == [
        (False, 0, "bs"),
        (False, 1, "bs"),
        (False, 1, "uplink"),
        (True, 0, "bs"),
        (False, 2, "bs"),
        (False, 2, "uplink"),
        (True, 1, "bs"),
        (True, 1, "uplink"),
    ]


@pytest.mark.parametrize(("attenuation_db", "nulls_it"), [(85, True), (95, False)])
def test_a_null_must_gain_more_than_a_tie_to_come_first(attenuation_db, nulls_it):
    """Combining two antennas has an outage of (x/(1 + x))², which is 10⁻⁹ at 90.08 dB."""
    scenario = Scenario(
        density_per_km2=0, si_k_factor=0, bs_rx_antennas=2, si_attenuation_db=attenuation_db
    )
    assert fdcell.receivers(scenario).uplink[0].settings.bs_cancel_si == nulls_it


@pytest.mark.parametrize(("excess", "holds"), [(-1e-12, True), (1e-12, True), (1e-8, False)])
def test_corollary_8_holds_at_its_own_limit(excess, holds):
    limit = fdcell.receivers(FIGURE_7).corollary_8.max_density_per_km2
    there = FIGURE_7.replace(density_per_km2=limit * (1 + excess))
    assert fdcell.receivers(there).corollary_8.holds == holds


@pytest.mark.parametrize(("excess", "holds"), [(-1e-12, True), (1e-12, True), (1e-8, False)])
def test_corollary_5_holds_where_its_sides_are_equal(excess, holds):
    """With Rayleigh self-interference, the left side is (4/π)·ln(1 + x) for the burden x."""
    scenario = Scenario(si_k_factor=0, bs_rx_antennas=2)
    left = fdcell.receivers(scenario).corollary_5.right * (1 - excess)
    decibels = 24 - 43 + 40 * math.log10(40) - 10 * math.log10(math.expm1(left * math.pi / 4))
    assert fdcell.receivers(scenario.replace(si_attenuation_db=decibels)).corollary_5.holds == holds
