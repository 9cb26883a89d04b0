"""How keys share a lane: who gets a place in it, and whose turn at a process is next."""

import asyncio
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

_KEPT_SHARE = 4
"""One place in so many is kept for owners that hold few."""


class Places:
    """The requests that a lane has taken on. If they are shared, no owner gets them all."""

    def __init__(self, size: int, *, are_shared: bool) -> None:
        self.size = size
        self._kept = max(size // _KEPT_SHARE, 1) if are_shared else 0
        self._held: Counter[str] = Counter()

    @property
    def free(self) -> int:
        return self.size - self._held.total()

    def held_by(self, owner: str) -> int:
        return self._held[owner]

    def admit(self, owner: str) -> bool:
        """Whether there is a place for another of this owner's requests."""
        return self.free > (self._kept if self._held[owner] >= self._kept else 0)

    @contextmanager
    def taken_by(self, owner: str) -> Iterator[None]:
        self._held[owner] += 1
        try:
            yield
        finally:
            self._held[owner] -= 1


class Turns:
    """A semaphore whose next turn goes to the waiting owner that has gone longest without one."""

    def __init__(self, size: int) -> None:
        self._free = size
        self._waiting: dict[str, deque[asyncio.Future[None]]] = {}
        self._last_turn: dict[str, int] = {}
        self._numbers = count(1)

    def _hand_out(self) -> None:
        while self._free and self._waiting:
            owner = min(self._waiting, key=lambda each: self._last_turn.get(each, 0))
            turn = self._waiting[owner].popleft()
            if not self._waiting[owner]:
                del self._waiting[owner]
            if not turn.cancelled():
                self._free -= 1
                self._last_turn[owner] = next(self._numbers)
                turn.set_result(None)

    async def acquire(self, owner: str) -> None:
        turn = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(owner, deque()).append(turn)
        self._hand_out()
        try:
            await turn
        except asyncio.CancelledError:
            if not turn.cancelled():  # the turn came just before the cancellation
                self.release()
            raise

    def release(self) -> None:
        self._free += 1
        self._hand_out()
