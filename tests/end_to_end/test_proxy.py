"""Behind nginx with the block in the docs, and beside other sites' pages, in Chromium."""

import json
import re
import subprocess
import threading
from contextlib import closing
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright
from pydantic import ValidationError

from fdcell_service.settings import Settings
from tests.end_to_end.conftest import QUIET
from tests.generated import ROOT
from tests.harness import Process, Service, free_port, wait_until
from tests.service.problems import problem

NAME, ADDRESS, PREFIX = "fdcell.example.org", "127.0.0.2", "/fdcell"
NAMES = f"MAP {NAME} {ADDRESS}, MAP other.example 127.0.0.1, MAP fdcell.local 127.0.0.1"
TEMPORARY = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"


@pytest.fixture(scope="module")
def browser(find_program):
    chromium = find_program("chromium", "chromium-browser", "google-chrome")
    options = [*QUIET, "--no-proxy-server", f"--host-resolver-rules={NAMES}"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=options)


@pytest.fixture
def page(browser):
    with browser.new_context(ignore_https_errors=True) as context:
        yield context.new_page()


def documented_block(replacements):
    page = (ROOT / "docs/operations.md").read_text()
    (block,) = re.findall(r"```nginx\n(.*?)```", page, re.DOTALL)
    for old, new in replacements.items():
        assert old in block
        block = block.replace(old, new)
    return block


@pytest.fixture(scope="module")
def sites(service, find_program, tmp_path_factory):
    """The port and the prefix of each way to set nginx up."""
    nginx, folder = find_program("nginx", "/usr/sbin/nginx"), tmp_path_factory.mktemp("nginx")
    certify = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem"
    certify += f" -out fullchain.pem -subj /CN={NAME}"
    subprocess.run([find_program("openssl"), *certify.split()], cwd=folder, check=True)
    redis_url = service.child("api").environ()["FDCELL_REDIS_URL"]  # to share its workers
    with Service(folder, command="api", root_path=f"{PREFIX}/", redis_url=redis_url) as prefixed:
        ways = {
            "root": (free_port(), "", service.url),
            "kept": (free_port(), PREFIX, prefixed.url),
            "stripped": (free_port(), PREFIX, f"{prefixed.url}/"),
        }
        blocks = [
            documented_block(
                {
                    "listen 443": f"listen {ADDRESS}:{port}",
                    "/etc/ssl/fdcell": str(folder),
                    "location / ": f"location {prefix}/ ",
                    "http://127.0.0.1:8000": upstream,
                }
            )
            for port, prefix, upstream in ways.values()
        ]
        # proxy_bind makes nginx a stranger to the API, as it is from another container.
        (folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
            f"http {{ access_log off; proxy_bind {ADDRESS};\n"
            + "".join(f"{kind}_temp_path {folder}/{kind};\n" for kind in TEMPORARY)
            + "".join(blocks)
            + "}"
        )
        with Process([nginx, "-e", "stderr", "-c", folder / "nginx.conf"], folder / "log") as proxy:
            wait_until(lambda: (folder / "pid").exists() or proxy.popen.poll() is not None)
            assert proxy.popen.poll() is None, proxy.log
            yield {way: (port, prefix) for way, (port, prefix, _) in ways.items()}


@pytest.fixture(params=["root", "kept", "stripped"])
def site(request, sites):
    return sites[request.param]


def connect(port):
    return httpx.Client(
        base_url=f"https://{ADDRESS}:{port}",
        headers={"Host": f"{NAME}:{port}"},
        verify=False,
        trust_env=False,
        timeout=60,
    )


def test_both_pages_work(page, site, sites):
    base, faults = "https://{}:{}{}".format(NAME, *site), []
    page.on("pageerror", faults.append)
    page.on("response", lambda r: r.status < 400 or faults.append(r.url))
    page.on("request", lambda r: r.url.startswith((base, "blob:", "data:")) or faults.append(r.url))

    page.goto(f"{base}/docs/#/analysis/throughput")
    assert page.url.startswith(f"{base}/docs#")
    operation = page.locator("#operations-analysis-throughput")
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".request-url pre")).to_have_text(f"{base}/v1/throughput")
    expect(operation.locator(".live-responses-table")).to_contain_text('"gain"')
    assert page.get_by_role("link", name="explorer").evaluate("link => link.href") == f"{base}/"

    page.goto(f"{base}?x=bs_cancel_si&bs_rx_antennas=2")
    page.wait_for_function("() => 'data' in document.getElementById('chart')")
    if site == sites["stripped"]:  # once is enough for the slowest step
        page.select_option("#precision", "0.01")
        page.click("#simulate")
        page.wait_for_function("() => document.getElementById('chart').data.some(t => t.error_y)")
        page.goto(f"{base}/?layout=office&half_width=0.3&map_spacing_m=20")
        expect(page.locator("#network")).to_have_attribute("data-phase", "done")
    assert faults == []


def test_redirects_and_the_spec_keep_the_origin_and_the_prefix(site):
    port, prefix = site
    with connect(port) as client:
        moved = client.get(f"{prefix}/v1/jobs/?limit=1")
        assert (moved.status_code, moved.headers["location"]) == (307, f"{prefix}/v1/jobs?limit=1")
        servers = client.get(f"{prefix}/openapi.json").json().get("servers")
        assert servers == ([{"url": prefix}] if prefix else None)
        assert f" {prefix}/docs " in problem(client.get(f"{prefix}/v2"), 404)["detail"]


def test_a_jobs_links_keep_the_prefix_and_its_events_arrive_as_it_runs(site):
    port, prefix = site
    with connect(port) as client:
        accepted = client.post(f"{prefix}/v1/simulations", json={"trials": 10**9})
        job = f"{prefix}/v1/jobs/{accepted.json()['id']}"
        assert accepted.headers["location"] == job
        assert all(link.startswith(job) for link in accepted.json()["links"].values())
        with client.stream("GET", f"{job}/events") as stream:
            lines = (line for line in stream.iter_lines() if line.startswith("data:"))
            statuses = (json.loads(line.removeprefix("data:"))["status"] for line in lines)
            assert next(statuses) in ("queued", "running")
            client.post(f"{job}/cancel")
            assert "cancelled" in statuses


def test_the_limits_are_fdcells_own(sites):
    limits = Settings.model_construct()
    body = b'{"sites": [{"x_m": 0, "y_m": 0}, {"x_m": 90, "y_m": 0}]}'
    body = body.ljust(limits.max_site_body_bytes)
    with connect(sites["root"][0]) as client:
        client.headers["Content-Type"] = "application/json"
        assert len(client.post("/v1/sites", content=body).json()["rows"]) == 2
        problem(client.post("/v1/sites", content=body + b" "), 413)
    timeout_s = 60 * int(re.search(r"proxy_read_timeout (\d+)m", documented_block({}))[1])
    assert timeout_s > limits.max_request_cost_s * limits.max_heavy_requests  # all on one core


def test_a_refusal_reaches_a_sender_that_closes_as_nginx_does(service):
    with closing(HTTPConnection(service.url.removeprefix("http://"), timeout=60)) as connection:
        connection.request("POST", "/v1/sweeps", bytes(16 << 20), {"Connection": "close"})
        assert json.load(connection.getresponse())["status"] == 413


@pytest.mark.parametrize("path", ["https://a.example/b", "/a b", "/a//b", "/../a", "/a?b", "/v1"])
def test_a_bad_root_path_is_refused(path):
    with pytest.raises(ValidationError, match="--root-path"):
        Settings(root_path=path)


class BlankPage(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()


def test_a_page_on_another_site_neither_reads_nor_starts_jobs(page, service):
    before = service.client.get("/v1/jobs").json()["jobs"][:1]
    rebound = service.url.replace("127.0.0.1", "other.example")
    assert page.goto(f"{rebound}/healthz").ok
    read = "fetch('/v1/jobs', {headers: {'X-Forwarded-For': '127.0.0.2'}}).then(r => r.status)"
    assert page.evaluate(read) == 403

    with ThreadingHTTPServer(("127.0.0.1", 0), BlankPage) as other:
        threading.Thread(target=other.serve_forever, args=[0.05], daemon=True).start()
        page.goto(f"http://other.example:{other.server_port}/")
        other.shutdown()
    post = "([url, options]) => fetch(url, {method: 'POST', ...options}).then(() => 1, () => 0)"
    for host in ("127.0.0.1", "fdcell.local"):  # Sec-Fetch-Site goes only to the first
        url = f"{service.url.replace('127.0.0.1', host)}/v1/simulations"
        with page.expect_response(url) as answer:
            page.evaluate(post, [url, {"mode": "no-cors"}])
        assert answer.value.status == 403
        as_json = {"headers": {"Content-Type": "application/json"}, "body": "{}"}
        assert not page.evaluate(post, [url, as_json])
    after = service.client.get("/v1/jobs").json()["jobs"][:1]
    assert [job["id"] for job in after] == [job["id"] for job in before]
