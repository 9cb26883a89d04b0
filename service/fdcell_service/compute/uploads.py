"""Reads an uploaded file of sites. It runs in a helper process, so it imports no web framework."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from io import BytesIO

from python_multipart import FormParser
from python_multipart.multipart import Field, File, parse_options_header

from fdcell.site_files.options import ImportOptions
from fdcell.site_files.reading import import_sites
from fdcell.site_files.refusals import FileTooLargeError, SiteFileError, listed
from fdcell_service.compute.helper import CostRange

_LEAST_COST_S = 0.05
"""Above what runs on the event loop: even a tiny file may need the database of map grids."""
_COST_S_PER_BYTE = 5e-7
_PACKED_MARKS = (b"PK\x03\x04", b"\x1f\x8b\x08", b"\xd0\xcf\x11\xe0", b"SQLite format 3\x00")
"""Those of zip, gzip, xls and GeoPackage, in which a few bytes can stand for any amount of work."""
_MARK_WITHIN_BYTES = 1 << 21
"""A form's other parts can come before its file. A longer body is heavy by its size alone."""
_MAX_PARTS = 20
MAX_READING_S = 120


class _OutOfTime(BaseException):
    """Not an `Exception`, so that no reader takes it for a bad row."""


@contextmanager
def time_limit(processor_s: float) -> Iterator[None]:
    """Gives up on a file that keeps within every limit on size, and still takes too long."""

    def give_up(*_: object) -> None:
        raise _OutOfTime

    previous = signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, processor_s)
    try:
        yield
    except _OutOfTime:
        raise FileTooLargeError(
            f"The file takes over {processor_s:g} s to read. Keep only the rows and columns that "
            "you need."
        ) from None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)


def cost_s(body: bytes) -> CostRange:
    """Roughly how long `import_json` takes."""
    by_size_s = _LEAST_COST_S + _COST_S_PER_BYTE * len(body)
    is_packed = any(body.find(mark, 0, _MARK_WITHIN_BYTES) >= 0 for mark in _PACKED_MARKS)
    return CostRange(by_size_s, MAX_READING_S if is_packed else by_size_s)


def _form(body: bytes, boundary: bytes) -> dict[str, list[bytes]]:
    """The parts of a form by name. Every file counts as `file`."""
    parts: dict[str, list[bytes]] = {}
    ended = []

    def on_field(field: Field) -> None:
        name = (field.field_name or b"").decode(errors="replace")
        parts.setdefault(name, []).append(field.value or b"")

    def on_file(file: File) -> None:
        assert isinstance(file.file_object, BytesIO)  # noqa: S101  # by MAX_MEMORY_FILE_SIZE
        parts.setdefault("file", []).append(file.file_object.getvalue())

    if 0 < body.count(b"--" + boundary) <= _MAX_PARTS:
        try:
            parser = FormParser(
                "multipart/form-data",
                on_field,
                on_file,
                lambda: ended.append(True),
                boundary,
                config={"MAX_MEMORY_FILE_SIZE": len(body)},
            )
            parser.write(body)
        except ValueError:
            ended.clear()
    if not ended:
        raise SiteFileError(
            "The body is marked as multipart, but is not a whole form with one file. With curl, "
            "use -F file=@sites.csv and set no Content-Type, or use --data-binary @sites.csv."
        )
    return parts


def _file_in(body: bytes, content_type: str) -> bytes:
    media_type, parameters = parse_options_header(content_type)
    if media_type.lower() != b"multipart/form-data":
        return body
    parts = _form(body, parameters.get(b"boundary", b""))
    options = [name for name in ImportOptions.model_fields if any(parts.get(name, ()))]
    if options:
        raise SiteFileError(f"Send {listed(options)} in the URL's query, not in the form.")
    files = parts.get("file", [])
    if len(files) != 1:
        raise SiteFileError(
            f"The form holds {len(files)} files. Send one; with curl, use -F file=@sites.csv."
        )
    return files[0]


def import_json(body: bytes, content_type: str, options: ImportOptions) -> str:
    """The work of one import, from the request's body to the answer's."""
    with time_limit(MAX_READING_S) if hasattr(signal, "setitimer") else nullcontext():
        return import_sites(_file_in(body, content_type), options).model_dump_json()
