"""The words of contrasting studies, as the engine finds them."""

import json
import re

import pytest
import shapely

import fdcell
from fdcell.networks.answers.files import write_network
from tests.model.networks.answers.made_up import STREET

LONE_SITE = [{"x_m": 0, "y_m": 0}]


def study(scenario=(), **fields):
    return fdcell.network(STREET | dict(scenario), seed=1, half_width=0.05, **fields)


def codes(result):
    return {note.code for note in result.notes}


def test_full_duplex_is_chosen_for_the_street_with_its_own_figures():
    street = study(spacing_m=152)
    tdd, *_, full = street.schemes
    assert [each.verdict for each in street.schemes] == [
        "baseline",
        "does_not_pay",
        "trade_off",
        "pays",
    ]
    assert street.summary.startswith("Choose BBBBB, which pays")
    before, after = tdd.uplink_mean_mbps.estimate, full.uplink_mean_mbps.estimate
    assert f"the mean uplink from {before:.0f} to {after:.0f} Mbit/s" in street.summary
    assert "Without interference between base stations" in full.summary


def test_a_dead_uplink_with_a_gain_above_1_is_not_chosen():
    loud = {"si_attenuation_db": 78}
    dead = study(loud, spacing_m=152, downlink_load=1, uplink_load=0.05, schemes=["DDDSU", "BBBBB"])
    assert dead.schemes[1].gain.ci_low > 1
    assert dead.summary.startswith("Keep DDDSU, which")
    assert re.search(
        r"BBBBB leaves users next to no uplink .* despite a gain above 1", dead.summary
    )
    assert "Without self-interference" in dead.schemes[1].summary


def test_subband_that_helps_only_the_edge_is_offered_for_the_edge():
    indoors = study(
        {"bs_power_dbm": 38, "si_attenuation_db": 115},
        spacing_m=250,
        antenna={"sectors": 3, "rows": 4, "downtilt_deg": 10},
        users={"indoor_share": 0.8},
        schemes=["DDDSU", "XXXXU"],
    )
    subband = indoors.schemes[1]
    assert subband.gain.ci_high < 1 < subband.edge_gain.ci_low
    assert "XXXXU raises the worst 5%'s uplink" in indoors.summary
    assert "80% of them indoors" in indoors.summary


def test_a_lone_site_is_not_said_to_hear_other_base_stations():
    lone = study(sites=LONE_SITE)
    assert "within 150 m of a lone site" in lone.summary
    assert not any("between base stations" in each.summary for each in lone.schemes)
    assert "no_cell_outside_list" in codes(lone)


def test_an_idle_network_blames_no_interference():
    idle = study(spacing_m=152, uplink_load=0, downlink_load=0)
    assert idle.summary.startswith("On an idle network, choose BBBBB")
    assert not any("Without" in each.summary for each in idle.schemes)
    assert "no_load" in codes(idle)


def test_most_users_out_of_coverage_are_counted_first():
    wide = study(sites=LONE_SITE, users={"range_m": 3000})
    said = re.match(r"([\d.]+)% of users are out of coverage", wide.summary)
    assert float(said[1]) == pytest.approx(100 * wide.out_of_coverage.share, abs=0.5)
    assert "out_of_coverage" in codes(wide)


def test_the_pixels_of_a_real_map_tile_the_ground():
    sites = [{"latitude": 60 + 0.001 * step, "longitude": 25 + 0.002 * step} for step in range(3)]
    mapped = study(sites=sites, schemes=["DDDSU"], map_spacing_m=60)
    features = json.loads(write_network(mapped, "geojson", "map"))["features"]
    squares = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    whole = shapely.union_all(shapely.buffer(squares, 1e-7, join_style="mitre"))
    assert whole.geom_type == "Polygon"
    assert not whole.interiors
    assert whole.area == pytest.approx(shapely.area(squares).sum(), rel=1e-3)
