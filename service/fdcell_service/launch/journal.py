"""Checks the embedded server's append-only files before it opens them.

The server refuses some harmless damage, such as zeros after the last write. It also passes over
some that loses jobs: it starts empty without its manifest, and takes a spoilt length for the end
of the file.
"""

import logging
import mmap
import os
import re
import subprocess
from datetime import UTC, datetime
from pathlib import Path
from shlex import quote

from fdcell_service.launch import StartupError

_FOLDER, _MANIFEST = "appendonlydir", "appendonly.aof.manifest"
_FIRST_BASE = "appendonly.aof.1.base.rdb"
"""Written at the first start, with no jobs in it."""
_ENTRY = re.compile(r"file (appendonly\.aof\.\d+\.\w+\.\w+) seq \d+ type ([bih])( \w+ \w+)*")
_ARRAY = re.compile(rb"\*([1-9]\d{0,9})\r\n")
_STRING = re.compile(rb"\$(\d{1,10})\r\n")
_MULTI, _EXEC = b"*1\r\n$5\r\nMULTI\r\n", b"*1\r\n$4\r\nEXEC\r\n"
_BLANKED_JSON = re.compile(rb'\[?\{"\w+":[^\0]*+\0{16}')
"""JSON holds no zero bytes, so these show that the last write is torn even where its framing is
whole. A binary value must therefore never be stored behind a JSON header. In an earlier write they
damage one job, which then fails alone."""
_BLOCK_BYTES = 1 << 18
"""Well within the room that the server needs to start at all."""

_log = logging.getLogger(__name__)


def _command(data: mmap.mmap, start: int) -> tuple[int, bool] | None:
    """Where the command at `start` ends, and whether it holds blanked JSON. None if it is torn."""
    if not (array := _ARRAY.match(data, start)):
        return None
    position, is_blanked = array.end(), False
    for _ in range(int(array[1])):
        if not (string := _STRING.match(data, position)):
            return None
        position = string.end() + int(string[1]) + 2
        if data[position - 2 : position] != b"\r\n":
            return None
        is_blanked = is_blanked or bool(_BLANKED_JSON.match(data, string.end(), position))
    return position, is_blanked


def _scan(path: Path) -> tuple[int, bool]:
    """How many bytes hold whole writes, and whether any command follows the damage after them."""
    if not path.stat().st_size:
        return 0, False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        sound, position, in_transaction, is_blanked = 0, 0, False, False
        while whole := _command(data, position):
            end, is_blanked = whole[0], is_blanked or whole[1]
            command = data[position:end].upper() if end - position <= len(_MULTI) else b""
            if command == (_MULTI if in_transaction else _EXEC):
                break
            if command in (_MULTI, _EXEC):
                in_transaction = not in_transaction
            position = end
            if not (in_transaction or (is_blanked and not _ARRAY.match(data, end))):
                sound, is_blanked = end, False
        later = _ARRAY.finditer(data, position + 1)
        more_follows = any(_command(data, found.start()) for found in later)
        del later  # it holds the map open
        return sound, more_follows


def _damage(folder: Path, what: str, repair: str | None = None) -> StartupError:
    if repair is None:
        aside = quote(f"{folder}.{_timestamp()}")
        repair = f"start with no jobs after `mv {quote(str(folder))} {aside}`"
    else:
        repair = f"copy that folder and then {repair}"
    return StartupError(
        f"the jobs in {folder} are damaged: {what}. Restore a backup, or {repair}. "
        "See docs/redis.md."
    )


def _timestamp() -> str:
    return f"{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}"


def _number(path: Path) -> int:
    return int(path.name.split(".")[2])


def _present(folder: Path, ending: str) -> list[Path]:
    name = re.compile(rf"appendonly\.aof\.\d+\.{re.escape(ending)}")
    return sorted((path for path in folder.glob("*") if name.fullmatch(path.name)), key=_number)


def _manifest_damage(folder: Path, what: str) -> StartupError:
    bases, increments = _present(folder, "base.rdb"), _present(folder, "incr.aof")
    if len(bases) != 1 or not increments:  # there is no telling which files belong together
        return _damage(folder, f"{_MANIFEST} {what}")
    lines = [
        f"'file {path.name} seq {_number(path)} type {'b' if path in bases else 'i'}'"
        for path in bases + increments
    ]
    command = f"printf '%s\\n' {' '.join(lines)} > {quote(str(folder / _MANIFEST))}"
    return _damage(folder, f"{_MANIFEST} {what}", f"list the files again with `{command}`")


def _listed(folder: Path) -> list[Path]:
    """The base file and then its increments, in order. Empty before the first start."""
    written = [path for path in _present(folder, "incr.aof") if path.stat().st_size]
    if not (folder / _MANIFEST).exists():
        if written or any(path.name != _FIRST_BASE for path in _present(folder, "base.rdb")):
            raise _manifest_damage(folder, "is missing")
        return []
    text = (folder / _MANIFEST).read_text(errors="replace")
    entries = [_ENTRY.fullmatch(line) for line in text.splitlines() if not line.startswith("#")]
    bases, increments = ([folder / e[1] for e in entries if e and e[2] == kind] for kind in "bi")
    if not (all(entries) and text.endswith("\n") and len(bases) == 1 and increments):
        raise _manifest_damage(folder, "is cut short or unreadable")
    if written and _number(written[-1]) > _number(increments[-1]):
        raise _manifest_damage(folder, f"does not list {written[-1].name}")
    return bases + increments


def _sync_folder(path: Path) -> None:
    folder = os.open(path, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def _cut_tail(path: Path, sound_bytes: int) -> None:
    """Move the tail to a sparse file from its end, so that the disk needs room for one block.

    Each block is on disk in its new place before it is cut, so an interruption loses nothing.
    """
    copy = path.parent.with_name(f"{path.name}.{_timestamp()}.from-{sound_bytes}.damaged")
    lost_bytes = path.stat().st_size - sound_bytes
    with path.open("r+b") as journal, copy.open("xb") as kept:
        kept.truncate(lost_bytes)
        _sync_folder(copy.parent)
        for start in reversed(range(0, lost_bytes, _BLOCK_BYTES)):
            block = os.pread(journal.fileno(), _BLOCK_BYTES, sound_bytes + start)
            if block.strip(b"\0"):  # zeros are there already, and take no room
                kept.seek(start)
                kept.write(block)
                kept.flush()
            os.fsync(kept.fileno())
            journal.truncate(sound_bytes + start)
            os.fsync(journal.fileno())  # some file systems give the room back only then
    _log.warning(
        "%s ended in %d bytes that were no whole write, as after a power cut. They were cut off, "
        "and are kept in %s",
        *(path.name, lost_bytes, copy),
    )


def check_and_mend(directory: Path) -> None:
    """Cut off a damaged tail, keeping a copy of it. Other damage raises, with nothing changed."""
    folder = directory / _FOLDER
    if not (listed := _listed(folder)):
        return
    base, *increments = listed
    if not base.exists() or not base.stat().st_size:
        raise _damage(folder, f"{base.name} is {'empty' if base.exists() else 'missing'}")
    for position, path in enumerate(increments, start=1):
        sound_bytes, more_follows = _scan(path) if path.exists() else (0, True)
        if path.exists() and sound_bytes == path.stat().st_size:
            continue
        later = [p for p in increments[position:] if p.exists() and p.stat().st_size]
        if not (more_follows or later):
            _cut_tail(path, sound_bytes)
            continue
        # Later writes build on the lost ones, so replaying them could give wrong results.
        cuts = {path: sound_bytes} | dict.fromkeys(later, 0)
        command = " && ".join(f"truncate -s {size} {quote(str(p))}" for p, size in cuts.items())
        what = f"is unreadable after byte {sound_bytes}" if path.exists() else "is missing"
        raise _damage(
            folder,
            f"{path.name} {what}",
            f"give up all that was stored from there on with `{command}`",
        )


def check_base(directory: Path, server_binary: Path) -> None:
    """Raise if the base file is damaged. This reads all of it, as the server does anyway."""
    folder = directory / _FOLDER
    for base in _listed(folder)[:1]:
        checker = subprocess.run(  # noqa: S603 (under this name, the server is its own checker)
            ["valkey-check-rdb", base],  # noqa: S607
            executable=server_binary,
            capture_output=True,
            check=False,
        )
        if b"RDB ERROR DETECTED" in checker.stdout:
            raise _damage(folder, f"{base.name} is unreadable")
