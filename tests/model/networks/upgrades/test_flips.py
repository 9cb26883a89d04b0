"""A flip against computing the flipped set as a scheme of its own."""

import numpy as np
import pytest

from fdcell.networks.request import StudyRequest
from fdcell.networks.runs.study import Study
from fdcell.networks.schemes import MixedScheme
from fdcell.networks.upgrades.flips import Flips, scenes_of
from tests.model.networks.upgrades.exhaustive import STREET, town


@pytest.mark.parametrize(
    ("otherwise", "pattern", "more"),
    [
        ("DDDSU", "BBBBU", {}),
        ("DDDSU", "XXXXU", {"users": {"indoor_share": 0.5}}),
        ("XUD", "FBU", {"receiver": "mrc", "uplink_load": 0.8}),
    ],
)
def test_each_flip_gives_the_rates_of_the_flipped_set(otherwise, pattern, more):
    sites, upgraded = town(11, 400, seed=3), frozenset({1, 4, 5})
    sets = [upgraded, *(upgraded ^ {site} for site in range(len(sites)))]
    schemes = [
        MixedScheme(pattern=pattern, otherwise=otherwise, site_ids=[f"s{n}" for n in each])
        for each in sets
    ]
    request = StudyRequest(scenario=STREET, sites=sites, seed=1, **more)
    study, rng = Study(request, schemes), np.random.default_rng(0)
    survey = study.survey(0, rng)
    (users,) = study.draw(0, survey, 60, rng)[1]
    now, flipped = Flips(users, survey.cells, scenes_of(otherwise, pattern, request.subband)).mbps(
        upgraded
    )
    expected = study.mbps(users)[:, 1:]
    assert now == pytest.approx(expected[:, 0], abs=0.02)
    assert flipped.transpose(0, 2, 1) == pytest.approx(expected[:, 1:], abs=0.02)
    assert (np.abs(flipped - now[..., None]) > 1).sum() > 2 * 60  # neighbours matter too
