"""Each way in which a real Redis refuses is named, to clients and in the log, and is waited out."""

import json
import re
import socket
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from redis import RedisError

import fdcell
from fdcell_worker.redis_faults import explain, redis_message
from fdcell_worker.redis_probe import ALL_NEEDS, TRANSACTION_NEEDS, probe
from tests.generated import ROOT
from tests.harness import (
    CAN_RELOAD,
    FDCELL,
    Process,
    RedisServer,
    Service,
    find_server,
    free_port,
    loading,
    wait_until,
)
from tests.service.problems import problem

PASSWORD = "hush-hush"
DOCUMENTED_ACL = re.search("ACL SETUSER .*", (ROOT / "docs/redis.md").read_text())[0]


def allow(server, *changes):
    """Give the user `fdcell` the documented ACL with these changes, and return its URL."""
    words = DOCUMENTED_ACL.replace("PASSWORD", PASSWORD).split()
    server.client.execute_command(*words[:3], "reset", *words[3:], *changes)
    return f"redis://fdcell:{PASSWORD}@127.0.0.1:{server.port}/0"


@contextmanager
def acl(server, *changes):
    allow(server, *changes)
    server.client.client_kill_filter(user="fdcell")
    try:
        yield
    finally:
        allow(server)


@contextmanager
def configured(server, settings):
    before = server.client.config_get(*settings)
    for name, value in settings.items():
        server.client.config_set(name, value)
    try:
        yield
    finally:
        for name, value in before.items():
            server.client.config_set(name, value)


@contextmanager
def replica(server):
    with socket.create_server(("127.0.0.1", 0)) as silent_primary:
        server.client.replicaof(*silent_primary.getsockname())
        try:
            yield
        finally:
            server.client.replicaof("NO", "ONE")


@contextmanager
def stale_replica(server):
    with configured(server, {"replica-serve-stale-data": "no"}), replica(server):
        yield


@contextmanager
def unable_to_save(server):
    dump = server.log_path.with_name("dump.rdb")
    dump.unlink(missing_ok=True)
    dump.mkdir()
    with configured(server, {"save": "3600 1"}):
        server.client.bgsave()
        wait_until(lambda: server.client.info("persistence")["rdb_last_bgsave_status"] == "err")
        yield
    dump.rmdir()


@contextmanager
def running_a_script(server):
    with configured(server, {"busy-reply-threshold": 1}):
        runner = server.client.connection_pool.get_connection()
        runner.send_command("EVAL", "while true do end", 0)
        time.sleep(0.1)
        try:
            yield
        finally:
            server.client.script_kill()
            with pytest.raises(RedisError, match="killed"):
                runner.read_response()


FAULTS = {  # Redis's code: how to cause it, and our words
    "WRONGPASS": (lambda s: acl(s, "resetpass", ">other"), "refused the user name or password"),
    "NOPERM": (lambda s: acl(s, "-@write"), "refuses"),
    "READONLY": (replica, "is a read-only replica"),
    "MASTERDOWN": (stale_replica, "has lost its primary"),
    "NOREPLICAS": (lambda s: configured(s, {"min-replicas-to-write": 1}), "more of its replicas"),
    "LOADING": (loading, "is loading its data"),
    "MISCONF": (unable_to_save, "cannot save to its disk"),
    "OOM": (lambda s: configured(s, {"maxmemory": 1}), "is full"),
    "BUSY": (running_a_script, "is busy running a script"),
}


def refusal(url):
    with pytest.raises(RedisError) as refused:
        probe(url)
    return refused.value


@pytest.fixture(scope="module", params=["valkey", "redis-server"])
def server(request, tmp_path_factory, find_program):
    program = find_server() if request.param == "valkey" else find_program(request.param)
    with RedisServer(tmp_path_factory.mktemp("server"), [program, *CAN_RELOAD], "admin") as running:
        yield running


@pytest.mark.parametrize("code", FAULTS)
def test_both_servers_faults_are_told_apart(server, code):
    url, (fault, words) = allow(server), FAULTS[code]
    with fault(server):
        error = refusal(url)
    assert words in explain(error)
    assert code in redis_message(error)
    probe(url)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        (["resetchannels"], "the channel fdcell:changes"),
        (["resetkeys", "~fdcell:*"], "the keys _kombu.*"),
        (["resetkeys", "~_kombu.*"], "the keys fdcell:*"),
        (["-brpop", "-script", "resetchannels"], "BRPOP, the channel fdcell:changes, SCRIPT LOAD"),
        *(([f"-{name}"], name) for name in ("MULTI", "EXEC", "WATCH", "EVALSHA", "SUBSCRIBE")),
    ],
)
def test_the_probe_names_what_is_withheld_and_writes_nothing(server, changes, named):
    writes = server.client.info("persistence")["rdb_changes_since_last_save"]
    probe(allow(server))
    assert f"need: {named}. Allow" in explain(refusal(allow(server, *changes)))
    assert server.client.info("persistence")["rdb_changes_since_last_save"] == writes


def test_mistakes_in_the_url(server):
    address = f"127.0.0.1:{server.port}"
    for url, words in {
        f"redis://{address}": "needs a password",
        f"redis://:admin@{address}/99": "no database of that number",
        f"redis://127.0.0.1:{free_port()}": "is not answering",
    }.items():
        assert words in explain(refusal(url))
    with configured(server, {"maxclients": 1}):
        assert "too many clients" in explain(refusal(server.url))


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    """An API and a worker that have only the documented ACL."""
    directory = tmp_path_factory.mktemp("system")
    with RedisServer(directory, [find_server(), *CAN_RELOAD, "--appendonly", "yes"]) as server:
        server.client.config_resetstat()  # Valkey runs commands of its own as it starts
        url, command = allow(server), [*FDCELL, "worker", "--workers", 1]
        with (
            Process(command, directory / "worker.log", redis_url=url) as worker,
            Service(directory, command="api", redis_url=url) as api,
        ):
            wait_until(api.client.is_ready)
            yield SimpleNamespace(server=server, url=url, worker=worker, api=api, client=api.client)


def test_the_documented_acl_is_enough_and_the_probe_tries_all_that_is_used(system):
    client, redis = system.client, system.server.client
    headers = {"Idempotency-Key": "k"}
    job_id = client.post("/v1/simulations", json={"trials": 32}, headers=headers).json()["id"]
    assert client.result(job_id).is_success
    sweep = {
        "axes": [{"field": "threshold_db", "values": [0, 3]}],
        "metrics": ["end_to_end_success_at_least"],
    }
    assert client.result(client.ask("sweeps/jobs", **sweep)["id"]).is_success
    long_id = client.submit(half_width=1e-4)
    for response in (
        *map(client.get, ("/v1/jobs", "/metrics", f"/v1/jobs/{job_id}/events")),
        client.post(f"/v1/jobs/{long_id}/cancel"),
        client.delete(f"/v1/jobs/{job_id}"),
    ):
        assert response.is_success
    assert redis.acl_log() == []
    counted = redis.info("commandstats").keys() - {"cmdstat_config|resetstat"}
    used = {re.split("[_|]", name)[1].upper() for name in counted}
    probed = {command.split()[0] for command in (*ALL_NEEDS, *TRANSACTION_NEEDS)}
    assert used - probed <= {"ACL", "AUTH", "CLIENT", "HELLO"}


@pytest.mark.parametrize("code", ["WRONGPASS", "NOPERM", "READONLY", "LOADING", "MISCONF", "OOM"])
def test_the_503_has_our_words_and_the_log_has_those_of_redis(system, code):
    fault, words = FAULTS[code]
    with fault(system.server):
        responses = system.client.post("/v1/simulations"), system.client.get("/readyz")
    for response in responses:
        assert words in problem(response, 503)["detail"]
        assert not re.search(f"{PASSWORD}|127.0.0.1|safe", response.text)
    assert f"({code} " in system.api.log
    assert PASSWORD not in system.api.log + system.worker.log


def test_an_acl_without_the_channel_is_not_ready(system, tmp_path):
    with acl(system.server, "resetchannels"):
        detail = problem(system.client.get("/readyz"), 503)["detail"]
        assert "the channel fdcell:changes" in detail
        # An idle worker may reconnect without noticing, but one that starts always probes.
        command = [*FDCELL, "worker", "--workers", 1]
        with Process(command, tmp_path / "worker.log", redis_url=system.url) as starting:
            wait_until(lambda: "the channel fdcell:changes" in starting.log)


def test_a_worker_waits_quietly_on_a_replica(system):
    system.client.result(system.client.submit(trials=32))
    start = len(system.worker.log)
    with replica(system.server):
        time.sleep(2.5)
        messages = [json.loads(line)["message"] for line in system.worker.log[start:].splitlines()]
    assert sum("READONLY You can't write" in message for message in messages) == 1
    assert len(messages) <= 4, messages
    system.client.result(system.client.submit(trials=32))


def test_a_busy_worker_obeys_sigterm_while_redis_is_down(system, tmp_path):
    client, server, worker = system.client, system.server, system.worker
    request = {"trials": 1_000_000, "seed": 3}
    job_id = client.submit(**request)
    wait_until(lambda: client.job(job_id)["progress"])
    server.popen.suspend()
    try:
        assert len(worker.tree()) > 1
        worker.popen.terminate()  # as Docker does: its pool processes get no signal
        assert worker.popen.wait(20) == 0
        wait_until(lambda: not worker.tree())
    finally:
        server.popen.resume()
    with Process([*FDCELL, "worker", "--workers", 1], tmp_path / "log", redis_url=system.url):
        expected = fdcell.simulate(**request).model_dump()
        assert client.result(job_id).json() == expected
