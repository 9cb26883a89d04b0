"""The one place where decibels and square kilometres become linear units.

A link of length R and power ρ succeeds when its fading gain exceeds s·(interference + noise),
with s = θR^α/ρ. A *load* is a mean received power times s. A transmitter's *reach* is the
distance at which its load is 1, so from a distance r its load is (reach/r)^α.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fdcell.scenario import NodeKind, Scenario

Array = NDArray[np.float64]
Floats = NDArray[np.floating[Any]]
_Level = TypeVar("_Level", float, Array)

M2_PER_KM2 = 1e6
_NO_POWER_DB = -np.inf
"""What a null noise or estimation error stands for."""

BATCH_FIELDS = frozenset(
    {
        "density_per_km2",
        "reference_loss_db",
        "si_attenuation_db",
        "si_estimation_error_db",
        "noise_dbm",
    }
)
"""Fields that leave the geometry integrals unchanged, so many values can be computed at once."""


def from_db(decibels: _Level) -> _Level:
    """A power ratio from its value in dB."""
    ratio: _Level = 10.0 ** (decibels / 10)
    return ratio


def batch_column(values: Iterable[object]) -> Array:
    """Values of a batch field as an array."""
    return np.array([_NO_POWER_DB if value is None else value for value in values], dtype=float)


def _array(values: Array | float) -> Array:
    return np.array(values, ndmin=1)


@dataclass(frozen=True)
class Link:
    """What one receiver hears, relative to its wanted signal."""

    full_order: int
    """Order of the wanted Gamma gain when nothing is nulled."""
    nulls_own: bool
    nulled_nearest: int
    nulled_kind: NodeKind
    reach_m: Mapping[NodeKind, float]
    noise_load: Array

    @property
    def order(self) -> int:
        """Order N of the wanted Gamma(N, 1) gain."""
        return self.full_order - self.nulls_own - self.nulled_nearest


@dataclass(frozen=True)
class Linear:
    """A scenario in linear units. Each array has one entry, or one for each point of a batch."""

    scenario: Scenario
    threshold: float
    density_per_m2: Array
    si_gain: Array
    """Ω, the mean power gain of the self-interference channel."""
    si_load: Array
    si_residual_load: Array
    """The load left after nulling with an imperfect estimate, sρ̂ε²."""
    uplink: Link
    downlink: Link


def to_linear(scenario: Scenario, batch: Mapping[str, Array] | None = None) -> Linear:
    """Convert `scenario`, taking any `BATCH_FIELDS` in `batch` from there instead."""

    def column(name: str) -> Any:
        """A plain float wherever it can be, since NumPy is slow on single numbers."""
        value = batch[name] if batch and name in batch else getattr(scenario, name)
        return _NO_POWER_DB if value is None else value

    exponent = scenario.pathloss_exponent
    threshold = from_db(scenario.threshold_db)
    power_mw: dict[NodeKind, float] = {
        "bs": from_db(scenario.bs_power_dbm),
        "uplink": from_db(scenario.uplink_power_dbm),
    }
    reference_loss = from_db(column("reference_loss_db"))
    noise_mw = from_db(column("noise_dbm")) * reference_loss
    uplink_s = threshold * scenario.uplink_distance_m**exponent / power_mw["uplink"]
    downlink_s = threshold * scenario.downlink_distance_m**exponent / power_mw["bs"]
    si_gain = from_db(-column("si_attenuation_db"))
    si_load = uplink_s * power_mw["bs"] * si_gain * reference_loss

    def reach_m(s: float) -> dict[NodeKind, float]:
        return {kind: (s * power) ** (1 / exponent) for kind, power in power_mw.items()}

    return Linear(
        scenario=scenario,
        threshold=threshold,
        density_per_m2=_array(column("density_per_km2") / M2_PER_KM2),
        si_gain=_array(si_gain),
        si_load=_array(si_load),
        si_residual_load=_array(si_load * from_db(column("si_estimation_error_db"))),
        uplink=Link(
            full_order=scenario.bs_rx_antennas,
            nulls_own=scenario.bs_cancel_si,
            nulled_nearest=scenario.bs_cancel_nearest,
            nulled_kind=scenario.bs_cancel_target,
            reach_m=reach_m(uplink_s),
            noise_load=_array(uplink_s * noise_mw),
        ),
        downlink=Link(
            full_order=scenario.bs_tx_antennas + scenario.downlink_rx_antennas - 1,
            nulls_own=scenario.downlink_cancel_inter_node,
            nulled_nearest=scenario.downlink_cancel_nearest,
            nulled_kind="bs",
            reach_m=reach_m(downlink_s),
            noise_load=_array(downlink_s * noise_mw),
        ),
    )
