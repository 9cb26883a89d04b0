"""The parts of a study's request that describe its antennas, users, power control and band."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from fdcell.inputs.base import WHOLE_FLOATS, Input, Number, Whole, as_whole, reject
from fdcell.inputs.scenario import FIELD_SCHEMAS
from fdcell.networks.radio.antennas import SECTOR_PATTERNS
from fdcell.networks.radio.slots import Part

if TYPE_CHECKING:
    SectorPatternName = str
else:
    SectorPatternName = Literal[*SECTOR_PATTERNS]

LINK_FIELDS = tuple(name for name, schema in FIELD_SCHEMAS.items() if "x-links-only" in schema)
"""The scenario's fields that only answers about links use."""
MAX_AREA_CORNERS = 10_000
MAX_RANGE_M = 20_000

_Corner = Annotated[
    list[Annotated[Number, Field(ge=-1e8, le=1e8)]], Field(min_length=2, max_length=2)
]


def titled(title: str, unit: str | None = None, **bounds: Any) -> Any:
    """A field with the title and the unit that a form shows."""
    return Field(title=title, json_schema_extra={"x-unit": unit} if unit else None, **bounds)


class Antenna(Input):
    """The antenna of every base station."""

    sectors: Annotated[Literal[1, 3], titled("Sectors")] = 1
    """1 is a single cell with no pattern in azimuth. 3 are cells that face 60°, 180° and 300° from
    north. A site's own `azimuths_deg` take the place of either."""
    rows: Annotated[Whole, titled("Antenna rows", ge=1, le=64), WHOLE_FLOATS] = 1
    """Elements above each other in one antenna. More make its beam narrower in elevation."""
    downtilt_deg: Annotated[Number, titled("Downtilt", "°", ge=-90, le=90)] = 0.0
    """How far below the horizon the rows point, in degrees. It needs two or more `rows`."""
    sector_pattern: Annotated[SectorPatternName, titled("Sector pattern")] = "3gpp_65"
    """The pattern of a sector. `3gpp_65` is TR 38.901's: 8 dBi, and 65° wide."""

    @field_validator("sectors", mode="before")
    @classmethod
    def _is_one_or_three(cls, value: object) -> object:
        if isinstance(value, bool) or as_whole(value) not in (1, 3):
            mend = "For other sectors, give each site its own azimuths_deg."
            reject((), f"sectors must be 1 or 3. {mend}", code="unknown_choice")
        return as_whole(value)


class Users(Input):
    """Where the users stand. They are spread evenly over the ground that these fields leave."""

    range_m: Annotated[Number | None, titled("Users' range", "m", ge=0.1, le=MAX_RANGE_M)] = None
    """Users stand within this distance of a site, in metres; null for 150, or 30 under an indoor
    law. It is unused on the grid."""
    min_distance_m: Annotated[
        Number | None, titled("Least distance from a site", "m", ge=0, le=MAX_RANGE_M)
    ] = None
    """No user stands nearer than this to any site, in metres; null for 10, or 0 under an indoor
    law."""
    area: Annotated[list[_Corner], Field(min_length=3, max_length=MAX_AREA_CORNERS)] | None = None
    """The corners of a polygon that users stand inside: `[x_m, y_m]` or `[longitude, latitude]`,
    like the sites. It is unused on the grid."""
    indoor_share: Annotated[Number, titled("Share of users indoors", ge=0, le=1)] = 0.0
    """The share of users who are inside buildings, on any floor. For `urban_micro` only."""
    high_loss_share: Annotated[Number, titled("Share of high-loss buildings", ge=0, le=1)] = 0.2
    """The share of indoor users whose building has coated glass, and so a high loss."""


class PowerControl(Input):
    """A user sends P₀ + α × its coupling loss in every 360 kHz, up to `uplink_power_dbm` in all."""

    p0_dbm: Annotated[Number | None, titled("Target power P₀", "dBm", ge=-200, le=80)] = None
    """P₀ in dBm for 360 kHz; null for −80, or −60 under an indoor law, as in 3GPP TR 38.858."""
    alpha: Annotated[Number | None, titled("Loss compensation α", ge=0, le=1)] = None
    """The share α of the loss that is made up for; null for 0.8, or 0.6 under an indoor law."""


class Subband(Input):
    """How an `X` slot splits the band, and what a transmitter leaks outside its part."""

    uplink_share: Annotated[Number, titled("Uplink subband's share", ge=0.01, lt=1)] = 0.2
    """The share of the band that carries the uplink."""
    guard_share: Annotated[Number, titled("Guard's share", ge=0, lt=1)] = 0.04
    """The share that is left empty between the two directions."""
    bs_leakage_db: Annotated[Number, titled("Base station leakage", "dB", ge=0, le=200)] = 42.5
    """How far below its own density a base station's emission lies on other parts, in dB."""
    node_leakage_db: Annotated[Number, titled("User leakage", "dB", ge=0, le=200)] = 28.2
    """The same for a user, in dB."""

    @model_validator(mode="after")
    def _leaves_a_downlink(self) -> Self:
        if (total := self.uplink_share + self.guard_share) >= 1:
            reject(
                ("uplink_share" if self.uplink_share >= self.guard_share else "guard_share",),
                f"uplink_share and guard_share add up to {total:g}, which leaves nothing for the "
                "downlink. Lower them until they add up to less than 1.",
                code="out_of_range",
            )
        return self

    def share_of(self, part: Part) -> float:
        """One part's share of the band."""
        shares = {"uplink_subband": self.uplink_share, "guard": self.guard_share}
        return shares.get(part, 1 - self.uplink_share - self.guard_share)
