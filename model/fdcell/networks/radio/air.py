"""The three kinds of link in a study, with their antennas and walls, and the powers on them.

Gains and powers are natural logarithms. A power is a *density*: the mW that the whole band would
hold if it were all like the part in use.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fdcell.inputs.radio import THERMAL_NOISE_DBM_PER_MHZ, HopName
from fdcell.networks.deployment.cells import Cells
from fdcell.networks.deployment.hexagons import nearest_image
from fdcell.networks.radio.antennas import SECTOR_PATTERNS, rows_gain
from fdcell.networks.radio.users import DrawnUsers, indoor_share
from fdcell.networks.request import StudyRequest
from fdcell.numerics.arrays import Floats, Indices
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.propagation import STANDARD_LAWS, buildings
from fdcell.propagation.pairs import Heights, PairLaw, PairState, draw_log_gains

_P0_BANDWIDTH_MHZ = 0.36
_LEAST_SHARE_BETWEEN_SITES = 0.01
"""Between two sites, scattering fills the nulls of the rows up to this share of their peak."""
_DEGREES = 180 / math.pi


class CellLinks(NamedTuple):
    """Links from some points to every cell. A site's cells share a state and shadowing."""

    states: tuple[PairState, ...]
    """As (point, site)."""
    log_fixed_gain: Floats
    """Of antennas, walls and isolation. It broadcasts to (point, cell)."""
    cells: Cells

    def draw(self, rng: np.random.Generator) -> Floats:
        """The ln gains as (point, cell)."""
        return self.cells.by_cell(draw_log_gains(self.states, rng)) + self.log_fixed_gain

    def cell_states(self) -> list[PairState]:
        """The states as (point, cell), with the fixed gains in their medians."""
        by_cell = (state.changed(self.cells.by_cell) for state in self.states)
        return [state._replace(log_gain=state.log_gain + self.log_fixed_gain) for state in by_cell]

    def rows(self, which: Indices) -> "CellLinks":
        """The links of some points, which may repeat."""
        states = tuple(state.rows(which) for state in self.states)
        return CellLinks(states, self.log_fixed_gain[which], self.cells)


def _distinct(heights_m: Floats) -> Floats:
    """Only the first if all are equal, which spares the work for each."""
    return heights_m[:1] if np.ptp(heights_m) == 0 else heights_m


class Air:
    """What lies between a study's transmitters and receivers. Its request is resolved."""

    def __init__(self, request: StudyRequest) -> None:
        self._request, self._scenario = request, request.scenario
        scenario = request.scenario
        self._law = PairLaw(
            STANDARD_LAWS.get(scenario.propagation),
            scenario.carrier_ghz,
            scenario.pathloss_exponent,
            scenario.reference_loss_db,
            scenario.shadowing_db,
        )
        self._has_walls = indoor_share(request) > 0
        floors = np.arange(buildings.MOST_FLOORS if self._has_walls else 1, dtype=np.float32)
        self._floors_m = scenario.node_height_m + buildings.FLOOR_HEIGHT_M * floors[:, None]
        self.bandwidth_mhz = scenario.bandwidth_mhz or 0.0

    def log_noise(self, hop: HopName) -> float:
        """The noise at each antenna of one direction's receiver."""
        scenario = self._scenario
        if scenario.noise_dbm is not None:
            return scenario.noise_dbm * NEPERS_PER_DB
        figure_db = (
            scenario.bs_noise_figure_db if hop == "uplink" else scenario.node_noise_figure_db
        )
        return (THERMAL_NOISE_DBM_PER_MHZ + figure_db) * NEPERS_PER_DB + math.log(
            self.bandwidth_mhz
        )

    def log_user_density(self, log_coupling_gain: Floats, band_share: float) -> Floats:
        """What users send under power control, when they use this share of the band."""
        control = self._request.power_control
        target = (control.p0_dbm or 0) * NEPERS_PER_DB - (control.alpha or 0) * log_coupling_gain
        most = self._scenario.uplink_power_dbm * NEPERS_PER_DB - math.log(band_share)
        return np.minimum(target + math.log(self.bandwidth_mhz / _P0_BANDWIDTH_MHZ), most)

    def offsets_m(self, east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
        """Differences of positions as they count: on the grid, to the nearest image."""
        spacing_m = self._request.spacing_m
        return nearest_image(east_m, north_m, spacing_m) if spacing_m else (east_m, north_m)

    def _log_antenna_gain(
        self,
        cells: Cells,
        offsets_m: tuple[Floats, Floats],
        drop_m: Floats,
        least_rows_share: float = 0.0,
    ) -> Floats:
        """Each cell's gain toward points at (point, site) offsets, `drop_m` below their sites."""
        antenna, (east_m, north_m) = self._request.antenna, offsets_m
        is_sector = ~np.isnan(cells.azimuth_deg)
        log_gain: Floats = np.zeros((1, 1), np.float32)
        if antenna.rows == 1 and not is_sector.any():
            return log_gain
        if self._law.standard is None:
            drop_m = np.zeros((1, 1), np.float32)
        sine = drop_m / np.sqrt(east_m**2 + north_m**2 + drop_m**2 + 1e-12)
        if antenna.rows > 1:
            gain = rows_gain(antenna.rows, antenna.downtilt_deg, sine)
            log_gain = cells.by_cell(np.log(np.maximum(gain, least_rows_share * antenna.rows)))
        if is_sector.any():
            bearing_deg = cells.by_cell(np.arctan2(east_m, north_m) * _DEGREES)
            off_axis_deg = bearing_deg - np.nan_to_num(cells.azimuth_deg)
            off_axis_deg -= 360 * np.rint(off_axis_deg / 360)
            below_deg = cells.by_cell(np.arcsin(np.clip(sine, -1, 1)) * _DEGREES)
            gain_dbi = SECTOR_PATTERNS[antenna.sector_pattern](off_axis_deg, below_deg)
            log_gain = log_gain + gain_dbi * (is_sector * np.float32(NEPERS_PER_DB))
        return log_gain

    def access(self, users: DrawnUsers, cells: Cells) -> CellLinks:
        """From each user to each cell."""
        offsets_m = self.offsets_m(
            users.east_m[:, None] - cells.east_m, users.north_m[:, None] - cells.north_m
        )
        squared_m2 = offsets_m[0] ** 2 + offsets_m[1] ** 2
        heights = Heights(self._floors_m, _distinct(cells.height_m), users.floor)
        sight_m = None
        if self._has_walls:
            sight_m = np.maximum(np.sqrt(squared_m2) - users.depth_m[:, None], 0)
        states = self._law.states(squared_m2, heights, sight_m)
        if self._has_walls and self._scenario.shadowing_db is None:
            indoors, sigma = (
                users.is_indoors[:, None],
                np.float32(buildings.SHADOWING_DB * NEPERS_PER_DB),
            )
            states = tuple(s._replace(sigma=np.where(indoors, sigma, s.sigma)) for s in states)
        drop_m: Any = np.float32(heights.spread(heights.column_m - heights.row_m))
        log_antenna_gain = self._log_antenna_gain(cells, offsets_m, drop_m)
        return CellLinks(states, log_antenna_gain + users.log_wall_gain[:, None], cells)

    def _toward_sites(self, cells: Cells, others: Cells) -> tuple[Floats, Floats]:
        """The gain of `cells` as (other site, cell), and the squared distances by site."""
        east_m, north_m = self.offsets_m(
            others.east_m[:, None] - cells.east_m, others.north_m[:, None] - cells.north_m
        )
        drop_m = cells.height_m - others.height_m[:, None]
        log_gain = self._log_antenna_gain(
            cells, (east_m, north_m), drop_m, _LEAST_SHARE_BETWEEN_SITES
        )
        return np.broadcast_to(log_gain, (len(east_m), cells.count)), east_m**2 + north_m**2

    def between_sites(self, hearers: Cells, senders: Cells) -> CellLinks:
        """From each cell of `hearers` to each of `senders`. A site's link to itself is unused."""
        sending, squared_m2 = self._toward_sites(senders, hearers)
        hearing, _ = self._toward_sites(hearers, senders)
        log_gain = sending[hearers.site] + hearing[senders.site].T
        log_gain -= self._scenario.bs_isolation_db * NEPERS_PER_DB
        heights = Heights(hearers.height_m[hearers.site, None], senders.height_m)
        return CellLinks(self._law.states(squared_m2[hearers.site], heights), log_gain, senders)

    def between_users(self, hearers: DrawnUsers, senders: DrawnUsers) -> tuple[PairState, ...]:
        """Links with their walls. The members of `hearers` and `senders` broadcast together."""
        east_m, north_m = self.offsets_m(
            senders.east_m - hearers.east_m, senders.north_m - hearers.north_m
        )
        squared_m2, height_m = east_m**2 + north_m**2, self._floors_m[0]
        states = self._law.states(squared_m2, Heights(height_m, height_m))
        if not self._has_walls:
            return states
        is_near = squared_m2 <= buildings.SAME_BUILDING_M**2
        has_walls = ~(hearers.is_indoors & senders.is_indoors & is_near)
        log_walls = (hearers.log_wall_gain + senders.log_wall_gain) * has_walls
        return tuple(state._replace(log_gain=state.log_gain + log_walls) for state in states)
