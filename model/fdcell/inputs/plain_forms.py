"""Values as R, Octave, NumPy and pandas write them, turned into the forms of the JSON schema.

Only a form with one meaning is changed. Anything else is left for validation to refuse.
"""

import sys
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

_SCALARS = frozenset({float, int, bool, str, type(None)})
_R_MISSING_NUMBER = "NA"
_MAX_ITEMS = 10**6
"""More than any list may hold, so that an endless iterator is refused."""


class Shape(NamedTuple):
    """What the JSON schema allows in one place."""

    types: frozenset[str]
    item: "Shape | None"
    """That of a list's items."""
    may_be_empty: bool
    """Whether a list may."""


def _choices(schema: Mapping[str, Any], named: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    if "$ref" in schema:
        return _choices(named[schema["$ref"].rpartition("/")[2]], named)
    return [c for part in schema.get("anyOf", ()) for c in _choices(part, named)] or [schema]


def _shape(schema: Mapping[str, Any], named: Mapping[str, Any]) -> Shape:
    by_type = {choice.get("type", ""): choice for choice in _choices(schema, named)}
    array = by_type.get("array")
    item = _shape(array.get("items", {}), named) if array else None
    return Shape(frozenset(by_type), item, bool(array and not array.get("minItems")))


@cache
def shapes_of(model: type[BaseModel]) -> dict[str, Shape]:
    """Each field's shape."""
    schema = model.model_json_schema()
    return {name: _shape(s, schema.get("$defs", {})) for name, s in schema["properties"].items()}


@cache
def _list_fields(model: type[BaseModel]) -> list[str]:
    return [name for name, shape in shapes_of(model).items() if shape.item]


def _builtin(value: Any, shape: Shape) -> Any:
    """The scalar, list or dict that a value of NumPy or pandas, or any iterable, stands for."""
    if type(value) in _SCALARS or isinstance(value, list | dict | BaseModel):
        return value
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if pandas := sys.modules.get("pandas"):  # it is no dependency
        if value is pandas.NA:
            return None
        if isinstance(value, pandas.DataFrame) and value.columns.is_unique:
            return value.astype(object).where(value.notna(), None).to_dict("records")
        if isinstance(value, pandas.Series) and "object" in shape.types:
            return value.to_dict()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        return list(islice(value, _MAX_ITEMS))
    return value


def is_empty(value: object) -> bool:
    """Whether this is null as Octave writes it, `[]`, or as R does, `{}`."""
    return isinstance(value, list | dict) and not value


def _one_value(given: Any, shape: Shape) -> Any:
    value = _builtin(given, shape)
    if isinstance(value, list) and len(value) == 1:
        return _one_value(value[0], shape)
    if is_empty(given):  # an empty array or table is more likely a mistake
        return None if "null" in shape.types else {} if "object" in shape.types else value
    if isinstance(value, str) and value == _R_MISSING_NUMBER and "null" in shape.types:
        return None if shape.types & {"number", "integer"} else value
    return value


def _is_missing_number(value: object, shape: Shape, item: Shape) -> bool:
    """Whether this is R's missing number, in place of a list of numbers that may be null."""
    is_missing = isinstance(value, str) and value == _R_MISSING_NUMBER
    return is_missing and "null" in shape.types and item.types == {"number"}


def _list(given: Any, shape: Shape, item: Shape) -> Any:
    if is_empty(given):
        is_a_list = "null" not in shape.types or (shape.may_be_empty and given == [])
        return [] if is_a_list else None
    value = _builtin(given, shape)
    if _is_missing_number(value, shape, item):
        return None
    if not isinstance(value, list):
        return value if value is None or "string" in shape.types else [_one_value(value, item)]
    if len(value) == 1:
        row = _builtin(value[0], item)
        if row is None and "null" in shape.types - item.types:  # R's NA
            return None
        if _is_missing_number(row, shape, item):
            return None
        value = row if isinstance(row, list) and row else [row]
    return [each if type(each) is float else _one_value(each, item) for each in value]


def plain_fields(model: type[BaseModel], fields: Mapping[str, Any]) -> Mapping[str, Any]:
    """`fields` in the forms of the model's schema. Models within it see to their own."""
    values = fields.values()
    if (
        _SCALARS.issuperset(map(type, values))
        and _R_MISSING_NUMBER not in values
        and all(fields.get(name) is None for name in _list_fields(model))
    ):
        return fields
    shapes, plain = shapes_of(model), dict(fields)
    for name, value in fields.items():
        if shape := shapes.get(name):
            plain[name] = (
                _list(value, shape, shape.item) if shape.item else _one_value(value, shape)
            )
    return plain
