"""Finding and reading positions: the right place, or an error that says what to add."""

import json
import re

import pytest

from fdcell import read_sites
from fdcell.site_files.refusals import SiteFileError
from tests.model.site_files.samples import codes, delimited, feature, geojson, places, xlsx

VALENCIA = (39.4699, -0.3763)
BERN = (46.951083, 7.438632)
"""The origin of the Swiss grids, on WGS84, as swisstopo gives it."""


def first(data, **options):
    site = read_sites(data if isinstance(data, bytes) else data.encode(), **options).sites[0]
    return site.latitude, site.longitude


def refusal(data, **options):
    with pytest.raises(SiteFileError) as caught:
        first(data, **options)
    if choices := caught.value.choices:
        assert re.fullmatch(r"\S.*\.", choices.question)
        assert not re.search(r"_column|crs|bbox|\bwhere\b|=|The columns are", choices.question)
    return caught.value


def offered(data, **options):
    """Where each suggestion puts the first site."""
    ways = refusal(data, **options).choices.suggestions
    return [first(data, **options | way.query) for way in ways]


@pytest.mark.parametrize(
    ("options", "in_message", "in_question"),
    [
        ({"latitude_column": "a"}, "both longitude_column and", "Choose a column for each."),
        ({"x_column": "a", "y_column": "a"}, "in x_column and y_column", "Choose two columns."),
        ({"id_column": "b"}, 'id_column names "b"', 'There is no column "b".'),
        ({"crs": "moon"}, "crs=EPSG:2154", "such as EPSG:2154"),
        ({"crs": 2154}, "Leave out crs", "Clear the coordinate system"),
        ({"where": "a=8"}, 'where "a=8"', 'filters. "a" has values such as "7".'),
        ({"bbox": "5,5,6,6"}, "inside bbox", "within 2.5000,1.5000,2.5000,1.5000."),
        ({"bbox": "5,5,6,6", "crs": "local"}, "Use where", "Filter by column"),
    ],
)
def test_a_doubt_is_worded_for_a_query_and_for_a_form(options, in_message, in_question):
    error = refusal("a,lat,lon\n7,1.5,2.5", **options)
    assert in_message in str(error)
    assert in_question in error.choices.question


@pytest.mark.parametrize(
    "names",
    [
        *("site_lat;site_lng", "LatDD;LonDD", "gpsLatitude;gpsLongitude", "Latitud;Longitud"),
        *("Breitengrad;Längengrad", "geogr. Breite;geogr. Länge", "Szer geogr;Dł geogr"),
        *("Zeměpisná šířka;Zeměpisná délka", "Enlem;Boylam", "纬度;经度", "위도;경도"),
        *("Y (Latitude);X (Longitude)", "LATITUDINE;LONGITUDINE", "lat_wgs84;long_wgs84"),
        *("Latitude (deg);Longitude (deg)", "Γεωγραφικό πλάτος;Γεωγραφικό μήκος"),
        *("WGS84_N;WGS84_E", "Ylat;Xlong", "lat84;lon84", "Lat (N/S);Long (E/W)"),
    ],
)
def test_usual_names_among_others_like_them(names):
    others = "latency;long_name;Breite Gehweg;plate;Installation;Length"
    assert first(f"{others};{names}\n1.5;Mast;2.5;3.5;4.5;5.5;39,4699;-0,3763") == VALENCIA


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        ("33°27'36\"S", "70°39'09\"W"),
        ("S 33° 27′ 36,0″", "W 70° 39′ 9″"),
        ("33S27'36\"", "70W39'09\""),
        ("33S273600", "70W390900"),
        ("332736S", "0703909W"),
        ("3327.600S", "07039.150W"),
        ("-33 27 36", "-70:39:09"),
        ("33-27-36.0 S", "070-39-09.0 W"),
        ("33º27.6' Sud", "70º39.15' Ouest"),
        ("33d27m36s S", "70 deg 39' 9'' W"),
        ("33,46 S", "70.6525°w"),
        ("–33.46°", "289.3475"),
        ("-3.346E+01", "'-70.6525"),
    ],
)
def test_ways_to_write_an_angle(latitude, longitude):
    data = delimited([["lat", "lon"], [latitude, longitude]])
    assert first(data) == pytest.approx((-33.46, -70.6525), abs=1e-12)


def test_e_between_degrees_and_minutes_is_no_exponent_and_a_sign_covers_the_minutes():
    assert first("lat,lon\n50N06,1E01") == pytest.approx((50.1, 1 + 1 / 60))
    assert first("lat,lon\n-0°30',19E4836") == pytest.approx((-0.5, 19.81))


@pytest.mark.parametrize(
    "rows",
    [
        [
            [f"COR_{p}_LAT" for p in ("NB_DG", "NB_MN", "NB_SC", "CD_NS")]
            + [f"COR_{p}_LON" for p in ("NB_DG", "NB_MN", "NB_SC", "CD_EW")],
            [33, 27, 36, "S", 70, 39, 9, "W"],
        ],
        [
            ["LatDeg", "LatMin", "LatSec", "LonDeg", "LonMin", "LonSec"],
            [-33, 27, 36, -70, 39, 9],
        ],
        [["Lat", "Lat N/S", "Long", "Long E/W"], ["33°27'36\"", "S", "70°39'09\"", "W"]],
        [["Lat", "Hemisphere", "Long", "Hemisphere"], [33.46, "South", 70.6525, "West"]],
        [["lat", "lat_min", "lon", "lon_min"], [-33.46, -33.5, -70.6525, -70.7]],
        [["Latitud Sur", "Longitude (°W)"], [33.46, 70.6525]],
        [["Latitud Sur", "Longitude (°W)"], [-33.46, -70.6525]],
        [["Latitud (S)", "Longitud (O)"], [33.46, 70.6525]],
        [["Latitude", "N/S", "Longitude", "E/W"], [33.46, "S", 70.6525, "W"]],
        [
            ["Latitude", None, None, "Longitude"],
            ["Deg", "Min", "Sec"] * 2,
            [-33, 27, 36, -70, 39, 9],
        ],
    ],
)
def test_an_angle_over_several_columns(rows):
    assert first(delimited(rows)) == pytest.approx((-33.46, -70.6525))


def test_the_letter_o_is_read_only_where_its_language_is_known():
    assert first("Breite;Länge\n48,1 N;11,5 O") == (48.1, 11.5)
    assert first("Latitud;Longitud\n40,4 N;3,7 O") == (40.4, -3.7)
    assert first("lat;lon\n48,1 N;1,7 O\n48,8 N;2,3 E") == (48.1, -1.7)
    assert "east in German and west in French" in str(refusal("lat;lon\n48,1 N;1,7 O"))


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("the_geom", "POINT (-0.3763 39.4699)"),
        ("anything", "SRID=4326;POINT Z(-0.3763 39.4699 12)"),
        ("shape", "MULTIPOINT ((-0.3763 39.4699))"),
        ("geo_shape", '{"coordinates": [-0.3763, 39.4699], "type": "Point"}'),
        ("where", "Lon: -0,3763 Lat: 39,4699"),
        ("where", "lat=39.4699, lng=-0.3763"),
        ("where", "{'longitude': '-0.3763', 'latitude': '39.4699'}"),
        ("GPS", "39.4699 N, 0.3763 W"),
        ("GPS", "W0.3763 N39.4699"),
        ("Coordonnées", "39°28'11.64\"N 0°22'34.68\"W"),
        ("Coordonnées", "39° 28' 11.64\" N 0° 22' 34.68\" W"),
        ("geo_point_2d", "39.4699, -0.3763"),
        ("Lat/Long", "39,4699 / -0,3763"),
        ("shape", "{'type': 'Point', 'coordinates': (-0.3763, 39.4699)}"),
        ("Lat, Long", "12 Main St\nValencia, 46001\n(39.4699, -0.3763)"),
        ("lonlat", "[-0.3763,39.4699]"),
    ],
)
def test_a_position_in_one_cell(name, cell):
    assert first(delimited([["id", name], ["a", cell]])) == pytest.approx(VALENCIA)


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("3.946.166.166;-0.3763", "a spreadsheet has lost its decimal mark"),
        ("3946166166;-0.3763", "is not from -90 to 90"),
        ("#N/A;#N/A", '"#N/A" is not an angle'),
        ("nan;inf", "is not an angle"),
        ("0;0,0", "0, 0"),
        (";-0.3763", "no latitude"),
        ("39°61';1.5", "more than 59 minutes"),
        ("39.5 E;0.3 N", "is marked E, not N or S"),
        ("-39.5 N;0.3", "both negative and marked N"),
        ("2024-05-03;0.3", "is not from -90 to 90"),
        ("1_0;0.3", "is not an angle"),
        ("39;4699;-0;3763", "5 cells under 3 headers"),
    ],
)
def test_a_bad_row_is_skipped_with_its_reason(cells, reason):
    imported = read_sites(f"id;lat;lon\na;39.4;-0.3\n\nb;{cells}\nc;39.5;-0.4".encode())
    assert places(imported) == [("a", 39.4, -0.3), ("c", 39.5, -0.4)]
    assert [(skip.row, reason in skip.reason) for skip in imported.skipped] == [(4, True)]


def test_a_file_of_only_bad_rows_is_refused_with_the_reason():
    assert "lost its decimal mark" in str(refusal("lat;lon\n3.946.166.166;-3.763.000"))
    assert "4 cells under 2 headers" in str(refusal("lat,lon\n39,4699,-0,3763"))
    assert "Line 3 opens a quote" in str(
        refusal('id,lat,lon\na,1.111,1.111\n"b,1.222,1.222\nc,1.333,1.333\n"d",1.444,1.444')
    )


@pytest.mark.parametrize(
    "data",
    [
        "x,y\n39.4699,-0.3763",
        "X_WGS84,Y_WGS84\n-0.3763,39.4699",
        'id,Location\na,"(39.4699, -0.3763)"',
        "a,39.4699,-0.3763\nb,39.4712,-0.3771",
        "id,p,q\na,-0.3763,39.4699",
    ],
)
def test_an_order_that_cannot_be_told_is_asked_for(data):
    assert {VALENCIA, VALENCIA[::-1]} <= set(offered(data))


def test_unplaced_rows_at_the_top_hide_no_doubt():
    assert VALENCIA in offered("id,x,y\n" + "a,,\n" * 1200 + "b,39.4699,-0.3763")


def test_an_order_that_the_numbers_tell_gets_a_note():
    for data in (b"x,y\n-37.81517,144.97476", b'gps\n"144.97476, -37.81517"'):
        imported = read_sites(data)
        assert places(imported) == [(None, -37.81517, 144.97476)]
        assert "37.82° S, 144.97° E" in imported.notes[0].message
    assert "floor plan" in str(refusal("x,y\n95.5,10\n110,20.25"))
    assert "0.38° S, 39.47° E" in read_sites(b"x,y\n39.47,-0.38", crs=4326).notes[0].message


def test_swapped_latitudes_and_longitudes_are_refused():
    melbourne = (-37.81517, 144.97476)
    assert offered("lat,lon\n144.97476,-37.81517\n144.9,-37.8") == [melbourne]
    assert offered(geojson(feature([-37.81517, 144.97476]), feature([-37.8, 144.9]))) == [melbourne]
    assert VALENCIA in offered(geojson(feature(VALENCIA, lat=VALENCIA[0], lon=VALENCIA[1])))


def test_a_column_of_points_takes_no_other_shape_and_no_bare_pair():
    shapes = ["POINT (1.5 2.5)", "POINT (1.6 2.6)", "MULTIPOINT ((1.7 2.7), (1.8 2.8))", "2.9, 1.9"]
    imported = read_sites(delimited([["wkt"], *([shape] for shape in shapes)]))
    assert places(imported) == [(None, 2.5, 1.5), (None, 2.6, 1.6)]
    assert ["not one point" in skip.reason for skip in imported.skipped] == [True, True]
    assert "longitude first" in str(refusal("wkt\nPOINT (-37.8 144.9)\nPOINT (-37.7 144.8)"))


def test_a_width_and_a_length_are_no_position():
    data = "Länge;Breite;X;Y\n12,5;3,5;2600000;1200000"
    assert "too large to be degrees" in str(refusal(data))


def test_one_swapped_row_is_named():
    rows = [[39.4 + n / 100, -0.37] for n in range(5)]
    imported = read_sites(delimited([["lat", "lon"], *rows, [-0.37, 39.4]]))
    assert "row 7, such as at 0.37° S, 39.40° E" in imported.notes[0].message


def test_two_positions_are_a_doubt_only_if_they_differ():
    header = "tx_lat,tx_lon,rx_lat,rx_lon\n"
    assert offered(header + "39.4699,-0.3763,39.4709,-0.3763") == [VALENCIA, (39.4709, -0.3763)]
    assert first(header + "39.4699,-0.3763,39.4699,-0.3763") == VALENCIA
    assert first(header + ",,39.4699,-0.3763") == VALENCIA
    assert (
        first('X,Y,Location,Lat,Long\n39.4699,-0.3763,"39.4699 -0.3763",39.4699,-0.3763')
        == VALENCIA
    )
    both = b"X,Y,lat,lon\n2600000,1200000,46.95,7.44"
    assert (first(both), codes(read_sites(both))) == ((46.95, 7.44), ["other_position_columns"])
    assert first(both, crs="EPSG:2056") == pytest.approx(BERN, abs=2e-5)


@pytest.mark.parametrize(
    "data",
    [
        b"E;N\n2'600'000;1'200'000",
        b"Rechtswert;Hochwert\n2.600.000,0;1.200.000,0",
        b"lat,lon\n1200000,2600000",
        b"wkt\nPOINT(2600000 1200000)",
        b'x,y\n"600,000","200,000"',
        xlsx(Sites=[["Koord. Ost", "Koord. Nord"], [600000, 200000]]),
        geojson(feature([2600000, 1200000])),
    ],
)
def test_projected_numbers_need_a_crs(data):
    error = refusal(data)
    assert "crs" in error.choices.parameters
    swiss = next(way for way in error.choices.suggestions if "Switzerland" in way.label)
    assert "46.95° N, 7.44° E" in swiss.label
    assert first(data, **swiss.query) == pytest.approx(BERN, abs=2e-5)


def test_a_stated_crs_is_used():
    lambert = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2154"}}
    origin = pytest.approx((46.5, 3), abs=1e-7)  # by the definition of Lambert-93
    assert first(geojson(feature([700000, 6600000]), crs=lambert)) == origin
    assert first("id,geom\na,SRID=2154;POINT(700000 6600000)") == origin
    esri = {
        "spatialReference": {"wkid": 102100},
        "features": [{"geometry": {"x": 111319.49, "y": 0}, "attributes": {}}],
    }
    assert first(json.dumps(esri)) == pytest.approx((0, 1), abs=1e-7)


def test_a_crs_that_does_not_fit_is_refused():
    assert "far outside the area" in str(refusal("x,y\n2600000,1200000", crs="EPSG:2154"))
    assert "small enough to be degrees" in str(refusal("lat,lon\n46.951,7.438", crs="EPSG:2056"))
    assert "too large to be degrees" in str(refusal("x,y\n2600000,1200000", crs="EPSG:4326"))
    for crs in ("EPSG:99999", "EPSG:5703", "metres", "\0"):
        assert "not a known system" in str(refusal("x,y\n2600000,1200000", crs=crs))


def test_a_grid_whose_x_is_north_is_not_read_the_wrong_way_round():
    assert offered("x,y\n200000,600000", crs="EPSG:21781")[0] == pytest.approx(BERN, abs=2e-5)
    on_the_meridian = [place[1] for place in offered("X,Y\n400000,500000", crs="EPSG:2180")]
    assert on_the_meridian[0] == pytest.approx(19) != on_the_meridian[1]


@pytest.mark.parametrize(
    ("header", "chosen"),
    [
        ("OBJECTID,Operator ID,Name,Site ID", "Site ID"),
        ("Nr Decyzji,IdStacji,Nazwa Operatora,TERYT", "IdStacji"),
        ("owner_id,fid,Nom,note", "Nom"),
        ("owner_id,height,street,note", None),
    ],
)
def test_the_id_column(header, chosen):
    data = f"{header},lat,lon\n7,a,b,c,1.5,1.5\n7,d,e,f,1.6,1.6".encode()
    assert read_sites(data).columns.get("id") == chosen
    assert read_sites(data, id_column=header.split(",")[2]).sites[0].id == "b"
