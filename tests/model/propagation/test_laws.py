"""The propagation laws, against tabled losses and the standard's own piecewise formulas."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdcell import Scenario
from fdcell.inputs.radio import paths_of
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.propagation import STANDARD_LAWS
from tests.model.strategies import log_uniform


def losses_db(path, distances_m):
    return [-s.log_gain / NEPERS_PER_DB for s in path.states(np.array(distances_m, dtype=float))]


def test_urban_micro_against_the_losses_that_ns_3_tests():
    path = paths_of(Scenario(propagation="urban_micro", carrier_ghz=5))["access"]
    los, nlos = losses_db(path, [10, 100, 1000, 5000])
    assert los == pytest.approx([69.8591, 88.4122, 119.3114, 147.2696], abs=1e-4)
    assert nlos == pytest.approx([76.7563, 107.9432, 143.1886, 167.8617], abs=1e-4)


@given(log_uniform(0.1, 1e6), log_uniform(0.5, 100), st.floats(1.5, 22.5), st.floats(1.5, 22.5))
def test_the_highest_line_is_the_standards_piecewise_loss(ground_m, ghz, bs_m, node_m):
    fields = {"carrier_ghz": ghz, "bs_height_m": bs_m, "node_height_m": node_m}
    heights = {"access": (bs_m, node_m), "bs_to_bs": (bs_m, bs_m), "node_to_node": (node_m, node_m)}
    for kind, (h1, h2) in heights.items():
        lg_d, lg_f = math.log10(max(math.hypot(ground_m, h1 - h2), 1)), math.log10(ghz)
        b = 4 * (h1 - 1) * (h2 - 1) * ghz * 1e9 / 3e8
        street = 32.4 + 21 * lg_d + 20 * lg_f
        if ground_m > b:
            street = 32.4 + 40 * lg_d + 20 * lg_f - 9.5 * math.log10(b**2 + (h1 - h2) ** 2)
        office = 32.4 + 17.3 * lg_d + 20 * lg_f
        expected = {
            "urban_micro": [
                street,
                max(street, 22.4 + 35.3 * lg_d + 21.3 * lg_f - 0.3 * (h2 - 1.5)),
            ],
            "indoor_open": [office, max(office, 17.3 + 38.3 * lg_d + 24.9 * lg_f)],
        }
        for law, losses in expected.items():
            path = paths_of(Scenario(propagation=law, **fields))[kind]
            assert losses_db(path, ground_m) == pytest.approx(losses, abs=1e-9)


@pytest.mark.parametrize("law", STANDARD_LAWS)
@pytest.mark.parametrize("ghz", [0.5, 3.5, 28])
def test_a_path_is_smooth_between_its_kinks(law, ghz):
    for path in paths_of(Scenario(propagation=law, carrier_ghz=ghz)).values():
        edges_m = [0.01, *path.kinks_m, 1e15]
        for low_m, high_m in itertools.pairwise(edges_m):
            log_m = np.linspace(math.log(low_m) + 1e-9, math.log(high_m) - 1e-9, 20_000)
            for state in path.states(np.exp(log_m)):
                slopes = np.diff([state.probability, state.log_gain]) / (log_m[1] - log_m[0])
                assert np.abs(np.diff(slopes)).max() < 0.01
                assert slopes[1].min() > -path.steepness - 1e-6
