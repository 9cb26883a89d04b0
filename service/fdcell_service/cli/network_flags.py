"""The flags of `fdcell network` that stand for fields of a study's request."""

import re
from typing import Any, NamedTuple

from fdcell.inputs.base import Location


class StudyFlags(NamedTuple):
    """What was given on the command line. Each is None if it was not."""

    scheme: list[str] | None
    upgrade: str | None
    budget: int | None
    otherwise: str | None
    uplink_weight: float | None
    downlink_load: float | None
    uplink_load: float | None
    indoor_share: float | None
    range: float | None
    spacing: float | None
    map_spacing: float | str | None
    half_width: float | None
    seed: int | None

    def by_field(self) -> dict[tuple[str, ...], Any]:
        """The values that were given, by their place in the request."""
        given = zip(self._fields, self, strict=True)
        return {_PLACES.get(name, (name,)): value for name, value in given if value is not None}


_PLACES: dict[str, tuple[str, ...]] = {
    "scheme": ("schemes",),
    "upgrade": ("pattern",),
    "indoor_share": ("users", "indoor_share"),
    "range": ("users", "range_m"),
    "spacing": ("spacing_m",),
    "map_spacing": ("map_spacing_m",),
}
"""For the flags that are not named as their fields are."""
_FLAGS = {_PLACES.get(name, (name,)): f"--{name.replace('_', '-')}" for name in StudyFlags._fields}
_FLAG_OF_FIELD = {place[-1]: flag for place, flag in _FLAGS.items()}
_NO_PLAIN_WORDS = "|".join(name for name in _FLAG_OF_FIELD if "_" in name)
_FIELD = re.compile(
    r'"[^"]*"'  # the user's own text stays as it is
    rf"|(?<![\w.])(?:users\.)?(?P<name>{_NO_PLAIN_WORDS}|pattern(?= has \d+ slot)"
    r"|otherwise(?= \()|(?:budget|seed|schemes)(?= must))\b"
)


def flag_at(location: Location) -> str | None:
    """The flag that sets this place in a request, or the list that it is part of."""
    return next((flag for place, flag in _FLAGS.items() if location[: len(place)] == place), None)


def with_study_flags(message: str) -> str:
    """The message, with `users.range_m` as `--range`, and so for each field that has a flag."""
    return _FIELD.sub(lambda found: _FLAG_OF_FIELD.get(found["name"], found[0]), message)
