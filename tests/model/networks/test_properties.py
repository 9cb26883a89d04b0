"""What must hold of any network study."""

from itertools import pairwise
from math import hypot

import pytest

import fdcell

STREET = {
    "propagation": "urban_micro",
    "bandwidth_mhz": 100,
    "uplink_power_dbm": 23,
    "bs_rx_antennas": 2,
    "downlink_rx_antennas": 2,
    "si_attenuation_db": 115,
}
PLACES_M = [(0, 0), (110, 20), (40, 130), (190, 150), (-70, 90)]
CORNERS_M = [(-120, -60), (240, -40), (260, 210), (-100, 170)]
DEGREES_PER_M = 1e-5
ROUGH = {"seed": 1, "half_width": 0.03}
RATES = [
    f"{way}_{figure}_mbps"
    for way in ("uplink", "downlink")
    for figure in ("mean", "p5", "p50", "p95")
]


def floor_plan(east_m=0, north_m=0):
    return {
        "sites": [{"x_m": x + east_m, "y_m": y + north_m} for x, y in PLACES_M],
        "users": {"area": [[x + east_m, y + north_m] for x, y in CORNERS_M]},
    }


def on_earth(longitude):
    def degrees(x, y):
        return [(longitude + x * DEGREES_PER_M + 180) % 360 - 180, y * DEGREES_PER_M - 17]

    places = [degrees(*place) for place in PLACES_M]
    return {
        "sites": [{"longitude": east, "latitude": north} for east, north in places],
        "users": {"area": [degrees(*corner) for corner in CORNERS_M]},
    }


def numbers(network):
    """The rates, gains and shares of a study, in one list."""
    names = [*RATES, "gain", "edge_gain"]
    figures = [getattr(scheme, name).estimate for scheme in network.schemes for name in names]
    return [*figures, *(site.user_share for site in network.sites)]


@pytest.mark.parametrize(
    "study",
    [
        {"scenario": STREET, "spacing_m": 150},
        {"scenario": STREET, "receiver": "mrc", "antenna": {"sectors": 3}, **floor_plan()},
        {"scenario": STREET | {"propagation": "indoor_mixed"}, "spacing_m": 20, "uplink_load": 1},
    ],
    ids=["street", "sectors", "office"],
)
def test_plain_tdd_never_gains(study):
    patterns = ["DDDSU", "DU", "D", "U", "SUUUU", "DDDDDDDSUU"]
    network = fdcell.network(**study, schemes=patterns, **ROUGH)
    for pattern, scheme in zip(patterns, network.schemes, strict=True):
        carried = 1 - pattern.count("S") * (2 / 14) / len(pattern)
        assert scheme.gain.estimate == pytest.approx(carried), pattern
        assert scheme.edge_gain.estimate == pytest.approx(carried), pattern
    assert {scheme.verdict for scheme in network.schemes[1:]} == {"does_not_pay"}


@pytest.mark.parametrize("receiver", ["mmse", "mrc"])
@pytest.mark.parametrize(
    ("field", "values"),
    [("bs_isolation_db", [0, 3, 20, 100]), ("si_attenuation_db", [70, 100, 103, 250])],
)
def test_isolation_never_hurts(receiver, field, values):
    networks = [
        fdcell.network(STREET | {field: value}, **floor_plan(), receiver=receiver, **ROUGH)
        for value in values
    ]
    for less, more in pairwise(networks):
        for before, after in zip(less.schemes, more.schemes, strict=True):
            for name in [*RATES, "gain"]:
                old, new = getattr(before, name), getattr(after, name)
                error = hypot(old.standard_error, new.standard_error)
                assert new.estimate >= old.estimate * (1 - 1e-9) - 4 * error, (before.name, name)
    least, most = (networks[end].schemes[-1].uplink_mean_mbps for end in (0, -1))
    assert most.ci_low > least.ci_high


@pytest.mark.parametrize(
    ("here", "there"),
    [
        (floor_plan(), floor_plan(east_m=-3_000_000.25, north_m=71_234.5)),
        (on_earth(30), on_earth(179.9995)),
        (on_earth(30), on_earth(-0.0005)),
    ],
    ids=["floor plan", "over longitude 180", "over longitude 0"],
)
def test_moving_a_layout_changes_nothing(here, there):
    first, second = (
        fdcell.network(STREET, **layout, antenna={"sectors": 3}, **ROUGH)
        for layout in (here, there)
    )
    assert numbers(second) == pytest.approx(numbers(first), rel=1e-4)
