"""What a search for upgrades reports."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from fdcell.networks.answers.results import Network
from fdcell.results.answers import Answer, Output
from fdcell.results.display.report import Report, Row, Table
from fdcell.results.display.shown import Tabular, data_frame
from fdcell.results.estimates import Estimate

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure

_POSITION = ("latitude", "longitude", "x_m", "y_m")
STEP_COLUMNS = (
    "rank",
    "id",
    "name",
    *_POSITION,
    "score_ratio",
    "score_ratio_ci_low",
    "score_ratio_ci_high",
)


class UpgradeStep(Output):
    """One more site."""

    site_id: str
    site_name: str | None
    score_ratio: Estimate
    """The score with this site and those before it upgraded, over the score with none."""


class Upgrades(Answer, Tabular):
    """The best sites to upgrade. The same request and seed always give the same ones."""

    summary: str
    """What upgrading them gains, in words."""
    site_ids: list[str]
    """The best set found within the budget, most useful first; empty if no upgrade helps. Fewer of
    them need not be the best set for a smaller budget."""
    steps: list[UpgradeStep]
    """One for each of `site_ids`, measured on draws that took no part in choosing them."""
    network: Network
    """The study of three schemes: no site upgraded, the chosen ones, and all."""
    pattern: str
    otherwise: str
    budget: int
    uplink_weight: float
    seed: int

    _text_columns: ClassVar = frozenset({"id", "name"})

    def to_frame(self) -> "DataFrame":
        """The chosen sites, for pandas, which must be installed.

        Returns:
            A `DataFrame` with a row for each step: its rank, the site and its score ratio.

        Example:
            >>> import fdcell
            >>> street = {"propagation": "urban_micro", "bandwidth_mhz": 100}
            >>> mast = {"id": "A", "x_m": 0, "y_m": 0, "si_attenuation_db": 130}
            >>> found = fdcell.upgrades(street, [mast], pattern="BBBBU", budget=1, half_width=0.1)
            >>> found.to_frame()[["rank", "id"]].values.tolist()
            [[1, 'A']]
        """
        return data_frame(self._rows(), self._text_columns).reindex(columns=STEP_COLUMNS)

    def plot(self) -> "Figure":
        """The score against the number of sites upgraded, with its 95% intervals.

        Returns:
            A plotly figure. Its `show` method opens it.

        Example:
            >>> import fdcell
            >>> street = {"propagation": "urban_micro", "bandwidth_mhz": 100}
            >>> mast = {"id": "A", "x_m": 0, "y_m": 0, "si_attenuation_db": 130}
            >>> found = fdcell.upgrades(street, [mast], pattern="BBBBU", budget=1, half_width=0.1)
            >>> found.plot().data[0].x
            (0, 1)
        """
        from fdcell.networks.upgrades.chart import draw_steps  # noqa: PLC0415 (plotly is slow)

        return draw_steps(self._rows(), self.pattern)

    def _rows(self) -> Sequence[Row]:
        """There are none if no upgrade helps."""
        sites = {site.id: site for site in self.network.sites}
        return [
            dict(
                zip(
                    STEP_COLUMNS,
                    (
                        rank,
                        step.site_id,
                        step.site_name,
                        *(getattr(sites[step.site_id], name) for name in _POSITION),
                        step.score_ratio.estimate,
                        step.score_ratio.ci_low,
                        step.score_ratio.ci_high,
                    ),
                    strict=True,
                )
            )
            for rank, step in enumerate(self.steps, 1)
        ]

    def _report(self) -> Report:
        names = ["name"] * any(step.site_name for step in self.steps)
        steps = Table(self._rows(), ["rank", "id", *names, "score_ratio"])
        return self._report_of(self.summary, *[steps] * bool(self.steps))
