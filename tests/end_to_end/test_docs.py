"""The docs' requests give the answers that the docs show, and their references resolve."""

import json
import re
import shlex
import subprocess
from decimal import Decimal

import pytest

import fdcell
from fdcell_service.settings import Settings
from tests.generated import ROOT
from tests.harness import FDCELL

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = r"(\d+(?:\.\d+)?)"
WALKTHROUGH = (ROOT / "docs/walkthrough.md").read_text(encoding="utf-8")


def assert_shows(shown, actual):
    """`shown` is `actual` with fields and trailing items left out, and numbers rounded."""
    if isinstance(shown, dict):
        for key, value in shown.items():
            assert_shows(value, actual[key])
    elif isinstance(shown, list):
        for value, actual_value in zip(shown, actual[: len(shown)], strict=True):
            assert_shows(value, actual_value)
    elif isinstance(shown, Decimal):
        assert Decimal(actual).quantize(shown) == shown
    else:
        assert shown == actual


@pytest.mark.parametrize("name", ["README.md", "docs/link.md", "docs/api.md", "docs/sites.md"])
def test_requests_give_the_answers_shown(name, service, find_program, tmp_path):
    find_program("curl")
    blocks = re.findall(r"```(\w*)\n(.*?)```", (ROOT / name).read_text(), re.DOTALL)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    variables, checked = "", 0
    for position, (language, code) in enumerate(blocks):
        if language == "sh" and re.match(r"\w+='", code):
            variables += code
        elif language == "sh" and code.startswith("curl"):
            script = variables + code.replace("localhost:8000", service.url)
            output = subprocess.run(
                ["sh", "-c", script], capture_output=True, check=True, cwd=tmp_path
            ).stdout
            kind, shown = blocks[position + 1]
            if kind == "csv":
                actual = [line.split(",") for line in output.decode().split()]
                header, *rows = (line.split(",") for line in shown.split())
                assert_shows([header, *([Decimal(cell) for cell in row] for row in rows)], actual)
            else:
                assert_shows(json.loads(shown, parse_float=Decimal), json.loads(output))
            checked += 1
    assert checked


def run_in(folder, command):
    (folder / "examples").symlink_to(ROOT / "examples")
    arguments = shlex.split(command.replace("\\\n", ""))
    return subprocess.check_output([*FDCELL, *arguments], cwd=folder, encoding="utf-8")


def test_the_walkthroughs_upgrade_runs_on_a_few_of_its_sites(tmp_path):
    (command,) = re.findall(r"```sh\nfdcell ([^`]*--upgrade[^`]*)```", WALKTHROUGH)
    few = " ".join(f"--where 'id=Old Town {number}'" for number in range(1, 5))
    assert "most useful first" in run_in(tmp_path, f"{command} {few} --half-width 0.2 --workers 1")
    assert json.loads((tmp_path / "upgrades.geojson").read_text())["features"]


def test_the_walkthroughs_study_prints_what_it_shows_to_its_precision(tmp_path):
    command, shown = re.search(
        r"```sh\nfdcell ([^`]*)```\n\n```text\n([^`]*)```", WALKTHROUGH
    ).groups()
    printed = run_in(tmp_path, command)
    for part in shown.split("\n…\n"):
        pieces = re.split(NUMBER, " ".join(part.split()))
        found = re.search(NUMBER.join(map(re.escape, pieces[::2])), " ".join(printed.split()))
        assert found, part
        figures = [float(figure) for figure in pieces[1::2]]
        assert list(map(float, found.groups())) == pytest.approx(figures, rel=0.05)


def test_the_street_is_a_trade_off_at_75_to_25_and_its_densest_uplink_succeeds_8_percent():
    body = re.search(r"STREET='(.*?)'", (ROOT / "docs/link.md").read_text(), re.DOTALL)[1]
    street = fdcell.Scenario(**json.loads(f"{{{body}}}"))
    uneven = fdcell.verdict(street.replace(half_duplex_downlink_share=0.75))
    assert (uneven.verdict, round(uneven.half_duplex_downlink_rate_mbps)) == ("trade_off", 448)
    densest = street.replace(
        density_per_km2=462, bs_cancel_nearest=1, downlink_cancel_inter_node=True
    )
    assert round(fdcell.verdict(densest).uplink_success, 2) == 0.08


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in path.read_text().lower(), anchor


def test_the_papers_results_name_real_routes_functions_and_tests(client):
    rows = [row for row in (ROOT / "docs/paper.md").read_text().splitlines() if "| `test_" in row]
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    routes = client.get("/openapi.json").json()["paths"]
    assert rows
    for row in rows:
        route_names, functions, (test,) = (re.findall("`(.*?)`", c) for c in row.split("|")[2:5])
        assert all(name in routes or name in fdcell.Scenario.model_fields for name in route_names)
        assert set(functions) <= set(fdcell.__all__)
        assert f"def {test}(" in tests


def test_every_setting_is_documented():
    page = (ROOT / "docs/operations.md").read_text()
    assert [name for name in Settings.model_fields if f"`FDCELL_{name.upper()}`" not in page] == []
