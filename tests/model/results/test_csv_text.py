"""The CSV writer, against the standard library's writer and reader."""

import codecs
import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdcell.results.csv_text import to_csv

NUMBERS = st.floats(allow_nan=False, allow_infinity=False).filter(lambda x: abs(x) >= 1e-307)
TEXTS = st.text("=+-@'\",;\t\r\n 0aŁ") | st.text()


def cells(content, delimiter=","):
    text = io.StringIO(content.decode("utf-8-sig"), newline="")
    return list(csv.reader(text, delimiter=delimiter, strict=True))


@given(st.lists(NUMBERS | st.integers() | st.none() | st.just("urban_micro"), min_size=1))
def test_numbers_and_names_are_written_as_the_standard_library_writes_them(values):
    row = {f"p{column}.5_db": value for column, value in enumerate(values)}
    expected = io.StringIO()
    csv.writer(expected).writerows([row, values, values])
    assert to_csv([row, row]) == expected.getvalue().encode()


def test_decimal_commas_change_only_numbers():
    row = {"p2.5": -1.5e-9, "id": "1.5", "on": True, "count": -3, "tiny": 5e-324, "none": None}
    assert to_csv([row], "comma") == (
        b'p2.5;id;on;count;tiny;none\r\n-1,5e-09;"1.5";true;-3;0,0;\r\n'
    )


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "\tx", "\rx", " =1", "＝1", "'=1"])
def test_a_formula_gets_an_apostrophe(text):
    assert cells(to_csv([{"id": text, "x_m": -1.0}]))[1] == [f"'{text}", "-1.0"]


@pytest.mark.parametrize("text", ["00415", "a=1", "'t Zand", "a;=1", 'a,"b"\nc', " a "])
def test_other_text_is_unchanged_and_one_cell_under_either_delimiter(text):
    for delimiter in ",;":
        assert cells(to_csv([{"id": text}]), delimiter)[1] == [text]


@given(TEXTS, NUMBERS, st.sampled_from([("point", ","), ("comma", ";")]))
def test_any_row_reads_back_and_no_text_starts_a_formula(text, number, dialect):
    decimal, delimiter = dialect
    content = to_csv([{"id": text, "x_m": number}], decimal)
    _, (text_cell, number_cell) = cells(content, delimiter)
    assert text_cell in (text, f"'{text}")
    assert not text_cell.lstrip(" ").startswith(("=", "+", "-", "@"))
    assert float(number_cell.replace(",", ".")) == number
    assert content.startswith(codecs.BOM_UTF8) != text.isascii()
