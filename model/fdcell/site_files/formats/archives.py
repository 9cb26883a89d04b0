"""Zip and gzip, within a limit on what they unpack to."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from fdcell.site_files.formats.allowance import MAX_UNPACKED_BYTES, Allowance
from fdcell.site_files.refusals import FileTooLargeError, SiteFileError

__all__ = ["MAX_UNPACKED_BYTES", "Archive", "gunzip"]

MAX_MEMBERS = 10_000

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


def gunzip(data: bytes, allowance: Allowance) -> bytes:
    """What a gzip file holds."""
    with _unpacking(), gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        content = file.read(int(allowance.unpacked_bytes.left) + 1)
    allowance.unpacked_bytes.spend(len(content))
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
        self._allowance.unpacked_bytes.spend(sum(member.file_size for member in members))
        for member in members:
            if member.flag_bits & 1:
                raise SiteFileError("The archive has a password. Unpack it, and send the file.")
            if member.compress_type not in _BOUNDED_METHODS:
                raise SiteFileError("The archive is packed in an unusual way. Send it unpacked.")
            with _unpacking(), self._zip.open(member) as file:
                content = file.read(member.file_size + 1)
            yield member.filename, content
