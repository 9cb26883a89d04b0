"""The steps of `fdcell sites`. Whatever can be refused is refused before the computing starts."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fdcell import Scenario, Sites
from fdcell.inputs.request import ScenarioRequest
from fdcell.results.columns import Columns
from fdcell.results.csv_text import DecimalMark
from fdcell.site_lists.files import write_sites
from fdcell.site_lists.request import SitesRequest, SitesWork
from fdcell_service.cli.computing import runs_on_cores
from fdcell_service.cli.files import blaming, output_file, sites_in
from fdcell_service.cli.presets import PRESETS, chosen_preset
from fdcell_service.cli.printing import Printer
from fdcell_service.cli.progress import progress
from fdcell_service.cli.sites_report import print_sites
from fdcell_service.http.json_bodies import parse_object

_WORK_PER_PROCESS_S = 2.0
"""A process takes about a second to start, so less work than this does not pay for another."""
_PAPER_WARNING = (
    "Warning: the scenario is the paper's, which leaves out the 43 dB that a 3.5 GHz signal loses "
    "in its first metre. So full duplex can pay here where it would not with real radios. For a "
    "real network, add --preset street or --preset office, or give your own --scenario."
)


def _read_scenario(path: Path) -> Scenario:
    document = parse_object(path.read_bytes(), what="The file")
    if not {"scenario", "sites"} & document.keys():
        return Scenario.model_validate(document)
    # A request's other members are not ours, but a scenario field among them is a mistake.
    ours = document.keys() & {"scenario", *Scenario.model_fields}
    return ScenarioRequest.model_validate({name: document[name] for name in ours}).scenario


def _answer(request: SitesRequest, workers: int) -> Sites:
    with progress("Computing") as advance_to:
        worthwhile = math.ceil(request.cost_s() / _WORK_PER_PROCESS_S)
        stored, processes = SitesWork.order(request).request, min(workers, worthwhile)
        runs = runs_on_cores(SitesWork(stored), stored, processes, advance_to)
        return request.assemble(map(Columns.unpack, runs))


def run_sites(
    file: Path,
    reading: Mapping[str, Any],
    *,
    scenario_path: Path | None,
    preset_name: str | None,
    output_path: Path | None,
    decimal: DecimalMark,
    worst: int,
    workers: int,
) -> None:
    """Read `file` with the options `reading`, compute, save and report."""
    preset, printer = chosen_preset(preset_name, scenario_path, "paper"), Printer()
    scenario = Scenario(**preset.fields("density_per_km2"))
    output = output_file(output_path, decimal, file, scenario_path)
    if scenario_path:
        with blaming(f"--scenario {scenario_path}"):
            scenario = _read_scenario(scenario_path)
    read = sites_in(file, reading)
    if not scenario_path and preset == PRESETS["paper"]:
        printer.say(_PAPER_WARNING, "bold yellow")
        printer.say()
    printer.what_was_read(file, read)
    with blaming(f"--scenario {scenario_path}"):
        request = SitesRequest(scenario=scenario, sites=read.sites)
    if not scenario_path and preset != PRESETS["paper"]:
        printer.say(f"The scenario is {preset.description}. Give your own with --scenario.")

    answer = _answer(request, workers)
    try:
        if output:  # first, so that a closed pipe cannot lose it
            with blaming(f"--output {output.path}"):
                output.path.write_bytes(write_sites(answer, output.format, output.decimal))
    finally:
        print_sites(printer, answer, worst)
    if output:
        printer.say()
        printer.say(f"Saved every site to {output.path}.")
