"""Every way to spend each receiver's antennas, ranked by exact success or by mean rate."""

from collections.abc import Mapping, Sequence
from typing import Literal

from fdcell.inputs.radio import HOPS, HopName
from fdcell.inputs.scenario import (
    NUMERIC_RANGES,
    PAPER_SCENARIO,
    RECEIVERS,
    NodeKind,
    ReceiverFields,
    Scenario,
    ScenarioLike,
)
from fdcell.links.cost import closed_form_cost_s, curve_cost_s, hop_sizes, integral_cost_s
from fdcell.links.curves.other_cells import Nulls
from fdcell.links.linear import is_papers_model, is_unshadowed_power_law, to_linear
from fdcell.links.metrics.evaluator import Evaluator
from fdcell.links.notes import BEYOND_THE_PAPER, scenario_notes
from fdcell.links.paper import rules_of_thumb
from fdcell.links.paper.bounds import product
from fdcell.links.paper.rules_of_thumb import DensityRule, Rule
from fdcell.results.answers import Answer, Note, Output, Question
from fdcell.results.display.report import Report, Row, Table, counted
from fdcell.results.display.shown import Tabular

RankBy = Literal["success", "rate"]

_ACCURACY = 1e-9
"""Successes nearer than this can't show a rule of thumb to be wrong."""
_SERIES_TIE, _CURVE_TIE = 1e-9, 1e-8
"""Scores that differ by less than this share tie, by each way of computing them. A smaller share
would let rounding error order them, and a larger one would hide real differences."""
_LEAST_CURVE_DIFFERENCE = 1e-10
"""However small two scores from curves are, they tie if they are nearer than this."""
_CHOICES_PER_NULLED = 4
"""Each count of nearest nodes is tried for two kinds of node, with and without the own cell."""
_RECEIVER = dict(zip(HOPS, RECEIVERS, strict=True))
_NULLED_KINDS: dict[HopName, tuple[NodeKind, ...]] = {
    "uplink": ("bs", "uplink"),
    "downlink": ("bs",),
}


class UplinkSettings(Output):
    """Scenario fields for the base station's receiver."""

    bs_cancel_si: bool
    bs_cancel_nearest: int
    bs_cancel_target: NodeKind


class DownlinkSettings(Output):
    """Scenario fields for the downlink node's receiver."""

    downlink_cancel_inter_node: bool
    downlink_cancel_nearest: int


class _Score(Output):
    success: float
    rate_bps_per_hz: float | None = None
    """The hop's mean rate; null unless ranking by rate."""
    rate_mbps: float | None = None
    """The same in Mbit/s; null too without bandwidth_mhz."""


class UplinkOption(_Score):
    """One way to spend the base station's antennas. Those left over combine."""

    settings: UplinkSettings


class DownlinkOption(_Score):
    """One way to spend the downlink node's antennas. Those left over combine."""

    settings: DownlinkSettings


def _nulled(own: bool, nearest: int, kind: str, own_source: str) -> str:
    nodes = counted(nearest, "base station" if kind == "bs" else "uplink node")
    nulled = [own_source] * own + [f"the nearest {nodes.removeprefix('1 ')}"] * bool(nearest)
    return " and ".join(nulled) or "nothing"


class Receivers(Answer, Tabular):
    """All valid receivers, best first, with the paper's rules of thumb beside them.

    Scores tie if they agree to 1 part in 10⁹. With rates, shadowing or a 3GPP law, they tie if they
    agree to 1 part in 10⁸ or differ by under 10⁻¹⁰. Of tied receivers, the one with fewer nulls
    comes first, then one that leaves its own cell's transmitter alone, then one that nulls base
    stations.

    The rules are null with a 3GPP law, shadowing or isolation.
    """

    uplink: list[UplinkOption]
    downlink: list[DownlinkOption]
    corollary_5: Rule | None
    corollary_7: Rule | None
    corollary_8: DensityRule | None

    def _rows(self) -> Sequence[Row]:
        rows = []
        for hop in HOPS:
            for rank, option in enumerate(getattr(self, hop), 1):
                scores = dict(option)
                own, nearest, *kind = dict(scores.pop("settings")).values()
                nulls = {
                    "cancel_own": own,
                    "cancel_nearest": nearest,
                    "cancel_target": [*kind, "bs"][0],
                }
                rows.append({"hop": hop, "rank": rank, **nulls, **scores})
        return rows

    def _report(self) -> Report:
        up, down = self.uplink[0].settings, self.downlink[0].settings
        at_bs = _nulled(
            up.bs_cancel_si, up.bs_cancel_nearest, up.bs_cancel_target, "self-interference"
        )
        at_node = _nulled(
            down.downlink_cancel_inter_node,
            down.downlink_cancel_nearest,
            "bs",
            "its cell's uplink node",
        )
        by_rate = self.uplink[0].rate_bps_per_hz is not None
        scores = ["success", *[f"rate_{self._rate_unit}"] * by_rate]
        tables = [
            Table(
                [dict(o.settings) | {n: getattr(o, n) for n in scores} for o in getattr(self, hop)]
            )
            for hop in HOPS
        ]
        answer = (
            f"For the best {'rate' if by_rate else 'success'}, the base station nulls {at_bs}, and "
            f"the downlink node nulls {at_node}."
        )
        return self._report_of(answer, *tables, varied={*dict(up), *dict(down)})


def _most_nearest(scenario: Scenario, receiver: ReceiverFields) -> int:
    antennas: int = getattr(scenario, receiver.antennas)
    return min(antennas - 1, int(NUMERIC_RANGES[receiver.cancel_nearest].high))


def _choices(scenario: Scenario, hop: HopName) -> list[Nulls]:
    antennas, most = (
        getattr(scenario, _RECEIVER[hop].antennas),
        _most_nearest(scenario, _RECEIVER[hop]),
    )
    nearest: list[tuple[int, NodeKind]] = [(0, "bs")]
    nearest += [(count, kind) for kind in _NULLED_KINDS[hop] for count in range(1, most + 1)]
    return [
        Nulls(own, count, kind)
        for own in (False, True)
        for count, kind in nearest
        if own + count < antennas
    ]


def _best_first(values: Mapping[Nulls, float], *, by_series: bool) -> list[Nulls]:
    """The choices by falling value. Those that tie with the best one left go simplest first."""
    share, least = (_SERIES_TIE, 0) if by_series else (_CURVE_TIE, _LEAST_CURVE_DIFFERENCE)
    places, leader = {}, None
    for nulls in sorted(values, key=values.__getitem__, reverse=True):
        if leader is None or leader - values[nulls] > max(share * leader, least):
            leader = values[nulls]
        places[nulls] = -leader, nulls.own + nulls.nearest, nulls.own, nulls.kind != "bs"
    return sorted(places, key=places.__getitem__)


def _rank(scenario: Scenario, hop: HopName, rank_by: RankBy) -> dict[Nulls, _Score]:
    """Each choice's score, best first."""
    evaluator = Evaluator(scenario, most_nulled=_most_nearest(scenario, _RECEIVER[hop]))
    outcomes = evaluator.with_nulls(hop, _choices(scenario, hop), rates=rank_by == "rate")
    scores, values = {}, {}
    for nulls, outcome in outcomes.items():
        success = outcome.success.item()
        rate = None if outcome.rate_bps_per_hz is None else outcome.rate_bps_per_hz.item()
        scores[nulls] = _Score(
            success=success, rate_bps_per_hz=rate, rate_mbps=product(rate, scenario.bandwidth_mhz)
        )
        values[nulls] = success if rate is None else rate
    by_series = rank_by == "success" and is_unshadowed_power_law(scenario)
    return {nulls: scores[nulls] for nulls in _best_first(values, by_series=by_series)}


def _disagreement(number: int, rule: Rule, ranked: dict[Nulls, _Score], rival: Nulls) -> list[Note]:
    if not rule.applies:
        return []
    own, other = ranked[Nulls(own=True)].success, ranked[rival].success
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


class ReceiversRequest(Question):
    """Asks what each receiver's antennas should null."""

    rank_by: RankBy = "success"
    """`success` at the threshold, or mean `rate`."""

    def answer(self) -> Receivers:
        scenario = self.scenario
        uplink, downlink = (_rank(scenario, hop, self.rank_by) for hop in HOPS)
        rule_5 = rule_7 = rule_8 = None
        notes = [BEYOND_THE_PAPER]
        if is_papers_model(scenario):
            linear = to_linear(scenario)
            rule_5, rule_7 = rules_of_thumb.corollary_5(linear), rules_of_thumb.corollary_7(linear)
            rule_8 = rules_of_thumb.corollary_8(linear)
            notes = [
                *_disagreement(5, rule_5, uplink, Nulls(nearest=1)),
                *_disagreement(7, rule_7, downlink, Nulls(nearest=1)),
                *_disagreement(8, rule_8, downlink, Nulls()),
            ]
        nulling_si = {"bs_cancel_si": scenario.bs_rx_antennas > 1, "bs_cancel_nearest": 0}
        return Receivers(
            scenario=scenario,
            uplink=[
                UplinkOption(
                    settings=UplinkSettings(
                        bs_cancel_si=own, bs_cancel_nearest=nearest, bs_cancel_target=kind
                    ),
                    **score.__dict__,
                )
                for (own, nearest, kind), score in uplink.items()
            ],
            downlink=[
                DownlinkOption(
                    settings=DownlinkSettings(
                        downlink_cancel_inter_node=own, downlink_cancel_nearest=nearest
                    ),
                    **score.__dict__,
                )
                for (own, nearest, _), score in downlink.items()
            ],
            corollary_5=rule_5,
            corollary_7=rule_7,
            corollary_8=rule_8,
            notes=[*notes, *scenario_notes(scenario.replace(**nulling_si))],
        )

    def cost_s(self) -> float:
        total = 0.0
        for receiver, size in zip(RECEIVERS, hop_sizes(self.scenario), strict=True):
            most = _most_nearest(self.scenario, receiver)
            nulling_most = size._replace(nulled_nearest=most)
            if self.rank_by == "success" and size.fast_path:
                total += integral_cost_s(nulling_most) * (1 + most)
                total += _CHOICES_PER_NULLED * most * closed_form_cost_s(size)
            else:
                total += curve_cost_s(nulling_most, 1 + 2 * most, full_duplex=True) * 2
        return float(total)


def receivers(scenario: ScenarioLike = PAPER_SCENARIO, *, rank_by: RankBy = "success") -> Receivers:
    """Rank every valid receiver on both hops. The scenario's own nulling settings are ignored.

    Args:
        scenario: The network, as a `Scenario` or a dict of its fields. By default, the paper's.
        rank_by: `success` at the scenario's threshold, or mean `rate`.

    Returns:
        The options for `uplink` and `downlink`, best first, and of tied ones the simplest first.
        Each has the `settings` that select it and its `success` probability. Ranking by rate adds
        the mean rate in bit/s/Hz, and in Mbit/s if the scenario has a bandwidth. Beside them are
        the paper's rules of thumb, Corollaries 5, 7 and 8.

    Example:
        >>> import fdcell
        >>> scenario = fdcell.Scenario(bs_rx_antennas=2, si_attenuation_db=40)
        >>> best = fdcell.receivers(scenario).uplink[0]
        >>> best.settings.bs_cancel_si, round(best.success, 3)
        (True, 0.433)
    """
    return ReceiversRequest.model_validate({"scenario": scenario, "rank_by": rank_by}).answer()
