"""The explorer's site map, in Chromium. Marks are found in the canvas's own pixels."""

import io
import json
import math
import re
import zipfile
from itertools import chain
from urllib.parse import urlencode

import numpy as np
import pytest
from playwright.sync_api import expect
from pyproj import Geod, Transformer
from scipy import ndimage

from fdcell.links.metrics.definitions import METRICS
from fdcell.site_lists.map_chart import VERDICT_MARKS
from fdcell_service.examples.requests import EXAMPLES
from tests.harness import wait_until

WGS84 = Geod(ellps="WGS84")
TOWN, OFFICE = list(EXAMPLES["sites"].values())[:2]
LABELS = {
    "pays": "Pays",
    "trade_off": "A trade-off",
    "does_not_pay": "Does not pay",
    "link_unusable": "A link is unusable",
}
# Azimuth and distance from a centre, in the order of their distance east. The box around
# them is 1,831 m by 1,076 m, and its middle is 70 m east and 68 m south of the centre.
SPOKES = [(250, 900), (340, 500), (0, 0), (150, 700), (80, 1000)]
LONG_LIST = "id,x_m,y_m" + "".join(f"\ns{i},{i * 200},{i * i % 97}" for i in range(2001))
NEXT_FRAME = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
PAINTED = """() => {
  const { data } = map.getContext("2d").getImageData(0, 0, map.width, map.height);
  const alpha = data.filter((_, i) => i % 4 === 3);
  return [map.width, new TextDecoder().decode(alpha.map((value) => (value ? 49 : 48)))];
}"""


@pytest.fixture
def page(page, service):
    """The map needs no Plotly, which is most of the time that the page takes to load."""
    page.route("**/plotly.js", lambda route: route.fulfill(body="", content_type="text/javascript"))
    page.goto(f"{service.url}/?view=sites")
    expect(page.locator("#view-sites")).to_have_attribute("aria-pressed", "true")
    return page


def settle(page):
    page.wait_for_selector("#sites-csv:enabled")
    page.evaluate(NEXT_FRAME)


def drop(page, text, name="list.csv"):
    page.evaluate(
        """([text, name]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([text], name));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        [text, name],
    )


def csv_of(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def pick_example(page, example):
    page.locator("#site-examples").get_by_role("button", name=example.summary).click()


def marks(page):
    """The middle of each mark as x and y in pixels, from left to right."""
    page.evaluate(NEXT_FRAME)
    width, digits = page.evaluate(PAINTED)
    blobs, _ = ndimage.label(np.frombuffer(digits.encode(), "S1").reshape(-1, width) == b"1")
    boxes = ndimage.find_objects(blobs)
    return np.array(sorted([(x.start + x.stop) / 2, (y.start + y.stop) / 2] for y, x in boxes))


def metres_per_px(page):
    number, unit = page.inner_text("#scale-bar").split()
    metres = float(number.replace(",", "")) * {"m": 1, "km": 1000}[unit]
    return metres / page.locator("#scale-bar").bounding_box()["width"]


def legend(page):
    pairs = "all => all.map((item) => [item.children[1].innerText, item.children[2].innerText])"
    items = page.eval_on_selector_all("#legend li", pairs)
    return {label: int(count.split()[0].replace(",", "")) for label, count in items}


def column(page, number):
    return page.locator(f"#site-rows td:nth-child({number})").all_text_contents()


def assert_shows(page, answer):
    counts = {LABELS[name]: count for name, count in answer["summary"]["by_verdict"].items()}
    assert legend(page) == dict.fromkeys(LABELS.values(), 0) | counts
    # Gains that agree to nine digits are tied, and keep the order of the list.
    worst_first = sorted(answer["rows"], key=lambda row: float(f"{row['rate_gain']:.9g}"))
    assert column(page, 1) == [row["id"] for row in worst_first[:10]]
    text = page.inner_text("#sites")
    assert not re.search(r"undefined|NaN|null\b|\[object|\b(hop|node)s?\b", text)


def test_marks_are_true_to_the_scale_bar_anywhere(page):
    east_north = np.array(
        [[m * math.sin(math.radians(az)), m * math.cos(math.radians(az))] for az, m in SPOKES]
    )
    lists = {
        "On a floor plan": csv_of("x_m,y_m", east_north + 1000),
        **{
            words: csv_of("lon,lat", [WGS84.fwd(*centre, *spoke)[:2] for spoke in SPOKES])
            for words, centre in {
                "0.499° N, 78.499° W": (-78.5, 0.5),
                "16.801° S, 179.999° W": (180, -16.8),
                "82.499° N, 62.295° W": (-62.3, 82.5),
            }.items()
        },
    }
    for words, text in lists.items():
        drop(page, text)
        settle(page)
        expect(page.locator("#list-place")).to_contain_text(f"{words}, over 1.83 km by 1.08 km.")
        drawn = marks(page) * [1, -1]
        assert drawn - drawn[2] == pytest.approx(east_north / metres_per_px(page), abs=1.5)

    page.click("#zoom-out")
    before, scale = marks(page), metres_per_px(page)
    assert (before - before[2]) * [1, -1] == pytest.approx(east_north / scale, abs=1.5)
    box = page.locator("#map").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 140, box["y"] + 75, steps=2)
    page.mouse.up()
    dragged = marks(page)
    assert dragged - before == pytest.approx(np.tile([40, -25], (5, 1)), abs=1.5)
    page.mouse.move(box["x"] + dragged[1][0], box["y"] + dragged[1][1])
    page.mouse.wheel(0, -50)
    wait_until(lambda: metres_per_px(page) < 0.95 * scale)
    assert marks(page)[1] == pytest.approx(dragged[1], abs=1.5)
    page.locator("#map").click(position=dict(zip("xy", marks(page)[3], strict=True)))
    expect(page.locator("#site-detail h3")).to_have_text("No. 4")


def test_the_example_shows_the_apis_answer_and_follows_the_form(page, client):
    pick_example(page, TOWN)
    settle(page)
    answer = client.ask("sites", **TOWN.body)
    assert_shows(page, answer)
    expect(page.locator("#density_per_km2")).to_be_hidden()

    page.locator("#site-rows button").first.click()
    worst = min(answer["rows"], key=lambda row: row["rate_gain"])
    rates = [float(text) for text in page.locator("#site-detail td").all_inner_texts()[:4]]
    names = [f"{m}{hop}_rate_mbps" for m in ("", "half_duplex_") for hop in ("uplink", "downlink")]
    assert rates == pytest.approx([worst[name] for name in names], rel=0.005)
    limit = page.locator("#site-detail dd").first.inner_text()
    assert re.sub(r"\W", "_", limit.lower()) == worst["uplink_limit"]
    page.locator("#site-detail button").click()
    expect(page.locator("#site-detail h3")).to_have_text(worst["nearest_id"])

    for _ in range(2):
        page.get_by_role("button", name="Uplink (Mbit/s)").click()
    fastest = sorted((row["uplink_rate_mbps"] for row in answer["rows"]), reverse=True)
    assert list(map(float, column(page, 4))) == pytest.approx(fastest[:10], rel=0.005)
    page.click("#page-on")
    assert list(map(float, column(page, 4))) == pytest.approx(fastest[10:20], rel=0.005)
    page.press("#page-back", "Enter")
    expect(page.locator("#page-on")).to_be_focused()
    page.get_by_role("button", name="Rate gain").click()

    for metric, factor in {"rate_gain": 1, "uplink_success": 100, "uplink_sinr_p5_db": 1}.items():
        page.select_option("#colour-by", metric)
        classes = legend(page)
        assert len(classes) >= 3
        assert sum(classes.values()) == len(answer["rows"])
        for label, count in classes.items():
            ends = [float(number) for number in re.findall(r"-?[\d.]+", label)]
            low, high = [-math.inf, *ends] if "Under" in label else [*ends, math.inf][:2]
            assert count == sum(low <= factor * row[metric] < high for row in answer["rows"])
    page.select_option("#colour-by", "verdict")

    page.fill("#si_attenuation_db", "-60")
    expect(page.locator("#si_attenuation_db-error")).to_contain_text("give 60")
    expect(page.locator("#sites-error")).to_contain_text("greyed out is not for this input")
    expect(page.locator("#sites-csv")).to_be_disabled()

    page.route("**/v1/sites", lambda _: None, times=1)  # never answered
    with page.expect_request("**/v1/sites"):
        page.fill("#si_attenuation_db", "40")
    with page.expect_event("requestfailed"):
        page.fill("#si_attenuation_db", "72")
    settle(page)
    scenario = TOWN.body["scenario"] | {"si_attenuation_db": 72}
    weaker = client.ask("sites", scenario=scenario, sites=TOWN.body["sites"])
    assert weaker["summary"]["by_verdict"] != answer["summary"]["by_verdict"]
    assert_shows(page, weaker)


def test_a_files_text_stays_text_on_the_page_and_in_downloads(page):
    ids = ["<img src=x onerror=alert(1)>", "00415", "=1+1"]
    rows = [[name, 48.2 + index / 1000, 16.37] for index, name in enumerate(ids)]
    rows += [["again", 48.2, 16.37], ["lost", "<b>none</b>", 16.37]]
    text = csv_of("id,latitude,longitude", rows).encode()
    page.set_input_files("#site-file", {"name": "<i>.csv", "mimeType": "text/csv", "buffer": text})
    settle(page)
    assert page.inner_text("#list-read") == (
        "3 sites from 5 rows; 1 merged into a site at the same place; 1 skipped."
    )
    expect(page.locator("#sites-notes")).not_to_contain_text("density")
    assert page.text_content("#skipped-rows").startswith("Row 6: ")
    assert sorted(column(page, 1)) == sorted(ids)
    page.fill("#site-search", "<IMG")
    page.click("#site-rows button")
    expect(page.locator("#site-detail h3")).to_have_text(ids[0])
    expect(page.locator("#sites :is(img, i), #list b")).to_have_count(0)

    def saved(button):
        with page.expect_download() as download:
            page.click(button)
        return download.value.path().read_text(encoding="utf-8-sig")

    features = json.loads(saved("#sites-geojson"))["features"]
    assert [feature["properties"]["id"] for feature in features] == ids
    assert ",48.2,16.37," in saved("#sites-csv")
    assert ";48,2;16,37;" in saved("#sites-csv-comma")


def test_the_import_asks_and_choices_can_be_changed_afterwards(page):
    to_lambert = Transformer.from_crs(4326, 2154, always_xy=True)
    rows = [
        [f"s{i}", f"mast {i}", owner, *to_lambert.transform(3.88 + i / 1000, 43.61)]
        for i, owner in enumerate(["Blue", "Red", "Blue"])
    ]
    drop(page, csv_of("id,called,owner,easting,northing", rows))
    expect(page.locator("#import-error")).to_contain_text("Give their coordinate system")
    expect(page.locator("#import-error")).not_to_contain_text("crs=")
    expect(page.locator("#site-results")).to_be_hidden()
    page.fill("[name=crs].asked", "EPSG:2154")
    page.keyboard.press("Enter")
    settle(page)
    assert page.inner_text("#list-place").split()[1:5] == ["43.610°", "N,", "3.881°", "E,"]

    page.get_by_label("Id column").select_option("called")
    page.get_by_label("Filter column").select_option("owner")
    page.get_by_label("Filter value").fill("Green")
    page.get_by_role("button", name="Read again").click()
    page.locator("#import-suggestions button", has_text="Blue").click()
    settle(page)
    assert sorted(column(page, 1)) == ["mast 0", "mast 2"]
    expect(page.locator("#list-read")).to_contain_text("2 sites from 3 rows; 1 filtered out;")
    expect(page.get_by_label("Filter value")).to_have_value(re.compile("blue", re.IGNORECASE))

    page.click("#import-reset")
    page.locator("#import-suggestions button", has_text="floor plan").click()
    settle(page)
    expect(page.locator("#list-place")).to_contain_text("On a floor plan")
    expect(page.locator("#locator")).to_be_hidden()

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for town, latitude in {"north": 60.1, "south": -33.9}.items():
            archive.writestr(f"{town}.csv", csv_of("id,lat,lon", [[town, latitude, 18.4]]))
    upload = {"name": "two.zip", "mimeType": "application/zip", "buffer": packed.getvalue()}
    page.set_input_files("#site-file", upload)
    page.locator("#import-suggestions button", has_text="south.csv").click()
    expect(page.locator("#list-place")).to_contain_text("33.90000° S")
    page.select_option("[name=sheet]", "north.csv")
    expect(page.locator("#list-place")).to_contain_text("60.10000° N")


def job_started_by(page, action):
    with page.expect_response("**/v1/sites/jobs") as submitted:
        action()
    return submitted.value.json()["links"]["self"]


def test_a_long_list_is_a_job_that_is_deleted_when_stale(page, client):
    def assert_deleted(job):
        wait_until(lambda: page.evaluate("true") and client.get(job).status_code == 404)

    def saved_lines():
        with page.expect_download() as download:
            page.click("#sites-csv-comma")
        return download.value.path().read_text(encoding="utf-8-sig").splitlines()

    posts, held = [], []
    page.on("request", lambda request: request.method == "POST" and posts.append(request.url))
    page.route("**/v1/sites/jobs", lambda route, _: held.append(route), times=1)
    drop(page, LONG_LIST)
    wait_until(lambda: page.evaluate("true") and held)
    page.click("#sites-cancel")  # before the page knows the job's id
    assert_deleted(job_started_by(page, held[0].continue_))
    expect(page.locator("#sites-status")).to_have_text("Cancelled.")

    page.route("**/v1/jobs/*", lambda route: route.abort())
    job = job_started_by(page, lambda: page.keyboard.press("Enter"))
    expect(page.locator("#sites-status")).to_contain_text("The page keeps trying.")
    page.unroute("**/v1/jobs/*")
    settle(page)
    assert_shows(page, client.get(f"{job}/result").json())
    expect(page.locator("#sites-cancel")).to_be_hidden()
    posts.clear()
    assert saved_lines()[-1].startswith("s2000;")
    assert posts == []

    next_job = job_started_by(page, lambda: page.fill("#si_attenuation_db", "72"))
    assert_deleted(job)
    page.goto("about:blank")
    assert_deleted(next_job)


def test_each_route_stands_in_for_the_other(page, client):
    def refuse(status, code):
        answer = {"status": status, "code": code, "detail": "Words that the page cannot know."}
        return lambda route: route.fulfill(status=status, json=answer)

    page.route("**/readyz", refuse(503, "unavailable"))
    page.route("**/v1/sites", lambda _: None, times=1)  # never answered
    with page.expect_request("**/v1/sites"):
        drop(page, LONG_LIST)

    page.route("**/v1/sites", refuse(422, "too_costly"))
    job = job_started_by(page, lambda: pick_example(page, OFFICE))
    settle(page)
    assert_shows(page, client.ask("sites", **OFFICE.body))
    client.delete(job)
    with page.expect_download() as download:
        page.click("#sites-csv")
    assert len(download.value.path().read_text().splitlines()) == 1 + len(OFFICE.body["sites"])


def test_a_click_on_a_heap_picks_the_mark_on_top(page):
    rows = [["hidden", 0, 0, 100], ["worst", 60, 0, 30], ["far", 100_000, 0, 100]]
    drop(page, csv_of("id,x_m,y_m,si_attenuation_db", rows))
    settle(page)
    assert legend(page)["Pays"] == 2
    (x, y), _ = marks(page)
    page.locator("#map").click(position={"x": x - 2, "y": y})
    expect(page.locator("#site-detail h3")).to_have_text("worst")


def test_the_legend_is_sound_when_all_sites_are_alike(page):
    labels = page.evaluate("""async () => {
      const { classify } = await import("./explorer/map/marks.js");
      return [1, 0.9685, 0].map((uplink_success) => {
        const groups = classify([{ uplink_success }, { uplink_success: null }], "uplink_success");
        return groups.filter(({ sites }) => sites.length).map(({ label }) => label);
      });
    }""")
    classes = ["99.9% or more", "96.8% to 96.9%", "Under 0.01%"]
    assert labels == [[label, "No figure"] for label in classes]


def test_a_retry_and_the_keyboard_at_phone_width(page):
    page.set_viewport_size({"width": 340, "height": 640})
    page.route("**/v1/sites", lambda route: route.abort(), times=1)
    pick_example(page, OFFICE)
    expect(page.locator("#sites-error")).to_have_text(
        "The service is not answering. Is it running?"
    )
    assert legend(page) == {"Not worked out yet": len(OFFICE.body["sites"])}
    page.click("#sites-retry")
    settle(page)
    expect(page.locator("#map")).to_be_focused()
    fitted = metres_per_px(page)
    page.focus("#colour-by")
    page.keyboard.press("Tab")
    page.keyboard.press("-")
    before = marks(page)
    assert metres_per_px(page) == pytest.approx(2 * fitted, rel=0.01)
    page.keyboard.press("ArrowRight")
    assert marks(page)[:, 0] == pytest.approx(before[:, 0] - 60, abs=1)
    page.keyboard.press("Enter")
    expect(page.locator("#site-detail")).to_contain_text("Half duplex")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def test_an_error_is_told_by_its_code_and_not_by_its_words(page):
    words = page.evaluate("""async () => {
      const { otherProblemWords } = await import("./explorer/shared/wording.js");
      return [
        { code: "too_many_nulls", field: "downlink_rx_antennas", detail: "Other words." },
        { code: "invalid", detail: "Set bs_rx_antennas or bs_cancel_si." },
      ].map((error) => otherProblemWords({ errors: [error] }));
    }""")
    assert words == [
        "“Downlink user antennas” is too low for the nulls that are asked for.",
        "Set “Base station receive antennas” or “Null the self-interference”.",
    ]


def test_sites_that_differ_only_by_rounding_keep_the_lists_order_and_one_class(page):
    gains = {"a": 1 + 2e-15, "b": 1 - 2e-15, "c": 1.0, "high": 1.000001, "low": 0.5, "none": None}

    def with_gains(route):
        answer = route.fetch().json()
        for row in answer["rows"]:
            row["rate_gain"] = gains[row["id"]]
        route.fulfill(json=answer)

    def order():
        return page.locator("#site-rows button").all_text_contents()

    page.route("**/v1/sites", with_gains)
    drop(page, csv_of("id,x_m,y_m", [[name, 100 * i, 0] for i, name in enumerate(gains)]))
    settle(page)
    assert order() == ["low", "a", "b", "c", "high", "none"]
    page.locator("#site-heads").get_by_role("button", name="Rate gain").click()
    assert order() == ["high", "a", "b", "c", "low", "none"]
    page.select_option("#colour-by", "rate_gain")
    assert legend(page)["1× or more"] == 4


def test_a_name_stands_beside_its_id_and_is_searched_and_saved(page):
    rows = [["00415", "<i>Quay", 0, 0], ["00416", "Market", 150, 0], ["00417", "", 0, 200]]
    drop(page, csv_of("id,name,x_m,y_m", rows))
    settle(page)
    assert sorted(column(page, 1)) == ["00415 <i>Quay", "00416 Market", "00417"]
    page.fill("#site-search", "mark")
    assert column(page, 1) == ["00416 Market"]
    page.click("#site-rows button")
    expect(page.locator("#site-detail h3")).to_have_text("00416 Market")
    expect(page.locator("#site-detail")).to_contain_text("00415 <i>Quay, 150 m away")
    with page.expect_download() as download:
        page.click("#sites-csv")
    assert ",Market," in download.value.path().read_text()


def test_a_radio_column_is_offered_and_then_chosen(page):
    drop(page, csv_of("lat,lon,Watts,Power_W", [[48.2, 16.37, 1, 2], [48.201, 16.37, 1, 2]]))
    settle(page)
    expect(page.locator("#import-notes")).to_contain_text("set “Power column”=Power_W")
    page.click("#import-options summary")
    page.select_option("[name=power_column]", "Power_W")
    page.fill("[name=encoding]", "cp1250")
    page.keyboard.press("Enter")
    expect(page.locator("#import-notes")).to_contain_text("converted from W to dBm")
    expect(page.locator("[name=encoding]")).to_have_value("cp1250")


def test_the_import_speaks_in_its_forms_words(page):
    rows = [[f"a{i}", f"b{i}", 48.2 + i / 1000, 16.37, 30] for i in range(3)]
    drop(page, csv_of("site_id,cell_id,latitude,longitude,bs_power_dbm", rows))
    settle(page)
    expect(page.locator("#import-notes")).to_contain_text('such as "cell_id", set “Id column”.')
    expect(page.locator("#list-columns")).to_contain_text("power from “bs_power_dbm”")
    page.click("#import-options summary")
    page.fill("[name=bbox]", "crs")
    page.keyboard.press("Enter")
    expect(page.locator("#import-error")).to_contain_text(re.compile('^“Area, in degrees” .*"crs"'))

    labels = page.evaluate("""async () => {
      const { importWords } = await import("./explorer/sites/import_words.js");
      const controls = document.querySelectorAll("#import-form [name]:not([name=sheet])");
      return [...controls].map((control) =>
        [importWords(control.name), `“${control.labels[0].firstChild.data.trim()}”`]);
    }""")
    said, shown = zip(*labels, strict=True)
    assert said == shown


def offered(page, select):
    """The metrics on offer under each heading."""
    groups = (
        "all => all.map((g) => [g.label, [...g.querySelectorAll(':enabled')].map(o => o.value)])"
    )
    return dict(page.eval_on_selector_all(f"#{select} optgroup:not([hidden])", groups))


@pytest.mark.parametrize(
    "scenario",
    [
        {"propagation": "power_law"},
        {"propagation": "power_law", "shadowing_db": 0, "bandwidth_mhz": 20},
        {"propagation": "power_law", "shadowing_db": 4},
        {"propagation": "power_law", "bs_isolation_db": 10},
        {"propagation": "urban_micro", "bandwidth_mhz": 100},
    ],
)
def test_the_chart_offers_just_the_metrics_that_have_a_value(page, service, client, scenario):
    axes = [{"field": "threshold_db", "values": [0]}]
    (row,) = client.ask("sweeps", scenario=scenario, axes=axes, metrics=list(METRICS))["rows"]
    page.goto(f"{service.url}/?{urlencode(scenario | {'view': 'sites'})}")
    expect(page.locator("#view-sites")).to_have_attribute("aria-pressed", "true")
    groups = offered(page, "metric")
    assert all(groups.values())
    assert {*chain(*groups.values())} == {name for name in METRICS if row[name] is not None}


def test_the_maps_metrics_are_grouped(page):
    pick_example(page, OFFICE)
    settle(page)
    groups = offered(page, "colour-by")
    assert list(groups) == ["Gain over half duplex", "Mean rate", "Chance of success", "SINR"]
    assert groups["Gain over half duplex"] == ["rate_gain", "relay_rate_gain"]


def test_a_verdict_has_one_colour_on_the_page_and_in_python(page):
    pick_example(page, TOWN)
    settle(page)
    fills = """(all) => all.map((path) =>
      [path.closest("li, td, strong").textContent, getComputedStyle(path).fill])"""
    found = page.eval_on_selector_all(":is(#legend, #site-rows, #sites-glance) .mark path", fills)
    assert len(found) > len(LABELS) + 10
    for name, label in LABELS.items():
        red, green, blue = bytes.fromhex(VERDICT_MARKS[name]["color"][1:])
        colours = {fill for text, fill in found if text.startswith(label)}
        assert colours == {f"rgb({red}, {green}, {blue})"}


def test_the_map_and_its_legend_fit_a_laptops_screen(page):
    page.set_viewport_size({"width": 1440, "height": 900})
    pick_example(page, TOWN)
    settle(page)
    for part in ("#sites-summary", "#legend", "#map"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#sites-summary")).to_contain_text("assumes the urban micro law")
    expect(page.locator("#sites-notes")).to_contain_text("A network study (“Whole network”)")


def test_an_example_says_what_it_changed_and_its_indoor_law_is_not_kept_in_silence(page):
    pick_example(page, OFFICE)
    changes, warning = page.locator("#example-changes"), page.locator("#sites-warning")
    expect(changes).to_contain_text("to indoor mixed")
    expect(changes).to_contain_text("to 15 dBm")
    settle(page)
    expect(warning).to_be_hidden()
    drop(page, "id,site_id,lat,lon\nA,1,48.2,16.37\nB,2,48.22,16.37")
    expect(warning).to_contain_text("span 2.22 km, but are computed as one indoor floor")
    page.select_option("#propagation", "urban_micro")
    expect(warning).to_be_hidden()
    expect(changes).to_be_hidden()


def test_a_note_on_a_file_names_the_forms_box(page):
    drop(page, "site_id,cell_id,lat,lon\nA,1,48.2,16.37\nB,2,48.201,16.37")
    expect(page.locator("#import-notes")).to_contain_text("set “Id column”")
