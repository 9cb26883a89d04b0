"""How long the analysis takes, known before it starts.

Times are fits to one 2 GHz core. Too low a fit lets a request hold up others, and too high a one
refuses it needlessly; `scripts/benchmark costs` prints each estimate beside the time measured.

To refit a constant, time the work that it names at several gain orders and batch sizes, with the
other terms held still. A batch of one point gives the fixed times, and the slope against its size
gives the rest. These estimates also set the chunks of sweeps and site lists, so raise the
`version` of their `Work` after any change.
"""

from typing import Any, NamedTuple

import numpy as np

from fdcell.inputs.scenario import Scenario

_GEOMETRY_FIELDS = frozenset(
    {
        "pathloss_exponent",
        "uplink_distance_m",
        "propagation",
        "carrier_ghz",
        "bs_height_m",
        "node_height_m",
        "shadowing_db",
    }
)
"""A new value of any of these means that curves need a new mesh."""
_SMOOTHING_SHADOWING_DB = 2.5
"""With less shadowing, a curve needs complex samples, and more for more antennas."""


class _Fit(NamedTuple):
    """A time in seconds, as a quadratic in the gain order N, which is the length of each series."""

    fixed: float = 0.0
    per_order: float = 0.0
    per_order_squared: float = 0.0

    def at(self, order: Any) -> Any:
        return self.fixed + self.per_order * order + self.per_order_squared * order**2


# Refit these on the power law without shadowing: the first two by sweeping a bound, and the rest
# by sweeping an exact success over thresholds and over densities, without nulls and with them.
_CLOSED_FORM_BATCH_S = _Fit(fixed=1e-4, per_order=8e-6)
"""Setting up a closed form's series, once for a batch."""
_CLOSED_FORM_POINT_S = _Fit(per_order=1e-7, per_order_squared=1e-9)
"""Each point's series in a closed form."""
_INTEGRAL_THRESHOLD_S = _Fit(fixed=4e-4, per_order=7e-5)
"""The geometry integrals at one threshold."""
_LATTICE_COST_IN_THRESHOLDS = 8
"""Any more thresholds share one lattice. Refit it as the count at which the time levels off."""
_INTEGRAL_POINT_S = _Fit(per_order=3e-6, per_order_squared=4e-8)
"""Each point's series, once the integrals are known."""
_NULLING_THRESHOLD_S = _Fit(fixed=1e-3, per_order=1e-4, per_order_squared=3e-7)
"""What nulling the nearest adds for each threshold, since each needs its own radial grid."""
_NULLING_POINT_S = _Fit(fixed=2e-5, per_order=3e-6, per_order_squared=1e-7)
"""What it adds for each point, to average over the distance of the last one nulled."""

# Refit these by sweeping a rate under a law with shadowing. A *case* is a point of the batch less
# its threshold, and has one curve.
_HALF_DUPLEX_BATCH_S, _FULL_DUPLEX_BATCH_S = 2e-4, 1.5e-3
"""Sampling what the receiver hears, once for a batch. These are the times of a single answer."""
_CASE_S = 1e-5
"""One case's transform and its Fourier sum. Refit it by sweeping densities."""
_SELF_INTERFERENCE_CASE_S = 6e-5
"""What the Rician law adds to a case, per unit of 1 + √N. Refit it by sweeping attenuations."""
_NULLING_CASE_S = 4e-4
"""What nulling the nearest adds to a case. Refit it by sweeping densities with such nulls."""
_READING_S = 5e-6
"""Reading one point from its curve. Refit it by sweeping a success over thresholds."""
_NEW_MESH_S = 8e-3
"""Building a mesh. Refit it by sweeping the uplink's length, so that no mesh is used twice."""
_SHARP_EXTRA_WORK, _SHARP_EXTRA_WORK_PER_ROOT_ORDER = 2.5, 0.7
"""Little shadowing adds this multiple of the work. Refit both from the times at 0 dB and 8 dB."""


class HopSize(NamedTuple):
    """What a hop's cost depends on. Each member is a number or an array of them."""

    order: Any
    nulled_nearest: Any
    fast_path: Any
    """1 where successes take the power law's fast path, else 0."""
    sharp: Any
    """1 where there is little or no shadowing, else 0."""
    new_mesh: bool
    hears_itself: bool


def hop_sizes(scenario: Scenario, **replaced: Any) -> tuple[HopSize, HopSize]:
    """The sizes of the uplink and the downlink, with some fields replaced by arrays."""
    field = {**scenario.__dict__, **replaced}
    power_law, shadowing_db = field["propagation"] == "power_law", field["shadowing_db"]
    if isinstance(shadowing_db, np.ndarray):
        own = np.isnan(shadowing_db.astype(float))
        shadowing_db = np.where(own, (1 - power_law) * _SMOOTHING_SHADOWING_DB, shadowing_db)
    elif shadowing_db is None:
        shadowing_db = (1 - power_law) * _SMOOTHING_SHADOWING_DB
    law = (
        1 * (power_law & (shadowing_db == 0)),
        1 * (shadowing_db < _SMOOTHING_SHADOWING_DB),
        not _GEOMETRY_FIELDS.isdisjoint(replaced),
    )
    downlink_order = field["bs_tx_antennas"] + field["downlink_rx_antennas"] - 1
    return (
        HopSize(field["bs_rx_antennas"], field["bs_cancel_nearest"], *law, True),
        HopSize(downlink_order, field["downlink_cancel_nearest"], *law, False),
    )


def closed_form_cost_s(size: HopSize, points: int = 1) -> Any:
    """The seconds that one closed-form hop takes, for a batch of `points`."""
    return _CLOSED_FORM_BATCH_S.at(size.order) + points * _CLOSED_FORM_POINT_S.at(size.order)


def integral_cost_s(size: HopSize, points: int = 1, thresholds: int = 1) -> Any:
    """The seconds for a hop with geometry integrals, at `points` among which are `thresholds`."""
    order = size.order
    plain = _INTEGRAL_THRESHOLD_S.at(order) * min(thresholds, _LATTICE_COST_IN_THRESHOLDS)
    plain = plain + points * _INTEGRAL_POINT_S.at(order)
    nulled = _NULLING_THRESHOLD_S.at(order) * thresholds + points * _NULLING_POINT_S.at(order)
    return plain + nulled * (size.nulled_nearest > 0)


def samples(size: HopSize) -> Any:
    """The work in a curve's samples, as a multiple of that with shadowing."""
    return 1 + size.sharp * (_SHARP_EXTRA_WORK + _SHARP_EXTRA_WORK_PER_ROOT_ORDER * size.order**0.5)


def curve_cost_s(size: HopSize, points: int = 1, thresholds: int = 1, *, full_duplex: bool) -> Any:
    """The seconds that one hop's curves take, for `points` among which are `thresholds`."""
    cases, reading_s = points / thresholds, points * _READING_S
    if not full_duplex:
        return samples(size) * (_HALF_DUPLEX_BATCH_S + cases * _CASE_S + reading_s)
    self_interference_s = _SELF_INTERFERENCE_CASE_S * (1 + size.order**0.5) * size.hears_itself
    case_s = _CASE_S + self_interference_s + _NULLING_CASE_S * (size.nulled_nearest > 0)
    batch_s = _FULL_DUPLEX_BATCH_S + cases * case_s + reading_s
    return _NEW_MESH_S * size.new_mesh + samples(size) * batch_s
