"""Time and memory for network studies, through `POST /v1/networks`, at the default width.

The unit is one `POST /v1/verdict` for the street. The city is an invented list of 125 sites, unless
the environment variable BENCHMARK_SITES names a file of sites.
"""

import json
import os
from itertools import count
from pathlib import Path
from statistics import median

import numpy as np

import fdcell
from benchmarks.measuring import print_table, service, timed_s
from benchmarks.sites import drawn_sites, largest_process_mb
from fdcell.networks.request import DEFAULT_HALF_WIDTH
from tests import plain_network
from tests.model.strategies import STREET
from tests.references import DATA

STUDIES = {
    study["name"]: study["request"] for study in json.loads((DATA / "networks.json").read_text())
}
REFERENCE_STREET = STUDIES["street"]
SCENARIO = REFERENCE_STREET["scenario"]
CELL_COUNTS = (100, 1000, 10_000)
CELLS_PER_KM2 = 50
PILOT_USERS = 1200
SEEDS = range(5)


def invented_city():
    """125 sites on the streets of a centre 2 km by 1 km, whose blocks are 200 m by 100 m."""
    rng = np.random.default_rng(0)
    kerbs = [(x, y) for x in range(0, 2001, 25) for y in range(0, 1001, 25)]
    kerbs = np.array([(x, y) for x, y in kerbs if x % 200 == 0 or y % 100 == 0])
    places = rng.choice(kerbs, 125, replace=False) + rng.uniform(-8, 8, (125, 2))
    return [{"id": str(i), "x_m": x, "y_m": y} for i, (x, y) in enumerate(places.tolist())]


def city():
    path = os.environ.get("BENCHMARK_SITES")
    if not path:
        return {"scenario": SCENARIO, "sites": invented_city()}
    sites = fdcell.read_sites(Path(path)).sites
    return {"scenario": SCENARIO, "sites": [site.model_dump(exclude_none=True) for site in sites]}


def finished(client, request, route="networks"):
    """Submit a study, wait for it, and return the response that holds its result."""
    response = client.post(f"/v1/{route}", json=request, headers={"Prefer": "wait=120"})
    job = response.raise_for_status().json()
    while not job["finished_at"]:
        job = client.ended(job["id"])
    assert job["status"] == "succeeded", job
    return client.get(job["links"]["result"]).raise_for_status()


def unit_s(client):
    """Each request has another attenuation, so that no answer can come from a cache."""
    scenarios = (STREET | {"si_attenuation_db": 100 + step / 1000} for step in count())
    return median(timed_s(client.ask, "verdict", scenario=next(scenarios)) for _ in range(100))


def measure(running, request, seeds):
    """The median seconds and users over the seeds, and the most megabytes that a process holds."""
    responses = []

    def once(seed):
        body = request | {"seed": seed}
        return largest_process_mb(running, lambda: responses.append(finished(running.client, body)))

    times_s, peaks_mb = zip(*map(once, seeds), strict=True)
    users = median(response.json()["users_drawn"] for response in responses)
    return median(times_s), users, max(peaks_mb)


def plain_run(request):
    """The plain simulation's seconds and users, at the width at which the service stops.

    It takes the fewest draws a user that give percentiles. A pilot run, which is not timed, finds
    the number of users that the widest of the means and 5th percentiles needs.
    """
    draws, half_width = plain_network.DRAWS_FOR_PERCENTILES, request["half_width"]
    pilot = plain_network.simulate(request, users=PILOT_USERS, draws=draws)
    widest = max(
        1.96 * error / (value * allowed)
        for scheme in pilot.schemes
        for way in plain_network.DIRECTIONS
        for figure, allowed in (("mean", half_width), ("p5", 10 * half_width))
        for value, error in [scheme[f"{way}_{figure}_mbps"]]
    )
    users = round(PILOT_USERS * widest**2)
    return timed_s(plain_network.simulate, request, users=users, draws=draws, seed=1), users


def study_rows(running, width, seeds):
    studies = {
        "street": REFERENCE_STREET,
        "city": city(),
        "city with a map": city() | {"map_spacing_m": "auto"},
    }
    for name, request in studies.items():
        each_s = unit_s(running.client)
        taken_s, users, peak_mb = measure(running, request | width, seeds)
        sites = len(request["sites"]) if "sites" in request else 19
        units = f"{each_s * 1e3:.1f}", f"{taken_s / each_s:,.0f}"
        yield name, sites, f"{users:,.0f}", f"{taken_s:.2f}", *units, f"{peak_mb:.0f}"


def baseline_rows(running, width, seeds):
    plain_s, plain_users = plain_run(REFERENCE_STREET | width)
    taken_s, users, _ = measure(running, REFERENCE_STREET | width, seeds)
    yield "plain NumPy", f"{plain_users:,}", f"{plain_s:.2f}", ""
    yield "fdcell", f"{users:,.0f}", f"{taken_s:.2f}", f"{plain_s / taken_s:.1f}×"


def scaling_rows(running, width, seeds, cell_counts):
    previous_s = None
    for cells in cell_counts:
        request = {"scenario": SCENARIO, "sites": drawn_sites(cells, CELLS_PER_KM2)} | width
        taken_s, users, peak_mb = measure(running, request, seeds[:3])
        growth = f"{taken_s / previous_s:.1f}×" if previous_s else ""
        yield f"{cells:,}", f"{users:,.0f}", f"{taken_s:.2f}", growth, f"{peak_mb:.0f}"
        previous_s = taken_s


def speed_up_rows(one, two, width, seeds, cells):
    """Medians over seeds, taken in turns, so that a drift in the machine's speed affects both."""
    narrow = width["half_width"] / 4
    studies = {
        "city": city() | width,
        f"street, ±{narrow:g}": REFERENCE_STREET | {"half_width": narrow},
        f"{cells:,} cells": {"scenario": SCENARIO, "sites": drawn_sites(cells, CELLS_PER_KM2)}
        | width,
    }
    for name, request in studies.items():
        pairs = [
            [timed_s(finished, each.client, request | {"seed": seed}) for each in (one, two)]
            for seed in seeds[:3]
        ]
        one_s, two_s = (median(column) for column in zip(*pairs, strict=True))
        yield name, f"{one_s:.2f}", f"{two_s:.2f}", f"{one_s / two_s:.2f}×"


def run(half_width=DEFAULT_HALF_WIDTH, seeds=SEEDS, cell_counts=CELL_COUNTS):
    width = {"half_width": half_width}
    with service(workers=1) as one:
        finished(one.client, REFERENCE_STREET | width)  # The worker loads its code.
        header = ["Study", "Sites", "Users", "s", "Unit ms", "Units", "Peak MB"]
        print_table(header, study_rows(one, width, seeds))
        print_table(["Street", "Users", "s", "Gain"], baseline_rows(one, width, seeds))
        header = ["Cells", "Users", "s", "Growth", "Peak MB"]
        print_table(header, scaling_rows(one, width, seeds, cell_counts))
        with service(workers=2) as two:
            finished(two.client, REFERENCE_STREET | width)
            header = ["Study", "One process s", "Two processes s", "Speed-up"]
            print_table(header, speed_up_rows(one, two, width, seeds, cell_counts[-2]))
