"""Where users stand, against areas by hand and plain rejection."""

import math

import numpy as np
import pytest
import shapely
from scipy.spatial import cKDTree

from fdcell.networks.deployment.ground import grid_ground, ground_around
from fdcell.networks.deployment.hexagons import grid_sites, nearest_image

LENS = 2 * 100**2 * math.acos(0.5) - 50 * math.sqrt(3) * 100


@pytest.mark.parametrize(
    ("places", "area", "expected_m2"),
    [
        ([(0, 0)], None, math.pi * 9900),
        ([(0, 0), (0, 0), (0, 0.001)], None, math.pi * 9900),
        ([(0, 0), (100, 0)], None, 2 * math.pi * 9900 - LENS),
        ([(0, 0), (300, 0), (600, 0), (900, 0)], None, 4 * math.pi * 9900),
        ([(0, 0), (5e4, 0)], shapely.box(-500, 0, 500, 500), math.pi * 9900 / 2),
        ([(0, 0)], shapely.box(-5, -5, 5, 5), 0),
    ],
)
def test_the_ground_has_the_right_area(places, area, expected_m2):
    ground = ground_around(np.array(places, float), 100, 10, area)
    assert ground.area_m2.sum() == pytest.approx(expected_m2, rel=1e-3)


def test_weighted_places_are_even_over_the_ground_whatever_each_sites_share():
    rng = np.random.default_rng(1)
    sites_m, area = rng.uniform(0, 300, (15, 2)), shapely.Polygon([(0, 0), (500, 0), (0, 400)])
    ground = ground_around(sites_m, 60, 10, area)
    places_m, home, weight_m2 = ground.draw(rng, 40_000, rng.uniform(0.3, 1, 15))
    assert (cKDTree(sites_m).query(places_m)[1] == home).all()
    tried_m = rng.uniform(0, 500, (400_000, 2))
    distance_m = cKDTree(sites_m).query(tried_m)[0]
    kept_m = tried_m[(distance_m > 10) & (distance_m < 60) & shapely.contains_xy(area, *tried_m.T)]
    edges = [np.linspace(0, 360, 4)] * 2
    drawn_m2 = np.histogram2d(*places_m.T, edges, weights=weight_m2)[0]
    assert drawn_m2 == pytest.approx(
        np.histogram2d(*kept_m.T, edges)[0] * 500**2 / 400_000, abs=400
    )


def test_wrapping_makes_every_site_of_the_grid_the_middle():
    places_m = np.array([(site.x_m, site.y_m) for site in grid_sites(100.0)])
    assert places_m[1].tolist() == [100, 0]
    offsets_m = nearest_image(*(places_m[:, None] - places_m).transpose(2, 0, 1), 100)
    rings_m = [0, *[100] * 6, *[100 * math.sqrt(3)] * 6, *[200] * 6]
    assert np.sort(np.hypot(*offsets_m)) == pytest.approx(np.tile(rings_m, (19, 1)), abs=1e-4)
    hexagon_m2 = 100**2 * math.sqrt(3) / 2 - math.pi * 10**2
    assert grid_ground(places_m, 100, 10).area_m2.sum() == pytest.approx(19 * hexagon_m2)
