"""The law of the self-interference power |vᴴHw|²: exact, and Lemma 1's gamma fit.

Given the two beams the power is Rician, with scatter Ω/(K + 1) and a line-of-sight power
K·N_R·N_T·T times that. The *alignment* T = B₁B₂ is a product of Beta(1, N − 1) variables, each 1
for one antenna. Like Lemma 1, this takes the line-of-sight matrix to have rank one.

Its *burden* is its mean power times the threshold, over the wanted signal's mean power.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import i0e, i1e

from fdcell.inputs.scenario import Scenario
from fdcell.numerics.arrays import Array, Samples
from fdcell.numerics.quadrature import panel_rule, unit_rule

_MAX_ARRAY_GAIN = 500.0
"""N_R·N_T·T exceeds this with a probability below 10⁻¹⁸."""

# These trade time against the error that `test_exact_self_interference_against_the_rice_density`
# sees. To refit one, refine it until the values stop changing, at few antennas and at many.
_KERNEL_HALF_WIDTH = 6.5
"""Amplitudes further apart than this are left out, since exp(−gap²) is then below 10⁻¹⁸."""
_ALIGNMENT_NODES = 96
"""Gauss–Legendre nodes for the integral over B₁ that gives the law of T."""
_AMPLITUDE_NODES = 96
"""The same for the integral over the line-of-sight amplitude."""
_MIN_ARRAY_GAIN = 1e-14
"""The rule for N_R·N_T·T starts here. Less adds panels, and leaves out less probability."""
_WIDEST_PANEL, _WIDEST_PANEL_ABOVE_MEAN = 2.0, 1
"""In ln array gain. The density falls quickly above its mean of 1, so panels are narrower there."""
_PANEL_TIMES_ROOT_ANTENNAS = 4
"""Over √N_R, the widest panel that resolves the highest count."""


def _alignment_law(t: Array, rx_antennas: int, tx_antennas: int) -> tuple[Array, Array]:
    """The density and the survival function of T at 0 < t < 1, for two or more antennas in all."""
    m, n = sorted([rx_antennas - 1, tx_antennas - 1], reverse=True)
    if n == 0:
        return m * (1 - t) ** (m - 1), (1 - t) ** m
    nodes, weights = unit_rule(_ALIGNMENT_NODES)
    log_t = np.log(t)[..., None]
    first_short = -np.expm1(log_t * nodes)  # 1 − B₁, with ln B₁ between ln t and 0
    second_short = first_short[..., ::-1]  # 1 − t/B₁
    joint = -log_t * m * first_short ** (m - 1) * second_short ** (n - 1)
    return n * joint @ weights, (joint * second_short * (1 - first_short)) @ weights


@lru_cache(maxsize=512)
def _array_gain_rule(rx_antennas: int, tx_antennas: int) -> tuple[Array, Array]:
    """Nodes and weights for averaging over N_R·N_T·T, fine enough for counts up to N_R."""
    paths = rx_antennas * tx_antennas
    if paths == 1:
        return np.ones(1), np.ones(1)
    low, high = math.log(_MIN_ARRAY_GAIN), math.log(min(paths, _MAX_ARRAY_GAIN))
    step = min(_WIDEST_PANEL, _PANEL_TIMES_ROOT_ANTENNAS / math.sqrt(rx_antennas))
    edges = np.concatenate(
        [
            np.linspace(low, 0, math.ceil(-low / step), endpoint=False),
            np.linspace(0, high, 1 + math.ceil(high / min(step, _WIDEST_PANEL_ABOVE_MEAN))),
        ]
    )
    log_gain, weights = panel_rule(edges)
    gain = np.exp(log_gain)
    weights *= gain * _alignment_law(gain / paths, rx_antennas, tx_antennas)[0]
    return gain, weights / weights.sum()


@dataclass(frozen=True)
class RicianLaw:
    """The self-interference power, scaled to a mean of 1."""

    k_factor: float
    rx_antennas: int
    tx_antennas: int

    @classmethod
    def of(cls, scenario: Scenario) -> "RicianLaw":
        """The law at a base station of `scenario`."""
        return cls(scenario.si_k_factor, scenario.bs_rx_antennas, scenario.bs_tx_antennas)

    @property
    def variance(self) -> float:
        """The exact variance. Lemma 1's gamma has this scale b, and the shape a = 1/b."""
        k, rx, tx = self.k_factor, self.rx_antennas, self.tx_antennas
        eta = 4 * rx * tx / ((rx + 1) * (tx + 1)) - 1
        return (eta * k * k + 2 * k + 1) / (k + 1) ** 2

    def transform(self, burden: Samples) -> Samples:
        """The Laplace transform at each mean burden, which may be complex."""
        gain, weights = _array_gain_rule(self.rx_antennas, self.tx_antennas)
        scatter = burden / (self.k_factor + 1)
        direct = self.k_factor * scatter / (1 + scatter)
        transform: Samples = np.exp(-direct[:, None] * gain) @ weights / (1 + scatter)
        return transform

    def counts(self, burden: Array, order: int) -> Array:
        """The count for each mean burden, as (power of z, burden).

        Given T its terms are (1 − q)qⁿ·e^(−κq)·Lₙ(−κ(1 − q)), with κ the line-of-sight ratio.
        The Laguerre recurrence is stable for a negative argument.
        """
        gain, weights = _array_gain_rule(self.rx_antennas, self.tx_antennas)
        scatter = burden[:, None] / (self.k_factor + 1)
        clear = 1 / (1 + scatter)
        q = scatter * clear
        direct = self.k_factor * q * gain  # κq, as (burden, alignment)
        previous = term = np.exp(-direct) * clear
        direct *= clear
        counts = np.empty((order, len(burden)))
        counts[0] = term @ weights
        for n in range(1, order):
            previous, term = (
                term,
                ((direct + (2 * n - 1) * q) * term - (n - 1) * q * q * previous) / n,
            )
            counts[n] = term @ weights
        return counts

    def density_and_distribution(self, power: Array) -> tuple[Array, Array]:
        """The exact density and distribution function at each power.

        Both integrate over the line-of-sight amplitude ρ near the observed amplitude r, in units
        of the scatter. The distribution is taken by parts, which needs no Marcum Q-function.
        """
        paths = self.rx_antennas * self.tx_antennas
        r = np.sqrt(power * (self.k_factor + 1))[:, None]
        # A smaller K changes nothing that a float can hold, and would underflow below.
        full = math.sqrt(max(self.k_factor, 1e-30) * paths)
        top = full * math.sqrt(min(1, _MAX_ARRAY_GAIN / paths))
        start = np.clip(r - _KERNEL_HALF_WIDTH, 0, top)
        length = np.minimum(r + _KERNEL_HALF_WIDTH, top) - start
        nodes, weights = unit_rule(_AMPLITUDE_NODES)
        rho = start + length * nodes**2  # graded, for the logarithm in T's density at 0
        step = length * 2 * nodes * weights
        near = np.exp(-((r - rho) ** 2))
        if paths == 1:
            density = (np.exp(-((r - full) ** 2)) * i0e(2 * r * full))[:, 0]
            survival = np.ones_like(rho)
        else:
            t = np.minimum((rho / full) ** 2, 1 - 1e-16)
            t_density, survival = _alignment_law(t, self.rx_antennas, self.tx_antennas)
            density = (t_density * 2 * rho / full**2 * near * i0e(2 * r * rho) * step).sum(axis=1)
        lifted = (survival * 2 * r * near * i1e(2 * r * rho) * step).sum(axis=1)
        distribution = -np.expm1(-(r[:, 0] ** 2)) - lifted
        return density * (self.k_factor + 1), np.clip(distribution, 0, 1)
