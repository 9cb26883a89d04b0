"""No owner, and no small input, keeps the helper processes from others."""

import asyncio
import gzip
import os
import subprocess
import time
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from functools import partial

import pytest

from fdcell_service.compute import lanes, uploads
from fdcell_service.compute.sharing import Places, Turns
from fdcell_service.http.problems import BusyError
from tests.harness import Client, Service
from tests.model.site_files.samples import xls, xlsx, zipped
from tests.service.problems import problem

CSV = b"lat,lon\n48.85,2.35\n"
ROWS = [["lat", "lon"], [48.85, 2.35]]
MID_SIZED_S, HEAVY_S = 0.1, 10


@pytest.mark.parametrize(
    "body",
    [
        gzip.compress(CSV),
        zipped({"a.csv": CSV}),
        xlsx(sites=ROWS),
        xls(sites=ROWS),
        b"SQLite format 3\x00",
        b"a form's long field " * 1000 + gzip.compress(CSV),
    ],
    ids=["gzip", "zip", "xlsx", "xls", "geopackage", "late in a form"],
)
def test_a_small_packed_file_may_be_heavy(body):
    least_s, most_s = uploads.cost_s(body)
    assert least_s < 1 <= most_s
    assert uploads.cost_s(CSV).most_s < 1


@pytest.mark.parametrize(
    ("size", "are_shared", "expected"),
    [
        (4, True, [3, 1]),
        (4, False, [4, 0]),
        (2, True, [1, 1]),
        (1, True, [1, 0]),
        (64, True, [48, 16]),
    ],
)
def test_one_owner_leaves_places_for_another(size, are_shared, expected):
    places, held = Places(size, are_shared=are_shared), []
    for owner in "ab":
        while places.admit(owner):
            held.append(places.taken_by(owner))
            held[-1].__enter__()
    assert [places.held_by(owner) for owner in "ab"] == expected
    for place in held:
        place.__exit__(None, None, None)
    assert places.free == size


def test_owners_take_turns_and_a_cancelled_wait_loses_none():
    async def scenario():
        turns, served = Turns(1), []

        async def use(owner):
            await turns.acquire(owner)
            served.append(owner)
            turns.release()

        await turns.acquire("a")
        tasks = [asyncio.create_task(use(owner)) for owner in "xyaaabb"]
        await asyncio.sleep(0)
        tasks[0].cancel()
        turns.release()
        tasks[1].cancel()  # it has the turn, and has not yet woken
        await asyncio.wait(tasks, timeout=10)
        return "".join(served)

    assert asyncio.run(scenario()) == "babaa"


def test_work_of_doubtful_cost_holds_no_mid_sized_helper(monkeypatch, tmp_path):
    monkeypatch.setattr(lanes, "_MIDDLING_LIMIT_S", 0.5)
    packed, niceness = uploads.cost_s(gzip.compress(CSV)), partial(os.nice, 0)
    middling, heavy = (min(niceness() + more, 19) for more in (2, 10))

    async def scenario(compute):
        assert await compute.run(niceness, packed) == heavy
        slow = partial(subprocess.check_output, "sleep 0.7; nice", shell=True)
        assert int(await compute.run(slow, MID_SIZED_S)) == heavy

        endless = asyncio.create_task(compute.run(partial(time.sleep, 600), HEAVY_S))
        await asyncio.sleep(0.01)
        assert await compute.run(niceness, packed) == middling

        os.mkfifo(pipe := tmp_path / "pipe")
        child = partial(subprocess.call, ["sh", "-c", 'exec sleep 30 > "$0"', pipe])
        until_child_ends = asyncio.create_task(asyncio.to_thread(pipe.read_text))
        with pytest.raises(BusyError, match="1 heavy requests"):
            await compute.run(child, packed)
        await asyncio.wait_for(until_child_ends, 10)
        endless.cancel()

    compute = lanes.Compute(max_heavy_requests=1)
    try:
        asyncio.run(asyncio.wait_for(scenario(compute), 60))
    finally:
        compute.close()


def test_a_key_cannot_take_the_last_heavy_place(tmp_path):
    keys = "a" * 32, "b" * 32
    axes = [{"field": "uplink_distance_m", "start": 5, "stop": 50, "count": 2000}]
    sweep = {"axes": axes, "metrics": ["uplink_rate_mbps"]}
    settings = {"api_keys": ",".join(keys), "max_heavy_requests": 2, "max_request_cost_s": 10_000}
    with (
        ThreadPoolExecutor(2) as pool,
        Service(tmp_path, command="api", **settings) as api,
        Client(api.url, keys[0]) as first,
        Client(api.url, keys[1]) as second,
    ):
        sweeps = [pool.submit(first.post, "/v1/sweeps", json=sweep) for _ in range(2)]
        (refused,), _ = wait(sweeps, return_when=FIRST_COMPLETED)
        assert "kept for other keys" in problem(refused.result(), 429)["detail"]
        padded = b'{"misspelt": 1}'.ljust(4 << 20)  # heavy by its size, and quick to refuse
        headers = {"Content-Type": "application/json"}
        problem(first.post("/v1/sites", content=padded, headers=headers), 429)
        problem(second.post("/v1/sites", content=padded, headers=headers), 422)
        assert first.post("/v1/sites/import", content=xlsx(sites=ROWS)).status_code == 200
        api.kill_all()
