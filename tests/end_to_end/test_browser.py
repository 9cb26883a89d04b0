"""The explorer and Swagger UI, in Chromium."""

import json
import subprocess

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness import Service, wait_until

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
KEY = "a-browser-key"

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser(find_program):
    chromium = find_program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def page(browser):
    """A tab that must raise no script error, and load nothing from another host."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("pageerror", faults.append)
        local = ("http://127.0.0.1:", "blob:", "data:")
        page.on("request", lambda r: r.url.startswith(local) or faults.append(r.url))
        yield page
        assert faults == []


def settle(page):
    expect(page.locator("#save-csv")).to_be_enabled()
    expect(page.locator(".stale")).to_have_count(0)


def visit(page, service, query=""):
    page.goto(f"{service.url}/{query}")
    page.wait_for_selector("#chart .main-svg")
    settle(page)


def traces(page):
    return page.evaluate("chart.data.map(({name, x, y, error_y}) => ({name, x, y, error_y}))")


def test_it_opens_on_an_answer_and_follows_the_form(page, service):
    visit(page, service)
    expect(page.locator("#headline")).to_have_text("Full duplex pays here")
    expect(page.locator("#summary")).to_contain_text("1.85×")
    expect(page.locator("#success")).to_have_text("42.0% up, 86.7% down")
    expect(page.locator("#verdict-notes")).to_contain_text("43 dB at 3.5 GHz")
    expect(page.get_by_label("Cell density (per km²)", exact=True)).to_have_attribute(
        "max", "1000000"
    )
    exact, lower, upper = (trace["y"] for trace in traces(page))
    assert lower[30] < exact[30] < upper[30]

    page.get_by_label("Self-interference attenuation").first.fill("40")
    expect(page.locator("#headline")).to_have_text("Full duplex does not pay here")
    settle(page)
    assert traces(page)[0]["y"][0] < exact[0]

    page.get_by_role("button", name="3.5 GHz").click()
    expect(page.locator("#attenuation")).to_have_text("88.3 dB")
    page.get_by_role("button", name="Use these receivers").click()
    expect(page.locator("#success")).to_have_text("89.7% up, 94.3% down")

    page.select_option("#metric", "throughput_gain")
    page.select_option("#x", "bs_rx_antennas")
    settle(page)
    drawn = traces(page)
    assert drawn[0]["x"] == list(range(2, 17))
    page.reload()
    expect(page.locator("#success")).to_have_text("89.7% up, 94.3% down")
    settle(page)
    assert traces(page) == drawn


def test_every_field_and_metric_can_be_charted(page, service):
    visit(page, service, "?bs_rx_antennas=2&downlink_rx_antennas=2")
    fields, metrics = (
        page.eval_on_selector_all(f"#{s} option", "all => all.map(o => o.value)")
        for s in ("x", "metric")
    )
    assert len(fields) == len(metrics) == 21
    for field, metric in zip(fields, metrics, strict=True):
        page.select_option("#metric", metric)
        page.select_option("#x", field)
        settle(page)
        assert any(value is not None for value in traces(page)[0]["y"]), (field, metric)


def test_errors_show_at_their_field_as_text(page, service):
    page.goto(f"{service.url}/?si_attenuation_db=-60&node_placement=<img src=x>")
    expect(page.locator("#si_attenuation_db-error")).to_contain_text("give 60")
    expect(page.locator("#node_placement-error")).to_contain_text("<img src=x>")
    expect(page.locator("#si_attenuation_db")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#simulate")).to_be_disabled()
    page.fill("#si_attenuation_db", "60")
    settle(page)
    expect(page.locator(".error:visible")).to_have_count(0)
    page.fill("#to", "1e9")
    expect(page.locator("#chart-error")).to_contain_text("at most 1000000")


def test_a_late_answer_never_overwrites_a_newer_one(page, service):
    # The answers for 40 dB are held back until those for 70 dB are on show.
    page.add_init_script("""
        const realFetch = fetch;
        window.held = [];
        window.fetch = async (path, { signal, ...options }) => {
          const response = await realFetch(path, options);
          if (!options.body?.includes('"si_attenuation_db":40')) return response;
          const answer = await response.json();
          await new Promise((release) => held.push(release));
          return { ok: true, json: async () => answer };
        };
    """)
    visit(page, service)
    page.fill("#si_attenuation_db", "40")
    wait_until(lambda: page.evaluate("held.length") == 5)
    page.fill("#si_attenuation_db", "70")
    settle(page)
    shown = page.inner_text("#verdict"), traces(page)
    page.evaluate("held.forEach((release) => release()); new Promise(requestAnimationFrame)")
    assert (page.inner_text("#verdict"), traces(page)) == shown


def test_simulate_with_progress_and_cancel(page, service):
    visit(page, service, "?metric=throughput_gain&x=si_attenuation_db&from=45")
    page.click("#simulate")
    expect(page.locator("#status")).to_contain_text("networks")
    exact, _, points = traces(page)
    assert len(points["x"]) == 11
    for x, y, error in zip(points["x"], points["y"], points["error_y"]["array"], strict=True):
        assert abs(y - exact["y"][exact["x"].index(x)]) < 3 * error

    page.fill("#bs_tx_antennas", "64")
    settle(page)
    assert len(traces(page)) == 2
    page.select_option("#precision", "0.0001")
    with page.expect_response("**/v1/simulations") as submitted:
        page.click("#simulate")
    wait_until(lambda: page.evaluate("progress.value") > 0)
    page.click("#cancel")
    assert service.client.ended(submitted.value.json()["id"])["status"] == "cancelled"
    expect(page.locator("#simulate")).to_be_visible()


def test_figures_are_one_click_each(page, service):
    visit(page, service)
    for number, count in {3: 12, 4: 8, 5: 8, 6: 6, 7: 4, 2: 2}.items():
        page.get_by_role("button", name=f"Fig. {number}").click()
        settle(page)
        expect(page.locator("#chart-title")).to_contain_text(f"Figure {number}")
        assert len(traces(page)) == count
    page.select_option("#precision", "0.01")
    page.click("#simulate")
    expect(page.locator("#status")).to_contain_text("10,000 networks")
    assert traces(page)[-1]["name"] == "Simulated channels"


def test_saving_and_copy_as_curl(page, service, find_program):
    visit(page, service, "?threshold_db=3")

    def saved(kind):
        with page.expect_download() as download:
            page.click(f"#save-{kind}")
        return download.value.path()

    assert saved("png").read_bytes().startswith(b"\x89PNG")
    assert "Cell density" in saved("svg").read_text()
    find_program("curl")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.click("#copy-curl")
    expect(page.locator("#status")).to_have_text("Copied.")
    command = page.evaluate("navigator.clipboard.readText()")
    answer = json.loads(
        subprocess.run(["sh", "-c", command], capture_output=True, check=True).stdout
    )
    assert answer["scenario"]["threshold_db"] == 3
    pd.testing.assert_frame_equal(pd.read_csv(saved("csv")), pd.DataFrame(answer["rows"]))


def test_keyboard_at_phone_width(page, service):
    page.set_viewport_size({"width": 340, "height": 640})
    visit(page, service)
    reached = []
    while "copy-curl" not in reached and len(reached) < 80:
        page.keyboard.press("Tab")
        reached.append(page.evaluate("document.activeElement.id"))
    assert {"density_per_km2", "downlink_cancel_nearest", "metric", "simulate"} <= set(reached)
    page.keyboard.press("Enter")
    expect(page.locator("#curl")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def try_it_out(page, operation):
    block = page.locator(f"[id$='-{operation}']")
    block.locator(".opblock-summary-control").click()
    block.get_by_role("button", name="Execute").click()
    return block.locator(".live-responses-table .response")


def test_swagger_ui_runs_its_examples_unedited(page, service):
    page.goto(f"{service.url}/docs")
    for operation, words in {
        "success_probability": "0.41959248",
        "solve": "crossings",
        "sweep": "rows",
    }.items():
        expect(try_it_out(page, operation)).to_contain_text(words)
    expect(try_it_out(page, "submit_simulation").locator(".response-col_status")).to_have_text(
        "202"
    )


def test_both_pages_take_a_key(page, tmp_path):
    with Service(tmp_path, command="api", api_keys=KEY) as locked:
        page.goto(locked.url)
        page.get_by_label("API key").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#key-error")).to_have_text("That key was not accepted.")
        page.get_by_label("API key").fill(KEY)
        page.keyboard.press("Enter")
        expect(page.locator("#headline")).to_have_text("Full duplex pays here")
        page.click("#copy-curl")
        assert KEY not in page.url + page.inner_text("#curl")

        page.goto(f"{locked.url}/docs")
        page.get_by_role("button", name="Authorize").first.click()
        page.locator(".auth-container input").fill(KEY)
        page.get_by_label("Apply credentials").click()
        page.locator(".modal-ux .close-modal").click()
        expect(try_it_out(page, "bounds")).to_contain_text("0.4025224")
