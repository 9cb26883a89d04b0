"""`fdcell serve` on damaged files and on a full disk."""

import random
import re
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from fdcell_service.launch import StartupError
from fdcell_service.launch.embedded_redis import find_server
from fdcell_service.launch.journal import check_and_mend
from tests.harness import FDCELL, RedisServer, Service, wait_until
from tests.service.cli.test_commands import refusal
from tests.service.problems import problem

INCREMENT, BASE = "appendonly.aof.2.incr.aof", "appendonly.aof.2.base.rdb"
MANIFEST = "appendonly.aof.manifest"
MULTI, EXEC = b"*1\r\n$5\r\nMULTI\r\n", b"*1\r\n$4\r\nEXEC\r\n"


def command(*words):
    return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%s\r\n" % (len(w), w) for w in words)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A data directory with one job in the base file and two in its increment."""
    with Service(tmp_path_factory.mktemp("original"), "--workers", 1) as service:
        client, redis, results = service.client, service.redis(), {}
        for number in range(3):
            if number == 1:  # its chunks are binary
                sweep = {
                    "axes": [{"field": "threshold_db", "start": 0, "stop": 9, "count": 40}],
                    "metrics": ["end_to_end_success_at_least"],
                }
                job_id = client.ask("sweeps/jobs", **sweep)["id"]
            else:
                job_id = client.submit(trials=32, seed=number)
            results[job_id] = client.result(job_id).content
            if number == 0:
                redis.bgrewriteaof()
                wait_until(lambda: not redis.info("persistence")["aof_rewrite_in_progress"])
    return service.data_dir, results


@pytest.fixture
def data(original, tmp_path):
    home = tmp_path / "it's here"  # the repairs must quote it
    shutil.copytree(original[0], home / "data", ignore=shutil.ignore_patterns("*.sock"))
    return SimpleNamespace(
        home=home,
        directory=home / "data/redis",
        folder=home / "data/redis/appendonlydir",
        ids=list(original[1]),
        results=original[1],
    )


def jobs_loaded(data):
    """The jobs that a server finds, if it may not mend anything itself."""
    strict = [find_server(), "--appendonly", "yes", "--aof-load-truncated", "no"]
    with RedisServer(data.directory, strict) as server:
        return [job_id for job_id in data.ids if server.client.exists(f"fdcell:job:{job_id}")]


def rewrite(name, change):
    return lambda folder, _: (folder / name).write_bytes(change((folder / name).read_bytes()))


def overwrite_third_job(after, junk):
    """Spoil the write that created the third job, just behind the first `after` in it."""

    def damage(folder, ids):
        stored = (folder / INCREMENT).read_bytes()
        at = stored.index(after, stored.index(f"fdcell:job:{ids[2]}".encode())) + len(after)
        with (folder / INCREMENT).open("r+b") as file:
            file.seek(at)
            file.write(junk)

    return damage


def test_a_tail_of_zeros_is_mended_and_later_damage_stops_the_service(data):
    rewrite(INCREMENT, lambda stored: stored + bytes(512))(data.folder, data.ids)
    with Service(data.home, "--workers", 1) as service:
        assert {i: service.client.result(i).content for i in data.ids} == data.results
        (copy,) = data.directory.glob("*.damaged")
        assert copy.read_bytes() == bytes(512)
        assert copy.name in service.log

        overwrite_third_job(b"\r\n", b"junk")(data.folder, data.ids)
        service.tree()
        service.child("valkey-server").kill()
        assert service.popen.wait(60) == 1
        assert "is unreadable after byte" in service.log.splitlines()[-1]
        assert service.tree() == []


def test_a_write_torn_at_any_byte_is_cut_off_whatever_follows(data):
    path, rng = data.folder / INCREMENT, random.Random(1)
    assert b"\0" in path.read_bytes()  # binary values are no damage
    sound = path.read_bytes() + command(b"SET", b"binary", bytes(1024) + MULTI)
    delete = command(b"DEL", f"fdcell:job:{data.ids[0]}".encode())
    for write in (delete, MULTI + delete + EXEC):
        for length in range(len(write)):
            tail = write[:length] + rng.choice([b"", bytes(512), b"\xff" + rng.randbytes(300)])
            path.write_bytes(sound + tail)
            check_and_mend(data.directory)
            assert path.read_bytes() == sound
            copies = list(data.directory.glob("*.damaged"))
            assert [copy.read_bytes() for copy in copies] == ([tail] if tail else [])
            for copy in copies:
                copy.unlink()
    assert jobs_loaded(data) == data.ids


def test_zeros_in_the_last_write_alone_make_it_a_torn_one(data):
    path = data.folder / INCREMENT
    sound, blanked = path.read_bytes(), command(b"SET", b"k", b'{"id":' + bytes(64) + b"}")
    for tail in (blanked, MULTI + blanked + EXEC, blanked + bytes(9)):
        path.write_bytes(sound + tail)
        check_and_mend(data.directory)
        assert path.read_bytes() == sound


def test_zeros_in_an_earlier_write_fail_only_its_job(data):
    stored = (data.folder / INCREMENT).read_bytes()
    at = stored.rindex(f'"id":"{data.ids[1]}"'.encode())
    (data.folder / INCREMENT).write_bytes(stored[:at] + bytes(64) + stored[at + 64 :])
    with Service(data.home, "--workers", 1) as service:
        assert "`record` cannot be read" in service.client.job(data.ids[1])["error"]
        for job_id in data.ids[::2]:
            assert service.client.result(job_id).content == data.results[job_id]


def remove(name):
    return lambda folder, _: (folder / name).unlink()


def tear_before_a_later_file(folder, ids):
    rewrite(INCREMENT, lambda stored: stored + bytes(9))(folder, ids)
    (folder / "appendonly.aof.3.incr.aof").write_bytes(command(b"FLUSHDB"))
    entry = b"file appendonly.aof.3.incr.aof seq 3 type i\n"
    rewrite(MANIFEST, lambda stored: stored + entry)(folder, ids)


DAMAGE = {  # how it is done, what the line says, and how many jobs its repair keeps
    "garbage inside": (overwrite_third_job(b"\r\n", b"junk"), "unreadable after byte", 2),
    "a huge length": (overwrite_third_job(b"\r\n$", b"9999999\r\n"), "unreadable after byte", 2),
    "an earlier tail": (tear_before_a_later_file, "unreadable after byte", 3),
    "no increment": (remove(INCREMENT), f"{INCREMENT} is missing", 1),
    "no manifest": (remove(MANIFEST), "manifest is missing", 3),
    "half a manifest": (rewrite(MANIFEST, lambda b: b.splitlines(True)[0]), "is cut short", 3),
    "a blank manifest": (rewrite(MANIFEST, lambda b: bytes(len(b))), "or unreadable", 3),
    "no base": (remove(BASE), f"{BASE} is missing", 0),
    "an empty base": (rewrite(BASE, lambda _: b""), f"{BASE} is empty", 0),
}


def run_repair(line):
    subprocess.run(["sh", "-c", re.search("`(.*)`", line)[1]], check=True)


@pytest.mark.parametrize(("damage", "words", "kept"), DAMAGE.values(), ids=DAMAGE)
def test_damage_that_loses_jobs_is_left_alone_and_its_repair_works(data, damage, words, kept):
    damage(data.folder, data.ids)
    before = {path: path.read_bytes() for path in data.folder.iterdir()}
    with pytest.raises(StartupError, match=words) as refused:
        check_and_mend(data.directory)
    assert {path: path.read_bytes() for path in data.folder.iterdir()} == before
    run_repair(str(refused.value))
    check_and_mend(data.directory)
    assert jobs_loaded(data) == data.ids[:kept]


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (rewrite(BASE, lambda b: b[:500] + b"junk" + b[504:]), f"{BASE} is unreadable"),
        (rewrite(INCREMENT, lambda b: b + command(b"NOSUCH")), "unknown command 'NOSUCH'"),
    ],
    ids=["found by the checksum", "known only to the server"],
)
def test_serve_stops_with_one_line_and_no_urls(data, damage, words):
    damage(data.folder, data.ids)
    line = refusal("serve", "--port", 0, "--data-dir", data.home / "data")
    assert words in line
    assert "docs/redis.md" in line


def on_small_disk(directory, size):
    """The command `fdcell`, in a namespace of its own where `directory` holds only `size`."""
    directory.mkdir()
    mount = ["unshare", "-rm", "sh", "-c", f'mount -t tmpfs -o size={size} x "$0" && exec "$@"']
    if not shutil.which("unshare") or subprocess.call([*mount, directory, "true"]):
        pytest.skip("a private file system cannot be mounted here")
    return [*mount, directory, *FDCELL]


def test_a_full_disk_at_the_start(tmp_path):
    fdcell = on_small_disk(tmp_path / "data", "4k")
    arguments = ["serve", "--port=0", "--data-dir", tmp_path / "data"]
    run = subprocess.run(
        [*fdcell, *arguments], capture_output=True, text=True, timeout=60, check=False
    )
    (line,) = (run.stdout + run.stderr).splitlines()
    assert run.returncode == 1
    assert "is full (No space left on device)" in line


def test_a_tail_larger_than_the_free_space_is_mended_and_kept(data, tmp_path):
    rng, path = random.Random(1), data.folder / INCREMENT
    sound = path.read_bytes() + command(b"SET", b"filler", rng.randbytes(8 << 20))
    tail = command(b"SET", b"torn", rng.randbytes(6 << 20))[: 5 << 20] + bytes(1 << 20)
    path.write_bytes(sound + tail)
    *mount, directory = on_small_disk(tmp_path / "data", "17m")[: -len(FDCELL)]
    copy_in = ["sh", "-c", 'cp -a "$0"/. "$1" && shift && exec "$@"', data.home / "data", directory]
    with Service(
        tmp_path, "--workers", 1, fdcell=[*mount, directory, *copy_in, *FDCELL]
    ) as service:
        assert {i: service.client.result(i).content for i in data.ids} == data.results
        (kept,) = Path(f"/proc/{service.popen.pid}/root{directory}/redis").glob("*.damaged")
        assert kept.read_bytes() == tail
        assert f"from-{len(sound)}" in kept.name


def test_a_disk_that_fills_is_named_and_waited_out(tmp_path):
    fdcell = on_small_disk(tmp_path / "data", "4m")
    with Service(tmp_path, "--workers", 1, fdcell=fdcell) as service:
        client = service.client
        first = client.submit(trials=32, seed=1)
        result = client.result(first).content
        filler = Path(f"/proc/{service.popen.pid}/root{service.data_dir}/filler")
        with suppress(OSError):
            filler.write_bytes(bytes(4 << 20))
        assert "disk that holds the jobs is full" in problem(client.get("/readyz"), 503)["detail"]

        accepted = []  # the file's last page may have room for one more
        while (response := client.post("/v1/simulations", json={"trials": 32})).is_success:
            accepted.append(response.json()["id"])
        wait_until(lambda: "Jobs wait until there is space" in service.log)
        assert "disk" in problem(response, 503)["detail"]
        assert "is full" in problem(client.get(f"/v1/jobs/{first}"), 503)["detail"]
        assert client.ask("bounds")

        filler.unlink()
        wait_until(client.is_ready)
        assert service.log.count("Jobs wait until there is space") == 1
        for job_id in accepted:
            assert client.job(job_id)["status"] != "failed"
        assert client.result(first).content == result
        assert client.result(client.submit(trials=32, seed=1)).content == result
