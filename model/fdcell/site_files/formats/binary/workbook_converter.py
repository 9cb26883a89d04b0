"""Converts a workbook, in the limited process.

Calamine gives an error such as #DIV/0! as an empty cell. So each is first rewritten as something
that it does give: text in xlsx and ods, and a truth value in xls.
"""

import io
import re
import struct
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import python_calamine as calamine

_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']""")
_ODS_ERROR = re.compile(rb'<table:table-cell\s[^<>]*?calcext:value-type="error"[^<>]*>')
_ODS_VALUE = re.compile(rb'\s(?:office|calcext):[\w-]*value[\w-]*="[^"]*"')
_XLS_ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
_XLS_CODE = b"(?P<code>[%b])" % re.escape(bytes(_XLS_ERRORS))
_XLS_RECORDS = (
    (rb"\x05\x02\x08\x00(?P<place>.{4})..%b(?P<kind>\x01)" % _XLS_CODE, 0),
    (rb"\x06\x00..(?P<place>.{4})..(?P<kind>\x02)\x00%b\x00{3}\xff\xff" % _XLS_CODE, 1),
)
"""The BOOLERR and FORMULA records of an error, and the kind that means a truth value in each."""


def _ods_text(cell: re.Match[bytes]) -> bytes:
    return _ODS_VALUE.sub(b"", cell[0]).replace(b"-cell", b'-cell office:value-type="string"', 1)


def _with_errors_as_text(data: bytes) -> bytes:
    file, has_errors = io.BytesIO(), False
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in dict.fromkeys(old.namelist()):
            part = written = old.read(name)
            if b'"e"' in part or b"'e'" in part:
                part = _XLSX_ERROR.sub(rb'\1"str"', part)
            if b'"error"' in part:
                part = _ODS_ERROR.sub(_ods_text, part)
            has_errors |= part != written
            new.writestr(name, part, zipfile.ZIP_DEFLATED, compresslevel=1)
    return file.getvalue() if has_errors else data


def _with_errors_as_truths(data: bytes) -> tuple[bytes, dict[tuple[int, ...], str]]:
    """The workbook, and the name of the error at each row and column."""
    changed, errors = bytearray(data), {}
    for pattern, kind in _XLS_RECORDS:
        for record in re.finditer(pattern, data, re.DOTALL):
            changed[record.start("kind")] = kind
            errors[struct.unpack("<HH", record["place"])] = _XLS_ERRORS[record["code"][0]]
    return bytes(changed), errors


def _load(data: bytes, suffix: str) -> calamine.CalamineWorkbook:
    try:
        return calamine.load_workbook(io.BytesIO(data))
    except calamine.CalamineError:  # calamine gives its reason only for a file with a suffix
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"workbook.{suffix}")
            path.write_bytes(data)
            return calamine.load_workbook(path)


def _value(cell: object) -> object:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 1e16 else cell
    return cell if type(cell) is int else str(cell)


def convert(data: bytes, suffix: str, max_cells: str) -> Iterator[object]:
    """For each sheet, its `name` and `hidden`, and then its rows."""
    data, errors = (
        _with_errors_as_truths(data) if suffix == "xls" else (_with_errors_as_text(data), {})
    )
    workbook, cells = _load(data, suffix), 0
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_index(index)
        cells += sheet.height * sheet.width
        if cells > int(max_cells):
            raise MemoryError
        yield {"name": about.name, "hidden": about.visible != calamine.SheetVisibleEnum.Visible}
        last_column = sheet.end[1] if sheet.end else 0
        for number, row in enumerate(sheet.iter_rows() if sheet.height else ()):
            yield [
                _value(errors.get((number, column), cell) if isinstance(cell, bool) else cell)
                for column, cell in enumerate(row, last_column + 1 - len(row))
            ]
