"""CSV and its kin."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from fdcell.site_files.formats.allowance import Allowance
from fdcell.site_files.formats.headers import HEAD_ROWS, names_position, table_of
from fdcell.site_files.formats.text import Text
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.refusals import SiteFileError
from fdcell.site_files.table import MAX_COLUMNS, FileRow, FileTable

_DELIMITERS = "\t;|,"
_HEAD_CHARS = 100_000
"""How much text each delimiter is tried on: more is surer, and slower."""
_SPARE_COLUMNS = 2
"""A line in a quoted cell may lack this many columns and still be a row that the quote swallowed.
More would refuse files whose cells hold several lines of prose."""
_MAX_LINE_CHARS = 4_000_000
_LINE = re.compile(r"[^\r\n]+(?:\r*\n|\r)?|\r?\n|\r")
_STATED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_DECIMAL = re.compile(r"\d[.,]\d{3}")


def _lines(pieces: Iterable[str], delimiter: str) -> Iterator[str]:
    rest = ""
    for piece in chain(filter(None, pieces), [""]):
        text = rest + piece
        last = len(text.rstrip("\r\n"))  # the last line, or its ending, may go on in the next piece
        end = max(text.rfind(mark, 0, last) for mark in "\r\n") + 1 if piece else len(text)
        rest = text[end:]
        if len(rest) > _MAX_LINE_CHARS:
            raise SiteFileError(
                f"The file has a line of over {_MAX_LINE_CHARS:,} characters. Remove or shorten it."
            )
        for line in _LINE.finditer(text, 0, end):
            yield line[0].strip() if delimiter == " " else line[0]


def _fit(head: str, delimiter: str, options: ImportOptions) -> tuple[bool, bool, int]:
    """Whether it splits the header into known names, and how evenly it splits the rows."""
    reader = csv.reader(_lines([head], delimiter), delimiter=delimiter, skipinitialspace=True)
    rows = [row[:MAX_COLUMNS] for row in islice(reader, HEAD_ROWS)]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, count = widths.most_common(1)[0] if widths else (0, 0)
    headers = [row for row in rows if names_position(FileRow(0, row), options)]
    if delimiter == " ":  # spaces split titles and addresses too
        headers = [row for row in headers if not set(_DELIMITERS) & set("".join(row))]
        return width in map(len, headers) and count > len(rows) / 2, False, 0
    return width in map(len, headers), bool(headers), count


def _swallows_rows(cell: str, delimiter: str, width: int) -> bool:
    return any(
        line.count(delimiter) >= max(1, width - _SPARE_COLUMNS) and len(_DECIMAL.findall(line)) >= 2
        for line in cell.splitlines()[1:]
        if not line.startswith("(")  # portals put a position under its address
    )


def _grid(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    line = width = row_chars = 0

    def bounded() -> Iterator[str]:
        """Quotes can join any number of lines into one row."""
        nonlocal row_chars
        for text in lines:
            if row_chars > _MAX_LINE_CHARS:
                raise csv.Error
            row_chars += len(text)
            yield text

    reader = csv.reader(bounded(), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            spans_lines = reader.line_num > line + 1
            if spans_lines and any(_swallows_rows(cell, delimiter, width) for cell in row):
                break
            line, width, row_chars = reader.line_num, max(width, len(row)), 0
            yield row
        else:
            return
    except csv.Error:
        pass
    raise SiteFileError(
        f'Line {line + 1:,} opens a quote (") that is not closed before the next rows. Close it '
        "or remove it."
    )


def read_delimited(text: Text, options: ImportOptions, allowance: Allowance) -> FileTable:
    """The table in this text, whose delimiter is stated in a `sep=` line or told from its rows."""
    csv.field_size_limit(max(csv.field_size_limit(), _MAX_LINE_CHARS))  # outlines in WKT are long
    stated, pieces = _STATED.match(text.head), text.pieces()
    if stated and stated[1] not in '"\r':
        delimiter, pieces = stated[1], chain([next(pieces)[stated.end() :]], pieces)
    else:
        delimiter = max(_DELIMITERS + " ", key=lambda d: _fit(text.head[:_HEAD_CHARS], d, options))
    return table_of(_grid(_lines(pieces, delimiter), delimiter), "csv", options, allowance)
