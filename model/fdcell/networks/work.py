"""A network study as `Work`.

Run 0 draws users until the intervals are narrow enough, and its size is in chunks. Each further
run is one chunk of the map.
"""

import math
import zlib
from collections.abc import Iterable

import numpy as np
from pydantic import BaseModel, TypeAdapter

from fdcell.inputs.seeds import drawn_seed
from fdcell.networks.answers.results import Network, SchemeResult
from fdcell.networks.answers.words import scheme_results
from fdcell.networks.deployment.checks import check_deployment
from fdcell.networks.request import NetworkRequest
from fdcell.networks.runs.assembly import assemble
from fdcell.networks.runs.mapping import Mapping
from fdcell.networks.runs.study import Study
from fdcell.networks.statistics.tally import Sample, Tally
from fdcell.numerics.packing import pack_arrays, unpack_arrays
from fdcell.work import Merged, Order, OverBudgetError, Work, fingerprint

_SCHEMES = TypeAdapter(list[SchemeResult])


def schemes_so_far(estimates: Iterable[bytes]) -> list[SchemeResult]:
    """The schemes in a job's estimates."""
    return [scheme for run in estimates for scheme in _SCHEMES.validate_json(run)]


class _Stored(BaseModel):
    """A request with its seed, and the most rounds that its budget allows."""

    request: NetworkRequest
    most_rounds: int


class NetworkWork(Work):
    """The result is a `Network` as JSON."""

    kind, version = "network", 1

    @classmethod
    def order(cls, request: NetworkRequest, budget_s: float) -> Order:
        """With a seed. Raises `OverBudgetError`, or a `ValidationError` about the ground or map."""
        seeded = request.model_copy(
            update={"seed": drawn_seed() if request.seed is None else request.seed}
        )
        study = Study(seeded, seeded.schemes)
        check_deployment(study.request, study.masts, study.cores)
        least_s = study.fewest_rounds * study.round_cost_s
        map_s = Mapping(study).cost_s if request.map_spacing_m else 0.0
        if least_s + map_s > budget_s:
            field, mend = (
                ("map_spacing_m", "Raise map_spacing_m")
                if least_s <= budget_s
                else ("scenario", "Use fewer antennas, sites or schemes, or widen half_width")
            )
            raise OverBudgetError(
                field,
                f"This job needs at least {least_s + map_s:,.0f} s of work; the limit is "
                f"{budget_s:,.0f} s. {mend}.",
            )
        rounds = int(min(study.most_rounds, (budget_s - map_s) / study.round_cost_s))
        stored = _Stored.model_construct(request=seeded, most_rounds=rounds).model_dump_json()
        return Order(
            cls.kind, zlib.compress(stored.encode(), 1), fingerprint(request), seeded.seed or 0
        )

    def __init__(self, request: bytes) -> None:
        stored = _Stored.model_validate_json(zlib.decompress(request))
        self._request, self._most_rounds = stored.request, stored.most_rounds
        self._study = Study(stored.request, stored.request.schemes)
        self._mapping = Mapping(self._study) if stored.request.map_spacing_m else None
        self.run_count = 1 + (len(self._mapping.chunks) if self._mapping else 0)

    def needs(self, run: int, number: int, expected_size: int | None) -> bool:
        if run:
            return number == 0
        return number < (expected_size or self._study.fewest_rounds * len(self._study.cores))

    def compute(self, run: int, number: int) -> bytes:
        if run and self._mapping:
            return pack_arrays({"mbps": self._mapping.compute(run - 1).astype(np.float32)})
        sample = self._study.sample(number)
        return pack_arrays(sample._asdict() if sample else {})

    def _unpack(self, packed: bytes | None) -> tuple[int, Tally | None]:
        arrays = unpack_arrays(packed) if packed else {"chunks": 0}
        return int(arrays.pop("chunks")), Tally(**arrays) if arrays else None

    def merge(self, run: int, so_far: bytes | None, chunk: bytes) -> Merged:
        if run:
            return Merged(chunk, size=1, expected_size=1)
        study, arrays = self._study, unpack_arrays(chunk)
        chunks, tally = self._unpack(so_far)
        sample = Sample(**arrays) if arrays else None
        chunks, tally = chunks + 1, study.add(tally, sample)
        districts = len(study.cores)
        rounds, estimates = max(study.fewest_rounds, math.ceil(chunks / districts)), None
        if tally:
            comparison = study.comparison(tally, chunks)
            estimates = _SCHEMES.dump_json(
                scheme_results(comparison.findings(tally), self._request)
            )
            if chunks >= districts:
                needed = comparison.more_users_needed(self._request.half_width) * chunks / districts
                rounds = max(rounds, min(math.ceil(needed), self._most_rounds))
        return Merged(
            pack_arrays({"chunks": chunks, **(vars(tally) if tally else {})}),
            size=chunks,
            expected_size=rounds * districts,
            estimates=estimates,
            new_trials=len(sample.site) if sample else 0,
        )

    def network(self, runs: Iterable[bytes]) -> Network:
        """The answer, from every finished run in order."""
        runs = iter(runs)
        chunks, tally = self._unpack(next(runs))
        if tally is None:
            raise ValueError("No district has ground for users.")
        rate_map = (
            self._mapping.assemble(unpack_arrays(run)["mbps"] for run in runs)
            if self._mapping
            else None
        )
        return assemble(self._request, self._study, tally, chunks, rate_map)

    def result(self, runs: Iterable[bytes]) -> bytes:
        return self.network(runs).model_dump_json().encode()
