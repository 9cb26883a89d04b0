"""What every map shares: it is true to scale, and fetches nothing."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fdcell.numerics.arrays import Array
from fdcell.numerics.projection import Projection
from fdcell.results.display.report import Row

_KM_FROM_M = 5000
"""A map that reaches further than this from its middle is drawn in kilometres."""


def places(rows: Sequence[Row]) -> tuple[Array, dict[str, Any]]:
    """Where rows stand, in degrees or on a floor plan, as (2, row); and plotly's axes for that."""
    if rows[0]["latitude"] is None:
        drawn, titles = np.array([(row["x_m"], row["y_m"]) for row in rows]), ["x (m)", "y (m)"]
    else:
        degrees = np.array([(row["longitude"], row["latitude"]) for row in rows]).T
        places_m = Projection.around(*degrees).to_metres(*degrees)
        unit, metres = ("km", 1000) if np.abs(places_m).max() > _KM_FROM_M else ("m", 1)
        drawn = places_m / metres
        titles = [f"{way} of the middle ({unit})" for way in ("East", "North")]
    return drawn.T, {
        "xaxis": {"title": titles[0], "zeroline": False},
        "yaxis": {"title": titles[1], "zeroline": False, "scaleanchor": "x", "scaleratio": 1},
    }
