"""The files that fdcell writes import again unchanged."""

import json

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import fdcell
from fdcell.inputs.site import Site
from fdcell.site_lists.files import write_sites

FILES = [("geojson", "point"), ("csv", "point"), ("csv", "comma")]
IDS = ["=1+1", "'=1+1", "-5", "00415", "1e3", " a ", 'Łódź; "x",\ty', "a\r\nb", "\tx", "#N/A", None]
LISTS = {
    "awkward ids": [
        {"id": text, "latitude": -33.5 + n / 700, "longitude": 151.25} for n, text in enumerate(IDS)
    ],
    "awkward names, and none at first": [
        {"id": str(n), "name": text, "x_m": 100 * n, "y_m": 0} for n, text in enumerate(IDS[::-1])
    ],
    "names alone": [{"name": "Quay", "x_m": 0, "y_m": 0}, {"name": "Quay", "x_m": 90, "y_m": 0}],
    "one mast, null island and 350 degrees": [
        {"latitude": 0, "longitude": 0, "bs_power_dbm": -3.5},
        {"latitude": 0, "longitude": 0, "si_attenuation_db": 71.125},
        {"latitude": 1e-7, "longitude": 350.1},
    ],
    "a floor plan": [{"x_m": 0, "y_m": 0}, {"id": "b", "x_m": -1.234, "y_m": 12.345}],
    "a wide plan": [{"x_m": 2_600_000.125, "y_m": 1.234}],
}


def assert_reads_back(answer, sites):
    for file_format, decimal in FILES:
        read = fdcell.read_sites(write_sites(answer, file_format, decimal))
        assert (read.sites, read.skipped, read.merged) == (sites, [], 0), (file_format, decimal)


@pytest.mark.parametrize("name", LISTS)
def test_a_list_reads_back(name):
    sites = [Site(**site) for site in LISTS[name]]
    assert_reads_back(fdcell.sites(sites=sites), sites)


@pytest.mark.parametrize("name", [None, "Quay"])
def test_names_stand_beside_ids_only_if_some_site_has_one(name):
    answer = fdcell.sites(sites=[{"x_m": 0, "y_m": 0}, {"name": name, "x_m": 90, "y_m": 0}])
    expected = ["id", "name" if name else "latitude"]
    assert write_sites(answer, "csv").decode().split(",")[:2] == expected
    assert list(answer.to_frame())[:2] == expected
    assert list(json.loads(write_sites(answer, "json"))["rows"][1])[:2] == expected
    for feature in json.loads(write_sites(answer, "geojson"))["features"]:
        assert list(feature["properties"])[:2] == expected


@pytest.fixture(scope="module")
def lone():
    return fdcell.sites(sites=[{"x_m": 0, "y_m": 0}])


def coordinates(limit):
    return st.floats(-limit, limit).filter(lambda value: value == 0 or abs(value) > 1e-300)


NAMES = st.none() | st.text(min_size=1) | st.text("'=-\" \t\n;,0", min_size=1)
ON_EARTH = st.builds(Site, id=NAMES, latitude=coordinates(90), longitude=coordinates(180))
ON_A_PLAN = st.builds(Site, id=NAMES, x_m=coordinates(1e8), y_m=coordinates(1e8))


@settings(max_examples=40, phases=[Phase.generate])
@given(sites=st.lists(ON_EARTH, min_size=1) | st.lists(ON_A_PLAN, min_size=1))
def test_any_sites_read_back(lone, sites):
    rows = [lone.rows[0].model_copy(update=dict(site)) for site in sites]
    assert_reads_back(lone.model_copy(update={"rows": rows}), sites)
