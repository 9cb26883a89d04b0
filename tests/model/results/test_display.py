"""Results as text, HTML and data frames, and progress bars."""

import io
import math
import re
import subprocess
import sys
import tomllib
from functools import cache
from html.parser import HTMLParser

import pandas as pd
import pytest
from rich.console import Console

import fdcell
from fdcell.links.metrics.definitions import METRICS
from fdcell.results.display.report import number
from tests.generated import ROOT

IDS = ["007", "<script>alert(1)</script>", "[/bold]$x$\x1b[2J\n&amp;"]
SITES = [{"id": name, "x_m": 90 * n, "y_m": 0} for n, name in enumerate(IDS)]
SCENARIO = {"bs_rx_antennas": 2, "threshold_db": 0}
DENSITIES = {"field": "density_per_km2", "start": 1, "stop": 1000, "count": 1000}
ARGUMENTS = {
    **{name: {} for name in ("verdict", "success_probability", "bounds", "throughput")},
    **{name: {} for name in ("self_interference", "receivers", "path_loss")},
    "solve": {"vary": "density_per_km2", "metric": "uplink_success", "target": 0.5},
    "sweep": {"axes": [DENSITIES], "metrics": ["uplink_success", "uplink_rate_mbps"]},
    "simulate": {"trials": 256, "seed": 1, "rates": True},
    "sites": {"sites": SITES},
}
STREET = {"propagation": "urban_micro", "bandwidth_mhz": 100, "si_attenuation_db": 120}
STUDIES = {"network": {}, "upgrades": {"pattern": "BBBBU", "budget": 3}}


@cache
def result(name):
    if name == "read_sites":
        return fdcell.read_sites(ROOT / "examples" / "sites.csv")
    if name in STUDIES:
        return getattr(fdcell, name)(STREET, SITES, half_width=0.2, seed=1, **STUDIES[name])
    return getattr(fdcell, name)(SCENARIO, **ARGUMENTS[name])


def words(value):
    return " ".join(str(value).split())


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, _):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.parametrize("name", [n for n in fdcell.__all__ if n.islower()])
def test_every_result_prints_briefly_with_its_notes_and_its_own_scenario(name):
    shown = result(name)
    lines, page = repr(shown).splitlines(), Page(shown)
    assert str(shown) == f"{shown}" == repr(shown) == repr(type(shown)(**shown.model_dump()))
    assert len(lines) <= 35
    assert max(map(len, lines)) <= 100
    assert 1 < page.tags.count("tr") <= 35
    for note in shown.notes:
        assert note.message in words(shown)
        assert f"Note: {note.message}" in page.texts
    if name in STUDIES:
        assert page.texts[-1].startswith("Scenario: the defaults, with si_attenuation_db=120, ")
    elif name != "read_sites":
        assert lines[-1] == page.texts[-1] == "Scenario: the defaults, with bs_rx_antennas=2"
    console = Console(file=io.StringIO(), width=100)
    console.print(shown)
    assert words(console.file.getvalue()) == words(shown)


def test_the_answer_comes_first():
    assert words(result("verdict")).startswith(result("verdict").summary)
    assert words(result("sites")).startswith(result("sites").summary.text)
    # With no other cells, success is 1/(1 + θ·(5/45)⁴·10^1.9) = 0.98804.
    alone = {"density_per_km2": 0, "node_placement": "opposite"}
    assert "downlink 0.988," in str(fdcell.success_probability(alone)).splitlines()[0]


@pytest.mark.parametrize(
    ("target", "answer"),
    [
        (0.5, "uplink_success >= 0.5 for bs_rx_antennas from 2 to 4."),
        (0.1, "uplink_success >= 0.1 for bs_rx_antennas from 1 to 4."),
        (0.7, "uplink_success >= 0.7 for bs_rx_antennas at 4."),
        (0.99, "No bs_rx_antennas from 1 to 4 gives uplink_success >= 0.99."),
    ],
)
def test_a_solution_says_where_the_target_is_met(target, answer):
    asked = {"vary": "bs_rx_antennas", "metric": "uplink_success", "between": [1, 4]}
    first, *_, last = str(fdcell.solve(SCENARIO, target=target, **asked)).splitlines()
    assert (first, last) == (answer, "Scenario: the defaults")


@pytest.mark.parametrize(
    ("scenario", "at_bs", "at_node"),
    [
        ({}, "nothing", "nothing"),
        ({"bs_rx_antennas": 3}, "the nearest uplink node", "nothing"),
        (
            {"bs_rx_antennas": 2, "downlink_rx_antennas": 2, "density_per_km2": 0},
            "self-interference",
            "its cell's uplink node",
        ),
    ],
)
def test_receivers_name_the_best_nulls(scenario, at_bs, at_node):
    assert words(fdcell.receivers(scenario)).startswith(
        f"For the best success, the base station nulls {at_bs}, and the downlink node nulls "
        f"{at_node}."
    )


def test_a_verdict_says_what_attenuation_it_takes():
    needed_db = result("verdict").attenuation_needed_db
    assert f"It pays from si_attenuation_db = {needed_db}." in words(result("verdict"))
    assert "No si_attenuation_db makes it pay." in words(fdcell.verdict({"density_per_km2": 1e5}))


def test_a_printed_interval_is_the_simulated_one():
    uplink = result("simulate").points[0].uplink
    middle, reach = map(
        float, re.search(r"uplink (\S+) ± (\S+),", str(result("simulate"))).groups()
    )
    assert [middle - reach, middle + reach] == pytest.approx(
        [uplink.ci_low, uplink.ci_high], abs=0.001
    )


def test_rounding_hides_neither_an_outage_nor_a_gain():
    values = [0.999997, 1.00002, 1.0, 0.123456, 123456.0, 1.5e-9]
    assert [*map(number, values)] == ["0.999997", "1.00002", "1", "0.1235", "123500", "1.5e-09"]


def test_a_cut_table_says_so():
    assert "(10 of 1,000 rows)" in str(result("sweep"))
    assert "30 of 1,000 rows" in Page(result("sweep")).texts
    wide = fdcell.sweep(axes=[{**DENSITIES, "count": 1}], metrics=list(METRICS))
    shown = sum(name in str(wide).partition("columns)")[0].split() for name in wide.rows[0])
    assert f"({shown} of {len(METRICS) + 1} columns)" in str(wide)
    assert set(METRICS) <= set(Page(wide).texts)


def test_users_text_stays_text(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("<i>name,lat,lon\n<b>a,1,1\nb,<u>x,1\nc,1,1\n")
    imported = fdcell.read_sites(path, id_column="<i>name")
    assert str(imported).startswith("1 site from 3 rows, 1 skipped, 1 merged.")
    for shown in (imported, result("sites")):
        assert {"script", "i", "b", "u"}.isdisjoint(Page(shown).tags)
    assert {*IDS[:2], r"[/bold]$x$\x1b[2J\n&amp;"} <= set(Page(result("sites")).texts)
    assert "\x1b" not in str(result("sites"))


def test_frames_hold_every_row_with_ids_as_text_and_nulls_as_nan():
    sites, swept = result("sites").to_frame(), result("sweep").to_frame()
    assert list(sites["id"]) == IDS
    assert list(sites["rate_gain"]) == [row.rate_gain for row in result("sites").rows]
    assert list(swept["uplink_success"]) == [row["uplink_success"] for row in result("sweep").rows]
    for column in (sites["latitude"], sites["uplink_rate_mbps"], swept["uplink_rate_mbps"]):
        assert column.dtype == float
        assert all(map(math.isnan, column))
    lone = fdcell.sites(sites=[{"x_m": 0, "y_m": 0}]).to_frame()
    assert (lone["id"].dtype, lone["nearest_distance_m"].dtype) == (object, float)
    on_disk = pd.read_csv(ROOT / "examples" / "sites.csv")
    imported = result("read_sites").to_frame()
    pd.testing.assert_frame_equal(imported, on_disk[imported.columns])


def test_nested_results_give_flat_frames():
    point, simulated = result("simulate").points[0], result("simulate").to_frame().iloc[0]
    assert simulated["end_to_end_ci_low"] == point.end_to_end.ci_low
    assert simulated["uplink_rate_bps_per_hz_estimate"] == point.uplink_rate_bps_per_hz.estimate
    law = result("self_interference")
    assert list(law.to_frame()["gamma_density"]) == law.gamma.density
    assert len(result("path_loss").to_frame()) == 30
    for row in result("receivers").to_frame().query("hop == 'uplink'").to_dict("records"):
        nulls = {"bs_cancel_si": row["cancel_own"], "bs_cancel_nearest": row["cancel_nearest"]}
        scenario = {**SCENARIO, **nulls, "bs_cancel_target": row["cancel_target"]}
        assert row["success"] == pytest.approx(fdcell.success_probability(scenario).uplink.success)


def test_without_pandas_only_frames_fail(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result("sweep").to_frame()
    assert "1,000 points" in str(result("sweep"))


@pytest.mark.parametrize("name", ["sweep", "simulate", "sites"])
def test_progress_is_shown_only_when_asked_for_and_changes_no_result(name, capsys):
    quiet = getattr(fdcell, name)(SCENARIO, **ARGUMENTS[name])
    assert capsys.readouterr() == ("", "")
    assert getattr(fdcell, name)(SCENARIO, **ARGUMENTS[name], progress=True) == quiet
    output, bar = capsys.readouterr()
    assert output == ""
    assert bar.startswith(f"\r{name}   0%")
    assert bar.split("\r")[-1].startswith(f"{name} 100%")


def test_importing_and_printing_load_no_slow_package():
    program = "import sys, fdcell; str(fdcell.bounds()); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"pandas", "plotly", "pyproj", "tqdm"}.isdisjoint(loaded)


def test_the_version_is_the_projects():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert fdcell.__version__ == project["version"]
