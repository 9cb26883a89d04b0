"""A study's caveats: fields that had no effect, values that are unreal, and users left out."""

from fdcell.inputs.scenario import PAPER_SCENARIO
from fdcell.links.metrics.verdict_rule import USABLE_BPS_PER_HZ
from fdcell.links.notes import reference_loss_notes
from fdcell.networks.answers.figures import Findings
from fdcell.networks.answers.wording.conditions import (
    NOTABLE_UNCOVERED_SHARE,
    coverage_phrase,
    load_ranges,
)
from fdcell.networks.answers.wording.layout_notes import layout_notes
from fdcell.networks.answers.wording.phrases import listed, percent
from fdcell.networks.options import LINK_FIELDS, Subband, Users
from fdcell.networks.radio.slots import PARTS, SLOTS
from fdcell.networks.request import StudyRequest
from fdcell.propagation import STANDARD_LAWS
from fdcell.results.answers import Note
from fdcell.results.notes import ignored_field_notes, noise_figure_notes, unused_field_notes

_WORST_SHARE = 0.05

_PAPER_UPLINK_POWER = Note(
    code="paper_uplink_power",
    message=f"uplink_power_dbm is the paper's {PAPER_SCENARIO.uplink_power_dbm:g} dBm, far more "
    "than a handset can send, so distant users fare too well. Set it to 23 for a handset.",
)
_PAPER_SI_ATTENUATION = Note(
    code="paper_si_attenuation",
    message=f"si_attenuation_db is the paper's {PAPER_SCENARIO.si_attenuation_db:g} dB. With real "
    "path losses, that is too little for a site to hear its users while it sends. Give the "
    "equipment's own figure, such as 100 or more.",
)
_DOWNTILT_UNUSED = Note(
    code="downtilt_unused",
    message="antenna.downtilt_deg has no effect with one row. Set antenna.rows to 2 or more.",
)
_HIGH_LOSS_SHARE_UNUSED = Note(
    code="high_loss_share_unused",
    message="users.high_loss_share has no effect, since no user is behind a wall.",
)
_ATTENUATION_OVER_ALL = Note(
    code="attenuation_over_all_users",
    message="attenuation_needed_db goes by the mean over all users. Where only some sites run a "
    "scheme, their own users lose more than that, so specify radios by the figure for the same "
    "pattern at every site.",
)
_SUBBAND_UNUSED = Note(
    code="subband_unused",
    message="subband has no effect, since no scheme has a slot that splits the band, such as X.",
)


def _scenario_notes(request: StudyRequest) -> list[Note]:
    scenario = request.scenario
    notes = [
        *ignored_field_notes(scenario, LINK_FIELDS, "link_field_unused", "on a network study"),
        *unused_field_notes(scenario),
        *noise_figure_notes(scenario),
        *reference_loss_notes(scenario),
    ]
    if scenario.uplink_power_dbm == PAPER_SCENARIO.uplink_power_dbm:
        notes.append(_PAPER_UPLINK_POWER)
    if scenario.si_attenuation_db == PAPER_SCENARIO.si_attenuation_db and any(
        site.si_attenuation_db is None for site in request.listed_sites
    ):
        notes.append(_PAPER_SI_ATTENUATION)
    return notes


def _users_notes(request: StudyRequest) -> list[Note]:
    users, name, notes = request.users, request.scenario.propagation, []
    unused = [f"users.{f}" for f in ("range_m", "area") if getattr(users, f) is not None]
    if unused and request.sites is None:
        message = (
            f"{listed(unused)} {'has' if len(unused) == 1 else 'have'} no effect on the grid, "
            "whose users stand all over it."
        )
        notes.append(Note(code="unused_on_grid", message=message))
    with_walls = [law_name for law_name, law in STANDARD_LAWS.items() if law.has_buildings]
    if users.indoor_share and name not in with_walls:
        message = (
            f"users.indoor_share has no effect with propagation {name}: no user is behind a wall. "
            f"Only {listed(with_walls)} has buildings."
        )
        notes.append(Note(code="indoor_share_ignored", message=message))
    elif not users.indoor_share and users.high_loss_share != Users().high_loss_share:
        notes.append(_HIGH_LOSS_SHARE_UNUSED)
    law = STANDARD_LAWS.get(name)
    if law and request.sites and (users.range_m or 0) > law.stated_for_m[1]:
        message = (
            f"The standard states {name} for links of up to {law.stated_for_m[1]:,g} m. "
            "users.range_m is more, so the loss of any user further away is extrapolated."
        )
        notes.append(Note(code="range_outside_standard", message=message))
    return notes


def _antenna_notes(request: StudyRequest) -> list[Note]:
    antenna = request.antenna
    notes = [_DOWNTILT_UNUSED] if antenna.downtilt_deg and antenna.rows == 1 else []
    effects = []
    if antenna.rows > 1:
        effects.append("antenna.rows give every link their gain toward the horizon")
    if any(site.bs_height_m is not None for site in request.listed_sites):
        effects.append("a site's bs_height_m has no effect")
    if effects and request.scenario.propagation not in STANDARD_LAWS:
        message = (
            f"{request.scenario.propagation} has no heights, so every elevation is 0: "
            f"{', and '.join(effects)}. For heights and tilt, use a 3GPP law."
        )
        notes.append(Note(code="heights_unused", message=message))
    return notes


def _load_notes(request: StudyRequest) -> list[Note]:
    idle = [load.direction for load in load_ranges(request) if not load.high]
    if not idle:
        return []
    fact = "Both loads are 0 at every site, so nothing interferes with a user."
    if len(idle) == 1:
        fact = f"The {idle[0]} load is 0 at every site, so no {idle[0]} interferes with anyone."
    message = (
        f"{fact} That hides the cost of schemes that mix the two directions. Choose a scheme at "
        "the load of a busy hour."
    )
    return [Note(code="no_load", message=message)]


def request_notes(request: StudyRequest) -> list[Note]:
    """The caveats that are known before any user is drawn. `request` is as it was sent."""
    return [
        *_scenario_notes(request),
        *_users_notes(request),
        *_antenna_notes(request),
        *_load_notes(request),
        *layout_notes(request),
    ]


def _coverage_notes(findings: Findings) -> list[Note]:
    coverage = findings.out_of_coverage
    if coverage.share < NOTABLE_UNCOVERED_SHARE:
        return []
    message = (
        f"{percent(coverage.share)} of users are {coverage_phrase(coverage)}: they get under "
        f"{USABLE_BPS_PER_HZ} bit/s/Hz even when every slot goes their way. They count in every "
        "mean and percentile"
    )
    if max(coverage.uplink_share, coverage.downlink_share) > _WORST_SHARE:
        message += ", so edge_gain compares rates that are too low to use"
    return [Note(code="out_of_coverage", message=f"{message}.")]


def _splits_the_band(findings: Findings) -> bool:
    letters = "".join(f"{s.figures.pattern}{s.figures.otherwise or ''}" for s in findings.schemes)
    slots = [SLOTS[letter] for letter in set(letters)]
    return any({slot.uplink_parts, slot.downlink_parts} - {PARTS, ()} for slot in slots)


def findings_notes(findings: Findings, request: StudyRequest) -> list[Note]:
    """The caveats that depend on the schemes, or on what their users get."""
    notes = _coverage_notes(findings)
    if dict(request.subband) != dict(Subband()) and not _splits_the_band(findings):
        notes.append(_SUBBAND_UNUSED)
    if any(f.site_ids and f.attenuation_needed_db is not None for f, _ in findings.schemes):
        notes.append(_ATTENUATION_OVER_ALL)
    return notes
