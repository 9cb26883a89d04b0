"""One site of a list."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Protocol, Self, runtime_checkable

from pydantic import Field, StrictStr, ValidationInfo, field_validator, model_validator

from fdcell.inputs.base import Input, Number, reject
from fdcell.inputs.scenario import NUMERIC_RANGES

MAX_SITES = 100_000
MAX_ID_LENGTH = 500
SAME_SITE_M = 1.0
"""Positions nearer than this are most likely one mast."""
OVERRIDES = ("bs_power_dbm", "si_attenuation_db")
"""The scenario fields that a site may have its own value of in every kind of answer."""
STUDY_FIELDS = ("bs_height_m", "azimuths_deg", "downlink_load", "uplink_load")
"""The fields of a site that only a network study uses."""
MAX_SECTORS = 6

_Load = Annotated[Number, Field(ge=0, le=1)]
_Azimuths = Annotated[
    tuple[Annotated[Number, Field(ge=-360, le=360)], ...],
    Field(min_length=1, max_length=MAX_SECTORS),
]
_Metres = Annotated[Number, Field(ge=-1e8, le=1e8)]


def _range_of(name: str) -> Any:
    return Field(ge=NUMERIC_RANGES[name].low, le=NUMERIC_RANGES[name].high)


class Site(Input):
    """A base station: either on the Earth, or on a floor plan."""

    id: Annotated[StrictStr, Field(max_length=MAX_ID_LENGTH)] | None = None
    """Any text."""
    name: Annotated[StrictStr, Field(max_length=MAX_ID_LENGTH)] | None = None
    """What people call it, such as its address. Requests refer to a site only by its id."""
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Degrees north, on WGS84."""
    longitude: Annotated[Number, Field(ge=-180, le=360)] | None = None
    """Degrees east, on WGS84."""
    x_m: _Metres | None = None
    """Metres along one side of a floor plan."""
    y_m: _Metres | None = None
    """Metres along the other."""
    bs_power_dbm: Annotated[Number, _range_of("bs_power_dbm")] | None = None
    """Its own transmit power in dBm; null for the scenario's."""
    si_attenuation_db: Annotated[Number, _range_of("si_attenuation_db")] | None = None
    """Its own self-interference attenuation in dB; null for the scenario's."""
    bs_height_m: Annotated[Number, _range_of("bs_height_m")] | None = None
    """For a network study, its own height in metres; null for the scenario's."""
    azimuths_deg: _Azimuths | None = None
    """For a network study, where its one to six sectors face, in degrees clockwise from north, or
    from the y axis of a floor plan; null for the study's `antenna`."""
    downlink_load: _Load | None = None
    """For a network study, the chance that each of its cells has data to send in a slot; null for
    the study's."""
    uplink_load: _Load | None = None
    """For a network study, the chance that each of its cells has data to receive in a slot; null
    for the study's."""

    _symbols: ClassVar[Mapping[str, str]] = {
        "lat": "latitude",
        "lon": "longitude",
        "lng": "longitude",
        "x": "x_m",
        "y": "y_m",
        "label": "name",
    }

    @field_validator("id", "name", mode="before")
    @classmethod
    def _is_text(cls, value: object, info: ValidationInfo) -> object:
        if type(value) is int or (isinstance(value, float) and math.isfinite(value)):
            reject(
                (),
                f"{info.field_name} is text, so that it keeps any leading zeros: "
                f'send "{value}", in quotes.',
                code="wrong_type",
            )
        return value

    @field_validator("azimuths_deg", mode="before")
    @classmethod
    def _is_not_a_blank_cell(cls, value: object) -> object:
        match value:
            case [float(only)] if math.isnan(only):
                reject(
                    (),
                    "azimuths_deg must be a list of finite numbers or null; got NaN. For a missing "
                    "value, give null (None in Python).",
                    code="out_of_range",
                )
        return value

    @model_validator(mode="after")
    def _has_one_position(self) -> Self:
        on_earth = self.latitude is not None or self.longitude is not None
        if on_earth == (self.x_m is not None or self.y_m is not None):
            reject((), "Give each site either latitude and longitude, or x_m and y_m.")
        pair = ("latitude", "longitude") if on_earth else ("x_m", "y_m")
        for name in pair:
            if getattr(self, name) is None:
                reject(
                    (name,), f"{name} is missing: give both {' and '.join(pair)}.", code="missing"
                )
        return self._mark_valid()


SiteList = Annotated[list[Site], Field(min_length=1, max_length=MAX_SITES, fail_fast=True)]


@runtime_checkable
class HoldsSites(Protocol):
    """What `read_sites` returns."""

    @property
    def sites(self) -> Sequence[Site]:
        """The sites that were read."""


SitesLike = Sequence[Site | Mapping[str, Any]] | HoldsSites
"""What the library's functions take."""


def bare_sites(given: SitesLike | None) -> Sequence[Site | Mapping[str, Any]] | None:
    """The sites themselves, not yet validated."""
    return given.sites if isinstance(given, HoldsSites) else given


def check_one_kind_of_position(sites: Sequence[Site]) -> None:
    """Refuse a request's `sites` if some are on the Earth and some on a floor plan."""
    kinds = [site.latitude is None for site in sites]
    if (not kinds[0]) in kinds:
        reject(
            ("sites", kinds.index(not kinds[0])),
            "This site and the first give their positions in different ways. Use latitude and "
            "longitude for all sites, or x_m and y_m for all.",
        )
