"""A table held by column, and its compact form for storage.

That form is a zip archive. `table.json` has the layout's number, the notes, the head, and every
column in order: by name, with its values or null. Each null stands for a member
`columns/<name>` of little-endian 64-bit floats. Every later release must still read it.
"""

import io
import itertools
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from fdcell.numerics.arrays import Array, nullable
from fdcell.results.answers import Note
from fdcell.results.notes import distinct

Column = Array | list[Any]
"""Computed numbers, with NaN where there is none; or any JSON values."""

_LAYOUT = 1
_FLOATS = "<f8"


@dataclass(frozen=True)
class Columns:
    """Named columns of equal length, with what is said of them all."""

    columns: Mapping[str, Column]
    notes: list[Note]
    head: Mapping[str, Any] = field(default_factory=dict)
    """Any further JSON values."""

    def pack(self) -> bytes:
        """The stored form. It keeps every bit of a float."""
        listed = {name: c if isinstance(c, list) else None for name, c in self.columns.items()}
        notes = [note.model_dump() for note in self.notes]
        table = {"layout": _LAYOUT, "notes": notes, "head": self.head, "columns": listed}
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr("table.json", json.dumps(table), zipfile.ZIP_DEFLATED, 1)
            for name, column in self.columns.items():
                if not isinstance(column, list):
                    archive.writestr(f"columns/{name}", column.astype(_FLOATS).tobytes())
        return file.getvalue()

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        """Read the stored form."""
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            table = json.loads(archive.read("table.json"))
            if table["layout"] != _LAYOUT:
                raise ValueError(f"This table has layout {table['layout']}. Upgrade fdcell.")
            columns = {
                name: np.frombuffer(archive.read(f"columns/{name}"), _FLOATS) if c is None else c
                for name, c in table["columns"].items()
            }
        return cls(columns, [Note(**note) for note in table["notes"]], table["head"])

    @classmethod
    def join(cls, chunks: Sequence["Columns"], size: int) -> Self:
        """All `size` rows, each at the place that its chunk's column `place` gives it."""
        places = np.concatenate([chunk.columns["place"] for chunk in chunks])
        order = np.argsort(places)
        if not np.array_equal(places[order], np.arange(size)):
            raise ValueError(
                "The chunks do not cover each row once. Were they computed by different releases, "
                "or on different kinds of processor?"
            )

        def joined(name: str) -> Column:
            parts = [chunk.columns[name] for chunk in chunks]
            if not isinstance(parts[0], list):
                return np.concatenate(parts)[order]
            values = list(itertools.chain.from_iterable(parts))
            return [values[i] for i in order.tolist()]

        columns = {name: joined(name) for name in chunks[0].columns if name != "place"}
        return cls(columns, distinct(note for chunk in chunks for note in chunk.notes))

    def rows(self) -> list[dict[str, Any]]:
        """Plain values, with None for NaN and infinity."""
        rows: list[dict[str, Any]] = [{} for _ in next(iter(self.columns.values()))]
        for name, column in self.columns.items():
            values = column if isinstance(column, list) else nullable(column)
            for row, value in zip(rows, values, strict=True):
                row[name] = value
        return rows
