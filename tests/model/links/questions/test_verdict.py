"""The verdict, its words and its figures, on contrasting networks."""

import re

import pytest
from hypothesis import given, settings

import fdcell
from fdcell import Scenario
from tests.model.strategies import ANY_LAW, EXTREME_ANY_LAW, STREET, note_codes, scenarios


def street(**changes):
    return fdcell.verdict(Scenario(**STREET | changes))


def sources(limits):
    return [limit.source for limit in limits]


def test_a_street_pays():
    answer = street()
    assert answer.summary == (
        "Full duplex pays: the two hops together carry 808 Mbit/s, against 563 in half duplex, and "
        "neither is slower. The uplink is limited most by other base stations; the downlink is "
        "limited most by the cell's own uplink node. This assumes the urban_micro law, an uplink "
        "of 20 m, a downlink of 15 m, and that half duplex splits its time evenly."
    )
    assert answer.uplink_rate_mbps == pytest.approx(398.86357, abs=1e-4)
    assert answer.notes == []


@pytest.mark.parametrize(
    ("changes", "verdict", "words", "never"),
    [
        ({"downlink_distance_m": 900}, "link_unusable", "The downlink is unusable", "the uplink "),
        ({"uplink_distance_m": 900}, "link_unusable", "The uplink is unusable", "downlink"),
        (
            {"downlink_distance_m": 1e5},
            "link_unusable",
            "silencing any one source would not",
            "most",
        ),
        ({"density_per_km2": 1e6}, "link_unusable", "are both unusable", "pays"),
        ({"density_per_km2": 1e6}, "link_unusable", "Each hop is so weak", "; the downlink"),
        ({"density_per_km2": 0, "si_attenuation_db": 99}, "pays", "near the peak", "several"),
        ({"peak_bps_per_hz": 0.1}, "link_unusable", "peak rate", "limited"),
        ({"si_attenuation_db": 70}, "trade_off", "limited most by self-interference", "downlink"),
        ({"si_attenuation_db": 30}, "does_not_pay", "limited most by self-interference", "other"),
        ({"density_per_km2": 3000}, "trade_off", "most by other base stations", "self-"),
        ({"density_per_km2": 0}, "pays", "uplink is at or near the peak rate", "other"),
        ({"bandwidth_mhz": None}, "pays", "bit/s/Hz, against", "Mbit/s"),
    ],
)
def test_the_words_fit_the_network(changes, verdict, words, never):
    answer = street(**changes)
    assert answer.verdict == verdict
    assert words in answer.summary
    assert never not in answer.summary.partition(" This assumes")[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "(exponent 4, nothing lost at 1 m), an uplink of 40 m, a downlink of 5 m, and"),
        ({"pathloss_exponent": 3.5, "reference_loss_db": 43.3}, "3.5, 43.3 dB lost at 1 m)"),
        ({"propagation": "indoor_open", "uplink_distance_m": 1200}, "open law, an uplink of 1,200"),
        ({"half_duplex_downlink_share": 0.7}, "half duplex gives the downlink 70% of the time."),
    ],
)
def test_the_summary_says_what_it_assumes(changes, words):
    assert words in fdcell.verdict(changes).summary


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"density_per_km2": 462}, [("uplink", "9%", "30%")]),
        ({"density_per_km2": 0, "si_attenuation_db": 30}, [("uplink", "under 1%", "over 99%")]),
        ({"density_per_km2": 100}, []),
        ({"density_per_km2": 3000}, []),
    ],
)
def test_a_success_far_below_half_duplexs_is_mentioned(changes, said):
    sentence = r"The (\w+) reaches the 5 dB threshold (.+?) of the time, against (.+?) in half"
    assert re.findall(sentence, street(**changes).summary) == said


@pytest.mark.parametrize(
    ("changes", "noted"),
    [
        ({"density_per_km2": 34}, True),
        ({"density_per_km2": 35}, False),
        ({"density_per_km2": 1, "downlink_distance_m": 200}, False),
        ({"density_per_km2": 0}, False),
    ],
)
def test_links_far_shorter_than_the_cells_point_to_a_network_study(changes, noted):
    """At 34.5 per km², half of all cells have another within 80 m, which is four uplinks."""
    assert ("links_shorter_than_cells" in note_codes(street(**changes))) == noted


def test_a_wasted_null_is_blamed_and_other_cells_are_not():
    fields = {"density_per_km2": 0, "uplink_distance_m": 200, "si_attenuation_db": 200}
    answer = street(bs_rx_antennas=4, bs_cancel_nearest=3, uplink_power_dbm=10, **fields)
    assert answer.verdict == "trade_off"
    assert "noise, and would be faster with fewer antennas spent on nulls" in answer.summary
    assert "other" not in answer.summary
    assert sources(answer.uplink_limits) == ["noise", "self_interference"]
    assert answer.attenuation_needed_db is None
    assert note_codes(answer) == {"nothing_to_null"}
    assert "nulls" not in street(bs_cancel_nearest=1, bs_rx_antennas=16).summary


def test_a_gain_with_nothing_to_divide_by_is_null():
    answer = street(uplink_distance_m=1e5, downlink_distance_m=1e5)
    assert (answer.verdict, answer.rate_gain, answer.relay_rate_gain) == (
        "link_unusable",
        None,
        None,
    )
    assert {"rate_gain_unresolved", "uplink_outside_standard"} <= note_codes(answer)


def test_nulled_self_interference_states_its_assumptions():
    perfect = street(bs_cancel_si=True, si_attenuation_db=0)
    assert "perfect estimate of its channel and no receiver saturation" in perfect.summary
    assert (perfect.verdict, perfect.attenuation_needed_db) == ("pays", 0)
    assert "self_interference" not in sources(perfect.uplink_limits)
    real = street(bs_cancel_si=True, si_attenuation_db=0, si_estimation_error_db=-30)
    assert "perfect" not in real.summary
    assert "saturation" in real.summary
    assert sources(real.uplink_limits)[0] == "self_interference"
    assert real.attenuation_needed_db > 40


@pytest.mark.parametrize(
    "nulls", [{}, {"bs_cancel_nearest": 2}, {"bs_cancel_nearest": 1, "bs_cancel_target": "uplink"}]
)
def test_a_limit_is_the_rate_of_a_network_without_that_source(nulls):
    def without(hop, source):
        limits = getattr(street(**nulls), f"{hop}_limits")
        return next(limit.rate_without_bps_per_hz for limit in limits if limit.source == source)

    silencers = {
        "self_interference": {"si_attenuation_db": 250},
        "other_base_stations": {"bs_isolation_db": 100},
        "noise": {"bandwidth_mhz": None},
    }
    for source, changes in silencers.items():
        expected = street(**nulls, **changes).uplink_rate_bps_per_hz
        assert without("uplink", source) == pytest.approx(expected, abs=1e-6)
    nulled = street(**nulls, downlink_rx_antennas=3, downlink_cancel_inter_node=True)
    assert without("downlink", "own_uplink_node") == pytest.approx(nulled.downlink_rate_bps_per_hz)


def test_with_no_uplink_nodes_the_downlink_is_half_duplex_all_the_time():
    answer = street(downlink_cancel_inter_node=True)
    (limit,) = (each for each in answer.downlink_limits if each.source == "other_uplink_nodes")
    expected = 2 * street(downlink_rx_antennas=1).half_duplex_downlink_rate_mbps
    assert limit.rate_without_mbps == pytest.approx(expected, abs=1e-4)


@settings(max_examples=50)
@given(scenarios(ANY_LAW) | scenarios(EXTREME_ANY_LAW, antennas=(1, 2, 5, 40)))
def test_every_verdict_follows_from_its_own_figures(scenario):
    answer, tie = fdcell.verdict(scenario), 1e-9
    full = answer.uplink_rate_bps_per_hz, answer.downlink_rate_bps_per_hz
    half = answer.half_duplex_uplink_rate_bps_per_hz, answer.half_duplex_downlink_rate_bps_per_hz
    if any(max(r, 2 * h) < 0.15 - tie for r, h in zip(full, half, strict=True)):
        assert answer.verdict == "link_unusable"
    elif sum(full) <= sum(half) + tie:
        assert answer.verdict == "does_not_pay"
    else:
        assert answer.verdict == (
            "pays" if full[0] >= half[0] - tie and full[1] >= half[1] - tie else "trade_off"
        )

    rare = answer.summary.count(" dB threshold ")
    assert len(re.findall(r"\.(?: |$)", answer.summary)) == 3 + rare
    assert scenario.density_per_km2 or "other" not in answer.summary
    for rate, limits in zip(full, (answer.uplink_limits, answer.downlink_limits), strict=True):
        without = [limit.rate_without_bps_per_hz for limit in limits]
        assert without == sorted(without, reverse=True)
        assert all(rate <= each <= scenario.peak_bps_per_hz for each in without)

    def pays_at(attenuation_db):
        return fdcell.verdict(scenario.replace(si_attenuation_db=attenuation_db)).verdict == "pays"

    needed_db = answer.attenuation_needed_db
    assert pays_at(250 if needed_db is None else needed_db) == (needed_db is not None)
    assert not needed_db or not pays_at(max(needed_db - 0.002, 0))


@pytest.mark.parametrize("law", [STREET, {"bs_rx_antennas": 3, "downlink_rx_antennas": 2}])
@pytest.mark.parametrize("rank_by", ["success", "rate"])
def test_each_ranked_receiver_has_the_figures_of_its_own_verdict(law, rank_by):
    ranking = fdcell.receivers(Scenario(**law), rank_by=rank_by)
    for hop in ("uplink", "downlink"):
        options = getattr(ranking, hop)
        scores = [o.success if rank_by == "success" else o.rate_bps_per_hz for o in options]
        assert scores == sorted(scores, reverse=True)
        for option in options:
            answer = dict(fdcell.verdict(Scenario(**law, **dict(option.settings))))
            assert option.success == pytest.approx(answer[f"{hop}_success"], abs=1e-7)
            if rank_by == "rate":
                expected = answer[f"{hop}_rate_bps_per_hz"], answer[f"{hop}_rate_mbps"]
                assert (option.rate_bps_per_hz, option.rate_mbps) == pytest.approx(expected)


@pytest.mark.parametrize(
    "beyond", [{"propagation": "indoor_open"}, {"shadowing_db": 3}, {"bs_isolation_db": 1}]
)
def test_the_papers_values_are_null_beyond_its_model(beyond):
    scenario = Scenario(**beyond)
    answers = success, bounds, gains, ranking = [
        ask(scenario)
        for ask in (fdcell.success_probability, fdcell.bounds, fdcell.throughput, fdcell.receivers)
    ]
    assert {success.uplink.paper, success.end_to_end.paper, bounds.downlink.upper} == {None}
    assert {gains.min_gain, gains.max_density_per_km2, ranking.corollary_5} == {None}
    assert gains.gain == pytest.approx(
        2 * success.uplink.success / gains.half_duplex_uplink_success
    )
    assert all("beyond_the_paper" in note_codes(answer) for answer in answers)
    assert fdcell.bounds(Scenario(shadowing_db=0)).uplink == fdcell.bounds().uplink


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pathloss_exponent": 3, "reference_loss_db": 40}, "and reference_loss_db have no effect"),
        ({"propagation": "power_law", "carrier_ghz": 28}, "carrier_ghz has no effect"),
        ({"noise_dbm": -90, "bs_noise_figure_db": 7}, "bs_noise_figure_db has no effect unless"),
        ({"downlink_distance_m": 5}, "10 to 5,000 m. downlink_distance_m is outside"),
        ({"propagation": "indoor_open"}, "endless floor"),
    ],
)
def test_notes_name_what_a_law_ignores_or_stretches(changes, words):
    assert any(words in note.message for note in street(**changes).notes)


def test_ignored_fields_change_nothing():
    assert street(pathloss_exponent=3, reference_loss_db=40).rate_gain == street().rate_gain


def test_path_loss_includes_the_fixed_losses():
    scenario = Scenario(
        pathloss_exponent=3, reference_loss_db=40, bs_isolation_db=12, shadowing_db=6
    )
    rows = fdcell.path_loss(scenario, distances_m=[100]).rows
    assert {row.link: row.nlos_loss_db for row in rows} == pytest.approx(
        {"access": 100, "bs_to_bs": 112, "node_to_node": 100}
    )
    assert {row.los_shadowing_db for row in rows} == {6}
    office = fdcell.path_loss(Scenario(propagation="indoor_mixed"), distances_m=[1.2, 6.5]).rows
    assert [row.los_probability for row in office[:2]] == [1, 0.32]
    assert (office[0].los_shadowing_db, office[0].nlos_shadowing_db) == (3, 8.03)


def test_a_sweep_can_leave_out_points_with_too_few_antennas():
    axes = [{"field": "bs_cancel_nearest", "values": [0, 1, 4, 3]}]
    rows = fdcell.sweep(
        Scenario(**STREET), axes=axes, metrics=["rate_gain"], skip_invalid=True
    ).rows
    assert [row["bs_cancel_nearest"] for row in rows] == [0, 1, 3]
    assert rows[2]["rate_gain"] == street(bs_cancel_nearest=3).rate_gain
    with pytest.raises(ValueError, match="at least 5 antennas"):
        fdcell.sweep(Scenario(**STREET), axes=axes, metrics=["rate_gain"])
