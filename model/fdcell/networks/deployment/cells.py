"""The cells of some of a study's sites, on a flat map."""

import numpy as np

from fdcell.networks.deployment.masts import FlatMap, Masts
from fdcell.numerics.arrays import Floats, Indices
from fdcell.numerics.decibels import NEPERS_PER_DB


class Cells:
    """Sites are numbered from 0 here, and a site's cells follow each other."""

    def __init__(self, masts: Masts, listed: Indices, flat_map: FlatMap) -> None:
        self.listed = listed
        """Each site's place in the request."""
        self.places_m = flat_map.to_metres(masts.given[listed])
        self.east_m, self.north_m = np.ascontiguousarray(self.places_m.T, dtype=np.float32)
        self.height_m: Floats = masts.height_m[listed].astype(np.float32)
        self.counts = masts.cell_counts[listed]
        self.site: Indices = np.repeat(np.arange(len(listed)), self.counts)
        """Each cell's site. The arrays below are by cell too."""
        self.count = len(self.site)
        self.sector: Indices = (
            np.arange(self.count) - (np.cumsum(self.counts) - self.counts)[self.site]
        )
        in_list = listed[self.site]
        self.azimuth_deg = masts.azimuths_deg[in_list, self.sector].astype(np.float32)
        """From the top of the map; NaN for a cell with no pattern in azimuth."""
        if flat_map.projection:
            self.azimuth_deg += flat_map.projection.north_deg(*masts.given[in_list].T)
        self.log_power: Floats = (masts.power_dbm[in_list] * NEPERS_PER_DB).astype(np.float32)
        """ln of its power in mW."""
        self.si_attenuation_db = masts.si_attenuation_db[in_list]
        self.loads = {
            "downlink": masts.downlink_load[in_list],
            "uplink": masts.uplink_load[in_list],
        }

    def by_cell(self, by_site: Floats) -> Floats:
        """Columns for sites, repeated for each of their cells."""
        if self.count == len(self.listed) or by_site.shape[-1] == 1:
            return by_site
        return by_site.take(self.site, axis=-1)

    def of_own_site(self) -> Indices:
        """For each cell, itself and then its site's other cells, filled up with `count`."""
        steps, counts = np.arange(self.counts.max()), self.counts[self.site][:, None]
        first = (np.arange(self.count) - self.sector)[:, None]
        return np.where(steps < counts, first + (self.sector[:, None] + steps) % counts, self.count)
