"""`--preset`, and what the commands say when they are given no scenario."""

import json

import pytest

from fdcell import Scenario
from fdcell_service.examples.requests import EXAMPLES

FILES = {"in.csv": "id,lat,lon\nA,48.1,2.1\nB,48.101,2.1\n", "s.json": "{}"}


def saved_scenario(directory):
    return Scenario(**json.loads((directory / "a.json").read_text())["scenario"])


@pytest.mark.parametrize("flag", ["", "--preset paper"])
def test_the_papers_scenario_leads_with_a_warning(fdcell_command, tmp_path, flag):
    printed = fdcell_command(f"sites in.csv {flag} --output a.json", FILES)
    assert printed.startswith("Warning: the scenario is the paper's, which leaves out the 43 dB")
    assert "null" not in printed
    assert saved_scenario(tmp_path) == Scenario()


@pytest.mark.parametrize(("preset", "example"), [("street", "town"), ("office", "office")])
def test_a_preset_is_the_examples_scenario(fdcell_command, tmp_path, preset, example):
    printed = fdcell_command(f"sites in.csv --preset {preset} --output a.json", FILES)
    assert f"The scenario is the example {preset}" in printed
    assert "Warning" not in printed
    assert saved_scenario(tmp_path) == Scenario(**EXAMPLES["sites"][example].body["scenario"])


def test_the_cell_has_the_loss_that_the_paper_omits(fdcell_command):
    assert "43.3 dB lost at 1 m" in fdcell_command("sites in.csv --preset cell", FILES)


def test_an_office_is_studied_on_a_grid_of_its_own_density(fdcell_command, tmp_path):
    quick = "--scheme DDDSU --half-width 0.2 --workers 1"
    printed = fdcell_command(f"network --preset office {quick} --output a.json", {})
    assert "grid, 34 m apart" in printed
    assert saved_scenario(tmp_path) == Scenario(**EXAMPLES["networks"]["office"].body["scenario"])


@pytest.mark.parametrize("command", ["sites", "network"])
def test_a_preset_does_not_go_with_a_scenario(fdcell_command, command):
    arguments = f"{command} in.csv --preset street --scenario s.json"
    assert "--preset or --scenario, not both" in fdcell_command(arguments, FILES, refused=True)
