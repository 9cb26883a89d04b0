"""Rounding in a sentence never hides a difference."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fdcell.networks.answers.wording.phrases import apart, percent, rounded

RATES = st.floats(0, 1e5, allow_subnormal=False)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (1234.5, "1,230"),
        (99.96, "100"),
        (12, "12.0"),
        (0.01234, "0.0123"),
        (3e-9, "3e-09"),
    ],
)
def test_a_figure_has_three_digits(value, text):
    assert rounded(value) == text


@given(RATES, RATES)
def test_two_figures_read_in_their_true_order(first, second):
    shown = [float(apart(*pair).replace(",", "")) for pair in ((first, second), (second, first))]
    assert (shown[0] < shown[1], shown[0] > shown[1]) == (first < second, first > second)


@pytest.mark.parametrize(
    ("gain", "text"), [(1.002, "1.002"), (0.99996, "0.99996"), (1.434, "1.43")]
)
def test_a_gain_never_reads_as_1(gain, text):
    assert apart(gain, 1) == text


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0.617, "62%"),
        (0.5, "50%"),
        (0.502, "50.2%"),
        (0.9991, "99.9%"),
        (0.999999, "just under 100%"),
        (1e-7, "just over 0%"),
        (1, "100%"),
    ],
)
def test_a_share_never_reads_as_none_half_or_all(share, text):
    assert percent(share) == text
