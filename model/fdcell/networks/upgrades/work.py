"""A search for upgrades as `Work`: its passes, the steps' scores, and a study of the chosen set."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import islice

from fdcell.networks.deployment.checks import check_deployment
from fdcell.networks.runs.assembly import assemble
from fdcell.networks.runs.base import RunsWork, Stored
from fdcell.networks.runs.budget import Cost, affordable_rounds
from fdcell.networks.runs.mapping import Mapping
from fdcell.networks.runs.study import Study
from fdcell.networks.runs.users import Drawn, UsersRun
from fdcell.networks.schemes import MixedScheme
from fdcell.networks.upgrades.request import UpgradesRequest
from fdcell.networks.upgrades.results import Upgrades, UpgradeStep
from fdcell.networks.upgrades.runs import Passes, PassRun, StepsRun, explored_of, score_ratios
from fdcell.networks.upgrades.words import upgrades_summary
from fdcell.work import Order


def _schemes(request: UpgradesRequest, sites: Iterable[int]) -> list[str | MixedScheme]:
    """With no site upgraded, with these, and with all."""
    ids = [request.listed_sites[site].id or "" for site in sites]
    chosen = MixedScheme(pattern=request.pattern, site_ids=ids, otherwise=request.otherwise)
    return [request.otherwise, chosen, request.pattern]


def _planned_study(request: UpgradesRequest) -> Study:
    """One with as much work as the final study, whose chunks it sizes before any set is chosen."""
    return Study(request, _schemes(request, [0]))


class UpgradesWork(RunsWork):
    """The result is an `Upgrades` as JSON."""

    kind, version = "upgrades", 1

    @classmethod
    def order(cls, request: UpgradesRequest, budget_s: float) -> Order:
        """With a seed. Raises `OverBudgetError`, or a `ValidationError` about the ground or map."""
        seeded = request.seeded().with_ids()
        study = _planned_study(seeded)
        check_deployment(study.request, study.masts, study.cores)
        passes = Passes(seeded, study)
        steps_s = StepsRun.round_cost_s(passes)
        search = Cost(
            "budget",
            "Lower budget, use fewer sites or antennas, or widen half_width",
            once_s=passes.cost_s,
            round_s=steps_s,
            longest_chunk_s=steps_s / len(study.cores),
        )
        rounds = affordable_rounds(study, [search, Mapping(study).cost()], budget_s)
        return (
            Stored[UpgradesRequest]
            .model_construct(request=seeded, most_rounds=rounds)
            .order(cls.kind, request)
        )

    def __init__(self, request: bytes) -> None:
        stored = Stored[UpgradesRequest].unpack(request)
        self._request, planned = stored.request, _planned_study(stored.request)
        passes, self._mapping = Passes(stored.request, planned), Mapping(planned)
        self._passes = passes.search.passes

        @lru_cache(maxsize=1)
        def study_after(last_pass: bytes) -> Study:
            chosen = explored_of(last_pass).most_useful_first()
            return planned.on_the_same_draws(stored.request, _schemes(stored.request, chosen))

        self._study_after, last = study_after, self._passes - 1
        self.runs = [
            *(PassRun(passes, number) for number in range(self._passes)),
            StepsRun(passes, stored.most_rounds),
            UsersRun(study_after, planned.fewest_chunks, stored.most_rounds, builds_on=last),
            *self._mapping.runs(study_after, builds_on=last),
        ]
        self.run_count = len(self.runs)

    def upgrades(self, runs: Iterable[bytes]) -> Upgrades:
        """The answer, from every finished run in order."""
        request, runs = self._request, islice(runs, self._passes - 1, None)
        last_pass, ratios, drawn = next(runs), score_ratios(next(runs)), Drawn.unpack(next(runs))
        network = assemble(self._study_after(last_pass), drawn, self._mapping.assemble(runs), [])
        sites = [request.listed_sites[n] for n in explored_of(last_pass).most_useful_first()]
        steps = [
            UpgradeStep(site_id=site.id or "", site_name=site.name, score_ratio=ratio)
            for site, ratio in zip(sites, ratios, strict=True)
        ]
        return Upgrades(
            scenario=request.scenario,
            notes=network.notes,
            summary=upgrades_summary(request, steps, network),
            site_ids=[step.site_id for step in steps],
            steps=steps,
            network=network,
            pattern=request.pattern,
            otherwise=request.otherwise,
            budget=request.budget,
            uplink_weight=request.uplink_weight,
            seed=network.seed,
        )

    def result(self, runs: Iterable[bytes]) -> bytes:
        return self.upgrades(runs).model_dump_json().encode()
