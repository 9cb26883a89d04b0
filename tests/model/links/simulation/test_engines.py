"""Both engines against the exact values, each other, and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.stats import binom, poisson, qmc

import fdcell
from fdcell import Scenario
from fdcell.links.simulation.plan import Plan
from fdcell.links.simulation.request import SimulationRequest
from fdcell.numerics import sobol
from tests.model.strategies import EXTREME, arrays, note_codes, scenarios
from tests.references import ANALYTIC, JOINT, label

HOPS = ("uplink", "downlink", "end_to_end")


def point(scenario, **options):
    return fdcell.simulate(scenario, **{"seed": 1, **options}).points[0]


def assert_agrees(estimate, truth, truth_error=0.0):
    assert abs(estimate.estimate - truth) < 4 * math.hypot(estimate.standard_error, truth_error)


@pytest.mark.parametrize("engine", ["fast", "channel"])
@pytest.mark.parametrize("case", ANALYTIC, ids=label)
def test_engines_agree_with_the_references(case, engine):
    scenario = Scenario(**case["scenario"])
    trials = 20_000 if scenario.bs_rx_antennas < 16 else 100_000 // scenario.bs_rx_antennas
    simulated = point(scenario, engine=engine, trials=trials)
    for hop in ("uplink", "downlink"):
        assert_agrees(getattr(simulated, hop), case[hop]["success"])


@pytest.mark.parametrize("case", JOINT, ids=label)
def test_the_joint_probability(case):
    scenario = Scenario(**case["scenario"])
    fast = point(scenario, half_width=2e-4)
    assert fast.half_width <= 2e-4
    for simulated in (fast, point(scenario, engine="channel", trials=20_000)):
        assert_agrees(simulated.end_to_end, case["end_to_end"], case["standard_error"])
    assert fast.end_to_end.ci_low > fast.uplink.estimate * fast.downlink.estimate


@pytest.mark.parametrize(
    "fields",
    [
        {"pathloss_exponent": 2.2, "density_per_km2": 20},
        {"pathloss_exponent": 2.01, "density_per_km2": 5, "bs_rx_antennas": 8, "bs_tx_antennas": 8},
        # Links far longer than the cell spacing need two and four streams of cells.
        {"uplink_distance_m": 2000, "density_per_km2": 1000},
        {
            "threshold_db": -50,
            "pathloss_exponent": 3,
            "density_per_km2": 50_000,
            "downlink_distance_m": 40,
            "uplink_power_dbm": 24,
        },
    ],
    ids=str,
)
def test_no_window_bias(fields):
    scenario = Scenario(**fields)
    exact, simulated = fdcell.success_probability(scenario), point(scenario, half_width=2e-4)
    assert 0.05 < exact.downlink.success < 0.95
    assert_agrees(simulated.uplink, exact.uplink.success)
    assert_agrees(simulated.downlink, exact.downlink.success)


@settings(max_examples=15)
@given(scenarios())
def test_the_engines_agree_with_each_other_and_the_analysis(scenario):
    exact, fast = fdcell.success_probability(scenario), point(scenario, trials=16_384)
    assert_agrees(fast.uplink, exact.uplink.success)
    assert_agrees(fast.downlink, exact.downlink.success)
    channel = point(scenario, engine="channel", trials=4000)
    for hop in HOPS:
        assert_agrees(
            getattr(channel, hop), getattr(fast, hop).estimate, getattr(fast, hop).standard_error
        )


@given(scenarios(EXTREME, antennas=(1, 2, 5, 34)))
def test_every_corner_simulates_correctly(scenario):
    exact = fdcell.success_probability(scenario)
    fast, channel = point(scenario, trials=256), point(scenario, trials=64, engine="channel")
    for hop in ("uplink", "downlink"):
        truth = getattr(exact, hop).success
        assert_agrees(getattr(fast, hop), truth)
        # So few counts are not normal. This is the exact test at the same four-sigma level.
        fewest, most = binom.interval(1 - 6.3e-5, 64, truth)
        assert fewest <= 64 * getattr(channel, hop).estimate <= most
    mmse = point(scenario, engine="channel", combiner="mmse", trials=4, sinr_percentiles=[50])
    assert mmse.end_to_end.estimate <= mmse.uplink.estimate


@pytest.mark.parametrize(
    ("fields", "options"),
    [
        ({"pathloss_exponent": 2.3, "density_per_km2": 20}, {"half_width": 3e-3}),
        ({"density_per_km2": 0.012, "si_attenuation_db": 120}, {"half_width": 1e-3}),
        ({}, {"half_width": 4e-2, "engine": "channel"}),
    ],
    ids=str,
)
def test_intervals_cover_the_truth(fields, options):
    scenario, seeds = Scenario(**fields), 150
    truth = fdcell.success_probability(scenario).uplink.success
    estimates = [point(scenario, seed=seed, **options).uplink for seed in range(seeds)]
    assert sum(e.ci_low <= truth <= e.ci_high for e in estimates) >= binom.ppf(1e-3, seeds, 0.95)


@pytest.mark.parametrize("engine", ["fast", "channel"])
@pytest.mark.parametrize("trials", [1, 33, 1000])
def test_certainty_is_never_a_zero_width_interval(engine, trials):
    certain = arrays(
        2, density_per_km2=0, bs_cancel_si=True, downlink_distance_m=1e4, threshold_db=60
    )
    simulated = point(certain.replace(noise_dbm=None), engine=engine, trials=trials)
    assert simulated.trials == trials
    assert simulated.uplink.estimate == 1
    assert simulated.uplink.ci_low < max(1 - 2.9 / trials, 0.03)
    assert simulated.downlink.ci_high > min(2.9 / trials, 0.97)


def test_a_far_field_whose_mean_is_lost_in_its_error_stays_finite():
    scenario = Scenario(
        density_per_km2=3371.8327515209194,
        pathloss_exponent=6.476869470688815,
        threshold_db=60,
        uplink_power_dbm=-50,
        uplink_distance_m=0.1,
        bs_power_dbm=80,
        downlink_distance_m=46.22183787283524,
        bs_rx_antennas=34,
        bs_cancel_nearest=18,
    )
    exact, simulated = fdcell.success_probability(scenario), point(scenario, trials=256)
    assert_agrees(simulated.uplink, exact.uplink.success)
    assert_agrees(simulated.downlink, exact.downlink.success)


def test_a_width_out_of_reach_is_reported():
    result = fdcell.simulate(half_width=1e-5, max_trials=5000, seed=1)
    assert result.points[0].trials == 5000
    assert f"{result.points[0].half_width:.3g}" in result.notes[0].message
    assert result.notes[0].code == "half_width_not_reached"


def test_a_drawn_seed_is_reported_and_repeats_the_result():
    first = fdcell.simulate(trials=500)
    assert 0 <= first.seed < 2**53
    assert fdcell.simulate(trials=500, seed=first.seed) == first
    assert fdcell.simulate(trials=500, seed=first.seed ^ 1).points != first.points


@pytest.mark.parametrize(
    "options", [{"trials": 3_333_333}, {"half_width": 1e-3, "max_trials": 2_000_001}]
)
def test_chunks_cover_the_trials_exactly_once(options):
    run = Plan(SimulationRequest(**options)).run(0)
    chunks = [chunk for index in range(100) if (chunk := run.chunk(index))]
    assert [chunk.start for chunk in chunks] == [0, *(chunk.stop for chunk in chunks[:-1])]
    assert chunks[-1].stop == run.max_trials


def test_replicates_are_shifted_sobol_points_from_any_start():
    def uniforms(trials, batch_size):
        seed = np.random.SeedSequence(1)
        return np.hstack(
            list(sobol.shifted_batches(seed, np.arange(9), trials, batch_size, np.float64))
        )

    whole = uniforms(range(2048), 2048)
    assert np.array_equal(whole[:, 1024:], uniforms(range(1024, 2048), 64))
    cells = (whole[:, :: sobol.REPLICATES].T * 64).astype(int)
    expected = (qmc.Sobol(9, scramble=False).random(64) * 64).astype(int)
    assert sorted((cells ^ cells[0]).tolist()) == sorted(expected.tolist())


def test_a_threshold_axis_shares_its_draws_and_keeps_the_grid_order():
    thresholds = [0.002, 0, 0.001, 8]
    axes = [
        {"field": "threshold_db", "values": thresholds},
        {"field": "bs_rx_antennas", "values": [1, 2]},
    ]
    result = fdcell.simulate(engine="channel", axes=axes, trials=5000, seed=1)
    assert [(p.scenario.threshold_db, p.scenario.bs_rx_antennas) for p in result.points] == [
        (threshold, antennas) for threshold in thresholds for antennas in (1, 2)
    ]
    for each in result.points:
        assert_agrees(each.uplink, fdcell.success_probability(each.scenario).uplink.success)
    high, low, middle = (p.uplink.estimate for p in result.points[:6:2])
    assert high <= middle <= low < high + 0.001  # separate draws would differ by 0.01


@pytest.mark.parametrize(("antennas", "exponent", "density"), [(4, 4, 450), (3, 2.6, 140)])
def test_mmse_against_its_closed_form(antennas, exponent, density):
    """Among unpaired Poisson nodes, MMSE succeeds with P(Poisson(λΥ + sσ²) < N)."""
    scenario = Scenario(
        bs_rx_antennas=antennas,
        pathloss_exponent=exponent,
        density_per_km2=density,
        bs_power_dbm=-50,
        uplink_power_dbm=80,
        noise_dbm=0,
    )
    delta = 2 / exponent
    mean = (
        density / 1e6 * math.pi**2 * delta / math.sin(math.pi * delta) * 40**2 + 40**exponent / 1e8
    )
    result = fdcell.simulate(scenario, engine="channel", combiner="mmse", trials=6000, seed=1)
    assert_agrees(result.points[0].uplink, poisson.cdf(antennas - 1, mean))
    assert "mmse_combiner" in note_codes(result)


def test_mmse_beats_every_zero_forcer_even_under_huge_self_interference():
    scenario = arrays(
        4,
        si_attenuation_db=0,
        reference_loss_db=120,
        downlink_rx_antennas=4,
        downlink_distance_m=30,
    )
    mmse, ranking = (
        point(scenario, engine="channel", combiner="mmse", trials=6000),
        fdcell.receivers(scenario),
    )
    assert mmse.uplink.ci_low > ranking.uplink[0].success > 0.7
    assert mmse.downlink.ci_low > ranking.downlink[0].success


def test_a_drawn_estimate_does_better_than_corollary_6():
    scenario = arrays(
        2, bs_cancel_si=True, si_attenuation_db=43, si_estimation_error_db=0, si_k_factor=0
    )
    result = fdcell.simulate(
        scenario.replace(density_per_km2=0), engine="channel", trials=20_000, seed=1
    )
    # With K = 0 the error, given the estimate, is Gaussian with half its variance.
    assert_agrees(result.points[0].uplink, 1 / (1 + 40**4 * 10 ** (-6.2) / 2))
    assert (
        result.points[0].uplink.ci_low > fdcell.success_probability(result.scenario).uplink.success
    )
    assert "imperfect_estimate_drawn" in note_codes(result)


def test_percentiles_and_the_histogram_match_the_exact_laws():
    scenario, trials = arrays(4), 20_000
    options = {"sinr_percentiles": [5, 50, 95], "si_histogram": True}
    simulated = point(scenario, engine="channel", trials=trials, **options)
    for each in simulated.sinr_percentiles:
        share = each.percent / 100
        for hop in ("uplink", "downlink"):
            there = scenario.replace(threshold_db=getattr(each, f"{hop}_db"))
            outage = getattr(fdcell.success_probability(there), hop).outage
            assert abs(outage - share) < 4 * math.sqrt(share * (1 - share) / trials)
    histogram = simulated.si_histogram
    exact = fdcell.self_interference(scenario, powers=histogram.edges[1:]).exact.distribution
    observed = np.cumsum(histogram.density * np.diff(histogram.edges))
    assert np.abs(observed - exact).max() < 1.95 / math.sqrt(trials)
    assert observed[-1] + histogram.share_above == pytest.approx(1)


def test_an_infinite_sinr_is_null():
    scenario = arrays(2, density_per_km2=0, bs_cancel_si=True)
    simulated = point(scenario, engine="channel", trials=100, sinr_percentiles=[50])
    assert simulated.sinr_percentiles[0].uplink_db is None
