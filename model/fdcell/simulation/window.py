"""Which cells a trial draws.

Lengths are in units of 1/√(λπ), so a disc of radius r holds r² cells on average. Each receiver
needs to see each kind of node out to some radius. Those four discs are covered by one or more
*streams*: cells drawn outward from a receiver, in order of the distance of one of their nodes.
One stream is enough unless the links are much longer than the cell spacing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fdcell.scenario import NodeKind
from fdcell.units import Linear, Link

KINDS: tuple[NodeKind, NodeKind] = ("bs", "uplink")

_MAX_CELLS = 8192
_MIN_DENSITY_PER_M2 = 1e-100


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
        deviations = math.sqrt(-2 * math.log(bias)) - 1.5
        return math.ceil(self.radius**2 + deviations * self.radius + 1)


@dataclass(frozen=True)
class Window:
    """The cells to draw, in a form that is all that drawing them needs."""

    exponent: float
    separation: float
    """From a base station to its uplink node."""
    spacing: float
    """From the base station to the downlink node."""
    log_reach_squared: tuple[tuple[float, ...], ...]
    """[hop][kind]."""
    needs: tuple[Disc, ...]
    streams: tuple[Disc, ...]
    bias: float
    """The most that leaving other cells undrawn may change an estimate."""
    bias_exceeded: bool
    """Whether the limit on cells was too tight for the bias asked for."""

    @property
    def slots(self) -> int:
        """Cells to a trial, empty slots included."""
        return sum(stream.slots(self.bias) for stream in self.streams)


def _cells_needed(
    link: Link, reach_squared: float, exponent: float, bias: float, mmse_antennas: int
) -> float:
    """How many nodes of one kind to draw, for the rest to be summed up by two moments.

    What is then neglected is the third cumulant, K·x³·2/(3α − 2) for K nodes with the load x at
    the edge, against a gain whose spread is √N. An MMSE combiner also feels that distant nodes
    are not white noise, a term in K·x². A hop that nearly always fails feels neither.
    """
    nulls = max(link.nulled_nearest, mmse_antennas - 1)
    crowding = reach_squared * exponent / (exponent - 2) / 2
    log_feel = -max(0, crowding / (link.full_order - nulls + 1) ** (2 / exponent) - 2 - 2 * nulls)

    def cells_for(power: int, weight: float) -> float:
        decay = power * exponent / 2
        log_error = decay * math.log(reach_squared) + math.log(weight / (decay - 1)) + log_feel
        return math.exp(min((log_error - math.log(bias)) / (decay - 1), 50))

    cells = cells_for(3, link.order**-1.5)
    return max(cells, cells_for(2, 0.4 / link.order**0.5)) if mmse_antennas > 1 else cells


def _cover(
    needs: Sequence[Disc], separation: float, spacing: float, bias: float
) -> tuple[Disc, ...]:
    """Streams that hold all of `needs`: each need widens a stream or starts one, as is cheaper."""
    streams: list[Disc] = []
    # Largest first. In a near tie the base station is the centre, which gives less variance.
    for need in sorted(needs, key=lambda disc: -disc.radius * (1.0 if disc.hop else 1.3)):
        options: list[tuple[float, list[Disc]]] = [(need.slots(bias), [*streams, need])]
        for index, stream in enumerate(streams):
            offset = spacing * (stream.hop != need.hop) + separation * (stream.kind != need.kind)
            wider = replace(stream, radius=max(stream.radius, need.radius + offset))
            # Widening is preferred at twice the price: one stream is smoother for Sobol points.
            price = (wider.slots(bias) - stream.slots(bias)) / 2
            options.append((price, [*streams[:index], wider, *streams[index + 1 :]]))
        streams = min(options, key=lambda option: option[0])[1]
    return tuple(streams)


def plan_window(
    points: Sequence[Linear], *, bias: float, min_cells: float, mmse: bool = False
) -> Window:
    """A window that biases no estimate by more than `bias`.

    `points` differ only in their threshold, and loads are for the first.
    """
    scenario = points[0].scenario
    exponent, density = scenario.pathloss_exponent, points[0].density_per_m2.item()
    if density < _MIN_DENSITY_PER_M2:
        return Window(exponent, 0, 0, (), (), (), bias, bias_exceeded=False)
    per_m = math.sqrt(math.pi * density)
    antennas = (scenario.bs_rx_antennas, scenario.downlink_rx_antennas)
    cells: dict[tuple[int, int], float] = {}
    for point in points:
        for hop, link in enumerate((point.uplink, point.downlink)):
            for kind, name in enumerate(KINDS):
                reach_squared = (link.reach_m[name] * per_m) ** 2
                share = (link.reach_m[name] / max(link.reach_m.values())) ** 2
                nulled = link.nulled_nearest if name == link.nulled_kind else 0
                cells[hop, kind] = max(
                    cells.get((hop, kind), 0),
                    _cells_needed(link, reach_squared, exponent, bias, antennas[hop] * mmse),
                    share * (min_cells + 2 * link.nulled_nearest),
                    min(100 * reach_squared, 1),
                    nulled and nulled + 5 * math.sqrt(nulled) + 12,
                )
    needs = tuple(Disc(*key, math.sqrt(min(count, _MAX_CELLS))) for key, count in cells.items())
    separation, spacing = scenario.uplink_distance_m * per_m, scenario.downlink_distance_m * per_m
    return Window(
        exponent=exponent,
        separation=separation,
        spacing=spacing,
        log_reach_squared=tuple(
            tuple(2 * math.log(link.reach_m[name] * per_m) for name in KINDS)
            for link in (points[0].uplink, points[0].downlink)
        ),
        needs=needs,
        streams=_cover(needs, separation, spacing, bias),
        bias=bias,
        bias_exceeded=max(cells.values()) > _MAX_CELLS,
    )
