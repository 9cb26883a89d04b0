"""The worker process: a Celery worker that also announces itself and recovers overdue chunks."""

import logging
import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import bootsteps, signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from redis import RedisError

from fdcell.simulation.plan import warm_up
from fdcell_worker.broker import CHUNK_TASK
from fdcell_worker.jobs import Jobs
from fdcell_worker.records import ChunkId

_UPKEEP_EVERY_S = 1.5
_NICENESS = 10
"""Simulations give way to an API on the same machine."""

_log = logging.getLogger(__name__)


class _PromptConsumer(Consumer):
    """Tries Redis every second. Celery would back off to 30 s, and jobs would wait that long."""

    def ensure_connected(self, conn: Any) -> Any:
        def report(error: Exception, _interval_s: float) -> None:
            _log.warning("Redis is not available: %s", error)

        return conn.ensure_connection(
            report, interval_start=1, interval_step=0, callback=maybe_shutdown
        )


def _repeating_step(action: Callable[[], None]) -> type[bootsteps.StartStopStep]:
    """A step on the consumer's own timer, so that `action` repeats only while it consumes."""

    class Repeat(bootsteps.StartStopStep):
        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            action()
            self.timer = consumer.timer.call_repeatedly(_UPKEEP_EVERY_S, action)

        def stop(self, _consumer: Any) -> None:
            if self.timer is not None:
                self.timer.cancel()

    return Repeat


def run_worker(redis_url: str, processes: int, heartbeat_file: Path | None) -> int:
    """Work until SIGTERM or Ctrl-C, then finish the running chunks. Returns the exit status."""
    jobs, name = Jobs(redis_url), f"fdcell-{secrets.token_hex(4)}"

    @jobs.celery.task(name=CHUNK_TASK)
    def compute_chunk(job_id: str, run: int, number: int) -> None:
        jobs.compute_chunk(ChunkId(job_id, run, number))

    def upkeep() -> None:
        try:
            jobs.store.announce_worker(name, processes)
            jobs.recover()
            if heartbeat_file is not None:
                heartbeat_file.touch()
        except RedisError as error:
            _log.warning("Redis is not available: %s", error)

    def keep_our_logging(**_: Any) -> None:
        """Celery leaves logging alone when this signal has a receiver."""

    def lower_priority(**_: Any) -> None:
        os.nice(_NICENESS)

    def say_goodbye(**_: Any) -> None:
        with suppress(RedisError):
            jobs.store.announce_worker(name, processes, alive=False)

    signals.setup_logging.connect(keep_our_logging)
    signals.worker_process_init.connect(lower_priority)
    signals.worker_shutdown.connect(say_goodbye)
    jobs.celery.steps["consumer"].add(_repeating_step(upkeep))
    warm_up()  # before the pool forks, so that every process inherits it
    _log.info("worker starting with %d process(es)", processes)
    worker: Any = jobs.celery.Worker(
        hostname=name,
        concurrency=processes,
        consumer_cls=_PromptConsumer,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)
