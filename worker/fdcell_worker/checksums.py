"""Checksums of what a job stores. The record ends in its own; other fields have one beside them."""

import zlib

PREFIX = "crc:"
"""Before a field's name, this names the field that holds its checksum."""

_SEAL = b',"crc":"%s"}'
_SEAL_BYTES = len(_SEAL % bytes(8))


class DamagedJobError(Exception):
    """A part of a job is not as it was stored. The message is fit to be the job's error."""

    def __init__(self, field: str, fault: str) -> None:
        super().__init__(
            f"This job's stored data is damaged: the field `{field}` {fault}. Delete the job and "
            "submit it again."
        )


def checksum(field: str, value: bytes) -> bytes:
    """It covers the name too, so that no field can pass for another."""
    return b"%08x" % zlib.crc32(value, zlib.crc32(field.encode()))


def checked(field: str, value: bytes | None, stored_checksum: bytes | None) -> bytes:
    """A field's value, if it is sound. One that was stored in format 1 or 2 has no checksum."""
    if value is None:
        raise DamagedJobError(field, "is missing")
    if stored_checksum not in (None, checksum(field, value)):
        raise DamagedJobError(field, "does not match its checksum")
    return value


def seal(record: bytes) -> bytes:
    """A JSON object, with its checksum as its last member."""
    return record[:-1] + _SEAL % checksum("record", record)


def is_sealed(stored: bytes) -> bool:
    """Whether these are the very bytes that `seal` gave."""
    return seal(stored[:-_SEAL_BYTES] + b"}") == stored
