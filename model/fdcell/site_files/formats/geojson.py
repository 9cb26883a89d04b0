"""GeoJSON, and the other JSON that portals export: lists of records, and Esri feature sets."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from fdcell.site_files.formats.features import FeatureRows
from fdcell.site_files.formats.workbook_process import MAX_CELLS
from fdcell.site_files.positions.systems import WGS84
from fdcell.site_files.refusals import FileTooLargeError, SiteFileError
from fdcell.site_files.table import FileTable

MAX_JSON_CHARS = 64 << 20

_MAX_NESTING = 3
_SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")
_GEOMETRIES = ("Point", "MultiPoint", "GeometryCollection", *_SHAPES)
_BETWEEN_VALUES = re.compile(r"[\s\x1e]*")
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, strict=False)
"""Numbers stay as written, so that a long id keeps its digits."""


def _parse(text: str) -> Any:
    """One value, or a list of those that follow one another."""
    if len(text) > MAX_JSON_CHARS or sum(map(text.count, ",[{")) > MAX_CELLS:
        raise FileTooLargeError(
            f"The JSON has over {MAX_JSON_CHARS >> 20} MiB or {MAX_CELLS:,} values. Split it."
        )
    values, end = [], 0
    try:
        while (gap := _BETWEEN_VALUES.match(text, end)) and gap.end() < len(text):
            value, end = _DECODER.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise SiteFileError(
            f"The file is not valid JSON. {error.msg}: line {error.lineno}, column {error.colno}. "
            "Mend it there, or download it again."
        ) from None
    except RecursionError:
        raise SiteFileError("The JSON is nested too deeply to be a list of sites.") from None
    return values[0] if len(values) == 1 else values


def _text(value: Any) -> str:
    if isinstance(value, str):  # JSON can spell half a surrogate pair, which no encoder accepts
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return ", ".join(map(_text, value))
    return str(value).lower() if isinstance(value, bool) else ""


def _member(value: Any, *path: str) -> Any:
    for name in path:
        value = value.get(name) if isinstance(value, dict) else None
    return value


def _flat(record: Any, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    for name, value in record.items() if isinstance(record, dict) else ():
        if isinstance(value, dict) and depth < _MAX_NESTING:
            yield from _flat(value, f"{prefix}{_text(name)}.", depth + 1)
        else:
            yield prefix + _text(name), _text(value)


def _positions(geometry: Any, depth: int = 0) -> list[Any]:
    kind, coordinates = _member(geometry, "type"), _member(geometry, "coordinates")
    parts = _member(geometry, "geometries")
    if isinstance(parts, list) and depth < _MAX_NESTING:
        return [position for part in parts for position in _positions(part, depth + 1)]
    if kind == "MultiPoint" and isinstance(coordinates, list):
        return coordinates
    if _member(geometry, "x") is not None:
        return [[geometry["x"], geometry.get("y")]]
    return [coordinates] if kind == "Point" else []


def _is_geometry(value: Any) -> bool:
    return _member(value, "type") in _GEOMETRIES and bool({"coordinates", "geometries"} & {*value})


def _split(record: Any) -> tuple[dict[str, str], Any]:
    """A record's values, and its geometry."""
    if not isinstance(record, dict):
        return {}, None
    if _is_geometry(record):
        return {}, record
    holder = next((name for name, value in record.items() if _is_geometry(value)), "geometry")
    wrapper = next((name for name in ("properties", "attributes", "fields") if name in record), "")
    geometry = record.get(holder)
    if not (_is_geometry(geometry) or (wrapper and isinstance(geometry, dict))):
        holder, geometry = "", None
    if _member(record, "type") == "Feature" or (wrapper and holder):
        values = dict(_flat(record.get(wrapper)))
        if record.get("id") is not None:
            values["feature.id"] = _text(record["id"])
        return values, geometry
    return dict(_flat({name: v for name, v in record.items() if name != holder})), geometry


def _records(document: Any, depth: int = 0) -> list[Any]:
    """The features, or else the longest list of objects."""
    if isinstance(document, list):
        groups = [_member(item, "features") for item in document]
        if all(isinstance(group, list) for group in groups):
            return [feature for group in groups for feature in group]
        return document
    if isinstance(features := _member(document, "features"), list):
        return features
    if depth == 0 and (_member(document, "type") == "Feature" or _is_geometry(document)):
        return [document]
    members = document.values() if isinstance(document, dict) and depth < _MAX_NESTING else ()
    lists = (_records(member, depth + 1) for member in members)
    found = max((x for x in lists if x and isinstance(x[0], dict)), key=len, default=[])
    return found or ([] if depth else [document])


def _stated_crs(document: Any) -> str | None:
    crs, esri = _member(document, "crs"), _member(document, "spatialReference")
    code = _text(_member(crs, "properties", "code") or _member(esri, "latestWkid"))
    code = code or _text(_member(esri, "wkid")).replace("102100", "3857")
    name = _text(_member(crs, "properties", "name") or crs) or code
    return WGS84 if name.endswith(("CRS84", ":4326")) else name or None


def _unwrapped(values: dict[str, str], points: list[list[str]]) -> list[list[str]]:
    """Our geometry keeps to ±180°, but a site's own longitude may be up to 360°."""
    with suppress(ValueError, LookupError):
        if abs(float(values["longitude"]) - 360 - float(points[0][0])) < 1e-9:
            return [[values["longitude"], points[0][1]]]
    return points


def read_json(text: str) -> FileTable:
    """The features or records in this text."""
    document = _parse(text)
    is_own = _member(document, "generator") == "fdcell"
    rows, is_geojson = FeatureRows(), False
    for record in _records(document):
        values, geometry = _split(record)
        points = [list(map(_text, p[:2])) for p in _positions(geometry) if isinstance(p, list)]
        kind = _member(geometry, "type")
        is_geojson |= kind is not None or _member(record, "type") == "Feature"
        shape = kind if kind in _SHAPES else ""
        rows.add(values, _unwrapped(values, points) if is_own else points, shape)
    table = rows.table("geojson" if is_geojson else "json")
    table.crs, table.is_own = _stated_crs(document), is_own
    return table
