"""Successes, rates and percentiles under every law, against independent ways to compute them."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import gammaincc, gammainccinv

import fdcell
from fdcell import Scenario
from fdcell.inputs.radio import paths_of
from fdcell.links.curves import interferers, poisson, reception
from fdcell.links.metrics.definitions import CELL_METRICS
from fdcell.links.metrics.evaluator import Evaluator
from tests.model.strategies import (
    ANY_LAW,
    EXTREME,
    EXTREME_ANY_LAW,
    STREET,
    arrays,
    note_codes,
    scenarios,
)
from tests.references import PROPAGATION, label

SUCCESSES = [name for name in CELL_METRICS if name.endswith("success")]
RATES = [name for name in CELL_METRICS if name.endswith("bps_per_hz")]
DB = math.log(10) / 10


def values(scenario, names, **changes):
    evaluator = Evaluator(scenario.replace(**changes))
    return [CELL_METRICS[name].formula(evaluator).item() for name in names]


@pytest.mark.parametrize("case", PROPAGATION, ids=label)
def test_reference_values_under_every_law(case):
    scenario = Scenario(**case["scenario"])
    answer = fdcell.verdict(scenario)
    for name in case.keys() - {"scenario"}:
        tolerance = 1e-3 if name.endswith("_db") else 1e-6  # the references' own precision
        assert getattr(answer, name) == pytest.approx(case[name], abs=tolerance), name
    success = fdcell.success_probability(scenario)
    assert success.uplink.success == pytest.approx(case["uplink_success"], abs=1e-6)
    assert success.downlink.success == pytest.approx(case["downlink_success"], abs=1e-6)


@given(scenarios() | scenarios(EXTREME, antennas=(1, 2, 5, 17, 40)))
def test_the_general_path_equals_the_power_laws(scenario):
    general = values(scenario, SUCCESSES, shadowing_db=1e-9)
    assert general == pytest.approx(values(scenario, SUCCESSES), abs=1e-6)


@pytest.mark.parametrize("nulls", [0, 32])
@pytest.mark.parametrize("exponent", [2.05, 4])
def test_the_general_path_equals_the_power_laws_at_256_antennas(exponent, nulls):
    fields = {"threshold_db": 15, "density_per_km2": 5 * exponent**2, "si_attenuation_db": 55}
    scenario = arrays(256, pathloss_exponent=exponent, bs_cancel_nearest=nulls, **fields)
    expected = values(scenario, SUCCESSES)
    assert values(scenario, SUCCESSES, shadowing_db=1e-9) == pytest.approx(expected, abs=1e-6)
    assert any(0.01 < value < 0.99 for value in expected)


@pytest.mark.parametrize("antennas", [1, 7, 256])
@pytest.mark.parametrize("shadowing_db", [0, 0.1, 0.7, 2, 12])
def test_noise_alone_against_the_gamma_law(antennas, shadowing_db):
    fields = {"propagation": "urban_micro", "carrier_ghz": 28, "bandwidth_mhz": 400}
    fields |= {"density_per_km2": 0, "downlink_distance_m": 70, "peak_bps_per_hz": 12}
    scenario = arrays(antennas, shadowing_db=shadowing_db, threshold_db=antennas / 12, **fields)
    (row,) = fdcell.path_loss(scenario, distances_m=[70]).rows[:1]
    noise_dbm = -174 + 10 * math.log10(400e6) + 9
    shifts = np.linspace(-7, 7, 4001)
    weights = np.exp(-(shifts**2) / 2) / np.exp(-(shifts**2) / 2).sum()

    def success(sinr):
        states = (row.los_probability, row.los_loss_db), (1 - row.los_probability, row.nlos_loss_db)
        needed = [
            sinr * np.exp(DB * (noise_dbm - 24 + db + shadowing_db * shifts)) for _, db in states
        ]
        return sum(
            p * weights @ gammaincc(antennas, x) for (p, _), x in zip(states, needed, strict=True)
        )

    rate = quad(lambda bits: success(2**bits - 1), 0, 12, points=range(1, 12), epsabs=1e-7)[0]
    found = values(
        scenario, ["half_duplex_downlink_success", "half_duplex_downlink_rate_bps_per_hz"]
    )
    assert found == pytest.approx([success(math.exp(DB * antennas / 12)), rate / 2], abs=1e-6)


@pytest.mark.parametrize("law", ["urban_micro", "indoor_open"])
@pytest.mark.parametrize("antennas", [3, 256])
def test_unshadowed_laws_against_the_series_of_a_plain_integral(law, antennas):
    """The half-duplex uplink hears a plain Poisson process, so its count has a 1-D integral."""
    fields = {"propagation": law, "shadowing_db": 0, "carrier_ghz": 28, "bs_height_m": 1.5}
    scenario = arrays(antennas, threshold_db=antennas / 16, **fields)
    path = paths_of(scenario)["access"]
    edges = np.log([1e-3, *path.kinks_m, 1e10])
    steps = np.diff(edges)[:, None] / 4000
    distance_m = np.exp(edges[:-1, None] + steps * (np.arange(4000) + 0.5))
    cells = (100e-6 * 2 * math.pi * distance_m**2 * steps).ravel()
    expected = 0
    for wanted in path.states(np.array([40.0])):
        logs = np.zeros(antennas)
        for state in path.states(distance_m.ravel()):
            burden = np.exp(DB * scenario.threshold_db + state.log_gain - wanted.log_gain)
            term, q = cells * state.probability * burden / (1 + burden), burden / (1 + burden)
            logs[0] -= term.sum()
            term /= 1 + burden
            for n in range(1, antennas):
                logs[n] += term.sum()
                term = term * q + 1e-200
        counts = [math.exp(logs[0])]
        for n in range(1, antennas):
            counts.append(np.arange(1, n + 1) * logs[1 : n + 1] @ counts[::-1] / n)
        expected += wanted.probability.item() * sum(counts)
    assert 0.01 < expected < 0.99
    assert values(scenario, ["half_duplex_uplink_success"]) == pytest.approx([expected], abs=1e-6)


def clear_meshes():
    for kept in (poisson._plane, poisson._cell_mesh, reception._own_uplink_node):
        kept.cache_clear()


@settings(max_examples=30)
@given(scenarios(ANY_LAW, antennas=(1, 3, 8, 64)) | scenarios(EXTREME_ANY_LAW))
def test_refining_the_meshes_changes_nothing(scenario):
    scenario = scenario.replace(**({"shadowing_db": 1e-9} if scenario.shadowing_db == 0 else {}))
    coarse = values(scenario, SUCCESSES + RATES)
    with pytest.MonkeyPatch.context() as patch:
        for name in ("_PANEL_NEPERS", "_WIDEST_PANEL"):
            patch.setattr(interferers, name, getattr(interferers, name) / 2.3)
        factors = {"_FINEST": 0.1, "_FAR": 4, "_OVERLAP_STOP": 30, "_LONE_STOP": 100}
        for name, factor in (factors | {"_NULLED_PANEL": 0.5, "_NULLED_START": 0.3}).items():
            patch.setattr(poisson, name, getattr(poisson, name) * factor)
        clear_meshes()
        fine = values(scenario, SUCCESSES + RATES)
        clear_meshes()
    assert coarse == pytest.approx(fine, abs=2e-6)


@settings(max_examples=30)
@given(scenarios(ANY_LAW), st.floats(0.1, 40))
def test_isolation_never_hurts_and_touches_only_the_full_duplex_uplink(scenario, more_db):
    names = ["uplink_success", "uplink_rate_bps_per_hz", *RATES[1:]]
    before = values(scenario, names)
    after = values(scenario, names, bs_isolation_db=scenario.bs_isolation_db + more_db)
    assert min(after[0] - before[0], after[1] - before[1]) > -1e-7
    assert after[2:] == before[2:]


@settings(max_examples=20)
@given(scenarios(ANY_LAW), st.floats(-50, 60))
def test_rates_do_not_depend_on_the_threshold(scenario, threshold_db):
    assert values(scenario, RATES, threshold_db=threshold_db) == values(scenario, RATES)


@settings(max_examples=30)
@given(scenarios(ANY_LAW), st.sampled_from([5, 50, 95]), st.sampled_from(["uplink", "downlink"]))
def test_a_percentile_is_the_threshold_that_fails_that_often(scenario, percent, hop):
    (sinr_db,) = values(scenario, [f"{hop}_sinr_p{percent}_db"])
    threshold_db = min(max(sinr_db, -50), 60)
    (success,) = values(scenario, [f"{hop}_success"], threshold_db=threshold_db)
    excess = success - (1 - percent / 100)
    assert abs(excess) < 1e-6 or excess * (sinr_db - threshold_db) > 0


@pytest.mark.parametrize(("distance_m", "noise_dbm"), [(0.1, -200), (30, -90), (1e5, 0)])
def test_percentiles_far_beyond_any_threshold(distance_m, noise_dbm):
    fields = {"density_per_km2": 0, "pathloss_exponent": 8, "bs_cancel_si": True}
    scenario = arrays(5, uplink_distance_m=distance_m, noise_dbm=noise_dbm, **fields)
    mean_db = 43 - 80 * math.log10(distance_m) - noise_dbm
    expected = [mean_db + 10 * math.log10(gammainccinv(4, p)) for p in (0.95, 0.5, 0.05)]
    found = values(scenario, [f"uplink_sinr_p{percent}_db" for percent in (5, 50, 95)])
    assert found == pytest.approx(expected, abs=1e-4)


def test_an_infinite_sinr_is_null_and_runs_at_the_peak_rate():
    answer = fdcell.verdict(arrays(2, density_per_km2=0, bs_cancel_si=True))
    assert (answer.uplink_sinr_p5_db, answer.uplink_limits) == (None, [])
    assert answer.uplink_rate_bps_per_hz == pytest.approx(7.4, abs=1e-7)
    assert "sinr_infinite" in note_codes(answer)


@pytest.mark.parametrize(
    "law", [STREET, {"bs_rx_antennas": 4}, {"bs_rx_antennas": 4, "shadowing_db": 6}]
)
def test_a_sweeps_points_equal_single_answers(law):
    axes = [
        {"field": "threshold_db", "start": -20, "stop": 40, "count": 7},
        {"field": "bs_cancel_nearest", "values": [0, 2]},
        {"field": "density_per_km2", "values": [0, 300]},
    ]
    metrics = [*SUCCESSES, "rate_gain", "downlink_sinr_p5_db", "uplink_rate_bps_per_hz"]
    for row in fdcell.sweep(Scenario(**law), axes=axes, metrics=metrics).rows:
        point = {axis["field"]: row[axis["field"]] for axis in axes}
        expected = values(Scenario(**law), metrics, **point)
        assert [row[name] for name in metrics] == pytest.approx(expected, abs=1e-6)


@settings(max_examples=30)
@given(scenarios(nulling=False) | scenarios(EXTREME, antennas=(1, 4, 40), nulling=False))
def test_many_thresholds_at_once_keep_the_power_laws_tiny_values(scenario):
    axes = [{"field": "threshold_db", "start": -50, "stop": 60, "count": 34}]
    for row in fdcell.sweep(scenario, axes=axes, metrics=SUCCESSES).rows[::11]:
        expected = values(scenario, SUCCESSES, threshold_db=row["threshold_db"])
        found = [row[name] for name in SUCCESSES]
        assert found == pytest.approx(expected, abs=1e-8)
        assert found[0] == pytest.approx(expected[0], rel=1e-5, abs=1e-300)
