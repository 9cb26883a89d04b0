"""A list in districts gives what it gives whole, and is true on the Earth."""

import math

import numpy as np
import pytest
from pyproj import Geod

import fdcell
from fdcell.networks.answers.figures import COMPARED_RATES
from fdcell.networks.deployment import districts

RADIOS = {
    "bandwidth_mhz": 100,
    "uplink_power_dbm": 23,
    "bs_rx_antennas": 2,
    "si_attenuation_db": 110,
}
STREET = RADIOS | {"propagation": "urban_micro"}


def assert_agree(one, other):
    for scheme, same in zip(one.schemes, other.schemes, strict=True):
        for name in COMPARED_RATES:
            a, b = getattr(scheme, name), getattr(same, name)
            error = math.hypot(a.standard_error, b.standard_error)
            assert a.estimate == pytest.approx(b.estimate, abs=4 * error), (scheme.name, name)


@pytest.mark.parametrize(
    "scenario", [STREET, RADIOS | {"pathloss_exponent": 2.5, "reference_loss_db": 43}]
)
def test_far_cells_are_summed_and_not_dropped(monkeypatch, scenario):
    places_m = np.random.default_rng(2).uniform(0, 1500, (120, 2)).tolist()
    sites = [{"x_m": x, "y_m": y} for x, y in places_m]
    request = {"schemes": ["DU", "B"], "half_width": 0.02, "seed": 1, "users": {"range_m": 80}}
    whole = fdcell.network(scenario, sites, **request)
    monkeypatch.setattr(districts, "MOST_LOCAL_SITES", 48)
    split = fdcell.network(scenario, sites, **request)
    assert_agree(whole, split)
    assert split.geometry_db[50] == pytest.approx(whole.geometry_db[50], abs=0.4)
    shares = [[site.user_share for site in each.sites] for each in (whole, split)]
    assert np.corrcoef(shares)[0, 1] > 0.9


def test_towns_on_two_continents_are_each_as_on_a_plan():
    """Their sectors face true north, near the pole too."""
    town = [(0, 0, [0]), (0, 120, [10]), (90, 60, [200, 90])]
    plan = [{"x_m": x, "y_m": y, "azimuths_deg": facing} for x, y, facing in town]
    sites = []
    for middle in ((179.9995, -40), (20, 89.5)):
        for x, y, facing in town:
            way = math.degrees(math.atan2(x, y)), math.hypot(x, y)
            longitude, latitude, _ = Geod(ellps="WGS84").fwd(*middle, *way)
            sites.append({"longitude": longitude, "latitude": latitude, "azimuths_deg": facing})
    request = {"schemes": ["DU", "B"], "half_width": 0.02, "seed": 1}
    flat, round_ = fdcell.network(STREET, plan, **request), fdcell.network(STREET, sites, **request)
    assert_agree(flat, round_)
    expected = [site.user_share / 2 for site in flat.sites] * 2
    assert [site.user_share for site in round_.sites] == pytest.approx(expected, abs=0.006)


def test_the_widest_grid_is_still_one_wrapped_network():
    scenario = RADIOS | {"pathloss_exponent": 3, "reference_loss_db": 1, "noise_dbm": -200}
    request = {"schemes": ["D"], "users": {"min_distance_m": 0}, "half_width": 0.03, "seed": 1}
    narrow, wide = (fdcell.network(scenario, spacing_m=m, **request) for m in (200, 20_000))
    assert wide.users_drawn == narrow.users_drawn
    assert_agree(narrow, wide)
