"""HEAD, and the methods that a 405 offers."""

import pytest

from tests.harness import wait_until


def test_head_gives_gets_headers_and_no_body(client):
    job = f"/v1/jobs/{client.submit(trials=32)}"
    client.get(job, headers={"Prefer": "wait=60"})
    pages = ["/", "/docs", "/openapi.json", "/explorer/main.js", "/swagger/swagger-ui.css"]
    for path in [*pages, "/healthz", job, f"{job}/result?format=csv", "/v1/jobs/x", "/docs/"]:
        head, get = client.head(path), client.get(path)  # a stray body would spoil the GET
        assert head.status_code == get.status_code, path
        for name in ("content-type", "content-length", "etag", "location"):
            assert head.headers.get(name) == get.headers.get(name), (path, name)


def test_head_on_an_endless_event_stream_ends(service, client):
    job = f"/v1/jobs/{client.submit(trials=10**9)}"
    try:
        head = client.head(f"{job}/events")
        assert head.headers["content-type"].startswith("text/event-stream")
        logged = '"method": "HEAD", "route": "/v1/jobs/{id}/events", "status": 200'
        wait_until(lambda: logged in service.log, timeout_s=10)
        assert client.get(job).json()["status"] in ("queued", "running")
    finally:
        client.delete(job)
    assert "Traceback" not in service.log


@pytest.mark.parametrize(
    "path", ["/", "/healthz", "/explorer/main.js", "/v1/bounds", "/v1/jobs/x", "/v1/jobs/x/cancel"]
)
def test_allow_lists_just_the_methods_that_work(client, path):
    methods = ("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS")
    answers = {method: client.request(method, path) for method in methods}
    working = ", ".join(m for m, answer in answers.items() if answer.status_code != 405)
    assert {a.headers["allow"] for a in answers.values() if a.status_code == 405} == {working}
