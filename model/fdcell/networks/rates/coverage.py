"""The two figures by which 3GPP calibrates simulators: coupling loss and geometry."""

import numpy as np

from fdcell.networks.rates.counts import LOG_FAINTEST
from fdcell.networks.rates.survey import Survey
from fdcell.numerics.arrays import Array, Floats, Indices
from fdcell.numerics.decibels import NEPERS_PER_DB

_MOST_USERS = 8192
"""Of one survey. A study's percentiles are then good to about 0.1 dB."""
_MOST_WITH_FAR_CELLS = 2048
"""The far cells' links are not drawn for the survey, so they cost extra."""
_LOG_STRONGEST = 80.0


def coverage_db(survey: Survey, surveyed: Indices) -> tuple[Floats, Floats, Array]:
    """For an even pick of some surveyed users: coupling loss, geometry, and the m² they stand for.

    Geometry is the downlink SINR with every cell on, no fading and one antenna.
    """
    stride = -(-len(surveyed) // (_MOST_WITH_FAR_CELLS if survey.far else _MOST_USERS))
    picked = surveyed[::stride]
    attached, cells = survey.attached.take(picked), survey.cells
    log_signal = (attached.log_coupling_gain + cells.log_power[attached.cell])[:, None]

    def over_signal(log_powers: Floats | float) -> Floats:
        return np.exp(np.clip(log_powers - log_signal, 2 * LOG_FAINTEST, _LOG_STRONGEST))

    others = over_signal(attached.log_gain + cells.log_power)
    others[np.arange(len(picked)), attached.cell] = 0
    heard = others.sum(axis=1) + over_signal(survey.air.log_noise("downlink"))[:, 0]
    if far := survey.far:
        for chance, log_gain, sigma in survey.air.access(attached.users, far.cells).cell_states():
            log_means = log_gain + sigma**2 / 2 + far.cells.log_power
            heard = heard + (chance * over_signal(log_means)) @ far.weights
    loss_db = attached.log_coupling_gain / -NEPERS_PER_DB
    return loss_db, np.log(heard) / -NEPERS_PER_DB, survey.weight_m2[picked] * stride
