"""A network study as `Work`: a run that draws users, then the map's chunks, then each point."""

from collections.abc import Iterable
from functools import lru_cache, partial
from itertools import islice

from pydantic import ValidationError

from fdcell.inputs.base import reject_again
from fdcell.networks.answers.results import Network, NetworkPoint
from fdcell.networks.axes import request_at
from fdcell.networks.comparing import NetworkRequest, point_in_words
from fdcell.networks.deployment.checks import check_deployment
from fdcell.networks.runs.assembly import assemble
from fdcell.networks.runs.base import RunsWork, Stored
from fdcell.networks.runs.budget import Cost, affordable_rounds
from fdcell.networks.runs.mapping import Mapping
from fdcell.networks.runs.study import Study
from fdcell.networks.runs.users import Drawn, PointRun, UsersRun
from fdcell.work import Order

_GROUND_FIELDS = {"spacing_m", "range_m", "min_distance_m"}


def _point_costs(request: NetworkRequest, study: Study) -> Iterable[Cost]:
    """It also refuses a point that has no ground."""
    for values in request.points():
        point = Study(request_at(request, values), request.schemes)
        try:
            if _GROUND_FIELDS & values.keys():
                check_deployment(point.request, point.masts, point.cores)
        except ValidationError as invalid:
            reject_again(("axes",), invalid.errors()[0], prefix=f"At {point_in_words(values)}: ")
        chunks_s = [
            own._replace(users=shared.users).cost_s
            for own, shared in zip(point.efforts, study.efforts, strict=True)
        ]
        yield Cost(
            "axes",
            "Use fewer points on the axes, or fewer antennas",
            round_s=sum(chunks_s),
            longest_chunk_s=max(chunks_s),
        )


class NetworkWork(RunsWork):
    """The result is a `Network` as JSON."""

    kind, version = "network", 1

    @classmethod
    def order(cls, request: NetworkRequest, budget_s: float) -> Order:
        """With a seed. Raises `OverBudgetError`, or a `ValidationError` about the ground or map."""
        seeded = request.seeded()
        study = Study(seeded, seeded.schemes)
        check_deployment(study.request, study.masts, study.cores)
        costs = [Mapping(study).cost(), *_point_costs(seeded, study)]
        rounds = affordable_rounds(study, costs, budget_s)
        return (
            Stored[NetworkRequest]
            .model_construct(request=seeded, most_rounds=rounds)
            .order(cls.kind, request)
        )

    def __init__(self, request: bytes) -> None:
        stored = Stored[NetworkRequest].unpack(request)
        self._study = study = Study(stored.request, stored.request.schemes)
        self._mapping, points = Mapping(study), stored.request.points()

        @lru_cache(maxsize=1)
        def study_at(index: int, _earlier: bytes) -> Study:
            return study.on_the_same_draws(request_at(stored.request, points[index]), study.schemes)

        self.runs = [
            UsersRun(lambda _: study, study.fewest_chunks, stored.most_rounds),
            *self._mapping.runs(lambda _: study),
            *(
                PointRun(partial(study_at, n), study.fewest_chunks, values)
                for n, values in enumerate(points)
            ),
        ]
        self.run_count = len(self.runs)

    def network(self, runs: Iterable[bytes]) -> Network:
        """The answer, from every finished run in order."""
        runs = iter(runs)
        drawn = Drawn.unpack(next(runs))
        rate_map = self._mapping.assemble(islice(runs, len(self._mapping.chunks)))
        return assemble(
            self._study, drawn, rate_map, [NetworkPoint.model_validate_json(run) for run in runs]
        )

    def result(self, runs: Iterable[bytes]) -> bytes:
        return self.network(runs).model_dump_json().encode()
