"""Zip and gzip, within a limit on what they unpack to."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from fdcell.site_files.refusals import FileTooLargeError, SiteFileError

MAX_UNPACKED_BYTES = 128 << 20
MAX_MEMBERS = 10_000
MAX_FILES_READ = 50

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError),
    *(ValueError, OverflowError, NotImplementedError),
)
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
"""With the others, Python unpacks a whole block before it looks at the size."""


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except SiteFileError:
        raise
    except _DAMAGE:
        raise SiteFileError(
            "The archive or workbook is damaged or cut short. Download or save it again."
        ) from None


class Allowance:
    """What one file may still unpack to, over all the archives within it."""

    def __init__(self) -> None:
        self.left_bytes = MAX_UNPACKED_BYTES
        self._files = 0

    def count_file(self) -> None:
        self._files += 1
        if self._files > MAX_FILES_READ + 1:  # the archive itself is one
            raise FileTooLargeError(
                f"The archive holds over {MAX_FILES_READ} data files. Name one in sheet."
            )

    def spend(self, size_bytes: int) -> None:
        self.left_bytes -= size_bytes
        if self.left_bytes < 0:
            raise FileTooLargeError(
                f"The file unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB, which is the "
                "limit. Keep only the sheets, rows and columns that you need."
            )


def gunzip(data: bytes, allowance: Allowance) -> bytes:
    """What a gzip file holds."""
    with _unpacking(), gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        content = file.read(allowance.left_bytes + 1)
    allowance.spend(len(content))
    return content


class Archive:
    """A zip file, whose members are unpacked within an allowance of bytes."""

    def __init__(self, data: bytes, allowance: Allowance) -> None:
        if data.count(b"PK\x01\x02") > MAX_MEMBERS:
            raise FileTooLargeError(f"The archive holds over {MAX_MEMBERS:,} files. Send one.")
        with _unpacking():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._allowance = allowance
        self.names = [name for name in dict.fromkeys(self._zip.namelist()) if name[-1:] != "/"]

    def read(self, names: list[str]) -> Iterator[tuple[str, bytes]]:
        """These members. Their stated sizes are checked first, and no more is unpacked."""
        members = [self._zip.getinfo(name) for name in names]
        self._allowance.spend(sum(member.file_size for member in members))
        for member in members:
            if member.flag_bits & 1:
                raise SiteFileError("The archive has a password. Unpack it, and send the file.")
            if member.compress_type not in _BOUNDED_METHODS:
                raise SiteFileError("The archive is packed in an unusual way. Send it unpacked.")
            with _unpacking(), self._zip.open(member) as file:
                content = file.read(member.file_size + 1)
            yield member.filename, content
