"""Which cells a trial draws under the unshadowed power law, where nearer is stronger.

Lengths are in units of 1/√(λπ), so a disc of radius r holds r² cells on average. Each receiver
needs to see each kind of node out to some radius. Those four discs are covered by one or more
*streams*: cells drawn outward from a receiver, in order of the distance of one of their nodes.
One stream is enough unless the links are much longer than the cell spacing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fdcell.inputs.scenario import NodeKind
from fdcell.links.linear import Linear, Link
from fdcell.propagation import PowerLaw

KINDS: tuple[NodeKind, NodeKind] = ("bs", "uplink")

MAX_CELLS = 8192
"""Of one kind, in a trial. It bounds memory and time; a window that needs more says so."""
MIN_DENSITY_PER_M2 = 1e-100
"""At a lower density, the cell is taken as isolated."""

# These trade cells against bias. The mean error in `scripts/benchmark coverage` checks them.
MMSE_COLOUR = 0.4
"""The error from taking weak nodes as white noise under MMSE, over Σ burden²/√N."""
_OVERFLOW_DISCOUNT = 1.5
"""Standard deviations of room saved, because an overflow loses only the faintest cells."""
_HARMLESS_BLOCKERS = 2
"""A hop is taken to feel the far field fully up to this much crowding, and as much again a null."""
_NEAR_REACHES_SQUARED = 100
"""Among sparse cells, a disc still spans this many squared reaches, or one cell if less."""
CELLS_PER_NULL = 2
"""Each null silences a node, so the fewest cells drawn rise by this many for it."""

_HOLDING_DEVIATIONS, _HOLDING_SPARE_CELLS = 5, 12
"""The margins in `cells_holding`. Less saves cells, but a null may then miss its node. To refit
them, keep `scipy.special.pdtr(n - 1, cells_holding(n))` near 10⁻⁷ or below for n nulls."""

# These trade cells against variance. `scripts/benchmark simulation` checks them.
_CENTRE_PREFERENCE = 1.3
"""A stream is centred on the base station unless the downlink node's disc is this much wider."""
_WIDENING_PREFERENCE = 2
"""One stream is smoother for Sobol points than two, and so is worth this many times the cells."""


@dataclass(frozen=True)
class Disc:
    """The cells that have a node of one kind within `radius` of one receiver."""

    hop: int
    """0 for the base station, 1 for the downlink node."""
    kind: int
    """An index into `KINDS`."""
    radius: float

    def slots(self, bias: float) -> int:
        """Room for its Poisson number of cells. An overflow is rare, and drops the faintest."""
        deviations = math.sqrt(-2 * math.log(bias)) - _OVERFLOW_DISCOUNT
        return math.ceil(self.radius**2 + deviations * self.radius + 1)


@dataclass(frozen=True)
class NearDiscs:
    """The shape of a cell, and the discs in which every cell is drawn."""

    separation: float
    """From a base station to its uplink node."""
    spacing: float
    """From the base station to the downlink node."""
    streams: tuple[Disc, ...]
    bias: float
    """The most that leaving other cells undrawn may change an estimate."""
    bias_exceeded: bool
    """Whether the limit on cells was too tight for the bias asked for."""


@dataclass(frozen=True)
class Window(NearDiscs):
    """The cells to draw, in a form that is all that drawing them needs."""

    law: PowerLaw
    log_reach_squared: tuple[tuple[float, ...], ...]
    """[hop][kind]."""
    needs: tuple[Disc, ...]

    @property
    def slots(self) -> int:
        """Cells to a trial, empty slots included."""
        return sum(stream.slots(self.bias) for stream in self.streams)


def cells_holding(nearest: int) -> float:
    """The mean cells in a disc that lacks the `nearest` few about once in 10⁷ trials at most."""
    return nearest and nearest + _HOLDING_DEVIATIONS * math.sqrt(nearest) + _HOLDING_SPARE_CELLS


def _cells_needed(link: Link, reach_squared: float, bias: float, mmse_antennas: int) -> float:
    """How many nodes of one kind to draw, for the rest to be summed up by two moments.

    What is then neglected is the third cumulant, Σ burden³ over the rest, against a gain whose
    spread is √N. An MMSE combiner also feels that distant nodes are not white noise, a term in
    Σ burden². A hop that nearly always fails feels neither.
    """
    law, nulls = link.power_law, max(link.nulled_nearest, mmse_antennas - 1)
    crowding = law.capped_total(reach_squared) / 2 / (link.full_order - nulls + 1) ** law.delta
    log_feel = -max(0, crowding - _HARMLESS_BLOCKERS - _HARMLESS_BLOCKERS * nulls)

    def cells_for(power: int, weight: float) -> float:
        return law.area_leaving(
            bias, reach_area=reach_squared, power=power, weight=weight, log_share=log_feel
        )

    cells = cells_for(3, link.order**-1.5)
    return max(cells, cells_for(2, MMSE_COLOUR / link.order**0.5)) if mmse_antennas > 1 else cells


def offset(first: Disc, second: Disc, separation: float, spacing: float) -> float:
    """The most by which one cell's distances from the centres of two discs can differ."""
    return spacing * (first.hop != second.hop) + separation * (first.kind != second.kind)


def cover(
    needs: Sequence[Disc], separation: float, spacing: float, bias: float
) -> tuple[Disc, ...]:
    """Streams that hold all of `needs`: each need widens a stream or starts one, as is cheaper."""
    streams: list[Disc] = []
    for need in sorted(
        needs, key=lambda disc: -disc.radius * (1.0 if disc.hop else _CENTRE_PREFERENCE)
    ):
        options: list[tuple[float, list[Disc]]] = [(need.slots(bias), [*streams, need])]
        for index, stream in enumerate(streams):
            radius = need.radius + offset(stream, need, separation, spacing)
            wider = replace(stream, radius=max(stream.radius, radius))
            price = (wider.slots(bias) - stream.slots(bias)) / _WIDENING_PREFERENCE
            options.append((price, [*streams[:index], wider, *streams[index + 1 :]]))
        streams = min(options, key=lambda option: option[0])[1]
    return tuple(streams)


def plan_window(
    points: Sequence[Linear],
    *,
    bias: float,
    min_cells: float,
    mmse: bool = False,
    rate_scales: Sequence[float] = (),
) -> Window:
    """A window that biases no estimate by more than `bias`.

    `points` differ only in their threshold, and the first one's scales the burdens. `rate_scales`
    are the further thresholds that a mean rate spans, as multiples of the first point's.
    """
    scenario, law = points[0].scenario, points[0].uplink.power_law
    density = points[0].density_per_m2.item()
    if density < MIN_DENSITY_PER_M2:
        return Window(0, 0, (), bias, bias_exceeded=False, law=law, log_reach_squared=(), needs=())
    per_m = math.sqrt(math.pi * density)
    antennas = (scenario.bs_rx_antennas, scenario.downlink_rx_antennas)
    cells: dict[tuple[int, int], float] = {}
    for point, scale in [*((p, 1.0) for p in points), *((points[0], s) for s in rate_scales)]:
        for hop, link in enumerate((point.uplink, point.downlink)):
            reach_m = link.reach_m
            for kind, name in enumerate(KINDS):
                reach_squared = (reach_m[name] * law.reach(scale) * per_m) ** 2
                share = (reach_m[name] / max(reach_m.values())) ** 2
                cells[hop, kind] = max(
                    cells.get((hop, kind), 0),
                    _cells_needed(link, reach_squared, bias, antennas[hop] * mmse),
                    share * (min_cells + CELLS_PER_NULL * link.nulled_nearest),
                    min(_NEAR_REACHES_SQUARED * reach_squared, 1),
                    cells_holding(link.nulled_nearest if name == link.nulled_kind else 0),
                )
    needs = tuple(Disc(*key, math.sqrt(min(count, MAX_CELLS))) for key, count in cells.items())
    separation, spacing = scenario.uplink_distance_m * per_m, scenario.downlink_distance_m * per_m
    return Window(
        law=law,
        separation=separation,
        spacing=spacing,
        log_reach_squared=tuple(
            tuple(2 * math.log(link.reach_m[name] * per_m) for name in KINDS)
            for link in (points[0].uplink, points[0].downlink)
        ),
        needs=needs,
        streams=cover(needs, separation, spacing, bias),
        bias=bias,
        bias_exceeded=max(cells.values()) > MAX_CELLS,
    )
