"""A service with keys, tight limits and a password-protected Redis."""

import json
import os
import subprocess
import sys
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

import pytest

from tests.generated import SPEC
from tests.harness import Client, RedisServer, Service, wait_until
from tests.service import fuzzing_hooks
from tests.service.problems import JOB_ROUTES, problem

KEYS = "first-secret-key", "second-secret-key", "fuzzing-secret-key"
PASSWORD = "redis/secret@word"
ORIGIN = "https://planner.example"


@pytest.fixture(scope="module")
def redis_server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis"), password=PASSWORD) as server:
        yield server


@pytest.fixture(scope="module")
def shared(tmp_path_factory, redis_server):
    settings = {
        "redis_url": redis_server.url,
        "api_keys": ", ".join(KEYS),
        "cors_origins": ORIGIN,
        "max_open_jobs": 3,
        "max_heavy_requests": 1,
        "max_request_cost_s": 5,
        "max_job_cost_s": 2,
        "result_ttl_s": 8,
        "log_level": "debug",
    }
    with Service(tmp_path_factory.mktemp("shared"), "--workers", 1, **settings) as service:
        yield service


@pytest.fixture
def first(shared):
    with Client(shared.url, KEYS[0]) as client:
        yield client


@pytest.fixture
def second(shared):
    with Client(shared.url, KEYS[1]) as client:
        yield client


@pytest.mark.parametrize(
    "header", [None, "Bearer wrong", f"Basic {KEYS[0]}", "Bearer", b"Bearer \xe9"]
)
def test_routes_need_a_key(shared, header):
    headers = {"Authorization": header} if header else {}
    for method, path in [("POST", "/v1/bounds"), ("GET", "/v1/jobs"), ("GET", "/metrics")]:
        response = shared.client.request(method, path, headers=headers, content="not JSON")
        problem(response, 401)
        assert response.headers["www-authenticate"] == "Bearer"
    for path in ("/", "/docs", "/openapi.json", "/healthz", "/readyz"):
        assert shared.client.get(path, headers=headers).status_code == 200


def test_a_key_sees_only_its_own_jobs(first, second):
    mine, theirs = (
        client.post(
            "/v1/simulations", json={"trials": trials}, headers={"Idempotency-Key": "same"}
        ).json()["id"]
        for client, trials in ((first, 32), (second, 64))
    )
    for method, path in JOB_ROUTES:
        problem(second.request(method, f"/v1/jobs/{mine}{path}"), 404)
    assert [job["id"] for job in second.get("/v1/jobs").json()["jobs"]] == [theirs]
    assert first.result(mine).json()["points"][0]["trials"] == 32


def test_results_expire_and_leave_nothing(first, redis_server):
    first.post(
        "/v1/simulations",
        json={"trials": 32},
        headers={"Idempotency-Key": "k", "Prefer": "wait=60"},
    )
    job_id = first.get("/v1/jobs").json()["jobs"][0]["id"]
    wait_until(lambda: first.get(f"/v1/jobs/{job_id}").status_code == 404)
    patterns = ("job:*", "jobs:*", "status:*", "open:*", "idempotency:*")
    assert wait_until(lambda: not any(redis_server.client.keys(f"fdcell:{p}") for p in patterns))


def test_open_jobs_are_limited_for_each_key_and_wait_for_a_worker(shared, first, second):
    worker = shared.child("worker")
    worker.suspend()
    try:
        job_ids = [first.submit(trials=32) for _ in range(3)]
        refused = first.post("/v1/simulations")
        assert "3 unfinished jobs" in problem(refused, 429)["detail"]
        assert refused.headers["retry-after"]
        second.submit(trials=32)
        assert wait_until(lambda: first.job(job_ids[0])["notes"])[0]["code"] == "no_worker"
        assert "No worker" in problem(first.get("/readyz"), 503)["detail"]
    finally:
        worker.resume()
    assert [first.ended(job_id)["status"] for job_id in job_ids] == ["succeeded"] * 3


def test_the_job_limit_refuses_or_cuts_short(first):
    assert (
        "Widen half_width"
        in problem(first.post("/v1/simulations", json={"half_width": 1e-7}), 422)["detail"]
    )
    result = first.result(first.submit(engine="channel", half_width=1e-4)).json()
    assert result["notes"][0]["code"] == "half_width_not_reached"


def test_heavy_requests_are_limited_and_hold_up_no_other(first):
    axes = [{"field": "uplink_distance_m", "start": 10, "stop": 90, "count": 200}]
    heavy = {"axes": axes, "metrics": ["uplink_rate_bps_per_hz"]}
    with ThreadPoolExecutor(2) as pool:
        sweeps = [pool.submit(first.post, "/v1/sweeps", json=heavy) for _ in range(2)]
        (refused,), (running,) = wait(sweeps, return_when=FIRST_COMPLETED)
        problem(refused.result(), 429)
        first.ask("success-probability")
        first.ask("receivers", scenario={"bs_rx_antennas": 8})
        assert not running.done()
        assert running.result().status_code == 200


def test_a_killed_helper_process_is_replaced(shared, first):
    for helper in shared.child("api").children():
        if "--multiprocessing-fork" in helper.cmdline():
            helper.kill()
    assert len(first.ask("receivers", scenario={"bs_rx_antennas": 16})["uplink"]) == 60


def test_cors_admits_only_the_listed_origins(first):
    def allowed(origin):
        headers = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        return first.options("/v1/bounds", headers=headers).headers.get(
            "access-control-allow-origin"
        )

    assert (allowed(ORIGIN), allowed("https://other.example")) == (ORIGIN, None)


def test_schemathesis_finds_no_server_error_and_no_answer_outside_the_spec(shared, tmp_path):
    # Some bodies that fit the schema are rightly refused, such as more nulls than antennas.
    # The hooks put a check of their own in the place of negative_data_rejection.
    checks = "--checks=all", "--exclude-checks=positive_data_acceptance,negative_data_rejection"
    options = ["--seed=1", "--max-examples=15", *checks, "--generation-database=none"]
    options += [
        "--phases=examples,fuzzing,stateful",
        "--suppress-health-check=all",
        "--request-timeout=60",
    ]
    command = [
        sys.executable,
        "-m",
        "schemathesis.cli",
        "run",
        f"{shared.url}/openapi.json",
        *options,
    ]
    run = subprocess.run(
        [*command, "--header", f"Authorization: Bearer {KEYS[2]}"],
        cwd=tmp_path,
        env={**os.environ, "SCHEMATHESIS_HOOKS": fuzzing_hooks.__file__},
        capture_output=True,
        text=True,
        timeout=280,
        check=False,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    operations = sum(map(len, json.loads(SPEC.read_text())["paths"].values()))
    assert f"Tested: {operations}" in run.stdout, run.stdout


@pytest.mark.parametrize(
    ("scenario", "exempt"),
    [
        ([], True),
        ({"noise_dbm": {}, "bs_rx_antennas": [4]}, True),
        ({"bs_rx_antennas": 4}, False),
        ({"bs_rx_antennas": [0]}, False),
        ({"bs_rx_antennas": [4, 4]}, False),
        ({"bs_rx_antennas": []}, False),
        ({"noise_dbm": [], "threshold_db": "3"}, False),
    ],
)
def test_schemathesis_forgives_only_the_forms_of_other_languages(scenario, exempt):
    assert fuzzing_hooks.is_another_languages_form("/v1/bounds", {"scenario": scenario}) == exempt


def test_no_secret_reaches_a_log_or_redis(shared, first, redis_server):
    first.post(f"/v1/bounds?key={KEYS[0]}", headers={"X-Request-ID": KEYS[0]})
    first.submit(trials=32)
    assert "secret" not in " ".join(redis_server.client.keys())
    # A worker that holds a chunk is not polling, and would not log the loss of its broker.
    wait_until(lambda: not redis_server.client.keys("fdcell:open:*"))
    redis_server.kill_all()
    problem(first.get("/readyz"), 503)
    wait_until(lambda: "Connection to broker lost" in shared.log)
    assert "secret" not in shared.log
