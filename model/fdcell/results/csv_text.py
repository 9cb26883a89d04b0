"""CSV that a spreadsheet opens as it was meant: numbers as numbers, and text as text."""

import re
from collections.abc import Iterable, Mapping
from typing import Literal

DecimalMark = Literal["point", "comma"]

_SMALLEST_SPREADSHEET_NUMBER = 1e-307
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[-=+@－＝＋＠])")
"""Apostrophes before a formula count as part of it, so that taking one off is always right."""
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^[\s\d]|\s$')
"""Any delimiter, since a spreadsheet splits at its own; and what might pass for a number."""


def _text_cell(text: str) -> str:
    if _FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cell(value: object, mark: str) -> str:
    if isinstance(value, float):
        # A spreadsheet would read a smaller number as text.
        return str(0.0 if abs(value) < _SMALLEST_SPREADSHEET_NUMBER else value).replace(".", mark)
    if isinstance(value, str):
        return _text_cell(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else str(value)


def to_csv(rows: Iterable[Mapping[str, object]], decimal: DecimalMark = "point") -> bytes:
    """RFC 4180 CSV in UTF-8, with one header line. Null is an empty cell.

    Decimal commas come with semicolons. Text that would run as a formula gets a leading
    apostrophe. A file that is not ASCII gets a byte-order mark, without which Excel garbles it.
    """
    delimiter, mark = (";", ",") if decimal == "comma" else (",", ".")

    def line(values: Iterable[object]) -> bytes:
        cells = delimiter.join([_cell(value, mark) for value in values]) or '""'
        return f"{cells}\r\n".encode()

    lines: list[bytes] = []
    for row in rows:
        if not lines:
            lines.append(line(row))
        lines.append(line(row.values()))
    if not all(map(bytes.isascii, lines)):
        lines.insert(0, "\ufeff".encode())
    return b"".join(lines)
