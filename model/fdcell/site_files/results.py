"""What was read from a file."""

from collections.abc import Sequence
from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, field_serializer

from fdcell.inputs.site import Site
from fdcell.results.answers import Note, Output, note_lines
from fdcell.results.display.report import Report, Row, Table, counted
from fdcell.results.display.shown import Printable, Tabular

Format = Literal[
    "csv", "xlsx", "xls", "ods", "geojson", "json", "kml", "kmz", "gpx", "shapefile", "geopackage"
]

_SKIPPED_ROWS = 3
"""How many skipped rows are shown when an import is printed."""


class SkippedRow(Output):
    """A row that gave no site."""

    row: int
    """As a spreadsheet numbers it; in other formats, the feature's number, from 1."""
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
    """The column used for each of `latitude` and `longitude` or `x` and `y`, `id`, `name`, and
    the overrides."""
    available_columns: list[str]
    """Every column of the file."""
    format: Format
    """`csv` stands for any delimited text."""
    sheets: list[str]
    """The sheets of a workbook, the lists in JSON, the layers of a GeoPackage, or the files of an
    archive. Once `sheet` names one file, the others are not opened, so a workbook among them is
    listed by its file name alone."""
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

    def _rows(self) -> Sequence[Row]:
        sites = [vars(site) for site in self.sites]
        given = [name for name in sites[0] if any(site[name] is not None for site in sites)]
        return [{name: site[name] for name in given} for site in sites]

    def _report(self) -> Report:
        left_out = {
            "skipped": self.rows_read - len(self.sites) - self.merged - self.filtered,
            "merged": self.merged,
            "filtered out": self.filtered,
        }
        answer = (
            f"{counted(len(self.sites), 'site')} from {counted(self.rows_read, 'row')}"
            f"{''.join(f', {count:,} {how}' for how, count in left_out.items() if count)}."
        )
        sheet = f", sheet {self.sheet!r}" * (self.sheet is not None)
        columns = ", ".join(f"{role}={name!r}" for role, name in self.columns.items())
        source = f"Read as {self.format}{sheet}, in {self.crs}{', with ' * bool(columns)}{columns}."
        skipped = [f"Skipped row {r.row}: {r.reason}" for r in self.skipped[:_SKIPPED_ROWS]]
        return Report(answer, [Table(self._rows()), source, *skipped, *note_lines(self.notes)])
