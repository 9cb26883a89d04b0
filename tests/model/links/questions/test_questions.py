"""What the questions have in common."""

import pytest

import fdcell
from fdcell import Scenario
from tests.model.strategies import note_codes


def test_a_density_in_the_papers_unit_gets_a_note():
    def is_noted(answer):
        return "density_unit" in note_codes(answer)

    for ask in (fdcell.verdict, fdcell.bounds, fdcell.success_probability, fdcell.receivers):
        noted = [is_noted(ask(Scenario(density_per_km2=d))) for d in (0, 1e-4, 0.01)]
        assert noted == [False, True, False]
    axes = [{"field": "density_per_km2", "values": [0, 5, 1e-3]}]
    assert is_noted(fdcell.sweep(axes=axes, metrics=["downlink_success"]))
    assert not is_noted(fdcell.solve(vary="density_per_km2", metric="uplink_success", target=2))
    assert not is_noted(fdcell.sites(Scenario(density_per_km2=1e-4), [{"x_m": 0, "y_m": 0}]))


def test_too_many_nulls_names_only_the_mends_that_apply():
    with pytest.raises(ValueError, match=r"Raise bs_rx_antennas, or lower bs_cancel_nearest\."):
        Scenario(bs_cancel_nearest=1)
    with pytest.raises(ValueError, match=r"Raise bs_rx_antennas, or turn off bs_cancel_si\."):
        Scenario(bs_cancel_si=True)
