"""Positions on a grid or an old datum: decimal marks, zones, shifts and files named in a crs."""

import json

import numpy as np
import pyproj
import pytest

from fdcell import read_sites
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.positions import systems
from fdcell.site_files.reading import import_sites
from fdcell.site_files.refusals import SiteFileError
from tests.model.site_files.samples import codes, delimited, feature, geojson, xlsx


def degrees(imported):
    return np.array([(site.longitude, site.latitude) for site in imported.sites])


def expected(crs, points):
    to_wgs84 = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    return pytest.approx(np.array([to_wgs84.transform(*point) for point in points]), abs=1e-9)


def text(points, pattern, header="Easting;Northing"):
    return "\n".join([header, *(pattern.format(*point) for point in points)]).encode()


VIENNA = np.random.default_rng(1).uniform((-5e3, 336e3), (5e3, 346e3), (300, 2)).round(3).tolist()
GRID_FILES = {
    "geojson": lambda points: geojson(*map(feature, points)),
    "json": lambda points: json.dumps([{"Easting": x, "Northing": y} for x, y in points]).encode(),
    "xlsx": lambda points: xlsx(Sites=[["Easting", "Northing"], *points]),
    "points": lambda points: text(points, "{:.3f};{:.3f}"),
    "commas": lambda points: text(points, "{:.3f};{:.3f}").replace(b".", b","),
    "grouped": lambda points: text(points, "{:,.3f};{:,.3f}"),
    "german": lambda points: text(points, "{:,.3f};{:,.3f}").translate(
        bytes.maketrans(b".,", b",.")
    ),
    "wkt": lambda points: text(points, "a;POINT ({} {})", "id;wkt"),
}


@pytest.mark.parametrize("points", [VIENNA, [[45.125, 341200.5]]], ids=["300", "one"])
@pytest.mark.parametrize("kind", GRID_FILES)
def test_millimetres_are_not_thousands(kind, points):
    assert any(1 <= abs(x) < 1000 for x, _ in points)
    found = read_sites(GRID_FILES[kind](points), crs=31256)
    assert degrees(found) == expected(31256, points)
    assert codes(found) == []


@pytest.mark.parametrize("kind", ["geojson", "json", "xlsx", "wkt"])
def test_a_number_is_never_read_as_text(kind):
    found = read_sites(GRID_FILES[kind]([[45.125, 341200]]), crs=31256)
    assert found.sites[0].longitude == pytest.approx(16.333, abs=5e-4)
    assert codes(found) == []


@pytest.mark.parametrize(
    ("cells", "crs", "point", "notes"),
    [
        ("529,090;179,645", 27700, (529090, 179645), ["thousands_assumed"]),
        ("529,090;1,079,645", 27700, (529090, 1079645), []),
        ("45.125;341200", 31256, (45.125, 341200), ["decimal_point_assumed"]),
        ("4.125;341.200,5", 31256, (4125, 341200.5), []),
    ],
)
def test_a_mark_that_the_file_does_not_prove_gets_a_note(cells, crs, point, notes):
    found = read_sites(f"Easting;Northing\n{cells}".encode(), crs=crs)
    assert degrees(found) == expected(crs, [point])
    assert codes(found) == notes


def test_a_floor_plan_has_one_decimal_mark_for_a_column():
    found = read_sites(b"x_mm;y_mm\n1,250;0\n12,500.5;0", crs="local")
    assert [site.x_m for site in found.sites] == pytest.approx([1.25, 12.5005])


def zoned(*rows, name="Zone"):
    return delimited([[name, "Easting", "Northing"], *rows])


@pytest.mark.parametrize(
    ("crs", "zones", "systems_meant", "northing"),
    [
        (32631, [31, 32], [32631, 32632], 5411000),
        (25832, ["32U", "33 U"], [25832, 25833], 5411000),
        (28355, [55, 56], [28355, 28356], 6200000),
        (32617, ["17N", "18S", "18H"], [32617, 32718, 32718], 6200000),
        (32617, ["17S", "18S"], [32617, 32618], 4000000),
    ],
)
def test_each_row_is_read_in_its_zone(crs, zones, systems_meant, northing):
    points = [(281000 + 100 * i, northing) for i in range(len(zones))]
    found = read_sites(zoned(*([z, *p] for z, p in zip(zones, points, strict=True))), crs=crs)
    for place, meant, point in zip(degrees(found), systems_meant, points, strict=True):
        assert place[None] == expected(meant, [point])
    assert "zones_from_column" in codes(found)


def test_a_row_with_no_zone_among_several_is_skipped():
    found = read_sites(zoned(*([z, 281000, 5411000] for z in (32, 31, "", "x"))), crs=32631)
    assert found.sites[0].longitude == pytest.approx(6.0168, abs=5e-5)
    assert [skip.row for skip in found.skipped] == [4, 5]


def test_zones_of_the_publishers_own_move_nothing():
    points = [(281000, 5411000), (282000, 5411000)]
    found = read_sites(zoned([1, *points[0]], [2, *points[1]]), crs=32631)
    assert degrees(found) == expected(32631, points)
    assert codes(found) == ["zone_column_not_used"]


def test_a_zone_suggests_its_system():
    with pytest.raises(SiteFileError) as caught:
        read_sites(zoned(["17N", 630084, 4833438], name="UTM zone"))
    assert caught.value.choices.suggestions[0].query == {"crs": "EPSG:32617"}


@pytest.mark.parametrize(
    ("data", "crs", "mend"),
    [
        ("lat_nad27,lon_nad27\n40.1,-100.2", None, "crs=EPSG:4267"),
        ("lat_nad27,lon_nad27\n40.1,-100.2", 4267, None),
        ("lat,lon,datum\n40.1,-3.2,WGS84\n40.2,-3.2,ED50", None, "crs=EPSG:4230"),
        ("lat,lon,datum\n40.1,-3.2,WGS 84\n40.2,-3.2,ED50", 4230, "the crs that goes with it"),
        ("lat,lon,datum\n40.1,-3.2,WGS84\n40.2,-3.2,ETRS89", None, None),
        ("lat,lon,Datum\n48.1,11.2,01.05.2020\n48.2,11.2,2021", None, None),
    ],
)
def test_another_datum_gets_a_note(data, crs, mend):
    notes = [n for n in read_sites(data.encode(), crs=crs).notes if n.code == "other_datum"]
    assert [note.message.rpartition("give ")[2] for note in notes] == [f"{mend}."] * bool(mend)


@pytest.mark.parametrize(
    ("place", "crs", "is_ballpark"),
    [
        ("48.1,11.2", 4267, True),
        ("40.1,-100.2", 4267, False),
        ("48.1,11.2", "+proj=longlat +ellps=bessel", True),
        ("48.1,11.2", 4258, False),
    ],
)
def test_a_shift_that_proj_does_not_know_gets_a_note(place, crs, is_ballpark):
    found = read_sites(f"lat,lon\n{place}".encode(), crs=crs)
    assert ("ballpark_shift" in codes(found)) == is_ballpark


def naming(path):
    """Systems that name this file."""
    shifted = f"+proj=longlat +ellps=bessel +nadgrids={path}"
    bound, plain = pyproj.CRS(shifted), pyproj.CRS(4326).to_wkt("WKT1_GDAL")[:-1]
    return [
        *(f"{init}{path}:k" for init in ("+init=", "init=", "+init = ", "+init;=", "+INIT=")),
        shifted,
        f"+proj=longlat +nadgrids=@null ,{path}",
        f"+proj=longlat +nadgrids=@null +,{path}",
        f"+proj=longlat +datum=WGS84 +geoidgrids={path}",
        f"+proj=pipeline +step +proj=hgridshift +grids={path}",
        f"+proj=tinshift +file={path}",
        *(bound.to_wkt(version) for version in ("WKT1_GDAL", "WKT2_2019")),
        bound.to_json(),
        bound.to_json().replace("parameters", "\\u0070arameters"),
        f'{plain},EXTENSION["PROJ4","{shifted}"]]',
        f'VERTCRS["h",VDATUM["d"],CS[vertical,1],AXIS["h",up],GEOIDMODEL["PROJ {path}"]]',
        json.dumps({"init": f"{path}:k"}).replace("init", "\\u0069nit", 1),
    ]


def test_a_system_that_names_a_file_never_reaches_proj(tmp_path, monkeypatch):
    names = naming(tmp_path / "own")
    monkeypatch.setattr(systems, "System", lambda name: pytest.fail(f"PROJ was given {name}"))
    point = feature([11.2, 48.1])
    for name in names:
        stated = geojson(point, crs={"type": "name", "properties": {"name": name}})
        uploads = [(stated, None), (geojson(point), name)][: 1 + (len(name) <= 2000)]
        for data, crs in uploads:
            with pytest.raises(SiteFileError, match="may name a file"):
                import_sites(data, ImportOptions(crs=crs))


def test_a_system_that_is_whole_in_itself_is_read():
    crs, point = pyproj.CRS(32631), (452000, 5411000)
    for name in [
        "urn:ogc:def:crs:EPSG::32631",
        "WGS 84 / UTM zone 31N",
        "+proj=utm +zone=31 +datum=WGS84 +units=m +nadgrids=@null +no_defs",
        *(crs.to_wkt(version) for version in ("WKT1_GDAL", "WKT1_ESRI", "WKT2_2019")),
        crs.to_json(),
    ]:
        data = geojson(feature(point), crs={"type": "name", "properties": {"name": name}})
        assert degrees(import_sites(data, ImportOptions())) == expected(32631, [point])


def test_the_library_may_name_a_file(tmp_path):
    (tmp_path / "own").write_text("<k> +proj=utm +zone=31 +datum=WGS84 <>\n")
    with pytest.warns(FutureWarning, match="init="):
        found = read_sites(geojson(feature([452000, 5411000])), crs=f"+init={tmp_path}/own:k")
    assert degrees(found) == expected(32631, [(452000, 5411000)])


ON_THE_EQUATOR = {
    "SRID=32631;POINT(500000 0)": (3, 0),
    "SRID=32632;POINT(500000 0)": (9, 0),
    "SRID=4326;POINT(12.5 0)": (12.5, 0),
}


@pytest.mark.parametrize("start", range(3))
def test_each_point_is_read_in_the_system_that_it_states(start):
    points = [*ON_THE_EQUATOR][start:] + [*ON_THE_EQUATOR][:start]
    imported = read_sites("\n".join(["id,geom", *(f"a,{point}" for point in points)]).encode())
    assert degrees(imported) == pytest.approx(np.array([ON_THE_EQUATOR[p] for p in points]))
    assert "several_systems" in codes(imported)


def test_a_point_in_an_unknown_system_is_skipped_and_crs_overrides_all():
    data = b"id,geom\na,SRID=32631;POINT(500000 0)\nb,SRID=1;POINT(500000 1000)"
    (skip,) = read_sites(data).skipped
    assert (skip.row, '"EPSG:1"' in skip.reason) == (3, True)
    imported = read_sites(data, crs=32633)
    assert degrees(imported)[:, 0] == pytest.approx([15, 15])
    assert any("All were read in EPSG:32633" in note.message for note in imported.notes)
