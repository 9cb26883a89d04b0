"""The base of every input model: strict types, and errors that say what to send instead."""

import difflib
import json
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, NoReturn, Self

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
InputCode = Literal[
    "invalid",
    "invalid_json",
    "unknown_field",
    "missing",
    "wrong_type",
    "out_of_range",
    "unknown_choice",
    "wrong_length",
    "too_many_nulls",
    "too_many_points",
    "too_many_sites",
]
"""The kinds of fault in an input. Programs rely on these, so a released one keeps its meaning."""

_EXPLAINED = "invalid_input"
_MAX_SHOWN_CHARS = 60
_MAX_ERRORS = 50
"""The most that one model reports, so that a long list of bad items gets a short answer."""
_LEAST_LIKENESS = 0.6
"""How alike, from 0 to 1, a known name must be to be suggested. This is difflib's default."""
_ROUNDING = 1e-13
"""The relative error forgiven in a whole number. `np.geomspace(1, 256, 9)` is off by 1e-15."""
_MAX_FORGIVEN = 1e-3
"""The absolute error forgiven at most, so that a huge number's real fraction is still refused."""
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
_CODES: dict[str, InputCode] = {
    "extra_forbidden": "unknown_field",
    "missing": "missing",
    "finite_number": "out_of_range",
    "greater_than": "out_of_range",
    "greater_than_equal": "out_of_range",
    "less_than": "out_of_range",
    "less_than_equal": "out_of_range",
    "literal_error": "unknown_choice",
    "enum": "unknown_choice",
    "too_short": "wrong_length",
    "too_long": "wrong_length",
    "string_too_short": "wrong_length",
    "string_too_long": "wrong_length",
}
"""By Pydantic's type of error. Its many types that end in `_type` or `_parsing` are left out."""


def as_whole(value: object) -> object:
    """The integer that a float equals but for rounding, as in 7.999999999999999; else `value`."""
    if isinstance(value, float) and math.isfinite(value):
        nearest = round(value)
        if abs(value - nearest) <= min(_ROUNDING * abs(nearest), _MAX_FORGIVEN):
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
    close = difflib.get_close_matches(typed, names, n=1, cutoff=_LEAST_LIKENESS)
    return next(iter(close or [n for n in names if len(typed) > 2 and typed in n]), None)


class Fault(NamedTuple):
    """What a program needs to know of an error, without reading its words."""

    code: InputCode
    field: str | None = None
    """The scenario field that is too low, for `too_many_nulls`."""


def fault_of(error: ErrorDetails) -> Fault:
    """The fault behind one entry of `ValidationError.errors()`, whether ours or Pydantic's."""
    kind = error["type"]
    if kind == _EXPLAINED:
        return Fault(error["ctx"]["code"], error["ctx"].get("field"))
    if kind.endswith(("_type", "_parsing")):
        return Fault("wrong_type")
    return Fault(_CODES.get(kind, "invalid"))


def _context(detail: str, fault: Fault) -> dict[str, str]:
    # Pydantic fills in a message key by key. With the detail last, a "{code}" that it quotes
    # from the user stays as it was typed.
    return {key: value for key, value in fault._asdict().items() if value} | {"detail": detail}


def _error(details: Iterable[tuple[Location, str, Fault]], title: str) -> ValidationError:
    return ValidationError.from_exception_data(
        title,
        [
            InitErrorDetails(
                type=PydanticCustomError(_EXPLAINED, "{detail}", _context(detail, fault)),
                loc=location,
                input=None,
            )
            for location, detail, fault in details
        ],
        hide_input=True,
    )


def reject(
    location: Location, detail: str, *, code: InputCode = "invalid", field: str | None = None
) -> NoReturn:
    """Raise a `ValidationError` that points at one place. `fault_of` reads the keywords back."""
    raise _error([(location, detail, Fault(code, field))], "input")


def reject_again(location: Location, error: ErrorDetails, *, prefix: str = "") -> NoReturn:
    """Raise an `Input`'s error at another place, with the same fault and `prefix` before it."""
    raise _error([(location, prefix + error["msg"], fault_of(error))], "input")


def one_of(known: Collection[str], what: str) -> Callable[[str], str]:
    """A validator that accepts only `known` names, and suggests the nearest."""

    def check(name: str) -> str:
        if name not in known:
            meant = nearest_name(name, known)
            mend = f"Did you mean '{meant}'?" if meant else f"Use one of: {', '.join(known)}."
            reject((), f"{shown(name)} is not a {what}. {mend}", code="unknown_choice")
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
            details = [
                (error["loc"], cls._explain(error), fault_of(error))
                for error in invalid.errors()[:_MAX_ERRORS]
            ]
        raise _error(details, cls.__name__)
