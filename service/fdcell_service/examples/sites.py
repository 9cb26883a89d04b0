"""Two invented site lists. Port Nowhere is in the open Atlantic, so that no map mistakes it."""

import math
from typing import Any, NamedTuple

_LATITUDE, _LONGITUDE = 45.0, -25.0
_METRES_PER_DEGREE_NORTH, _METRES_PER_DEGREE_EAST = 111_132, 78_847


class _Street(NamedTuple):
    """Evenly spaced sites along a line that bows to its left. Metres east and north."""

    name: str
    sites: int
    start_m: complex
    end_m: complex
    bow_m: float = 0
    si_attenuation_db: float | None = None
    bs_power_dbm: float | None = None

    def site(self, index: int) -> dict[str, Any]:
        along, span_m = index / (self.sites - 1), self.end_m - self.start_m
        aside_m = self.bow_m * math.sin(math.pi * along)
        place_m = self.start_m + span_m * (along + 1j * aside_m / abs(span_m))
        site = {
            "id": f"{self.name} {index + 1}",
            "latitude": round(_LATITUDE + place_m.imag / _METRES_PER_DEGREE_NORTH, 6),
            "longitude": round(_LONGITUDE + place_m.real / _METRES_PER_DEGREE_EAST, 6),
            "bs_power_dbm": self.bs_power_dbm,
            "si_attenuation_db": self.si_attenuation_db,
        }
        return {name: value for name, value in site.items() if value is not None}


_STREETS = [
    _Street("Nowhere Quay", 14, -750 - 330j, 750 - 380j, 110),
    _Street("High Street West", 7, -700 + 60j, -110 + 5j, 20),
    _Street("High Street East", 7, 110 + 5j, 720 + 110j, -25),
    _Street("Market North", 6, -45 + 20j, 45 + 20j, 14),
    _Street("Market South", 6, -45 - 15j, 45 - 15j, -14),
    _Street("Fable Lane", 4, -60 - 200j, -15 - 70j, 10),
    _Street("Station Road", 6, 10 + 110j, 90 + 520j, 25),
    _Street("Station", 6, 20 + 580j, 190 + 560j),
    _Street("Mirage Crescent", 14, -760 + 220j, 780 + 260j, 520),
    _Street("Figment Hill", 7, -560 + 230j, -110 + 460j, -50),
    _Street("Daydream Walk", 7, 220 + 400j, 600 + 220j, -50),
    _Street("Old Town", 8, -620 - 150j, -190 - 110j, 25, si_attenuation_db=65),
    _Street("Stadium", 4, 330 - 120j, 480 - 120j, 50, bs_power_dbm=33),
    _Street("Phantom Pier", 4, 180 - 360j, 260 - 680j),
]

TOWN_SITES = [street.site(index) for street in _STREETS for index in range(street.sites)]
OFFICE_SITES = [
    *(
        {"id": f"Open plan {n + 1}", "x_m": 10 + 25 * (n % 4), "y_m": 8 + 24 * (n // 4)}
        for n in range(8)
    ),
    {"id": "Meeting room 1", "x_m": 104, "y_m": 6},
    {"id": "Meeting room 2", "x_m": 110, "y_m": 6},
    {"id": "Canteen", "x_m": 112, "y_m": 34, "bs_power_dbm": 18},
]
