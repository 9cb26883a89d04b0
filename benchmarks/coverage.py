"""How often the 95% interval holds the exact value, over many seeds.

It calls the library, which gives a seed the same result as the service does.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import fdcell
from benchmarks.measuring import print_table
from tests.references import JOINT

SEEDS = range(1000)
CHANNEL_SEEDS = range(400)
LOW_EXPONENT = {"pathloss_exponent": 2.3, "density_per_km2": 20}
MANY_ANTENNAS = {"bs_rx_antennas": 32, "bs_tx_antennas": 32, "density_per_km2": 600}
RARE_OUTAGE = {"density_per_km2": 0.012, "si_attenuation_db": 120, "downlink_distance_m": 1}
"""The uplink's outage is 1.0e-4."""
NULLING = {"bs_rx_antennas": 4, "bs_cancel_nearest": 2, "bs_cancel_target": "uplink"}

CASES = [
    ("defaults", {}, {"half_width": 1e-3}),
    ("defaults", {}, {"trials": 1000}),
    ("α = 2.3", LOW_EXPONENT, {"half_width": 1e-3}),
    ("32×32", MANY_ANTENNAS, {"half_width": 2e-3}),
    ("nulling 2", NULLING, {"half_width": 2e-3}),
    ("outage 10⁻⁴", RARE_OUTAGE, {"half_width": 1e-3}),
    ("outage 10⁻⁴", RARE_OUTAGE, {"half_width": 5e-5}),
    ("defaults", {}, {"engine": "channel", "half_width": 1e-2}),
    ("α = 2.3", LOW_EXPONENT, {"engine": "channel", "half_width": 2e-2}),
    ("32×32", MANY_ANTENNAS, {"engine": "channel", "half_width": 3e-2}),
    ("outage 10⁻⁴", RARE_OUTAGE, {"engine": "channel", "half_width": 5e-4}),
]


def intervals(scenario, options, seed):
    point = fdcell.simulate(scenario, seed=seed, **options).points[0]
    hops = point.uplink, point.downlink, point.end_to_end
    return [(hop.ci_low, hop.estimate, hop.ci_high) for hop in hops]


def rows(pool):
    for name, fields, options in CASES:
        scenario = fdcell.Scenario(**fields)
        exact = fdcell.success_probability(scenario)
        truth = [exact.uplink.success, exact.downlink.success, JOINT[0]["end_to_end"]]
        engine = options.get("engine", "fast")
        seeds = SEEDS if engine == "fast" else CHANNEL_SEEDS
        results = list(pool.map(partial(intervals, scenario, options), seeds, chunksize=10))
        low, estimate, high = np.transpose(results, (2, 0, 1))
        covered = [f"{share:.1%}" for share in ((low <= truth) & (truth <= high)).mean(axis=0)]
        if fields:  # the joint value is known only at the defaults
            covered[2] = ""
        stop = "±{half_width:g}" if "half_width" in options else "{trials:,} trials"
        error = np.abs(estimate.mean(axis=0) - truth)[:2].max()
        yield engine, name, stop.format(**options), len(seeds), *covered, f"{error:.0e}"


def run():
    header = ["Engine", "Scenario", "Stop", "Seeds", "Uplink", "Downlink", "Both", "Mean error"]
    with ProcessPoolExecutor() as pool:
        print_table(header, rows(pool))
