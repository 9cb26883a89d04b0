"""Full duplex against half duplex, by the paper's measure."""

import math

from fdcell.inputs.scenario import PAPER_SCENARIO, Scenario, ScenarioLike
from fdcell.links.cost import hop_sizes
from fdcell.links.linear import M2_PER_KM2, Linear, is_papers_model
from fdcell.links.metrics.definitions import METRICS, metrics_cost_s
from fdcell.links.metrics.evaluator import Evaluator
from fdcell.links.power_law.hops import Uplink
from fdcell.links.power_law.sources import Hop
from fdcell.numerics.arrays import nullable
from fdcell.results.answers import Answer, Note, Question
from fdcell.results.display.report import Report, Table, number
from fdcell.results.notes import distinct

_NO_DENSITY_WORKS = Note(
    code="no_density_works",
    message="By Corollary 2 no density works: self-interference alone halves the uplink's "
    "success, so full duplex loses even in an isolated cell. Raise si_attenuation_db.",
)
_METRIC_OF_FIELD = {
    "gain": "throughput_gain",
    "min_gain": "min_throughput_gain",
    "end_to_end_gain": "end_to_end_throughput_gain",
}


class Throughput(Answer):
    """The paper's measure of throughput, and its ratios. For mean rates, ask for the verdict.

    It assumes that a link sends at the one rate log₂(1 + θ), or nothing when it fails, and it
    credits the downlink with the uplink's success. So it can favour full duplex where the downlink
    is dead. The paper's minimums are null with a 3GPP law, shadowing or isolation.
    """

    uplink_success: float
    """P₁, the exact full-duplex uplink success."""
    half_duplex_uplink_success: float
    """The same link with silent base stations and all N_R antennas combining."""
    full_duplex_bps_per_hz: float
    """2·P₁·log₂(1 + θ)."""
    min_full_duplex_bps_per_hz: float | None
    """The same with Corollary 1's lower bound; null when nulling nearest nodes."""
    half_duplex_bps_per_hz: float
    """The half-duplex success times log₂(1 + θ)."""
    full_duplex_bps_per_hz_per_km2: float
    """full_duplex_bps_per_hz times the density."""
    min_full_duplex_bps_per_hz_per_km2: float | None
    """min_full_duplex_bps_per_hz times the density."""
    half_duplex_bps_per_hz_per_km2: float
    """half_duplex_bps_per_hz times the density."""
    gain: float | None
    """Exact full-duplex over half-duplex efficiency, on the uplink alone."""
    min_gain: float | None
    """The paper's minimum throughput gain."""
    end_to_end_gain: float | None
    """2·P₁P₂ over the product of the two half-duplex hops."""
    max_density_per_km2: float | None
    """Corollary 2: the largest density with min_gain ≥ 1. Null unless N_R = 1, or if none works."""

    def _report(self) -> Report:
        gain = "has no value" if self.gain is None else f"is {number(self.gain)}"
        answer = f"By the paper's measure, the uplink's gain over half duplex {gain}."
        names = [
            *("gain", "min_gain", "end_to_end_gain", "max_density_per_km2"),
            *("full_duplex_bps_per_hz", "half_duplex_bps_per_hz"),
            *("uplink_success", "half_duplex_uplink_success"),
        ]
        return self._report_of(
            answer, Table([{"field": n, "value": getattr(self, n)} for n in names])
        )


_METRICS = {
    field: _METRIC_OF_FIELD.get(field, field)
    for field in Throughput.model_fields
    if field not in {*Answer.model_fields, "max_density_per_km2"}
}


def _corollary_2_density_per_km2(linear: Linear) -> float:
    margin = math.log(2) + Hop(1, Uplink(linear).own_cell("lower")).log_success().item()
    area_m2 = linear.uplink.power_law.lone_node_area(linear.uplink.reach_m["bs"])
    return margin / area_m2 * M2_PER_KM2


def _throughput(scenario: Scenario) -> Throughput:
    evaluator = Evaluator(scenario)
    values = {
        field: nullable(METRICS[name].formula(evaluator))[0] for field, name in _METRICS.items()
    }
    notes = evaluator.notes
    covered = scenario.bs_rx_antennas == 1 and is_papers_model(scenario)
    density = _corollary_2_density_per_km2(evaluator.linear) if covered else None
    if density is not None and density < 0:
        density, notes = None, [_NO_DENSITY_WORKS, *notes]
    return Throughput.model_validate(
        {"scenario": scenario, "notes": distinct(notes), "max_density_per_km2": density, **values}
    )


class ThroughputRequest(Question):
    """Asks for the paper's gain over half duplex, at one threshold."""

    def answer(self) -> Throughput:
        return _throughput(self.scenario)

    def cost_s(self) -> float:
        return float(metrics_cost_s(_METRICS.values(), hop_sizes(self.scenario)))


def throughput(scenario: ScenarioLike = PAPER_SCENARIO) -> Throughput:
    """The paper's gain over half duplex, at one threshold. `verdict` gives mean rates.

    Args:
        scenario: The network, as a `Scenario` or a mapping of its fields, whose names end in their
            units. Links send at the rate that `threshold_db` allows. The default is the paper's.

    Returns:
        The uplink's success probability and spectral efficiency in full and half duplex, in
        bit/s/Hz per cell and per km²; the gains, as ratios; and the paper's minimums and largest
        density per km², which are None where its model does not apply.

    Example:
        >>> import fdcell
        >>> answer = fdcell.throughput({"si_attenuation_db": 80})
        >>> round(answer.uplink_success, 2), round(answer.gain, 2)
        (0.43, 1.91)
    """
    return ThroughputRequest.model_validate({"scenario": scenario}).answer()
