"""Tells a file's format from its content, and looks inside archives."""

import re
from pathlib import PurePosixPath

from fdcell.site_files.formats.archives import MAX_UNPACKED_BYTES, Allowance, Archive, gunzip
from fdcell.site_files.formats.delimited import read_delimited
from fdcell.site_files.formats.geojson import read_json
from fdcell.site_files.formats.kml import read_kml
from fdcell.site_files.formats.text import decode
from fdcell.site_files.formats.workbooks import check_parts, read_workbook, workbook_format
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.refusals import FileTooLargeError, SiteFileError, listed, quoted
from fdcell.site_files.table import FileTable

_MAX_NESTING = 3
_MEMBERS_NAMED = 5
"""Enough for a workbook in a zip file in a gzip file."""
_SUFFIXES = "csv tsv tab txt dat psv json geojson jsonl ndjson kml kmz xlsx xlsm xls ods zip gz"
_PREAMBLE = r"(?:(?://|/\*|#|```).*\n){0,9}"
"""JSON below a comment is not valid, but its error is clearer than that of CSV."""
_JSON_START = re.compile(_PREAMBLE + r'[\s\x1e]*(\{\s*["}\'/]|\[\s*[{\[\]"\d])')
_XML_START = re.compile(r"\s*<([?!]|[\w:]+(\s+[\w:]+\s*=|\s*>\s*<))")


def _from_text(data: bytes, options: ImportOptions) -> FileTable:
    text, notes = decode(data)
    if _JSON_START.match(text):
        table = read_json(text)
    elif _XML_START.match(text):
        table = read_kml(text)
    else:
        table = read_delimited(text, options)
    table.notes += notes
    return table


def _data_members(archive: Archive) -> list[str]:
    paths = {name: PurePosixPath(name.lower()) for name in archive.names}
    names = [
        name
        for name, path in paths.items()
        if path.suffix[1:] in _SUFFIXES.split() and not path.name.startswith(".")
    ]
    if any(path.suffix == ".shp" for path in paths.values()) and all(
        paths[name].suffix == ".txt" for name in names
    ):
        raise SiteFileError(
            "The archive holds a shapefile, which fdcell does not read. Export it as GeoJSON or "
            "CSV, with QGIS or ogr2ogr."
        )
    if not names and len(archive.names) != 1:
        held = f", only {listed(archive.names, _MEMBERS_NAMED)}" if archive.names else ""
        raise SiteFileError(f"The archive holds no CSV, workbook, GeoJSON or KML{held}.")
    return names or archive.names


def _from_archive(
    archive: Archive, options: ImportOptions, allowance: Allowance, depth: int
) -> list[FileTable]:
    """A member that can't be read is a table with a fault, since another may be the one wanted."""
    names = _data_members(archive)
    chosen = [name for name in names if f"{options.sheet or ''}/".startswith(f"{name}/")]
    tables = {name: [FileTable("csv", [], iter(()), name, is_opened=False)] for name in names}
    for name, content in archive.read(chosen or names):
        try:
            found = _tables(content, options, allowance, depth + 1)
        except FileTooLargeError:
            raise
        except SiteFileError as error:
            found = [FileTable("csv", [], iter(()), fault=f"In {quoted(name)}: {error}")]
        for table in found:
            table.format = "kmz" if table.format == "kml" else table.format
            if table.sheet is None:
                table.sheet = name
            elif len(names) > 1 or (options.sheet or "").startswith(name):
                table.sheet = f"{name}/{table.sheet}"
        tables[name] = found
    return [table for found in tables.values() for table in found]


def _tables(
    data: bytes, options: ImportOptions, allowance: Allowance, depth: int
) -> list[FileTable]:
    is_gzip, is_zip = data.startswith(b"\x1f\x8b"), data.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if (is_gzip or is_zip) and depth >= _MAX_NESTING:
        raise SiteFileError("The file has archives within archives. Unpack it first.")
    if is_gzip:
        return _tables(gunzip(data, allowance), options, allowance, depth + 1)
    if is_zip:
        allowance.count_file()
        archive = Archive(data, allowance)
        format_ = workbook_format(archive)
        if format_ is None:
            return _from_archive(archive, options, allowance, depth)
        check_parts(archive)
        return read_workbook(data, format_, options)
    allowance.count_file()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return read_workbook(data, "xls", options)
    return [_from_text(data, options)]


def tables_in(data: bytes, options: ImportOptions) -> list[FileTable]:
    """Every table of the file: one for each sheet of a workbook, or each file of an archive."""
    if len(data) > MAX_UNPACKED_BYTES:
        raise FileTooLargeError(f"The file is over {MAX_UNPACKED_BYTES >> 20} MiB. Split it.")
    tables = _tables(data, options, Allowance(), 0) if data else []
    if not tables:
        raise SiteFileError("The file is empty. Send one with a row for each site.")
    return tables
