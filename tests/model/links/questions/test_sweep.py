import itertools

import pytest
from pydantic import ValidationError

import fdcell
from fdcell import Scenario
from fdcell.links.metrics.definitions import METRICS
from fdcell.links.power_law.cell_integrals import upsilon


def single_answers(scenario):
    """Every metric, from the functions that answer for one scenario."""
    exact, bounds = fdcell.success_probability(scenario), fdcell.bounds(scenario)
    values = dict(fdcell.throughput(scenario))
    for part in ("uplink", "downlink", "end_to_end"):
        values |= {f"{part}_{k}": v for k, v in [*getattr(exact, part), *getattr(bounds, part)]}
    for prefix in ("", "min_", "end_to_end_"):
        values[f"{prefix}throughput_gain"] = values[f"{prefix}gain"]
    values = dict(fdcell.verdict(scenario)) | values
    return {name: values[name] for name in METRICS}


@pytest.mark.parametrize(
    "axes",
    [
        {
            "density_per_km2": [300, 0, 1e-3, 20],
            "bs_cancel_nearest": [0, 2],
            "noise_dbm": [None, -40],
        },
        {"si_attenuation_db": [30, 60], "reference_loss_db": [0, 9], "threshold_db": [-3, 4]},
        {"bs_cancel_si": [False, True], "si_estimation_error_db": [None, -3]},
        {"node_placement": ["random", "opposite"], "downlink_distance_m": [5, 40]},
    ],
    ids=",".join,
)
def test_rows_equal_single_answers_with_the_last_axis_fastest(axes):
    base = Scenario(bs_rx_antennas=3, bs_tx_antennas=2)
    rows = fdcell.sweep(
        base, axes=[{"field": k, "values": v} for k, v in axes.items()], metrics=list(METRICS)
    ).rows
    for row, values in zip(rows, itertools.product(*axes.values()), strict=True):
        point = dict(zip(axes, values, strict=True))
        assert list(row) == [*axes, *METRICS]
        assert row == pytest.approx(point | single_answers(base.replace(**point)), abs=1e-8)


def test_densities_share_one_integral_and_only_asked_hops_are_computed():
    upsilon.cache_clear()
    axis = fdcell.Axis(field="density_per_km2", start=1, stop=1e4, count=3001, scale="log")
    rows = fdcell.sweep(axes=[axis], metrics=["uplink_success"]).rows
    assert upsilon.cache_info().misses == 1
    assert rows[1500] == pytest.approx({"density_per_km2": 100, "uplink_success": 0.419592483})


@pytest.mark.parametrize("field", Scenario.model_fields)
def test_every_field_can_be_an_axis(field):
    value = getattr(Scenario(), field)
    rows = fdcell.sweep(axes=[{"field": field, "values": [value]}], metrics=["uplink_success"]).rows
    assert rows == [{field: value, "uplink_success": pytest.approx(0.419592483)}]


def test_fields_move_together_and_stay_whole():
    axis = {
        "field": ["bs_rx_antennas", "bs_tx_antennas"],
        "start": 1,
        "stop": 8,
        "count": 4,
        "scale": "log",
    }
    rows = fdcell.sweep(axes=[axis], metrics=["uplink_lower"]).rows
    assert [repr(row["bs_tx_antennas"]) for row in rows] == ["1", "2", "4", "8"]
    assert rows[1]["uplink_lower"] == pytest.approx(0.5919089598)


@pytest.mark.parametrize(
    ("axes", "where", "words"),
    [
        ([{"field": "density", "values": [1]}], (0, "field"), "density_per_km2"),
        ([{"field": "threshold_db", "values": [0, 99]}], (0, "values", 1), "threshold_db = 99"),
        ([{"field": "threshold_db", "values": [True]}], (0, "values", 0), "number"),
        ([{"field": "si_attenuation_db", "values": [-60]}], (0, "values", 0), "give 60"),
        (
            [{"field": "threshold_db", "start": 0, "stop": 99, "count": 2}],
            (0, "stop"),
            "at most 60",
        ),
        ([{"field": "threshold_db", "start": 0, "stop": 9}], (0, "count"), "missing"),
        ([{"field": "threshold_db", "start": 0, "values": [1]}], (0, "values"), "not both"),
        ([{"field": "bs_rx_antennas", "start": 1, "stop": 2, "count": 3}], (0, "count"), "whole"),
        ([{"field": "bs_cancel_si", "start": 0, "stop": 1, "count": 2}], (0, "field"), "values"),
        (
            [{"field": "density_per_km2", "start": 0, "stop": 9, "count": 3, "scale": "log"}],
            (0, "start"),
            "above 0",
        ),
        ([{"field": ["threshold_db"] * 2, "values": [1]}], (0, "field"), "twice"),
        ([{"field": "threshold_db", "values": [1]}] * 2, (1, "field"), "twice"),
        (
            [
                {"field": "bs_rx_antennas", "values": [4, 2]},
                {"field": "bs_cancel_nearest", "values": [1, 3]},
            ],
            (),
            "At bs_rx_antennas = 2, bs_cancel_nearest = 3: 3 null(s) need at least 4 antennas",
        ),
        (
            [
                {"field": f, "start": 1, "stop": 9, "count": 400}
                for f in ("threshold_db", "bs_power_dbm")
            ],
            (),
            "160,000 points",
        ),
    ],
)
def test_bad_axes_are_named(axes, where, words):
    with pytest.raises(ValidationError) as raised:
        fdcell.sweep(axes=axes, metrics=["uplink_success"])
    (error,) = raised.value.errors()
    assert error["loc"] == ("axes", *where)
    assert words in error["msg"]
