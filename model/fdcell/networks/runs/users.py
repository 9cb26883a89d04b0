"""The runs that draw a study's users: until its intervals are narrow, or as another run did."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, Self

from pydantic import TypeAdapter

from fdcell.inputs.axes import FieldValue
from fdcell.networks.answers.results import NetworkPoint, SchemeResult
from fdcell.networks.answers.wording.summaries import scheme_results, study_summary
from fdcell.networks.runs.base import StudyRun
from fdcell.networks.runs.study import Study
from fdcell.networks.statistics.tally import Sample, Tally
from fdcell.numerics.packing import pack_arrays, unpack_arrays
from fdcell.work import Merged

StudyAfter = Callable[[bytes], Study]
"""The study that a run is for, from the run that it builds on."""

_SCHEMES = TypeAdapter(list[SchemeResult])


def schemes_so_far(estimates: Iterable[bytes]) -> list[SchemeResult]:
    """The schemes in a job's estimates."""
    return [scheme for run in estimates for scheme in _SCHEMES.validate_json(run)]


class Drawn(NamedTuple):
    """A run so far. It has no tally until some district has had ground."""

    chunks: int = 0
    tally: Tally | None = None

    @classmethod
    def unpack(cls, packed: bytes | None) -> Self:
        """None is a run that has not started."""
        arrays = unpack_arrays(packed) if packed else {"chunks": 0}
        return cls(int(arrays.pop("chunks")), Tally(**arrays) if arrays else None)

    def pack(self) -> bytes:
        """For the job store."""
        return pack_arrays({"chunks": self.chunks, **(vars(self.tally) if self.tally else {})})

    def finished_tally(self) -> Tally:
        """After a whole round there is one, since a request without ground is refused."""
        if self.tally is None:
            raise ValueError("No district has ground for users.")
        return self.tally


class _SamplingRun(StudyRun):
    def __init__(self, study_after: StudyAfter, first_size: int, builds_on: int | None) -> None:
        self._study_after, self.first_size, self.builds_on = study_after, first_size, builds_on

    def compute(self, number: int, earlier: bytes) -> bytes:
        sample = self._study_after(earlier).sample(number)
        return pack_arrays(sample._asdict() if sample else {})

    def _added(self, so_far: bytes | None, chunk: bytes, study: Study) -> tuple[Drawn, int]:
        """The run with one more chunk, and the users in that."""
        (chunks, tally), arrays = Drawn.unpack(so_far), unpack_arrays(chunk)
        drawn = Drawn(chunks + 1, study.add(tally, Sample(**arrays) if arrays else None))
        return drawn, len(arrays.get("site", ()))


class UsersRun(_SamplingRun):
    """Ends when every interval is narrow enough, or after `most_rounds`. It leaves a `Drawn`."""

    def __init__(
        self,
        study_after: StudyAfter,
        first_size: int,
        most_rounds: int,
        builds_on: int | None = None,
    ) -> None:
        super().__init__(study_after, first_size, builds_on)
        self._most_rounds = most_rounds

    def merge(self, so_far: bytes | None, chunk: bytes, earlier: bytes) -> Merged:
        study = self._study_after(earlier)
        drawn, new_users = self._added(so_far, chunk, study)
        rounds_done, estimates = drawn.chunks / len(study.cores), None
        rounds = max(study.fewest_rounds, math.ceil(rounds_done))
        if drawn.tally:
            comparison = study.comparison(drawn.tally, drawn.chunks)
            estimates = _SCHEMES.dump_json(
                scheme_results(comparison.findings(drawn.tally), study.as_sent)
            )
            if rounds_done >= 1:
                needed = rounds_done * comparison.more_users_needed(study.request.half_width)
                rounds = max(rounds, min(math.ceil(needed), self._most_rounds))
        return Merged(drawn.pack(), drawn.chunks, rounds * len(study.cores), estimates, new_users)


class PointRun(_SamplingRun):
    """One point of the axes, on the same draws as run 0. It leaves a `NetworkPoint` as JSON."""

    def __init__(
        self, study_after: StudyAfter, first_size: int, values: dict[str, FieldValue]
    ) -> None:
        super().__init__(study_after, first_size, builds_on=0)
        self._values = values

    def merge(self, so_far: bytes | None, chunk: bytes, earlier: bytes) -> Merged:
        study, size = self._study_after(earlier), Drawn.unpack(earlier).chunks
        drawn, new_users = self._added(so_far, chunk, study)
        if drawn.chunks < size:
            return Merged(drawn.pack(), drawn.chunks, size, new_trials=new_users)
        findings = study.comparison(drawn.finished_tally(), size).findings(drawn.finished_tally())
        point = NetworkPoint(
            values=self._values,
            summary=study_summary(findings, study.as_sent),
            schemes=scheme_results(findings, study.as_sent),
            out_of_coverage=findings.out_of_coverage,
        )
        return Merged(point.model_dump_json().encode(), size, size, new_trials=new_users)
