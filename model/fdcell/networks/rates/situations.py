"""A scheme as the few distinct situations that a receiver meets in its slots and parts."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fdcell.inputs.radio import HOPS, HopName
from fdcell.inputs.site import Site
from fdcell.networks.options import Subband
from fdcell.networks.radio.slots import PARTS, SLOTS, Part, Slot
from fdcell.networks.schemes import MixedScheme
from fdcell.numerics.arrays import Indices

CrossLink = Literal["self_interference", "bs_to_bs", "node_to_node"]
CROSS_LINKS: dict[CrossLink, HopName] = {
    "self_interference": "uplink",
    "bs_to_bs": "uplink",
    "node_to_node": "downlink",
}
"""The direction that hears each."""
OPPOSITE: dict[HopName, HopName] = {"uplink": "downlink", "downlink": "uplink"}


class Members(NamedTuple):
    """Some of the request's sites, by their places in it; or all but those."""

    sites: frozenset[int] = frozenset()
    is_all_but: bool = True

    def includes(self, listed: Indices) -> NDArray[np.bool]:
        """Whether each of these sites is one."""
        if not self.sites:
            return np.full(len(listed), self.is_all_but)
        return np.isin(listed, list(self.sites), invert=self.is_all_but)


EVERY_SITE = Members()


class Emission(NamedTuple):
    """What a cell with data in one direction puts on a part of the band."""

    hop: HopName
    """On the downlink its base station sends, and on the uplink one of its users."""
    is_leak: bool
    """Whether the part is not one that it uses."""
    band_share: float
    """The share of the band that a user spreads its power over; 1 for a base station."""
    takes_turns: bool


class Crowd(NamedTuple):
    """Cells that each make at most one of some emissions, independently of any other crowd."""

    members: Members
    emissions: tuple[Emission, ...]


class Situation(NamedTuple):
    """All that decides the SINR on one part of the band, in one slot."""

    hop: HopName
    band_share: float
    """That of the wanted transmitter."""
    crowds: tuple[Crowd, ...]


class Service(NamedTuple):
    """A situation in which some sites carry a direction."""

    situation: Situation
    members: Members
    takes_turns: bool


Services = dict[Service, float]
"""Each with its share of all the time and band."""


Doing = tuple[tuple[Emission, ...], ...]
"""What a cell emits on a part of the band: from each inner tuple at most one, independently."""


def band_share_of(slot: Slot, hop: HopName, subband: Subband) -> float:
    """The share of the band that a user spreads its power over; 1 on the downlink."""
    is_narrow = hop == "uplink" and len(slot.uplink_parts) < len(PARTS)
    return sum(map(subband.share_of, slot.uplink_parts)) if is_narrow else 1.0


def doing_of(slot: Slot, part: Part, subband: Subband) -> Doing:
    """What a cell in this slot emits on one part."""
    made = tuple(
        Emission(
            hop, part not in slot.parts(hop), band_share_of(slot, hop, subband), slot.takes_turns
        )
        for hop in HOPS
        if slot.parts(hop)
    )
    return (made,) if slot.takes_turns else tuple((each,) for each in made)


def crowds_of(groups: dict[Members, Doing]) -> tuple[Crowd, ...]:
    """From one or two groups that hold every site. Where both do the same, they are one crowd."""
    making: dict[tuple[Emission, ...], Members] = {}
    for members, doing in groups.items():
        for emissions in doing:
            making[emissions] = EVERY_SITE if emissions in making else members
    return tuple(Crowd(members, emissions) for emissions, members in sorted(making.items()))


def patterns_of(scheme: str | MixedScheme, sites: Sequence[Site]) -> dict[Members, str]:
    """A scheme's one or two groups of sites, each with its pattern. No group is empty."""
    if isinstance(scheme, str):
        return {EVERY_SITE: scheme}
    ids = set(scheme.site_ids)
    chosen = frozenset(place for place, site in enumerate(sites) if site.id in ids)
    if len(chosen) in (0, len(sites)):
        return {EVERY_SITE: scheme.pattern if chosen else scheme.otherwise}
    return {Members(chosen, False): scheme.pattern, Members(chosen, True): scheme.otherwise}


def services_of(patterns: dict[Members, str], hop: HopName, subband: Subband) -> Services:
    """Where and when a scheme carries one direction."""
    services: Services = defaultdict(float)
    letters_by_slot = list(zip(*patterns.values(), strict=True))
    for letters in dict.fromkeys(letters_by_slot):
        time_share = letters_by_slot.count(letters) / len(letters_by_slot)
        slots = {members: SLOTS[letter] for members, letter in zip(patterns, letters, strict=True)}
        for members, slot in slots.items():
            for part in slot.parts(hop):
                crowds = crowds_of({each: doing_of(slots[each], part, subband) for each in slots})
                situation = Situation(hop, band_share_of(slot, hop, subband), crowds)
                share = time_share * slot.data_share * subband.share_of(part)
                services[Service(situation, members, slot.takes_turns)] += share
    return {service: share for service, share in services.items() if share}


def most_share(services: Services) -> float:
    """The largest share of the time and band that any site gives this direction."""
    by_members: dict[Members, float] = defaultdict(float)
    for service, share in services.items():
        by_members[service.members] += share
    return max(by_members.values(), default=0.0)
