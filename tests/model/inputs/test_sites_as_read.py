"""The library's functions take what `read_sites` returns."""

import pytest

import fdcell

STREET = {"propagation": "urban_micro", "bandwidth_mhz": 100}
QUICK = {"seed": 1, "half_width": 0.2}


@pytest.mark.parametrize(
    ("ask", "options"),
    [
        (fdcell.sites, {}),
        (fdcell.network, {"schemes": ["DDDSU"], **QUICK}),
        (fdcell.upgrades, {"pattern": "BBBBU", "budget": 1, **QUICK}),
    ],
)
def test_an_import_stands_for_its_sites(ask, options, tmp_path):
    (path := tmp_path / "sites.csv").write_text("id,lat,lon\nA,48.1,2.1\nB,48.101,2.1\n")
    read = fdcell.read_sites(path)
    assert ask(STREET, read, **options) == ask(STREET, read.sites, **options)
