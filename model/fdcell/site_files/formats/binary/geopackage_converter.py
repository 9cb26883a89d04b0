"""Converts a GeoPackage, in the limited process. The database is a copy in memory."""

import io
import math
import sqlite3
import struct
from collections.abc import Iterator

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_POINT, _MULTIPOINT, _COLLECTION = 1, 4, 7
_SHAPES = {2: "LineString", 3: "Polygon", 5: "MultiLineString", 6: "MultiPolygon"}
_LAYERS = """
    SELECT c.table_name, g.column_name, s.organization, s.organization_coordsys_id, s.definition
    FROM gpkg_contents c
    LEFT JOIN gpkg_geometry_columns g ON g.table_name = c.table_name
    LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = g.srs_id
    WHERE c.data_type IN ('features', 'attributes')
"""
_TABLES = """
    SELECT table_name, NULL, NULL, NULL, NULL FROM gpkg_contents WHERE data_type = 'attributes'
"""
"""For a GeoPackage that has no geometry at all."""


def _read_points(wkb: io.BytesIO, points: list[tuple[float, float]]) -> str:
    """Collect the points of well-known binary, up to any other shape, whose name is returned."""
    order = "><"[wkb.read(1)[0]]
    dimensions, kind = divmod(struct.unpack(f"{order}I", wkb.read(4))[0], 1000)
    if kind == _POINT:
        count = (2, 3, 3, 4)[dimensions]
        x, y, *_ = struct.unpack(f"{order}{count}d", wkb.read(8 * count))
        if not math.isnan(x):  # which is how an empty point is written
            points.append((x, y))
        return ""
    if kind not in (_MULTIPOINT, _COLLECTION):
        return _SHAPES.get(kind, "curve or surface")
    for _ in range(struct.unpack(f"{order}I", wkb.read(4))[0]):
        if shape := _read_points(wkb, points):
            return shape
    return ""


def _geometry(blob: bytes | None) -> tuple[list[tuple[float, float]], str]:
    """Its points, or else the name of its shape."""
    points: list[tuple[float, float]] = []
    if blob is None:
        return points, ""
    try:
        if blob[:2] != b"GP":
            return [], "damaged geometry"
        shape = _read_points(io.BytesIO(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]), points)
    except (struct.error, LookupError, TypeError, RecursionError):
        return [], "damaged geometry"
    return ([], "GeometryCollection" if points else shape) if shape else (points, "")


def _open(data: bytes) -> sqlite3.Connection:
    database = sqlite3.connect(":memory:")
    database.deserialize(data[:18] + b"\1\1" + data[20:])  # a write-ahead log needs a real file
    database.text_factory = lambda text: text.decode(errors="replace")
    for setting in ("query_only=ON", "trusted_schema=OFF", "cell_size_check=ON", "temp_store=2"):
        database.execute(f"PRAGMA {setting}")
    if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
        raise sqlite3.DatabaseError
    return database


def convert(data: bytes) -> Iterator[object]:
    """For each layer, its `name`, `crs` and `columns`; then each one's values, points and shape."""
    database = _open(data)
    has_geometry = database.execute("PRAGMA table_info(gpkg_geometry_columns)").fetchall()
    layers = database.execute(_LAYERS if has_geometry else _TABLES).fetchall()
    for name, geometry, authority, code, definition in layers:
        rows = database.execute('SELECT * FROM "{}"'.format(name.replace('"', '""')))  # noqa: S608
        columns = [column[0] for column in rows.description]
        at = [c.lower() for c in columns].index(geometry.lower()) if geometry else len(columns)
        crs = f"EPSG:{code}" if str(authority).upper() == "EPSG" else str(definition or "")
        is_stated = crs.strip().lower() != "undefined" and "Undefined" not in crs[:40]
        yield {"name": name, "crs": crs * is_stated, "columns": columns[:at] + columns[at + 1 :]}
        for row in rows:
            values = ["" if v is None or isinstance(v, bytes) else v for v in row]
            yield [values[:at] + values[at + 1 :], *_geometry(row[at] if geometry else None)]
