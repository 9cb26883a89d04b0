"""A script that runs one converter on standard input, and writes what it yields as lines of JSON.

A tiny file can make a library ask for more memory than there is, or never finish. Hence a process
of its own, with limits. Neither it nor a converter imports fdcell, so that it starts at once.

A converter's `convert(data, *arguments)` yields a dict for each table, and then a list for each of
its rows.
"""

import json
import runpy
import sys
import warnings
from contextlib import suppress

TOO_LARGE, DAMAGED = 10, 11
"""The exit codes by which this process says why it could not read a file."""
MAX_MEMORY_BYTES = 950 << 20


def _limit_resources(seconds: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource  # noqa: PLC0415

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))


def _run(converter: str, max_bytes: int, arguments: list[str]) -> None:
    warnings.simplefilter("ignore")
    for line in runpy.run_path(converter)["convert"](sys.stdin.buffer.read(), *arguments):
        max_bytes -= sys.stdout.write(json.dumps(line, separators=(",", ":")) + "\n")
        if max_bytes < 0:  # many cells can share one long text
            raise MemoryError


if __name__ == "__main__":
    _limit_resources(int(sys.argv[2]))
    try:
        _run(sys.argv[1], int(sys.argv[3]), sys.argv[4:])
    except MemoryError:
        sys.exit(TOO_LARGE)
    except BaseException as error:  # noqa: BLE001  # a panic in Rust is no Exception
        sys.exit(TOO_LARGE if "limit exceeded" in str(error).lower() else DAMAGED)
