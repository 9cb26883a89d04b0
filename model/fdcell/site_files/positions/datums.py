"""Signs that a file's positions are on another datum than the one they were read on."""

import re
from collections.abc import Iterable

from fdcell.results.answers import Note
from fdcell.site_files.names import words_of
from fdcell.site_files.positions.systems import System
from fdcell.site_files.refusals import quoted

_OLD_DATUMS = {
    r"nad(?:19)?27": 4267,
    r"ed(?:19)?50|european(?:datum)?1950": 4230,
    r"osgb(?:19)?36": 4277,
    r"agd(?:19)?66": 4202,
    r"agd(?:19)?84": 4203,
    r"nzgd(?:19)?49": 4272,
    r"psad(?:19)?56": 4248,
    r"(?<!p)sad(?:19)?69": 4618,
    r"dhdn|potsdam": 4314,
    r"pulkovo|sk42": 4284,
    r"tokyo": 4301,
    r"twd67": 3821,
    r"arc1960": 4210,
}
"""Patterns for datums that lie tens or hundreds of metres from WGS 84, with their EPSG codes."""
_NEAR_WGS84 = re.compile(
    r"wgs(?:19)?84|nad(?:19)?83|etr[sf]|gda|sirgas|itrf|rgf|[jn]z?gd20|grs80|cgcs|twd97|crs84"
    r"|^(?:epsg)?(?:4326|4258|4269|4283)$"
)
"""These are within about 2 m of it."""
_LIKE_A_DATUM = re.compile(r"[A-Z]{2,}[ _-]?\d{2,4}|(?:EPSG:?)?\d{4,5}")
"""In German and Dutch, a column named "Datum" holds dates, which this must not match."""


def old_datum_in(text: str) -> int | None:
    """The EPSG code of the old datum that a name or a value speaks of."""
    letters = "".join(words_of(text))
    return next((code for name, code in _OLD_DATUMS.items() if re.search(name, letters)), None)


def _conflict(text: str, system: System | None, *, is_value: bool, is_date: bool) -> str | None:
    """The mend, if `text` names another system than the one in use."""
    letters, in_use = "".join(words_of(text)), "".join(words_of(system.names if system else ""))
    if code := old_datum_in(text):
        if code == old_datum_in(in_use):
            return None
        is_grid = system and not system.is_geographic
        return "the crs of the grid on that datum" if is_grid else f"crs=EPSG:{code}"
    if _NEAR_WGS84.search(letters):
        return "the crs that goes with it" if is_value and old_datum_in(in_use) else None
    is_system = is_value and _LIKE_A_DATUM.fullmatch(text) and not (is_date and text.isdigit())
    return "the crs that goes with it" if is_system and letters not in in_use else None


def datum_notes(
    names: Iterable[str], values: Iterable[tuple[str, str]], system: System | None
) -> list[Note]:
    """A note if the position columns' `names`, or `values` as (column, value), state another."""
    signs = [(f"The name {quoted(name)}", name, "") for name in names]
    signs += [(f"{quoted(value)} in {quoted(column)}", value, column) for column, value in values]
    for sign, text, column in signs:
        mend = _conflict(text, system, is_value=bool(column), is_date="datum" in words_of(column))
        if mend:
            message = (
                f"{sign} states a datum or system, but the positions were read in "
                f"{system.code if system else 'WGS 84'}, which may move sites by 100 m or more. "
                f"For such rows, give {mend}."
            )
            return [Note(code="other_datum", message=message)]
    return []
