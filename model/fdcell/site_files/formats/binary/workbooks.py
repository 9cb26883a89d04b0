"""xlsx, xls and ods."""

import re

from fdcell.site_files.formats.allowance import MAX_CELLS, Allowance
from fdcell.site_files.formats.archives import Archive
from fdcell.site_files.formats.binary.conversion import converted
from fdcell.site_files.formats.features import Value, cell_of
from fdcell.site_files.formats.headers import table_of
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.refusals import XML_ENTITIES, SiteFileError
from fdcell.site_files.results import Format
from fdcell.site_files.table import ErrorCell, FileTable

_ERROR = re.compile(r"#(?:N/A|NAME\?|GETTING_DATA|[A-Z/0]{3,10}!)|Err:\d{3}")
_DAMAGED = (
    "The file is damaged, has a password, or is not a workbook. Open it in a spreadsheet, and "
    "save it as xlsx or CSV with no password."
)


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


def _cell(value: Value) -> str:
    return (
        ErrorCell(value) if isinstance(value, str) and _ERROR.fullmatch(value) else cell_of(value)
    )


def read_workbook(
    data: bytes, format_: Format, options: ImportOptions, allowance: Allowance
) -> list[FileTable]:
    """A table for each sheet."""
    tables = []
    for about, rows in converted(
        "workbook_converter", data, format_, str(MAX_CELLS), allowance=allowance, damaged=_DAMAGED
    ):
        table = table_of((list(map(_cell, row)) for row in rows), format_, options, allowance)
        table.sheet, table.hidden = about["name"], about["hidden"]
        tables.append(table)
    return tables
