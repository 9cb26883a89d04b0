"""How long the analysis takes, known before it starts.

Times are fits to one 2 GHz core. Too low a fit lets a request hold up others, and too high a one
refuses it needlessly; `scripts/benchmark costs` prints each estimate beside the time measured.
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
    """One closed-form hop, for a batch of `points`."""
    return 1e-4 + 8e-6 * size.order + points * (1e-7 * size.order + 1e-9 * size.order**2)


def integral_cost_s(size: HopSize, points: int = 1, thresholds: int = 1) -> Any:
    """One hop that needs the geometry integrals, for `points` among which are `thresholds`."""
    order = size.order
    plain = (4e-4 + 7e-5 * order) * min(thresholds, 8)
    plain = plain + points * (3e-6 * order + 4e-8 * order**2)
    nulled = (1e-3 + 1e-4 * order + 3e-7 * order**2) * thresholds
    nulled = nulled + points * (2e-5 + 3e-6 * order + 1e-7 * order**2)
    return plain + nulled * (size.nulled_nearest > 0)


def samples(size: HopSize) -> Any:
    """The work in a curve's samples, as a multiple of that with shadowing."""
    return 1 + size.sharp * (2.5 + 0.7 * size.order**0.5)


def curve_cost_s(size: HopSize, points: int = 1, thresholds: int = 1, *, full_duplex: bool) -> Any:
    """One hop's curves, for `points` among which are `thresholds`."""
    networks, reading_s = points / thresholds, points * 5e-6
    if not full_duplex:
        return samples(size) * (2e-4 + networks * 1e-5 + reading_s)
    self_interference_s = 6e-5 * (1 + size.order**0.5) * size.hears_itself
    each_s = 1e-5 + self_interference_s + 4e-4 * (size.nulled_nearest > 0)
    return 8e-3 * size.new_mesh + samples(size) * (1.5e-3 + networks * each_s + reading_s)
