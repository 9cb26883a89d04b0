"""Choosing a format by the `Accept` header."""

import pytest

from fdcell_service.http.accept import preferred

JSON, CSV, GEOJSON = OFFERED = "application/json", "text/csv", "application/geo+json"


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        ("", JSON),
        ("*/*", JSON),
        ("image/png", JSON),
        ("*/*;q=0", JSON),
        ("text/*", CSV),
        ("text/csv, */*", CSV),
        ("text/csv, application/json", JSON),
        ("text/csv;q=0.5, */*", JSON),
        ("text/csv;q=0.5, application/*;q=0.6", JSON),
        ("text/csv;q=0", JSON),
        ("text/*, text/csv;q=0, */*;q=0.1", JSON),
        ("text/*;q=0, text/csv;q=0.2, */*;q=0.1", CSV),
        ("application/json;q=0", CSV),
        ("application/json;q=0.1, */*", CSV),
        ("application/json;q=0, application/*", GEOJSON),
        ("TEXT/CSV ;\tQ = 0.4, application/json;q=0.5", JSON),
        ("application/json;q=0.5,\ttext/csv;charset=utf-8", CSV),
        ('text/csv;a="x,y;q=1";q=0.1, application/json;q=0.5', JSON),
        ('text/csv;q="0", application/json;q=0.5', JSON),
        ("text/csv;q=high, application/json;q=0.9", CSV),
        ("text/csv;q=nan, application/json;q=0.9", CSV),
        ("text/csv;q=7, application/json", JSON),
        ("application/json;q=-1", CSV),
        (';,;q,"\\', JSON),
        ("text/html, image/gif, *; q=.2, */*; q=.2", JSON),
        ("text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", JSON),
    ],
)
def test_the_best_liked_format_is_chosen(accept, expected):
    assert preferred(accept, OFFERED) == expected


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("path-loss", {}),
        ("sweeps", {"axes": [{"field": "threshold_db", "values": [0]}], "metrics": ["rate_gain"]}),
        ("sites", {"sites": [{"x_m": 0, "y_m": 0}]}),
    ],
)
def test_routes_weigh_wildcards_and_tell_caches(client, route, body):
    for accept, expected in (("text/*", CSV), ("text/csv;q=0.5, */*", JSON)):
        response = client.post(f"/v1/{route}", json=body, headers={"Accept": accept})
        assert response.headers["content-type"].partition(";")[0] == expected
        assert response.headers["vary"] == "Accept"
