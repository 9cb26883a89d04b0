"""Caveats that any answer may carry, about scenario fields that had no effect on it."""

from collections.abc import Iterable

from fdcell.inputs.scenario import LAWS_OF_FIELD, PAPER_SCENARIO, Scenario
from fdcell.propagation import STANDARD_LAWS
from fdcell.results.answers import Note

_UNUSED_FIELDS = {
    law: [name for name, users in LAWS_OF_FIELD.items() if law not in users]
    for law in ("power_law", *STANDARD_LAWS)
}
_NOISE_FIGURES = ("bs_noise_figure_db", "node_noise_figure_db")


def distinct(notes: Iterable[Note]) -> list[Note]:
    """The first note of each code, in order."""
    by_code: dict[str, Note] = {}
    for note in notes:
        by_code.setdefault(note.code, note)
    return list(by_code.values())


def ignored_field_notes(
    scenario: Scenario, names: Iterable[str], code: str, reason: str
) -> list[Note]:
    """Names those of the fields that differ from their defaults. `reason` ends the sentence."""
    given = [name for name in names if getattr(scenario, name) != getattr(PAPER_SCENARIO, name)]
    if not given:
        return []
    verb = "has" if len(given) == 1 else "have"
    return [Note(code=code, message=f"{' and '.join(given)} {verb} no effect {reason}.")]


def unused_field_notes(scenario: Scenario) -> list[Note]:
    """Names the fields that differ from their defaults, but that the law does not use."""
    law = scenario.propagation
    return ignored_field_notes(
        scenario, _UNUSED_FIELDS[law], "field_ignored", f"with propagation {law}"
    )


def noise_figure_notes(scenario: Scenario) -> list[Note]:
    """Names the noise figures that are set, if the noise does not come from them."""
    if scenario.bandwidth_mhz is not None and scenario.noise_dbm is None:
        return []
    reason = "unless bandwidth_mhz is set and noise_dbm is null"
    return ignored_field_notes(scenario, _NOISE_FIGURES, "noise_figure_ignored", reason)
