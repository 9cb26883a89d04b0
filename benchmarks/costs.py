"""Each kind of request's estimate of its own cost, beside the time that it takes."""

import numpy as np

from benchmarks.analysis import BOTH_HOPS, DENSITIES, THRESHOLDS_BY_POWERS
from benchmarks.measuring import print_table, timed_s
from benchmarks.sites import drawn_sites
from fdcell.links.questions.receivers import ReceiversRequest
from fdcell.links.questions.solve import SolveRequest
from fdcell.links.questions.success import SuccessProbabilityRequest
from fdcell.links.questions.sweep import SweepRequest
from fdcell.links.questions.verdict import VerdictRequest
from fdcell.site_lists.request import SitesRequest
from tests.model.strategies import STREET

LAWS = {"street": STREET, "power law": {}}
LENGTHS = {"field": "uplink_distance_m", "start": 10, "stop": 100, "count": 20}
ATTENUATIONS = {"field": "si_attenuation_db", "start": 60, "stop": 120, "count": 50}
THRESHOLDS = THRESHOLDS_BY_POWERS[0]
REQUESTS = {
    "success": (SuccessProbabilityRequest, {}),
    "verdict": (VerdictRequest, {}),
    "receivers by rate": (ReceiversRequest, {"rank_by": "rate"}),
    "solve": (SolveRequest, {"vary": "density_per_km2", "metric": "rate_gain", "target": 1.3}),
    "thresholds": (SweepRequest, {"axes": [THRESHOLDS], "metrics": BOTH_HOPS}),
    "densities": (SweepRequest, {"axes": [DENSITIES | {"count": 200}], "metrics": ["rate_gain"]}),
    "300 sites": (SitesRequest, {"sites": drawn_sites(300, 200)}),
    "lengths": (SweepRequest, {"axes": [LENGTHS], "metrics": ["rate_gain"]}),
    "attenuations": (SweepRequest, {"axes": [ATTENUATIONS], "metrics": ["uplink_sinr_p5_db"]}),
}


def rows():
    for name, (kind, body) in REQUESTS.items():
        for law, fields in LAWS.items():
            for antennas, nulls in ((4, 0), (64, 8)):
                sizes = {"bs_rx_antennas": antennas, "bs_tx_antennas": antennas}
                scenario = fields | sizes | {"bs_cancel_nearest": nulls}
                request = kind.model_validate({"scenario": scenario, **body})
                request.answer()
                cost_s, taken_s = request.cost_s(), timed_s(request.answer)
                yield name, law, antennas, f"{cost_s * 1e3:,.1f}", f"{taken_s * 1e3:,.1f}"


def crowded_rows():
    """Whole crowds take hours, so three chunks stand for the rest."""
    rng = np.random.default_rng(0)
    for count, side_m in ((3000, 0), (3000, 5), (3000, 200), (25_000, 5)):
        places = rng.uniform(0, side_m, (count, 2)).tolist()
        for law, fields in LAWS.items():
            for nulls, powers in ((0, [24]), (2, [10, 40])):
                sites = [
                    {"x_m": x, "y_m": y, "bs_power_dbm": powers[index % len(powers)]}
                    for index, (x, y) in enumerate(places)
                ]
                scenario = fields | {"downlink_rx_antennas": 4, "downlink_cancel_nearest": nulls}
                request = SitesRequest.model_validate({"scenario": scenario, "sites": sites})
                chosen = rng.integers(request.chunk_count, size=3)
                request.compute(0)
                taken_s = sum(timed_s(request.compute, index) for index in chosen)
                taken_s *= count / sum(len(request.chunks.sites[index]) for index in chosen)
                yield count, side_m, law, nulls, f"{request.cost_s():,.0f}", f"{taken_s:,.0f}"


def run():
    print_table(["Request", "Law", "Antennas", "Estimated ms", "Measured ms"], rows())
    print_table(["Sites", "Side m", "Law", "Nulls", "Estimated s", "Measured s"], crowded_rows())
