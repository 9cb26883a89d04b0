"""`fdcell sites`. Only what needs a process of its own gets one."""

import json
import random
import signal
import subprocess
import sys

import pytest

import fdcell
from fdcell_service.cli import sites
from fdcell_service.cli.printing import Printer
from fdcell_service.cli.sites_report import print_sites
from fdcell_service.examples.requests import EXAMPLES
from tests.generated import ROOT
from tests.harness import FDCELL, Process, wait_until

TOWN_REQUEST = EXAMPLES["sites"]["town"].body
PAIR = "id,lat,lon\nA,48.1,2.1\nB,48.101,2.1\n"


@pytest.fixture
def run(fdcell_command):
    def run(arguments, files=None, *, refused=False):
        files = {"in.csv": PAIR} | (files or {})
        return fdcell_command(f"sites {arguments}", files, refused=refused)

    return run


def scattered(count):
    draw = random.Random(1).uniform
    return [{"x_m": draw(0, count), "y_m": draw(0, 20_000)} for _ in range(count)]


def test_the_docs_show_what_it_prints_and_the_file_is_the_librarys_answer(run, tmp_path):
    blocks = (ROOT / "docs/sites.md").read_text(encoding="utf-8").split("```")
    command = blocks[1].replace("\\\n", "").partition("fdcell sites")[2]
    printed = " ".join(run(command).split())
    for part in blocks[3].removeprefix("text").split("\n…\n"):
        assert " ".join(part.split()) in printed
    answer = fdcell.sites(fdcell.Scenario(**TOWN_REQUEST["scenario"]), TOWN_REQUEST["sites"])
    features = json.loads((tmp_path / "town.geojson").read_text())["features"]
    assert [feature["properties"] for feature in features] == answer.model_dump()["rows"]


@pytest.mark.parametrize("error", [-1e-12, 0, 1e-12])
def test_the_worst_sites_go_by_verdict_then_gain_then_the_lists_order(error, capsys):
    answer = fdcell.sites({}, [{"x_m": 0, "y_m": 0}])
    limits = {"uplink_limit": "self_interference", "downlink_limit": "noise"}
    rows = [
        answer.rows[0].model_copy(
            update={"id": name, "verdict": verdict, "rate_gain": gain, **limits}
            | {"uplink_rate_bps_per_hz": 2, "downlink_rate_bps_per_hz": down}
        )
        for name, verdict, gain, down in [
            ("unshown", "pays", 1.1, 2),
            ("tied-1", "trade_off", 1.2 + error, 2 + error),
            ("tied-2", "trade_off", 1.2 - error, 2 - 1e-8),
            ("lower", "trade_off", 1.2 - 1e-5, 3),
            ("losing", "does_not_pay", 0.5, 1),
            ("dead", "link_unusable", 1.9, 0),
            ("no-gain", "link_unusable", None, 0),
        ]
    ]
    print_sites(Printer(), answer.model_copy(update={"rows": rows}), worst=6)
    lines = [line.split() for line in capsys.readouterr().out.splitlines()[-6:]]
    assert [(words[0], words[-1]) for words in lines] == [
        ("no-gain", "Noise"),
        ("dead", "Noise"),
        ("losing", "Noise"),
        ("lower", "Self-interference"),
        ("tied-1", "Self-interference"),
        ("tied-2", "Noise"),
    ]


def test_a_bare_scenario_and_each_format(run, tmp_path):
    files = {"s.json": '{"si_attenuation_db": 77}'}
    assert "is the paper's" not in run("in.csv --scenario s.json --output a.JSON", files)
    assert json.loads((tmp_path / "a.JSON").read_text())["scenario"]["si_attenuation_db"] == 77
    printed = run("in.csv --output a.csv --decimal comma --worst 0")
    assert "is the paper's" in printed
    assert "bit/s/Hz" in printed
    assert "worst" not in printed
    assert "\nA;48,1;2,1;" in (tmp_path / "a.csv").read_text()


def test_it_says_what_was_left_out_and_ids_control_nothing(run):
    rows = ["[red]a[/] :smile:,48,2,x", "\x1b[2Jb\u202e,48.001,2,x", ",48.002,2,x", "twin,48,2,x"]
    rows += ["other,48.1,2,y", *["lost,,,x"] * 7]
    printed = run("in.csv --where op=X", {"in.csv": "\n".join(["id,lat,lon,op", *rows])})
    for words in (
        *("Read 3 sites from 12 rows", "Filtered out 1 row.", "Merged 1 row ", "Skipped 7 rows"),
        *("Row 7: It has no position.", "[red]a[/] :smile:", r"\x1b[2Jb\u202e"),
        "48.00200, 2.00000",
    ):
        assert words in printed
    assert "\x1b" not in printed


@pytest.mark.parametrize(
    ("arguments", "scenario", "words"),
    [
        ("none.csv", "", "none.csv: No such file"),
        ("in.csv --output in.csv", "", "overwrite an input"),
        ("in.csv --output none/a.csv", "", "no directory"),
        ("in.csv --scenario s.json --output ./s.json", "{}", "overwrite an input"),
        ("in.csv --output out.xlsx", "", ".csv, .geojson"),
        ("in.csv --output out.json --decimal comma", "", "is for CSV"),
        ("in.csv --bbox 1,2", "", "--bbox must be west,south,east,north"),
        ("in.csv --where id", "", "--where must be column=value"),
        ("in.csv --scenario s.json", "{", "--scenario s.json: The file is not valid JSON"),
        ("in.csv --scenario s.json", '{"alpha": 3}', "'pathloss_exponent'"),
        ("in.csv --scenario s.json", '{"scenario": {}, "noise_dbm": -90}', "belongs inside"),
        (
            "in.csv --scenario s.json",
            '{"bs_rx_antennas": 2, "bs_cancel_nearest": 1, "bs_cancel_target": "uplink"}',
            "Null base stations",
        ),
    ],
)
def test_refusals_are_one_line(run, tmp_path, arguments, scenario, words):
    (line,) = run(arguments, {"s.json": scenario}, refused=True).splitlines()
    assert words in line
    assert (tmp_path / "in.csv").read_text() == PAIR


def test_a_doubt_names_flags_that_settle_it(run):
    files = {"in.csv": "site lat,site lon,user lat,user lon,crs\n48.1,2.1,49.1,3.1,a\n"}
    line = run("in.csv", files, refused=True)
    flags = "--latitude-column 'user lat' --longitude-column 'user lon'"
    assert flags in line
    assert '"crs"' in line
    assert "49.100°N" in run(f"in.csv {flags}", files)


def test_a_name_is_shown_beside_its_id(run):
    files = {"in.csv": "id,lat,lon,street\nA,48.1,2.1,Quay\n"}
    assert "\nA Quay " in run("in.csv --name-column street", files)
    assert '--name-column names "road"' in run("in.csv --name-column road", files, refused=True)


def test_processes_give_the_same_answer(run, tmp_path, monkeypatch):
    monkeypatch.setattr(sites, "_WORK_PER_PROCESS_S", 1e-9)
    places = scattered(260)
    rows = "\n".join(["x_m,y_m", *(f"{site['x_m']},{site['y_m']}" for site in places)])
    run("in.csv --workers 2 --output out.json", {"in.csv": rows})
    assert json.loads((tmp_path / "out.json").read_text()) == fdcell.sites({}, places).model_dump()


def test_ctrl_c_leaves_nothing_behind(tmp_path):
    rows = (f"{site['x_m']},{site['y_m']}" for site in scattered(5000))
    (tmp_path / "in.csv").write_text("\n".join(["x_m,y_m", *rows]))
    command = [*FDCELL, "sites", "in.csv", "--workers", 2, "--output", "out.csv"]
    with Process(command, tmp_path / "log", cwd=tmp_path) as process:
        wait_until(lambda: len(process.tree()) >= 4, what="the processes to start")
        assert process.stop(signal.SIGINT) == 130
        wait_until(lambda: not process.tree())
    assert process.log.endswith("Positions: metres on a floor plan.\n")
    assert not (tmp_path / "out.csv").exists()


def test_help_needs_none_of_the_mathematics():
    command = [sys.executable, "-X", "importtime", *FDCELL[1:], "sites", "--help"]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--latitude-column" in ran.stdout
    assert "numpy" not in ran.stderr
