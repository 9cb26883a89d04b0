"""What a chunk finds, and the sums that are kept of all chunks so far."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from fdcell.links.metrics.verdict_rule import USABLE_BPS_PER_HZ
from fdcell.networks.statistics.histograms import DECIBELS, RATE_SHARES
from fdcell.numerics.arrays import Array, Floats, Indices

EDGE = 0.05
"""The share of users below the edge rate."""


class Sample(NamedTuple):
    """One chunk's users. Axis `hop` is the uplink and then the downlink.

    Along axis `scheme`, the first entry is the reference: the pattern `U`, or `D`.
    """

    weight_m2: Array
    """The ground that each user stands for."""
    site: Indices
    mbps: Array
    """As (hop, scheme, user)."""
    mbps_without: Array
    """As (cross link, scheme, user), in the direction that hears that link; with no reference."""
    by_attenuation: Array
    """Σ weight × uplink rate as (scheme, attenuation tried); 0 for a scheme of half duplex."""
    surveyed_sites: Indices
    surveyed_m2: Array
    """The ground whose users attach to each of `surveyed_sites`."""
    coupling_loss: Floats
    """A histogram in `DECIBELS`."""
    geometry: Floats


@dataclass
class Tally:
    """Sums over users, with w for a user's weight and x for all its rates in one vector."""

    users: int
    largest_w: float
    w: float
    ww: float
    wx: Array
    wwx: Array
    wwxx: Array
    rates: Floats
    """Histograms in `RATE_SHARES`, as (hop, scheme, bin)."""
    below_edge: Array
    """Σ w²·d·dᵀ, where d says for each hop and scheme whether the user is below the 5th percentile
    so far, less 5%. It tells how those percentiles move together."""
    out_of_coverage: Array
    """Σ w over those out on the uplink, on the downlink, and on either."""
    coupling_loss: Floats
    geometry: Floats
    by_attenuation: Array
    site_surveyed_m2: Floats
    site_users: Indices
    site_w: Floats
    site_wx: Floats
    """As (site, hop, scheme), with no reference."""

    @classmethod
    def empty(cls, sample: Sample, sites: int) -> Self:
        """Ready for samples like this one."""
        hops, schemes, _ = sample.mbps.shape
        size = hops * schemes + int(np.prod(sample.mbps_without.shape[:-1]))
        return cls(
            users=0,
            largest_w=0.0,
            w=0.0,
            ww=0.0,
            wx=np.zeros(size),
            wwx=np.zeros(size),
            wwxx=np.zeros((size, size)),
            rates=np.zeros((hops, schemes, RATE_SHARES.bins), np.float32),
            below_edge=np.zeros((hops * schemes, hops * schemes)),
            out_of_coverage=np.zeros(3),
            coupling_loss=np.zeros(DECIBELS.bins, np.float32),
            geometry=np.zeros(DECIBELS.bins, np.float32),
            by_attenuation=np.zeros_like(sample.by_attenuation),
            site_surveyed_m2=np.zeros(sites, np.float32),
            site_users=np.zeros(sites, np.intp),
            site_w=np.zeros(sites, np.float32),
            site_wx=np.zeros((sites, hops, schemes - 1), np.float32),
        )

    def add(self, sample: Sample, most_mbps: Array, bandwidth_mhz: float) -> None:
        """Take in a sample. `most_mbps` is the highest rate possible, as (hop, scheme)."""
        w = sample.weight_m2
        if not len(w):
            return
        x = np.vstack([*sample.mbps, *sample.mbps_without])
        self.users += len(w)
        self.largest_w = max(self.largest_w, w.max())
        self.w, self.ww = self.w + w.sum(), self.ww + float(w @ w)
        self.wx += x @ w
        self.wwx += x @ w**2
        self.wwxx += (x * w) @ (x * w).T
        self._add_distributions(sample.mbps / np.where(most_mbps, most_mbps, 1)[..., None], w)
        is_out = sample.mbps[:, 0] < USABLE_BPS_PER_HZ * bandwidth_mhz
        self.out_of_coverage += np.vstack([is_out, is_out.any(axis=0)]) @ w
        self.coupling_loss += sample.coupling_loss
        self.geometry += sample.geometry
        self.by_attenuation += sample.by_attenuation
        self.site_surveyed_m2[sample.surveyed_sites] += sample.surveyed_m2
        np.add.at(self.site_users, sample.site, 1)
        np.add.at(self.site_w, sample.site, w)
        np.add.at(self.site_wx, sample.site, (sample.mbps[:, 1:] * w).transpose(2, 0, 1))

    def _add_distributions(self, shares: Array, w: Array) -> None:
        deviations = []
        for counts, values in zip(
            self.rates.reshape(-1, RATE_SHARES.bins), shares.reshape(-1, len(w)), strict=True
        ):
            counts += RATE_SHARES.histogram(values, w)  # noqa: PLW2901 (in place)
            deviations.append(w * ((values < RATE_SHARES.quantiles(counts, EDGE)[0]) - EDGE))
        self.below_edge += np.inner(deviations, deviations)
