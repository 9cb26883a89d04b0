"""Each key's quota of stored bytes, with a real API, worker and Redis."""

import json
from types import SimpleNamespace

import pytest
from redis import Redis

from tests.harness import Client, RedisServer, Service, wait_until
from tests.references import DATA
from tests.service.problems import problem
from tests.worker.bodies import sites_body, sweep_body
from tests.worker.test_stored_jobs import load

KEYS = ("the-first-key", "the-second-key")
QUOTA = 20_000


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    directory = tmp_path_factory.mktemp("quota")
    with RedisServer(directory) as server:
        settings = {"redis_url": server.url, "api_keys": ",".join(KEYS), "max_stored_bytes": QUOTA}
        with (
            Service(directory, "--workers", 1, **settings) as service,
            Client(service.url, KEYS[0]) as client,
            Client(service.url, KEYS[1]) as other,
            Redis.from_url(server.url, protocol=2) as redis,
        ):
            yield SimpleNamespace(client=client, other=other, redis=redis)


def held_bytes(redis, *job_ids):
    return sum(len(value) for each in job_ids for value in redis.hvals(f"fdcell:job:{each}"))


def test_a_result_is_kept_past_the_quota_and_then_only_its_key_is_refused(system):
    client = system.client

    def submit_sweep():
        return client.post("/v1/sweeps/jobs", json=sweep_body(1), headers={"Idempotency-Key": "k"})

    small = client.submit(trials=32)
    client.result(small)
    large = submit_sweep().json()["id"]
    assert len(client.result(large).json()["rows"]) == 1500
    refusal = problem(client.post("/v1/simulations", json={"trials": 32}), 409)
    assert refusal["code"] == "quota_exceeded"
    assert f"hold {held_bytes(system.redis, small, large):,} bytes" in refusal["detail"]
    assert f"largest are {large} ({held_bytes(system.redis, large):,} bytes)" in refusal["detail"]
    assert submit_sweep().json()["id"] == large
    system.other.result(system.other.submit(trials=32))
    client.delete(f"/v1/jobs/{large}")
    client.result(client.submit(trials=32))


def test_a_job_that_no_deleting_would_fit_is_too_large(system):
    refusal = problem(system.client.post("/v1/sites/jobs", json=sites_body(4000)), 413)
    assert "FDCELL_MAX_STORED_BYTES" in refusal["detail"]


def test_requests_count_until_their_jobs_end_and_expiry_needs_no_worker(tmp_path):
    with (
        RedisServer(tmp_path) as server,
        Service(
            tmp_path, command="api", redis_url=server.url, max_stored_bytes=QUOTA, result_ttl_s=1
        ) as api,
    ):
        client = api.client

        def submit(key):
            headers = {"Idempotency-Key": key}
            return client.post("/v1/sites/jobs", json=sites_body(1200), headers=headers)

        first = submit("first").json()
        problem(submit("second"), 409)
        client.post(first["links"]["cancel"])
        second = submit("second").json()
        wait_until(lambda: client.get(first["links"]["self"]).status_code == 404)
        problem(submit("third"), 409)
        with Redis.from_url(server.url, protocol=2) as redis:
            assert int(redis.get("fdcell:bytes:local")) == held_bytes(redis, second["id"])


def test_released_jobs_are_counted_and_lose_only_their_requests(tmp_path):
    stored = json.loads((DATA / "jobs-format-1.json").read_text())
    ids, jobs = stored["ids"], stored["hash"]
    newer = jobs[f"fdcell:job:{ids['running']}"]
    newer["record"] = json.dumps(json.loads(newer["record"]) | {"format": 99})
    with RedisServer(tmp_path) as server:
        redis = server.client
        load(redis, stored)
        with Service(tmp_path, "--workers", 1, redis_url=server.url, max_stored_bytes=3000) as api:
            wait_until(lambda: redis.zcard("fdcell:sizes:local") == 2)
            assert ids["succeeded"] in problem(api.client.post("/v1/simulations"), 409)["detail"]
        ended = [ids["succeeded"], ids["cancelled"]]
        for job_id in ended:
            del jobs[f"fdcell:job:{job_id}"]["request"]
        assert {key: redis.hgetall(key) for key in jobs} == jobs
        with Redis.from_url(server.url, protocol=2) as raw:
            assert int(raw.get("fdcell:bytes:local")) == held_bytes(raw, *ended)
