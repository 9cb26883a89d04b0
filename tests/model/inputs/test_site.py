"""A site's sectors, as R, Octave, NumPy and pandas write them."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from fdcell import Site
from fdcell.site_lists.request import SitesRequest


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        *[(one, (90,)) for one in (90, [90], [[90]], np.int64(90), np.array([90.0]))],
        *[(two, (0, 90)) for two in ((0, 90), [[0], [90]], [[0, 90]], np.array([0, 90]))],
        *[(null, None) for null in (None, [], {}, [None], "NA", ["NA"], pd.NA)],
    ],
)
def test_forms_of_azimuths(given, meant):
    assert Site(x_m=0, y_m=0, azimuths_deg=given).azimuths_deg == meant


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (np.nan, "For a missing value, give null"),
        ([0, np.nan], "must be a finite number"),
        ([0, "NA"], "must be a finite number"),
        ("0, 120", "must be a finite number"),
        ([0] * 7, "at most 6"),
        (361, "at most 360"),
    ],
)
def test_bad_azimuths(given, words):
    with pytest.raises(ValidationError, match=words):
        Site(x_m=0, y_m=0, azimuths_deg=given)


def test_a_frame_may_mix_lists_single_azimuths_and_blanks():
    azimuths = [[0, 180], 45, np.nan, np.array([10, 20])]
    frame = pd.DataFrame({"x_m": range(4), "y_m": 0, "azimuths_deg": azimuths})
    frame["uplink_load"] = [0, np.nan, 1, np.nan]
    sites = SitesRequest(sites=frame).sites
    assert [site.azimuths_deg for site in sites] == [(0, 180), (45,), None, (10, 20)]
    assert [site.uplink_load for site in sites] == [0, None, 1, None]


def test_a_site_of_plain_scalars_is_not_copied():
    fields = {"id": "a", "x_m": 0, "y_m": 0.5, "azimuths_deg": None}
    assert Site.plain(fields) is fields
