"""The caveats that more than one answer about links carries."""

from fdcell.inputs.scenario import Scenario
from fdcell.links.linear import Linear
from fdcell.propagation import STANDARD_LAWS
from fdcell.results.answers import Note
from fdcell.results.display.report import number
from fdcell.results.notes import ignored_field_notes, noise_figure_notes, unused_field_notes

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
    "order above 1, that alone can put lower slightly above the value that it bounds.",
)
GAMMA_FIT_OFF = Note(
    code="gamma_fit_off",
    message="The self-interference is strong enough for Lemma 1's gamma fit to be off. The paper's "
    "uplink values, bounds and minimum gain all use that fit, so the exact value can lie outside "
    "the bounds, on either side. Design on the exact value.",
)
_NOTABLE_FIT_ERROR = 1e-4
"""A smaller relative error gets no note. If this changes, refit `_FAINT_SI_BURDEN` in `hops.py`."""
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
BEYOND_THE_PAPER = Note(
    code="beyond_the_paper",
    message="The paper's values, bounds and rules of thumb are null, because they hold only for "
    "the power law with no shadowing or isolation. The exact values cover this scenario.",
)
ENDLESS_FLOOR = Note(
    code="endless_floor",
    message="Indoors, a density of cells means one endless floor. For a real building, give its "
    "sites as a list, at /v1/sites.",
)
DENSITY_UNIT = Note(
    code="density_unit",
    message="density_per_km2 is under 0.01: less than one cell in 100 km². The paper's densities "
    "are per m², so multiply one of those by a million.",
)
ABOUT_DENSITY = (DENSITY_UNIT, ENDLESS_FLOOR)
"""Notes that don't apply to a list of sites."""
_LEAST_LIKELY_DENSITY_PER_KM2 = 0.01
"""A lower density was probably meant per m². The message of `DENSITY_UNIT` quotes this value."""
_SHORT_LINK_SHARE = 0.25
"""Links under this share of the distance between sites reach less than halfway to a cell's edge."""


def propagation_notes(scenario: Scenario) -> list[Note]:
    """Caveats for any value of either hop."""
    notes = unused_field_notes(scenario)
    if 0 < scenario.density_per_km2 < _LEAST_LIKELY_DENSITY_PER_KM2:
        notes.append(DENSITY_UNIT)
    notes += noise_figure_notes(scenario)
    law = STANDARD_LAWS.get(scenario.propagation)
    if law is None:
        return notes
    low_m, high_m = law.stated_for_m
    notes += [
        Note(
            code=f"{hop}_outside_standard",
            message=f"The standard states {scenario.propagation} for links of {low_m:g} to "
            f"{high_m:,g} m. {hop}_distance_m is outside that, so its loss is extrapolated.",
        )
        for hop in ("uplink", "downlink")
        if not low_m <= getattr(scenario, f"{hop}_distance_m") <= high_m
    ]
    return [*notes, ENDLESS_FLOOR] if law.indoors and scenario.density_per_km2 else notes


def reference_loss_notes(scenario: Scenario) -> list[Note]:
    """The caveat for a power law with no loss in its first metre."""
    is_lossless = scenario.propagation == "power_law" and scenario.reference_loss_db == 0
    return [NO_REFERENCE_LOSS] if is_lossless else []


def scenario_notes(scenario: Scenario) -> list[Note]:
    """Caveats for any uplink value computed for `scenario`."""
    notes = propagation_notes(scenario) + reference_loss_notes(scenario)
    if scenario.si_estimation_error_db is not None:
        notes.append(IMPERFECT_ESTIMATE if scenario.bs_cancel_si else ESTIMATION_ERROR_UNUSED)
    return notes


def short_link_notes(scenario: Scenario, spacing_m: float) -> list[Note]:
    """The caveat for links far shorter than `spacing_m`, the usual distance to the nearest site."""
    longer_m = max(scenario.uplink_distance_m, scenario.downlink_distance_m)
    if longer_m >= _SHORT_LINK_SHARE * spacing_m:
        return []
    message = (
        f"A typical site is {number(spacing_m)} m from the next, but this "
        f"answer is for nodes within {longer_m:,g} m of their own. Users further out may fare very "
        "differently. A network study (/v1/networks, or fdcell network) covers the whole cell."
    )
    return [Note(code="links_shorter_than_cells", message=message)]


def time_share_notes(scenario: Scenario) -> list[Note]:
    """The caveat for the paper's measure of throughput, if half duplex's time is split unevenly."""
    reason = "on the paper's measure of throughput, which always splits half duplex's time evenly"
    return ignored_field_notes(
        scenario, ["half_duplex_downlink_share"], "time_share_ignored", reason
    )


def gamma_fit_notes(relative_error: float) -> list[Note]:
    """The caveat for a value of the paper's that Lemma 1 moves by this share."""
    return [GAMMA_FIT_OFF] if relative_error > _NOTABLE_FIT_ERROR else []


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
