"""How long the analysis takes, known before it starts. Times are for one 2 GHz core."""

from typing import Any, NamedTuple

from fdcell.scenario import Scenario


class HopSize(NamedTuple):
    """What a hop's cost depends on. Each member is a number or an array of them."""

    order: Any
    nulled_nearest: Any


def hop_sizes(scenario: Scenario, **replaced: Any) -> tuple[HopSize, HopSize]:
    """The sizes of the uplink and the downlink, with some fields replaced by arrays."""
    field = {**scenario.__dict__, **replaced}
    downlink_order = field["bs_tx_antennas"] + field["downlink_rx_antennas"] - 1
    return (
        HopSize(field["bs_rx_antennas"], field["bs_cancel_nearest"]),
        HopSize(downlink_order, field["downlink_cancel_nearest"]),
    )


def closed_form_cost_s(size: HopSize, points: int = 1) -> Any:
    """One closed-form hop, for a batch of `points`."""
    return 1e-4 + 8e-6 * size.order + points * (1e-7 * size.order + 1e-9 * size.order**2)


def integral_cost_s(size: HopSize, points: int = 1) -> Any:
    """One hop that needs the geometry integrals, for a batch of `points`."""
    order = size.order
    plain = 4e-4 + 7e-5 * order + points * (3e-6 * order + 4e-8 * order**2)
    nulled = 1e-3 + 1e-4 * order + 3e-7 * order**2
    nulled = nulled + points * (2e-5 + 3e-6 * order + 1e-7 * order**2)
    return plain + nulled * (size.nulled_nearest > 0)
