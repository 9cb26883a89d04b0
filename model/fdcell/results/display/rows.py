"""Each tabular result as flat rows, and those as a data frame."""

from collections.abc import Mapping, Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, Any

from fdcell import PathLoss, Receivers, SelfInterference, Simulation, SiteImport, Sites, Sweep
from fdcell.inputs.radio import HOPS
from fdcell.results.estimates import Estimate

if TYPE_CHECKING:
    from pandas import DataFrame

Row = Mapping[str, Any]

SUCCESSES = (*HOPS, "end_to_end")
_RATES = [f"{hop}_rate_{unit}" for unit in ("bps_per_hz", "mbps") for hop in HOPS]
_TEXT_COLUMNS = frozenset({"id", "nearest_id", "uplink_limit", "downlink_limit"})
"""Any other column that is null throughout is one of numbers."""


def estimated(result: Simulation) -> list[str]:
    """The fields that hold an `Estimate` at some point."""
    return [*SUCCESSES, *(rate for rate in _RATES if any(getattr(p, rate) for p in result.points))]


@singledispatch
def rows_of(result: object) -> Sequence[Row]:
    """At least one row, and all with the same keys."""
    raise TypeError(f"{type(result).__name__} is not a table.")


@rows_of.register
def _sweep(result: Sweep) -> Sequence[Row]:
    return result.rows


@rows_of.register
def _models(result: Sites | PathLoss) -> Sequence[Row]:
    return [vars(row) for row in result.rows]


@rows_of.register
def _imported(result: SiteImport) -> Sequence[Row]:
    sites = [vars(site) for site in result.sites]
    given = [name for name in sites[0] if any(site[name] is not None for site in sites)]
    return [{name: site[name] for name in given} for site in sites]


@rows_of.register
def _simulation(result: Simulation) -> Sequence[Row]:
    names, rows = estimated(result), []
    for point in result.points:
        row = {name: getattr(point.scenario, name) for name in result.axis_fields}
        row["trials"] = point.trials
        for name in names:
            estimate = getattr(point, name) or dict.fromkeys(Estimate.model_fields)
            row |= {f"{name}_{part}": value for part, value in dict(estimate).items()}
        for each in point.sinr_percentiles or []:
            row[f"uplink_sinr_p{each.percent:.15g}_db"] = each.uplink_db
            row[f"downlink_sinr_p{each.percent:.15g}_db"] = each.downlink_db
        rows.append(row)
    return rows


@rows_of.register
def _receivers(result: Receivers) -> Sequence[Row]:
    rows = []
    for hop in HOPS:
        for rank, option in enumerate(getattr(result, hop), 1):
            scores = dict(option)
            own, nearest, *kind = dict(scores.pop("settings")).values()
            nulls = {
                "cancel_own": own,
                "cancel_nearest": nearest,
                "cancel_target": [*kind, "bs"][0],
            }
            rows.append({"hop": hop, "rank": rank, **nulls, **scores})
    return rows


@rows_of.register
def _leakage(result: SelfInterference) -> Sequence[Row]:
    columns = {"power": result.powers} | {
        f"{law}_{name}": values
        for law in ("exact", "gamma")
        for name, values in getattr(result, law)
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def frame(result: object) -> "DataFrame":
    """The rows, for pandas."""
    try:
        import pandas as pd  # noqa: PLC0415 (optional)
    except ModuleNotFoundError as missing:
        raise ModuleNotFoundError(
            "to_frame() needs pandas: run `pip install pandas`. Without it, model_dump() gives "
            "the result as plain lists and dicts.",
            name="pandas",
        ) from missing
    table = pd.DataFrame(rows_of(result))
    empty = [name for name in table if name not in _TEXT_COLUMNS and table[name].isna().all()]
    return table.astype(dict.fromkeys(empty, float))
