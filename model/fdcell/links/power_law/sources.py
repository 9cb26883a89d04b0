"""Independent sources of interference, and the hop that adds them up.

A source gives its series in z either directly (`Counts`) or as the logarithm of that series
(`Exponent`). The latter add, and stay usable where the probabilities underflow. Every array has
the shape (power of z, point of the batch), with one column when all points agree.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from fdcell.numerics import series
from fdcell.numerics.arrays import Array


@dataclass(slots=True)
class Counts:
    """A source given by the probabilities of its count."""

    probabilities: Array


@dataclass(slots=True)
class Exponent:
    """A source whose series is exp c, given by the coefficients of c."""

    coefficients: Array


@dataclass(slots=True)
class Stable:
    """A source with the transform exp(−weight·(1 − z)^power): noise, or unpaired Poisson nodes."""

    weight: Array
    power: float

    def exponent(self, order: int) -> Array:
        """The logarithm of its series."""
        return series.binomial(self.power, order) * -self.weight


@dataclass(slots=True)
class Gamma:
    """A source with the transform (1 + burden·(1 − z))^−shape. Shape 1 is a Rayleigh interferer."""

    burden: Array
    shape: float = 1.0

    def exponent(self, order: int) -> Array:
        """The logarithm of its series."""
        if len(self.burden) == 1 and order <= series.MAX_PLAIN_ORDER:
            burden = self.burden.item()
            terms = [(burden / (1 + burden)) ** n / n for n in range(1, order)]
            return np.array([[self.shape * term] for term in (-math.log1p(burden), *terms)])
        coefficients = np.empty((order, len(self.burden)))
        coefficients[0] = -self.shape * np.log1p(self.burden)
        if order > 1:
            n = series.powers_of_z(order)[1:]
            coefficients[1:] = (self.burden / (1 + self.burden)) ** n * (self.shape / n)
        return coefficients


SourceSeries = Counts | Exponent | Stable | Gamma


@dataclass(slots=True)
class Hop:
    """A wanted Gamma(order, 1) gain, and the sources that it must exceed."""

    order: int
    sources: Sequence[SourceSeries]

    def _exponent_and_direct(self) -> tuple[Array, list[Array]]:
        exponents, direct = [], []
        for source in self.sources:
            if isinstance(source, Counts):
                direct.append(source.probabilities[: self.order])
            elif isinstance(source, Exponent):
                exponents.append(source.coefficients[: self.order])
            else:
                exponents.append(source.exponent(self.order))
        return reduce(np.add, exponents) if exponents else np.zeros((self.order, 1)), direct

    def counts(self) -> Array:
        """P(count = n) for each n below the order."""
        exponent, direct = self._exponent_and_direct()
        return reduce(series.multiply, direct, series.exp(exponent))

    def log_success(self) -> Array:
        """The logarithm of `success`, even where that underflows."""
        exponent, direct = self._exponent_and_direct()
        terms = series.log_of_exp(exponent)
        if direct:
            terms = terms + series.log(reduce(series.multiply, direct).cumsum(axis=0)[::-1])
        log_success: Array = np.minimum(np.logaddexp.reduce(terms), 0.0)
        return log_success

    def success(self) -> Array:
        """The probability that the hop succeeds, for each point of the batch."""
        success: Array = np.minimum(np.add.reduce(self.counts()), 1.0)
        return success
