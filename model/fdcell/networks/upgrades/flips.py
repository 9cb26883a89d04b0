"""What each user gets with a set of sites upgraded, and with any one site flipped.

Flipping a site changes only its cells' factors in a user's product. So the products of all factors
but one give every flip at the cost of about three evaluations. A flip's effect on users who hear
that site only among the faint rest is left out; the score of the set itself is exact.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fdcell.inputs.radio import HOPS, HopName
from fdcell.networks.deployment.cells import Cells
from fdcell.networks.options import Subband
from fdcell.networks.radio.slots import SLOTS
from fdcell.networks.rates import counts
from fdcell.networks.rates.hearing import Factor, Portion, Tier, heard_portions
from fdcell.networks.rates.situations import (
    EVERY_SITE,
    Doing,
    Members,
    Service,
    Situation,
    band_share_of,
    crowds_of,
    doing_of,
)
from fdcell.networks.rates.user_rates import UserRates
from fdcell.numerics.arrays import Array, Floats, Indices

_OTHER_SITES: tuple[Tier, ...] = ("near", "loudest", "loud")


class Scene(NamedTuple):
    """A `Situation` for any set of upgraded sites."""

    hop: HopName
    band_share: float
    doing: tuple[Doing, Doing]
    """What a site emits as it is, and when upgraded."""


class Use(NamedTuple):
    """Sites in one of the two states carry a scene's direction in this share of time and band."""

    is_upgraded: bool
    share: float
    takes_turns: bool


def scenes_of(otherwise: str, pattern: str, subband: Subband) -> dict[Scene, list[Use]]:
    """The distinct scenes of two patterns that run side by side."""
    scenes = defaultdict(list)
    for letters in zip(otherwise, pattern, strict=True):
        plain, upgraded = (SLOTS[letter] for letter in letters)
        for is_upgraded, slot in ((False, plain), (True, upgraded)):
            for hop in HOPS:
                for part in slot.parts(hop):
                    doing = doing_of(plain, part, subband), doing_of(upgraded, part, subband)
                    share = slot.data_share * subband.share_of(part) / len(pattern)
                    scene = Scene(hop, band_share_of(slot, hop, subband), doing)
                    scenes[scene].append(Use(is_upgraded, share, slot.takes_turns))
    return dict(scenes)


def _padded(series: Floats | None, terms: int, shape: tuple[int, ...]) -> Floats:
    """With `terms` terms. None is a count of 0."""
    padded = np.zeros((terms, *shape), np.float32)
    if series is None:
        padded[0] = 1
    else:
        padded[: len(series)] = series
    return padded


def _all_but_one(series: Floats, outer: Floats, terms: int) -> Floats:
    """For each cell on axis 1, `outer` times the product of all the other cells' series."""
    cells = series.shape[1]
    if cells == 1:
        return outer
    if cells % 2:
        series = np.concatenate(
            [series, _padded(None, len(series), series[:, :1].shape[1:])], axis=1
        )
    left, right = np.split(series, 2, axis=1)
    of_pairs = _all_but_one(counts.product(left, right, terms), outer, terms)
    halves = [counts.product(of_pairs, partner, terms) for partner in (right, left)]
    return np.concatenate(halves, axis=1)[:, :cells]


class _HeardScene:
    """A block of users in one scene, with each factor in both states."""

    def __init__(self, users: UserRates, scene: Scene, uses: list[Use]) -> None:
        self._scene, situation = scene, Situation(scene.hop, scene.band_share, ())
        self._hearing = hearing = users.hearing(situation)
        self._served_mhz = np.zeros((2, len(users.site)))
        for use in uses:
            served_mhz = users.served_mhz(Service(situation, EVERY_SITE, use.takes_turns))
            self._served_mhz[int(use.is_upgraded)] += use.share * served_mhz
        self._own = [hearing.over_cells(self._by_cell("own_site", doing)) for doing in scene.doing]
        fixed, cells, states = [], [], []
        for tier in _OTHER_SITES:
            plain, upgraded = (self._portions(tier, doing) for doing in scene.doing)
            if plain == upgraded:
                fixed += [hearing.factor(portion) for portion in plain]
                continue
            both = [self._by_cell(tier, doing) for doing in scene.doing]
            if any(each is not None for each in both):
                cells.append(hearing.cells_of(tier))
                states.append(both)
        self._fixed = hearing.combined(fixed)
        self.cells = np.concatenate(cells) if cells else np.zeros((0, len(users.site)), np.intp)
        """The cells whose factor depends on their state, as (column, user)."""
        self._states = self._side_by_side(states)

    def _portions(self, tier: Tier, doing: Doing) -> list[Portion]:
        heard = heard_portions(self._scene.hop, crowds_of({EVERY_SITE: doing}), None)
        return [portion for portion in heard if portion.tier == tier]

    def _by_cell(self, tier: Tier, doing: Doing) -> Floats | None:
        each = map(self._hearing.series_by_cell, self._portions(tier, doing))
        return self._hearing.combined(map(Factor, each)).series

    @staticmethod
    def _side_by_side(tiers: list[list[Floats | None]]) -> list[Floats]:
        """Each state's series for the cells of all tiers."""
        known = [[series for series in both if series is not None] for both in tiers]
        terms = max((len(series) for each in known for series in each), default=0)
        return [
            np.concatenate(
                [
                    _padded(both[state], terms, each[0].shape[1:])
                    for both, each in zip(tiers, known, strict=True)
                ],
                axis=1,
            )
            for state in ((0, 1) if tiers else ())
        ]

    def _rest(self, upgraded: frozenset[int]) -> list[Factor]:
        groups = Members(upgraded, is_all_but=True), Members(upgraded, is_all_but=False)
        crowds = crowds_of(dict(zip(groups, self._scene.doing, strict=True)))
        heard = heard_portions(self._scene.hop, crowds, None)
        return [self._hearing.factor(portion) for portion in heard if portion.tier == "rest"]

    def mbps(
        self, upgraded: frozenset[int], is_up: NDArray[np.bool], serving: Indices
    ) -> tuple[Array, Array, Array]:
        """The rates; their change if the user's own site flips; and if each of `cells` does.

        `is_up` says for each cell whether its site is among `upgraded`.
        """
        hearing, own_is_up = self._hearing, is_up[serving]
        steady = others = hearing.combined([self._fixed, *self._rest(upgraded)])
        if self._states:
            mask = is_up[self.cells][:, None]
            now, flipped = np.where(mask, *self._states[::-1]), np.where(mask, *self._states)
            others = hearing.combined([steady, hearing.over_cells(now)])
        plain, up = (
            served_mhz * hearing.rate_of(hearing.combined([own, others]))
            if served_mhz.any()
            else served_mhz
            for served_mhz, own in zip(self._served_mhz, self._own, strict=True)
        )
        mbps, own_change = (
            np.where(own_is_up, up, plain),
            np.where(own_is_up, plain - up, up - plain),
        )
        served_mhz = np.where(own_is_up, self._served_mhz[1], self._served_mhz[0])
        if not self._states or not served_mhz.any():
            return mbps, own_change, np.zeros(self.cells.shape)
        plain_own, up_own = (_padded(own.series, hearing.terms, now.shape[2:]) for own in self._own)
        outer = hearing.combined([steady, Factor(np.where(own_is_up, up_own, plain_own)[:, None])])
        but_one = _all_but_one(
            now, _padded(outer.series, hearing.terms, (1, *now.shape[2:])), hearing.terms
        )
        each = hearing.rate_of(
            outer._replace(series=counts.product(but_one, flipped, hearing.terms))
        )
        return mbps, own_change, served_mhz * each - mbps


def log_scores(mbps: Array, uplink_weight: float) -> Array:
    """Each user's term of the score's logarithm, from rates as (hop, ...)."""
    uplink, downlink = np.log1p(np.maximum(mbps, 0))
    terms: Array = uplink_weight * uplink + (1 - uplink_weight) * downlink
    return terms


class Flips:
    """A block of users under any set of upgraded sites."""

    def __init__(self, users: UserRates, cells: Cells, scenes: dict[Scene, list[Use]]) -> None:
        self._users, self._cells = users, cells
        self._heard = [
            (scene.hop, _HeardScene(users, scene, uses)) for scene, uses in scenes.items()
        ]

    def mbps(self, upgraded: frozenset[int]) -> tuple[Array, Array]:
        """The rates as (hop, user); and with each local site flipped, as (hop, user, site)."""
        cells, serving = self._cells, self._users.attached.cell
        is_up = np.append(
            Members(upgraded, is_all_but=False).includes(cells.listed)[cells.site], False
        )
        sites = len(cells.listed) + 1  # the last is that of the cell which fills up tables
        site_of, starts = np.append(cells.site, sites - 1), np.arange(len(serving)) * sites
        total, changes = (
            np.zeros((len(HOPS), len(serving))),
            np.zeros((len(HOPS), len(serving) * sites)),
        )
        for hop, heard in self._heard:
            mbps, own_change, by_cell = heard.mbps(upgraded, is_up, serving)
            total[HOPS.index(hop)] += mbps
            flipped = starts + site_of[np.vstack([serving, heard.cells])]
            changes[HOPS.index(hop)] += np.bincount(
                flipped.ravel(), np.vstack([own_change, by_cell]).ravel(), changes.shape[1]
            )
        return total, total[..., None] + changes.reshape(len(HOPS), -1, sites)[..., :-1]
