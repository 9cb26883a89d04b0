"""Sweeps and site lists as jobs give the direct routes' answers, byte for byte."""

import pytest

from fdcell.links.metrics.definitions import METRICS
from fdcell.links.questions.sweep import SweepRequest
from fdcell.site_lists.request import SitesRequest
from tests.model.strategies import STREET
from tests.service.problems import problem
from tests.worker.bodies import sites_body, sweep_body

ODD_SITES = [
    {"id": "=Łódź;1", "latitude": 51.7, "longitude": 359.5, "bs_power_dbm": 30},
    {"id": None, "latitude": 51.7, "longitude": 359.5},
    {"id": "00415", "latitude": -0.0, "longitude": 0, "si_attenuation_db": 90},
]
ODD_SWEEP = {
    "scenario": {"bs_cancel_nearest": 1},
    "axes": [
        {"field": "noise_dbm", "values": [None, -90]},
        {"field": ["bs_rx_antennas", "bs_tx_antennas"], "values": [1, 2, 4]},
        {"field": "bs_cancel_si", "values": [False, True]},
    ],
    "metrics": list(METRICS),
    "skip_invalid": True,
}
IN_TWO_PIECES = {
    "axes": [
        {"field": "threshold_db", "start": -10, "stop": 10, "count": 7},
        {"field": "density_per_km2", "start": 1, "stop": 100, "count": 5000},
    ],
    "metrics": ["uplink_lower", "uplink_upper", "downlink_lower", "downlink_upper"],
}
CASES = {
    "many sites": ("sites", sites_body(300)),
    "odd sites": ("sites", {"scenario": STREET, "sites": ODD_SITES}),
    "lone site": ("sites", {"sites": [{"x_m": 0, "y_m": 0}]}),
    "long sweep": ("sweeps", sweep_body(steps=4)),
    "odd sweep": ("sweeps", ODD_SWEEP),
    "large sweep": ("sweeps", IN_TWO_PIECES),
}


def test_the_cases_have_several_chunks():
    assert SitesRequest(**CASES["many sites"][1]).chunk_count > 1
    assert len(SweepRequest(**CASES["long sweep"][1]).points().chunks) > 1


@pytest.mark.parametrize("case", CASES)
def test_a_job_gives_the_direct_answer(service, client, case):
    route, body = CASES[case]
    job = client.ended(client.ask(f"{route}/jobs", **body)["id"])
    kind = "sweep" if route == "sweeps" else "sites"
    assert (job["kind"], job["status"], job["progress"]) == (kind, "succeeded", 1)
    assert (job["seed"], job["estimates"]) == (0, [])
    queries = [
        "",
        "format=csv",
        "format=csv&decimal=comma",
        *["format=geojson"] * (kind == "sites"),
    ]
    for query in queries if "odd" in case else queries[:1]:
        direct = client.post(f"/v1/{route}?{query}", json=body)
        stored = client.get(f"{job['links']['result']}?{query}")
        assert (stored.status_code, stored.content) == (200, direct.content)
        for header in {"content-type", "x-fdcell-notes"} & {*direct.headers}:
            assert stored.headers[header] == direct.headers[header]
    pieces = ["result", "result:1"] if case == "large sweep" else ["result"]
    assert sorted(service.redis().hkeys(f"fdcell:job:{job['id']}")) == [
        *(f"crc:{piece}" for piece in pieces),
        "record",
        *pieces,
    ]


def test_only_sites_come_as_geojson(client):
    wants_map = {"Accept": "application/geo+json"}
    sweep, sites = (
        client.ended(client.ask(f"{route}/jobs", **body)["id"])["links"]["result"]
        for route, body in (CASES["odd sweep"], CASES["lone site"])
    )
    assert client.get(sites, headers=wants_map).json()["type"] == "FeatureCollection"
    assert "rows" in client.get(sweep, headers=wants_map).json()
    assert "json or csv" in problem(client.get(f"{sweep}?format=geojson"), 422)["detail"]


@pytest.mark.parametrize(
    ("route", "body"), [("sweeps", sweep_body(steps=60)), ("sites", sites_body(10_000))]
)
def test_idempotency_listing_and_cancelling(service, client, route, body):
    def submit(body):
        return client.post(f"/v1/{route}/jobs", json=body, headers={"Idempotency-Key": route})

    first = submit(body)
    job = first.json()
    assert (first.status_code, first.headers["location"]) == (202, job["links"]["self"])
    assert submit(dict(reversed(body.items()))).json()["id"] == job["id"]
    assert "Idempotency-Key" in problem(submit(body | {"scenario": {}}), 422)["detail"]
    assert client.get("/v1/jobs").json()["jobs"][0]["kind"] == job["kind"]
    client.result(client.submit(trials=64))  # which overtakes it
    assert client.post(job["links"]["cancel"]).json()["status"] == "cancelled"
    assert "estimates" not in problem(client.get(job["links"]["result"]), 409)["detail"]
    assert sorted(service.redis().hkeys(f"fdcell:job:{job['id']}")) == ["record"]


def test_a_bad_body_is_refused_as_by_the_direct_route(client):
    for route, body in (("sites", {"sites": [{"lat": 1}]}), ("sweeps", {"axes": []})):
        direct, job = (client.post(f"/v1/{route}{tail}", json=body) for tail in ("", "/jobs"))
        assert problem(job, 422) == direct.json()


def test_a_costly_request_points_to_its_job_route_only_if_that_takes_it(client):
    def refusal(route, count):
        axes = [
            {"field": field, "start": 1, "stop": 50, "count": count}
            for field in ("uplink_power_dbm", "bs_power_dbm")
        ]
        scenario = {"bs_rx_antennas": 256, "bs_tx_antennas": 256, "bs_cancel_nearest": 1}
        body = {"scenario": scenario, "axes": axes, "metrics": ["end_to_end_throughput_gain"]}
        return problem(client.post(f"/v1/{route}", json=body), 422)["detail"]

    assert "send the same body to POST /v1/sweeps/jobs." in refusal("sweeps", 100)
    assert "has a limit of 7,200 s, so it needs less work too" in refusal("sweeps", 316)
    assert "the limit is 7,200 s. Cut the points" in refusal("sweeps/jobs", 316)
    crowd = sites_body(20_000, spacing_m=1, bs_tx_antennas=256, shadowing_db=0)
    assert (
        "7,200 s. Send fewer" in problem(client.post("/v1/sites/jobs", json=crowd), 422)["detail"]
    )
