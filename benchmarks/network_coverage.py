"""How often a network study's 95% intervals hold the values of one long run, over many seeds.

It calls the library, which gives a seed the same result as the service does. The long run's own
error lowers the shares a little, and a bias that both have does not show here.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from operator import attrgetter

import numpy as np

import fdcell
from benchmarks.measuring import print_table
from benchmarks.networks import STUDIES
from fdcell.networks.request import DEFAULT_HALF_WIDTH

SEEDS = range(200)
HALF_WIDTHS = {"street": DEFAULT_HALF_WIDTH, "office": 0.03, "sectors, users indoors": 0.04}
"""For each study. The slower ones are run wider, where their surveys are also coarsest."""
NARROWER = 8
"""The long run's interval is this many times narrower than the others'."""
KINDS = {
    "means": ["uplink_mean_mbps", "downlink_mean_mbps"],
    "5th percentiles": ["uplink_p5_mbps", "downlink_p5_mbps"],
    "medians": ["uplink_p50_mbps", "downlink_p50_mbps"],
    "95th percentiles": ["uplink_p95_mbps", "downlink_p95_mbps"],
    "`gain`": ["gain"],
    "`edge_gain`": ["edge_gain"],
    "`gain_without`": [
        f"gain_without.{link}" for link in ("self_interference", "bs_to_bs", "node_to_node")
    ],
}


def estimates(request, half_width, seed):
    """The users drawn, and every figure by the name of its scheme and its own."""
    network = fdcell.network(**request, half_width=half_width, seed=seed)
    return network.users_drawn, {
        (scheme.name, name): attrgetter(name)(scheme)
        for scheme in network.schemes
        for names in KINDS.values()
        for name in names
    }


def rows(pool, study, half_width, seeds):
    long_run = pool.submit(estimates, STUDIES[study], half_width / NARROWER, max(seeds) + 1)
    users, runs = zip(*pool.map(partial(estimates, STUDIES[study], half_width), seeds), strict=True)
    long_users, truth = long_run.result()
    length = f"{long_users / np.mean(users):.0f}×"
    for kind, names in KINDS.items():
        # A figure without noise, such as plain TDD's gain, is always covered and is left out.
        shares = {
            key: np.mean([run[key].ci_low <= true.estimate <= run[key].ci_high for run in runs])
            for key, true in truth.items()
            if key[1] in names
            and np.ptp([run[key].estimate for run in runs]) > 1e-9 * true.estimate
        }
        worst = min(shares, key=shares.get)
        covered = f"{np.mean(list(shares.values())):.1%}", f"{shares[worst]:.1%}"
        yield study, len(seeds), length, kind, len(shares), *covered, "{} `{}`".format(*worst)


def run(seeds=SEEDS, studies=HALF_WIDTHS):
    header = ["Study", "Seeds", "Long run", "Kind", "Figures", "Covered", "Least", "Least for"]
    with ProcessPoolExecutor() as pool:
        print_table(
            header, (row for name in studies for row in rows(pool, name, HALF_WIDTHS[name], seeds))
        )
