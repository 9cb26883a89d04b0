"""How the uplink rate depends on the self-interference attenuation, and how much is enough."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from fdcell.inputs.scenario import NUMERIC_RANGES
from fdcell.networks.rates.hearing import heard_portions
from fdcell.networks.rates.situations import Services
from fdcell.networks.rates.user_rates import UserRates
from fdcell.numerics.arrays import Array

BEARABLE_COST = 0.05
"""The share of the mean uplink rate that self-interference may take."""
_STEP_DB = 6.25
"""The rate is smooth in the attenuation, so interpolating over this step is good to 0.1 dB."""
_MOST_DB = NUMERIC_RANGES["si_attenuation_db"].high
TRIED_DB = np.append(np.arange(0, _MOST_DB + 1, _STEP_DB), np.inf)


def uplink_mbps_by_attenuation(users: UserRates, services: Services) -> Array:
    """As (attenuation, user), with each of `TRIED_DB` at every site."""
    total = np.zeros((len(TRIED_DB), len(users.site)))
    for service, share in services.items():
        situation = service.situation
        hearing, portions = (
            users.hearing(situation),
            heard_portions("uplink", situation.crowds, None),
        )
        tried = [
            portion
            for portion in portions
            if portion.tier == "own_site"
            and any(e.hop == "downlink" for e in portion.crowd.emissions)
        ]
        total += (
            share
            * users.served_mhz(service)
            * hearing.rate_by_attenuation(portions, tried, TRIED_DB)
        )
    return total


def attenuation_needed_db(mean_mbps: Array) -> float | None:
    """From the mean rate at each of `TRIED_DB`; None if the most allowed is not enough."""
    if not mean_mbps[-1]:
        return None
    shortfall = (1 - BEARABLE_COST) - mean_mbps[:-1] / mean_mbps[-1]
    if shortfall[0] <= 0 or shortfall[-1] > 0:
        return 0.0 if shortfall[0] <= 0 else None
    return round(float(PchipInterpolator(TRIED_DB[:-1], shortfall).roots(extrapolate=False)[-1]), 1)
