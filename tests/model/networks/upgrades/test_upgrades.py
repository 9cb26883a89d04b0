"""`fdcell.upgrades` against trying every set, and what it says."""

import json

import pytest
from pydantic import ValidationError

import fdcell
from fdcell.networks.upgrades.files import write_upgrades
from tests.model.networks.upgrades.exhaustive import STREET, score_ratios, town

QUICK = {"half_width": 0.1, "seed": 1}
FAR_APART = [{"x_m": 0, "y_m": 0, "name": "<b>Quay</b>"}, {"x_m": 3000, "y_m": 0}]


@pytest.mark.parametrize(
    ("pattern", "more"), [("BBBBU", {}), ("XXXXU", {"users": {"indoor_share": 0.8}})]
)
def test_it_reaches_the_gain_of_the_best_set_and_reports_it_truly(pattern, more):
    request = {"scenario": STREET, "sites": town(7, 400, seed=5), **more}
    ratios = score_ratios(request, pattern, 2, users=5000)
    found = fdcell.upgrades(**request, pattern=pattern, budget=2, half_width=0.015, seed=1)
    best = max(ratios.values()) - 1
    assert min(ratios.values()) - 1 < best / 2 and best > 0.02  # noqa: PT018
    assert ratios[frozenset(found.site_ids)] - 1 >= 0.95 * best
    for count, step in enumerate(found.steps, 1):
        expected = ratios[frozenset(found.site_ids[:count])]
        assert step.score_ratio.estimate == pytest.approx(
            expected, abs=5 * step.score_ratio.standard_error
        )
    none, chosen, every = found.network.schemes
    assert (none.name, chosen.site_ids, every.name) == ("DDDSU", found.site_ids, pattern)
    assert found.summary.startswith(
        f"Upgrading 2 of the 7 sites from DDDSU to {pattern} raises the score by"
    )


def test_with_no_upgrade_that_helps_the_set_is_empty():
    deaf = STREET | {"si_attenuation_db": 40}
    found = fdcell.upgrades(
        deaf, town(3, 200, 1), pattern="BBBBB", budget=2, downlink_load=1, **QUICK
    )
    assert (found.site_ids, found.steps) == ([], [])
    assert found.summary.startswith("The search found no upgrade from DDDSU to BBBBB")
    none, chosen, _ = found.network.schemes
    assert chosen.uplink_mean_mbps == none.uplink_mean_mbps
    assert found.to_frame().shape == (0, 10)
    assert write_upgrades(found, "csv").startswith(b"rank,id,name,")
    assert write_upgrades(found, "csv").count(b"\n") == 1
    assert json.loads(write_upgrades(found, "geojson"))["features"] == []
    assert "no upgrade" in repr(found)


def test_a_site_that_would_lose_is_left_out_of_the_budget():
    sites = [FAR_APART[0], FAR_APART[1] | {"si_attenuation_db": 40, "downlink_load": 1}]
    found = fdcell.upgrades(STREET, sites, pattern="BBBBB", budget=5, map_spacing_m=100, **QUICK)
    assert [(step.site_id, step.site_name) for step in found.steps] == [("#1", "<b>Quay</b>")]
    assert "1 of the 2 sites" in found.summary
    assert "The budget allows 5, but no further site was found to help." in found.summary
    assert "static TDD" not in found.summary
    near_first = next(pixel for pixel in found.network.map.pixels if abs(pixel.x_m) < 60)
    none, chosen, every = near_first.uplink_mean_mbps
    assert chosen == pytest.approx(every, rel=0.02)
    assert chosen > 2 * none
    assert "<b>" not in found._repr_html_().replace("<body", "")


def test_the_weight_and_the_candidates_decide():
    asked = {"pattern": "DUUUU", "budget": 2, **QUICK}
    assert fdcell.upgrades(STREET, FAR_APART, uplink_weight=0, **asked).site_ids == []
    both = fdcell.upgrades(STREET, FAR_APART, uplink_weight=1, **asked)
    assert both.steps[-1].score_ratio.estimate == pytest.approx(4, rel=0.02)
    assert both.summary.startswith("Upgrading both sites")
    assert "not shown to beat the best static TDD split" in both.summary
    one = fdcell.upgrades(STREET, FAR_APART, uplink_weight=1, candidate_ids=["#2"], **asked)
    assert one.site_ids == ["#2"]
    assert one.summary.startswith("Upgrading the one candidate site")
    assert one.steps[0].score_ratio.estimate == pytest.approx(2, rel=0.02)
    unasked = fdcell.upgrades(STREET, FAR_APART, **asked | {"budget": 0})
    assert unasked.summary.startswith("The budget is 0")


@pytest.mark.parametrize(
    ("changes", "location", "words"),
    [
        ({"pattern": "BB"}, ("otherwise",), "two patterns of one length"),
        ({"candidate_ids": ["s1", "s9"]}, ("candidate_ids", 1), 'No site has the id "s9"'),
        ({"sites": town(2, 99, 1) * 2}, ("sites", 2, "id"), "an id of its own"),
        ({"budget": -1}, ("budget",), "at least 0"),
        ({"schemes": ["DU"]}, ("schemes",), "give pattern, otherwise and budget"),
    ],
)
def test_bad_input_names_the_field_and_the_mend(changes, location, words):
    request = {"sites": town(3, 200, 1), "pattern": "BBBBU", "budget": 1} | changes
    with pytest.raises(ValidationError) as refused:
        fdcell.upgrades(STREET, **request)
    (error,) = refused.value.errors()
    assert error["loc"] == location
    assert words in error["msg"]
