"""Both engines under line of sight and shadowing, and their mean rates."""

import csv
import io
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import exp1, ndtr
from scipy.stats import binom, poisson

import fdcell
from fdcell import Scenario
from fdcell.links.linear import to_linear
from fdcell.links.simulation.sampling.samplers import plan_sampler
from fdcell.links.simulation.statistics.tally import Tally
from fdcell.propagation import STANDARD_LAWS
from fdcell.propagation.standard import Line
from fdcell_service.http.downloads import simulation_download
from tests import plain_simulation
from tests.model.links.simulation.test_engines import HOPS, assert_agrees, point
from tests.model.strategies import EXTREME, arrays, log_uniform, note_codes, scenarios
from tests.references import DATA

REFERENCES = json.loads((DATA / "propagation.json").read_text())
STREET = Scenario(**REFERENCES[3]["scenario"])
RATES = ("uplink_rate_bps_per_hz", "downlink_rate_bps_per_hz")
EXTREME_LAWS = EXTREME | {
    "propagation": st.sampled_from(["power_law", *STANDARD_LAWS]),
    "shadowing_db": st.sampled_from([None, 0, 5e-324, 12]) | st.floats(0, 12),
    "carrier_ghz": log_uniform(0.5, 100),
    "bs_height_m": st.sampled_from([None, 1.5, 22.5]),
    "node_height_m": st.sampled_from([1.5, 22.5]),
    "bs_isolation_db": st.floats(0, 100),
    "bandwidth_mhz": st.none() | log_uniform(0.01, 2000),
    "peak_bps_per_hz": st.sampled_from([0.1, 7.4, 20]),
    "si_estimation_error_db": st.none(),
}


@pytest.mark.parametrize(("engine", "trials"), [("fast", 32_768), ("channel", 6000)])
@pytest.mark.parametrize("index", range(len(REFERENCES)))
def test_successes_and_rates_agree_with_the_references(index, engine, trials):
    case = REFERENCES[index]
    options = {"engine": engine, "trials": trials, "seed": index, "rates": True}
    simulated = point(Scenario(**case["scenario"]), **options)
    for hop in ("uplink", "downlink"):
        assert_agrees(getattr(simulated, hop), case[f"{hop}_success"])
    for rate in RATES:
        assert_agrees(getattr(simulated, rate), case[rate])


def test_against_a_plain_simulation_of_thousands_of_cells():
    """High base stations see each other for kilometres, and the nearest are not the strongest."""
    fields = {"bs_height_m": 20, "density_per_km2": 150, "threshold_db": 0}
    scenario = STREET.replace(**fields | {"bs_cancel_nearest": 1, "downlink_cancel_nearest": 1})
    rng = np.random.default_rng(1)
    up, down = np.hstack([plain_simulation.sinrs(scenario, 8, 3000, rng) for _ in range(500)])
    plain = [up > 1, down > 1, (up > 1) & (down > 1)]
    plain += [np.minimum(np.log2(1 + sinr), scenario.peak_bps_per_hz) for sinr in (up, down)]
    for engine in ("fast", "channel"):
        simulated = point(scenario, engine=engine, trials=10_000, rates=True)
        for name, values in zip(HOPS + RATES, plain, strict=True):
            assert_agrees(getattr(simulated, name), values.mean(), values.std() / len(up) ** 0.5)


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"shadowing_db": 0, "bs_height_m": 1.5},
        {"propagation": "indoor_open", "density_per_km2": 3000, "downlink_distance_m": 90},
        {"propagation": "power_law", "pathloss_exponent": 2.8, "shadowing_db": 12},
    ],
    ids=str,
)
def test_no_cell_is_lost_or_counted_twice(fields):
    """Campbell's theorem, by brute quadrature: strong nodes at any distance, and the weak sum."""
    linear, trials = to_linear(STREET.replace(**fields)), 30_000
    sampler, rng = (
        plan_sampler([linear], bias=5e-5, min_cells=3, rates=False),
        np.random.default_rng(1),
    )
    draws = sampler.draw(rng.random((len(sampler.lateness), trials)), rng)
    edges_m = np.geomspace(1e-2, 1e14, 100_000)
    cells = np.diff(edges_m**2) * math.pi * linear.density_per_m2
    for hop, link in enumerate((linear.uplink, linear.downlink)):
        log_cutoff = sampler.window.interferers[2 * hop].log_cutoff
        strong = weak = 0
        for path, strength in link.heard.values():
            for probability, log_gain, sigma in path.states(np.sqrt(edges_m[1:] * edges_m[:-1])):
                z = (log_cutoff - log_gain - math.log(strength)) / max(sigma, 1e-12)
                mean = strength * np.exp(log_gain + sigma**2 / 2)
                strong += cells * probability @ ndtr(-z)
                weak += cells * probability @ (mean * ndtr(z - sigma))
        burdens = draws.nodes[hop].reshape(-1, trials)
        is_strong = burdens > math.exp(log_cutoff)
        drawn = is_strong.sum(axis=0), (burdens * ~is_strong).sum(axis=0) + draws.far[hop]
        for values, truth in zip(drawn, (strong, weak), strict=True):
            assert abs(values.mean() - truth) < 4 * values.std() / trials**0.5 < 0.02 * truth


@pytest.mark.parametrize("engine", ["fast", "channel"])
def test_a_new_law_is_one_table_entry(engine, monkeypatch):
    """This one is r^−3 beyond 1 m in both states, so the paper's model is its truth."""
    lines = lambda _ends: [Line(0, 30)]  # noqa: E731
    entry = STANDARD_LAWS["urban_micro"]._replace(
        los_lines=lines, nlos_lines=lines, los_sigma_db=0, nlos_sigma_db=0, bs_height_m=1.5
    )
    monkeypatch.setitem(STANDARD_LAWS, "indoor_mixed", entry)
    paper = arrays(2, pathloss_exponent=3, density_per_km2=40, downlink_distance_m=12)
    # Paths are kept by name and carrier, so this carrier keeps the entry from other tests.
    scenario = paper.replace(propagation="indoor_mixed", carrier_ghz=77.125)
    exact, simulated = (
        fdcell.success_probability(paper),
        point(scenario, engine=engine, trials=16_384),
    )
    assert_agrees(simulated.uplink, exact.uplink.success)
    assert_agrees(simulated.downlink, exact.downlink.success)


@settings(max_examples=30)
@given(scenarios(EXTREME_LAWS, antennas=(1, 2, 5, 34)))
def test_the_engines_agree_in_every_corner(scenario):
    fast = point(scenario, trials=1024, rates=True)
    channel = point(scenario, trials=64, rates=True, engine="channel")
    for name in HOPS + RATES:
        first, second = getattr(fast, name), getattr(channel, name)
        assert_agrees(second, first.estimate, first.standard_error)
    mmse = point(scenario, engine="channel", combiner="mmse", trials=2, sinr_percentiles=[50])
    assert mmse.end_to_end.estimate <= mmse.uplink.estimate


def test_mmse_with_shadowing_against_its_closed_form():
    """Given the wanted link's shadowing, success is P(Poisson(λΥ) < N) as without any."""
    fields = {"bs_power_dbm": -50, "uplink_power_dbm": 80, "density_per_km2": 200}
    scenario = Scenario(bs_rx_antennas=4, shadowing_db=8, **fields)
    sigma, (normal, weights) = 0.8 * math.log(10), np.polynomial.hermite_e.hermegauss(60)
    mean = 200e-6 * math.pi**2 / 2 * 40**2 * np.exp(sigma**2 / 8 - sigma * normal / 2)
    simulated = point(scenario, engine="channel", combiner="mmse", trials=6000)
    assert_agrees(simulated.uplink, poisson.cdf(3, mean) @ weights / weights.sum())


def test_percentiles_and_a_threshold_axis_include_the_wanted_links_shadowing():
    case = REFERENCES[3]
    axes = [{"field": "threshold_db", "values": [case["uplink_sinr_p5_db"], 5]}]
    options = {"sinr_percentiles": [50], "trials": 20_000, "seed": 1, "rates": True}
    low, usual = fdcell.simulate(STREET, engine="channel", axes=axes, **options).points
    assert_agrees(low.uplink, 0.95)
    assert_agrees(usual.uplink, case["uplink_success"])
    assert usual.sinr_percentiles[0].uplink_db == pytest.approx(case["uplink_sinr_p50_db"], abs=0.4)
    assert usual.uplink_rate_mbps == low.uplink_rate_mbps
    assert_agrees(low.uplink_rate_mbps, 100 * case["uplink_rate_bps_per_hz"])


@pytest.mark.parametrize("engine", ["fast", "channel"])
@pytest.mark.parametrize("threshold_db", [-50, 60])
def test_the_rate_in_noise_alone_against_its_closed_form(engine, threshold_db):
    scenario = arrays(1, density_per_km2=0, si_attenuation_db=250, noise_dbm=-35, peak_bps_per_hz=5)
    simulated = point(
        scenario.replace(threshold_db=threshold_db), engine=engine, trials=30_000, rates=True
    )
    noise = 40**4 * 10**-7.8
    truth = math.exp(noise) * (exp1(noise) - exp1(noise * 2**5)) / math.log(2)
    assert_agrees(simulated.uplink_rate_bps_per_hz, truth)
    assert simulated.uplink_rate_mbps is None


def test_half_width_is_a_share_of_the_peak_for_rates():
    """Both hops nearly always succeed at this threshold, so only the rates hold the run."""
    scenario = STREET.replace(threshold_db=-50)
    without, asked = (point(scenario, half_width=2e-3, rates=rates) for rates in (False, True))
    assert without.uplink_rate_bps_per_hz is None
    assert asked.trials > without.trials
    rate = asked.uplink_rate_bps_per_hz
    assert 2e-3 < rate.ci_high - rate.estimate <= 2e-3 * scenario.peak_bps_per_hz


@pytest.mark.parametrize("engine", ["fast", "channel"])
def test_rate_intervals_cover_the_truth(engine):
    case, seeds = REFERENCES[4], 150
    options = {"engine": engine, "half_width": 2e-2, "rates": True}
    points = [point(Scenario(**case["scenario"]), seed=seed, **options) for seed in range(seeds)]
    for rate in RATES:
        covered = sum(
            getattr(p, rate).ci_low <= case[rate] <= getattr(p, rate).ci_high for p in points
        )
        assert covered >= binom.ppf(1e-3, seeds, 0.95)


def test_a_window_that_cannot_hold_the_bias_says_so():
    options = {"engine": "channel", "combiner": "mmse", "half_width": 1e-7, "max_trials": 1}
    crowded = STREET.replace(bs_rx_antennas=16, propagation="power_law", shadowing_db=6)
    crowded = crowded.replace(pathloss_exponent=2.2)
    assert "window_limited" in note_codes(fdcell.simulate(crowded, **options))
    assert "window_limited" not in note_codes(fdcell.simulate(STREET, trials=32))


def test_the_table_has_the_rates_that_any_point_has():
    def rows(**options):
        result = fdcell.simulate(STREET, trials=64, seed=1, **options)
        text = simulation_download(result.model_dump_json()).content.decode()
        return result.points, list(csv.DictReader(io.StringIO(text)))

    assert not [column for column in rows()[1][0] if "rate" in column]
    points, table = rows(rates=True, axes=[{"field": "bandwidth_mhz", "values": [None, 20]}])
    assert table[0]["downlink_rate_mbps_ci_low"] == ""
    assert float(table[1]["downlink_rate_mbps_ci_low"]) == pytest.approx(
        20 * points[1].downlink_rate_bps_per_hz.ci_low
    )
    assert (
        float(table[0]["uplink_rate_bps_per_hz_estimate"])
        == points[0].uplink_rate_bps_per_hz.estimate
    )


def test_a_tally_stored_without_rates_still_adds():
    stored = Tally.model_validate_json(
        '{"trials": 2, "successes": [[1], [2], [1]], "histograms": {}}'
    )
    assert stored.plus(stored) == Tally(trials=4, successes=[[2], [4], [2]])
