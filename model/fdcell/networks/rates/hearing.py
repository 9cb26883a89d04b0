"""The mean rate of some receivers in any situation. Situations share the factors that they can."""

from collections.abc import Iterable
from functools import cached_property, lru_cache, reduce
from typing import Literal, NamedTuple

import numpy as np

from fdcell.inputs.radio import HopName
from fdcell.networks.rates import counts
from fdcell.networks.rates.counts import LOG_FAINTEST, LOG_STRONGEST, Option
from fdcell.networks.rates.situations import CrossLink, Crowd, Emission, Members
from fdcell.networks.rates.surroundings import Histogram, Surroundings, Window
from fdcell.networks.rates.survey import best_columns
from fdcell.networks.rates.thresholds import BIN, Thresholds
from fdcell.numerics.arrays import Array, Floats, Indices
from fdcell.numerics.decibels import NEPERS_PER_DB

Tier = Literal["own_site", "near", "beyond"]
"""Cells by how they are treated. In the first two, base stations and users each have a series.
Beyond those, only the loudest base stations do, and all else adds a Poisson count."""

LOUD_STATIONS = 8
"""This many, and one more for each term of a series, are the loudest. Only the first this many
leak with a series of their own."""


class Portion(NamedTuple):
    """Some of what a receiver hears."""

    tier: Tier
    crowd: Crowd


class Factor(NamedTuple):
    """A count: one with a series, plus a Poisson one. Arrays end in (threshold, receiver)."""

    series: Floats | None = None
    poisson_mean: Floats | float = 0.0


@lru_cache(maxsize=1024)
def heard_portions(
    hop: HopName, crowds: tuple[Crowd, ...], silent: CrossLink | None
) -> tuple[Portion, ...]:
    """The crowds in independent portions, less one kind of cross link."""
    portions = []
    tier: Tier
    for tier in ("own_site", "near", "beyond"):
        cross_link = "self_interference" if tier == "own_site" else "bs_to_bs"
        is_silent = silent == ("node_to_node" if hop == "downlink" else cross_link)
        for members, made in crowds:
            emissions = tuple(each for each in made if each.hop == hop or not is_silent)
            together = [(each,) for each in emissions] if tier == "beyond" else [emissions]
            portions += [Portion(tier, Crowd(members, each)) for each in together if each]
    return tuple(portions)


class Hearing:
    """Receivers whose wanted transmitters use one share of the band."""

    def __init__(self, around: Surroundings, band_share: float, thresholds: Thresholds) -> None:
        self._around, self._survey, self._thresholds = around, around.survey, thresholds
        self._terms = thresholds.terms
        level, self._weights = thresholds.window(around.log_signal(band_share) - around.log_noise)
        self._window = Window(level, counts.bins_of(thresholds))
        self._log_scale = (level * BIN - around.log_noise).astype(np.float32)
        """Adding this to a ln power gives its ln burden at the first threshold."""
        self._steps = np.exp(thresholds.offsets).astype(np.float32)[:, None]
        self._own_cells = self._survey.own_site.shape[1]
        self._factors: dict[Portion, Factor] = {}
        self._near_histograms: dict[float, list[Histogram]] = {}
        self._rates: dict[tuple[Portion, ...], Array] = {}

    def rate_bps_per_hz(self, portions: tuple[Portion, ...]) -> Array:
        """Each receiver's mean rate while it hears these portions and the noise."""
        if portions not in self._rates:
            self._rates[portions] = self.rate_of(self.combined(map(self.factor, portions)))
        return self._rates[portions]

    def combined(self, factors: Iterable[Factor]) -> Factor:
        """The sum of independent counts."""
        factors = list(factors)
        each = sorted((factor.series for factor in factors if factor.series is not None), key=len)
        series = reduce(lambda a, b: counts.product(a, b, self._terms), each) if each else None
        return Factor(series, sum(factor.poisson_mean for factor in factors))

    def rate_of(self, factor: Factor) -> Array:
        """The mean rate with this count and the noise."""
        white = self._noise + factor.poisson_mean
        success = counts.success(factor.series, white, self._terms)
        rate: Array = np.clip(
            (success * self._weights).sum(axis=-2), 0, self._thresholds.peak_bps_per_hz
        )
        return rate

    def factor(self, portion: Portion) -> Factor:
        """The count that one portion adds."""
        if portion not in self._factors:
            members, emissions = portion.crowd
            if portion.tier != "beyond":
                self._factors[portion] = self.near_factor(portion)
            elif emissions[0].hop == "downlink":
                self._factors[portion] = self._stations_beyond(members, emissions[0])
            else:
                self._factors[portion] = self._users_beyond(members, emissions[0])
        return self._factors[portion]

    def _burdens(self, log_powers: Floats) -> Floats:
        """From (..., receiver) to (..., threshold, receiver)."""
        first = np.exp(np.clip(log_powers + self._log_scale, LOG_FAINTEST, LOG_STRONGEST))
        burdens: Floats = first[..., None, :] * self._steps
        return burdens

    @cached_property
    def _noise(self) -> Floats:
        return self._burdens(np.full_like(self._log_scale, self._around.log_noise))

    def _log_leakage(self, emission: Emission) -> float:
        subband = self._survey.request.subband
        leakage_db = subband.node_leakage_db if emission.hop == "uplink" else subband.bs_leakage_db
        return -leakage_db * NEPERS_PER_DB if emission.is_leak else 0.0

    @cached_property
    def _log_stations(self) -> Floats:
        """As (receiver, cell), with the filler's column."""
        return np.pad(self._around.log_stations, ((0, 0), (0, 1)), constant_values=-np.inf)

    def _station_option(self, chance: Floats, log_powers: Floats, *, is_white: bool) -> Option:
        burdens = self._burdens(log_powers)
        series = counts.poisson(burdens, self._terms) if is_white else burdens / (1 + burdens)
        return Option(chance[:, None], series, is_stream=not is_white)

    def _log_powers(self, cells: Indices) -> Floats:
        """Of the base stations of (column, receiver) cells."""
        return self._log_stations[np.arange(cells.shape[1]), cells]

    def _through_kernel(
        self, histograms: Iterable[Histogram], emission: Emission, *, is_white: bool
    ) -> Floats:
        total: Floats = np.zeros((), np.float32)
        for chances, sigma in histograms:
            kernel = counts.kernel(
                self._thresholds, sigma, self._log_leakage(emission), is_white=is_white
            )
            total = total + (kernel[:, None] if is_white else kernel) @ chances.swapaxes(-1, -2)
        return total

    def near_factor(self, portion: Portion, si_attenuation_db: Array | None = None) -> Factor:
        """`factor` for a portion that is not `beyond`, with another attenuation if one is given."""
        is_own_site, hop = portion.tier == "own_site", self._around.hop
        columns = slice(self._own_cells) if is_own_site else slice(self._own_cells, None)
        cells, options = self._around.near_cells.T[columns], []
        for emission in portion.crowd.emissions:
            chance = self._survey.activity(portion.crowd.members, emission)[cells]
            if is_own_site and (emission.hop == hop or emission.takes_turns):
                chance[0] = 0  # the serving cell is busy with this link
            if not chance.any():
                continue
            if emission.hop == "uplink":
                options.append(self._user_option(chance, columns, emission))
                continue
            is_self_interference = is_own_site and hop == "uplink"
            log_powers = (
                self._log_self_interference(cells, si_attenuation_db)
                if is_self_interference
                else self._log_powers(cells)
            )
            is_white = emission.is_leak or is_self_interference
            options.append(
                self._station_option(
                    chance, log_powers + self._log_leakage(emission), is_white=is_white
                )
            )
        if not options:
            return Factor()
        return Factor(counts.product_over_cells(counts.one_of(options, self._terms), self._terms))

    def _log_self_interference(self, own_site: Indices, attenuation_db: Array | None) -> Floats:
        cells, serving = self._survey.cells, own_site[0]
        attenuation_db = (
            cells.si_attenuation_db[serving] if attenuation_db is None else attenuation_db
        )
        log_power = (cells.log_power[serving] - attenuation_db * NEPERS_PER_DB).astype(np.float32)
        return np.broadcast_to(log_power, own_site.shape)

    def _user_option(self, chance: Floats, columns: slice, emission: Emission) -> Option:
        if (band_share := emission.band_share) not in self._near_histograms:
            self._near_histograms[band_share] = list(
                self._around.near_users(band_share, self._window)
            )
        histograms = (
            Histogram(chances[columns], sigma)
            for chances, sigma in self._near_histograms[band_share]
        )
        series = self._through_kernel(histograms, emission, is_white=emission.is_leak)
        return Option(chance[:, None], series, is_stream=not emission.is_leak)

    @cached_property
    def _ranked_stations(self) -> tuple[Indices, Floats]:
        """The loudest cells that are not near, as (column, receiver); and the others' ln powers."""
        log_powers = np.where(np.append(self._survey.is_active, False), self._log_stations, -np.inf)
        np.put_along_axis(log_powers, self._around.near_cells, -np.inf, axis=1)
        loudest = best_columns(log_powers, LOUD_STATIONS + self._terms)
        np.put_along_axis(log_powers, loudest, -np.inf, axis=1)
        return loudest.T, log_powers

    def _stations_beyond(self, members: Members, emission: Emission) -> Factor:
        loudest, log_others = self._ranked_stations
        activity, log_leakage = (
            self._survey.activity(members, emission),
            self._log_leakage(emission),
        )
        mean = self._far_mean(members, emission)
        if len(loudest) == LOUD_STATIONS + self._terms:
            mean += self._faint_mean((log_others, 2 * log_others), activity, emission)
        if emission.is_leak:
            loudest, fainter = loudest[:LOUD_STATIONS], loudest[LOUD_STATIONS:]
            burdens = self._burdens(self._log_powers(fainter) + log_leakage)
            mean += (activity[fainter][:, None] * burdens).sum(axis=0)
        if not len(loudest):
            return Factor(None, mean)
        log_powers = self._log_powers(loudest) + log_leakage
        option = self._station_option(activity[loudest], log_powers, is_white=emission.is_leak)
        series = counts.product_over_cells(counts.one_of([option], self._terms), self._terms)
        return Factor(series, mean)

    def _users_beyond(self, members: Members, emission: Emission) -> Factor:
        """A leak is taken as a stream here, which differs only for the rare one that is strong."""
        histograms = self._around.other_users(members, emission, self._window)
        local = self._through_kernel(histograms, emission, is_white=False)
        return Factor(None, np.maximum(local, 0) + self._far_mean(members, emission))

    def _faint_mean(
        self, log_moments: tuple[Floats, Floats], activity: Floats, emission: Emission
    ) -> Floats:
        """The mean count of many faint interferers, from ln E[power] and ln E[power²] of each.

        For streams, Σ x/(1 + x) is taken as that of equal ones with the same Σ x and Σ x².
        """
        log_scale = self._log_scale[:, None] + self._log_leakage(emission)
        first, second = (
            np.exp(np.clip(log_moment + power * log_scale, 2 * LOG_FAINTEST, power * LOG_STRONGEST))
            @ activity
            for power, log_moment in enumerate(log_moments, 1)
        )
        mean: Floats = first * self._steps
        if emission.is_leak:
            return mean
        typical: Floats = second / np.maximum(first, np.finfo(np.float32).tiny)
        return mean / (1 + typical * self._steps)

    def _far_mean(self, members: Members, emission: Emission) -> Floats:
        if (far := self._survey.far) is None:
            return np.zeros_like(self._noise)

        def log_moment(power: int) -> Floats:
            log_gain = self._around.far_log_gain_moment(emission.hop, power)
            if emission.hop == "downlink":
                return log_gain + power * far.cells.log_power
            return log_gain + self._survey.log_emission_moment(emission.band_share, power)

        return self._faint_mean(
            (log_moment(1), log_moment(2)), far.activity(members, emission), emission
        )
