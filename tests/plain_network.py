"""The plainest simulation of a network study: everything is drawn, and every SINR is computed.

It shares nothing with the package, and has its own copy of 3GPP's formulas and of the defaults.
It takes a request as a dict, for the grid or a floor plan. A place is the complex number
east + i·north, in metres. A power is a density, in milliwatts over the whole band.
"""

from operator import attrgetter
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

DIRECTIONS = ("uplink", "downlink")
CROSS_LINKS = ("self_interference", "bs_to_bs", "node_to_node")
PERCENTILES = (5, 50, 95)
DRAWS_FOR_PERCENTILES = 64
"""With fewer draws a user, the noise in each user's rate would swamp the spread between users."""
_CHANNEL_ENTRIES_AT_ONCE = 100_000
_RESAMPLES = 200

_SCENARIO = {
    "propagation": "power_law",
    "pathloss_exponent": 4,
    "reference_loss_db": 0,
    "carrier_ghz": 3.5,
    "node_height_m": 1.5,
    "shadowing_db": None,
    "bs_power_dbm": 24,
    "uplink_power_dbm": 43,
    "bs_rx_antennas": 1,
    "bs_tx_antennas": 1,
    "downlink_rx_antennas": 1,
    "si_attenuation_db": 60,
    "bs_isolation_db": 0,
    "noise_dbm": None,
    "bs_noise_figure_db": 5,
    "node_noise_figure_db": 9,
    "peak_bps_per_hz": 7.4,
}
_STUDY = {
    "schemes": ["DDDSU", "XXXXU", "FFFFU", "BBBBB"],
    "downlink_load": 0.5,
    "uplink_load": 0.3,
    "receiver": "mmse",
    "sectors": 1,
    "rows": 1,
    "downtilt_deg": 0,
    "area": None,
    "indoor_share": 0,
    "high_loss_share": 0.2,
    "uplink_share": 0.2,
    "guard_share": 0.04,
    "bs_leakage_db": 42.5,
    "node_leakage_db": 28.2,
    "spacing_m": None,
}
_OUTDOORS = {"bs_height_m": 10, "range_m": 150, "min_distance_m": 10, "p0_dbm": -80, "alpha": 0.8}
_INDOORS = {"bs_height_m": 3, "range_m": 30, "min_distance_m": 0, "p0_dbm": -60, "alpha": 0.6}


class Figure(NamedTuple):
    value: float
    standard_error: float


class Users(NamedTuple):
    place: np.ndarray
    is_indoors: np.ndarray
    wall_db: np.ndarray
    gains: np.ndarray
    """From each user to each cell, with the antenna's pattern and without fading."""
    cell: np.ndarray
    coupling_loss_db: np.ndarray


def linear(db):
    return 10 ** (db / 10)


def settings_of(request):
    """Every field of a request by its own name, with the defaults filled in."""
    indoors = request["scenario"].get("propagation", "").startswith("indoor")
    fields = _SCENARIO | _STUDY | (_INDOORS if indoors else _OUTDOORS)
    parts = ("scenario", "antenna", "users", "power_control", "subband")
    for part in (request, *(request.get(name, {}) for name in parts)):
        fields |= {name: value for name, value in part.items() if value is not None}
    return SimpleNamespace(**fields)


def sight_probability(law, d):
    if law == "urban_micro":
        near = 18 / np.maximum(d, 18)
        return near + np.exp(-d / 36) * (1 - near)
    if law == "indoor_open":
        return np.where(d <= 49, np.exp((5 - d) / 70.8), 0.54 * np.exp((49 - d) / 211.7))
    return np.where(d < 6.5, np.exp((1.2 - d) / 4.7), 0.32 * np.exp((6.5 - d) / 32.6))


def drawn_loss_db(s, rng, d, one_m, other_m, *, lower_m=None, depth_m=0, is_indoors=False):
    """Path loss and shadowing over the ground distances `d`, between ends at two heights."""
    if s.propagation == "power_law":
        loss, sigma = s.reference_loss_db + 10 * s.pathloss_exponent * np.log10(d), 0
    else:
        lg_d, lg_f = (
            np.log10(np.maximum(d**2 + (one_m - other_m) ** 2, 1)) / 2,
            np.log10(s.carrier_ghz),
        )
        if s.propagation == "urban_micro":
            h = np.minimum(one_m, other_m) if lower_m is None else lower_m
            b = 4 * (one_m - 1) * (other_m - 1) * s.carrier_ghz / 0.3
            far = 40 * lg_d - 9.5 * np.log10(b**2 + (one_m - other_m) ** 2)
            los = 32.4 + 20 * lg_f + np.where(d <= b, 21 * lg_d, far)
            nlos, sigmas = 22.4 + 35.3 * lg_d + 21.3 * lg_f - 0.3 * (h - 1.5), (4, 7.82)
        else:
            los = 32.4 + 17.3 * lg_d + 20 * lg_f
            nlos, sigmas = 17.3 + 38.3 * lg_d + 24.9 * lg_f, (3, 8.03)
        in_sight = rng.random(d.shape) < sight_probability(s.propagation, d - depth_m)
        loss = np.where(in_sight, los, np.maximum(los, nlos))
        sigma = np.where(is_indoors, 7, np.where(in_sight, *sigmas))
    if s.shadowing_db is not None:
        sigma = s.shadowing_db
    return loss + sigma * rng.standard_normal(d.shape)


def drawn_wall_db(s, rng, depth_m):
    f, is_high = s.carrier_ghz, rng.random(depth_m.shape) < s.high_loss_share
    concrete = linear(-5 - 4 * f)
    low = 5 - 10 * np.log10(0.3 * linear(-2 - 0.2 * f) + 0.7 * concrete)
    high = 5 - 10 * np.log10(0.7 * linear(-23 - 0.3 * f) + 0.3 * concrete)
    spread = np.where(is_high, 6.5, 4.4) * rng.standard_normal(depth_m.shape)
    return np.where(is_high, high, low) + 0.5 * depth_m + spread


def is_inside(places, corners):
    """Whether a ray to the east crosses the polygon's sides an odd number of times."""
    inside = np.zeros(len(places), bool)
    for (x1, y1), (x2, y2) in zip(corners, [*corners[1:], corners[0]], strict=True):
        if y1 != y2:
            crossing = x1 + (places.imag - y1) * (x2 - x1) / (y2 - y1)
            inside ^= ((y1 > places.imag) != (y2 > places.imag)) & (places.real < crossing)
    return inside


def _pairs(places):
    return np.column_stack([places.real, places.imag])


class Layout:
    """The sites and their cells. Arrays named `site_…` are over sites, and the rest over cells."""

    def __init__(self, s):
        self.s, self.shifts = s, np.zeros(1)
        if s.spacing_m:
            turns = np.exp(1j * np.pi / 3 * np.arange(6))
            rings = [[0], turns, turns * (1 + turns[1]), 2 * turns]
            places = s.spacing_m * np.concatenate(rings)
            sites = [{"id": str(i), "x_m": p.real, "y_m": p.imag} for i, p in enumerate(places)]
            self.shifts = s.spacing_m * np.append(0, turns * (3 + 2 * turns[1]))
        else:
            sites = s.sites
        usual = [60, 180, 300] if s.sectors == 3 else [np.nan]
        azimuths = [site.get("azimuths_deg") or usual for site in sites]
        self.site = np.repeat(np.arange(len(sites)), [len(each) for each in azimuths])
        self.azimuth_deg = np.concatenate(azimuths)

        def own(name):
            return np.array([site.get(name, getattr(s, name)) for site in sites], float)

        self.site_id = [site.get("id") for site in sites]
        self.site_place = np.array([site["x_m"] + 1j * site["y_m"] for site in sites])
        self.site_height_m = own("bs_height_m")
        self.power = linear(own("bs_power_dbm"))[self.site]
        self.self_gain = linear(-own("si_attenuation_db"))[self.site]
        self.load = {way: own(f"{way}_load")[self.site] for way in DIRECTIONS}
        self.images = KDTree(_pairs((self.shifts[:, None] + self.site_place).ravel()))

    def offset(self, start, end):
        """From `start` to `end`, or on the grid to the nearest of its seven images."""
        direct = best = end - start
        for shift in self.shifts[1:]:
            image = direct + shift
            best = np.where(abs(image) < abs(best), image, best)
        return best

    def pattern(self, cell, offset, drop_m, *, least=0):
        """A cell's antenna gain toward a point that is `offset` away and `drop_m` lower."""
        s, azimuth_deg = self.s, self.azimuth_deg[cell]
        if s.rows == 1 and np.isnan(self.azimuth_deg).all():
            return 1
        e = np.arctan2(drop_m * (s.propagation != "power_law"), abs(offset))
        half_psi = np.pi / 2 * (np.sin(e) - np.sin(np.radians(s.downtilt_deg)))
        rows = s.rows * (np.sinc(s.rows * half_psi / np.pi) / np.sinc(half_psi / np.pi)) ** 2
        phi_deg = (90 - np.angle(offset, deg=True) - np.nan_to_num(azimuth_deg) + 180) % 360 - 180
        sector_db = 8 - np.minimum(12 * (phi_deg / 65) ** 2 + 12 * (np.degrees(e) / 65) ** 2, 30)
        return np.maximum(rows, least) * np.where(np.isnan(azimuth_deg), 1, linear(sector_db))

    def drawn_places(self, rng, count):
        """Points of a box round the sites, kept if users may stand there."""
        s, sites, kept = self.s, _pairs(self.site_place), np.zeros(0, complex)
        reach_m = s.spacing_m or s.range_m
        low, high = sites.min(axis=0) - reach_m, sites.max(axis=0) + reach_m
        area = None if s.spacing_m else s.area
        if area:
            low, high = (
                np.maximum(low, np.min(area, axis=0)),
                np.minimum(high, np.max(area, axis=0)),
            )
        while len(kept) < count:
            points = rng.uniform(low, high, (count, 2))
            places, (nearest_m, nearest) = points @ [1, 1j], self.images.query(points)
            allowed = (
                (nearest < len(sites)) & (s.min_distance_m <= nearest_m) & (nearest_m <= reach_m)
            )
            kept = np.append(kept, places[allowed & is_inside(places, area) if area else allowed])
        return kept[:count]

    def drawn_users(self, rng, count):
        s, place = self.s, self.drawn_places(rng, count)
        is_indoors = rng.random(count) < s.indoor_share * (s.propagation == "urban_micro")
        floor = rng.integers(0, rng.integers(4, 9, count))
        height_m = (s.node_height_m + 3 * floor * is_indoors)[:, None]
        depth_m = rng.uniform(0, 25, (2, count)).min(axis=0) * is_indoors
        wall_db = drawn_wall_db(s, rng, depth_m) * is_indoors
        offset = self.offset(self.site_place, place[:, None])
        user = {"lower_m": height_m, "depth_m": depth_m[:, None], "is_indoors": is_indoors[:, None]}
        loss_db = drawn_loss_db(s, rng, abs(offset), self.site_height_m, height_m, **user)
        drop_m = self.site_height_m[self.site] - height_m
        gains = linear(-loss_db - wall_db[:, None])[:, self.site]
        gains *= self.pattern(slice(None), offset[:, self.site], drop_m)
        cell = (gains * self.power).argmax(axis=1)
        coupling_loss_db = -10 * np.log10(gains[np.arange(count), cell])
        return Users(place, is_indoors, wall_db, gains, cell, coupling_loss_db)

    def drawn_bs_gains(self, rng, cell):
        """From each of the cells `cell` to every cell. It is 0 within a site."""
        s, site = self.s, self.site[cell][:, None]
        offset = self.offset(self.site_place[site], self.site_place)
        d = np.maximum(abs(offset), 1e-3)
        loss_db = drawn_loss_db(s, rng, d, self.site_height_m[site], self.site_height_m)
        offset = offset[:, self.site]
        drop_m = self.site_height_m[site] - self.site_height_m[self.site]
        here = self.pattern(cell[:, None], offset, drop_m, least=s.rows / 100)
        there = self.pattern(slice(None), -offset, -drop_m, least=s.rows / 100)
        gains = linear(-loss_db - s.bs_isolation_db)[:, self.site] * here * there
        return gains * (self.site != site)

    def drawn_user_gains(self, rng, users, who, crowd, others):
        """From each of `users[who]` to its row of `crowd[others]`."""
        s, who = self.s, who[:, None]
        d = abs(self.offset(users.place[who], crowd.place[others]))
        share_a_building = users.is_indoors[who] & crowd.is_indoors[others] & (d <= 50)
        walls_db = np.where(share_a_building, 0, users.wall_db[who] + crowd.wall_db[others])
        return linear(-drawn_loss_db(s, rng, d, s.node_height_m, s.node_height_m) - walls_db)

    def slots(self, scheme):
        """For each slot of a scheme, a string with every cell's letter."""
        if isinstance(scheme, str):
            scheme = {"pattern": scheme, "otherwise": scheme, "site_ids": []}
        pattern, otherwise = scheme["pattern"], scheme.get("otherwise", "DDDSU")
        patterns = [
            pattern if self.site_id[site] in scheme["site_ids"] else otherwise for site in self.site
        ]
        return ["".join(letters) for letters in zip(*patterns, strict=True)]


def noise(s, figure_db):
    thermal_dbm = -174 + 10 * np.log10(s.bandwidth_mhz * 1e6) + figure_db
    return linear(thermal_dbm if s.noise_dbm is None else s.noise_dbm)


def user_density(s, coupling_loss_db, share):
    """What a user sends under power control, when it uses this share of the band."""
    blocks_db = 10 * np.log10(share * s.bandwidth_mhz / 0.36)
    sent_dbm = np.minimum(s.uplink_power_dbm, s.p0_dbm + s.alpha * coupling_loss_db + blocks_db)
    return linear(sent_dbm) / share


def rayleigh(rng, *shape):
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] * 0.5**0.5


def sinr(receiver, wanted, channels, powers, white):
    """For unit wanted power. `channels` has a column for each stream, and `powers` their means."""
    if receiver == "mrc":
        energy = (abs(wanted) ** 2).sum(axis=1)
        heard = abs(wanted.conj()[:, None] @ channels)[:, 0] ** 2
        return energy**2 / ((powers * heard).sum(axis=1) + white * energy)
    covariance = (channels * powers[:, None]) @ channels.conj().swapaxes(1, 2)
    covariance += white[:, None, None] * np.eye(wanted.shape[1])
    weights = np.linalg.solve(covariance, wanted[..., None])[..., 0]
    return abs((wanted.conj() * weights).sum(axis=1))


class Moments:
    """One draw of all that changes from slot to slot, for each of `users[who]`, in one direction.

    Arrays have a row for each moment and a column for each cell. Every scheme sees the same draws.
    """

    def __init__(self, layout, rng, way, users, who, bs_gains, crowd):
        s, self.layout, self.way = layout.s, layout, way
        self.cell, self.coupling_loss_db = users.cell[who], users.coupling_loss_db[who]
        count, cells = shape = len(who), len(layout.site)
        self.is_own = self.cell[:, None] == np.arange(cells)
        members = np.bincount(crowd.cell, minlength=cells)
        self.has_data = {
            each: (rng.random(shape) < layout.load[each]) & ((members > 0) | self.is_own)
            for each in DIRECTIONS
        }
        self.has_data["uplink"] &= members > 0
        self.has_data[way] |= self.is_own
        self.prefers_uplink = rng.random(shape) < 0.5
        self.prefers_uplink[self.is_own] = way == "uplink"
        pick = members.cumsum() - members + (rng.random(shape) * members).astype(int)
        served = np.argsort(crowd.cell, kind="stable")[np.minimum(pick, len(crowd.cell) - 1)]
        self.densities = {
            share: user_density(s, crowd.coupling_loss_db, share)[served]
            for share in (1, s.uplink_share)
        }
        if way == "uplink":
            antennas, self.noise = s.bs_rx_antennas, noise(s, s.bs_noise_figure_db)
            self.wanted = rayleigh(rng, count, antennas)
            self.from_cells = bs_gains[who] * layout.power
            self.from_users = crowd.gains[served, self.cell[:, None]] * ~self.is_own
            on_site = layout.site[self.cell][:, None] == layout.site
            self.from_own_site = on_site * layout.power * layout.self_gain[self.cell][:, None]
        else:
            antennas, self.noise = s.downlink_rx_antennas, noise(s, s.node_noise_figure_db)
            direction = rayleigh(rng, count, antennas)
            energy = rng.gamma(s.bs_tx_antennas + antennas - 1, size=(count, 1))
            self.wanted = energy**0.5 * direction / np.linalg.norm(direction, axis=1, keepdims=True)
            self.from_cells = users.gains[who] * layout.power * ~self.is_own
            self.from_users = layout.drawn_user_gains(rng, users, who, crowd, served)
            self.from_own_site = 0
        self.channels = rayleigh(rng, count, antennas, 2 * cells)

    def mbps(self, slot, silent):
        """The rates in a slot, given as a letter for each cell, with a cross link silent."""
        s, is_uplink = self.layout.s, self.way == "uplink"
        letters = np.array(list(slot))
        is_x, is_f = letters == "X", letters == "F"
        can = {"uplink": ~np.isin(letters, ["D", "S"]), "downlink": letters != "U"}
        if not can[self.way].any():
            return np.zeros(len(self.cell))
        has_up, has_down = self.has_data["uplink"], self.has_data["downlink"]
        receives = has_up & can["uplink"] & ~(is_f & has_down & ~self.prefers_uplink)
        sends = has_down & can["downlink"] & ~(is_f & has_up & self.prefers_uplink)
        from_own_site = self.from_own_site * sends * (silent != "self_interference")
        from_cells = self.from_cells * sends * (not is_uplink or silent != "bs_to_bs")
        from_users = self.from_users * receives * (is_uplink or silent != "node_to_node")
        from_users *= np.where(is_x, self.densities[s.uplink_share], self.densities[1])

        own_share = np.where(is_x[self.cell], s.uplink_share, 1)
        sent = user_density(s, self.coupling_loss_db, own_share)
        signal = (sent if is_uplink else self.layout.power[self.cell]) / linear(
            self.coupling_loss_db
        )
        rest = 1 - s.uplink_share - s.guard_share
        parts = {"subband": s.uplink_share, "guard": s.guard_share, "rest": rest}
        total = 0
        for part, share in (parts if is_x.any() else {"whole": 1}).items():
            cells_use, users_use = ~is_x | (part == "rest"), ~is_x | (part == "subband")
            is_served = (can[self.way] & (users_use if is_uplink else cells_use))[self.cell]
            if is_served.any():
                cells_leak = ~cells_use * linear(-s.bs_leakage_db)
                users_leak = ~users_use * linear(-s.node_leakage_db)
                white = from_own_site * (cells_use + cells_leak) + from_cells * cells_leak
                white = self.noise + (white + from_users * users_leak).sum(axis=1)
                powers = np.hstack([from_cells * cells_use, from_users * users_use])
                ratio = signal * sinr(s.receiver, self.wanted, self.channels, powers, white)
                total += share * is_served * np.minimum(np.log2(1 + ratio), s.peak_bps_per_hz)
        other_load = self.layout.load["downlink" if is_uplink else "uplink"]
        carried = np.where(is_f, 1 - other_load / 2, np.where(letters == "S", 12 / 14, 1))
        return s.bandwidth_mhz * carried[self.cell] * total


def drawn_batch(layout, rng, cases, count, draws, crowd_size):
    """New users, and their rates by direction, half of the draws, user and case.

    A case is a scheme's slots and a silent cross link. Cells serve the users of a separate crowd,
    which is drawn afresh too, so that batches are independent.
    """
    s, users = layout.s, layout.drawn_users(rng, count)
    bs_gains, crowd = layout.drawn_bs_gains(rng, users.cell), layout.drawn_users(rng, crowd_size)
    distinct = dict.fromkeys((slot, silent) for slots, silent in cases for slot in slots)
    antennas = max(s.bs_rx_antennas, s.downlink_rx_antennas)
    entries = count * draws * antennas * max(len(layout.site), antennas)
    pieces = min(1 + entries // _CHANNEL_ENTRIES_AT_ONCE, count * draws)
    rates = []
    for way in DIRECTIONS:
        blocks = []
        for who in np.array_split(np.repeat(np.arange(count), draws), pieces):
            moments = Moments(layout, rng, way, users, who, bs_gains, crowd)
            mbps = {each: moments.mbps(*each) for each in distinct}
            means = [
                sum(mbps[slot, silent] for slot in slots) / len(slots) for slots, silent in cases
            ]
            blocks.append(np.column_stack(means))
        each = np.concatenate(blocks).reshape(count, draws, len(cases))
        rates.append([half.mean(axis=1) for half in np.array_split(each, min(draws, 2), axis=1)])
    return users, np.array(rates)


def _statistics(rates, with_percentiles):
    """Each statistic over users, by direction and case.

    The noise of n draws widens a percentile by about 1/n, which is extrapolated away from the
    percentiles of half as many draws. A 95th percentile is NaN if it is the greatest rate: those
    users reached the peak in every draw, so their rare shortfall was not seen.
    """
    found = {"mean": rates.mean(axis=(1, 2))}
    if with_percentiles:
        whole = np.percentile(rates.mean(axis=1), PERCENTILES, axis=1)
        halves = np.percentile(rates, PERCENTILES, axis=2).mean(axis=2)
        found |= {f"p{p}": each for p, each in zip(PERCENTILES, 2 * whole - halves, strict=True)}
        found["p95"][np.isclose(whole[-1], rates.max(axis=(1, 2)), rtol=1e-9)] = np.nan
    return found


def _figures(rates, silents, with_percentiles):
    """Each figure for every scheme. The first two cases are the patterns `U` and `D`."""
    found = {}
    for name, (up, down) in _statistics(rates, with_percentiles).items():
        by_scheme = (-1, len(silents))
        found[f"uplink_{name}_mbps"] = up[2:].reshape(by_scheme)[:, 0]
        found[f"downlink_{name}_mbps"] = down[2:].reshape(by_scheme)[:, 0]
        gains = (up[2:] / up[0] + down[2:] / down[1]).reshape(by_scheme).T
        if name == "mean":
            names = ["gain", *(f"gain_without.{silent}" for silent in silents[1:])]
            found |= dict(zip(names, gains, strict=True))
        elif name == "p5":
            found["edge_gain"] = gains[0]
    return found


def simulate(request, *, users, draws=1, seed=0, batches=40, crowd=30, gain_without=False):
    """A study's figures, from about `users` users with `draws` draws each (1, or an even number).

    `schemes` has a dict of `Figure`s for each scheme, named as in the package's result, with
    standard errors from resampling the batches. Percentiles need `DRAWS_FOR_PERCENTILES`. `crowd`
    is how many users there are to serve in a mean cell, and a cell that has none is silent.
    """
    layout, rng = Layout(settings_of(request)), np.random.default_rng(seed)
    s, silents = layout.s, (None, *CROSS_LINKS[: 3 * gain_without])
    cases = [(layout.slots(pattern), None) for pattern in "UD"]
    cases += [(layout.slots(scheme), silent) for scheme in s.schemes for silent in silents]
    crowd_size = max(crowd, draws) * len(layout.site)
    rates, sites, coupling_loss_db, geometry_db = [], [], [], []
    for _ in range(batches):
        drawn, mbps = drawn_batch(layout, rng, cases, -(-users // batches), draws, crowd_size)
        heard = np.sort(drawn.gains * layout.power, axis=1)
        unwanted = heard[:, :-1].sum(axis=1) + noise(s, s.node_noise_figure_db)
        geometry_db.append(10 * np.log10(heard[:, -1] / unwanted))
        coupling_loss_db.append(drawn.coupling_loss_db)
        sites.append(layout.site[drawn.cell])
        rates.append(mbps)

    def figures(chosen):
        joined = np.concatenate([rates[batch] for batch in chosen], axis=2)
        return _figures(joined, silents, draws >= DRAWS_FOR_PERCENTILES)

    values = figures(range(batches))
    again = [figures(rng.integers(batches, size=batches)) for _ in range(_RESAMPLES)]
    errors = {name: np.std([each[name] for each in again], axis=0) for name in values}
    schemes = [{} for _ in s.schemes]
    for name in values:
        for scheme, value, error in zip(schemes, values[name], errors[name], strict=True):
            if not ("p95" in name and np.isnan(value + error)):
                scheme[name] = Figure(float(value), float(error))
    return SimpleNamespace(
        schemes=schemes,
        coupling_loss_db=np.concatenate(coupling_loss_db),
        geometry_db=np.concatenate(geometry_db),
        site_of_user=np.concatenate(sites),
        mbps_of_user=np.concatenate(rates, axis=2).mean(axis=1)[..., 2 :: len(silents)],
    )


def distances(network, expected, *, rounding=1e-9):
    """How many combined standard errors each of a result's figures lies above the one expected.

    `expected` has, for each scheme, a value and its standard error by name. The share `rounding`
    of a value is not counted, which matters only for figures that have no noise.
    """
    found = {}
    for position, (scheme, figures) in enumerate(zip(network.schemes, expected, strict=True)):
        for name, (value, error) in figures.items():
            ours = attrgetter(name)(scheme)
            gap = ours.estimate - value
            excess = max(abs(gap) - rounding * abs(value), 0)
            distance = excess and np.copysign(excess, gap) / np.hypot(error, ours.standard_error)
            label = f"{position}: {scheme.name} {name} is {ours.estimate:.5g}, not {value:.5g}"
            found[label] = float(distance)
    return found


def disagreements(network, expected, **options):
    """The figures that are not within four combined standard errors, with their distances."""
    found = distances(network, expected, **options)
    return {label: round(each, 1) for label, each in found.items() if not abs(each) <= 4}
