"""Every field of a site's row, and the summary, against values that are worked out here."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import fdcell
from fdcell import Scenario, Site
from fdcell.site_lists.layout import Layout
from tests.model.strategies import note_codes

SCENARIO = Scenario(
    uplink_power_dbm=20,
    bs_power_dbm=24,
    uplink_distance_m=20,
    downlink_distance_m=15,
    node_placement="opposite",
    si_k_factor=0,
    si_attenuation_db=85,
    noise_dbm=-60,
    threshold_db=3,
    bandwidth_mhz=40,
)
SITES = [
    Site(id="a", x_m=0, y_m=0),
    Site(id="b", x_m=27, y_m=36, bs_power_dbm=36),
    Site(x_m=300, y_m=-20, si_attenuation_db=58),
    Site(id="d", x_m=-400, y_m=90, bs_power_dbm=-30),
    Site(id="e", x_m=900, y_m=700, bs_power_dbm=27, si_attenuation_db=120),
    Site(id="f", x_m=-900, y_m=700, si_attenuation_db=20),
]
RING = np.exp(2j * np.pi * (np.arange(96) + 0.5) / 96)


def success_of(index, hop):
    """P(SINR > x) with some sources silent. Under Rayleigh fading it is a product of factors."""
    own = SITES[index]
    others = [site for site in SITES if site is not own]
    offsets = np.array([complex(site.x_m - own.x_m, site.y_m - own.y_m) for site in others])
    own_mw, *others_mw = (10 ** ((site.bs_power_dbm or 24) / 10) for site in [own, *others])
    if hop == "uplink":
        wanted, receivers = 100 / 20**4, np.zeros(1)
        own_source = {"self_interference": own_mw / 10 ** ((own.si_attenuation_db or 85) / 10)}
    else:
        wanted, receivers, own_source = own_mw / 15**4, 15 * RING, {"own_uplink_node": 100 / 35**4}
    seen = offsets - receivers[:, None]
    stations, nodes = others_mw / abs(seen) ** 4, 100 / abs(seen[..., None] + 20 * RING) ** 4

    def success(x, silent=()):
        s = x / wanted
        factors = {
            **{name: 1 / (1 + s * mw) for name, mw in own_source.items()},
            "other_base_stations": (1 / (1 + s * stations)).prod(axis=1),
            "other_uplink_nodes": (1 / (1 + s * nodes)).mean(axis=2).prod(axis=1),
            "noise": math.exp(-s * 1e-6),
        }
        return np.mean(math.prod(f for name, f in factors.items() if name not in silent))

    return success, [*own_source, "other_base_stations", "other_uplink_nodes", "noise"]


def expected_hop(index, hop):
    success, sources = success_of(index, hop)

    def rate(*silent):
        return quad(lambda r: success(2**r - 1, silent), 0, 7.4, epsabs=1e-5, points=[1e-3, 0.1])[0]

    def percentile_db(percent):
        return brentq(lambda db: 1 - success(10 ** (db / 10)) - percent / 100, -90, 90, xtol=1e-4)

    idle = sources[0], "other_base_stations" if hop == "uplink" else "other_uplink_nodes"
    full, half = rate(), rate(*idle) / 2
    return {
        f"{hop}_limit": max(sources, key=rate),
        f"{hop}_success": success(10**0.3),
        f"half_duplex_{hop}_success": success(10**0.3, idle),
        f"{hop}_rate_bps_per_hz": full,
        f"{hop}_rate_mbps": 40 * full,
        f"half_duplex_{hop}_rate_bps_per_hz": half,
        f"half_duplex_{hop}_rate_mbps": 40 * half,
        **{f"{hop}_sinr_p{percent}_db": percentile_db(percent) for percent in (5, 50, 95)},
    }


@pytest.fixture(scope="module")
def answer():
    return fdcell.sites(SCENARIO, SITES)


@pytest.mark.parametrize(
    ("index", "verdict", "nearest"),
    [
        (0, "does_not_pay", 1),
        (1, "pays", 0),
        (2, "trade_off", 1),
        (3, "link_unusable", 0),
        (4, "pays", 2),
        (5, "does_not_pay", 3),
    ],
)
def test_every_field_of_a_row(answer, index, verdict, nearest):
    site, other = SITES[index], SITES[nearest]
    left_out = {"name", "bs_height_m", "azimuths_deg", "downlink_load", "uplink_load"}
    given = site.model_dump(exclude=left_out)
    expected = given | expected_hop(index, "uplink") | expected_hop(index, "downlink")
    up, down, half_up, half_down = (
        expected[f"{mode}{hop}_rate_bps_per_hz"]
        for mode in ("", "half_duplex_")
        for hop in ("uplink", "downlink")
    )
    expected |= {
        "verdict": verdict,
        "rate_gain": (up + down) / (half_up + half_down),
        "relay_rate_gain": min(up, down) * (half_up + half_down) / (2 * half_up * half_down),
        "nearest_id": other.id,
        "nearest_index": nearest,
        "nearest_distance_m": math.hypot(site.x_m - other.x_m, site.y_m - other.y_m),
    }
    row = answer.rows[index].model_dump()
    assert row.keys() == expected.keys()
    for name, value in expected.items():
        error = {"success": 1e-4, "mbps": 40e-3, "db": 0.01}.get(name.rpartition("_")[2], 1e-3)
        assert row[name] == pytest.approx(value, abs=error), name


def test_the_summary_follows_from_the_rows(answer):
    summary = answer.summary
    for name, found in summary.percentiles.items():
        v = sorted(getattr(row, name) for row in answer.rows)
        assert found.model_dump() == pytest.approx(
            {
                "p5": 0.75 * v[0] + 0.25 * v[1],
                "p10": (v[0] + v[1]) / 2,
                "p50": (v[2] + v[3]) / 2,
                "p90": (v[4] + v[5]) / 2,
                "p95": 0.25 * v[4] + 0.75 * v[5],
            }
        )
        if name.endswith(("success", "bps_per_hz", "mbps")):
            assert getattr(summary, name) == pytest.approx(sum(v) / 6)
    full = summary.uplink_rate_mbps + summary.downlink_rate_mbps
    half = summary.half_duplex_uplink_rate_mbps + summary.half_duplex_downlink_rate_mbps
    assert f"carry {full:.0f} Mbit/s, against {half:.0f} in half duplex. This" in summary.text


def test_only_a_density_that_was_set_is_called_unused(answer):
    assert "density_unused" not in note_codes(answer)
    dense = fdcell.sites(SCENARIO.replace(density_per_km2=7), SITES[:1])
    assert "density_unused" in note_codes(dense)


@pytest.mark.parametrize("error_db", [-1e-12, 0, 1e-12])
def test_a_site_at_the_peak_rate_names_the_first_source(error_db):
    """Silencing the noise gains more than the leak, but far less than a tie."""
    strong = SCENARIO.replace(uplink_power_dbm=70 + error_db, noise_dbm=-120, si_attenuation_db=200)
    (row,) = fdcell.sites(strong, SITES[:1]).rows
    limits = [
        limit.source for limit in fdcell.verdict(strong.replace(density_per_km2=0)).uplink_limits
    ]
    assert (row.uplink_limit, limits) == ("self_interference", ["self_interference", "noise"])


def test_a_hop_that_hears_nothing_has_no_limit():
    (row,) = fdcell.sites({"bs_rx_antennas": 2, "bs_cancel_si": True}, SITES[:1]).rows
    assert (row.uplink_limit, row.downlink_limit) == (None, "own_uplink_node")


@pytest.mark.parametrize("count", [2, 6, 7, 8, 40])
@pytest.mark.parametrize("radius_m", [0, 20, 20.0000005])
def test_the_nearest_of_equally_near_sites_is_the_earliest(count, radius_m):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        ring = (radius_m + rng.normal(0, 1e-9, count)) * np.exp(2j * np.pi * rng.random(count))
        points = [0, 500, (radius_m + 1e-5) * 1j, *ring]
        nearest = Layout([Site(x_m=p.real, y_m=p.imag) for p in points]).nearest
        assert nearest[0] == 3
        distance_m = abs(np.subtract.outer(points, points)) + np.diag([np.inf] * len(points))
        tied = distance_m <= distance_m.min(axis=1, keepdims=True) + 1e-6
        assert nearest.tolist() == tied.argmax(axis=1).tolist()
