"""What a site list's summary and notes say, on contrasting lists."""

import pytest

import fdcell
from tests.model.strategies import STREET


def in_a_row(count, apart_m, **changes):
    return fdcell.sites(STREET | changes, [{"x_m": apart_m * n, "y_m": 0} for n in range(count)])


def note(answer, code):
    return next((each.message for each in answer.notes if each.code == code), None)


@pytest.mark.parametrize(
    ("count", "changes", "words"),
    [
        (2, {}, "pays at both sites."),
        (3, {}, "pays at all 3 sites."),
        (1, {"si_attenuation_db": 0}, "does not pay at the one site."),
        (2, {"si_attenuation_db": 0}, "does not pay at either site."),
        (3, {"si_attenuation_db": 0}, "does not pay at any of the 3 sites."),
        (2, {"uplink_distance_m": 9000}, "cannot mend an unusable link at either site."),
    ],
)
def test_one_verdict_for_every_site_is_unambiguous(count, changes, words):
    assert in_a_row(count, 440, **changes).summary.text.startswith(f"Full duplex {words}")


def test_the_summary_says_what_it_assumes():
    assert in_a_row(2, 100, half_duplex_downlink_share=0.75).summary.text.endswith(
        "This assumes the urban_micro law, an uplink of 20 m, a downlink of 15 m, and that half "
        "duplex gives the downlink 75% of the time."
    )


def test_links_far_shorter_than_the_spacing_point_to_a_network_study():
    code = "links_shorter_than_cells"
    said = note(in_a_row(3, 440), code)
    assert "is 440 m from the next, but this answer is for nodes within 20 m" in said
    assert "network study" in said
    assert note(in_a_row(3, 79, density_per_km2=1), code) is None
    assert note(in_a_row(3, 440, downlink_distance_m=150), code) is None
    assert note(in_a_row(1, 0), code) is None


def test_an_indoor_law_over_a_town_is_noted():
    code = "indoor_law_over_wide_area"
    town = [{"latitude": 48, "longitude": 2}, {"latitude": 48.03, "longitude": 2}]
    assert "over 3.3 km" in note(fdcell.sites({"propagation": "indoor_mixed"}, town), code)
    assert note(fdcell.sites(STREET, town), code) is None
    assert note(in_a_row(3, 400, propagation="indoor_open"), code) is None
