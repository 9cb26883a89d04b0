"""With no keys, pages on other websites are refused, and proxies and programs are not."""

import asyncio

import httpx
import pytest
from pydantic import ValidationError

from fdcell_service.app import create_app
from fdcell_service.http.cross_origin import RefuseOtherOrigins
from fdcell_service.settings import Settings
from tests.service.problems import problem

BROWSER = {"connection": "keep-alive", "accept-language": "en"}
FORWARDED = {"x-forwarded-for": "127.0.0.2", "x-forwarded-proto": "https"}
OTHER = "http://other.example"
LOOPBACK, CONTAINER = ("127.0.0.1", 8000), ("172.18.0.2", 8000)


def passes(host, headers=(), *, method="GET", server=LOOPBACK, version="1.1", **settings):
    """The check's verdict on a request that is only described, and goes to no socket."""
    reached = []

    async def service(*_):
        reached.append(True)

    async def ignore(_):
        pass

    fields = [(k.encode(), v.encode()) for k, v in {"host": host, **dict(headers)}.items()]
    scope = {"type": "http", "method": method, "path": "/v1/jobs", "headers": fields}
    scope |= {"server": server, "http_version": version}
    asyncio.run(RefuseOtherOrigins(service, Settings(**settings))(scope, None, ignore))
    return bool(reached)


def test_a_rebound_name_reads_nothing_but_the_probes(service, client):
    host = {"Host": f"other.example:{httpx.URL(service.url).port}"}
    for path in ("/v1/jobs", "/metrics", "/"):
        detail = problem(client.get(path, headers=host | FORWARDED), 403)["detail"]
        assert "other.example" in detail
        assert "FDCELL_ALLOWED_HOSTS" in detail
    assert [client.get(p, headers=host).status_code for p in ("/healthz", "/readyz")] == [200, 200]


def test_another_origin_starts_and_cancels_nothing(client):
    job_id = client.submit(trials=10**9)
    for path, body in [
        ("/v1/simulations", {}),
        (f"/v1/jobs/{job_id}/cancel", {}),
        ("/v1/sites/import", {"files": {"file": b"lat,lon\n48.8,2.3\n"}}),
    ]:
        refused = client.post(path, headers={"Origin": OTHER}, **body)
        assert "FDCELL_CORS_ORIGINS" in problem(refused, 403)["detail"]
    newest = client.get("/v1/jobs").json()["jobs"][0]
    client.delete(f"/v1/jobs/{job_id}")
    assert newest["id"] == job_id
    assert newest["status"] in ("queued", "running")


@pytest.mark.parametrize("server", [LOOPBACK, CONTAINER])
def test_which_hosts_pass(server):
    own = "localhost:9000 127.0.0.1:8000 [::1]:8000 10.1.2.3:8000 api:8000 API.:8000 a.localhost"
    for host in [*own.split(), "host.docker.internal:8000", "fdcell.a.svc.cluster.local:8000"]:
        assert passes(host, BROWSER, server=server), host
    others = "other.example:8000 Other.Example.:8000 other.example:9000 other.example"
    for host in [*others.split(), "127.0.0.1.other.example:8000", "localhost.example:8000"]:
        assert not passes(host, BROWSER | FORWARDED, server=server), host
    proxied = {"connection": "close", "accept-language": "en"}
    for headers in ({}, FORWARDED, proxied, BROWSER | {"sec-fetch-mode": "cors"}):
        assert passes("public.example", headers, server=server)
        assert passes("public.example:8443", headers, server=server)
    assert passes("public.example:8000", proxied, server=server, version="1.0")
    assert passes("public.example:8000", server=server) == (server == CONTAINER)


def test_settings_allow_further_hosts():
    for allowed in ("a.example, Mine.Example.org:443", "*.example.org", "*"):
        assert passes("mine.example.org:8000", BROWSER, allowed_hosts=allowed)
        assert passes("mineexample.org:8000", BROWSER, allowed_hosts=allowed) == (allowed == "*")
    assert passes("mine.example:8000", BROWSER, cors_origins="https://mine.example")
    with pytest.raises(ValidationError, match="no scheme"):
        Settings(allowed_hosts="https://mine.example")


@pytest.mark.parametrize(
    ("headers", "settings", "expected"),
    [
        ({}, {}, True),
        ({"origin": "http://localhost:8000"}, {}, True),
        ({"origin": "http://localhost:3000"}, {}, False),
        ({"origin": "null"}, {}, False),
        ({"origin": OTHER, "content-type": "text/plain; application/json"}, {}, False),
        ({"origin": OTHER, "content-type": "text/ping"}, {}, False),
        ({"origin": OTHER, "sec-fetch-site": "same-site"}, {}, False),
        ({"origin": OTHER}, {"allowed_hosts": "*"}, False),
        ({"origin": OTHER, "sec-fetch-site": "cross-site"}, {"cors_origins": OTHER}, True),
        ({"origin": OTHER, "sec-fetch-site": "cross-site"}, {"cors_origins": "*"}, True),
        # The service's own page, behind proxies that change Host.
        ({"origin": OTHER, "sec-fetch-site": "same-origin"}, {}, True),
        ({"origin": f"{OTHER}:81", "host": "other.example"}, {}, True),
        ({"origin": OTHER, "x-forwarded-host": "other.example"}, {}, True),
        ({"origin": OTHER, "content-type": "application/json"}, {}, True),
        ({"origin": OTHER, "x-requested-with": "a page"}, {}, True),
        ({"origin": OTHER}, {"allowed_hosts": "other.example"}, True),
    ],
)
def test_which_posts_pass(headers, settings, expected):
    assert passes("localhost:8000", headers, method="POST", **settings) == expected


def test_a_service_with_keys_takes_any_host_and_origin():
    async def status(**settings):
        transport = httpx.ASGITransport(create_app(Settings(**settings)))
        headers = {"Authorization": "Bearer key", "Origin": "null", **BROWSER}
        async with httpx.AsyncClient(transport=transport, headers=headers) as client:
            return (await client.post(f"{OTHER}:8000/v1/bounds", content="x")).status_code

    assert (asyncio.run(status()), asyncio.run(status(api_keys="key"))) == (403, 415)
