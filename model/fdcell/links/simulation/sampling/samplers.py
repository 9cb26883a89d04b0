"""Choosing how cells are drawn."""

from collections.abc import Sequence

from fdcell.links.linear import Linear, is_unshadowed_power_law
from fdcell.links.simulation.sampling.draws import PowerLawSampler
from fdcell.links.simulation.sampling.shadowed.draws import ShadowedSampler
from fdcell.links.simulation.sampling.shadowed.window import plan_shadowed_window
from fdcell.links.simulation.sampling.window import plan_window
from fdcell.links.simulation.statistics.rates import spanned_scales

Sampler = PowerLawSampler | ShadowedSampler


def plan_sampler(
    points: Sequence[Linear], *, bias: float, min_cells: float, rates: bool, mmse: bool = False
) -> Sampler:
    """A sampler whose window biases no estimate for `points` by more than `bias`."""
    linear = points[0]
    scales = spanned_scales(linear) if rates else ()
    if is_unshadowed_power_law(linear.scenario):
        window = plan_window(points, bias=bias, min_cells=min_cells, mmse=mmse, rate_scales=scales)
        return PowerLawSampler(linear, window)
    return ShadowedSampler(
        linear,
        plan_shadowed_window(points, bias=bias, min_cells=min_cells, mmse=mmse, rate_scales=scales),
    )
