"""What every question and every answer has in common."""

from abc import abstractmethod
from collections.abc import Container, Iterable

from pydantic import BaseModel, ConfigDict

from fdcell.inputs.request import ScenarioRequest
from fdcell.inputs.scenario import PAPER_SCENARIO, Scenario
from fdcell.results.display.report import Report, Table, number
from fdcell.results.display.shown import Printable


class Output(BaseModel):
    """A frozen result. It cannot hold NaN or infinity."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Note(Output):
    """A caveat that applies to this input."""

    code: str
    """A stable name for programs."""
    message: str
    """The caveat in words."""


def note_lines(notes: Iterable[Note]) -> list[str]:
    """The notes as a report prints them."""
    return [f"Note: {note.message}" for note in notes]


class Answer(Printable, Output):
    """A computed result, with the scenario it is for."""

    scenario: Scenario
    """The scenario, with defaults filled in."""
    notes: list[Note]
    """Caveats that apply to this input."""

    @property
    def _rate_unit(self) -> str:
        """The ending of the rate fields that are best shown."""
        return "mbps" if self.scenario.bandwidth_mhz else "bps_per_hz"

    def _report_of(self, headline: str, *parts: Table | str, varied: Container[str] = ()) -> Report:
        """A report that ends with the notes, and with what is not default in the scenario.

        The scenario's value of a `varied` field was never used, so it is not shown.
        """
        changes = ", ".join(
            f"{name}={number(value, 12) if isinstance(value, float) else repr(value)}"
            for name, value in self.scenario
            if value != getattr(PAPER_SCENARIO, name) and name not in varied
        )
        scenario = f"Scenario: the defaults{', with ' * bool(changes)}{changes}"
        return Report(headline, [*parts, *note_lines(self.notes), scenario])


class Question(ScenarioRequest):
    """A request that is answered at once, and whose work is known before it starts."""

    @abstractmethod
    def answer(self) -> Answer:
        """Compute the answer in this process, with the notes that apply to it."""

    @abstractmethod
    def cost_s(self) -> float:
        """Roughly how long `answer` takes on one 2 GHz core."""
