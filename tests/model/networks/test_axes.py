"""What-if studies, and the attenuation that a scheme needs."""

import pytest
from pydantic import ValidationError

import fdcell
from tests.model.networks.upgrades.exhaustive import STREET, town

QUICK = {"spacing_m": 150, "schemes": ["DU", "BB"], "half_width": 0.1, "seed": 1}


def means(schemes, hop="uplink"):
    return [getattr(scheme, f"{hop}_mean_mbps").estimate for scheme in schemes]


def test_every_point_has_the_studys_own_draws():
    axes = [
        {"field": "power_control.p0_dbm", "values": [-80, -70]},
        fdcell.Axis(field="si_attenuation_db", start=80, stop=100, count=3),
    ]
    study = fdcell.network(STREET, axes=axes, **QUICK)
    assert [tuple(point.values.values()) for point in study.points] == [
        (p0, attenuation) for p0 in (-80, -70) for attenuation in (80, 90, 100)
    ]
    assert study.points[2].schemes == study.schemes == fdcell.network(STREET, **QUICK).schemes
    tdd, full = zip(*(means(point.schemes) for point in study.points[:3]), strict=True)
    assert tdd == pytest.approx([tdd[0]] * 3, rel=1e-12)
    assert full[0] < full[1] < full[2]
    alone = fdcell.network(
        STREET | {"si_attenuation_db": 90}, power_control={"p0_dbm": -70}, **QUICK
    )
    assert means(study.points[4].schemes) == pytest.approx(means(alone.schemes), rel=1e-6)
    frame = study.to_frame("points")
    assert frame.columns[:3].tolist() == ["p0_dbm", "si_attenuation_db", "scheme"]
    assert len(frame) == 12
    curve = next(trace for trace in study.plot("points").data if trace.name == "BB, p0_dbm = -80.0")
    assert (curve.x, curve.y) == ((80, 90, 100), full)


@pytest.mark.parametrize(
    ("field", "values", "hop"),
    [
        ("downlink_load", [1, 0.2], "downlink"),
        ("bs_isolation_db", [0, 20], "uplink"),
        ("bs_power_dbm", [40, 20], "uplink"),
        ("downtilt_deg", [0, 8], "uplink"),
        ("spacing_m", [1000, 200], "downlink"),
        ("indoor_share", [1, 0], "downlink"),
        (["bs_rx_antennas", "bs_tx_antennas"], [2, 8], "downlink"),
    ],
)
def test_each_kind_of_number_moves_the_rates_its_way(field, values, hop):
    asked = QUICK | {"schemes": ["B"], "antenna": {"rows": 8, "downtilt_deg": 8}}
    if field == "spacing_m":
        del asked["spacing_m"]
    worse, better = fdcell.network(
        STREET, axes=[{"field": field, "values": values}], **asked
    ).points
    assert means(better.schemes, hop)[0] > 1.05 * means(worse.schemes, hop)[0]


def test_at_the_attenuation_needed_self_interference_costs_5_percent():
    sites = town(5, 300, 2)
    mixed = {"pattern": "BBBBU", "site_ids": ["s0", "s1"]}
    asked = {"antenna": {"sectors": 3}, "half_width": 0.02, "seed": 1}
    schemes = ["XXXXU", "BBBBB", mixed]
    compared = fdcell.network(STREET, sites, schemes=[*schemes, "DU", "F"], **asked)
    *needing, tdd, dynamic = compared.schemes
    assert "attenuation_over_all_users" in {note.code for note in compared.notes}
    assert tdd.attenuation_needed_db is dynamic.attenuation_needed_db is None
    for scheme, found in zip(schemes, needing, strict=True):
        axes = [{"field": "si_attenuation_db", "values": [found.attenuation_needed_db]}]
        asked["half_width"] = 0.05
        study = fdcell.network(
            STREET | {"si_attenuation_db": 250}, sites, schemes=[scheme], axes=axes, **asked
        )
        assert means(study.points[0].schemes)[0] / means(study.schemes)[0] == pytest.approx(
            0.95, abs=0.006
        )


def test_a_cell_that_never_sends_needs_no_attenuation():
    idle = fdcell.network(STREET, downlink_load=0, **QUICK)
    assert idle.schemes[1].attenuation_needed_db == 0
    assert "attenuation_over_all_users" not in {note.code for note in idle.notes}


@pytest.mark.parametrize(
    ("axes", "location", "words"),
    [
        ([{"field": "p0", "values": [1]}], ("axes", 0, "field"), "p0_dbm"),
        (
            [{"field": "density_per_km2", "values": [1]}],
            ("axes", 0, "field"),
            "not a number of a network study",
        ),
        (
            [{"field": "uplink_load", "start": 0, "stop": 2, "count": 3}],
            ("axes", 0, "stop"),
            "at most 1",
        ),
        (
            [{"field": "rows", "start": 1, "stop": 2, "count": 3}],
            ("axes", 0, "count"),
            "whole numbers",
        ),
        ([{"field": "uplink_share", "values": [0.2, 0.97]}], ("axes",), "At uplink_share = 0.97: "),
        (
            [{"field": "spacing_m", "values": [150, 12]}],
            ("axes",),
            "At spacing_m = 12.0: min_distance_m",
        ),
        ([{"field": "bandwidth_mhz", "values": [None]}], ("axes",), "needs bandwidth_mhz"),
        ([{"field": "alpha", "start": 0, "stop": 1, "count": 201}], ("axes",), "the limit is 200"),
        ([{"field": "alpha", "values": [1]}] * 2, ("axes", 1, "field"), "appears twice"),
    ],
)
def test_a_bad_axis_names_the_field_and_the_mend(axes, location, words):
    with pytest.raises(ValidationError) as refused:
        fdcell.network(STREET, axes=axes, **QUICK)
    (error,) = refused.value.errors()
    assert error["loc"] == location
    assert words in error["msg"]
