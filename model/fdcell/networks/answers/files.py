"""A study as a file: for a program, a spreadsheet or a map."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pydantic_core import to_json

from fdcell.networks.answers.results import Network, table_rows
from fdcell.networks.answers.tables import NetworkTable
from fdcell.numerics.arrays import Array
from fdcell.numerics.projection import Projection
from fdcell.results.csv_text import DecimalMark, to_csv
from fdcell.results.display.report import Row
from fdcell.results.files import FileFormat, feature_collection, point_feature

__all__ = ["NetworkTable", "write_network"]

_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
"""A pixel's, in sides east and north of its middle. GeoJSON wants them anticlockwise."""
_DEGREE_DECIMALS = 8
"""These place a corner to about a millimetre."""


def _degrees(rows: Sequence[Row]) -> Array:
    return np.array([(row["longitude"], row["latitude"]) for row in rows]).T


def _pixel_features(
    pixels: Sequence[Row], sites: Sequence[Row], spacing_m: float
) -> Iterator[dict[str, Any]]:
    """Squares that tile the map. One on the 180th meridian reaches past it, so it stays whole."""
    projection, middles = Projection.around(*_degrees(sites)), _degrees(pixels)
    corners_m = projection.to_metres(*middles)[:, None] + spacing_m * _CORNERS
    corners = np.column_stack(projection.to_degrees(corners_m.reshape(-1, 2))).reshape(-1, 4, 2)
    middle_longitude = (middles[0, :, None] + 180) % 360 - 180
    corners[..., 0] -= 360 * np.rint((corners[..., 0] - middle_longitude) / 360)
    for row, ring in zip(pixels, corners.round(_DEGREE_DECIMALS).tolist(), strict=True):
        geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        yield {"type": "Feature", "geometry": geometry, "properties": row}


def write_network(
    result: Network,
    file_format: FileFormat,
    table: NetworkTable | None = None,
    decimal: DecimalMark = "point",
) -> bytes:
    """The file's content. JSON is the whole result; CSV and GeoJSON hold one `table`.

    The table is the sites unless another is named. GeoJSON is in degrees, so a place on a floor
    plan or on the grid has no geometry there. `decimal` is for CSV.

    Raises:
        ValueError: The study has no such table, or the format cannot hold it.
    """
    if file_format == "json":
        if table is not None:
            raise ValueError(
                f"JSON holds the whole result, not one table. Leave table out, or ask for the "
                f"{table} as csv."
            )
        return to_json(result)
    if file_format == "geojson" and table in ("schemes", "points"):
        raise ValueError(
            f"The {table} have no positions, so GeoJSON cannot hold them. Ask for them as csv, or "
            "for the table sites or map."
        )
    rows = table_rows(result, table or "sites")
    if file_format == "csv":
        return to_csv(rows, decimal)
    members = result.model_dump(exclude={"sites": True, "map": {"pixels"}})
    if table == "map" and result.map and rows[0]["latitude"] is not None:
        sites = [vars(site) for site in result.sites]
        return feature_collection(members, _pixel_features(rows, sites, result.map.spacing_m))
    return feature_collection(members, map(point_feature, rows))
