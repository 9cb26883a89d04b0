"""Example requests: the one source for Swagger UI, the explorer and examples/requests/."""

from typing import Any, NamedTuple

from fastapi import Body
from fastapi.openapi.models import Example as OpenApiExample

from fdcell_service.examples.sites import OFFICE_SITES, TOWN_SITES


class Example(NamedTuple):
    """A request body that runs unedited."""

    summary: str
    body: dict[str, Any]


_BOTH_ARRAYS = ["bs_rx_antennas", "bs_tx_antennas"]
_GAINS = ["throughput_gain", "min_throughput_gain"]
_RADIOS = {
    "density_per_km2": 50,
    "threshold_db": 5,
    "uplink_power_dbm": 23,
    "uplink_distance_m": 20,
    "bs_power_dbm": 24,
    "downlink_distance_m": 15,
    "bs_rx_antennas": 4,
    "bs_tx_antennas": 4,
    "downlink_rx_antennas": 2,
    "si_attenuation_db": 100,
}
_CELL = {**_RADIOS, "pathloss_exponent": 3.5, "reference_loss_db": 43.3, "noise_dbm": -94}
_STREET = {"propagation": "urban_micro", "carrier_ghz": 3.5, "bandwidth_mhz": 100, **_RADIOS}
_OFFICE = {
    **_STREET,
    "propagation": "indoor_mixed",
    "density_per_km2": 1000,
    "uplink_power_dbm": 15,
    "uplink_distance_m": 6,
    "downlink_distance_m": 5,
}
_OFFICE_FLOOR = [[0, 0], [120, 0], [120, 40], [0, 40]]


def _listed(scenario: dict[str, Any]) -> dict[str, Any]:
    """For a site list, which has no use for a density."""
    return {name: value for name, value in scenario.items() if name != "density_per_km2"}


def _studied(scenario: dict[str, Any]) -> dict[str, Any]:
    """For a network study, which places its own users and needs no density or threshold."""
    unused = ("density_per_km2", "threshold_db", "uplink_distance_m", "downlink_distance_m")
    return {name: value for name, value in scenario.items() if name not in unused}


def _densities(start: float, stop: float) -> dict[str, Any]:
    return {"field": "density_per_km2", "start": start, "stop": stop, "count": 61, "scale": "log"}


_ONE_SCENARIO = {
    "paper": Example(
        "The paper's network",
        {"scenario": {"density_per_km2": 100, "bs_rx_antennas": 1, "si_attenuation_db": 60}},
    ),
    "cell-3.5-ghz": Example("A 3.5 GHz cell with noise", {"scenario": _CELL}),
}
_IN_A_STREET = {"street-3.5-ghz": Example("A street at 3.5 GHz", {"scenario": _STREET})}
_FIGURE_2 = {"bs_rx_antennas": 4, "bs_tx_antennas": 4}
_FIGURE_6_ATTENUATIONS = {"field": "si_attenuation_db", "values": [50, 80]}

EXAMPLES: dict[str, dict[str, Example]] = {
    "verdict": {
        **_IN_A_STREET,
        "office": Example("An office at 3.5 GHz", {"scenario": _OFFICE}),
        "cell-3.5-ghz": _ONE_SCENARIO["cell-3.5-ghz"],
        "paper": _ONE_SCENARIO["paper"],
    },
    "success-probability": {**_ONE_SCENARIO, **_IN_A_STREET},
    "bounds": _ONE_SCENARIO,
    "throughput": _ONE_SCENARIO,
    "receivers": {
        "street-3.5-ghz": Example("A street, by rate", {"scenario": _STREET, "rank_by": "rate"}),
        "cell-3.5-ghz": _ONE_SCENARIO["cell-3.5-ghz"],
    },
    "path-loss": {
        "street-3.5-ghz": Example(
            "A street at 3.5 GHz",
            {"scenario": {"propagation": "urban_micro"}, "distances_m": [10, 100, 1000]},
        ),
    },
    "self-interference": {
        "figure-2": Example("Figure 2: the self-interference power", {"scenario": _FIGURE_2}),
    },
    "solve": {
        "street-density": Example(
            "How dense can a street be before the gain falls to 1.3?",
            {"scenario": _STREET, "vary": "density_per_km2", "metric": "rate_gain", "target": 1.3},
        ),
        "attenuation": Example(
            "How much cancellation do I need?",
            {
                "scenario": _CELL,
                "vary": "si_attenuation_db",
                "metric": "throughput_gain",
                "target": 1,
            },
        ),
        "density": Example(
            "How dense can I go?",
            {
                "scenario": _CELL,
                "vary": "density_per_km2",
                "metric": "uplink_success",
                "target": 0.9,
            },
        ),
        "power": Example(
            "Two-hop success peaks in the base station's power",
            {"vary": "bs_power_dbm", "metric": "end_to_end_success_at_least", "target": 0.3},
        ),
    },
    "sweeps": {
        "street-rates": Example(
            "Mean rates in a street against self-interference attenuation",
            {
                "scenario": _STREET,
                "axes": [{"field": "si_attenuation_db", "start": 60, "stop": 120, "count": 13}],
                "metrics": ["uplink_rate_mbps", "half_duplex_uplink_rate_mbps", "rate_gain"],
            },
        ),
        "figure-3": Example(
            "Figure 3: two-hop success and its bounds against density",
            {
                "axes": [{"field": _BOTH_ARRAYS, "values": [1, 2, 4, 8]}, _densities(1, 3000)],
                "metrics": ["end_to_end_success_at_least", "end_to_end_lower", "end_to_end_upper"],
            },
        ),
        "figure-4": Example(
            "Figure 4: throughput gain against self-interference attenuation",
            {
                "axes": [
                    {"field": _BOTH_ARRAYS, "values": [1, 2, 8, 32]},
                    {"field": "si_attenuation_db", "start": 20, "stop": 80, "count": 61},
                ],
                "metrics": _GAINS,
            },
        ),
        "figure-5": Example(
            "Figure 5: throughput gain against the SINR threshold",
            {
                "axes": [
                    {"field": _BOTH_ARRAYS, "values": [1, 2, 8, 32]},
                    {"field": "threshold_db", "start": -10, "stop": 30, "count": 41},
                ],
                "metrics": _GAINS,
            },
        ),
        "figure-6": Example(
            "Figure 6: two receive antennas, combining or spending one on a null",
            {
                "scenario": {"bs_rx_antennas": 2},
                "axes": [
                    _FIGURE_6_ATTENUATIONS,
                    {"field": "bs_cancel_si", "values": [False, True]},
                    _densities(1, 1000),
                ],
                "metrics": ["uplink_success"],
            },
        ),
        "figure-6-nearest": Example(
            "Figure 6, continued: nulling the nearest base station",
            {
                "scenario": {"bs_rx_antennas": 2},
                "axes": [
                    _FIGURE_6_ATTENUATIONS,
                    {"field": "bs_cancel_nearest", "values": [1]},
                    _densities(1, 1000),
                ],
                "metrics": ["uplink_success"],
            },
        ),
        "figure-7": Example(
            "Figure 7: a two-antenna node, combining or nulling its cell's uplink node",
            {
                "scenario": {
                    "uplink_power_dbm": 24,
                    "downlink_rx_antennas": 2,
                    "node_placement": "opposite",
                },
                "axes": [
                    {"field": ["uplink_distance_m", "downlink_distance_m"], "values": [5, 10]},
                    {"field": "downlink_cancel_inter_node", "values": [False, True]},
                    _densities(1, 100),
                ],
                "metrics": ["downlink_success"],
            },
        ),
    },
    "sites": {
        "town": Example(
            "Port Nowhere, an invented town", {"scenario": _listed(_STREET), "sites": TOWN_SITES}
        ),
        "office": Example(
            "An invented office floor", {"scenario": _listed(_OFFICE), "sites": OFFICE_SITES}
        ),
    },
    "networks": {
        "street": Example(
            "A street, with sites 152 m apart",
            {"scenario": _studied(_STREET), "spacing_m": 152, "seed": 1},
        ),
        "town": Example(
            "Port Nowhere, an invented town, with a map",
            {
                "scenario": _studied(_STREET),
                "sites": TOWN_SITES,
                "map_spacing_m": "auto",
                "half_width": 0.02,
                "seed": 1,
            },
        ),
        "office": Example(
            "An invented office floor, with subband full duplex in its meeting rooms",
            {
                "scenario": _studied(_OFFICE),
                "sites": OFFICE_SITES,
                "users": {"area": _OFFICE_FLOOR},
                "schemes": [
                    "DDDSU",
                    "XXXXU",
                    {
                        "pattern": "XXXXU",
                        "site_ids": ["Meeting room 1", "Meeting room 2"],
                        "otherwise": "DDDSU",
                    },
                ],
                "seed": 1,
            },
        ),
        "attenuation": Example(
            "What if the street's radios cancelled less, or more?",
            {
                "scenario": _studied(_STREET),
                "spacing_m": 152,
                "schemes": ["DDDSU", "XXXXU", "BBBBB"],
                "axes": [{"field": "si_attenuation_db", "values": [80, 100, 120]}],
                "half_width": 0.05,
                "seed": 1,
            },
        ),
    },
    "upgrades": {
        "office": Example(
            "The best three access points of an invented office for full duplex",
            {
                "scenario": _studied(_OFFICE),
                "sites": OFFICE_SITES,
                "users": {"area": _OFFICE_FLOOR},
                "pattern": "BBBBU",
                "budget": 3,
                "half_width": 0.02,
                "seed": 1,
            },
        ),
        "town": Example(
            "The best five sites of Port Nowhere for subband full duplex",
            {
                "scenario": _studied(_STREET),
                "sites": TOWN_SITES,
                "pattern": "XXXXU",
                "budget": 5,
                "half_width": 0.1,
                "seed": 1,
            },
        ),
    },
    "simulations": {
        "paper": Example("The paper's network, to ±0.001", {"half_width": 0.001, "seed": 1}),
        "densities": Example(
            "A 3.5 GHz cell at three densities",
            {"scenario": _CELL, "axes": [{"field": "density_per_km2", "values": [10, 100, 1000]}]},
        ),
        "mmse": Example(
            "The MMSE combiner, with SINR percentiles",
            {
                "scenario": _CELL,
                "engine": "channel",
                "combiner": "mmse",
                "trials": 5000,
                "sinr_percentiles": [5, 50, 95],
            },
        ),
        "figure-2": Example(
            "Figure 2: the histogram from drawn channels",
            {"scenario": _FIGURE_2, "engine": "channel", "trials": 50000, "si_histogram": True},
        ),
    },
}
"""By route under /v1, then by name."""


def openapi_examples(route: str) -> dict[str, OpenApiExample]:
    """That route's examples, as the spec lists them."""
    return {
        name: {"summary": example.summary, "value": example.body}
        for name, example in EXAMPLES[route].items()
    }


def body_with_examples(route: str) -> Any:
    """Marks a parameter as the request body, with that route's examples."""
    return Body(openapi_examples=openapi_examples(route))
