"""Work that is a list of runs of different kinds."""

import zlib
from abc import ABC, abstractmethod
from typing import Generic, Self, TypeVar

from pydantic import BaseModel

from fdcell.networks.request import StudyRequest
from fdcell.work import Merged, Order, Work, fingerprint

_Request = TypeVar("_Request", bound=StudyRequest)


class Stored(BaseModel, Generic[_Request]):
    """A request with its seed, and the most rounds of users that its budget allows."""

    request: _Request
    most_rounds: int

    def order(self, kind: str, as_sent: _Request) -> Order:
        """Ready for the job store."""
        packed = zlib.compress(self.model_dump_json().encode(), 1)
        return Order(kind, packed, fingerprint(as_sent), self.request.seed or 0)

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        """From the request of an order."""
        return cls.model_validate_json(zlib.decompress(packed))


class StudyRun(ABC):
    """One run. `earlier` is the finished run that it builds on, and is empty if there is none."""

    builds_on: int | None = None
    first_size: int = 1
    """The chunks that are known to be needed before any is merged."""

    @abstractmethod
    def compute(self, number: int, earlier: bytes) -> bytes:
        """One chunk."""

    def merge(self, so_far: bytes | None, chunk: bytes, earlier: bytes) -> Merged:  # noqa: ARG002
        """Sizes are in chunks. By default a run is its only chunk."""
        return Merged(chunk, size=1, expected_size=1)


class RunsWork(Work):
    """A subclass sets `runs`."""

    runs: list[StudyRun]
    _taken_in: tuple[int | None, bytes] = None, b""

    def builds_on(self, run: int) -> int | None:
        return self.runs[run].builds_on

    def take_in(self, run: int, content: bytes) -> None:
        self._taken_in = run, content

    def _earlier(self, run: int) -> bytes:
        if self.builds_on(run) is None:
            return b""
        if self._taken_in[0] != self.builds_on(run):
            raise RuntimeError(f"Run {run} was started without the run that it builds on.")
        return self._taken_in[1]

    def needs(self, run: int, number: int, expected_size: int | None) -> bool:
        return number < (expected_size or self.runs[run].first_size)

    def compute(self, run: int, number: int) -> bytes:
        return self.runs[run].compute(number, self._earlier(run))

    def merge(self, run: int, so_far: bytes | None, chunk: bytes) -> Merged:
        return self.runs[run].merge(so_far, chunk, self._earlier(run))
