"""Which sources each hop hears at one threshold, for each kind of answer.

This is the fast path of the power law without shadowing. Noise and self-interference hold under
any law.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np

from fdcell.inputs.scenario import OTHER_KIND, NodeKind
from fdcell.links.linear import Linear, Link
from fdcell.links.power_law import nulling
from fdcell.links.power_law.cell_integrals import CellShape, ring_deficit, upsilon
from fdcell.links.power_law.sources import Counts, Exponent, Gamma, Hop, SourceSeries, Stable
from fdcell.links.power_law.thresholds import ring_deficits, upsilons
from fdcell.links.rician import RicianLaw
from fdcell.numerics import series
from fdcell.numerics.arrays import Array

Method = Literal["exact", "paper", "lower", "upper"]

_FAINT_SI_BURDEN = 0.035
"""The fit has the exact mean and variance, so below this it is off by less than 10⁻⁴."""
_JUDGED_POINTS = 16
"""The fit is checked at this many points of a batch. More take longer, and miss fewer errors."""


def _gamma_fit(law: RicianLaw, burden: Array) -> Gamma:
    return Gamma(burden * law.variance, 1 / law.variance)


class Side(ABC):
    """One of the two receivers of the typical cell. Subclasses add what the cell itself causes."""

    wanted_kind: NodeKind

    def __init__(self, linear: Linear, link: Link) -> None:
        self.linear = linear
        self.link = link
        self._other_cells: dict[Method, SourceSeries] = {}

    @property
    def has_bounds(self) -> bool:
        """The paper bounds only hops that null no other cell."""
        return not self.link.nulled_nearest

    def hop(self, method: Method) -> Hop:
        """The full-duplex hop, which hears its own cell, other cells and noise by `method`."""
        return Hop(
            self.link.order, [*self.own_cell(method), self.other_cells(method), *self.noise()]
        )

    def half_duplex_hop(self) -> Hop:
        """The hop with all antennas combining, hearing only its own kind of transmitter."""
        cells = self._unpaired_nodes(self.link.reach_m[self.wanted_kind])
        return Hop(self.link.full_order, [cells, *self.noise()])

    def noise(self) -> list[SourceSeries]:
        """The receiver's noise, if any."""
        return (
            [Stable(self.link.noise_burden, 1.0)]
            if np.count_nonzero(self.link.noise_burden)
            else []
        )

    @abstractmethod
    def own_cell(self, method: Method) -> list[SourceSeries]:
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
            partner_reach=reach_m[OTHER_KIND[anchor]] / scenario.uplink_distance_m,
            law=self.link.power_law,
            order=self.link.order,
        )

    def other_cells(self, method: Method) -> SourceSeries:
        """All other cells: Theorems 1 to 4, or Corollaries 1, 3 and 4."""
        if method == "paper" and not self.link.nulled_nearest:  # only Corollary 4 approximates
            method = "exact"
        if method not in self._other_cells:
            self._other_cells[method] = self._compute_other_cells(method)
        return self._other_cells[method]

    def _compute_other_cells(self, method: Method) -> SourceSeries:
        if method in ("lower", "upper"):
            return self._unpaired_nodes(self.bounding_reach_m(method))
        density, nulled = self.density, self.link.nulled_nearest
        if not nulled:  # either anchor gives the same Υ, and the weaker needs fewer angles
            shape = self.cell_shape(min(self.link.reach_m, key=self.link.reach_m.__getitem__))
            return Exponent(self._by_threshold(shape, upsilon, upsilons) * -density)
        shape, scale = self.cell_shape(self.link.nulled_kind), self.linear.threshold_scale
        scale, density = np.broadcast_arrays(scale, density)
        result = np.empty((shape.order, len(density)))
        for each in set(scale.tolist()):
            at, scaled = scale == each, shape.scaled(each)
            if method == "paper":
                result[:, at] = nulling.mean_distance_upsilon(scaled, density[at], nulled)
            else:
                result[:, at] = nulling.exact_counts(scaled, density[at], range(nulled, nulled + 1))
        return Exponent(result * -density) if method == "paper" else Counts(result)

    def _by_threshold(
        self,
        shape: CellShape,
        one: Callable[[CellShape], Array],
        many: Callable[[CellShape, Array], Array],
    ) -> Array:
        """A series for each point, computed once for each distinct threshold."""
        scale = self.linear.threshold_scale
        if isinstance(scale, float):
            return one(shape)
        scales, index = np.unique(scale, return_inverse=True)
        return many(shape, scales)[:, index]

    def bounding_reach_m(self, bound: Method) -> float:
        """The reach of a lone node whose area is Corollary 1's Υmax (lower) or Υmin (upper)."""
        share = 1 if bound == "lower" else (1 + self.link.power_law.delta) / 2
        return math.sqrt(share) * math.hypot(*self.link.reach_m.values())

    def _unpaired_nodes(self, reach_m: float) -> Stable:
        linear, law = self.linear, self.link.power_law
        area_m2 = law.lone_node_area(reach_m) * linear.threshold_scale**law.delta
        return Stable(linear.density_per_m2 * area_m2, law.delta)


class Uplink(Side):
    """The base station, which hears its own transmitter."""

    wanted_kind = "uplink"

    def __init__(self, linear: Linear) -> None:
        super().__init__(linear, linear.uplink)

    def own_cell(self, method: Method) -> list[SourceSeries]:
        """The self-interference: exact, Lemma 1, or Corollary 6 after nulling."""
        if self.link.nulls_own:
            return [Gamma(self.linear.si_residual_burden)]
        law, burden = RicianLaw.of(self.linear.scenario), self.linear.si_burden
        if method != "exact":
            return [_gamma_fit(law, burden)]
        return [Counts(law.counts(burden, self.link.order))]

    def gamma_fit_error(self, method: Method) -> float:
        """The most that Lemma 1 moves this kind of success, as a share of the exact law's value.

        In a batch, it is judged from a few of the points.
        """
        if self.link.nulls_own or self.linear.si_burden.max() < _FAINT_SI_BURDEN:
            return 0.0
        order = self.link.order
        others = Hop(order, [self.other_cells(method), *self.noise()]).counts()
        others, burden = np.broadcast_arrays(others, self.linear.si_burden)
        strong = np.flatnonzero(burden[0] >= _FAINT_SI_BURDEN)
        points = strong[
            np.linspace(0, len(strong) - 1, min(len(strong), _JUDGED_POINTS), dtype=int)
        ]
        law, rest = RicianLaw.of(self.linear.scenario), Counts(others[:, points])
        exact = Hop(order, [Counts(law.counts(burden[0, points], order)), rest]).success()
        fitted = Hop(order, [_gamma_fit(law, burden[0, points]), rest]).success()
        return float(np.max(np.abs(fitted - exact) / np.maximum(exact, 1e-300)))


class Downlink(Side):
    """The downlink node, which hears its own cell's uplink node."""

    wanted_kind = "bs"

    def __init__(self, linear: Linear) -> None:
        super().__init__(linear, linear.downlink)

    def own_cell(self, method: Method) -> list[SourceSeries]:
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
        distance = scenario.downlink_distance_m / scenario.uplink_distance_m
        deficits = self._by_threshold(
            self.cell_shape("bs"), partial(ring_deficit, distance), partial(ring_deficits, distance)
        )
        return [Counts(series.one_minus(deficits))]

    def opposite_uplink_node(self) -> Gamma:
        """The cell's own uplink node at its furthest, R̃ + R̂ away."""
        scenario = self.linear.scenario
        return self._uplink_node_at(scenario.uplink_distance_m + scenario.downlink_distance_m)

    def _uplink_node_at(self, distance_m: float) -> Gamma:
        burden = self.link.power_law.loss(self.link.reach_m["uplink"] / distance_m)
        return Gamma(np.array(burden * self.linear.threshold_scale, ndmin=1))
