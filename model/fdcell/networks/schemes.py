"""Duplex schemes: a pattern of slots at every site, or one at some sites and one at the others."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, PlainValidator, StrictStr, model_validator
from pydantic.functional_serializers import SerializeAsAny

from fdcell.inputs.base import Input, reject, shown
from fdcell.inputs.site import MAX_SITES
from fdcell.networks.radio.slots import SLOTS
from fdcell.results.display.report import counted

MAX_SCHEMES = 12
MAX_PATTERN_SLOTS = 160
STATIC_TDD = "DDDSU"
DEFAULT_SCHEMES = (STATIC_TDD, "XXXXU", "FFFFU", "BBBBB")

_KNOWN_SLOTS = ", ".join(f"{letter} ({slot.description})" for letter, slot in SLOTS.items())


def _checked_pattern(pattern: str) -> str:
    if not 1 <= len(pattern) <= MAX_PATTERN_SLOTS:
        reject(
            (),
            f"A pattern has 1 to {MAX_PATTERN_SLOTS} slots, such as {STATIC_TDD}; this one has "
            f"{len(pattern):,}.",
            code="wrong_length",
        )
    for letter in pattern:
        if letter not in SLOTS:
            mend = "Write it in capitals" if letter.upper() in SLOTS else f"Use {_KNOWN_SLOTS}"
            detail = f"{shown(letter)} in the pattern {shown(pattern)} is not a slot. {mend}."
            reject((), detail, code="unknown_choice")
    return pattern


Pattern = Annotated[
    StrictStr,
    AfterValidator(_checked_pattern),
    Field(
        json_schema_extra={
            "pattern": f"^[{''.join(SLOTS)}]{{1,{MAX_PATTERN_SLOTS}}}$",
            "x-slots": {letter: slot.description for letter, slot in SLOTS.items()},
        }
    ),
]
SiteIds = Annotated[list[StrictStr], Field(max_length=MAX_SITES, fail_fast=True)]


def check_same_length(pattern: str, otherwise: str) -> None:
    """Refuse an `otherwise` that could not keep time with `pattern`."""
    if len(pattern) != len(otherwise):
        reject(
            ("otherwise",),
            f"pattern has {counted(len(pattern), 'slot')} and otherwise ({otherwise}) has "
            f"{len(otherwise)}, but all cells keep time. Give two patterns of one length, "
            "repeating them if need be.",
            code="wrong_length",
        )


class MixedScheme(Input):
    """One pattern at some sites, and another of the same length at the rest."""

    pattern: Pattern
    """The slots at the sites in `site_ids`."""
    site_ids: SiteIds
    """The ids of those sites. The grid's sites are "0" to "18", from its middle outward."""
    otherwise: Pattern = STATIC_TDD
    """The slots at all other sites."""

    @model_validator(mode="after")
    def _keeps_time(self) -> Self:
        check_same_length(self.pattern, self.otherwise)
        return self


def _pattern_or_mixed(value: object) -> str | MixedScheme:
    if isinstance(value, str):
        return _checked_pattern(value)
    if not isinstance(value, dict | MixedScheme):
        reject(
            (),
            f'A scheme is a pattern such as "{STATIC_TDD}", or an object with pattern, site_ids '
            f"and otherwise; got {shown(value)}.",
            code="wrong_type",
        )
    return MixedScheme.model_validate(value)


Scheme = Annotated[
    str | MixedScheme,
    PlainValidator(_pattern_or_mixed, json_schema_input_type=Pattern | MixedScheme),
    SerializeAsAny(),
]


def scheme_name(scheme: str | MixedScheme) -> str:
    """Such as "XXXXU", or "XXXXU at 6 sites"."""
    if isinstance(scheme, str):
        return scheme
    return f"{scheme.pattern} at {counted(len(set(scheme.site_ids)), 'site')}"
