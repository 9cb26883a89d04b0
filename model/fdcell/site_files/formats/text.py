"""Bytes to text, whatever the encoding."""

import codecs
import re

from fdcell.results.answers import Note
from fdcell.site_files.names import meaning_of
from fdcell.site_files.refusals import SiteFileError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp850", "mac-roman"),
    *("cp932", "gb18030", "cp949", "cp950"),
)
_HEAD_BYTES = 4096

# These tell encodings apart by the bytes alone.
# To retune one, add the file that it misjudges to the tests, and keep the other files passing.
_UTF16_ZERO_SHARE, _UTF16_ZERO_RATIO = 0.25, 4
"""Unmarked UTF-16 has zeros in over this share of its bytes, on one side of each pair; the other
side's zeros, times this ratio, stay under that share. Looser limits would let in binary files."""
_MAX_DAMAGED_SHARE = 0.25
"""Of the characters beyond ASCII. With more invalid, it is a code page and not damaged UTF-8."""
_CHARS_PER_CONTROL, _STRAY_CONTROLS = 100, 2
"""Text may have a control character in this many, or these few in all. With more, it is binary."""

_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")


def _marked_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) * _UTF16_ZERO_SHARE > _UTF16_ZERO_RATIO * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _likeliest_code_page(head: bytes) -> str:
    """The first in which the most headers name a coordinate."""

    def known_headers(encoding: str) -> int:
        cells = re.split(r"[,;\t|\r\n]", head.decode(encoding, "replace"))
        meanings = filter(None, map(meaning_of, cells))
        return len({meaning.role for meaning in meanings} & {"latitude", "longitude"})

    return max(_CODE_PAGES, key=known_headers)


def _decode_damaged(data: bytes, encoding: str) -> tuple[str, list[Note]]:
    if declared := _DECLARATION.match(data[:_HEAD_BYTES]):
        try:
            return data.decode(declared[1].decode()).encode().decode(), []
        except (LookupError, ValueError):
            pass
    text = data.decode(encoding, "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if encoding == "utf-8" and text.count("\ufffd") > beyond_ascii * _MAX_DAMAGED_SHARE:
        encoding = _likeliest_code_page(data[:_HEAD_BYTES])
        text = data.removeprefix(codecs.BOM_UTF8).decode(encoding, "replace")
        message = (
            f"The file is not UTF-8 and does not state its encoding. It was read as {encoding}."
        )
    else:
        message = f"Some bytes of the file are not valid {encoding.upper()}, and were replaced."
    message += " If letters in ids or column names look wrong, save it as UTF-8."
    return text, [Note(code="encoding_assumed", message=message)]


def decode(data: bytes) -> tuple[str, list[Note]]:
    """The text without byte-order marks, and a note if its encoding is in doubt."""
    encoding = _marked_encoding(data[:_HEAD_BYTES])
    notes: list[Note] = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text, notes = _decode_damaged(data, encoding)
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    head = text[:_HEAD_BYTES]
    controls = len(re.findall("[\0-\x08]", head))
    if head.startswith("%PDF") or controls > max(_STRAY_CONTROLS, len(head) / _CHARS_PER_CONTROL):
        raise SiteFileError(
            "This is not a file that fdcell reads. Send delimited text such as CSV, or xlsx, xls, "
            "ods, GeoJSON, KML or KMZ."
        )
    return text, notes
