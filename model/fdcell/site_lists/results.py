"""What is reported for a list of sites."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from pydantic import Field, create_model

from fdcell.inputs.radio import HOPS
from fdcell.inputs.scenario import Scenario
from fdcell.inputs.site import STUDY_FIELDS, Site
from fdcell.links.metrics.definitions import CELL_METRICS, CellMetrics, answer_fields
from fdcell.links.metrics.evaluator import LEAST_RATE_DIVISOR
from fdcell.links.metrics.verdict_rule import VERDICT_LABELS, Outcome, SourceName, VerdictName
from fdcell.links.metrics.verdict_words import against_half_duplex, assumptions
from fdcell.numerics.arrays import Array, nullable
from fdcell.results.answers import Answer, Output
from fdcell.results.display.report import Report, Row, Table
from fdcell.results.display.shown import Tabular

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

GIVEN_FIELDS = {
    name: field for name, field in Site.model_fields.items() if name not in STUDY_FIELDS
}
"""The fields of a site that its row repeats."""
_GIVEN: dict[str, Any] = {
    name: (float | None if name != "id" else str | None, Field(description=field.description))
    for name, field in GIVEN_FIELDS.items()
}
_GIVEN["name"] = (
    str | None,
    Field(None, description="Left out if the site has none.", exclude_if=lambda name: name is None),
)
_GivenSite = create_model("_GivenSite", __base__=Output, **_GIVEN)


class _SiteFinding(Output):
    verdict: VerdictName
    uplink_limit: SourceName | None
    """The source whose silence would raise the uplink's rate most; null if it hears nothing. Of
    sources within 10⁻⁹ bit/s/Hz of the most, it is the first in this order: the cell's own, other
    base stations, other uplink nodes, noise."""
    downlink_limit: SourceName | None
    """The same for the downlink."""


class SiteRow(CellMetrics, _SiteFinding, _GivenSite):
    """One site as it was given, and how its cell fares."""

    nearest_id: str | None
    """The id of the nearest other site, if that has one."""
    nearest_index: int | None
    """Its place in the list, from 0; null for a lone site. Of sites within a micrometre of the
    least distance, it is the earliest in the list."""
    nearest_distance_m: float | None
    """The distance to it on the ground."""


class Percentiles(Output):
    """The values that these percentages of the sites fall below."""

    p5: float
    p10: float
    p50: float
    p90: float
    p95: float


_MEANS = [name for name, metric in CELL_METRICS.items() if metric.unit not in ("ratio", "dB")]
_Means = create_model("_Means", __base__=Output, **answer_fields(_MEANS))


class _Totals(Output):
    sites: int
    by_verdict: dict[str, int]
    """How many sites have each verdict."""
    text: str
    """The counts, the mean rate, and what is assumed: the law, the links' lengths and how half
    duplex splits its time."""
    rate_gain: float | None
    """The whole network's total rate over that in half duplex."""


class SiteSummary(_Means, _Totals):
    """The whole list. Rates and successes are means over its sites."""

    percentiles: dict[str, Percentiles]
    """For each metric, over the sites at which it has a value."""


class Sites(Answer, Tabular):
    """Full against half duplex at each site of a list."""

    summary: SiteSummary
    rows: list[SiteRow]
    """In the order given."""

    _text_columns: ClassVar = frozenset({"id", "nearest_id", "uplink_limit", "downlink_limit"})

    def plot(self, by: str = "verdict") -> "Figure":
        """A map of the sites, true to scale.

        Args:
            by: "verdict", or a metric of the rows such as "uplink_rate_mbps", which is drawn on a
                colour scale in its own unit. Any other name raises `ValueError`.

        Returns:
            A plotly figure with one mark for each site. Its `show` method opens it.

        Example:
            >>> import fdcell
            >>> answer = fdcell.sites(sites=[{"x_m": 0, "y_m": 0}, {"x_m": 200, "y_m": 0}])
            >>> [trace.name for trace in answer.plot(by="rate_gain").data]
            ['With a value (2)']
        """
        from fdcell.site_lists.map_chart import draw_sites  # noqa: PLC0415 (plotly is slow)

        return draw_sites(self._rows(), by)

    def _rows(self) -> Sequence[Row]:
        return list(flat_rows(self))

    def _report(self) -> Report:
        first, rates = self.rows[0], [f"{hop}_rate_{self._rate_unit}" for hop in HOPS]
        position = ["x_m", "y_m"] if vars(first)["latitude"] is None else ["latitude", "longitude"]
        rows = self._rows()
        texts = [name for name in ("id", "name") if any(row.get(name) is not None for row in rows)]
        label = texts or position
        return self._report_of(
            self.summary.text, Table(rows, [*label, "verdict", "rate_gain", *rates])
        )


def flat_rows(answer: Sites) -> Iterator[Row]:
    """Rows with the same keys. `name` is among them only if some site has one."""
    has_names = any(vars(row)["name"] is not None for row in answer.rows)
    keys = [key for key in SiteRow.model_fields if has_names or key != "name"]
    for fields in map(vars, answer.rows):
        yield {key: fields[key] for key in keys}


_COUNTED: dict[Outcome, str] = {
    "pays": "pays at",
    "trade_off": "is a trade-off at",
    "does_not_pay": "does not pay at",
    "link_unusable": "cannot mend an unusable link at",
}


def _counts_text(by_verdict: Mapping[str, int]) -> str:
    total = sum(by_verdict.values())
    (words, count), *others = [
        (w, by_verdict[name]) for name, w in _COUNTED.items() if by_verdict[name]
    ]
    if not others:
        every = {1: "the one site", 2: "both sites"}.get(total, f"all {total:,} sites")
        if words.startswith(("does not", "cannot")):
            every = {1: every, 2: "either site"}.get(total, f"any of the {total:,} sites")
        return f"Full duplex {words} {every}."
    clauses = [f"{words} {count:,} of {total:,} sites", *(f"{w} {n:,}" for w, n in others)]
    return f"Full duplex {', '.join(clauses[:-1])}, and {clauses[-1]}."


def summarise_sites(
    scenario: Scenario, values: Mapping[str, Array], verdicts: Sequence[Outcome]
) -> SiteSummary:
    """From each metric's values, which are NaN where it has none."""
    means = dict(zip(_MEANS, nullable(np.mean([values[n] for n in _MEANS], axis=1)), strict=True))
    full, half = (
        sum(float(values[f"{mode}{hop}_rate_bps_per_hz"].mean()) for hop in HOPS)
        for mode in ("", "half_duplex_")
    )
    by_verdict: dict[str, int] = {name: verdicts.count(name) for name in reversed(VERDICT_LABELS)}
    rates = f"On average a site's two hops carry {against_half_duplex(full, half, scenario)}."
    percents = {name: float(name.removeprefix("p")) for name in Percentiles.model_fields}
    defined = {name: column[~np.isnan(column)] for name, column in values.items()}
    return SiteSummary(
        sites=len(verdicts),
        by_verdict=by_verdict,
        text=f"{_counts_text(by_verdict)} {rates} {assumptions(scenario)}",
        rate_gain=full / half if half >= LEAST_RATE_DIVISOR else None,
        percentiles={
            name: dict(zip(percents, np.percentile(column, [*percents.values()]), strict=True))
            for name, column in defined.items()
            if len(column)
        },
        **means,
    )
