"""From a file to its sites."""

import os
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from fdcell.inputs.site import MAX_SITES, Site
from fdcell.results.answers import Note
from fdcell.site_files.filters import RowFilter, inside
from fdcell.site_files.formats.archives import MAX_UNPACKED_BYTES
from fdcell.site_files.formats.detection import tables_in
from fdcell.site_files.merging import Merger
from fdcell.site_files.options import LOCAL, ImportOptions
from fdcell.site_files.places import bounds_of, position_notes
from fdcell.site_files.positions.candidates import Candidate, candidates_in
from fdcell.site_files.positions.choosing import POSITION_PARAMETERS, choose_columns
from fdcell.site_files.positions.converting import Converter
from fdcell.site_files.positions.datums import datum_notes
from fdcell.site_files.positions.framing import Frame, frame_of
from fdcell.site_files.positions.outside_files import check_names_no_file
from fdcell.site_files.positions.zones import zone_column
from fdcell.site_files.records import Record, RecordReader
from fdcell.site_files.refusals import SiteFileError, Suggestion, doubt, listed, quoted
from fdcell.site_files.results import SiteBounds, SiteImport
from fdcell.site_files.skipped import Skipped
from fdcell.site_files.table import FileRow, FileTable

_MAX_UNPLACED_ROWS = 100_000
"""How far down the first position may be. Only the position cells of these rows are held."""
_BATCH_ROWS = 10_000
"""How many rows are converted and merged at once. Only the sites outlive their batch."""
_SHEETS_SUGGESTED, _COLUMNS_NAMED, _FAULTS_NAMED = 20, 4, 3
"""How much is said about the sheets of a file. More makes a message harder to read."""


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


def _later_sample(table: FileTable, candidates: list[Candidate]) -> list[FileRow]:
    """The rows from the first position on, for a list that has its unplaced sites first."""
    columns = sorted({column for candidate in candidates for column in candidate.columns})
    unplaced: list[FileRow] = []
    sample: list[FileRow] = []
    for row in table.rows:
        if not row.fault and any(candidate.values([row]) for candidate in candidates):
            table.rows = chain([row], table.rows)
            sample = [each for each in table.sample() if not each.fault]
            break
        unplaced.append(row._replace(cells=[row.cell(column) for column in columns]))
        if len(unplaced) == _MAX_UNPLACED_ROWS:
            raise doubt(
                f"The first {len(unplaced):,} rows have no position in "
                f"{listed(candidates[0].names)}. Name other columns, or remove those rows.",
                POSITION_PARAMETERS,
            )

    def widened(row: FileRow) -> FileRow:
        cells = [""] * (columns[-1] + 1)
        for column, cell in zip(columns, row.cells, strict=True):
            cells[column] = cell
        return row._replace(cells=cells)

    table.rows = chain(map(widened, unplaced), table.rows)
    return sample


def _framed(
    table: FileTable, options: ImportOptions, sample: list[FileRow], *, is_trusted: bool
) -> tuple[Frame, list[FileRow], list[Note]]:
    """How to read the positions, and the rows that this was judged on."""
    crs = LOCAL if (options.crs or "").strip().lower() == LOCAL else options.crs
    trial, notes = choose_columns(table, options, sample, crs)
    if not (trial.values or table.is_own or crs == LOCAL):  # in those, 0, 0 is a position
        others = [] if any(options.position_columns) else candidates_in(table, sample)
        if later := _later_sample(table, list(dict.fromkeys([trial.candidate, *others]))):
            sample = later
            trial, notes = choose_columns(table, options, sample, crs)
    if trial.candidate.crs and not (crs or is_trusted):
        check_names_no_file(trial.candidate.crs)
    zones, is_named = zone_column(table, sample), all(options.position_columns)
    return frame_of(trial, sample, crs, zones, is_named=is_named), sample, notes


def _batches(table: FileTable, reader: RecordReader, skipped: Skipped) -> Iterator[list[Record]]:
    records = []
    for row in table.rows:
        try:
            records.append(reader.read(row))
        except ValueError as reason:
            skipped.add(row.number, str(reason))
        if len(records) == _BATCH_ROWS:
            yield records
            records = []
    yield records


def _bbox_on_a_plan() -> SiteFileError:
    return doubt(
        "",
        ["bbox"],
        for_query="bbox is in degrees, but this is a floor plan. Use where instead.",
        for_form="The area is in degrees, but this is a floor plan. Filter by column instead.",
    )


def _none_in_bbox(box: SiteBounds) -> SiteFileError:
    hint = (
        "whose order is west,south,east,north. The file's sites are within "
        f"{box.west:.4f},{box.south:.4f},{box.east:.4f},{box.north:.4f}."
    )
    return doubt(
        "",
        ["bbox"],
        for_query=f"No site is inside bbox, {hint}",
        for_form=f"No site is inside the area, {hint}",
    )


def _too_many_sites() -> SiteFileError:
    return doubt(
        f"The file has more than {MAX_SITES:,} sites, which is the limit.",
        ["where", "bbox"],
        for_query="Keep one operator with where=column=value, or one area with "
        "bbox=west,south,east,north.",
        for_form="Keep one operator with a filter, or one area.",
    )


def _gather(
    batches: Iterator[list[Record]], bbox: str | None, merger: Merger, reader: RecordReader
) -> tuple[int, int]:
    """Gives `merger` the records inside `bbox`. Returns how many were inside, and outside."""
    is_inside = inside(bbox) if bbox else lambda _east, _north: True
    wanted, east, north = 0, array("d"), array("d")
    for batch in batches:
        east.extend(record.east for record in batch)
        north.extend(record.north for record in batch)
        for record, site in merger.add([r for r in batch if is_inside(r.east, r.north)]):
            reader.mixtures.count(record.labels, site.labels)
            wanted += 1
        if len(merger.sites) > MAX_SITES:
            raise _too_many_sites()
    if east and not wanted:
        raise _none_in_bbox(bounds_of(east, north))
    return wanted, len(east) - wanted


def _site(record: Record, merger: Merger, *, on_earth: bool, is_own: bool) -> Site:
    position = {"x_m": record.east, "y_m": record.north}
    if on_earth:
        wraps = record.east > 180 and not is_own
        longitude = round(record.east - 360, 12) if wraps else record.east
        position = {"latitude": record.north, "longitude": longitude}
    values = merger.values(record)
    return Site.model_validate({"id": record.id, "name": record.name, **position, **values})


def _import_table(
    table: FileTable, options: ImportOptions, sheets: list[str], *, is_trusted: bool
) -> SiteImport:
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
    frame, sample, notes = _framed(table, options, sample, is_trusted=is_trusted)
    on_earth = frame.crs != LOCAL
    if options.bbox and not on_earth:
        raise _bbox_on_a_plan()
    reader, skipped = RecordReader(table, frame, options, sample), Skipped()
    converter = Converter(frame, skipped)
    merger = Merger(list(reader.radio.used), on_earth=on_earth, merges=not table.is_own)
    batches = map(converter.on_wgs84, _batches(table, reader, skipped))
    wanted, outside = _gather(batches, options.bbox, merger, reader)
    kept = merger.sites
    if not kept:
        first = skipped.rows[0]
        raise doubt(
            f"No row can be used, with positions from {listed(frame.candidate.names)}. Row "
            f"{first.row}: {first.reason}",
            POSITION_PARAMETERS,
        )
    notes += [*table.notes, *frame.notes, *converter.notes(), *reader.notes]
    notes += reader.systems.notes()
    notes += [*reader.mixtures.notes(row_filter.columns), *reader.radio.notes()]
    notes += [*merger.notes(), *skipped.notes()]
    if on_earth and not table.is_own:
        notes += datum_notes(frame.candidate.names, reader.mixtures.datums(), frame.system)
        notes += position_notes(kept)
    return SiteImport(
        sites=[_site(record, merger, on_earth=on_earth, is_own=table.is_own) for record in kept],
        skipped=sorted(skipped.rows, key=lambda skip: skip.row),
        merged=wanted - len(kept),
        filtered=row_filter.left_out + outside,
        rows_read=row_filter.left_out + skipped.count + wanted + outside,
        bounds=bounds_of([r.east for r in kept], [r.north for r in kept]) if on_earth else None,
        columns=reader.columns,
        available_columns=table.columns,
        format=table.format,
        sheets=sheets,
        sheet=table.sheet,
        crs=frame.crs,
        notes=notes,
    )


def import_sites(data: bytes, options: ImportOptions, *, is_trusted: bool = False) -> SiteImport:
    """The sites in a file. An error that an option would settle lists its columns and sheets.

    A coordinate system may name files on this computer only if the caller `is_trusted`.
    """
    if options.crs and not is_trusted:
        check_names_no_file(options.crs)
    tables = tables_in(data, options)
    sheets = [table.sheet for table in tables if table.sheet is not None]
    columns: list[str] = []
    try:
        table = _choose_sheet(tables, options)
        columns = table.columns
        return _import_table(table, options, sheets, is_trusted=is_trusted)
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
    height_column: str | None = None,
    azimuth_column: str | None = None,
    power_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    crs: str | int | None = None,
    where: str | Sequence[str] | None = None,
    bbox: str | Sequence[float] | None = None,
) -> SiteImport:
    r"""The sites in delimited text, a workbook, JSON, KML, GPX, a GeoPackage or a shapefile.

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
        height_column: The column of antenna heights above the ground: in metres, unless its name
            says feet.
        azimuth_column: The column of azimuths, in degrees clockwise from north. Rows that are
            merged into one site give its sectors.
        power_column: The column of transmit powers: in dBm, unless its name says W, mW, kW or dBW.
        sheet: The sheet of a workbook, the file in an archive, a layer, or one of several lists
            in JSON.
        encoding: The encoding of the file's text, such as `"cp1250"` or `"shift_jis"`.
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
        height_column=height_column,
        azimuth_column=azimuth_column,
        power_column=power_column,
        sheet=sheet,
        encoding=encoding,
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
    return import_sites(bytes(data), options, is_trusted=True)
