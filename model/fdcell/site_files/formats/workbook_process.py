"""A script that turns the workbook on standard input into lines of JSON.

Calamine lays out every sheet as a full grid, so a tiny workbook with one far cell can ask for more
memory than there is, which ends the process. Hence a process of its own, with limits. It imports
nothing of fdcell, so that it starts at once.
"""

import io
import json
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

TOO_LARGE, DAMAGED = 10, 11
"""The exit codes by which this process says why it could not read a workbook."""
MAX_CELLS = 10_000_000
MAX_SECONDS = 60
MAX_MEMORY_BYTES = 1 << 30


def _limit_resources() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource  # noqa: PLC0415

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (MAX_SECONDS, MAX_SECONDS))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _convert(suffix: str, max_bytes: int) -> int:
    """For each sheet, an object with its `name` and `hidden`; then a list for each row."""
    import python_calamine as calamine  # noqa: PLC0415

    data = sys.stdin.buffer.read()
    try:
        workbook = calamine.load_workbook(io.BytesIO(data))
    except calamine.CalamineError:  # calamine gives its reason only for a file with a suffix
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"workbook.{suffix}")
            path.write_bytes(data)
            workbook = calamine.load_workbook(path)
    cells = written = 0
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_index(index)
        cells += sheet.height * sheet.width
        if cells > MAX_CELLS:
            return TOO_LARGE
        is_hidden = about.visible != calamine.SheetVisibleEnum.Visible
        sys.stdout.write(json.dumps({"name": about.name, "hidden": is_hidden}) + "\n")
        for row in sheet.iter_rows() if sheet.height else ():
            written += sys.stdout.write(json.dumps(list(map(_text, row))) + "\n")
            if written > max_bytes:  # many cells can share one long text
                return TOO_LARGE
    return 0


if __name__ == "__main__":
    _limit_resources()
    try:
        status = _convert(sys.argv[1], int(sys.argv[2]))
    except MemoryError:
        status = TOO_LARGE
    except BaseException as error:  # noqa: BLE001  # a panic in Rust is no Exception
        status = TOO_LARGE if "limit exceeded" in str(error).lower() else DAMAGED
    sys.exit(status)
