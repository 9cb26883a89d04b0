"""Layouts of JSON, layers, kinds of cell, and the memory that a file may take."""

import gzip
import json
import sqlite3
import struct
import tracemalloc

import pandas as pd
import pytest

from fdcell import read_sites
from fdcell.site_files.formats.detection import tables_in
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.refusals import SiteFileError
from fdcell.site_files.table import ErrorCell, Numeral
from tests.model.site_files import samples as make
from tests.model.site_files.samples import HEADER, ROWS, gpkg, places, shp

SITES = list(map(tuple, ROWS))
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]


def dumped(value):
    return json.dumps(value).encode()


WAYPOINTS = "".join(f'<wpt lat="{a}" lon="{o}"><name>{n}</name></wpt>' for n, a, o in ROWS)
FRAME = pd.DataFrame(RECORDS)
LAYOUTS = {
    "shapefile": shp(),
    "geopackage": gpkg(),
    "gpx": f'<gpx version="1.1">{WAYPOINTS}</gpx>'.encode(),
    "keyed": dumped({n: {"lat": a, "lon": o} for n, a, o in ROWS}),
    "indexed": FRAME.set_index("id").to_json().encode(),
    **{o: FRAME.to_json(orient=o).encode() for o in ("columns", "index", "split", "table")},
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_sites_and_no_other_sheet(name):
    assert places(read_sites(LAYOUTS[name])) == SITES
    with pytest.raises(SiteFileError, match='no sheet "other"'):
        read_sites(LAYOUTS[name], sheet="other")


@pytest.mark.parametrize("write", [shp, gpkg])
def test_a_layers_system_is_followed(write):
    (site,) = read_sites(write([["a", 341200.5, 45.125]], 31256)).sites
    assert site.longitude == pytest.approx(16.333, abs=1e-3)


def test_a_damaged_geopackage_is_refused():
    with pytest.raises(SiteFileError, match="damaged GeoPackage"):
        read_sites(gpkg()[:-3000])


def test_several_lists_are_sheets():
    data = dumped({"sites": RECORDS[:1], "users": RECORDS[1:]})
    with pytest.raises(SiteFileError, match=r"sheet=sites.*sheet=users"):
        read_sites(data)
    assert places(read_sites(data, sheet="sites")) == SITES[:1]


def test_an_overpass_outline_is_one_site():
    way = {"type": "way", "id": 1, "nodes": [2], "center": {"lat": 52.1, "lon": 13.1}}
    corner = {"type": "node", "id": 2, "lat": 52.2, "lon": 13.2}
    mast = {"type": "node", "id": 3, "lat": 52.3, "lon": 13.3}
    found = read_sites(dumped({"elements": [way, corner, mast]}))
    assert places(found) == [("1", 52.1, 13.1), ("3", 52.3, 13.3)]


@pytest.mark.parametrize(
    "data", [b"A,52.5,13.4\nB,52.6,13.5\nC,52.612,13.512", b"[[52,13],[53,14],[54,15]]"]
)
def test_a_file_with_no_header_keeps_its_first_row(data):
    (table,) = tables_in(data, ImportOptions())
    assert [row.number for row in table.rows] == [1, 2, 3]


def test_numbers_and_errors_keep_their_kind():
    rows = [HEADER, ["#DIV/0!", 45.125, "2.5"]]
    boolerr = b"\x05\x02\x08\x00\x01\x00\x00\x00\x11\x00"
    old = make.xls(S=[HEADER, [True, 45.125, "2.5"]])
    for data in (make.xlsx(S=rows), old.replace(boolerr + b"\1\0", boolerr + b"\7\1")):
        (row,) = tables_in(data, ImportOptions())[0].rows
        assert row.cells == ["#DIV/0!", "45.125", "2.5"]
        assert list(map(type, row.cells)) == [ErrorCell, Numeral, str]


def test_an_encoding_is_followed_or_refused():
    data = "id,lat,lon\nŁódź,51.76,19.46".encode("cp1250")
    assert places(read_sites(data, encoding="cp1250")) == [("Łódź", 51.76, 19.46)]
    for wrong in ("utf-8", "zlib"):
        with pytest.raises(ValueError, match="encoding"):
            read_sites(data, encoding=wrong)


def test_a_long_key_is_not_copied_for_each_member():
    data = dumped([{"k" * 200_000: dict.fromkeys(map(str, range(2000)), 1)}])
    tracemalloc.start()
    try:
        with pytest.raises(SiteFileError, match="over 1,000 columns"):
            read_sites(data)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_sample_of_wide_rows_is_short():
    data = gzip.compress(b"lat,lon" + b",c" * 998 + (b"\n," + b",ab" * 998) * 3000)
    (table,) = tables_in(data, ImportOptions())
    assert (len(table.sample(100_000)), table.is_sampled_whole) == (2000, False)
    assert [row.number for row in table.rows] == list(range(2, 3002))


def test_several_layers_are_sheets_each_in_its_own_system():
    vienna = [["a", 341200.5, 45.125]]
    second = {f"b/{name}": part for name, part in make.unzipped(shp(vienna, 31256)).items()}
    database = sqlite3.connect(":memory:")
    database.deserialize(gpkg())
    database.executescript(
        """INSERT INTO gpkg_contents VALUES ('b', 'features');
        INSERT INTO gpkg_geometry_columns VALUES ('b', 'geom', 8);
        INSERT INTO gpkg_spatial_ref_sys VALUES (8, 'EPSG', 31256, '');
        CREATE TABLE b (geom)"""
    )
    point = b"GP\0\1" + struct.pack("<iBIdd", 8, 1, 1, 45.125, 341200.5)
    database.execute("INSERT INTO b VALUES (?)", (point,))
    database.commit()
    files = [
        (make.zipped(make.unzipped(shp()) | second), "a.shp", "b/a.shp"),
        (database.serialize(), "a", "b"),
    ]
    for data, one, other in files:
        with pytest.raises(SiteFileError, match="2 sheets hold positions"):
            read_sites(data)
        assert places(read_sites(data, sheet=one)) == SITES
        (site,) = read_sites(data, sheet=other).sites
        assert site.longitude == pytest.approx(16.333, abs=1e-3)


@pytest.mark.parametrize("part", ["a.shp", "a.dbf"])
def test_a_shapefile_that_is_cut_short_is_refused(part):
    parts = make.unzipped(shp())
    with pytest.raises(SiteFileError, match="damaged"):
        read_sites(make.zipped(parts | {part: parts[part][:-28]}))
