"""A brief account of a result, laid out as text or as HTML."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

from fdcell.inputs.scenario import Scenario
from fdcell.inputs.site import Site

Row = Mapping[str, Any]

_WIDTH = 100
_TEXT_ROWS, _HTML_ROWS = 10, 30
"""A longer table shows only its two ends."""
_TEXT_BLOCKS = 2
"""A table may be this many times too wide for a terminal before it loses columns."""
_CELL_LENGTH = 40
_GIVEN_DIGITS, _COMPUTED_DIGITS = 7, 4
"""Significant digits in a table. A user's own value, such as a latitude, keeps more of them."""
_NO_VALUE, _CUT = "-", "..."
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_GIVEN = frozenset({*Scenario.model_fields, *Site.model_fields})


def number(value: float, digits: int = _COMPUTED_DIGITS) -> str:
    """Rounded, but never to 1, at which a success is certain and a gain is none."""
    while digits < 10 and value != 1 and f"{value:.{digits}g}" == "1":
        digits += 1
    return f"{float(f'{value:.{digits}g}'):.12g}"


def counted(count: int, noun: str) -> str:
    """Such as "1 site" or "1,200 sites"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _plain(text: str) -> str:
    """With control characters spelt out, so that a site's id cannot steer a terminal."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def _cell(column: str, value: object) -> str:
    if value is None:
        return _NO_VALUE
    if isinstance(value, float):
        return number(value, _GIVEN_DIGITS if column in _GIVEN else _COMPUTED_DIGITS)
    text = _plain(str(value))
    return text if len(text) <= _CELL_LENGTH else text[: _CELL_LENGTH - len(_CUT)] + _CUT


def _wrapped(paragraph: str) -> str:
    return textwrap.fill(_plain(paragraph), _WIDTH, subsequent_indent="  ", break_on_hyphens=False)


class Table(NamedTuple):
    """Rows with the same keys. By default, all of those are shown."""

    rows: Sequence[Row]
    columns: Sequence[str] = ()

    def _cells(self, most_rows: int) -> list[list[str]]:
        columns, end = list(self.columns or self.rows[0]), most_rows // 2
        is_cut = len(self.rows) > most_rows
        kept = [*self.rows[:end], *self.rows[-end:]] if is_cut else self.rows
        cells = [[_cell(name, row[name]) for name in columns] for row in kept]
        if is_cut:
            cells.insert(end, [_CUT] * len(columns))
        return [columns, *cells]

    def _aligned(self, column: Sequence[str]) -> list[str]:
        align = str.ljust if isinstance(self.rows[0][column[0]], str) else str.rjust
        return [f"  {align(cell, max(map(len, column)))}" for cell in column]

    def _rows_cut(self, most_rows: int) -> list[str]:
        return [f"{most_rows} of {len(self.rows):,} rows"] * (len(self.rows) > most_rows)

    def text(self) -> str:
        """In aligned columns. Those that do not fit go below, beside the first one again."""
        cells, cuts = self._cells(_TEXT_ROWS), self._rows_cut(_TEXT_ROWS)
        first, *others = map(self._aligned, zip(*cells, strict=True))
        blocks = [first]
        for shown, column in enumerate(others, 1):
            if len(blocks[-1][0] + column[0]) > _WIDTH:
                if len(blocks) == _TEXT_BLOCKS:
                    cuts.append(f"{shown} of {len(cells[0])} columns")
                    break
                blocks.append(first)
            blocks[-1] = [line + cell for line, cell in zip(blocks[-1], column, strict=True)]
        text = "\n\n".join("\n".join(map(str.rstrip, block)) for block in blocks)
        return text + f"\n  ({', '.join(cuts)})" * bool(cuts)

    def html(self) -> str:
        """With the notebook's own style for tables."""
        header, *body = self._cells(_HTML_ROWS)

        def row(tag: str, cells: list[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        rows = "".join(row("td", cells) for cells in body)
        cut = "".join(f"<p><small>{words}</small></p>" for words in self._rows_cut(_HTML_ROWS))
        content = f"<thead>{row('th', header)}</thead><tbody>{rows}</tbody>"
        return f'<table style="white-space: nowrap">{content}</table>{cut}'


class Report(NamedTuple):
    """The answer in words, and then tables and sentences."""

    answer: str
    parts: Sequence[Table | str]

    def text(self) -> str:
        """The report as plain text, wrapped for a terminal."""
        parts = [self.answer, *self.parts]
        return "\n".join(_wrapped(p) if isinstance(p, str) else p.text() for p in parts)

    def html(self) -> str:
        """For a notebook. The classes keep MathJax from reading dollar signs in users' text."""
        parts = "".join(
            f"<p>{escape(_plain(p))}</p>" if isinstance(p, str) else p.html() for p in self.parts
        )
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto">'
            f"<p><strong>{escape(_plain(self.answer))}</strong></p>{parts}</div>"
        )
