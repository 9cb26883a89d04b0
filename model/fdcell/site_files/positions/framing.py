"""Decides what the numbers of a position mean: degrees, a grid or a floor plan, and their order."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fdcell.results.answers import Note
from fdcell.site_files.names import words_of
from fdcell.site_files.options import LOCAL
from fdcell.site_files.positions import notation
from fdcell.site_files.positions.candidates import Candidate
from fdcell.site_files.positions.choosing import DEGREE_COLUMNS, POSITION_PARAMETERS, TriedCandidate
from fdcell.site_files.positions.systems import WGS84, System, likely_systems, system_named
from fdcell.site_files.positions.zones import ZoneColumn
from fdcell.site_files.refusals import SiteFileError, Suggestion, doubt, listed, quoted
from fdcell.site_files.table import FileRow

_NEAR_AREA_DEGREES = 1.0
"""A grid is used a little beyond its area; further out gets a note."""
_FAR_FROM_AREA_DEGREES = 15.0
"""Further out is refused. Norway uses one UTM zone up to 13° beyond it."""
_SHARE_BEYOND_THE_POLES = 0.25
"""With more latitudes than this above 90°, the columns are at fault and not the rows."""
_PLAN_DECIMALS = 3
"""A floor plan is given to the millimetre at best, so numbers with more decimals are degrees."""
_FLOOR_PLAN = Suggestion(label="metres on a floor plan", query={"crs": LOCAL})
_UNITS_M = {"mm": 0.001, "cm": 0.01, "km": 1000, "ft": 0.3048, "feet": 0.3048}
_LETTER_O = {"longitud": "W", "longitudine": "W"} | dict.fromkeys(
    ("lange", "laenge", "langengrad", "laengengrad", "lengte", "lengtegraad"), "E"
)


@dataclass(frozen=True)
class Frame:
    """How to turn a row into a position."""

    candidate: Candidate
    crs: str = WGS84
    system: System | None = None
    """None if the numbers need no converting."""
    letter_o: str = "O"
    notes: list[Note] = field(default_factory=list)
    unit_m: float = 1
    """The unit of a floor plan."""
    thousands: tuple[str, str] = ("", "")
    """The marks that group thousands in the east and north of a grid or a floor plan."""
    zones: ZoneColumn | None = None
    """The column that puts each row in its own UTM zone."""

    @property
    def in_degrees(self) -> bool:
        return self.crs != LOCAL and (self.system is None or self.system.is_geographic)


def _example(trial: TriedCandidate, sample: Sequence[FileRow]) -> str:
    texts = trial.candidate.texts(sample[min(trial.values)])
    names = trial.candidate.names[::-1]
    return f"{' and '.join(map(quoted, names))} (such as {' and '.join(map(quoted, texts))})"


def _in_metres(trial: TriedCandidate, sample: Sequence[FileRow]) -> TriedCandidate:
    """The same, with 529,090 read in thousands."""
    return TriedCandidate(
        trial.candidate, trial.candidate.values(sample, on_grid=True) or trial.values
    )


def _with_marks(frame: Frame, sample: Sequence[FileRow]) -> Frame:
    candidate = frame.candidate
    east, north = candidate.marks(sample, on_grid=frame.crs != LOCAL)
    notes = east.notes(candidate.east.name) or north.notes(candidate.north.name)
    return replace(frame, thousands=(east.thousands, north.thousands), notes=frame.notes + notes)


def _with_zones(frame: Frame, system: System, zones: ZoneColumn | None) -> Frame:
    if zones is None or system.zone is None:
        return frame
    if zones.fits(system.zone):
        return replace(frame, zones=zones)
    return replace(frame, notes=[*frame.notes, zones.unused_note(system)])


def _needs_crs(
    trial: TriedCandidate, sample: Sequence[FileRow], zones: ZoneColumn | None
) -> SiteFileError:
    metres = _in_metres(trial, sample)
    stated = zones.suggestions(*metres.middle) if zones else []
    mend = "as an EPSG code; the file's publisher states it."
    if trial.candidate.kind == "degrees":
        mend += " If they are degrees that have lost their decimal mark, export the file again."
    return doubt(
        f"The numbers in {_example(trial, sample)} are too large to be degrees.",
        ["crs"],
        [*stated, *likely_systems(list(metres.values.values())), _FLOOR_PLAN],
        for_query=f"Give their system in crs, {mend}",
        for_form=f"Give their coordinate system, {mend}",
    )


def _on_grid(
    trial: TriedCandidate, system: System, sample: Sequence[FileRow], *, is_named: bool
) -> Frame:
    candidate, metres = trial.candidate, _in_metres(trial, sample)
    if not (trial.is_large or (metres.is_large and candidate.kind == "grid")):
        raise doubt(
            f"{system.code} is a projected system, but the numbers in {_example(trial, sample)} "
            "are small enough to be degrees.",
            ["crs"],
            [Suggestion(label="degrees", query={"crs": WGS84}), _FLOOR_PLAN],
            for_query="Leave out crs, or change it.",
            for_form="Clear the coordinate system, or change it.",
        )
    east, north = metres.middle
    outside, reversed_outside = (
        system.degrees_outside(east, north),
        system.degrees_outside(north, east),
    )
    is_near = outside <= _NEAR_AREA_DEGREES
    may_be_reversed = not (is_named or candidate.is_one_cell or reversed_outside) and (
        not is_near or (system.is_north_first and candidate.kind == "axes")
    )
    if may_be_reversed:
        orders = [(candidate.swapped(), north, east), (candidate, east, north)]
        raise doubt(
            f"In {system.code}, {quoted(candidate.east.name)} may be the northing.",
            ["x_column", "y_column", "crs"],
            [
                Suggestion(label=system.describe(x, y), query=order.query(in_degrees=False))
                for order, x, y in orders
                if system.degrees_outside(x, y) <= _FAR_FROM_AREA_DEGREES
            ],
            for_query="Name the easting in x_column and the northing in y_column.",
            for_form="Choose the easting as x and the northing as y.",
        )
    if outside > _FAR_FROM_AREA_DEGREES:
        raise doubt(
            f"{system.code} ({system.title}) puts {_example(trial, sample)} far outside the area "
            "that it is made for.",
            ["crs", "x_column", "y_column"],
            likely_systems(list(metres.values.values())),
            for_query="Check crs, and that x_column is the easting.",
            for_form="Check the coordinate system, and that x is the easting.",
        )
    message = (
        f"The sites lie outside the area that {system.code} is made for "
        f"({system.describe(east, north)}). Check crs."
    )
    notes = [] if is_near else [Note(code="outside_crs_area", message=message)]
    return Frame(candidate, system.code, system, notes=notes)


def _is_marked(candidate: Candidate, sample: Sequence[FileRow], letters: tuple[str, str]) -> bool:
    """Whether most of its latitudes carry one of these letters."""
    marked = sum(notation.hemisphere_of(candidate.texts(row)[1]) in letters for row in sample)
    return marked > len(sample) / 2


def _told_order(
    trial: TriedCandidate, sample: Sequence[FileRow], *, is_in_degrees: bool
) -> TriedCandidate | None:
    """The order of two unlabelled numbers, if their letters or sizes leave only one."""
    for order in (trial, trial.swapped()):
        if _is_marked(order.candidate, sample, ("N", "S")):
            return order
        pairs = order.values.values()
        beyond = sum(90 < abs(east) <= 360 and abs(north) <= 90 for east, north in pairs)
        is_precise = sum(round(east, _PLAN_DECIMALS) != east for east, _ in pairs) > len(pairs) / 2
        if is_in_degrees and beyond > _SHARE_BEYOND_THE_POLES * len(pairs):
            return order
        if is_precise and beyond == len(pairs):  # else it may be a floor plan 100 m long
            return order
    return None


def _ordered(
    trial: TriedCandidate, sample: Sequence[FileRow], *, has_crs: bool
) -> tuple[TriedCandidate, list[Note]]:
    is_cell = trial.candidate.kind == "cell"
    told = _told_order(trial, sample, is_in_degrees=has_crs or is_cell)
    if told is None and (is_cell or not has_crs):
        raise doubt(
            f"The file does not say what the numbers in {_example(trial, sample)} are: latitude "
            "and longitude in either order, or metres on a floor plan.",
            POSITION_PARAMETERS,
            [*trial.in_degrees(), *trial.swapped().in_degrees(), _FLOOR_PLAN],
        )
    trial = told or trial
    message = (
        f"The file does not name its latitude. It was read as degrees, with "
        f"{trial.in_degrees()[0].label if trial.in_degrees() else 'x as longitude'}. If that is "
        "not where the sites are, give latitude_column and longitude_column."
    )
    return trial, [Note(code="order_inferred", message=message)]


def _check_not_reversed(trial: TriedCandidate, sample: Sequence[FileRow]) -> None:
    pairs = trial.values.values()
    beyond = sum(abs(east) <= 90 < abs(north) <= 180 for east, north in pairs)
    if beyond > max(_SHARE_BEYOND_THE_POLES * len(pairs), len(pairs) > 1) or (
        _is_marked(trial.candidate, sample, ("E", "W"))
    ):
        message = (
            f"The latitudes in {quoted(trial.candidate.north.name)} look like longitudes, so the "
            "two seem to be the wrong way round."
        )
        if trial.candidate.is_one_cell and trial.candidate.kind == "geometry":
            raise SiteFileError(f"{message} Export the points again with longitude first.")
        raise doubt(message, DEGREE_COLUMNS, trial.swapped().in_degrees())


def _letter_o(candidate: Candidate, sample: Sequence[FileRow]) -> str:
    """O is the hemisphere that the other rows don't name, or that of the header's language."""
    others = {notation.hemisphere_of(candidate.texts(row)[0]) for row in sample} & {"E", "W"}
    if len(others) == 1:
        return "W" if "E" in others else "E"
    return next((_LETTER_O[w] for w in words_of(candidate.east.name) if w in _LETTER_O), "O")


def _on_plan(candidate: Candidate) -> Frame:
    notes, unit_m = [], 1.0
    for unit in sorted(
        _UNITS_M.keys() & words_of(candidate.east.name) & {*words_of(candidate.north.name)}
    ):
        unit_m = _UNITS_M[unit]
        notes = [Note(code="unit_converted", message=f"Positions in {unit} were made metres.")]
    return Frame(candidate, LOCAL, notes=notes, unit_m=unit_m)


def frame_of(
    trial: TriedCandidate,
    sample: Sequence[FileRow],
    crs: str | None,
    zones: ZoneColumn | None,
    *,
    is_named: bool,
) -> Frame:
    """What these columns mean, given the `crs` option and whether options named them."""
    candidate = trial.candidate
    crs = crs or candidate.crs
    if crs == LOCAL or (crs is None and candidate.kind == "plan"):
        return _with_marks(_on_plan(candidate), sample)
    system = system_named(crs) if crs and crs != WGS84 else None
    notes: list[Note] = []
    if trial.values:
        if system and not system.is_geographic:
            frame = _on_grid(trial, system, sample, is_named=is_named)
            return _with_zones(_with_marks(frame, sample), system, zones)
        if trial.is_large:
            raise _needs_crs(trial, sample, zones)
        if candidate.kind not in ("degrees", "geometry") and not (is_named and crs):
            trial, notes = _ordered(trial, sample, has_crs=bool(crs))
        elif not is_named:
            _check_not_reversed(trial, sample)
    negated = [axis.name for axis in (candidate.north, candidate.east) if axis.is_negated]
    if negated:
        message = f"The angles in {listed(negated)} were read as south or west, as the name says."
        notes.append(Note(code="sign_from_header", message=message))
    letter_o = _letter_o(trial.candidate, sample)
    return Frame(trial.candidate, system.code if system else WGS84, system, letter_o, notes)
