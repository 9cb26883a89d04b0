"""A list's sites in chunks of neighbours: what each costs, and computing one."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from fdcell.inputs.radio import HOPS
from fdcell.links.cost import hop_sizes, samples
from fdcell.links.curves.other_cells import OtherCells
from fdcell.links.linear import Linear, to_linear
from fdcell.links.metrics.definitions import CELL_METRICS
from fdcell.links.metrics.evaluator import Evaluator
from fdcell.links.metrics.verdict_rule import hop_rates, judge, rates_without, worst_sources
from fdcell.numerics.arrays import Array, Indices
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.results.columns import Column, Columns
from fdcell.results.notes import distinct
from fdcell.site_lists.crowds import Crowding
from fdcell.site_lists.interference import ListedSites, SiteCells
from fdcell.site_lists.layout import LEAF_SITES
from fdcell.site_lists.ring import NEAR_RADII

_FEWEST_CHUNK_SITES, _MOST_CHUNK_SITES, _AMPLE_CHUNKS = 256, 1024, 24
"""Larger chunks lose less time between them, and more of them keep more workers busy."""
_SLOW_CHUNK_S = 1.0
"""Sites that would take longer are halved until they don't, though fewer share less work.
`scripts/benchmark jobs` prints the times of such chunks."""
_CROWDED_CHUNK_S = 15.0
"""Chunks that a crowd would make longer are sized by its cost. One slow site among quick ones
stays under this, and so does not split its neighbours."""

# Seconds on one 2 GHz core; `scripts/benchmark costs` checks them.
_TABLE_COST_S, _SITE_COST_S, _NEAR_SOURCE_COST_S = 0.05, 5e-4, 3e-5
_SMALLEST_COSTED_LIST, _SITE_COST_DECADES = 10, 3
"""A site's cost grows as the logarithm of the list's size, and is `_SITE_COST_S` in a list of this
many decades. The first number keeps a short list from seeming free. Refit both with the costs."""
_COST_SAMPLE_SITES = 200
"""The cost is estimated from this many sites. More would be slower, and miss fewer crowds."""
_MOST_NEAR_SOURCES = 2000
"""More near sources than this add nothing to the usual cost. `Crowding` counts them all."""
_NULL_AS_NEAR_SOURCES, _JUMPING_NULL_AS_NEAR_SOURCES = 6, 60
"""A downlink node's null takes more directions, and many more among unequal powers."""


class _SiteEvaluator(Evaluator):
    """Each point of the batch is a site, and other cells are the rest of its list."""

    def __init__(self, listed: ListedSites, sites: Indices) -> None:
        super().__init__(listed.scenario)
        self._has_fast_path = False
        self._listed, self._sites = listed, sites

    def _surroundings(self) -> tuple[Linear, OtherCells]:
        extra_db = self._listed.extra_power_db[self._sites]
        # A site's own extra power leaks into its receiver just as less attenuation would.
        batch = {"si_attenuation_db": self._listed.si_attenuation_db[self._sites] - extra_db}
        linear = to_linear(self.scenario, batch, threshold_db=0)
        if extra_db.any():
            downlink = replace(linear.downlink, wanted_log_gain=extra_db * NEPERS_PER_DB)
            linear = replace(linear, downlink=downlink)
        return linear, SiteCells(self._listed, self._sites)


class SiteChunks:
    """The chunks of one list. It holds arrays only, and so little memory."""

    def __init__(self, listed: ListedSites) -> None:
        self.listed = listed
        self._samples = float(max(map(samples, hop_sizes(listed.scenario))))
        self._crowding = Crowding(listed, self._samples)

    def _usual_cost_s(self, sites: Indices) -> Array:
        """How long each site takes, if it needs no more directions than most do."""
        scenario, layout = self.listed.scenario, self.listed.layout
        near_m = scenario.uplink_distance_m + NEAR_RADII * scenario.downlink_distance_m
        near = layout.tree.query_ball_point(layout.tree.data[sites], near_m, return_length=True)
        near = np.minimum(near, _MOST_NEAR_SOURCES)
        is_even = len(self.listed.powers.levels) == 1
        a_null = _NULL_AS_NEAR_SOURCES if is_even else _JUMPING_NULL_AS_NEAR_SOURCES
        near_s = _NEAR_SOURCE_COST_S * (near + a_null * scenario.downlink_cancel_nearest)
        decades = math.log10(_SMALLEST_COSTED_LIST + layout.size)
        each_s: Array = _SITE_COST_S * decades / _SITE_COST_DECADES + near_s
        return self._samples * each_s * (1 + len(self.listed.powers.levels)) / 2

    def site_cost_s(self, sites: Indices) -> Array:
        """Roughly how long each of these sites takes."""
        return np.maximum(self._usual_cost_s(sites), self._crowding.cost_s(sites))

    def cost_s(self) -> float:
        """Roughly how long all the chunks take."""
        order = self.listed.layout.tree.indices  # in which no order of the list can hide a crowd
        sample = order[:: math.ceil(len(order) / _COST_SAMPLE_SITES)]
        return float(self._samples * _TABLE_COST_S + len(order) * self.site_cost_s(sample).mean())

    def _chunk_size(self, group: Indices) -> int:
        def affordable(each_s: Array) -> int:
            return 1 << max(math.floor(math.log2(_SLOW_CHUNK_S / each_s.max())), 0)

        sample = group[::LEAF_SITES]
        if (size := affordable(self._usual_cost_s(sample))) == 1:
            return size
        crowded_s = self._crowding.cost_s(sample)
        is_crowded = min(size, len(group)) * crowded_s.mean() > _CROWDED_CHUNK_S
        return affordable(crowded_s) if is_crowded else size

    @cached_property
    def sites(self) -> list[Indices]:
        """Each chunk's sites: neighbours in the layout's tree, and fewer where they are slow."""
        order, chunks = self.listed.layout.tree.indices, []
        most = 2 ** (len(order) // _AMPLE_CHUNKS).bit_length() // 2
        most = min(max(most, _FEWEST_CHUNK_SITES), _MOST_CHUNK_SITES)
        for group in np.split(order, range(most, len(order), most)):
            size = self._chunk_size(group)
            chunks += np.split(group, range(size, len(group), size))
        return chunks

    def compute(self, index: int) -> Columns:
        """One chunk's places in the list, verdicts, limits and metrics."""
        sites, peak = self.sites[index], self.listed.scenario.peak_bps_per_hz
        evaluator = _SiteEvaluator(self.listed, sites)
        metrics = {name: metric.formula(evaluator) for name, metric in CELL_METRICS.items()}
        verdicts = np.array(judge(*hop_rates(evaluator)), dtype=object)
        words = {"verdict": verdicts}
        for hop in HOPS:
            without = rates_without(evaluator.receptions[hop], peak)
            words[f"{hop}_limit"] = np.array(worst_sources(without), dtype=object)
        columns: dict[str, Column] = {"place": sites.astype(float)}
        columns |= {name: np.broadcast_to(c, len(sites)).tolist() for name, c in words.items()}
        columns |= {name: np.broadcast_to(c, len(sites)) for name, c in metrics.items()}
        return Columns(columns, distinct(evaluator.notes))
