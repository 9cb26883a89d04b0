"""Bytes to text, whatever the encoding."""

import codecs
import re
from collections.abc import Iterator

from fdcell.results.answers import Note
from fdcell.site_files.names import meaning_of
from fdcell.site_files.refusals import SiteFileError, doubt, quoted

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp850", "mac-roman"),
    *("cp932", "gb18030", "cp949", "cp950"),
)
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7", "undefined")
_HEAD_BYTES = 4096
_PIECE_BYTES = 1 << 18
"""Text is decoded in pieces, since one emoji would make all of it take four bytes a character."""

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


def _unmarked_encoding(head: bytes) -> str:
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


def codec_named(name: str) -> str | None:
    """Python's name for an encoding of text files, if it is one."""
    try:
        codec = codecs.lookup(name.strip()).name
        b"text".decode(codec, "replace")
    except (LookupError, ValueError):
        return None
    return None if codec in _NOT_FOR_FILES else codec


def _decoded(data: bytes | memoryview, encoding: str, errors: str = "replace") -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    for start in range(0, len(data), _PIECE_BYTES):
        end = start + _PIECE_BYTES
        yield decoder.decode(bytes(data[start:end]), end >= len(data))


def _is_valid(data: bytes | memoryview, encoding: str) -> bool:
    try:
        for _ in _decoded(data, encoding, "strict"):
            pass
    except UnicodeError:
        return False
    return True


def _is_damaged_utf8(data: bytes | memoryview) -> bool:
    damaged = beyond_ascii = 0
    for piece in _decoded(data, "utf-8"):
        damaged += piece.count("\ufffd")
        beyond_ascii += len(piece) - len(piece.encode("ascii", "ignore"))
    return damaged <= beyond_ascii * _MAX_DAMAGED_SHARE


def encoding_of(
    data: bytes | memoryview, option: str | None, stated: str | None = None
) -> tuple[str, list[Note]]:
    """The encoding in the option, or stated by the file, or likeliest; and a note if in doubt."""
    head = bytes(data[:_HEAD_BYTES])
    encoding = codec_named(option or "") or stated or _unmarked_encoding(head)
    if encoding in ("utf-16", "utf-32") and not head.startswith(tuple(m for m, _ in _MARKS[1:])):
        encoding += "-be" if head[::2].count(0) > head[1::2].count(0) else "-le"
    if _is_valid(data, encoding):
        return encoding, []
    if option:
        raise doubt(
            f"The file is not valid {quoted(option)}.",
            ["encoding"],
            for_query="Give another encoding, or leave it out.",
            for_form="Choose another encoding, or none.",
        )
    declared = _DECLARATION.match(head)
    if declared and (codec := codec_named(declared[1].decode())) and _is_valid(data, codec):
        return codec, []
    if encoding == "utf-8" and not _is_damaged_utf8(data):
        encoding = _likeliest_code_page(head)
        message = (
            f"The file is not UTF-8 and does not state its encoding. It was read as {encoding}."
        )
    else:
        message = f"Some bytes of the file are not valid {encoding.upper()}, and were replaced."
    message += " If letters in ids or column names look wrong, give encoding, or save it as UTF-8."
    return encoding, [Note(code="encoding_assumed", message=message)]


class Text:
    """A file's text without byte-order marks, and a note if its encoding is in doubt."""

    def __init__(self, data: bytes, encoding: str | None) -> None:
        marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
        self._data = memoryview(data)[len(codecs.BOM_UTF8) * (marked == "utf-8") :]
        self._encoding, self.notes = encoding_of(self._data, encoding, marked)
        if marked and encoding and not self._encoding.startswith(marked):
            raise doubt(
                f"The file marks itself as {marked.upper()}, and not {quoted(encoding)}.",
                ["encoding"],
                for_query="Leave out encoding.",
                for_form="Choose no encoding.",
            )
        self.head = next(self.pieces(), "")
        """The first piece."""
        start = self.head[:_HEAD_BYTES]
        allowed = max(_STRAY_CONTROLS, len(start) / _CHARS_PER_CONTROL)
        if start.startswith("%PDF") or len(re.findall("[\0-\x08]", start)) > allowed:
            raise SiteFileError(
                "This is not a file that fdcell reads. Send delimited text such as CSV, or xlsx, "
                "xls, ods, JSON, KML, KMZ, GPX, a GeoPackage or a zipped shapefile."
            )

    def pieces(self) -> Iterator[str]:
        """All of it, in order, without the padding that some programs end a file with."""
        padding = ""
        for decoded in _decoded(self._data, self._encoding):
            piece = padding + decoded.replace("\ufeff", "")
            kept = piece.rstrip("\0\x1a")
            padding = piece[len(kept) :][:_PIECE_BYTES]
            if kept:
                yield kept
