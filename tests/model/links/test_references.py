"""The analysis against values that were computed another way."""

import math
from functools import partial

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import gammaincc, hyp2f1, i0e

import fdcell
from fdcell import Scenario
from tests.model.strategies import arrays, note_codes, scenarios
from tests.references import ANALYTIC, label, nested_quad_success


@pytest.mark.parametrize("case", ANALYTIC, ids=label)
def test_reference_values(case):
    scenario = Scenario(**case["scenario"])
    exact, bounds = fdcell.success_probability(scenario), fdcell.bounds(scenario)
    for hop in ("uplink", "downlink"):
        got = dict(getattr(exact, hop)) | dict(getattr(bounds, hop))
        assert {key: got[key] for key in case[hop]} == pytest.approx(case[hop], abs=1e-8, rel=0)
        assert (got["lower"] is None) == ("lower" not in case[hop])
        assert got["outage"] == 1 - got["success"]
    assert fdcell.throughput(scenario).half_duplex_uplink_success == pytest.approx(
        case["half_duplex_uplink_success"], abs=1e-8, rel=0
    )


@pytest.mark.parametrize(
    "fields",
    [
        {"downlink_distance_m": 40, "uplink_power_dbm": 24, "threshold_db": -40},
        {"uplink_power_dbm": 70, "bs_power_dbm": 10, "downlink_distance_m": 1},
        {
            "uplink_power_dbm": 0,
            "bs_power_dbm": 60,
            "density_per_km2": 0.1,
            "si_attenuation_db": 130,
        },
        {"pathloss_exponent": 8, "downlink_distance_m": 40.1, "si_attenuation_db": 120},
        {
            "pathloss_exponent": 3.1,
            "threshold_db": 40,
            "density_per_km2": 0.2,
            "si_attenuation_db": 99,
        },
        {"threshold_db": -50, "density_per_km2": 30_000, "downlink_distance_m": 12},
    ],
    ids=str,
)
def test_one_antenna_against_nested_quadrature(fields):
    scenario = Scenario(**fields)
    answer = fdcell.success_probability(scenario)
    assert 0.01 < answer.uplink.success < 0.999
    assert (answer.uplink.success, answer.downlink.success) == pytest.approx(
        nested_quad_success(scenario), abs=1e-8, rel=0
    )


@pytest.mark.parametrize("exponent", [2.000001, 2.01, 2.5, 4, 8])
@pytest.mark.parametrize("power_gap_db", [-60, 3, 60])
def test_coincident_nodes_against_their_closed_form(exponent, power_gap_db):
    """With R̃ → 0 a cell is one point, and Υ = C·(x^(1+δ) − y^(1+δ))/(x − y)."""
    delta, ratio, distance_m = 2 / exponent, 10 ** (power_gap_db / 10), 1e5
    area_m2 = math.pi**2 * delta / math.sin(math.pi * (exponent - 2) / exponent) * distance_m**2
    upsilon_m2 = area_m2 * (ratio ** (1 + delta) - 1) / (ratio - 1)
    scenario = Scenario(
        pathloss_exponent=exponent,
        density_per_km2=1e6 / upsilon_m2,
        bs_power_dbm=10,
        uplink_power_dbm=10 + power_gap_db,
        uplink_distance_m=0.1,
        downlink_distance_m=distance_m,
        downlink_rx_antennas=2,
        downlink_cancel_inter_node=True,
    )
    assert fdcell.success_probability(scenario).downlink.success == pytest.approx(
        1 / math.e, abs=1e-8
    )


@pytest.mark.parametrize("antennas", [2, 40, 256])
def test_many_antennas_against_the_levy_law(antennas):
    """At α = 4 unpaired interference is Lévy, so the half-duplex hop is one integral."""
    scenario = Scenario(bs_rx_antennas=antennas, density_per_km2=150 * math.sqrt(antennas))
    c = (scenario.density_per_km2 / 1e6 * math.pi**2 / 2 * 40**2) ** 2 / 2
    expected = quad(
        lambda z: gammaincc(antennas, c / z**2) * math.sqrt(2 / math.pi) * math.exp(-z * z / 2),
        *(0, 12),
        points=[math.sqrt(c / antennas)],
        epsabs=1e-12,
    )[0]
    assert fdcell.throughput(scenario).half_duplex_uplink_success == pytest.approx(
        expected, abs=1e-9
    )


@pytest.mark.parametrize(("exponent", "nulled"), [(2.05, 1), (3, 7), (4, 32), (8, 2)])
def test_nulling_against_one_integral_when_partners_are_silent(exponent, nulled):
    delta = 2 / exponent
    reach_cells = (exponent - 2) * nulled / 2  # λπR̃², chosen to give a middling answer

    def given_cells_within(u):
        burden = (reach_cells / u) ** (exponent / 2)
        outside = u * burden * delta / (1 - delta) * hyp2f1(1, 1 - delta, 2 - delta, -burden)
        return math.exp((nulled - 1) * math.log(u) - u - math.lgamma(nulled) - outside)

    # 130 dB weaker, the base stations still add their own closed form; their overlap is smaller.
    faint = reach_cells * math.pi * delta / math.sin(math.pi * delta) * 1e-13**delta
    scenario = Scenario(
        pathloss_exponent=exponent,
        density_per_km2=reach_cells / (math.pi * 40**2) * 1e6,
        uplink_power_dbm=80,
        bs_power_dbm=-50,
        si_attenuation_db=250,
        bs_rx_antennas=nulled + 1,
        bs_cancel_nearest=nulled,
        bs_cancel_target="uplink",
    )
    expected = quad(given_cells_within, 0, 150, points=[1e-3, nulled], epsabs=1e-12, limit=200)[0]
    got = fdcell.success_probability(scenario).uplink.success
    assert expected * (1 - faint) - 1e-8 <= got <= expected + 1e-8


@pytest.mark.parametrize(("antennas", "k_factor"), [(2, 3), (16, 50), (256, 1e4)])
def test_exact_self_interference_against_the_rice_density(antennas, k_factor):
    """With one transmit antenna and no other cell, success is P(Gamma(N) > burden·S)."""
    attenuation_db = 45.0824 - 10 * math.log10(antennas)
    scenario = Scenario(
        density_per_km2=0,
        bs_rx_antennas=antennas,
        si_k_factor=k_factor,
        si_attenuation_db=attenuation_db,
    )
    scatter = 40**4 * 10 ** ((24 - 43 - attenuation_db) / 10) / (k_factor + 1)

    def given_alignment(share):
        direct = math.sqrt(k_factor * antennas * share)

        def given_amplitude(r):
            rice = 2 * r * math.exp(-((r - direct) ** 2)) * i0e(2 * r * direct)
            return rice * gammaincc(antennas, scatter * r * r)

        success = quad(given_amplitude, max(direct - 7, 0), direct + 7, epsabs=1e-10)[0]
        return success * (antennas - 1) * (1 - share) ** (antennas - 2)

    expected = quad(given_alignment, 0, min(1, 4 / antennas * (1 + 40 / antennas)), epsabs=1e-9)[0]
    assert fdcell.success_probability(scenario).uplink.success == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("antennas", [16, 17, 200])
def test_alzer_bound_against_its_integral_form(antennas):
    """Before it is expanded, Proposition 1 is 1 − E[(1 − e^(−cX))^N]; here X is exponential."""
    scenario = Scenario(
        density_per_km2=0, bs_tx_antennas=antennas, node_placement="opposite", threshold_db=33
    )
    burden = 10 ** ((33 + 43 - 24) / 10) * (5 / 45) ** 4
    c = mpmath.factorial(antennas) ** (-1 / antennas)
    failure = mpmath.quad(
        lambda x: (1 - mpmath.exp(-c * burden * x)) ** antennas * mpmath.exp(-x), [0, 1, 5, 20, 80]
    )
    assert fdcell.bounds(scenario).downlink.alzer_upper == pytest.approx(
        1 - float(failure), abs=1e-9
    )


def test_a_lower_bound_above_the_truth_is_kept_and_noted():
    scenario = arrays(
        8, density_per_km2=21, pathloss_exponent=2.5, uplink_power_dbm=24, si_attenuation_db=110
    )
    bounds = fdcell.bounds(scenario)
    assert bounds.uplink.lower > fdcell.success_probability(scenario).uplink.success
    assert "bounds_not_guaranteed" in note_codes(bounds)
    assert "bounds_not_guaranteed" not in note_codes(fdcell.bounds())


@pytest.mark.parametrize(
    ("ask", "fields", "code"),
    [
        (fdcell.bounds, {"downlink_distance_m": 40}, "lower_bound_trivial"),
        (fdcell.bounds, {"bs_rx_antennas": 2, "bs_cancel_nearest": 1}, "no_bounds_with_nulling"),
        (fdcell.success_probability, {"si_attenuation_db": 30}, "uplink_paper_differs"),
        (fdcell.success_probability, {"si_estimation_error_db": -9}, "estimation_error_unused"),
        (
            fdcell.success_probability,
            {"si_estimation_error_db": -9, "bs_rx_antennas": 2, "bs_cancel_si": True},
            "imperfect_estimate_approximate",
        ),
    ],
)
def test_notes_appear_only_where_they_apply(ask, fields, code):
    assert code in note_codes(ask(Scenario(**fields)))
    assert code not in note_codes(ask())


@pytest.mark.parametrize(("antennas", "attenuation_db"), [(1, 35), (32, 22)])
def test_the_gamma_fit_is_named_where_it_breaks_a_bound(antennas, attenuation_db):
    scenario = arrays(antennas, si_attenuation_db=attenuation_db)
    bounds, exact = fdcell.bounds(scenario), fdcell.success_probability(scenario).uplink.success
    assert not bounds.uplink.lower <= exact <= bounds.uplink.upper
    assert "gamma fit" in bounds.notes[0].message
    axes = [{"field": "si_attenuation_db", "values": [90, attenuation_db]}]
    sweep = partial(fdcell.sweep, scenario, axes=axes)
    for answer in (fdcell.throughput(scenario), sweep(metrics=["uplink_paper"])):
        assert "gamma_fit_off" in note_codes(answer)
    assert "gamma_fit_off" not in note_codes(sweep(metrics=["uplink_success", "downlink_lower"]))
    for sound in ({"si_k_factor": 0}, {"si_attenuation_db": 70}):
        assert "gamma_fit_off" not in note_codes(fdcell.bounds(scenario.replace(**sound)))


@given(scenarios(antennas=(1,)), st.floats(-40, 0))
def test_at_one_antenna_the_exact_value_leaves_the_bounds_only_with_a_note(scenario, less_db):
    scenario = scenario.replace(si_attenuation_db=scenario.si_attenuation_db + less_db)
    bounds, exact = fdcell.bounds(scenario), fdcell.success_probability(scenario).uplink.success
    inside = bounds.uplink.lower - 1e-4 <= exact <= bounds.uplink.upper + 1e-4
    assert inside or "gamma_fit_off" in note_codes(bounds)
