"""`POST /v1/networks`, with a real Redis and workers."""

import io
import json

import pandas as pd
import pytest

from fdcell_service.examples.requests import EXAMPLES
from tests.harness import Service, wait_until
from tests.service.problems import problem
from tests.worker.bodies import network_body

WAIT = {"Prefer": "wait=120"}
DEFAULT_SCHEMES = ["DDDSU", "XXXXU", "FFFFU", "BBBBB"]
GRID, LIST = network_body(), network_body(5)
TOWN = EXAMPLES["networks"]["town"].body
MAPPED = TOWN | {"sites": TOWN["sites"][:4], "map_spacing_m": 80, "half_width": 0.2}
LONG = network_body(half_width=3e-4)


def finished(client, body):
    job = client.post("/v1/networks", json=body, headers=WAIT).json()
    assert job["status"] == "succeeded", job
    return job


@pytest.fixture(scope="module")
def mapped(service):
    """The path of a result on the Earth, with a map."""
    return finished(service.client, MAPPED)["links"]["result"]


def test_a_drawn_seed_is_reported_and_repeats_the_study(client):
    job = finished(client, GRID | {"seed": None})
    assert (job["kind"], job["progress"]) == ("network", 1)
    drawn = client.get(job["links"]["result"])
    assert drawn.json()["seed"] == job["seed"]
    assert [scheme["name"] for scheme in drawn.json()["schemes"]] == DEFAULT_SCHEMES
    assert job["estimates"] == drawn.json()["schemes"]
    same, other = (
        client.result(client.ask("networks", **GRID | {"seed": job["seed"] + step})["id"])
        for step in (0, 1)
    )
    assert same.content == drawn.content
    assert other.json()["schemes"] != drawn.json()["schemes"]


def test_one_worker_and_two_give_the_same_bytes(client, tmp_path):
    body = network_body(30, half_width=0.02, map_spacing_m=100)
    with Service(tmp_path, "--workers", 1) as alone:
        one, two = (each.result(finished(each, body)["id"]) for each in (alone.client, client))
    assert one.content == two.content


def test_a_key_gives_the_first_job_and_its_drawn_seed_again(client):
    def submit(body):
        return client.post("/v1/networks", json=body, headers={"Idempotency-Key": "network"})

    body = LIST | {"seed": None}
    first, again = submit(body), submit(dict(reversed(body.items()))).json()
    job = first.json()
    assert (first.status_code, first.headers["location"]) == (202, job["links"]["self"])
    assert (again["id"], again["seed"]) == (job["id"], job["seed"])
    for change in ({"uplink_load": 1}, {"schemes": ["DU"]}):
        assert problem(submit(body | change), 422)["code"] == "idempotency_key_reused"


def test_a_cancelled_study_keeps_its_estimates(client):
    job_id = client.ask("networks", **LONG)["id"]
    try:
        wait_until(lambda: client.job(job_id)["estimates"])
        assert 0 < client.job(job_id)["progress"] < 1
        listed = client.get("/v1/jobs").json()["jobs"][0]
        assert (listed["id"], listed["kind"], listed["estimates"]) == (job_id, "network", [])
    finally:
        job = client.post(f"/v1/jobs/{job_id}/cancel").json()
    assert job["status"] == "cancelled"
    assert [scheme["name"] for scheme in job["estimates"]] == DEFAULT_SCHEMES
    rate = job["estimates"][0]["uplink_mean_mbps"]
    assert 0 < rate["ci_low"] < rate["estimate"] < rate["ci_high"]
    assert client.job(job_id)["estimates"] == job["estimates"]
    assert "estimates so far" in problem(client.get(job["links"]["result"]), 409)["detail"]


def test_events_follow_a_study_to_its_end(client):
    job = client.ask("networks", **GRID | {"half_width": 0.01})
    lines = client.get(job["links"]["events"]).text.splitlines()
    events = [json.loads(line[5:]) for line in lines if line.startswith("data:")]
    progress = [event["progress"] for event in events]
    assert progress == sorted(progress)
    assert events[-1]["status"] == "succeeded"
    assert events[-1]["estimates"] == client.result(job["id"]).json()["schemes"]


@pytest.mark.parametrize(
    ("query", "dialect"), [("", {}), ("&decimal=comma", {"sep": ";", "decimal": ","})]
)
def test_each_table_comes_as_csv(client, mapped, query, dialect):
    def table(name):
        response = client.get(f"{mapped}?format=csv&table={name}{query}")
        assert response.headers["content-type"].startswith("text/csv")
        assert response.headers["content-disposition"].endswith(f'-{name}.csv"')
        assert response.headers["x-fdcell-notes"] == ", ".join(n["code"] for n in result["notes"])
        return pd.read_csv(io.BytesIO(response.content), **dialect)

    result = client.get(mapped).json()
    assert list(table("schemes")["verdict"]) == [each["verdict"] for each in result["schemes"]]
    assert list(table("sites")["user_share"]) == [site["user_share"] for site in result["sites"]]
    assert list(table("map")["latitude"]) == [p["latitude"] for p in result["map"]["pixels"]]


def test_sites_and_the_map_come_as_geojson(client, mapped):
    sites = client.get(mapped, headers={"Accept": "application/geo+json"})
    assert sites.headers["content-type"] == "application/geo+json"
    assert [feature["geometry"]["coordinates"] for feature in sites.json()["features"]] == [
        [site["longitude"], site["latitude"]] for site in MAPPED["sites"]
    ]
    pixels = client.get(f"{mapped}?format=geojson&table=map").json()["features"]
    assert len(pixels) == len(client.get(mapped).json()["map"]["pixels"]) > len(MAPPED["sites"])


def test_a_table_that_cannot_be_given_is_refused_with_the_mend(client):
    study = finished(client, GRID)["links"]["result"]
    simulation = client.ended(client.submit(trials=32))["links"]["result"]
    for path, words in {
        f"{study}?format=csv&table=map": "map_spacing_m",
        f"{study}?format=geojson&table=schemes": "sites",
        f"{study}?table=sites": "Leave table out",
        f"{study}?format=csv&table=site": "Did you mean 'sites'?",
        f"{simulation}?format=csv&table=sites": "leave out table",
    }.items():
        assert words in problem(client.get(path), 422)["detail"]


def mixed(**fields):
    return LIST | {"schemes": ["DDDSU", {"pattern": "XXXXU", "site_ids": ["s1"]} | fields]}


def in_area(*corners):
    return LIST | {"users": {"area": corners}}


CROWD = [{"x_m": n % 100 / 10, "y_m": n // 100 / 10} for n in range(10_000)]
BAD_BODIES = {
    "unknown slot": (GRID | {"schemes": ["DDDSU", "DDQU"]}, "/schemes/1", "Use D ("),
    "two lengths": (mixed(otherwise="DU"), "/schemes/1/otherwise", "two patterns of one length"),
    "unknown id": (mixed(site_ids=["s1", "S2"]), "/schemes/1/site_ids/1", 'Did you mean "s2"'),
    "no ground": (in_area([9e3, 9e3], [9e3, 1e4], [1e4, 9e3]), "/users/area", "range_m"),
    "crossed area": (in_area([0, 0], [300, 300], [300, 0], [0, 300]), "/users/area", "order"),
    "shares": (
        GRID | {"subband": {"uplink_share": 0.7, "guard_share": 0.4}},
        "/subband/uplink_share",
        "Lower them",
    ),
    "crowded sites": (LIST | {"sites": CROWD}, "/sites", "range_m"),
    "tiny pixels": (LIST | {"map_spacing_m": 0.01}, "/map_spacing_m", "auto"),
    "too many sites": (LIST | {"sites": [{}] * 30_001}, "/sites", "at most 30,000 sites"),
    "no layout": ({"scenario": GRID["scenario"]}, "/sites", "spacing_m"),
    "no bandwidth": ({"spacing_m": 100}, "/scenario/bandwidth_mhz", "Add it"),
}


@pytest.mark.parametrize("case", BAD_BODIES)
def test_bad_input_names_the_field_and_the_mend_and_starts_no_job(client, case):
    def newest():
        return [job["id"] for job in client.get("/v1/jobs?limit=1").json()["jobs"]]

    body, pointer, mend = BAD_BODIES[case]
    before = newest()
    (error,) = problem(client.post("/v1/networks", json=body), 422)["errors"]
    assert error["pointer"] == pointer, error
    assert mend in error["detail"]
    assert newest() == before


def test_too_much_work_is_refused_before_anything_is_stored(tmp_path):
    with Service(tmp_path, command="api", max_job_cost_s=5) as without_redis:
        for body, pointer, mend in [
            (network_body(3000, half_width=1e-4), "/scenario", "fewer antennas, sites or schemes"),
            (LIST | {"map_spacing_m": 3}, "/map_spacing_m", "Raise map_spacing_m"),
        ]:
            (error,) = problem(without_redis.client.post("/v1/networks", json=body), 422)["errors"]
            assert (error["pointer"], error["code"]) == (pointer, "too_costly_for_a_job")
            assert "the limit is 5 s" in error["detail"]
            assert mend in error["detail"]
        problem(without_redis.client.post("/v1/networks", json=LIST), 503)


def test_a_body_may_be_as_long_as_a_site_lists(client):
    content = json.dumps(GRID) + " " * (2 << 20)
    headers = {"Content-Type": "application/json"}
    assert client.post("/v1/networks", content=content, headers=headers).status_code == 202
    problem(client.post("/v1/networks", content=content), 415)


@pytest.mark.parametrize("name", EXAMPLES["networks"])
def test_no_example_sets_a_field_that_a_study_ignores(client, name):
    body = EXAMPLES["networks"][name].body | {"half_width": 0.2, "map_spacing_m": None}
    notes = client.result(finished(client, body)["id"]).json()["notes"]
    assert not [note for note in notes if "no effect" in note["message"]]
