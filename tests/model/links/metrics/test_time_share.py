"""Half duplex's split of time, against closed forms and in every answer that uses it."""

import json
import math

import pytest
from scipy.special import exp1

import fdcell
from fdcell import Scenario
from fdcell.networks.options import LINK_FIELDS
from fdcell.site_lists.files import write_sites
from tests.model.strategies import STREET, note_codes

SHARE = "half_duplex_downlink_share"
LONE_CELL = {
    "density_per_km2": 0,
    "noise_dbm": -40,
    "uplink_distance_m": 10,
    "downlink_distance_m": 10,
    "uplink_power_dbm": 10,
    "bs_power_dbm": 3,
    "peak_bps_per_hz": 20,
}
"""Each link loses 40 dB, so its SNR in dB equals its power in dBm."""


def rayleigh_rate(snr_db):
    inverse = 10 ** (-snr_db / 10)
    return math.exp(inverse) * exp1(inverse) / math.log(2)


@pytest.mark.parametrize("share", [0.01, 0.5, 0.75])
def test_each_hop_has_its_share_of_the_closed_form(share):
    scenario = LONE_CELL | {SHARE: share}
    up, down = (1 - share) * rayleigh_rate(10), share * rayleigh_rate(3)
    (site,) = fdcell.sites(scenario, [{"x_m": 0, "y_m": 0}]).rows
    for answer in (fdcell.verdict(scenario), site):
        assert answer.half_duplex_uplink_rate_bps_per_hz == pytest.approx(up)
        assert answer.half_duplex_downlink_rate_bps_per_hz == pytest.approx(down)
        full = answer.uplink_rate_bps_per_hz + answer.downlink_rate_bps_per_hz
        assert answer.rate_gain == pytest.approx(full / (up + down))


def test_a_street_is_a_trade_off_against_three_quarters_downlink():
    even, uneven = (fdcell.verdict(STREET | {SHARE: share}) for share in (0.5, 0.75))
    assert (even.verdict, uneven.verdict) == ("pays", "trade_off")
    assert "the downlink slows to 409 Mbit/s, against 448 in half duplex" in uneven.summary
    assert uneven.attenuation_needed_db is None
    assert uneven.relay_rate_gain == pytest.approx(even.relay_rate_gain, rel=1e-12)
    axes = [{"field": SHARE, "values": [0.5, 0.75]}]
    rows = fdcell.sweep(STREET, axes=axes, metrics=["rate_gain"]).rows
    assert [row["rate_gain"] for row in rows] == [even.rate_gain, uneven.rate_gain]


@pytest.mark.parametrize("share", [0.4, 0.6, 0.99])
@pytest.mark.parametrize("scenario", [STREET, STREET | {"downlink_distance_m": 10}])
def test_the_attenuation_needed_is_where_the_verdict_turns(scenario, share):
    def at(attenuation_db):
        return fdcell.verdict(scenario | {SHARE: share, "si_attenuation_db": attenuation_db})

    needed_db = at(100).attenuation_needed_db
    if needed_db is None:
        assert at(250).verdict != "pays"
    else:
        assert at(needed_db).verdict == "pays" != at(needed_db - 0.002).verdict


@pytest.mark.parametrize("share", [0.01, 0.99])
@pytest.mark.parametrize(("snr_db", "usable"), [(-9, True), (-10, False)])
def test_a_hop_is_unusable_by_its_rate_while_it_transmits(share, snr_db, usable):
    assert (rayleigh_rate(snr_db) > 0.15) == usable
    deafened = {SHARE: share, "uplink_power_dbm": snr_db, "si_attenuation_db": 0}
    assert (fdcell.verdict(LONE_CELL | deafened).verdict != "link_unusable") == usable


def test_the_papers_throughput_ignores_the_share_and_says_so():
    even, uneven = fdcell.throughput(), fdcell.throughput({SHARE: 0.75})
    assert note_codes(uneven) - note_codes(even) == {"time_share_ignored"}
    figures = [each.model_dump(exclude={"scenario", "notes"}) for each in (even, uneven)]
    assert figures[0] == figures[1]
    assert "time_share_ignored" not in note_codes(fdcell.verdict({SHARE: 0.75}))


@pytest.mark.parametrize(("share", "words"), [(0, "above 0"), (1, "below 1"), (75, "below 1")])
def test_each_hop_needs_some_time(share, words):
    with pytest.raises(ValueError, match=f"{SHARE} must be {words}"):
        Scenario(**{SHARE: share})


def test_the_schema_marks_it_as_a_field_that_studies_ignore():
    fields = Scenario.model_json_schema()["properties"]
    assert fields[SHARE]["x-links-only"] is True
    assert "x-links-only" not in fields["si_attenuation_db"]
    assert SHARE in LINK_FIELDS


@pytest.mark.parametrize("file_format", ["json", "geojson"])
def test_a_new_file_holds_the_whole_scenario(file_format):
    answer = fdcell.sites({}, [{"latitude": 48, "longitude": 2}])
    assert json.loads(write_sites(answer, file_format))["scenario"] == Scenario().model_dump()
