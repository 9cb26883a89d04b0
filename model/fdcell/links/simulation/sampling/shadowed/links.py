"""One link's random burden: drawing it, and its moments below a cutoff."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from fdcell.numerics.arrays import Array, Floats
from fdcell.propagation import Path, State

_RING_LOG_WIDTH = 0.05
"""Of a ring, in ln radius. Wider rings are quicker to plan, and waste more proposed cells."""
_LAST_RING = 1e9
"""In radii of the first. Even 12 dB of shadowing lifts no cell from there over a cutoff."""
_LEAST_SIGMA = 1e-9
"""Stands for no shadowing in a division."""
_NEVER_SIGMAS = 40
"""The normal tail is exactly 0 in floats this far out."""


def draw_log_gain(states: Sequence[State], choice: Floats, normal: Floats | None = None) -> Floats:
    """Ln gain in the state that the uniform `choice` falls in, shadowed by a standard `normal`.

    Without `normal`, the place of `choice` within its state gives the shadowing too. One number
    to a link suits Sobol points better than two.
    """
    # Sums of masked differences are several times quicker than `np.where` on a random mask.
    width: Any
    sigma: Any
    width, log_gain, sigma = states[0]
    passed: Any = 0.0
    for before, state in itertools.pairwise(states):
        choice = choice - before.probability
        beyond = (choice >= 0).astype(choice.dtype)
        log_gain = log_gain + beyond * (state.log_gain - before.log_gain)
        sigma = sigma + beyond * (state.sigma - before.sigma)
        if normal is None:
            passed = passed + (1 - beyond) * before.probability
            width = (1 - beyond) * width + beyond * state.probability
    if not any(state.sigma for state in states):
        return log_gain
    if normal is None:
        least = np.finfo(choice.dtype).eps / 2
        normal = ndtri(np.clip((choice + passed) / np.maximum(width, least), least, 1 - least))
    shadowed: Floats = log_gain + sigma * normal
    return shadowed


@dataclass(frozen=True)
class Interferer:
    """One kind of node in other cells, at one receiver. Lengths are in the window's units."""

    hop: int
    kind: int
    path: Path
    log_strength: float
    unit_m: float
    near_radius: float
    """Every cell with this node nearer than this is drawn, however weak."""
    log_cutoff: float = math.inf
    """Every cell in which this link has a greater ln burden is drawn, however far."""

    def states(self, squared: Any) -> list[State]:
        """The link's states at squared distances, with ln burden in place of ln gain."""
        ground_m = np.sqrt(np.maximum(squared, np.finfo(squared.dtype).tiny)) * self.unit_m
        return [
            State(probability, log_gain + self.log_strength, sigma)
            for probability, log_gain, sigma in self.path.states(ground_m)
        ]

    def rings(self, first_share: float = 1.0) -> Array:
        """The squared radii of rings, from a share of `near_radius` outward. None spans a kink."""
        logs = np.arange(math.log(first_share), math.log(_LAST_RING), _RING_LOG_WIDTH)
        radii = self.near_radius * np.exp(logs)
        kinks = np.divide(self.path.kinks_m, self.unit_m)
        edges: Array = np.union1d(radii, kinks[(radii[0] < kinks) & (kinks < radii[-1])])
        return edges**2

    def headroom(self, state: State) -> Array:
        """The shadowing, in standard deviations, at which the link turns strong."""
        sigmas: Array = (self.log_cutoff - state.log_gain) / max(state.sigma, _LEAST_SIGMA)
        return sigmas

    def weak_moments(self, squared: Array, count: int) -> Array:
        """E[burdenᵏ; burden ≤ cutoff] for k = 0, 1, … count − 1, along a new first axis."""
        moments = np.zeros((count, *squared.shape))
        for state in self.states(squared):
            headroom, sigma = self.headroom(state), state.sigma
            log_burden = np.minimum(state.log_gain, self.log_cutoff + _NEVER_SIGMAS * sigma)
            for k in range(count):
                unbounded = np.exp(k * log_burden + (k * sigma) ** 2 / 2)
                moments[k] += state.probability * unbounded * ndtr(headroom - k * sigma)
        return moments
