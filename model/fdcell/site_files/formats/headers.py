"""Finds the header in a grid of cells, below any title."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise

from fdcell.site_files.formats.allowance import Allowance
from fdcell.site_files.names import meaning_of, part_named, suggests_position, words_of
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.positions import notation
from fdcell.site_files.refusals import FileTooLargeError
from fdcell.site_files.results import Format
from fdcell.site_files.table import MAX_COLUMNS, MAX_ROWS, FileRow, FileTable, check_width

HEAD_ROWS = 100
"""How far down the header may be."""

_PAIRS = ({"latitude", "longitude"}, {"x", "y"}, {"easting", "northing"})
_COORDINATE = re.compile(r"\s*[-−+(]?\d+[.,]\d{3}|POINT ?\(")
_MEASURE = re.compile(r"(?i)[\s(NSEWO]*+[-−+]?[.,]?\d[-−+\d\s.,;:°º'\"′″’NSEWOM)]*+")
"""A number, an angle or a pair of them, however few its decimals."""
_TOTAL = re.compile(r"(?i)(grand )?(totals?|totale|totaal|sum|summe|suma|gesamt|razem|average):?")
_OWN_COLUMNS = {"id", "nearest_id", "nearest_distance_m"}


def _filled(row: FileRow) -> int:
    return sum(bool(cell.strip()) for cell in row.cells)


def _is_data(row: FileRow) -> bool:
    return any(map(_COORDINATE.match, row.cells))


def names_position(row: FileRow, options: ImportOptions) -> bool:
    """Whether its cells name both coordinates."""
    if _is_data(row):
        return False
    wanted = {words_of(name) for name in options.position_columns if name}
    if wanted and wanted <= set(map(words_of, row.cells)):
        return True
    roles = {meaning.role for meaning in map(meaning_of, row.cells) if meaning}
    return any(pair <= roles for pair in _PAIRS)


def _is_like(row: FileRow, below: FileRow) -> bool:
    """Whether it has a position's worth of numbers, and no word above a number of the next row."""
    numbers = [cell for cell in row.cells if _MEASURE.fullmatch(cell)]
    has_heading = any(
        _MEASURE.fullmatch(below.cell(column)) and not re.search(r"\d", cell)
        for column, cell in enumerate(row.cells)
        if column and not notation.is_blank(cell)
    )
    return not has_heading and (len(numbers) > 1 or any(map(notation.point, numbers)))


def _header_index(head: Sequence[FileRow], options: ImportOptions) -> int | None:
    usual = Counter(map(_filled, head)).most_common(1)[0][0]
    are_data = [
        _is_data(row) or (_filled(row) >= usual and _is_like(row, below))
        for row, below in pairwise([*head, FileRow(0, [])])
    ]
    data_from = [*are_data, True].index(True)
    named = [i for i, row in enumerate(head) if not are_data[i] and names_position(row, options)]
    if named:  # a title may name coordinates too, but it has fewer cells
        above = [i for i in named if i < data_from] or named[:1]
        return max(above, key=lambda i: _filled(head[i]))
    for index, (row, below) in enumerate(pairwise(head[: data_from + 1])):
        if any(
            suggests_position(name) and notation.point(below.cell(column))
            for column, name in enumerate(row.cells)
        ):
            return index
    return next((i for i, row in enumerate(head[:data_from]) if _filled(row) >= usual), None)


def _with_parts(names: list[str], below: FileRow) -> list[str]:
    """Joins "Latitude" to the "deg", "min" and "sec" under it."""
    joined, above = [], ""
    for column in range(max(len(names), len(below.cells))):
        name, part = "".join(names[column : column + 1]).strip(), below.cell(column)
        above = name or above
        joined.append(f"{above} {part}" if part_named(part) else name or part)
    return joined


def _checked(rows: Iterator[FileRow], width: int, usual_width: int) -> Iterator[FileRow]:
    """A stray delimiter moves every later cell into the wrong column."""
    for row in rows:
        size = len(row.cells)
        if size > width and (size > usual_width or "".join(row.cells[width:]).strip()):
            fault = (
                f"It has {size} cells under {width} headers, so its columns can't be told. Put "
                "quotes around values that hold the delimiter."
            )
            yield row._replace(fault=fault)
        else:
            yield row


def _without_total(rows: Iterator[FileRow]) -> Iterator[FileRow]:
    """Sums of positions can pass for a position."""
    last = next(rows, None)
    if last is None:
        return
    for row in rows:
        yield last
        last = row
    label = next(filter(None, map(str.strip, last.cells)))
    yield last._replace(fault="It is a row of totals.") if _TOTAL.fullmatch(label) else last


def _filled_rows(grid: Iterator[list[str]]) -> Iterator[FileRow]:
    for number, row in enumerate(grid, 1):
        if number > MAX_ROWS:
            raise FileTooLargeError(f"The file has over {MAX_ROWS:,} rows. Split it.")
        if "".join(row[MAX_COLUMNS:]).strip():  # a spreadsheet may pad rows with empty cells
            check_width(len(row))
        if "".join(row).strip():
            yield FileRow(number, row[:MAX_COLUMNS])


def table_of(
    grid: Iterator[list[str]], format_: Format, options: ImportOptions, allowance: Allowance
) -> FileTable:
    """The table in these rows. Without a header, its columns are numbered."""
    rows = _filled_rows(grid)
    head = list(islice(rows, HEAD_ROWS))
    allowance.sheets.spend()
    allowance.head_cells.spend(sum(map(_filled, head)))
    if not head:
        return FileTable(format_, [], iter(()))
    widest = max(len(row.cells) for row in head)
    index = _header_index(head, options)
    if index is None:
        return FileTable(format_, [""] * widest, chain(head, rows))
    names, body = head[index].cells, head[index + 1 :]
    if body and {"minutes", "degrees"} <= set(map(part_named, body[0].cells)):
        names = _with_parts(names, body.pop(0))
    elif index and _filled(head[index - 1]) > 1:  # cells merged over two rows of header
        names = [name or head[index - 1].cell(column) for column, name in enumerate(names)]
    widths = Counter(len(row.cells) for row in body).most_common(1)
    checked = _checked(chain(body, rows), len(names), widths[0][0] if widths else 0)
    is_own = set(names) >= _OWN_COLUMNS
    return FileTable(format_, names, checked if is_own else _without_total(checked), is_own=is_own)
