"""Layouts of JSON, layers, kinds of cell, and the memory that a file may take."""

import gzip
import io
import json
import sqlite3
import struct
import tracemalloc

import pandas as pd
import pyproj
import pytest
import shapefile

from fdcell import read_sites
from fdcell.site_files.formats.detection import tables_in
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.refusals import SiteFileError
from fdcell.site_files.table import ErrorCell, Numeral
from tests.model.site_files import samples as make
from tests.model.site_files.samples import HEADER, ROWS, places

SITES = list(map(tuple, ROWS))
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]


def dumped(value):
    return json.dumps(value).encode()


def shp(rows=ROWS, code=4326):
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding="cp850") as writer:
        writer.field("id", "C")
        for name, y, x in rows:
            writer.point(x, y)
            writer.record(name)
    files = {f"a.{suffix}": part.getvalue() for suffix, part in parts.items()}
    return make.zipped(files | {"a.prj": pyproj.CRS(code).to_wkt("WKT1_ESRI"), "a.cpg": "850"})


def gpkg(rows=ROWS, code=4326):
    database = sqlite3.connect(":memory:")
    database.executescript(
        f"""CREATE TABLE gpkg_contents AS SELECT 'a' table_name, 'features' data_type;
        CREATE TABLE gpkg_geometry_columns AS SELECT 'a' table_name, 'geom' column_name, 7 srs_id;
        CREATE TABLE gpkg_spatial_ref_sys AS SELECT 7 srs_id, 'EPSG' organization,
            {code} organization_coordsys_id, '' definition;
        CREATE TABLE a (geom, id)"""
    )
    for name, y, x in rows:
        point = b"GP\0\1" + struct.pack("<iBIdd", 7, 1, 1, x, y)
        database.execute("INSERT INTO a VALUES (?, ?)", (point, name))
    return database.serialize()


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
