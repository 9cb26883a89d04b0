"""What a network study reports."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, Literal

from pydantic import Field

from fdcell.inputs.axes import FieldValue
from fdcell.networks.answers.figures import (
    COMPARED_RATES,
    OutOfCoverage,
    SchemeFigures,
    SchemeVerdict,
)
from fdcell.networks.answers.tables import NetworkTable, place_rows, scheme_rows
from fdcell.networks.options import Antenna, PowerControl, Subband, Users
from fdcell.results.answers import Answer, Output
from fdcell.results.display.report import Report, Row, Table, counted
from fdcell.results.display.shown import Tabular, data_frame

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure


class SchemeResult(SchemeFigures):
    """What users get under one scheme, and whether it pays."""

    verdict: SchemeVerdict
    """The first that holds: `baseline` for the first scheme; `does_not_pay` if neither `gain` nor
    `edge_gain` is above 1; `pays` if `gain` is, and no mean or 5th percentile is below the
    baseline's; else `trade_off`. Above and below go by the 95% interval of a ratio."""
    summary: str
    """Who gains and who loses, in words."""


class PlaceRates(Output):
    """Mean rates at a place, which is given as the sites were: in degrees, or on a floor plan."""

    latitude: float | None
    longitude: float | None
    x_m: float | None
    y_m: float | None
    uplink_mean_mbps: list[float | None]
    """One for each scheme, in their order; null if no user was drawn here."""
    downlink_mean_mbps: list[float | None]
    """The same for the downlink."""


class SiteRates(PlaceRates):
    """The users who attach to one site's cells."""

    id: str | None
    name: str | None = None
    user_share: float
    """This site's share of all users."""
    users_drawn: int
    """How many users its rates are the mean of. With few, they are rough."""


class RateMap(Output):
    """The mean rates of a user who stands at the middle of each pixel."""

    spacing_m: float
    """The side of a pixel. Its rows run east, as seen from the middle of the list."""
    users_per_pixel: int
    """The draws of shadowing, floor and building that each pixel is the mean of."""
    pixels: list[PlaceRates]
    """Those whose middle is on the users' ground, or within `min_distance_m` of a site."""


class NetworkPoint(Output):
    """The study at one point of its axes, on the same draws as at every other."""

    values: dict[str, FieldValue]
    """The fields that the axes move, with their values here."""
    summary: str
    schemes: list[SchemeResult]
    out_of_coverage: OutOfCoverage


class StudySettings(Output):
    """What the study assumed besides its scenario, with defaults filled in."""

    spacing_m: float | None
    """The grid's; null for a list of sites."""
    downlink_load: float
    uplink_load: float
    receiver: Literal["mmse", "mrc"]
    antenna: Antenna
    users: Users
    power_control: PowerControl
    subband: Subband
    half_width: float


class Network(Answer, Tabular):
    """A finished network study. The same request and seed always give the same one."""

    summary: str
    """The schemes compared, in two or three sentences."""
    schemes: list[SchemeResult]
    """In the order given. The first is the baseline."""
    out_of_coverage: OutOfCoverage
    coupling_loss_db: list[float]
    """Percentiles 0 to 100 over users of the loss to their cell: path, shadowing and wall, less
    the antenna's gain."""
    geometry_db: list[float]
    """The same of the downlink SINR with all cells on, no fading and one antenna."""
    sites: list[SiteRates]
    """In the order given."""
    map: RateMap | None
    """Null without `map_spacing_m`."""
    points: list[NetworkPoint] = Field(default_factory=list)
    """One for each point of `axes`, last axis fastest. All else is for the request's own values."""
    settings: StudySettings
    seed: int
    users_drawn: int
    """How many users the rates are from."""

    _text_columns: ClassVar = frozenset({"id", "name", "otherwise"})

    def to_frame(self, table: NetworkTable = "schemes") -> "DataFrame":
        """One of the study's tables, for pandas, which must be installed.

        Args:
            table: "schemes" has a row for each scheme, with each figure's estimate under its own
                name and its interval in `_ci_low` and `_ci_high`. "sites" and "map" have a row for
                each site or pixel, and columns such as `XXXXU_uplink_mean_mbps`. "points" has
                the axes' fields and a scheme's row, for each point and scheme. Any other name, or
                a table that was not asked for, raises `ValueError`.

        Returns:
            A `DataFrame` in the order of the result. A missing number is NaN.

        Example:
            >>> import fdcell
            >>> street = {"propagation": "urban_micro", "bandwidth_mhz": 100}
            >>> study = fdcell.network(street, spacing_m=150, schemes=["DU", "BB"], half_width=0.1)
            >>> study.to_frame()["scheme"].tolist()
            ['DU', 'BB']
            >>> study.to_frame("sites").columns[-2:].tolist()
            ['BB_uplink_mean_mbps', 'BB_downlink_mean_mbps']
        """
        return data_frame(table_rows(self, table), self._text_columns)

    def plot(self, chart: Literal["schemes", "users", "map", "points"] = "schemes") -> "Figure":
        """The schemes side by side, on the uplink and on the downlink.

        Args:
            chart: "schemes" draws the mean and the worst 5%'s rates as bars, with their 95%
                intervals. "users" draws the share of users below each rate. "map" draws the mean
                rates over the ground, with the sites, and needs a study with `map_spacing_m`.
                "points" draws the mean rates against the last of the study's `axes`.
                Anything else raises `ValueError`.

        Returns:
            A plotly figure. Its `show` method opens it.

        Example:
            >>> import fdcell
            >>> street = {"propagation": "urban_micro", "bandwidth_mhz": 100}
            >>> study = fdcell.network(street, spacing_m=150, schemes=["DU", "BB"], half_width=0.1)
            >>> [trace.name for trace in study.plot("users").data if trace.showlegend]
            ['DU', 'BB']
        """
        from fdcell.networks.answers import charts, map_chart  # noqa: PLC0415 (plotly is slow)

        if chart == "schemes":
            return charts.draw_schemes(self._rows())
        if chart == "users":
            return charts.draw_users(self.schemes)
        if chart == "map":
            rate_map, sites = _map_of(self), [vars(site) for site in self.sites]
            pixels = [vars(pixel) for pixel in rate_map.pixels]
            return map_chart.draw_map(pixels, rate_map.spacing_m, sites, self.schemes)
        if chart == "points":
            return charts.draw_points(table_rows(self, "points"), list(self.points[0].values))
        raise ValueError(f"chart is {chart!r}. Choose one of schemes, users, map, points.")

    def _rows(self) -> Sequence[Row]:
        return scheme_rows(self.schemes)

    def _report(self) -> Report:
        rows = self._rows()
        return self._report_of(
            self.summary,
            Table(rows, ["scheme", "verdict", "gain", "edge_gain"]),
            Table(rows, ["scheme", *COMPARED_RATES]),
            *[f'to_frame("points") has its {counted(len(self.points), "point")}.']
            * bool(self.points),
        )


def _map_of(result: Network) -> RateMap:
    if result.map is None:
        raise ValueError('This study has no map. Run it again with map_spacing_m, such as "auto".')
    if not result.map.pixels:
        raise ValueError(
            "No pixel of this study's map is on the users' ground. Run it again with a smaller "
            'map_spacing_m, or with "auto".'
        )
    return result.map


def table_rows(result: Network, table: NetworkTable) -> Sequence[Row]:
    """One table as flat rows. It raises `ValueError` if the study has no such table."""
    if table == "schemes":
        return scheme_rows(result.schemes)
    if table == "sites":
        return place_rows(result.sites, result.schemes)
    if table == "map":
        return place_rows(_map_of(result).pixels, result.schemes)
    if table == "points":
        if not result.points:
            raise ValueError("This study has no points. Run it again with axes.")
        return [
            {**point.values, **row} for point in result.points for row in scheme_rows(point.schemes)
        ]
    raise ValueError(f"table is {table!r}. Choose one of schemes, sites, map, points.")
