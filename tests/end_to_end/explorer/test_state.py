"""What the explorer remembers, in Chromium: history, figures, reloads and a pinned scenario."""

from urllib.parse import urlencode

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.end_to_end.explorer.test_link_view import (
    STREET,
    assert_shows,
    choose_preset,
    settle,
    traces,
    unfold,
    verdict_on,
    visit,
)
from tests.harness import wait_until


def open_figure(page, number):
    page.get_by_role("button", name=f"Fig. {number}").click()
    settle(page)


def chosen(page):
    return page.locator("#plot .controls option:checked").all_text_contents()


def test_back_undoes_presets_and_figures_and_a_figure_owns_up_to_edits(page, service):
    def shown():
        settle(page)
        parts = [page.inner_text(part) for part in ("#summary", "#chart-title")]
        return parts, page.input_value("#si_attenuation_db"), chosen(page), traces(page)

    visit(page, service, "?threshold_db=3")
    page.fill("#si_attenuation_db", "70")
    steps = [shown()]
    for _ in range(2):  # the second changes nothing, so it is no step
        choose_preset(page, "cell-3.5-ghz")
    steps.append(shown())
    open_figure(page, 2)
    assert chosen(page) == ["Probability density", "Self-interference power"]
    steps.append(shown())

    open_figure(page, 6)
    papers = traces(page)
    page.fill("#bs_rx_antennas", "1")
    expect(page.locator("#chart-error")).to_contain_text(
        "receive antennas” is too low for the nulls"
    )
    page.fill("#bs_rx_antennas", "4")
    steps.append(shown())
    assert page.inner_text("#chart-title").endswith("your network, drawn like Figure 6")
    assert "figure: “Base station receive antennas”." in page.inner_text("#chart-hint")
    assert traces(page)[0]["y"][30] > papers[0]["y"][30]

    page.fill("#si_attenuation_db", "65")  # which the figure varies
    settle(page)
    assert page.inner_text("#chart-title") == "Uplink success, exact"
    exact = service.client.ask(
        "success-probability",
        scenario={"bs_rx_antennas": 4, "si_attenuation_db": 65, "density_per_km2": 1},
    )
    assert traces(page)[0]["y"][0] == pytest.approx(exact["uplink"]["success"])

    for step in reversed(steps):
        page.go_back()
        assert shown() == step
    page.go_forward()
    assert shown() == steps[1]


def test_a_reload_keeps_a_running_simulation_and_its_cancel(page, service):
    submitted = []
    page.on("response", lambda r: r.url.endswith("/v1/simulations") and submitted.append(r.json()))
    visit(page, service, "?bs_tx_antennas=64&threshold_db=1&metric=uplink_rate_bps_per_hz")
    page.select_option("#precision", "0.0001")
    page.click("#simulate")
    wait_until(lambda: page.evaluate("sessionStorage.length") and submitted)
    page.reload()
    settle(page)
    wait_until(lambda: traces(page)[-1]["error_y"], what="the estimates so far")
    assert page.input_value("#precision") == "0.0001"
    page.click("#cancel")
    (job,) = submitted
    assert service.client.ended(job["id"])["status"] == "cancelled"
    assert page.evaluate("sessionStorage.length") == 0


def table(page, name):
    lines = page.locator(f"#{name} tbody tr").all_inner_texts()
    return {label: cells for label, *cells in (line.split("\t") for line in lines)}


def test_a_pinned_scenario_stands_beside_the_current_one(page, service):
    visit(
        page, service, "?" + urlencode(STREET | {"metric": "uplink_rate_mbps", "x": "bs_cancel_si"})
    )
    before = traces(page)[0]["y"]
    page.click("#pin")
    changes = {"si_attenuation_db": 60, "noise_dbm": -90}
    for name, value in changes.items():
        page.fill(f"#{name}", str(value))
    page.reload()
    settle(page)
    unfold(page)
    answers = [verdict_on(service, STREET), verdict_on(service, STREET | changes)]
    assert_shows(page, answers[1])
    expect(page.locator("#compared [data-verdict]")).to_have_count(2)
    compared = table(page, "compared")
    assert compared["Verdict"] == ["Pays", page.inner_text("#headline")] != ["Pays", "Pays"]
    rates = [float(text.removesuffix(" Mbit/s")) for text in compared["Uplink rate"]]
    assert rates == pytest.approx([answer["uplink_rate_mbps"] for answer in answers], rel=0.005)
    assert table(page, "differences") == {
        "Self-interference attenuation (dB)": ["100", "60"],
        "Noise power (dBm)": ["thermal", "-90"],
    }
    now, _, pinned = traces(page)
    assert (now["name"], pinned["name"], pinned["y"]) == ("Now", "Pinned", before)
    with page.expect_download() as download:
        page.click("#save-csv")
    saved = pd.read_csv(download.value.path()).groupby("scenario")["uplink_rate_mbps"]
    assert list(saved.get_group("pinned")) == pytest.approx(before)
    assert list(saved.get_group("now")) == pytest.approx(now["y"])

    page.click("#swap")
    settle(page)
    assert [trace["y"] for trace in traces(page)[::2]] == [before, now["y"]]
    page.fill("#bandwidth_mhz", "")
    page.click("#swap")
    expect(page.locator("#chart-notes")).to_contain_text("The pinned scenario is not drawn")
    expect(page.locator("#compared td", has_text="bit/s/Hz")).to_have_count(4)
    page.press("#unpin", "Enter")
    expect(page.locator("#pin")).to_be_focused()
    assert "pin." not in page.url
