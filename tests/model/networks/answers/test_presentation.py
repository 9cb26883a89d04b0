"""A study printed, as frames and as charts."""

import numpy as np
import pytest

from tests.model.networks.answers.made_up import DYNAMIC, FULL, SUBBAND, TDD, network

SITES = [{"id": "<b>roof", "x_m": 0, "y_m": 0}, {"x_m": 90, "y_m": 0}]
PIXELS = [{"x_m": x_m, "y_m": y_m} for x_m, y_m in [(0, 0), (50, 0), (0, 50), (9000, 50)]]
STUDY = network([TDD, SUBBAND, DYNAMIC, FULL], SITES, PIXELS)


def test_the_repr_is_short_and_has_each_schemes_figures():
    lines = repr(network([TDD, SUBBAND, DYNAMIC, FULL], SITES * 500, PIXELS * 500)).splitlines()
    assert len(lines) < 20
    assert lines[0].startswith("Choose BBBBB")
    cells = [line.split() for line in lines]
    assert ["FFFFU", "trade_off", "1.28", "1.22"] in cells
    assert ["FFFFU", "392", "314", "435", "270"] in cells


def test_frames_have_a_row_for_each_scheme_site_or_pixel():
    schemes = STUDY.to_frame().set_index("scheme")
    assert schemes.loc["BBBBB", ["verdict", "uplink_p5_mbps"]].tolist() == ["pays", 209]
    assert STUDY.to_frame("sites")["XXXXU_downlink_mean_mbps"].tolist() == [1.5, 101.5]
    assert STUDY.to_frame("map")["x_m"].tolist() == [0, 50, 0, 9000]


def test_a_site_with_no_users_has_rates_of_nan():
    empty = {"x_m": 0, "y_m": 0, "uplink_mean_mbps": [None], "downlink_mean_mbps": [None]}
    assert np.isnan(network([TDD], [empty]).to_frame("sites")["DDDSU_uplink_mean_mbps"][0])


def test_the_bars_are_the_mean_and_worst_rates_each_way():
    bars = STUDY.plot().data
    assert [(bar.name, bar.xaxis, bar.x[-1]) for bar in bars] == [
        ("Mean", "x", 305),
        ("Worst 5%", "x", 209),
        ("Mean", "x2", 618),
        ("Worst 5%", "x2", 362),
    ]
    assert bars[0].error_x.array[-1] == pytest.approx(0.305)


def test_equal_schemes_get_their_own_bars():
    assert len(set(network([TDD, FULL, FULL], SITES).plot().data[0].y)) == 3


def test_the_users_chart_has_each_schemes_percentiles():
    *_, uplink, downlink = STUDY.plot("users").data
    assert (uplink.name, uplink.x[5], downlink.x[5], downlink.y[5]) == ("BBBBB", 209, 362, 5)


def test_each_pixel_is_drawn_in_its_place_and_nothing_between_them():
    *_, rates, sites = STUDY.plot("map").data
    assert rates.x.tolist() == [-25, 25, 75, 8975, 9025]
    assert rates.y.tolist() == [-25, 25, 75]
    nan = np.nan
    np.testing.assert_array_equal(rates.z, [[3.5, 103.5, nan, nan], [203.5, nan, nan, 303.5]])
    assert sites.hovertext.tolist() == ["&lt;b&gt;roof", "sites[1]"]


def test_scattered_pixels_need_no_huge_raster():
    diagonal = [{"x_m": 500 * step, "y_m": 500 * step} for step in range(400)]
    rates = network([TDD], SITES, diagonal).plot("map").data[0]
    assert (rates.type, rates.x[2], rates.marker.color[2]) == ("scatter", 1000, 200.25)


@pytest.mark.parametrize(
    ("chart", "mend"), [("map", "map_spacing_m"), ("cdf", "schemes, users, map")]
)
def test_a_chart_that_cannot_be_drawn_gets_a_mend(chart, mend):
    with pytest.raises(ValueError, match=mend):
        network([TDD], SITES).plot(chart)
