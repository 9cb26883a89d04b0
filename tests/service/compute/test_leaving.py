"""Work whose client has left, or whose service is stopping."""

import asyncio
import http.client
import json
import os
import time
from contextlib import closing
from functools import partial

import psutil
import pytest

from fdcell_service.compute import lanes
from fdcell_service.compute.lanes import Compute
from tests.harness import Service, is_running, wait_until

LONG_SWEEP = {
    "axes": [{"field": "uplink_distance_m", "start": 5, "stop": 50, "count": 400}],
    "metrics": ["uplink_rate_mbps"],
}
LONG_LIST = {"sites": [{"x_m": n % 150 * 50, "y_m": n // 150 * 50} for n in range(8000)]}
LONG_FILE = (
    "x_m,y_m\n" + "".join(f"{n % 300 * 50}.25,{n // 300 * 50}.25\n" for n in range(99_000)) * 2
)
MID_SIZED_S = 0.1


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    settings = {"max_heavy_requests": 1, "max_request_cost_s": 10_000}
    with Service(tmp_path_factory.mktemp("api"), command="api", **settings) as service:
        yield service


def send(api, route, body):
    """A connection whose request is sent, and whose answer is unread."""
    connection = http.client.HTTPConnection(api.url.removeprefix("http://"), timeout=60)
    connection.request("POST", f"/v1/{route}", body, {"Content-Type": "application/json"})
    return closing(connection)


def heavy_helper(api):
    def find():
        niceness = min(api.popen.nice() + 10, 19)
        return [p for p in api.popen.children() if is_running(p) and p.nice() == niceness]

    return wait_until(find, what="a heavy request's process")[0]


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("sweeps", json.dumps(LONG_SWEEP)),
        ("sites", json.dumps(LONG_LIST)),
        ("sites/import?crs=local", LONG_FILE),
    ],
    ids=["sweep", "sites", "import"],
)
def test_a_request_stops_when_its_client_leaves(api, route, body):
    # With room for one heavy request, each case runs only if the one before has made way.
    abandoned = api.log.count('"status": 499')
    with send(api, route, body):
        helper = heavy_helper(api)
    wait_until(lambda: not psutil.pid_exists(helper.pid), timeout_s=10)
    assert api.log.count('"status": 499') == abandoned + 1
    assert "ERROR" not in api.log


def test_sigterm_answers_unfinished_requests_with_a_problem(api):
    with send(api, "sweeps", json.dumps(LONG_SWEEP)) as sweep:
        heavy_helper(api).suspend()  # so that it outlasts the grace on any machine
        api.tree()
        api.popen.terminate()
        response = sweep.getresponse()
        assert response.status == 503
        assert response.headers["content-type"] == "application/problem+json"
        assert response.headers["retry-after"]
        assert "is stopping" in json.load(response)["detail"]
    assert api.popen.wait(60) == 0
    wait_until(lambda: not api.tree())
    assert "Traceback" not in api.log


def test_abandoned_work_harms_no_other(tmp_path, monkeypatch):
    # The kept work waits while a new process starts, which must not count as running too long.
    monkeypatch.setattr(lanes, "_MIDDLING_LIMIT_S", 600)

    async def scenario(compute):
        def start(work):
            return asyncio.create_task(compute.run(work, MID_SIZED_S))

        os.mkfifo(pipe := tmp_path / "pipe")
        endless, kept = start(partial(time.sleep, 600)), start(pipe.read_text)
        queued = [start((tmp_path / "ran").touch) for _ in range(62)]  # up to the limit of 64
        with await asyncio.to_thread(pipe.open, "w") as writer:
            early = start(os.getpid)
            await asyncio.sleep(0.01)
            for task in (endless, *queued):
                task.cancel()
            replacement = await early
            writer.write("whole")
        assert await kept == "whole"
        assert not (tmp_path / "ran").exists()

        brief = [start(partial(time.sleep, 0.2)) for _ in range(2)]
        await asyncio.sleep(0.05)
        for task in brief:
            task.cancel()
        await asyncio.sleep(1.2)
        assert is_running(psutil.Process(replacement))  # finishing was cheaper than a new process

        with pytest.raises(ValueError, match="In the helper process"):
            await start(partial(int, "x"))

    compute = Compute(max_heavy_requests=1)
    try:
        asyncio.run(asyncio.wait_for(scenario(compute), 60))
    finally:
        compute.close()
