"""What to search for: a network, two patterns and a budget."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator

from fdcell.inputs.base import WHOLE_FLOATS, Number, Whole, reject, shown
from fdcell.inputs.site import Site
from fdcell.networks.options import titled
from fdcell.networks.request import MAX_CELLS, StudyRequest
from fdcell.networks.schemes import STATIC_TDD, Pattern, SiteIds, check_same_length


def _with_id(site: Site, place: int) -> Site:
    return (
        site if site.id is not None else Site.model_validate(dict(site) | {"id": f"#{place + 1}"})
    )


class UpgradesRequest(StudyRequest):
    """Asks which sites are best upgraded. A site without an id is "#1", "#2" and so on."""

    pattern: Pattern
    """The slots of an upgraded site, such as `BBBBU` or `XXXXU`."""
    otherwise: Pattern = STATIC_TDD
    """The slots of every other site."""
    budget: Annotated[Whole, titled("Sites to upgrade", ge=0, le=MAX_CELLS), WHOLE_FLOATS]
    """The most sites to upgrade."""
    uplink_weight: Annotated[Number, titled("Weight of the uplink", ge=0, le=1)] = 0.5
    """The uplink's weight w in the score: exp(mean over users of w·ln(1 + uplink Mbit/s) +
    (1 − w)·ln(1 + downlink Mbit/s)). The logarithms favour the worst served."""
    candidate_ids: Annotated[SiteIds, Field(min_length=1)] | None = None
    """The sites that may be upgraded; null for all."""

    @model_validator(mode="after")
    def _can_name_its_sites(self) -> Self:
        check_same_length(self.pattern, self.otherwise)
        named = self.with_ids()
        ids = [site.id for site in named.listed_sites]
        site_id, uses = Counter(ids).most_common(1)[0]
        if uses > 1:
            reject(
                ("sites", ids.index(site_id, ids.index(site_id) + 1), "id"),
                f"{uses:,} sites have the id {shown(site_id)}, so the answer could not tell them "
                "apart. Give each site an id of its own, or give none any.",
            )
        named.check_site_ids(self.candidate_ids or (), ("candidate_ids",))
        return self

    def with_ids(self) -> Self:
        """The request with an id for every site."""
        sites = self.sites and [_with_id(site, place) for place, site in enumerate(self.sites)]
        return self.model_copy(update={"sites": sites})

    def candidates(self) -> list[int]:
        """The places in the list of the sites that may be upgraded. They must have ids."""
        allowed = set(self.candidate_ids or ())
        return [n for n, site in enumerate(self.listed_sites) if not allowed or site.id in allowed]

    @classmethod
    def _unknown_field(cls, name: str) -> str:
        if name in ("schemes", "axes"):
            return f"A search for upgrades takes no {name}: give pattern, otherwise and budget."
        return super()._unknown_field(name)
