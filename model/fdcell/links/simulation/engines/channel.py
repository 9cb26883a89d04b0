"""The channel engine: the independent witness, which uses no probability formula of the analysis.

It draws each link's line of sight, shadowing and complex channel, builds the beamformers and
combiners, and counts the trials whose SINR exceeds the threshold. Another base station's beam
does not depend on its channel to us, so that channel times its beam is one Gaussian vector.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from fdcell.inputs.scenario import Scenario
from fdcell.links.linear import Link, to_linear
from fdcell.links.simulation.engines.combining import (
    Complex,
    DrawnInterference,
    away_from,
    heard,
    unit,
)
from fdcell.links.simulation.results import Combiner, SimulatedPoint, SinrPercentile
from fdcell.links.simulation.sampling.draws import Draws
from fdcell.links.simulation.sampling.samplers import plan_sampler
from fdcell.links.simulation.sampling.window import KINDS
from fdcell.links.simulation.statistics import histograms
from fdcell.links.simulation.statistics.rates import rate_fields, share_of_peak
from fdcell.links.simulation.statistics.replicates import replicate_estimate, replicate_sums
from fdcell.links.simulation.statistics.tally import Tally
from fdcell.numerics.arrays import Array, Floats
from fdcell.results.estimates import Estimate

_MIN_CELLS = 8
"""The fewest cells drawn, however little the bias needs. More cost time, and leave less to the
far field's approximation. The mean error in `scripts/benchmark coverage` checks it."""
_MIN_CELLS_FOR_PERCENTILES = 64
"""Percentiles reach SINRs far from the threshold that the window is planned for. To check this
number, compare simulated percentiles with the exact ones."""
_BATCH_ENTRIES = 1 << 18
"""Channel entries to a batch. More hide NumPy's cost per call, and take more memory. To retune
it, time `run` at neighbouring powers of two; it changes the draws, as `ENGINE_VERSION` must say."""
_LEAST_UNIFORM = 1e-300
"""Keeps the logarithm of a uniform number finite."""
_INTERVAL_QUANTILES = (0.025, 0.975)
"""The ends of a 95% interval."""
_SI_COUNTS = "leakage"
"""The self-interference histogram's key in a stored tally, which unfinished jobs depend on."""

# The time of a trial, in seconds on one 2 GHz core. Too low a figure makes chunks long and lets a
# job overrun its budget; too high a one refuses jobs that would fit. To refit them, time `run`
# while varying one term's count at a time. They size the chunks, so raise `ENGINE_VERSION` too.
_TRIAL_S = 1e-6
"""What every trial takes."""
_NODE_S = 1.2e-7
"""Placing one node of another cell."""
_ENTRY_S = 5e-8
"""Drawing and combining one complex channel entry."""
_OWN_VECTORS = 4
"""About how many channel vectors a receiver needs besides those of nodes and transmit antennas."""
_FACTORISATION_S = 1e-5
"""Starting one QR factorisation, for nulling or for MMSE."""
_NULLING_S = 4e-9
"""That factorisation when nulling, for each unit of antennas · nulls²."""
_MMSE_ENTRY_S, _MMSE_PRODUCT_S = 5e-8, 1e-9
"""Each row of the MMSE combiner's matrix, for each antenna and for each antenna squared."""


def _gaussian(rng: np.random.Generator, *shape: int) -> Complex:
    """Independent CN(0, 1) entries."""
    parts = rng.standard_normal((*shape, 2), dtype=np.float32)
    parts *= math.sqrt(0.5)
    return parts.view(np.complex64)[..., 0]


def _nearest(link: Link, nearness: Floats) -> NDArray[np.intp]:
    """Which of a trial's nodes are nulled, as (trial, M). `nearness` is (trial, kind, slot)."""
    kind, count = KINDS.index(link.nulled_kind), link.nulled_nearest
    if not count:
        return np.empty((len(nearness), 0), dtype=np.intp)
    first_slot: int = kind * nearness.shape[2]
    return np.argpartition(nearness[:, kind], -count, axis=1)[:, -count:] + first_slot


def _clopper_pearson(successes: float, trials: int) -> Estimate:
    failures = trials - successes
    smoothed = (successes + 1) / (trials + 2)
    low, high = _INTERVAL_QUANTILES
    return Estimate(
        estimate=successes / trials,
        standard_error=math.sqrt(smoothed * (1 - smoothed) / trials),
        ci_low=float(betaincinv(successes, failures + 1, low)) if successes else 0.0,
        ci_high=float(betaincinv(successes + 1, failures, high)) if failures else 1.0,
    )


class ChannelEngine:
    """Simulates scenarios that differ only in their threshold, from the same draws."""

    min_chunk_trials = 1
    convergence_power = 2.0
    """Trials grow as this power of 1/width, since they are independent."""

    def __init__(
        self,
        scenarios: Sequence[Scenario],
        *,
        bias: float,
        combiner: Combiner,
        sinr_percentiles: Sequence[float] | None,
        si_histogram: bool,
        rates: bool = False,
    ) -> None:
        self._points = [to_linear(scenario) for scenario in scenarios]
        self._linear = self._points[0]
        self._percents = sinr_percentiles
        self._si_histogram = si_histogram
        self._rates = rates
        self._sinr = (
            DrawnInterference.mmse_sinr
            if combiner == "mmse"
            else DrawnInterference.zero_forcing_sinr
        )
        min_cells = _MIN_CELLS_FOR_PERCENTILES if sinr_percentiles else _MIN_CELLS
        self._sampler = plan_sampler(
            self._points, bias=bias, min_cells=min_cells, rates=rates, mmse=combiner == "mmse"
        )
        self.window = self._sampler.window

        scenario, nodes = scenarios[0], 2 * self.window.slots
        receivers = scenario.bs_rx_antennas, scenario.downlink_rx_antennas
        self._entries = sum(receivers) * (nodes + scenario.bs_tx_antennas + _OWN_VECTORS)
        links = self._linear.uplink, self._linear.downlink
        nulls = [link.full_order - link.order for link in links]
        self.trial_cost_s = (
            _TRIAL_S + _NODE_S * nodes + _ENTRY_S * self._entries + self._sampler.extra_cost_s
        )
        self.trial_cost_s += sum(
            _FACTORISATION_S + _NULLING_S * n * m**2
            for n, m in zip(receivers, nulls, strict=True)
            if m
        )
        if combiner == "mmse":
            self._entries += sum(n * n for n in receivers)
            self.trial_cost_s += sum(
                _FACTORISATION_S + (nodes + 2 * n) * (_MMSE_ENTRY_S * n + _MMSE_PRODUCT_S * n * n)
                for n in receivers
                if n > 1
            )

    def run(self, seed: np.random.SeedSequence, trials: range) -> Tally:
        """Count the successes of `trials` at each threshold."""
        rng = np.random.default_rng(
            np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, trials.start))
        )
        batch_size = max(1, _BATCH_ENTRIES // self._entries)
        batches = [
            self._batch(rng, len(trials[start : start + batch_size]))
            for start in range(0, len(trials), batch_size)
        ]
        uplink, downlink, si_power = (np.concatenate(part) for part in zip(*batches, strict=True))
        needed = [point.threshold / self._linear.threshold for point in self._points]
        counts = {}
        if self._percents:
            counts["uplink_sinr"] = histograms.count_sinr(
                uplink, self._linear.scenario.threshold_db
            )
            counts["downlink_sinr"] = histograms.count_sinr(
                downlink, self._linear.scenario.threshold_db
            )
        if self._si_histogram:
            counts[_SI_COUNTS] = histograms.count_si_power(si_power)
        return Tally(
            trials=len(trials),
            successes=[
                (len(trials) - np.searchsorted(np.sort(sinr), needed, side="right")).tolist()
                for sinr in (uplink, downlink, np.minimum(uplink, downlink))
            ],
            histograms=counts,
            rates=[
                replicate_sums(share_of_peak(self._linear, sinr), trials)
                for sinr in (uplink, downlink)
                if self._rates
            ],
        )

    def _batch(self, rng: np.random.Generator, trials: int) -> tuple[Array, Array, Array]:
        """Both hops' SINR over the first threshold, and the self-interference over its mean."""
        linear, scenario = self._linear, self._linear.scenario
        rx, tx = scenario.bs_rx_antennas, scenario.bs_tx_antennas
        node_antennas = scenario.downlink_rx_antennas
        uniforms = rng.uniform(_LEAST_UNIFORM, 1, (len(self._sampler.lateness), trials))
        draws = self._sampler.draw(uniforms, rng)

        # The base station beams toward one of the dimensions that its downlink node has left.
        at_node = self._reception(
            rng, draws, 1, _gaussian(rng, trials, node_antennas), draws.inter_node
        )
        first_antenna = np.broadcast_to(np.eye(node_antennas)[0] + 0j, (trials, node_antennas))
        dimension = away_from(first_antenna, at_node.nulled_channels())
        to_node = _gaussian(rng, trials, node_antennas, tx)
        beam = unit(np.einsum("tdn,td->tn", to_node.conj(), dimension))
        downlink = self._sinr(at_node, np.einsum("tdn,tn->td", to_node, beam))

        # A Rician matrix of unit mean power, whose line-of-sight part has rank one.
        k_factor = scenario.si_k_factor
        matrix = (_gaussian(rng, trials, rx, tx) + math.sqrt(k_factor)) / math.sqrt(k_factor + 1)
        si_channel = np.einsum("trn,tn->tr", matrix, beam)
        error_variance = (
            linear.si_residual_burden / linear.si_burden
        ).item() * scenario.bs_cancel_si
        at_bs = self._reception(
            rng, draws, 0, si_channel, np.repeat(linear.si_burden, trials), error_variance
        )
        wanted = _gaussian(rng, trials, rx).astype(complex)
        uplink = self._sinr(at_bs, wanted)
        if draws.wanted is not None:  # scaling the wanted channel changes neither combiner
            with np.errstate(over="ignore"):
                uplink, downlink = draws.wanted * [uplink, downlink]
        return uplink, downlink, heard(unit(wanted), si_channel[:, None])[:, 0]

    def _reception(
        self,
        rng: np.random.Generator,
        draws: Draws,
        hop: int,
        own_channel: Complex,
        own_burden: Array,
        error_variance: float = 0.0,
    ) -> DrawnInterference:
        link = (self._linear.uplink, self._linear.downlink)[hop]
        trials, antennas = own_channel.shape
        nodes, nearness = (x[hop].transpose(2, 0, 1) for x in (draws.nodes, draws.nearness))
        if not nodes.size:  # an isolated cell still spends its nulls, on silent nodes
            nodes = nearness = np.zeros((trials, len(KINDS), link.nulled_nearest))
        burdens = nodes.reshape(trials, -1)
        error = (
            math.sqrt(error_variance) * _gaussian(rng, trials, antennas) if error_variance else None
        )
        return DrawnInterference(
            channels=_gaussian(rng, *burdens.shape, antennas),
            burdens=burdens,
            nulled_nodes=_nearest(link, nearness),
            white_burden=draws.far[hop] + link.noise_burden,
            own_channel=own_channel if error is None else own_channel + error,
            own_error=error,
            own_error_variance=error_variance,
            own_burden=own_burden,
            nulls_own=link.nulls_own,
        )

    def points(self, tally: Tally) -> list[SimulatedPoint]:
        """Exact binomial intervals, for each threshold. Rates take theirs from replicates."""
        counts = tally.histograms
        percentiles = [
            SinrPercentile(
                percent=percent,
                uplink_db=histograms.sinr_percentile_db(counts["uplink_sinr"], percent),
                downlink_db=histograms.sinr_percentile_db(counts["downlink_sinr"], percent),
            )
            for percent in self._percents or ()
        ]
        si_histogram = (
            histograms.si_power_histogram(counts[_SI_COUNTS], self._linear.si_gain.item())
            if self._si_histogram
            else None
        )
        shares = [replicate_estimate(sums, tally.trials) for sums in tally.rates]
        return [
            SimulatedPoint(
                scenario=point.scenario,
                trials=tally.trials,
                uplink=_clopper_pearson(uplink, tally.trials),
                downlink=_clopper_pearson(downlink, tally.trials),
                end_to_end=_clopper_pearson(both, tally.trials),
                sinr_percentiles=percentiles or None,
                si_histogram=si_histogram,
                **rate_fields(point.scenario, shares),
            )
            for point, uplink, downlink, both in zip(self._points, *tally.successes, strict=True)
        ]
