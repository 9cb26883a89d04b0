"""A study's map: the mean rates of a user who stands at each pixel, in chunks of pixels."""

from collections.abc import Iterable

import numpy as np

from fdcell.inputs.radio import HOPS
from fdcell.networks.answers.results import PlaceRates, RateMap
from fdcell.networks.deployment.districts import District
from fdcell.networks.deployment.pixels import pixels_of
from fdcell.networks.radio.users import draw_users
from fdcell.networks.rates.user_rates import block_size, blocks_of
from fdcell.networks.runs.study import Study
from fdcell.numerics.arrays import Array, Indices, rounded

USERS_PER_PIXEL = 32
"""A pixel's standard error is then 4% of its rate where a user's rate spreads by 20%."""
_USERS_PER_CHUNK = 6
"""In units of the study's own chunks, so that a map's surveys cost little."""
_DIGITS = 4


def position_fields(given: Array, *, on_earth: bool) -> dict[str, float | None]:
    """One position, under the names that a site's has."""
    names = ("longitude", "latitude") if on_earth else ("x_m", "y_m")
    return dict.fromkeys(("latitude", "longitude", "x_m", "y_m")) | dict(
        zip(names, given.tolist(), strict=True)
    )


def rate_fields(mbps: Array) -> dict[str, list[float | None]]:
    """Mean rates as (hop, scheme), under the names that a place's have."""
    return {
        f"{hop}_mean_mbps": rounded(each, _DIGITS) for hop, each in zip(HOPS, mbps, strict=True)
    }


class Mapping:
    """Raises a `ValidationError` if the pixels are too many, or none."""

    def __init__(self, study: Study) -> None:
        self._study, self._pixels = study, pixels_of(study.request, study.masts)
        district_of = np.empty(study.masts.count, np.intp)
        for index, core in enumerate(study.cores):
            district_of[core] = index
        self.chunks: list[tuple[int, Indices]] = []
        """Each one's district and pixels."""
        for index, effort in enumerate(study.efforts):
            pixels = np.flatnonzero(district_of[self._pixels.home] == index)
            most = max(effort.users * _USERS_PER_CHUNK // USERS_PER_PIXEL, 1)
            if count := -(-len(pixels) // most):
                self.chunks += [(index, some) for some in np.array_split(pixels, count)]

    @property
    def cost_s(self) -> float:
        """Roughly how long all chunks take."""
        efforts = ((self._study.efforts[index], len(pixels)) for index, pixels in self.chunks)
        return sum(e.survey_s + e.user_s * pixels * USERS_PER_PIXEL for e, pixels in efforts)

    def _standing_places_m(self, district: District, pixels: Indices) -> Array:
        """A pixel's middle, or if that is too near its site, the nearest place that is not."""
        to_metres, least_m = (
            district.flat_map.to_metres,
            self._study.request.users.min_distance_m or 0,
        )
        homes_m = to_metres(self._study.masts.given[self._pixels.home[pixels]])
        offsets_m = (to_metres(self._pixels.given[pixels]) - homes_m) @ (1, 1j)
        offsets_m = np.maximum(np.abs(offsets_m), least_m) * np.exp(1j * np.angle(offsets_m))
        places_m: Array = homes_m + np.column_stack([offsets_m.real, offsets_m.imag])
        return places_m

    def compute(self, chunk: int) -> Array:
        """One chunk's mean rates in Mbit/s, as (pixel, hop, scheme)."""
        study, (index, pixels) = self._study, self.chunks[chunk]
        district, rng = study.district(index), study.generator(1, chunk)
        if not district.site_areas_m2.any():
            return np.full((len(pixels), len(HOPS), len(study.schemes)), np.nan)
        places_m = np.repeat(self._standing_places_m(district, pixels), USERS_PER_PIXEL, axis=0)
        survey, users = study.survey(index, rng), draw_users(study.request, places_m, rng)
        blocks = blocks_of(survey, users, rng, block_size(study.request))
        mbps = np.concatenate([study.mbps(block)[:, 1:] for block in blocks], axis=-1)
        means: Array = mbps.reshape(*mbps.shape[:2], len(pixels), USERS_PER_PIXEL).mean(axis=-1)
        return means.transpose(2, 0, 1)

    def assemble(self, computed: Iterable[Array]) -> RateMap:
        """The map, from all chunks in order."""
        order = np.argsort(np.concatenate([pixels for _, pixels in self.chunks]))
        mbps, on_earth = np.concatenate(list(computed))[order], self._study.masts.on_earth
        given = self._pixels.given.round(8 if on_earth else 4)
        return RateMap(
            spacing_m=self._pixels.spacing_m,
            users_per_pixel=USERS_PER_PIXEL,
            pixels=[
                PlaceRates.model_validate(
                    position_fields(place, on_earth=on_earth) | rate_fields(rates)
                )
                for place, rates in zip(given, mbps, strict=True)
            ],
        )
