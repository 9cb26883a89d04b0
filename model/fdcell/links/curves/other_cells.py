"""Other cells, as a source of interference."""

from collections.abc import Collection
from typing import NamedTuple, Protocol

from fdcell.inputs.scenario import NodeKind
from fdcell.links.curves.ray import Points
from fdcell.links.linear import Link
from fdcell.numerics.arrays import Samples


class Nulls(NamedTuple):
    """What a receiver spends antennas on: its own cell's transmitter, and the nearest of a kind."""

    own: bool = False
    nearest: int = 0
    kind: NodeKind = "bs"

    @classmethod
    def of(cls, link: Link) -> "Nulls":
        """The nulls that the scenario gives the receiver of `link`."""
        return cls(link.nulls_own, link.nulled_nearest, link.nulled_kind)


class HeardCells(Protocol):
    """Other cells at one receiver, sampled at some points."""

    def transform(self, sending: Collection[NodeKind], nulls: Nulls) -> Samples:
        """The Laplace transform of these kinds of transmitter, as (case, point)."""


class OtherCells(Protocol):
    """Where other cells stand, in each of a batch of cases, such as densities or sites."""

    @property
    def exist(self) -> bool:
        """Whether any case has another cell."""

    def heard_by(self, link: Link, points: Points) -> HeardCells:
        """What the receiver of `link` hears of them."""
