"""The upgrades panel alone on a page, in Chromium."""

import csv
import json

import pytest
from playwright.sync_api import expect

from tests.harness import wait_until

PAGE = """<!doctype html><meta charset="utf-8">
<link rel="stylesheet" href="explorer/styles/theme.css">
<link rel="stylesheet" href="explorer/styles/page.css">
<link rel="stylesheet" href="explorer/styles/controls.css">
<link rel="stylesheet" href="explorer/upgrades/upgrades.css">
<div id="box" style="max-width: 640px"></div>"""
CREATE = """async (network) => {
  const { createUpgrades } = await import("./explorer/upgrades/view.js");
  Object.assign(window, { network, chosen: [] });
  window.upgrades = createUpgrades(box, {
    request: () => window.network,
    onChosen: (ids) => chosen.push(ids),
  });
}"""
NETWORK = {
    "scenario": {"propagation": "urban_micro", "bandwidth_mhz": 100, "si_attenuation_db": 130},
    "sites": [
        {"id": "<b>A", "name": "<i>Quay", "latitude": 48.2, "longitude": 16.37},
        {"latitude": 48.21, "longitude": 16.37},
    ],
    "seed": 1,
    "half_width": 0.1,
}
JOB = {
    "status": "running",
    "progress": 0.25,
    "time_left_s": 8,
    "notes": [],
    "links": {"self": "/v1/jobs/made-up", "result": "/v1/jobs/made-up/result"},
}


@pytest.fixture
def page(page, service):
    page.route("**/alone", lambda route: route.fulfill(body=PAGE, content_type="text/html"))
    page.goto(f"{service.url}/alone")
    page.evaluate(CREATE, NETWORK | {"map_spacing_m": "auto", "axes": []})
    return page


def find(page):
    with page.expect_response("**/v1/upgrades") as submitted:
        page.get_by_role("button", name="Find the best sites").click()
    return submitted.value


def answer_with(page, scores):
    """Have the search end at once, with a step for each (low, estimate, high)."""
    steps = [
        {"site_id": f"s{i}", "site_name": None}
        | {"score_ratio": dict(zip(["ci_low", "estimate", "ci_high"], score, strict=True))}
        for i, score in enumerate(scores)
    ]
    ids = [step["site_id"] for step in steps]
    result = {"summary": "In words.", "notes": [], "site_ids": ids, "steps": steps}
    done = JOB | {"status": "succeeded", "finished_at": "2026-01-01T00:00:00Z"}
    page.route("**/v1/upgrades", lambda route: route.fulfill(json=done))
    page.route("**/v1/jobs/made-up/result", lambda route: route.fulfill(json=result))
    find(page)
    expect(page.locator(".upgrades-summary")).to_have_text("In words.")


def test_the_chosen_sites_are_listed_marked_saved_and_outdated(page, client):
    page.get_by_label("Upgrade to").select_option("BBBBU")
    page.get_by_label("Most sites").fill("2")
    submitted = find(page)
    asked = {"pattern": "BBBBU", "budget": 2, "otherwise": "DDDSU", "uplink_weight": 0.5}
    assert submitted.request.post_data_json == NETWORK | asked
    job = submitted.json()
    result = client.result(job["id"]).json()
    expect(page.locator(".upgrades-summary")).to_have_text(result["summary"])
    assert page.evaluate("chosen") == [result["site_ids"]]
    names = {"<b>A": "<b>A <i>Quay", "#2": "#2"}
    assert sorted(result["site_ids"]) == sorted(names)
    assert page.locator("tbody th").all_text_contents() == [names[i] for i in result["site_ids"]]
    rises = [f"{step['score_ratio']['estimate'] - 1:+.1%}" for step in result["steps"]]
    assert page.locator("tbody th + td").all_text_contents() == rises

    def saved(button):
        with page.expect_download() as download:
            page.get_by_role("button", name=button).click()
        return download.value.path().read_text(encoding="utf-8-sig")

    assert {row["name"] for row in csv.DictReader(saved("CSV").splitlines())} == {"<i>Quay", ""}
    assert len(json.loads(saved("GeoJSON"))["features"]) == 2

    page.evaluate("upgrades.outdate()")
    expect(page.get_by_role("status")).to_contain_text("for earlier inputs")
    expect(page.get_by_role("button", name="CSV")).to_be_disabled()
    assert page.evaluate("chosen") == [result["site_ids"], []]
    wait_until(
        lambda: page.evaluate("true") and client.get(job["links"]["self"]).status_code == 404
    )


def test_a_refusal_is_in_the_forms_words_and_unfolds_its_field(page):
    page.click("summary")
    page.get_by_label("Uplink's weight").fill("2")
    page.click("summary")
    find(page)
    expect(page.get_by_role("alert")).to_contain_text("“Uplink's weight” must be")
    expect(page.get_by_label("Uplink's weight")).to_be_visible()
    expect(page.get_by_label("Uplink's weight")).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_role("button", name="Cancel")).to_be_hidden()

    page.get_by_label("Uplink's weight").fill("1")
    expect(page.get_by_role("alert")).to_be_hidden()
    page.get_by_label("Upgrade to").select_option("")
    page.get_by_label("Pattern", exact=True).fill("xxu")
    assert find(page).request.post_data_json["pattern"] == "XXU"
    expect(page.get_by_role("alert")).to_contain_text("“Other sites' pattern”")


@pytest.mark.parametrize(
    "stop",
    [
        lambda page: page.get_by_role("button", name="Cancel").click(),
        lambda page: page.get_by_label("Most sites").fill("5"),
        lambda page: page.evaluate("upgrades.outdate()"),
    ],
    ids=["cancel", "edit", "outdate"],
)
def test_a_running_search_shows_progress_and_is_deleted_when_stopped(page, stop):
    page.route("**/v1/upgrades", lambda route: route.fulfill(json=JOB))
    page.route("**/v1/jobs/made-up", lambda _: None)  # never answered
    find(page)
    expect(page.get_by_role("status")).to_have_text("Choosing sites… About 8 s left.")
    expect(page.get_by_role("progressbar")).to_have_attribute("value", "0.25")
    with page.expect_request(lambda request: request.method == "DELETE"):
        stop(page)
    expect(page.get_by_role("status")).to_contain_text("Cancelled")
    expect(page.get_by_role("progressbar")).to_be_hidden()
    assert page.evaluate("chosen") == []


def test_the_chart_is_true_to_its_axis_and_fits_a_phone(page):
    page.set_viewport_size({"width": 340, "height": 640})
    answer_with(page, [(1.05, 1.1, 1.15), (1.1, 1.15, 1.2)])
    lines = page.eval_on_selector_all(
        "svg > path", "all => all.map((line) => [line.nextSibling.textContent, line.getBBox().y])"
    )
    height = dict(lines)
    spans = page.eval_on_selector_all(
        ".point path", "all => all.map((bar) => bar.getBBox()).map((b) => [b.y, b.y + b.height])"
    )
    middles = page.eval_on_selector_all("circle", "all => all.map((dot) => dot.cy.baseVal.value)")
    assert middles == pytest.approx([height["+10%"], height["+15%"]], abs=0.01)
    assert spans[1] == pytest.approx([height["+20%"], height["+10%"]], abs=0.01)
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def test_an_empty_set_has_only_its_summary(page):
    answer_with(page, [])
    expect(page.locator(".upgrades-chosen")).to_be_hidden()
    assert page.evaluate("chosen") == [[]]
