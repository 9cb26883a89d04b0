"""Searching for upgrades here and now, with no workers."""

import math
from collections.abc import Sequence
from typing import Any

from fdcell.inputs.scenario import ScenarioLike
from fdcell.inputs.site import SitesLike, bare_sites
from fdcell.networks.schemes import STATIC_TDD
from fdcell.networks.upgrades.request import UpgradesRequest
from fdcell.networks.upgrades.results import Upgrades
from fdcell.networks.upgrades.work import UpgradesWork
from fdcell.results.display.progress import progress_bar
from fdcell.work import finished_runs


def upgrades(
    scenario: ScenarioLike,
    sites: SitesLike | None = None,
    *,
    pattern: str,
    budget: int,
    otherwise: str = STATIC_TDD,
    uplink_weight: float = 0.5,
    candidate_ids: Sequence[str] | None = None,
    progress: bool = False,
    **study: Any,
) -> Upgrades:
    """Which sites are best upgraded to another pattern of slots, and what that gains.

    It runs in this process, with the same result as the job of `POST /v1/upgrades`. The score is a
    geometric mean of users' rates, so it favours the worst served.

    Args:
        scenario: The radios, as for `network`.
        sites: The base stations, or what `read_sites` returns. One without an id is called "#1",
            "#2" and so on, by its place.
        pattern: The slots of an upgraded site, such as "BBBBU" or "XXXXU".
        budget: The most sites to upgrade.
        otherwise: The slots of every other site, as many as in `pattern`.
        uplink_weight: The uplink's weight in the score, from 0 to 1.
        candidate_ids: The ids of the sites that may be upgraded; None for all.
        progress: Whether to show a bar on standard error.
        study: Any further keywords of `network` but `schemes` and `axes`, such as `seed`.

    Returns:
        The chosen sites, most useful first, with the score after each over the score with none;
        and the network study of none, those and all, whose rates are in Mbit/s.

    Example:
        >>> import fdcell
        >>> street = {"propagation": "urban_micro", "bandwidth_mhz": 100, "si_attenuation_db": 110}
        >>> sites = [{"id": "old", "x_m": 0, "y_m": 0, "si_attenuation_db": 60},
        ...          {"id": "new", "x_m": 400, "y_m": 0}]
        >>> fdcell.upgrades(street, sites, pattern="BBBBU", budget=1, half_width=0.05).site_ids
        ['new']
    """
    request = {
        "scenario": scenario,
        "sites": bare_sites(sites),
        "pattern": pattern,
        "budget": budget,
        "otherwise": otherwise,
        "uplink_weight": uplink_weight,
        "candidate_ids": candidate_ids,
    }
    given = {name: value for name, value in (request | study).items() if value is not None}
    work = UpgradesWork(UpgradesWork.order(UpgradesRequest.model_validate(given), math.inf).request)
    with progress_bar("upgrades", shown=progress) as advance_to:
        return work.upgrades(finished_runs(work, advance_to))
