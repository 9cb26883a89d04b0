"""Runs that build on earlier ones, on real workers."""

import sys

import pytest

from fdcell.work import Order
from fdcell_worker.jobs import Jobs
from fdcell_worker.kinds import KINDS
from fdcell_worker.records import ChunkId, JobStatus
from tests.generated import ROOT
from tests.harness import Process, RedisServer, wait_until
from tests.worker import faulty_worker
from tests.worker.toy_work import Relay


class Relays:
    """Submits and follows jobs of the toy kind."""

    def __init__(self, server, worker):
        self.jobs, self.redis, self.worker = Jobs(server.url), server.client, worker

    def submit(self, words, mark):
        order = Order(Relay.kind, f"{words} {mark}".encode(), fingerprint=words)
        record, chunks = self.jobs.accept(
            order, owner="local", idempotency_key=None, keep_s=600, max_open_jobs=100
        )
        self.jobs.send(chunks)
        return record.id

    def record(self, job_id):
        return self.jobs.store.get(job_id, "local")

    def held_at(self, job_id, run, number):
        """The job, once all that is left of its started runs is this one running chunk."""

        def held():
            record = self.record(job_id)
            phases = {chunk: state.phase for chunk, state in record.chunks().items()}
            return phases == {ChunkId(job_id, run, number): "running"} and record

        return wait_until(held)

    def result(self, job_id):
        wait_until(lambda: self.record(job_id).status.is_final)
        assert self.record(job_id).error is None
        assert "a chunk failed" not in self.worker.log
        return self.jobs.store.read(job_id, "result").decode()


@pytest.fixture(scope="module")
def relays(tmp_path_factory):
    directory = tmp_path_factory.mktemp("relays")
    command = [sys.executable, "-m", faulty_worker.__name__, "worker", "--workers", 3]
    with (
        pytest.MonkeyPatch.context() as patch,
        RedisServer(directory) as server,
        Process(command, directory / "worker.log", cwd=ROOT, redis_url=server.url) as worker,
    ):
        patch.setitem(KINDS, Relay.kind, Relay)
        relays = Relays(server, worker)
        wait_until(relays.jobs.store.worker_processes)
        yield relays


def test_a_run_and_all_behind_it_wait_whatever_messages_come(relays, tmp_path):
    job_id = relays.submit("a?b cd 0ef gh 1ij 0kl 4mn", tmp_path / "go")
    every_chunk = [ChunkId(job_id, run, number) for run in range(8) for number in range(3)]
    wait_until(lambda: relays.redis.hexists(f"fdcell:job:{job_id}", "points:1"))
    relays.jobs.send(every_chunk)
    wait_until(lambda: not relays.jobs.store.queue_depth())
    assert relays.held_at(job_id, 0, 1).started_runs == 2
    (tmp_path / "go").touch()
    relays.jobs.send(every_chunk * 2)
    assert relays.result(job_id) == "A?B CD BEF GH DIJ BKL JMN"


def test_a_new_process_takes_in_what_a_dead_one_had(relays, tmp_path):
    assert relays.result(relays.submit("ab 0c!d 1ef", tmp_path / "died")) == "AB BC!D DEF"
    assert (tmp_path / "died").exists()


def test_cancelling_starts_no_waiting_run_and_keeps_no_finished_one(relays, tmp_path):
    job_id = relays.submit("ab 0?c 1de", tmp_path / "go")
    relays.held_at(job_id, 1, 1)
    relays.jobs.cancel(job_id)
    (tmp_path / "go").touch()
    assert relays.result(relays.submit("ab 0cd", tmp_path / "go")) == "AB BCD"
    record = relays.record(job_id)
    assert (record.status, record.started_runs) == (JobStatus.CANCELLED, 2)
    assert set(relays.redis.hkeys(f"fdcell:job:{job_id}")) == {"record"}


def test_a_newer_version_builds_on_nothing_that_an_older_one_finished(relays):
    record, _ = relays.jobs.accept(
        Order(Relay.kind, b"ab 0cd 1ef unused", fingerprint="old"),
        owner="local",
        idempotency_key=None,
        keep_s=600,
        max_open_jobs=100,
    )

    def as_an_older_worker_left_it(edit):
        edit.record.engine_version, edit.record.started_runs = Relay.version - 1, 2
        edit.record.runs = {1: edit.record.runs[0]}
        edit.fields["points:0"] = b"OLD"

    relays.jobs.store.edit(record.id, as_an_older_worker_left_it)
    relays.jobs.send([ChunkId(record.id, 1, 0)])
    assert relays.result(record.id) == "AB BCD DEF"
