"""The command's steps. Whatever can be refused is refused before the computing starts."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from rich.console import Console
from rich.progress import Progress

from fdcell import Scenario, SiteImport, read_sites
from fdcell.inputs.base import explain
from fdcell.inputs.request import ScenarioRequest
from fdcell.results.csv_text import DecimalMark
from fdcell.results.files import FileFormat
from fdcell.site_files.refusals import SiteFileError
from fdcell.site_lists.files import write_sites
from fdcell.site_lists.request import SitesRequest
from fdcell_service.cli.computing import answer_on_cores
from fdcell_service.cli.flags import with_flags
from fdcell_service.cli.sites_report import Printer, printable
from fdcell_service.http.json_bodies import parse_object
from fdcell_service.launch import StartupError

_FORMATS: dict[str, FileFormat] = {f".{name}": name for name in get_args(FileFormat)}


@contextmanager
def _blaming(subject: str) -> Iterator[None]:
    """Turns a fault in what the user gave into one line about `subject`."""
    try:
        yield
    except ValidationError as invalid:
        reason = explain(invalid.errors()[0])
    except OSError as error:
        reason = f"{error.strerror or error}."
    except ValueError as error:
        reason = str(error)
    else:
        return
    raise StartupError(printable(f"{subject}: {reason}"))


def _output_format(output: Path, inputs: list[Path]) -> FileFormat:
    if output.suffix.lower() not in _FORMATS:
        raise ValueError(f"End its name in one of {', '.join(_FORMATS)}.")
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise ValueError("That would overwrite an input. Choose another name.")
    if not output.parent.is_dir():
        raise ValueError(f"There is no directory {output.parent}.")
    if output.is_dir() or not os.access(output if output.exists() else output.parent, os.W_OK):
        raise ValueError("No file can be written there. Choose another name.")
    return _FORMATS[output.suffix.lower()]


def _read_scenario(path: Path) -> Scenario:
    document = parse_object(path.read_bytes(), what="The file")
    if not {"scenario", "sites"} & document.keys():
        return Scenario.model_validate(document)
    # A request's other members are not ours, but a scenario field among them is a mistake.
    ours = document.keys() & {"scenario", *Scenario.model_fields}
    return ScenarioRequest.model_validate({name: document[name] for name in ours}).scenario


def _read_sites(path: Path, reading: Mapping[str, Any]) -> SiteImport:
    try:
        return read_sites(path, **reading)
    except ValidationError as invalid:
        raise StartupError(printable(with_flags(explain(invalid.errors()[0])))) from None
    except SiteFileError as error:
        suggestions = error.choices.suggestions if error.choices else []
        raise ValueError(with_flags(str(error), suggestions)) from None


def _progress() -> Progress:
    """On a terminal only, and gone when it ends."""
    return Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())


def run_sites(
    file: Path,
    reading: Mapping[str, Any],
    *,
    scenario_path: Path | None,
    output: Path | None,
    decimal: DecimalMark,
    worst: int,
    workers: int,
) -> None:
    """Read `file` with the options `reading`, compute, save and report."""
    file_format, scenario, report = None, Scenario(), Printer()
    if output:
        with _blaming(f"--output {output}"):
            file_format = _output_format(output, [file, scenario_path or file])
    if decimal == "comma" and file_format != "csv":
        raise StartupError(
            "--decimal comma is for CSV: add --output with a name that ends in .csv."
        )
    if scenario_path:
        with _blaming(f"--scenario {scenario_path}"):
            scenario = _read_scenario(scenario_path)
    with _blaming(str(file)), _progress() as progress:
        progress.add_task("Reading", total=None)
        read = _read_sites(file, reading)
    report.what_was_read(file, read)
    with _blaming(f"--scenario {scenario_path}"):
        request = SitesRequest(scenario=scenario, sites=read.sites)
    if not scenario_path:
        report.say("The scenario is the paper's. Give your own with --scenario.")

    with _progress() as progress:
        task = progress.add_task("Computing", total=request.chunk_count)
        answer = answer_on_cores(request, workers, lambda: progress.advance(task))
    try:
        if output and file_format:  # first, so that a closed pipe cannot lose it
            with _blaming(f"--output {output}"):
                output.write_bytes(write_sites(answer, file_format, decimal))
    finally:
        report.answer(answer, worst)
    if output:
        report.say()
        report.say(f"Saved every site to {output}.")
