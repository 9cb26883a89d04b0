"""How the explorer looks, in Chromium: themes, ticks and phones."""

import re

import numpy as np
from playwright.sync_api import expect

from tests.end_to_end.explorer.test_link_view import CHOOSE_AT_ONCE, PAPER, settle, visit
from tests.harness import wait_until

STYLES = "(all, name) => all.map((node) => getComputedStyle(node)[name])"
OPAQUE_COLOURS = """(canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return [...new Set(new Uint32Array(data.buffer))].filter((pixel) => pixel >>> 24 === 255)
    .map((pixel) => `rgb(${pixel & 255}, ${(pixel >> 8) & 255}, ${(pixel >> 16) & 255})`);
}"""


def luminance(colour):
    """As WCAG 2 defines it."""
    rgb = np.array(re.findall(r"[\d.]+", colour)[:3], dtype=float) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def styles(page, selector, name):
    return page.eval_on_selector_all(selector, STYLES, name)


def least_contrast(page, selector, name, behind):
    back = luminance(styles(page, behind, "backgroundColor")[0]) + 0.05
    ratios = [(luminance(colour) + 0.05) / back for colour in styles(page, selector, name)]
    return min(max(ratio, 1 / ratio) for ratio in ratios)


def test_chart_map_and_legends_follow_the_theme_while_open(page, service):
    visit(page, service, "?figure=3")
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        (card,) = styles(page, "#plot", "backgroundColor")
        assert (luminance(card) < 0.05) == (scheme == "dark")
        expect(page.locator("#chart .main-svg").first).to_have_css("background-color", card)
        words = "h2, p, dt, dd, th, label, legend, a, .notes, .chips button"
        assert least_contrast(page, words, "color", "#plot") >= 4.5
        assert least_contrast(page, "#chart text", "fill", "#plot") >= 4.5
        assert least_contrast(page, "#chart .js-line", "stroke", "#plot") >= 3

    page.click("#view-sites")
    page.click("#site-examples button")
    page.select_option("#colour-by", "uplink_rate_mbps")
    expect(page.locator("#locator")).to_be_visible()
    light_world = page.eval_on_selector("#locator", OPAQUE_COLOURS)
    page.emulate_media(color_scheme="dark")
    for shown in (None, "verdict"):
        if shown:
            page.select_option("#colour-by", shown)
        assert least_contrast(page, ".mark path", "fill", "#map") >= 3
        in_use = set(styles(page, "#legend li:not(:has(:text-is('0 sites'))) path", "fill"))
        assert len(in_use) > 1
        wait_until(lambda due=in_use: due <= set(page.eval_on_selector("#map", OPAQUE_COLOURS)))
    assert page.eval_on_selector("#locator", OPAQUE_COLOURS) != light_world


TICKS = {
    ("density_per_km2", 20, 80): "20 30 40 50 60 70 80",
    ("density_per_km2", 20, 900): "20 50 100 200 500",
    ("density_per_km2", 0, 1): "0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9 1",
    ("si_attenuation_db", 60, 60): "60",
    ("bs_rx_antennas", 1, 3): "1 2 3",
    ("bs_cancel_target", "", ""): "base station uplink user",
}
RANDOM_TICKS = """async (ranges) => {
  const { ticksFor } = await import("./explorer/charts/ticks.js");
  return ranges.map(([low, high, most, isLog]) => ticksFor([high, low], most, { isLog }));
}"""


def test_every_x_range_has_ticks(page, service):
    visit(page, service, PAPER)
    for (field, start, stop), labels in TICKS.items():
        page.evaluate(CHOOSE_AT_ONCE, {"x": field})
        if start != "":
            page.fill("#from", str(start))
            page.fill("#to", str(stop))
        settle(page)
        assert " ".join(page.locator(".xtick").all_text_contents()) == labels

    rng = np.random.default_rng(1)
    ranges = [
        [low, low * (1 + 10 ** rng.uniform(-4, 12)), int(rng.integers(6, 15)), index % 2]
        for index, low in enumerate(10 ** rng.uniform(-6, 5, 300))
    ]
    for (low, high, most, _), ticks in zip(
        ranges, page.evaluate(RANDOM_TICKS, ranges), strict=True
    ):
        assert 2 <= len(set(ticks)) == len(ticks) <= most, (low, high)
        assert low <= ticks[0] < ticks[-1] <= high


def test_a_phone_keeps_the_verdict_in_sight_and_has_help_without_hover(page, service):
    page.set_viewport_size({"width": 360, "height": 640})
    visit(page, service)
    glance = page.locator("#glance")
    page.fill("#downlink_cancel_nearest", "9")
    expect(glance).to_contain_text("Check the form: Base stations nulled by the downlink user.")
    page.fill("#downlink_cancel_nearest", "1")
    settle(page)
    expect(page.locator("#headline")).not_to_be_in_viewport()
    expect(glance).to_be_in_viewport(ratio=1)
    up, down = page.locator(".full .rate").all_inner_texts()
    assert glance.inner_text().startswith(page.inner_text("#headline"))
    assert glance.inner_text().endswith(f"Up {up}, down {down} Mbit/s")

    page.get_by_role("button", name="Help on Noise power").click()
    expect(page.locator(".field .hint:visible")).to_contain_text(
        ["If empty, it follows from “Band"]
    )
    page.click("#all-help")
    expect(page.locator(".field .hint:visible")).to_have_count(
        page.locator(".field:visible").count()
    )

    page.click("#view-sites")
    page.click("#site-examples button")
    page.fill("#downlink_cancel_nearest", "1")
    page.wait_for_selector("#sites-csv:enabled")
    expect(glance).to_be_in_viewport(ratio=1)
    counts = [int(count) for count in re.findall(r": (\d+)", glance.inner_text())]
    in_legend = [int(text.split()[0]) for text in page.locator("#legend .hint").all_inner_texts()]
    assert counts == [count for count in in_legend if count]
