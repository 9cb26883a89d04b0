"""Other cells as a Poisson process, under any law.

Distances are measured to one of a cell's two nodes, the *anchor*, whose factor is G. Its partner
stands on a ring around it, and has the factor Ψ. The transform is exp(−λΥ), where Υ = ∫(1 − GΨ) dx
is each node's area alone, less their overlap ∫(1 − G)(1 − Ψ) dx.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammainccinv

from fdcell.inputs.scenario import OTHER_KIND, NodeKind
from fdcell.links.curves.interferers import Interferers, distance_edges, edges_between, panel_ratio
from fdcell.links.curves.other_cells import Nulls
from fdcell.links.curves.ray import Points
from fdcell.links.linear import Heard, Link
from fdcell.links.mesh import area_rule
from fdcell.numerics.arrays import Array, Samples
from fdcell.numerics.quadrature import ladder, running_integral
from fdcell.propagation import Path, PowerLaw

# Lengths are in cell spacings, 1/√(πλ), unless they say otherwise. They trade time against the
# error that `test_refining_the_meshes_changes_nothing` sees.
_FINEST = 3e-4
"""A disc of this radius holds a node once in 10⁷ times, so nothing smaller needs resolving."""
_FAR = 30.0
"""Beyond this every burden that matters is faint and smooth, and panels are twice as wide."""
_LEAST_FAR_RINGS = 4
"""The wider panels also start at least this many ring radii out, clear of the partner's ring."""
_OVERLAP_STOP = 1e3
"""The overlap's integral ends here. It is a product of two deficits, so it falls quickly."""
_LONE_STOP = 1e7
"""A lone node's integral ends here. It falls only as the gain does."""
_LEAST_FAR_SPACING_M = 100.0
"""Line of sight carries for kilometres, however dense the cells are."""
_NULLED_START = 0.25
"""From here on, the law of the M-th distance needs panels of its own."""
_NULLED_PANEL, _NULLED_OFFSET = 1.1, 6
"""Each spans `_NULLED_PANEL`/√(M + `_NULLED_OFFSET`) in ln distance. The law narrows as 1/√M, and
the offset keeps panels narrow for a small M."""
_NEGLECTED_PROBABILITY = 1e-12
"""M-th distances that are less likely than this are left out."""
_LEAST_DENSITY_PER_M2 = 1e-60
"""Sparser cells are never heard, even from a transmitter at its greatest reach."""


class _Spacings(NamedTuple):
    """The least and the greatest spacing in a batch, rounded so that similar ones share a mesh."""

    least_m: float
    most_m: float

    @classmethod
    def of(cls, density_per_m2: Array) -> "_Spacings":
        octaves = -np.log2(math.pi * density_per_m2[density_per_m2 > 0]) / 2
        return cls(2.0 ** math.floor(octaves.min()), 2.0 ** math.ceil(octaves.max()))

    @property
    def finest_m(self) -> float:
        return _FINEST * self.least_m

    @property
    def far_unit_m(self) -> float:
        return max(self.most_m, _LEAST_FAR_SPACING_M)


@lru_cache(maxsize=64)
def _plane(path: Path, spacings: _Spacings) -> Interferers:
    """One row: a node anywhere, weighted by area."""
    edges_m = distance_edges(path, spacings.finest_m, _LONE_STOP * spacings.far_unit_m)
    distance_m, area_m2 = area_rule(edges_m)
    return Interferers.weighted(path, np.zeros(len(area_m2), dtype=np.intp), distance_m, area_m2)


def cell_edges(anchor: Path, partner: Path, ring_m: float, finest_m: float, far_m: float) -> Array:
    """Panel edges for an anchor's distance, graded toward where either node meets the receiver."""
    ratio = panel_ratio(anchor, partner)
    beside_ring_m = ladder(max(finest_m, partner.flat_within_m), ring_m / 2, ratio)
    gaps_m = [0.0, *beside_ring_m, *partner.kinks_m]
    return edges_between(
        0.0,
        far_m,
        [
            *distance_edges(anchor, finest_m, far_m),
            *(abs(ring_m + side * gap_m) for gap_m in gaps_m for side in (-1, 1)),
        ],
    )


class _CellMesh(NamedTuple):
    distance_m: Array
    area_m2: Array
    anchors: Interferers
    partners: Interferers


@lru_cache(maxsize=16)
def _cell_mesh(
    anchor: Path, partner: Path, ring_m: float, spacings: _Spacings, most_nulled: int
) -> _CellMesh:
    far_m = max(_FAR * spacings.most_m, _LEAST_FAR_RINGS * ring_m)
    stop_m = max(_OVERLAP_STOP * spacings.far_unit_m, far_m)
    edges_m = [
        *cell_edges(anchor, partner, ring_m, spacings.finest_m, far_m),
        *ladder(far_m, stop_m, panel_ratio(anchor, partner) ** 2),
        *anchor.kinks_m,
    ]
    if most_nulled:
        furthest_m = spacings.most_m * math.sqrt(gammainccinv(most_nulled, _NEGLECTED_PROBABILITY))
        ratio = math.exp(_NULLED_PANEL / math.sqrt(most_nulled + _NULLED_OFFSET))
        edges_m += ladder(_NULLED_START * spacings.least_m, furthest_m, ratio)
    distance_m, area_m2 = area_rule(edges_between(0.0, stop_m, edges_m))
    return _CellMesh(
        distance_m,
        area_m2,
        Interferers.at(anchor, distance_m),
        Interferers.on_rings(partner, distance_m, ring_m, spacings.finest_m),
    )


class PoissonCells:
    """`OtherCells` at each of a batch of densities, whose receivers null up to `most_nulled`."""

    def __init__(self, density_per_m2: Array, ring_m: float, most_nulled: int = 0) -> None:
        self.density_per_m2 = np.where(density_per_m2 > _LEAST_DENSITY_PER_M2, density_per_m2, 0)
        self.ring_m = ring_m
        self.most_nulled = most_nulled

    @property
    def exist(self) -> bool:
        return bool(self.density_per_m2.any())

    def heard_by(self, link: Link, points: Points) -> "_HeardPoissonCells":
        return _HeardPoissonCells(self, link, points, _Spacings.of(self.density_per_m2))


@dataclass
class _HeardPoissonCells:
    cells: PoissonCells
    link: Link
    points: Points
    spacings: _Spacings
    _areas_m2: dict[NodeKind, Samples] = field(default_factory=dict)
    _deficits: dict[NodeKind, tuple[_CellMesh, Samples, Samples]] = field(default_factory=dict)

    def _lone_area_m2(self, kind: NodeKind) -> Samples:
        if kind not in self._areas_m2:
            self._areas_m2[kind] = self._integrate_alone(self.link.heard[kind])
        return self._areas_m2[kind]

    def _integrate_alone(self, heard: Heard) -> Samples:
        path, strength = heard
        if isinstance(path, PowerLaw):  # near α = 2, no finite mesh would reach far enough
            growth: Samples = np.exp(path.delta * self.points.log_scale)
            return path.lone_node_area(path.reach(strength)) * growth
        return _plane(path, self.spacings).deficit(strength, self.points).ravel()

    def _on_mesh(self, kind: NodeKind) -> tuple[_CellMesh, Samples, Samples]:
        """The mesh with this kind as anchor, and 1 − G and 1 − Ψ on it."""
        if kind not in self._deficits:
            anchor, partner = self.link.heard[kind], self.link.heard[OTHER_KIND[kind]]
            most_nulled = max(self.cells.most_nulled, self.link.nulled_nearest)
            mesh = _cell_mesh(
                anchor.path, partner.path, self.cells.ring_m, self.spacings, most_nulled
            )
            self._deficits[kind] = (
                mesh,
                mesh.anchors.deficit(anchor.strength, self.points),
                mesh.partners.deficit(partner.strength, self.points),
            )
        return self._deficits[kind]

    def transform(self, sending: Collection[NodeKind], nulls: Nulls) -> Samples:
        upsilon_m2: Samples = np.sum([self._lone_area_m2(kind) for kind in sending], axis=0)
        if len(sending) > 1:
            mesh, anchor, partner = self._on_mesh(nulls.kind if nulls.nearest else "bs")
            upsilon_m2 -= mesh.area_m2 @ (anchor * partner)
        if nulls.nearest and nulls.kind in sending:
            return self._nulled(upsilon_m2, nulls, partners_send=len(sending) > 1)
        transform: Samples = np.exp(-self.cells.density_per_m2[:, None] * upsilon_m2)
        return transform

    def _nulled(self, upsilon_m2: Samples, nulls: Nulls, *, partners_send: bool) -> Samples:
        """Averaged over the distance d of the M-th anchor, for which λπd² is Gamma(M).

        Given d, M − 1 cells are uniform in the disc and one is on its edge. Only their partners
        are heard. The cells outside are Poisson.
        """
        (distance_m, area_m2, *_), anchor, partner = self._on_mesh(nulls.kind)
        count, disc_m2 = nulls.nearest, math.pi * distance_m**2
        # From here on, arrays are (point, distance).
        psi = 1 - partner.T if partners_send else np.ones(1)
        outside_m2 = upsilon_m2[:, None] - running_integral((1 - psi + anchor.T * psi) * area_m2)
        heard = psi
        if partners_send and count > 1:
            heard = psi * (running_integral(psi * area_m2) / disc_m2) ** (count - 1)
        densities, index = np.unique(self.cells.density_per_m2, return_inverse=True)
        transform = np.ones((len(densities), self.points.size), dtype=upsilon_m2.dtype)
        for row in np.flatnonzero(densities):
            within = densities[row] * disc_m2
            log_law = (count - 1) * np.log(within) - within - math.lgamma(count)
            weight = densities[row] * area_m2 * np.exp(log_law)
            likely = weight > _NEGLECTED_PROBABILITY
            given_d = np.exp(-densities[row] * outside_m2[:, likely])
            transform[row] = (given_d * np.broadcast_to(heard, outside_m2.shape)[:, likely]) @ (
                weight[likely] / weight[likely].sum()
            )
        return transform[index]
