"""What the caller says about a file, where the file itself leaves doubt."""

import codecs
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from fdcell.inputs.base import Input, reject, shown

LOCAL = "local"
"""The `crs` of a floor plan."""

_Text = Annotated[str, Field(max_length=2000)]
_NOT_CHARACTER_SETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "charmap")
"""Python lists these as text encodings, but no file is saved in them."""


def edges_of(bbox: str) -> tuple[float, float, float, float]:
    """West, south, east and north."""
    west, south, east, north = map(float, bbox.replace("−", "-").split(","))
    if not (-90 <= south <= north <= 90 and -180 <= min(west, east) <= max(west, east) <= 360):
        raise ValueError(bbox)
    return west, south, east, north


class ImportOptions(Input):
    """How to read a file of sites."""

    latitude_column: _Text | None = None
    """The column of latitudes. For a cell with both, latitude first, name it in both."""
    longitude_column: _Text | None = None
    """The column of longitudes."""
    x_column: _Text | None = None
    """The column of eastings, in `crs`. For a cell with both, x first, name it in both."""
    y_column: _Text | None = None
    """The column of northings, in `crs`."""
    id_column: _Text | None = None
    """The column that identifies each site."""
    name_column: _Text | None = None
    """The column of the names that go beside the ids."""
    height_column: _Text | None = None
    """The column of antenna heights above the ground: in metres, unless its name says feet."""
    azimuth_column: _Text | None = None
    """The column of azimuths, in degrees. Rows that are merged into one site give its sectors."""
    power_column: _Text | None = None
    """The column of transmit powers: in dBm, unless its name says W, mW, kW or dBW."""
    sheet: _Text | None = None
    """The sheet of a workbook, the file in an archive, a layer, or one of several lists in JSON."""
    encoding: _Text | None = None
    """The encoding of the file's text, such as `cp1250` or `shift_jis`."""
    crs: _Text | None = None
    """The coordinate system, such as `EPSG:2154`; `local` for metres on a floor plan."""
    where: Annotated[list[_Text], Field(max_length=100)] = Field(default_factory=list)
    """`column=value`, ignoring case. A row must match one value for each column named."""
    bbox: _Text | None = None
    """`west,south,east,north` in degrees: keep only the sites inside."""

    _symbols: ClassVar[Mapping[str, str]] = {"epsg": "crs", "srs": "crs", "filter": "where"}

    @field_validator("*")
    @classmethod
    def _blank_is_absent(cls, value: object) -> object:
        return None if isinstance(value, str) and not value.strip() else value

    @field_validator("encoding")
    @classmethod
    def _is_a_character_set(cls, name: str | None) -> str | None:
        if name is None or not name.strip():
            return None
        with suppress(LookupError, ValueError):
            codec = codecs.lookup(name.strip()).name
            if codec not in _NOT_CHARACTER_SETS and "a".encode(codec):
                return codec
        reject(
            (),
            "encoding must name a text encoding, such as utf-8, cp1250 or shift_jis; got "
            f"{shown(name)}.",
        )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.latitude_column or self.longitude_column) and (self.x_column or self.y_column):
            reject((), "Give latitude_column and longitude_column, or x_column and y_column.")
        for condition in self.where:
            if "=" not in condition:
                reject(("where",), f"where must be column=value; got {shown(condition)}.")
        try:
            if self.bbox:
                edges_of(self.bbox)
        except ValueError:
            reject(
                ("bbox",),
                "bbox must be west,south,east,north in degrees, such as 2.2,48.8,2.5,48.9; got "
                f"{shown(self.bbox)}.",
            )
        return self

    @property
    def position_columns(self) -> tuple[str | None, str | None]:
        """The columns named for east and for north."""
        return self.longitude_column or self.x_column, self.latitude_column or self.y_column
