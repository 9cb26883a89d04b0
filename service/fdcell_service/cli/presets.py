"""The scenarios that `--preset` names. They are those of the example requests."""

from pathlib import Path
from typing import Any, NamedTuple

from fdcell_service.examples.requests import EXAMPLES
from fdcell_service.launch import StartupError


class Preset(NamedTuple):
    """An example's scenario."""

    description: str
    example: str
    """Its name among the examples of a verdict."""

    def fields(self, *unused: str) -> dict[str, Any]:
        """The scenario's fields, less those that the command has no use for."""
        scenario = EXAMPLES["verdict"][self.example].body["scenario"]
        return {name: value for name, value in scenario.items() if name not in unused}


PRESETS = {
    "street": Preset("the example street at 3.5 GHz", "street-3.5-ghz"),
    "office": Preset("the example office at 3.5 GHz", "office"),
    "cell": Preset("the example power-law cell at 3.5 GHz", "cell-3.5-ghz"),
    "paper": Preset("the paper's", "paper"),
}


def chosen_preset(name: str | None, scenario_path: Path | None, default: str) -> Preset:
    """The preset that applies if there is no `--scenario`. Giving both flags is refused."""
    if name and scenario_path:
        raise StartupError("give --preset or --scenario, not both.")
    return PRESETS[name or default]
