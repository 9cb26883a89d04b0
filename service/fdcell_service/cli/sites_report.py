"""What the command prints. Users' text is never markup, and never controls the terminal."""

import io
import re
import sys
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from fdcell import SiteImport, Sites
from fdcell.inputs.radio import HOPS
from fdcell.inputs.site import SAME_SITE_M
from fdcell.links.metrics.verdict_rule import (
    SOURCE_LABELS,
    VERDICT_LABELS,
    Outcome,
    is_below,
    tied_groups,
)
from fdcell_service.cli.flags import with_flags

_Row = dict[str, Any]

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_SHOWN_SKIPS = 5
_SHOWN_ID_CHARACTERS = 40
_PIPED_WIDTH = 160
_WORST_FIRST = list(VERDICT_LABELS)
_TIED_GAIN = 1e-6
"""Gains no further apart than this count as equal. It is far above rounding, and never shows."""
_STYLES: dict[Outcome, str] = {
    "link_unusable": "magenta",
    "does_not_pay": "red",
    "trade_off": "yellow",
    "pays": "blue",
}


def printable(text: str) -> str:
    """The text on one line, with control characters spelled out."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:,.{decimals}f}"


def _whereabouts(read: SiteImport) -> str:
    if (edges := read.bounds) is None:
        return "Positions: metres on a floor plan."
    south, north = (f"{abs(d):.3f}°{'NS'[d < 0]}" for d in (edges.south, edges.north))
    west, east = (f"{abs(d):.3f}°{'EW'[d < 0]}" for d in (edges.west, edges.east))
    return f"Positions: {south} to {north} and {west} to {east}, read as {read.crs}."


def _name(row: _Row) -> str:
    if row["id"] and row["id"].strip():
        cut = len(row["id"]) > _SHOWN_ID_CHARACTERS
        return printable(row["id"][:_SHOWN_ID_CHARACTERS]) + "…" * cut
    if row["latitude"] is None:
        return f"x {row['x_m']:.1f}, y {row['y_m']:.1f}"
    return f"{row['latitude']:.5f}, {row['longitude']:.5f}"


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


def _table(title: str, first: str, *others: Column) -> Table:
    return Table(
        Column(first, overflow="fold"),
        *others,
        title=title,
        title_justify="left",
        title_style="bold",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        padding=(0, 1, 0, 0),
    )


def _figures(header: str) -> Column:
    return Column(header, justify="right", no_wrap=True)


class Printer:
    """Prints to standard output."""

    def __init__(self) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        width = None if sys.stdout.isatty() else _PIPED_WIDTH
        self._console = Console(markup=False, emoji=False, highlight=False, width=width)

    def say(self, text: str = "", style: str = "") -> None:
        """One paragraph. In a file or a pipe it is one line."""
        self._console.print(Text(printable(text), style), soft_wrap=not sys.stdout.isatty())

    def what_was_read(self, path: Path, read: SiteImport) -> None:
        """Enough to notice a misread before trusting the answer."""
        sheet = f', sheet "{read.sheet}"' if read.sheet else ""
        sites, rows = _counted(len(read.sites), "site"), _counted(read.rows_read, "row")
        self.say(f"Read {sites} from {rows} of {path}{sheet}.", "bold")
        columns = (
            role if name == role else f'"{name}" as {role}' for role, name in read.columns.items()
        )
        self.say(f"Columns: {', '.join(columns)}.")
        self.say(_whereabouts(read))
        if read.filtered:
            self.say(f"Filtered out {_counted(read.filtered, 'row')}.")
        if read.merged:
            merged = _counted(read.merged, "row")
            self.say(f"Merged {merged} into an earlier site within {SAME_SITE_M:g} m.")
        if skipped := read.rows_read - len(read.sites) - read.merged - read.filtered:
            first = ", starting with" if skipped > _SHOWN_SKIPS else ""
            self.say(f"Skipped {_counted(skipped, 'row')}{first}:")
        for skip in read.skipped[:_SHOWN_SKIPS]:
            self.say(f"  Row {skip.row}: {skip.reason}")
        for note in read.notes:
            self.say(f"Note: {with_flags(note.message)}")

    def answer(self, answer: Sites, worst: int) -> None:
        """The summary, then the `worst` sites by verdict and gain."""
        in_mbps = answer.scenario.bandwidth_mhz is not None
        unit, label, decimals = ("mbps", "Mbit/s", 0) if in_mbps else ("bps_per_hz", "bit/s/Hz", 2)
        rates = [f"{hop}_rate_{unit}" for hop in HOPS]
        self.say()
        self.say(answer.summary.text, "bold")
        for note in answer.notes:
            self.say(f"Note: {note.message}")

        spread = _table("Over all sites", "", *map(_figures, ["Mean", "10th percentile", "Median"]))
        for name, title, places in [
            *(
                (rate, f"{hop.title()} ({label})", decimals)
                for hop, rate in zip(HOPS, rates, strict=True)
            ),
            *((f"{hop}_success", f"{hop.title()} success", 2) for hop in HOPS),
        ]:
            at = answer.summary.percentiles[name]
            values = getattr(answer.summary, name), at.p10, at.p50
            spread.add_row(title, *(_number(value, places) for value in values))
        self._console.print("", spread)

        rows = _worst_rows(answer, worst)
        if not rows:
            return
        table = _table(
            "The worst sites",
            "Site",
            Column("Verdict", overflow="fold"),
            *map(_figures, ["Gain", f"Up\n{label}", f"Down\n{label}", "Nearest\nsite, m"]),
            Column("The slower hop\nloses most to", overflow="fold"),
        )
        for row in rows:
            table.add_row(
                Text(_name(row)),
                Text(VERDICT_LABELS[row["verdict"]], _STYLES[row["verdict"]]),
                _number(row["rate_gain"], 2),
                *(_number(row[rate], decimals) for rate in rates),
                _number(row["nearest_distance_m"], 0),
                _weaker_hops_limit(row),
            )
        self._console.print("", table)
