"""From a file to its sites."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import BinaryIO

from fdcell.inputs.site import MAX_SITES, OVERRIDES, Site
from fdcell.results.answers import Note
from fdcell.site_files.filters import RowFilter, within
from fdcell.site_files.formats.archives import MAX_UNPACKED_BYTES
from fdcell.site_files.formats.detection import tables_in
from fdcell.site_files.options import LOCAL, ImportOptions
from fdcell.site_files.places import bounds_of, merge, position_notes
from fdcell.site_files.positions.candidates import Candidate, candidates_in
from fdcell.site_files.positions.choosing import POSITION_PARAMETERS, choose_columns
from fdcell.site_files.positions.framing import Frame, frame_of
from fdcell.site_files.records import Record, RecordReader
from fdcell.site_files.refusals import SiteFileError, Suggestion, doubt, listed, quoted
from fdcell.site_files.results import SiteImport, SkippedRow
from fdcell.site_files.table import SAMPLE_ROWS, FileRow, FileTable

MAX_SKIPPED_LISTED = 10_000
_MAX_UNPLACED_ROWS = 100_000
"""How far down the first position may be. These rows are held in memory at once."""
_SHEETS_SUGGESTED, _COLUMNS_NAMED, _FAULTS_NAMED = 20, 4, 3
"""How much is said about the sheets of a file. More makes a message harder to read."""


class _Skipped:
    def __init__(self) -> None:
        self.count = 0
        self.rows: list[SkippedRow] = []

    def add(self, row: int, reason: str) -> None:
        self.count += 1
        if self.count <= MAX_SKIPPED_LISTED:
            self.rows.append(SkippedRow(row=row, reason=reason))

    def notes(self) -> list[Note]:
        message = f"{self.count:,} rows were skipped. The first {len(self.rows):,} are listed."
        return [Note(code="many_skipped", message=message)] if self.count > len(self.rows) else []


def _has_positions(table: FileTable, options: ImportOptions) -> bool:
    sample, named = table.sample(), list(filter(None, options.position_columns))
    if named:
        return bool(sample) and all(table.find(name) is not None for name in named)
    return any(candidate.values(sample) for candidate in candidates_in(table, sample))


def _named_by(sheet: str, tables: list[FileTable]) -> list[FileTable]:
    """The table of this name, or those within the archive's file of this name."""
    wanted = sheet.strip().casefold()
    opened = [((t.sheet or "").strip().casefold(), t) for t in tables if t.is_opened]
    named = [table for name, table in opened if name == wanted][:1]
    named = named or [table for name, table in opened if name.startswith(f"{wanted}/")]
    if not named:
        names = listed([table.sheet or "" for table in tables])
        raise doubt(f"There is no sheet {quoted(sheet)}. The sheets are {names}.", ["sheet"])
    return named


def _choose_sheet(tables: list[FileTable], options: ImportOptions) -> FileTable:
    if options.sheet and any(table.sheet for table in tables):
        tables = _named_by(options.sheet, tables)
    filled = [table for table in tables if table.fault or table.sample()]
    if len(filled) < 2:
        return (filled or tables)[0]
    placed = [table for table in filled if _has_positions(table, options)]
    broken = [table for table in filled if table.fault]
    if broken and not placed:
        return broken[0]
    likely = [table for table in placed if not table.hidden] or placed or filled
    if len(likely) > 1:
        raise doubt(
            f"{len(likely)} sheets hold positions, so choose one."
            if placed
            else "No sheet has columns that are named as a position, so choose one first.",
            ["sheet"],
            [
                Suggestion(
                    label=f"columns {listed(t.columns, _COLUMNS_NAMED)}",
                    query={"sheet": t.sheet or ""},
                )
                for t in likely[:_SHEETS_SUGGESTED]
            ],
        )
    others = [table.sheet or "" for table in filled if table is not likely[0]]
    message = f"The sheet {quoted(likely[0].sheet or '')} was read, and not {listed(others)}."
    message = " ".join([message, *(table.fault for table in broken[:_FAULTS_NAMED])])
    likely[0].notes.append(Note(code="sheet_chosen", message=message))
    return likely[0]


def _later_sample(table: FileTable, candidate: Candidate) -> list[FileRow]:
    """For a list that is sorted with its unplaced sites first."""
    rows = table.sample(_MAX_UNPLACED_ROWS)
    placed = [rows[i] for i in candidate.values(rows) if not rows[i].fault][:SAMPLE_ROWS]
    if not placed and len(rows) == _MAX_UNPLACED_ROWS:
        raise doubt(
            f"The first {len(rows):,} rows have no position in {listed(candidate.names)}. Name "
            "other columns, or remove those rows.",
            POSITION_PARAMETERS,
        )
    return placed


def _records(rows: Iterable[FileRow], reader: RecordReader, skipped: _Skipped) -> list[Record]:
    records = []
    for row in rows:
        try:
            records.append(reader.read(row))
        except ValueError as reason:
            skipped.add(row.number, str(reason))
    return records


def _on_wgs84(records: list[Record], frame: Frame, skipped: _Skipped) -> list[Record]:
    if frame.system is None or not records:
        return records
    east, north = frame.system.to_degrees((r.east for r in records), (r.north for r in records))
    placed = []
    for record, longitude, latitude in zip(records, east.tolist(), north.tolist(), strict=True):
        if abs(latitude) <= 90 and -180 <= longitude <= 360:
            placed.append(record._replace(east=longitude, north=latitude))
        else:
            skipped.add(record.row, f"Its position is nowhere on Earth in {frame.crs}.")
    return placed


def _in_bbox(records: list[Record], bbox: str, *, on_earth: bool) -> list[Record]:
    if not on_earth:
        raise doubt(
            "",
            ["bbox"],
            for_query="bbox is in degrees, but this is a floor plan. Use where instead.",
            for_form="The area is in degrees, but this is a floor plan. Filter by column instead.",
        )
    inside = within(records, bbox)
    if not inside:
        box = bounds_of(records)
        hint = (
            "whose order is west,south,east,north. The file's sites are within "
            f"{box.west:.4f},{box.south:.4f},{box.east:.4f},{box.north:.4f}."
        )
        raise doubt(
            "",
            ["bbox"],
            for_query=f"No site is inside bbox, {hint}",
            for_form=f"No site is inside the area, {hint}",
        )
    return inside


def _site(record: Record, *, on_earth: bool, is_own: bool) -> Site:
    position = {"x_m": record.east, "y_m": record.north}
    if on_earth:
        wraps = record.east > 180 and not is_own
        longitude = round(record.east - 360, 12) if wraps else record.east
        position = {"latitude": record.north, "longitude": longitude}
    overrides = dict(zip(OVERRIDES, record.overrides, strict=True))
    return Site.model_validate({"id": record.id, "name": record.name, **position, **overrides})


def _import_table(table: FileTable, options: ImportOptions, sheets: list[str]) -> SiteImport:
    if table.fault:
        raise SiteFileError(table.fault)
    row_filter = RowFilter(table, options.where)
    table.rows = row_filter.apply(table.rows)
    first_rows = table.sample()
    sample = [row for row in first_rows if not row.fault]
    if not sample and row_filter.left_out:
        raise row_filter.nothing_matches()
    if not first_rows:
        raise SiteFileError("The file has no rows of sites. Send one with a row for each site.")
    crs = LOCAL if (options.crs or "").strip().lower() == LOCAL else options.crs
    trial, notes = choose_columns(table, options, sample, crs)
    if not trial.values and len(first_rows) == SAMPLE_ROWS:
        sample = _later_sample(table, trial.candidate)
        trial, notes = choose_columns(table, options, sample, crs)
    frame = frame_of(trial, sample, crs, is_named=all(options.position_columns))
    reader, skipped = RecordReader(table, frame, options, sample), _Skipped()
    usable = _on_wgs84(_records(table.rows, reader, skipped), frame, skipped)
    if not usable:
        first = skipped.rows[0]
        raise doubt(
            f"No row can be used, with positions from {listed(frame.candidate.names)}. Row "
            f"{first.row}: {first.reason}",
            POSITION_PARAMETERS,
        )
    on_earth = frame.crs != LOCAL
    wanted = _in_bbox(usable, options.bbox, on_earth=on_earth) if options.bbox else usable
    kept, merge_notes = (wanted, []) if table.is_own else merge(wanted, on_earth=on_earth)
    if len(kept) > MAX_SITES:
        raise doubt(
            f"The file has more than {MAX_SITES:,} sites, which is the limit.",
            ["where", "bbox"],
            for_query="Keep one operator with where=column=value, or one area with "
            "bbox=west,south,east,north.",
            for_form="Keep one operator with a filter, or one area.",
        )
    notes += [*table.notes, *frame.notes, *reader.notes, *merge_notes, *skipped.notes()]
    return SiteImport(
        sites=[_site(record, on_earth=on_earth, is_own=table.is_own) for record in kept],
        skipped=sorted(skipped.rows, key=lambda skip: skip.row),
        merged=len(wanted) - len(kept),
        filtered=row_filter.left_out + len(usable) - len(wanted),
        rows_read=row_filter.left_out + skipped.count + len(usable),
        bounds=bounds_of(kept) if on_earth else None,
        columns=reader.columns,
        available_columns=table.columns,
        format=table.format,
        sheets=sheets,
        sheet=table.sheet,
        crs=frame.crs,
        notes=notes + (position_notes(kept) if on_earth and not table.is_own else []),
    )


def import_sites(data: bytes, options: ImportOptions) -> SiteImport:
    """The sites in a file. An error that an option would settle lists its columns and sheets."""
    tables = tables_in(data, options)
    sheets = [table.sheet for table in tables if table.sheet is not None]
    columns: list[str] = []
    try:
        table = _choose_sheet(tables, options)
        columns = table.columns
        return _import_table(table, options, sheets)
    except SiteFileError as error:
        if error.choices is None:
            raise
        message = f"{error} The columns are {listed(columns)}." if columns else str(error)
        choices = error.choices.model_copy(update={"columns": columns, "sheets": sheets})
        raise SiteFileError(message, choices) from None


def read_sites(
    source: str | os.PathLike[str] | bytes | BinaryIO,
    *,
    latitude_column: str | None = None,
    longitude_column: str | None = None,
    x_column: str | None = None,
    y_column: str | None = None,
    id_column: str | None = None,
    name_column: str | None = None,
    sheet: str | None = None,
    crs: str | int | None = None,
    where: str | Sequence[str] | None = None,
    bbox: str | Sequence[float] | None = None,
) -> SiteImport:
    r"""The sites in a file of delimited text, xlsx, xls, ods, GeoJSON, KML or KMZ.

    The format, sheet and columns are found from the content. Where the file leaves doubt, a
    `ValueError` names the option to add.

    Args:
        source: A path, the file's bytes, or a file opened in binary mode.
        latitude_column: The column of latitudes, in degrees. If one column holds both
            coordinates, latitude first, name it here and as the column of longitudes.
        longitude_column: The column of longitudes, in degrees.
        x_column: The column of eastings, in the coordinate system's unit. If one column holds
            both coordinates, x first, name it here and as the column of northings.
        y_column: The column of northings, in the same unit.
        id_column: The column that identifies each site.
        name_column: The column of the names that go beside the ids.
        sheet: The sheet of a workbook, or the file in an archive.
        crs: The coordinate system, such as `"EPSG:2154"`, or `"local"` for metres on a floor plan.
        where: One or more `"column=value"`, ignoring case. A row is kept if it matches one value
            for each column named.
        bbox: West, south, east and north, in degrees. Only the sites inside are kept.

    Returns:
        A `SiteImport`, whose `sites` are in WGS 84 degrees, or in metres on a floor plan. It also
        says which columns were used, and which rows were skipped and why. Rows within 1 m of an
        earlier site are merged into it.

    Example:
        >>> import fdcell
        >>> found = fdcell.read_sites(b"id,lat,lon\nA,48.8566,2.3522\nB,48.8575,2.3514\n")
        >>> [(site.id, site.latitude, site.longitude) for site in found.sites]
        [('A', 48.8566, 2.3522), ('B', 48.8575, 2.3514)]
    """
    options = ImportOptions(
        latitude_column=latitude_column,
        longitude_column=longitude_column,
        x_column=x_column,
        y_column=y_column,
        id_column=id_column,
        name_column=name_column,
        sheet=sheet,
        crs=None if crs is None else str(crs),
        where=[where] if isinstance(where, str) else list(where or ()),
        bbox=bbox if bbox is None or isinstance(bbox, str) else ",".join(map(str, bbox)),
    )
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            source = file.read(MAX_UNPACKED_BYTES + 1)
    data = source.read(MAX_UNPACKED_BYTES + 1) if hasattr(source, "read") else source
    if not isinstance(data, bytes | bytearray | memoryview):
        raise TypeError('source must be a path, bytes, or a file opened in binary mode ("rb").')
    return import_sites(bytes(data), options)
