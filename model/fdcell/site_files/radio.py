"""The columns that give a site's own power, height, sectors and loads."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from fdcell.inputs.scenario import NUMERIC_RANGES
from fdcell.inputs.site import OVERRIDES, STUDY_FIELDS
from fdcell.results.answers import Note
from fdcell.site_files.names import radio_field_suggested, words_of
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.positions import notation
from fdcell.site_files.positions.marks import marks_of
from fdcell.site_files.refusals import quoted, setting
from fdcell.site_files.skipped import RowNumbers
from fdcell.site_files.table import ErrorCell, FileRow, FileTable

AZIMUTHS = "azimuths_deg"
Value = float | tuple[float, ...]

_PARAMETERS = {
    "bs_height_m": "height_column",
    AZIMUTHS: "azimuth_column",
    "bs_power_dbm": "power_column",
}
_RANGES = {
    name: (NUMERIC_RANGES[name].low, NUMERIC_RANGES[name].high)
    for name in (*OVERRIDES, "bs_height_m")
} | {AZIMUTHS: (-360, 360), "downlink_load": (0, 1), "uplink_load": (0, 1)}
_COMMA_LIST = re.compile(r"\d,\d{3}|\d,[\d.]+,\d|\.\d+,\d")
"""Such a cell shows that the commas of its column part azimuths, and are no decimal marks."""
_COLUMNS_OFFERED = 3


class _Unit(NamedTuple):
    symbol: str
    convert: Callable[[float], float] = float


def _from_watts(symbol: str, dbm_of_one: float) -> _Unit:
    return _Unit(symbol, lambda value: 10 * math.log10(value) + dbm_of_one)


_UNITS = {
    "bs_power_dbm": {
        "dbm": _Unit("dBm"),
        "dbw": _Unit("dBW", lambda value: value + 30),
        **dict.fromkeys(("mw", "milliwatt", "milliwatts"), _from_watts("mW", 0)),
        **dict.fromkeys(("kw", "kilowatt", "kilowatts"), _from_watts("kW", 60)),
        **dict.fromkeys(("w", "watt", "watts"), _from_watts("W", 30)),
    },
    "bs_height_m": {
        **dict.fromkeys(("m", "metres", "meters"), _Unit("m")),
        **dict.fromkeys(("ft", "feet"), _Unit("ft", lambda value: round(value * 0.3048, 9))),
        "cm": _Unit("cm", lambda value: value / 100),
    },
    "si_attenuation_db": {"db": _Unit("dB")},
}
"""The units that a column's name may state. The first is the field's own."""


class _Column:
    """Reads one field from one column."""

    def __init__(self, field: str, table: FileTable, index: int, sample: Sequence[FileRow]) -> None:
        self.field, self.index, self.name = field, index, table.columns[index]
        words = words_of(self.name)
        spelt = {*words, *map("".join, pairwise(words))}  # "dBm" has the words "d" and "bm"
        units = _UNITS.get(field, {"": _Unit("")})
        self._own_unit = next(iter(units.values()))
        self._stated_unit = next((unit for word, unit in units.items() if word in spelt), None)
        self._unit = self._stated_unit or self._own_unit
        self._is_radiated = bool(spelt & {"eirp", "erp", "pire"})
        self._texts = [row.cell(index) for row in sample if not notation.is_blank(row.cell(index))]
        has_lists = field == AZIMUTHS and any(map(_COMMA_LIST.search, self._texts))
        self._separator = re.compile(r"[;|/,\s]+" if has_lists else r"(?:[;|/\s]|,\s)+")
        self._marks = marks_of([] if field == AZIMUTHS else self._texts)
        self.unusable, self._first_unusable = RowNumbers(), ""

    def _numbers(self, text: str) -> list[float]:
        if self.field != AZIMUTHS:
            unit, thousands = self._unit, self._marks.thousands
            return [unit.convert(notation.number(text, thousands=thousands, unit=unit.symbol))]
        parts = self._separator.split(text.replace("°", " ").strip("[]() "))
        return [notation.number(part, unit="") for part in parts if part]

    @property
    def holds_numbers(self) -> bool:
        readable = 0
        for text in self._texts:
            with suppress(ValueError):
                readable += bool(self._numbers(text))
        return readable >= len(self._texts) / 2 > 0

    def value(self, row: FileRow) -> Value | None:
        """The row's value. A bad one skips the row, unless only a network study would use it."""
        text = row.cell(self.index)
        if notation.is_blank(text) and not isinstance(text, ErrorCell):
            return None
        low, high = _RANGES[self.field]
        with suppress(ValueError):
            numbers = self._numbers(text)
            if numbers and all(low <= number <= high for number in numbers):
                return tuple(numbers) if self.field == AZIMUTHS else numbers[0]
        is_converted = self._unit != self._own_unit
        fault = (
            f"{quoted(text)}{f' in {self._unit.symbol}' * is_converted} is not a number from "
            f"{low:g} to {high:g}{f' {self._own_unit.symbol}' * is_converted}"
        )
        if self.field in OVERRIDES:
            raise ValueError(f"Its {self.field} {fault}.")
        self.unusable.add(row.number)
        self._first_unusable = self._first_unusable or fault
        return None

    def notes(self) -> list[Note]:
        name, own, said = quoted(self.name), self._own_unit.symbol, {}
        if self._unit != self._own_unit:
            said["unit_converted"] = f"{name} was converted from {self._unit.symbol} to {own}."
        elif own and not self._stated_unit:
            said["unit_assumed"] = f"{name} was read in {own}, since its name states no unit."
        if self._is_radiated:
            said["radiated_power"] = (
                f"{name} was taken as the transmitter's power, but a radiated power includes the "
                "antenna's gain. Subtract the gain, or it counts twice."
            )
        if self.unusable.count:
            said["values_not_used"] = (
                f"The {self.field} in {name} was not used in {self.unusable}: "
                f"{self._first_unusable}. The sites were kept, and take the study's value unless "
                "another of their rows gives one."
            )
        notes = [Note(code=code, message=message) for code, message in said.items()]
        return notes + self._marks.notes(self.name)


class RadioColumns:
    """The columns that options name, and those named as a site's fields. No other is read."""

    def __init__(self, table: FileTable, options: ImportOptions, sample: Sequence[FileRow]) -> None:
        self._columns: list[_Column] = []
        for field in (*OVERRIDES, *STUDY_FIELDS):
            parameter = _PARAMETERS.get(field)
            if parameter and (name := getattr(options, parameter)):
                index: int | None = table.column(name, parameter)
            else:
                index = table.find(field)
            if index is not None:
                self._columns.append(_Column(field, table, index, sample))
        self.used = {column.field: column.name for column in self._columns}
        """The column of each field, in the order of `values`."""
        self._offers = [] if table.is_own else self._likely(table, sample)

    def _likely(self, table: FileTable, sample: Sequence[FileRow]) -> list[str]:
        found: dict[str, list[str]] = {}
        for index, name in enumerate(table.columns):
            field = radio_field_suggested(name)
            is_open = field not in self.used and name not in self.used.values()
            if field and is_open and _Column(field, table, index, sample).holds_numbers:
                found.setdefault(field, []).append(setting(_PARAMETERS[field], name))
        return [" or ".join(ways[:_COLUMNS_OFFERED]) for ways in found.values()]

    def values(self, row: FileRow) -> tuple[Value | None, ...]:
        """The row's values, or a `ValueError` that says why it is skipped."""
        return tuple(column.value(row) for column in self._columns)

    def notes(self) -> list[Note]:
        notes = [note for column in self._columns for note in column.notes()]
        if self._offers:
            message = (
                "Some columns may hold the sites' own radio values, but were not read. To use "
                f"them, give {'; '.join(self._offers)}."
            )
            notes.append(Note(code="radio_columns_not_read", message=message))
        return notes
