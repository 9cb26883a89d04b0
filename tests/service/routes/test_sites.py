"""`POST /v1/sites`, on a live service."""

import io
import json

import pandas as pd
import pytest

import fdcell
from fdcell_service.examples.requests import EXAMPLES
from tests.harness import Service
from tests.service.problems import problem

JSON = {"Content-Type": "application/json"}
TOWN, OFFICE = (EXAMPLES["sites"][name].body for name in ("town", "office"))
SITE = {"x_m": 0, "y_m": 0}
AWKWARD = {
    "sites": [
        {"id": "=1+1", "latitude": -33.5, "longitude": 350.1},
        {"id": "00415", "latitude": -33.501, "longitude": -9.9, "bs_power_dbm": -3},
        {"id": 'Łódź; "<b>"\n', "latitude": -33.502, "longitude": -9.9},
    ]
}


def refusal(client, body, status=422):
    content = body if isinstance(body, str) else json.dumps(body)
    return problem(client.post("/v1/sites", content=content, headers=JSON), status)["errors"]


def test_the_answer_is_the_librarys_and_the_town_shows_three_verdicts(client):
    answer = client.ask("sites", **TOWN)
    assert answer == fdcell.sites(fdcell.Scenario(**TOWN["scenario"]), TOWN["sites"]).model_dump()
    assert {row["verdict"] for row in answer["rows"]} == {"pays", "trade_off", "does_not_pay"}


@pytest.mark.parametrize(
    ("query", "dialect"), [({}, {}), ({"decimal": "comma"}, {"sep": ";", "decimal": ","})]
)
def test_csv_holds_the_rows_with_ids_as_text(client, query, dialect):
    response = client.post("/v1/sites", json=AWKWARD, params={"format": "csv", **query})
    answer = client.ask("sites", **AWKWARD)
    assert response.headers["content-disposition"] == 'inline; filename="sites.csv"'
    assert response.headers["x-fdcell-notes"] == ", ".join(n["code"] for n in answer["notes"])
    table = pd.read_csv(
        io.BytesIO(response.content),
        dtype={"id": str, "nearest_id": str},
        **dialect,
    )
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    assert rows == json.loads(json.dumps(answer["rows"]).replace('"=1+1"', '"\'=1+1"'))


def test_geojson_has_the_rows_at_longitudes_within_180(client):
    response = client.post("/v1/sites?format=geojson", json=AWKWARD)
    assert response.headers["content-type"] == "application/geo+json"
    collection = response.json()
    assert (collection["type"], collection["generator"]) == ("FeatureCollection", "fdcell")
    rows = client.ask("sites", **AWKWARD)["rows"]
    assert collection["features"] == [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [-9.9, row["latitude"]]},
            "properties": row,
        }
        for row in rows
    ]


def test_a_floor_plan_has_no_geometry(client):
    feature = client.post("/v1/sites?format=geojson", json=OFFICE).json()["features"][0]
    assert feature["geometry"] is None
    assert feature["properties"].items() >= OFFICE["sites"][0].items()


@pytest.mark.parametrize(
    ("accept", "query", "media_type"),
    [
        ("*/*", "", "application/json"),
        ("text/csv", "", "text/csv"),
        ("application/geo+json, application/json;q=0.9", "", "application/geo+json"),
        ("text/csv", "?format=json", "application/json"),
    ],
)
def test_the_accept_header_chooses_unless_the_query_does(client, accept, query, media_type):
    response = client.post(f"/v1/sites{query}", json={"sites": [SITE]}, headers={"Accept": accept})
    assert response.headers["content-type"].partition(";")[0] == media_type


@pytest.mark.parametrize("padding", [0, 2 << 20], ids=["short", "parsed in a helper"])
@pytest.mark.parametrize(
    ("body", "pointer", "words"),
    [
        ("{}", "/sites", "missing"),
        ('{"sites": []}', "/sites", "at least 1"),
        ('{"sites": [{"x_m": 0, "y_m": 0}, {"x_m": NaN, "y_m": 0}]}', "/sites/1/x_m", "finite"),
        ('{"sites": [{"lat": 1, "longitude": 1}]}', "/sites/0/lat", "'latitude'"),
        ('{"sites": [{"id": "\\ud800", "x_m": 0, "y_m": 0}]}', "/sites/0/id", "string"),
        ('{"scenario": {"a/b": 1}, "sites": []}', "/scenario/a~1b", "Unknown field"),
        ('{"sites": [], "sites": []}', "", "twice"),
        ('{"sites": [],}', "", "not valid JSON"),
        ("[]", "", "must be a JSON object"),
    ],
)
def test_faults_are_pointed_at(client, body, pointer, words, padding):
    error = refusal(client, body + " " * padding)[0]
    assert error["pointer"] == pointer
    assert words in error["detail"]


def test_bodies_that_would_fill_the_memory_are_refused(client):
    assert "100,001 sites" in refusal(client, {"sites": [SITE] * 100_001})[0]["detail"]
    assert "more values" in refusal(client, '{"sites": [' + "[]," * 2_500_000 + "[]]}")[0]["detail"]
    crowded = {str(number): 0 for number in range(2000)}
    assert "2,000 fields" in refusal(client, {"sites": [crowded]})[0]["detail"]


def test_the_longest_list_may_have_every_field_boxed_as_r_writes_it(client):
    site = {name: [None] for name in fdcell.Site.model_fields} | {"id": ["a"], "x_m": [0]}
    site["azimuths_deg"] = [[0]] * 6
    body = json.dumps({"sites": [site] * 100_000}, separators=",:")
    assert refusal(client, body)[0]["pointer"] == "/sites/0/y_m"


@pytest.mark.parametrize("file_format", ["json", "csv", "geojson"])
def test_fields_for_network_studies_add_a_note_and_nothing_else(client, file_format):
    own = {"bs_height_m": 6, "azimuths_deg": [0, 180], "uplink_load": 0}
    plain, full = (
        client.post(f"/v1/sites?format={file_format}", json=OFFICE | {"sites": sites})
        for sites in ([SITE, {"x_m": 9, "y_m": 0}], [SITE, {"x_m": 9, "y_m": 0} | own])
    )
    assert "site_field_ignored" in full.headers["x-fdcell-notes"]
    assert "site_field_ignored" not in plain.headers.get("x-fdcell-notes", "")
    if file_format == "csv":
        assert full.content == plain.content
        assert "azimuths_deg" not in full.text
    else:
        answer = full.json()
        message = answer["notes"].pop()["message"]
        assert "own bs_height_m and azimuths_deg and uplink_load have no effect" in message
        assert answer == plain.json()


def test_commas_in_ids_do_not_count_as_values(client):
    sites = [{"id": '",' * 250, **SITE}] * 9000 + [{"x_m": 0}]
    assert refusal(client, {"sites": sites})[0]["pointer"] == "/sites/9000/y_m"


def test_the_limits_on_size_cost_and_keys(tmp_path):
    settings = {"max_site_body_bytes": 20_000, "max_request_cost_s": 0.001, "api_keys": "k" * 32}
    with Service(tmp_path, command="api", **settings) as service:
        client = service.client
        refusal(client, TOWN, 401)
        client.headers["Authorization"] = f"Bearer {settings['api_keys']}"
        refusal(client, " " * 20_001, 413)
        problem(client.post("/v1/sites", content="{}"), 415)
        (error,) = refusal(client, TOWN)
        assert error["pointer"] == "/sites"
        assert "the limit is 0.001 s" in error["detail"]


def test_the_spec_describes_the_body(client):
    spec = client.get("/openapi.json").json()
    body = spec["paths"]["/v1/sites"]["post"]["requestBody"]["content"]["application/json"]
    schema = spec["components"]["schemas"][body["schema"]["$ref"].rpartition("/")[2]]
    assert list(schema["properties"]) == ["scenario", "sites"]
    assert "latitude" in spec["components"]["schemas"]["Site"]["properties"]
    assert [example["value"] for example in body["examples"].values()] == [TOWN, OFFICE]
