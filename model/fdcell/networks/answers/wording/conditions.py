"""What a study's figures hold for, in words: the load, where users stand, and their coverage."""

from typing import NamedTuple

from fdcell.inputs.radio import HOPS
from fdcell.networks.answers.figures import OutOfCoverage
from fdcell.networks.answers.wording.phrases import as_given, listed, percent
from fdcell.networks.radio.users import indoor_share
from fdcell.networks.request import StudyRequest

NOTABLE_UNCOVERED_SHARE = 0.01
"""A smaller share of users out of coverage is left to the figures."""


class LoadRange(NamedTuple):
    """The least and the greatest load of any site, one way."""

    direction: str
    low: float
    high: float

    @property
    def phrase(self) -> str:
        """Such as "a downlink load of 0.5"."""
        if self.low < self.high:
            return (
                f"{self.direction} loads of {as_given(self.low)} to {as_given(self.high)} by site"
            )
        article = "an" if self.direction == "uplink" else "a"
        return f"{article} {self.direction} load of {as_given(self.low)}"


def load_ranges(request: StudyRequest) -> list[LoadRange]:
    """For each direction, with the sites' own loads in place of the request's."""
    ranges = []
    for direction in HOPS:
        name = f"{direction}_load"
        own = {getattr(site, name) for site in request.listed_sites}
        loads = [getattr(request, name) if load is None else load for load in own]
        ranges.append(LoadRange(direction, min(loads), max(loads)))
    return ranges


def load_phrase(loads: list[LoadRange]) -> str:
    """The loads, and what a load of 0 means for the rates."""
    idle = [each.direction for each in loads if not each.high]
    if len(idle) == len(loads):
        return "a load of 0 both ways (so nothing interferes with a user)"
    phrase = listed([each.phrase for each in loads])
    return f"{phrase} (so no other {idle[0]} is ever in use)" if idle else phrase


def users_phrase(request: StudyRequest) -> str:
    """Where the users stand."""
    if request.sites is None:
        ground = f"over an endless grid of sites {as_given(request.spacing_m or 0)} m apart"
    else:
        users, count = request.resolved().users, len(request.sites)
        sites = "a lone site" if count == 1 else f"any of the {count:,} listed sites"
        ground = f"within {as_given(users.range_m or 0)} m of {sites}"
        if users.area:
            ground = f"inside the given area and {ground}"
    share = indoor_share(request)
    indoors = f", {'all' if share == 1 else percent(share)} of them indoors" if share else ""
    return f"users spread evenly {ground}{indoors}"


def coverage_phrase(coverage: OutOfCoverage) -> str:
    """Such as "out of coverage on the uplink". Some users must be."""
    if not coverage.downlink_share:
        return "out of coverage on the uplink"
    if not coverage.uplink_share:
        return "out of coverage on the downlink"
    uplink, downlink = percent(coverage.uplink_share), percent(coverage.downlink_share)
    return f"out of coverage ({uplink} on the uplink and {downlink} on the downlink)"
