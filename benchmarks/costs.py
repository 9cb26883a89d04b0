"""Each kind of request's estimate of its own cost, beside the time that it takes."""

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


def run():
    print_table(["Request", "Law", "Antennas", "Estimated ms", "Measured ms"], rows())
