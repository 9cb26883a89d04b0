"""A scenario's two links in linear units.

A link succeeds when its fading gain exceeds s·(interference + noise), where s is the threshold θ
over the wanted signal's mean power. A *burden* is a mean received power times s: at a burden of 1,
the wanted mean power is exactly θ times that source's, and a larger burden is worse. With line of
sight or shadowing the wanted power is random, and s is then for its median in its likeliest state.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from fdcell.inputs.radio import THERMAL_NOISE_DBM_PER_MHZ, HopName, paths_of
from fdcell.inputs.scenario import NodeKind, Scenario
from fdcell.numerics.arrays import Array
from fdcell.numerics.decibels import from_db
from fdcell.propagation import (
    Path,
    PowerLaw,
)

M2_PER_KM2 = 1e6
_NO_POWER_DB = -np.inf
"""What a null noise or estimation error stands for."""
_NEGLIGIBLE_STATE = 1e-12
"""A wanted link's state is dropped below this probability, so that it cannot widen the samples."""

BATCH_FIELDS = frozenset(
    {
        "density_per_km2",
        "reference_loss_db",
        "si_attenuation_db",
        "si_estimation_error_db",
        "noise_dbm",
        "threshold_db",
    }
)
"""Fields whose values share their geometry integrals, so that many can be computed at once."""


def batch_column(values: Iterable[object]) -> Array:
    """Values of a batch field as an array."""
    return np.array([_NO_POWER_DB if value is None else value for value in values], dtype=float)


def _array(values: Array | float) -> Array:
    return np.array(values, ndmin=1)


def is_unshadowed_power_law(scenario: Scenario) -> bool:
    """Whether the power law's fast path applies."""
    return scenario.propagation == "power_law" and not scenario.shadowing_db


def is_papers_model(scenario: Scenario) -> bool:
    """Whether the paper's theorems, bounds and rules of thumb apply."""
    return is_unshadowed_power_law(scenario) and not scenario.bs_isolation_db


class WantedState(NamedTuple):
    """One state of a wanted link."""

    probability: float
    log_gain: float
    """ln of its median gain over the one that burdens are measured against."""
    sigma: float


class Heard(NamedTuple):
    """One kind of transmitter, at one receiver. Its burden is `strength` times the path's gain."""

    path: Path
    strength: float


@dataclass
class Link:
    """What one receiver hears, relative to its wanted signal."""

    hop: HopName
    full_order: int
    """Order of the wanted Gamma gain when nothing is nulled."""
    nulls_own: bool
    nulled_nearest: int
    nulled_kind: NodeKind
    wanted_states: tuple[WantedState, ...]
    heard: Mapping[NodeKind, Heard]
    noise_burden: Array
    wanted_log_gain: Array | None = None
    """For each point of a batch, ln of its wanted power over the one that burdens are for."""

    @property
    def order(self) -> int:
        """Order N of the wanted Gamma(N, 1) gain."""
        return self.full_order - self.nulls_own - self.nulled_nearest

    @property
    def power_law(self) -> PowerLaw:
        """The power law that the fast path needs. Under any other law this raises `TypeError`."""
        path = self.heard["bs"].path
        if not isinstance(path, PowerLaw):
            raise TypeError("Only a power law has closed forms.")
        return path

    @cached_property
    def reach_m(self) -> dict[NodeKind, float]:
        """Under a power law, the distance at which each kind of transmitter has a burden of 1."""
        law = self.power_law
        return {kind: law.reach(heard.strength) for kind, heard in self.heard.items()}


@dataclass
class Linear:
    """A scenario in linear units. Each array has one entry, or one for each point of a batch."""

    scenario: Scenario
    threshold: float
    threshold_scale: Array | float
    """Each point's threshold over `threshold`, or just 1. Burdens include it; strengths do not."""
    density_per_m2: Array
    si_gain: Array
    """Ω, the mean power gain of the self-interference channel."""
    si_burden: Array
    si_residual_burden: Array
    """The burden left after nulling with an imperfect estimate, sρ̂ε²."""
    uplink: Link
    downlink: Link


@lru_cache(maxsize=1024)
def _wanted(path: Path, distance_m: float) -> tuple[float, tuple[WantedState, ...]]:
    """A wanted link's median loss in its likeliest state, and its states relative to that."""
    if isinstance(path, PowerLaw):
        return path.loss(distance_m), (WantedState(1.0, 0.0, path.sigma),)
    states = [(p.item(), g.item(), sigma) for p, g, sigma in path.states(_array(distance_m))]
    usual = max(states)[1]
    return math.exp(-usual), tuple(
        WantedState(p, g - usual, sigma) for p, g, sigma in states if p > _NEGLIGIBLE_STATE
    )


def _noise_mw(scenario: Scenario, given_dbm: Any, figure_db: float) -> Any:
    if scenario.bandwidth_mhz is None:
        return from_db(given_dbm)
    thermal_mw = from_db(THERMAL_NOISE_DBM_PER_MHZ + figure_db) * scenario.bandwidth_mhz
    return np.where(given_dbm == _NO_POWER_DB, thermal_mw, from_db(given_dbm))


def to_linear(
    scenario: Scenario,
    batch: Mapping[str, Array] | None = None,
    *,
    threshold_db: float | None = None,
) -> Linear:
    """Convert `scenario`, taking the threshold and any `BATCH_FIELDS` in `batch` from there."""

    def column(name: str) -> Any:
        """A plain float wherever it can be, since NumPy is slow on single numbers."""
        value = batch[name] if batch and name in batch else getattr(scenario, name)
        return _NO_POWER_DB if value is None else value

    threshold_db = scenario.threshold_db if threshold_db is None else threshold_db
    paths, threshold = paths_of(scenario), from_db(threshold_db)
    own_thresholds_db: Any = (batch or {}).get("threshold_db", threshold_db)
    scale = from_db(own_thresholds_db - threshold_db)
    bs_mw, uplink_mw = from_db(scenario.bs_power_dbm), from_db(scenario.uplink_power_dbm)
    # It weakens every path alike, which is the same as strengthening all that takes no path.
    reference_loss = (
        from_db(column("reference_loss_db")) if scenario.propagation == "power_law" else 1.0
    )
    uplink_loss, uplink_states = _wanted(paths["access"], scenario.uplink_distance_m)
    downlink_loss, downlink_states = _wanted(paths["access"], scenario.downlink_distance_m)
    uplink_s, downlink_s = threshold * uplink_loss / uplink_mw, threshold * downlink_loss / bs_mw
    si_gain = from_db(-column("si_attenuation_db"))
    si_burden = uplink_s * bs_mw * si_gain * reference_loss * scale

    def noise_burden(s: float, figure_db: float) -> Array:
        noise_mw = _noise_mw(scenario, column("noise_dbm"), figure_db) * reference_loss
        return _array(s * noise_mw * scale)

    return Linear(
        scenario=scenario,
        threshold=threshold,
        threshold_scale=scale,
        density_per_m2=_array(column("density_per_km2") / M2_PER_KM2),
        si_gain=_array(si_gain),
        si_burden=_array(si_burden),
        si_residual_burden=_array(si_burden * from_db(column("si_estimation_error_db"))),
        uplink=Link(
            hop="uplink",
            full_order=scenario.bs_rx_antennas,
            nulls_own=scenario.bs_cancel_si,
            nulled_nearest=scenario.bs_cancel_nearest,
            nulled_kind=scenario.bs_cancel_target,
            wanted_states=uplink_states,
            heard={
                "bs": Heard(
                    paths["bs_to_bs"], uplink_s * bs_mw * from_db(-scenario.bs_isolation_db)
                ),
                "uplink": Heard(paths["access"], uplink_s * uplink_mw),
            },
            noise_burden=noise_burden(uplink_s, scenario.bs_noise_figure_db),
        ),
        downlink=Link(
            hop="downlink",
            full_order=scenario.bs_tx_antennas + scenario.downlink_rx_antennas - 1,
            nulls_own=scenario.downlink_cancel_inter_node,
            nulled_nearest=scenario.downlink_cancel_nearest,
            nulled_kind="bs",
            wanted_states=downlink_states,
            heard={
                "bs": Heard(paths["access"], downlink_s * bs_mw),
                "uplink": Heard(paths["node_to_node"], downlink_s * uplink_mw),
            },
            noise_burden=noise_burden(downlink_s, scenario.node_noise_figure_db),
        ),
    )
