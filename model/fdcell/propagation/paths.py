"""What every propagation law tells the analysis and the engines."""

from typing import Literal, NamedTuple, Protocol, get_args

from fdcell.numerics.arrays import Array

LinkKind = Literal["access", "bs_to_bs", "node_to_node"]
LINK_KINDS: tuple[LinkKind, ...] = get_args(LinkKind)


class State(NamedTuple):
    """Line of sight, or its absence, at each of some distances."""

    probability: Array
    log_gain: Array
    """ln of the median power gain."""
    sigma: float
    """The standard deviation of ln gain, from shadowing."""


class Path(Protocol):
    """One kind of link under one law. It is hashable, so that work on it can be kept.

    A loss that is the same at every distance, such as isolation, is no part of it.
    """

    def __hash__(self) -> int:
        """Equal paths hash alike."""

    @property
    def kinks_m(self) -> tuple[float, ...]:
        """The ground distances at which a gain or a probability is not smooth."""

    @property
    def steepness(self) -> float:
        """The most that ln gain falls for each unit of ln distance."""

    @property
    def flat_within_m(self) -> float:
        """Nearer than this, the gain changes little. It is 0 if the gain grows without limit."""

    def states(self, ground_m: Array) -> tuple[State, ...]:
        """The link's states, line of sight first. Their probabilities add up to 1."""
