"""How many users a study draws for each purpose, and how long that takes.

Changing anything here changes the chunks, so it needs a higher `NetworkWork.version`.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple, Self

from fdcell.inputs.radio import HOPS
from fdcell.networks.rates.hearing import heard_portions
from fdcell.networks.rates.situations import Situation
from fdcell.networks.rates.survey import near_cell_count
from fdcell.networks.rates.thresholds import receiver_thresholds
from fdcell.networks.request import DEFAULT_HALF_WIDTH, StudyRequest

# At the default width. A narrower one raises these, so that the survey's error shrinks with it.
_SURVEYED_PER_CELL, _FEWEST_SURVEYED = 128, 6144
_STAND_INS = 32
_FEWEST_USERS, _FEWEST_PER_CELL = 2048, 16
_MOST_USERS = 200_000
_LEAST_FINENESS, _MOST_FINENESS = 0.5, 8.0
_MOST_SURVEYED_LINKS = 48_000_000
"""Four bytes each."""
_CHUNK_USERS, _CHUNK_USERS_PER_CELL = 512, 10
"""Enough that a chunk's users cost more than its survey."""
_LONG_CHUNK_S = 2.0
"""Slow users are drawn in smaller chunks, so that jobs still take turns."""
_FEWEST_IN_CHUNK = 16

# Fits to one 2 GHz core; `scripts/benchmark costs` prints each estimate beside the time measured.
_SURVEY_S, _SURVEYED_LINK_S = 0.02, 3.5e-8
_USER_S, _USER_CELL_S, _USER_STAND_IN_S = 2e-5, 5e-7, 1.2e-6
_TERM_S, _TERM_PAIR_S = 1.2e-8, 1.0e-9
"""For each threshold of each portion that a user hears: by term, and by pair of terms."""
_FITTED_NEAR_CELLS = 18
"""Those two are for this many near cells."""
_PAIRED_TERMS = 48
"""Beyond this many terms, the FFT keeps their pairs from counting."""


def fineness(request: StudyRequest) -> float:
    """How many times the default effort a request's width calls for, within limits."""
    return min(max(DEFAULT_HALF_WIDTH / request.half_width, _LEAST_FINENESS), _MOST_FINENESS)


class Effort(NamedTuple):
    """The sizes of one chunk, in a district."""

    surveyed: int
    stand_ins: int
    """For each near cell of a downlink."""
    users: int
    survey_s: float
    user_s: float

    @classmethod
    def of(
        cls,
        request: StudyRequest,
        core_cells: int,
        local_cells: int,
        situations: Iterable[Situation],
    ) -> Self:
        """For a district of this many cells, whose users are computed in these situations."""
        factor = fineness(request)
        cells = math.sqrt(core_cells * local_cells)  # the halo is surveyed less densely
        surveyed = max(_SURVEYED_PER_CELL * cells, _FEWEST_SURVEYED) * factor
        surveyed = min(surveyed, _MOST_SURVEYED_LINKS / local_cells)
        stand_ins = round(_STAND_INS * factor)
        user_s = _USER_S + _USER_CELL_S * local_cells + _USER_STAND_IN_S * stand_ins
        distinct = set(situations)
        for hop in HOPS:
            thresholds = receiver_thresholds(request, hop)
            terms = thresholds.terms
            portions = sum(
                len(heard_portions(hop, s.crowds, None)) for s in distinct if s.hop == hop
            )
            per_term_s = _TERM_S + _TERM_PAIR_S * min(terms, _PAIRED_TERMS)
            per_term_s *= min(near_cell_count(request, hop), local_cells) / _FITTED_NEAR_CELLS
            user_s += portions * len(thresholds.offsets) * terms * per_term_s
        per_cell = _CHUNK_USERS_PER_CELL if core_cells == local_cells else 2 * _FEWEST_PER_CELL
        users = max(_CHUNK_USERS, per_cell * core_cells) * max(factor, 1)
        users = max(min(users, _LONG_CHUNK_S / user_s), _FEWEST_IN_CHUNK)
        survey_s = _SURVEY_S + _SURVEYED_LINK_S * surveyed * local_cells
        return cls(round(surveyed), stand_ins, round(users), survey_s, user_s)

    @property
    def cost_s(self) -> float:
        """Roughly how long the chunk takes."""
        return self.survey_s + self.users * self.user_s


def fewest_users(request: StudyRequest, cells: int) -> int:
    """Enough for honest percentiles, and for each site to have some."""
    return round(max(_FEWEST_USERS, _FEWEST_PER_CELL * cells) * min(fineness(request), 1))


def most_users(request: StudyRequest) -> int:
    """A study stops here, however wide its intervals are."""
    return round(_MOST_USERS * max(DEFAULT_HALF_WIDTH / request.half_width, _LEAST_FINENESS) ** 2)
