"""Which sets of sites each pass tries. It knows only scores, and which sites are neighbours.

First it *grows* a few sets toward the budget, keeping the most promising at each size. It goes on
even where every flip loses, since sites can gain together what none gains alone. Then it *polishes*
the best set so far by dropping, adding and swapping sites.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from pydantic import BaseModel
from scipy.spatial import cKDTree

from fdcell.numerics.arrays import Array

SiteSet = frozenset[int]
"""Places in the request's list."""

# More of any of these finds a slightly better set, and takes longer in proportion.
_MOST_GROWING_PASSES, _POLISHING_PASSES = 12, 6
_SETS_TIMES_BUDGET, _FEWEST_SETS, _MOST_SETS = 32, 2, 8
_SWAPPED = 4
"""So many of the weakest sites in a set are paired with as many of the strongest outside it."""

_NEIGHBOURS = 4
"""Flips of sites that are not among each other's nearest this many are taken to add up."""
_LEAST_GAIN = 1e-6
"""In ln score. A site must add more than this, so that rounding never puts one in a set."""


class Explored(BaseModel):
    """What the passes so far have found. Scores are logarithms."""

    trying: list[list[int]] = [[]]
    """The sets for the next pass; none if the search is over."""
    tried: list[list[int]] = []
    best: list[int] = []
    best_score: float | None = None
    best_flips: list[float] = []
    """What flipping each site would add to the best set's score."""
    first_flips: list[float] = []
    """The same for the empty set."""

    def most_useful_first(self) -> list[int]:
        """The best set, by the mean of what each site adds first and what it adds last."""
        return sorted(self.best, key=lambda n: round(self.best_flips[n] - self.first_flips[n], 9))


def _worth(sites: Iterable[int], score: float) -> float:
    return score - _LEAST_GAIN * len(list(sites))


class Search:
    """The plan of passes for some candidate sites."""

    def __init__(self, points_m: Array, candidates: Sequence[int], budget: int) -> None:
        self._points_m, self._candidates = points_m, candidates
        self.budget = min(budget, len(candidates))
        steps = min(self.budget, _MOST_GROWING_PASSES)
        self._sizes = np.linspace(0, self.budget, steps + 1).round().astype(int).tolist()
        self.passes = len(self._sizes) + _POLISHING_PASSES * (self.budget > 1)
        self.sets = min(max(_SETS_TIMES_BUDGET // max(self.budget, 1), _FEWEST_SETS), _MOST_SETS)
        """The most that one pass tries."""

    def _ranked(self, sites: Iterable[int], flips: Array) -> list[int]:
        """The highest gain first. Ties keep the order of the list."""
        return sorted(sites, key=lambda site: (-round(float(flips[site]), 9), site))

    def _apart(self, ranked: Sequence[int]) -> list[int]:
        """Those that are no neighbour of one before them."""
        tree, kept, blocked = cKDTree(self._points_m), [], set[int]()
        nearest = np.reshape(
            tree.query(self._points_m[ranked], _NEIGHBOURS + 1)[1], (len(ranked), _NEIGHBOURS + 1)
        )
        for site, neighbours in zip(ranked, nearest.tolist(), strict=True):
            if site not in blocked:
                kept.append(site)
                blocked.update(neighbours)
        return kept

    def _outside(self, sites: SiteSet, flips: Array) -> list[int]:
        return self._ranked((site for site in self._candidates if site not in sites), flips)

    def _growths(self, sites: SiteSet, flips: Array, size: int) -> Iterator[list[int]]:
        """Lists of sites to flip, which bring a set to `size`."""
        outside, count = self._outside(sites, flips), size - len(sites)
        if count == 1:
            yield from ([site] for site in outside[: self.sets])
        else:
            yield outside[:count]
            yield list(dict.fromkeys([*self._apart(outside[: 2 * count]), *outside]))[:count]

    def _polishes(self, sites: SiteSet, flips: Array) -> Iterator[list[int]]:
        """Lists of sites to flip, which keep a set within the budget."""
        inside, outside, room = (
            self._ranked(sites, flips),
            self._outside(sites, flips),
            self.budget - len(sites),
        )
        yield from ([site] for site in [*inside[:1], *outside[: 2 * (room > 0)]])
        yield from map(list, itertools.product(inside[:_SWAPPED], outside[:_SWAPPED]))
        dropped = self._apart([site for site in inside if flips[site] > 0])
        joining = self._apart([site for site in outside[: 2 * self.budget] if flips[site] > 0])
        added, waiting = joining[: room + len(dropped)], joining[room + len(dropped) :]
        leaving = self._apart([site for site in inside if site not in dropped])
        swaps = [
            pair for pair in zip(leaving, waiting, strict=False) if flips[list(pair)].sum() > 0
        ]
        yield [*dropped, *added, *itertools.chain(*swaps)]

    def after(self, number: int, explored: Explored, scores: Array, flips: Array) -> Explored:
        """What is known after a pass. `flips` are (set, site), for the sets that it tried."""
        found = [
            (frozenset(s), float(score), f)
            for s, score, f in zip(explored.trying, scores, flips, strict=True)
        ]
        best = found[0]
        if explored.best_score is not None:
            best = frozenset(explored.best), explored.best_score, np.array(explored.best_flips)
        best = max([best, *found], key=lambda each: _worth(*each[:2]))
        tried = [*explored.tried, *explored.trying]
        is_growing = number + 1 < len(self._sizes)
        promises: dict[SiteSet, float] = {}
        for sites, score, gains in found if is_growing else [best, *found]:
            moves = (
                self._growths(sites, gains, self._sizes[number + 1])
                if is_growing
                else self._polishes(sites, gains)
            )
            for move in moves:
                reached = sites.symmetric_difference(move)
                promises[reached] = max(
                    promises.get(reached, -np.inf), _worth(reached, score + gains[move].sum())
                )
        ranked = sorted(promises, key=lambda sites: (-round(promises[sites], 9), sorted(sites)))
        if not is_growing:
            # The flips of a set less one site tell exactly what to swap that site for.
            better = [sites for sites in ranked if promises[sites] > _worth(*best[:2])]
            ranked = better + [
                best[0] - {site} for site in self._ranked(best[0], best[2])[:_MOST_SETS]
            ]
        known = set(map(frozenset, tried))
        untried = [sorted(sites) for sites in dict.fromkeys(ranked) if sites not in known]
        return Explored(
            trying=untried[: self.sets],
            tried=tried,
            best=sorted(best[0]),
            best_score=best[1],
            best_flips=best[2].tolist(),
            first_flips=explored.first_flips or flips[0].tolist(),
        )
