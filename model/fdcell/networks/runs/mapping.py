"""A study's map: the mean rates of a user who stands at each pixel, in chunks of pixels."""

from collections.abc import Iterable

import numpy as np

from fdcell.inputs.radio import HOPS
from fdcell.networks.answers.results import PlaceRates, RateMap
from fdcell.networks.deployment.pixels import Pixels, pixels_of
from fdcell.networks.radio.users import draw_users
from fdcell.networks.rates.user_rates import block_size, blocks_of
from fdcell.networks.runs.base import StudyRun
from fdcell.networks.runs.budget import Cost
from fdcell.networks.runs.study import Purpose, Study
from fdcell.networks.runs.users import StudyAfter
from fdcell.numerics.arrays import Array, Indices, rounded
from fdcell.numerics.packing import pack_arrays, unpack_arrays

USERS_PER_PIXEL = 32
"""A pixel's standard error is then 4% of its rate where a user's rate spreads by 20%."""
_USERS_PER_CHUNK = 4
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


class _PixelsRun(StudyRun):
    """One chunk of a district's pixels. It leaves their mean Mbit/s as (pixel, hop, scheme)."""

    def __init__(
        self,
        study_after: StudyAfter,
        pixels: Pixels,
        chunk: tuple[int, int, Indices],
        builds_on: int | None,
    ) -> None:
        self._study_after, self._pixels, self.builds_on = study_after, pixels, builds_on
        self._number, self._district, self._which = chunk

    def _standing_places_m(self, study: Study) -> Array:
        """A pixel's middle, or if that is too near its site, the nearest place that is not."""
        to_metres = study.district(self._district).flat_map.to_metres
        homes_m = to_metres(study.masts.given[self._pixels.home[self._which]])
        offsets_m = (to_metres(self._pixels.given[self._which]) - homes_m) @ (1, 1j)
        distances_m = np.maximum(np.abs(offsets_m), study.request.users.min_distance_m or 0)
        offsets_m = distances_m * np.exp(1j * np.angle(offsets_m))
        places_m: Array = homes_m + np.column_stack([offsets_m.real, offsets_m.imag])
        return places_m

    def compute(self, number: int, earlier: bytes) -> bytes:  # noqa: ARG002
        study = self._study_after(earlier)
        means = np.full((len(HOPS), len(study.schemes), len(self._which)), np.nan, np.float32)
        if study.district(self._district).site_areas_m2.any():
            rng = study.generator(Purpose.MAP, self._number)
            places_m = np.repeat(self._standing_places_m(study), USERS_PER_PIXEL, axis=0)
            survey, users = (
                study.survey(self._district, rng),
                draw_users(study.request, places_m, rng),
            )
            blocks = blocks_of(survey, users, rng, block_size(study.request))
            mbps = np.concatenate([study.mbps(block)[:, 1:] for block in blocks], axis=-1)
            means[:] = mbps.reshape(*means.shape, USERS_PER_PIXEL).mean(axis=-1)
        return pack_arrays({"mbps": means.transpose(2, 0, 1)})


class Mapping:
    """The map that a study asks for, which may be none.

    Raises a `ValidationError` if its pixels are too many, or if none is on the users' ground.
    """

    def __init__(self, study: Study) -> None:
        self._study = study
        self._pixels = (
            pixels_of(study.request, study.masts) if study.request.map_spacing_m else None
        )
        self.chunks: list[tuple[int, Indices]] = []
        """Each one's district and pixels."""
        if self._pixels is None:
            return
        district_of = np.empty(study.masts.count, np.intp)
        for index, core in enumerate(study.cores):
            district_of[core] = index
        for index, effort in enumerate(study.efforts):
            pixels = np.flatnonzero(district_of[self._pixels.home] == index)
            most = max(effort.users * _USERS_PER_CHUNK // USERS_PER_PIXEL, 1)
            if count := -(-len(pixels) // most):
                self.chunks += [(index, some) for some in np.array_split(pixels, count)]

    def cost(self) -> Cost:
        """Roughly how long all chunks take."""
        efforts = ((self._study.efforts[index], len(pixels)) for index, pixels in self.chunks)
        total_s = sum(e.survey_s + e.user_s * pixels * USERS_PER_PIXEL for e, pixels in efforts)
        return Cost("map_spacing_m", "Raise map_spacing_m", once_s=total_s)

    def runs(self, study_after: StudyAfter, builds_on: int | None = None) -> list[StudyRun]:
        """One for each chunk."""
        if self._pixels is None:
            return []
        return [
            _PixelsRun(study_after, self._pixels, (n, *chunk), builds_on)
            for n, chunk in enumerate(self.chunks)
        ]

    def assemble(self, runs: Iterable[bytes]) -> RateMap | None:
        """The map, from its finished runs in order."""
        if self._pixels is None:
            return None
        order = np.argsort(np.concatenate([pixels for _, pixels in self.chunks]))
        mbps = np.concatenate([unpack_arrays(run)["mbps"] for run in runs])[order]
        on_earth = self._study.masts.on_earth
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
