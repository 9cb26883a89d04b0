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
    assert counts.success(series, counts.many_faint(white, 0.0, terms)).item() == pytest.approx(
        expected, abs=2e-5
    )


def test_a_cell_that_takes_turns_makes_one_emission_or_none():
    leak = counts.Option(np.float32([0.25]), counts.poisson(np.float32([2.0]), 3), is_stream=False)
    stream = counts.Option(np.float32([0.5]), np.float32([0.4]), is_stream=True)
    expected = 0.25 * stats.poisson(2).pmf([0, 1, 2]) + [0.25 + 0.5 * 0.6, 0.5 * 0.4, 0]
    assert counts.one_of([leak, stream], 3).ravel() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("terms", "cells", "most"), [(1, 60, 0.1), (4, 60, 0.2), (64, 300, 0.4)])
def test_many_faint_streams_are_far_nearer_their_exact_count_than_a_poisson_one(terms, cells, most):
    chances = np.random.default_rng(cells).uniform(0, most, cells)
    exact = stats.poisson_binom(chances).cdf(np.arange(terms))
    series = counts.many_faint(np.float32([chances.sum()]), chances @ chances, terms)
    by_mean_alone = stats.poisson(chances.sum()).cdf(np.arange(terms))
    assert np.abs(series.cumsum() - exact).max() < np.abs(by_mean_alone - exact).max() / 8


def test_white_power_that_varies_like_a_gamma_has_a_negative_binomial_count():
    series = counts.gamma_white(np.array([[6.0, 6.0]]), np.array([[2.0, 0.0]]), 30)[:, 0]
    assert series[:, 0] == pytest.approx(stats.nbinom(3, 1 / 3).pmf(range(30)), abs=1e-6)
    assert series[:, 1] == pytest.approx(stats.poisson(6).pmf(range(30)), abs=1e-6)
