"""Poisson cells, drawn from uniform numbers. One draw serves both hops."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdcell.links.linear import Linear
from fdcell.links.simulation.sampling.far_field import FarField
from fdcell.links.simulation.sampling.geometry import (
    arrival_areas,
    inter_node_squared_m2,
    is_within,
    squared_distances,
    to_burdens,
)
from fdcell.links.simulation.sampling.window import Window
from fdcell.numerics.arrays import Array, Floats

_OWN_CELL_ROW, _FAR_ROWS, _FIRST_CELL_ROW = 0, slice(1, 3), 3
_OUT_OF_RANGE = 1e35
"""The squared distance of an empty slot: as far away as single precision safely holds."""

# A row's *lateness* sets its place among the Sobol dimensions, of which the first are the most
# even. It is about the rank of the cell whose distance matters as much. It changes the variance
# and never the mean; `scripts/benchmark simulation` checks it.
_OWN_CELL_LATENESS = 1.5
_FAR_LATENESS = (12.0, 24.0)
_CELL_LATENESS = {"gap": (0.0, 1.0), "bearing": (1.2, 2.0), "turn": (1.1, 2.0)}
"""For the nearest cell, and the step to each next one."""


@dataclass(frozen=True)
class Draws:
    """One draw for each trial of a batch, as the two receivers' burdens before fading."""

    nodes: Floats
    """Other cells' nodes, as (hop, kind, slot, trial). An empty slot has a negligible burden."""
    nearness: Floats
    """Like `nodes`, and greater for a node nearer on the ground. Only nulling reads it."""
    far: Array
    """All cells beyond the window, as (hop, trial)."""
    inter_node: Array
    """The cell's own uplink node at its downlink node, for each trial."""
    wanted: Array | None = None
    """The wanted links' gains over the gains that scale the burdens, as (hop, trial).

    It is None where those gains are fixed.
    """


class PowerLawSampler:
    """Turns uniform numbers into draws, under the unshadowed power law."""

    extra_cost_s = 0.0
    """Of a trial, beyond what the engines allow for each slot."""

    def __init__(self, linear: Linear, window: Window) -> None:
        self._linear = linear
        self.window = window

    @cached_property
    def lateness(self) -> list[float]:
        """For each row of uniforms, how little it matters."""
        lateness = [_OWN_CELL_LATENESS, *_FAR_LATENESS]
        for stream in self.window.streams:
            for first, step in _CELL_LATENESS.values():
                lateness += [first + step * slot for slot in range(stream.slots(self.window.bias))]
        return lateness

    @cached_property
    def _far_field(self) -> FarField:
        return FarField.beyond(self.window)

    def draw(self, uniforms: Floats, _rng: np.random.Generator) -> Draws:
        """Draws from uniforms in (0, 1), as (dimension, trial). It overwrites them."""
        window, trials = self.window, uniforms.shape[1]
        parts, row = [], _FIRST_CELL_ROW
        for index, stream in enumerate(window.streams):
            slots = stream.slots(window.bias)
            gaps, bearing, turn = uniforms[row : row + 3 * slots].reshape(3, -1, trials)
            row += 3 * slots
            area = arrival_areas(gaps)
            squared = squared_distances(window, stream, area, bearing, turn)
            unused = area >= stream.radius**2
            if index:
                unused |= is_within(squared, window.streams[:index])
            squared += unused * uniforms.dtype.type(_OUT_OF_RANGE)
            parts.append(to_burdens(window, squared))
        empty = np.empty((2, 2, 0, trials), dtype=uniforms.dtype)
        nodes = parts[0] if len(parts) == 1 else np.concatenate([empty, *parts], axis=2)
        return Draws(
            nodes=nodes,
            nearness=nodes,
            far=self._far_field.burdens(uniforms[_FAR_ROWS]),
            inter_node=self._inter_node_burden(uniforms[_OWN_CELL_ROW].astype(float)),
        )

    def _inter_node_burden(self, uniform: Array) -> Array:
        link = self._linear.downlink
        squared_m2 = inter_node_squared_m2(self._linear.scenario, uniform)
        return link.power_law.burden(link.reach_m["uplink"], squared_m2)
