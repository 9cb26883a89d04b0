"""Whatever is killed, frozen, lost or repeated, jobs of every kind end as if undisturbed."""

import json
import signal

import pytest

import fdcell
from fdcell_worker.store import QUEUE
from tests.harness import Service, is_running, wait_until
from tests.service.problems import JOB_ROUTES, problem
from tests.worker.bodies import network_body, sites_body, sweep_body, upgrades_body

JOB = {"trials": 1_500_000, "seed": 3}
SITES, SWEEP = sites_body(1000), sweep_body(steps=4)
NETWORK = network_body(30, half_width=0.01, map_spacing_m=100)
UPGRADES = upgrades_body(6)
SMALL_JOB = {"trials": 1000, "seed": 3}


@pytest.fixture(scope="module")
def undisturbed():
    answers = (
        fdcell.sites(fdcell.Scenario(**SITES["scenario"]), SITES["sites"]),
        fdcell.upgrades(**UPGRADES),
        fdcell.network(**NETWORK),
        fdcell.sweep(**SWEEP),
        fdcell.simulate(**JOB),
    )
    return [answer.model_dump() for answer in answers]


@pytest.fixture(scope="module")
def victim(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("victim"), "--workers", 1) as service:
        yield service


@pytest.fixture
def healthy(victim):
    wait_until(victim.client.is_ready)
    return victim


def submit_each_kind(client):
    """The slowest to submit goes first, so that none gets far ahead."""
    bodies = {
        "sites/jobs": SITES,
        "upgrades": UPGRADES,
        "networks": NETWORK,
        "sweeps/jobs": SWEEP,
        "simulations": JOB,
    }
    return [client.ask(route, **body)["id"] for route, body in bodies.items()]


def progress_once_begun(client, job_ids):
    return {i: wait_until(lambda i=i: client.job(i).get("progress")) for i in job_ids}


def half_done(client):
    """A job of each kind that has finished chunks and has more to do: their progress, by id."""
    progress = progress_once_begun(client, submit_each_kind(client))
    assert max(progress.values()) < 0.9
    return progress


def assert_finish(client, progress, expected):
    def has_ended(job_id):
        job = client.job(job_id)
        assert job.get("progress", 1) >= progress[job_id], "finished chunks were lost"
        return job.get("finished_at")

    wait_until(lambda: all([has_ended(job_id) for job_id in progress]))  # noqa: C419
    assert [client.result(job_id).json() for job_id in progress] == expected


def trials_counted(service):
    return int(service.redis().get("fdcell:trials") or 0)


def trials_in(answers):
    """Each user of a network study counts as a trial. Upgrades end with such a study."""
    studies = [answer.get("network", answer) for answer in answers]
    return JOB["trials"] + sum(study.get("users_drawn", 0) for study in studies)


@pytest.mark.parametrize("part", ["pool process", "worker", "valkey-server", "api"])
def test_sigkill_mid_job(healthy, undisturbed, part):
    before = trials_counted(healthy)
    progress = half_done(healthy.client)
    process = (
        healthy.child("worker").children()[0] if part == "pool process" else healthy.child(part)
    )
    family = [process, *process.children(recursive=True)]
    process.kill()
    assert_finish(healthy.client, progress, undisturbed)
    assert trials_counted(healthy) - before == trials_in(undisturbed)
    assert not any(map(is_running, family))


def test_sigkill_everything_then_only_the_supervisor(tmp_path, undisturbed):
    with Service(tmp_path, "--workers", 1) as first:
        progress = half_done(first.client)
        first.kill_all()
    with Service(tmp_path, "--workers", 1) as second:
        assert_finish(second.client, progress, undisturbed)
        progress = half_done(second.client)
        assert second.stop(signal.SIGKILL) == -signal.SIGKILL
        assert second.tree(), "its children should be orphans now"
        with Service(tmp_path, "--workers", 1, "--port", second.client.base_url.port) as third:
            assert second.tree() == []
            assert_finish(third.client, progress, undisturbed)


@pytest.mark.parametrize("copies", [0, 3], ids=["dropped", "repeated"])
def test_a_message_that_is_not_delivered_once(healthy, undisturbed, copies):
    client, redis, worker = healthy.client, healthy.redis(), healthy.child("worker")
    before = trials_counted(healthy)
    worker.suspend()
    try:
        wait_until(lambda: not redis.info("clients")["blocked_clients"])
        job_ids = submit_each_kind(client)
        messages = [wait_until(lambda: redis.rpop(QUEUE)) for _ in job_ids]
        assert all(job_id in message for job_id, message in zip(job_ids, messages, strict=True))
        for message in messages * copies:
            redis.lpush(QUEUE, message)
    finally:
        worker.resume()
    progress = progress_once_begun(client, job_ids)
    for message in messages * copies:  # and again, after their chunks are done
        redis.lpush(QUEUE, message)
    assert_finish(client, progress, undisturbed)
    assert trials_counted(healthy) - before == trials_in(undisturbed)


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
    progress = half_done(client)
    *_, job_id = progress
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
    assert_finish(client, progress, undisturbed)


def test_redis_full(healthy, undisturbed):
    client, redis = healthy.client, healthy.redis()
    old_id = client.submit(**SMALL_JOB)
    old_result = client.result(old_id).content
    progress = half_done(client)
    *_, job_id = progress
    redis.config_set("maxmemory", 1)
    try:
        for response in (client.post("/v1/simulations"), client.get("/readyz")):
            assert_unavailable(response, "Redis is full")
        assert wait_until(lambda: client.job(job_id)["notes"])
        assert client.result(old_id).content == old_result
        assert client.delete(f"/v1/jobs/{old_id}").status_code == 204
    finally:
        redis.config_set("maxmemory", 0)
    assert_finish(client, progress, undisturbed)
    assert client.result(client.submit(**SMALL_JOB)).content == old_result
