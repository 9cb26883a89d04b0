"""xlsx, xls and ods."""

import json
import os
import re
import subprocess
import sys

from fdcell.site_files.formats import workbook_process
from fdcell.site_files.formats.archives import MAX_UNPACKED_BYTES, Archive
from fdcell.site_files.formats.headers import table_of
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.refusals import XML_ENTITIES, FileTooLargeError, SiteFileError
from fdcell.site_files.results import Format
from fdcell.site_files.table import FileTable

MAX_SHEETS = 100


def workbook_format(archive: Archive) -> Format | None:
    """The kind of workbook that this zip file is, if any."""
    names = {name.lower().replace("\\", "/") for name in archive.names}
    if names & {"xl/workbook.xml", "xl/workbook.bin"}:
        return "xlsx"
    return "ods" if {"mimetype", "content.xml"} <= names else None


def check_parts(archive: Archive) -> None:
    """Refuse a workbook that unpacks to too much, or that declares XML entities."""
    for _, content in archive.read(archive.names):
        if b"<!ENTITY" in content:
            raise SiteFileError(XML_ENTITIES)


def _as_json_lines(data: bytes, format_: Format) -> bytes:
    try:
        done = subprocess.run(  # noqa: S603  # our own script
            [sys.executable, "-P", workbook_process.__file__, format_, str(MAX_UNPACKED_BYTES)],
            input=data,
            capture_output=True,
            timeout=workbook_process.MAX_SECONDS,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            check=False,
        )
        status = done.returncode
    except subprocess.TimeoutExpired:
        status = workbook_process.TOO_LARGE
    if status == workbook_process.DAMAGED:
        raise SiteFileError(
            "The file is damaged, has a password, or is not a workbook. Open it in a spreadsheet, "
            "and save it as xlsx or CSV with no password."
        )
    if status:
        raise FileTooLargeError(
            f"The workbook needs more than {workbook_process.MAX_CELLS:,} cells (empty ones "
            f"between others count), {MAX_UNPACKED_BYTES >> 20} MiB of text or "
            f"{workbook_process.MAX_SECONDS} s to open. Save the sheet of sites as CSV."
        )
    return done.stdout


def read_workbook(data: bytes, format_: Format, options: ImportOptions) -> list[FileTable]:
    """A table for each sheet."""
    sheets = re.split(rb"\n(?=\{)", _as_json_lines(data, format_), maxsplit=MAX_SHEETS)
    if len(sheets) > MAX_SHEETS:
        raise FileTooLargeError(f"The workbook has over {MAX_SHEETS} sheets. Keep one with sites.")
    tables = []
    for sheet in filter(None, sheets):
        lines = (json.loads(line[0]) for line in re.finditer(rb".+", sheet))
        about = next(lines)
        table = table_of(lines, format_, options)
        table.sheet, table.hidden = about["name"], about["hidden"]
        tables.append(table)
    return tables
