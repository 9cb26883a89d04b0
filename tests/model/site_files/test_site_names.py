"""Which column gives the names that go beside the ids."""

import pytest

from fdcell import read_sites


def read(header, second="d", **options):
    return read_sites(f"lat,lon,{header}\n48.1,2.1,a,b\n48.2,2.1,c,{second}\n".encode(), **options)


@pytest.mark.parametrize("column", ["NAME", "Site name", "sitename", "Nom du site", "Standortname"])
def test_a_plain_name_goes_beside_the_id(column):
    found = read(f"SITE_ID,{column}")
    assert [(site.id, site.name) for site in found.sites] == [("a", "b"), ("c", "d")]
    assert (found.columns["id"], found.columns["name"]) == ("SITE_ID", column)
    assert found.notes == []


@pytest.mark.parametrize(
    ("header", "second"),
    [
        ("id,Operator name", "d"),
        ("id,Site owner name", "d"),
        ("height,name", "d"),
        ("id,name", "b"),
    ],
    ids=["an operator's", "an owner's", "it is the id", "a category"],
)
def test_other_columns_give_no_names(header, second):
    found = read(header, second)
    assert [site.name for site in found.sites] == [None, None]
    assert "name" not in found.columns


def test_the_option_names_any_column():
    assert [site.name for site in read("name,street", name_column="Street").sites] == ["b", "d"]
    with pytest.raises(ValueError, match='name_column names "road"'):
        read("id,street", name_column="road")


def test_a_long_name_is_cut_with_a_note():
    found = read("id,name", "x" * 501)
    assert found.sites[1].name == "x" * 500
    assert "names_cut" in [note.code for note in found.notes]
