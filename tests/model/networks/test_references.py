"""Network studies against values that others found.

`networks.json` has five studies as values with standard errors, from a simulation that draws every
channel vector. `calibration.json` has 3GPP's own figures: the mean of some 20 companies' simulators
for TR 38.901's large-scale calibration (R1-165974).
"""

import json

import numpy as np
import pytest

import fdcell
from tests import plain_network
from tests.references import DATA

STUDIES = json.loads((DATA / "networks.json").read_text())
CALIBRATIONS = json.loads((DATA / "calibration.json").read_text())
FIVE_DIGITS = 5e-5
"""The most that rounding has moved a value in `networks.json`, as a share of it."""
CALIBRATION_DB = {"street, 6 GHz": 1.5, "office, 6 GHz": 0.5}

POISSON_BPS_PER_HZ = 2.148
"""Andrews, Baccelli and Ganti's mean downlink rate, for α = 4 and no noise."""
LAYOUT_ERROR = 0.01
"""A bound on the standard deviation of that rate between layouts of 2,500 sites."""


def name_of(study):
    return study["name"]


@pytest.mark.parametrize("study", STUDIES, ids=name_of)
def test_a_reference_study_is_within_four_standard_errors(study):
    network = fdcell.network(**study["request"], seed=1, half_width=0.02)
    assert not plain_network.disagreements(network, study["schemes"], rounding=FIVE_DIGITS)


@pytest.mark.parametrize("study", CALIBRATIONS, ids=name_of)
def test_coupling_loss_and_geometry_follow_3gpp_s_curves(study):
    network = fdcell.network(**study["request"], schemes=["D"], seed=1, half_width=0.005)
    for name in ("coupling_loss_db", "geometry_db"):
        ours = np.take(getattr(network, name), study["percentiles"])
        assert ours == pytest.approx(study[name], abs=CALIBRATION_DB[study["name"]]), name


def test_poisson_sites_give_andrews_baccelli_and_ganti_s_rate():
    """Sites near the edge hear too little, so only the users of the inner ones are counted.

    The edge that is left, and the cap of 20 bit/s/Hz, each move the rate by about 0.002.
    """
    rng, count, side_m, margin_m = np.random.default_rng(1), 2500, 5000, 600
    places = rng.uniform(0, side_m, (count, 2))
    is_inner = (abs(places - side_m / 2) < side_m / 2 - margin_m).all(axis=1)
    network = fdcell.network(
        {
            "pathloss_exponent": 4,
            "reference_loss_db": 0,
            "noise_dbm": -200,
            "bandwidth_mhz": 1,
            "peak_bps_per_hz": 20,
        },
        [{"x_m": x, "y_m": y} for x, y in places.tolist()],
        schemes=["D"],
        downlink_load=1,
        users={
            "range_m": 400,
            "min_distance_m": 0,
            "area": [[0, 0], [side_m, 0], [side_m, side_m], [0, side_m]],
        },
        seed=1,
        half_width=0.02,
    )
    inner = [site for site, kept in zip(network.sites, is_inner, strict=True) if kept]
    rates = [site.downlink_mean_mbps[0] or 0 for site in inner]
    ours = np.average(rates, weights=[site.user_share for site in inner])
    our_error = network.schemes[0].downlink_mean_mbps.standard_error / is_inner.mean() ** 0.5
    assert ours == pytest.approx(POISSON_BPS_PER_HZ, abs=4 * np.hypot(our_error, LAYOUT_ERROR))
