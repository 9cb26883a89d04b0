"""Sobol points in independently shifted replicates, from any position in the sequence.

Trial t is point t div 32 of replicate t mod 32. Each replicate has its own random digital shift,
so its mean is unbiased and independent of the others, and their spread gives the interval. A
point is the XOR of direction numbers, which lets a chunk start anywhere at no cost.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fdcell.numerics.arrays import Array, Floats

REPLICATES = 32
"""More replicates give a surer interval, but leave each with fewer and so less even points.
`scripts/benchmark coverage simulation` shows both effects."""

_BITS = 16
"""A replicate takes a new shift after 2¹⁶ points. More bits keep very long runs more even, but
slow the start of a process, and leave the shift fewer of single precision's 23 bits."""
_DIMENSIONS = 384
"""Dimensions beyond these matter little, and are pseudo-random. More slow the start of a process;
`scripts/benchmark simulation` shows whether they lower the variance."""

Integers = NDArray[np.unsignedinteger[Any]]


@cache
def direction_numbers(dimensions: int = _DIMENSIONS, bits: int = _BITS) -> NDArray[np.uint64]:
    """As (dimension, bit), scaled by 2^bits. SciPy's point 2ᵏ⁺¹ − 1 is direction number k."""
    from scipy.stats import qmc  # noqa: PLC0415 (slow to import, and only workers need it)

    engine = qmc.Sobol(dimensions, scramble=False)
    engine.random(1)
    numbers = []
    for bit in range(bits):
        engine.fast_forward(2**bit - 1)
        numbers.append(engine.random(1)[0] * 2**bits)
    return np.array(numbers).T.astype(np.uint64)


def _first_points(directions: Integers, log2_count: int) -> Integers:
    points = np.zeros((len(directions), 1), dtype=directions.dtype)
    for bit in range(log2_count):
        points = np.concatenate([points, points ^ directions[:, bit, None]], axis=1)
    return points


@cache
def midpoint_net(log2_count: int) -> Array:
    """A fixed net in the unit cube, as (dimension, point), for integrating over a cell's place."""
    points = _first_points(direction_numbers(3, log2_count), log2_count)
    net: Array = (points + 0.5) / 2**log2_count
    return net


def shifted_batches(
    seed: np.random.SeedSequence,
    rank: NDArray[np.intp],
    trials: range,
    batch_size: int,
    dtype: type[np.floating[Any]],
) -> Iterator[Floats]:
    """Uniforms in (0, 1) as (row, trial), in whole batches that cover `trials`.

    Row i is Sobol dimension `rank[i]`. `batch_size` is a power of two, at least `REPLICATES`,
    that divides the first trial.
    """
    mantissa_bits = int(np.finfo(dtype).nmant)
    unsigned = np.dtype(f"u{np.dtype(dtype).itemsize}")
    beyond = np.flatnonzero(rank >= _DIMENSIONS)
    directions = direction_numbers()[rank % _DIMENSIONS].astype(unsigned) << mantissa_bits - _BITS
    low_points = _first_points(directions, (batch_size // REPLICATES).bit_length() - 1)
    one = np.ones(1, dtype).view(unsigned)  # with these exponent bits, a mantissa reads as [1, 2)

    def random_mantissas(key: tuple[int, int], shape: tuple[int, int]) -> Integers:
        stream = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, *key))
        rng = np.random.default_rng(stream)
        mantissas: Integers = rng.integers(2**mantissa_bits, size=shape, dtype=unsigned) | one
        return mantissas

    shifted_round = None
    for start in trials[::batch_size]:
        shift_round, point = divmod(start // REPLICATES, 2**_BITS)
        if shift_round != shifted_round:
            shifts = random_mantissas((0, shift_round), (len(rank), REPLICATES))
            shifted = (low_points[:, :, None] ^ shifts[:, None, :]).reshape(len(rank), batch_size)
            shifted_round = shift_round
        high_bits = [bit for bit in range(_BITS) if point >> bit & 1]
        bits = shifted ^ np.bitwise_xor.reduce(directions[:, high_bits], axis=1)[:, None]
        if len(beyond):
            bits[beyond] = random_mantissas((1, start), (len(beyond), batch_size))
        uniforms = bits.view(dtype)
        uniforms -= dtype(1 - 2.0 ** -(mantissa_bits + 1))
        yield uniforms
