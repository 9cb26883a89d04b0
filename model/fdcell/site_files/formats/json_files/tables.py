"""A table for each list in a JSON document."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, repeat
from typing import Any

from fdcell.site_files.formats.allowance import Allowance
from fdcell.site_files.formats.features import FeatureRows, Value
from fdcell.site_files.formats.headers import table_of
from fdcell.site_files.formats.json_files.lists import RecordList, key_column, lists_in
from fdcell.site_files.formats.json_files.overpass import add_elements, are_elements
from fdcell.site_files.formats.json_files.parsing import member, parse, text_of, value_of
from fdcell.site_files.formats.json_files.records import SHAPES, is_feature, points_of, split
from fdcell.site_files.formats.text import Text
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.positions.systems import WGS84
from fdcell.site_files.table import FileTable, check_width


def _stated_crs(holder: Any) -> str | None:
    crs, esri = member(holder, "crs"), member(holder, "spatialReference")
    code = text_of(member(crs, "properties", "code") or member(esri, "latestWkid"))
    code = code or text_of(member(esri, "wkid")).replace("102100", "3857")
    name = text_of(member(crs, "properties", "name") or crs) or code
    return WGS84 if name.endswith(("CRS84", ":4326")) else name or None


def _unwrapped(values: dict[str, Value], points: list[list[Value]]) -> list[list[Value]]:
    """Our geometry keeps to ±180°, but a site's own longitude may be up to 360°."""
    with suppress(ValueError, LookupError):
        if abs(float(values["longitude"]) - 360 - float(points[0][0])) < 1e-9:
            return [[values["longitude"], points[0][1]]]
    return points


def _with_keys(found: RecordList) -> Iterator[tuple[Any, dict[str, Value]]]:
    """Each record, and the cell for what it is filed under."""
    records = iter(found.records)
    if found.keys is None:
        return zip(records, repeat({}))
    first = next(records, None)
    column = key_column(found.keys, split(first)[0])
    cells = ({column: value_of(key)} for key in found.keys)
    return zip(chain([first], records), cells, strict=False)


def _grid_table(
    grid: Iterable[list[Any]], options: ImportOptions, allowance: Allowance
) -> FileTable:
    rows = FeatureRows(allowance)
    for row in grid:
        check_width(len(row))
        rows.add({str(column): value_of(value) for column, value in enumerate(row)})
    return table_of((row.cells for row in rows.table("json").rows), "json", options, allowance)


def _table(
    found: RecordList, options: ImportOptions, allowance: Allowance, *, is_own: bool
) -> FileTable:
    if found.is_grid:
        return _grid_table(found.records, options, allowance)
    rows, is_geojson = FeatureRows(allowance), False
    if are_elements(found.records):
        notes = add_elements(list(found.records), rows)
        table = rows.table("json")
        table.notes += notes
        return table
    for record, key in _with_keys(found):
        values, geometry = split(record)
        points, kind = points_of(geometry), member(geometry, "type")
        is_geojson |= kind is not None or is_feature(record)
        shape = kind if kind in SHAPES else ""
        rows.add(key | values, _unwrapped(values, points) if is_own else points, shape)
    return rows.table("geojson" if is_geojson else "json")


def read_json(text: Text, options: ImportOptions, allowance: Allowance) -> list[FileTable]:
    """Several lists are sheets, named by their paths. A lone one is too, if `sheet` names it."""
    document = parse(text)
    is_own = member(document, "generator") == "fdcell"
    tables = []
    for found in lists_in(document, options):
        table = _table(found, options, allowance, is_own=is_own)
        table.crs = _stated_crs(found.holder) or _stated_crs(document)
        table.sheet, table.is_own = found.name, is_own
        tables.append(table)
    wanted = f"/{(options.sheet or '').strip()}".casefold()
    if len(tables) == 1 and not wanted.endswith(f"/{tables[0].sheet}".casefold()):
        tables[0].sheet = None
    return tables
