"""Bodies that are sent with a `Content-Encoding`."""

import asyncio
import gzip
import json
import random
import tracemalloc
from collections import deque

import pytest

from fdcell_service.http.encodings import gunzip
from tests.generated import SPEC
from tests.service.problems import problem

GZIP = {"Content-Type": "application/json", "Content-Encoding": "gzip"}
PACKED = gzip.compress(b'{"scenario": {"threshold_db": 3}}')
ROUTES_WITH_BODIES = [
    path
    for path, operations in json.loads(SPEC.read_text())["paths"].items()
    if "requestBody" in operations.get("post", {})
]


@pytest.mark.parametrize("route", ROUTES_WITH_BODIES)
def test_every_route_reads_gzip_and_refuses_other_encodings(client, route):
    body = b'{"misspelt": 1}'
    plain = client.post(route, content=body, headers=GZIP | {"Content-Encoding": "identity"})
    packed = client.post(route, content=gzip.compress(body), headers=GZIP)
    assert problem(packed, 422) == problem(plain, 422)
    refused = client.post(route, content=body, headers=GZIP | {"Content-Encoding": "br"})
    assert refused.status_code == 415
    assert "Content-Encoding: gzip" in refused.json()["detail"]
    assert refused.headers["accept-encoding"] == "gzip"


@pytest.mark.parametrize(
    ("route", "limit", "body"),
    [("bounds", 1 << 20, b"{}"), ("sites", 32 << 20, b'{"sites": [{"x_m": 0, "y_m": 0}]}')],
)
def test_a_routes_limit_holds_for_the_unpacked_size(client, route, limit, body):
    fitting = gzip.compress(body.ljust((1 << 20) + (route == "sites")))
    assert client.post(f"/v1/{route}", content=fitting, headers=GZIP).status_code == 200
    over = gzip.compress(body.ljust(limit + 1), 1)
    detail = problem(client.post(f"/v1/{route}", content=over, headers=GZIP), 413)["detail"]
    assert f"Unpacked, the body is over the limit of {limit:,} bytes" in detail


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (b'{"scenario": {}}', "not gzip"),
        (PACKED[:-3], "cut short"),
        (PACKED[:-8] + bytes(4) + PACKED[-4:], "damaged"),
        (PACKED + b"and more", "damaged"),
        (gzip.compress(b"") * 5000 + PACKED, "joined together"),
    ],
    ids=["plain", "cut", "checksum", "tail", "members"],
)
def test_damaged_gzip_is_named(client, body, fault):
    assert fault in problem(client.post("/v1/bounds", content=body, headers=GZIP), 422)["detail"]


@pytest.mark.parametrize("chunk_bytes", [97, 1 << 16, 1 << 20])
def test_joined_streams_unpack_however_they_arrive(chunk_bytes):
    parts = [random.Random(0).randbytes(150_000), b"", bytes(1 << 17), b"end"]
    packed, whole = b"".join(map(gzip.compress, parts)), b"".join(parts)
    chunks = deque(packed[at : at + chunk_bytes] for at in range(0, len(packed), chunk_bytes))
    assert asyncio.run(gunzip(chunks, len(whole), asyncio.Lock())) == whole


def test_bodies_that_unpack_to_too_much_share_the_loop_and_little_memory():
    limit, packed = 16 << 20, gzip.compress(bytes(1 << 20)) * 100

    async def unpack_several():
        lock, turns = asyncio.Lock(), 0
        bodies = asyncio.gather(*(gunzip(deque([packed]), limit, lock) for _ in range(4)))
        while not bodies.done():
            turns += 1
            await asyncio.sleep(0)
        return bodies.result(), turns

    tracemalloc.start()
    try:
        bodies, turns = asyncio.run(unpack_several())
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert bodies == [None] * 4
    assert turns > 256
    assert peak < 1.5 * limit
