"""Every set's score, each computed as a scheme of its own, with none of the search's code."""

import itertools

import numpy as np

from fdcell.networks.request import StudyRequest
from fdcell.networks.runs.study import Study
from fdcell.networks.schemes import MixedScheme

STREET = {
    "propagation": "urban_micro",
    "bandwidth_mhz": 100,
    "uplink_power_dbm": 23,
    "bs_rx_antennas": 4,
    "bs_tx_antennas": 4,
    "downlink_rx_antennas": 2,
    "si_attenuation_db": 100,
}


def town(count, side_m, seed):
    places_m = np.random.default_rng(seed).uniform(0, side_m, (count, 2)).tolist()
    return [{"id": f"s{n}", "x_m": x, "y_m": y} for n, (x, y) in enumerate(places_m)]


def score_ratios(request, pattern, budget, users, weight=0.5):
    """For every set of up to `budget` sites, by its ids."""
    ids = [site["id"] for site in request["sites"]]
    sets = [each for size in range(budget + 1) for each in itertools.combinations(ids, size)]
    schemes = [MixedScheme(pattern=pattern, site_ids=list(each)) for each in sets]
    study, rng = Study(StudyRequest(**request, seed=0), schemes), np.random.default_rng(7)
    weights, blocks = study.draw(0, study.survey(0, rng), users, rng)
    uplink, downlink = np.log1p(np.concatenate([study.mbps(b)[:, 1:] for b in blocks], axis=-1))
    scores = np.average(weight * uplink + (1 - weight) * downlink, axis=-1, weights=weights)
    return dict(zip(map(frozenset, sets), np.exp(scores - scores[0]), strict=True))
