"""Users as arrays: where they are, and what stands between them and the street."""

from typing import Any, NamedTuple

import numpy as np

from fdcell.networks.request import StudyRequest
from fdcell.numerics.arrays import Array, Floats, Indices
from fdcell.numerics.decibels import NEPERS_PER_DB
from fdcell.propagation import STANDARD_LAWS
from fdcell.propagation.buildings import draw_indoors


class DrawnUsers(NamedTuple):
    """Each member has an entry for each user."""

    east_m: Floats
    north_m: Floats
    is_indoors: np.typing.NDArray[np.bool]
    floor: Indices
    """0 outdoors and on the ground floor."""
    depth_m: Floats
    log_wall_gain: Floats
    """ln of the power gain through its building; 0 outdoors."""

    def take(self, which: Any) -> "DrawnUsers":
        """Some of the users, by any index that NumPy takes."""
        members: list[Any] = [member[which] for member in self]
        return DrawnUsers(*members)


def indoor_share(request: StudyRequest) -> float:
    """The share of users behind a wall, which is 0 under a law that has no buildings."""
    law = STANDARD_LAWS.get(request.scenario.propagation)
    return request.users.indoor_share if law and law.has_buildings else 0.0


def draw_users(request: StudyRequest, places_m: Array, rng: np.random.Generator) -> DrawnUsers:
    """A user at each of the (place, 2) positions. Any `indoor_share` takes the same draws."""
    count = len(places_m)
    is_indoors = rng.random(count) < indoor_share(request)
    inside = draw_indoors(rng, count, request.scenario.carrier_ghz, request.users.high_loss_share)
    east_m, north_m = np.ascontiguousarray(places_m.T, dtype=np.float32)
    return DrawnUsers(
        east_m,
        north_m,
        is_indoors,
        floor=inside.floor * is_indoors,
        depth_m=(inside.depth_m * is_indoors).astype(np.float32),
        log_wall_gain=(inside.wall_loss_db * is_indoors * -NEPERS_PER_DB).astype(np.float32),
    )
