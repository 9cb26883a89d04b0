"""Which sources each hop hears, for each kind of answer."""

import math
from abc import ABC, abstractmethod
from typing import Literal

import numpy as np

from fdcell.analysis import nulling, series
from fdcell.analysis.cells import CellShape, lone_node_area, upsilon
from fdcell.analysis.mesh import single_ring_rule
from fdcell.analysis.rician import RicianLaw
from fdcell.analysis.sources import Counts, Exponent, Gamma, Hop, PowerLaw, Source
from fdcell.scenario import NodeKind
from fdcell.units import Array, Linear, Link

Method = Literal["exact", "paper", "lower", "upper"]

_OTHER_KIND: dict[NodeKind, NodeKind] = {"bs": "uplink", "uplink": "bs"}


class Side(ABC):
    """One of the two receivers of the typical cell. Subclasses add what the cell itself causes."""

    wanted_kind: NodeKind

    def __init__(self, linear: Linear, link: Link) -> None:
        self.linear = linear
        self.link = link

    @property
    def has_bounds(self) -> bool:
        """The paper bounds only hops that null no other cell."""
        return not self.link.nulled_nearest

    def hop(self, method: Method) -> Hop:
        """The full-duplex hop."""
        return Hop(
            self.link.order, [*self.own_cell(method), self.other_cells(method), *self.noise()]
        )

    def half_duplex_hop(self) -> Hop:
        """The hop with all antennas combining, hearing only its own kind of transmitter."""
        cells = self._unpaired_nodes(self.link.reach_m[self.wanted_kind])
        return Hop(self.link.full_order, [cells, *self.noise()])

    def noise(self) -> list[Source]:
        """The receiver's noise, if any."""
        return (
            [PowerLaw(self.link.noise_load, 1.0)] if np.count_nonzero(self.link.noise_load) else []
        )

    @abstractmethod
    def own_cell(self, method: Method) -> list[Source]:
        """The transmitter in the receiver's own cell, unless it is nulled."""

    @property
    def density(self) -> Array:
        """Cells per R̃², since `cell_shape` measures lengths in R̃."""
        return self.linear.density_per_m2 * self.linear.scenario.uplink_distance_m**2

    def cell_shape(self, anchor: NodeKind) -> CellShape:
        """Other cells as this receiver hears them, with distances measured to `anchor`."""
        scenario, reach_m = self.linear.scenario, self.link.reach_m
        return CellShape(
            anchor_reach=reach_m[anchor] / scenario.uplink_distance_m,
            partner_reach=reach_m[_OTHER_KIND[anchor]] / scenario.uplink_distance_m,
            exponent=scenario.pathloss_exponent,
            order=self.link.order,
        )

    def other_cells(self, method: Method) -> Source:
        """All other cells: Theorems 1 to 4, or Corollaries 1, 3 and 4."""
        if method in ("lower", "upper"):
            return self._unpaired_nodes(self.bounding_reach_m(method))
        density, nulled, reach_m = self.density, self.link.nulled_nearest, self.link.reach_m
        if not nulled:  # either anchor gives the same Υ, and the weaker needs fewer angles
            weaker = min(reach_m, key=reach_m.__getitem__)
            return Exponent(upsilon(self.cell_shape(weaker)) * -density)
        shape = self.cell_shape(self.link.nulled_kind)
        if method == "paper":
            return Exponent(nulling.mean_distance_upsilon(shape, density, nulled) * -density)
        return Counts(nulling.exact_counts(shape, density, range(nulled, nulled + 1))[0])

    def bounding_reach_m(self, bound: Method) -> float:
        """The reach of a lone node whose area is Corollary 1's Υmax (lower) or Υmin (upper)."""
        delta = 2 / self.linear.scenario.pathloss_exponent
        share = 1 if bound == "lower" else (1 + delta) / 2
        return math.sqrt(share) * math.hypot(*self.link.reach_m.values())

    def _unpaired_nodes(self, reach_m: float) -> PowerLaw:
        exponent = self.linear.scenario.pathloss_exponent
        weight = self.linear.density_per_m2 * lone_node_area(reach_m, exponent)
        return PowerLaw(weight, 2 / exponent)


class Uplink(Side):
    """The base station, which hears its own transmitter."""

    wanted_kind = "uplink"

    def __init__(self, linear: Linear) -> None:
        super().__init__(linear, linear.uplink)

    def own_cell(self, method: Method) -> list[Source]:
        """The self-interference: exact, Lemma 1, or Corollary 6 after nulling."""
        if self.link.nulls_own:
            return [Gamma(self.linear.si_residual_load)]
        law, load = RicianLaw.of(self.linear.scenario), self.linear.si_load
        if method != "exact":
            return [Gamma(load * law.variance, 1 / law.variance)]
        return [Counts(law.counts(load, self.link.order))]


class Downlink(Side):
    """The downlink node, which hears its own cell's uplink node."""

    wanted_kind = "bs"

    def __init__(self, linear: Linear) -> None:
        super().__init__(linear, linear.downlink)

    def own_cell(self, method: Method) -> list[Source]:
        """The inter-node interference: Ψ(s, R̂), or its value at one end of the circle."""
        scenario = self.linear.scenario
        if self.link.nulls_own:
            return []
        if method == "upper" or scenario.node_placement == "opposite":
            return [self.opposite_uplink_node()]
        if method == "lower":
            gap_m = abs(scenario.uplink_distance_m - scenario.downlink_distance_m)
            return [
                self._uplink_node_at(gap_m) if gap_m else Counts(np.zeros((self.link.order, 1)))
            ]
        shape = self.cell_shape("bs")
        ring = single_ring_rule(
            shape.mesh, scenario.downlink_distance_m / scenario.uplink_distance_m
        )
        return [Counts(series.one_minus(shape.partner_deficit(ring)))]

    def opposite_uplink_node(self) -> Gamma:
        """The cell's own uplink node at its furthest, R̃ + R̂ away."""
        scenario = self.linear.scenario
        return self._uplink_node_at(scenario.uplink_distance_m + scenario.downlink_distance_m)

    def _uplink_node_at(self, distance_m: float) -> Gamma:
        ratio = self.link.reach_m["uplink"] / distance_m
        return Gamma(np.array([ratio**self.linear.scenario.pathloss_exponent]))
