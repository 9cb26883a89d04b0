"""Axes, and the grid of scenarios that they span. Sweeps and simulations share them."""

import itertools
import math
from collections.abc import Callable, Container, Mapping, Sequence
from functools import cache, cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    WithJsonSchema,
    model_validator,
)
from typing_extensions import TypeAliasType

from fdcell.inputs.base import (
    WHOLE_FLOATS,
    Input,
    Location,
    Number,
    Whole,
    one_of,
    reject,
    reject_again,
    shown,
)
from fdcell.inputs.plain_forms import is_empty, shapes_of
from fdcell.inputs.scenario import (
    RECEIVERS,
    Scenario,
    least_node_height_m,
)

MAX_AXES = 3
MAX_AXIS_VALUES = 10_000

FieldValue = float | int | bool | str | None

_SPACED_DIGITS = 13
"""Spaced values are rounded to this many, which turns 0.30000000000000004 into what was meant."""
_ENDS = [("start",), ("stop",)]
_known_field = one_of(Scenario.model_fields, "scenario field")
FieldName = TypeAliasType(
    "FieldName",
    Annotated[
        str,
        AfterValidator(_known_field),
        WithJsonSchema({"type": "string", "enum": list(Scenario.model_fields)}),
    ],
)


def one_or_more_fields(value: object, known_field: Callable[[str], str]) -> str | list[str]:
    """An axis's `field`, with each name passed through `known_field`."""
    if isinstance(value, str):
        return known_field(value)
    if isinstance(value, list | tuple) and value and all(isinstance(name, str) for name in value):
        names = [known_field(name) for name in value]
        if len(set(names)) < len(names):
            reject((), "field names the same field twice: keep one.")
        return names
    reject(
        (),
        f"field must be a scenario field's name, or a list of names; got {shown(value)}.",
        code="wrong_type",
    )


def _scenario_fields(value: object) -> str | list[str]:
    return one_or_more_fields(value, _known_field)


@cache
def _values_adapter(model: type[Input], name: str) -> TypeAdapter[list[FieldValue]]:
    item: Any = model.model_fields[name].rebuild_annotation()
    return TypeAdapter(list[item], config=Input.model_config)


def _checked(
    model: type[Input], name: str, values: Sequence[Any], at: Sequence[Location]
) -> list[FieldValue]:
    """`values` as field `name` takes them. `at` locates the ends of a spaced axis."""
    try:
        return _values_adapter(model, name).validate_python(values)
    except ValidationError as invalid:
        index = int(invalid.errors()[0]["loc"][0])
    try:
        model.model_validate({name: values[index]})
    except ValidationError as invalid:
        error = invalid.errors()[0]
    location = at[index > 0] if at else ("values", index)
    reject_again(location, error, prefix=f"At {name} = {shown(values[index])}: ")


class Axis(Input):
    """Values for one scenario field: either listed, or spaced from `start` to `stop`."""

    __slots__ = ("_columns",)  # outside `__dict__`, so that no copy inherits them

    field: Annotated[
        str | list[str],
        PlainValidator(
            _scenario_fields,
            json_schema_input_type=FieldName | list[FieldName],
        ),
    ]
    """A scenario field, or a list of fields that move together."""
    values: (
        Annotated[
            list[Annotated[Any, WithJsonSchema(TypeAdapter(FieldValue).json_schema())]],
            Field(min_length=1, max_length=MAX_AXIS_VALUES),
        ]
        | None
    ) = None
    """The values, in the field's own unit."""
    start: Number | None = None
    """The first value."""
    stop: Number | None = None
    """The last value."""
    count: Annotated[Whole, Field(ge=1, le=MAX_AXIS_VALUES), WHOLE_FLOATS] | None = None
    """How many values, both ends included."""
    scale: Literal["linear", "log"] = "linear"
    """Equal steps, or equal ratios."""

    @property
    def fields(self) -> list[str]:
        """The fields that this axis moves."""
        return [self.field] if isinstance(self.field, str) else self.field

    @classmethod
    def plain(cls, fields: Mapping[str, Any]) -> Mapping[str, Any]:
        plain = dict(super().plain(fields))
        if is_empty(plain.get("scale")):  # a struct array gives every axis every member
            del plain["scale"]
        match plain.get("field"), fields.get("values"):
            case [_, _, *_] as names, [[*row]] if len(row) == len(names):
                reject(("values",), "These fields move together: give one flat list for them all.")
        return plain

    @property
    def columns(self) -> dict[str, list[FieldValue]]:
        """Each field's validated values."""
        if not hasattr(self, "_columns"):
            object.__setattr__(self, "_columns", self._checked_columns())
        columns: dict[str, list[FieldValue]] = object.__getattribute__(self, "_columns")
        return columns

    @classmethod
    def _model_of(cls, name: str) -> type[Input]:  # noqa: ARG003
        """The model that a field belongs to."""
        return Scenario

    def _types_of(self, name: str) -> frozenset[str]:
        return shapes_of(self._model_of(name))[name].types

    def _checked_columns(self) -> dict[str, list[FieldValue]]:
        if self.values is not None:
            return {
                name: _checked(self._model_of(name), name, self.values, ()) for name in self.fields
            }
        spaced = self._spaced()
        return {name: _checked(self._model_of(name), name, spaced, _ENDS) for name in self.fields}

    @property
    def length(self) -> int:
        """How many values it has."""
        return len(self.columns[self.fields[0]])

    def _spaced(self) -> list[float]:
        if self.start is None or self.stop is None or self.count is None:
            missing = next(k for k in ("start", "stop", "count") if getattr(self, k) is None)
            reject(
                (missing,),
                f"{missing} is missing: give start, stop and count, or values.",
                code="missing",
            )
        for name in self.fields:
            if not self._types_of(name) & {"number", "integer"}:
                reject(("field",), f"{name} is not a number: list its values in values.")
            _checked(self._model_of(name), name, [self.start, self.stop], _ENDS)
        whole = [name for name in self.fields if "integer" in self._types_of(name)]
        if self.scale == "log" and min(self.start, self.stop) <= 0:
            reject(
                ("start" if self.start <= 0 else "stop",),
                "A log scale needs start and stop above 0. Use the linear scale for fields in dB.",
                code="out_of_range",
            )
        space = np.geomspace if self.scale == "log" else np.linspace
        spaced = space(self.start, self.stop, self.count)
        rounded = [float(f"{value:.{_SPACED_DIGITS}g}") for value in spaced.tolist()]
        low, high = sorted([self.start, self.stop])
        values: list[float] = rounded if whole else np.clip(rounded, low, high).tolist()
        if whole and not all(value.is_integer() for value in values):
            reject(
                ("count",),
                f"{whole[0]} takes whole numbers, but {self.count} values from {self.start:g} to "
                f"{self.stop:g} are not all whole. Change count, or list them in values.",
            )
        return values

    @model_validator(mode="after")
    def _has_valid_values(self) -> Self:
        if self.values is not None and (self.start, self.stop, self.count) != (None, None, None):
            reject(("values",), "Give either values, or start, stop and count; not both.")
        _ = self.columns
        return self


def check_axes(axes: Sequence[Axis], max_points: int) -> None:
    """Refuse a request's `axes` if they repeat a field, or span too many points."""
    seen: set[str] = set()
    for position, axis in enumerate(axes):
        for name in axis.fields:
            if name in seen:
                reject(("axes", position, "field"), f"{name} appears twice: keep one.")
            seen.add(name)
    if (size := math.prod(axis.length for axis in axes)) > max_points:
        reject(
            ("axes",),
            f"The axes span {size:,} points; the limit is {max_points:,}. Lower the count "
            f"of the longest axis ({max(axis.length for axis in axes):,} values), or split the "
            "request.",
            code="too_many_points",
        )


class Grid:
    """Every combination of the axes' values on top of a scenario, last axis fastest."""

    def __init__(self, scenario: Scenario, axes: Sequence[Axis]) -> None:
        self.scenario = scenario
        self.axes = axes
        self.shape = tuple(axis.length for axis in axes)
        self.size = math.prod(self.shape)

    def values_at(self, index: Sequence[int]) -> dict[str, FieldValue]:
        """The axis fields at one position."""
        return {
            name: column[position]
            for axis, position in zip(self.axes, index, strict=True)
            for name, column in axis.columns.items()
        }

    def scenario_at(self, index: Sequence[int]) -> Scenario:
        """The scenario at one position."""
        return self.scenario.replace(**self.values_at(index))

    def arrays(self, names: Container[str]) -> dict[str, np.ndarray[Any, Any]]:
        """Those of these fields that axes move, each shaped to broadcast over the grid."""
        return {
            name: np.reshape(column, [-1 if i == position else 1 for i in range(len(self.axes))])  # type: ignore[arg-type]
            for position, axis in enumerate(self.axes)
            for name, column in axis.columns.items()
            if name in names
        }

    @cached_property
    def invalid(self) -> NDArray[np.bool]:
        """For each point, whether it has too few antennas for its nulls or too low a node."""
        names = {*itertools.chain(*RECEIVERS), "propagation", "node_height_m"}
        field = {**self.scenario.__dict__, **self.arrays(names)}
        invalid = np.zeros(self.shape, dtype=bool)
        for antennas, cancel_own, cancel_nearest in RECEIVERS:
            invalid |= field[cancel_own] + field[cancel_nearest] >= field[antennas]
        least_m = np.vectorize(least_node_height_m, otypes=[float])(field["propagation"])
        invalid |= field["node_height_m"] < least_m
        return invalid

    def validate(self, max_points: int, *, skip_invalid: bool = False) -> None:
        """Refuse repeated fields, too many points, and points that are no valid scenario."""
        check_axes(self.axes, max_points)
        if self.invalid.all() if skip_invalid else self.invalid.any():
            index = np.argwhere(self.invalid)[0].tolist()
            try:
                self.scenario_at(index)
            except ValidationError as invalid:
                point = ", ".join(f"{k} = {shown(v)}" for k, v in self.values_at(index).items())
                reject_again(("axes",), invalid.errors()[0], prefix=f"At {point}: ")
