"""What every request about a scenario has in common."""

from collections.abc import Mapping
from typing import Any

from pydantic import model_validator

from fdcell.inputs.axes import Axis
from fdcell.inputs.base import Input, as_whole
from fdcell.inputs.scenario import NUMERIC_RANGES, PAPER_SCENARIO, RECEIVERS, Scenario

_WHOLE_FIELDS = {name for name, allowed in NUMERIC_RANGES.items() if allowed.whole}


def _varied_fields(request: Mapping[str, Any]) -> list[Any]:
    """The scenario fields that an unvalidated request solves for or puts on an axis."""
    varied, axes = [request["vary"]] if "vary" in request else [], request.get("axes")
    for axis in axes if isinstance(axes, list) else ():
        given = vars(axis) if isinstance(axis, Axis) else axis if isinstance(axis, Mapping) else {}
        field = Axis.plain({"field": given.get("field")})["field"]
        varied += field if isinstance(field, list) else [field]
    return varied


class ScenarioRequest(Input):
    """A request about one scenario."""

    scenario: Scenario = PAPER_SCENARIO
    """The network. It may be partial or absent; defaults are the paper's."""

    @classmethod
    def plain(cls, fields: Mapping[str, Any]) -> Mapping[str, Any]:
        plain = super().plain(fields)
        match plain:
            case {"vary": str(name), "between": [*ends]} if name in _WHOLE_FIELDS:
                return {**plain, "between": [as_whole(end) for end in ends]}
        return plain

    @model_validator(mode="before")
    @classmethod
    def _make_room_for_nulls(cls, request: Any) -> Any:
        """A varied antenna field never uses its default of 1, so that must not refuse the nulls."""
        varied = _varied_fields(request) if isinstance(request, Mapping) else []
        if not varied or not isinstance(request.get("scenario"), Mapping):
            return request
        scenario = dict(Scenario.plain(request["scenario"]))
        for antennas, cancel_own, cancel_nearest in RECEIVERS:
            most = int(NUMERIC_RANGES[antennas].high)
            nearest: Any = as_whole(scenario.get(cancel_nearest, 0))
            if antennas in varied and nearest in range(most):
                scenario.setdefault(
                    antennas, min(1 + bool(scenario.get(cancel_own)) + nearest, most)
                )
        return {**request, "scenario": scenario}

    @classmethod
    def _unknown_field(cls, name: str) -> str:
        if name in Scenario.model_fields:
            return f'{name} belongs inside "scenario": send {{"scenario": {{"{name}": …}}}}.'
        return super()._unknown_field(name)
