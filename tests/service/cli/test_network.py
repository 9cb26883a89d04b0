"""`fdcell network`. Only what needs a process of its own gets one."""

import json
import os
import re
import signal

import pytest

import fdcell
from fdcell.networks.answers.files import write_network
from fdcell_service.examples.requests import EXAMPLES
from tests.harness import FDCELL, Process, wait_until

STREET = EXAMPLES["networks"]["street"].body["scenario"]
ROW = "id,name,x_m,y_m\nA,Quay,0,0\nB,[red]Pier,150,0\nC,Hill,300,40\nD,Mill,450,0\n"
SITES = [site.model_dump(exclude_none=True) for site in fdcell.read_sites(ROW.encode()).sites]
QUICK = {"half_width": 0.2, "seed": 3}
COMPARING = {"scenario": STREET, "spacing_m": 90, "schemes": ["DU", "BB"]}
UPGRADING = {"scenario": STREET, "sites": SITES, "pattern": "BBBBU", "budget": 2}


@pytest.fixture
def run(fdcell_command):
    def run(arguments, request=None, *, refused=False):
        files = {"in.csv": ROW, "s.json": json.dumps(request)}
        quick = "--half-width 0.2 --seed 3 --workers 1"
        return fdcell_command(f"network {quick} {arguments}", files, refused=refused)

    return run


def test_with_nothing_given_it_studies_the_street_on_the_grid_and_says_so(run):
    printed, study = run(""), fdcell.network(STREET, spacing_m=152, **QUICK)
    for words in ("the example street", "grid, 152 m apart", study.summary, "--seed 3"):
        assert words in printed
    full = study.schemes[-1]
    assert f"{full.attenuation_needed_db:.0f} dB for BBBBB." in printed
    rates = [getattr(full, f"{h}link_{of}_mbps") for h in ("up", "down") for of in ("mean", "p5")]
    row = next(line for line in printed.splitlines() if line.startswith("BBBBB  "))
    assert list(map(float, row.replace(",", "").split()[-6:])) == [
        *(round(gain.estimate, 2) for gain in (full.gain, full.edge_gain)),
        *(pytest.approx(rate.estimate, abs=0.5) for rate in rates),
    ]


def test_every_flag_reaches_the_study_and_processes_change_nothing(run, tmp_path):
    flags = "--downlink-load 0.7 --uplink-load 0.1 --indoor-share 0.4 --range 90 --map-spacing 60"
    request = COMPARING | {"receiver": "mrc", "uplink_load": 1, "users": {"min_distance_m": 5}}
    run(
        f"in.csv --scenario s.json --scheme DDDSU --scheme XXXXU {flags} --half-width 0.02 "
        "--workers 2 --output out.json",
        request,
    )
    study = fdcell.network(
        STREET,
        SITES,
        schemes=["DDDSU", "XXXXU"],
        receiver="mrc",
        downlink_load=0.7,
        uplink_load=0.1,
        users={"min_distance_m": 5, "indoor_share": 0.4, "range_m": 90},
        map_spacing_m=60,
        half_width=0.02,
        seed=3,
    )
    assert (tmp_path / "out.json").read_text() == study.model_dump_json()


def test_upgrades_on_processes_are_the_librarys(run, tmp_path):
    flags = "--upgrade BBBU --otherwise DDDU --budget 2 --uplink-weight 0.8 --workers 2"
    printed = run(f"in.csv --scenario s.json {flags} --output out.json", COMPARING)
    own = {"pattern": "BBBU", "otherwise": "DDDU", "uplink_weight": 0.8}
    found = fdcell.upgrades(**UPGRADING | own, **QUICK)
    assert (tmp_path / "out.json").read_text() == found.model_dump_json()
    assert "--upgrade takes the place of the request's schemes." in printed
    assert found.summary in printed
    names = {site["id"]: site["name"] for site in SITES}
    listed = re.findall(r"^([A-D]) (\S+)  ", printed, re.MULTILINE)
    assert listed == [(site_id, names[site_id]) for site_id in found.site_ids] != []


def test_a_request_for_upgrades_needs_no_flag(run):
    assert "The sites to upgrade" in run("--scenario s.json", UPGRADING)


def test_each_point_of_a_requests_axes_gets_a_table(run, tmp_path):
    axes = [{"field": "uplink_load", "values": [0.1, 0.9]}]
    printed = run("--scenario s.json --table points --output a.csv", COMPARING | {"axes": axes})
    assert re.findall(r"With uplink_load = (\S+)", printed) == ["0.1", "0.9"]
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 1 + 2 * 2


def test_a_bare_scenario_and_a_table_that_brings_its_map(run, tmp_path):
    radios = STREET | {"si_attenuation_db": 90}
    flags = "--scheme DU --output map.csv --table map --decimal comma"
    printed = run(f"in.csv --scenario s.json {flags}", radios)
    study = fdcell.network(radios, SITES, schemes=["DU"], map_spacing_m="auto", **QUICK)
    assert (tmp_path / "map.csv").read_bytes() == write_network(study, "csv", "map", "comma")
    assert "example street" not in printed
    assert printed.endswith("Saved the map to map.csv.\n")


def test_the_table_fits_80_columns_and_notes_name_flags(run):
    printed = run(f"in.csv --scheme DDDSU --scheme {'XD' * 40} --range 20")
    table = printed[printed.index("Users' rates") :].partition("\n\n")[0]
    assert "XDXD" in table
    assert max(map(len, table.splitlines())) <= 80
    assert "Note: --range is 20 m, but" in printed


@pytest.mark.parametrize(
    ("arguments", "request_", "words"),
    [
        ("--scheme DDQU", None, '--scheme: "Q" in the pattern "DDQU" is not a slot'),
        ("--uplink-load 30", None, "fdcell: --uplink-load must be at most 1; got 30"),
        ("--indoor-share nan", None, "fdcell: --indoor-share must be a finite number"),
        ("--seed -1", None, "fdcell: --seed must be"),
        ("--map-spacing fine", None, '--map-spacing must be "auto" or a number'),
        ("in.csv --map-spacing 0.01", None, "fdcell: --map-spacing"),
        ("in.csv --range 5", None, "or raise --range."),
        ("in.csv --spacing 100", None, "a file of sites or --spacing, not both"),
        ("--crs local", None, "--crs is for reading a file"),
        ("in.csv --id-column mast", None, '--id-column names "mast"'),
        ("in.csv --budget 2", None, "--budget needs --upgrade"),
        ("in.csv --upgrade XXXXU", None, "--upgrade needs --budget"),
        ("in.csv --upgrade XXXXU --budget -1", None, "fdcell: --budget must be at least 0"),
        ("in.csv --upgrade XU --budget 1", None, "--upgrade has 2 slots and --otherwise (DDDSU)"),
        ("in.csv --upgrade XU --budget 1 --scheme DU", None, "use --otherwise"),
        ("in.csv --output in.csv", None, "overwrite an input"),
        ("--table sites --output a.json", None, "--table needs --output"),
        ("--table schemes --output a.geojson", None, "has no positions"),
        ("--table steps --output a.csv", None, "--table steps needs --upgrade"),
        ("--table points --output a.csv", None, "needs a request with axes"),
        ("--scenario s.json", {}, "--scenario s.json: A network study needs bandwidth_mhz"),
        ("--scenario s.json", COMPARING | {"uplink_load": 2}, "s.json: uplink_load must be"),
        ("--scenario s.json", COMPARING | {"noise_dbm": -90}, "s.json: noise_dbm belongs inside"),
        ("--scenario s.json --range 9", COMPARING | {"users": 1}, "s.json, at /users: "),
    ],
)
def test_refusals_are_one_line_in_the_users_terms(run, arguments, request_, words):
    (line,) = run(arguments, request_, refused=True).splitlines()
    assert words in line


def test_ctrl_c_leaves_nothing_behind(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", os.fspath(scratch))
    command = [*FDCELL, "network", "--half-width", 1e-4, "--workers", 2, "--output", "out.csv"]
    with Process(command, tmp_path / "log", cwd=tmp_path) as process:
        wait_until(lambda: len(process.tree()) >= 4, what="the processes to start")
        assert list(scratch.iterdir())
        assert process.stop(signal.SIGINT) == 130
        wait_until(lambda: not process.tree())
    assert process.log.endswith("or another --spacing.\n")
    assert not (tmp_path / "out.csv").exists()
    assert not list(scratch.iterdir())
