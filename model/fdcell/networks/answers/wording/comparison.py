"""One scheme beside the baseline. A rate rises or falls here only if its standing says so."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from fdcell.links.metrics.verdict_rule import USABLE_BPS_PER_HZ
from fdcell.networks.answers.figures import (
    COMPARED_RATES,
    Findings,
    SchemeFigures,
    SchemeFindings,
    SchemeVerdict,
    Standing,
)
from fdcell.networks.answers.labels import scheme_labels
from fdcell.networks.answers.wording.phrases import apart, listed
from fdcell.networks.request import StudyRequest
from fdcell.results.estimates import Estimate

_STARVED_SHARE = 0.2
"""A rate is starved if it is under this share of another scheme's, and is also small in itself."""


class Change(NamedTuple):
    """One of `COMPARED_RATES`, under the baseline and under another scheme."""

    rate: str
    before: Estimate
    after: Estimate
    standing: Standing

    @property
    def direction(self) -> str:
        """Either "uplink" or "downlink"."""
        return self.rate.partition("_")[0]

    @property
    def is_mean(self) -> bool:
        """Whether it is of all users, and not of the worst 5%."""
        return "_mean_" in self.rate

    @property
    def subject(self) -> str:
        """Such as "the mean uplink"."""
        whose = "mean" if self.is_mean else "worst 5%'s"
        return f"the {whose} {self.direction}"

    @property
    def factor(self) -> float:
        """The larger rate over the smaller."""
        low, high = sorted((self.before.estimate, self.after.estimate))
        return high / low if low > 0 else math.inf

    @property
    def span(self) -> str:
        """Such as "from 133 to 305 Mbit/s"."""
        before, after = self.before.estimate, self.after.estimate
        return f"from {apart(before, after)} to {apart(after, before)} Mbit/s"


def with_figures(changes: Sequence[Change]) -> str:
    """Such as "the mean uplink from 133 to 305 Mbit/s", for each of them."""
    return listed([f"{change.subject} {change.span}" for change in changes])


def subjects(changes: Sequence[Change]) -> str:
    """The rates by name. A direction stands for both of its rates."""
    directions = [change.direction for change in changes]
    names = (
        f"the {c.direction}" if directions.count(c.direction) > 1 else c.subject for c in changes
    )
    return listed(list(dict.fromkeys(names)))


def largest(changes: Sequence[Change]) -> Change:
    """The one that changes by the greatest factor."""
    return max(changes, key=lambda change: change.factor)


class Compared(NamedTuple):
    """A scheme's findings, with what its words need."""

    label: str
    findings: SchemeFindings
    verdict: SchemeVerdict
    changes: list[Change]
    usable_mbps: float
    """What the whole band carries at the least usable spectral efficiency."""

    @property
    def figures(self) -> SchemeFigures:
        """Its rates and gains."""
        return self.findings.figures

    @property
    def rises(self) -> list[Change]:
        """The rates that are above the baseline's."""
        return [change for change in self.changes if change.standing == "above"]

    @property
    def falls(self) -> list[Change]:
        """The rates that are below the baseline's."""
        return [change for change in self.changes if change.standing == "below"]

    @property
    def starved(self) -> list[Change]:
        """The rates of which it leaves next to nothing."""
        return [c for c in self.falls if self._is_starved(c.after, c.before)]

    @property
    def rescued(self) -> list[Change]:
        """The rates of which the baseline gives next to nothing, beside this scheme."""
        return [c for c in self.rises if self._is_starved(c.before, c.after)]

    def _is_starved(self, rate: Estimate, other: Estimate) -> bool:
        return rate.ci_high < min(self.usable_mbps, _STARVED_SHARE * other.ci_low)


def compare(findings: Findings, request: StudyRequest) -> list[Compared]:
    """Each scheme beside the first."""
    figures = [scheme.figures for scheme in findings.schemes]
    usable_mbps = USABLE_BPS_PER_HZ * (request.scenario.bandwidth_mhz or 0)

    def changes(scheme: SchemeFindings) -> list[Change]:
        return [
            Change(r, getattr(figures[0], r), getattr(scheme.figures, r), scheme.standings[r])
            for r in COMPARED_RATES
        ]

    return [
        Compared(label, each, each.verdict(is_baseline=place == 0), changes(each), usable_mbps)
        for place, (label, each) in enumerate(
            zip(scheme_labels(figures), findings.schemes, strict=True)
        )
    ]
