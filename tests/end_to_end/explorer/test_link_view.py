"""The explorer and Swagger UI, in Chromium."""

import itertools
import json
import re
import subprocess
from urllib.parse import parse_qsl

import pandas as pd
import pytest
from playwright.sync_api import expect

from fdcell import Scenario
from fdcell.links.metrics.definitions import METRICS
from fdcell.links.metrics.verdict_rule import VERDICT_LABELS
from fdcell_service.examples.requests import EXAMPLES
from tests.harness import Service, wait_until

KEY = "a-browser-key"
STREET = EXAMPLES["verdict"]["street-3.5-ghz"].body["scenario"]
PAPER = "?propagation=power_law"
API_WORDS = r"[a-z]_[a-z]|\b(is|are|If|or) null\b|null for|quotes|/v1/"


def settle(page):
    unsettled = ":is(#verdict, #plot) .stale, #save-csv:disabled"
    is_settled = f"!document.querySelector('{unsettled}') && 'data' in chart"
    wait_until(lambda: page.evaluate(is_settled), what="the page to settle")


def unfold(page):
    page.evaluate("more.open = true")


def visit(page, service, query="?view=cell"):
    """Open the link view, with all of its form on show."""
    page.goto(f"{service.url}/{query}")
    settle(page)
    unfold(page)


def traces(page):
    return page.evaluate("chart.data.map(({name, x, y, error_y}) => ({name, x, y, error_y}))")


def options(page, select):
    return page.eval_on_selector_all(f"#{select} option:enabled", "all => all.map(o => o.value)")


def choose_preset(page, name):
    page.get_by_role("button", name=EXAMPLES["verdict"][name].summary, exact=True).click()
    settle(page)


def follow_link(page, service, scenario):
    """Open `scenario` from a link, and return the API's verdict on it."""
    fields = {name: json.dumps(value).strip('"') for name, value in scenario.items()}
    visit(page, service, "?" + "&".join(f"{name}={text}" for name, text in fields.items()))
    return verdict_on(service, scenario)


def verdict_on(service, scenario):
    return service.client.ask("verdict", scenario=scenario)


def in_planners_terms(text):
    for old, new in {"both hops": "both directions", "hop": "link", "node": "user"}.items():
        text = re.sub(rf"\b{old}(?=s?\b)", new, text)
    return re.sub(r"(assumes the [a-z]+)_", r"\1 ", text)


def assert_shows(page, answer):
    """The card holds this verdict, and each bar has the number and the length that it should."""
    assert page.get_attribute("#headline", "data-verdict") == answer["verdict"]
    assert page.inner_text("#summary") == in_planners_terms(answer["summary"])
    assert not re.search(r"undefined|NaN|Infinity|\[object|null×", page.inner_text("#verdict"))
    unshown = ("no_bandwidth", "sinr_infinite")
    shown = page.locator("#verdict-notes li").all_text_contents()
    assert len(shown) == len({note["code"] for note in answer["notes"]} - set(unshown))
    assert not re.search(API_WORDS, " ".join(shown))
    has_bandwidth = answer["scenario"]["bandwidth_mhz"] is not None
    suffix, unit = ("mbps", "Mbit/s") if has_bandwidth else ("bps_per_hz", "bit/s/Hz")
    rates = []
    for hop in ("uplink", "downlink"):
        assert unit in page.inner_text(f"#{hop} caption")
        rates += [answer[f"{mode}{hop}_rate_{suffix}"] for mode in ("", "half_duplex_")]
        rates += [limit[f"rate_without_{suffix}"] for limit in answer[f"{hop}_limits"]]
    printed = [
        float(text.lstrip("<").replace(",", "")) for text in page.locator(".rate").all_inner_texts()
    ]
    assert printed == pytest.approx(rates, rel=0.005, abs=0.001)
    widths = page.eval_on_selector_all(".track .value", "all => all.map(bar => bar.offsetWidth)")
    assert widths == pytest.approx([max(widths) * rate / max(rates) for rate in rates], abs=1.5)


def test_it_opens_on_the_streets_verdict_and_follows_the_form(page, service):
    visit(page, service)
    assert_shows(page, verdict_on(service, STREET))
    expect(page.locator("#presets button").first).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#density_per_km2")).to_have_attribute("max", "1000000")

    needed_db = float(page.inner_text("#attenuation").removesuffix(" dB"))
    page.fill("#si_attenuation_db", f"{needed_db - 0.2:.1f}")
    expect(page.locator("#attenuation-detail")).to_contain_text("0.2 dB too little")
    assert page.get_attribute("#headline", "data-verdict") != "pays"
    page.fill("#si_attenuation_db", str(needed_db))
    expect(page.locator("#attenuation-detail")).to_contain_text("just enough")
    assert page.get_attribute("#headline", "data-verdict") == "pays"

    choose_preset(page, "cell-3.5-ghz")
    cell = EXAMPLES["verdict"]["cell-3.5-ghz"].body["scenario"]
    ranked = service.client.ask("receivers", scenario=cell, rank_by="rate")
    promised = re.findall(r"\((.*?)\sbit/s/Hz", page.inner_text("#receivers"))
    page.get_by_role("button", name="Use these receivers").press("Enter")
    settle(page)
    expect(page.locator("#receivers")).to_be_focused()
    best = cell | ranked["uplink"][0]["settings"] | ranked["downlink"][0]["settings"]
    assert_shows(page, verdict_on(service, best))
    assert page.locator(".full .rate").all_inner_texts() == promised
    expect(page.locator("#use-receiver")).to_be_hidden()

    page.select_option("#metric", "throughput_gain")
    page.select_option("#x", "downlink_rx_antennas")
    settle(page)
    drawn, shown = traces(page), page.inner_text("#verdict")
    assert drawn[0]["x"] == list(range(2, 17))  # one antenna is too few for the null
    page.reload()
    settle(page)
    assert (traces(page), page.inner_text("#verdict")) == (drawn, shown)


def test_the_least_node_height_follows_the_law(page, service):
    visit(page, service, "?propagation=indoor_open&node_height_m=1&x=node_height_m")
    expect(page.locator("#node_height_m")).to_have_attribute("min", "1")
    assert traces(page)[0]["x"][0] == 1
    page.select_option("#propagation", "urban_micro")
    expect(page.locator("#node_height_m-error")).to_contain_text("must be at least 1.5")
    assert not re.search(API_WORDS, page.inner_text("#node_height_m-error"))
    page.fill("#node_height_m", "2")
    settle(page)
    expect(page.locator("#node_height_m")).to_have_attribute("min", "1.5")
    assert traces(page)[0]["x"][0] == 1.5


CONTRASTS = {
    "dead downlink": ({"downlink_distance_m": 1e4}, "link_unusable", "Out of reach"),
    "dead uplink": ({"uplink_distance_m": 1e4}, "link_unusable", "Out of reach"),
    "very dense": ({"density_per_km2": 1e6}, "link_unusable", "Out of reach"),
    "null gain": (
        {"uplink_distance_m": 1e5, "downlink_distance_m": 1e5, "noise_dbm": 0},
        "link_unusable",
        "No figure",
    ),
    "alone": (
        {"density_per_km2": 0, "bs_rx_antennas": 2, "bs_cancel_si": True}
        | {"downlink_rx_antennas": 2, "downlink_cancel_inter_node": True},
        "pays",
        "pays at any attenuation",
    ),
}


def test_the_card_is_true_on_contrasting_networks(page, service):
    for name, (scenario, verdict, words) in CONTRASTS.items():
        answer = follow_link(page, service, scenario)
        assert answer["verdict"] == verdict, name
        assert_shows(page, answer)
        assert words in page.inner_text("#verdict"), name
    assert "other" not in page.inner_text("#hops").lower()


def test_half_duplexs_split_is_a_field_of_the_link_views_alone(page, service):
    page.set_viewport_size({"width": 1440, "height": 900})
    visit(page, service)
    expect(page.locator("#summary")).to_contain_text("splits its time evenly")
    expect(page.locator("#summary")).to_contain_text("the urban micro law")
    expect(page.locator("#chart")).to_be_in_viewport(ratio=0.99)
    page.fill("#half_duplex_downlink_share", "0.75")
    expect(page.locator("#summary")).to_contain_text("75% of the time")
    assert_shows(page, verdict_on(service, STREET | {"half_duplex_downlink_share": 0.75}))
    page.click("#view-sites")
    expect(page.locator("#half_duplex_downlink_share")).to_be_visible()
    with page.expect_request("**/v1/networks") as study:
        page.click("#view-network")
    assert "half_duplex_downlink_share" not in study.value.post_data_json["scenario"]
    expect(page.locator("#half_duplex_downlink_share")).to_be_hidden()


def test_the_attenuation_tile_says_what_a_null_assumes(page, service):
    follow_link(page, service, STREET | {"si_attenuation_db": 40})
    detail = page.locator("#attenuation-detail")
    expect(detail).not_to_contain_text("assumes")
    page.click("#use-receiver")
    expect(page.locator("#attenuation")).to_have_text("0 dB, in theory")
    expect(detail).to_contain_text("a perfect channel estimate and a receiver that never saturates")
    page.fill("#si_estimation_error_db", "-20")
    expect(detail).to_contain_text("This assumes a receiver that never saturates")


def test_the_chart_is_shaded_by_the_verdict_at_each_point(page, service):
    follow_link(page, service, STREET)
    page.evaluate(CHOOSE_AT_ONCE, {"x": "uplink_distance_m", "metric": "rate_gain"})
    settle(page)
    bands = page.evaluate("chart.layout.shapes.filter(({type}) => type === 'rect')")
    xs = traces(page)[0]["x"]
    assert (bands[0]["x0"], bands[-1]["x1"]) == (xs[0], xs[-1])
    assert len(bands) > 1
    for band in bands:
        inside = [x for x in xs if band["x0"] <= x <= band["x1"]]
        for x in (inside[0], inside[-1]):
            verdict = verdict_on(service, STREET | {"uplink_distance_m": x})["verdict"]
            assert band["name"] == VERDICT_LABELS[verdict]
    legend = page.locator("#chart .legendtext").all_text_contents()
    assert sorted(legend) == sorted({"Exact", *(band["name"] for band in bands)})

    def refuse_verdicts(route):
        if not route.request.post_data_json["verdicts"]:
            return route.continue_()
        return route.fulfill(status=422, json={"code": "too_costly", "detail": "Too costly."})

    page.route("**/v1/sweeps", refuse_verdicts)
    page.select_option("#x", "downlink_distance_m")
    expect(page.locator("#chart-notes")).to_contain_text("The chart is not shaded")
    assert page.locator("#chart .legendtext").all_text_contents() == ["Exact"]


def test_a_link_lists_what_differs_from_the_paper(page, service):
    visit(page, service, "?threshold_db=0.5&metric=downlink_success")
    assert_shows(page, verdict_on(service, {"threshold_db": 0.5}))
    exact, lower, upper = (trace["y"] for trace in traces(page))
    assert lower[30] < exact[30] < upper[30]

    page.select_option("#metric", "uplink_success")
    choose_preset(page, "paper")
    page.reload()
    settle(page)
    assert_shows(page, verdict_on(service, {}))
    expect(page.locator("#uplink")).to_contain_text("above 0 dB: 42.0% in full duplex")
    expect(page.locator("#verdict-notes")).to_contain_text("43 dB at 3.5 GHz")


def test_only_the_fields_in_use_are_shown_and_sent(page, service):
    def assert_in_use(*used):
        linked = dict(parse_qsl(page.evaluate("location.search.slice(1)")))
        for name in ("pathloss_exponent", "carrier_ghz", "bs_noise_figure_db"):
            places = page.is_visible(f"#{name}"), name in options(page, "x"), name in linked
            assert places == (name in used,) * 3, name

    visit(
        page,
        service,
        "?pathloss_exponent=3&carrier_ghz=28&bs_noise_figure_db=7&x=pathloss_exponent",
    )
    assert_in_use("pathloss_exponent")
    page.select_option("#propagation", "indoor_open")
    assert_in_use("carrier_ghz")
    page.fill("#bandwidth_mhz", "100")
    assert_in_use("carrier_ghz", "bs_noise_figure_db")
    page.fill("#noise_dbm", "-90")
    assert_in_use("carrier_ghz")
    settle(page)
    assert page.input_value("#x") == "density_per_km2"
    assert [trace["name"] for trace in traces(page)] == ["Exact"]

    assert "uplink_lower" not in options(page, "metric")
    page.goto(f"{page.url}&metric=uplink_lower")
    expect(page.locator("#chart-error")).to_contain_text("nothing to draw")
    expect(page.locator("#simulate")).to_be_disabled()


CHOOSE_AT_ONCE = """(choices) => Object.entries(choices).forEach(([id, value]) =>
    Object.assign(document.getElementById(id), { value }).dispatchEvent(new Event("change")))"""


def test_every_field_and_metric_can_be_charted(page, service):
    visit(
        page, service, "?bs_rx_antennas=2&downlink_rx_antennas=2&bandwidth_mhz=20&density_per_km2=0"
    )

    def assert_charts(field, metric):
        page.evaluate(CHOOSE_AT_ONCE, {"x": field, "metric": metric})
        settle(page)
        assert any(value is not None for value in traces(page)[0]["y"]), (field, metric)

    fields, metrics = options(page, "x"), options(page, "metric")
    assert set(metrics) == set(METRICS)
    for field, metric in zip(itertools.cycle(fields), metrics):
        assert_charts(field, metric)
    page.select_option("#propagation", "urban_micro")
    others = set(options(page, "x")) - set(fields)
    assert {*fields, *others} == set(Scenario.model_fields)
    for field in sorted(others):
        assert_charts(field, "uplink_rate_mbps")
    assert [trace["name"] for trace in traces(page)] == ["Full duplex", "Half duplex"]
    expect(page.locator("#chart .ytitle")).to_have_text("Mean uplink rate (Mbit/s)")


def test_errors_show_at_their_field_as_text(page, service):
    page.goto(f"{service.url}/?si_attenuation_db=-60&node_placement=<img src=x>")
    expect(page.locator("#si_attenuation_db-error")).to_contain_text("give 60")
    expect(page.locator("#node_placement-error")).to_contain_text("<img src=x>")
    expect(page.locator("#si_attenuation_db")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#simulate")).to_be_disabled()
    expect(page.locator("#headline")).to_have_text("No verdict yet")
    page.fill("#si_attenuation_db", "60")
    settle(page)
    expect(page.locator(".error:visible")).to_have_count(0)
    page.fill("#to", "1e9")
    expect(page.locator("#chart-error")).to_contain_text("“Cell density” must be at most")


def test_errors_notes_and_help_are_in_the_forms_words(page, service):
    visit(page, service, "?si_estimation_error_db=-20&shadowing_db=3&metric=uplink_lower")
    expect(page.locator("#verdict-notes")).to_contain_text(
        "“Channel estimation error” acts only with “Null the self-interference”, which is off."
    )
    assert not re.search(API_WORDS, page.text_content("main"))
    page.fill("#shadowing_db", "")
    expect(page.locator("#si_estimation_error_db")).to_be_hidden()
    mends = "The nulls leave no antenna to receive with: raise “Base station receive antennas” or "
    page.check("#bs_cancel_si")
    expect(page.locator("#si_estimation_error_db")).to_have_value("-20")
    expect(page.locator("#si_estimation_error_db")).to_be_visible()
    expect(page.locator("#bs_cancel_si-error")).to_have_text(
        mends + "turn off “Null the self-interference”."
    )
    page.uncheck("#bs_cancel_si")
    page.fill("#bs_cancel_nearest", "2")
    expect(page.locator("#bs_cancel_nearest-error")).to_have_text(
        mends + "lower “Nearest interferers nulled by the base station”."
    )
    page.fill("#bs_cancel_nearest", "0.5")
    page.locator("#noise_dbm").press_sequentially("-")
    expect(page.locator("#noise_dbm-error")).to_contain_text("“Noise power” must be")
    assert not re.search(API_WORDS + "|not a number", page.text_content("main"))


def test_both_views_follow_one_form(page, service):
    visit(page, service)
    page.click("#view-sites")
    page.click("#site-examples button")
    page.fill("#si_attenuation_db", "70")
    page.wait_for_selector("#sites-csv:enabled")
    expect(page.locator("#verdict")).to_be_hidden()
    assert "view=sites" in page.url
    page.click("#view-cell")
    settle(page)
    assert_shows(page, verdict_on(service, STREET | {"si_attenuation_db": 70}))
    expect(page.locator("#sites")).to_be_hidden()
    page.go_back()
    expect(page.locator("#legend")).to_be_visible()
    page.go_back()  # to before the example's scenario
    expect(page.locator("#si_attenuation_db")).to_have_value("100")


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
    visit(page, service, PAPER)
    page.fill("#si_attenuation_db", "40")
    wait_until(lambda: page.evaluate("held.length") == 3)
    page.fill("#si_attenuation_db", "70")
    settle(page)
    shown = page.inner_text("#verdict"), traces(page)
    page.evaluate("held.forEach((release) => release()); new Promise(requestAnimationFrame)")
    assert (page.inner_text("#verdict"), traces(page)) == shown


def assert_simulation_agrees(page, points):
    page.click("#simulate")
    wait_until(lambda: "networks" in page.text_content("#status"))
    exact, *_, simulated = traces(page)
    assert len(simulated["x"]) == points
    errors = simulated["error_y"]["array"]
    for x, y, error in zip(simulated["x"], simulated["y"], errors, strict=True):
        assert abs(y - exact["y"][exact["x"].index(x)]) < 3 * error < 0.2 * y


def test_simulated_rates_and_their_gains_lie_on_the_curve(page, service):
    visit(page, service)
    page.select_option("#precision", "0.01")
    for metric in ("rate_gain", "relay_rate_gain", "downlink_rate_mbps"):
        page.evaluate(CHOOSE_AT_ONCE, {"x": "downlink_cancel_inter_node", "metric": metric})
        settle(page)
        assert_simulation_agrees(page, points=2)

    page.select_option("#metric", "uplink_rate_mbps")
    settle(page)
    page.select_option("#precision", "0.0001")
    page.click("#simulate")
    wait_until(lambda: traces(page)[-1]["error_y"], what="the estimates so far")
    assert page.evaluate("progress.value") < 1
    page.click("#cancel")
    exact, *_, so_far = traces(page)
    assert so_far["y"][0] == pytest.approx(exact["y"][0], abs=3 * so_far["error_y"]["array"][0])


def test_simulate_with_progress_and_cancel(page, service):
    visit(page, service, "?metric=throughput_gain&x=si_attenuation_db&from=45")
    assert_simulation_agrees(page, points=11)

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


def test_the_page_stays_under_a_proxys_prefix(page, service):
    prefix, strays = "/v1/fdcell", []
    base = service.url + prefix

    def forward(route):
        if not route.request.url.startswith(f"{base}/"):
            strays.append(route.request.url)
            return route.abort()
        url = route.request.url.replace(prefix, "", 1)
        if "/v1/simulations" not in url:
            return route.continue_(url=url)
        response = route.fetch(url=url)
        return route.fulfill(response=response, body=response.text().replace('"/v1/', linked))

    page.route(f"{service.url}/**", forward)
    page.goto(f"{base}/?x=bs_cancel_si&bs_rx_antennas=2")
    settle(page)
    page.select_option("#precision", "0.01")
    for linked in (f'"{prefix}/v1/', '"/v1/'):  # noqa: B007  # links with the prefix, and without
        page.click("#simulate")
        expect(page.locator("#status")).to_contain_text("networks")
    page.click("#copy-curl")
    assert page.inner_text("#curl").startswith(f"curl '{base}/v1/sweeps' ")
    assert page.get_by_role("link", name="API docs").evaluate("a => a.href") == f"{base}/docs"
    page.click("#view-sites")
    upload = {"name": "one.csv", "mimeType": "text/csv", "buffer": b"lat,lon\n48.2,16.37"}
    page.set_input_files("#site-file", upload)
    page.wait_for_selector("#sites-csv:enabled")
    expect(page.locator("#locator")).to_be_visible()
    assert page.url.startswith(f"{base}/?")
    assert strays == []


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
        page.goto(f"{locked.url}/?view=cell")
        page.get_by_label("API key").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#key-error")).to_have_text("That key was not accepted.")
        page.get_by_label("API key").fill(KEY)
        page.keyboard.press("Enter")
        expect(page.locator("#uplink")).to_contain_text("Mbit/s")
        page.click("#copy-curl")
        assert KEY not in page.url + page.inner_text("#curl")

        page.goto(f"{locked.url}/docs")
        page.get_by_role("button", name="Authorize").first.click()
        page.locator(".auth-container input").fill(KEY)
        page.get_by_label("Apply credentials").click()
        page.locator(".modal-ux .close-modal").click()
        expect(try_it_out(page, "bounds")).to_contain_text("0.4025224")
