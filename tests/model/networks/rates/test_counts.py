"""Series of counts, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

from fdcell.networks.rates import counts


@pytest.mark.parametrize(("terms", "cells"), [(1, 5), (2, 1), (4, 7), (20, 33), (100, 211)])
def test_streams_and_white_power_add_up_to_their_count(terms, cells):
    rng = np.random.default_rng(terms)
    adds, active = rng.random((2, cells, 1, 1), np.float32)
    white = np.float32([[0.6 * terms]])
    stream = counts.Option(active, adds, is_stream=True)
    series = counts.product_over_cells(counts.one_of([stream], terms), terms)
    below = np.arange(terms)
    streams = stats.poisson_binom((adds * active).ravel()).pmf(below)
    expected = streams @ stats.poisson(0.6 * terms).cdf(terms - 1 - below)
    assert counts.success(series, white, terms).item() == pytest.approx(expected, abs=2e-5)


def test_a_cell_that_takes_turns_makes_one_emission_or_none():
    leak = counts.Option(np.float32([0.25]), counts.poisson(np.float32([2.0]), 3), is_stream=False)
    stream = counts.Option(np.float32([0.5]), np.float32([0.4]), is_stream=True)
    expected = 0.25 * stats.poisson(2).pmf([0, 1, 2]) + [0.25 + 0.5 * 0.6, 0.5 * 0.4, 0]
    assert counts.one_of([leak, stream], 3).ravel() == pytest.approx(expected, abs=1e-6)
