"""Jobs stored by other releases, chunks that never succeed, and a new kind of job.

`data/jobs-format-*` are dumps of Redis as those formats left it, from the second on with the jobs'
fields in Base64. They must never be regenerated: every later release has to open them.
"""

import base64
import gzip
import json
import sys

import pytest

import fdcell
from fdcell.work import Order
from fdcell_worker.jobs import Jobs
from fdcell_worker.kinds import KINDS
from tests.generated import ROOT
from tests.harness import Process, RedisServer, Service, wait_until
from tests.references import DATA
from tests.service.problems import problem
from tests.worker import faulty_worker
from tests.worker.answers import assert_holds
from tests.worker.bodies import sites_body, sweep_body
from tests.worker.toy_work import DIE_ONCE, Spelling


@pytest.fixture(scope="module")
def redis_server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as server:
        yield server


@pytest.fixture(scope="module")
def system(tmp_path_factory, redis_server):
    directory, url = tmp_path_factory.mktemp("system"), redis_server.url
    command = [sys.executable, "-m", faulty_worker.__name__, "worker", "--workers", 3]
    with (
        Process(command, directory / "worker.log", cwd=ROOT, redis_url=url) as worker,
        Service(directory, command="api", redis_url=url) as api,
    ):
        wait_until(api.client.is_ready)
        yield api.client, redis_server.client, worker


@pytest.fixture
def stored():
    return json.loads((DATA / "jobs-format-1.json").read_text())


def restore(redis, stored, **record_changes):
    """Load the dump, with changes to the unfinished job's record."""
    job = stored["hash"][f"fdcell:job:{stored['ids']['running']}"]
    job["record"] = json.dumps(json.loads(job["record"]) | record_changes)
    load(redis, stored)
    return stored["ids"]


def load(redis, stored):
    pipeline = redis.pipeline().flushdb()
    for key, fields in stored["hash"].items():
        pipeline.hset(key, mapping=fields)
    for key, scores in stored["zset"].items():
        pipeline.zadd(key, scores)
    for key, members in stored["set"].items():
        pipeline.sadd(key, *members)
    pipeline.mset(stored["string"]).execute()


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


@pytest.mark.parametrize("number", [2, 3])
def test_later_formats_open_whole(system, number):
    client, redis, _ = system
    stored = json.loads(gzip.decompress((DATA / f"jobs-format-{number}.json.gz").read_bytes()))
    for fields in stored["hash"].values():
        fields.update({name: base64.b64decode(value) for name, value in fields.items()})
    load(redis, stored)
    listed = {job["id"]: job["kind"] for job in client.get("/v1/jobs").json()["jobs"]}
    assert listed == {job["id"]: key.split()[-1] for key, job in stored["jobs"].items()}

    for key, job in stored["jobs"].items():
        route, request, result = job["route"], job["request"], client.result(job["id"])
        again = client.post(f"/v1/{route}", json=request, headers={"Idempotency-Key": key})
        assert again.json()["id"] == job["id"]
        if "unfinished" in key:
            fresh = client.result(client.ask(route, **request)["id"])
            assert_holds(result.json(), fresh.json())
        for file_format, recorded in job.get("files", {}).items():
            file = client.get(result.url, params={"format": file_format})
            if file_format == "csv":
                assert file.content.decode() == recorded
            else:
                assert_holds(file.json(), json.loads(recorded), tolerance=0)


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


@pytest.fixture
def spell(redis_server, monkeypatch):
    """Submits a job of the toy kind."""
    monkeypatch.setitem(KINDS, Spelling.kind, Spelling)
    jobs = Jobs(redis_server.url)

    def submit(text):
        order = Order(Spelling.kind, text.encode(), fingerprint=text)
        record, chunks = jobs.accept(
            order, owner="local", idempotency_key=None, keep_s=600, max_open_jobs=100
        )
        jobs.send(chunks)
        return record.id

    return submit


def test_a_new_kind_of_job_needs_only_its_work(system, spell):
    client, redis, worker = system
    job = client.ended(spell("every chunk in its place"))
    assert (job["kind"], job["status"], job["progress"]) == ("spelling", "succeeded", 1)
    assert redis.hget(f"fdcell:job:{job['id']}", "result") == "EVERY CHUNK IN ITS PLACE"
    assert 1 <= worker.log.count("loaded every chunk") <= 3, "at most once for each process"
    # This API does not know the kind, as an older release would not.
    assert client.get("/v1/jobs").json()["jobs"][0]["id"] == job["id"]
    assert "Upgrade fdcell" in problem(client.get(job["links"]["result"]), 503)["detail"]


def test_a_chunk_that_always_fails_fails_its_job_and_a_slow_one_does_not(system, spell, tmp_path):
    client, redis, worker = system

    def submit(route, body, threshold_db):
        return client.ask(route, **body | {"scenario": {"threshold_db": threshold_db}})["id"]

    bodies = {
        "simulations": {"trials": 32},
        "sweeps/jobs": sweep_body(1),
        "sites/jobs": sites_body(1),
    }
    reasons = {faulty_worker.RAISES: "ArithmeticError: no good", faulty_worker.CRASHES: "died"}
    doomed = {submit(*each, fault): reasons[fault] for fault in reasons for each in bodies.items()}
    slow = submit("simulations", bodies["simulations"], faulty_worker.DAWDLES), spell("dawdle")
    dies_once = spell(f"{DIE_ONCE}{tmp_path}/died")
    for job_id, reason in doomed.items():
        job = client.ended(job_id)
        assert job["status"] == "failed"
        assert "failed 5 times" in job["error"]
        assert reason in problem(client.get(job["links"]["result"]), 409)["detail"]
    for job_id in slow:
        assert client.ended(job_id)["status"] == "succeeded"
        assert not [
            line for line in worker.log.splitlines() if job_id in line and "overdue" in line
        ]
    assert client.ended(dies_once)["status"] == "succeeded"
    assert (tmp_path / "died").exists()
    assert redis.hget(f"fdcell:job:{dies_once}", "result") == f"{DIE_ONCE}{tmp_path}/died".upper()


def test_a_stored_submission_is_a_202_though_it_cannot_be_read_back(system):
    client, redis, _ = system
    redis.execute_command("ACL", "SETUSER", "default", "-hmget")
    try:
        response = client.post("/v1/simulations", json={"trials": 32}, headers={"Prefer": "wait=9"})
        assert response.status_code == 202
        problem(client.get(response.headers["location"]), 503)
    finally:
        redis.execute_command("ACL", "SETUSER", "default", "+hmget")
    client.result(response.json()["id"])


def test_links_keep_the_prefix_of_the_api_that_is_asked(system, redis_server, tmp_path):
    with Service(tmp_path, command="api", redis_url=redis_server.url, root_path="/rf") as api:
        client = api.client
        client.base_url = client.base_url.copy_with(path="/")
        response = client.post("/rf/v1/sites/jobs", json=sites_body(1))
        job_id = response.json()["id"]
        path = f"/rf/v1/jobs/{job_id}"
        assert response.headers["location"] == path
        for job in (
            response.json(),
            client.get(path).json(),
            client.get("/rf/v1/jobs").json()["jobs"][0],
            client.post(f"{path}/cancel").json(),
        ):
            assert (job["links"]["self"], job["links"]["result"]) == (path, f"{path}/result")
        assert f'"self":"{path}"' in client.get(f"{path}/events").text
    assert system[0].job(job_id)["links"]["self"] == f"/v1/jobs/{job_id}"
