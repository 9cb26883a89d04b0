"""What the library takes, and what it refuses however it was made."""

import copy
import inspect
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import fdcell
from fdcell import Axis, Scenario, Site
from fdcell.inputs.base import fault_of
from fdcell.links.simulation.request import SimulationRequest
from tests.generated import TOWN

AXIS = Axis(field="bs_rx_antennas", values=[1, 2])
SITE = Site(x_m=0, y_m=0)
ARGUMENTS = {
    "simulate": {"trials": 32, "seed": 1},
    "sites": {"sites": [SITE]},
    "solve": {"vary": "threshold_db", "metric": "uplink_success", "target": 0.5},
    "sweep": {"axes": [AXIS], "metrics": ["uplink_success"]},
    "upgrades": {"sites": [SITE], "pattern": "BBBBU", "budget": 1},
}
FUNCTIONS = [
    name
    for name in fdcell.__all__
    if inspect.isfunction(getattr(fdcell, name)) and name != "read_sites"
]


def deprecated_copy(model, changes):
    with warnings.catch_warnings(action="ignore"):
        return model.copy(update=changes)


UNCHECKED = {
    "model_copy": lambda model, changes: model.model_copy(update=changes),
    "deep": lambda model, changes: model.model_copy(update=changes, deep=True),
    "model_construct": lambda model, changes: model.model_construct(**{**dict(model), **changes}),
    "copy.replace": lambda model, changes: model.__replace__(**changes),
    "copy": deprecated_copy,
    "copied again": lambda model, changes: copy.copy(model.model_copy(update=changes)),
    "pickled": lambda model, changes: pickle.loads(pickle.dumps(model.model_copy(update=changes))),
}
unchecked = pytest.mark.parametrize("make", UNCHECKED.values(), ids=UNCHECKED)


def refusal(make, *arguments, **fields):
    with pytest.raises(ValidationError) as invalid:
        make(*arguments, **fields)
    return invalid.value.errors()[0]["msg"]


def rows(*axes, scenario=Scenario()):  # noqa: B008
    return fdcell.sweep(scenario, axes=axes, metrics=["uplink_success"]).rows


@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_function_computes_on_an_invalid_scenario(name):
    for make in UNCHECKED.values():
        for changes, words in [
            ({"density_per_km2": -100}, "density_per_km2 must be at least 0"),
            ({"bs_rx_antenas": 8}, "Did you mean 'bs_rx_antennas'"),
            ({"downlink_cancel_nearest": 1}, "need at least 2 antennas"),
            ({"threshold_db": np.True_}, "got true"),
        ]:
            scenario = make(Scenario(), changes)
            assert words in refusal(getattr(fdcell, name), scenario, **ARGUMENTS.get(name, {}))


@unchecked
def test_a_valid_copy_gives_the_answer_of_its_fields(make):
    scenario = make(Scenario(), {"bs_rx_antennas": np.float32(4)})
    assert fdcell.bounds(scenario) == fdcell.bounds(Scenario(bs_rx_antennas=4))
    axis = make(AXIS, {"values": [4]})
    assert axis.columns == {"bs_rx_antennas": [4]}
    assert rows(axis) == rows({"field": "bs_rx_antennas", "values": [4]})


@unchecked
def test_an_invalid_axis_or_site_is_refused(make):
    assert "at least 1" in refusal(rows, make(AXIS, {"values": [0]}))
    assert "Did you mean 'values'" in refusal(rows, make(AXIS, {"valus": [4]}))
    assert "at most 80" in refusal(fdcell.sites, sites=[make(SITE, {"bs_power_dbm": 900})])
    assert "either latitude" in refusal(fdcell.sites, sites=[make(SITE, {"latitude": 1})])


def test_an_axis_whose_list_was_changed_is_read_afresh():
    axis = Axis(field="bs_rx_antennas", values=[1])
    axis.values.append(2)
    assert rows(axis) == rows(AXIS)


def test_a_subclass_keeps_its_fields_and_is_checked():
    class Named(Scenario):
        name: str = ""

    named = Named(name="a").replace(threshold_db=3)
    assert (named.name, fdcell.bounds(named).scenario.threshold_db) == ("a", 3)
    assert "at most 60" in refusal(fdcell.bounds, named.model_copy(update={"threshold_db": 99}))


def test_replace_validates_and_leaves_the_original():
    scenario = Scenario(bs_rx_antennas=4)
    replaced = scenario.replace(bs_cancel_si=np.True_)
    assert replaced.model_dump(exclude_unset=True) == {"bs_rx_antennas": 4, "bs_cancel_si": True}
    assert scenario == Scenario(bs_rx_antennas=4)
    assert "Did you mean" in refusal(scenario.replace, bs_rx_antenas=8)
    assert "need at least 2" in refusal(replaced.replace, bs_rx_antennas=1)


def test_drawn_seeds_are_small_and_large_ones_are_taken():
    assert 2**29 < max(SimulationRequest().resolved().seed for _ in range(100)) < 2**31
    assert fdcell.simulate(trials=32, seed=2**53 - 1).seed == 2**53 - 1


def test_numpy_scalars_become_builtin():
    given = Scenario(
        bs_rx_antennas=np.float32(4),
        bs_tx_antennas=7.999999999999999,
        bs_cancel_si=np.True_,
        threshold_db=np.int8(3),
        node_placement=np.str_("opposite"),
        noise_dbm=pd.NA,
    )
    assert given.model_dump_json(exclude_defaults=True) == (
        '{"threshold_db":3.0,"bs_rx_antennas":4,"bs_tx_antennas":8,"bs_cancel_si":true,'
        '"node_placement":"opposite"}'
    )


@pytest.mark.parametrize("true", [True, np.True_, np.array(True), np.array([True])])
def test_true_is_no_number(true):
    assert "got true" in refusal(Scenario, threshold_db=true)
    assert "got true" in refusal(Scenario, bs_rx_antennas=true)
    assert "got true" in refusal(Site, x_m=true, y_m=0)
    assert "got true" in refusal(Axis, field="threshold_db", values=[0, true])
    assert "got true" in refusal(fdcell.path_loss, distances_m=[1, true])
    assert "got true" in refusal(fdcell.solve, **{**ARGUMENTS["solve"], "target": true})


@pytest.mark.parametrize("value", [7.9999999, 4.5, 1e-300, 123456789012345.5])
def test_only_rounding_is_forgiven_in_a_whole_number(value):
    assert "whole number" in refusal(SimulationRequest, seed=value)


def test_rounded_whole_numbers_are_whole_everywhere():
    doublings = Axis(field="bs_rx_antennas", values=np.geomspace(1, 256, 9))
    assert doublings.columns == {"bs_rx_antennas": [2**n for n in range(9)]}
    almost = 7.999999999999999
    spaced = Axis(field="bs_rx_antennas", start=1, stop=almost, count=4, scale="log")
    assert spaced.columns == {"bs_rx_antennas": [1, 2, 4, 8]}
    question = {"vary": "bs_rx_antennas", "metric": "uplink_success", "target": 0}
    exact = fdcell.solve(**question, between=[8, 16])
    assert fdcell.solve(**question, between=[almost, 2 * almost]) == exact


@pytest.mark.parametrize(
    "listed",
    [np.array, np.float32, pd.Series, pd.Index, tuple, iter, lambda v: range(v[0], v[-1] + 1)],
)
def test_any_sequence_goes_where_a_list_does(listed):
    assert rows({"field": "bs_rx_antennas", "values": listed([1, 2])}) == rows(AXIS)
    assert fdcell.path_loss(distances_m=listed([1, 2])) == fdcell.path_loss(distances_m=[1, 2])
    request = SimulationRequest(engine="channel", sinr_percentiles=listed([1, 2]))
    assert request.sinr_percentiles == [1, 2]


def test_arrays_of_names_and_flags():
    axis = {"field": np.array(["bs_cancel_si"]), "values": np.array([False, True])}
    answer = fdcell.sweep({"bs_rx_antennas": 2}, axes=[axis], metrics=pd.Series(["uplink_success"]))
    assert [row["bs_cancel_si"] for row in answer.rows] == [False, True]


def test_an_empty_array_is_not_the_default():
    assert "at least 1" in refusal(fdcell.path_loss, distances_m=np.array([]))


def test_an_axis_object_makes_room_for_a_dicts_nulls():
    axis = Axis(field="bs_rx_antennas", values=[4])
    roomy = Scenario(bs_rx_antennas=4, bs_cancel_nearest=2)
    assert rows(axis, scenario={"bs_cancel_nearest": np.int64(2)}) == rows(axis, scenario=roomy)


def test_a_row_of_a_frame_is_a_scenario():
    scenario = Scenario(bs_rx_antennas=4, bs_cancel_si=True)
    row = pd.DataFrame([scenario.model_dump()]).iloc[0]
    assert Scenario(**row) == fdcell.bounds(row).scenario == scenario
    numbers = pd.DataFrame({"bs_rx_antennas": [4], "threshold_db": [0.5]})
    assert Scenario(**numbers.iloc[0]) == Scenario(bs_rx_antennas=4, threshold_db=0.5)


@pytest.mark.parametrize("convert", [pd.DataFrame, pd.DataFrame.convert_dtypes])
def test_a_frame_is_a_list_of_sites(convert):
    frame = convert(pd.read_csv(TOWN).head(3))
    assert frame.isna().any(axis=None)
    assert fdcell.sites(sites=frame) == fdcell.sites(sites=fdcell.read_sites(TOWN).sites[:3])


def test_an_id_is_never_read_as_missing():
    assert Site(id="NA", x_m=0, y_m=0, bs_power_dbm="NA").id == "NA"


NAN = "got NaN. For a missing value, give null (None in Python)."


@pytest.mark.parametrize(
    ("model", "name", "value", "words"),
    [
        (Scenario, "threshold_db", "3", 'a finite number, without quotes; got "3".'),
        (Scenario, "threshold_db", None, "a finite number; got null."),
        (Scenario, "threshold_db", np.nan, "a finite number; got NaN."),
        (Scenario, "bs_rx_antennas", 2.5, "a whole number; got 2.5."),
        (Scenario, "bs_cancel_si", 1, "true or false; got 1."),
        (Scenario, "bs_cancel_si", "true", 'true or false, without quotes; got "true".'),
        (Scenario, "noise_dbm", "null", 'a finite number or null, without quotes; got "null".'),
        (Scenario, "noise_dbm", False, "a finite number or null; got false."),
        (Scenario, "noise_dbm", np.nan, f"a finite number or null; {NAN}"),
        (SimulationRequest, "seed", np.nan, f"a whole number or null; {NAN}"),
        (Site, "id", np.nan, f"a string or null; {NAN}"),
    ],
)
def test_an_error_speaks_of_quotes_and_null_only_where_they_apply(model, name, value, words):
    assert refusal(model, **{name: value}) == f"{name} must be {words}"


def test_nan_on_an_axis_is_told_of_null():
    assert NAN in refusal(Axis, field="noise_dbm", values=pd.Series([None, -90]))


def test_an_error_keeps_its_type_and_carries_its_code_through_nesting_and_pickling():
    with pytest.raises(ValidationError) as caught:
        SimulationRequest(scenario={"bs_cancel_si": True})
    (error,) = pickle.loads(pickle.dumps(caught.value.errors()))
    assert error["type"] == "invalid_input"
    assert fault_of(error) == ("too_many_nulls", "bs_rx_antennas")


def test_quoted_text_that_looks_like_a_placeholder_stays_as_it_was_typed():
    with pytest.raises(ValidationError, match=r'got "\{code\}"'):
        Scenario(threshold_db="{code}")
