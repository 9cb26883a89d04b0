"""A site list's answer as a file: for a program, a spreadsheet or a map."""

import io
from typing import Any, Literal

from pydantic_core import to_json

from fdcell.results.csv_text import DecimalMark, to_csv
from fdcell.site_lists.results import Sites

FileFormat = Literal["json", "csv", "geojson"]


def _feature(row: dict[str, Any]) -> dict[str, Any]:
    geometry, longitude = None, row["longitude"]
    if longitude is not None:
        longitude = longitude if longitude <= 180 else round(longitude - 360, 12)
        geometry = {"type": "Point", "coordinates": [longitude, row["latitude"]]}
    return {"type": "Feature", "geometry": geometry, "properties": row}


def _geojson(answer: Sites) -> bytes:
    """RFC 7946, a feature to a line. `generator` tells the reader to take the sites as they are."""
    head: dict[str, Any] = {"type": "FeatureCollection", "generator": "fdcell"}
    head |= answer.model_dump(exclude={"rows"})
    file = io.BytesIO()
    file.write(to_json(head).removesuffix(b"}") + b',"features":[')
    for index, row in enumerate(answer.rows):
        file.write(b",\n" if index else b"\n")
        file.write(to_json(_feature(row.model_dump())))
    file.write(b"\n]}\n")
    return file.getvalue()


def write_sites(answer: Sites, file_format: FileFormat, decimal: DecimalMark = "point") -> bytes:
    """The file's content. `decimal` is for CSV, which holds only the rows."""
    if file_format == "csv":
        return to_csv((row.model_dump() for row in answer.rows), decimal)
    return _geojson(answer) if file_format == "geojson" else to_json(answer)
