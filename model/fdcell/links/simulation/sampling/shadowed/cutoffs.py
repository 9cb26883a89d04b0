"""How weak a distant node must be for a trial to leave it undrawn.

The undrawn nodes keep their true mean and variance, so the error is that of the third cumulant:
s³·Σ burden³ against a gain whose spread is √N, where s is the threshold over the wanted link's own
random gain. A hop feels it only as far as it can succeed at that s at all.

Everything here is on one grid of ln burden. A place on it also stands for the s that makes that
burden 1.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import expit, ndtr, pdtr

from fdcell.links.linear import Link
from fdcell.links.simulation.sampling.far_field import FAINTEST_BURDEN
from fdcell.links.simulation.sampling.shadowed.links import Interferer
from fdcell.links.simulation.sampling.window import CELLS_PER_NULL, MAX_CELLS, MMSE_COLOUR
from fdcell.numerics.arrays import Array

_MAX_STRONG_CELLS = MAX_CELLS // 2
"""For each receiver. Both hear them all, so a trial takes no more memory than a full disc."""

# These trade planning time against cells and bias. The mean error in `scripts/benchmark coverage`
# checks the bias, and `scripts/benchmark simulation` the time.
_STEP = 0.25
"""A finer grid plans more slowly, and saves a few per cent of the cells."""
_FAINTEST_PLACE, _STRONGEST_PLACE = -70, 50
"""The grid's ends. Fainter nodes are left out, and stronger ones are counted at the last place."""
_GRID = np.arange(_FAINTEST_PLACE, _STRONGEST_PLACE, _STEP)
"""Ln burden, relative to the burden on the edge of the near cells."""
_INNERMOST_SHARE = 1e-3
"""Of the near radius. Leaving out nodes nearer than this errs toward drawing more cells."""
_SHADOWING_SIGMAS = 7
"""Shadowing is spread over this many standard deviations. Fewer would miss rare strong nodes."""
_CHERNOFF_STEPS = (1, 2, 4, 6, 9, 12, 16, 20, 24)
"""The values of −ln(1 − z) that are tried, in steps of the grid. Any of them gives a bound."""
_UNFELT = 1e-4
"""Values of s that can add less than this share of the bias are skipped."""


@cache
def _blocking() -> Array:
    """[i, j]: the chance that a Rayleigh node at place j outweighs a signal at place i."""
    chance: Array = expit(_GRID - _GRID[:, None])
    return chance


def _node_counts(interferer: Interferer, origin: float) -> Array:
    """The mean number of nodes at each place, as (anywhere | beyond the near cells, place)."""
    edges = interferer.rings(_INNERMOST_SHARE)
    middles, cells = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    counts = np.zeros((2, len(_GRID)))
    for probability, log_burden, sigma in interferer.states(middles):
        places = np.rint((log_burden - origin - _GRID[0]) / _STEP).clip(-1, len(_GRID) - 1)
        reach = math.ceil(_SHADOWING_SIGMAS * sigma / _STEP)
        spread = np.diff(ndtr(np.arange(-reach - 0.5, reach + 1) * _STEP / sigma)) if reach else [1]
        for row, kept in enumerate(middles > [[0], [interferer.near_radius**2]]):
            medians = np.bincount(
                places.astype(int) + 1, cells * probability * kept, len(_GRID) + 1
            )
            counts[row] += np.convolve(medians[1:], spread, "same")
    return counts


def _success_bound(blockers: Array, order: int, nulls: int) -> Array:
    """At each place, from the mean number of nodes that would each outweigh a one-antenna signal.

    More than N − 1 + nulls of them are too many. Chernoff's bound is tighter for a large N.
    """
    bound: Array = pdtr(order - 1 + nulls, blockers)
    log_clear = np.log(np.maximum(pdtr(nulls, blockers), np.finfo(float).tiny))
    for steps in _CHERNOFF_STEPS:
        log_bound = log_clear[steps:] - (order - 1) * math.log1p(-math.exp(-steps * _STEP))
        bound[:-steps] = np.minimum(bound[:-steps], np.exp(np.minimum(log_bound, 0)))
    return bound


def _signal_shares(link: Link, scales: Sequence[float], origin: float) -> Array:
    """How often the wanted signal over its threshold is at each place, averaged over `scales`."""
    edges = np.concatenate([[-np.inf], _GRID[1:] - _STEP / 2 + origin, [np.inf]])
    shifted = edges + np.log(scales)[:, None]
    below = np.zeros(len(edges))
    for probability, log_gain, sigma in link.wanted_states:
        below += probability * ndtr((shifted - log_gain) / max(sigma, _STEP / 2)).mean(axis=0)
    return np.diff(below)


def log_cutoff(
    link: Link,
    interferers: Sequence[Interferer],
    *,
    estimates: Sequence[Sequence[float]],
    bias: float,
    min_cells: float,
    mmse_antennas: int,
) -> tuple[float, bool]:
    """One receiver's highest cutoff that keeps within `bias`, and whether too many cells are above.

    Each of `estimates` is the thresholds that one estimate averages over, as multiples of the one
    that scales the burdens. However little the hop feels them, `min_cells` nodes stay above the
    cutoff.
    """
    origin = max(
        each.states(np.array([each.near_radius**2]))[-1].log_gain.item() for each in interferers
    )
    anywhere, distant = np.stack([_node_counts(each, origin) for each in interferers], axis=1)
    nulls = max(link.nulled_nearest, mmse_antennas - 1)
    order = link.full_order - nulls if mmse_antennas > 1 else link.order
    # A cell's two nodes come together, so only one kind is sure to be Poisson.
    blockers = (anywhere @ _blocking().T).max(axis=0)
    blockers += link.noise_burden.item() * np.exp(
        np.minimum(-_GRID - origin, -math.log(FAINTEST_BURDEN))
    )
    felt = _success_bound(blockers, order, nulls) * [
        _signal_shares(link, scales, origin) for scales in estimates
    ]
    places = felt.max(axis=0) > _UNFELT * bias
    s = np.exp(-_GRID[places])

    first, second, third = (np.cumsum(distant.sum(axis=0) * np.exp(k * _GRID)) for k in (1, 2, 3))
    ratio = 2 * second / np.maximum(first, FAINTEST_BURDEN)  # variance over mean, with fading
    lognormal_third = (3 * first + ratio) * ratio**2 / 6
    errors = np.outer(s**3, np.maximum(third, lognormal_third)) * link.order**-1.5
    if mmse_antennas > 1:
        errors += np.outer(s**2, second) * MMSE_COLOUR / link.order**0.5
    error = (felt[:, places] @ np.minimum(errors, 1)).max(axis=0)

    def above(counts: Array) -> Array:
        return np.append(np.cumsum(counts[:0:-1])[::-1], 0)

    enough = (error <= bias) & (above(anywhere.sum(axis=0)) >= min_cells + CELLS_PER_NULL * nulls)
    wanted = np.flatnonzero(enough).max(initial=0)
    affordable = np.argmax(above(distant.sum(axis=0)) <= _MAX_STRONG_CELLS)
    return origin + float(_GRID[max(wanted, affordable)]) + _STEP / 2, bool(affordable > wanted)
