"""Rows that do not belong with the rest: other operators, other floors, strays and blanks."""

import re
import tracemalloc

import numpy as np
import pytest

from fdcell import read_sites
from tests.model.site_files.samples import codes, delimited


def followed(data, code):
    """The note of this code, and the file read with the filters that it gives."""
    (note,) = (note.message for note in read_sites(data).notes if note.code == code)
    return note, read_sites(data, where=re.findall(r'where=("[^"]*"|\S*\w)', note))


@pytest.mark.parametrize("name", ["operator", "Nazwa Operatora", "adm_lb_nom", "MNC"])
def test_several_operators_get_the_filter_for_one(name):
    rows = [[48.1, 2.3, "Blue S.A."], [48.1, 2.3, "Red"], [48.2, 2.3, "BLUE s.a."]]
    note, one = followed(delimited([["lat", "lon", name], *rows]), "several_operators")
    assert '"Blue S.A." (2), "Red" (1)' in note
    assert "1 row was merged" in note
    assert (len(one.sites), one.filtered, codes(one)) == (2, 1, [])


def test_an_operator_far_down_the_list_is_noticed():
    rows = [[48.1, 2.3, "Blue"]] * 1500 + [[48.2, 2.3, "Red"]]
    assert codes(read_sites(delimited([["lat", "lon", "operator"], *rows]))) == [
        "several_operators"
    ]


@pytest.mark.parametrize(("name", "floors"), [("floor", (1, 1, 2)), ("z_m", (2.8, 3, 6.5))])
def test_several_floors_get_the_filter_for_one(name, floors):
    rows = zip((0, 20, 0), (5, 5, 5), floors, strict=True)
    _, one = followed(delimited([["x_m", "y_m", name], *rows]), "several_floors")
    assert ([site.x_m for site in one.sites], one.filtered) == ([0, 20], 1)
    assert "several_floors" not in codes(one)


@pytest.mark.parametrize(
    "header", ["x_m,y_m,Floor area", "x_m,y_m,Operator phone", "lat,lon,z", "lat,lon,level"]
)
def test_other_columns_are_neither_floors_nor_operators(header):
    assert codes(read_sites(f"{header}\n10.5,10.5,3\n10.6,12.5,30".encode())) == []


@pytest.mark.parametrize("spread", [0.05, 4], ids=["city", "country"])
@pytest.mark.parametrize("swapped", [0, 1, 30, 60])
def test_swapped_rows_are_named_however_many(spread, swapped):
    points = np.random.default_rng(0).uniform(-spread, spread, (130, 2)) + np.array([47, 2.3])
    points[:swapped] = points[:swapped, ::-1]
    notes = read_sites(delimited([["lat", "lon"], *points.round(6).tolist()])).notes
    named = {0: [], 1: ["row 2"]}.get(swapped, [f"rows 2, 3, 4, 5, 6 and {swapped - 5} more"])
    assert [re.search("kept: (.*), such", note.message)[1] for note in notes] == named


def test_a_column_that_tells_the_sites_apart_gives_the_ids():
    rows = [[f"S{i % 19}", f"M{i}", 48 + i / 1000, 2.3] for i in range(148)]
    found = read_sites(delimited([["site", "lamp_id", "lat", "lon"], *rows]))
    assert found.columns["id"] == "lamp_id"


def test_an_id_that_the_rows_of_one_mast_share_is_still_its_id():
    rows = [[f"S{i // 3}", f"C{i}", 48 + i // 3 / 1000, 2.3] for i in range(30)]
    found = read_sites(delimited([["site", "lamp_id", "lat", "lon"], *rows]))
    assert found.columns["id"] == "site"


def test_wide_rows_with_no_position_are_not_held():
    header = ",".join(["lat", "lon", *(f"c{i}" for i in range(198))])
    data = f"{header}\n" + f",{',ab' * 198}\n" * 4000 + "48.1,2.3\n"
    tracemalloc.start()
    try:
        found = read_sites(data.encode())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (len(found.sites), len(found.skipped)) == (1, 4000)
    assert peak < 35e6  # their cells together take 47 MB
