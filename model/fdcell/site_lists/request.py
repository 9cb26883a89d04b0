"""Asking about a list of sites. The work is a fixed sequence of chunks, whoever computes them."""

import zlib
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from fdcell.inputs.base import reject, shown
from fdcell.inputs.scenario import PAPER_SCENARIO, Scenario, ScenarioLike
from fdcell.inputs.site import (
    SAME_SITE_M,
    STUDY_FIELDS,
    SiteList,
    SitesLike,
    bare_sites,
    check_one_kind_of_position,
)
from fdcell.links.metrics.definitions import CELL_METRICS
from fdcell.links.metrics.verdict_rule import nulling_notes
from fdcell.links.notes import ABOUT_DENSITY, short_link_notes
from fdcell.propagation import STANDARD_LAWS
from fdcell.results.answers import Note, Question
from fdcell.results.columns import Column, Columns
from fdcell.results.display.progress import each_with_progress
from fdcell.results.notes import distinct
from fdcell.site_lists.chunks import SiteChunks
from fdcell.site_lists.interference import ListedSites
from fdcell.site_lists.results import (
    GIVEN_FIELDS,
    Percentiles,
    SiteRow,
    Sites,
    SiteSummary,
    summarise_sites,
)
from fdcell.work import Order, SeparateChunks, fingerprint

_NAMED_PAIRS = 10
_WIDEST_FLOOR_M = 1000
"""A wider list is unlikely to be one building."""

_DENSITY_UNUSED = Note(
    code="density_unused",
    message="density_per_km2 has no effect on a list of sites. No cell exists outside the list.",
)


def sites_from_columns(table: Columns) -> Sites:
    """The answer that `SitesRequest.tabulate` holds, in this release or an earlier one."""
    summary = dict(table.head["summary"])
    summary["percentiles"] = {name: Percentiles(**p) for name, p in summary["percentiles"].items()}
    every_field = set(SiteRow.model_fields)  # shared, as it would be half of a row's memory
    rows: list[Any] = table.rows()
    for index, row in enumerate(rows):  # in place, so that no row is held twice
        rows[index] = SiteRow.model_construct(every_field, **row)
    return Sites.model_construct(
        scenario=Scenario.model_validate(table.head["scenario"]),
        notes=table.notes,
        summary=SiteSummary.model_construct(**summary),
        rows=rows,
    )


class SitesRequest(Question):
    """Asks how each site of a list fares."""

    sites: SiteList
    """The base stations. No cell exists outside them, and `density_per_km2` is unused."""

    @model_validator(mode="after")
    def _can_be_computed(self) -> Self:
        if self.scenario.bs_cancel_nearest and self.scenario.bs_cancel_target == "uplink":
            reject(
                ("scenario", "bs_cancel_target"),
                "A list of sites cannot null the nearest uplink nodes. Null base stations instead: "
                'set bs_cancel_target to "bs".',
            )
        check_one_kind_of_position(self.sites)
        return self

    @cached_property
    def chunks(self) -> SiteChunks:
        """The work."""
        return SiteChunks(ListedSites(self.scenario, self.sites))

    @property
    def chunk_count(self) -> int:
        """How many chunks the work has."""
        return len(self.chunks.sites)

    def cost_s(self) -> float:
        return self.chunks.cost_s()

    def compute(self, index: int) -> Columns:
        """One chunk."""
        return self.chunks.compute(index)

    def tabulate(self, chunks: Iterable[Columns]) -> Columns:
        """The answer by column, from all chunks."""
        layout, computed = self.chunks.listed.layout, Columns.join(list(chunks), len(self.sites))
        nearest, distance_m = layout.nearest.tolist(), layout.nearest_distance_m()
        has_others = len(self.sites) > 1
        columns: dict[str, Column] = {
            **{name: [getattr(site, name) for site in self.sites] for name in GIVEN_FIELDS},
            **computed.columns,
            "nearest_id": [self.sites[other].id for other in nearest] if has_others else [None],
            "nearest_index": nearest if has_others else [None],
            "nearest_distance_m": distance_m if has_others else [None],
        }
        notes = [
            *(self._same_place_notes(nearest, distance_m.tolist()) if has_others else []),
            *nulling_notes(self.scenario),
            *(note for note in computed.notes if note not in ABOUT_DENSITY),
            *[_DENSITY_UNUSED] * (self.scenario.density_per_km2 != PAPER_SCENARIO.density_per_km2),
            *self._study_field_notes(),
            *self._indoor_law_notes(),
            *(short_link_notes(self.scenario, float(np.median(distance_m))) if has_others else []),
        ]
        values = {name: np.asarray(columns[name]) for name in CELL_METRICS}
        summary = summarise_sites(self.scenario, values, list(columns["verdict"]))
        head = {"scenario": self.scenario.model_dump(), "summary": summary.model_dump()}
        return Columns(columns, distinct(notes), head)

    def assemble(self, chunks: Iterable[Columns]) -> Sites:
        """The answer, from all chunks."""
        return sites_from_columns(self.tabulate(chunks))

    def _indoor_law_notes(self) -> list[Note]:
        name, width_m = self.scenario.propagation, self.chunks.listed.layout.width_m
        if name not in STANDARD_LAWS or not STANDARD_LAWS[name].indoors:
            return []
        if width_m <= _WIDEST_FLOOR_M:
            return []
        message = (
            f"The sites stretch over {width_m / 1000:,.1f} km, but {name} is an indoor law, so "
            "they are computed as one floor of a building. For streets, set propagation to "
            "urban_micro."
        )
        return [Note(code="indoor_law_over_wide_area", message=message)]

    def _study_field_notes(self) -> list[Note]:
        given = [n for n in STUDY_FIELDS if any(getattr(s, n) is not None for s in self.sites)]
        if not given:
            return []
        message = (
            f"The sites' own {' and '.join(given)} {'has' if len(given) == 1 else 'have'} no "
            "effect on this answer. Only a network study (/v1/networks) uses a site's height, "
            "sectors and loads."
        )
        return [Note(code="site_field_ignored", message=message)]

    def _same_place_notes(self, nearest: Sequence[int], distance_m: Sequence[float]) -> list[Note]:
        crowded = [index for index, metres in enumerate(distance_m) if metres < SAME_SITE_M]
        if not crowded:
            return []

        def name(index: int) -> str:
            given = self.sites[index].id
            return f"sites[{index}]" if given is None else shown(given)

        pairs = sorted(
            {(min(index, nearest[index]), max(index, nearest[index])) for index in crowded}
        )
        named = "; ".join(
            f"{name(first)} and {name(second)}" for first, second in pairs[:_NAMED_PAIRS]
        )
        more = f"; and {len(pairs) - _NAMED_PAIRS:,} more pairs" * (len(pairs) > _NAMED_PAIRS)
        message = (
            f"{len(crowded):,} sites are under {SAME_SITE_M:g} m from another: {named}{more}. Each "
            "counts as a cell of its own that interferes. If they are one mast, keep one of them."
        )
        return [Note(code="sites_coincide", message=message)]

    def answer(self, *, progress: bool = False) -> Sites:
        indices = range(self.chunk_count)
        return self.assemble(each_with_progress(self.compute, indices, "sites", shown=progress))


class SitesWork(SeparateChunks):
    """The chunks of `SitesRequest.answer`. The result is for `sites_from_columns`."""

    kind, version = "sites", 4

    @classmethod
    def order(cls, request: SitesRequest) -> Order:
        """The request as compressed JSON."""
        stored = zlib.compress(request.model_dump_json(exclude_none=True).encode(), 1)
        return Order(cls.kind, stored, fingerprint(request))

    def __init__(self, request: bytes) -> None:
        self._stored = request  # parsed, its sites would take far more room than their chunks
        self._chunks = self._parse().chunks
        self.run_count = len(self._chunks.sites)

    def _parse(self) -> SitesRequest:
        return SitesRequest.model_validate_json(zlib.decompress(self._stored))

    def compute(self, run: int, number: int) -> bytes:  # noqa: ARG002
        return self._chunks.compute(run).pack()

    def result(self, runs: Iterable[bytes]) -> bytes:
        return self._parse().tabulate(map(Columns.unpack, runs)).pack()


def sites(
    scenario: ScenarioLike = PAPER_SCENARIO,
    sites: SitesLike = (),
    *,
    progress: bool = False,
) -> Sites:
    """Each site's successes, rates, verdict and worst sources, among the list's other sites.

    Args:
        scenario: What the cells share, as a `Scenario` or a mapping of its fields, whose names end
            in their units. `density_per_km2` is unused, as no cell exists outside the list.
        sites: From 1 to 100,000 sites, each a `Site` or a mapping of its fields. All have
            `latitude` and `longitude` in degrees on WGS84, or all have `x_m` and `y_m` in metres.
            Each may have an `id`, a `name`, and its own `bs_power_dbm` and `si_attenuation_db`.
            Fields that only a network study uses are accepted, with a note. What `read_sites`
            returns can be given as it is.
        progress: Whether to show a bar on standard error.

    Returns:
        `rows`, in the order given, each with the site's verdict, its rates in bit/s/Hz and Mbit/s,
        its success probabilities, its SINR percentiles in dB, each hop's worst source and the
        nearest site. The `summary` has counts, means and percentiles over the list.

    Example:
        >>> import fdcell
        >>> street = fdcell.Scenario(
        ...     propagation="urban_micro",
        ...     bandwidth_mhz=100,
        ...     uplink_power_dbm=23,
        ...     uplink_distance_m=20,
        ...     si_attenuation_db=100,
        ... )
        >>> answer = fdcell.sites(street, [{"x_m": x_m, "y_m": 0} for x_m in (0, 10, 500)])
        >>> [(row.verdict, round(row.rate_gain, 2)) for row in answer.rows]
        [('does_not_pay', 0.92), ('does_not_pay', 0.92), ('pays', 1.48)]
    """
    return SitesRequest.model_validate({"scenario": scenario, "sites": bare_sites(sites)}).answer(
        progress=progress
    )
