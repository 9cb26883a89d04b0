"""Solving for the values of a field that meet a target."""

import gzip
import json
import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats
from scipy.optimize import minimize_scalar

import fdcell
from fdcell import Scenario
from fdcell.inputs.scenario import NUMERIC_RANGES
from fdcell.links.questions.sweep import evaluate_grid
from tests.model.strategies import STREET, arrays, note_codes
from tests.references import DATA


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
    "half_duplex_downlink_share": 0.7,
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


@pytest.fixture(params=[0, 1, 2, 3])
def other_rounding(request, monkeypatch):
    """Moves every value that the search sees by up to 1 part in 10¹², in three ways or none."""
    rng = np.random.default_rng(request.param)

    def perturbed(grid, metrics):
        values, notes = evaluate_grid(grid, metrics)
        error = 1e-12 * rng.uniform(-1, 1, grid.shape) * bool(request.param)
        return {name: column * (1 + error) for name, column in values.items()}, notes

    monkeypatch.setattr("fdcell.links.questions.solve.evaluate_grid", perturbed)


LONE_RAYLEIGH = Scenario(density_per_km2=0, si_k_factor=0)
"""Its uplink outage is x/(1 + x), where x is 45.08 dB less the attenuation."""


@pytest.mark.usefixtures("other_rounding")
@pytest.mark.parametrize(("between", "least"), [(None, 115.1), ((130, 250), 130), ((0, 60), 60)])
def test_the_best_on_a_plateau_is_the_least_value_that_reaches_it(between, least):
    """The outage is 10⁻⁷ at 115.08 dB."""
    best = fdcell.solve(
        LONE_RAYLEIGH, vary="si_attenuation_db", metric="uplink_success", target=2, between=between
    ).best
    assert best.value == least


@pytest.mark.usefixtures("other_rounding")
def test_the_best_attenuation_of_the_released_example():
    recorded = json.loads(gzip.decompress((DATA / "answers-0.2.0.json.gz").read_bytes()))
    request = recorded["solve/attenuation"]["request"]
    best = fdcell.solve(**request).best
    just_under, there, limit = (
        fdcell.throughput(request["scenario"] | {"si_attenuation_db": decibels}).gain
        for decibels in (best.value - 0.1, best.value, 250)
    )
    assert just_under < limit * (1 - 1e-7) <= there
    assert best.metric_value == pytest.approx(limit, rel=1e-11)


@pytest.mark.usefixtures("other_rounding")
def test_the_best_at_a_peak_is_its_top():
    def loss(power_dbm):
        return -fdcell.success_probability({"bs_power_dbm": power_dbm}).end_to_end.success_at_least

    top = minimize_scalar(loss, bracket=(20, 25, 30)).x
    best = fdcell.solve(vary="bs_power_dbm", metric="end_to_end_success_at_least", target=1).best
    assert best.value == pytest.approx(top, abs=1e-4)


@pytest.mark.usefixtures("other_rounding")
def test_the_best_number_of_antennas_is_the_fewest_that_reach_it():
    """With noise alone, the wanted power is a gamma variable whose shape is the antennas."""
    scenario = Scenario(density_per_km2=0, si_attenuation_db=250, noise_dbm=-30)
    burden = 10 ** ((-30 - 43) / 10) * 40**4
    fewest = next(n for n in range(1, 257) if stats.gamma.cdf(burden, n) <= 1e-7)
    best = fdcell.solve(
        scenario, vary="bs_rx_antennas", metric="uplink_success", target=2, between=(1, 40)
    ).best
    assert (type(best.value), best.value) == (int, fewest)


@pytest.mark.usefixtures("other_rounding")
@pytest.mark.parametrize(
    "metric", ["half_duplex_uplink_success", "half_duplex_uplink_rate_bps_per_hz"]
)
def test_the_best_of_a_metric_that_a_field_leaves_alone_is_the_lowest_value(metric):
    assert fdcell.solve(vary="si_attenuation_db", metric=metric, target=99).best.value == 0


@pytest.mark.usefixtures("other_rounding")
@pytest.mark.parametrize("target", [1 - 2e-12, 1, 1 + 2e-12])
def test_a_plateau_at_the_target_meets_it_from_where_it_is_within_rounding(target):
    """The outage is 10⁻⁹ at 135.08 dB."""
    solution = fdcell.solve(
        LONE_RAYLEIGH, vary="si_attenuation_db", metric="uplink_success", target=target
    )
    assert [(c.value, c.direction) for c in solution.crossings] == [(135.1, "rising")]
    assert [(i.low, i.high) for i in solution.intervals] == [(135.1, 250)]
    assert "target_within_rounding" in note_codes(solution)


@pytest.mark.usefixtures("other_rounding")
@pytest.mark.parametrize(("excess", "fewest"), [(0, 5), (2e-12, 5), (1e-10, 6)])
def test_a_whole_number_that_ties_with_the_target_meets_it(excess, fewest):
    target = fdcell.success_probability({"bs_rx_antennas": 5}).uplink.success * (1 + excess)
    solution = fdcell.solve(
        vary="bs_rx_antennas", metric="uplink_success", target=target, between=(1, 8)
    )
    assert [crossing.value for crossing in solution.crossings] == [fewest]
