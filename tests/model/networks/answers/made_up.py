"""Findings and results with chosen figures, so that a test can reach any verdict exactly."""

import numpy as np

from fdcell.networks.answers.figures import (
    COMPARED_RATES,
    Findings,
    GainWithout,
    OutOfCoverage,
    SchemeFigures,
    SchemeFindings,
)
from fdcell.networks.answers.results import Network, RateMap, SiteRates, StudySettings
from fdcell.networks.answers.wording.summaries import scheme_results, study_summary
from fdcell.networks.radio.slots import longest_uplink_wait_slots
from fdcell.networks.request import StudyRequest
from fdcell.results.estimates import Estimate

STREET = {
    "propagation": "urban_micro",
    "bandwidth_mhz": 100,
    "uplink_power_dbm": 23,
    "si_attenuation_db": 100,
    "bs_rx_antennas": 4,
    "bs_tx_antennas": 4,
    "downlink_rx_antennas": 2,
}
WIDTH = 0.001
"""Each interval reaches this share of its estimate to either side."""


def request(scenario=(), **fields):
    layout = {} if "sites" in fields else {"spacing_m": 150}
    return StudyRequest(scenario=STREET | dict(scenario), **layout | fields)


def row_of_sites(count, spacing_m, **own):
    return [{"x_m": spacing_m * index, "y_m": 0, **own} for index in range(count)]


def estimate(value):
    if value is None:
        return None
    reach = value * WIDTH or 1e-9
    return Estimate(
        estimate=value, standard_error=reach / 2, ci_low=value - reach, ci_high=value + reach
    )


def scheme(pattern, uplink, downlink, gain, edge_gain, *, without_bs=None, **fields):
    """`uplink` and `downlink` are each a mean and a 5th percentile."""
    rates = {}
    for hop, (mean, p5) in {"uplink": uplink, "downlink": downlink}.items():
        values = {"mean": mean, "p5": p5, "p50": mean, "p95": 2 * mean - p5}
        rates |= {f"{hop}_{name}_mbps": estimate(value) for name, value in values.items()}
        spread = np.interp(range(101), [0, 5, 50, 100], [0, p5, mean, 2 * mean])
        rates[f"{hop}_percentiles_mbps"] = spread.tolist()
    usual = {
        "name": pattern,
        "site_ids": None,
        "otherwise": None,
        "longest_uplink_wait_slots": longest_uplink_wait_slots(pattern),
    }
    without = GainWithout(
        self_interference=estimate(gain),
        bs_to_bs=estimate(without_bs or gain),
        node_to_node=estimate(gain),
    )
    gains = {"gain": estimate(gain), "edge_gain": estimate(edge_gain), "gain_without": without}
    return SchemeFigures(pattern=pattern, **rates, **gains, **usual | fields)


def _standing(figure, other):
    if figure is None or abs(figure.estimate - other) <= WIDTH * other:
        return "level"
    return "above" if figure.estimate > other else "below"


def findings(*schemes, uncovered=(0, 0, 0)):
    """`uncovered` has the shares of users on the uplink, on the downlink, and on either."""

    def standings(each):
        others = {name: getattr(schemes[0], name).estimate for name in COMPARED_RATES}
        others |= {"gain": 1, "edge_gain": 1}
        return {name: _standing(getattr(each, name), other) for name, other in others.items()}

    coverage = OutOfCoverage(**dict(zip(OutOfCoverage.model_fields, uncovered, strict=True)))
    return Findings([SchemeFindings(each, standings(each)) for each in schemes], coverage, 1000)


TDD = scheme("DDDSU", (133, 120), (489, 299), 0.971, 0.971)
SUBBAND = scheme("XXXXU", (239, 215), (385, 236), 0.967, 0.966)
DYNAMIC = scheme("FFFFU", (392, 314), (435, 270), 1.28, 1.22)
FULL = scheme("BBBBB", (305, 209), (618, 362), 1.43, 1.28, without_bs=1.8)


def network(schemes, sites, pixels=None, spacing_m=50.0):
    """Places are positions, with any `id`. Each rate tells its place, scheme and direction."""
    found, asked = findings(*schemes), request().resolved()

    def rates(index, place):
        return {
            **dict.fromkeys(("latitude", "longitude", "x_m", "y_m")),
            "uplink_mean_mbps": [100 * index + at + 0.25 for at in range(len(schemes))],
            "downlink_mean_mbps": [100 * index + at + 0.5 for at in range(len(schemes))],
            **place,
        }

    share = {"id": None, "user_share": 1 / len(sites), "users_drawn": 10}
    rate_map = None
    if pixels is not None:
        drawn = [rates(*each) for each in enumerate(pixels)]
        rate_map = RateMap(spacing_m=spacing_m, users_per_pixel=16, pixels=drawn)
    return Network(
        scenario=asked.scenario,
        notes=[],
        summary=study_summary(found, asked),
        schemes=scheme_results(found, asked),
        out_of_coverage=found.out_of_coverage,
        coupling_loss_db=[80.0] * 101,
        geometry_db=[10.0] * 101,
        sites=[SiteRates(**share | rates(*each)) for each in enumerate(sites)],
        map=rate_map,
        settings=StudySettings(
            **{name: getattr(asked, name) for name in StudySettings.model_fields}
        ),
        seed=1,
        users_drawn=1000,
    )
