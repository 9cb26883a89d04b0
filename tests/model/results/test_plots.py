"""Charts hold their result's numbers, in the right places."""

import html
import itertools

import numpy as np
import pytest
from pyproj import Geod

import fdcell

ANTENNAS = {"field": ["bs_rx_antennas", "bs_tx_antennas"], "values": [2, 4]}
FLAG = {"field": "bs_cancel_si", "values": [False, True]}
DENSITIES = {"field": "density_per_km2", "values": [100, 1, 10, 1000]}
METRICS = ["uplink_success", "downlink_success", "throughput_gain"]


def plot(*axes, metrics=METRICS[:1], **options):
    return fdcell.sweep({"bs_rx_antennas": 2}, axes=axes, metrics=metrics).plot(**options)


@pytest.mark.parametrize("axes", [[DENSITIES], [DENSITIES, FLAG], [ANTENNAS, DENSITIES, FLAG]])
def test_every_value_is_drawn_once_on_a_curve_that_can_be_told_apart(axes):
    swept = fdcell.sweep({"bs_rx_antennas": 2}, axes=axes, metrics=METRICS)
    figure = swept.plot()
    assert sorted(point for t in figure.data for point in zip(t.x, t.y, strict=True)) == sorted(
        (row["density_per_km2"], row[name]) for row in swept.rows for name in METRICS
    )
    assert {trace.x for trace in figure.data} == {(1, 10, 100, 1000)}
    assert len({(t.yaxis, t.line.color, t.line.dash) for t in figure.data}) == len(figure.data)
    assert figure == fdcell.Sweep.model_validate_json(swept.model_dump_json()).plot()


def test_a_curve_is_named_for_its_scenario_and_units_have_their_own_panels():
    figure = plot(FLAG, DENSITIES, metrics=METRICS)
    traces = {trace.name: trace for trace in figure.data}
    exact = fdcell.success_probability({"bs_rx_antennas": 2, "bs_cancel_si": True})
    assert traces["True, uplink_success"].y[2] == pytest.approx(exact.uplink.success)
    assert [traces[f"True, {name}"].yaxis for name in METRICS] == ["y", "y", "y2"]
    assert figure.layout.legend.title.text == "bs_cancel_si"
    assert figure.layout.xaxis2.title.text == "Cell density (per km²)"


@pytest.mark.parametrize(
    ("field", "values", "scale"),
    [
        ("density_per_km2", [1, 2, 5, 10, 20, 50], "log"),
        ("density_per_km2", [1, 250, 500, 750, 1000], "linear"),
        ("density_per_km2", [0, 10, 100, 1000], "linear"),
        ("density_per_km2", [10], "linear"),
        ("si_attenuation_db", [1, 10, 100], "linear"),
        ("bs_cancel_si", [False, True], "category"),
        ("noise_dbm", [None, -90, -60], "category"),
        ("node_placement", ["random", "opposite"], "category"),
    ],
)
def test_the_scale_suits_the_values(field, values, scale):
    figure = plot({"field": field, "values": values})
    assert (figure.layout.xaxis.type, len(figure.data[0].x)) == (scale, len(values))


def test_x_chooses_the_axis():
    assert [t.x for t in plot(ANTENNAS, DENSITIES, x="bs_tx_antennas").data] == [(2, 4)] * 4
    with pytest.raises(ValueError, match="Choose one of density_per_km2"):
        plot(DENSITIES, x="density")


@pytest.mark.parametrize("axes", [None, [{"field": "density_per_km2", "values": [10, 100]}]])
def test_a_simulation_shows_its_intervals_and_rates(axes):
    run = fdcell.simulate(axes=axes, trials=256, seed=1, rates=True)
    traces = run.plot().data
    assert [trace.yaxis for trace in traces] == ["y", "y", "y", "y2", "y2"]
    for trace in traces:
        y, estimates = np.array(trace.y), [getattr(point, trace.name) for point in run.points]
        assert y - trace.error_y.arrayminus == pytest.approx([e.ci_low for e in estimates])
        assert y + trace.error_y.array == pytest.approx([e.ci_high for e in estimates])


@pytest.mark.parametrize(("latitude", "longitude"), [(60, 10), (-17, 179.999), (89.99, 0)])
def test_a_map_is_true_to_scale_anywhere(latitude, longitude):
    earth = Geod(ellps="WGS84")
    places = [earth.fwd(longitude, latitude, *way)[:2] for way in [(0, 0), (90, 400), (0, 300)]]
    sites = [{"longitude": east, "latitude": north} for east, north in places]
    figure = fdcell.sites(sites=sites).plot("uplink_success")
    drawn = figure.data[0].x + 1j * figure.data[0].y
    for a, b in itertools.combinations(range(3), 2):
        assert abs(drawn[a] - drawn[b]) == pytest.approx(earth.inv(*places[a], *places[b])[2])
    if latitude < 89:
        assert drawn[1:] - drawn[0] == pytest.approx([400, 300j], abs=0.1)
    assert (figure.layout.yaxis.scaleanchor, figure.layout.yaxis.scaleratio) == ("x", 1)


def test_sites_are_marked_by_verdict_or_metric_and_ids_stay_text():
    name = '<a href="x">&lt;'
    sites = [{"id": name, "x_m": 0, "y_m": 0}, {"x_m": 900, "y_m": 5, "si_attenuation_db": 0}]
    found = fdcell.sites(sites=sites)
    first, second = found.plot().data
    assert (first.name, second.name) == ("Pays (1)", "Does not pay (1)")
    assert (second.x[0], second.y[0]) == (900, 5)
    assert first.marker.symbol != second.marker.symbol
    label = first.hovertext[0].split("<br>")[0]
    assert "<" not in label
    assert html.unescape(label) == name
    assert list(found.plot("rate_gain").data[0].marker.color) == [r.rate_gain for r in found.rows]
    assert [trace.name for trace in found.plot("uplink_rate_mbps").data] == ["No value (2)"]
    with pytest.raises(ValueError, match="Choose one of verdict, rate_gain"):
        found.plot("gain")
