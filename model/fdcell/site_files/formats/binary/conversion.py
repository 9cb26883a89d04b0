"""Starts a converter in a limited process, and reads back its tables."""

import json
import math
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fdcell.site_files.formats.allowance import (
    MAX_CELLS,
    MAX_SECONDS,
    MAX_UNPACKED_BYTES,
    Allowance,
)
from fdcell.site_files.formats.binary import limited_process
from fdcell.site_files.refusals import FileTooLargeError, SiteFileError

_LINE = re.compile(rb".+")
_TABLE = re.compile(rb"^\{.*", re.MULTILINE)
_DECODER = json.JSONDecoder(parse_int=str.encode, parse_float=str.encode, parse_constant=str)
_MAX_LINE_BYTES = 16 << 20
"""A row is decoded whole, into some twenty times the size of its line."""
_TOO_LARGE = (
    f"The file needs more than {MAX_CELLS:,} cells (empty ones between others count), "
    f"{MAX_UNPACKED_BYTES >> 20} MiB of text, {limited_process.MAX_MEMORY_BYTES >> 20} MiB of "
    f"memory or {MAX_SECONDS} s to open. Save the sheet or layer of sites as CSV."
)


def _output(
    converter: str, data: bytes, arguments: tuple[str, ...], allowance: Allowance, damaged: str
) -> bytes:
    script, seconds = Path(limited_process.__file__), allowance.seconds.left
    limits = map(str, (math.ceil(seconds), int(allowance.converted_bytes.left)))
    started = time.monotonic()
    try:
        done = subprocess.run(  # noqa: S603  # our own script
            [sys.executable, "-P", script, script.with_stem(converter), *limits, *arguments],
            input=data,
            capture_output=True,
            timeout=seconds,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise FileTooLargeError(_TOO_LARGE) from None
    allowance.seconds.spend(time.monotonic() - started)
    if done.returncode == limited_process.DAMAGED:
        raise SiteFileError(damaged)
    if done.returncode:
        raise FileTooLargeError(_TOO_LARGE)
    return done.stdout


def _rows(output: bytes, start: int) -> Iterator[list[Any]]:
    for line in _LINE.finditer(output, start):
        if output.startswith(b"{", line.start()):
            return
        if line.end() - line.start() > _MAX_LINE_BYTES:
            raise FileTooLargeError(
                f"The file has a row of over {_MAX_LINE_BYTES >> 20} MiB. Remove it, or split it."
            )
        yield _DECODER.decode(line[0].decode())


def converted(
    converter: str, data: bytes, *arguments: str, allowance: Allowance, damaged: str
) -> Iterator[tuple[dict[str, Any], Iterator[list[Any]]]]:
    """What the module of this name says of each table, and its rows, whose numbers are bytes."""
    output = _output(converter, data, arguments, allowance, damaged)
    allowance.converted_bytes.spend(len(output))
    for about in _TABLE.finditer(output):
        yield json.loads(about[0]), _rows(output, about.end())
