"""Choosing among media types by an `Accept` header, as in RFC 9110, section 12.5.1."""

import math
import re
from collections.abc import Iterator, Sequence

_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*+)(?:"|\\?$)')
_SEPARATORS = str.maketrans("", "", ",;")


def _weight(parameters: Sequence[str]) -> float:
    """A range's `q`, from 0 to 1. One that is no number is ignored."""
    for parameter in parameters:
        name, _, value = parameter.partition("=")
        if name.strip() == "q":
            try:
                weight = float(value)
            except ValueError:
                break
            return 1.0 if math.isnan(weight) else min(max(weight, 0.0), 1.0)
    return 1.0


def _ranges(accept: str) -> Iterator[tuple[str, float]]:
    unquoted = _QUOTED.sub(lambda quoted: quoted[1].translate(_SEPARATORS), accept.lower())
    for entry in unquoted.split(","):
        name, *parameters = entry.split(";")
        yield "".join(name.split()), _weight(parameters)


def preferred(accept: str, offered: Sequence[str]) -> str:
    """The offered type with the highest `q`, then the most exact range, then the first place.

    If none is acceptable, one that the header leaves out is better than one that it refuses.
    """
    ranges = list(_ranges(accept))

    def rank(media_type: str) -> tuple[float, int]:
        names = "*/*", f"{media_type.partition('/')[0]}/*", media_type
        matches = [(names.index(name), weight) for name, weight in ranges if name in names]
        if not matches:
            return 0, 0
        exactness, weight = max(matches)
        return weight, exactness if weight else -1

    return max(offered, key=rank)
