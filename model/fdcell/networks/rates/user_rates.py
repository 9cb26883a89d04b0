"""What each of some users gets under each scheme."""

from collections.abc import Iterator

import numpy as np

from fdcell.inputs.radio import HopName
from fdcell.networks.radio.users import DrawnUsers
from fdcell.networks.rates.hearing import Hearing, heard_portions
from fdcell.networks.rates.situations import OPPOSITE, CrossLink, Service, Services, Situation
from fdcell.networks.rates.surroundings import (
    DownlinkSurroundings,
    Surroundings,
    UplinkSurroundings,
)
from fdcell.networks.rates.survey import Attached, Survey, attach, near_cell_count
from fdcell.networks.rates.thresholds import receiver_thresholds
from fdcell.networks.request import StudyRequest
from fdcell.numerics.arrays import Array

_BLOCK_NUMBERS = 600_000
"""About the size of a block's largest array. More spends less in Python, and misses the cache."""
_FEWEST_IN_BLOCK, _MOST_IN_BLOCK = 8, 256


class UserRates:
    """A block of users. Their draws do not depend on which rates are asked for."""

    def __init__(self, survey: Survey, attached: Attached, rng: np.random.Generator) -> None:
        self._survey, self.attached = survey, attached
        self._around: dict[HopName, Surroundings] = {
            "uplink": UplinkSurroundings(survey, attached, rng),
            "downlink": DownlinkSurroundings(survey, attached, rng),
        }
        self._hearings: dict[tuple[HopName, float], Hearing] = {}
        self.site = survey.cells.listed[survey.cells.site[attached.cell]]
        """The place in the request of each user's site."""

    def hearing(self, situation: Situation) -> Hearing:
        """The receivers of a situation."""
        hop, band_share, _ = situation
        if (hop, band_share) not in self._hearings:
            thresholds = receiver_thresholds(self._survey.request, hop)
            self._hearings[hop, band_share] = Hearing(self._around[hop], band_share, thresholds)
        return self._hearings[hop, band_share]

    def forget_factors(self) -> None:
        """Free what was kept for later schemes, when those will share little of it."""
        for hearing in self._hearings.values():
            hearing.forget_factors()

    def served_mhz(self, service: Service) -> Array:
        """The bandwidth that each user would have, if this service had all the time and band."""
        served: Array = np.where(
            service.members.includes(self.site), self._survey.air.bandwidth_mhz, 0.0
        )
        if service.takes_turns:
            served *= (
                1
                - self._survey.cells.loads[OPPOSITE[service.situation.hop]][self.attached.cell] / 2
            )
        return served

    def mbps(self, services: Services, silent: CrossLink | None = None) -> Array:
        """Each user's rate in the direction of these services."""
        total = np.zeros(len(self.site))
        for service, share in services.items():
            situation = service.situation
            if (served_mhz := self.served_mhz(service)).any():
                portions = heard_portions(situation.hop, situation.crowds, silent)
                total += share * served_mhz * self.hearing(situation).rate_bps_per_hz(portions)
        return total


def blocks_of(
    survey: Survey, users: DrawnUsers, rng: np.random.Generator, size: int
) -> Iterator[UserRates]:
    """The users in order, attached to their cells, `size` at a time."""
    attached = attach(survey.air, users, survey.cells, rng)
    for start in range(0, len(attached.cell), size):
        yield UserRates(survey, attached.take(slice(start, start + size)), rng)


def block_size(request: StudyRequest) -> int:
    """How many users are best computed at once."""
    each = {hop: receiver_thresholds(request, hop) for hop in OPPOSITE}
    numbers = max(
        t.terms * len(t.offsets) * near_cell_count(request, hop) for hop, t in each.items()
    )
    return min(max(_BLOCK_NUMBERS // numbers, _FEWEST_IN_BLOCK), _MOST_IN_BLOCK)
