"""The kinds of slot that a pattern is made of. A new one is an entry in `SLOTS`."""

import itertools
from typing import Literal, NamedTuple, get_args

from fdcell.inputs.radio import HopName

Part = Literal["uplink_subband", "guard", "rest"]
"""The band has three parts, and each has its own SINR."""
PARTS: tuple[Part, ...] = get_args(Part)


class Slot(NamedTuple):
    """What a cell does in one slot, if it has data."""

    description: str
    downlink_parts: tuple[Part, ...] = ()
    """The parts of the band on which the base station sends."""
    uplink_parts: tuple[Part, ...] = ()
    """The parts on which it receives."""
    takes_turns: bool = False
    """Whether a cell with data both ways goes only one way, with even odds."""
    data_share: float = 1.0
    """The share of the slot's symbols that carry data."""

    @property
    def is_full_duplex(self) -> bool:
        """Whether a cell may send and receive at once."""
        return bool(self.downlink_parts and self.uplink_parts) and not self.takes_turns

    def parts(self, hop: HopName) -> tuple[Part, ...]:
        """The parts that carry one direction."""
        return self.uplink_parts if hop == "uplink" else self.downlink_parts


SLOTS = {
    "D": Slot("downlink", downlink_parts=PARTS),
    "U": Slot("uplink", uplink_parts=PARTS),
    "S": Slot("special", downlink_parts=PARTS, data_share=12 / 14),
    "F": Slot("dynamic TDD", PARTS, PARTS, takes_turns=True),
    "X": Slot("subband full duplex", ("rest",), ("uplink_subband",)),
    "B": Slot("full duplex", PARTS, PARTS),
}


def longest_uplink_wait_slots(pattern: str) -> int | None:
    """The most slots in a row with no uplink, as the pattern repeats; None if it has no uplink."""
    has_uplink = [bool(SLOTS[letter].uplink_parts) for letter in pattern]
    if not any(has_uplink):
        return None
    stretches = itertools.groupby(has_uplink * 2)
    return max((len(list(slots)) for is_uplink, slots in stretches if not is_uplink), default=0)
