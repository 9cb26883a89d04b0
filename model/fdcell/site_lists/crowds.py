"""How long a site takes to place its near sources in every direction, known without doing it.

In a crowd this is nearly all of the work. It is the product of two counts that both grow with the
crowd: the near sources, and the directions needed to resolve those that the node passes closely.
"""

import numpy as np

from fdcell.links.linear import to_linear
from fdcell.numerics.arrays import Array, Indices
from fdcell.site_lists.directions import FIRST_DIRECTIONS, MOST_DIRECTIONS
from fdcell.site_lists.interference import ListedSites
from fdcell.site_lists.ring import NEAR_RADII

# Seconds on one 2 GHz core; `scripts/benchmark costs` checks them on its crowded lists.
_DIRECTION_COST_S = 4e-6
"""Reading one table in one direction, for each unit of a curve's samples."""
_SOURCE_COST_S, _RANKING_COST_S = 5e-8, 8e-8
"""One near source in one direction: placing it on one table, and ranking it for a null."""
_JUMPING_FACTOR, _JUMPING_DIRECTIONS = 4, 256
"""A null that passes between unequal powers takes so many times the directions, and at least the
second number."""
_SMOOTH_SHARE = 0.5
"""A gap under this share of the distance within which the gain is flat adds no directions."""


class Crowding:
    """What stands around the sites of a list, counted in its tree."""

    def __init__(self, listed: ListedSites, samples: float) -> None:
        self._listed, self._samples = listed, samples
        link = to_linear(listed.scenario, {}, threshold_db=0).downlink
        self._ring, self._nulled = listed.ring(link), listed.scenario.downlink_cancel_nearest
        self._smooth_m = _SMOOTH_SHARE * link.heard["bs"].path.flat_within_m

    def _within(self, sites: Indices, radius_m: float | Array) -> Array:
        tree = self._listed.layout.tree
        count: Array = tree.query_ball_point(tree.data[sites], radius_m, return_length=True)
        return count

    def near_sources(self, sites: Indices) -> Array:
        """The most that each site has. There are fewer where boxes of them are summed as one."""
        ring = self._ring
        band_m = NEAR_RADII * ring.unit_m
        inner_m = np.maximum(band_m, self._listed.nulling_m(sites, self._nulled, ring.radius_m))
        before, through = (
            self._within(sites, np.maximum(ring.partner_ring_m + side * band_m, inner_m))
            for side in (-1, 1)
        )
        return self._within(sites, inner_m) - 1 + through - before

    def directions(self, sites: Indices) -> Array:
        """About how many each site samples. They double as the least gap to its ring halves."""
        radius_m = gap_m = self._ring.radius_m
        directions, close = np.full(len(sites), float(FIRST_DIRECTIONS)), np.arange(len(sites))
        while len(close) and gap_m > self._smooth_m and directions[close[0]] < MOST_DIRECTIONS:
            outer, inner = (self._within(sites[close], radius_m + side * gap_m) for side in (1, -1))
            close, gap_m = close[outer > inner], gap_m / 2
            directions[close] *= 2
        if self._nulled and len(self._listed.powers.levels) > 1:
            last: Array = np.clip(
                _JUMPING_FACTOR * directions, _JUMPING_DIRECTIONS, MOST_DIRECTIONS
            )
            return 2 * last  # since none is reused on doubling
        return directions

    def cost_s(self, sites: Indices) -> Array:
        """Roughly how long each site's directions take."""
        tables = 1 + len(self._listed.powers.levels)
        source_s = _SOURCE_COST_S * tables + _RANKING_COST_S * bool(self._nulled)
        reading_s = _DIRECTION_COST_S * self._samples * tables
        return self.directions(sites) * (reading_s + source_s * self.near_sources(sites))
