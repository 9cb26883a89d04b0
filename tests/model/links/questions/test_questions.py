"""Throughput, the self-interference law, receivers and solving."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from pydantic import ValidationError
from scipy import stats
from scipy.integrate import quad

import fdcell
from fdcell import Scenario
from fdcell.inputs.scenario import NUMERIC_RANGES
from tests.model.strategies import EXTREME, STREET, arrays, note_codes, scenarios
from tests.references import ANALYTIC

FIGURE_7 = Scenario(
    uplink_power_dbm=24,
    uplink_distance_m=10,
    downlink_distance_m=10,
    downlink_rx_antennas=2,
    node_placement="opposite",
)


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


@pytest.mark.parametrize(
    ("antennas", "decibels"), [(1, 46.25), (2, 42.81), (8, 35.14), (32, 28.22)]
)
def test_break_even_attenuations(antennas, decibels):
    solution = fdcell.solve(
        arrays(antennas), vary="si_attenuation_db", metric="min_throughput_gain", target=1
    )
    (crossing,) = solution.crossings
    assert (crossing.value, crossing.direction) == (pytest.approx(decibels, abs=0.005), "rising")
    assert [(i.low, i.high) for i in solution.intervals] == [(crossing.value, 250)]


@pytest.mark.parametrize("target", [0.3, 0.36459])
def test_both_sides_of_a_peak_are_found_even_between_two_samples(target):
    solution = fdcell.solve(
        vary="bs_power_dbm", metric="end_to_end_success_at_least", target=target
    )
    assert [crossing.direction for crossing in solution.crossings] == ["rising", "falling"]
    for crossing in solution.crossings:
        there = fdcell.success_probability(Scenario(bs_power_dbm=crossing.value))
        assert there.end_to_end.success_at_least == pytest.approx(target, abs=1e-9)


def test_a_narrow_dip_is_found():
    scenario = Scenario(
        density_per_km2=0, threshold_db=-50, uplink_power_dbm=0, downlink_distance_m=33
    )
    solution = fdcell.solve(
        scenario, vary="uplink_distance_m", metric="downlink_success", target=0.999
    )
    first, second = solution.intervals
    assert 31 < first.high < 33 < second.low < 35


def test_fewest_antennas():
    scenario = Scenario(bs_rx_antennas=3, bs_cancel_nearest=2, density_per_km2=300)
    solution = fdcell.solve(scenario, vary="bs_rx_antennas", metric="uplink_success", target=0.8)
    fewest = solution.crossings[0].value
    below, at = (
        fdcell.success_probability(scenario.replace(bs_rx_antennas=n)).uplink.success
        for n in (fewest - 1, fewest)
    )
    assert isinstance(fewest, int)
    assert solution.searched.low == 3
    assert below < 0.8 <= at


RATE_FIELDS = {
    "carrier_ghz": 6,
    "bs_height_m": 8,
    "node_height_m": 2,
    "shadowing_db": 5,
    "bs_isolation_db": 7,
    "bandwidth_mhz": 400,
    "bs_noise_figure_db": 20,
    "node_noise_figure_db": 22,
    "peak_bps_per_hz": 6,
}


@pytest.mark.parametrize("field", NUMERIC_RANGES)
def test_solving_recovers_any_fields_value(field):
    scenario = arrays(
        6,
        downlink_rx_antennas=4,
        bs_cancel_si=field == "si_estimation_error_db",
        bs_cancel_nearest=int(field == "bs_cancel_nearest"),
        downlink_cancel_nearest=int(field == "downlink_cancel_nearest"),
        si_estimation_error_db=-5,
        noise_dbm=-40,
        reference_loss_db=15,
    )
    metric = "end_to_end_success_at_least"
    if field in RATE_FIELDS:
        scenario, metric = Scenario(**STREET | RATE_FIELDS), "rate_gain"
        target = fdcell.verdict(scenario).rate_gain - 1e-12
    else:
        target = fdcell.success_probability(scenario).end_to_end.success_at_least - 1e-12
    solution = fdcell.solve(scenario, vary=field, metric=metric, target=target)
    value = pytest.approx(getattr(scenario, field), rel=1e-5, abs=1e-6)
    assert any(crossing.value == value for crossing in solution.crossings)


def test_a_target_out_of_reach_says_how_near_it_gets():
    solution = fdcell.solve(vary="density_per_km2", metric="uplink_success", target=0.99)
    assert solution.crossings == solution.intervals == []
    assert solution.best.value == 0
    assert solution.best.metric_value == pytest.approx(0.9686572127, abs=1e-8)
    assert "target_not_reached" in note_codes(solution)


def test_between_limits_the_search_and_is_checked():
    question = {"vary": "density_per_km2", "metric": "uplink_success", "target": 0.5}
    solution = fdcell.solve(**question, between=(50, 1))
    assert [(i.low, i.high) for i in solution.intervals] == [(1, 50)]
    assert "target_always_met" in note_codes(solution)
    with pytest.raises(ValidationError, match=r"between.1\s+density_per_km2 must be at most"):
        fdcell.solve(**question, between=(1, 1e9))


def test_a_metric_with_no_value_is_said_to_have_none():
    scenario = arrays(2, bs_cancel_nearest=1)
    solution = fdcell.solve(scenario, vary="threshold_db", metric="uplink_lower", target=0.5)
    assert solution.best is None
    assert {"metric_undefined", "no_bounds_with_nulling"} <= note_codes(solution)


@pytest.mark.parametrize(
    ("law", "metric", "target"),
    [
        ({}, "uplink_success", 1),
        ({}, "throughput_gain", 2),
        ({"shadowing_db": 6}, "uplink_success", 1),
        ({"propagation": "urban_micro"}, "uplink_rate_bps_per_hz", 7.4),
        ({"bandwidth_mhz": 100}, "uplink_rate_mbps", 740),
    ],
)
def test_rounding_makes_no_crossings(law, metric, target):
    scenario = Scenario(density_per_km2=0, bs_rx_antennas=4, **law)
    solution = fdcell.solve(scenario, vary="si_attenuation_db", metric=metric, target=target)
    assert [crossing.direction for crossing in solution.crossings] in ([], ["rising"])
    assert [interval.high for interval in solution.intervals] in ([], [250])
    assert "target_within_rounding" in note_codes(solution)


def test_a_metric_that_a_field_leaves_alone_has_no_crossing():
    street = Scenario(**STREET)
    target = fdcell.verdict(street).half_duplex_downlink_rate_mbps
    metric = "half_duplex_downlink_rate_mbps"
    assert not fdcell.solve(street, vary="uplink_power_dbm", metric=metric, target=target).crossings


def test_a_target_close_to_one_is_still_found_exactly():
    """With one Rayleigh path, the outage is x/(1 + x) for the burden x."""
    scenario = Scenario(density_per_km2=0, si_k_factor=0)
    ask = {"vary": "si_attenuation_db", "metric": "uplink_success"}
    (crossing,) = fdcell.solve(scenario, target=1 - 1e-10, **ask).crossings
    assert crossing.value == pytest.approx(100 + 24 - 43 + 40 * math.log10(40), abs=1e-3)
    assert "target_within_rounding" not in note_codes(fdcell.solve(scenario, target=0.99, **ask))


def test_a_density_in_the_papers_unit_gets_a_note():
    def is_noted(answer):
        return "density_unit" in note_codes(answer)

    for ask in (fdcell.verdict, fdcell.bounds, fdcell.success_probability, fdcell.receivers):
        noted = [is_noted(ask(Scenario(density_per_km2=d))) for d in (0, 1e-4, 0.01)]
        assert noted == [False, True, False]
    axes = [{"field": "density_per_km2", "values": [0, 5, 1e-3]}]
    assert is_noted(fdcell.sweep(axes=axes, metrics=["downlink_success"]))
    assert not is_noted(fdcell.solve(vary="density_per_km2", metric="uplink_success", target=2))
    assert not is_noted(fdcell.sites(Scenario(density_per_km2=1e-4), [{"x_m": 0, "y_m": 0}]))


def test_too_many_nulls_names_only_the_mends_that_apply():
    with pytest.raises(ValueError, match=r"Raise bs_rx_antennas, or lower bs_cancel_nearest\."):
        Scenario(bs_cancel_nearest=1)
    with pytest.raises(ValueError, match=r"Raise bs_rx_antennas, or turn off bs_cancel_si\."):
        Scenario(bs_cancel_si=True)
