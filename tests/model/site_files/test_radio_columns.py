"""A site's own height, sectors and power."""

import json

import pytest

from fdcell import Site, read_sites
from tests.model.site_files.samples import codes, delimited, ods, unzipped, xlsx, zipped


def masts(header, *rows, write=lambda grid: delimited(grid, ";"), **options):
    """Each row starts with the number of its mast."""
    grid = [["lat", "lon", *header], *([48.1 + mast / 100, 11.5, *cells] for mast, *cells in rows)]
    return read_sites(write(grid), **options)


def message(found, code):
    (note,) = (note for note in found.notes if note.code == code)
    return note.message


def test_likely_columns_are_offered_and_not_read():
    header = ["Height", "Azimuth", "tx_power_dbm", "Power supply"]
    found = masts(header, [0, 12, 90, 30, "mains"])
    assert found.sites == [Site(latitude=48.1, longitude=11.5)]
    assert message(found, "radio_columns_not_read").endswith(
        "give height_column=Height; azimuth_column=Azimuth; power_column=tx_power_dbm."
    )


def test_merged_rows_give_the_sectors_and_the_first_values():
    rows = [0, "", 0, 30], [0, 12, 120, 30], [0, 14, 360, 33], [0, 12, 240, 30], [1, 6, "", ""]
    found = masts("haz", *rows, height_column="h", azimuth_column="a", power_column="z")
    assert [(s.bs_height_m, s.azimuths_deg, s.bs_power_dbm) for s in found.sites] == [
        (12, (0, 120, 240), 30),
        (6, None, None),
    ]
    differing = message(found, "merged_values_differ")
    assert "bs_power_dbm in row 4; bs_height_m in row 4." in differing


def test_a_site_with_too_many_sectors_is_kept_without_them():
    rows = [[mast, 40 * i] for mast, count in enumerate((6, 7)) for i in range(count)]
    found = masts(["a"], *rows, azimuth_column="a")
    assert [site.azimuths_deg for site in found.sites] == [(0, 40, 80, 120, 160, 200), None]
    assert "row 8" in message(found, "too_many_sectors")


@pytest.mark.parametrize(
    ("cell", "azimuths"),
    [("0/120/240", (0, 120, 240)), ("90,270", (90, 270)), ("90,5", (90.5,)), ("0°, 60°", (0, 60))],
)
def test_one_cell_may_list_azimuths(cell, azimuths):
    assert masts(["a"], [0, cell], azimuth_column="a").sites[0].azimuths_deg == azimuths


def test_a_list_of_sites_in_json_keeps_every_field():
    site = {"id": "A", "latitude": 48.1, "longitude": 11.5, "bs_height_m": 12, "uplink_load": 0.25}
    site |= {"azimuths_deg": [0, 120.5], "bs_power_dbm": 30, "downlink_load": 1}
    assert read_sites(json.dumps([site]).encode()).sites == [Site(**site)]


@pytest.mark.parametrize(
    ("name", "cell", "dbm", "notes"),
    [
        ("Power (W)", 20, 43.0103, ["unit_converted"]),
        ("powerWatts", "20 W", 43.0103, ["unit_converted"]),
        ("Power mW", 20, 13.0103, ["unit_converted"]),
        ("Power dBW", 2, 32, ["unit_converted"]),
        ("Power", 20, 20, ["unit_assumed"]),
        ("TxPower_dBm", "20 dBm", 20, []),
        ("EIRP (dBm)", 20, 20, ["radiated_power"]),
    ],
)
def test_watts_are_converted_only_where_the_name_says_so(name, cell, dbm, notes):
    found = masts([name], [0, cell], power_column=name)
    assert found.sites[0].bs_power_dbm == pytest.approx(dbm, abs=1e-4)
    assert codes(found) == notes


def test_a_height_out_of_range_is_reported_and_the_site_is_kept():
    found = masts(["Height (ft)"], [0, 50], [1, 150], height_column="Height (ft)")
    assert [site.bs_height_m for site in found.sites] == [15.24, None]
    assert 'row 3: "150" in ft is not a number from 1.5 to 22.5 m' in message(
        found, "values_not_used"
    )


@pytest.mark.parametrize("bad", ["#DIV/0!", "#N/A", 0, 1e12])
def test_a_bad_power_never_becomes_the_scenarios(bad):
    found = masts(["W"], [0, 1], [1, bad], write=lambda g: xlsx(Sites=g), power_column="W")
    assert [site.bs_power_dbm for site in found.sites] == [30]
    assert [(skip.row, "bs_power_dbm" in skip.reason) for skip in found.skipped] == [(3, True)]


def test_an_error_in_an_ods_power_column_skips_its_row():
    rows = [["lat", "lon", "bs_power_dbm"], [48.85, 2.35, "#DIV/0!"], [48.86, 2.36, 24]]
    parts = unzipped(ods(Sites=rows))
    as_libreoffice_writes = (
        b'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0" '
        b'office:value-type="string" office:string-value="" calcext:value-type="error"><text:p>#'
    )
    content = parts["content.xml"].replace(
        b'office:value-type="string"><text:p>#', as_libreoffice_writes
    )
    imported = read_sites(zipped(parts | {"content.xml": content}))
    assert [site.bs_power_dbm for site in imported.sites] == [24]
    assert [(skip.row, "#DIV/0!" in skip.reason) for skip in imported.skipped] == [(2, True)]
