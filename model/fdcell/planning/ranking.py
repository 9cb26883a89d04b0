"""Every way to spend each receiver's antennas, ranked by exact success."""

from typing import NamedTuple

from fdcell.analysis import nulling
from fdcell.analysis.cost import HopSize, closed_form_cost_s, hop_sizes, integral_cost_s
from fdcell.analysis.hops import Downlink, Side, Uplink
from fdcell.analysis.sources import Counts, Hop, Source
from fdcell.notes import scenario_notes
from fdcell.planning import rules_of_thumb
from fdcell.planning.rules_of_thumb import DensityRule, Rule
from fdcell.questions import Answer, Note, Output, Question
from fdcell.scenario import (
    NUMERIC_RANGES,
    PAPER_SCENARIO,
    RECEIVERS,
    NodeKind,
    Receiver,
    Scenario,
    changed,
)
from fdcell.units import to_linear

_ACCURACY = 1e-9


class UplinkSettings(Output):
    """Scenario fields for the base station's receiver."""

    bs_cancel_si: bool
    bs_cancel_nearest: int
    bs_cancel_target: NodeKind


class DownlinkSettings(Output):
    """Scenario fields for the downlink node's receiver."""

    downlink_cancel_inter_node: bool
    downlink_cancel_nearest: int


class UplinkOption(Output):
    """One way to spend the base station's antennas. Those left over combine."""

    settings: UplinkSettings
    success: float


class DownlinkOption(Output):
    """One way to spend the downlink node's antennas. Those left over combine."""

    settings: DownlinkSettings
    success: float


class Receivers(Answer):
    """All valid receivers, best first, with the paper's rules of thumb beside them."""

    uplink: list[UplinkOption]
    downlink: list[DownlinkOption]
    corollary_5: Rule
    corollary_7: Rule
    corollary_8: DensityRule


class _Nulls(NamedTuple):
    own: bool = False
    nearest: int = 0
    kind: NodeKind = "bs"


def _most_nearest(scenario: Scenario, receiver: Receiver) -> int:
    antennas: int = getattr(scenario, receiver.antennas)
    return min(antennas - 1, int(NUMERIC_RANGES[receiver.cancel_nearest].high))


def _rank(
    scenario: Scenario,
    receiver: Receiver,
    side_type: type[Uplink | Downlink],
    kinds: tuple[NodeKind, ...],
) -> dict[_Nulls, float]:
    """The success of each choice, best first. Each source is computed once, at the full order."""

    def side_with(nulls_own: bool) -> Side:
        settings = {receiver.cancel_own: nulls_own, receiver.cancel_nearest: 0}
        return side_type(to_linear(changed(scenario, settings)))

    antennas, side = getattr(scenario, receiver.antennas), side_with(False)
    own_cell = {False: side.own_cell("exact")}
    other_cells: dict[tuple[int, NodeKind], Source] = {(0, "bs"): side.other_cells("exact")}
    if antennas > 1:
        own_cell[True] = side_with(True).own_cell("exact")
        nulled = range(1, _most_nearest(scenario, receiver) + 1)
        for kind in kinds:
            counts = nulling.exact_counts(side.cell_shape(kind), side.density, nulled)
            other_cells |= {(m, kind): Counts(row) for m, row in zip(nulled, counts, strict=True)}
    success = {
        _Nulls(own, nearest, kind): Hop(
            side.link.full_order - own - nearest, [*own_sources, cells, *side.noise()]
        )
        .success()
        .item()
        for own, own_sources in own_cell.items()
        for (nearest, kind), cells in other_cells.items()
        if own + nearest < antennas
    }
    return dict(sorted(success.items(), key=lambda o: (-o[1], o[0].own + o[0].nearest)))


def _disagreement(
    number: int, rule: Rule, ranked: dict[_Nulls, float], rival: _Nulls
) -> list[Note]:
    if not rule.applies:
        return []
    own, other = ranked[_Nulls(own=True)], ranked[rival]
    if abs(own - other) < _ACCURACY or rule.holds == (own > other):
        return []
    alternative = "nulling the nearest base station" if rival.nearest else "combining"
    return [
        Note(
            code=f"corollary_{number}_disagrees",
            message=f"Corollary {number} points the wrong way here. Nulling the cell's own "
            f"transmitter gives {own:.6g}; {alternative} gives {other:.6g}. Follow the ranking.",
        )
    ]


def receivers(scenario: Scenario = PAPER_SCENARIO) -> Receivers:
    """Rank every valid receiver on both hops. The scenario's own nulling settings are ignored."""
    uplink = _rank(scenario, RECEIVERS[0], Uplink, ("bs", "uplink"))
    downlink = _rank(scenario, RECEIVERS[1], Downlink, ("bs",))
    linear = to_linear(scenario)
    rule_5, rule_7 = rules_of_thumb.corollary_5(linear), rules_of_thumb.corollary_7(linear)
    rule_8 = rules_of_thumb.corollary_8(linear)
    nulling_si = {"bs_cancel_si": scenario.bs_rx_antennas > 1, "bs_cancel_nearest": 0}
    return Receivers(
        scenario=scenario,
        uplink=[
            UplinkOption(
                settings=UplinkSettings(
                    bs_cancel_si=own, bs_cancel_nearest=nearest, bs_cancel_target=kind
                ),
                success=success,
            )
            for (own, nearest, kind), success in uplink.items()
        ],
        downlink=[
            DownlinkOption(
                settings=DownlinkSettings(
                    downlink_cancel_inter_node=own, downlink_cancel_nearest=nearest
                ),
                success=success,
            )
            for (own, nearest, _), success in downlink.items()
        ],
        corollary_5=rule_5,
        corollary_7=rule_7,
        corollary_8=rule_8,
        notes=[
            *_disagreement(5, rule_5, uplink, _Nulls(nearest=1)),
            *_disagreement(7, rule_7, downlink, _Nulls(nearest=1)),
            *_disagreement(8, rule_8, downlink, _Nulls()),
            *scenario_notes(changed(scenario, nulling_si)),
        ],
    )


class ReceiversRequest(Question):
    """Asks what each receiver's antennas should null."""

    def answer(self) -> Receivers:
        return receivers(self.scenario)

    def cost_s(self) -> float:
        total = 0.0
        for receiver, size in zip(RECEIVERS, hop_sizes(self.scenario), strict=True):
            most = _most_nearest(self.scenario, receiver)
            total += integral_cost_s(HopSize(size.order, most)) * (1 + most)
            total += 4 * most * closed_form_cost_s(size)
        return float(total)
