"""Shapefiles and GeoPackages."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from fdcell.results.answers import Note
from fdcell.site_files.formats.allowance import Allowance
from fdcell.site_files.formats.binary.conversion import converted
from fdcell.site_files.formats.features import FeatureRows
from fdcell.site_files.formats.text import codec_named, encoding_of
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.results import Format
from fdcell.site_files.table import FileTable, distinct

SHAPEFILE_START, SQLITE_START = b"\0\0\x27\x0a", b"SQLite format 3\0"
COMPANIONS = (".dbf", ".prj", ".cpg")
"""The files beside a .shp that are read with it."""

_MAX_WKT_CHARS = 20_000
_MAY_NAME_A_FILE = re.compile(r"(?i)=|FILE|EXTENSION")
_LANGUAGE_DRIVER_AT = 29
_LANGUAGE_DRIVERS = {
    0x01: "cp437",
    0x02: "cp850",
    0x13: "cp932",
    0x4D: "gbk",
    0x4E: "cp949",
    0x4F: "cp950",
    0x64: "cp852",
    0x65: "cp866",
    0xC8: "cp1250",
    0xC9: "cp1251",
    0xCA: "cp1254",
    0xCB: "cp1253",
}
"""The code pages that a .dbf can state. Programs state the Western one by default, whatever they
write, so it is not among these."""


def _system(stated: str) -> str | None:
    """The EPSG code of a system in well-known text, if it has one; otherwise the text."""
    stated = stated[:_MAX_WKT_CHARS].strip()
    if "[" in stated and not _MAY_NAME_A_FILE.search(stated):
        import pyproj  # noqa: PLC0415  # slow to import, and seldom needed

        with suppress(pyproj.exceptions.ProjError):
            if code := pyproj.CRS.from_wkt(stated).to_epsg():
                return f"EPSG:{code}"
    return stated or None


def _table(
    about: dict[str, Any], features: Iterator[list[Any]], format_: Format, allowance: Allowance
) -> FileTable:
    rows, columns = FeatureRows(allowance), distinct(about["columns"])
    for feature in features:
        if feature:
            values, points, shape = feature
            rows.add(dict(zip(columns, values, strict=True)), points, shape)
        else:
            rows.pass_over()
    return rows.table(format_)


def _stated_encoding(cpg: bytes, dbf: bytes) -> str | None:
    """A .cpg file holds a name such as `UTF-8`, `1252`, `ANSI 1251` or `88591`."""
    name = cpg[:100].decode("utf-8-sig", "replace").strip()
    name = re.sub(r"^8859-?", "iso8859-", re.sub(r"(?i)^(ANSI|OEM) *", "", name))
    driver = int.from_bytes(dbf[_LANGUAGE_DRIVER_AT : _LANGUAGE_DRIVER_AT + 1])
    return codec_named(f"cp{name}" if name.isdigit() else name) or _LANGUAGE_DRIVERS.get(driver)


def read_shapefile(
    shp: bytes, companions: Mapping[str, bytes], options: ImportOptions, allowance: Allowance
) -> FileTable:
    """The layer in a .shp file and its companions, which are given by suffix."""
    dbf, prj, cpg = (companions.get(suffix, b"") for suffix in COMPANIONS)
    records = memoryview(dbf)[int.from_bytes(dbf[8:10], "little") :]
    encoding, notes = encoding_of(records, options.encoding, _stated_encoding(cpg, dbf))
    damaged = (
        "The shapefile is damaged or cut short, or its .shp and .dbf do not belong together. "
        "Export it again."
    )
    arguments = shp + dbf, str(len(shp)), encoding
    (layer,) = converted("shapefile_converter", *arguments, allowance=allowance, damaged=damaged)
    table = _table(*layer, "shapefile", allowance)
    table.crs = _system(prj[:_MAX_WKT_CHARS].decode("utf-8-sig", "replace").replace("\0", ""))
    table.notes += notes
    for is_there, suffix, loss in ((dbf, ".dbf", "ids"), (table.crs, ".prj", "stated system")):
        if not is_there and not (suffix == ".prj" and options.crs):
            message = f"The shapefile has no {suffix} file, so no {loss}. Add that to the archive."
            table.notes.append(Note(code="shapefile_incomplete", message=message))
    return table


def read_geopackage(data: bytes, allowance: Allowance) -> list[FileTable]:
    """A table for each layer."""
    damaged = (
        "The file is a damaged GeoPackage, or a database of another kind. Export the layer of "
        "sites again, as GeoPackage or CSV."
    )
    tables = []
    for about, rows in converted(
        "geopackage_converter", data, allowance=allowance, damaged=damaged
    ):
        table = _table(about, rows, "geopackage", allowance)
        table.sheet, table.crs = about["name"], _system(about["crs"])
        tables.append(table)
    return tables
