"""One JSON record's values and points."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from fdcell.site_files.formats.features import Value
from fdcell.site_files.formats.json_files.parsing import MAX_NESTING, member, text_of, value_of
from fdcell.site_files.table import MAX_COLUMNS, MAX_NAME_CHARS, check_width

SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")

_GEOMETRIES = ("Point", "MultiPoint", "GeometryCollection", *SHAPES)


def name_of(key: str) -> str:
    """A key as part of a name. It is cut, since every name below it repeats it."""
    return text_of(key[:MAX_NAME_CHARS])


def _leaves(record: Any, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Value]]:
    for key, value in record.items() if isinstance(record, dict) else ():
        if isinstance(value, dict) and depth < MAX_NESTING:
            yield from _leaves(value, f"{prefix}{name_of(key)}.", depth + 1)
        else:
            yield prefix + name_of(key), value_of(value)


def _flat(record: Any) -> dict[str, Value]:
    leaves = list(islice(_leaves(record), MAX_COLUMNS + 1))
    check_width(len(leaves))
    return dict(leaves)


def points_of(geometry: Any, depth: int = 0) -> list[list[Value]]:
    """The first two coordinates of each of its points."""
    kind, coordinates = member(geometry, "type"), member(geometry, "coordinates")
    parts = member(geometry, "geometries")
    if isinstance(parts, list) and depth < MAX_NESTING:
        return [point for part in parts for point in points_of(part, depth + 1)]
    if kind == "MultiPoint" and isinstance(coordinates, list):
        positions = coordinates
    elif member(geometry, "x") is not None:
        positions = [[geometry["x"], geometry.get("y")]]
    else:
        positions = [coordinates] if kind == "Point" else []
    points = [position for position in positions if isinstance(position, list)]
    for point in points:  # in place, since a MultiPoint may have millions
        point[:] = map(value_of, point[:2])
    return points


def is_geometry(value: Any) -> bool:
    """Whether it is a GeoJSON geometry."""
    kind = member(value, "type")
    return kind in _GEOMETRIES and ("coordinates" in value or "geometries" in value)


def is_feature(value: Any) -> bool:
    """Whether it is a GeoJSON feature."""
    return bool(member(value, "type") == "Feature")


def split(record: Any) -> tuple[dict[str, Value], Any]:
    """A record's values, and its geometry."""
    if not isinstance(record, dict):
        return {}, None
    if is_geometry(record):
        return {}, record
    holder = next((name for name, value in record.items() if is_geometry(value)), "geometry")
    wrapper = next((name for name in ("properties", "attributes", "fields") if name in record), "")
    geometry = record.get(holder)
    if not (is_geometry(geometry) or (wrapper and isinstance(geometry, dict))):
        holder, geometry = "", None
    if is_feature(record) or (wrapper and holder):
        values = _flat(record.get(wrapper))
        if record.get("id") is not None:
            values["feature.id"] = value_of(record["id"])
        return values, geometry
    check_width(len(record))
    return _flat({name: value for name, value in record.items() if name != holder}), geometry
