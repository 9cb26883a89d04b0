"""The mean rate of some receivers in any situation. Situations share the factors that they can."""

from collections.abc import Iterable
from functools import cached_property, lru_cache, reduce
from typing import Literal, NamedTuple, get_args

import numpy as np

from fdcell.inputs.radio import HopName
from fdcell.networks.rates import counts
from fdcell.networks.rates.counts import LOG_FAINTEST, LOG_STRONGEST, Adds, Option
from fdcell.networks.rates.situations import CrossLink, Crowd, Emission, Members
from fdcell.networks.rates.surroundings import Binned, Crowded, Scaling, Surroundings
from fdcell.networks.rates.survey import best_columns
from fdcell.networks.rates.thresholds import BIN, Thresholds
from fdcell.numerics.arrays import Array, Floats, Indices
from fdcell.numerics.decibels import NEPERS_PER_DB

Tier = Literal["own_site", "near", "loudest", "loud", "rest"]
"""Cells by how a receiver treats them. In the first two, the base station and the users of each
have a series. In the next two only its base station does. The rest are known by two moments."""
TIERS: tuple[Tier, ...] = get_args(Tier)

LOUDEST_STATIONS = 8
"""After these come as many `loud` ones as a series has terms, whose leaks count with the rest."""


class Portion(NamedTuple):
    """Some of what a receiver hears."""

    tier: Tier
    crowd: Crowd


class Factor(NamedTuple):
    """A count with a series, plus many faint ones. Arrays end in (threshold, receiver)."""

    series: Floats | None = None
    mean: Floats | float = 0.0
    squares: Floats | float = 0.0
    """The sum of the squares of the faint ones' means. Their variance is `mean` less this."""


def _has_series(tier: Tier, emission: Emission) -> bool:
    if tier in ("own_site", "near"):
        return True
    return emission.hop == "downlink" and (tier == "loudest" or not emission.is_leak)


@lru_cache(maxsize=1024)
def heard_portions(
    hop: HopName, crowds: tuple[Crowd, ...], silent: CrossLink | None
) -> tuple[Portion, ...]:
    """The crowds in independent portions, less one kind of cross link."""
    portions = []
    for tier in TIERS:
        cross_link = "self_interference" if tier == "own_site" else "bs_to_bs"
        is_silent = silent == ("node_to_node" if hop == "downlink" else cross_link)
        for members, made in crowds:
            heard = [each for each in made if each.hop == hop or not is_silent]
            if kept := tuple(each for each in heard if tier == "rest" or _has_series(tier, each)):
                portions.append(Portion(tier, Crowd(members, kept)))
    return tuple(portions)


class _Ranking(NamedTuple):
    """The base stations that are not near."""

    loudest_first: Indices
    """As (rank, receiver)."""
    log_rest: Floats
    """The ln powers of those that have no rank, as (receiver, cell); −∞ for all others."""


class Hearing:
    """Receivers whose wanted transmitters use one share of the band."""

    def __init__(self, around: Surroundings, band_share: float, thresholds: Thresholds) -> None:
        self._around, self._survey, self._thresholds = around, around.survey, thresholds
        self.terms = thresholds.terms
        level, self._weights = thresholds.window(around.log_signal(band_share) - around.log_noise)
        log_scale = (level * BIN - around.log_noise).astype(np.float32)
        self._scaling = Scaling(log_scale, level, counts.bins_of(thresholds))
        self._steps = np.exp(thresholds.offsets).astype(np.float32)[:, None]
        self._own_cells = self._survey.own_site.shape[1]
        self._near_histograms: dict[float, list[Binned]] = {}
        self._factors: dict[Portion, Factor] = {}
        self._rates: dict[tuple[Portion, ...], Array] = {}

    def rate_bps_per_hz(self, portions: tuple[Portion, ...]) -> Array:
        """Each receiver's mean rate while it hears these portions and the noise."""
        if portions not in self._rates:
            self._rates[portions] = self.rate_of(self.combined(map(self.factor, portions)))
        return self._rates[portions]

    def rate_by_attenuation(
        self, portions: tuple[Portion, ...], tried: list[Portion], attenuations_db: Array
    ) -> Array:
        """The same as ([attenuation], receiver), with these values in the `tried` portions."""
        own = [self.over_cells(self.series_by_cell(each, attenuations_db)) for each in tried]
        if all(factor.series is None for factor in own):
            return self.rate_bps_per_hz(portions)
        others = self.combined(self.factor(each) for each in portions if each not in tried)
        faint = counts.many_faint(self._noise + others.mean, others.squares, self.terms)
        # All else is multiplied first, since it has no axis of attenuations.
        fixed = faint if others.series is None else counts.product(others.series, faint, self.terms)
        return self._weighted(counts.success(self.combined(own).series, fixed))

    def forget_factors(self) -> None:
        """Free what was kept for later situations."""
        self._factors.clear()
        self._rates.clear()

    def combined(self, factors: Iterable[Factor]) -> Factor:
        """The sum of independent counts."""
        factors = list(factors)
        each = sorted((factor.series for factor in factors if factor.series is not None), key=len)
        series = reduce(lambda a, b: counts.product(a, b, self.terms), each) if each else None
        return Factor(series, sum(f.mean for f in factors), sum(f.squares for f in factors))

    def rate_of(self, factor: Factor) -> Array:
        """The mean rate with this count and the noise."""
        faint = counts.many_faint(self._noise + factor.mean, factor.squares, self.terms)
        return self._weighted(counts.success(factor.series, faint))

    def _weighted(self, successes: Floats) -> Array:
        bps_per_hz = np.einsum("...tr,tr->...r", successes, self._weights)
        rate: Array = np.clip(bps_per_hz, 0, self._thresholds.peak_bps_per_hz)
        return rate

    def factor(self, portion: Portion) -> Factor:
        """The count that one portion adds."""
        if portion not in self._factors:
            if portion.tier == "rest":
                self._factors[portion] = self._rest(portion.crowd)
            else:
                self._factors[portion] = self.over_cells(self.series_by_cell(portion))
        return self._factors[portion]

    def over_cells(self, series_by_cell: Floats | None) -> Factor:
        """The sum of the counts of a tier's cells."""
        return Factor(
            None
            if series_by_cell is None
            else counts.product_over_cells(series_by_cell, self.terms)
        )

    def cells_of(self, tier: Tier) -> Indices:
        """The cells of a tier that has series, as (column, receiver)."""
        if tier in ("loudest", "loud"):
            return np.split(self._ranking.loudest_first, [LOUDEST_STATIONS])[tier == "loud"]
        return np.split(self._around.near_cells.T, [self._own_cells])[tier == "near"]

    def series_by_cell(
        self, portion: Portion, si_attenuation_db: Array | None = None
    ) -> Floats | None:
        """As (count, column, threshold, receiver); None if every cell is silent.

        `si_attenuation_db` are values to try in place of the sites' own, on a new axis 1.
        """
        cells, hop, options = self.cells_of(portion.tier), self._around.hop, []
        is_own_site = portion.tier == "own_site"
        for emission in portion.crowd.emissions:
            chance = self._survey.activity(portion.crowd.members, emission)[cells][:, None]
            if is_own_site and (emission.hop == hop or emission.takes_turns):
                chance[0] = 0  # the serving cell is busy with this link
            if not chance.any():
                continue
            if emission.hop == "uplink":
                series = self._near_users(emission, is_own_site=is_own_site)
                options.append(Option(chance, series, is_stream=not emission.is_leak))
                continue
            is_self_interference = is_own_site and hop == "uplink"
            log_powers = (
                self._log_self_interference(cells[0], si_attenuation_db)
                if is_self_interference
                else self._log_stations[np.arange(cells.shape[1]), cells]
            )
            burdens = self._burdens(log_powers + self._log_leakage(emission))
            if emission.is_leak or is_self_interference:
                options.append(Option(chance, counts.poisson(burdens, self.terms), is_stream=False))
            else:
                options.append(Option(chance, burdens / (1 + burdens), is_stream=True))
        return counts.one_of(options, self.terms) if options else None

    def _first_burdens(self, log_burdens: Floats) -> Floats:
        return np.exp(np.clip(log_burdens, LOG_FAINTEST, LOG_STRONGEST))

    def _burdens(self, log_powers: Floats) -> Floats:
        """From (..., receiver) to (..., threshold, receiver)."""
        return self._first_burdens(log_powers + self._scaling.log_scale)[..., None, :] * self._steps

    @cached_property
    def _noise(self) -> Floats:
        return self._burdens(np.full_like(self._scaling.log_scale, self._around.log_noise))

    def _log_leakage(self, emission: Emission) -> float:
        subband = self._survey.request.subband
        leakage_db = subband.node_leakage_db if emission.hop == "uplink" else subband.bs_leakage_db
        return -leakage_db * NEPERS_PER_DB if emission.is_leak else 0.0

    @cached_property
    def _log_stations(self) -> Floats:
        """As (receiver, cell), with the filler's column."""
        return np.pad(self._around.log_stations, ((0, 0), (0, 1)), constant_values=-np.inf)

    def _log_self_interference(self, serving: Indices, tried_db: Array | None) -> Floats:
        """The same from each cell of the site, as ([tried], 1, receiver)."""
        cells = self._survey.cells
        attenuation_db = (
            cells.si_attenuation_db[serving][None] if tried_db is None else tried_db[:, None, None]
        )
        log_power: Floats = cells.log_power[serving] - attenuation_db * NEPERS_PER_DB
        return log_power.astype(np.float32)

    def _through_kernel(
        self, histograms: Iterable[Binned], emission: Emission, adds: Adds
    ) -> Floats:
        each = []
        for chances, sigma, column in histograms:
            kernel = counts.kernel(self._thresholds, sigma, self._log_leakage(emission), adds)
            added = (kernel[:, None] if adds == "white" else kernel) @ chances
            each.append(added if column is None else added.take(column, axis=-1))
        total: Floats = reduce(np.add, each) if each else np.zeros((), np.float32)
        return total

    def _near_users(self, emission: Emission, *, is_own_site: bool) -> Floats:
        if (band_share := emission.band_share) not in self._near_histograms:
            self._near_histograms[band_share] = list(
                self._around.near_users(band_share, self._scaling)
            )
        columns = slice(self._own_cells) if is_own_site else slice(self._own_cells, None)
        histograms = (
            each._replace(chances=each.chances[columns])
            for each in self._near_histograms[band_share]
        )
        return self._through_kernel(histograms, emission, "white" if emission.is_leak else "stream")

    @cached_property
    def _ranking(self) -> _Ranking:
        log_powers = np.where(np.append(self._survey.is_active, False), self._log_stations, -np.inf)
        np.put_along_axis(log_powers, self._around.near_cells, -np.inf, axis=1)
        ranked = best_columns(log_powers, LOUDEST_STATIONS + self.terms)
        np.put_along_axis(log_powers, ranked, -np.inf, axis=1)
        return _Ranking(ranked.T, log_powers)

    def _rest(self, crowd: Crowd) -> Factor:
        """A user's leak is taken as a stream here, which differs only for a rare strong one."""
        each = [
            self._leaking_stations(crowd.members, emission)
            if emission.hop == "downlink" and emission.is_leak
            else self._faint_streams(crowd.members, emission)
            for emission in crowd.emissions
        ]
        # Where a cell takes turns, its two means add before they are squared.
        return self.combined(each)._replace(
            squares=sum(np.sqrt(factor.squares) for factor in each) ** 2
        )

    def _faint_streams(self, members: Members, emission: Emission) -> Factor:
        scaling, local = self._scaling, []
        if emission.hop == "uplink":
            if self._around.near_cells.shape[1] - self._own_cells + 1 < self._survey.cells.count:
                local = list(self._around.other_users(members, emission, scaling))
        elif len(self._ranking.loudest_first) == LOUDEST_STATIONS + self.terms:
            activity = self._survey.activity(members, emission)
            both = scaling.histograms(self._ranking.log_rest, activity, activity**2)
            local = [Crowded(*map(Binned, both))]
        far = [
            Binned(scaling.histograms(log_powers, chances)[0])
            for log_powers, chances in self._around.far_powers(members, emission)
        ]
        mean = self._through_kernel([*(each.once for each in local), *far], emission, "stream")
        squares = self._through_kernel((each.squared for each in local), emission, "squared")
        return Factor(None, np.maximum(mean, 0), np.maximum(squares, 0))

    def _leaking_stations(self, members: Members, emission: Emission) -> Factor:
        """Their white power comes and goes with the traffic. It is taken as gamma distributed."""
        activity, loud = self._survey.activity(members, emission), self.cells_of("loud").T
        if not loud.size and not self._survey.far:
            return Factor()
        log_scale = self._scaling.log_scale[:, None] + self._log_leakage(emission)
        mean = variance = np.zeros(len(log_scale))
        for log_powers, chances, is_drawn in (
            (np.take_along_axis(self._log_stations, loud, axis=1), activity[loud], True),
            (self._ranking.log_rest, activity, True),
            *((*far, False) for far in self._around.far_powers(members, emission)),
        ):
            burdens = self._first_burdens(log_powers + log_scale).astype(float)
            mean = mean + (chances * burdens).sum(axis=1)
            if is_drawn:
                variance = variance + (chances * (1 - chances) * burdens**2).sum(axis=1)
        spread = variance / np.maximum(mean, np.finfo(float).tiny)
        return Factor(counts.gamma_white(mean * self._steps, spread * self._steps, self.terms))
