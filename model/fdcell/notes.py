"""The caveats that more than one kind of answer carries."""

from collections.abc import Iterable

from fdcell.questions import Note
from fdcell.scenario import Scenario
from fdcell.units import Linear

NO_REFERENCE_LOSS = Note(
    code="no_reference_loss",
    message="reference_loss_db is 0, as in the paper. A real link also loses power in its first "
    "metre (43 dB at 3.5 GHz) and needs that much more self-interference attenuation.",
)
ESTIMATION_ERROR_UNUSED = Note(
    code="estimation_error_unused",
    message="si_estimation_error_db acts only with bs_cancel_si, which is off.",
)
IMPERFECT_ESTIMATE = Note(
    code="imperfect_estimate_approximate",
    message="After nulling with an imperfect estimate, the self-interference left is taken at "
    "Corollary 6's worst-case mean ε². The uplink value is a slightly pessimistic approximation.",
)
PRODUCT_OF_HOPS = Note(
    code="product_of_hops",
    message="End-to-end values are products of the two hops. The hops hear the same cells, so both "
    "succeed at least as often as the exact product; a simulation gives the joint probability.",
)
BOUNDS_NOT_GUARANTEED = Note(
    code="bounds_not_guaranteed",
    message="Corollaries 1 and 3 bound the Laplace transform, not its derivatives. With a gain "
    "order above 1, lower and upper are close approximations, and lower can exceed the true value.",
)
NO_BOUNDS = Note(
    code="no_bounds_with_nulling",
    message="The paper has no closed-form bounds for a hop that nulls its nearest nodes, so those "
    "values are null. The exact success probability covers that case.",
)
TRIVIAL_LOWER_BOUND = Note(
    code="lower_bound_trivial",
    message="With equal uplink and downlink distances the cell's two nodes can coincide, so "
    "Corollary 3's lower bound on the downlink is 0.",
)


def distinct(notes: Iterable[Note]) -> list[Note]:
    """The first note of each code, in order."""
    by_code: dict[str, Note] = {}
    for note in notes:
        by_code.setdefault(note.code, note)
    return list(by_code.values())


def scenario_notes(scenario: Scenario) -> list[Note]:
    """Caveats for any uplink value computed for `scenario`."""
    notes = [NO_REFERENCE_LOSS] if scenario.reference_loss_db == 0 else []
    if scenario.si_estimation_error_db is not None:
        notes.append(IMPERFECT_ESTIMATE if scenario.bs_cancel_si else ESTIMATION_ERROR_UNUSED)
    return notes


def uplink_bound_notes(linear: Linear) -> list[Note]:
    """Caveats for Corollary 1's bounds."""
    return _bound_notes(linear.uplink.nulled_nearest, linear.uplink.order)


def downlink_bound_notes(linear: Linear) -> list[Note]:
    """Caveats for Corollary 3's bounds."""
    scenario, link = linear.scenario, linear.downlink
    notes = _bound_notes(link.nulled_nearest, link.order)
    if (
        scenario.uplink_distance_m == scenario.downlink_distance_m
        and scenario.node_placement == "random"
        and not (link.nulls_own or link.nulled_nearest)
    ):
        notes.append(TRIVIAL_LOWER_BOUND)
    return notes


def _bound_notes(nulled_nearest: int, order: int) -> list[Note]:
    if nulled_nearest:
        return [NO_BOUNDS]
    return [BOUNDS_NOT_GUARANTEED] if order > 1 else []
