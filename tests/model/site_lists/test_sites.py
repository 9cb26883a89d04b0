"""Lists of sites, against references, a plain simulation, plain sums and the Poisson answer."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

import fdcell
from fdcell import Scenario, Site
from fdcell.links.curves.interferers import Interferers
from fdcell.links.linear import to_linear
from fdcell.links.metrics.definitions import CELL_METRICS
from fdcell.links.metrics.evaluator import Evaluator
from fdcell.site_lists import clusters
from fdcell.site_lists.chunks import _SiteEvaluator
from fdcell.site_lists.interference import ListedSites
from tests.model.strategies import ANY_LAW, EXTREME_ANY_LAW, STREET, note_codes, scenarios
from tests.plain_simulation import drawn_gains
from tests.references import OFFICE

SUCCESSES = [name for name in CELL_METRICS if name.endswith("success")]
RATES = [name for name in CELL_METRICS if name.endswith("bps_per_hz")]
street = Scenario(**STREET)
seeds = st.integers(0, 10**6)


def on_plan(points, **columns):
    return [
        Site(x_m=point.real, y_m=point.imag, **{name: each[i] for name, each in columns.items()})
        for i, point in enumerate(points)
    ]


def scattered(count, side_m, seed=0):
    return np.random.default_rng(seed).uniform(0, side_m, (count, 2)).view(complex)[:, 0]


def table(answer):
    return np.array([[getattr(row, name) for name in SUCCESSES + RATES] for row in answer.rows])


def evaluated(evaluator):
    columns = (CELL_METRICS[name].formula(evaluator) for name in SUCCESSES + RATES)
    return np.array(np.broadcast_arrays(*columns)).T


def assert_close(found, expected, share=1.0):
    """Within this share of what is promised: 1e-4 on successes and 1e-3 on rates."""
    assert found[..., :4] == pytest.approx(expected[..., :4], abs=share * 1e-4)
    assert found[..., 4:] == pytest.approx(expected[..., 4:], abs=share * 1e-3)


def test_the_office_reference():
    answer = fdcell.sites(Scenario(**OFFICE["scenario"]), OFFICE["sites"])
    rows = {row.id: row.model_dump() for row in answer.rows}
    assert list(rows) == [site["id"] for site in OFFICE["sites"]]
    for expected in OFFICE["expected"]:
        assert {k: rows[expected["id"]][k] for k in expected} == pytest.approx(expected, abs=1e-5)
    assert (rows["1-1"]["nearest_id"], rows["1-1"]["nearest_distance_m"]) == ("0-1", 20)
    assert "endless_floor" not in note_codes(answer)


@settings(max_examples=15)
@given(scenarios(ANY_LAW))
def test_one_site_is_an_isolated_cell(scenario):
    scenario = scenario.replace(bs_cancel_target="bs")
    own = {"bs_power_dbm": 31.5, "si_attenuation_db": 97}
    (row,) = fdcell.sites(scenario, [{"latitude": 10, "longitude": 20, **own}]).rows
    alone = fdcell.verdict(scenario.replace(density_per_km2=0, **own))
    for name in CELL_METRICS:
        expected = getattr(alone, name)
        assert getattr(row, name) == (expected and pytest.approx(expected, rel=1e-5, abs=1e-5))
    assert (row.verdict, row.nearest_index, row.nearest_distance_m) == (alone.verdict, None, None)
    limits = {limit.source: limit.rate_without_bps_per_hz for limit in alone.uplink_limits}
    assert limits.get(row.uplink_limit) == pytest.approx(max(limits.values(), default=None))


@pytest.mark.parametrize(
    "law", [STREET, STREET | {"propagation": "power_law", "bandwidth_mhz": None, "shadowing_db": 3}]
)
def test_against_a_plain_simulation(law):
    s = Scenario(**law | {"bs_cancel_nearest": 1, "downlink_cancel_nearest": 1, "si_k_factor": 0})
    points, dbm = scattered(9, 110), np.linspace(20, 33, 9)
    row = fdcell.sites(s, on_plan(points, bs_power_dbm=dbm)).rows[0]
    rng, trials, bs_mw, up_mw = np.random.default_rng(1), 150_000, 10 ** (dbm / 10), 10**2.3

    def turned(radius_m, count):
        return radius_m * np.exp(2j * np.pi * rng.random((trials, count)))

    def heard(link, offsets, order=1):
        gains = drawn_gains(s, link, np.abs(offsets) ** 2, rng)
        return gains * rng.standard_gamma(order, offsets.shape)

    def stations(link, offsets):
        kept = np.abs(offsets) > np.abs(offsets).min(axis=1, keepdims=True)
        return (heard(link, offsets) * kept) @ bs_mw[1:]

    others = np.broadcast_to(points[1:] - points[0], (trials, 8))
    nodes, own_node, receiver = others + turned(20, 8), turned(20, 1), turned(15, 1)
    noise_mw = 10**-11.4 * (s.bandwidth_mhz or 0)
    at_bs = stations("bs_to_bs", others) + up_mw * heard("access", nodes).sum(axis=1)
    at_bs += bs_mw[0] * 1e-10 * rng.standard_exponential(trials) + noise_mw * 10**0.5
    at_node = up_mw * heard("node_to_node", np.hstack([nodes, own_node]) - receiver).sum(axis=1)
    at_node += stations("access", others - receiver) + noise_mw * 10**0.9
    sinrs = {
        "uplink": up_mw * heard("access", own_node, 3)[:, 0] / at_bs,
        "downlink": bs_mw[0] * heard("access", receiver, 4)[:, 0] / at_node,
    }
    for hop, sinr in sinrs.items():
        drawn = {"success": sinr > 10**0.5, "rate_bps_per_hz": np.log2(1 + sinr).clip(max=7.4)}
        for name, values in drawn.items():
            error = values.std() / math.sqrt(trials)
            assert getattr(row, f"{hop}_{name}") == pytest.approx(values.mean(), abs=4 * error)
        below = np.mean(10 * np.log10(sinr) < getattr(row, f"{hop}_sinr_p5_db"))
        assert below == pytest.approx(0.05, abs=0.0025)


def test_the_middles_of_many_drawn_layouts_average_to_the_poisson_answer():
    scenario = street.replace(propagation="power_law", pathloss_exponent=5, shadowing_db=4)
    scenario = scenario.replace(density_per_km2=200, bs_cancel_nearest=1)
    rng, layouts, each = np.random.default_rng(2), 1024, 40
    # The nearest cell's area is stratified, since it carries most of the variance.
    gaps = rng.standard_exponential((layouts, each))
    gaps[:, 0], gaps[:, 1] = 0, -np.log((np.arange(layouts) + rng.random(layouts)) / layouts)
    radius_m = np.sqrt(gaps.cumsum(axis=1) / (math.pi * 200e-6))
    points = radius_m * np.exp(2j * np.pi * rng.random(radius_m.shape))
    points += 5e4 * np.arange(layouts)[:, None]
    listed = ListedSites(scenario, on_plan(points.ravel()))
    middles = evaluated(_SiteEvaluator(listed, np.arange(layouts) * each))
    errors = middles.std(axis=0) / math.sqrt(layouts)
    assert (np.abs(middles.mean(axis=0) - evaluated(Evaluator(scenario))[0]) < 3 * errors).all()


class PlainSum(Evaluator):
    """The first site, with every factor at its own distance, and the same many directions."""

    def __init__(self, scenario, points, extra_db, directions):
        super().__init__(scenario)
        self._has_fast_path = False
        self.offsets, self.gains = points[1:] - points[0], 10 ** (extra_db[1:] / 10)
        self.ring = np.exp(2j * np.pi * (np.arange(directions) + 0.37) / directions)

    def _surroundings(self):
        return to_linear(self.scenario, threshold_db=0), SimpleNamespace(
            exist=True, heard_by=self.heard_by
        )

    def heard_by(self, link, at):
        scenario, bs, node = self.scenario, link.heard["bs"], link.heard["uplink"]
        receivers = (
            self.ring * scenario.downlink_distance_m if link.hop == "downlink" else np.zeros(1)
        )
        distance_m = np.abs(self.offsets[:, None] - receivers)
        stations, nodes = [], 1
        for each_m, gain in zip(distance_m, self.gains, strict=True):
            stations.append(1 - Interferers.at(bs.path, each_m).deficit(bs.strength * gain, at))
            ring = Interferers.on_rings(node.path, each_m, scenario.uplink_distance_m, 1e-4)
            nodes = nodes * (1 - ring.deficit(node.strength, at))
        rank = distance_m.argsort(axis=0).argsort(axis=0)[..., None]

        def transform(sending, nulls):
            heard = (
                np.where(rank < nulls.nearest, 1, stations).prod(axis=0) if "bs" in sending else 1
            )
            return (heard * (nodes if "uplink" in sending else 1)).mean(axis=0)[None]

        return SimpleNamespace(transform=transform)


@pytest.mark.parametrize(
    ("changes", "side_m", "spread_db", "directions"),
    [
        ({"downlink_cancel_nearest": 1, "bs_cancel_nearest": 2}, 90, 15, 2001),
        ({"bs_height_m": 1.5, "carrier_ghz": 28, "downlink_distance_m": 20}, 50, 0, 401),
        (
            {"propagation": "indoor_mixed", "bs_tx_antennas": 32, "uplink_distance_m": 4},
            200,
            8,
            401,
        ),
        ({"propagation": "indoor_open", "shadowing_db": 0, "downlink_distance_m": 3}, 80, 0, 101),
        ({"propagation": "power_law", "pathloss_exponent": 8, "threshold_db": 30}, 300, 10, 101),
        ({"propagation": "power_law", "pathloss_exponent": 2.2, "threshold_db": -10}, 60, 0, 401),
    ],
)
def test_directions_against_a_fine_uniform_rule(changes, side_m, spread_db, directions):
    scenario, points = street.replace(**changes), scattered(7, side_m, side_m)
    extra_db = np.linspace(0, spread_db, 7)
    sites = on_plan(points, bs_power_dbm=scenario.bs_power_dbm + extra_db)
    expected = evaluated(PlainSum(scenario, points, extra_db, directions))
    assert_close(table(fdcell.sites(scenario, sites))[:1], expected, share=0.5)


LAYOUTS = {
    "even": scattered(4000, 4000),
    "town in a country": np.append(scattered(3000, 1200), scattered(1000, 40_000, 1) - 9000),
    "one road": np.arange(4000) * (30 + 40j),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "law",
    [
        {"downlink_cancel_nearest": 1, "bs_cancel_nearest": 3},
        {"propagation": "power_law", "pathloss_exponent": 2.6, "shadowing_db": 3},
    ],
)
def test_the_tree_agrees_with_summing_every_site(layout, law, monkeypatch):
    sites = on_plan(LAYOUTS[layout], bs_power_dbm=np.resize([24.0, 24.0, 30.0], 4000))

    def some_sites():
        listed = ListedSites(street.replace(**law), sites)
        blocks = listed.layout.tree.indices.reshape(-1, 32)[::100]
        return evaluated(_SiteEvaluator(listed, blocks.ravel()))

    by_boxes = some_sites()
    monkeypatch.setattr(clusters, "DIRECT_SITES", len(sites))
    assert_close(by_boxes, some_sites(), share=0.4)


@pytest.mark.parametrize("count", [40, 700])
def test_moving_turning_mirroring_or_reordering_a_layout_changes_nothing(count):
    points = scattered(count, 60 * math.sqrt(count))
    expected = table(fdcell.sites(street, on_plan(points)))
    moved = table(fdcell.sites(street, on_plan(points * np.exp(2j) + (3e6 - 7e5j))))
    assert moved == pytest.approx(expected, abs=1e-8)
    mirrored = table(fdcell.sites(street, on_plan(points[::-1].conj())))[::-1]
    assert_close(mirrored, expected, share=0.1)


@pytest.mark.parametrize("centre", [(0, 51.5), (180, -17), (359.999, 0), (15, 89.999), (-70, -90)])
def test_distances_are_true_anywhere_on_earth(centre):
    points = scattered(25, 400) - (200 + 200j)
    ones = np.ones(len(points))
    ends = Geod(ellps="WGS84").fwd(
        centre[0] * ones, centre[1] * ones, np.degrees(np.angle(points)), np.abs(points)
    )
    on_earth = fdcell.sites(
        street, [{"longitude": x, "latitude": y} for x, y in zip(*ends[:2], strict=True)]
    )
    flat = fdcell.sites(street, on_plan(points))
    assert table(on_earth) == pytest.approx(table(flat), abs=1e-6)
    distances_m = [[row.nearest_distance_m for row in each.rows] for each in (on_earth, flat)]
    assert distances_m[0] == pytest.approx(distances_m[1], abs=1e-4)


def test_the_distance_across_a_continent_is_the_geodesic():
    """A degree along the equator is 111,319.49 m."""
    rows = fdcell.sites(street, [{"latitude": 0, "longitude": x} for x in (160, -160)]).rows
    assert rows[0].nearest_distance_m == pytest.approx(40 * 111_319.49, abs=1)


@settings(max_examples=8)
@given(scenarios(EXTREME_ANY_LAW), seeds, st.sampled_from([0, 1e-3, 50, 1e8]))
def test_every_corner_gives_an_answer(scenario, seed, side_m):
    scenario = scenario.replace(bs_cancel_target="bs")
    answer = fdcell.sites(scenario, on_plan(scattered(4, side_m, seed)))
    assert fdcell.Sites.model_validate_json(answer.model_dump_json()) == answer
    assert ("sites_coincide" in note_codes(answer)) == (
        min(r.nearest_distance_m for r in answer.rows) < 1
    )


def test_the_summary_and_limits_find_the_crowded_sites():
    sites = [
        Site(id="mast", x_m=0, y_m=0),
        *on_plan([0.5, 5000, 9000], si_attenuation_db=[None, 70, None]),
    ]
    answer = fdcell.sites(street, sites)
    assert [(row.verdict, row.uplink_limit) for row in answer.rows] == [
        *[("does_not_pay", "other_base_stations")] * 2,
        ("trade_off", "self_interference"),
        ("pays", "self_interference"),
    ]
    summary = answer.summary
    assert summary.by_verdict == {"pays": 1, "trade_off": 1, "does_not_pay": 2, "link_unusable": 0}
    assert summary.text.startswith(
        "Full duplex pays at 1 of 4 sites, is a trade-off at 1, and does not pay at 2. On average"
    )
    means = table(answer).mean(axis=0)
    assert summary.rate_gain == pytest.approx(means[4:6].sum() / means[6:].sum())
    assert summary.uplink_rate_mbps == pytest.approx(100 * means[4])
    assert summary.percentiles["rate_gain"].p50 == np.median([r.rate_gain for r in answer.rows])
    assert '2 sites are under 1 m from another: "mast" and sites[1].' in answer.notes[0].message
    alone = fdcell.sites(street.replace(uplink_distance_m=9000), sites[:1]).summary.text
    assert alone.startswith("Full duplex cannot mend an unusable link at the one site.")


@pytest.mark.parametrize(
    ("changes", "sites", "place", "words"),
    [
        ({}, [], ("sites",), "at least 1"),
        ({}, [{"x_m": 0}], ("sites", 0, "y_m"), "give both x_m and y_m"),
        ({}, [{"lat": 1, "longitude": 1}], ("sites", 0, "lat"), "Did you mean 'latitude'"),
        ({}, [{"latitude": 91, "longitude": 1}], ("sites", 0, "latitude"), "at most 90"),
        ({}, [{"id": 415, "x_m": 0, "y_m": 0}], ("sites", 0, "id"), 'send "415"'),
        ({}, [{"id": "nowhere"}], ("sites", 0), "either latitude and longitude, or x_m"),
        (
            {},
            [{"x_m": 0, "y_m": 0}, {"latitude": 1, "longitude": 1}],
            ("sites", 1),
            "different ways",
        ),
        (
            {"bs_cancel_nearest": 1, "bs_cancel_target": "uplink"},
            [{"x_m": 0, "y_m": 0}],
            ("scenario", "bs_cancel_target"),
            "Null base stations",
        ),
    ],
)
def test_bad_lists_are_explained(changes, sites, place, words):
    with pytest.raises(ValueError, match=words) as refused:
        fdcell.sites(street.replace(**changes), sites)
    assert refused.value.errors()[0]["loc"] == place
