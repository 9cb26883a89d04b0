"""Many users of a district, attached to their cells: those whom the other cells may be serving."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdcell.inputs.radio import HopName
from fdcell.networks.deployment.cells import Cells
from fdcell.networks.deployment.districts import District
from fdcell.networks.radio.air import Air, CellLinks
from fdcell.networks.radio.users import DrawnUsers, draw_users
from fdcell.networks.rates.situations import OPPOSITE, Emission, Members
from fdcell.networks.rates.thresholds import BIN, receiver_thresholds
from fdcell.networks.request import StudyRequest
from fdcell.numerics.arrays import Array, Floats, Indices
from fdcell.propagation.pairs import PairState

_NEAR_CELLS, _TERMS_COVERED = 12, 4
"""Besides a receiver's own site, this many cells have a series of their own for their users, and
one more for each antenna beyond these. So no receiver can suppress these and the rest too."""

_BLOCK_LINKS = 1 << 15
"""Links are drawn this many at a time, so that their arrays stay in the processor's cache."""
_HALO_EFFORT = 0.4
"""How densely the halo is surveyed, against the core."""
_STAND_IN_GROUPS, _FAR_SENDERS = 8, 4096
"""Users pick from this many, so that they seldom share an error. More cost a survey's time."""
FAINTEST_BIN = -35
"""In `BIN`s above the noise. Fainter users are not heard at all."""


def near_cell_count(request: StudyRequest, hop: HopName) -> int:
    """How many cells are near, beside those of the receiver's own site."""
    return _NEAR_CELLS + max(receiver_thresholds(request, hop).terms - _TERMS_COVERED, 0)


class Attached(NamedTuple):
    """Users with their links to a district's local cells."""

    users: DrawnUsers
    log_gain: Floats
    """As (user, cell)."""
    cell: Indices
    """The one that each hears strongest."""
    log_coupling_gain: Floats
    """The gain to that cell."""

    def take(self, which: Indices | slice) -> "Attached":
        """Some of the users."""
        return Attached(
            self.users.take(which),
            self.log_gain[which],
            self.cell[which],
            self.log_coupling_gain[which],
        )


def attach(air: Air, users: DrawnUsers, cells: Cells, rng: np.random.Generator) -> Attached:
    """Draw the users' links, and find their cells."""
    count, block = len(users.floor), max(_BLOCK_LINKS // cells.count, 1)
    log_gain, cell = np.empty((count, cells.count), np.float32), np.empty(count, np.intp)
    for start in range(0, count, block):
        some = slice(start, start + block)
        log_gain[some] = air.access(users.take(some), cells).draw(rng)
        cell[some] = (log_gain[some] + cells.log_power).argmax(axis=1)
    return Attached(users, log_gain, cell, log_gain[np.arange(count), cell])


def _sending_chance(cells: Cells, members: Members, emission: Emission) -> Array:
    chance: Array = cells.loads[emission.hop] * members.includes(cells.listed)[cells.site]
    return (
        chance * (1 - cells.loads[OPPOSITE[emission.hop]] / 2) if emission.takes_turns else chance
    )


class FarCells(NamedTuple):
    """A sample of the cells beyond a district, each with one user in place of all of its own."""

    cells: Cells
    weights: Array
    """How many cells each stands for."""
    users: DrawnUsers
    """At their sites, with no wall: `Survey.log_emissions` has that."""
    senders: Indices
    """Surveyed users, as many from each cell, who lend their powers and walls to those."""

    def activity(self, members: Members, emission: Emission) -> Floats:
        """How many of the cells that each stands for make an emission, on average."""
        return (self.weights * _sending_chance(self.cells, members, emission)).astype(np.float32)


class Survey:
    """`size` users spread over a district's ground, which must not be empty.

    Arrays by cell may have one more entry, for a cell that is always silent and fills up tables.
    """

    def __init__(
        self,
        request: StudyRequest,
        district: District,
        size: int,
        stand_ins: int,
        rng: np.random.Generator,
    ) -> None:
        self.request, self.air, self.cells = request, Air(request), district.cells
        areas_m2, counts = district.site_areas_m2, self.cells.counts * (district.site_areas_m2 > 0)
        shares = areas_m2 / areas_m2.sum() + counts / counts.sum()
        shares[district.core_sites :] *= _HALO_EFFORT
        places_m, self.home, self.weight_m2 = district.ground.draw(rng, size, shares)
        self.attached = attach(self.air, draw_users(request, places_m, rng), self.cells, rng)
        self.cell_weight_m2 = np.bincount(self.attached.cell, self.weight_m2, self.cells.count)
        self.is_active = self.cell_weight_m2 > 0
        """A cell that no user attaches to is silent."""
        self._stand_ins = self._draw_stand_ins(rng, stand_ins)
        self.far = self._draw_far(district, rng)
        self.own_site = self.cells.of_own_site()
        self._activities: dict[tuple[Members, Emission], Floats] = {}
        self._heard: dict[float, Floats] = {}
        self._heard_beyond: dict[tuple[Members, Emission], list[Floats]] = {}

    def activity(self, members: Members, emission: Emission) -> Floats:
        """The chance that each cell makes an emission."""
        if (members, emission) not in self._activities:
            chance = _sending_chance(self.cells, members, emission) * self.is_active
            self._activities[members, emission] = np.append(chance, 0).astype(np.float32)
        return self._activities[members, emission]

    def _draw_stand_ins(self, rng: np.random.Generator, each: int) -> Indices:
        """For each cell, groups of users that each span the range of what its users emit."""
        attached, count = self.attached, self.cells.count
        order = np.lexsort((self.log_emissions(1), attached.cell))
        ends_m2 = np.cumsum(self.weight_m2[order])
        strata = (np.arange(each) + rng.random((count + 1, _STAND_IN_GROUPS, each))) / each
        sizes_m2 = np.append(self.cell_weight_m2, 0)[:, None, None]
        at_m2 = np.cumsum(sizes_m2, axis=0) - sizes_m2 * strata
        chosen: Indices = order.take(np.searchsorted(ends_m2, at_m2), mode="clip")
        return chosen

    @cached_property
    def stand_ins(self) -> tuple[DrawnUsers, Floats]:
        """Stand-ins for each cell's users, with their ln coupling gains: (cell, group, member)."""
        chosen = self._stand_ins
        return self.attached.users.take(chosen), self.attached.log_coupling_gain[chosen]

    def _draw_far(self, district: District, rng: np.random.Generator) -> FarCells | None:
        if not (sample := district.draw_far_cells(rng)):
            return None
        cells, weights = sample
        emitted = self.log_emissions(1).astype(float)
        of_cell = self.weight_m2 / self.cell_weight_m2[self.attached.cell]  # each cell serves one
        chances = np.exp(emitted - emitted.max()) * of_cell
        loud = rng.choice(len(chances), cells.count, p=chances / chances.sum())
        senders = rng.choice(len(chances), _FAR_SENDERS, p=of_cell / of_cell.sum())
        users = self.attached.users.take(loud)._replace(
            east_m=cells.east_m[cells.site],
            north_m=cells.north_m[cells.site],
            log_wall_gain=np.zeros(cells.count, np.float32),
        )
        return FarCells(cells, weights, users, senders)

    @cached_property
    def user_centres_m(self) -> Floats:
        """The middle of each cell's users, as (east and north, cell)."""
        users, cells = self.stand_ins[0], self.cells
        site = np.append(cells.site, 0)
        sites_m = np.array([cells.east_m[site], cells.north_m[site]])
        from_site_m = self.air.offsets_m(
            *(np.array([users.east_m, users.north_m]) - sites_m[..., None, None])
        )
        centres_m: Floats = sites_m + np.mean(from_site_m, axis=(2, 3))
        return centres_m

    @cached_property
    def between_sites(self) -> CellLinks:
        """From each local cell to each other."""
        return self.air.between_sites(self.cells, self.cells)

    @cached_property
    def far_at_cells(self) -> dict[HopName, list[PairState]]:
        """The links to the far cells' base stations and users, as (local cell, far cell)."""
        if self.far is None:
            return {}
        from_users = self.air.access(self.far.users, self.cells).cell_states()
        return {
            "downlink": self.air.between_sites(self.cells, self.far.cells).cell_states(),
            "uplink": [state.changed(np.transpose) for state in from_users],
        }

    def log_emissions(self, band_share: float) -> Floats:
        """The ln density of each surveyed user outside its building."""
        log_density = self.air.log_user_density(self.attached.log_coupling_gain, band_share)
        return log_density + self.attached.users.log_wall_gain

    def heard_at_cells(self, band_share: float) -> Floats:
        """The chance that a cell's user reaches each bin of power at a cell's base station.

        It is (hearing cell, sending cell, bin), where bin b is `FAINTEST_BIN` + b `BIN`s above the
        noise. Every user reaches the first bin, and none the last.
        """
        if band_share not in self._heard:
            self._heard[band_share] = self._tabulate(band_share)
        return self._heard[band_share]

    def _tabulate(self, band_share: float) -> Floats:
        attached, count = self.attached, self.cells.count
        above_noise = self.air.log_user_density(attached.log_coupling_gain, band_share)
        above_noise -= self.air.log_noise("uplink")
        shift = above_noise / BIN + (0.5 - FAINTEST_BIN)
        bins = max(int((attached.log_gain.max(axis=1) / BIN + shift).max()), 0) + 3
        table = np.zeros((count, count + 1, bins), np.float32)
        by_cell = np.split(
            np.argsort(attached.cell, kind="stable"), np.cumsum(np.bincount(attached.cell))
        )
        last_bins = np.arange(count) * bins + bins - 1
        for cell, users in enumerate(by_cell):
            if len(users):
                reached = np.maximum(attached.log_gain[users] * (1 / BIN) + shift[users, None], 0)
                weights = np.repeat(self.weight_m2[users] / self.cell_weight_m2[cell], count)
                from_top = np.bincount(
                    (last_bins - reached.astype(np.intp)).ravel(), weights, count * bins
                )
                table[:, cell] = from_top.reshape(count, bins).cumsum(axis=1)[:, ::-1]
        return table

    @cached_property
    def heard_most(self) -> Indices:
        """For each cell, those of its own site, and then the others whose users it hears most."""
        table = self.heard_at_cells(1.0)
        growth = np.exp(BIN / 2 * np.arange(1 - table.shape[-1], 1)).astype(np.float32)
        return self.own_site_then_best(
            np.arange(self.cells.count), table @ growth, near_cell_count(self.request, "uplink")
        )

    def own_site_then_best(self, serving: Indices, scores: Floats, count: int) -> Indices:
        """For each `serving` cell, its site's cells and then the best `count` others."""
        own = self.own_site[serving]
        scores = np.where(np.append(self.is_active, False), scores, -np.inf)
        np.put_along_axis(scores, own, -np.inf, axis=1)
        return np.hstack([own, best_columns(scores, count)])

    def heard_beyond(self, members: Members, emission: Emission) -> list[Floats]:
        """`heard_at_cells` times each cell's activity, summed over those not among `heard_most`.

        The second table is the sum of the squares, which is for the fainter of two users.
        """
        if (members, emission) not in self._heard_beyond:
            chances = np.tile(self.activity(members, emission), (self.cells.count, 1))
            np.put_along_axis(chances, self.heard_most, 0, axis=1)
            table = self.heard_at_cells(emission.band_share)
            self._heard_beyond[members, emission] = [
                (chances[:, None] @ table)[:, 0],
                np.einsum("hs,hsb,hsb->hb", chances**2, table, table),
            ]
        return self._heard_beyond[members, emission]


def best_columns(scores: Floats, most: int) -> Indices:
    """Each row's highest scores, highest first. The last column fills in for any that is −∞."""
    filler = scores.shape[1] - 1
    most = min(most, filler)
    best = np.argpartition(-scores, most - 1, axis=1)[:, :most]
    values = np.take_along_axis(scores, best, axis=1)
    order = np.argsort(-values, axis=1)
    best = np.take_along_axis(np.where(values > -np.inf, best, filler), order, axis=1)
    return best[:, : np.count_nonzero((values > -np.inf).sum(axis=1).max() > np.arange(most))]
