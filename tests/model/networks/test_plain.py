"""Network studies against a simulation that draws every channel vector, across the ranges."""

import json

import numpy as np
import pytest

import fdcell
from tests import plain_network
from tests.references import DATA

HALF_WIDTH = 0.025
UNEQUAL_SITES = json.loads((DATA / "networks.json").read_text())[4]
STREET = {
    "propagation": "urban_micro",
    "bandwidth_mhz": 100,
    "uplink_power_dbm": 23,
    "si_attenuation_db": 105,
}
POWER_LAW = STREET | {"propagation": "power_law", "reference_loss_db": 43, "pathloss_exponent": 3.2}
FIVE = [
    {"id": "a", "x_m": 0, "y_m": 0},
    {"id": "b", "x_m": 110, "y_m": 20},
    {"id": "c", "x_m": 40, "y_m": 130},
    {"id": "d", "x_m": 190, "y_m": 150},
    {"id": "e", "x_m": -70, "y_m": 90},
]
ROOMS = [site | {"x_m": site["x_m"] / 5, "y_m": site["y_m"] / 5} for site in FIVE]
OWN_FIELDS = [
    {"bs_height_m": 4, "azimuths_deg": [0, 60, 120, 180, 240, 300], "uplink_load": 0.9},
    {"bs_power_dbm": 36, "si_attenuation_db": 125, "downlink_load": 1},
    {"bs_height_m": 22, "azimuths_deg": [-45], "downlink_load": 0},
    {"bs_power_dbm": 15, "si_attenuation_db": 85, "uplink_load": 0},
    {},
]


def antennas(bs_rx, bs_tx, node_rx):
    return {"bs_rx_antennas": bs_rx, "bs_tx_antennas": bs_tx, "downlink_rx_antennas": node_rx}


STUDIES = {
    "one antenna, full load": {
        "scenario": STREET,
        "spacing_m": 120,
        "downlink_load": 1,
        "uplink_load": 1,
    },
    "64 antennas": {
        "scenario": STREET | antennas(64, 64, 8) | {"peak_bps_per_hz": 20},
        "sites": FIVE,
        "schemes": ["DU", "B"],
    },
    "MRC with many antennas": {
        "scenario": STREET | antennas(48, 16, 16) | {"peak_bps_per_hz": 14},
        "sites": FIVE,
        "receiver": "mrc",
    },
    "power law with shadowing and given noise": {
        "scenario": POWER_LAW | antennas(2, 3, 2) | {"shadowing_db": 9, "noise_dbm": -85},
        "spacing_m": 90,
        "antenna": {"rows": 3, "downtilt_deg": 15},
        "power_control": {"p0_dbm": -100, "alpha": 1},
    },
    "mixed office in an L": {
        "scenario": STREET | antennas(2, 1, 3) | {"propagation": "indoor_mixed", "carrier_ghz": 28},
        "sites": ROOMS,
        "users": {"area": [[-20, -5], [45, -5], [45, 35], [20, 35], [20, 15], [-20, 15]]},
        "downlink_load": 0.9,
        "uplink_load": 0.8,
    },
    "a hall of 64 cells, lightly loaded": {
        "scenario": STREET | antennas(4, 4, 2) | {"propagation": "indoor_open"},
        "sites": [{"x_m": 20 * i, "y_m": 20 * j} for i in range(8) for j in range(8)],
        "downlink_load": 0.15,
        "schemes": ["DU", "F"],
    },
    "no downlink load": {"scenario": STREET | antennas(2, 2, 1), "sites": FIVE, "downlink_load": 0},
    "no uplink load": {"scenario": STREET | antennas(2, 2, 1), "sites": FIVE, "uplink_load": 0},
    "heavy leakage and odd shares": {
        "scenario": STREET | antennas(4, 2, 2),
        "sites": FIVE,
        "subband": {
            "uplink_share": 0.57,
            "guard_share": 0.21,
            "bs_leakage_db": 8,
            "node_leakage_db": 2,
        },
        "uplink_load": 0.9,
        "schemes": ["DSU", "X", {"pattern": "XX", "site_ids": ["a", "d"], "otherwise": "DU"}],
    },
    "three sectors, users indoors": {
        "scenario": STREET | antennas(4, 4, 2) | {"bs_power_dbm": 33, "si_attenuation_db": 118},
        "sites": FIVE,
        "antenna": {"sectors": 3, "rows": 8, "downtilt_deg": 14},
        "users": {"indoor_share": 0.6, "high_loss_share": 0.5},
        "uplink_load": 0.7,
        "schemes": ["DU", "F", "B"],
    },
    "neighbours in other slots, with their own fields": {
        "scenario": STREET | antennas(3, 2, 2) | {"bs_isolation_db": 12},
        "sites": [site | own for site, own in zip(FIVE, OWN_FIELDS, strict=True)],
        "antenna": {"rows": 2, "downtilt_deg": 6},
        "schemes": [
            {"pattern": "FXUD", "site_ids": ["a", "c"], "otherwise": "XUDF"},
            {"pattern": "BBFS", "site_ids": ["b", "e"], "otherwise": "XFUX"},
        ],
    },
}


@pytest.mark.parametrize("name", STUDIES)
def test_mean_rates_and_gains_agree(name):
    request = STUDIES[name]
    is_costly = request["scenario"].get("bs_rx_antennas", 1) > 16
    plain = plain_network.simulate(request, users=1600 if is_costly else 8000, gain_without=True)
    network = fdcell.network(**request, seed=1, half_width=HALF_WIDTH)
    assert not plain_network.disagreements(network, plain.schemes)


@pytest.mark.parametrize("name", ["mixed office in an L", "heavy leakage and odd shares"])
def test_percentiles_agree(name):
    plain = plain_network.simulate(STUDIES[name], users=1000, draws=64)
    assert "uplink_p5_mbps" in plain.schemes[0]
    network = fdcell.network(**STUDIES[name], seed=2, half_width=HALF_WIDTH)
    assert not plain_network.disagreements(network, plain.schemes)


def test_each_site_has_the_same_users_and_rates():
    request = STUDIES["neighbours in other slots, with their own fields"]
    plain = plain_network.simulate(request, users=12_000)
    network = fdcell.network(**request, seed=3, half_width=HALF_WIDTH)
    for position, site in enumerate(network.sites):
        attached = plain.site_of_user == position
        error = attached.std() * (1 / len(attached) + 1 / network.users_drawn) ** 0.5
        assert site.user_share == pytest.approx(attached.mean(), abs=4 * error), site.id
        drawn = plain.mbps_of_user[:, attached]
        errors = drawn.std(axis=1) * (1 / attached.sum() + 1 / site.users_drawn) ** 0.5
        gaps = np.array([site.uplink_mean_mbps, site.downlink_mean_mbps]) - drawn.mean(axis=1)
        assert (abs(gaps) <= 4 * errors).all(), site.id


def test_the_plain_simulation_gives_a_reference_study():
    plain = plain_network.simulate(UNEQUAL_SITES["request"], users=12_000)
    for figures, reference in zip(plain.schemes, UNEQUAL_SITES["schemes"], strict=True):
        for name, (value, error) in figures.items():
            expected, expected_error = reference[name]
            tolerance = 4 * np.hypot(error, expected_error)
            assert value == pytest.approx(expected, abs=tolerance, rel=5e-5), name
