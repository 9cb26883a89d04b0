"""One site under the power law, where every figure is an integral over the distance."""

import math

import numpy as np
import pytest
from scipy import stats

import fdcell

SCENARIO = {
    "pathloss_exponent": 3.5,
    "reference_loss_db": 43,
    "bandwidth_mhz": 20,
    "uplink_power_dbm": 10,
    "bs_power_dbm": 20,
    "bs_rx_antennas": 3,
    "bs_tx_antennas": 4,
    "downlink_rx_antennas": 2,
    "si_attenuation_db": 112,
}
SITE = {"id": "mast", "x_m": 1000, "y_m": -500}
EVEN = (np.arange(2000) + 0.5) / 2000
DISTANCES_M = np.sqrt(10**2 + EVEN * (300**2 - 10**2))
NOISE_DBM = -174 + 10 * math.log10(20e6)


def mean_bits(snr_db, order):
    snr = np.multiply.outer(10 ** (snr_db / 10), stats.gamma(order).ppf(EVEN))
    return np.minimum(np.log2(1 + snr), 7.4).mean(axis=-1)


def loss_db(distance_m):
    return 43 + 35 * np.log10(distance_m)


def downlink_mbps(distance_m):
    return 20 * mean_bits(20 - loss_db(distance_m) - NOISE_DBM - 9, 5)


def uplink_mbps(distance_m, share=1.0, heard_dbm=-math.inf):
    loss = loss_db(distance_m)
    sent_dbm = np.minimum(10, -80 + 0.8 * loss + 10 * math.log10(share * 20 / 0.36))
    floor_dbm = 10 * math.log10(share * (10 ** ((NOISE_DBM + 5) / 10) + 10 ** (heard_dbm / 10)))
    return 20 * share * mean_bits(sent_dbm - loss - floor_dbm, 3)


@pytest.fixture(scope="module")
def study():
    return fdcell.network(
        SCENARIO,
        [SITE],
        schemes=["DSUU", "X", "F", "B"],
        users={"range_m": 300},
        subband={"bs_leakage_db": 3},
        map_spacing_m=40,
        half_width=0.02,
        seed=1,
    )


def test_each_schemes_rates_are_the_integrals(study):
    up, down = uplink_mbps(DISTANCES_M), downlink_mbps(DISTANCES_M)
    subband = (uplink_mbps(DISTANCES_M, 0.2) + uplink_mbps(DISTANCES_M, 0.2, 20 - 112 - 3)) / 2
    expected = [
        {"uplink": up / 2, "downlink": down * (1 + 12 / 14) / 4},
        {"uplink": subband},
        {"uplink": up * 0.75, "downlink": down * 0.85},
        {"uplink": (up + uplink_mbps(DISTANCES_M, 1, 20 - 112)) / 2},
    ]
    for scheme, rates in zip(study.schemes, expected, strict=True):
        for hop, mbps in rates.items():
            percentiles = {f"p{n}": np.percentile(mbps, n) for n in (5, 50, 95)}
            for name, value in {"mean": mbps.mean(), **percentiles}.items():
                found = getattr(scheme, f"{hop}_{name}_mbps")
                assert found.estimate == pytest.approx(value, abs=4 * found.standard_error)
                assert found.standard_error < 0.05 * value
    assert study.schemes[2].gain.estimate == pytest.approx(0.75 + 0.85)
    full = study.schemes[3]
    assert full.gain_without.bs_to_bs == full.gain
    recovered = 1 - expected[3]["uplink"].mean() / up.mean()
    gained = full.gain_without.self_interference.estimate - full.gain.estimate
    assert gained == pytest.approx(recovered, abs=0.005)


def test_its_coverage_and_its_site(study):
    percents = [10, 50, 90]
    expected_db = np.percentile(loss_db(DISTANCES_M), percents)
    assert [study.coupling_loss_db[n] for n in percents] == pytest.approx(expected_db, abs=0.2)
    snr_db = 20 - expected_db - NOISE_DBM - 9
    assert [study.geometry_db[100 - n] for n in percents] == pytest.approx(snr_db, abs=0.2)
    out = [(rate(DISTANCES_M) < 0.15 * 20).mean() for rate in (uplink_mbps, downlink_mbps)]
    assert 0.2 < out[0] < 0.8
    found = study.out_of_coverage
    assert [found.uplink_share, found.downlink_share] == pytest.approx(out, abs=0.015)
    (site,) = study.sites
    assert (site.id, site.x_m, site.user_share, site.users_drawn) == (
        "mast",
        1000,
        1,
        study.users_drawn,
    )
    means = [scheme.uplink_mean_mbps.estimate for scheme in study.schemes]
    assert site.uplink_mean_mbps == pytest.approx(means, rel=1e-3)


def test_each_pixel_has_the_rate_at_its_middle(study):
    pixels = study.map.pixels
    assert len(pixels) == pytest.approx(math.pi * 300**2 / 40**2, rel=0.06)
    distances_m = np.array([max(math.hypot(p.x_m - 1000, p.y_m + 500), 10) for p in pixels])
    assert distances_m.max() < 301
    found = np.array([(p.uplink_mean_mbps[0], p.downlink_mean_mbps[2]) for p in pixels]).T
    assert found[0] == pytest.approx(uplink_mbps(distances_m) / 2, rel=0.01)
    assert found[1] == pytest.approx(downlink_mbps(distances_m) * 0.85, rel=0.01)


def test_a_rate_near_0_does_not_take_work_without_end():
    scenario = SCENARIO | {"si_attenuation_db": 50}
    dead = fdcell.network(
        scenario, [SITE], schemes=["DU", "B"], downlink_load=1, users={"range_m": 60}, seed=1
    )
    assert dead.schemes[1].uplink_mean_mbps.estimate < 0.05
    assert dead.users_drawn < 20_000
    assert (
        "uplink_mean_mbps of B "
        in {n.code: n.message for n in dead.notes}["half_width_not_reached"]
    )


def test_a_gain_among_users_who_get_nothing_has_no_value():
    far = fdcell.network(SCENARIO, [SITE], users={"range_m": 20_000}, half_width=0.2, seed=1)
    assert far.out_of_coverage.share > 0.99
    assert [scheme.edge_gain for scheme in far.schemes] == [None] * 4
