"""Limits, and properties that hold for any file."""

import gzip
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from fdcell import read_sites
from fdcell.inputs.site import MAX_SITES
from fdcell.site_files.formats.archives import MAX_UNPACKED_BYTES
from fdcell.site_files.refusals import FileTooLargeError, SiteFileError
from tests.model.site_files import samples as make
from tests.model.site_files.samples import places

FILES = make.in_every_format()
SHEET = "xl/worksheets/sheet1.xml"


def changed(data, name, old, new):
    parts = make.unzipped(data)
    assert old in parts[name]
    return make.zipped(parts | {name: parts[name].replace(old, new, 1)})


def test_what_unpacks_too_large_is_refused():
    mebibyte = gzip.compress(bytes(1 << 20))
    with pytest.raises(FileTooLargeError, match="unpacks to more than 128 MiB"):
        read_sites(mebibyte * 129)
    for data in (FILES["kmz"], FILES["xlsx"]):
        size_at = data.index(b"PK\x01\x02") + 24
        size = (MAX_UNPACKED_BYTES + 1).to_bytes(4, "little")
        with pytest.raises(FileTooLargeError, match="unpacks to more than 128 MiB"):
            read_sites(data[:size_at] + size + data[size_at + 4 :])
        with pytest.raises(SiteFileError, match="damaged"):  # it understates its size
            read_sites(data[:size_at] + bytes([9, 0, 0, 0]) + data[size_at + 4 :])


def test_a_small_workbook_with_a_vast_grid_is_refused():
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    with pytest.raises(FileTooLargeError, match="10,000,000 cells"):
        read_sites(changed(FILES["xlsx"], SHEET, b"</sheetData>", far))
    repeated = b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
    repeated += b'table:number-columns-repeated="16000" '
    with pytest.raises(FileTooLargeError, match="10,000,000 cells"):
        read_sites(
            changed(FILES["ods"], "content.xml", b"<table:table-row><table:table-cell ", repeated)
        )


@pytest.mark.parametrize("entity", ['"aaaaaaaa"', 'SYSTEM "other.txt"'])
def test_xml_entities_are_refused(entity):
    doctype = f"<!DOCTYPE kml [<!ENTITY a {entity}>]>"
    kml = make.kml(make.placemark("NAME", "1.5,2.5").replace("NAME", "&a;"), doctype)
    workbook = changed(FILES["xlsx"], SHEET, b"<worksheet", doctype.encode() + b"<worksheet")
    for data in (kml, kml.decode().encode("utf-16"), make.zipped({"doc.kml": kml}), workbook):
        with pytest.raises(SiteFileError, match="XML entities"):
            read_sites(data)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b"lat,lon\n", "no rows of sites"),
        (make.geojson(), "no rows of sites"),
        (b"%PDF-1.7\n", "not a file that fdcell reads"),
        (b"<!DOCTYPE html><html><p>Sign in", "web page"),
        (b'<?xml version="1.0"?><osm/>', "not KML"),
        (make.kml("<NetworkLink/>"), "does not fetch"),
        (make.zipped({"a.shp": "", "a.dbf": ""}), "shapefile"),
        (FILES["xlsx"][:-40], "cut short"),
        (FILES["xls"][:700], "damaged"),
        (FILES["geojson"][:-9], "not valid JSON"),
        (b"// sites\n" + FILES["geojson"], "not valid JSON"),
        (b"[" * 100_000, "nested too deeply"),
        (b"<kml>" + b"<Folder>" * 1000, "nested too deeply"),
        (b"a," * 1001, "over 1,000 columns"),
        (gzip.compress(gzip.compress(gzip.compress(FILES["kmz"]))), "archives within archives"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused_clearly(data, words):
    with pytest.raises(SiteFileError, match=words):
        read_sites(data)


def test_too_many_sites_can_be_filtered():
    rows = (f"{n % 400},{n // 400},{n % 1000}" for n in range(MAX_SITES + 1))
    data = "\n".join(["x_m,y_m,owner", *rows]).encode()
    with pytest.raises(SiteFileError, match=r"more than 100,000 sites.*where=.*bbox=.*\"owner\""):
        read_sites(data)
    assert len(read_sites(data, where="owner=7").sites) == 100


@pytest.mark.parametrize("centre", [(0.001, 0), (60, 180), (-37, 145), (89.99999, 10)])
def test_merging_agrees_with_geodesic_distances(centre):
    draw, earth = random.Random(1), Geod(ellps="WGS84")
    rows, kept = [], []
    for number in range(150):
        lon, lat, _ = earth.fwd(*centre[::-1], draw.uniform(0, 360), 5 * math.sqrt(draw.random()))
        rows.append((str(number), lat, lon))
        if all(earth.inv(lon, lat, site[2], site[1])[2] >= 1 for site in kept):
            kept.append(rows[-1])
    imported = read_sites(make.delimited([make.HEADER, *rows]))
    assert (places(imported), imported.merged) == (kept, 150 - len(kept))
    assert 20 < len(kept) < 100


def read_or_refuse(data, **options):
    """Any other error fails the test."""
    try:
        imported = read_sites(data, **options)
    except SiteFileError as error:
        assert str(error).encode().endswith(b".")  # noqa: PT017
        return
    assert imported.model_dump_json()
    left_out = len(imported.skipped) + imported.merged + imported.filtered
    assert len(imported.sites) + left_out == imported.rows_read


def damage(data, draw):
    pieces = [b"", b'"', b",", b"\n", b"\0", b"\xff", b"[", b"{}", b"null", b"1e999", b"\\ud800"]
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(data) + 1)
        piece = draw.choice([*pieces, draw.randbytes(2), data[draw.randrange(at + 1) :][:30]])
        data = data[:at] + piece + data[at + draw.choice([0, 1, len(piece), len(piece)]) :]
    return data


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_is_read_or_refused(name):
    draw = random.Random(name)
    for _ in range(4 if name in ("xlsx", "xls", "ods") else 200):
        read_or_refuse(damage(FILES[name], draw))
        if name in ("xlsx", "ods", "kmz"):
            parts = make.unzipped(FILES[name])
            part = next(part for part in (SHEET, "content.xml", "doc.kml") if part in parts)
            read_or_refuse(make.zipped(parts | {part: damage(parts[part], draw)}))


NAMES = ["id", "lat", "lon", "x", "y", "x_m", "y_m", "E", "N", "lat_min", "gps", "bs_power_dbm", ""]
CELLS = ["", "0", "48.85123", "-120.5", "2600000", "1.200.000", "600,000", "1e999", "12°30'O", "S"]
CELLS += ["POINT(1 2)", "SRID=1;POINT(nan 2)", "(95.5, 2.5)", "lat=1 lon=2", "9" * 400, "٣٫٥", "²"]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={"crs": st.sampled_from(["local", "EPSG:2056", "4326", "4258", "EPSG:2180", "?"])},
).flatmap(
    lambda crs: st.sampled_from(
        [
            *({}, {}, {}, {"where": "id=0"}, {"bbox": "0,0,50,50"}, {"x_column": "x"}),
            {"latitude_column": "gps", "longitude_column": "gps"},
            {"x_column": "lon", "y_column": "lat"},
        ]
    ).map(lambda options: options | crs)
)
JSON = st.recursive(
    st.none() | st.floats() | st.sampled_from(["Point", "MultiPoint", "Feature", "\ud800", 1, 2]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["type", "coordinates", "geometry", "geometries", "x", "id", "name"]),
            inner,
        )
    ),
    max_leaves=8,
)


@given(st.randoms(use_true_random=False), OPTIONS)
def test_any_table_is_read_or_refused(seed, options):
    draw = random.Random(seed.random())
    for _ in range(5):
        names = draw.sample(NAMES, draw.randint(0, 3)) + NAMES[draw.choice([1, 3, 5, 7]) :][:2]
        rows = [draw.choices(CELLS, k=len(names)) for _ in range(draw.randint(0, 4))]
        read_or_refuse(make.delimited([names, *rows], draw.choice(",;\t")), **options)


@given(JSON, JSON)
def test_any_json_is_read_or_refused(a, b):
    features = [a, {"type": "Feature", "geometry": a, "properties": b, "id": b}, make.feature(b)]
    read_or_refuse(make.geojson(*features, make.feature([1.5, 2.5], id=a)))
    read_or_refuse(make.geojson(make.feature([1.5, 2.5]), crs={"properties": b}))


@given(
    st.lists(
        st.tuples(
            st.text("ab01 ,;\"'é\n<&", min_size=1).map(str.strip).filter(bool), st.floats(0, 1)
        ),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_list_is_read_exactly(drawn, delimiter, encoding):
    rows = [(name, 40 * n - 81 + f, 170 - 80 * n * f) for n, (name, f) in enumerate(drawn)]
    data = make.delimited([make.HEADER, *rows], delimiter).decode().encode(encoding)
    assert places(read_sites(data)) == rows
