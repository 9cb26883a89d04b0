"""Whatever is killed, frozen, lost or repeated, a job ends with the undisturbed result."""

import json
import signal

import pytest

import fdcell
from fdcell_worker.store import QUEUE
from tests.harness import Service, is_running, wait_until
from tests.service.problems import JOB_ROUTES, problem

JOB = {"trials": 1_500_000, "seed": 3}
SMALL_JOB = {"trials": 1000, "seed": 3}


@pytest.fixture(scope="module")
def undisturbed():
    return fdcell.simulate(**JOB).model_dump()


@pytest.fixture(scope="module")
def victim(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("victim"), "--workers", 1) as service:
        yield service


@pytest.fixture
def healthy(victim):
    wait_until(victim.client.is_ready)
    return victim


def half_done(client):
    """A job that has finished chunks and has more to do, and its progress."""
    job_id = client.submit(**JOB)
    progress = wait_until(lambda: client.job(job_id).get("progress"))
    assert progress < 0.9
    return job_id, progress


def assert_finishes(client, job_id, progress, expected):
    def result():
        job = client.job(job_id)
        assert job.get("progress", progress) >= progress, "finished chunks were lost"
        return job.get("finished_at")

    wait_until(result)
    assert client.result(job_id).json() == expected


def trials_counted(service):
    return int(service.redis().get("fdcell:trials") or 0)


@pytest.mark.parametrize("part", ["pool process", "worker", "valkey-server", "api"])
def test_sigkill_mid_job(healthy, undisturbed, part):
    before = trials_counted(healthy)
    job_id, progress = half_done(healthy.client)
    process = (
        healthy.child("worker").children()[0] if part == "pool process" else healthy.child(part)
    )
    family = [process, *process.children(recursive=True)]
    process.kill()
    assert_finishes(healthy.client, job_id, progress, undisturbed)
    assert trials_counted(healthy) - before == JOB["trials"]
    assert not any(map(is_running, family))


def test_sigkill_everything_then_only_the_supervisor(tmp_path, undisturbed):
    with Service(tmp_path, "--workers", 1) as first:
        job_id, progress = half_done(first.client)
        first.kill_all()
    with Service(tmp_path, "--workers", 1) as second:
        assert_finishes(second.client, job_id, progress, undisturbed)
        job_id, progress = half_done(second.client)
        assert second.stop(signal.SIGKILL) == -signal.SIGKILL
        assert second.tree(), "its children should be orphans now"
        with Service(tmp_path, "--workers", 1, "--port", second.client.base_url.port) as third:
            assert second.tree() == []
            assert_finishes(third.client, job_id, progress, undisturbed)


@pytest.mark.parametrize("copies", [0, 3], ids=["dropped", "repeated"])
def test_a_message_that_is_not_delivered_once(healthy, undisturbed, copies):
    client, redis, worker = healthy.client, healthy.redis(), healthy.child("worker")
    before = trials_counted(healthy)
    worker.suspend()
    try:
        wait_until(lambda: not redis.info("clients")["blocked_clients"])
        job_id = client.submit(**JOB)
        message = wait_until(lambda: redis.rpop(QUEUE))
        assert job_id in message
        for _ in range(copies):
            redis.lpush(QUEUE, message)
    finally:
        worker.resume()
    wait_until(lambda: client.job(job_id)["progress"])
    for _ in range(copies):  # and again, after its chunk is done
        redis.lpush(QUEUE, message)
    assert_finishes(client, job_id, 0, undisturbed)
    assert trials_counted(healthy) - before == JOB["trials"]


def test_only_json_messages_are_accepted(healthy):
    message = {
        "body": "Ti4=",  # a pickled None
        "content-type": "application/x-python-serialize",
        "content-encoding": "binary",
        "headers": {"task": "fdcell.compute_chunk", "id": "not-json"},
        "properties": {
            "delivery_tag": "1",
            "body_encoding": "base64",
            "delivery_info": {"exchange": "", "routing_key": QUEUE},
        },
    }
    healthy.redis().lpush(QUEUE, json.dumps(message))
    wait_until(lambda: "Refusing to deserialize" in healthy.log)
    assert healthy.client.result(healthy.client.submit(**SMALL_JOB))


def assert_unavailable(response, words):
    assert words in problem(response, 503)["detail"]
    assert response.headers["retry-after"]


def test_redis_frozen(healthy, undisturbed):
    client, server = healthy.client, healthy.child("valkey-server")
    job_id, progress = half_done(client)
    server.suspend()
    try:
        for method, path in [
            *[("POST", "/v1/simulations"), ("GET", "/v1/jobs"), ("GET", "/readyz")],
            *[(method, f"/v1/jobs/{job_id}{tail}") for method, tail in JOB_ROUTES],
        ]:
            assert_unavailable(client.request(method, path), "Redis is not answering")
        assert client.ask("bounds")["uplink"]["lower"] == pytest.approx(0.4025224004)
        assert "fdcell_redis_up 0.0" in client.get("/metrics").text
    finally:
        server.resume()
    assert_finishes(client, job_id, progress, undisturbed)


def test_redis_full(healthy, undisturbed):
    client, redis = healthy.client, healthy.redis()
    old_id = client.submit(**SMALL_JOB)
    old_result = client.result(old_id).content
    job_id, progress = half_done(client)
    redis.config_set("maxmemory", 1)
    try:
        for response in (client.post("/v1/simulations"), client.get("/readyz")):
            assert_unavailable(response, "Redis is full")
        assert wait_until(lambda: client.job(job_id)["notes"])
        assert client.result(old_id).content == old_result
        assert client.delete(f"/v1/jobs/{old_id}").status_code == 204
    finally:
        redis.config_set("maxmemory", 0)
    assert_finishes(client, job_id, progress, undisturbed)
    assert client.result(client.submit(**SMALL_JOB)).content == old_result
