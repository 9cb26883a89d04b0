"""The base of every input model: strict types, and errors that say what to send instead."""

import difflib
import json
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Annotated, Any, ClassVar, NoReturn, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ModelWrapValidatorHandler,
    Strict,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from fdcell.inputs.plain_forms import plain_fields, shapes_of

Location = tuple[str | int, ...]

_EXPLAINED = "invalid_input"
_MAX_SHOWN_CHARS = 60
_ROUNDING = 1e-13
"""The relative error forgiven in a whole number. `np.geomspace(1, 256, 9)` is off by 1e-15."""
_RULES = {
    "float_type": "must be a finite number{or_null}{unquoted}",
    "finite_number": "must be a finite number{or_null}",
    "int_type": "must be a whole number{or_null}{unquoted}",
    "bool_type": "must be true or false{unquoted}",
    "string_type": "must be a string{or_null}",
    "list_type": "must be a list",
    "tuple_type": "must be a list",
    "model_type": "must be a JSON object",
    "model_attributes_type": "must be a JSON object",
    "greater_than": "must be above {gt:.16g}",
    "greater_than_equal": "must be at least {ge:.16g}",
    "less_than": "must be below {lt:.16g}",
    "less_than_equal": "must be at most {le:.16g}",
    "literal_error": "must be one of {expected}",
    "enum": "must be one of {expected}",
    "too_short": "must hold at least {min_length} item(s)",
    "too_long": "must hold at most {max_length} item(s)",
}


def as_whole(value: object) -> object:
    """The integer that a float equals but for rounding, as in 7.999999999999999; else `value`."""
    if isinstance(value, float) and math.isfinite(value):
        nearest = round(value)
        if abs(value - nearest) <= _ROUNDING * min(abs(nearest), 1e10):
            return nearest
    return value


Number = Annotated[float, Strict()]
Flag = Annotated[bool, Strict()]
Whole = Annotated[int, Strict()]
WHOLE_FLOATS = BeforeValidator(as_whole)
"""Lets `4.0` pass as a `Whole`. It goes after the bounds, or they drop out of the JSON schema."""


def shown(value: object) -> str:
    """A short, printable rendering of something a user sent."""
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    text = json.dumps(value, default=str)
    return text if len(text) <= _MAX_SHOWN_CHARS else text[:_MAX_SHOWN_CHARS] + "…"


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` most likely misspells or abbreviates."""
    names = list(known)
    typed = name[:_MAX_SHOWN_CHARS].strip().lower()
    close = difflib.get_close_matches(typed, names, n=1, cutoff=0.6)
    return next(iter(close or [n for n in names if len(typed) > 2 and typed in n]), None)


def _error(details: Iterable[tuple[Location, str]], title: str) -> ValidationError:
    return ValidationError.from_exception_data(
        title,
        [
            InitErrorDetails(
                type=PydanticCustomError(_EXPLAINED, "{detail}", {"detail": detail}),
                loc=location,
                input=None,
            )
            for location, detail in details
        ],
        hide_input=True,
    )


def reject(location: Location, detail: str) -> NoReturn:
    """Raise a `ValidationError` that points at one field."""
    raise _error([(location, detail)], "input")


def one_of(known: Collection[str], what: str) -> Callable[[str], str]:
    """A validator that accepts only `known` names, and suggests the nearest."""

    def check(name: str) -> str:
        if name not in known:
            meant = nearest_name(name, known)
            mend = f"Did you mean '{meant}'?" if meant else f"Use one of: {', '.join(known)}."
            reject((), f"{shown(name)} is not a {what}. {mend}")
        return name

    return check


def explain(error: ErrorDetails, *, may_be_null: bool = False) -> str:
    """Pydantic's error as a sentence that names the field and the mend."""
    if error["type"] == _EXPLAINED:
        return error["msg"]
    name = next((part for part in reversed(error["loc"]) if isinstance(part, str)), "The value")
    if error["type"] == "missing":
        return f"{name} is incomplete or missing: add it."
    rule = _RULES.get(error["type"])
    if rule is None:
        return f"{name}: {error['msg']}."
    context = error.get("ctx", {})
    rule = rule.format(
        **context,
        or_null=" or null" if may_be_null else "",
        unquoted=", without quotes" if isinstance(error["input"], str) else "",
    )
    sentence = f"{name} {rule}; got {shown(error['input'])}."
    if may_be_null and isinstance(error["input"], float) and math.isnan(error["input"]):
        return f"{sentence} For a missing value, give null (None in Python)."
    if "expected" in context and isinstance(error["input"], str):
        meant = nearest_name(error["input"], context["expected"].split("'")[1::2])
        if meant:
            return f"Did you mean '{meant}'? {sentence}"
    return sentence


class Input(BaseModel):
    """A frozen model that refuses unknown fields, NaN, infinity and values of the wrong type.

    Pydantic's copies and `model_construct` check nothing, so an instance is validated
    when it becomes part of a request, unless it is marked as valid.
    """

    __slots__ = ("_validated",)  # outside `__dict__`, so that no copy inherits it

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        hide_input_in_errors=True,
        revalidate_instances="always",
    )

    _symbols: ClassVar[Mapping[str, str]] = {}
    """Other names that people try for a field."""

    @classmethod
    def model_construct(cls, _fields_set: set[str] | None = None, **values: Any) -> Self:  # type: ignore[override]
        """As Pydantic's, but a misspelt field is kept, to be refused when the model is used."""
        made = super().model_construct(_fields_set, **values)
        vars(made).update(values)
        return made

    @classmethod
    def plain(cls, fields: Mapping[str, Any]) -> Mapping[str, Any]:
        """Unvalidated fields, in the forms of the JSON schema."""
        return plain_fields(cls, fields)

    def _mark_valid(self) -> Self:
        """Spare this instance any further validation. Only for a model that holds no list."""
        object.__setattr__(self, "_validated", True)
        return self

    @classmethod
    def _unknown_field(cls, name: str) -> str:
        meant = cls._symbols.get(name.lower()) or nearest_name(name, cls.model_fields)
        if meant:
            return f"Unknown field {shown(name)}. Did you mean '{meant}'?"
        return f"Unknown field {shown(name)}. The fields are: {', '.join(cls.model_fields)}."

    @classmethod
    def _explain(cls, error: ErrorDetails) -> str:
        if error["type"] == "extra_forbidden":
            return cls._unknown_field(str(error["loc"][-1]))
        shape = shapes_of(cls).get(str(error["loc"][0])) if len(error["loc"]) == 1 else None
        return explain(error, may_be_null=shape is not None and "null" in shape.types)

    @model_validator(mode="wrap")
    @classmethod
    def _read_and_explain(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if type(data) is dict:
            data = cls.plain(data)
        elif type(data) is cls:
            if hasattr(data, "_validated"):
                return data
            if (fields := cls.plain(vars(data))) is not vars(data):
                data = data.model_copy()
                vars(data).update(fields)
        elif isinstance(data, cls):  # a subclass may have more fields
            return type(data).model_validate(data)
        elif isinstance(data, Mapping):
            data = cls.plain(data)
        try:
            return handler(data)
        except ValidationError as invalid:
            details = [(error["loc"], cls._explain(error)) for error in invalid.errors()[:50]]
        raise _error(details, cls.__name__)
