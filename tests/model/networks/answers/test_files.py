"""A study as JSON, CSV and GeoJSON."""

import csv
import io
import json

import numpy as np
import pytest
import shapely
from pyproj import Geod

from fdcell.networks.answers.files import write_network
from fdcell.networks.answers.results import Network
from fdcell.numerics.projection import Projection
from tests.model.networks.answers.made_up import FULL, TDD, network, scheme

PLAN = [{"id": "=1+1", "x_m": 0, "y_m": 0}, {"id": "007", "x_m": 90, "y_m": 0}]


def rows_in(content, delimiter=","):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=delimiter))


def on_earth(longitude, latitude):
    """One site with four pixels of 50 m that meet at it."""
    middles_m = np.array([(-25, -25), (25, -25), (-25, 25), (25, 25)], float)
    degrees = zip(*Projection(longitude, latitude).to_degrees(middles_m), strict=True)
    pixels = [{"longitude": east, "latitude": north} for east, north in degrees]
    return network([TDD, FULL], [{"longitude": longitude, "latitude": latitude}], pixels)


def test_json_is_the_whole_result():
    study = on_earth(145, -37.8)
    assert Network.model_validate_json(write_network(study, "json")) == study


def test_csv_has_the_sites_with_a_column_for_each_scheme_and_direction():
    first, second = rows_in(write_network(network([TDD, FULL], PLAN), "csv"))
    assert (first["id"], second["id"]) == ("'=1+1", "007")
    assert list(second.items())[-4:] == [
        ("DDDSU_uplink_mean_mbps", "100.25"),
        ("DDDSU_downlink_mean_mbps", "100.5"),
        ("BBBBB_uplink_mean_mbps", "101.25"),
        ("BBBBB_downlink_mean_mbps", "101.5"),
    ]


def test_equal_schemes_keep_their_own_columns():
    mixed = FULL.model_copy(update={"name": "BBBBB at 1,200 sites"})
    row = rows_in(write_network(network([FULL, mixed, FULL], PLAN), "csv"))[0]
    assert {name: value for name, value in row.items() if "uplink" in name} == {
        "BBBBB_scheme_1_uplink_mean_mbps": "0.25",
        "BBBBB_at_1200_sites_uplink_mean_mbps": "1.25",
        "BBBBB_scheme_3_uplink_mean_mbps": "2.25",
    }


def test_the_schemes_table_has_intervals_and_leaves_a_null_gain_empty():
    study = network([FULL, scheme("XXXXU", (0, 0), (385, 236), None, None)], PLAN)
    full, unknown = rows_in(write_network(study, "csv", "schemes", "comma"), ";")
    assert (full["gain"], full["gain_without_bs_to_bs"]) == ("1,43", "1,8")
    assert float(full["gain_ci_low"].replace(",", ".")) == FULL.gain.ci_low
    assert (unknown["gain"], unknown["gain_ci_high"], unknown["uplink_mean_mbps"]) == (
        "",
        "",
        "0,0",
    )
    assert unknown["summary"] == study.schemes[1].summary


def test_geojson_has_the_sites_as_points_after_the_findings():
    study = on_earth(145, -37.8)
    collection = json.loads(write_network(study, "geojson"))
    assert [each["geometry"] for each in collection["features"]] == [
        {"type": "Point", "coordinates": [145, -37.8]}
    ]
    assert collection["summary"] == study.summary
    assert collection["map"] == {"spacing_m": 50, "users_per_pixel": 16}


@pytest.mark.parametrize(("longitude", "latitude"), [(145, -37.8), (15, 78), (-179.9999, 0)])
def test_pixels_are_anticlockwise_squares_of_their_true_size(longitude, latitude):
    content = write_network(on_earth(longitude, latitude), "geojson", "map")
    features = json.loads(content)["features"]
    assert [each["properties"]["BBBBB_uplink_mean_mbps"] for each in features] == [
        1.25,
        101.25,
        201.25,
        301.25,
    ]
    for feature in features:
        square, row = shapely.geometry.shape(feature["geometry"]), feature["properties"]
        assert square.contains(shapely.Point(row["longitude"], row["latitude"]))
        area_m2, perimeter_m = Geod(ellps="WGS84").geometry_area_perimeter(square)
        assert (area_m2, perimeter_m) == pytest.approx((2500, 200), rel=1e-3)
        assert square.bounds[2] - square.bounds[0] < 0.01


def test_a_floor_plans_pixels_are_not_put_on_the_earth():
    study = network([TDD], PLAN, [{"x_m": 10, "y_m": 20}])
    (feature,) = json.loads(write_network(study, "geojson", "map"))["features"]
    assert (feature["geometry"], feature["properties"]["y_m"]) == (None, 20)


@pytest.mark.parametrize(
    ("pixels", "file_format", "table", "mend"),
    [
        (None, "csv", "map", "again with map_spacing_m"),
        ([], "geojson", "map", "a smaller map_spacing_m"),
        (None, "geojson", "schemes", "Ask for them as csv"),
        (None, "json", "sites", "Leave table out"),
        (None, "csv", "users", "Choose one of schemes, sites, map"),
    ],
)
def test_a_table_that_is_absent_or_does_not_fit_gets_a_mend(pixels, file_format, table, mend):
    with pytest.raises(ValueError, match=mend):
        write_network(network([TDD], PLAN, pixels), file_format, table)
