"""One network under some schemes: the chunks that draw its users, and what they add up to.

A *round* has one chunk for each district. Every chunk has a survey of its own, so chunks are
independent, and a study ends after a whole number of rounds.
"""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cached_property

import numpy as np

from fdcell.inputs.radio import HOPS, HopName
from fdcell.networks.deployment.districts import District, cores_of, local_cell_count
from fdcell.networks.deployment.masts import Masts
from fdcell.networks.radio.slots import SLOTS
from fdcell.networks.radio.users import draw_users
from fdcell.networks.rates.attenuation import TRIED_DB, uplink_mbps_by_attenuation
from fdcell.networks.rates.coverage import coverage_db
from fdcell.networks.rates.situations import (
    CROSS_LINKS,
    EVERY_SITE,
    Services,
    Situation,
    most_share,
    patterns_of,
    services_of,
)
from fdcell.networks.rates.survey import Survey
from fdcell.networks.rates.thresholds import receiver_thresholds
from fdcell.networks.rates.user_rates import UserRates, block_size, blocks_of
from fdcell.networks.request import StudyRequest
from fdcell.networks.runs.effort import Effort, fewest_users, most_users
from fdcell.networks.schemes import MixedScheme
from fdcell.networks.statistics.findings import Comparison
from fdcell.networks.statistics.histograms import DECIBELS
from fdcell.networks.statistics.intervals import Accuracy, Intervals
from fdcell.networks.statistics.tally import Sample, Tally
from fdcell.numerics.arrays import Array, Indices

_REFERENCES: dict[HopName, str] = {"uplink": "U", "downlink": "D"}
_ATTENUATION_SHARE = 1 / 8
"""The users for `attenuation_needed_db`, against a chunk's. They give it to about 0.5 dB."""
_BY_SITE_SHARE = 0.15
"""This share of the users is drawn evenly over sites, so that small cells get some."""
_SURVEY_ERROR_BPS_PER_HZ = 1.5
"""A user's rate is off by about this × √(load / (antennas × the users that stand for a cell)).
`scripts/benchmark network_coverage` shows whether that keeps the intervals honest."""
_LEAK_SURVEY_SHARE = 0.35
"""Of that error, where other users only leak."""


class Purpose(IntEnum):
    """What random numbers are drawn for. Each has its own."""

    USERS = 0
    MAP = 1
    SEARCH = 2
    STEPS = 3


class Study:
    """A request with a seed, and the schemes to compute for it."""

    def __init__(self, request: StudyRequest, schemes: Sequence[str | MixedScheme]) -> None:
        self.as_sent, self.request, self.schemes = request, request.resolved(), schemes
        self.masts = Masts(self.request)
        cores = cores_of(self.masts)
        # Scattered, so that the estimates so far are not all from one end of the list.
        self.cores = [cores[n] for n in np.random.default_rng(0).permutation(len(cores))]
        self._patterns = [patterns_of(scheme, self.request.listed_sites) for scheme in schemes]
        self.services: dict[HopName, list[Services]] = {
            hop: [
                services_of(patterns, hop, self.request.subband)
                for patterns in ({EVERY_SITE: _REFERENCES[hop]}, *self._patterns)
            ]
            for hop in HOPS
        }
        """The reference's, and then each scheme's."""
        self._last_district: tuple[int, District] | None = None

    def on_the_same_draws(
        self, request: StudyRequest, schemes: Sequence[str | MixedScheme]
    ) -> "Study":
        """A study of the same cells whose chunks have the same sizes, and so the same draws."""
        other = Study(request, schemes)
        other.efforts = self.efforts
        return other

    def situations(self) -> set[Situation]:
        """All that its users are computed in."""
        return {
            s.situation for each in self.services.values() for services in each for s in services
        }

    @cached_property
    def efforts(self) -> list[Effort]:
        """For each district."""
        situations, counts = self.situations(), self.masts.cell_counts
        sizes = [
            (int(counts[core].sum()), local_cell_count(self.masts, core)) for core in self.cores
        ]
        by_size = {size: Effort.of(self.request, *size, situations) for size in set(sizes)}
        return [by_size[size] for size in sizes]

    @property
    def round_cost_s(self) -> float:
        """Roughly how long one round takes."""
        return sum(effort.cost_s for effort in self.efforts)

    def _rounds_for(self, users: int) -> int:
        return math.ceil(users / sum(effort.users for effort in self.efforts))

    @property
    def fewest_rounds(self) -> int:
        """No study ends sooner."""
        return self._rounds_for(fewest_users(self.request, int(self.masts.cell_counts.sum())))

    @property
    def fewest_chunks(self) -> int:
        """Those of the fewest rounds."""
        return self.fewest_rounds * len(self.cores)

    @property
    def most_rounds(self) -> int:
        """No study goes on longer."""
        return max(self._rounds_for(most_users(self.request)), 2 * self.fewest_rounds)

    def district(self, index: int) -> District:
        """The latest is kept, since most studies have only one."""
        if self._last_district is None or self._last_district[0] != index:
            self._last_district = index, District(self.request, self.masts, self.cores[index])
        return self._last_district[1]

    def generator(self, purpose: Purpose, chunk: int) -> np.random.Generator:
        """Random numbers that depend only on the seed and on these."""
        return np.random.default_rng(
            np.random.SeedSequence(self.request.seed, spawn_key=(purpose, chunk))
        )

    def survey(self, index: int, rng: np.random.Generator) -> Survey:
        """A new survey of a district that has ground."""
        effort = self.efforts[index]
        return Survey(self.request, self.district(index), effort.surveyed, effort.stand_ins, rng)

    def draw(
        self, index: int, survey: Survey, count: int, rng: np.random.Generator
    ) -> tuple[Array, Iterator[UserRates]]:
        """Users in a district's core, and the ground in m² that each stands for."""
        district = self.district(index)
        areas_m2 = district.site_areas_m2 * (
            np.arange(len(district.site_areas_m2)) < district.core_sites
        )
        shares = (1 - _BY_SITE_SHARE) * areas_m2 / areas_m2.sum()
        shares += _BY_SITE_SHARE * (areas_m2 > 0) / np.count_nonzero(areas_m2)
        places_m, _, weight_m2 = district.ground.draw(rng, count, shares)
        users = draw_users(self.request, places_m, rng)
        return weight_m2, blocks_of(survey, users, rng, block_size(self.request))

    def mbps(self, users: UserRates) -> Array:
        """As (hop, scheme, user), with the reference first."""
        return np.array([[users.mbps(services) for services in self.services[hop]] for hop in HOPS])

    def _mbps_without(self, users: UserRates) -> Array:
        return np.array(
            [
                [users.mbps(services, silent) for services in self.services[hop][1:]]
                for silent, hop in CROSS_LINKS.items()
            ]
        )

    def _by_attenuation(self, index: int, survey: Survey, rng: np.random.Generator) -> Array:
        """Σ weight × uplink rate as (scheme, attenuation), on a few users of its own."""
        sums = np.zeros((len(self.schemes), len(TRIED_DB)))
        schemes = [
            n
            for n, each in enumerate(self._patterns)
            if any(SLOTS[s].is_full_duplex for s in "".join(each.values()))
        ]
        if schemes:
            count = math.ceil(self.efforts[index].users * _ATTENUATION_SHARE)
            weight_m2, blocks = self.draw(index, survey, count, rng)
            services = [self.services["uplink"][n + 1] for n in schemes]
            mbps = [
                [uplink_mbps_by_attenuation(users, each) for each in services] for users in blocks
            ]
            sums[schemes] = np.concatenate(mbps, axis=-1) @ weight_m2
        return sums

    def sample(self, chunk: int) -> Sample | None:
        """One chunk's users; None if its district has no ground."""
        index = chunk % len(self.cores)
        district, rng = self.district(index), self.generator(Purpose.USERS, chunk)
        if not district.core_area_m2:
            return None
        survey = self.survey(index, rng)
        weight_m2, blocks = self.draw(index, survey, self.efforts[index].users, rng)
        computed = [(users.site, self.mbps(users), self._mbps_without(users)) for users in blocks]
        site, mbps, mbps_without = (
            np.concatenate(part, axis=-1) for part in zip(*computed, strict=True)
        )
        in_core: Indices = np.flatnonzero(survey.home < district.core_sites)
        cells = survey.cells
        surveyed_m2 = np.bincount(
            cells.site[survey.attached.cell[in_core]], survey.weight_m2[in_core], len(cells.listed)
        )
        loss_db, geometry_db, covered_m2 = coverage_db(survey, in_core)
        return Sample(
            weight_m2,
            site,
            mbps,
            mbps_without,
            by_attenuation=self._by_attenuation(index, survey, rng),
            surveyed_sites=cells.listed,
            surveyed_m2=surveyed_m2.astype(float),
            coupling_loss=DECIBELS.histogram(loss_db, covered_m2),
            geometry=DECIBELS.histogram(geometry_db, covered_m2),
        )

    @cached_property
    def _most_mbps(self) -> Array:
        scenario = self.request.scenario
        shares = [[most_share(services) for services in self.services[hop]] for hop in HOPS]
        return np.multiply(shares, scenario.peak_bps_per_hz * (scenario.bandwidth_mhz or 0))

    def add(self, tally: Tally | None, sample: Sample | None) -> Tally | None:
        """The tally with one more chunk in it. It is None until some district has had ground."""
        if sample is not None:
            tally = tally or Tally.empty(sample, self.masts.count)
            tally.add(sample, self._most_mbps, self.request.scenario.bandwidth_mhz or 0)
        return tally

    def _survey_error_bps_per_hz(self, hop: HopName, services: Services) -> float:
        """It comes only from other users."""
        emissions = (e for s in services for crowd in s.situation.crowds for e in crowd.emissions)
        loudness = max(
            (_LEAK_SURVEY_SHARE if e.is_leak else 1 for e in emissions if e.hop == "uplink"),
            default=0,
        )
        effort, cells = self.efforts[0], local_cell_count(self.masts, self.cores[0])
        each = effort.surveyed / cells if hop == "uplink" else effort.stand_ins
        antennas = receiver_thresholds(self.request, hop).terms
        return (
            loudness
            * _SURVEY_ERROR_BPS_PER_HZ
            * math.sqrt(self.masts.uplink_load.mean() / (antennas * each))
        )

    def comparison(self, tally: Tally, chunks: int) -> Comparison:
        """The schemes' figures after this many chunks."""
        fit = [
            [receiver_thresholds(self.request, hop).error_bps_per_hz] * (len(self.schemes) + 1)
            for hop in HOPS
        ]
        survey = [
            [self._survey_error_bps_per_hz(hop, s) for s in self.services[hop]] for hop in HOPS
        ]
        rounds = chunks / len(self.cores)
        accuracy = Accuracy(
            self._most_mbps,
            self.request.scenario.peak_bps_per_hz,
            np.array(fit),
            np.array(survey),
            independent_surveys=math.ceil(rounds * np.count_nonzero(tally.site_users)),
        )
        # Until every district has had its turn, one may differ from the next as much as users do.
        inflation = 1 + max(1 - rounds, 0) * tally.users / chunks
        patterns = [list(each.values()) for each in self._patterns]
        return Comparison(Intervals(tally, accuracy, inflation), self.schemes, patterns)
