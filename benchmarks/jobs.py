"""Large sweeps and site lists as jobs, on one worker process and on two; and their chunks."""

from functools import partial
from statistics import median

from benchmarks.measuring import print_table, service, timed_s
from benchmarks.sites import drawn_sites, largest_process_mb
from fdcell.links.questions.sweep import SweepRequest
from fdcell.site_lists.request import SitesRequest
from tests.model.strategies import STREET

SIZE = 100_000
LARGE_ARRAYS = {"bs_rx_antennas": 256, "bs_tx_antennas": 256}
SHARP = STREET | LARGE_ARRAYS | {"shadowing_db": 0}
BOTH_HOPS = ["uplink_success", "downlink_success"]


def axis(field, count):
    return {"field": field, "start": 1, "stop": 30, "count": count}


def bodies(size):
    axes = [axis("uplink_power_dbm", size // 1000), axis("si_attenuation_db", 1000)]
    metrics = ["uplink_rate_mbps", "downlink_rate_mbps", "rate_gain", *BOTH_HOPS]
    yield "sites", "sites", {"scenario": STREET, "sites": drawn_sites(size, 50)}
    yield "points", "sweeps", {"scenario": STREET, "axes": axes, "metrics": metrics}


def measure(running, route, body):
    """A job's times and sizes."""
    client, redis, seen = running.client, running.redis(), {}
    before = redis.info("memory")["used_memory"]

    def submit():
        seen["job"] = client.ask(f"{route}/jobs", **body)

    def wait():
        while not seen["job"]["finished_at"]:
            seen["job"] = client.ended(seen["job"]["id"])

    def read():
        seen["bytes"] = len(client.result(seen["job"]["id"]).content)

    times_s, peaks_mb = zip(
        *(largest_process_mb(running, step) for step in (submit, wait, read)), strict=True
    )
    memory = redis.info("memory")
    redis_mb = [(memory[name] - before) / 1e6 for name in ("used_memory_peak", "used_memory")]
    megabytes = seen["bytes"] / 1e6, *redis_mb, max(peaks_mb)
    return [*(f"{s:.1f}" for s in times_s), *(f"{mb:.0f}" for mb in megabytes)]


def job_rows(size):
    for noun, route, body in bodies(size):
        with service(workers=2) as running:
            yield f"{size:,} {noun}", *measure(running, route, body)


def job_s(running, route, body):
    return timed_s(lambda: running.client.ended(running.client.ask(f"{route}/jobs", **body)["id"]))


def speed_up_rows(size):
    """Medians of three, taken in turns, so that a drift in the machine's speed affects both."""
    smaller, _ = bodies(size // 5)
    _, whole = bodies(size)
    with service(workers=1) as one, service(workers=2) as two:
        for count, (noun, *job) in ((size // 5, smaller), (size, whole)):
            pairs = [[job_s(each, *job) for each in (one, two)] for _ in range(3)]
            one_s, two_s = (median(column) for column in zip(*pairs, strict=True))
            yield f"{count:,} {noun}", f"{one_s:.1f}", f"{two_s:.1f}", f"{one_s / two_s:.2f}×"


def chunk_rows():
    sweeps = {
        "100 thresholds × 100 powers, 8×8": (
            {"bs_rx_antennas": 8, "bs_tx_antennas": 8},
            [axis("threshold_db", 100), axis("uplink_power_dbm", 100)],
        ),
        "5,000 densities, street": (STREET, [axis("density_per_km2", 5000)]),
        "500 thresholds, 256×256": (LARGE_ARRAYS, [axis("threshold_db", 500)]),
        "500 attenuations, 256×256": (LARGE_ARRAYS, [axis("si_attenuation_db", 500)]),
        "1,000 densities, 256×256 without shadowing": (SHARP, [axis("density_per_km2", 1000)]),
    }
    for name, (scenario, axes) in sweeps.items():
        points = SweepRequest(scenario=scenario, axes=axes, metrics=BOTH_HOPS).points()
        points.compute(points.chunks[0])  # builds the meshes
        each_s = [timed_s(points.compute, chunk) for chunk in points.chunks]
        unsplit_s = timed_s(points.compute, range(points.chunks[-1].stop))
        yield name, len(each_s), f"{max(each_s):.2f}", f"{sum(each_s):.2f}", f"{unsplit_s:.2f}"
    lists = {
        "256 sites, 256×256 without shadowing": (
            SHARP,
            drawn_sites(256, 50),
        ),
        "512 sites at 100,000 to the km²": (STREET, drawn_sites(512, 100_000)),
    }
    for name, (scenario, sites) in lists.items():
        request = SitesRequest(scenario=scenario, sites=sites)
        each_s = list(map(partial(timed_s, request.compute), range(request.chunk_count)))
        yield name, len(each_s), f"{max(each_s):.2f}", f"{sum(each_s):.2f}", ""


def run(size=SIZE):
    header = ["Job", "Submit s", "Run s", "Read s", "JSON MB", "Redis peak MB"]
    print_table([*header, "Redis kept MB", "Largest process MB"], job_rows(size))
    print_table(["Job", "One process s", "Two processes s", "Speed-up"], speed_up_rows(size))
    print_table(["Work", "Chunks", "Slowest s", "All s", "Unsplit s"], chunk_rows())
