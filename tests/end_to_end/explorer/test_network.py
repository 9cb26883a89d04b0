"""The explorer's network view, in Chromium."""

import json
import math
import re
from urllib.parse import parse_qs, urlencode, urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

from fdcell.networks.answers.figures import COMPARED_RATES
from fdcell_service.examples.requests import EXAMPLES
from tests.end_to_end.explorer.test_display import least_contrast, styles
from tests.end_to_end.explorer.test_link_view import API_WORDS, STREET, settle, unfold
from tests.harness import RedisServer, Service, wait_until

TOWN, OFFICE = (EXAMPLES["networks"][name].body for name in ("town", "office"))
ROUGH = {"view": "network", "layout": "office", "half_width": 0.3, "map_spacing_m": 20}
ENDLESS = "0.0001"
THREE_SITES = b"id,lat,lon\n<b>A</b>,48.2,16.37\nB,48.201,16.37\nC,48.2,16.372\n"


@pytest.fixture
def jobs(page):
    """The studies that the page has started, each as its request and its id."""
    started = []

    def note(response):
        if response.url.endswith("/v1/networks") and response.ok:
            started.append((response.request.post_data_json, response.json()["id"]))

    page.on("response", note)
    return started


def finish(page):
    expect(page.locator("#network")).to_have_attribute("data-phase", "done")


def open_study(page, service, **changes):
    page.goto(f"{service.url}/?{urlencode(ROUGH | changes, doseq=True)}")
    finish(page)


def saved(page, name):
    with page.expect_download() as download:
        page.click(f"#study-{name}")
    return download.value.path()


def study_on_show(page):
    finish(page)
    return json.loads(saved(page, "json").read_text())


def column(page, name):
    return page.locator(f"[data-figure={name}] .value").all_text_contents()


def patterns(page):
    return page.eval_on_selector_all("#schemes .pattern", "all => all.map((box) => box.value)")


def curves(page):
    return page.evaluate("(distribution.data ?? []).map(({ x }) => x)")


def shown_fields(page):
    return page.eval_on_selector_all(".field [name]:visible", "all => all.map(({ id }) => id)")


def test_a_bare_address_studies_the_town_and_fits_a_laptop(page, service, jobs):
    page.set_viewport_size({"width": 1440, "height": 900})
    page.goto(service.url)
    expect(page.locator("#study-summary")).not_to_be_empty()
    assert jobs[0][0]["sites"] == TOWN["sites"]
    assert len(shown_fields(page)) == 7
    for part in ("#schemes", "#slot-legend", "#heat", "#distribution", "#more summary"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    study = json.loads(saved(page, "json").read_text())
    assert study["scenario"].items() >= TOWN["scenario"].items()
    assert "link_field_unused" not in {note["code"] for note in study["notes"]}

    page.click("#view-cell")
    settle(page)
    expect(page.locator("#presets button").first).to_have_attribute("aria-pressed", "true")
    for part in ("#verdict", "#chart", "#uplink_distance_m", "#si_attenuation_db"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


def test_it_shows_what_the_api_says(page, service, jobs):
    open_study(page, service)
    study = study_on_show(page)
    schemes = study["schemes"]
    (compared, _), (mapped, _) = jobs
    assert (compared["map_spacing_m"], mapped["map_spacing_m"]) == (None, 20)
    assert (compared["schemes"], compared["users"]) == (OFFICE["schemes"], OFFICE["users"])
    assert page.inner_text("#study-summary") == study["summary"]
    assert page.locator("#schemes .words").all_text_contents() == [s["summary"] for s in schemes]
    verdicts = page.eval_on_selector_all(
        "#schemes [data-verdict]", "all => all.map((label) => label.dataset.verdict)"
    )
    assert verdicts == [each["verdict"] for each in schemes]
    assert page.locator("#schemes .frame").all_text_contents() == ["DDDSU", "XXXXU", "XXXXU"]
    for name in (*COMPARED_RATES, "gain"):
        printed = [float(text.strip("×").replace(",", "")) for text in column(page, name)]
        assert printed == pytest.approx([each[name]["estimate"] for each in schemes], rel=0.01)
    needed_db = math.ceil(schemes[1]["attenuation_needed_db"])
    assert column(page, "attenuation_needed_db")[:2] == ["", f"{needed_db}\xa0dB"]
    expect(page.locator("#study-notes li")).to_have_count(len(study["notes"]))

    for direction in ("uplink", "downlink"):
        page.click(f"#show-{direction}")
        due = [each[f"{direction}_percentiles_mbps"] for each in schemes]
        wait_until(lambda due=due: curves(page) == due)
    assert len(jobs) == 2
    assert len(pd.read_csv(saved(page, "schemes-csv"))) == len(schemes)
    assert list(pd.read_csv(saved(page, "sites-csv"))["id"]) == [s["id"] for s in OFFICE["sites"]]
    assert len(pd.read_csv(saved(page, "map-csv"))) == 6 * 2
    expect(page.locator("#study-map-geojson")).to_be_hidden()


def test_schemes_are_edited_and_the_address_and_back_keep_them(page, service):
    open_study(page, service, scheme=["DU", "BB"], uplink_load=0.7)
    page.click("#add-scheme")
    page.keyboard.type("xq")
    expect(page.locator("#schemes .error").last).to_contain_text("is not a slot")
    expect(page.locator("#study-error")).to_contain_text("Check scheme 3.")
    expect(page.locator("#schemes .pattern").last).to_be_focused()
    page.keyboard.press("Backspace")
    page.keyboard.type("u")
    page.locator("#schemes .where").last.click()
    page.locator("#schemes textarea").last.fill("Canteen")
    otherwise = page.locator("#schemes .otherwise").last
    expect(otherwise).to_have_attribute("aria-invalid", "true")
    otherwise.fill("DU")
    study = study_on_show(page)
    assert [each["name"] for each in study["schemes"]] == ["DU", "BB", "XU at 1 site"]
    assert study["settings"]["uplink_load"] == 0.7
    page.reload()
    expect(page.locator("#schemes .where").last).to_have_text("at 1 site")

    page.get_by_role("button", name="Remove scheme 1").click()
    assert patterns(page) == ["BB", "XU"]
    page.click("#layout-street")
    expect(page.locator("#spacing_m")).to_have_value("152")
    expect(page.locator("#upgrades")).to_be_hidden()
    page.go_back()
    page.go_back()
    expect(page.locator("#uplink_load")).to_have_value("0.7")
    assert study_on_show(page) == study


def test_an_edit_cancels_its_job_and_the_last_good_result_stays(page, service, jobs):
    open_study(page, service)
    rough = column(page, "uplink_mean_mbps")
    page.fill("#uplink_load", "2")
    expect(page.locator("#uplink_load-error")).to_contain_text("“Uplink load” must be")
    assert column(page, "uplink_mean_mbps") == rough
    expect(page.locator("#schemes .figure:not(.stale), #study-json:enabled")).to_have_count(0)

    unfold(page)
    page.fill("#half_width", ENDLESS)
    page.fill("#uplink_load", "1")
    expect(page.locator("#study-status")).to_contain_text("Sharpening")
    expect(page.locator("#schemes .stale, .error:visible")).to_have_count(0)
    assert column(page, "uplink_mean_mbps") != rough
    for outdate in (
        lambda: page.fill("#uplink_load", "0.9"),
        lambda: page.click("#study-cancel"),
        lambda: page.click("#view-cell"),
    ):
        if page.is_visible("#study-retry"):
            page.click("#study-retry")
        expect(page.locator("#study-status")).to_contain_text("Sharpening")
        _, job_id = jobs[-1]
        outdate()
        assert service.client.ended(job_id)["status"] == "cancelled"


def test_fields_with_no_effect_are_hidden_and_errors_unfold(page, service):
    page.goto(f"{service.url}/?{urlencode(ROUGH | {'rows': 0, 'indoor_share': 0.5})}")
    expect(page.locator("#rows-error")).to_be_visible()
    assert not re.search(API_WORDS, page.inner_text("#rows-error"))
    unused = {"spacing_m", "indoor_share", "downtilt_deg", "si_k_factor", "uplink_distance_m"}
    assert unused & set(shown_fields(page)) == set()
    assert not re.search(r"(?i)\b(node|hop)s?\b", page.text_content("#scenario"))
    page.fill("#rows", "4")
    page.fill("#downtilt_deg", "20")
    settings = study_on_show(page)["settings"]
    assert (settings["antenna"]["downtilt_deg"], settings["users"]["indoor_share"]) == (20, 0)


def test_a_file_serves_both_views_and_stays_text(page, service):
    open_study(page, service, layout="street", scheme="XXXXU", map_spacing_m=100)
    assert len(study_on_show(page)["sites"]) == 19
    page.click("#layout-file")
    expect(page.locator("#no-sites")).to_be_visible()
    upload = {"name": "mine.csv", "mimeType": "text/csv", "buffer": THREE_SITES}
    page.set_input_files("#site-file", upload)
    assert [site["id"] for site in study_on_show(page)["sites"]] == ["<b>A</b>", "B", "C"]
    assert json.loads(saved(page, "map-geojson").read_text())["features"]
    page.locator("#schemes .where").last.click()
    page.locator("#schemes textarea").last.fill("<b>Z</b>")
    expect(page.locator("#schemes .error").last).to_contain_text("<b>Z</b>")
    page.click("#view-sites")
    expect(page.locator("#site-rows tr")).to_have_count(3)
    expect(page.locator("#sites #choose-file")).to_be_visible()


OLD_LINKS = {
    "threshold_db=3": ("cell", {"threshold_db": "3", "propagation": "power_law"}),
    "metric=rate_gain": ("cell", {"propagation": "power_law"}),
    "pin.bs_rx_antennas=2": ("cell", {"propagation": STREET["propagation"]}),
    "view=sites": ("sites", {"uplink_distance_m": str(STREET["uplink_distance_m"])}),
}


def test_links_to_the_other_views_start_no_study(page, service, jobs):
    for query, (view, fields) in OLD_LINKS.items():
        page.goto(f"{service.url}/?{query}")
        expect(page.locator(f"#view-{view}")).to_have_attribute("aria-pressed", "true")
        assert {name: page.input_value(f"#{name}") for name in fields} == fields
        assert "layout" not in parse_qs(urlsplit(page.url).query)
    assert jobs == []


def test_a_phone_in_the_dark(page, service):
    page.set_viewport_size({"width": 340, "height": 640})
    open_study(page, service, scheme=["DDDSU", "BX" * 20])
    page.emulate_media(color_scheme="dark")
    expect(page.locator("#distribution .main-svg").first).to_have_css(
        "background-color", styles(page, "#scenario", "backgroundColor")[0]
    )
    assert least_contrast(page, "#schemes :is(td, .words, button)", "color", "#scenario") >= 4.5
    assert least_contrast(page, "#distribution .js-line", "stroke", "#scenario") >= 3
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    page.locator("#si_attenuation_db").scroll_into_view_if_needed()
    expect(page.locator("#study-glance [data-verdict]")).to_be_in_viewport(ratio=1)


def test_it_says_when_jobs_cannot_run(page, tmp_path):
    with Service(tmp_path, command="api", redis_url=f"unix://{tmp_path}/absent") as alone:
        page.goto(alone.url)
        expect(page.locator("#study-error")).to_contain_text("A study is a job, which cannot start")
        expect(page.locator("#study-retry")).to_be_visible()
        page.click("#view-cell")
        expect(page.locator("#uplink")).to_contain_text("Mbit/s")


def test_it_says_when_no_worker_is_running(page, tmp_path):
    with (
        RedisServer(tmp_path) as redis,
        Service(tmp_path, command="api", redis_url=redis.url) as idle,
    ):
        page.goto(idle.url)
        expect(page.locator("#study-error")).to_contain_text("No worker is running")


def test_a_town_after_the_office_is_not_one_indoor_floor_in_silence(page, service):
    page.goto(f"{service.url}/?layout=file&half_width=0.3")
    expect(page.locator("#layout-words")).to_contain_text("GPX, a GeoPackage or a zipped shapefile")
    page.click("#layout-office")
    expect(page.locator("#example-changes")).to_contain_text("to indoor mixed")
    page.click("#layout-file")
    town = {"name": "town.csv", "mimeType": "text/csv", "buffer": THREE_SITES + b"D,48.21,16.37"}
    page.set_input_files("#site-file", town)
    expect(page.locator("#study-warning")).to_contain_text("computed as one indoor floor")
    notes = page.locator("#study-notes")
    expect(notes).to_contain_text("add the sites around these.")
    expect(notes).not_to_contain_text("users.area")
    page.click("#layout-office")
    expect(page.locator("#study-warning")).to_be_hidden()
