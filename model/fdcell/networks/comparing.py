"""The request for a network study: the schemes to compare, and any axes to vary."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator

from fdcell.inputs.axes import MAX_AXES, FieldValue, check_axes
from fdcell.inputs.base import reject_again, shown
from fdcell.networks.axes import AnyAxis, NetworkAxis, points_of, request_at
from fdcell.networks.request import StudyRequest
from fdcell.networks.schemes import DEFAULT_SCHEMES, MAX_SCHEMES, MixedScheme, Scheme

MAX_NETWORK_POINTS = 200


def point_in_words(values: Mapping[str, FieldValue]) -> str:
    """Such as "downlink_load = 0.5, p0_dbm = -70"."""
    return ", ".join(f"{name} = {shown(value)}" for name, value in values.items())


class NetworkRequest(StudyRequest):
    """Asks what every user of a network gets under each duplex scheme."""

    schemes: Annotated[list[Scheme], Field(min_length=1, max_length=MAX_SCHEMES)] = Field(
        [*DEFAULT_SCHEMES]
    )
    """The schemes to compare. The first is the baseline. Each is a pattern of slots, or an object
    that gives some sites another pattern than the rest. `D` is a downlink slot, `U` an uplink
    slot, `S` a downlink slot that carries 12/14 as much, `F` dynamic TDD, `X` subband full duplex
    and `B` full duplex."""
    axes: Annotated[list[AnyAxis], Field(max_length=MAX_AXES)] | None = None
    """Up to three axes, spanning at most 200 points. The study is repeated at each, on the same
    draws, and the result gains `points`."""

    @model_validator(mode="before")
    @classmethod
    def _takes_a_spacing_from_its_axis(cls, request: Any) -> Any:
        """With no layout of its own, the study itself is at the axis's first spacing."""
        if not isinstance(request, Mapping) or not isinstance(request.get("axes"), list):
            return request
        if request.get("sites") is None and request.get("spacing_m") is None:
            for axis in request["axes"]:
                with suppress(ValidationError):
                    if spacings_m := NetworkAxis.model_validate(axis).columns.get("spacing_m"):
                        return {**request, "spacing_m": spacings_m[0]}
        return request

    @model_validator(mode="after")
    def _names_known_sites(self) -> Self:
        for position, scheme in enumerate(self.schemes):
            if isinstance(scheme, MixedScheme):
                self.check_site_ids(scheme.site_ids, ("schemes", position, "site_ids"))
        return self

    @model_validator(mode="after")
    def _every_point_is_valid(self) -> Self:
        check_axes(self.axes or [], MAX_NETWORK_POINTS)
        for values in self.points():
            try:
                request_at(self, values)
            except ValidationError as invalid:
                prefix = f"At {point_in_words(values)}: "
                reject_again(("axes",), invalid.errors()[0], prefix=prefix)
        return self

    def points(self) -> list[dict[str, FieldValue]]:
        """The axes' values at each point, last axis fastest."""
        return list(points_of(self.axes)) if self.axes else []
