"""Work that can be split into chunks, so that its result does not depend on who computes them.

Chunks form *runs*. A run's chunks are merged strictly in order, and what has been merged decides
whether it needs more. A run may build on one earlier run, and then waits for it to finish.
Everything that passes between the steps is bytes, so that any process can take any step.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import ClassVar, NamedTuple

from pydantic import BaseModel


class Order(NamedTuple):
    """A request for work, ready to be stored."""

    kind: str
    request: bytes
    """What that kind's `Work` is made from."""
    fingerprint: str
    """Equal for equal requests, in every release."""
    seed: int = 0


class OverBudgetError(Exception):
    """A request needs more work than is allowed."""

    def __init__(self, field: str, detail: str) -> None:
        super().__init__(field, detail)
        self.field, self.detail = field, detail


def fingerprint(request: BaseModel) -> str:
    """A hash of a request as it was sent. A new field with a default does not change it."""
    return hashlib.sha256(request.model_dump_json(exclude_defaults=True).encode()).hexdigest()


class Merged(NamedTuple):
    """A run, once a further chunk is part of it. Sizes are in a unit of the work's choosing."""

    content: bytes
    """For the next `merge`; or for `result`, if the run is finished."""
    size: int
    expected_size: int
    """It equals `size` exactly when the run is finished."""
    estimates: bytes | None = None
    """What can be shown of the run so far."""
    new_trials: int = 0
    """Monte Carlo trials in the chunk, for monitoring."""


class Work(ABC):
    """One order's chunks. `needs` and `merge` must be quick; the other steps may take seconds."""

    kind: ClassVar[str]
    version: ClassVar[int]
    """Raise this whenever the same order would give different chunks."""

    run_count: int

    @abstractmethod
    def __init__(self, request: bytes) -> None: ...

    def builds_on(self, run: int) -> int | None:  # noqa: ARG002
        """The earlier run that this one needs, if any."""
        return None

    def take_in(self, run: int, content: bytes) -> None:
        """Learn a finished run, before computing or merging a chunk of one that builds on it."""
        raise NotImplementedError

    @abstractmethod
    def needs(self, run: int, number: int, expected_size: int | None) -> bool:
        """Whether a chunk is expected to be needed. The size is None before the first merge."""

    @abstractmethod
    def compute(self, run: int, number: int) -> bytes:
        """One chunk."""

    @abstractmethod
    def merge(self, run: int, so_far: bytes | None, chunk: bytes) -> Merged:
        """Add a run's next chunk to those before it, if there are any."""

    @abstractmethod
    def result(self, runs: Iterable[bytes]) -> bytes:
        """The answer, from every finished run in order."""


class SeparateChunks(Work):
    """Work whose chunks are only put together at the end: each is a run of its own."""

    def needs(self, run: int, number: int, expected_size: int | None) -> bool:  # noqa: ARG002
        return number == 0

    def merge(self, run: int, so_far: bytes | None, chunk: bytes) -> Merged:  # noqa: ARG002
        return Merged(chunk, size=1, expected_size=1)


def finished_runs(work: Work, advance_to: Callable[[float], object]) -> list[bytes]:
    """Do the work in this process. `advance_to` is told the share that is done after each chunk."""
    finished: list[bytes] = []
    for run in range(work.run_count):
        if (earlier := work.builds_on(run)) is not None:
            work.take_in(earlier, finished[earlier])
        merged, number = None, 0
        while merged is None or merged.size != merged.expected_size:
            merged = work.merge(run, merged.content if merged else None, work.compute(run, number))
            number += 1
            advance_to((run + merged.size / merged.expected_size) / work.run_count)
        finished.append(merged.content)
    return finished
