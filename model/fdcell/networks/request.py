"""What to study: a network, its users and traffic, and the schemes to compare."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, PlainValidator, TypeAdapter, ValidationError, model_validator

from fdcell.inputs.base import Location, Number, nearest_name, reject, shown
from fdcell.inputs.request import ScenarioRequest
from fdcell.inputs.seeds import Seed, drawn_seed
from fdcell.inputs.site import Site, SiteList, check_one_kind_of_position
from fdcell.networks.deployment.hexagons import grid_sites
from fdcell.networks.options import MAX_RANGE_M, Antenna, PowerControl, Subband, Users, titled
from fdcell.propagation import STANDARD_LAWS

DEFAULT_HALF_WIDTH = 0.01
MAX_CELLS = 30_000
"""Each merge of a job stores every site's sums again, so its writes grow as this squared."""


class _Defaults(NamedTuple):
    """What a null stands for. The power control is that of 3GPP TR 38.858."""

    range_m: float
    min_distance_m: float
    p0_dbm: float
    alpha: float


_OUTDOORS = _Defaults(range_m=150.0, min_distance_m=10.0, p0_dbm=-80.0, alpha=0.8)
_INDOORS = _Defaults(range_m=30.0, min_distance_m=0.0, p0_dbm=-60.0, alpha=0.6)

_PixelSpacing = Annotated[Number, Field(gt=0, le=1e6)]


def _metres_or_auto(value: object) -> float | str | None:
    if value is None or (isinstance(value, str) and value == "auto"):
        return value
    try:
        return TypeAdapter(_PixelSpacing).validate_python(value)
    except ValidationError:
        reject(
            (),
            'map_spacing_m must be "auto", null, or a number of metres above 0 and at most '
            f"1,000,000; got {shown(value)}.",
            code="out_of_range" if type(value) in (int, float) else "wrong_type",
        )


class StudyRequest(ScenarioRequest):
    """A network with its users and traffic."""

    sites: SiteList | None = None
    """The base stations. No cell exists outside them. Give these or `spacing_m`."""
    spacing_m: Annotated[Number | None, titled("Site spacing", "m", ge=1, le=MAX_RANGE_M)] = None
    """In place of `sites`: 19 sites this many metres apart on a hexagonal grid, which is wrapped
    round so that it has no edge."""
    downlink_load: Annotated[Number, titled("Downlink load", ge=0, le=1)] = 0.5
    """The chance that a cell has data to send in a slot."""
    uplink_load: Annotated[Number, titled("Uplink load", ge=0, le=1)] = 0.3
    """The chance that a cell has data to receive in a slot."""
    receiver: Annotated[Literal["mmse", "mrc"], titled("Receiver")] = "mmse"
    """`mmse` suppresses interferers with its antennas. `mrc` only gathers the wanted signal."""
    antenna: Antenna = Antenna()
    users: Users = Users()
    power_control: PowerControl = PowerControl()
    subband: Subband = Subband()
    map_spacing_m: Annotated[
        float | str | None,
        PlainValidator(
            _metres_or_auto, json_schema_input_type=_PixelSpacing | Literal["auto"] | None
        ),
    ] = None
    """The side of a map's pixels in metres, or `auto`; null for no map."""
    seed: Seed | None = None
    """The same seed gives the same result. If absent, one is drawn and reported."""
    half_width: Annotated[Number, Field(ge=1e-4, le=0.5)] = DEFAULT_HALF_WIDTH
    """Stop when every mean rate's 95% interval is within this share of it, and every 5th
    percentile's within ten times that."""

    @model_validator(mode="after")
    def _describes_a_network(self) -> Self:
        self._check_scenario()
        if self.sites is not None and self.spacing_m is not None:
            reject(("spacing_m",), "Give sites or spacing_m, not both.")
        if self.sites is None and self.spacing_m is None:
            mend = "Give a list of sites, or spacing_m for a hexagonal grid, such as 150."
            reject(("sites",), f"The network has no sites. {mend}", code="missing")
        check_one_kind_of_position(self.listed_sites)
        sectors = self.antenna.sectors
        cells = sum(len(site.azimuths_deg or range(sectors)) for site in self.listed_sites)
        if cells > MAX_CELLS:
            reject(
                ("sites",),
                f"These sites have {cells:,} cells, and a study takes at most {MAX_CELLS:,}. "
                "Split the list by region or operator.",
                code="too_many_sites",
            )
        return self

    def _check_scenario(self) -> None:
        scenario = self.scenario
        if scenario.bandwidth_mhz is None:
            mend = "Add it to the scenario, such as 100."
            detail = f"A network study needs bandwidth_mhz. {mend}"
            reject(("scenario", "bandwidth_mhz"), detail, code="missing")
        has_loss = scenario.reference_loss_db or "reference_loss_db" in scenario.model_fields_set
        if scenario.propagation not in STANDARD_LAWS and not has_loss:
            reject(
                ("scenario", "propagation"),
                "Power control needs real losses. Set propagation to one of "
                f"{', '.join(STANDARD_LAWS)}, or give reference_loss_db (43 at 3.5 GHz).",
                code="missing",
            )

    @property
    def listed_sites(self) -> Sequence[Site]:
        """The sites that were given, or those of the grid."""
        return self.sites or grid_sites(self.spacing_m or 0.0)

    def check_site_ids(self, site_ids: Sequence[str], location: Location) -> None:
        """Refuse an id that no site has. `location` is that of the list of ids."""
        known = dict.fromkeys(site.id for site in self.listed_sites if site.id is not None)
        for position, site_id in enumerate(site_ids):
            if site_id not in known:
                meant = nearest_name(site_id, known)
                mend = f"Did you mean {shown(meant)}?" if meant else "Use the ids in sites."
                if not known:
                    mend = "The sites have no ids: give each one an id."
                elif self.sites is None:
                    mend = f'The grid\'s sites are "0" to "{len(known) - 1}".'
                detail = f"No site has the id {shown(site_id)}. {mend}"
                reject((*location, position), detail, code="unknown_choice")

    def seeded(self) -> Self:
        """The request, with a seed drawn if it had none."""
        return self.model_copy(update={"seed": drawn_seed() if self.seed is None else self.seed})

    def resolved(self) -> Self:
        """The request with the law's defaults in place of nulls."""
        law = STANDARD_LAWS.get(self.scenario.propagation)
        defaults = (_INDOORS if law and law.indoors else _OUTDOORS)._asdict()
        update: dict[str, Any] = {}
        for name in ("users", "power_control"):
            part = getattr(self, name)
            nulls = [field for field, value in part if value is None and field in defaults]
            update[name] = part.model_copy(update={field: defaults[field] for field in nulls})
        return self.model_copy(update=update)
