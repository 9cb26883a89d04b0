"""`POST /v1/upgrades`, with a real Redis and workers."""

import io
import json

import pandas as pd
import pytest

import fdcell
from fdcell_service.examples.requests import EXAMPLES
from tests.harness import Service, wait_until
from tests.service.problems import problem
from tests.worker.bodies import network_body, upgrades_body

TOWN = EXAMPLES["upgrades"]["town"].body
SITES = [site | {"name": f"Mast {n}"} for n, site in enumerate(TOWN["sites"][:5])]
SMALL = TOWN | {"sites": SITES, "budget": 2, "map_spacing_m": 80, "half_width": 0.2}


@pytest.fixture(scope="module")
def events(service):
    job = service.client.ask("upgrades", **SMALL)
    lines = service.client.get(job["links"]["events"]).text.splitlines()
    return [json.loads(line[5:]) for line in lines if line.startswith("data:")]


@pytest.fixture
def path(events):
    return events[-1]["links"]["result"]


def test_a_job_ends_with_the_librarys_answer(client, events, path):
    job = events[-1]
    assert (job["kind"], job["status"], job["progress"]) == ("upgrades", "succeeded", 1)
    assert (job["seed"], job["estimates"]) == (SMALL["seed"], [])
    assert client.get(path).text == fdcell.upgrades(**SMALL).model_dump_json()


def test_each_table_comes_as_csv(client, path):
    def table(query):
        response = client.get(f"{path}?format=csv&decimal=comma{query}")
        assert response.headers["content-type"].startswith("text/csv")
        return pd.read_csv(io.BytesIO(response.content), sep=";", decimal=",")

    result = client.get(path).json()
    study = result["network"]
    assert len(table("")) == len(result["site_ids"]) == 2
    assert table("&table=steps").equals(table(""))
    assert list(table("&table=schemes")["verdict"]) == [s["verdict"] for s in study["schemes"]]
    assert list(table("&table=sites")["name"]) == [site["name"] for site in SITES]
    assert len(table("&table=map")) == len(study["map"]["pixels"])


def test_the_chosen_sites_come_as_geojson(client, path):
    places = {site["id"]: [site["longitude"], site["latitude"]] for site in SITES}
    features = client.get(path, headers={"Accept": "application/geo+json"}).json()["features"]
    assert [feature["geometry"]["coordinates"] for feature in features] == [
        places[site_id] for site_id in client.get(path).json()["site_ids"]
    ]


def test_a_table_of_another_kind_is_refused(client, path):
    study = client.ended(client.ask("networks", **network_body())["id"])["links"]["result"]
    for refused, words in {
        f"{path}?format=csv&table=points": "one of steps",
        f"{path}?table=steps": "Leave table out",
        f"{study}?format=csv&table=steps": "For network jobs, table must be",
    }.items():
        assert words in problem(client.get(refused), 422)["detail"]


def test_a_search_shows_progress_and_can_be_cancelled(client):
    job_id = client.ask("upgrades", **upgrades_body(60, budget=20, half_width=1e-3))["id"]
    try:
        assert wait_until(lambda: client.job(job_id)["progress"]) < 1
    finally:
        job = client.post(f"/v1/jobs/{job_id}/cancel").json()
    assert job["status"] == "cancelled"
    assert "Submit it again" in problem(client.get(job["links"]["result"]), 409)["detail"]


LIST = upgrades_body(5)
BAD_BODIES = {
    "unknown slot": (LIST | {"pattern": "BBQBU"}, "/pattern", "Use D ("),
    "two lengths": (LIST | {"pattern": "BB"}, "/otherwise", "two patterns of one length"),
    "budget": (LIST | {"budget": -1}, "/budget", "at least 0"),
    "weight": (LIST | {"uplink_weight": 2}, "/uplink_weight", "at most 1"),
    "unknown id": (LIST | {"candidate_ids": ["s1", "S2"]}, "/candidate_ids/1", 'mean "s2"'),
    "schemes": (LIST | {"schemes": ["DU"]}, "/schemes", "takes no schemes"),
    "no ground": (LIST | {"users": {"range_m": 5}}, "/users/min_distance_m", "raise range_m"),
}


@pytest.mark.parametrize("case", BAD_BODIES)
def test_bad_input_names_the_field_and_the_mend(client, case):
    body, pointer, mend = BAD_BODIES[case]
    (error,) = problem(client.post("/v1/upgrades", json=body), 422)["errors"]
    assert error["pointer"] == pointer, error
    assert mend in error["detail"]


def test_too_much_work_is_refused_before_anything_is_stored(tmp_path):
    with Service(tmp_path, command="api", max_job_cost_s=5) as without_redis:
        response = without_redis.client.post("/v1/upgrades", json=upgrades_body(1000, budget=20))
    assert problem(response, 422)["code"] == "too_costly_for_a_job"
