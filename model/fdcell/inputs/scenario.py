"""The scenario: one flat, frozen description of a network, in the units planners use."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from fdcell.inputs.base import WHOLE_FLOATS, Flag, Input, Number, Whole, reject, shown
from fdcell.propagation import STANDARD_LAWS

NodeKind = Literal["bs", "uplink"]
OTHER_KIND: dict[NodeKind, NodeKind] = {"bs": "uplink", "uplink": "bs"}

if TYPE_CHECKING:
    LawName = str
else:
    LawName = Literal["power_law", *STANDARD_LAWS]

_POWER_LAW_ONLY = ("power_law",)
_MAX_ATTENUATION_DB = 250
_INDOOR_LAWS = [name for name, law in STANDARD_LAWS.items() if law.indoors]
_LEAST_HEIGHT_M, _LEAST_INDOOR_HEIGHT_M = 1.5, 1.0


def least_node_height_m(propagation: str) -> float:
    """The lowest that a node may stand under a law. A street's breakpoint vanishes at 1 m."""
    return _LEAST_INDOOR_HEIGHT_M if propagation in _INDOOR_LAWS else _LEAST_HEIGHT_M


class ReceiverFields(NamedTuple):
    """The three scenario fields that say how one receiver spends its antennas."""

    antennas: str
    cancel_own: str
    cancel_nearest: str


RECEIVERS = (
    ReceiverFields("bs_rx_antennas", "bs_cancel_si", "bs_cancel_nearest"),
    ReceiverFields("downlink_rx_antennas", "downlink_cancel_inter_node", "downlink_cancel_nearest"),
)


def _field(
    title: str,
    unit: str | None = None,
    *,
    laws: Iterable[str] = (),
    least: Callable[[str], float] | None = None,
    links_only: bool = False,
    **bounds: Any,
) -> Any:
    """`laws` are those that use the field, if not all do. `least` gives a minimum for each law.

    A field is `links_only` if a network study has no use for it.
    """
    extra: dict[str, Any] = {"x-unit": unit, "x-laws": list(laws), "x-links-only": links_only}
    if least:
        extra["x-minimum-by-law"] = {law: least(law) for law in ("power_law", *STANDARD_LAWS)}
    return Field(title=title, json_schema_extra={k: v for k, v in extra.items() if v}, **bounds)


class Scenario(Input):
    """A network of full-duplex small cells. Every field is optional; defaults are the paper's."""

    model_config = ConfigDict(
        json_schema_extra={"x-receivers": [dict(receiver._asdict()) for receiver in RECEIVERS]}
    )

    density_per_km2: Annotated[
        Number, _field("Cell density", "per km²", ge=0, le=1e6, links_only=True)
    ] = 100.0
    """Base stations per km² (λ·10⁶). 0 is an isolated cell."""

    pathloss_exponent: Annotated[
        Number, _field("Path-loss exponent", laws=_POWER_LAW_ONLY, gt=2, le=8)
    ] = 4.0
    """Path-loss exponent α of `power_law`, no unit."""

    reference_loss_db: Annotated[
        Number, _field("Path loss at 1 m", "dB", laws=_POWER_LAW_ONLY, ge=0, le=150)
    ] = 0.0
    """Path loss at 1 m (L₀) of `power_law`, in dB: about 43 at 3.5 GHz, and 0 in the paper. It
    weakens every path over the air but not the self-interference, so each dB here needs one more
    dB of `si_attenuation_db`."""

    threshold_db: Annotated[
        Number, _field("SINR threshold", "dB", ge=-50, le=60, links_only=True)
    ] = 0.0
    """The SINR θ that a link must exceed to succeed, in dB."""

    uplink_power_dbm: Annotated[Number, _field("Uplink power", "dBm", ge=-50, le=80)] = 43.0
    """Transmit power ρ̃ of each uplink node, in dBm."""

    uplink_distance_m: Annotated[
        Number, _field("Uplink distance", "m", ge=0.1, le=1e5, links_only=True)
    ] = 40.0
    """Distance R̃ from an uplink node to its base station, in metres."""

    bs_power_dbm: Annotated[Number, _field("Base station power", "dBm", ge=-50, le=80)] = 24.0
    """Transmit power ρ̂ of each base station, in dBm."""

    downlink_distance_m: Annotated[
        Number, _field("Downlink distance", "m", ge=0.1, le=1e5, links_only=True)
    ] = 5.0
    """Distance R̂ from a base station to its downlink node, in metres."""

    bs_rx_antennas: Annotated[
        Whole, _field("Base station receive antennas", ge=1, le=256), WHOLE_FLOATS
    ] = 1
    """Number N_R of receive antennas at a base station."""

    bs_tx_antennas: Annotated[
        Whole, _field("Base station transmit antennas", ge=1, le=256), WHOLE_FLOATS
    ] = 1
    """Number N_T of transmit antennas at a base station."""

    downlink_rx_antennas: Annotated[
        Whole, _field("Downlink node antennas", ge=1, le=16), WHOLE_FLOATS
    ] = 1
    """Number N_D of receive antennas at a downlink node."""

    si_attenuation_db: Annotated[
        Number, _field("Self-interference attenuation", "dB", ge=0, le=_MAX_ATTENUATION_DB)
    ] = 60.0
    """Attenuation −Ω from a base station's transmitter to its own receiver, in dB. It is
    positive: give 60 for Ω = −60 dB."""

    si_k_factor: Annotated[Number, _field("Rician K-factor", ge=0, le=1e6, links_only=True)] = 1.0
    """Rician factor K of the self-interference channel, as a linear ratio (not dB)."""

    si_estimation_error_db: Annotated[
        Number | None, _field("Channel estimation error", "dB", ge=-100, le=0, links_only=True)
    ] = None
    """Error ε²/Ω of the self-interference channel estimate, in dB; null for a perfect estimate.
    It acts only with `bs_cancel_si`."""

    noise_dbm: Annotated[Number | None, _field("Noise power", "dBm", ge=-200, le=0)] = None
    """Noise power σ² at each receive antenna, in dBm. If null, it follows from `bandwidth_mhz`;
    without that there is no noise."""

    bs_cancel_si: Annotated[Flag, _field("Null the self-interference", links_only=True)] = False
    """Whether a base station spends one receive antenna on nulling its self-interference."""

    bs_cancel_nearest: Annotated[
        Whole,
        _field("Nearest nodes nulled by the base station", ge=0, le=32, links_only=True),
        WHOLE_FLOATS,
    ] = 0
    """Number M of nearest interferers that a base station nulls, at one receive antenna each."""

    bs_cancel_target: Annotated[NodeKind, _field("Kind of node nulled", links_only=True)] = "bs"
    """Which kind of node the M nearest are: other base stations, or other cells' uplink nodes."""

    downlink_cancel_inter_node: Annotated[
        Flag, _field("Null the cell's uplink node", links_only=True)
    ] = False
    """Whether a downlink node spends one antenna on nulling its own cell's uplink node."""

    downlink_cancel_nearest: Annotated[
        Whole,
        _field("Base stations nulled by the downlink node", ge=0, le=15, links_only=True),
        WHOLE_FLOATS,
    ] = 0
    """Number M_D of nearest other base stations that a downlink node nulls, at one antenna each."""

    node_placement: Annotated[
        Literal["random", "opposite"], _field("Node placement", links_only=True)
    ] = "random"
    """Where the cell's own two nodes stand: at a `random` angle, or `opposite`, R̃ + R̂ apart."""

    propagation: Annotated[LawName, _field("Propagation law")] = "power_law"
    """How loss depends on distance: the paper's single slope, or a law of 3GPP TR 38.901 with
    line of sight and shadowing."""

    carrier_ghz: Annotated[
        Number, _field("Carrier frequency", "GHz", laws=STANDARD_LAWS, ge=0.5, le=100)
    ] = 3.5
    """Carrier frequency of a 3GPP law, in GHz."""

    bs_height_m: Annotated[
        Number | None, _field("Base station height", "m", laws=STANDARD_LAWS, ge=1.5, le=22.5)
    ] = None
    """Height of base stations under a 3GPP law, in metres; null for 10 outdoors and 3 indoors."""

    node_height_m: Annotated[
        Number,
        _field(
            "Node height",
            "m",
            laws=STANDARD_LAWS,
            least=least_node_height_m,
            ge=_LEAST_INDOOR_HEIGHT_M,
            le=22.5,
        ),
    ] = 1.5
    """Height of uplink and downlink nodes under a 3GPP law, in metres. Only the indoor laws allow
    less than 1.5."""

    shadowing_db: Annotated[Number | None, _field("Shadowing", "dB", ge=0, le=12)] = None
    """Standard deviation σ of every link's shadowing, in dB; null for the law's own, which is 0
    for `power_law`."""

    bs_isolation_db: Annotated[
        Number, _field("Isolation between base stations", "dB", ge=0, le=100)
    ] = 0.0
    """Extra loss between any two base stations, from downtilt or shielding, in dB."""

    bandwidth_mhz: Annotated[Number | None, _field("Bandwidth", "MHz", ge=0.01, le=2000)] = None
    """Bandwidth in MHz, which gives rates in Mbit/s. If `noise_dbm` is null it also gives the
    noise: −174 dBm/Hz plus the receiver's noise figure."""

    bs_noise_figure_db: Annotated[
        Number, _field("Base station noise figure", "dB", ge=0, le=30)
    ] = 5.0
    """Noise figure of a base station, in dB. It acts when the noise comes from `bandwidth_mhz`."""

    node_noise_figure_db: Annotated[Number, _field("Node noise figure", "dB", ge=0, le=30)] = 9.0
    """Noise figure of a downlink node, in dB. It acts when the noise comes from `bandwidth_mhz`."""

    peak_bps_per_hz: Annotated[Number, _field("Peak rate", "bit/s/Hz", ge=0.1, le=20)] = 7.4
    """The most that a link carries while it transmits, in bit/s/Hz: 7.4 is 256-QAM."""

    half_duplex_downlink_share: Annotated[
        Number, _field("Downlink's share of time in half duplex", gt=0, lt=1, links_only=True)
    ] = 0.5
    """The share of the time that half duplex gives the downlink. The uplink has the rest. It sets
    the half-duplex rates, and so `rate_gain` and the verdict."""

    _symbols: ClassVar[Mapping[str, str]] = {
        "alpha": "pathloss_exponent",
        "lambda": "density_per_km2",
        "theta": "threshold_db",
        "omega": "si_attenuation_db",
        "k": "si_k_factor",
        "n_r": "bs_rx_antennas",
        "n_t": "bs_tx_antennas",
        "n_d": "downlink_rx_antennas",
    }

    @field_validator("si_attenuation_db", mode="before")
    @classmethod
    def _attenuation_is_positive(cls, value: object) -> object:
        if isinstance(value, int | float) and -_MAX_ATTENUATION_DB <= value < 0:
            reject(
                (),
                f"si_attenuation_db is positive: give {-value:g} for Ω = −{-value:g} dB.",
                code="out_of_range",
            )
        return value

    @field_validator("node_height_m", mode="before")
    @classmethod
    def _height_suits_the_law(cls, value: object, info: ValidationInfo) -> object:
        law = info.data.get("propagation")  # It is absent if it was refused.
        least_m = least_node_height_m(law) if law else _LEAST_INDOOR_HEIGHT_M
        if isinstance(value, int | float) and not isinstance(value, bool) and value < least_m:
            reject(
                (),
                f"node_height_m must be at least {_LEAST_HEIGHT_M:g}, or at least "
                f"{_LEAST_INDOOR_HEIGHT_M:g} with propagation {' or '.join(_INDOOR_LAWS)}; got "
                f"{shown(value)}.",
                code="out_of_range",
            )
        return value

    @model_validator(mode="after")
    def _nulls_fit_antennas(self) -> Self:
        for receiver in RECEIVERS:
            antennas, own, nearest = (getattr(self, name) for name in receiver)
            if own + nearest >= antennas:
                mends = [f"Raise {receiver.antennas}"]
                mends += [f"lower {receiver.cancel_nearest}"] * bool(nearest)
                mends += [f"turn off {receiver.cancel_own}"] * own
                reject(
                    (receiver.cancel_nearest if nearest else receiver.cancel_own,),
                    f"{own + nearest} null(s) need at least {own + nearest + 1} antennas, but "
                    f"{receiver.antennas} is {antennas}. {', or '.join(mends)}.",
                    code="too_many_nulls",
                    field=receiver.antennas,
                )
        return self._mark_valid()

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. This scenario stays as it is.

        Each keyword is a field's name, with its new value in the unit that ends the name. The
        copy is checked as a whole, so fields that depend on each other can change in one call.
        An unknown name, a bad value or too many nulls raises Pydantic's `ValidationError`.

        >>> import fdcell
        >>> sparse = fdcell.Scenario(density_per_km2=10)
        >>> nulling = sparse.replace(bs_rx_antennas=4, bs_cancel_si=True)
        >>> nulling.density_per_km2, nulling.bs_rx_antennas, sparse.bs_rx_antennas
        (10.0, 4, 1)
        """
        return self.model_validate(self.model_copy(update=changes))


PAPER_SCENARIO = Scenario()
ScenarioLike = Scenario | Mapping[str, Any]
"""What the library's functions take."""


class FieldRange(NamedTuple):
    """The values that a numeric scenario field may take."""

    low: float
    high: float
    whole: bool


FIELD_SCHEMAS = Scenario.model_json_schema()["properties"]


def _numeric_ranges() -> dict[str, FieldRange]:
    ranges = {}
    for name, schema in FIELD_SCHEMAS.items():
        number = schema.get("anyOf", [schema])[0]
        if number.get("type") in ("number", "integer"):
            low = number.get("minimum", number.get("exclusiveMinimum"))
            high = number.get("maximum", number.get("exclusiveMaximum"))
            ranges[name] = FieldRange(low, high, number["type"] == "integer")
    return ranges


NUMERIC_RANGES = _numeric_ranges()

LAWS_OF_FIELD: dict[str, list[str]] = {
    name: schema["x-laws"] for name, schema in FIELD_SCHEMAS.items() if "x-laws" in schema
}
"""The fields that only some propagation laws use, and those laws."""


def fields_not_stored(scenario: Scenario) -> set[str]:
    """The fields that a stored scenario lacks, because the release that stored it had none such.

    A stored result's files leave them out, so that a file never changes once it has been served.
    """
    return Scenario.model_fields.keys() - scenario.model_fields_set
