"""The kinds of NumPy array that the model passes around, and their values as plain floats."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Floats = NDArray[np.floating[Any]]
"""Of single or double precision."""
Indices = NDArray[np.intp]
Samples = NDArray[Any]
"""Values of a Laplace transform, real or complex."""


def nullable(values: Array) -> list[float | None]:
    """Plain floats, with None for NaN and infinity."""
    return [value if math.isfinite(value) else None for value in values.tolist()]


def rounded(values: Floats, digits: int = 5) -> list[float | None]:
    """Plain floats of this many significant digits, with None for NaN."""
    return [None if math.isnan(v) else float(f"{v:.{digits}g}") for v in values.tolist()]
