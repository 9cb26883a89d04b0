"""A node may stand as low as 1 m under the indoor laws, and 1.5 m under the others."""

import pytest
from pydantic import ValidationError

import fdcell
from fdcell import Scenario
from fdcell.inputs.base import fault_of
from tests.model.strategies import STREET

RULE = "at least 1.5, or at least 1 with propagation indoor_open or indoor_mixed"
LEAST_M = {"power_law": 1.5, "urban_micro": 1.5, "indoor_open": 1, "indoor_mixed": 1}
OFFICE = STREET | {"propagation": "indoor_open"}
HEIGHTS = {"field": "node_height_m", "values": [1, 1.5]}
LAWS = {"field": "propagation", "values": ["urban_micro", "indoor_open"]}


def refusal(function, *arguments, **keywords):
    with pytest.raises(ValidationError, match=RULE) as caught:
        function(*arguments, **keywords)
    (error,) = caught.value.errors()
    assert fault_of(error).code == "out_of_range"
    return error["loc"]


@pytest.mark.parametrize(("law", "least_m"), LEAST_M.items())
def test_each_law_has_its_least(law, least_m):
    assert Scenario(propagation=law, node_height_m=least_m).node_height_m == least_m
    for height_m in (least_m - 0.01, 0):
        assert refusal(Scenario, propagation=law, node_height_m=height_m) == ("node_height_m",)


def test_a_change_of_law_checks_the_height_again():
    refusal(Scenario(**OFFICE, node_height_m=1).replace, propagation="urban_micro")


def test_a_misspelt_law_is_the_only_fault():
    with pytest.raises(ValidationError) as caught:
        Scenario(propagation="indoor", node_height_m=1)
    assert [error["loc"] for error in caught.value.errors()] == [("propagation",)]


def test_only_the_difference_in_height_matters_indoors():
    low, high = (
        fdcell.verdict(OFFICE | {"node_height_m": node_m, "bs_height_m": node_m + 2}).rate_gain
        for node_m in (1, 2)
    )
    assert low == high != fdcell.verdict(OFFICE).rate_gain


@pytest.mark.parametrize(
    ("scenario", "axes"),
    [(STREET, [HEIGHTS]), (OFFICE | {"node_height_m": 1}, [LAWS]), (OFFICE, [HEIGHTS, LAWS])],
)
def test_a_grid_with_a_node_too_low_is_refused(scenario, axes):
    assert refusal(fdcell.sweep, scenario, axes=axes, metrics=["rate_gain"]) == ("axes",)
    assert refusal(fdcell.simulate, scenario, axes=axes, trials=32) == ("axes",)


def test_a_sweep_can_leave_those_points_out():
    axes = [HEIGHTS, {"field": "threshold_db", "values": [5]}, LAWS]
    rows = fdcell.sweep(STREET, axes=axes, metrics=["uplink_success"], skip_invalid=True).rows
    points = [(row["node_height_m"], row["propagation"]) for row in rows]
    assert points == [(1, "indoor_open"), (1.5, "urban_micro"), (1.5, "indoor_open")]
    alone = fdcell.success_probability(OFFICE | {"node_height_m": 1}).uplink.success
    assert rows[0]["uplink_success"] == pytest.approx(alone, abs=1e-9)


@pytest.mark.parametrize(("law", "least_m"), LEAST_M.items())
def test_solving_searches_what_the_law_allows(law, least_m):
    scenario = {"propagation": law}
    question = {"vary": "node_height_m", "metric": "uplink_success", "target": 0.5}
    assert fdcell.solve(scenario, **question).searched.low == least_m
    assert refusal(fdcell.solve, scenario, **question, between=[least_m - 0.1, 2]) == ("between", 0)
