"""Putting a finished study's tally, words and map together as its result."""

from collections.abc import Iterable, Iterator

import numpy as np

from fdcell.networks.answers.figures import COMPARED_RATES, Findings, SchemeFigures
from fdcell.networks.answers.results import Network, NetworkPoint, RateMap, SiteRates, StudySettings
from fdcell.networks.answers.wording.notes import findings_notes, request_notes
from fdcell.networks.answers.wording.summaries import scheme_results, study_summary
from fdcell.networks.comparing import point_in_words
from fdcell.networks.runs.mapping import position_fields, rate_fields
from fdcell.networks.runs.study import Study
from fdcell.networks.runs.users import Drawn
from fdcell.networks.statistics.findings import EDGE_WIDTHS
from fdcell.networks.statistics.histograms import DECIBELS, EVERY_PERCENT
from fdcell.networks.statistics.tally import Tally
from fdcell.numerics.arrays import Floats
from fdcell.results.answers import Note
from fdcell.results.display.report import counted

_NAMED_RATES = 4


def _too_wide(schemes: Iterable[SchemeFigures], half_width: float) -> Iterator[str]:
    for figures in schemes:
        for name in COMPARED_RATES:
            rate = getattr(figures, name)
            reach = max(rate.ci_high - rate.estimate, rate.estimate - rate.ci_low)
            if reach > half_width * rate.estimate * (1 if "mean" in name else EDGE_WIDTHS):
                yield f"{name} of {figures.name} is {rate.estimate:.4g} ± {reach:.2g}"


def _point_notes(points: list[NetworkPoint], half_width: float) -> list[Note]:
    wide = [
        (point, first)
        for point in points
        if (first := next(_too_wide(point.schemes, half_width), None))
    ]
    if not wide:
        return []
    message = (
        "Every point has the same draws as the study itself, so some intervals are wider than "
        f"half_width asks at {len(wide):,} of {counted(len(points), 'point')}. At "
        f"{point_in_words(wide[0][0].values)}, {wide[0][1]}. Lower half_width to narrow them."
    )
    return [Note(code="points_wider", message=message)]


def _width_notes(findings: Findings, half_width: float) -> list[Note]:
    wide = list(_too_wide((each.figures for each in findings.schemes), half_width))
    if not wide:
        return []
    more = f"; and {len(wide) - _NAMED_RATES} more" * (len(wide) > _NAMED_RATES)
    message = (
        f"The study stopped after {findings.users:,} users with some intervals wider than "
        f"half_width asks: {'; '.join(wide[:_NAMED_RATES])}{more}. The work is capped for a rate "
        "near 0 or one that few users decide, and no interval is narrower than the method's own "
        "accuracy."
    )
    return [Note(code="half_width_not_reached", message=message)]


def _percentiles_db(counts: Floats) -> list[float]:
    return list(DECIBELS.quantiles(counts, EVERY_PERCENT)[0].round(2).tolist())


def _site_rates(study: Study, tally: Tally) -> list[SiteRates]:
    surveyed_m2, masts = tally.site_surveyed_m2.astype(float), study.masts
    means = tally.site_wx / np.where(tally.site_users, tally.site_w, np.nan)[:, None, None]
    columns = (
        study.request.listed_sites,
        masts.given,
        surveyed_m2 / surveyed_m2.sum(),
        tally.site_users,
        means,
    )
    return [
        SiteRates.model_validate(
            {"id": site.id, "name": site.name, "user_share": share, "users_drawn": int(users)}
            | position_fields(given, on_earth=masts.on_earth)
            | rate_fields(mbps)
        )
        for site, given, share, users, mbps in zip(*columns, strict=True)
    ]


def assemble(
    study: Study, drawn: Drawn, rate_map: RateMap | None, points: list[NetworkPoint]
) -> Network:
    """The result, from the finished runs."""
    request, tally = study.as_sent, drawn.finished_tally()
    findings = study.comparison(tally, drawn.chunks).findings(tally)
    return Network(
        scenario=request.scenario,
        notes=[
            *findings_notes(findings, request),
            *_width_notes(findings, request.half_width),
            *_point_notes(points, request.half_width),
            *request_notes(request),
        ],
        summary=study_summary(findings, request),
        schemes=scheme_results(findings, request),
        out_of_coverage=findings.out_of_coverage,
        coupling_loss_db=_percentiles_db(tally.coupling_loss),
        geometry_db=_percentiles_db(tally.geometry),
        sites=_site_rates(study, tally),
        map=rate_map,
        points=points,
        settings=StudySettings(
            **{name: getattr(study.request, name) for name in StudySettings.model_fields}
        ),
        seed=study.request.seed or 0,
        users_drawn=findings.users,
    )
