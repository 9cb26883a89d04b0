"""Tells a file's format from its content, and looks inside archives."""

import re
from pathlib import PurePosixPath

from fdcell.site_files.formats.allowance import MAX_UNPACKED_BYTES, Allowance
from fdcell.site_files.formats.archives import Archive, gunzip
from fdcell.site_files.formats.binary import layers
from fdcell.site_files.formats.binary.workbooks import check_parts, read_workbook, workbook_format
from fdcell.site_files.formats.delimited import read_delimited
from fdcell.site_files.formats.json_files.tables import read_json
from fdcell.site_files.formats.markup.gpx import read_gpx
from fdcell.site_files.formats.markup.kml import read_kml
from fdcell.site_files.formats.text import Text
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.refusals import FileTooLargeError, SiteFileError, doubt, listed, quoted
from fdcell.site_files.table import MAX_SAMPLE_CELLS, FileTable

_MAX_NESTING = 3
"""Enough for a workbook in a zip file in a gzip file."""
_MEMBERS_NAMED = 5
_SUFFIXES = (
    "csv tsv tab txt dat psv json geojson jsonl ndjson kml kmz gpx "
    "xlsx xlsm xls ods shp gpkg zip gz"
)
_PREAMBLE = r"(?:(?://|/\*|#|```).*\n){0,9}"
"""JSON below a comment is not valid, but its error is clearer than that of CSV."""
_JSON_START = re.compile(_PREAMBLE + r'[\s\x1e]*(\{\s*["}\'/]|\[\s*[{\[\]"\d])')
_XML_START = re.compile(r"\s*<([?!]|[\w:]+(\s+[\w:]+\s*=|\s*>\s*<))")
_GPX_START = re.compile(r"(?s)(?>\s+|<!--.*?-->|<[?!][^>]*>)*+<(\w+:)?gpx\b")


def _from_text(data: bytes, options: ImportOptions, allowance: Allowance) -> list[FileTable]:
    text = Text(data, options.encoding)
    if _JSON_START.match(text.head):
        tables = read_json(text, options, allowance)
    elif _XML_START.match(text.head):
        tables = [(read_gpx if _GPX_START.match(text.head) else read_kml)(text, allowance)]
    else:
        tables = [read_delimited(text, options, allowance)]
    for table in tables:
        table.notes += text.notes
    return tables


def _data_members(archive: Archive) -> list[str]:
    paths = {name: PurePosixPath(name.lower()) for name in archive.names}
    names = [
        name
        for name, path in paths.items()
        if path.suffix[1:] in _SUFFIXES.split() and not path.name.startswith(".")
    ]
    if not names and len(archive.names) != 1:
        held = f", only {listed(archive.names, _MEMBERS_NAMED)}" if archive.names else ""
        raise SiteFileError(
            f"The archive holds no CSV, workbook, JSON, KML, GPX, GeoPackage or .shp file{held}."
        )
    return names or archive.names


def _companions(archive: Archive, shp: str) -> dict[str, bytes]:
    """The other files of a shapefile, by suffix."""
    suffixes = {shp.lower().removesuffix(".shp") + suffix: suffix for suffix in layers.COMPANIONS}
    names = [name for name in archive.names if name.lower() in suffixes]
    return {suffixes[name.lower()]: content for name, content in archive.read(names)}


def _from_archive(
    archive: Archive, options: ImportOptions, allowance: Allowance, depth: int
) -> list[FileTable]:
    """A member that can't be read is a table with a fault, since another may be the one wanted."""
    names = _data_members(archive)
    chosen = [name for name in names if f"{options.sheet or ''}/".startswith(f"{name}/")]
    tables = {name: [FileTable("csv", [], iter(()), name, is_opened=False)] for name in names}
    for name, content in archive.read(chosen or names):
        try:
            if name.lower().endswith(".shp"):
                allowance.files.spend()
                companions = _companions(archive, name)
                found = [layers.read_shapefile(content, companions, options, allowance)]
            else:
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
        allowance.files.spend()
        archive = Archive(data, allowance)
        format_ = workbook_format(archive)
        if format_ is None:
            return _from_archive(archive, options, allowance, depth)
        check_parts(archive)
        return read_workbook(data, format_, options, allowance)
    allowance.files.spend()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return read_workbook(data, "xls", options, allowance)
    if data.startswith(layers.SQLITE_START):
        return layers.read_geopackage(data, allowance)
    if data.startswith(layers.SHAPEFILE_START):
        raise SiteFileError(
            "This is one part of a shapefile. Send a zip file of its .shp, .dbf, .prj and .cpg."
        )
    return _from_text(data, options, allowance)


def tables_in(data: bytes, options: ImportOptions) -> list[FileTable]:
    """Every table of the file: one for each sheet, list or layer, in each file of an archive."""
    if len(data) > MAX_UNPACKED_BYTES:
        raise FileTooLargeError(f"The file is over {MAX_UNPACKED_BYTES >> 20} MiB. Split it.")
    tables = _tables(data, options, Allowance(), 0) if data else []
    if not tables:
        raise SiteFileError("The file is empty. Send one with a row for each site.")
    if options.sheet and all(table.sheet is None for table in tables):
        raise doubt(
            f"There is no sheet {quoted(options.sheet)}: the file is one list, with no sheets.",
            ["sheet"],
            for_query="Leave out sheet.",
            for_form="Choose no sheet.",
        )
    opened = [table for table in tables if table.is_opened]
    for table in opened:
        table.sample_cells = MAX_SAMPLE_CELLS // len(opened)
    return tables
