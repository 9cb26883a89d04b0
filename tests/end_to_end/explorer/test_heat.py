"""The heat map alone on a page, in Chromium. Colours are read from the canvas's own pixels."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from pyproj import Geod

PAGE = """<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<link rel="stylesheet" href="explorer/styles/theme.css">
<link rel="stylesheet" href="explorer/styles/page.css">
<link rel="stylesheet" href="explorer/styles/controls.css">
<link rel="stylesheet" href="explorer/heat/heat.css">
<div id="box" style="max-width: 640px; height: 380px"></div>"""
CREATE = """async () => {
  window.heat = (await import("./explorer/heat/view.js")).createHeatMap(box);
}"""
COLOUR_AT = """async ([x, y]) => {
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return [...box.querySelector("canvas").getContext("2d").getImageData(x, y, 1, 1).data];
}"""
STREET = {"propagation": "urban_micro", "bandwidth_mhz": 100}
NOTHING, WHITE = [0, 0, 0, 0], [255, 255, 255, 255]
# Four pixels of 100 m, as their metres east and north and their uplink rates in two schemes.
QUARTERS = [(-50, -50, 40, 20), (50, -50, 40, 40), (-50, 50, 40, 80), (50, 50, 0, 0)]


def open_alone(page, service):
    page.route("**/alone", lambda route: route.fulfill(body=PAGE, content_type="text/html"))
    page.goto(f"{service.url}/alone")
    page.evaluate(CREATE)
    return page


@pytest.fixture
def page(page, service):
    return open_alone(page, service)


def on_a_floor(east_m, north_m):
    return {"x_m": east_m, "y_m": north_m}


def at_the_date_line(east_m, north_m):
    azimuth = np.degrees(np.arctan2(east_m, north_m))
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(180, 70, azimuth, np.hypot(east_m, north_m))
    return {"longitude": longitude, "latitude": latitude}


def study_of(place, sectors=1):
    pixels = [
        place(east, north) | {"uplink_mean_mbps": rates, "downlink_mean_mbps": [500, 400]}
        for east, north, *rates in QUARTERS
    ]
    return {
        "schemes": [{"name": "DDDSU"}, {"name": "XXXXU"}],
        "settings": {"spacing_m": None, "antenna": {"sectors": sectors}},
        "sites": [pixels[0] | place(0, 0) | {"user_share": 1}],
        "map": {"spacing_m": 100, "pixels": pixels},
    }


def show(page, result, sites):
    page.evaluate("([result, sites]) => heat.show(result, sites)", [result, sites])


def spot(page, right_px=0, up_px=0):
    """A place on the canvas, from its middle."""
    box = page.locator("canvas").bounding_box()
    return {"x": box["width"] / 2 + right_px, "y": box["height"] / 2 - up_px}


def colour(page, *offset_px):
    return page.evaluate(COLOUR_AT, list(spot(page, *offset_px).values()))


def themed(page, name):
    text = page.evaluate("(name) => getComputedStyle(box).getPropertyValue(name)", f"--{name}")
    return pytest.approx([*bytes.fromhex(text[1:]), 255], abs=3)


def metres_per_px(page):
    bar = page.locator(".heat-scale-bar")
    expect(bar).to_contain_text("m")
    return float(bar.inner_text().split()[0]) / bar.bounding_box()["width"]


def ticks(page):
    return page.locator(".heat-bar span").all_inner_texts()


@pytest.mark.parametrize("place", [on_a_floor, at_the_date_line])
def test_pixels_lie_where_they_are_in_the_legends_colours(page, place):
    show(page, study_of(place), [place(0, 0)])
    assert colour(page, -60, 60) == themed(page, "level-5")
    assert colour(page, 60, 60) == themed(page, "level-0")
    assert ticks(page) == ["0", "20", "40", "60", "80"]
    side_px = 100 / metres_per_px(page)
    assert colour(page, side_px - 3, 60) == themed(page, "level-0")
    assert colour(page, side_px + 3, 60) == NOTHING

    forty = colour(page, 60, -60)
    page.get_by_label("Scheme on the map").select_option("DDDSU")
    assert colour(page, -60, 60) == forty
    expect(page.locator("option[value=change]")).to_be_disabled()

    page.evaluate("heat.choose(1)")
    page.get_by_label("What the map shows").select_option("change")
    assert ticks(page) == ["−50%", "−30%", "0%", "+40%", "+100%"]
    for theme in ("light", "dark"):
        page.emulate_media(color_scheme=theme)
        assert colour(page, -60, -60) == themed(page, "change-much-worse")
        assert colour(page, -60, 60) == themed(page, "change-much-better")
        assert colour(page, 60, -60) == colour(page, 60, 60) == themed(page, "change-same")
    page.get_by_label("Direction on the map").select_option("downlink")
    assert ticks(page)[0] == "−20%"
    assert colour(page, -60, 60) == themed(page, "change-much-worse")


def test_sites_come_first_with_their_sectors_and_marks(page):
    show(page, None, [on_a_floor(0, 0) | {"azimuths_deg": [90]}])
    assert [colour(page, 8, 0), colour(page, -8, 0)] == [WHITE, NOTHING]
    expect(page.get_by_label("Scheme on the map")).to_be_hidden()

    show(page, study_of(on_a_floor, sectors=3), [on_a_floor(0, 0)])
    assert colour(page, 0, -8) == colour(page, 7, 4) == WHITE
    assert colour(page, 0, 8) != WHITE

    page.evaluate("heat.mark(['#1', 'not in the list'])")
    assert colour(page, -6, 0) == themed(page, "site-chosen")
    expect(page.locator(".heat-legend")).to_contain_text("Upgrade")
    page.evaluate("heat.mark([])")
    assert colour(page, -6, 0) != themed(page, "site-chosen")


def test_values_come_by_mouse_and_keyboard_and_a_new_result_keeps_the_view(page):
    sites = [on_a_floor(0, 0) | {"id": "<b>7", "name": "<i>Quay"}]
    show(page, study_of(on_a_floor), sites)
    canvas, readout = page.locator("canvas"), page.get_by_role("status")
    canvas.hover(position=spot(page, -60, 60))
    expect(readout).to_contain_text(re.compile(r"Uplink80.0\sMbit/s\+100%Downlink400\sMbit/s−20%"))
    canvas.hover(position=spot(page))
    expect(readout).to_contain_text("Site <b>7 · <i>Quay")
    page.mouse.move(0, 800)
    expect(readout).to_be_empty()

    page.get_by_label("What the map shows").press("Tab")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowDown")
    expect(readout).to_contain_text(re.compile(r"Uplink20.0\sMbit/s−50%"))
    sharper = study_of(on_a_floor)
    sharper["map"]["pixels"][0]["uplink_mean_mbps"] = [40, 30]
    show(page, sharper, sites)
    expect(readout).to_contain_text(re.compile(r"Uplink30.0\sMbit/s−25%"))


def test_a_tap_on_a_phone_reads_a_real_grid(browser, service, client):
    job = client.post(
        "/v1/networks",
        json={"scenario": STREET, "spacing_m": 150, "schemes": ["DU", "BB"], "seed": 1}
        | {"half_width": 0.3, "map_spacing_m": 100},
    ).json()
    result = client.result(job["id"]).json()
    phone = {"viewport": {"width": 340, "height": 640}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:
        page = open_alone(context.new_page(), service)
        show(page, result, None)
        pixels = np.array([[pixel["x_m"], pixel["y_m"]] for pixel in result["map"]["pixels"]])
        places = np.vstack([pixels, [[site["x_m"], site["y_m"]] for site in result["sites"]]])
        middle_m = (places.min(axis=0) + places.max(axis=0)) / 2
        page.locator("canvas").tap(position=spot(page, *(-middle_m / metres_per_px(page))))
        expect(page.get_by_role("status")).to_contain_text("Site 0")
        shown = [float(text.split()[0]) for text in page.locator("th + td").all_inner_texts()]
        rates = [result["sites"][0][f"{way}_mean_mbps"][1] for way in ("uplink", "downlink")]
        assert shown == pytest.approx(rates, rel=0.005)
        expect(page.locator("canvas")).to_be_focused()
        colour(page)  # waits for a frame, which must keep the reading
        assert "Site 0" in page.get_by_role("status").inner_text()
        assert page.evaluate("[box.scrollWidth - box.clientWidth, box.scrollHeight]") == [0, 380]
