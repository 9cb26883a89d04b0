"""Draws in which every link has its own line of sight and shadowing.

The near cells, the wanted links and the far field come from the engine's uniforms. The strong
cells vary in number, so they are pseudo-random, and drawn for a whole batch of trials at once.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fdcell.links.linear import Linear, Link
from fdcell.links.simulation.sampling.draws import Draws
from fdcell.links.simulation.sampling.far_field import FarField
from fdcell.links.simulation.sampling.geometry import (
    arrival_areas,
    inter_node_squared_m2,
    is_within,
    log_burden_limit,
    squared_distances,
)
from fdcell.links.simulation.sampling.shadowed.far_field import far_field_beyond
from fdcell.links.simulation.sampling.shadowed.links import draw_log_gain
from fdcell.links.simulation.sampling.shadowed.window import ShadowedWindow
from fdcell.links.simulation.sampling.window import Disc
from fdcell.numerics.arrays import Array, Floats
from fdcell.propagation import State

_WANTED_ROWS, _OWN_ANGLE_ROW, _OWN_LINK_ROW, _FAR_ROWS = slice(0, 2), 2, 3, slice(4, 6)
_FIRST_CELL_ROW = 6
_ROWS_TO_A_CELL = 7
"""Its gap, bearing and turn, and its four links."""

_OWN_CELL_S, _CELL_S = 3e-7, 1.5e-7
"""The time to draw states and shadowing, for the cell's own links and for each other cell. They
add to the engines' times, and are refitted with them: time `draw` against the window's slots."""

# As in `sampling.draws`.
_FIRST_LATENESS = (-1.0, -1.0, 0.5, 0.4, 12.0, 24.0)
_CELL_LATENESS = [(0.0, 1.0), (1.7, 3.0), (1.6, 3.0), *[(0.6, 1.5)] * 4]


class _Cells(NamedTuple):
    """Some cells of a batch, in no order."""

    trial: NDArray[np.intp]
    squared: Floats
    """(hop, kind, cell)."""
    log_burdens: Floats
    """(hop, kind, cell)."""

    def where(self, kept: NDArray[np.bool]) -> "_Cells":
        return _Cells(self.trial[kept], *(each.compress(kept, axis=-1) for each in self[1:]))


def _wanted_gain(link: Link, uniform: Array) -> Array:
    states = [
        State(np.array(probability), np.full_like(uniform, log_gain), sigma)
        for probability, log_gain, sigma in link.wanted_states
    ]
    return np.exp(draw_log_gain(states, uniform))


def _slots_of(trial: NDArray[np.intp], trials: int) -> tuple[NDArray[np.intp], int]:
    """Each cell's place in a (slot, trial) array, flattened, and the slots that it needs."""
    counts = np.bincount(trial, minlength=trials)
    order = np.argsort(trial.astype(np.min_scalar_type(trials)), kind="stable")  # a radix sort
    slot = np.empty_like(trial)
    slot[order] = np.arange(len(trial)) - (counts.cumsum() - counts).repeat(counts)
    return slot * trials + trial, int(counts.max())


class ShadowedSampler:
    """Turns uniform numbers and a generator into draws."""

    def __init__(self, linear: Linear, window: ShadowedWindow) -> None:
        self._linear = linear
        self.window = window
        self.extra_cost_s = _OWN_CELL_S + _CELL_S * window.slots

    @cached_property
    def lateness(self) -> list[float]:
        """For each row of uniforms, how little it matters."""
        return [*_FIRST_LATENESS] + [
            first + step * slot
            for slots in self.window.stream_slots
            for first, step in _CELL_LATENESS
            for slot in range(slots)
        ]

    @cached_property
    def _far_field(self) -> FarField:
        return far_field_beyond(self.window)

    def draw(self, uniforms: Floats, rng: np.random.Generator) -> Draws:
        """Draws from uniforms in (0, 1), as (dimension, trial). It overwrites them."""
        linear, own = self._linear, uniforms[:_FIRST_CELL_ROW].astype(float)
        links = linear.uplink, linear.downlink
        nodes, nearness = self._other_cells(uniforms[_FIRST_CELL_ROW:], rng)
        path, strength = linear.downlink.heard["uplink"]
        apart_m = np.sqrt(inter_node_squared_m2(linear.scenario, own[_OWN_ANGLE_ROW]))
        return Draws(
            nodes=nodes,
            nearness=nearness,
            far=self._far_field.burdens(own[_FAR_ROWS]),
            inter_node=strength * np.exp(draw_log_gain(path.states(apart_m), own[_OWN_LINK_ROW])),
            wanted=np.array(list(map(_wanted_gain, links, own[_WANTED_ROWS]))),
        )

    def _other_cells(self, uniforms: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Burdens and nearness, as (hop, kind, slot, trial)."""
        window, trials, dtype = self.window, uniforms.shape[1], uniforms.dtype
        if not window.streams:
            return (np.empty((2, 2, 0, trials), dtype),) * 2
        near, loose, row = [], [], 0
        for index, slots in enumerate(window.stream_slots):
            stream, earlier = window.streams[index], window.streams[:index]
            rows = uniforms[row : row + _ROWS_TO_A_CELL * slots].reshape(-1, slots, trials)
            row += _ROWS_TO_A_CELL * slots
            area = arrival_areas(rows[0])
            squared = squared_distances(window, stream, area, rows[1], rows[2])
            used = (area < stream.radius**2) & ~is_within(squared, earlier)
            near.append((squared, self._log_burdens(squared, rows[3:], [None] * 4), used))
            overflow = self._rest_of_disc(stream, area[-1], rng)
            loose.append(overflow.where(~is_within(overflow.squared, earlier)))
        loose += self._strong_cells(trials, dtype, rng)
        cells = _Cells(*(np.concatenate(each, axis=-1) for each in zip(*loose, strict=True)))
        squared, log_burdens, used = (np.concatenate(each, -2) for each in zip(*near, strict=True))
        places, more = _slots_of(cells.trial, trials)

        def in_slots(of_near: Floats, of_loose: Floats) -> Floats:
            filled = np.zeros((2, 2, len(used) + more, trials), dtype)
            np.multiply(of_near, used, out=filled[:, :, : len(used)])
            for link, values in zip(filled.reshape(4, -1), of_loose.reshape(4, -1), strict=True):
                link[used.size :][places] = values
            return filled

        limit = log_burden_limit(uniforms)
        burdens = in_slots(
            *(np.exp(x.clip(-limit, limit)) for x in (log_burdens, cells.log_burdens))
        )
        if not (self._linear.uplink.nulled_nearest or self._linear.downlink.nulled_nearest):
            return burdens, burdens
        return burdens, in_slots(1 / (1 + squared), 1 / (1 + cells.squared))

    def _log_burdens(
        self, squared: Floats, choices: Floats, normals: Floats | list[None]
    ) -> Floats:
        log_burdens = np.empty_like(squared)
        for each, choice, normal in zip(self.window.interferers, choices, normals, strict=True):
            states = each.states(squared[each.hop, each.kind])
            log_burdens[each.hop, each.kind] = draw_log_gain(states, choice, normal)
        return log_burdens

    def _rest_of_disc(self, stream: Disc, last_area: Floats, rng: np.random.Generator) -> _Cells:
        """The cells of a stream for which it had no slots."""
        room = np.maximum(stream.radius**2 - last_area, 0)
        trial = np.arange(len(room)).repeat(rng.poisson(room))
        rows = rng.random((_ROWS_TO_A_CELL, len(trial)), dtype=room.dtype)
        area = last_area[trial] + room[trial] * rows[0]
        squared = squared_distances(self.window, stream, area, rows[1], rows[2])
        return _Cells(trial, squared, self._log_burdens(squared, rows[3:], [None] * 4))

    def _strong_cells(
        self, trials: int, dtype: np.dtype[np.floating], rng: np.random.Generator
    ) -> Iterator[_Cells]:
        """Those outside the streams. One with several strong links is kept for the first only."""
        window = self.window
        cutoffs = np.array([[each.log_cutoff] for each in window.interferers], dtype)
        for index, (each, boxes) in enumerate(
            zip(window.interferers, window.proposals, strict=True)
        ):
            area, choice, normal = boxes.draw(rng, trials)
            rows = rng.random((_ROWS_TO_A_CELL - 1, len(area)), dtype=dtype)
            normals = rng.standard_normal((4, len(area)), dtype=dtype)
            rows[2 + index], normals[index] = choice, normal
            centre = Disc(each.hop, each.kind, each.near_radius)
            squared = squared_distances(window, centre, area.astype(dtype), rows[0], rows[1])
            log_burdens = self._log_burdens(squared, rows[2:], normals)
            strong = log_burdens.reshape(4, -1) > cutoffs
            kept = strong[index] & ~strong[:index].any(axis=0) & ~is_within(squared, window.streams)
            yield _Cells(rng.integers(trials, size=len(area)), squared, log_burdens).where(kept)
