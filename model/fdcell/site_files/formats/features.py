"""Rows from features: things with named values and perhaps points, as in JSON, KML and layers."""

import marshal
import re
from collections import deque
from collections.abc import Iterator, Mapping, Sequence

from fdcell.site_files.formats.allowance import Allowance
from fdcell.site_files.results import Format
from fdcell.site_files.table import GEOMETRY, FileRow, FileTable, Numeral, check_width

Value = str | bytes
"""Text, or a number as the bytes that spell it, which take half the memory of a `Numeral`."""

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def number_or_text(text: str) -> Value:
    """The value of text that its format defines to be a number, which it may still fail to be."""
    return text.strip().encode() if _NUMBER.fullmatch(text.strip()) else text


def cell_of(value: Value) -> str:
    """The cell that holds this value."""
    return Numeral(value, "ascii") if isinstance(value, bytes) else value


class FeatureRows:
    """Collects a row for each point of each feature, packed. A new name adds a column."""

    def __init__(self, allowance: Allowance) -> None:
        allowance.sheets.spend()
        self._allowance = allowance
        self._columns = dict.fromkeys(GEOMETRY)
        self._packed: deque[bytes] = deque()
        self._features = 0
        self._has_geometry = False

    def pass_over(self) -> None:
        """Count a feature that gives no row, so that the later ones keep their numbers."""
        self._features += 1

    def add(
        self,
        values: Mapping[str, Value],
        points: Sequence[Sequence[Value]] = (),
        shape: str = "",
        no_point: str = "",
    ) -> None:
        """One feature. `shape` names its geometry, if that is something other than points."""
        self._features += 1
        self._columns.update(dict.fromkeys(values))
        check_width(len(self._columns))
        cells = [values.get(name, "") for name in self._columns][len(GEOMETRY) :]
        rows = len(points) or 1
        self._allowance.features.spend(rows)
        self._allowance.values.spend(rows * len(self._columns))
        self._allowance.value_bytes.spend(rows * sum(map(_size, cells)))
        self._has_geometry |= bool(shape or points)
        if shape and not points:
            no_point = f"It is a {shape}, not a point."
        for point in points or [()]:
            row = self._features, [*(*point, "", "")[:2], *cells], no_point
            self._packed.append(marshal.dumps(row))

    def _rows(self, start: int) -> Iterator[FileRow]:
        while self._packed:
            number, values, no_point = marshal.loads(self._packed.popleft())  # noqa: S302  # from `add`
            yield FileRow(number, list(map(cell_of, values[start:])), no_point=no_point)

    def table(self, format_: Format) -> FileTable:
        """All that was added. With no geometry at all, it has no columns for one."""
        start = 0 if self._has_geometry else len(GEOMETRY)
        return FileTable(format_, list(self._columns)[start:], self._rows(start))


def _size(value: Value) -> int:
    return len(value) if isinstance(value, bytes) or value.isascii() else len(value.encode())
