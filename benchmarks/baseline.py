"""The fair NumPy script that a researcher would write: draw everything, and count successes.

It is vectorised, in double precision, with 256 cells a trial and scalar fading draws.
"""

import numpy as np

CELLS = 256
BATCH = 64
"""The fastest of seven sizes tried from 16 to 4,096."""


def count_successes(scenario, trials, rng):
    """The shares of trials in which the uplink, the downlink and both succeed."""
    rx, tx, k = scenario.bs_rx_antennas, scenario.bs_tx_antennas, scenario.si_k_factor
    up_m, down_m = scenario.uplink_distance_m, scenario.downlink_distance_m
    up, bs = 10 ** (scenario.uplink_power_dbm / 10), 10 ** (scenario.bs_power_dbm / 10)
    theta, omega = 10 ** (scenario.threshold_db / 10), 10 ** (-scenario.si_attenuation_db / 10)
    alpha, shape = scenario.pathloss_exponent, (BATCH, CELLS)

    def heard(x, y):
        return (rng.standard_exponential(x.shape) * (x * x + y * y) ** (-alpha / 2)).sum(axis=1)

    def alignment(antennas):
        return rng.beta(1, antennas - 1, BATCH) if antennas > 1 else 1

    counts = np.zeros(3)
    for _ in range(trials // BATCH):
        area = rng.standard_exponential(shape).cumsum(axis=1) / (scenario.density_per_km2 / 1e6)
        radius, angle = np.sqrt(area / np.pi), rng.uniform(0, 2 * np.pi, shape)
        x, y = radius * np.cos(angle), radius * np.sin(angle)
        angle = rng.uniform(0, 2 * np.pi, shape)
        node_x, node_y = x + up_m * np.cos(angle), y + up_m * np.sin(angle)

        direct = np.sqrt(k * rx * tx * alignment(rx) * alignment(tx))
        scatter = rng.normal(0, np.sqrt(0.5), (2, BATCH))
        leak = omega / (k + 1) * ((direct + scatter[0]) ** 2 + scatter[1] ** 2)
        at_bs = bs * (heard(x, y) + leak) + up * heard(node_x, node_y)
        angle = rng.uniform(0, 2 * np.pi, (BATCH, 1))
        own = heard(up_m * np.cos(angle) - down_m, up_m * np.sin(angle))
        at_node = bs * heard(x - down_m, y) + up * (heard(node_x - down_m, node_y) + own)

        uplink = up * up_m**-alpha * rng.standard_gamma(rx, BATCH) > theta * at_bs
        downlink = bs * down_m**-alpha * rng.standard_gamma(tx, BATCH) > theta * at_node
        counts += uplink.sum(), downlink.sum(), (uplink & downlink).sum()
    return counts / (trials // BATCH * BATCH)
