"""Axes over a study's numbers, for asking what would happen if one of them changed."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, PlainValidator

from fdcell.inputs.axes import Axis, FieldValue, one_or_more_fields
from fdcell.inputs.base import Input, one_of
from fdcell.inputs.scenario import NUMERIC_RANGES, Scenario
from fdcell.networks.options import LINK_FIELDS, Antenna, PowerControl, Subband, Users
from fdcell.networks.request import StudyRequest

_SECTIONS: dict[str, tuple[type[Input], Sequence[str]]] = {
    "": (StudyRequest, ["downlink_load", "uplink_load", "spacing_m"]),
    "antenna": (Antenna, ["rows", "downtilt_deg"]),
    "users": (Users, ["range_m", "min_distance_m", "indoor_share", "high_loss_share"]),
    "power_control": (PowerControl, list(PowerControl.model_fields)),
    "subband": (Subband, list(Subband.model_fields)),
    "scenario": (Scenario, [name for name in NUMERIC_RANGES if name not in LINK_FIELDS]),
}
"""The parts of a request, with their numbers that an axis may move. No two share a name."""
_SECTION_OF = {name: section for section, (_, names) in _SECTIONS.items() for name in names}
_known_number = one_of(_SECTION_OF, "number of a network study")
_NumberName: Any = Literal[*_SECTION_OF]


def _number_name(given: str) -> str:
    """It may be given with its part, as in "power_control.p0_dbm"."""
    section, _, name = given.rpartition(".")
    return _known_number(name if _SECTION_OF.get(name) == section else given)


class NetworkAxis(Axis):
    """Values for one of a study's numbers: either listed, or spaced from `start` to `stop`."""

    field: Annotated[
        str | list[str],
        PlainValidator(
            lambda value: one_or_more_fields(value, _number_name),
            json_schema_input_type=_NumberName | list[_NumberName],
        ),
    ]
    """A number of the study or of its scenario, such as `downlink_load`, `p0_dbm` or
    `si_attenuation_db`; or a list of them that move together."""

    @classmethod
    def _model_of(cls, name: str) -> type[Input]:
        return _SECTIONS[_SECTION_OF[name]][0]


AnyAxis = Annotated[
    NetworkAxis, BeforeValidator(lambda axis: axis.model_dump() if type(axis) is Axis else axis)
]
"""The library's `Axis` is taken too."""


def points_of(axes: Sequence[NetworkAxis]) -> Iterator[dict[str, FieldValue]]:
    """Every combination of the axes' values, last axis fastest."""
    for positions in itertools.product(*(range(axis.length) for axis in axes)):
        yield {
            name: column[position]
            for axis, position in zip(axes, positions, strict=True)
            for name, column in axis.columns.items()
        }


def request_at(request: StudyRequest, values: Mapping[str, FieldValue]) -> StudyRequest:
    """A validated request for one point, with no map."""
    fields = {name: getattr(request, name) for name in StudyRequest.model_fields}
    for name, value in values.items():
        if section := _SECTION_OF[name]:
            fields[section] = {**dict(fields[section]), name: value}
        else:
            fields[name] = value
    return StudyRequest.model_validate(fields | {"map_spacing_m": None})
