"""A list of sites as `OtherCells`. Given a receiver's place, their factors multiply."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdcell.inputs.scenario import NodeKind, Scenario
from fdcell.inputs.site import Site
from fdcell.links.curves.other_cells import Nulls
from fdcell.links.curves.ray import Points
from fdcell.links.linear import Link
from fdcell.numerics.arrays import Array, Indices, Samples
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.site_lists.clusters import Clusters
from fdcell.site_lists.directions import (
    Neighbourhood,
    Transforms,
    average_over_directions,
    nearest_sources,
)
from fdcell.site_lists.factors import Factors, power_levels
from fdcell.site_lists.layout import LEAF_SITES, Layout
from fdcell.site_lists.ring import Ring

_KEPT_FACTORS = 2
"""So many tables are kept for later chunks: one for each hop."""
_NULLING_MARGIN = 1.001
"""Covers the ties, and the difference between a straight line and the ground."""
_NULLING_SLACK_M = 1e-3
"""Covers ties between coincident sites. More of either margin only sums more sites singly."""


class ListedSites:
    """A scenario on a list of sites, with what all its chunks share."""

    def __init__(self, scenario: Scenario, sites: Sequence[Site]) -> None:
        self.scenario, self.layout = scenario, Layout(sites)

        def own(name: str) -> Array:
            given = np.array([getattr(site, name) for site in sites], dtype=float)
            return np.where(np.isnan(given), float(getattr(scenario, name)), given)

        self.extra_power_db = own("bs_power_dbm") - scenario.bs_power_dbm
        self.si_attenuation_db = own("si_attenuation_db")
        self.powers, self._weights = power_levels(self.extra_power_db * NEPERS_PER_DB)
        self._factors: dict[tuple[str, Points], Factors] = {}

    @cached_property
    def _clusters(self) -> Clusters:
        return Clusters(self.layout, self._weights)

    def ring(self, link: Link) -> Ring:
        """Where the downlink node may stand."""
        steepness = max(each.path.steepness for each in link.heard.values())
        return Ring(self.scenario.downlink_distance_m, self.scenario.uplink_distance_m, steepness)

    def factors(self, link: Link, points: Points) -> Factors:
        """The tables of another site's factors, as the receiver of `link` hears it at `points`."""
        key, scenario = (link.hop, points), self.scenario
        if key not in self._factors:
            if len(self._factors) >= _KEPT_FACTORS:
                del self._factors[next(iter(self._factors))]
            self._factors[key] = Factors(
                link.heard["bs"],
                link.heard["uplink"],
                points,
                self.powers,
                ring_m=scenario.uplink_distance_m,
                stop_m=2 * (self.layout.extent_m + scenario.downlink_distance_m),
                receiver_ring=self.ring(link) if link.hop == "downlink" else None,
            )
        return self._factors[key]

    def nulling_m(self, sites: Indices, nulled: int, wander_m: float) -> Array:
        """How far from each site the nulled may stand, if the receiver is `wander_m` from it."""
        if not nulled:
            return np.full(len(sites), -1.0)
        nearest_m = self.layout.ground_m(self.layout.distance_to_nearest_m(sites, nulled))
        return (nearest_m + 2 * wander_m) * _NULLING_MARGIN + _NULLING_SLACK_M

    def neighbourhood(self, sites: Indices) -> Neighbourhood:
        """Everything that some neighbouring sites hear."""
        scenario = self.scenario
        up_m, down_m = scenario.uplink_distance_m, scenario.downlink_distance_m
        singly_m = np.maximum(
            self.nulling_m(sites, scenario.bs_cancel_nearest, 0),
            self.nulling_m(sites, scenario.downlink_cancel_nearest, down_m),
        )

        def clearance_m(distance_m: Array, radius_m: Array) -> Array:
            """From either receiver, and from where either meets the site's uplink node."""
            to_receiver_m = np.minimum(distance_m, np.abs(distance_m - down_m))
            to_node_m = np.maximum(
                np.abs(distance_m - up_m) - down_m, abs(up_m - down_m) - distance_m
            )
            to_node_m = np.minimum(to_node_m, np.abs(distance_m - up_m))
            return np.where(
                distance_m - radius_m > singly_m, np.minimum(to_receiver_m, to_node_m), -1
            )

        sources = self._clusters.sources_for(sites, clearance_m)
        distance_m, bearing = self.layout.seen_from(sites, sources.position_m)
        is_other = np.ones(distance_m.shape, dtype=bool)
        is_other[np.arange(len(sites)), np.searchsorted(sources.sites, sites)] = False
        return Neighbourhood(distance_m, bearing, is_other, sources.weights)


class _HeardSites(NamedTuple):
    """`HeardCells` for a batch of sites."""

    transforms: Transforms

    def transform(self, sending: Collection[NodeKind], nulls: Nulls) -> Samples:
        heard = self.transforms
        if "uplink" in sending:
            return heard.both if "bs" in sending else heard.uplink_nodes
        return heard.stations if nulls.nearest else heard.unnulled_stations


class SiteCells:
    """The other sites of a list, for a batch of its sites in the order of its tree.

    Receivers null what the scenario says, or nothing.
    """

    def __init__(self, listed: ListedSites, sites: Indices) -> None:
        self._listed = listed
        self._blocks = np.split(sites, range(LEAF_SITES, len(sites), LEAF_SITES))

    @property
    def exist(self) -> bool:
        return self._listed.layout.size > 1

    @cached_property
    def _neighbourhoods(self) -> list[Neighbourhood]:
        return [self._listed.neighbourhood(block) for block in self._blocks]

    def _at_base_stations(self, link: Link, factors: Factors, heard: Neighbourhood) -> Transforms:
        log_stations, log_nodes = factors.total(
            factors.place(heard.distance_m), heard.weights, heard.is_other.astype(float)
        ).swapaxes(0, 1)
        stations = unnulled = np.exp(log_stations)
        if link.nulled_nearest:
            others_m = np.where(heard.is_other, heard.distance_m, np.inf)
            nearest = nearest_sources(others_m, link.nulled_nearest)
            placed, weights = factors.place(heard.distance_m[nearest]), heard.weights[nearest[1]]
            log_nulled = factors.stations(placed, weights, heard.is_other[nearest].astype(float))
            stations = np.exp(log_stations - log_nulled)
        nodes = np.exp(log_nodes)
        return Transforms(
            stations=stations, uplink_nodes=nodes, both=stations * nodes, unnulled_stations=unnulled
        )

    def _at_downlink_nodes(
        self, link: Link, factors: Factors, sites: Indices, heard: Neighbourhood
    ) -> Transforms:
        ring, nulled = self._listed.ring(link), link.nulled_nearest
        nulling_m = self._listed.nulling_m(sites, nulled, ring.radius_m)
        return average_over_directions(factors, heard, ring, nulled, nulling_m)

    def heard_by(self, link: Link, points: Points) -> _HeardSites:
        factors = self._listed.factors(link, points)
        blocks = [
            self._at_base_stations(link, factors, heard)
            if link.hop == "uplink"
            else self._at_downlink_nodes(link, factors, sites, heard)
            for sites, heard in zip(self._blocks, self._neighbourhoods, strict=True)
        ]
        return _HeardSites(Transforms(*map(np.concatenate, zip(*blocks, strict=True))))
