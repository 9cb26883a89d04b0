"""The fast engine: it draws the geometry from Sobol points and integrates the fading out.

Given the drawn cells, each hop's success probability is a short series, and the two hops are
independent. So a trial contributes probabilities, not a 0 or a 1.

For a mean rate, a trial also contributes its success at a random threshold (see `rates`).
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from fdcell.inputs.scenario import Scenario
from fdcell.links.linear import Link, is_unshadowed_power_law, to_linear
from fdcell.links.power_law.hops import Downlink, Uplink
from fdcell.links.power_law.sources import Hop
from fdcell.links.simulation.results import SimulatedPoint
from fdcell.links.simulation.sampling.draws import Draws
from fdcell.links.simulation.sampling.geometry import log_burden_limit
from fdcell.links.simulation.sampling.samplers import plan_sampler
from fdcell.links.simulation.sampling.window import KINDS
from fdcell.links.simulation.statistics.rates import rate_fields, spanned_scales, threshold_scales
from fdcell.links.simulation.statistics.replicates import replicate_estimate
from fdcell.links.simulation.statistics.tally import Tally
from fdcell.numerics import series
from fdcell.numerics.arrays import Array, Floats
from fdcell.numerics.sobol import REPLICATES, shifted_batches

_MIN_CELLS = 3
"""The fewest cells drawn, however little the bias needs. More cost time, and leave less to the
far field's approximation. The mean error in `scripts/benchmark coverage` checks it."""
_BATCH_CELLS = 1 << 17
"""Cells to a batch: enough to hide NumPy's cost per call, few enough to stay in cache. To retune
it, time `run` at neighbouring powers of two; it changes the draws, as `ENGINE_VERSION` must say."""
_OWN_SLOTS = 4
"""A trial's own cell and far field take about as much of a batch as this many other cells."""

# Single precision is about twice as quick, and is used within these limits. To check one, run the
# same trials in both precisions at the limit: the estimates must differ by less than the bias.
_MAX_SINGLE_PRECISION_ORDER = 32
"""A longer series gathers too much rounding error."""
_MIN_SINGLE_PRECISION_BIAS = 2e-7
"""A smaller bias is lost in the rounding of a probability near 1."""
_MAX_SINGLE_PRECISION_SCALE = 1e7
"""A rate's threshold further above the scenario's would magnify the faintest burden kept."""
_MIN_SINGLE_PRECISION_DENSITY_PER_KM2 = 1e-12
"""With shadowing, distances between sparser cells overflow."""

# These keep the series out of overflow and out of the subnormal range, where arithmetic is very
# slow. They must move no success by more than its rounding: check against double precision.
_MAX_STEADY_BURDEN = 1e6
"""A hop under a greater burden has no chance of success either."""
_MIN_OWN_RATIO = 1e-30
"""A fainter transmitter in the receiver's own cell is as good as silent."""
_PRUNE_EVERY = 3
"""Faint nodes are dropped after this many powers. Looking more often costs more than it saves."""
_PRUNE_MARGIN = 16
"""A node is dropped once its power is this many times below the rounding error of 1."""

# The time of a trial, in seconds on one 2 GHz core. Too low a figure makes chunks long and lets a
# job overrun its budget; too high a one refuses jobs that would fit. To refit them, time `run`
# while varying one term's count at a time. They size the chunks, so raise `ENGINE_VERSION` too.
_TRIAL_S = 2e-7
"""What every trial takes."""
_SLOT_S = 6e-8
"""Placing one cell, in single precision."""
_SLOT_ORDER_S, _SLOT_ORDER_POWER = 3e-9, 0.8
"""One cell's terms in the series, by a power of both hops' orders. Pruning keeps it below 1."""
_SLOT_NULLING_S = 3e-8
"""One cell's part in finding the nearest nodes, for each hop that nulls them."""
_DOUBLE_PRECISION_FACTOR = 2.2
"""How many times as long a cell takes in double precision."""
_SERIES_TERM_S, _SERIES_PRODUCT_S = 3e-8, 6e-10
"""Summing one hop's series, for each unit of its order and of its order squared."""
_RATES_SHARE = 0.5
"""What mean rates add, as a share of the rest."""

_RATE_LATENESS = -0.5
_SI_LATENESS = (0.9, 2.1, 2.2, 2.3)
"""As in `sampling.draws`, for the rows of `_si_power`."""
_GENERATOR_KEY = 2
"""`sobol` takes the keys below it."""


def _si_power(scenario: Scenario, uniforms: Array) -> Array:
    """The self-interference power over its mean, by the law in `links.rician`."""
    scatter, phase, *alignments = uniforms
    direct = np.full_like(scatter, scenario.si_k_factor)
    arrays = scenario.bs_rx_antennas, scenario.bs_tx_antennas
    for antennas, uniform in zip(arrays, alignments, strict=True):
        if antennas > 1:
            direct *= -antennas * np.expm1(np.log(uniform) / (antennas - 1))
    scatter = -np.log(scatter)
    power = direct + scatter + 2 * np.sqrt(direct * scatter) * np.cos(math.pi * phase)
    over_mean: Array = np.maximum(power, 0) / (scenario.si_k_factor + 1)
    return over_mean


def _null_nearest(link: Link, nodes: Floats, nearness: Floats) -> None:
    """Silence the nodes that the receiver nulls. Both arrays are (kind, slot, trial)."""
    if link.nulled_nearest and nodes.size:
        kind, count = KINDS.index(link.nulled_kind), link.nulled_nearest
        nearest = np.argpartition(nearness[kind], -count, axis=0)[-count:]
        np.put_along_axis(nodes[kind], nearest, 0, axis=0)


def _success_given_geometry(
    order: int, nodes: Floats, steady_burden: Array, own_burden: Array | None, remaining: Array
) -> Array:
    """P(success) for each trial. `nodes` is (kind, slot, trial), and is overwritten.

    `remaining[n]` is the probability of success when the geometry accounts for a count of n.
    """
    dtype = nodes.dtype
    burdens = nodes.reshape(-1, nodes.shape[-1])
    clear = burdens + 1
    np.reciprocal(clear, out=clear)
    first = np.multiply.reduce(clear, axis=0) * np.exp(-steady_burden)
    slopes = np.zeros((order - 1, len(first)), dtype=dtype)  # Σ qᵏ over the nodes
    if order > 1:
        # Floors keep the powers out of the subnormal range, where arithmetic is very slow.
        ratio = np.multiply(burdens, clear, out=clear)
        slopes[0] = ratio.sum(axis=0) + np.minimum(steady_burden, _MAX_STEADY_BURDEN)
        ratio += np.finfo(dtype).eps
        power = ratio
        for k in range(1, order - 1):
            power = np.multiply(power, ratio, out=burdens[: len(power)])
            slopes[k] = power.sum(axis=0)
            if k % _PRUNE_EVERY == 0 and k + 2 < order:
                kept = power.max(axis=1, initial=0) > np.finfo(dtype).eps / _PRUNE_MARGIN
                power, ratio = power[kept], ratio[kept]
                power += np.finfo(dtype).eps ** 2
    if own_burden is not None:
        first /= 1 + own_burden
        own_ratio = np.maximum(own_burden / (1 + own_burden), _MIN_OWN_RATIO)
        slopes += series.geometric(np.ones_like(first), own_ratio, order)[1:]
    success: Array = remaining @ series.exp_from_slopes(first, slopes)
    return success


class FastEngine:
    """Estimates one scenario's successes, as means of their probabilities given each draw."""

    min_chunk_trials = REPLICATES
    convergence_power = 1.7
    """Trials grow about as this power of 1/width. It only forecasts how many chunks to send, so
    too high a power wastes some. To refit it, take the slope of ln trials against ln width."""

    def __init__(self, scenario: Scenario, *, bias: float, rates: bool = False) -> None:
        self._linear = linear = to_linear(scenario)
        self._links = linear.uplink, linear.downlink
        self._rates = rates
        self._sampler = plan_sampler([linear], bias=bias, min_cells=_MIN_CELLS, rates=rates)
        self.window = self._sampler.window
        shadowed = not is_unshadowed_power_law(scenario)
        self._own_lateness = [_RATE_LATENESS] * rates + [*_SI_LATENESS] * (rates or shadowed)
        orders = linear.uplink.order, linear.downlink.order
        single = (
            max(orders) <= _MAX_SINGLE_PRECISION_ORDER
            and bias >= _MIN_SINGLE_PRECISION_BIAS
            and not (rates and max(spanned_scales(linear)) > _MAX_SINGLE_PRECISION_SCALE)
            and not (shadowed and scenario.density_per_km2 < _MIN_SINGLE_PRECISION_DENSITY_PER_KM2)
        )
        self._dtype: type[np.floating[Any]] = np.float32 if single else np.float64
        nulling = bool(linear.uplink.nulled_nearest) + bool(linear.downlink.nulled_nearest)
        terms_s = _SLOT_ORDER_S * sum(orders) ** _SLOT_ORDER_POWER
        slot_s = _SLOT_S + terms_s + _SLOT_NULLING_S * nulling
        slot_s *= 1 if single else _DOUBLE_PRECISION_FACTOR
        series_s = sum(_SERIES_TERM_S * order + _SERIES_PRODUCT_S * order**2 for order in orders)
        successes_s = _TRIAL_S + slot_s * self.window.slots + series_s
        self.trial_cost_s = successes_s * (1 + _RATES_SHARE * rates) + self._sampler.extra_cost_s

    @cached_property
    def _remaining(self) -> tuple[Array, Array]:
        """For each hop, success by count once noise and self-interference are integrated out."""
        uplink, downlink = Uplink(self._linear), Downlink(self._linear)
        up = Hop(uplink.link.order, [*uplink.own_cell("exact"), *uplink.noise()])
        down = Hop(downlink.link.order, downlink.noise())
        return up.counts()[:, 0].cumsum()[::-1].copy(), down.counts()[:, 0].cumsum()[::-1].copy()

    def run(self, seed: np.random.SeedSequence, trials: range) -> Tally:
        """Sum the conditional success probabilities of `trials`, by replicate."""
        fitting = min(_BATCH_CELLS // (self.window.slots + _OWN_SLOTS), 2 * len(trials) - 1)
        batch_size = math.gcd(1 << max(fitting, REPLICATES).bit_length() - 1, trials.start)
        key = (*seed.spawn_key, _GENERATOR_KEY, trials.start)
        rng = np.random.default_rng(np.random.SeedSequence(seed.entropy, spawn_key=key))
        lateness, rows = self._sampler.lateness + self._own_lateness, len(self._sampler.lateness)
        rank = np.argsort(np.argsort(lateness, kind="stable"))
        sums = np.zeros((3 + 2 * self._rates, REPLICATES))
        left = len(trials)
        for uniforms in shifted_batches(seed, rank, trials, batch_size, self._dtype):
            draws = self._sampler.draw(uniforms[:rows], rng)
            values = self._values(draws, uniforms[rows:].astype(float))
            values[:, left:] = 0
            sums += values.reshape(len(sums), -1, REPLICATES).sum(axis=1)
            left -= batch_size
        return Tally(trials=len(trials), successes=sums[:3].tolist(), rates=sums[3:].tolist())

    def _values(self, draws: Draws, uniforms: Array) -> Array:
        """Rows for the uplink, the downlink and both, then any shares of the peak rate."""
        linear, (uplink, downlink) = self._linear, self._links
        for link, nodes, nearness in zip(self._links, draws.nodes, draws.nearness, strict=True):
            _null_nearest(link, nodes, nearness)
        own_burdens = [None, None if downlink.nulls_own else draws.inter_node]
        if not self._own_lateness:
            up, down = (
                _success_given_geometry(
                    link.order, draws.nodes[hop], draws.far[hop], own, self._remaining[hop]
                )
                for hop, (link, own) in enumerate(zip(self._links, own_burdens, strict=True))
            )
            return np.stack([up, down, up * down])

        # Each trial has a scale of its own, so no one series holds noise and self-interference.
        steady = draws.far + np.array([uplink.noise_burden, downlink.noise_burden])
        if uplink.nulls_own:
            own_burdens[0] = linear.si_residual_burden
        else:
            steady[0] += linear.si_burden * _si_power(linear.scenario, uniforms[self._rates :])

        def successes(scales: Array) -> Iterator[Array]:
            most = math.exp(log_burden_limit(draws.nodes))
            for link, scale, nodes, steady_burden, own in zip(
                self._links, scales, draws.nodes, steady, own_burdens, strict=True
            ):
                yield _success_given_geometry(
                    link.order,
                    nodes * scale.clip(1 / most, most).astype(nodes.dtype),
                    steady_burden * scale,
                    None if own is None else own * scale,
                    np.ones(link.order),
                )

        scales = np.ones_like(steady) if draws.wanted is None else 1 / draws.wanted
        up, down = successes(scales)
        shares = successes(scales * threshold_scales(linear, uniforms[0])) if self._rates else ()
        return np.stack([up, down, up * down, *shares])

    def points(self, tally: Tally) -> list[SimulatedPoint]:
        """Student's t intervals from the spread between replicates."""
        scenario, precision = self._linear.scenario, float(np.finfo(self._dtype).eps)
        uplink, downlink, both, *shares = (
            replicate_estimate(sums, tally.trials, precision)
            for sums in tally.successes + tally.rates
        )
        return [
            SimulatedPoint(
                scenario=scenario,
                trials=tally.trials,
                uplink=uplink,
                downlink=downlink,
                end_to_end=both,
                **rate_fields(scenario, shares),
            )
        ]
