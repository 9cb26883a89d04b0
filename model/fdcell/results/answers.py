"""What every question and every answer has in common."""

from abc import abstractmethod

from pydantic import BaseModel, ConfigDict

from fdcell.inputs.request import ScenarioRequest
from fdcell.inputs.scenario import Scenario
from fdcell.results.display import Printable


class Output(BaseModel):
    """A frozen result. It cannot hold NaN or infinity."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Note(Output):
    """A caveat that applies to this input."""

    code: str
    """A stable name for programs."""
    message: str
    """The caveat in words."""


class Answer(Printable, Output):
    """A computed result, with the scenario it is for."""

    scenario: Scenario
    """The scenario, with defaults filled in."""
    notes: list[Note]
    """Caveats that apply to this input."""


class Question(ScenarioRequest):
    """A request that is answered at once, and whose work is known before it starts."""

    @abstractmethod
    def answer(self) -> Answer:
        """Do the work."""

    @abstractmethod
    def cost_s(self) -> float:
        """Roughly how long `answer` takes on one 2 GHz core."""
