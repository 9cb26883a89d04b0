"""The search for upgrades: how near it comes to trying every set, and its time on one worker."""

import fdcell
from benchmarks.measuring import print_table, service, timed_s
from benchmarks.networks import city, finished, unit_s
from tests.model.networks.upgrades.exhaustive import STREET, score_ratios, town

SITES, BUDGET, USERS = 12, 3, 6000
CITY_BUDGET = 20
TOWNS = [
    ("BBBBU", 300, 0),
    ("BBBBU", 600, 0.5),
    ("XXXXU", 300, 0.8),
    ("XXXXU", 600, 0.5),
]
"""Each one's pattern, side in metres, and share of users indoors."""


def quality_rows(seeds):
    for pattern, side_m, indoor_share in TOWNS:
        for seed in seeds:
            request = {
                "scenario": STREET,
                "sites": town(SITES, side_m, seed),
                "users": {"indoor_share": indoor_share},
            }
            ratios = score_ratios(request, pattern, BUDGET, USERS)
            found = fdcell.upgrades(**request, pattern=pattern, budget=BUDGET, seed=seed)
            best, reached = max(ratios.values()) - 1, ratios[frozenset(found.site_ids)] - 1
            share = f"{reached / best:.1%}" if best else "none helps"
            yield pattern, side_m, indoor_share, seed, f"{best:.2%}", f"{reached:.2%}", share


def time_rows():
    with service(workers=1) as running:
        for pattern in ("BBBBU", "XXXXU"):
            request = city() | {"pattern": pattern, "budget": CITY_BUDGET, "seed": 1}
            each_s = unit_s(running.client)
            taken_s = timed_s(finished, running.client, request, "upgrades")
            yield pattern, f"{taken_s:.1f}", f"{each_s * 1e3:.1f}", f"{taken_s / each_s:,.0f}"


def run(seeds=range(1)):
    header = ["Pattern", "Side m", "Indoors", "Seed", "Best gain", "Gain found", "Share"]
    print_table(header, quality_rows(seeds))
    print_table([f"City, {CITY_BUDGET} sites", "s", "Unit ms", "Units"], time_rows())
