"""Rows from features: things with named values and perhaps points, as in JSON and KML."""

from collections.abc import Iterable, Mapping, Sequence

from fdcell.site_files.formats.workbook_process import MAX_CELLS
from fdcell.site_files.refusals import FileTooLargeError
from fdcell.site_files.results import Format
from fdcell.site_files.table import GEOMETRY, MAX_ROWS, FileRow, FileTable, check_width


class FeatureRows:
    """Collects a row for each point of each feature. A new name adds a column."""

    def __init__(self) -> None:
        self._columns = {name: column for column, name in enumerate(GEOMETRY)}
        self._rows: list[FileRow] = []
        self._features = self._cells = 0
        self._has_geometry = False

    def add(
        self, values: Mapping[str, str], points: Iterable[Sequence[str]] = (), shape: str = ""
    ) -> None:
        """One feature. `shape` names its geometry, if that is something other than points."""
        self._features += 1
        for name in values:
            self._columns.setdefault(name, len(self._columns))
        check_width(len(self._columns))
        cells = [values.get(name, "") for name in self._columns][len(GEOMETRY) :]
        rows_before = len(self._rows)
        for point in points:
            self._append(FileRow(self._features, [*(*point, "", "")[:2], *cells]))
        self._has_geometry |= bool(shape) or len(self._rows) > rows_before
        if len(self._rows) == rows_before:
            no_point = f"It is a {shape}, not a point." if shape else ""
            self._append(FileRow(self._features, ["", "", *cells], no_point=no_point))

    def _append(self, row: FileRow) -> None:
        self._rows.append(row)
        self._cells += len(row.cells)
        if self._cells > MAX_CELLS or len(self._rows) > MAX_ROWS:
            raise FileTooLargeError(
                f"The file has over {MAX_ROWS:,} features or {MAX_CELLS:,} values. Split it."
            )

    def table(self, format_: Format) -> FileTable:
        """All that was added. With no geometry at all, it has no columns for one."""
        start = 0 if self._has_geometry else len(GEOMETRY)
        rows = (row._replace(cells=row.cells[start:]) if start else row for row in self._rows)
        return FileTable(format_, list(self._columns)[start:], rows)
