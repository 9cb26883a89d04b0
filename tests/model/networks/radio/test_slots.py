import pytest

from fdcell.networks.radio.slots import longest_uplink_wait_slots


@pytest.mark.parametrize(
    ("pattern", "wait"),
    [("DDDSU", 4), ("DDUDD", 4), ("DUDDU", 2), ("XXXXU", 0), ("DFS", 2), ("B", 0), ("DS", None)],
)
def test_the_wait_for_an_uplink_slot_goes_round_the_pattern(pattern, wait):
    assert longest_uplink_wait_slots(pattern) == wait
