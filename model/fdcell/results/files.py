"""The formats that an answer can be saved in, and GeoJSON as RFC 7946 has it."""

import io
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from pydantic_core import to_json

FileFormat = Literal["json", "csv", "geojson"]


def point_feature(row: Mapping[str, Any]) -> dict[str, Any]:
    """A row at its `longitude` and `latitude`. A floor plan's row has no geometry."""
    geometry, longitude = None, row["longitude"]
    if longitude is not None:
        longitude = longitude if longitude <= 180 else round(longitude - 360, 12)
        geometry = {"type": "Point", "coordinates": [longitude, row["latitude"]]}
    return {"type": "Feature", "geometry": geometry, "properties": row}


def feature_collection(members: Mapping[str, Any], features: Iterable[Mapping[str, Any]]) -> bytes:
    """A file with a feature to a line, after any other `members` of the collection.

    `generator` tells `read_sites` to take the sites as they are.
    """
    head = {"type": "FeatureCollection", "generator": "fdcell", **members}
    file = io.BytesIO()
    file.write(to_json(head).removesuffix(b"}") + b',"features":[')
    for index, feature in enumerate(features):
        file.write(b",\n" if index else b"\n")
        file.write(to_json(feature))
    file.write(b"\n]}\n")
    return file.getvalue()
