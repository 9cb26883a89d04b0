"""Runs each piece of work where it delays others least, going by its estimated cost.

A few milliseconds run on the event loop. More goes to other processes, because a busy thread
would hold the interpreter lock against every cheap request. Heavy work has processes of its own,
so that it cannot hold up middling work either. An estimate can be wrong, so middling work that runs
on is stopped, and starts again as heavy work.
"""

import asyncio
import multiprocessing
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import ContextVar
from typing import TypeVar

from starlette.requests import ClientDisconnect

from fdcell_service.compute.helper import CostRange
from fdcell_service.compute.helper_process import (
    HelperDiedError,
    HelperOverranError,
    HelperProcess,
    kill_with_children,
)
from fdcell_service.compute.sharing import Places, Turns
from fdcell_service.http.problems import BusyError, UnavailableError

until_client_leaves: ContextVar[Callable[[], Awaitable[None]]] = ContextVar("until_client_leaves")
"""Waits for the current request's client to go. It discards any of the body that is unread."""
current_owner: ContextVar[str] = ContextVar("current_owner", default="")
"""Whose request the current one is."""

INLINE_COST_S = 0.012
"""Work that costs this much or more leaves the event loop."""
_HEAVY_COST_S = 1.0
_MIDDLING_NICENESS, _HEAVY_NICENESS = 2, 10
"""On a busy host the event loop goes first, then mid-sized work, and heavy work last."""
_MIDDLING_PROCESSES = 2
_MAX_MIDDLING_REQUESTS = 64
_MIDDLING_LIMIT_S = 3.0
"""How long mid-sized work may hold its process. The margin is for a slow or busy host."""
_MIDDLING_REPRIEVE_S = 1.0
"""How long abandoned mid-sized work may run on. It is about what a new process takes to start:
with less, a client that drops a request at each keystroke would wait for a start each time."""
_NOTICE_LEAVING_S = 0.1
"""Delays each 429, since a client's next request can overtake the news that it dropped its last."""

_Result = TypeVar("_Result")


class _Lane:
    def __init__(
        self, name: str, places: Places, *, processes: int, niceness: int, reprieve_s: float
    ) -> None:
        self._name, self._niceness, self._reprieve_s = name, niceness, reprieve_s
        self.places, self._turns = places, Turns(processes)
        self._idle: list[HelperProcess] = []
        self.threads = ThreadPoolExecutor(processes, name)

    def warm_up(self) -> None:
        self._idle.append(HelperProcess(self._niceness))

    def _take_helper(self) -> HelperProcess:
        self._idle = [helper for helper in self._idle if helper.is_usable]
        return self._idle.pop() if self._idle else HelperProcess(self._niceness)

    async def _run_once(
        self, work: Callable[[], _Result], owner: str, limit_s: float | None
    ) -> _Result:
        await self._turns.acquire(owner)
        try:
            helper = self._take_helper()
        except BaseException:
            self._turns.release()
            raise
        loop = asyncio.get_running_loop()
        call = loop.run_in_executor(self.threads, helper.call, work, limit_s)

        def hand_back(_: object) -> None:
            if not call.cancelled():
                call.exception()  # or asyncio would log the end of abandoned work as an error
            self._idle.append(helper)
            self._turns.release()

        call.add_done_callback(hand_back)
        try:
            await asyncio.wait([call])
        except asyncio.CancelledError:
            loop.call_later(self._reprieve_s, lambda: None if call.done() else helper.kill())
            raise
        return call.result()

    def _busy(self, owner: str) -> BusyError:
        fault = f"{self.places.size} {self._name} requests are under way, which is the limit"
        if self.places.free:
            fault = (
                f"Your key holds {self.places.held_by(owner)} of the {self.places.size} places for "
                f"{self._name} requests, and those left are kept for other keys"
            )
        return BusyError(f"{fault}. Try again shortly, or send a smaller one.")

    async def run(
        self, work: Callable[[], _Result], owner: str, limit_s: float | None = None
    ) -> _Result:
        if not self.places.admit(owner):
            await asyncio.sleep(_NOTICE_LEAVING_S)
        if not self.places.admit(owner):
            raise self._busy(owner)
        with self.places.taken_by(owner):
            for _ in range(2):
                with suppress(HelperDiedError):
                    return await self._run_once(work, owner, limit_s)
        raise UnavailableError("The process computing this died twice. The host may lack memory.")


class Compute:
    """The three places where work can run. `is_shared` says that there are several owners."""

    def __init__(self, max_heavy_requests: int, *, is_shared: bool = False) -> None:
        self._middling = _Lane(
            "mid-sized",
            Places(_MAX_MIDDLING_REQUESTS, are_shared=is_shared),
            processes=_MIDDLING_PROCESSES,
            niceness=_MIDDLING_NICENESS,
            reprieve_s=_MIDDLING_REPRIEVE_S,
        )
        self._heavy = _Lane(
            "heavy",
            Places(max_heavy_requests, are_shared=is_shared),
            processes=max_heavy_requests,
            niceness=_HEAVY_NICENESS,
            reprieve_s=0,
        )

    def warm_up(self) -> None:
        """Start one process for middling work, so that the first request need not wait for it."""
        self._middling.warm_up()

    async def _run_in_a_lane(self, work: Callable[[], _Result], cost: CostRange) -> _Result:
        """What may be heavy counts as heavy, but is tried as mid-sized rather than refused."""
        owner = current_owner.get()
        goes_as_heavy = cost.most_s >= _HEAVY_COST_S and self._heavy.places.admit(owner)
        if cost.least_s < _HEAVY_COST_S and not goes_as_heavy:
            with suppress(HelperOverranError):
                return await self._middling.run(work, owner, _MIDDLING_LIMIT_S)
        return await self._heavy.run(work, owner)

    async def run(self, work: Callable[[], _Result], cost_s: float | CostRange) -> _Result:
        """Do `work`, which must be picklable. If the client leaves, raise `ClientDisconnect`."""
        cost = cost_s if isinstance(cost_s, CostRange) else CostRange(cost_s, cost_s)
        if cost.most_s < INLINE_COST_S:
            return work()
        leaving = asyncio.ensure_future(until_client_leaves.get(asyncio.Future)())
        working = asyncio.create_task(self._run_in_a_lane(work, cost))
        try:
            await asyncio.wait([leaving, working], return_when=asyncio.FIRST_COMPLETED)
            if not working.done():
                raise ClientDisconnect
            return working.result()
        finally:
            leaving.cancel()
            working.cancel()

    def close(self) -> None:
        """End all helper processes, whatever they are doing."""
        for helper in multiprocessing.active_children():
            kill_with_children(helper)
        for lane in (self._middling, self._heavy):
            lane.threads.shutdown(cancel_futures=True)
