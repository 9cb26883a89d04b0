"""The worker process: a Celery worker that also announces itself and recovers overdue chunks."""

import logging
import os
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil
from celery import bootsteps, signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from redis import RedisError

from fdcell.links.simulation.plan import warm_up
from fdcell_worker.broker import CHUNK_TASK
from fdcell_worker.jobs import Jobs
from fdcell_worker.records import ChunkId
from fdcell_worker.redis_faults import FaultLog
from fdcell_worker.redis_probe import WORKER_NEEDS, probe

_UPKEEP_EVERY_S = 1.5
_RECONNECT_EVERY_S = 1.0
_STOPPING_PATIENCE_S = 2.0
"""How long a stopping worker waits for Redis: a restart fits, well within Docker's 10 s."""
_NICENESS = 10
"""Simulations give way to an API on the same machine."""

_log = logging.getLogger(__name__)


def _is_usable(redis_url: str, faults: FaultLog) -> bool:
    try:
        probe(redis_url, WORKER_NEEDS)
    except RedisError as error:
        faults.report(error)
        return False
    return True


def _patient_consumer(redis_url: str, faults: FaultLog) -> type[Consumer]:
    """A consumer that tries Redis every second, and starts only once Redis would let it work.

    Celery would back off to 30 s from a Redis that is away, and jobs would wait that long. From one
    that connects and then refuses commands, it would not back off at all.
    """

    class PatientConsumer(Consumer):
        next_try_s = 0.0

        def ensure_connected(self, conn: Any) -> Any:
            while True:
                time.sleep(max(0, self.next_try_s - time.monotonic()))
                maybe_shutdown()
                self.next_try_s = time.monotonic() + _RECONNECT_EVERY_S
                if _is_usable(redis_url, faults):
                    return conn.ensure_connection(
                        lambda error, _: faults.report(error),
                        interval_start=_RECONNECT_EVERY_S,
                        interval_step=0,
                        callback=maybe_shutdown,
                    )

    return PatientConsumer


def _exit_if_redis_stays_away(redis_url: str, faults: FaultLog) -> None:
    """End a stopping worker whose processes would wait for ever to store their chunks."""
    usable_s = time.monotonic()
    while time.monotonic() - usable_s < _STOPPING_PATIENCE_S:
        time.sleep(_STOPPING_PATIENCE_S / 4)
        if _is_usable(redis_url, faults):
            usable_s = time.monotonic()
    _log.warning("stopping without Redis; chunks that were not stored will be computed again")
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            process.kill()
    os._exit(0)  # the main thread is waiting for the pool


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


def _upkeep(
    jobs: Jobs, name: str, processes: int, heartbeat_file: Path | None, faults: FaultLog
) -> None:
    try:
        jobs.store.announce_worker(name, processes)
        jobs.recover()
        if heartbeat_file is not None:
            heartbeat_file.touch()
    except RedisError as error:
        faults.report(error)
    except Exception:  # noqa: BLE001 (it would otherwise stop the worker, and so every job)
        _log.exception("the worker's upkeep failed")
    else:
        faults.recovered()


def run_worker(redis_url: str, processes: int, heartbeat_file: Path | None) -> int:
    """Work until SIGTERM or Ctrl-C, then finish the running chunks. Returns the exit status."""
    jobs, name = Jobs(redis_url), f"fdcell-{secrets.token_hex(4)}"
    faults = FaultLog()

    @jobs.celery.task(name=CHUNK_TASK)
    def compute_chunk(job_id: str, run: int, number: int) -> None:
        jobs.compute_chunk(ChunkId(job_id, run, number))

    def keep_our_logging(**_: Any) -> None:
        """Celery leaves logging alone when this signal has a receiver."""

    def lower_priority(**_: Any) -> None:
        os.nice(_NICENESS)

    def limit_the_wait(**_: Any) -> None:
        threading.Thread(
            target=_exit_if_redis_stays_away, args=(redis_url, faults), daemon=True
        ).start()

    def say_goodbye(**_: Any) -> None:
        with suppress(RedisError):
            jobs.store.announce_worker(name, processes, alive=False)

    signals.setup_logging.connect(keep_our_logging)
    signals.worker_process_init.connect(lower_priority)
    signals.worker_shutting_down.connect(limit_the_wait)
    signals.worker_shutdown.connect(say_goodbye)
    upkeep = partial(_upkeep, jobs, name, processes, heartbeat_file, faults)
    jobs.celery.steps["consumer"].add(_repeating_step(upkeep))
    warm_up()  # before the pool forks, so that every process inherits it
    _log.info("worker starting with %d process(es)", processes)
    worker: Any = jobs.celery.Worker(
        hostname=name,
        concurrency=processes,
        consumer_cls=_patient_consumer(redis_url, faults),
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)
