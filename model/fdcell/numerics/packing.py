"""Named arrays as bytes, to pass between the steps of a job."""

import io
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np


def pack_arrays(arrays: Mapping[str, Any]) -> bytes:
    """Every bit is kept. The compression is light, since a merge must be quick."""
    file = io.BytesIO()
    np.save(file, np.array(list(arrays)))
    for array in arrays.values():
        np.save(file, array, allow_pickle=False)
    return zlib.compress(file.getbuffer(), 1)


def unpack_arrays(packed: bytes) -> dict[str, Any]:
    """What `pack_arrays` was given, with each number as an array of no dimensions."""
    file = io.BytesIO(zlib.decompress(packed))
    return {name: np.load(file) for name in np.load(file).tolist()}
