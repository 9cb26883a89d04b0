"""A sweep's verdict at each point."""

import json

import fdcell
from fdcell.links.questions.sweep import SweepRequest, SweepWork, sweep_from_columns
from fdcell.results.columns import Columns

SCENARIO = {"propagation": "urban_micro", "bandwidth_mhz": 100, "si_attenuation_db": 100}
REQUEST = {
    "scenario": SCENARIO | {"downlink_rx_antennas": 2, "downlink_cancel_inter_node": True},
    "axes": [
        {"field": "uplink_distance_m", "values": [5, 100, 5000]},
        {"field": "downlink_rx_antennas", "values": [1, 2, 4]},
    ],
    "metrics": ["uplink_success"],
    "skip_invalid": True,
}


def test_each_row_gains_the_verdict_on_its_own_scenario():
    answer, plain = fdcell.sweep(**REQUEST, verdicts=True), fdcell.sweep(**REQUEST)
    for row, plain_row in zip(answer.rows, plain.rows, strict=True):
        point = {axis["field"]: row[axis["field"]] for axis in REQUEST["axes"]}
        assert row == plain_row | {"verdict": fdcell.verdict(REQUEST["scenario"] | point).verdict}
        assert "verdict" not in plain_row
    assert len({row["verdict"] for row in answer.rows}) > 1
    assert answer.plot() == plain.plot()


def test_a_job_gives_the_verdicts_and_stores_no_flag_without_them():
    request = SweepRequest(**REQUEST, verdicts=True)
    work = SweepWork(SweepWork.order(request)[1])
    result = work.result(work.compute(run, 0) for run in range(work.run_count))
    assert sweep_from_columns(Columns.unpack(result)).rows == request.answer().rows
    assert "verdicts" not in json.loads(SweepWork.order(SweepRequest(**REQUEST))[1])
    assert request.cost_s() > SweepRequest(**REQUEST).cost_s()
