"""Wrong bytes in one stored job, with a real API, worker and Redis."""

import json
import random
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from redis import Redis

from fdcell_worker.checksums import DamagedJobError
from fdcell_worker.records import JobRecord
from tests.harness import Client, RedisServer, Service, wait_until
from tests.service.problems import JOB_ROUTES, problem
from tests.worker.bodies import sweep_body

KEYS = ("the-first-key", "the-second-key")
ENDLESS = {"half_width": 1e-5}


def middle(junk):
    return lambda value: value[: len(value) // 2] + junk + value[len(value) // 2 + len(junk) :]


def flip_a_digit(value):
    at = max(value.rfind(digit) for digit in b"123456789")
    return value[:at] + b"0" + value[at + 1 :]


SPOIL = {
    "not UTF-8": middle(b"\xff" * 16),
    "not JSON": lambda value: value[:-9],
    "a list": lambda _: b"[1, 2]",
    "an object": lambda _: b'{"format": 2}',
    "zeros": middle(bytes(64)),
    "a digit": flip_a_digit,
    "gone": lambda _: None,
}


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    directory = tmp_path_factory.mktemp("damage")
    with RedisServer(directory) as server:
        settings = {"redis_url": server.url, "api_keys": ",".join(KEYS), "max_open_jobs": 1}
        with (
            Service(directory, "--workers", 1, **settings) as service,
            Client(service.url, KEYS[0]) as client,
            Client(service.url, KEYS[1]) as other,
            Redis.from_url(server.url, protocol=2) as redis,
        ):
            wait_until(client.is_ready)
            yield SimpleNamespace(client=client, other=other, redis=redis, service=service)
            assert "upkeep failed" not in service.log


def spoil(system, job_id, field, how):
    key = f"fdcell:job:{job_id}"

    def change(pipeline):
        value = how(pipeline.hget(key, field))
        pipeline.multi()
        pipeline.hdel(key, field) if value is None else pipeline.hset(key, field, value)

    system.redis.transaction(change, key)


def as_format_2(system, job_id):
    """Take the checksums from a job that nothing is working on."""
    key = f"fdcell:job:{job_id}"
    record = json.loads(system.redis.hget(key, "record")) | {"format": 2}
    del record["crc"], record["has_checksums"]
    system.redis.hset(key, "record", json.dumps(record, separators=(",", ":")))
    system.redis.hdel(key, *(name for name in system.redis.hkeys(key) if name.startswith(b"crc")))


@contextmanager
def worker_paused(system):
    worker = system.service.child("worker")
    processes = [worker, *worker.children()]
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


def succeeded(system, route="simulations", **body):
    job_id = system.client.ask(route, **body or {"trials": 32})["id"]
    system.client.result(job_id)
    return job_id


def assert_fails_alone(system, job_id, cause):
    client = system.client
    for method, path in JOB_ROUTES:
        problem(system.other.request(method, f"/v1/jobs/{job_id}{path}"), 404)
    job = client.ended(job_id)
    assert (job["status"], job["estimates"]) == ("failed", [])
    assert cause in job["error"]
    assert "damaged" in problem(client.get(job["links"]["result"]), 409)["detail"]
    assert client.post(job["links"]["cancel"]).json() == job
    assert client.get("/v1/jobs").json()["jobs"] == [job]
    assert 'fdcell_jobs{status="failed"} 1.0' in client.get("/metrics").text
    assert system.redis.ttl(f"fdcell:job:{job_id}") > 0
    for each in (succeeded(system), job_id):  # the one place for an open job is free
        assert client.delete(f"/v1/jobs/{each}").status_code == 204
    kinds = {key.split(b":")[1] for key in system.redis.keys("fdcell:*")}
    assert kinds <= {b"workers", b"trials", b"chunks"}


@pytest.mark.parametrize("how", SPOIL)
@pytest.mark.parametrize("field", ["record", "result", "estimates:0"])
def test_an_ended_job(system, field, how):
    job_id = succeeded(system)
    spoil(system, job_id, field, SPOIL[how])
    if field == "result":
        problem(system.client.get(f"/v1/jobs/{job_id}/result"), 409)
    assert_fails_alone(system, job_id, f"`{field}`")


@pytest.mark.parametrize("how", ["not UTF-8", "a list", "an object", "zeros"])
@pytest.mark.parametrize("field", ["record", "result", "estimates:0"])
def test_an_ended_job_with_no_checksums(system, field, how):
    job_id = succeeded(system)
    as_format_2(system, job_id)
    spoil(system, job_id, field, SPOIL[how])
    if field == "result":
        problem(system.client.get(f"/v1/jobs/{job_id}/result"), 409)
    assert_fails_alone(system, job_id, f"`{field.partition(':')[0]}`")


@pytest.mark.parametrize("has_checksums", [True, False])
def test_a_zeroed_block_in_columns(system, has_checksums):
    job_id = succeeded(system, "sweeps/jobs", **sweep_body(1))
    if not has_checksums:
        as_format_2(system, job_id)
    spoil(system, job_id, "result", middle(bytes(512)))
    problem(system.client.get(f"/v1/jobs/{job_id}/result?format=csv"), 409)
    assert_fails_alone(system, job_id, "`result`")


@pytest.mark.parametrize(
    ("field", "how"), [("record", "not UTF-8"), ("request", "a digit"), ("request", "gone")]
)
def test_the_worker_itself_fails_a_queued_job(system, field, how):
    with worker_paused(system):
        job_id = system.client.submit(trials=32)
        spoil(system, job_id, field, SPOIL[how])
    wait_until(lambda: system.redis.zcard("fdcell:status:failed"))
    assert_fails_alone(system, job_id, f"`{field}`")


def test_a_request_with_no_checksum(system):
    with worker_paused(system):
        job_id = system.client.submit(trials=32)
        as_format_2(system, job_id)
        spoil(system, job_id, "request", SPOIL["zeros"])
    assert_fails_alone(system, job_id, "may be damaged")


@pytest.mark.parametrize("field", ["tally:0", "points:0"])
def test_work_in_progress(system, field):
    sweep = field == "points:0"
    route, body = ("sweeps/jobs", sweep_body(10)) if sweep else ("simulations", ENDLESS)
    job_id = system.client.ask(route, **body)["id"]
    while not system.redis.hexists(f"fdcell:job:{job_id}", field):
        assert system.client.job(job_id)["finished_at"] is None
    spoil(system, job_id, field, middle(b"wrong"))
    assert_fails_alone(system, job_id, f"`{field}` does not match its checksum")


def test_a_repeat_gets_the_damaged_job_and_a_full_redis_lets_it_be_deleted(system):
    client, redis = system.client, system.redis

    def submit():
        headers = {"Idempotency-Key": "k", "Prefer": "wait=60"}
        return client.post("/v1/simulations", json={"trials": 32}, headers=headers).json()

    job_id = submit()["id"]
    spoil(system, job_id, "record", SPOIL["not JSON"])
    assert (submit()["id"], submit()["status"]) == (job_id, "failed")
    spoil(system, job_id, "record", SPOIL["not JSON"])
    redis.config_set("maxmemory", 1)
    try:
        assert client.get("/v1/jobs").json()["jobs"][0]["status"] == "failed"
        assert client.delete(f"/v1/jobs/{job_id}").status_code == 204
    finally:
        redis.config_set("maxmemory", 0)
    assert redis.keys("fdcell:idempotency:*") == redis.keys("fdcell:bytes:*") == []


def test_a_record_cannot_give_its_job_to_another_key(system):
    theirs = system.other.submit(trials=32)
    system.other.result(theirs)
    owner = json.loads(system.redis.hget(f"fdcell:job:{theirs}", "record"))["owner"].encode()
    system.other.delete(f"/v1/jobs/{theirs}")
    job_id = succeeded(system)
    mine = json.loads(system.redis.hget(f"fdcell:job:{job_id}", "record"))["owner"].encode()
    spoil(system, job_id, "record", lambda value: value.replace(mine, owner))
    assert_fails_alone(system, job_id, "`record`")


def test_no_changed_byte_of_a_record_passes_or_looks_like_a_newer_format(system):
    job_id, rng = succeeded(system), random.Random(1)
    stored = system.redis.hget(f"fdcell:job:{job_id}", "record")
    system.client.delete(f"/v1/jobs/{job_id}")
    assert JobRecord.parse(stored).id == job_id
    for at, byte in enumerate(stored):
        for wrong in {*b'1279" \0', rng.randrange(256)} - {byte}:
            with pytest.raises(DamagedJobError):
                JobRecord.parse(stored[:at] + bytes([wrong]) + stored[at + 1 :])
