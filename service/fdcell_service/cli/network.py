"""The steps of `fdcell network`. Whatever can be refused is refused before the computing starts."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast, get_args

from fdcell.networks.answers.files import NetworkTable, write_network
from fdcell.networks.answers.results import Network
from fdcell.networks.upgrades.files import UpgradesTable, write_upgrades
from fdcell.networks.upgrades.results import Upgrades
from fdcell.results.csv_text import DecimalMark
from fdcell.work import Order
from fdcell_service.cli.computing import runs_on_cores
from fdcell_service.cli.files import OutputFile, blaming, output_file, sites_in
from fdcell_service.cli.network_flags import StudyFlags, with_study_flags
from fdcell_service.cli.network_report import print_network, print_upgrades
from fdcell_service.cli.network_request import Draft
from fdcell_service.cli.printing import Printer
from fdcell_service.cli.progress import progress
from fdcell_service.launch import StartupError
from fdcell_worker.kinds import KINDS

_PLACELESS_TABLES = ("schemes", "points")


def _check_table(table: str, output: OutputFile | None, draft: Draft) -> None:
    if not output or output.format == "json":
        raise StartupError("--table needs --output with a name that ends in .csv or .geojson.")
    if output.format == "geojson" and table in _PLACELESS_TABLES:
        raise StartupError(f"--table {table} has no positions: end the name of --output in .csv.")
    if table not in get_args(UpgradesTable if draft.is_upgrade else NetworkTable):
        mend = "does not go with" if draft.is_upgrade else "needs"
        raise StartupError(f"--table {table} {mend} --upgrade.")
    if table == "points" and not draft.fields.get("axes"):
        raise StartupError("--table points needs a request with axes: give one with --scenario.")


def _result(order: Order, workers: int) -> bytes:
    with progress("Computing") as advance_to:
        work = KINDS[order.kind](order.request)
        return work.result(runs_on_cores(work, order.request, workers, advance_to))


def _save(result: Network | Upgrades, output: OutputFile, table: str | None) -> None:
    path, file_format, decimal = output
    with blaming(f"--output {path}"):
        try:
            if isinstance(result, Upgrades):
                content = write_upgrades(result, file_format, cast("UpgradesTable", table), decimal)
            else:
                content = write_network(result, file_format, cast("NetworkTable", table), decimal)
        except ValueError as error:
            raise ValueError(with_study_flags(str(error))) from None
        path.write_bytes(content)


def run_network(
    file: Path | None,
    reading: Mapping[str, Any],
    flags: StudyFlags,
    *,
    scenario_path: Path | None,
    preset_name: str | None,
    output_path: Path | None,
    table: str | None,
    decimal: DecimalMark,
    workers: int,
) -> None:
    """Read any `file` with the options `reading`, study the network, save and report."""
    if reading and not file:
        flag = f"--{next(iter(reading)).replace('_', '-')}"
        raise StartupError(f"{flag} is for reading a file of sites: give one.")
    printer, output = Printer(), output_file(output_path, decimal, file, scenario_path)
    draft = Draft(scenario_path, preset_name, file, flags)
    if table:
        _check_table(table, output, draft)
    if table == "map" and draft.fields.get("map_spacing_m") is None:
        draft.fields["map_spacing_m"] = "auto"
    read = file and sites_in(file, reading)
    if file and read:
        printer.what_was_read(file, read)
    order = draft.order(read.sites if read else None)
    for remark in draft.remarks:
        printer.say(remark)

    model = Upgrades if draft.is_upgrade else Network
    result = model.model_validate_json(_result(order, workers))
    try:
        if output:  # first, so that a closed pipe cannot lose it
            _save(result, output, table)
    finally:
        if isinstance(result, Upgrades):
            print_upgrades(printer, result)
        else:
            print_network(printer, result)
    if output:
        what = table or ("steps" if draft.is_upgrade else "sites")
        printer.say(f"Saved the {'result' if output.format == 'json' else what} to {output.path}.")
