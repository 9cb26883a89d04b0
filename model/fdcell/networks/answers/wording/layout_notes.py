"""Caveats about how far apart a study's sites stand."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from fdcell.inputs.site import SAME_SITE_M
from fdcell.networks.answers.wording.phrases import as_given, length
from fdcell.networks.deployment.masts import Masts
from fdcell.networks.request import StudyRequest
from fdcell.propagation import STANDARD_LAWS
from fdcell.results.answers import Note

_FAR_FACTOR = 3
"""`range_m` is far from the spacing if one is this many times the other."""
_STREET_SPACINGS_M = (30, 2000)
"""3GPP's street has sites 200 m apart. Outside these, another law fits better."""
_MOST_INDOOR_SPACING_M, _MOST_INDOOR_WIDTH_M = 100, 1000
"""3GPP's office is 120 m long, with sites 20 m apart."""
_NEIGHBOURS = 8
"""A site's spacing is sought among this many, since the nearest may be on its own mast."""

_LIST_HAS_AN_EDGE = Note(
    code="no_cell_outside_list",
    message="No cell exists outside the list, so nothing from there interferes. If the real "
    "network goes on, add the sites around these, and keep users inside with users.area.",
)


class _Extent(NamedTuple):
    """How a list's sites lie."""

    spacing_m: float | None
    """The median distance to the nearest other mast; None if there is only one."""
    width_m: float
    """The distance between two sites that are about the furthest apart."""
    coinciding: list[int]
    """The sites that have another within `SAME_SITE_M`."""


def _spread(request: StudyRequest) -> _Extent:
    # A k-d tree is slow on equal points, so each place is in it once.
    points_m, place, counts = np.unique(
        Masts(request).points_m, axis=0, return_inverse=True, return_counts=True
    )
    distances_m = np.asarray(cKDTree(points_m).query(points_m, k=_NEIGHBOURS + 1)[0])[:, 1:]
    is_shared = (counts > 1) | (distances_m[:, 0] < SAME_SITE_M)
    nearest_m = np.where(distances_m < SAME_SITE_M, np.inf, distances_m).min(axis=1)
    nearest_m = nearest_m[np.isfinite(nearest_m)]
    end_m = points_m[np.linalg.norm(points_m - points_m[0], axis=1).argmax()]
    return _Extent(
        float(np.median(nearest_m)) if len(nearest_m) else None,
        float(np.linalg.norm(points_m - end_m, axis=1).max()),
        np.flatnonzero(is_shared[place.ravel()]).tolist(),
    )


def _range_notes(request: StudyRequest, spacing_m: float) -> list[Note]:
    users = request.resolved().users
    range_m = users.range_m or 0.0
    typically = f"sites are typically {length(spacing_m)} apart"
    facts = f"users.range_m is {as_given(range_m)} m, but {typically}"
    if spacing_m > _FAR_FACTOR * range_m:
        message = (
            f"{facts}, so users stand only close to them, and the rates say nothing of the ground "
            "between. To cover it, raise users.range_m to about 0.6 times the spacing."
        )
        return [Note(code="range_below_spacing", message=message)]
    if range_m > _FAR_FACTOR * spacing_m and users.area is None:
        message = (
            f"{facts}, so users also stand far beyond the outermost sites. If nobody is to be "
            "served there, lower users.range_m or give users.area."
        )
        return [Note(code="range_above_spacing", message=message)]
    return []


def _law_notes(request: StudyRequest, spacing_m: float, width_m: float) -> list[Note]:
    name = request.scenario.propagation
    law = STANDARD_LAWS.get(name)
    if law is None:
        return []
    apart = f"the sites are {'typically ' * bool(request.sites)}{length(spacing_m)} apart"
    streets = " or ".join(other for other, each in STANDARD_LAWS.items() if not each.indoors)
    offices = " or ".join(other for other, each in STANDARD_LAWS.items() if each.indoors)
    if law.indoors and (spacing_m > _MOST_INDOOR_SPACING_M or width_m > _MOST_INDOOR_WIDTH_M):
        fact = apart if spacing_m > _MOST_INDOOR_SPACING_M else f"the list spans {length(width_m)}"
        message = f"{name} is for one floor of a building, but {fact}. Outdoors, use {streets}."
    elif not law.indoors and spacing_m < _STREET_SPACINGS_M[0]:
        message = f"{name} is for small cells in streets, but {apart}. Indoors, use {offices}."
    elif not law.indoors and spacing_m > _STREET_SPACINGS_M[1]:
        message = (
            f"{name} is for small cells below the rooftops, a few hundred metres apart, but "
            f"{apart}. It does not describe tall masts that cover such distances."
        )
    else:
        return []
    return [Note(code="spacing_unlike_law", message=message)]


def _coinciding_notes(sites: list[int]) -> list[Note]:
    if not sites:
        return []
    message = (
        f"{len(sites):,} sites, starting with sites[{sites[0]}], are under {SAME_SITE_M:g} m from "
        "another. They hear each other over the air, with no si_attenuation_db between them. If "
        "they are one mast, give it as one site with azimuths_deg."
    )
    return [Note(code="sites_coincide", message=message)]


def layout_notes(request: StudyRequest) -> list[Note]:
    """Caveats about the spacing of the grid, or about the spacing and the edge of a list."""
    if request.spacing_m is not None:
        return _law_notes(request, request.spacing_m, width_m=0.0)
    spread = _spread(request)
    notes = _coinciding_notes(spread.coinciding)
    if spread.spacing_m is not None:
        notes += _range_notes(request, spread.spacing_m)
        notes += _law_notes(request, spread.spacing_m, spread.width_m)
    return [*notes, _LIST_HAS_AN_EDGE]
