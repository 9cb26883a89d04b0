"""Runs each piece of work where it delays others least, going by its estimated cost.

A few milliseconds run on the event loop. More goes to other processes, because a busy thread
would hold the interpreter lock against every cheap request. Heavy work has processes of its own,
so that it cannot hold up middling work either.
"""

import asyncio
import multiprocessing
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from fdcell_service.helper import start_helper
from fdcell_service.problems import BusyError, UnavailableError

_INLINE_COST_S = 0.012
_HEAVY_COST_S = 1.0
_MIDDLING_PROCESSES = 2
_MAX_MIDDLING_REQUESTS = 64

_Result = TypeVar("_Result")


class _Lane:
    def __init__(self, name: str, *, processes: int, max_requests: int, niceness: int) -> None:
        self._name, self._processes, self._niceness = name, processes, niceness
        self._max_requests = max_requests
        self._requests = 0
        self.pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self._processes, context, start_helper, (self._niceness,))

    async def run(self, work: Callable[[], _Result]) -> _Result:
        if self._requests >= self._max_requests:
            raise BusyError(
                f"{self._requests} {self._name} requests are under way, which is the limit. Try "
                "again shortly, or send a smaller one."
            )
        self._requests += 1
        try:
            for _ in range(2):
                pool = self.pool
                try:
                    return await asyncio.wrap_future(pool.submit(work))
                except BrokenProcessPool:
                    if self.pool is pool:
                        self.pool = self._new_pool()
        finally:
            self._requests -= 1
        raise UnavailableError("The process computing this died twice. The host may lack memory.")


class Compute:
    """The three places where work can run."""

    def __init__(self, max_heavy_requests: int) -> None:
        self._middling = _Lane(
            "mid-sized",
            processes=_MIDDLING_PROCESSES,
            max_requests=_MAX_MIDDLING_REQUESTS,
            niceness=2,
        )
        self._heavy = _Lane(
            "heavy", processes=max_heavy_requests, max_requests=max_heavy_requests, niceness=10
        )

    def warm_up(self) -> None:
        """Start one process for middling work, so that the first request need not wait for it."""
        self._middling.pool.submit(os.getpid)

    async def run(self, work: Callable[[], _Result], cost_s: float) -> _Result:
        """Do `work`, which must be picklable."""
        if cost_s < _INLINE_COST_S:
            return work()
        return await (self._middling if cost_s < _HEAVY_COST_S else self._heavy).run(work)

    def close(self) -> None:
        """End all helper processes, whatever they are doing."""
        for helper in multiprocessing.active_children():
            helper.kill()
        for lane in (self._middling, self._heavy):
            lane.pool.shutdown(cancel_futures=True)
