"""The runs of a search: its passes, and then measuring the score after each chosen site."""

import math
from typing import Any

import numpy as np

from fdcell.inputs.radio import HOPS
from fdcell.networks.deployment.districts import MOST_LOCAL_SITES
from fdcell.networks.rates.situations import Members, services_of
from fdcell.networks.rates.user_rates import UserRates
from fdcell.networks.runs.base import StudyRun
from fdcell.networks.runs.effort import fineness
from fdcell.networks.runs.study import Purpose, Study
from fdcell.networks.statistics.intervals import QUANTILE, RATIO_ALLOWANCE
from fdcell.networks.upgrades.flips import Flips, log_scores, scenes_of
from fdcell.networks.upgrades.request import UpgradesRequest
from fdcell.networks.upgrades.search import Explored, Search
from fdcell.numerics.arrays import Array
from fdcell.numerics.packing import pack_arrays, unpack_arrays
from fdcell.results.estimates import Estimate
from fdcell.work import Merged

_FEWEST_USERS, _USERS_PER_SITE = 4096, 64
"""Of a pass, at the default width. With fewer, luck would more often decide between two sites."""
_CHUNK_S = 1.5
_SET_SHARE, _STEP_SHARE = 0.6, 0.4
"""The time for a user under one set with its flips, and without, over that in the final study."""


def _summed(so_far: bytes | None, chunk: bytes) -> dict[str, Any]:
    """Two packs of sums, added. Either may lack any that would be 0."""
    sums, new = unpack_arrays(so_far) if so_far else {}, unpack_arrays(chunk)
    return {name: sums.get(name, 0) + new.get(name, 0) for name in sums | new}


class Passes:
    """What all passes share: their draws, and the size of their chunks."""

    def __init__(self, request: UpgradesRequest, study: Study) -> None:
        self.request, self.study = request, study
        self.search = Search(study.masts.points_m, request.candidates(), request.budget)
        self.scenes = scenes_of(request.otherwise, request.pattern, request.subband)
        per_site = max(_USERS_PER_SITE, _FEWEST_USERS / study.masts.count) * min(
            fineness(request), 2
        )
        self.chunks: list[tuple[int, int]] = []
        """Each one's district and users."""
        self.cost_s = 0.0
        for index, (core, effort) in enumerate(zip(study.cores, study.efforts, strict=True)):
            users = per_site * len(core)
            users_s = users * effort.user_s * (0.5 + _SET_SHARE * self.search.sets)
            parts = math.ceil(users_s / max(_CHUNK_S, 4 * effort.survey_s))
            self.chunks += [(index, math.ceil(users / parts))] * parts
            self.cost_s += (users_s + parts * effort.survey_s) * self.search.passes
        self._parts = np.bincount([index for index, _ in self.chunks])

    def sums(self, chunk: int, sets: list[list[int]]) -> dict[str, Any]:
        """Over one chunk's users, by weight: 1, each set's ln score, and what each flip adds."""
        index, count = self.chunks[chunk]
        if not sets or not self.study.district(index).core_area_m2:
            return {}
        rng = self.study.generator(Purpose.SEARCH, chunk)
        survey = self.study.survey(index, rng)
        weight_m2, blocks = self.study.draw(index, survey, count, rng)
        weight_m2, start = weight_m2 / self._parts[index], 0
        scores, gains = np.zeros(len(sets)), np.zeros((len(sets), self.study.masts.count))
        for users in blocks:
            weights = weight_m2[start : (start := start + len(users.site))]
            flips = Flips(users, survey.cells, self.scenes)
            for number, sites in enumerate(sets):
                now, flipped = (
                    log_scores(mbps, self.request.uplink_weight)
                    for mbps in flips.mbps(frozenset(sites))
                )
                scores[number] += weights @ now
                gains[number, survey.cells.listed] += weights @ (flipped - now[:, None])
        return {"weight": weight_m2.sum(), "scores": scores, "gains": gains}


def explored_of(finished: bytes) -> Explored:
    """What a pass left; empty before the first."""
    return Explored.model_validate_json(finished) if finished else Explored()


class PassRun(StudyRun):
    """One pass. It leaves a `Explored` as JSON, and takes no time once the search is over."""

    def __init__(self, passes: Passes, number: int) -> None:
        self._passes, self._number = passes, number
        self.builds_on, self.first_size = number - 1 if number else None, len(passes.chunks)

    def compute(self, number: int, earlier: bytes) -> bytes:
        return pack_arrays({"chunks": 1, **self._passes.sums(number, explored_of(earlier).trying)})

    def merge(self, so_far: bytes | None, chunk: bytes, earlier: bytes) -> Merged:
        explored, sums = explored_of(earlier), _summed(so_far, chunk)
        if not explored.trying:
            return Merged(earlier, size=1, expected_size=1)
        if sums["chunks"] < self.first_size:
            return Merged(pack_arrays(sums), int(sums["chunks"]), self.first_size)
        scores, gains = sums["scores"] / sums["weight"], sums["gains"] / sums["weight"]
        after = self._passes.search.after(self._number, explored, scores, gains)
        return Merged(after.model_dump_json().encode(), self.first_size, self.first_size)


def _log_ratios(sums: dict[str, Any]) -> tuple[Array, Array]:
    """Each step's ln ratio, and its standard error from drawing users."""
    mean = sums["wx"] / sums["w"]
    spread = sums["wwxx"] - 2 * mean * sums["wwx"] + mean**2 * sums["ww"]
    return mean, np.sqrt(np.maximum(spread, 0)) / sums["w"]


def score_ratios(finished: bytes) -> list[Estimate]:
    """From what a `StepsRun` left."""
    sums = unpack_arrays(finished)
    if "w" not in sums:
        return []
    means, errors = _log_ratios(sums)
    return [
        Estimate(
            estimate=math.exp(mean),
            standard_error=math.exp(mean) * error,
            ci_low=math.exp(mean - QUANTILE * error),
            ci_high=math.exp(mean + QUANTILE * error),
        )
        for mean, error in zip(
            means,
            np.hypot(errors, RATIO_ALLOWANCE * np.minimum(1, 100 * np.abs(means))),
            strict=True,
        )
    ]


class StepsRun(StudyRun):
    """The score after each chosen site over that with none, to within `half_width` of itself."""

    def __init__(self, passes: Passes, most_rounds: int) -> None:
        self._request, self._study, self._most_rounds = passes.request, passes.study, most_rounds
        self.builds_on, self.first_size = passes.search.passes - 1, passes.study.fewest_chunks

    @staticmethod
    def round_cost_s(passes: Passes) -> float:
        """A district computes only the steps at its own sites."""
        steps = min(passes.search.budget, MOST_LOCAL_SITES) + 1
        return sum(
            e.survey_s + e.users * e.user_s * _STEP_SHARE * steps for e in passes.study.efforts
        )

    def _log_scores(self, users: UserRates, sites: list[int]) -> Array:
        request, upgraded = self._request, frozenset(sites)
        patterns = {
            Members(upgraded, False): request.pattern,
            Members(upgraded, True): request.otherwise,
        }
        mbps = [users.mbps(services_of(patterns, hop, request.subband)) for hop in HOPS]
        users.forget_factors()
        return log_scores(np.array(mbps), request.uplink_weight)

    def _gains(self, users: UserRates, order: list[int], local: set[int]) -> Array:
        """As (step, user). A far site's slight effect shows at the next step that is computed."""
        scores = [self._log_scores(users, [])]
        for count, site in enumerate(order, 1):
            is_computed = site in local or count == len(order)
            scores.append(self._log_scores(users, order[:count]) if is_computed else scores[-1])
        gains: Array = np.array(scores[1:]) - scores[0]
        return gains

    def compute(self, number: int, earlier: bytes) -> bytes:
        study, order = self._study, explored_of(earlier).most_useful_first()
        index = number % len(study.cores)
        if not order or not study.district(index).core_area_m2:
            return pack_arrays({"chunks": 1})
        rng = study.generator(Purpose.STEPS, number)
        survey = study.survey(index, rng)
        w, blocks = study.draw(index, survey, study.efforts[index].users, rng)
        local = set(survey.cells.listed.tolist())
        x = np.hstack([self._gains(users, order, local) for users in blocks])
        return pack_arrays(
            {
                "chunks": 1,
                "w": w.sum(),
                "ww": w @ w,
                "wx": x @ w,
                "wwx": x @ w**2,
                "wwxx": x**2 @ w**2,
            }
        )

    def merge(self, so_far: bytes | None, chunk: bytes, earlier: bytes) -> Merged:
        sums, districts = _summed(so_far, chunk), len(self._study.cores)
        chunks = int(sums["chunks"])
        if not explored_of(earlier).best:
            return Merged(chunk, size=1, expected_size=1)
        rounds = max(self._study.fewest_rounds, math.ceil(chunks / districts))
        if chunks >= districts:
            factor = (QUANTILE * _log_ratios(sums)[1].max() / self._request.half_width) ** 2
            rounds = max(rounds, min(math.ceil(factor * chunks / districts), self._most_rounds))
        return Merged(pack_arrays(sums), chunks, rounds * districts)
