"""The losses that a scenario's law gives, so that a planner can check them against a survey."""

from collections.abc import Sequence
from typing import Annotated, get_args

import numpy as np
from pydantic import Field

from fdcell.inputs.base import Number
from fdcell.inputs.radio import paths_of
from fdcell.inputs.scenario import PAPER_SCENARIO, ScenarioLike
from fdcell.links.notes import reference_loss_notes
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.propagation import STANDARD_LAWS, LinkKind
from fdcell.results.answers import Answer, Note, Output, Question
from fdcell.results.display.report import Report, Row, Table
from fdcell.results.display.shown import Tabular
from fdcell.results.notes import unused_field_notes

_DEFAULT_DISTANCES_M = (1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0)
_ROW_COST_S = 1e-5
"""The time to make one row, on one 2 GHz core. Too low a figure lets a long list hold up other
requests. To refit it, time `answer` at 10,000 distances."""
_LINK_KINDS = len(get_args(LinkKind))

_ONE_STATE = Note(
    code="one_state",
    message="power_law does not tell line of sight from its absence: both losses are the same, "
    "and los_probability is given as 1.",
)
_ISOLATION_INCLUDED = Note(
    code="isolation_included", message="The bs_to_bs losses include bs_isolation_db."
)


class PathLossRow(Output):
    """One kind of link at one distance. Losses are medians, before shadowing and fading."""

    link: LinkKind
    """`access` is between a base station and a node, either way."""
    distance_m: float
    """On the ground."""
    los_probability: float
    """The probability of line of sight."""
    los_loss_db: float
    nlos_loss_db: float
    los_shadowing_db: float
    """The standard deviation σ of the loss in line of sight."""
    nlos_shadowing_db: float
    """The same without it."""


class PathLoss(Answer, Tabular):
    """The loss on each kind of link."""

    rows: list[PathLossRow]
    """Each kind of link in turn, at each distance."""

    def _rows(self) -> Sequence[Row]:
        return [vars(row) for row in self.rows]

    def _report(self) -> Report:
        answer = f"Median losses under {self.scenario.propagation}, by link and distance."
        return self._report_of(answer, Table(self._rows()))


class PathLossRequest(Question):
    """Asks for the law's losses."""

    distances_m: (
        Annotated[
            list[Annotated[Number, Field(ge=0.01, le=1e7)]], Field(min_length=1, max_length=10_000)
        ]
        | None
    ) = None
    """Ground distances in metres. By default, ten from 1 m to 1 km."""

    @property
    def _distances_m(self) -> Sequence[float]:
        return self.distances_m or _DEFAULT_DISTANCES_M

    def cost_s(self) -> float:
        return _LINK_KINDS * _ROW_COST_S * len(self._distances_m)

    def answer(self) -> PathLoss:
        scenario, rows = self.scenario, []
        reference_db = scenario.reference_loss_db * (scenario.propagation == "power_law")
        for link, path in paths_of(scenario).items():
            states = path.states(np.array(self._distances_m))
            los, nlos = states[0], states[-1]
            fixed_db = reference_db + scenario.bs_isolation_db * (link == "bs_to_bs")
            rows += [
                PathLossRow(
                    link=link,
                    distance_m=distance_m,
                    los_probability=los.probability[index],
                    los_loss_db=fixed_db - los.log_gain[index] / NEPERS_PER_DB,
                    nlos_loss_db=fixed_db - nlos.log_gain[index] / NEPERS_PER_DB,
                    los_shadowing_db=round(los.sigma / NEPERS_PER_DB, 12),
                    nlos_shadowing_db=round(nlos.sigma / NEPERS_PER_DB, 12),
                )
                for index, distance_m in enumerate(self._distances_m)
            ]
        return PathLoss(scenario=scenario, notes=self._notes(), rows=rows)

    def _notes(self) -> list[Note]:
        scenario = self.scenario
        notes = unused_field_notes(scenario) + [_ISOLATION_INCLUDED] * bool(
            scenario.bs_isolation_db
        )
        law = STANDARD_LAWS.get(scenario.propagation)
        if law is None:
            return [*notes, _ONE_STATE, *reference_loss_notes(scenario)]
        low_m, high_m = law.stated_for_m
        if not all(low_m <= distance_m <= high_m for distance_m in self._distances_m):
            message = (
                f"The standard states {scenario.propagation} for {low_m:g} to {high_m:,g} m. "
                "Losses at other distances are extrapolated."
            )
            notes.append(Note(code="distance_outside_standard", message=message))
        return notes


def path_loss(
    scenario: ScenarioLike = PAPER_SCENARIO, *, distances_m: Sequence[float] | None = None
) -> PathLoss:
    """The loss, chance of line of sight and shadowing on each kind of link, by ground distance.

    Args:
        scenario: A `Scenario`, or a mapping of its fields. By default, the paper's.
        distances_m: Up to 10,000 ground distances in metres. By default, ten from 1 m to 1 km.

    Returns:
        A `PathLoss` with one of `rows` for each kind of link at each distance. A row holds the
        probability of line of sight and, with it and without, the median loss and the standard
        deviation of the shadowing, in dB.

    Example:
        >>> import fdcell
        >>> row = fdcell.path_loss({"propagation": "urban_micro"}, distances_m=[100]).rows[0]
        >>> print(f"{row.link}: {row.los_loss_db:.0f} dB, with chance {row.los_probability:.2f}")
        access: 85 dB, with chance 0.23
    """
    request = {"scenario": scenario, "distances_m": distances_m}
    return PathLossRequest.model_validate(request).answer()
