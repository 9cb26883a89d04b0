"""What each of some receivers has around it, in each direction: every transmitter's mean power."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from fdcell.inputs.radio import HopName
from fdcell.networks.rates.counts import Bins
from fdcell.networks.rates.situations import Emission, Members
from fdcell.networks.rates.survey import Attached, Survey
from fdcell.networks.rates.thresholds import BIN
from fdcell.numerics.arrays import Floats, Indices
from fdcell.propagation.pairs import PairState, log_moment


class Histogram(NamedTuple):
    """Other users' median burdens at the first threshold, as (..., receiver, bin)."""

    chances: Floats
    sigma: float
    """The shadowing that is still to be averaged over."""


class Window(NamedTuple):
    """Where each receiver's thresholds start."""

    level: Indices
    """The noise's ln burden at the first, in `BIN`s."""
    bins: Bins


class Surroundings(ABC):
    """One direction of some attached users. Powers are ln mW, as in `Air`."""

    hop: ClassVar[HopName]

    def __init__(self, survey: Survey, attached: Attached) -> None:
        self.survey, self.attached, self._air = survey, attached, survey.air
        self.log_noise = survey.air.log_noise(self.hop)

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
    def near_users(self, band_share: float, window: Window) -> Iterator[Histogram]:
        """The user that each of `near_cells` serves. That is the first axis."""

    @abstractmethod
    def other_users(
        self, members: Members, emission: Emission, window: Window
    ) -> Iterator[Histogram]:
        """The mean number of users in each bin, from all other local cells."""

    @abstractmethod
    def far_log_gain_moment(self, sending: HopName, power: int) -> Floats:
        """Ln E[gain^power] from the far base stations or users, as (receiver, far cell)."""


class UplinkSurroundings(Surroundings):
    """Each user has its own draw of the links between its site and the others."""

    hop = "uplink"

    def __init__(self, survey: Survey, attached: Attached, rng: np.random.Generator) -> None:
        super().__init__(survey, attached)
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

    def _histogram(self, table: Floats, rows: Indices, window: Window) -> Histogram:
        """From rows of a table of the chance of reaching each bin above the noise."""
        first = window.bins.lowest - window.level - self.survey.first_bin
        bins = np.clip(first[:, None] + np.arange(window.bins.size), 0, table.shape[-1] - 1)
        chances = table.take(rows[..., None] * table.shape[-1] + bins)
        chances[..., :-1] -= chances[..., 1:]
        return Histogram(chances, 0.0)

    def near_users(self, band_share: float, window: Window) -> Iterator[Histogram]:
        table = self.survey.heard_at_cells(band_share)
        yield self._histogram(
            table, self.attached.cell * table.shape[1] + self.near_cells.T, window
        )

    def other_users(
        self, members: Members, emission: Emission, window: Window
    ) -> Iterator[Histogram]:
        yield self._histogram(
            self.survey.heard_beyond(members, emission), self.attached.cell, window
        )

    def far_log_gain_moment(self, sending: HopName, power: int) -> Floats:
        return self.survey.far_log_gain_moments[sending, power][self.attached.cell]


class _UserLinks(NamedTuple):
    """Links to other users, as (..., receiver, other user)."""

    states: tuple[PairState, ...]
    log_coupling_gain: Floats
    """Of each other user to its own cell, which sets its power."""


class DownlinkSurroundings(Surroundings):
    """A user hears a group of stand-ins from each near cell, and one from every other."""

    hop = "downlink"

    def __init__(self, survey: Survey, attached: Attached, rng: np.random.Generator) -> None:
        super().__init__(survey, attached)
        _, groups, members = survey.stand_ins[1].shape
        self._group = rng.integers(groups, size=len(attached.cell))
        self._member = rng.integers(members, size=len(attached.cell))
        self._hearers = attached.users.take(np.s_[:, None])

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
        return self.survey.own_site_then_best(self.attached.cell, nearness)

    def _links(self, *chosen: Indices) -> _UserLinks:
        users, log_coupling_gain = self.survey.stand_ins
        senders = users.take(chosen)
        return _UserLinks(
            self._air.between_users(self._hearers, senders), log_coupling_gain[chosen]
        )

    @cached_property
    def _near_links(self) -> _UserLinks:
        return self._links(self.near_cells.T, self._group)

    @cached_property
    def _other_links(self) -> _UserLinks:
        cells = np.arange(self.survey.cells.count + 1)
        members = (self._member[:, None] + cells) % self.survey.stand_ins[1].shape[-1]
        return self._links(cells, self._group[:, None], members)

    def _histograms(
        self, links: _UserLinks, band_share: float, weights: Floats | float, window: Window
    ) -> Iterator[Histogram]:
        count, shape = window.bins.size, links.log_coupling_gain.shape[:-1]
        shift = window.level[:, None] + (0.5 - window.bins.lowest - self.log_noise / BIN)
        shift = self._air.log_user_density(
            links.log_coupling_gain, band_share
        ) / BIN + shift.astype(np.float32)
        starts = np.arange(np.prod(shape)).reshape(*shape, 1) * count
        for probability, log_gain, sigma in links.states:
            bins = starts + np.clip(log_gain * (1 / BIN) + shift, 0, count - 1).astype(np.intp)
            chances = np.broadcast_to(probability * weights, bins.shape)
            summed = np.bincount(bins.ravel(), chances.ravel(), starts.size * count)
            yield Histogram(summed.astype(np.float32).reshape(*shape, count), float(sigma))

    def near_users(self, band_share: float, window: Window) -> Iterator[Histogram]:
        each = 1 / self._near_links.log_coupling_gain.shape[-1]
        return self._histograms(self._near_links, band_share, each, window)

    def other_users(
        self, members: Members, emission: Emission, window: Window
    ) -> Iterator[Histogram]:
        chances = np.tile(self.survey.activity(members, emission), (len(self._group), 1))
        np.put_along_axis(chances, self.near_cells, 0, axis=1)
        return self._histograms(self._other_links, emission.band_share, chances, window)

    @cached_property
    def _far_moments(self) -> dict[tuple[HopName, int], Floats]:
        if (far := self.survey.far) is None:
            return {}
        stations = self._air.access(self.attached.users, far.cells)
        users = self._air.between_users(self._hearers, far.users)
        moments: dict[tuple[HopName, int], Floats] = {}
        for power in (1, 2):
            moments["downlink", power] = stations.log_moment(power)
            moments["uplink", power] = log_moment(users, power)
        return moments

    def far_log_gain_moment(self, sending: HopName, power: int) -> Floats:
        return self._far_moments[sending, power]
