"""What must hold for every scenario."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fdcell
from tests.model.strategies import EXTREME, scenarios


def hops(scenario, **changes):
    answer = fdcell.success_probability(scenario.replace(**changes))
    return answer.uplink.success, answer.downlink.success


@settings(max_examples=200)
@given(scenarios(EXTREME, antennas=(1, 1, 2, 3, 5, 17, 40)))
def test_every_corner_gives_probabilities(scenario):
    exact, bounds = fdcell.success_probability(scenario), fdcell.bounds(scenario)
    for part in ("uplink", "downlink", "end_to_end"):
        values = dict(getattr(exact, part)) | dict(getattr(bounds, part))
        assert all(0 <= value <= 1 for value in values.values() if value is not None)
    gain = fdcell.throughput(scenario).gain
    if gain is not None and not scenario.bs_cancel_nearest:
        assert 0 <= gain <= 2 + 1e-5


@pytest.mark.parametrize(
    ("field", "step"),
    [
        ("density_per_km2", 40),
        ("threshold_db", 1),
        ("reference_loss_db", 5),
        ("si_attenuation_db", -5),
    ],
)
@settings(max_examples=25)
@given(scenario=scenarios())
def test_harder_conditions_never_help(field, step, scenario):
    harder = hops(scenario, **{field: getattr(scenario, field) + step})
    assert all(after <= before + 1e-9 for before, after in zip(hops(scenario), harder, strict=True))


@given(scenarios())
def test_more_antennas_never_hurt_the_downlink(scenario):
    more = hops(scenario, bs_tx_antennas=scenario.bs_tx_antennas + 1)
    assert more[1] >= hops(scenario)[1] - 1e-9


@given(scenarios(), st.floats(-30, 30))
def test_scaling_all_powers_changes_nothing(scenario, shift_db):
    powers = ("uplink_power_dbm", "bs_power_dbm", "noise_dbm")
    shifted = {k: v + shift_db for k, v in scenario if k in powers and v is not None}
    assert hops(scenario, **shifted) == pytest.approx(hops(scenario), abs=1e-9)


@given(scenarios(), st.floats(0, 40))
def test_reference_loss_equals_weaker_attenuation_and_more_noise(scenario, loss_db):
    equivalent = hops(
        scenario,
        si_attenuation_db=scenario.si_attenuation_db - loss_db,
        noise_dbm=scenario.noise_dbm and scenario.noise_dbm + loss_db,
    )
    assert hops(scenario, reference_loss_db=loss_db) == pytest.approx(equivalent, abs=1e-9)


@given(scenarios(antennas=(1,)) | scenarios(EXTREME, antennas=(1,)))
def test_bounds_enclose_the_paper_at_one_antenna(scenario):
    exact, bounds = fdcell.success_probability(scenario), fdcell.bounds(scenario)
    for part in ("uplink", "downlink", "end_to_end"):
        low, high = getattr(bounds, part).lower, getattr(bounds, part).upper
        assert low - 1e-9 <= getattr(exact, part).paper <= high + 1e-9


@given(scenarios(nulling=False))
def test_alzer_is_above_the_upper_bound(scenario):
    bounds = fdcell.bounds(scenario)
    for hop in (bounds.uplink, bounds.downlink):
        assert hop.alzer_upper >= hop.upper - 1e-9


def test_the_public_surface_is_deliberate():
    """Each of these names is a promise to keep. Add one only on purpose, and never remove one."""
    assert sorted(fdcell.__all__) == [
        *("Axis", "Bounds", "Network", "PathLoss", "Receivers", "Scenario", "SelfInterference"),
        *("Simulation", "Site", "SiteImport", "Sites", "Solution", "SuccessProbability", "Sweep"),
        *("Throughput", "Upgrades", "Verdict"),
        *("bounds", "network", "path_loss", "read_sites", "receivers", "self_interference"),
        *("simulate", "sites", "solve", "success_probability", "sweep", "throughput", "upgrades"),
        "verdict",
    ]


@pytest.mark.parametrize(
    "ask", [fdcell.verdict, fdcell.success_probability, fdcell.throughput, fdcell.bounds]
)
def test_a_plain_dict_is_a_scenario(ask):
    assert ask({"bs_rx_antennas": 2}) == ask(fdcell.Scenario(bs_rx_antennas=2))
    with pytest.raises(ValueError, match="Did you mean 'bs_rx_antennas'"):
        ask({"bs_rx_antenas": 2})
