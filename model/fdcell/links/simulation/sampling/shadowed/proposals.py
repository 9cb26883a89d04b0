"""Finding the strong links on an endless plane, by thinning.

A link is a Poisson point in three coordinates: the area out to it, the uniform number that picks
its state, and its shadowing. Boxes in that space, one for each ring and state, hold every strong
link and few others. Drawing all points in the boxes and keeping the strong ones is exact.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from fdcell.links.simulation.sampling.shadowed.links import Interferer
from fdcell.numerics.arrays import Array

_INSIDE = 1e-9
"""A ring is judged this far inside its edges, where a probability may jump."""
_NEGLIGIBLE_CELLS = 1e-15
"""A box with fewer cells to a trial is dropped, which saves time. Keep it far below any bias."""


@dataclass(frozen=True)
class Proposals:
    """The boxes of one kind of link. Each array has an entry for each box."""

    areas: Array
    """(start | width, box)."""
    choices: Array
    """(start | width, box)."""
    shadowing_share: Array
    """The upper tail of the shadowing that the box holds."""

    @classmethod
    def of(cls, interferer: Interferer) -> "Proposals":
        """Within a ring, gains and probabilities must be monotonic, as they are between kinks."""
        edges = interferer.rings()
        states = interferer.states(
            np.stack([edges[:-1] * (1 + _INSIDE), edges[1:] * (1 - _INSIDE)])
        )
        ends = np.cumsum([state.probability for state in states], axis=0).max(axis=1)
        widths = np.diff(ends, axis=0, prepend=0)  # (state, ring)
        # A box starts where all earlier states have ended, so only later ones can share it.
        headroom = np.array([interferer.headroom(state).min(axis=0) for state in states])
        share = ndtr(-np.minimum.accumulate(headroom[::-1])[::-1])
        kept = np.diff(edges) * widths * share > _NEGLIGIBLE_CELLS
        return cls(
            areas=np.array([edges[:-1], np.diff(edges)])[:, kept.nonzero()[1]],
            choices=np.array([(ends - widths)[kept], widths[kept]]),
            shadowing_share=share[kept],
        )

    @property
    def cells(self) -> Array:
        """The mean number in each box, in one trial."""
        cells: Array = self.areas[1] * self.choices[1] * self.shadowing_share
        return cells

    def draw(self, rng: np.random.Generator, trials: int) -> tuple[Array, Array, Array]:
        """The links of `trials` draws together: areas, choices of state, standard normals."""
        counts = rng.poisson(self.cells * trials)
        area, choice, tail = rng.random((3, counts.sum()))
        area = self.areas[0].repeat(counts) + self.areas[1].repeat(counts) * area
        choice = self.choices[0].repeat(counts) + self.choices[1].repeat(counts) * choice
        tail = np.maximum(tail, np.finfo(float).epsneg) * self.shadowing_share.repeat(counts)
        return area, choice, -ndtri(tail)
