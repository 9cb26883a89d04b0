"""Where a cell's two nodes stand, and what each receiver hears of them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fdcell.inputs.scenario import Scenario
from fdcell.links.simulation.sampling.window import Disc, NearDiscs, Window
from fdcell.numerics.arrays import Array, Floats

_LOG_RANGE_SHARE = 0.45
"""Of the largest float's logarithm. Under a half, so that sums of products do not overflow."""


def squared_distances(
    window: NearDiscs, centre: Disc, radius_squared: Floats, bearing: Floats, turn: Floats
) -> Floats:
    """Squared distances as (hop, kind, ...), for cells placed around one receiver.

    The node of `centre.kind` is at the given radius. `bearing` and `turn` are uniform on [0, 1):
    they set its direction, and its partner's relative to that. A cell and its mirror image in the
    line through the receivers are alike to both, so half a circle of bearings is enough.
    """
    squared = np.empty((2, 2, *radius_squared.shape), dtype=radius_squared.dtype)
    near, far = squared[centre.hop], squared[1 - centre.hop]
    anchor, partner = centre.kind, 1 - centre.kind
    # Coordinates are along and across the line from the receiver to the anchor.
    along = np.sqrt(radius_squared)
    angle = turn * (2 * math.pi)
    partner_along = np.cos(angle)
    partner_along *= window.separation
    partner_along += along
    partner_across = np.sin(angle, out=angle)
    partner_across *= window.separation
    angle = bearing * math.pi
    other_along = np.cos(angle)
    other_along *= window.spacing
    other_across = np.sin(angle, out=angle)
    other_across *= window.spacing

    near[anchor] = radius_squared
    np.square(partner_along, out=near[partner])
    near[partner] += np.square(partner_across)
    along -= other_along
    np.square(along, out=far[anchor])
    far[anchor] += np.square(other_across)
    partner_along -= other_along
    partner_across -= other_across
    np.square(partner_along, out=far[partner])
    far[partner] += np.square(partner_across, out=partner_across)
    return squared


def is_within(squared: Floats, discs: Sequence[Disc]) -> NDArray[np.bool]:
    """Which cells lie in any of `discs`."""
    within = np.zeros(squared.shape[2:], dtype=bool)
    for disc in discs:
        within |= squared[disc.hop, disc.kind] < disc.radius**2
    return within


def inter_node_squared_m2(scenario: Scenario, uniform: Array) -> Array:
    """The squared distance between the cell's own two nodes, at a uniform angle or opposite."""
    up_m, down_m = scenario.uplink_distance_m, scenario.downlink_distance_m
    if scenario.node_placement == "opposite":
        uniform = np.ones_like(uniform)
    swing: Array = np.sin(uniform * (math.pi / 2)) ** 2
    return (up_m - down_m) ** 2 + 4 * up_m * down_m * swing


def arrival_areas(uniforms: Floats) -> Floats:
    """The areas out to successive nodes, a unit-rate Poisson process along axis 0, in place."""
    area = np.log(uniforms, out=uniforms)
    area *= -1
    for slot in range(1, len(area)):
        area[slot] += area[slot - 1]
    return area


def log_burden_limit(like: Floats) -> float:
    """The largest |ln burden| to keep in such an array, so that a product of two stays in range."""
    return _LOG_RANGE_SHARE * math.log(np.finfo(like.dtype).max)


def to_burdens(window: Window, squared: Floats) -> Floats:
    """Turn squared distances into burdens, in place."""
    limit = log_burden_limit(squared)
    log_reach = np.reshape(window.log_reach_squared, (2, 2) + (1,) * (squared.ndim - 2))
    with np.errstate(divide="ignore"):
        np.log(squared, out=squared)
    squared *= -window.law.area_exponent
    squared += (window.law.area_exponent * log_reach).astype(squared.dtype)
    np.clip(squared, -limit, limit, out=squared)
    return np.exp(squared, out=squared)
