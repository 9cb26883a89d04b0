"""What each result says when it is printed: the answer, its notes, and then its scenario."""

from collections.abc import Container, Iterable
from functools import singledispatch
from typing import Any

import fdcell
from fdcell.inputs.radio import HOPS
from fdcell.inputs.scenario import PAPER_SCENARIO
from fdcell.links.metrics.definitions import METRICS
from fdcell.links.metrics.verdict_rule import SOURCE_LABELS
from fdcell.results.answers import Answer, Note
from fdcell.results.display.report import Report, Table, number
from fdcell.results.display.rows import SUCCESSES, estimated, rows_of
from fdcell.results.estimates import Estimate

_SKIPPED_ROWS = 3


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _notes(notes: Iterable[Note]) -> list[str]:
    return [f"Note: {note.message}" for note in notes]


def _report(
    result: Answer, answer: str, *parts: Table | str, varied: Container[str] = ()
) -> Report:
    """The scenario's value of a `varied` field was never used, so it is not shown."""
    changes = ", ".join(
        f"{name}={number(value, 12) if isinstance(value, float) else repr(value)}"
        for name, value in result.scenario
        if value != getattr(PAPER_SCENARIO, name) and name not in varied
    )
    scenario = f"Scenario: the defaults{', with ' * bool(changes)}{changes}"
    return Report(answer, [*parts, *_notes(result.notes), scenario])


def _rate_unit(result: Answer) -> str:
    return "mbps" if result.scenario.bandwidth_mhz else "bps_per_hz"


@singledispatch
def report(result: object) -> Report:
    """The brief account of any result."""
    raise TypeError(f"{type(result).__name__} has no report.")


@report.register
def _verdict(result: fdcell.Verdict) -> Report:
    unit, rows = _rate_unit(result), []
    for hop in HOPS:
        limits = getattr(result, f"{hop}_limits")
        rows.append(
            {
                "hop": hop,
                f"rate_{unit}": getattr(result, f"{hop}_rate_{unit}"),
                "in half duplex": getattr(result, f"half_duplex_{hop}_rate_{unit}"),
                "success": getattr(result, f"{hop}_success"),
                "worst source": SOURCE_LABELS[limits[0].source] if limits else None,
            }
        )
    needed_db, gain = result.attenuation_needed_db, vars(result)["rate_gain"]
    needed = (
        "No si_attenuation_db makes it pay."
        if needed_db is None
        else f"It pays from si_attenuation_db = {needed_db:g}."
    )
    gained = "" if gain is None else f"The rate gain is {number(gain)}. "
    return _report(result, result.summary, Table(rows), gained + needed)


@report.register
def _success(result: fdcell.SuccessProbability) -> Report:
    up, down, both = result.uplink, result.downlink, result.end_to_end
    answer = (
        f"Success at {result.scenario.threshold_db:g} dB: uplink {number(up.success)}, downlink "
        f"{number(down.success)}, both at least {number(both.success_at_least)}."
    )
    rows = [{"hop": hop, **dict(getattr(result, hop))} for hop in HOPS]
    return _report(result, answer, Table(rows))


@report.register
def _bounds(result: fdcell.Bounds) -> Report:
    rows = [
        {"hop": hop, **dict.fromkeys(dict(result.uplink)), **dict(getattr(result, hop))}
        for hop in SUCCESSES
    ]
    answer = f"The paper's bounds on success at {result.scenario.threshold_db:g} dB."
    return _report(result, answer, Table(rows))


@report.register
def _throughput(result: fdcell.Throughput) -> Report:
    gain = "has no value" if result.gain is None else f"is {number(result.gain)}"
    answer = f"By the paper's measure, the uplink's gain over half duplex {gain}."
    names = [
        *("gain", "min_gain", "end_to_end_gain", "max_density_per_km2"),
        *("full_duplex_bps_per_hz", "half_duplex_bps_per_hz"),
        *("uplink_success", "half_duplex_uplink_success"),
    ]
    return _report(
        result, answer, Table([{"field": n, "value": getattr(result, n)} for n in names])
    )


@report.register
def _leakage(result: fdcell.SelfInterference) -> Report:
    answer = (
        f"The self-interference power has mean {number(result.mean)} and variance "
        f"{number(result.variance)}. Lemma 1's gamma fit has shape {number(result.shape)} and "
        f"scale {number(result.scale)}."
    )
    if result.residual_mean_at_most:
        answer += f" After nulling, the mean is at most {number(result.residual_mean_at_most)}."
    return _report(result, answer, Table(rows_of(result)))


def _nulls(own: bool, nearest: int, kind: str, own_source: str) -> str:
    nodes = _counted(nearest, "base station" if kind == "bs" else "uplink node")
    nulled = [own_source] * own + [f"the nearest {nodes.removeprefix('1 ')}"] * bool(nearest)
    return " and ".join(nulled) or "nothing"


@report.register
def _receivers(result: fdcell.Receivers) -> Report:
    up, down = result.uplink[0].settings, result.downlink[0].settings
    at_bs = _nulls(up.bs_cancel_si, up.bs_cancel_nearest, up.bs_cancel_target, "self-interference")
    at_node = _nulls(
        down.downlink_cancel_inter_node,
        down.downlink_cancel_nearest,
        "bs",
        "its cell's uplink node",
    )
    by_rate = result.uplink[0].rate_bps_per_hz is not None
    scores = ["success", *[f"rate_{_rate_unit(result)}"] * by_rate]
    tables = [
        Table([dict(o.settings) | {n: getattr(o, n) for n in scores} for o in getattr(result, hop)])
        for hop in HOPS
    ]
    answer = (
        f"For the best {'rate' if by_rate else 'success'}, the base station nulls {at_bs}, and the "
        f"downlink node nulls {at_node}."
    )
    return _report(result, answer, *tables, varied={*dict(up), *dict(down)})


@report.register
def _solution(result: fdcell.Solution) -> Report:
    def span(interval: Any) -> str:
        low, high = number(interval.low, 6), number(interval.high, 6)
        return f"at {low}" if low == high else f"from {low} to {high}"

    goal, vary = f"{result.metric} >= {number(result.target, 12)}", result.vary
    answer = f"No {vary} {span(result.searched)} gives {goal}."
    points = [(each.direction, each) for each in result.crossings]
    parts: list[Table | str] = []
    if rows := [
        {"point": name, vary: number(point.value, 6), result.metric: point.metric_value}
        for name, point in [*points, ("best", result.best)]
        if point
    ]:
        parts.append(Table(rows))
    if result.intervals:
        answer = f"{goal} for {vary} {', and '.join(map(span, result.intervals))}."
        parts.append(f"The search was {span(result.searched)}.")
    return _report(result, answer, *parts, varied={vary})


@report.register
def _sweep(result: fdcell.Sweep) -> Report:
    fields = [name for name in result.rows[0] if name not in METRICS]
    answer = f"A sweep of {_counted(len(result.rows), 'point')} over {', '.join(fields)}."
    return _report(result, answer, Table(result.rows), varied=fields)


def _interval(each: Estimate | None) -> str | None:
    if each is None:
        return None
    reach = max(each.ci_high - each.estimate, each.estimate - each.ci_low)
    decimals = max(1 - int(f"{reach:.1e}".partition("e")[2]), 0)  # two digits of the reach
    return f"{each.estimate:.{decimals}f} ± {reach:.{decimals}f}"


@report.register
def _simulation(result: fdcell.Simulation) -> Report:
    fields, points, names = result.axis_fields, result.points, estimated(result)
    method = (
        f"{_counted(sum(point.trials for point in points), 'trial')}, with "
        f"engine={result.engine!r}, combiner={result.combiner!r} and seed={result.seed}."
    )
    percentiles = [name for name in rows_of(result)[0] if "_sinr_" in name]
    if fields:
        answer = f"Simulated success at {_counted(len(points), 'point')}, with 95% intervals."
        rows = [
            {**row, **{name: _interval(getattr(point, name)) for name in names}}
            for row, point in zip(rows_of(result), points, strict=True)
        ]
        table = Table(rows, [*fields, *names, *percentiles])
        return _report(result, answer, table, method, varied=fields)
    (point,) = points
    up, down, both = (_interval(getattr(point, name)) for name in SUCCESSES)
    answer = f"Simulated success (95% intervals): uplink {up}, downlink {down}, both {both}."
    tables = [Table([{"of": name, **dict(getattr(point, name))} for name in names])]
    if point.sinr_percentiles:
        tables.append(Table([dict(each) for each in point.sinr_percentiles]))
    return _report(result, answer, *tables, method)


@report.register
def _path_loss(result: fdcell.PathLoss) -> Report:
    answer = f"Median losses under {result.scenario.propagation}, by link and distance."
    return _report(result, answer, Table(rows_of(result)))


@report.register
def _sites(result: fdcell.Sites) -> Report:
    first, rates = result.rows[0], [f"{hop}_rate_{_rate_unit(result)}" for hop in HOPS]
    position = ["x_m", "y_m"] if vars(first)["latitude"] is None else ["latitude", "longitude"]
    rows = rows_of(result)
    label = ["id"] if any(row["id"] is not None for row in rows) else position
    return _report(
        result, result.summary.text, Table(rows, [*label, "verdict", "rate_gain", *rates])
    )


@report.register
def _imported(result: fdcell.SiteImport) -> Report:
    left_out = {
        "skipped": result.rows_read - len(result.sites) - result.merged - result.filtered,
        "merged": result.merged,
        "filtered out": result.filtered,
    }
    answer = (
        f"{_counted(len(result.sites), 'site')} from {_counted(result.rows_read, 'row')}"
        f"{''.join(f', {count:,} {how}' for how, count in left_out.items() if count)}."
    )
    sheet = f", sheet {result.sheet!r}" * (result.sheet is not None)
    columns = ", ".join(f"{role}={name!r}" for role, name in result.columns.items())
    source = f"Read as {result.format}{sheet}, in {result.crs}{', with ' * bool(columns)}{columns}."
    skipped = [f"Skipped row {r.row}: {r.reason}" for r in result.skipped[:_SKIPPED_ROWS]]
    return Report(answer, [Table(rows_of(result)), source, *skipped, *_notes(result.notes)])
