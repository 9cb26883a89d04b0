"""Converts a shapefile, in the limited process."""

import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import repeat
from typing import Any

import shapefile

_SHAPES = {"POLYLINE": "LineString", "POLYGON": "Polygon", "MULTIPATCH": "MultiPatch"}


def _number(text: str) -> object:
    """Asterisks stand for no value."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text.strip("* ")


def _records(table: shapefile.DbfReader) -> Iterator[list[object] | None]:
    """None stands for a deleted record.

    Fields are read as text, since pyshp would cut the decimals that a field does not declare, and
    give a damaged number as a blank.
    """
    are_numbers = [field.field_type in ("N", "F") for field in table.data_fields]
    table.data_fields[:] = [field._replace(field_type="C") for field in table.data_fields]
    for record in table.iterRecords(deleted_as_None=True):
        if record is None:
            yield None
        else:
            yield [_number(v) if n else v for v, n in zip(record, are_numbers, strict=True)]


def convert(data: bytes, shp_bytes: str, encoding: str) -> Iterator[object]:
    """The layer's `columns`; then the values, points and shape of each feature.

    The data is the .shp file, followed by any .dbf file.
    """
    shp, dbf = data[: int(shp_bytes)], data[int(shp_bytes) :]
    shapes = shapefile.ShpReader(io.BytesIO(shp))
    if shapes.shp_file_size_B > len(shp):
        raise EOFError
    columns: list[str] = []
    records: Iterator[Any] = repeat([])
    if dbf:
        table = shapefile.DbfReader(io.BytesIO(dbf), encoding=encoding, encodingErrors="replace")
        columns, records = [field.name for field in table.data_fields], _records(table)
    yield {"columns": columns}
    kind = _SHAPES.get(shapes.shapeTypeName.rstrip("ZM"), "")
    for shape, values in zip(shapes.iterShapes(), records, strict=bool(dbf)):
        if values is None or shape is None:
            yield []
        else:
            yield [values, [] if kind else [point[:2] for point in shape.points], kind]
