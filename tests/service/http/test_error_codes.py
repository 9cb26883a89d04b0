"""Each kind of bad request has a code of its own, which the docs list."""

import json
from typing import get_args

import pytest

from fdcell.inputs.base import InputCode
from fdcell_service.http.problems import ServiceCode
from tests.harness import Service
from tests.service.problems import STATUS_OF_CODE, problem

JSON = {"Content-Type": "application/json"}
SITE = {"x_m": 0, "y_m": 0}
THRESHOLDS = {"field": "threshold_db", "start": 0, "stop": 10, "count": 1000}
DENSITIES = {**THRESHOLDS, "field": "density_per_km2"}


def sweep(*axes):
    return {"axes": axes, "metrics": ["uplink_success"]}


def refusal(client, route, body):
    content = body if isinstance(body, str) else json.dumps(body)
    return problem(client.post(f"/v1/{route}", content=content, headers=JSON), 422)


def test_the_docs_list_exactly_the_codes_that_exist():
    assert set(STATUS_OF_CODE) == {*get_args(InputCode), *get_args(ServiceCode)}


@pytest.mark.parametrize(
    ("route", "body", "code"),
    [
        ("verdict", "{", "invalid_json"),
        ("verdict", "", "invalid_json"),
        ("verdict", {"scenario": {"alpha": 3}}, "unknown_field"),
        ("verdict", {"scenario": {"threshold_db": "3"}}, "wrong_type"),
        ("verdict", {"scenario": {"bs_rx_antennas": 1.5}}, "wrong_type"),
        ("verdict", {"scenario": {"threshold_db": 61}}, "out_of_range"),
        ("verdict", {"scenario": {"si_attenuation_db": -60}}, "out_of_range"),
        ("verdict", {"scenario": {"propagation": "free"}}, "unknown_choice"),
        ("sweeps", {"metrics": ["uplink_success"]}, "missing"),
        ("sweeps", sweep({"field": "threshold_db", "start": 0}), "missing"),
        ("sweeps", sweep({"field": "theta", "values": [1]}), "unknown_choice"),
        ("sweeps", sweep({"field": "threshold_db", "values": [0, 61]}), "out_of_range"),
        ("sweeps", sweep({"field": "threshold_db", "values": [0, "1"]}), "wrong_type"),
        ("sweeps", sweep({"field": "threshold_db", "values": [0] * 10_001}), "wrong_length"),
        ("sweeps", sweep(THRESHOLDS, DENSITIES), "too_many_points"),
        ("sweeps", sweep(THRESHOLDS, THRESHOLDS), "invalid"),
        ("sweeps?format=xml", sweep(THRESHOLDS), "unknown_choice"),
        ("sites", "{", "invalid_json"),
        ("sites", {"sites": [{"x_m": 0}]}, "missing"),
        ("sites", {"sites": [{**SITE, "id": 7}]}, "wrong_type"),
        ("sites", {"sites": [SITE] * 100_001}, "too_many_sites"),
        # A body this long is checked in a helper process.
        ("sites", {"sites": [SITE] * 20_000 + [{**SITE, "bs_power_dbm": 99}]}, "out_of_range"),
        ("sites/import", "a,b\n1,2\n3,4\n", "ambiguous_file"),
        ("sites/import", "", "unreadable_file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "body",
)
def test_a_bad_request_has_the_code_of_its_fault(client, route, body, code):
    answer = refusal(client, route, body)
    assert (answer["code"], answer["errors"][0]["code"]) == (code, code)
    assert "field" not in answer["errors"][0]


def test_each_fault_keeps_its_own_code_and_the_first_names_the_answer(client):
    answer = refusal(client, "verdict", {"scenario": {"threshold_db": 99, "alpha": 3}})
    assert [error["code"] for error in answer["errors"]] == ["out_of_range", "unknown_field"]
    assert answer["code"] == "out_of_range"


@pytest.mark.parametrize(
    ("nulls", "antennas"),
    [("bs_cancel_nearest", "bs_rx_antennas"), ("downlink_cancel_nearest", "downlink_rx_antennas")],
)
def test_too_many_nulls_names_the_antennas_wherever_it_is_found(client, nulls, antennas):
    for route, body, pointer in [
        ("verdict", {"scenario": {nulls: 1}}, f"/scenario/{nulls}"),
        ("sweeps", sweep({"field": nulls, "values": [0, 1]}), "/axes"),
    ]:
        (error,) = refusal(client, route, body)["errors"]
        assert (error["pointer"], error["code"]) == (pointer, "too_many_nulls")
        assert error["field"] == antennas


def test_a_missing_job_differs_from_a_missing_route(client):
    assert problem(client.get("/v1/jobs/none"), 404)["code"] == "no_such_job"
    assert problem(client.get("/v1/none"), 404)["code"] == "no_such_route"


def test_the_code_says_whether_a_job_would_take_costly_work(tmp_path):
    small, large = (sweep(DENSITIES, {**THRESHOLDS, "count": count}) for count in (1, 100))
    large["scenario"] = {"propagation": "urban_micro", "bs_rx_antennas": 64}
    with Service(tmp_path, max_request_cost_s=1e-6, max_job_cost_s=1) as service:
        client = service.client
        assert refusal(client, "sweeps", small)["code"] == "too_costly"
        assert client.post("/v1/sweeps/jobs", json=small).status_code == 202
        for route in ("sweeps", "sweeps/jobs"):
            assert refusal(client, route, large)["code"] == "too_costly_for_a_job"
