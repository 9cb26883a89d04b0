"""What each of some receivers has around it, in each direction: every transmitter's mean power."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from fdcell.inputs.radio import HopName
from fdcell.networks.rates.counts import Bins
from fdcell.networks.rates.situations import Emission, Members
from fdcell.networks.rates.survey import FAINTEST_BIN, Attached, Survey, near_cell_count
from fdcell.networks.rates.thresholds import BIN
from fdcell.numerics.arrays import Floats, Indices
from fdcell.propagation.pairs import PairState


class Binned(NamedTuple):
    """Interferers' median burdens at the first threshold, as (..., bin, receiver)."""

    chances: Floats
    sigma: float = 0.0
    """The shadowing that is still to be averaged over."""
    column: Indices | None = None
    """Where each receiver is on the last axis, if receivers that hear the same share a place."""


class Scaling(NamedTuple):
    """How each receiver turns powers into burdens, which goes by where its thresholds start."""

    log_scale: Floats
    """Adding this to a ln power gives its ln burden at the first threshold."""
    level: Indices
    """The noise's ln burden there, in `BIN`s."""
    bins: Bins

    def histograms(self, log_powers: Floats, *chances: Floats | float) -> list[Floats]:
        """Of (..., receiver, interferer) powers, once for each weighting of them."""
        *outer, receivers, _ = log_powers.shape
        shape, stride = (*outer, self.bins.size, receivers), self.bins.size * receivers
        shift = self.log_scale[:, None] / BIN + (0.5 - self.bins.lowest)
        places = np.clip(log_powers * (1 / BIN) + shift, 0, self.bins.size - 1).astype(np.intp)
        places *= receivers
        places += (
            np.arange(math.prod(outer)).reshape(*outer, 1, 1) * stride
            + np.arange(receivers)[:, None]
        )
        weightings = (np.broadcast_to(each, places.shape).ravel() for each in chances)
        summed = (np.bincount(places.ravel(), each, math.prod(shape)) for each in weightings)
        return [each.astype(np.float32).reshape(shape) for each in summed]


class Crowded(NamedTuple):
    """Many cells in one histogram, each counted by its chance; and by its chance squared."""

    once: Binned
    squared: Binned


class Surroundings(ABC):
    """One direction of some attached users. Powers are ln mW, as in `Air`."""

    hop: ClassVar[HopName]

    def __init__(self, survey: Survey, attached: Attached, rng: np.random.Generator) -> None:
        self.survey, self.attached, self._air = survey, attached, survey.air
        self.log_noise = survey.air.log_noise(self.hop)
        self._far_states: dict[HopName, Sequence[PairState]] = {}
        if far := survey.far:
            shape = len(attached.cell), far.cells.count
            self._far_senders = far.senders[rng.integers(len(far.senders), size=shape)]
            for sending, states in self._far_links().items():
                normal = rng.standard_normal(shape, np.float32)
                self._far_states[sending] = [
                    PairState(chance, log_gain + sigma * normal, 0.0)
                    for chance, log_gain, sigma in states
                ]

    @abstractmethod
    def log_signal(self, band_share: float) -> Floats:
        """The wanted mean power."""

    @property
    @abstractmethod
    def log_stations(self) -> Floats:
        """The mean power of each base station, as (receiver, cell)."""

    @property
    @abstractmethod
    def near_cells(self) -> Indices:
        """The serving cell, its site's others and those whose users matter most, by receiver."""

    @abstractmethod
    def near_users(self, band_share: float, scaling: Scaling) -> Iterator[Binned]:
        """The user that each of `near_cells` serves. That is the first axis."""

    @abstractmethod
    def other_users(
        self, members: Members, emission: Emission, scaling: Scaling
    ) -> Iterator[Crowded]:
        """The users of all other local cells."""

    @abstractmethod
    def _far_links(self) -> dict[HopName, Sequence[PairState]]:
        """As (receiver, far cell), by the direction that the far cell sends in."""

    def far_powers(self, members: Members, emission: Emission) -> Iterator[tuple[Floats, Floats]]:
        """For each state, the far cells' ln powers, and the mean number that each stands for."""
        if not (far := self.survey.far):
            return
        log_sent, activity = far.cells.log_power, far.activity(members, emission)
        if emission.hop == "uplink":
            log_sent = self.survey.log_emissions(emission.band_share)[self._far_senders]
        for chance, log_gain, _ in self._far_states[emission.hop]:
            yield log_gain + log_sent, chance * activity


class UplinkSurroundings(Surroundings):
    """Each user has its own draw of the links between its site and the others."""

    hop = "uplink"

    def __init__(self, survey: Survey, attached: Attached, rng: np.random.Generator) -> None:
        super().__init__(survey, attached, rng)
        self._log_gains = survey.between_sites.rows(attached.cell).draw(rng)

    def log_signal(self, band_share: float) -> Floats:
        log_gain = self.attached.log_coupling_gain
        return log_gain + self._air.log_user_density(log_gain, band_share)

    @cached_property
    def log_stations(self) -> Floats:
        return self._log_gains + self.survey.cells.log_power

    @cached_property
    def near_cells(self) -> Indices:
        return self.survey.heard_most[self.attached.cell]

    def _histogram(self, table: Floats, rows: Indices, scaling: Scaling) -> Binned:
        """From a table of the chance of reaching each bin above the noise, at (..., receiver) rows.

        Users of one cell whose thresholds start at one level hear the same, so they share the work.
        """
        kinds = scaling.level * self.survey.cells.count + self.attached.cell
        _, distinct, column = np.unique(kinds, return_index=True, return_inverse=True)
        first = scaling.bins.lowest - scaling.level[distinct] - FAINTEST_BIN
        bins = np.clip(first + np.arange(scaling.bins.size)[:, None], 0, table.shape[-1] - 1)
        chances = table.take(rows[..., None, distinct] * table.shape[-1] + bins)
        chances[..., :-1, :] = -np.diff(chances, axis=-2)
        return Binned(chances, column=column)

    def near_users(self, band_share: float, scaling: Scaling) -> Iterator[Binned]:
        table = self.survey.heard_at_cells(band_share)
        yield self._histogram(
            table, self.attached.cell * table.shape[1] + self.near_cells.T, scaling
        )

    def other_users(
        self, members: Members, emission: Emission, scaling: Scaling
    ) -> Iterator[Crowded]:
        tables = self.survey.heard_beyond(members, emission)
        yield Crowded(*(self._histogram(table, self.attached.cell, scaling) for table in tables))

    def _far_links(self) -> dict[HopName, Sequence[PairState]]:
        return {
            sending: [state.rows(self.attached.cell) for state in states]
            for sending, states in self.survey.far_at_cells.items()
        }


class _UserLinks(NamedTuple):
    """Links to other users, as (..., receiver, other user)."""

    states: tuple[PairState, ...]
    log_coupling_gain: Floats
    """Of each other user to its own cell, which sets its power."""


class DownlinkSurroundings(Surroundings):
    """A user hears a group of stand-ins from each near cell, and one from every other."""

    hop = "downlink"

    def __init__(self, survey: Survey, attached: Attached, rng: np.random.Generator) -> None:
        self._hearers = attached.users.take(np.s_[:, None])
        super().__init__(survey, attached, rng)
        _, groups, members = survey.stand_ins[1].shape
        self._group = rng.integers(groups, size=len(attached.cell))
        self._member = rng.integers(members, size=len(attached.cell))

    def log_signal(self, band_share: float) -> Floats:  # noqa: ARG002
        return self.attached.log_coupling_gain + self.survey.cells.log_power[self.attached.cell]

    @cached_property
    def log_stations(self) -> Floats:
        return self.attached.log_gain + self.survey.cells.log_power

    @cached_property
    def near_cells(self) -> Indices:
        east_m, north_m = self.survey.user_centres_m
        offsets_m = self._air.offsets_m(
            east_m - self._hearers.east_m, north_m - self._hearers.north_m
        )
        nearness = -(offsets_m[0] ** 2 + offsets_m[1] ** 2)
        count = near_cell_count(self.survey.request, self.hop)
        return self.survey.own_site_then_best(self.attached.cell, nearness, count)

    def _links(self, *chosen: Indices) -> _UserLinks:
        users, log_coupling_gain = self.survey.stand_ins
        return _UserLinks(
            self._air.between_users(self._hearers, users.take(chosen)), log_coupling_gain[chosen]
        )

    @cached_property
    def _near_links(self) -> _UserLinks:
        return self._links(self.near_cells.T, self._group)

    @cached_property
    def _other_links(self) -> _UserLinks:
        cells = np.arange(self.survey.cells.count + 1)
        members = (self._member[:, None] + cells) % self.survey.stand_ins[1].shape[-1]
        return self._links(cells, self._group[:, None], members)

    def near_users(self, band_share: float, scaling: Scaling) -> Iterator[Binned]:
        states, log_coupling_gain = self._near_links
        log_sent = self._air.log_user_density(log_coupling_gain, band_share)
        for chance, log_gain, sigma in states:
            (chances,) = scaling.histograms(log_gain + log_sent, chance / log_sent.shape[-1])
            yield Binned(chances, float(sigma))

    def other_users(
        self, members: Members, emission: Emission, scaling: Scaling
    ) -> Iterator[Crowded]:
        activity = np.tile(self.survey.activity(members, emission), (len(self._group), 1))
        np.put_along_axis(activity, self.near_cells, 0, axis=1)
        states, log_coupling_gain = self._other_links
        log_sent = self._air.log_user_density(log_coupling_gain, emission.band_share)
        for chance, log_gain, sigma in states:
            both = scaling.histograms(
                log_gain + log_sent, chance * activity, (chance * activity) ** 2
            )
            yield Crowded(*(Binned(chances, float(sigma)) for chances in both))

    def _far_links(self) -> dict[HopName, Sequence[PairState]]:
        if not (far := self.survey.far):
            return {}
        return {
            "downlink": self._air.access(self.attached.users, far.cells).cell_states(),
            "uplink": self._air.between_users(self._hearers, far.users),
        }
