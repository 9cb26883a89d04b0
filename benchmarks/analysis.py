"""Latency of the routes that answer at once. Each request has a new power and threshold."""

import itertools
from statistics import median

import fdcell
from benchmarks.measuring import print_table, service, timed_s
from fdcell.links import mesh
from tests.model.strategies import STREET
from tests.references import nested_quad_success

_fresh = itertools.count(1)
DENSITIES = {"field": "density_per_km2", "start": 1, "stop": 1e4, "count": 1000, "scale": "log"}
THRESHOLDS_BY_POWERS = [
    {"field": "threshold_db", "start": -10, "stop": 20, "count": 100},
    {"field": "bs_power_dbm", "start": 0, "stop": 40, "count": 100},
]
BOTH_HOPS = ["uplink_success", "downlink_success"]


def uncached(antennas, **fields):
    arrays = {"bs_rx_antennas": antennas, "bs_tx_antennas": antennas}
    return {
        "bs_power_dbm": 24 + 1e-6 * next(_fresh),
        "threshold_db": 1e-6 * next(_fresh),
        **arrays,
        **fields,
    }


def http_rows(client):
    def post(route, antennas, fields, body):
        request = {"scenario": uncached(antennas, **fields), **body}
        client.post(f"/v1/{route}", json=request).raise_for_status()

    nulling = {"bs_cancel_nearest": 2, "downlink_rx_antennas": 2, "downlink_cancel_nearest": 1}
    attenuation = {"vary": "si_attenuation_db", "metric": "throughput_gain", "target": 1}
    power = {"vary": "bs_power_dbm", "metric": "end_to_end_success_at_least", "target": 0.3}
    street = {k: v for k, v in STREET.items() if k not in uncached(4)}
    gain = {"vary": "density_per_km2", "metric": "rate_gain", "target": 1.3}
    cases = [
        ("verdict, street, 4×4", 300, "verdict", 4, street, {}),
        ("success, street, 4×4", 300, "success-probability", 4, street, {}),
        ("verdict, street, nulling on both hops", 50, "verdict", 4, street | nulling, {}),
        ("verdict, street, 256×256", 20, "verdict", 256, street, {}),
        ("solve for density, street", 10, "solve", 4, street, gain),
        ("verdict, power law, 4×4", 50, "verdict", 4, {}, {}),
        ("verdict, power law, 256×256", 5, "verdict", 256, {}, {}),
        ("exact success, 4×4", 500, "success-probability", 4, {}, {}),
        ("bounds, 4×4", 500, "bounds", 4, {}, {}),
        ("throughput, 4×4", 200, "throughput", 4, {}, {}),
        ("nulling nearest nodes on both hops, 4×4", 100, "success-probability", 4, nulling, {}),
        ("exact success, 256×256", 20, "success-probability", 256, {}, {}),
        ("the same, nulling 32", 10, "success-probability", 256, {"bs_cancel_nearest": 32}, {}),
        ("bounds, 256×256", 20, "bounds", 256, {}, {}),
        ("receivers, 8×8", 20, "receivers", 8, {}, {}),
        ("receivers, 256×256", 3, "receivers", 256, {}, {}),
        ("solve for attenuation, 4×4", 20, "solve", 4, {}, attenuation),
        ("solve for power, two crossings, 4×4", 10, "solve", 4, {}, power),
        ("1,000 densities, 4×4", 50, "sweeps", 4, {}, {"axes": [DENSITIES], "metrics": BOTH_HOPS}),
    ]
    for name, repeats, *request in cases:
        # The two alternate, so that a drift in the machine's speed affects both alike.
        pairs = [(timed_s(client.get, "/healthz"), timed_s(post, *request)) for _ in range(repeats)]
        health_s, answer_s = (median(column) for column in zip(*pairs, strict=True))
        yield name, f"{answer_s * 1e3:,.1f}", f"{answer_s / health_s:.1f}" if repeats > 200 else ""
    yield (
        "`/healthz`",
        f"{median(timed_s(client.get, '/healthz') for _ in range(500)) * 1e3:.2f}",
        1,
    )


def library_rows():
    def median_s(action, antennas, repeats, **options):
        scenarios = [fdcell.Scenario(**uncached(antennas)) for _ in range(repeats)]
        return median(timed_s(action, scenario, **options) for scenario in scenarios)

    def with_no_rules(scenario):
        mesh.plane_rule.cache_clear()
        mesh.single_ring_rule.cache_clear()
        fdcell.success_probability(scenario)

    contenders = (nested_quad_success, 1), (fdcell.success_probability, 50), (with_no_rules, 30)
    rounds = [[median_s(action, 1, repeats) for action, repeats in contenders] for _ in range(41)]
    quad_s, ours_s, cold_s = (median(column) for column in zip(*rounds, strict=True))
    yield "nested `quad`, 1×1", f"{quad_s * 1e3:.0f}", ""
    yield "exact success, 1×1", f"{ours_s * 1e3:.2f}", f"{quad_s / ours_s:.0f}× `quad`"
    yield "the same, building its meshes", f"{cold_s * 1e3:.2f}", f"{quad_s / cold_s:.0f}× `quad`"
    single_s = median_s(fdcell.success_probability, 4, 500)
    sweep_s = median_s(fdcell.sweep, 4, 50, axes=[DENSITIES], metrics=BOTH_HOPS)
    yield "exact success, 4×4", f"{single_s * 1e3:.2f}", ""
    yield "1,000 densities, 4×4", f"{sweep_s * 1e3:.1f}", f"{sweep_s / single_s:.1f} single answers"
    single_s = median_s(fdcell.success_probability, 8, 500)
    grid_s = median_s(fdcell.sweep, 8, 5, axes=THRESHOLDS_BY_POWERS, metrics=BOTH_HOPS)
    name = "100 thresholds × 100 powers, 8×8"
    yield name, f"{grid_s * 1e3:,.0f}", f"{grid_s / single_s:,.0f} single answers"
    streets = [fdcell.Scenario(**STREET, carrier_ghz=3 + step / 100) for step in range(30)]
    cold_s = median(timed_s(fdcell.verdict, street) for street in streets)
    yield "verdict, street, building its meshes", f"{cold_s * 1e3:.1f}", ""


def run():
    with service(workers=1) as running:
        print_table(["Request", "Median ms", "`/healthz` round trips"], http_rows(running.client))
    print_table(["Library call", "Median ms", "Ratio"], library_rows())
