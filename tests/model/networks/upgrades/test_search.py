"""The plan of passes, on made-up scores whose best set is known."""

import itertools

import numpy as np
import pytest

from fdcell.networks.upgrades.search import Explored, Search


def searched(score, points_m, budget, candidates=None):
    everything = range(len(points_m))
    search, explored = Search(points_m, list(candidates or everything), budget), Explored()
    for number in range(search.passes):
        if sets := [frozenset(each) for each in explored.trying]:
            assert len(sets) <= search.sets
            assert max(map(len, sets)) <= budget
            flips = [[score(each ^ {site}) - score(each) for site in everything] for each in sets]
            explored = search.after(
                number, explored, np.array([*map(score, sets)]), np.array(flips)
            )
    return explored.most_useful_first()


def with_neighbours(points_m, alone, together):
    distances_m = np.linalg.norm(points_m[:, None] - points_m, axis=-1)
    pairs = together * np.triu(np.exp(-distances_m / 80), 1)
    return lambda sites: alone[list(sites)].sum() + pairs[np.ix_(list(sites), list(sites))].sum()


@pytest.mark.parametrize("together", [-2, 2], ids=["neighbours hurt", "neighbours help"])
@pytest.mark.parametrize("seed", range(6))
def test_it_finds_nearly_the_best_set(seed, together):
    rng = np.random.default_rng(seed)
    points_m = rng.uniform(0, 400, (13, 2))
    score = with_neighbours(points_m, rng.uniform(0, 1, 13) - 0.6 * (together > 0), together)
    best = max(score(s) for size in range(6) for s in itertools.combinations(range(13), size))
    assert score(searched(score, points_m, 5)) >= 0.95 * best


def test_sites_that_gain_only_together_are_found():
    points_m = np.array([[0, 0], [10, 0], [500, 0], [900, 0], [1300, 0]], float)
    score = with_neighbours(points_m, np.array([-0.3, -0.4, -0.1, -0.1, -0.1]), 1)
    assert searched(score, points_m, 3) == [0, 1]


def test_a_large_budget_takes_every_site_that_helps_and_no_other_most_useful_first():
    rng = np.random.default_rng(0)
    alone = rng.normal(size=90) * (rng.random(90) < 0.8)
    score = with_neighbours(points_m := rng.uniform(0, 2000, (90, 2)), alone, 0)
    assert searched(score, points_m, 80) == [n for n in np.argsort(-alone) if alone[n] > 0]
    assert searched(score, points_m, 25) == np.argsort(-alone)[:25].tolist()
    assert searched(score, points_m, 80, range(9)) == [
        n for n in np.argsort(-alone) if alone[n] > 0 and n < 9
    ]
