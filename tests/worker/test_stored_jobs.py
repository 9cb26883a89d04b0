"""Jobs stored by other releases, and chunks that never succeed.

`data/jobs-format-1.json` is a dump of Redis as format 1 left it. It must never be regenerated:
every later release has to open it.
"""

import json
import sys

import pytest

import fdcell
from tests.harness import Process, RedisServer, Service, wait_until
from tests.references import DATA
from tests.service.problems import problem
from tests.worker import faulty_worker


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    directory = tmp_path_factory.mktemp("system")
    worker = [sys.executable, faulty_worker.__file__, "worker", "--workers", 2]
    with (
        RedisServer(directory) as redis,
        Process(worker, directory / "worker.log", redis_url=redis.url) as worker,
        Service(directory, command="api", redis_url=redis.url) as api,
    ):
        wait_until(api.client.is_ready)
        yield api.client, redis.client, worker


@pytest.fixture
def stored():
    return json.loads((DATA / "jobs-format-1.json").read_text())


def restore(redis, stored, **record_changes):
    """Load the dump, with changes to the unfinished job's record."""
    job = stored["hash"][f"fdcell:job:{stored['ids']['running']}"]
    job["record"] = json.dumps(json.loads(job["record"]) | record_changes)
    pipeline = redis.pipeline().flushdb()
    for key, fields in stored["hash"].items():
        pipeline.hset(key, mapping=fields)
    for key, scores in stored["zset"].items():
        pipeline.zadd(key, scores)
    for key, members in stored["set"].items():
        pipeline.sadd(key, *members)
    pipeline.mset(stored["string"]).execute()
    return stored["ids"]


def test_format_1_opens_whole(system, stored):
    client, redis, _ = system
    ids = restore(redis, stored)
    assert {job["id"] for job in client.get("/v1/jobs").json()["jobs"]} == set(ids.values())

    assert (
        client.result(ids["succeeded"]).text
        == stored["hash"][f"fdcell:job:{ids['succeeded']}"]["result"]
    )
    assert client.get(f"/v1/jobs/{ids['succeeded']}/result?format=csv").text.count("\n") == 3
    again = client.post(
        "/v1/simulations", json=stored["requests"]["succeeded"], headers={"Idempotency-Key": "kept"}
    )
    assert again.json()["id"] == ids["succeeded"]

    cancelled = client.job(ids["cancelled"])
    assert cancelled["status"] == "cancelled"
    assert cancelled["estimates"][0]["trials"] > 0

    # Its first chunks were computed on another processor, so the last digits may differ.
    resumed = client.result(ids["running"]).json()["points"]
    for point, fresh in zip(
        resumed, fdcell.simulate(**stored["requests"]["running"]).points, strict=True
    ):
        assert point["trials"] == fresh.trials
        assert point["end_to_end"] == pytest.approx(dict(fresh.end_to_end), abs=1e-7)


def test_a_job_from_an_older_engine_starts_again(system, stored):
    client, redis, _ = system
    fields = stored["hash"][f"fdcell:job:{stored['ids']['running']}"]
    for name in [name for name in fields if name.startswith("tally:")]:
        fields[name] = json.dumps(json.loads(fields[name]) | {"successes": [[0.0] * 32] * 3})
    job_id = restore(redis, stored, engine_version=0)["running"]
    assert (
        client.result(job_id).json()
        == fdcell.simulate(**stored["requests"]["running"]).model_dump()
    )


def test_a_job_from_a_newer_engine_or_format_is_left_alone(system, stored):
    client, redis, worker = system
    resends = worker.log.count("sending overdue")
    job_id = restore(redis, stored, engine_version=99)["running"]
    progress = client.job(job_id)["progress"]
    wait_until(lambda: worker.log.count("sending overdue") >= resends + 2)
    assert (client.job(job_id)["status"], client.job(job_id)["progress"]) == ("running", progress)

    restore(redis, stored, format=99)
    assert "Upgrade fdcell" in problem(client.get(f"/v1/jobs/{job_id}"), 503)["detail"]
    client.result(client.submit(trials=32))
    assert json.loads(redis.hget(f"fdcell:job:{job_id}", "record"))["format"] == 99


def test_a_chunk_that_always_fails_fails_its_job_and_a_slow_one_does_not(system):
    client, _, worker = system
    seeds = faulty_worker.CRASHES, faulty_worker.RAISES, faulty_worker.DAWDLES
    crashes, raises, dawdles = (client.submit(trials=32, seed=seed) for seed in seeds)
    for job_id, reason in ((raises, "ArithmeticError: no good"), (crashes, "process died")):
        job = client.ended(job_id)
        assert job["status"] == "failed"
        assert "failed 5 times" in job["error"]
        assert reason in problem(client.get(job["links"]["result"]), 409)["detail"]
    client.result(dawdles)
    assert not [line for line in worker.log.splitlines() if dawdles in line and "overdue" in line]
