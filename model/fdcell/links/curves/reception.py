"""What each receiver hears, and its curve with any of that nulled or silent."""

import math
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np

from fdcell.inputs.radio import HopName
from fdcell.inputs.scenario import NodeKind
from fdcell.links.curves.curve import HIGHEST, LOWEST, Curve, sampling_points
from fdcell.links.curves.interferers import Interferers
from fdcell.links.curves.other_cells import HeardCells, Nulls, OtherCells
from fdcell.links.linear import Linear
from fdcell.links.rician import RicianLaw
from fdcell.numerics.arrays import Array, Samples
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.propagation import Path

Source = Literal[
    "self_interference", "own_uplink_node", "other_base_stations", "other_uplink_nodes", "noise"
]

_CELL_SOURCES: dict[NodeKind, Source] = {
    "bs": "other_base_stations",
    "uplink": "other_uplink_nodes",
}
_FINEST_SHARE_OF_RING = 1e-9
"""The cell's own two nodes come nearer than this share of R̃ less than once in 10⁹ times."""
_MOST_RANGES_AWAY = 7
"""A percentile is sought this many ranges of t away: past ±1,200 dB, which no finite one is."""


@lru_cache(maxsize=64)
def _own_uplink_node(path: Path, uplink_m: float, downlink_m: float, opposite: bool) -> Interferers:
    if opposite:
        return Interferers.at(path, np.array([uplink_m + downlink_m]))
    finest_m = _FINEST_SHARE_OF_RING * uplink_m
    return Interferers.on_rings(path, np.array([downlink_m]), uplink_m, finest_m)


class Reception:
    """One receiver in a batch of cases. Its curves are in ln SINR less `shift`.

    The burdens of `linear` must be for a threshold of 0 dB.
    """

    def __init__(self, linear: Linear, hop: HopName, cells: OtherCells, shift: float = 0.0) -> None:
        self._linear, self._cells = linear, cells
        self.link = link = linear.uplink if hop == "uplink" else linear.downlink
        gain = link.wanted_log_gain
        limits = () if gain is None else (gain.min(), gain.max())
        self._points = sampling_points(link, *limits)
        self._shifted = self._points._replace(start=self._points.start + shift)
        self._scale = self._shifted.scale
        self._cell_transforms: dict[tuple[tuple[NodeKind, ...], Nulls], Samples] = {}
        self._neighbours: dict[int, Reception] = {}

    @property
    def _own_source(self) -> Source:
        return "self_interference" if self.link.hop == "uplink" else "own_uplink_node"

    @property
    def hears_other_cells(self) -> bool:
        """Whether any case has another cell."""
        return self._cells.exist

    @property
    def sources(self) -> list[Source]:
        """The sources that the receiver hears in full duplex."""
        leaks = self.link.hop == "uplink" and self._linear.si_residual_burden.any()
        present: dict[Source, Any] = {
            self._own_source: leaks or not self.link.nulls_own,
            **dict.fromkeys(_CELL_SOURCES.values(), self._cells.exist),
            "noise": self.link.noise_burden.any(),
        }
        return [source for source, is_present in present.items() if is_present]

    @cached_property
    def _heard_cells(self) -> HeardCells:
        return self._cells.heard_by(self.link, self._shifted)

    def _other_cells(self, sending: tuple[NodeKind, ...], nulls: Nulls) -> Samples:
        if not self._cells.exist:
            return np.ones((1, self._points.size))
        key = sending, nulls._replace(own=False)
        if key not in self._cell_transforms:
            self._cell_transforms[key] = self._heard_cells.transform(*key)
        return self._cell_transforms[key]

    @cached_property
    def _noise(self) -> Samples:
        noise: Samples = np.exp(-self.link.noise_burden[:, None] * self._scale)
        return noise

    def _self_interference(self, gain: float, *, nulled: bool) -> Samples:
        if nulled:
            left: Samples = 1 / (1 + gain * self._linear.si_residual_burden[:, None] * self._scale)
            return left
        law = RicianLaw.of(self._linear.scenario)
        burdens, index = np.unique(gain * self._linear.si_burden, return_inverse=True)
        return np.array([law.transform(burden * self._scale) for burden in burdens])[index]

    @cached_property
    def _own_cell_unnulled(self) -> Samples:
        if self.link.hop == "uplink":
            return self._self_interference(1.0, nulled=False)
        scenario, (path, strength) = self._linear.scenario, self.link.heard["uplink"]
        opposite = scenario.node_placement == "opposite"
        node = _own_uplink_node(
            path, scenario.uplink_distance_m, scenario.downlink_distance_m, opposite
        )
        return 1 - node.deficit(strength, self._shifted)

    def _own_cell(self, nulled: bool, si_gain: float) -> Samples | float:
        if self.link.hop == "uplink" and (nulled or si_gain != 1):
            return self._self_interference(si_gain, nulled=nulled)
        return 1.0 if nulled else self._own_cell_unnulled

    def _curve(self, transform: Samples, order: int) -> Curve:
        link = self.link
        return Curve(transform, self._points, order, link.wanted_states, link.wanted_log_gain)

    def curve(
        self, *, nulls: Nulls | None = None, silent: Source | None = None, si_gain: float = 1.0
    ) -> Curve:
        """In full duplex: with other nulls, one source silent, or the self-interference scaled."""
        nulls = Nulls.of(self.link) if nulls is None else nulls
        sending = tuple(kind for kind, source in _CELL_SOURCES.items() if source != silent)
        transform = self._other_cells(sending, nulls)
        if silent != "noise":
            transform = transform * self._noise
        if silent != self._own_source:
            transform = transform * self._own_cell(nulls.own, si_gain)
        return self._curve(transform, self.link.full_order - nulls.own - nulls.nearest)

    @cached_property
    def full_duplex(self) -> Curve:
        """The curve with every source heard, and the scenario's own nulls."""
        return self.curve()

    @cached_property
    def half_duplex(self) -> Curve:
        """The curve with all antennas combining, and only the wanted kind of transmitter heard."""
        wanted: NodeKind = "uplink" if self.link.hop == "uplink" else "bs"
        transform = self._other_cells((wanted,), Nulls()) * self._noise
        return self._curve(transform, self.link.full_order)

    def sinr_percentile_db(self, percent: float) -> Array:
        """The full-duplex SINR that this percentage of cases falls below. It may be infinite."""
        log_sinr = self.full_duplex.log_sinr_exceeded(1 - percent / 100)
        for side in (-1, 1) if self.sources else ():
            for away in range(side, side * (_MOST_RANGES_AWAY + 1), side):
                beyond = log_sinr == side * math.inf
                if not beyond.any():
                    break
                shift = away * (HIGHEST - LOWEST)
                if away not in self._neighbours:
                    self._neighbours[away] = Reception(
                        self._linear, self.link.hop, self._cells, shift
                    )
                found = self._neighbours[away].full_duplex.log_sinr_exceeded(1 - percent / 100)
                log_sinr = np.where(beyond, found + shift, log_sinr)
        return log_sinr / NEPERS_PER_DB
