"""Receive combiners built from channel vectors, and the SINR that they achieve.

Arrays have trials on axis 0 and antennas on the last axis.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fdcell.numerics.arrays import Array

Complex = NDArray[np.complexfloating[Any, Any]]

_MAX_MMSE_BURDEN = 1e20
"""A stronger interferer is nulled just as fully, and would leave only rounding error behind."""


def unit(vectors: Complex) -> Complex:
    """The vectors scaled to length 1."""
    scaled: Complex = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return scaled


def heard(combiner: Complex, channels: Complex) -> Array:
    """|vᴴg|² for each of a trial's channels g, which are (trial, source, antenna)."""
    amplitude = np.einsum("tn,tsn->ts", combiner.conj().astype(channels.dtype), channels)
    power: Array = np.square(np.abs(amplitude), dtype=float)
    return power


def away_from(vectors: Complex, nulled: Complex) -> Complex:
    """Unit vectors along what is left of `vectors` once the `nulled` channels are projected out."""
    if nulled.shape[1]:
        basis = np.linalg.qr(nulled.swapaxes(1, 2).astype(complex)).Q
        vectors = vectors - np.einsum(
            "tnk,tk->tn", basis, np.einsum("tnk,tn->tk", basis.conj(), vectors)
        )
    return unit(vectors)


@dataclass(frozen=True)
class DrawnInterference:
    """Everything that interferes at one receiver, in a batch of trials."""

    channels: Complex
    """Other cells' nodes, as (trial, node, antenna)."""
    burdens: Array
    """The burden of each of those nodes, as (trial, node)."""
    nulled_nodes: NDArray[np.intp]
    """(trial, M): the nodes that partial zero forcing nulls."""
    white_burden: Array
    """Noise and the far field."""
    own_channel: Complex
    """The transmitter in the receiver's own cell, as the receiver estimates it."""
    own_error: Complex | None
    """That estimate less the true channel; None if it is perfect."""
    own_error_variance: float
    own_burden: Array
    nulls_own: bool

    def nulled_channels(self) -> Complex:
        """The directions that partial zero forcing gives up, as (trial, null, antenna)."""
        nearest = np.take_along_axis(self.channels, self.nulled_nodes[:, :, None], axis=1)
        return (
            np.concatenate([nearest, self.own_channel[:, None]], 1) if self.nulls_own else nearest
        )

    def zero_forcing_sinr(self, wanted: Complex) -> Array:
        """SINR over the threshold with partial zero forcing."""
        combiner = away_from(wanted, self.nulled_channels())
        # The projection makes these terms zero. Dropping them keeps its rounding error from being
        # multiplied by a burden that may be 10³⁰.
        burdens = self.burdens.copy()
        np.put_along_axis(burdens, self.nulled_nodes, 0, axis=1)
        own = np.zeros_like(self.own_channel) if self.nulls_own else self.own_channel
        return self._sinr(combiner, wanted, burdens, own, self.own_burden)

    def mmse_sinr(self, wanted: Complex) -> Array:
        """SINR over the threshold with the combiner C⁻¹h, C being the interference covariance.

        C = RᴴR comes from a QR factorisation of the weighted channels, strongest first. That
        stays accurate when burdens differ by many orders of magnitude, where forming C would not.
        """
        trials, antennas = wanted.shape
        if antennas == 1:
            return self.zero_forcing_sinr(wanted)
        own_burden = np.minimum(self.own_burden, _MAX_MMSE_BURDEN)
        node_burdens = np.minimum(self.burdens, _MAX_MMSE_BURDEN)
        white = self.white_burden + own_burden * self.own_error_variance
        if not white.any():  # one interferer at most, and a spare antenna to null it
            return np.full(trials, np.inf)
        burdens = np.column_stack(
            [node_burdens, own_burden, np.repeat(white[:, None], antennas, axis=1)]
        )
        identity = np.broadcast_to(np.eye(antennas), (trials, antennas, antennas))
        rows = np.concatenate([self.channels, self.own_channel[:, None], identity], axis=1).conj()
        rows *= np.sqrt(burdens)[:, :, None]
        strongest_first = np.argsort(-burdens, axis=1)
        rows = rows[np.arange(trials)[:, None], strongest_first]  # frees the unsorted copy
        root: Any = np.linalg.qr(rows, mode="r")
        whitened = np.linalg.solve(root.conj().swapaxes(1, 2), wanted[:, :, None])
        combiner = unit(np.linalg.solve(root, whitened)[:, :, 0])
        return self._sinr(combiner, wanted, node_burdens, self.own_channel, own_burden)

    def _sinr(
        self, combiner: Complex, wanted: Complex, burdens: Array, own: Complex, own_burden: Array
    ) -> Array:
        own = (
            own.astype(complex) if self.own_error is None else own.astype(complex) - self.own_error
        )
        interference = (
            np.einsum("ts,ts->t", burdens, heard(combiner, self.channels))
            + own_burden * heard(combiner, own[:, None])[:, 0]
            + self.white_burden
        )
        with np.errstate(divide="ignore", over="ignore"):
            sinr: Array = heard(combiner, wanted[:, None])[:, 0] / interference
        return sinr
