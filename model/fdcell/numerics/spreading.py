"""Averages of a smooth function of ln gain, as one banded matrix product.

What a Rayleigh interferer does depends only on ln s + ln gain. So each quadrature node's weight
is spread over a uniform grid of ln gain, by Lagrange interpolation. The result depends only on the
geometry, and serves every power and threshold.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from fdcell.numerics.arrays import Array, Samples

GRID_STEP = 0.17
"""The grid's spacing in ln gain. A finer grid takes longer, and needs a smaller `STENCIL`."""
_BAND_ROWS = 40
"""Rows that are multiplied together. More waste work on zeros, and fewer on calls."""
STENCIL = 12
"""With `GRID_STEP`, this interpolates 1/(1 + e^x) and its powers to about 10⁻⁹."""


@cache
def _lagrange_polynomials(size: int) -> Array:
    """As (power, node), for unit-spaced nodes centred on 0."""
    nodes = np.arange(size) - (size - 1) / 2
    numerators = [polynomial.polyfromroots(np.delete(nodes, k)) for k in range(size)]
    return np.array(
        [p / polynomial.polyval(x, p) for p, x in zip(numerators, nodes, strict=True)]
    ).T


def lagrange_weights(position: Array, size: int = STENCIL) -> tuple[NDArray[np.intp], Array]:
    """The `size` whole numbers around each position, and their weights, as (position, size)."""
    below = np.floor(position)
    weights = np.vander(position - below - 0.5, size, increasing=True) @ _lagrange_polynomials(size)
    return below.astype(np.intp)[:, None] + np.arange(1 - size // 2, 1 + size // 2), weights


class _Band(NamedTuple):
    rows: slice
    columns: slice
    weights: Array


class Spread(NamedTuple):
    """Weights as (row, grid point). Column k stands at ln gain = (`first` + k)·`GRID_STEP`."""

    bands: tuple[_Band, ...]
    first: int
    shape: tuple[int, int]

    @classmethod
    def of(cls, row: NDArray[np.intp], log_gain: Array, weight: Array, rows: int) -> "Spread":
        """Quadrature nodes, each added to its row."""
        columns, shares = lagrange_weights(log_gain / GRID_STEP)
        first = int(columns[:, 0].min())
        width = int(columns[:, -1].max()) + 1 - first
        columns += (row * width - first)[:, None]
        shares *= weight[:, None]
        dense = np.bincount(columns.ravel(), shares.ravel(), rows * width)
        bands = []
        for start in range(0, rows, _BAND_ROWS):
            block = dense.reshape(rows, width)[start : start + _BAND_ROWS]
            if len(used := np.flatnonzero(block.any(axis=0))):
                span = slice(used[0], used[-1] + 1)
                bands.append(
                    _Band(slice(start, start + _BAND_ROWS), span, block[:, span].astype(float))
                )
        return cls(tuple(bands), first, (rows, width))

    def average(self, values: Samples) -> Samples:
        """Each row's weighted sum of `values`, which are (grid point, anything)."""
        real = np.ascontiguousarray(values).view(float)
        sums = np.zeros((self.shape[0], real.shape[1]))
        for rows, columns, weights in self.bands:
            np.matmul(weights, real[columns], out=sums[rows])
        return sums.view(values.dtype)


_HERMITE_NODES = 24
"""Nodes for a Gaussian too narrow for the grid. More are more exact, and make the taps longer."""
_WIDE_STEPS = 1.2
"""A Gaussian of more steps than this is summed on the grid itself, with an error below 10⁻¹²."""
_TAIL_SIGMAS = 6.5
"""A wide Gaussian is cut off here, which leaves out under 10⁻¹⁰ of it. More lengthens the taps."""


def gaussian_taps(sigma: float, step: float) -> Array:
    """Symmetric weights that average a smooth function over a normal shift of its argument."""
    steps = sigma / step
    if steps == 0:
        return np.ones(1)
    if steps > _WIDE_STEPS:
        # A faint interferer counts in proportion to its gain, which moves the tail out by σ².
        half = math.ceil((_TAIL_SIGMAS + sigma) * steps)
        taps = np.exp(-0.5 * (np.arange(-half, half + 1) / steps) ** 2)
    else:
        nodes, weights = np.polynomial.hermite_e.hermegauss(_HERMITE_NODES)
        columns, shares = lagrange_weights(nodes * steps)
        half = int(np.abs(columns).max())
        taps = np.bincount(
            columns.ravel() + half, (shares * weights[:, None]).ravel(), 2 * half + 1
        )
    normalised: Array = taps / taps.sum()
    return normalised
