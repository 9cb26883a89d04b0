"""The job routes, on real Redis and real workers."""

import io
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime, timedelta

import pandas as pd
import pytest

import fdcell
from tests.harness import wait_until
from tests.service.problems import JOB_ROUTES, problem

ENDLESS = {"trials": 10**9}
THRESHOLDS = {"field": "threshold_db", "values": [-3, 0, 3]}


@pytest.fixture
def endless_job(client):
    job_id = client.submit(**ENDLESS)
    yield job_id
    client.delete(f"/v1/jobs/{job_id}")


def test_a_job_from_submission_to_result(client):
    response = client.post("/v1/simulations")
    job = response.json()
    assert response.status_code == 202
    assert client.get(response.headers["location"]).json()["id"] == job["id"]
    assert len(job["id"]) == 32
    assert job["expires_at"] is None

    ended = client.ended(job["id"])
    created, started, finished, expires = (
        datetime.fromisoformat(ended[f"{name}_at"])
        for name in ("created", "started", "finished", "expires")
    )
    assert created <= started <= finished
    assert abs(expires - finished - timedelta(days=30)) < timedelta(milliseconds=1)
    assert (ended["status"], ended["progress"], ended["error"]) == ("succeeded", 1, None)
    result = client.result(job["id"])
    assert result.json()["seed"] == job["seed"] < 2**53
    assert client.result(client.submit(seed=job["seed"])).content == result.content


@pytest.mark.parametrize(
    "options",
    [
        {"half_width": 3e-5},
        {"trials": 600_001},
        {"half_width": 1e-6, "max_trials": 70_000},
        {"half_width": 5e-4, "axes": [THRESHOLDS, {"field": "bs_rx_antennas", "values": [1, 2]}]},
        {
            "engine": "channel",
            "half_width": 4e-3,
            "axes": [THRESHOLDS],
            "si_histogram": True,
            "sinr_percentiles": [50],
        },
    ],
    ids=",".join,
)
def test_two_workers_give_what_one_process_gives(client, options):
    job_id = client.submit(seed=7, **options)
    expected = fdcell.simulate(seed=7, **options).model_dump()
    assert client.result(job_id).json() == expected
    so_far = client.job(job_id)["estimates"]
    assert [point["uplink"] for point in so_far] == [
        point["uplink"] for point in expected["points"]
    ]


def test_result_as_csv(client):
    job_id = client.submit(engine="channel", trials=500, axes=[THRESHOLDS], sinr_percentiles=[2.5])
    points = client.result(job_id).json()["points"]
    table = pd.read_csv(io.BytesIO(client.get(f"/v1/jobs/{job_id}/result?format=csv").content))
    assert list(table["threshold_db"]) == THRESHOLDS["values"]
    assert list(table["end_to_end_ci_low"]) == pytest.approx(
        [p["end_to_end"]["ci_low"] for p in points]
    )
    assert table["uplink_sinr_p2.5_db"][0] == pytest.approx(
        points[0]["sinr_percentiles"][0]["uplink_db"]
    )


def test_progress_is_true_and_memory_stays_flat(service, client, endless_job):
    def past(trials):
        job = client.job(endless_job)
        return job if job["estimates"] and job["estimates"][0]["trials"] > trials else None

    def stored_bytes():
        return sum(map(len, service.redis().hvals(f"fdcell:job:{endless_job}")))

    first = wait_until(lambda: past(0))
    assert "running" in problem(client.get(first["links"]["result"]), 409)["detail"]
    wait_until(lambda: past(6 * first["estimates"][0]["trials"]))
    assert wait_until(lambda: stored_bytes() < 6000)
    assert service.redis().ttl(f"fdcell:job:{endless_job}") == -1
    assert client.job(endless_job)["time_left_s"] > 0
    job = client.post(f"/v1/jobs/{endless_job}/cancel").json()
    assert job["progress"] == pytest.approx(job["estimates"][0]["trials"] / ENDLESS["trials"])


def test_a_small_job_overtakes_a_large_one(client, endless_job):
    wait_until(lambda: client.job(endless_job)["progress"])
    client.result(client.submit())
    assert client.job(endless_job)["progress"] < 0.1


def test_cancel_frees_the_workers(service, client, endless_job):
    wait_until(lambda: client.job(endless_job)["progress"])
    cancelled = client.post(f"/v1/jobs/{endless_job}/cancel").json()
    assert cancelled["status"] == "cancelled"
    pool = service.child("worker").children()
    wait_until(lambda: sum(process.cpu_percent(0.3) for process in pool) < 5)
    assert service.redis().llen("fdcell:chunks") == 0
    assert client.post(f"/v1/jobs/{endless_job}/cancel").json() == cancelled
    assert "cancelled" in problem(client.get(cancelled["links"]["result"]), 409)["detail"]


def test_cancelling_a_finished_job_keeps_its_result(client):
    job_id = client.submit(trials=64)
    result = client.result(job_id).content
    assert client.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "succeeded"
    assert client.result(job_id).content == result


def test_delete_stops_and_forgets(service, client, endless_job):
    wait_until(lambda: client.job(endless_job)["progress"])
    assert client.delete(f"/v1/jobs/{endless_job}").status_code == 204
    client.result(client.submit(trials=64))  # by now a running chunk has tried to report
    for method, path in JOB_ROUTES:
        problem(client.request(method, f"/v1/jobs/{endless_job}{path}"), 404)
    assert not service.redis().keys(f"*{endless_job}*")
    assert endless_job not in client.get("/v1/jobs").text


def test_listing_is_newest_first_and_paged(client):
    job_ids = [client.submit(trials=32) for _ in range(5)]
    first = client.get("/v1/jobs", params={"limit": 2}).json()
    client.submit(trials=32)  # a new job does not shift the pages
    second = client.get("/v1/jobs", params={"limit": 3, "cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == job_ids[::-1]
    assert client.get("/v1/jobs", params={"limit": 1000}).json()["next_cursor"] is None
    assert "cursor" in problem(client.get("/v1/jobs", params={"cursor": "x"}), 422)["detail"]


def test_events_run_until_the_job_ends(client):
    with client.stream("GET", f"/v1/jobs/{client.submit(trials=3_000_000)}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        jobs = [json.loads(line[5:]) for line in stream.iter_lines() if line.startswith("data:")]
    progress = [job["progress"] for job in jobs]
    assert progress == sorted(progress)
    assert any(0 < share < 1 for share in progress)
    assert jobs[-1]["status"] == "succeeded"


def test_a_client_that_has_had_the_last_event_is_told_to_stop(client, endless_job):
    path = f"/v1/jobs/{client.ended(client.submit(trials=64))['id']}/events"
    data, last = client.get(path).text.strip().split("\n")
    assert json.loads(data.removeprefix("data: "))["status"] == "succeeded"
    reconnecting = {"Last-Event-ID": last.removeprefix("id: ")}
    stopped = client.get(path, headers=reconnecting)
    assert (stopped.status_code, stopped.content) == (204, b"")
    with client.stream("GET", f"/v1/jobs/{endless_job}/events", headers=reconnecting) as stream:
        lines = stream.iter_lines()
        assert (next(lines)[:5], next(lines)) == ("data:", "")


def test_two_prefer_lines_are_one(client):
    lines = [("Prefer", "respond-async"), ("Prefer", "wait=60"), ("Prefer", "wait=1")]
    done = client.post("/v1/simulations", json={"trials": 64}, headers=lines)
    assert (done.json()["status"], done.headers["preference-applied"]) == ("succeeded", "wait=60")


def test_estimates_so_far_have_the_rates(client):
    job_id = client.submit(scenario={"bandwidth_mhz": 20}, trials=64, rates=True)
    (point,), (so_far,) = client.result(job_id).json()["points"], client.job(job_id)["estimates"]
    for name in ("uplink_rate_bps_per_hz", "downlink_rate_mbps"):
        assert so_far[name]["estimate"] == point[name]["estimate"] > 0


def test_prefer_wait(client, endless_job):
    done = client.post(
        "/v1/simulations", json={"trials": 64}, headers={"Prefer": "respond-async, wait=999"}
    )
    assert (done.json()["status"], done.headers["preference-applied"]) == ("succeeded", "wait=120")
    timed_out = client.get(f"/v1/jobs/{endless_job}", headers={"Prefer": "wait=1"})
    assert timed_out.json()["finished_at"] is None


def test_waiting_clients_hold_no_thread(service, client, endless_job):
    request = f"GET /v1/jobs/{endless_job} HTTP/1.1\r\nHost: x\r\nPrefer: wait=100\r\n\r\n"
    with ExitStack() as stack:
        address = client.base_url.host, client.base_url.port
        waiters = [stack.enter_context(socket.create_connection(address, 60)) for _ in range(200)]
        for waiter in waiters:
            waiter.sendall(request.encode())
        client.result(client.submit(trials=64))
        assert service.child("api").num_threads() < 30
        client.post(f"/v1/jobs/{endless_job}/cancel")
        for waiter in waiters:
            with waiter.makefile("rb") as answer:
                assert any(b'"status":"cancelled"' in part for part in iter(answer.read1, b""))


def test_an_idempotency_key_gives_one_job_under_concurrent_retries(client):
    def submit(trials):
        return client.post(
            "/v1/simulations", json={"trials": trials}, headers={"Idempotency-Key": "a b"}
        )

    with ThreadPoolExecutor(16) as pool:
        ((job_id, _),) = {(r.json()["id"], r.json()["seed"]) for r in pool.map(submit, [64] * 32)}
    client.result(job_id)
    assert submit(64.0).json()["id"] == job_id
    assert "Idempotency-Key" in problem(submit(65), 422)["detail"]
    client.delete(f"/v1/jobs/{job_id}")
    assert submit(65).status_code == 202
