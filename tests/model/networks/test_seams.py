"""One new table entry must be all that a slot, a sector pattern or a law takes in a study."""

from tests.model.test_seams import NEW_LAW, run_on_a_changed_copy

NEW_SLOT = """
    "G": Slot("downlink beside an empty subband", downlink_parts=("rest",), data_share=0.5),"""
NEW_PATTERN = """
    "flat": lambda off_axis_deg, below_horizon_deg: 0 * off_axis_deg + 6,"""
PROGRAM = """
import fdcell
from pytest import approx

def study(law="test_hall", **request):
    scenario = {"propagation": law, "bandwidth_mhz": 100}
    return fdcell.network(scenario, spacing_m=40, half_width=0.05, seed=1, **request)

hall = study(schemes=["D", "G"])
whole, part = (scheme.downlink_mean_mbps.estimate for scheme in hall.schemes)
assert part == approx(whole * 0.76 * 0.5)
assert hall.coupling_loss_db[50] > study("indoor_open", schemes=["D"]).coupling_loss_db[50] + 2
flat = study(schemes=["D"], antenna={"sectors": 3, "sector_pattern": "flat"})
assert flat.coupling_loss_db[50] == approx(hall.coupling_loss_db[50] - 6, abs=0.4)
"""


def test_a_new_slot_pattern_and_law_work_in_a_study(tmp_path):
    entries = [
        ("propagation/standard.py", "\nSTANDARD_LAWS = {", NEW_LAW),
        ("networks/radio/slots.py", "\nSLOTS = {", NEW_SLOT),
        ("networks/radio/antennas.py", "Floats]] = {", NEW_PATTERN),
    ]
    run_on_a_changed_copy(tmp_path, entries, PROGRAM)
