"""Importing files of sites, on a live service."""

import gzip
import random
import sqlite3

import pytest

import fdcell
from fdcell.site_files.refusals import FileTooLargeError
from fdcell_service.compute.uploads import time_limit
from tests.model.site_files.samples import gpkg, in_every_format, shp, unzipped, zipped
from tests.service.problems import problem

ROUTE = "/v1/sites/import"
CSV = b"id;lat;lon;operator\n00415;48,85;2,35;A\nb;48,86;2,36;B\nc;#N/A;2,3;A\n"


@pytest.mark.parametrize(
    "upload",
    [
        {"content": CSV},
        {"content": CSV, "headers": {"Content-Type": "application/x-www-form-urlencoded"}},
        {"content": CSV, "headers": {"Content-Type": "application/json"}},
        {"files": {"upload": ("wrong.xlsx", CSV)}},
    ],
)
def test_a_file_is_read_however_it_is_sent(client, upload):
    body = client.post(ROUTE, params={"where": "Operator=a"}, **upload).json()
    assert body["sites"] == [{"id": "00415", "latitude": 48.85, "longitude": 2.35}]
    assert [skip["row"] for skip in body["skipped"]] == [4]
    assert body == fdcell.read_sites(CSV, where="Operator=a").model_dump(mode="json")


def test_every_suggestion_for_a_doubt_settles_it(client):
    data = b"x,y\n39.4699,-0.3763\n39.4712,-0.3771\n"
    body = problem(client.post(ROUTE, content=data), 422)
    assert body["choices"]["columns"] == ["x", "y"]
    assert "latitude_column=x&longitude_column=y" in body["detail"]
    assert [
        client.post(ROUTE, content=data, params=way["query"]).json()["sites"][0]
        for way in body["choices"]["suggestions"]
    ] == [
        {"latitude": -0.3763, "longitude": 39.4699},
        {"latitude": 39.4699, "longitude": -0.3763},
        {"x_m": 39.4699, "y_m": -0.3763},
    ]


def test_a_workbook_in_a_form_keeps_its_bytes(client):
    data = in_every_format()["xlsx"]
    body = client.post(ROUTE, files={"file": data}, params={"crs": "", "sheet": "sites"}).json()
    assert (body["format"], len(body["sites"])) == ("xlsx", 3)
    assert [row["id"] for row in client.ask("sites", sites=body["sites"])["rows"]] == [
        site["id"] for site in body["sites"]
    ]


@pytest.mark.parametrize(
    ("upload", "words"),
    [
        ({}, "is empty"),
        ({"content": CSV, "params": {"bbox": "1,2,3"}}, "west,south,east,north"),
        ({"content": CSV, "params": {"where": "A"}}, "column=value"),
        ({"content": CSV, "params": {"lat_column": "lat"}}, "Did you mean 'latitude_column'"),
        ({"content": CSV, "headers": {"Content-Type": "multipart/form-data"}}, "-F file=@"),
        ({"files": {"a": CSV, "b": CSV}}, "holds 2 files"),
        ({"files": {"file": CSV}, "data": {"crs": "local"}}, "in the URL's query"),
    ],
)
def test_a_bad_request_is_explained(client, upload, words):
    body = problem(client.post(ROUTE, **upload), 422)
    assert words in body["detail"]
    assert "choices" not in body


def test_a_form_that_is_cut_short_loses_no_rows_in_silence(client):
    form = b'--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n%b\r\n--b--' % CSV
    headers = {"Content-Type": "multipart/form-data; boundary=b"}
    assert len(client.post(ROUTE, content=form, headers=headers).json()["sites"]) == 2
    draw = random.Random(1)
    for end in draw.sample(range(len(form) - 2), 15):
        problem(client.post(ROUTE, content=form[:end], headers=headers), 422)
        damaged = form[:end] + draw.randbytes(1) + form[end + 1 :]
        assert client.post(ROUTE, content=damaged, headers=headers).status_code in (200, 422)


def test_limits_on_size(client):
    padded = CSV + (b" " * 1000 + b"\n") * 2000  # above the other routes' limit
    assert len(client.post(ROUTE, content=padded).json()["sites"]) == 2
    assert "33,554,432" in problem(client.post(ROUTE, content=bytes((32 << 20) + 1)), 413)["detail"]
    packed = gzip.compress(bytes(1 << 20)) * 129
    assert "128 MiB" in problem(client.post(ROUTE, content=packed), 413)["detail"]


def test_reading_stops_at_the_time_limit():
    with pytest.raises(FileTooLargeError, match=r"over 0\.02 s"), time_limit(0.02):
        fdcell.read_sites(CSV + b"d;48,87;2,37;A\n" * 1_000_000)


def test_radio_columns_and_the_encoding_are_options(client):
    data = "id,lat,lon,h,a,W\nŁódź,51.7,19.4,9,90,1\n".encode("cp1250")
    query = {"height_column": "h", "azimuth_column": "a", "power_column": "W", "encoding": "cp1250"}
    (site,) = client.post(ROUTE, content=data, params=query).json()["sites"]
    assert (site["id"], site["bs_height_m"], site["azimuths_deg"]) == ("Łódź", 9, [90])
    assert site["bs_power_dbm"] == 30


def test_a_system_may_not_name_a_file(client, tmp_path):
    (tmp_path / "own").write_text("<k> +proj=longlat +datum=WGS84 <>\n")
    answer = client.post(ROUTE, content=CSV, params={"crs": f"+init={tmp_path}/own:k"})
    assert "may name a file" in problem(answer, 422)["detail"]


def test_a_layers_own_system_may_not_name_a_file(client, tmp_path):
    (tmp_path / "own").write_text("<k> +proj=longlat +datum=WGS84 <>\n")
    crs, database = f"+init={tmp_path}/own:k", sqlite3.connect(":memory:")
    database.deserialize(gpkg())
    database.execute("UPDATE gpkg_spatial_ref_sys SET organization = 'NONE', definition = ?", [crs])
    database.commit()
    for data in (zipped(unzipped(shp()) | {"a.prj": crs}), database.serialize()):
        assert "may name a file" in problem(client.post(ROUTE, content=data), 422)["detail"]
