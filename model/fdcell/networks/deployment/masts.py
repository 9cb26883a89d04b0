"""All the sites of a study as arrays, with the study's defaults filled in."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdcell.inputs.site import MAX_SECTORS, Site
from fdcell.networks.request import StudyRequest
from fdcell.numerics.arrays import Array, Indices
from fdcell.numerics.projection import Projection, earth_centred_m
from fdcell.propagation import STANDARD_LAWS

_THREE_SECTORS_DEG = (60.0, 180.0, 300.0)
_DECIMALS_M = 4
"""Positions are rounded to this, so that moving a layout leaves every draw as it was."""


class FlatMap(NamedTuple):
    """Metres east and north of a point among some sites."""

    projection: Projection | None
    """None on a floor plan."""
    origin_m: Array

    def to_metres(self, given: Array) -> Array:
        """From (point, 2) positions in the request's form: degrees, or metres on its plan."""
        places_m = self.projection.to_metres(*given.T) if self.projection else given
        return (places_m - self.origin_m).round(_DECIMALS_M)

    def to_given(self, places_m: Array) -> Array:
        """The other way."""
        places_m = places_m + self.origin_m
        return (
            np.column_stack(self.projection.to_degrees(places_m)) if self.projection else places_m
        )


def _own_or(sites: Sequence[Site], name: str, default: float) -> Array:
    own = (getattr(site, name) for site in sites)
    return np.array([default if value is None else value for value in own], dtype=float)


class Masts:
    """Each array has an entry for each site, in the order of the request."""

    def __init__(self, request: StudyRequest) -> None:
        sites, scenario = request.listed_sites, request.scenario
        self.count, self.on_earth = len(sites), sites[0].latitude is not None
        self.is_grid = request.sites is None
        self.given = np.array(
            [(s.longitude, s.latitude) if self.on_earth else (s.x_m, s.y_m) for s in sites]
        )
        self.power_dbm = _own_or(sites, "bs_power_dbm", scenario.bs_power_dbm)
        self.si_attenuation_db = _own_or(sites, "si_attenuation_db", scenario.si_attenuation_db)
        self.downlink_load = _own_or(sites, "downlink_load", request.downlink_load)
        self.uplink_load = _own_or(sites, "uplink_load", request.uplink_load)
        self.height_m = np.zeros(self.count)
        if law := STANDARD_LAWS.get(scenario.propagation):
            self.height_m = _own_or(sites, "bs_height_m", scenario.bs_height_m or law.bs_height_m)
        usual_deg = _THREE_SECTORS_DEG if request.antenna.sectors == 3 else (np.nan,)
        facing_deg = [site.azimuths_deg or usual_deg for site in sites]
        self.cell_counts: Indices = np.array([len(each) for each in facing_deg])
        self.azimuths_deg = np.array([[*f, *[np.nan] * (MAX_SECTORS - len(f))] for f in facing_deg])
        """As (site, sector). A site's only cell has NaN if it has no pattern in azimuth."""

    @cached_property
    def points_m(self) -> Array:
        """Positions in space, between which straight lines tell which sites are neighbours."""
        points_m = self.given
        if self.on_earth:
            longitude, latitude = self.given.T
            points_m = earth_centred_m(longitude - longitude[0], latitude)
        from_first_m: Array = points_m - points_m[0]
        return from_first_m.round(_DECIMALS_M)

    def flat_map(self, sites: Indices) -> FlatMap:
        """A map that is true around these sites."""
        if self.on_earth:
            return FlatMap(Projection.around(*self.given[sites].T), np.zeros(2))
        return FlatMap(None, self.given[sites[0]])

    @cached_property
    def whole_map(self) -> FlatMap:
        """One map of all sites. It stretches the edge of a list that spans a continent."""
        return self.flat_map(np.arange(self.count))
