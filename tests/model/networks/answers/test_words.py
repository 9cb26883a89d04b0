"""The summaries of studies whose figures are chosen to contrast."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdcell.networks.answers.wording.summaries import scheme_results, study_summary
from tests.model.networks.answers.made_up import (
    DYNAMIC,
    FULL,
    SUBBAND,
    TDD,
    findings,
    request,
    row_of_sites,
    scheme,
)

DEAD_UPLINK = scheme("BBBBB", (2, 0.01), (700, 420), 1.11, 1.08)


def words(*schemes, uncovered=(0, 0, 0), **fields):
    """The study's summary, and the last scheme's result."""
    found, asked = findings(*schemes, uncovered=uncovered), request(**fields)
    return study_summary(found, asked), scheme_results(found, asked)[-1]


def test_the_scheme_that_pays_is_chosen_and_the_others_are_explained():
    summary, full = words(TDD, SUBBAND, DYNAMIC, FULL)
    assert summary == (
        "Choose BBBBB, which pays with a gain of 1.43: against DDDSU it raises the mean uplink "
        "from 133 to 305 Mbit/s and the mean downlink from 489 to 618 Mbit/s, and the worst 5% "
        "gain both ways too. XXXXU trades the downlink for the uplink without beating static TDD; "
        "FFFFU trades the downlink for the uplink. The baseline is DDDSU, and this holds for "
        "users spread evenly over an endless grid of sites 150 m apart, at an uplink load of 0.3 "
        "and a downlink load of 0.5."
    )
    assert full.verdict == "pays"
    assert full.summary.startswith("BBBBB pays: no static TDD split can match its mean rates")
    assert full.summary.endswith("between base stations, its gain would be 1.80.")


def test_a_cross_link_that_costs_little_is_not_blamed():
    slight = scheme("BBBBB", (305, 209), (618, 362), 1.43, 1.28, without_bs=1.44)
    assert "Without" not in words(TDD, slight)[1].summary


def test_a_dead_uplink_is_not_advised_whatever_its_gain():
    summary, dead = words(TDD, DEAD_UPLINK)
    assert summary.startswith("Keep DDDSU, which gives users")
    assert "next to no uplink (down from 133 to 2.00 Mbit/s) despite a gain above 1" in summary
    assert dead.summary.startswith("BBBBB is a trade-off that leaves users next to no uplink")


def test_an_uplink_that_dies_only_at_the_edge_is_said_to():
    summary, _ = words(TDD, scheme("BBBBB", (90, 0.6), (700, 420), 1.2, 0.9))
    assert "BBBBB leaves the worst 5% next to no uplink (down from 120 to 0.600" in summary


def test_a_baseline_with_a_dead_uplink_is_not_kept():
    summary, tdd = words(DEAD_UPLINK, TDD)
    assert summary.startswith(
        "BBBBB gives users next to no uplink, so if they need one, choose DDDSU"
    )
    assert tdd.verdict == "does_not_pay"
    assert "raises the mean uplink from 2.00 to 133 Mbit/s" in tdd.summary


def test_a_baseline_without_an_uplink_says_so():
    only_down = scheme("D", (0, 0), (634, 388), 1, 1)
    assert words(only_down)[1].summary.startswith(
        "D is the baseline, and gives users no uplink and"
    )
    assert words(only_down, TDD)[0].startswith("D gives users no uplink, so if they need one")
    assert "so if they need one, choose FFFFU:" in words(only_down, TDD, DYNAMIC)[0]
    summary, silent = words(TDD, only_down)
    assert "D leaves users no uplink" in summary
    assert silent.summary.startswith("D does not pay, and leaves users no uplink.")


def test_a_baseline_that_static_tdd_beats_is_not_kept():
    poor = scheme("BBBBB", (60, 40), (520, 310), 0.91, 0.86)
    assert words(poor, TDD)[0].startswith("Choose the static TDD split that suits your traffic")


def test_subband_that_helps_only_the_edge_is_offered_as_a_trade():
    tdd = scheme("DDDSU", (109, 21.9), (452, 225), 0.971, 0.971)
    summary, subband = words(tdd, scheme("XXXXU", (189, 51.7), (354, 174), 0.952, 1.07))
    assert summary.startswith(
        "Keep DDDSU unless this trade suits your traffic: XXXXU raises the worst 5%'s uplink from "
        "21.9 to 51.7 Mbit/s but cuts the worst 5%'s downlink from 225 to 174 Mbit/s."
    )
    assert (
        "no static TDD split can match its worst 5%'s rates (edge gain 1.07), but a static TDD "
        "split can match its mean rates (gain 0.952)"
    ) in subband.summary


def test_a_trade_off_in_which_nobody_loses_names_no_loser():
    summary, edge = words(TDD, scheme("XDDSU", (133, 160), (489, 299), 0.971, 1.04))
    assert edge.verdict == "trade_off"
    assert "cuts the" not in edge.summary + summary
    assert "slows" not in edge.summary
    assert summary.startswith("Choose XDDSU: against DDDSU it raises the worst 5%'s uplink from")


def test_gains_are_ranked_only_if_their_intervals_are_apart():
    def rival(gain):
        return scheme("BBBBU", (350, 260), (500, 310), gain, 1.2)

    assert "Choose BBBBB, which has the highest gain (1.43)" in words(TDD, rival(1.3), FULL)[0]
    tied = words(TDD, rival(1.429), FULL)[0]
    assert "too near that of BBBBU to rank" in tied
    assert "highest" not in tied


def test_a_copy_of_a_paying_baseline_is_no_reason_to_change():
    summary, copy = words(FULL, FULL)
    assert copy.verdict == "pays"
    assert "not measurably better than the baseline" in copy.summary
    assert summary.startswith("Keep BBBBB (scheme 1),")
    assert "BBBBB (scheme 2) makes no measurable difference" in summary


@pytest.mark.parametrize(
    ("gain", "edge_gain", "reason"),
    [
        (None, None, "it has no gain, as static TDD gives users nothing in one direction."),
        (0.9, None, "it has no edge gain, as static TDD gives the worst 5% nothing"),
        (1.0005, 1.0005, "neither its gain nor its edge gain can be told from 1."),
    ],
)
def test_an_unknown_gain_is_not_called_a_loss(gain, edge_gain, reason):
    _, unknown = words(TDD, scheme("XXXXU", (239, 215), (385, 236), gain, edge_gain))
    assert unknown.summary.startswith("XXXXU is not shown to pay: ")
    assert reason in unknown.summary


def test_one_scheme_is_described_and_not_compared():
    summary, _ = words(TDD)
    assert "a mean uplink of 133 Mbit/s (120 or less for the worst 5%)" in summary
    assert "no other scheme" in summary
    assert not re.search("choose|keep", summary, re.IGNORECASE)


def test_sites_that_never_receive_are_named():
    mixed = scheme(
        "D", (70, 0), (560, 340), 0.99, 0.9, name="D at 2 sites", site_ids=["0", "1"], otherwise="U"
    )
    assert "Some of its sites have no uplink slot." in words(TDD, mixed)[1].summary


@pytest.mark.parametrize(
    ("fields", "phrase"),
    [
        ({"sites": row_of_sites(1, 0)}, "within 150 m of a lone site, at"),
        (
            {"sites": row_of_sites(3, 20), "scenario": {"propagation": "indoor_open"}},
            "within 30 m of any of the 3 listed sites",
        ),
        (
            {"sites": row_of_sites(2, 90), "users": {"area": [[0, 0], [90, 0], [0, 90]]}},
            "inside the given area and within 150 m",
        ),
        ({"users": {"indoor_share": 0.8}}, "150 m apart, 80% of them indoors, at"),
        (
            {"users": {"indoor_share": 0.8}, "scenario": {"propagation": "indoor_open"}},
            "150 m apart, at",
        ),
        ({"sites": row_of_sites(2, 90, uplink_load=0.9)}, "an uplink load of 0.9 and"),
        (
            {"sites": [{"x_m": 0, "y_m": 0}, {"x_m": 90, "y_m": 0, "downlink_load": 1}]},
            "downlink loads of 0.5 to 1 by site",
        ),
        ({"uplink_load": 0}, "(so no other uplink is ever in use)"),
        ({"uplink_load": 0, "downlink_load": 0}, "On an idle network, choose BBBBB"),
    ],
)
def test_the_summary_says_what_it_holds_for(fields, phrase):
    assert phrase in words(TDD, FULL, **fields)[0]


def test_a_sites_own_load_ends_an_idle_network():
    busy = row_of_sites(2, 90, downlink_load=0.4)
    assert "idle" not in words(TDD, FULL, sites=busy, uplink_load=0, downlink_load=0)[0]


def test_coverage_comes_first_only_if_most_users_lack_it():
    most = words(TDD, FULL, uncovered=(0.72, 0.4, 0.73))[0]
    assert most.startswith("73% of users are out of coverage (72% on the uplink and 40% on the")
    some = words(TDD, FULL, uncovered=(0.08, 0, 0.08))[0]
    assert some.endswith("; 8% of users are out of coverage on the uplink.")
    assert "coverage" not in words(TDD, FULL)[0]


RATES = st.sampled_from([(0, 0), (2, 0), (2, 0.01), (133, 2), (133, 120), (305, 209)])
GAINS = st.sampled_from([None, 0.9, 1, 1.0005, 1.2])
SCHEMES = st.builds(scheme, st.sampled_from(["XU", "BB", "B" * 160]), RATES, RATES, GAINS, GAINS)


@given(st.lists(SCHEMES, min_size=1, max_size=5), st.sampled_from([0, 0.2, 0.9]))
def test_any_findings_give_whole_sentences_that_follow_the_standings(schemes, uncovered):
    found = findings(*schemes, uncovered=(uncovered, 0, uncovered))
    summary = study_summary(found, request())
    assert len(re.findall(r"\.(?: |$)", summary)) in (2, 3)
    for result, each in zip(scheme_results(found, request()), found.schemes, strict=True):
        assert not re.search(r"\b(None|nan|inf|node|hop)\b|  |B{21}", f"{summary} {result.summary}")
        rates = [standing for name, standing in each.standings.items() if name.endswith("_mbps")]
        assert ("raises the" in result.summary) == ("above" in rates)
        assert ("cuts the" in result.summary) == ("below" in rates)
