"""Putting a finished study's tally, words and map together as its result."""

import numpy as np

from fdcell.networks.answers.figures import COMPARED_RATES, Findings
from fdcell.networks.answers.notes import findings_notes, request_notes
from fdcell.networks.answers.results import Network, RateMap, SiteRates, StudySettings
from fdcell.networks.answers.words import scheme_results, study_summary
from fdcell.networks.request import StudyRequest
from fdcell.networks.runs.mapping import position_fields, rate_fields
from fdcell.networks.runs.study import Study
from fdcell.networks.statistics.findings import EDGE_WIDTHS
from fdcell.networks.statistics.histograms import DECIBELS, EVERY_PERCENT
from fdcell.networks.statistics.tally import Tally
from fdcell.numerics.arrays import Floats
from fdcell.results.answers import Note

_NAMED_RATES = 4


def _width_notes(findings: Findings, half_width: float) -> list[Note]:
    wide = []
    for figures, _ in findings.schemes:
        for name in COMPARED_RATES:
            rate = getattr(figures, name)
            reach = max(rate.ci_high - rate.estimate, rate.estimate - rate.ci_low)
            if reach > half_width * rate.estimate * (1 if "mean" in name else EDGE_WIDTHS):
                wide.append(f"{name} of {figures.name} is {rate.estimate:.4g} ± {reach:.2g}")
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
            {"id": site.id, "user_share": share, "users_drawn": int(users)}
            | position_fields(given, on_earth=masts.on_earth)
            | rate_fields(mbps)
        )
        for site, given, share, users, mbps in zip(*columns, strict=True)
    ]


def assemble(
    request: StudyRequest, study: Study, tally: Tally, chunks: int, rate_map: RateMap | None
) -> Network:
    """The result for `request` as it was sent, after this many chunks."""
    findings = study.comparison(tally, chunks).findings(tally)
    return Network(
        scenario=request.scenario,
        notes=[
            *findings_notes(findings, request),
            *_width_notes(findings, request.half_width),
            *request_notes(request),
        ],
        summary=study_summary(findings, request),
        schemes=scheme_results(findings, request),
        out_of_coverage=findings.out_of_coverage,
        coupling_loss_db=_percentiles_db(tally.coupling_loss),
        geometry_db=_percentiles_db(tally.geometry),
        sites=_site_rates(study, tally),
        map=rate_map,
        settings=StudySettings(
            **{name: getattr(study.request, name) for name in StudySettings.model_fields}
        ),
        seed=study.request.seed or 0,
        users_drawn=findings.users,
    )
