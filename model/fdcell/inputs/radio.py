"""What a scenario means for every kind of answer: two directions, paths and thermal noise."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Literal

from fdcell.inputs.scenario import Scenario
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.propagation import (
    LINK_KINDS,
    STANDARD_LAWS,
    Ends,
    LinkKind,
    Path,
    PowerLaw,
    StandardPath,
)

HopName = Literal["uplink", "downlink"]
HOPS: tuple[HopName, HopName] = ("uplink", "downlink")

THERMAL_NOISE_DBM_PER_MHZ = -114.0


@lru_cache(maxsize=256)
def _power_law_paths(exponent: float, shadowing_db: float) -> dict[LinkKind, Path]:
    return dict.fromkeys(LINK_KINDS, PowerLaw(exponent, shadowing_db * NEPERS_PER_DB))


@lru_cache(maxsize=256)
def _standard_paths(name: str, ends: Ends, shadowing_db: float | None) -> dict[LinkKind, Path]:
    law = STANDARD_LAWS[name]
    return {
        "access": StandardPath(law, ends, shadowing_db),
        "bs_to_bs": StandardPath(law, ends._replace(node_height_m=ends.bs_height_m), shadowing_db),
        "node_to_node": StandardPath(
            law, ends._replace(bs_height_m=ends.node_height_m), shadowing_db
        ),
    }


def paths_of(scenario: Scenario) -> Mapping[LinkKind, Path]:
    """Each kind of link under the scenario's law, without reference loss or isolation."""
    law = STANDARD_LAWS.get(scenario.propagation)
    if law is None:
        return _power_law_paths(scenario.pathloss_exponent, scenario.shadowing_db or 0.0)
    height_m = scenario.bs_height_m or law.bs_height_m
    ends = Ends(scenario.carrier_ghz, height_m, scenario.node_height_m)
    return _standard_paths(scenario.propagation, ends, scenario.shadowing_db)
