"""The routes that answer at once, on a live service."""

import io
import json
import re

import pandas as pd
import pytest

import fdcell
from tests.model.strategies import STREET
from tests.references import ANALYTIC
from tests.service.problems import problem

JSON = {"Content-Type": "application/json"}
SWEEP = {
    "scenario": {"bs_rx_antennas": 2},
    "axes": [
        {"field": "bs_cancel_nearest", "values": [0, 1]},
        {"field": "bs_cancel_target", "values": ["bs", "uplink"]},
        {"field": "noise_dbm", "values": [None, -50]},
    ],
    "metrics": ["uplink_success", "uplink_lower"],
}


@pytest.mark.parametrize(
    "route", ["bounds", "success-probability", "throughput", "self-interference", "receivers"]
)
def test_routes_answer_as_the_library_does(client, route):
    ask = getattr(fdcell, route.replace("-", "_"))
    scenario = ANALYTIC[-1]["scenario"]
    assert client.ask(route, scenario=scenario) == ask(fdcell.Scenario(**scenario)).model_dump()
    assert client.post(f"/v1/{route}").json() == client.ask(route) == ask().model_dump()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_ordinary_input(client, encoding):
    text = '{\r\n"scenario": {"bs_rx_antennas": 4.0, "uplink_power_dbm": -2}}\r\n'
    headers = {"Content-Type": "Application/JSON; charset=utf-8"}
    answer = client.post("/v1/bounds", content=text.encode(encoding), headers=headers).json()
    assert answer["scenario"] == fdcell.Scenario(bs_rx_antennas=4, uplink_power_dbm=-2).model_dump()


@pytest.mark.parametrize(
    ("fields", "name", "words"),
    [
        ('"density_per_km2": NaN', "density_per_km2", "finite"),
        ('"threshold_db": 1e999', "threshold_db", "finite"),
        ('"noise_dbm": -Infinity', "noise_dbm", "finite"),
        ('"threshold_db": true', "threshold_db", "number"),
        ('"threshold_db": "3"', "threshold_db", "without quotes"),
        ('"threshold_db": null', "threshold_db", "number"),
        ('"bs_rx_antennas": true', "bs_rx_antennas", "whole number"),
        ('"bs_rx_antennas": 2.5', "bs_rx_antennas", "whole number"),
        ('"bs_rx_antennas": 1e999', "bs_rx_antennas", "whole number"),
        ('"bs_cancel_si": 1', "bs_cancel_si", "true or false"),
        ('"pathloss_exponent": 2', "pathloss_exponent", "above 2"),
        ('"bs_rx_antenas": 2', "bs_rx_antenas", "Did you mean 'bs_rx_antennas'"),
        ('"alpha": 3', "alpha", "Did you mean 'pathloss_exponent'"),
        ('"node_placement": "Opposite"', "node_placement", "Did you mean 'opposite'"),
        ('"si_attenuation_db": -60', "si_attenuation_db", "give 60 for Ω = −60 dB"),
        (
            '"bs_cancel_nearest": 2, "bs_cancel_si": true',
            "bs_cancel_nearest",
            "at least 4 antennas",
        ),
        ('"downlink_cancel_inter_node": true', "downlink_cancel_inter_node", "at least 2 antennas"),
        (r'"a/b~\ud800": 1', "a~1b~0?", "Unknown field"),
        (r'"bs_cancel_target": "\ud800"', "bs_cancel_target", "string"),
    ],
)
@pytest.mark.parametrize("route", ["success-probability", "simulations"])
def test_a_bad_field_is_named_with_its_mend(client, route, fields, name, words):
    response = client.post(f"/v1/{route}", content=f'{{"scenario": {{{fields}}}}}', headers=JSON)
    (error,) = problem(response, 422)["errors"]
    assert error["pointer"] == f"/scenario/{name}"
    assert words in error["detail"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b'{"scenario": {', "line 1, column 15"),
        (b"{'scenario': {}}", "double quotes"),
        (b"[" * 100_000, "nested"),
        (b'{"scenario":' * 500 + b"1" + b"}" * 500, "nested"),
        (b'{"scenario": {"threshold_db": ' + b"9" * 5000 + b"}}", "digits"),
        (b'{"scenario": {"threshold_db": 1, "threshold_db": 2}}', "twice"),
        (b'{"\xe9": 1}', "UTF-8"),
        (b"", "empty"),
        (b"null", "JSON object"),
        (b'{"scenario": null}', "JSON object"),
        (b"[]", "JSON object"),
        (b'"text"', "JSON object"),
        (b'{"density_per_km2": 5}', 'belongs inside "scenario"'),
    ],
    ids=lambda value: str(value[:20]),
)
def test_a_bad_body_says_what_to_send(client, body, words):
    assert words in problem(client.post("/v1/bounds", content=body, headers=JSON), 422)["detail"]


@pytest.mark.parametrize(
    ("route", "body", "pointer", "words"),
    [
        ("solve", {"metric": "uplink_success", "target": 1}, "/vary", "missing"),
        (
            "solve",
            {"vary": "bs_cancel_si", "metric": "uplink_success", "target": 1},
            "/vary",
            "numeric",
        ),
        ("sweeps", SWEEP | {"metrics": ["uplink_sucess"]}, "/metrics/0", "mean 'uplink_success'"),
        ("sweeps", SWEEP | {"axes": SWEEP["axes"] * 2}, "/axes", "at most 3"),
        ("sweeps", SWEEP | {"scenario": {}}, "/axes", "At bs_cancel_nearest = 1"),
        ("self-interference", {"powers": [-60]}, "/powers/0", "at least 0"),
        ("simulations", {"trials": 9, "half_width": 0.1}, "/half_width", "not both"),
        ("simulations", {"combiner": "mmse"}, "/combiner", '"engine": "channel"'),
        ("simulations", {"seed": 2**53}, "/seed", "at most 9007199254740991"),
        ("simulations", {"engine": "channel", "trials": 10**10}, "/trials", "Lower trials"),
    ],
)
def test_bad_options_are_named(client, route, body, pointer, words):
    (error,) = problem(client.post(f"/v1/{route}", json=body), 422)["errors"]
    assert error["pointer"] == pointer
    assert words in error["detail"]


def test_wrong_content_type_method_route_and_size(client):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    wrong_type = problem(client.post("/v1/bounds", content="{}", headers=form), 415)
    assert "Content-Type: application/json" in wrong_type["detail"]
    assert "POST" in problem(client.get("/v1/bounds"), 405)["detail"]
    assert client.put("/v1/jobs/x").headers["allow"] == "GET, HEAD, DELETE"
    assert "/docs" in problem(client.get("/v2"), 404)["detail"]
    large = b" " * (2**20 + 1)
    for content in (large, iter([large])):  # with a length, and chunked
        assert (
            "1,048,576"
            in problem(client.post("/v1/bounds", content=content, headers=JSON), 413)["detail"]
        )


def test_antennas_that_an_axis_sets_need_not_be_in_the_scenario(client):
    body = {"scenario": {"bs_cancel_si": True, "si_attenuation_db": 50}}
    axes = [{"field": "bs_rx_antennas", "values": [2]}]
    (row,) = client.ask("sweeps", **body, axes=axes, metrics=["uplink_success"])["rows"]
    assert row["uplink_success"] == pytest.approx(0.4331692135)
    fewest = client.ask("solve", **body, vary="bs_rx_antennas", metric="uplink_success", target=0.5)
    assert fewest["crossings"][0]["value"] == 3


@pytest.mark.parametrize(
    "asking",
    [{"params": {"format": "csv"}}, {"headers": {"Accept": "application/json;q=0.5, text/csv"}}],
)
def test_csv_reads_back_as_the_json_rows(client, asking):
    response = client.post("/v1/sweeps", json=SWEEP, **asking)
    assert response.headers["content-type"].startswith("text/csv")
    assert "no_bounds_with_nulling" in response.headers["x-fdcell-notes"]
    table = pd.read_csv(io.BytesIO(response.content))
    expected = pd.DataFrame(client.ask("sweeps", **SWEEP)["rows"])
    pd.testing.assert_frame_equal(table, expected, rtol=1e-14)


def test_real_use_passes_the_cost_limit_and_more_is_refused(client):
    def grid(antennas, *fields):
        axes = [{"field": field, "start": 1, "stop": 50, "count": 100} for field in fields]
        scenario = {"bs_rx_antennas": antennas, "bs_tx_antennas": antennas}
        return {"scenario": scenario, "axes": axes, "metrics": ["end_to_end_throughput_gain"]}

    assert len(client.ask("sweeps", **grid(8, "threshold_db", "density_per_km2"))["rows"]) == 10_000
    refused = client.post("/v1/sweeps", json=grid(256, "uplink_power_dbm", "bs_power_dbm"))
    assert "Cut the points in axes" in problem(refused, 422)["detail"]


def test_metrics_logs_and_request_ids(service, client):
    job_id = client.post(
        "/v1/simulations", json={"trials": 64}, headers={"X-Request-ID": "mine-1"}
    ).json()["id"]
    client.result(job_id)
    forged = client.get('/v1/jobs/x%0A{"level": "FORGED"}', headers={"X-Request-ID": '"} FORGED'})
    assert re.fullmatch("[0-9a-f]{16}", forged.headers["x-request-id"])
    text = client.get("/metrics").text
    assert re.search(
        r'duration_seconds_count\{method="GET",route="/v1/jobs/\{id\}",status="404"\}', text
    )
    for name in ('fdcell_jobs{status="succeeded"}', "fdcell_trials_total", "fdcell_redis_up"):
        assert float(text.split(f"\n{name} ")[1].split()[0]) >= 1
    assert "\nfdcell_queue_depth " in text
    entries = [json.loads(line) for line in service.log.splitlines() if line.startswith("{")]
    assert any(e.get("request_id") == "mine-1" and e["job_id"] == job_id for e in entries)
    assert "FORGED" not in service.log


def test_cors_is_off(client):
    response = client.post("/v1/bounds", headers={"Origin": "https://planner.example"})
    assert "access-control-allow-origin" not in response.headers


def test_the_verdict_and_path_loss_equal_the_librarys(client):
    street = fdcell.Scenario(**STREET)
    assert client.ask("verdict", scenario=STREET) == fdcell.verdict(street).model_dump()
    body = {"scenario": STREET, "distances_m": [10, 250.5]}
    table = pd.read_csv(io.BytesIO(client.post("/v1/path-loss?format=csv", json=body).content))
    rows = fdcell.path_loss(street, distances_m=[10, 250.5]).model_dump()["rows"]
    pd.testing.assert_frame_equal(table, pd.DataFrame(rows), rtol=1e-14)
    refused = problem(client.post("/v1/path-loss", json={"distances_m": [10, -1]}), 422)
    assert refused["errors"][0]["pointer"] == "/distances_m/1"
