"""Decides which columns hold the positions, or says why that can't be told."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fdcell.results.answers import Note
from fdcell.site_files.names import is_everyday_word
from fdcell.site_files.options import LOCAL, ImportOptions
from fdcell.site_files.positions.candidates import Candidate, Kind, candidates_in, cell_at, pair_at
from fdcell.site_files.positions.datums import old_datum_in
from fdcell.site_files.positions.systems import place_name, system_named
from fdcell.site_files.refusals import SiteFileError, Suggestion, doubt, listed, quoted
from fdcell.site_files.table import GEOMETRY, FileRow, FileTable

DEGREE_COLUMNS = ("latitude_column", "longitude_column")
POSITION_PARAMETERS = (*DEGREE_COLUMNS, "x_column", "y_column", "crs")

_SAME_PLACE_DEGREES = 2e-4
"""Two pairs this close are one position written twice. It allows for rounding to whole seconds."""

# These trade asking the user against guessing wrongly.
# To retune one, add the file that it misjudges to the tests, and keep the other files passing.
_SHARE_THAT_AGREES = 0.8
"""Two pairs of columns are the same positions if they agree in this share of the rows."""
_LENGTH_DECIMALS = 2
"""Numbers with no more decimals may be lengths, to the centimetre."""
_POSITION_DECIMALS = 4
"""Numbers with this many decimals may be degrees, to about 10 m."""
_ROWS_SEARCHED, _COLUMNS_SEARCHED = 20, 20
"""How far to look for such numbers when no column is named as a position."""
_NEIGHBOURS_SUGGESTED, _CANDIDATES_SUGGESTED = 2, 3
"""How many pairs of neighbouring columns are then suggested, and how many candidates in all."""

_PREFERENCE: tuple[Kind, ...] = ("degrees", "geometry", "plan", "grid", "axes", "cell")


@dataclass(frozen=True)
class TriedCandidate:
    """A candidate, with what it gives on the first rows."""

    candidate: Candidate
    values: dict[int, tuple[float, float]]

    @property
    def is_large(self) -> bool:
        """Whether most of its numbers are too large to be degrees."""
        size = min if self.candidate.kind == "degrees" else max  # one large angle is a bad row
        large = sum(size(abs(east), abs(north)) > 360 for east, north in self.values.values())
        return large > len(self.values) / 2

    @property
    def middle(self) -> tuple[float, float]:
        """A typical east and north."""
        east, north = (sorted(a)[len(a) // 2] for a in zip(*self.values.values(), strict=True))
        return east, north

    @property
    def may_be_sizes(self) -> bool:
        """Whether it may be a width and a length, for which some languages use the same words."""
        values = (value for pair in self.values.values() for value in pair)
        is_round = all(round(value, _LENGTH_DECIMALS) == value for value in values)
        return is_round and is_everyday_word(self.candidate.north.name)

    def swapped(self) -> "TriedCandidate":
        return TriedCandidate(
            self.candidate.swapped(), {i: (b, a) for i, (a, b) in self.values.items()}
        )

    def agrees_with(self, other: "TriedCandidate") -> bool:
        shared = self.values.keys() & other.values.keys()
        near = sum(math.dist(self.values[i], other.values[i]) < _SAME_PLACE_DEGREES for i in shared)
        return near >= _SHARE_THAT_AGREES * len(shared) > 0

    def in_degrees(self) -> list[Suggestion]:
        """The suggestion to read it as degrees, if it can be."""
        east, north = self.middle
        if abs(north) > 90 or not -180 <= east <= 360:
            return []
        candidate = self.candidate
        how = f"latitude in {quoted(candidate.north.name)}"
        if candidate.is_one_cell:
            first = "latitude" if candidate.is_north_first else "longitude"
            how = f"{first} first in {quoted(candidate.north.name)}"
        label = f"{how}: around {place_name(east, north)}"
        return [Suggestion(label=label, query=candidate.query())]

    def suggestions(self) -> list[Suggestion]:
        """The suggestion to use these columns."""
        if self.candidate.kind != "plan" and self.in_degrees():
            return self.in_degrees()
        query = self.candidate.query(in_degrees=False)
        return [Suggestion(label=f"the numbers in {listed(self.candidate.names)}", query=query)]


def _named(table: FileTable, options: ImportOptions, sample: Sequence[FileRow]) -> Candidate:
    in_degrees = bool(options.latitude_column or options.longitude_column)
    parameters = DEGREE_COLUMNS[::-1] if in_degrees else ("x_column", "y_column")
    east, north = (
        None if name is None else table.column(name, parameter)
        for name, parameter in zip(options.position_columns, parameters, strict=True)
    )
    if east is None or north is None:
        partners = {
            (c.east.column, c.north.column)
            for c in candidates_in(table, sample)
            if east == c.east.column or north == c.north.column
        }
        if len(partners) != 1:
            raise doubt(
                "A position needs two coordinates.",
                parameters,
                for_query=f"Give both {' and '.join(parameters)}.",
                for_form="Choose a column for each.",
            )
        ((east, north),) = partners
    if east != north:
        return pair_at(table, east, north, "degrees" if in_degrees else "axes", sample)
    cell = cell_at(table, east, sample)
    if cell is None:
        raise doubt(
            f"The cells of {quoted(table.columns[east])} do not hold two coordinates.",
            parameters,
            for_query=f"Name two columns in {' and '.join(parameters)}.",
            for_form="Choose two columns.",
        )
    return replace(cell, kind="degrees" if in_degrees else "geometry", is_north_first=in_degrees)


def _not_found(table: FileTable, sample: Sequence[FileRow]) -> SiteFileError:
    """Suggests any neighbouring columns whose numbers have the decimals of a position."""
    precise = [
        column
        for column in range(len(table.columns))
        if any(
            len(r.cell(column).replace(",", ".").partition(".")[2]) >= _POSITION_DECIMALS
            for r in sample[:_ROWS_SEARCHED]
        )
    ]
    pairs = [pair_at(table, c, c + 1, "degrees", ()) for c in precise if c + 1 in precise]
    del pairs[_NEIGHBOURS_SUGGESTED:]
    pairs += filter(
        None, (cell_at(table, column, sample) for column in precise[:_COLUMNS_SEARCHED])
    )
    trials = [TriedCandidate(pair, pair.values(sample)) for pair in pairs[:_CANDIDATES_SUGGESTED]]
    return doubt(
        "No columns are named as a position.",
        POSITION_PARAMETERS,
        [way for t in trials if t.values for way in t.swapped().in_degrees() + t.in_degrees()],
        for_query="Name them in latitude_column and longitude_column, or in x_column and y_column "
        "with a crs.",
        for_form="Choose those of latitude and longitude, or those of x and y with their "
        "coordinate system.",
    )


def _fitting(trials: list[TriedCandidate], crs: str | None) -> list[TriedCandidate]:
    """Those whose numbers suit the system that was given; with none, those that need none."""
    if crs == LOCAL:
        suited = [t for t in trials if t.candidate.kind in ("plan", "axes", "grid")]
    elif crs and not system_named(crs).is_geographic:
        suited = [t for t in trials if t.is_large]
    else:
        suited = [t for t in trials if not t.is_large or t.candidate.crs]
        placed = [t for t in suited if t.candidate.kind not in ("plan", "grid")]
        suited = placed if crs or any(t.candidate.kind == "degrees" for t in placed) else suited
    return suited or trials


def _repeats(trial: TriedCandidate, best: TriedCandidate) -> bool:
    has_no_order = trial.candidate.kind in ("cell", "axes")
    return trial.agrees_with(best) or (has_no_order and trial.swapped().agrees_with(best))


def _best(trials: list[TriedCandidate], sample: Sequence[FileRow]) -> TriedCandidate:
    def merit(trial: TriedCandidate) -> tuple[bool, int, bool, bool, int]:
        candidate = trial.candidate
        written = "".join(candidate.texts(sample[min(trial.values)]))
        is_in_minutes = bool(written.strip("0123456789.,- "))
        has_no_order = candidate.kind in ("cell", "axes")
        is_on_old_datum = bool(old_datum_in(candidate.north.name))
        preference = _PREFERENCE.index(candidate.kind)
        return has_no_order, -len(trial.values), is_on_old_datum, is_in_minutes, preference

    geometry = trials[0]
    if geometry.candidate.east.name == GEOMETRY[0]:  # it outranks properties, unless it's reversed
        named = [t for t in trials[1:] if t.candidate.kind == "degrees"]
        if not any(t.swapped().agrees_with(geometry) and not _repeats(t, geometry) for t in named):
            return geometry
    best = min(trials, key=merit)
    rivals = [t for t in trials if t is not best and not _repeats(t, best)]
    if rivals:
        pairs = "; ".join(listed(t.candidate.names) for t in (best, *rivals))
        raise doubt(
            f"The file gives more than one position for a row, and they differ: {pairs}.",
            POSITION_PARAMETERS,
            [way for trial in (best, *rivals) for way in trial.suggestions()],
        )
    return best


def choose_columns(
    table: FileTable, options: ImportOptions, sample: Sequence[FileRow], crs: str | None
) -> tuple[TriedCandidate, list[Note]]:
    """The columns that the options name, or else the only ones that can be meant."""
    if any(options.position_columns):
        named = _named(table, options, sample)
        return TriedCandidate(named, named.values(sample)), []
    found = [TriedCandidate(c, c.values(sample)) for c in candidates_in(table, sample)]
    if not found:
        raise _not_found(table, sample)
    filled = [trial for trial in found if trial.values]
    if not filled:
        return found[0], []
    best = _best(_fitting([t for t in filled if not t.may_be_sizes] or filled, crs), sample)
    unused = [
        n for t in filled if t is not best and not _repeats(t, best) for n in t.candidate.names
    ]
    if not unused:
        return best, []
    message = f"Positions were read from {listed(best.candidate.names)}, not {listed(unused)}."
    return best, [Note(code="other_position_columns", message=message)]
