"""Running a network study here and now, with no workers."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from fdcell.inputs.axes import Axis
from fdcell.inputs.scenario import ScenarioLike
from fdcell.inputs.site import SitesLike, bare_sites
from fdcell.networks.answers.results import Network
from fdcell.networks.comparing import NetworkRequest
from fdcell.networks.request import DEFAULT_HALF_WIDTH
from fdcell.networks.schemes import DEFAULT_SCHEMES
from fdcell.networks.work import NetworkWork
from fdcell.results.display.progress import progress_bar
from fdcell.work import finished_runs

Options = Mapping[str, Any] | None


def _given(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A function's arguments as a request, without those that are None."""
    return {
        name: value for name, value in arguments.items() if value is not None and name != "progress"
    }


def network(
    scenario: ScenarioLike,
    sites: SitesLike | None = None,
    *,
    spacing_m: float | None = None,
    schemes: Sequence[str | Mapping[str, Any]] = DEFAULT_SCHEMES,
    downlink_load: float = 0.5,
    uplink_load: float = 0.3,
    receiver: Literal["mmse", "mrc"] = "mmse",
    antenna: Options = None,
    users: Options = None,
    power_control: Options = None,
    subband: Options = None,
    map_spacing_m: float | Literal["auto"] | None = None,
    axes: Sequence[Axis | Mapping[str, Any]] | None = None,
    seed: int | None = None,
    half_width: float = DEFAULT_HALF_WIDTH,
    progress: bool = False,
) -> Network:
    """What every user of a network gets under each duplex scheme, and which scheme pays.

    It runs in this process, with the same result as the job of `POST /v1/networks`.

    Args:
        scenario: The radios. It needs `bandwidth_mhz`, and a 3GPP law or `reference_loss_db`.
        sites: The base stations, each with a position and perhaps fields of its own; or what
            `read_sites` returns.
        spacing_m: In place of `sites`, the spacing in metres of an endless hexagonal grid.
        schemes: Patterns of the slots D, U, S, F, X and B; the first is the baseline. A dict of
            `pattern`, `site_ids` and `otherwise` gives some sites another pattern than the rest.
        downlink_load: The chance that a cell has data to send in a slot.
        uplink_load: The chance that it has data to receive.
        receiver: `mmse` suppresses interferers; `mrc` only gathers the wanted signal.
        antenna: `sectors` (1 or 3), `rows` and `downtilt_deg`.
        users: `range_m`, `min_distance_m`, `area`, `indoor_share` and `high_loss_share`.
        power_control: `p0_dbm` and `alpha`.
        subband: `uplink_share`, `guard_share`, `bs_leakage_db` and `node_leakage_db`.
        map_spacing_m: The side of a map's pixels in metres, or "auto"; None for no map.
        axes: Up to three, as in `sweep`, over numbers such as `downlink_load`, `p0_dbm` or
            `si_attenuation_db`. The study is repeated at each point, on the same draws.
        seed: The same seed gives the same result. By default one is drawn.
        half_width: The share of each mean rate that its 95% interval may reach.
        progress: Whether to show a bar on standard error.

    Returns:
        Each scheme's mean and percentile rates in Mbit/s with their intervals, its gain over
        static TDD and its verdict; each site's rates; and any map and points.

    >>> import fdcell
    >>> street = {"propagation": "urban_micro", "bandwidth_mhz": 100, "uplink_power_dbm": 23,
    ...           "bs_rx_antennas": 4, "bs_tx_antennas": 4, "downlink_rx_antennas": 2}
    >>> study = fdcell.network(street, spacing_m=152, schemes=["DDDSU", "FFFFU"], seed=1)
    >>> [(each.verdict, round(each.uplink_mean_mbps.estimate, -1)) for each in study.schemes]
    [('baseline', 130.0), ('trade_off', 390.0)]
    """
    request = NetworkRequest.model_validate(_given(locals() | {"sites": bare_sites(sites)}))
    work = NetworkWork(NetworkWork.order(request, math.inf).request)
    with progress_bar("network", shown=progress) as advance_to:
        return work.network(finished_runs(work, advance_to))
