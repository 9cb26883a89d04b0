"""What was read from a file."""

from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, field_serializer

from fdcell.inputs.site import Site
from fdcell.results.answers import Note, Output
from fdcell.results.display import Printable, Tabular

Format = Literal["csv", "xlsx", "xls", "ods", "geojson", "json", "kml", "kmz"]


class SkippedRow(Output):
    """A row that gave no site."""

    row: int
    """As a spreadsheet numbers it; in JSON and KML, the feature's number, from 1."""
    reason: str


class SiteBounds(Output):
    """The box around the sites, in degrees. Across longitude 180, west is above east."""

    south: float
    west: float
    north: float
    east: float


class SiteImport(Printable, Tabular, Output):
    """The sites of a file, and how they were found."""

    sites: list[Site]
    """In the file's order, ready for `/v1/sites`. Null fields are left out."""
    skipped: list[SkippedRow]
    """The rows that can't be used. Past 10,000, a note gives their number."""
    merged: int
    """How many rows lay within 1 m of an earlier site."""
    filtered: int
    """How many rows `where` and `bbox` left out."""
    rows_read: int
    """All rows but the header and blank ones: sites, skipped, merged and filtered together."""
    bounds: SiteBounds | None
    """Null for a floor plan."""
    columns: dict[str, str]
    """The column used for each of `latitude` and `longitude` or `x` and `y`, `id`, and the
    overrides."""
    available_columns: list[str]
    """Every column of the file."""
    format: Format
    """`csv` stands for any delimited text."""
    sheets: list[str]
    """The sheets of a workbook, or the files of an archive. Once `sheet` names one file, the
    others are not opened, so a workbook among them is listed by its file name alone."""
    sheet: str | None
    """The one that was read."""
    crs: str
    """The system that the file's positions were read in; `local` for a floor plan."""
    notes: list[Note]
    """What to check."""

    @field_serializer("sites", mode="wrap", when_used="json")
    def _without_nulls(  # type: ignore[no-untyped-def]  # a return type would replace the schema
        self, sites: list[Site], serialise: SerializerFunctionWrapHandler
    ):
        rows: list[dict[str, Any]] = serialise(sites)
        return [{name: value for name, value in row.items() if value is not None} for row in rows]
