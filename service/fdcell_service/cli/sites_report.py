"""What `fdcell sites` prints of its answer."""

from typing import Any

from rich.table import Column
from rich.text import Text

from fdcell import Sites
from fdcell.inputs.radio import HOPS
from fdcell.links.metrics.verdict_rule import SOURCE_LABELS, VERDICT_LABELS, is_below, tied_groups
from fdcell_service.cli.printing import (
    VERDICT_STYLES,
    Printer,
    figures,
    fixed,
    site_label,
    titled_table,
)

_Row = dict[str, Any]

_WORST_FIRST = list(VERDICT_LABELS)
_TIED_GAIN = 1e-6
"""Gains no further apart than this count as equal. It is far above rounding, and never shows."""


def _weaker_hops_limit(row: _Row) -> str:
    """The worst source of the slower hop, or of the uplink if their rates are tied."""
    if not is_below(row["downlink_rate_bps_per_hz"], row["uplink_rate_bps_per_hz"]):
        return SOURCE_LABELS[row["uplink_limit"]] if row["uplink_limit"] else ""
    return SOURCE_LABELS[row["downlink_limit"]] if row["downlink_limit"] else ""


def _worst_rows(answer: Sites, count: int) -> list[_Row]:
    """By verdict, then by gain, with no gain as 0. Sites with tied gains keep the list's order."""
    worst: list[_Row] = []
    for verdict in _WORST_FIRST:
        rows = [vars(row) for row in answer.rows if row.verdict == verdict]
        groups = tied_groups([row["rate_gain"] or 0 for row in rows], _TIED_GAIN)
        worst += [rows[place] for group in groups for place in group]
    return worst[:count]


def print_sites(printer: Printer, answer: Sites, worst: int) -> None:
    """The summary, then the `worst` sites by verdict and gain."""
    in_mbps = answer.scenario.bandwidth_mhz is not None
    unit, label, decimals = ("mbps", "Mbit/s", 0) if in_mbps else ("bps_per_hz", "bit/s/Hz", 2)
    rates = [f"{hop}_rate_{unit}" for hop in HOPS]
    printer.say()
    printer.say(answer.summary.text, "bold")
    for note in answer.notes:
        printer.say(f"Note: {note.message}")

    spread = titled_table(
        "Over all sites", "", *map(figures, ["Mean", "10th percentile", "Median"])
    )
    for name, title, places in [
        *(
            (rate, f"{hop.title()} ({label})", decimals)
            for hop, rate in zip(HOPS, rates, strict=True)
        ),
        *((f"{hop}_success", f"{hop.title()} success", 2) for hop in HOPS),
    ]:
        at = answer.summary.percentiles[name]
        values = getattr(answer.summary, name), at.p10, at.p50
        spread.add_row(title, *(fixed(value, places) for value in values))
    printer.show(spread)

    rows = _worst_rows(answer, worst)
    if not rows:
        return
    table = titled_table(
        "The worst sites",
        "Site",
        Column("Verdict", overflow="fold"),
        *map(figures, ["Gain", f"Up\n{label}", f"Down\n{label}", "Nearest\nsite, m"]),
        Column("The slower hop\nloses most to", overflow="fold"),
    )
    for row in rows:
        table.add_row(
            Text(site_label(row)),
            Text(VERDICT_LABELS[row["verdict"]], VERDICT_STYLES[row["verdict"]]),
            fixed(row["rate_gain"], 2),
            *(fixed(row[rate], decimals) for rate in rates),
            fixed(row["nearest_distance_m"], 0),
            _weaker_hops_limit(row),
        )
    printer.show(table)
