"""A study's notes appear when they apply, and only then."""

import pytest

from fdcell.networks.answers.wording.notes import findings_notes, request_notes
from tests.model.networks.answers.made_up import (
    FULL,
    SUBBAND,
    TDD,
    findings,
    request,
    row_of_sites,
)

POWER_LAW = {"propagation": "power_law", "reference_loss_db": 43}
OFFICE = {"propagation": "indoor_open"}
AREA = [[0, 0], [90, 0], [0, 90]]


def notes_of(**fields):
    """Messages by code, less the one that every list has."""
    notes = request_notes(request(**fields))
    return {note.code: note.message for note in notes if note.code != "no_cell_outside_list"}


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"sites": row_of_sites(1, 0)},
        {"sites": row_of_sites(5, 150, bs_height_m=6)},
        {"sites": row_of_sites(6, 20), "scenario": OFFICE},
        {"sites": row_of_sites(5, 40), "users": {"area": AREA}},
        {
            "sites": row_of_sites(2, 150, si_attenuation_db=95),
            "scenario": {"si_attenuation_db": 60},
        },
        {"scenario": POWER_LAW, "spacing_m": 5, "antenna": {"sectors": 3}},
        {"antenna": {"rows": 4, "downtilt_deg": 10}},
        {"users": {"indoor_share": 0.5, "high_loss_share": 0.5}},
        {"sites": row_of_sites(2, 150, uplink_load=0.2), "uplink_load": 0},
    ],
)
def test_a_sound_request_has_no_note(fields):
    assert notes_of(**fields) == {}


@pytest.mark.parametrize(
    ("fields", "code", "phrase"),
    [
        ({"scenario": {"pathloss_exponent": 3}}, "field_ignored", "pathloss_exponent has"),
        ({"scenario": {"noise_dbm": -90, "bs_noise_figure_db": 7}}, "noise_figure_ignored", "bs_"),
        ({"scenario": POWER_LAW | {"reference_loss_db": 0}}, "no_reference_loss", "is 0"),
        ({"scenario": {"uplink_power_dbm": 43}}, "paper_uplink_power", "43 dBm"),
        ({"scenario": {"si_attenuation_db": 60}}, "paper_si_attenuation", "60 dB"),
        ({"users": {"range_m": 150}}, "unused_on_grid", "users.range_m has"),
        ({"users": {"range_m": 9, "area": AREA}}, "unused_on_grid", "and users.area have"),
        (
            {"scenario": POWER_LAW, "users": {"indoor_share": 1}},
            "indoor_share_ignored",
            "power_law",
        ),
        ({"users": {"high_loss_share": 0.5}}, "high_loss_share_unused", "no effect"),
        ({"antenna": {"downtilt_deg": 10}}, "downtilt_unused", "antenna.rows"),
        ({"scenario": POWER_LAW, "antenna": {"rows": 4}}, "heights_unused", "antenna.rows"),
        (
            {"scenario": POWER_LAW, "sites": row_of_sites(2, 150, bs_height_m=6)},
            "heights_unused",
            "bs_height_m",
        ),
        ({"uplink_load": 0}, "no_load", "The uplink load is 0"),
        ({"uplink_load": 0, "downlink_load": 0}, "no_load", "Both loads are 0"),
        ({"sites": row_of_sites(5, 800)}, "range_below_spacing", "typically 800 m apart"),
        ({"sites": row_of_sites(5, 40)}, "range_above_spacing", "range_m is 150"),
        (
            {"sites": row_of_sites(1, 0), "scenario": OFFICE, "users": {"range_m": 400}},
            "range_outside_standard",
            "up to 150 m",
        ),
        ({"spacing_m": 22}, "spacing_unlike_law", "22.0 m apart. Indoors, use indoor_open"),
        ({"spacing_m": 5000}, "spacing_unlike_law", "5.00 km apart"),
        ({"spacing_m": 200, "scenario": OFFICE}, "spacing_unlike_law", "use urban_micro"),
        (
            {"sites": row_of_sites(101, 20), "scenario": OFFICE},
            "spacing_unlike_law",
            "spans 2.00 km",
        ),
        ({"sites": row_of_sites(2, 0.5)}, "sites_coincide", "2 sites"),
    ],
)
def test_each_doubtful_request_has_its_one_note(fields, code, phrase):
    notes = notes_of(**fields)
    assert list(notes) == [code]
    assert phrase in notes[code]


@pytest.mark.parametrize(
    "field",
    [
        {"uplink_distance_m": 15},
        {"downlink_distance_m": 15},
        {"density_per_km2": 50},
        {"threshold_db": 3},
        {"bs_cancel_si": True},
        {"bs_cancel_nearest": 1},
        {"bs_cancel_target": "uplink"},
        {"downlink_cancel_inter_node": True},
        {"downlink_cancel_nearest": 1},
        {"si_k_factor": 5},
        {"si_estimation_error_db": -20},
        {"node_placement": "opposite"},
    ],
)
def test_a_field_that_only_links_use_is_named(field):
    (name,) = field
    assert notes_of(scenario=field) == {
        "link_field_unused": f"{name} has no effect on a network study."
    }


def test_only_a_list_has_an_edge():
    (note,) = request_notes(request(sites=row_of_sites(1, 0)))
    assert note.code == "no_cell_outside_list"
    assert request_notes(request()) == []


def test_spacing_is_between_masts_and_in_metres_on_the_earth():
    masts = [{"latitude": 0.01 * index, "longitude": 145} for index in range(4)]
    notes = notes_of(sites=[masts[0], *masts[1:] * 2])
    assert "1.11 km apart" in notes["range_below_spacing"]
    assert notes["sites_coincide"].startswith("6 sites, starting with sites[1],")


def test_the_largest_list_may_be_all_in_one_place():
    assert notes_of(sites=row_of_sites(30_000, 0))["sites_coincide"].startswith("30,000 sites")


def test_users_out_of_coverage_are_counted():
    def messages(*uncovered):
        found = findings(TDD, FULL, uncovered=uncovered)
        return [note.message for note in findings_notes(found, request())]

    assert messages(0.001, 0, 0.001) == []
    (few,), (many,) = messages(0, 0.02, 0.02), messages(0.7, 0, 0.7)
    assert few.startswith("2% of users are out of coverage on the downlink")
    assert "edge_gain" not in few
    assert "edge_gain" in many


def test_a_subband_that_no_scheme_uses_is_noted():
    wide = request(subband={"uplink_share": 0.4})
    assert [note.code for note in findings_notes(findings(TDD, FULL), wide)] == ["subband_unused"]
    assert findings_notes(findings(TDD, SUBBAND), wide) == []
    assert findings_notes(findings(TDD, FULL), request()) == []
