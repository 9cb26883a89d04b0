"""CSV answers, and choosing between them and JSON."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple

from fastapi import Depends, Query, Request, Response

from fdcell import PathLoss, Simulation, Sweep
from fdcell.results.answers import Note
from fdcell.results.csv_text import DecimalMark, to_csv
from fdcell.results.display.shown import rows_of
from fdcell.results.files import FileFormat
from fdcell_service.http.accept import preferred

NOTES_HEADER = "X-Fdcell-Notes"
VARIES_BY_ACCEPT = {"Vary": "Accept"}
CSV_RESPONSE: dict[int | str, dict[str, Any]] = {
    200: {"content": {"text/csv": {"schema": {"type": "string"}}}}
}
MEDIA_TYPES = {"json": "application/json", "csv": "text/csv", "geojson": "application/geo+json"}
"""By format, which is also the file's extension."""


class Download(NamedTuple):
    """An answer as a file, and the codes of the notes that it may have no room for."""

    content: bytes
    note_codes: list[str]

    def response(self, name: str, file_format: str = "csv") -> Response:
        """The content as a file called `name`, plus its format's extension."""
        disposition = f'inline; filename="{name}.{file_format}"'
        headers = {"Content-Disposition": disposition, **VARIES_BY_ACCEPT}
        if self.note_codes:
            headers[NOTES_HEADER] = ", ".join(self.note_codes)
        return Response(self.content, headers=headers, media_type=MEDIA_TYPES[file_format])


def csv_download(
    rows: Iterable[Mapping[str, object]], notes: Sequence[Note], decimal: DecimalMark = "point"
) -> Download:
    """The rows as CSV."""
    return Download(to_csv(rows, decimal), [note.code for note in notes])


def rows_download(answer: Sweep | PathLoss, decimal: DecimalMark) -> Download:
    """An answer's rows as CSV."""
    return csv_download(rows_of(answer), answer.notes, decimal)


def simulation_download(result_json: str | bytes, decimal: DecimalMark = "point") -> Download:
    """One row a point: the axis fields, trials, the estimates, and any rates and percentiles."""
    result = Simulation.model_validate_json(result_json)
    return csv_download(rows_of(result), result.notes, decimal)


def accepted_format(request: Request, formats: Iterable[FileFormat]) -> FileFormat:
    """The format that the `Accept` header likes best. A tie goes to the first."""
    accept = ",".join(request.headers.getlist("accept"))
    offered = {MEDIA_TYPES[name]: name for name in formats}
    return offered[preferred(accept, list(offered))]


FORMAT_QUERY = Query(alias="format", description="Overrides the `Accept` header.")


async def _wants_csv(
    request: Request, chosen: Annotated[Literal["json", "csv"] | None, FORMAT_QUERY] = None
) -> bool:
    return (chosen or accepted_format(request, ("json", "csv"))) == "csv"


async def _decimal(
    decimal: Annotated[
        DecimalMark,
        Query(description="For CSV: `comma` gives decimal commas, with semicolons between cells."),
    ] = "point",
) -> DecimalMark:
    return decimal


WantsCsv = Annotated[bool, Depends(_wants_csv)]
CsvDecimal = Annotated[DecimalMark, Depends(_decimal)]
