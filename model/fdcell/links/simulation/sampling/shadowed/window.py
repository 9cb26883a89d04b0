"""Which cells a trial draws: the near and the strong. Lengths are as in `sampling.window`."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fdcell.links.linear import Linear
from fdcell.links.simulation.sampling.shadowed.cutoffs import log_cutoff
from fdcell.links.simulation.sampling.shadowed.links import Interferer
from fdcell.links.simulation.sampling.shadowed.proposals import Proposals
from fdcell.links.simulation.sampling.window import (
    KINDS,
    MIN_DENSITY_PER_M2,
    Disc,
    NearDiscs,
    cells_holding,
    cover,
    offset,
)

_NEAR_CELLS = 3.0
"""The nearest nodes of each kind that take Sobol points. More cost time and lower the variance,
with no effect on bias; `scripts/benchmark simulation` checks the balance."""
_FULLEST_TRIAL_DEVIATIONS = 3
"""How far a batch's fullest trial lies above the mean count of strong cells. It sizes batches and
chunks. To refit it, compare `slots` with the slots that batches of draws really have."""


@dataclass(frozen=True)
class ShadowedWindow(NearDiscs):
    """The cells to draw: all those in `streams`, and the strong ones elsewhere."""

    interferers: tuple[Interferer, ...]
    """In the order of (hop, kind). An isolated cell has none."""

    @property
    def stream_slots(self) -> list[int]:
        """The cells of each stream that take the engine's uniforms: its mean number."""
        return [math.ceil(stream.radius**2) for stream in self.streams]

    @cached_property
    def proposals(self) -> list[Proposals]:
        """The candidates for strong cells, by the link that may make them so."""
        return [Proposals.of(each) for each in self.interferers]

    @cached_property
    def slots(self) -> int:
        """About the cells to a trial, with the empty slots that a batch's fullest trial leaves."""
        proposed = sum(float(np.sum(each.cells)) for each in self.proposals)
        return sum(self.stream_slots) + math.ceil(
            proposed + _FULLEST_TRIAL_DEVIATIONS * math.sqrt(proposed)
        )


def plan_shadowed_window(
    points: Sequence[Linear],
    *,
    bias: float,
    min_cells: float,
    mmse: bool = False,
    rate_scales: Sequence[float] = (),
) -> ShadowedWindow:
    """A window for any law. The arguments and the limit on bias are those of `plan_window`."""
    linear, scenario = points[0], points[0].scenario
    density = linear.density_per_m2.item()
    if density < MIN_DENSITY_PER_M2:
        return ShadowedWindow(0, 0, (), bias, bias_exceeded=False, interferers=())
    per_m = math.sqrt(math.pi * density)
    separation, spacing = scenario.uplink_distance_m * per_m, scenario.downlink_distance_m * per_m
    links = linear.uplink, linear.downlink
    needs = []
    for (hop, link), (kind, name) in itertools.product(enumerate(links), enumerate(KINDS)):
        nulled = link.nulled_nearest if name == link.nulled_kind else 0
        needs.append(Disc(hop, kind, math.sqrt(max(_NEAR_CELLS, cells_holding(nulled)))))
    streams = cover(needs, separation, spacing, bias)

    def interferer(need: Disc) -> Interferer:
        path, strength = links[need.hop].heard[KINDS[need.kind]]
        radius = max(each.radius - offset(each, need, separation, spacing) for each in streams)
        return Interferer(need.hop, need.kind, path, math.log(strength), 1 / per_m, radius)

    interferers, exceeded = [], False
    estimates: list[Sequence[float]] = [[point.threshold / linear.threshold] for point in points]
    for hop, antennas in enumerate((scenario.bs_rx_antennas, scenario.downlink_rx_antennas)):
        pair = [interferer(need) for need in needs if need.hop == hop]
        cutoff, limited = log_cutoff(
            links[hop],
            pair,
            estimates=[*estimates, rate_scales] if rate_scales else estimates,
            bias=bias / 2,  # the joint probability bears both hops' errors
            min_cells=min_cells,
            mmse_antennas=antennas * mmse,
        )
        interferers += [replace(each, log_cutoff=cutoff) for each in pair]
        exceeded |= limited
    return ShadowedWindow(separation, spacing, streams, bias, exceeded, tuple(interferers))
