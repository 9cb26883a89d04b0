"""The files that a command reads and writes. A fault in one becomes a line that names it."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, get_args

from pydantic import ValidationError

from fdcell import SiteImport, read_sites
from fdcell.inputs.base import explain
from fdcell.results.csv_text import DecimalMark
from fdcell.results.files import FileFormat
from fdcell.site_files.refusals import SiteFileError
from fdcell_service.cli.flags import with_flags
from fdcell_service.cli.printing import printable
from fdcell_service.cli.progress import progress
from fdcell_service.launch import StartupError

_FORMATS: dict[str, FileFormat] = {f".{name}": name for name in get_args(FileFormat)}


@contextmanager
def blaming(subject: str) -> Iterator[None]:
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


class OutputFile(NamedTuple):
    """Where and how an answer is saved."""

    path: Path
    format: FileFormat
    decimal: DecimalMark


def output_file(path: Path | None, decimal: DecimalMark, *inputs: Path | None) -> OutputFile | None:
    """The file of `--output`, if it can be written and is none of the `inputs`."""
    output = None
    if path:
        with blaming(f"--output {path}"):
            output = OutputFile(path, _output_format(path, list(filter(None, inputs))), decimal)
    if decimal == "comma" and not (output and output.format == "csv"):
        raise StartupError(
            "--decimal comma is for CSV: add --output with a name that ends in .csv."
        )
    return output


def sites_in(path: Path, reading: Mapping[str, Any]) -> SiteImport:
    """The sites of a file, read with the options `reading`."""
    with blaming(str(path)), progress("Reading"):
        try:
            return read_sites(path, **reading)
        except ValidationError as invalid:
            raise StartupError(printable(with_flags(explain(invalid.errors()[0])))) from None
        except SiteFileError as error:
            suggestions = error.choices.suggestions if error.choices else []
            raise ValueError(with_flags(str(error), suggestions)) from None
