"""Tells from its text alone whether a coordinate system could make PROJ open a file.

PROJ opens files while it parses, so it can't be asked. Only what is known to be plain passes.
"""

import json
import re
from collections.abc import Iterator

from fdcell.site_files.refusals import doubt, quoted

_PLAIN_KEYS = (
    r"proj|zone|datum|ellps|units|vunits|v?to_meter|towgs84|pm|axis|type|title|a|b|r|rf|f|es?|h|k"
    r"|k_0|[xyz]_0|(?:lat|lon)_(?:[0-3]|ts|wrap)|lonc|alpha|gamma|azi|sweep|south|no_defs|wktext"
)
_PLAIN_SETTING = re.compile(
    rf"(?<![^\s+\"])(?:(?:{_PLAIN_KEYS})\s*="
    r"|(?:init=(?:epsg|esri|ignf):\w+|nadgrids=@null)(?=\s*$|\s+\+[a-z]))"
)
"""A PROJ setting that holds a number or a built-in name."""
_PLAIN_WKT = re.compile(
    r'parameter\s*[\[(]\s*"[^"]*"\s*,\s*[-+.\d][-+.\de]*\s*[,\])]|extension\s*[\[(]\s*"proj4"\s*,'
)
_MAY_NAME_A_FILE = re.compile(
    r"=|(?:parameter(?:file)?|extension|model|geogtran|operation)\s*[\[(]|pipeline"
    r"|(?:^|[\"“])\s*proj[ -]"
)
"""Any other setting, a parameter that is no number, a model, or a method given in PROJ's words."""
_MAX_CHARS = 100_000


def _json_texts(value: object, key: str = "") -> Iterator[str]:
    """The texts of PROJJSON, in which a model or a parameter that is no number is a setting."""
    if isinstance(value, dict):
        if key == "parameters" and not isinstance(value.get("value"), int | float):
            yield "file="
        for name, member in value.items():
            yield from ["file="] if "model" in name else _json_texts(member, name)
    elif isinstance(value, list):
        for member in value:
            yield from _json_texts(member, key)
    elif isinstance(value, str):
        yield value


def _texts(crs: str) -> list[str]:
    if "{" not in crs:
        return [crs]
    document = json.loads(crs)
    if isinstance(document, dict) and {"proj", "init"} & document.keys():  # PROJ settings
        return [" ".join(f"+{name}={value}" for name, value in document.items())]
    return list(_json_texts(document))


def check_names_no_file(crs: str) -> None:
    """Refuse a system unless it is a code, a name or a definition that is whole in itself."""
    try:
        is_plain = len(crs) <= _MAX_CHARS and not any(
            _MAY_NAME_A_FILE.search(_PLAIN_WKT.sub(" ", _PLAIN_SETTING.sub(" ", text.lower())))
            for text in _texts(crs)
        )
    except (ValueError, RecursionError):
        is_plain = False
    if not is_plain:
        raise doubt(
            f"The coordinate system {quoted(crs)} may name a file, such as a grid of shifts, and "
            "the service opens none.",
            ["crs"],
            for_query="Give an EPSG code, such as crs=EPSG:2154.",
            for_form="Give an EPSG code, such as EPSG:2154.",
        )
