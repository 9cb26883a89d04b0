"""Files of sites in every format, as people save them."""

import gzip
import io
import json

import pytest

import fdcell
from fdcell import read_sites
from fdcell.site_lists.files import write_sites
from tests.model.site_files import samples as make
from tests.model.site_files.samples import HEADER, ROWS, codes, feature, geojson, places

FILES = make.in_every_format()
SITES = list(map(tuple, ROWS))
TEXT = FILES["csv"].decode()
SEMICOLONS = TEXT.replace(",", ";").replace(".", ",")
GRID = [HEADER, *ROWS]


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_sites(name):
    imported = read_sites(FILES[name])
    assert (places(imported), imported.format, imported.notes) == (SITES, name, [])
    assert dict(imported.bounds) == {
        "south": 39.4699,
        "west": -0.3771,
        "north": 39.4725,
        "east": -0.3702,
    }


def test_a_source_is_a_path_or_bytes_or_a_binary_file(tmp_path):
    path = tmp_path / "sites.xlsx"
    path.write_bytes(FILES["csv"])
    for source in (path, str(path), io.BytesIO(FILES["csv"]), bytearray(FILES["csv"])):
        assert places(read_sites(source)) == SITES
    with pytest.raises(TypeError, match="binary mode"):
        read_sites(io.StringIO(TEXT))


SAVED = {
    "a mark on every row": "".join(f"\ufeff{line}\n" for line in TEXT.splitlines()).encode(),
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "decimal commas": SEMICOLONS.encode(),
    "quoted decimal commas": make.delimited([r.split(";") for r in SEMICOLONS.splitlines()]),
    "sep": f"sep=;\r\n{SEMICOLONS}".encode(),
    "bars": TEXT.replace(",", " | ").encode(),
    "spaces": TEXT.replace(",", "   ").encode(),
    "old line ends": TEXT.replace("\r\n", "\r").encode(),
    "titles": f"Sites, by latitude, longitude\n\nAs of;2024;\n{SEMICOLONS}".encode(),
    "a title with the names": f"Latitude;Longitude\n{SEMICOLONS}".encode(),
    "blank rows": TEXT.replace("\r\n", "\n\n,,\n").encode(),
    "trailing delimiters": TEXT.replace("\r\n", ",\n").replace("lon,", "lon").encode(),
    "padded rows": TEXT.replace("\r\n", "," * 16000 + "\n").encode(),
    "broken headers": TEXT.replace("id,lat,lon", '"Site\nID","Lat\n(°N)","Long\r\n(°E)"').encode(),
    "typographic minus": TEXT.replace("-", "−").encode(),
    "0 to 360": make.delimited([HEADER, *([n, a, round(o + 360, 4)] for n, a, o in ROWS)]),
    "ids as formulas": TEXT.replace("00415", '="00415"').encode(),
    "gzip": gzip.compress(FILES["csv"], mtime=0),
    "zip": make.zipped({"a/s.csv": TEXT, "README.txt": "Sites", "__MACOSX/._s.csv": b"\0" * 9}),
    "zipped workbook": make.zipped({"sites.xlsx": FILES["xlsx"], "terms.pdf": "%PDF"}),
    "numeric ids": make.xlsx(Sites=[*GRID[:3], [29973.0, *ROWS[2][1:]]]),
    "two rows of header": make.xlsx(S=[["id", "Position"], [None, "lat", "lon"], *ROWS]),
    "latin-1 kml": FILES["kml"].decode().replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "utf-16 kml": FILES["kml"].decode().replace("UTF-8", "UTF-16").encode("utf-16"),
    "bare features": json.dumps(json.loads(FILES["geojson"])["features"]).encode(),
    "json lines": "\n".join(map(json.dumps, json.loads(FILES["geojson"])["features"])).encode(),
    "heights": geojson(*(feature([o, a, 12.5], id=n) for n, a, o in ROWS)),
    "wrapped records": b'{"total": 3, "result": {"records": %b}}' % FILES["json"],
    "esri": json.dumps(
        {
            "spatialReference": {"wkid": 4326},
            "features": [
                {"attributes": {"id": n}, "geometry": {"x": o, "y": a}} for n, a, o in ROWS
            ],
        }
    ).encode(),
}


@pytest.mark.parametrize("name", SAVED)
def test_ways_of_saving(name):
    imported = read_sites(SAVED[name])
    assert (places(imported), imported.skipped) == (SITES, [])


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [
        ("cp1252", "id;Breitengrad;Längengrad", "Œuvre à 5 €"),
        ("cp1250", "id;Szerokość geogr.;Długość geogr.", "Łódź"),
        ("cp1251", "id;Широта;Долгота", "Тверь"),
        ("cp932", "id;緯度;経度", "新宿"),
    ],
)
def test_an_unstated_encoding_gets_a_note(encoding, header, name):
    imported = read_sites(f"{header}\n{name};35,69;39,70\n".encode(encoding))
    assert places(imported) == [(name, 35.69, 39.7)]
    assert f"read as {encoding}" in imported.notes[0].message


@pytest.mark.parametrize("write", [make.xlsx, make.xls, make.ods])
def test_sheets(write):
    about = [["Sites"], ["Made in", 2024]]
    one = read_sites(write(About=about, Empty=[], Sites=[["Title"], [""], *GRID, ["x", "?", 1]]))
    assert (places(one), one.sheet, one.sheets) == (SITES, "Sites", ["About", "Empty", "Sites"])
    assert [skip.row for skip in one.skipped] == [7]
    two = write(About=about, North=GRID[:2], South=[HEADER, *ROWS[1:]])
    with pytest.raises(ValueError, match=r"2 sheets hold positions.*sheet=North.*sheet=South"):
        read_sites(two)
    assert places(read_sites(two, sheet="south")) == SITES[1:]
    with pytest.raises(ValueError, match=r'no sheet "East".*"North", "South"'):
        read_sites(two, sheet="East")


def test_rows_are_numbered_as_in_the_spreadsheet_and_hidden_sheets_give_way():
    rows = [[], [], *([None, *row] for row in GRID), [None, "x", "#N/A", "#N/A"]]
    imported = read_sites(make.xlsx(New=rows, Old=GRID[:2], hidden=["Old"]))
    assert (places(imported), imported.skipped[0].row) == (SITES, 7)
    assert 'not "Old"' in imported.notes[0].message


def test_the_files_of_an_archive_are_its_sheets():
    data = make.zipped({"a.csv": TEXT, "b.xlsx": make.xlsx(S=GRID[:2]), "c.kml": "<kml><"})
    with pytest.raises(ValueError, match=r"sheet=a\.csv.*sheet=b\.xlsx/S"):
        read_sites(data)
    assert places(read_sites(data, sheet="b.xlsx/S")) == SITES[:1]
    with pytest.raises(ValueError, match=r'In "c\.kml": The file is not valid KML'):
        read_sites(data, sheet="c.kml")


def test_an_archives_other_files_stay_listed_and_each_can_be_chosen():
    book = make.xlsx(About=[["Nothing here"]], S=GRID[:2])
    data = make.zipped({"a.csv": TEXT, "b.xlsx": book, "readme.pdf": "", "c.kml": "<kml><"})
    assert read_sites(data, sheet="a.csv").sheets == ["a.csv", "b.xlsx", "c.kml"]
    imported = read_sites(data, sheet="b.xlsx")
    assert (imported.sheet, places(imported)) == ("b.xlsx/S", SITES[:1])
    assert imported.sheets == ["a.csv", "b.xlsx/About", "b.xlsx/S", "c.kml"]
    with pytest.raises(ValueError, match=r'no sheet "b\.xlsx/T"\. The sheets are "a\.csv", '):
        read_sites(data, sheet="b.xlsx/T")


def test_only_points_are_sites():
    imported = read_sites(
        geojson(
            feature([[2.1, 48.1], [2.2, 48.2]], "MultiPoint", name="pair"),
            feature([[2.1, 48.1], [2.2, 48.2]], "LineString", name="duct"),
            feature(None, name="planned"),
        )
    )
    assert places(imported) == [("pair", 48.1, 2.1), ("pair", 48.2, 2.2)]
    assert [(skip.row, skip.reason) for skip in imported.skipped] == [
        (2, "It is a LineString, not a point."),
        (3, "It has no position."),
    ]


def test_kml_folders_and_data_can_be_filtered_and_a_camera_is_no_site():
    extra = (
        "<LookAt><longitude>9</longitude><latitude>9</latitude></LookAt><ExtendedData>"
        '<Data name="bs_power_dbm"><displayName>P</displayName><value>30</value></Data>'
        "</ExtendedData></Placemark>"
    )
    first = make.placemark("a", "\n 2.1, 48.1, 0\n").replace("</Placemark>", extra)
    data = make.kml(
        f"<Folder><name>5G</name>{first}{make.placemark('b', '2,2,48,2,0')}</Folder>"
        f"<Folder><name>4G</name>{make.placemark('c', '2.3,48.3')}</Folder>"
    )
    imported = read_sites(data, where="folder=5g")
    assert (places(imported), imported.sites[0].bs_power_dbm) == ([("a", 48.1, 2.1)], 30)
    assert [skip.row for skip in imported.skipped] == [2]


def test_filters_and_counts():
    rows = [["A", "5G", 10.5, 179.5], ["b", "5G", 10.6, -179.5], ["B", "4G", 10.7, 179.6]]
    rows += [["C", "5G", 10.8, 179.7], ["A", "5G", 10.5, 179.5], ["A", "5G", 0, 0]]
    data = make.delimited([["Operator", "band", "lat", "lon"], *rows, ["A", "5G", 10.9, 170.5]])
    read = read_sites(data, where=["operator=a", "Operator=B", "band=5g"], bbox=(179, 10, -179, 11))
    assert places(read) == [(None, 10.5, 179.5), (None, 10.6, -179.5)]
    assert (read.rows_read, read.filtered, read.merged, len(read.skipped)) == (7, 3, 1, 1)
    assert (read.bounds.west, read.bounds.east) == (179.5, -179.5)
    with pytest.raises(ValueError, match=r'No row matches.*such as "A", "b", "B", "C"'):
        read_sites(data, where="operator=D")
    with pytest.raises(ValueError, match=r"No site is inside.*170\.5000,10\.5000,-179\.5000"):
        read_sites(data, bbox="10,79,11,80")
    with pytest.raises(ValueError, match=r'where names "owner".*The columns are "Operator"'):
        read_sites(data, where="owner=A")


def test_a_floor_plan_with_units_and_totals():
    imported = read_sites(b"id,x_m,y_m\nTotal,1.5 m,2 m\nb,3,4\nTotal,4.5,6\n")
    assert [(site.x_m, site.y_m) for site in imported.sites] == [(1.5, 2), (3, 4)]
    assert [(skip.row, skip.reason) for skip in imported.skipped] == [(4, "It is a row of totals.")]
    (site,) = read_sites(b"X (ft),Y (ft)\n100,10", crs="local").sites
    assert (site.x_m, site.y_m) == pytest.approx((30.48, 3.048))


def test_overrides():
    imported = read_sites(
        b"x_m;y_m;BS Power (dBm);si_attenuation_db\n0;0;20,5 dBm;\n9;0;#N/A;90\n5;5;high;\n0;0;3;\n"
    )
    assert [(s.bs_power_dbm, s.si_attenuation_db) for s in imported.sites] == [
        (20.5, None),
        (None, 90),
    ]
    assert 'bs_power_dbm "high" is not a number' in imported.skipped[0].reason
    assert (codes(imported), imported.bounds) == (["merged_values_differ"], None)


@pytest.mark.parametrize("written", [("geojson", "point"), ("csv", "point"), ("csv", "comma")])
@pytest.mark.parametrize("axes", [("latitude", "longitude"), ("x_m", "y_m")])
def test_what_fdcell_writes_comes_back_unchanged(written, axes):
    ids = ["=1+1", "'=x", "'quoted", " a\r\nb ", None, "007", '="7"', "#N/A", "Ünï;,", "\t"]
    positions = [(0.0, 0.0), (0.0, 1e-7), (0.1 + 0.2, 359.1), *((1 / n, n) for n in range(3, 10))]
    given = [
        {"id": name, **dict(zip(axes, position, strict=True))}
        for name, position in zip(ids, positions, strict=True)
    ]
    given[3] |= {"bs_power_dbm": -3.25, "si_attenuation_db": 101.5}
    imported = read_sites(write_sites(fdcell.sites(sites=given), *written))
    assert [site.model_dump(exclude_none=True) for site in imported.sites] == [
        {name: value for name, value in site.items() if value is not None} for site in given
    ]
    assert imported.notes == []
