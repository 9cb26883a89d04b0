"""Splitting sweeps and site lists into chunks changes no answer, and keeps each chunk short."""

import math

import numpy as np
import pytest

import fdcell
from fdcell.links.metrics import grid_points
from fdcell.links.metrics.definitions import METRICS
from fdcell.links.questions.sweep import SweepRequest
from fdcell.results.answers import Note
from fdcell.results.columns import Columns
from fdcell.site_lists import chunks, crowds, directions
from fdcell.site_lists.request import SitesRequest
from fdcell_worker.loaded_work import LoadedWork
from tests.worker.answers import assert_holds
from tests.worker.bodies import sites_body


def axis(field, count):
    return {"field": field, "start": 1, "stop": 30, "count": count}


def sweep_chunks(antennas, *axes):
    scenario = {"bs_rx_antennas": antennas, "bs_tx_antennas": antennas}
    metrics = ["uplink_success", "downlink_success"]
    return SweepRequest(scenario=scenario, axes=axes, metrics=metrics).points().chunks


def test_a_slow_batch_is_split_and_quick_ones_stay_whole():
    assert max(map(len, sweep_chunks(256, axis("si_attenuation_db", 10_000)))) < 100
    assert len(sweep_chunks(256, axis("density_per_km2", 300))) == 1, "densities share their work"
    crossed = sweep_chunks(256, axis("density_per_km2", 30), axis("si_attenuation_db", 20))
    assert set(map(len, crossed)) == {60}, "whole rows of 30 densities"
    quick = sweep_chunks(8, axis("threshold_db", 100), axis("uplink_power_dbm", 100))
    assert 1 < len(quick) < 20
    assert not any(len(chunk) % 100 for chunk in quick)
    mixed = sweep_chunks(
        1, axis("si_attenuation_db", 500), {"field": "bs_tx_antennas", "values": [1, 2, 256, 4]}
    )
    assert (mixed[0], mixed[-1]) == (range(1000), range(1500, 2000))
    assert len(mixed) > 3


def test_any_sweeps_chunks_hold_each_point_once():
    axes = [
        *(axis(field, 37) for field in ("threshold_db", "density_per_km2", "si_attenuation_db")),
        {"field": ["noise_dbm", "si_estimation_error_db"], "values": [None, -90, -80]},
        {"field": "bs_rx_antennas", "values": [2, 256, 40]},
        {"field": "bs_cancel_nearest", "values": [0, 1]},
        {"field": "propagation", "values": ["power_law", "urban_micro"]},
        {"field": "shadowing_db", "values": [None, 0, 8]},
    ]
    rng = np.random.default_rng(0)
    for _ in range(200):
        chosen = [axes[i] for i in rng.permutation(len(axes))[: rng.integers(1, 4)]]
        metrics = rng.choice(list(METRICS), 2).tolist()
        request = SweepRequest(scenario={"bs_rx_antennas": 128}, axes=chosen, metrics=metrics)
        parts = request.points().chunks
        assert all(0 < len(part) <= 4096 for part in parts)
        assert [0, *(part.stop for part in parts)] == [
            *(part.start for part in parts),
            math.prod(each.length for each in request.axes),
        ]


@pytest.mark.parametrize("most_points", [2, 13])
def test_each_point_of_a_split_sweep_is_its_own_answer(monkeypatch, most_points):
    monkeypatch.setattr(grid_points, "_BATCH_POINTS", 2)
    monkeypatch.setattr(grid_points, "_CHUNK_POINTS", most_points)
    axes = [axis("threshold_db", 3), axis("bs_power_dbm", 3), axis("density_per_km2", 2)]
    request = SweepRequest(axes=axes, metrics=["uplink_success"])
    assert len(request.points().chunks) == {2: 9, 13: 2}[most_points]
    for row in request.answer().rows:
        success = row.pop("uplink_success")
        alone = fdcell.success_probability(fdcell.Scenario(**row))
        assert success == pytest.approx(alone.uplink.success, abs=1e-9)


def test_only_the_crowded_part_of_a_list_gets_small_chunks():
    body = sites_body(4000, bs_tx_antennas=256, shadowing_db=0)
    crowd = sites_body(2000, spacing_m=0.5)["sites"]
    request = SitesRequest(**body | {"sites": body["sites"] + crowd})
    sizes = np.zeros(6000)
    for sites in request.chunks.sites:
        sizes[sites] += len(sites)
    assert np.median(sizes[:4000]) >= 32
    assert set(sizes[4000:]) == {1}


def listed(places, nulls=0, **scenario):
    """With nulls, the sites' powers differ."""
    sites = [
        {"x_m": x, "y_m": y, "bs_power_dbm": 14 + 20 * bool(nulls) * (index % 2)}
        for index, (x, y) in enumerate(np.asarray(places, dtype=float).tolist())
    ]
    scenario |= {"downlink_rx_antennas": 4, "downlink_cancel_nearest": nulls}
    return SitesRequest(scenario=scenario, sites=sites)


def square(count, side_m):
    return np.random.default_rng(count).uniform(0, side_m, (count, 2))


def test_a_crowd_costs_its_hours_wherever_it_stands_in_the_list():
    places = square(25_000, 5)
    assert listed(places).cost_s() > 20 * 3600
    places[::125] = square(200, 1e5)
    assert listed(places).cost_s() > 20 * 3600


@pytest.mark.parametrize(
    ("places", "nulls"),
    [
        (square(200, 8), 0),
        (square(100, 30), 2),
        (np.zeros((200, 2)), 0),
        ([(5 * x, 5 * y) for x in range(8) for y in range(8)], 0),
        ([(3000, 0), *np.zeros((200, 2))], 2),
    ],
    ids=["crowd", "nulls", "coincident", "a link apart", "nulling a far crowd"],
)
def test_the_work_foreseen_in_a_crowd_is_near_the_work_done(monkeypatch, places, nulls):
    work, done = listed(places, nulls, shadowing_db=8).chunks, []
    sample = directions._Directions._samples

    def counted(self, sites, angle, step):
        done.append(len(angle) * self._count[sites].sum())
        return sample(self, sites, angle, step)

    monkeypatch.setattr(directions._Directions, "_samples", counted)
    work.sites = [first := np.arange(3)]
    work.compute(0)
    crowding = crowds.Crowding(work.listed, samples=1)
    foreseen = crowding.directions(first) @ crowding.near_sources(first)
    assert sum(done) / 2 <= foreseen <= sum(done) * (40 if nulls else 8)


def test_a_crowd_that_needs_many_directions_gets_short_chunks():
    grid = [(5 * x, 5 * y) for x in range(30) for y in range(30)]
    request = listed(grid, nulls=2, shadowing_db=8, uplink_distance_m=5, pathloss_exponent=8)
    assert np.median([len(sites) for sites in request.chunks.sites]) <= 4


@pytest.mark.parametrize("nulls", [0, 2])
def test_crowding_leaves_an_ordinary_list_its_chunks_and_its_cost(monkeypatch, nulls):
    places = square(3000, 4000)
    request = listed(places, nulls)
    sizes, cost_s = list(map(len, request.chunks.sites)), request.cost_s()
    monkeypatch.setattr(crowds.Crowding, "cost_s", lambda _, sites: np.zeros(len(sites)))
    plain = listed(places, nulls)
    assert sizes == list(map(len, plain.chunks.sites))
    assert cost_s < 1.5 * plain.cost_s()


def test_small_chunks_give_a_lists_answer(monkeypatch):
    body = sites_body(12)
    whole = SitesRequest(**body).answer()
    monkeypatch.setattr(chunks, "_SLOW_CHUNK_S", 0.003)
    request = SitesRequest(**body)
    assert request.chunk_count > 1
    for row, expected in zip(request.answer().rows, whole.rows, strict=True):
        assert_holds(dict(row), dict(expected), tolerance=1e-4)


def test_stored_columns_keep_every_value():
    numbers = np.array([0.1 + 0.2, -0.0, 5e-324, np.nan])
    table = Columns({"z": numbers, "a": [None, True, 1, "Łódź"]}, [Note(code="a", message="b")])
    again = Columns.unpack(table.pack())
    assert again.notes == table.notes
    assert repr(again.rows()) == (
        "[{'z': 0.30000000000000004, 'a': None}, {'z': -0.0, 'a': True}, {'z': 5e-324, 'a': 1}, "
        "{'z': None, 'a': 'Łódź'}]"
    )


def test_chunks_that_miss_a_row_are_refused():
    chunk = Columns({"place": np.array([0.0]), "value": [1]}, [])
    with pytest.raises(ValueError, match="cover each row once"):
        Columns.join([chunk, chunk], 2)


def test_a_process_keeps_its_latest_work_within_a_bound():
    loaded, parsed = LoadedWork(), []
    for job_id in "abacab":
        loaded.get(job_id, lambda _, job_id=job_id: parsed.append(job_id), lambda: bytes(7 << 20))
    assert parsed == [*"abcb"]
