"""Decimal commas on every route that answers in CSV."""

import io

import pandas as pd
import pytest

from tests.service.problems import problem

SWEEP = {"axes": [{"field": "threshold_db", "values": [-2.5, 3]}], "metrics": ["uplink_success"]}


@pytest.mark.parametrize("route", ["sweeps", "path-loss", "simulations"])
def test_decimal_commas_give_the_same_table(client, route):
    method, path, body = "POST", f"/v1/{route}", SWEEP if route == "sweeps" else {}
    if route == "simulations":
        job = client.ended(client.submit(engine="channel", trials=64, sinr_percentiles=[2.5]))
        method, path, body = "GET", job["links"]["result"], None

    def ask(**query):
        return client.request(method, path, json=body, params={"format": "csv", **query})

    with_commas = ask(decimal="comma").text
    assert "." not in with_commas.partition("\n")[2]
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(with_commas), sep=";", decimal=","),
        pd.read_csv(io.StringIO(ask().text)),
    )
    assert "'comma'" in problem(ask(decimal="coma"), 422)["detail"]
