"""Bodies of sweeps, site lists, studies and upgrades whose size sets how many chunks they have."""

import math

import numpy as np

from fdcell_service.examples.requests import EXAMPLES
from tests.model.strategies import STREET


def sweep_body(steps):
    """About a chunk for each step."""
    axes = [
        {"field": "uplink_power_dbm", "start": 10, "stop": 23, "count": 5 * steps},
        {"field": "density_per_km2", "start": 1, "stop": 500, "count": 300},
    ]
    scenario = STREET | {"bs_rx_antennas": 64}
    return {"scenario": scenario, "axes": axes, "metrics": ["rate_gain", "uplink_success"]}


def sites_body(count, spacing_m=150, **scenario):
    """A chunk for each 256 sites, unless they are many thousands."""
    side_m = spacing_m * math.sqrt(count)
    places = np.random.default_rng(count).uniform(0, side_m, (count, 2)).round(2).tolist()
    sites = [{"id": f"s{i}", "x_m": x, "y_m": y} for i, (x, y) in enumerate(places)]
    return {"scenario": STREET | scenario, "sites": sites}


def network_body(count=None, **fields):
    """A quick study of the street: on the grid, or on that many sites."""
    layout = {"sites": sites_body(count)["sites"]} if count else {"spacing_m": 152}
    scenario = EXAMPLES["networks"]["street"].body["scenario"]
    return {"scenario": scenario, **layout, "half_width": 0.2, "seed": 3} | fields


def upgrades_body(count, **fields):
    """A quick search among that many sites of the street."""
    return network_body(count, pattern="BBBBU", budget=2) | fields
