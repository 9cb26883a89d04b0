"""JSON text to values, within a limit on the memory that they take."""

import json
import re
import sys
from typing import Any

from fdcell.site_files.formats.allowance import MAX_CELLS
from fdcell.site_files.formats.features import Value, cell_of
from fdcell.site_files.formats.text import Text
from fdcell.site_files.refusals import FileTooLargeError, SiteFileError
from fdcell.site_files.table import MAX_ROWS

MAX_JSON_CHARS = 64 << 20
MAX_NESTING = 3

_MAX_MEMORY_BYTES = 650_000_000
_BYTES_FOR = {"{": 240, "[": 130, ",": 70}
"""What CPython allocates for an object or a list with its first value, and for each later value."""
_BYTES_FOR_NEW_KEY = 130
_FEW_KEYS = 100_000
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?(\s*:)?', re.DOTALL)
_BETWEEN_VALUES = re.compile(r"[\s\x1e]*")
_DECODER = json.JSONDecoder(
    parse_int=str.encode, parse_float=str.encode, parse_constant=str, strict=False
)
"""Numbers stay as written, so that a long id keeps its digits."""


def _has_few_keys(text: str) -> bool:
    keys = set()
    for string in _STRING.finditer(text):
        if string[1]:
            keys.add(hash(string[0]))
            if len(keys) > _FEW_KEYS:
                return False
    return True


def _fits_in_memory(text: str) -> bool:
    """A key that records share is stored once, and an escape can widen a whole string."""
    size = sys.getsizeof(text)
    strings = 4 * len(text) if re.search(r"\\u[dD]", text) else size
    needed = size + strings + sum(text.count(mark) * cost for mark, cost in _BYTES_FOR.items())
    if needed + text.count(":") * _BYTES_FOR_NEW_KEY <= _MAX_MEMORY_BYTES:
        return True
    return needed <= _MAX_MEMORY_BYTES and _has_few_keys(text)


def parse(source: Text) -> Any:
    """One value, or a list of those that follow one another. Numbers are bytes."""
    is_long = sum(map(len, source.pieces())) > MAX_JSON_CHARS
    text = "" if is_long else "".join(source.pieces())
    if is_long or sum(map(text.count, ",[{")) > MAX_CELLS or not _fits_in_memory(text):
        raise FileTooLargeError(
            f"The JSON has over {MAX_JSON_CHARS >> 20} MiB or {MAX_CELLS:,} values, or needs over "
            f"{_MAX_MEMORY_BYTES // 10**6} MB of memory. Split it, or export it as CSV."
        )
    values: list[Any] = []
    end = 0
    try:
        while (gap := _BETWEEN_VALUES.match(text, end)) and gap.end() < len(text):
            if len(values) > MAX_ROWS:
                raise FileTooLargeError(f"The JSON has over {MAX_ROWS:,} lines. Split it.")
            value, end = _DECODER.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise SiteFileError(
            f"The file is not valid JSON. {error.msg}: line {error.lineno}, column {error.colno}. "
            "Mend it there, or download it again."
        ) from None
    except RecursionError:
        raise SiteFileError("The JSON is nested too deeply to be a list of sites.") from None
    return values[0] if len(values) == 1 else values


def value_of(value: Any) -> Value:
    """What a cell holds for a JSON value. A list of plain values is one text."""
    if isinstance(value, bytes):
        return value
    if isinstance(value, str):  # JSON can spell half a surrogate pair, which no encoder accepts
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, list) and all(isinstance(item, str | bytes) for item in value):
        joined = bytearray()
        for item in value:
            joined += (item if isinstance(item, bytes) else item.encode(errors="replace")) + b", "
        return joined[:-2].decode()
    return str(value).lower() if isinstance(value, bool) else ""


def text_of(value: Any) -> str:
    """The same, as text."""
    return str(cell_of(value_of(value)))


def member(value: Any, *path: str) -> Any:
    """What is at this path of names, or None."""
    for name in path:
        value = value.get(name) if isinstance(value, dict) else None
    return value
