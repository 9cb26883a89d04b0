"""The self-interference power: Lemma 1 beside the exact law (Figure 2), and Corollary 6."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import gammainc, xlogy

from fdcell.inputs.base import Number
from fdcell.inputs.scenario import PAPER_SCENARIO, ScenarioLike
from fdcell.links.linear import to_linear
from fdcell.links.rician import RicianLaw
from fdcell.numerics.arrays import nullable
from fdcell.numerics.decibels import from_db
from fdcell.results.answers import Answer, Note, Output, Question
from fdcell.results.display.report import Report, Row, Table, number
from fdcell.results.display.shown import Tabular

_DEFAULT_POINTS = 200
_DEVIATIONS_BELOW, _DEVIATIONS_ABOVE = 6, 8
"""The default powers span this many standard deviations about the mean. A wider span shows more
of the tails and less of the peak. Check it by the exact distribution at both ends."""
_NOTABLE_DIFFERENCE = 0.01
"""A gap between the two distributions that earns a note. A lower one would warn of good fits."""
_POWER_COST_S = 4e-4
"""The time for the exact law at one power, on one 2 GHz core. Too low a figure lets a long list
hold up other requests. To refit it, time `answer` at 2,000 powers with many antennas."""


class LawCurve(Output):
    """A probability law at each of the powers."""

    density: list[float | None]
    """The probability density; null where it is infinite."""
    distribution: list[float]
    """The probability of this power or less."""


class SelfInterference(Answer, Tabular):
    """The law of S = |vᴴHw|², the share of its own power that a base station hears."""

    shape: float
    """Lemma 1's gamma shape a."""
    scale: float
    """Lemma 1's gamma scale b."""
    mean: float
    """E[S] = Ω. The fit has the exact mean and variance."""
    variance: float
    second_moment: float
    powers: list[float]
    """The values of S, as linear ratios, at which both laws are given."""
    exact: LawCurve
    gamma: LawCurve
    residual_mean_at_most: float
    """Corollary 6: after nulling, E[S] ≤ ε². It is 0 for a perfect estimate."""

    def _rows(self) -> Sequence[Row]:
        columns = {"power": self.powers} | {
            f"{law}_{name}": values
            for law in ("exact", "gamma")
            for name, values in getattr(self, law)
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _report(self) -> Report:
        answer = (
            f"The self-interference power has mean {number(self.mean)} and variance "
            f"{number(self.variance)}. Lemma 1's gamma fit has shape {number(self.shape)} and "
            f"scale {number(self.scale)}."
        )
        if self.residual_mean_at_most:
            answer += f" After nulling, the mean is at most {number(self.residual_mean_at_most)}."
        return self._report_of(answer, Table(self._rows()))


class SelfInterferenceRequest(Question):
    """Asks for the law of the self-interference power."""

    powers: (
        Annotated[
            list[Annotated[Number, Field(ge=0, le=1e6)]], Field(min_length=1, max_length=2000)
        ]
        | None
    ) = None
    """Values of S as linear ratios (Ω = −60 dB is 1e-6). By default, 200 that span the law."""

    def cost_s(self) -> float:
        return _POWER_COST_S * (len(self.powers) if self.powers else _DEFAULT_POINTS)

    def answer(self) -> SelfInterference:
        scenario = self.scenario
        law, mean = RicianLaw.of(scenario), to_linear(scenario).si_gain.item()
        shape, deviation = 1 / law.variance, math.sqrt(law.variance)
        if self.powers is None:
            low, high = 1 - _DEVIATIONS_BELOW * deviation, 1 + _DEVIATIONS_ABOVE * deviation
            edges = np.linspace(max(0, low), high, _DEFAULT_POINTS + 1)
            powers = mean * (edges[1:] + edges[:-1]) / 2
        else:
            powers = np.array(self.powers)
        density, distribution = law.density_and_distribution(powers / mean)
        x = powers / mean * shape
        gamma_density = shape * np.exp(xlogy(shape - 1, x) - x - math.lgamma(shape))
        gamma_distribution = gammainc(shape, x)
        error_db = scenario.si_estimation_error_db
        return SelfInterference(
            scenario=scenario,
            notes=self._notes(float(np.abs(distribution - gamma_distribution).max())),
            shape=shape,
            scale=mean * law.variance,
            mean=mean,
            variance=mean**2 * law.variance,
            second_moment=mean**2 * (1 + law.variance),
            powers=powers.tolist(),
            exact=LawCurve(density=nullable(density / mean), distribution=distribution.tolist()),
            gamma=LawCurve(
                density=nullable(gamma_density / mean), distribution=gamma_distribution.tolist()
            ),
            residual_mean_at_most=0.0 if error_db is None else mean * from_db(error_db),
        )

    def _notes(self, difference: float) -> list[Note]:
        notes = []
        if difference > _NOTABLE_DIFFERENCE:
            message = (
                f"Lemma 1's distribution is off by up to {difference:.3f} at these powers. That "
                "matters when self-interference limits the uplink. Exact answers do not use it."
            )
            notes.append(Note(code="gamma_fit_differs", message=message))
        if self.scenario.bs_cancel_si:
            message = "This is the law before nulling. For what is left, see residual_mean_at_most."
            notes.append(Note(code="law_before_nulling", message=message))
        return notes


def self_interference(
    scenario: ScenarioLike = PAPER_SCENARIO, *, powers: Sequence[float] | None = None
) -> SelfInterference:
    """The law of the share of its own power that a base station hears, before any nulling.

    Args:
        scenario: A `Scenario`, or a mapping of its fields. By default, the paper's.
        powers: Up to 2,000 values of that share, as linear ratios: −60 dB is 1e-6. By default,
            200 that span the law.

    Returns:
        A `SelfInterference` with the share's mean and variance, and the shape and scale of
        Lemma 1's gamma fit. `exact` and `gamma` hold each law's density and distribution at
        `powers`. Nothing in them is in dB.

    Example:
        >>> import fdcell
        >>> law = fdcell.self_interference({"si_attenuation_db": 60}, powers=[1e-6])
        >>> print(f"mean {law.mean:.1e}, not exceeded with chance {law.exact.distribution[0]:.3f}")
        mean 1.0e-06, not exceeded with chance 0.606
    """
    return SelfInterferenceRequest.model_validate({"scenario": scenario, "powers": powers}).answer()
