"""How the commands print. Users' text is never markup, and never controls the terminal."""

import io
import re
import sys
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from fdcell import SiteImport
from fdcell.inputs.site import SAME_SITE_M
from fdcell.results.display.report import Row, counted
from fdcell_service.cli.flags import with_flags

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_SHOWN_SKIPS = 5
_SHOWN_ID_CHARACTERS = 40
_PIPED_WIDTH = 160
VERDICT_STYLES: dict[str, str] = {
    "link_unusable": "magenta",
    "does_not_pay": "red",
    "trade_off": "yellow",
    "pays": "blue",
}


def printable(text: str) -> str:
    """The text on one line, with control characters spelled out."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def fixed(value: float | None, decimals: int) -> str:
    """A number for a table's cell, which is empty if there is none."""
    return "" if value is None else f"{value:,.{decimals}f}"


def _whereabouts(read: SiteImport) -> str:
    if (edges := read.bounds) is None:
        return "Positions: metres on a floor plan."
    south, north = (f"{abs(d):.3f}°{'NS'[d < 0]}" for d in (edges.south, edges.north))
    west, east = (f"{abs(d):.3f}°{'EW'[d < 0]}" for d in (edges.west, edges.east))
    return f"Positions: {south} to {north} and {west} to {east}, read as {read.crs}."


def site_label(site: Row) -> str:
    """A site's id and name, or else its position."""
    if text := " ".join(filter(None, [site["id"], site.get("name")])).strip():
        return printable(text[:_SHOWN_ID_CHARACTERS]) + "…" * (len(text) > _SHOWN_ID_CHARACTERS)
    if site["latitude"] is None:
        return f"x {site['x_m']:.1f}, y {site['y_m']:.1f}"
    return f"{site['latitude']:.5f}, {site['longitude']:.5f}"


def titled_table(title: str, first: str, *others: Column) -> Table:
    """A table whose first column folds where there is too little room."""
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


def figures(header: str) -> Column:
    """A column of numbers."""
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
        sites, rows = counted(len(read.sites), "site"), counted(read.rows_read, "row")
        self.say(f"Read {sites} from {rows} of {path}{sheet}.", "bold")
        columns = (
            role if name == role else f'"{name}" as {role}' for role, name in read.columns.items()
        )
        self.say(f"Columns: {', '.join(columns)}.")
        self.say(_whereabouts(read))
        if read.filtered:
            self.say(f"Filtered out {counted(read.filtered, 'row')}.")
        if read.merged:
            merged = counted(read.merged, "row")
            self.say(f"Merged {merged} into an earlier site within {SAME_SITE_M:g} m.")
        if skipped := read.rows_read - len(read.sites) - read.merged - read.filtered:
            first = ", starting with" if skipped > _SHOWN_SKIPS else ""
            self.say(f"Skipped {counted(skipped, 'row')}{first}:")
        for skip in read.skipped[:_SHOWN_SKIPS]:
            self.say(f"  Row {skip.row}: {skip.reason}")
        for note in read.notes:
            self.say(f"Note: {with_flags(note.message)}")

    def show(self, table: Table, most_width: int | None = None) -> None:
        """A table, after an empty line."""
        self._console.print("", table, width=most_width)
