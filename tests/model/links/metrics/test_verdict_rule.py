"""Each boundary of the verdict, from both sides and at a tie, and against closed forms."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import exp1

import fdcell
from fdcell import Scenario
from fdcell.links.metrics.verdict_rule import (
    HopRates,
    judge,
    least_paying_uplink_rate,
    worst_first,
    worst_sources,
)
from fdcell.links.metrics.verdict_words import HopFindings, summarise

ROUNDING = (-1e-12, 0, 1e-12)
STEP = 1e-8


def hop(full, half):
    return HopRates(np.array([full]), np.array([half]))


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ((0.15 - STEP, 0.01), (4, 2), "link_unusable"),
        ((0.15, 0.01), (4, 2), "pays"),
        ((0.1, 0.075 - STEP), (4, 2), "link_unusable"),
        ((0.1, 0.075), (4, 2), "pays"),
        ((0.01, 0.075), (4, 2), "trade_off"),
        ((0.01, 0.07), (1, 2), "link_unusable"),
        ((0, 3.7), (7.4, 3.7), "does_not_pay"),
        ((STEP, 3.7), (7.4, 3.7), "trade_off"),
        ((1, 2), (1, 2), "does_not_pay"),
        ((2, 2), (3, 3), "does_not_pay"),
        ((2, 2), (3 + STEP, 3), "pays"),
        ((2 - STEP, 2), (4, 3), "trade_off"),
        ((2, 2), (4, 3), "pays"),
        ((7.4, 3.7), (7.4, 3.7), "pays"),
    ],
)
def test_each_boundary_holds_for_either_hop_whatever_the_rounding(one, other, expected):
    errors = np.array(list(itertools.product(ROUNDING, repeat=4)))
    rates = (np.array([*one, *other]) + errors).T
    first, second = HopRates(*rates[:2]), HopRates(*rates[2:])
    assert judge(first, second) == judge(second, first) == [expected] * len(errors)


@pytest.mark.parametrize(
    ("half", "down", "expected"),
    [(2, (4, 3), 2), (2, (3, 3), 2), (0.07, (4, 3), 0.15), (0.075 - 1e-12, (4, 3), 0.075)],
)
def test_the_rate_that_the_attenuation_must_reach_is_where_the_verdict_turns(half, down, expected):
    least = least_paying_uplink_rate(hop(0, half), hop(*down))
    assert least == pytest.approx(expected, abs=2e-9)
    assert judge(hop(least + 1e-12, half), hop(*down)) == ["pays"]
    assert judge(hop(least - 1e-12, half), hop(*down)) != ["pays"]


@pytest.mark.parametrize(
    ("noise", "expected"),
    [
        (5, ["other_base_stations", "other_uplink_nodes", "noise", "self_interference"]),
        (5 + STEP, ["noise", "other_base_stations", "other_uplink_nodes", "self_interference"]),
    ],
)
def test_tied_limits_come_in_a_fixed_order(noise, expected):
    rates = {"noise": noise, "other_uplink_nodes": 5, "other_base_stations": 5}
    for errors in itertools.product(ROUNDING, repeat=3):
        without = {s: rate + e for (s, rate), e in zip(rates.items(), errors, strict=True)}
        without["self_interference"] = 4
        ranked = worst_first(without)
        assert list(ranked) == expected
        assert ranked == pytest.approx(without, abs=1e-11)
        assert worst_sources({s: np.array([r]) for s, r in without.items()}) == expected[:1]


def rayleigh_rate(mean_snr):
    """E[log₂(1 + SNR)] under Rayleigh fading."""
    return math.exp(1 / mean_snr) * exp1(1 / mean_snr) / math.log(2)


def interfered_rate(ratio):
    """E[log₂(1 + SIR)] for two Rayleigh signals whose mean powers are in this ratio."""
    return ratio * math.log2(ratio) / (ratio - 1)


def lone_cell(uplink_snr, leak_over_noise):
    """The uplink loses 40 dB on its way, and the downlink is far from every boundary."""
    return Scenario(
        density_per_km2=0,
        noise_dbm=-60,
        uplink_distance_m=10,
        uplink_power_dbm=10 * math.log10(uplink_snr) - 20,
        bs_power_dbm=20,
        si_attenuation_db=80 - 10 * math.log10(leak_over_noise),
        si_k_factor=0,
        peak_bps_per_hz=20,
    )


@pytest.mark.parametrize(("rate", "expected"), [(0.1499, "link_unusable"), (0.1501, "trade_off")])
def test_an_uplink_is_usable_by_what_it_carries_while_it_transmits(rate, expected):
    snr = brentq(lambda snr: rayleigh_rate(snr) - rate, 0.01, 1)
    answer = fdcell.verdict(lone_cell(snr, leak_over_noise=100))
    assert answer.half_duplex_uplink_rate_bps_per_hz == pytest.approx(rate / 2, abs=2e-6)
    assert answer.verdict == expected


@pytest.mark.parametrize("snr", [10, 0.13])
def test_the_attenuation_needed_against_a_closed_form(snr):
    def rate(leak):
        """The integral of exp(−x/snr) / ((1 + x)(1 + x·leak/snr)), by partial fractions."""
        return (rayleigh_rate(snr) - rayleigh_rate(leak)) / (1 - leak / snr)

    leak = brentq(lambda leak: rate(leak) - rayleigh_rate(snr) / 2, 0.2, 100)
    answer = fdcell.verdict(lone_cell(snr, leak))
    assert answer.verdict == "pays"  # the uplink ties with half duplex
    for start_db in (30, 150):
        found = fdcell.verdict(answer.scenario.replace(si_attenuation_db=start_db))
        assert 0 < found.attenuation_needed_db - (80 - 10 * math.log10(leak)) < 0.002
    limits = {limit.source: limit.rate_without_bps_per_hz for limit in answer.uplink_limits}
    assert limits == pytest.approx(
        {"self_interference": rayleigh_rate(snr), "noise": interfered_rate(snr / leak)}, abs=1e-5
    )


@pytest.mark.parametrize("error", ROUNDING)
def test_a_peak_at_the_usable_rate_is_usable(error):
    scenario = Scenario(density_per_km2=0, si_attenuation_db=250, peak_bps_per_hz=0.15 + error)
    assert fdcell.verdict(scenario).verdict == "pays"


@pytest.mark.parametrize(
    ("rates", "without", "fewer_nulls", "cause"),
    [
        ((7.04, 3), 7.4, 0, "is at or near the peak rate"),
        ((7.02, 3), 7.4, 0, "is limited most by noise"),
        ((2, 3), 2.021, 2.019, "is limited most by noise"),
        ((2, 3), 2.019, 0, "is limited by several sources together"),
        ((2, 3), 3, 2.021, "by noise, and would be faster with fewer antennas spent on nulls"),
        ((0.1, 0.05), 0.15 - 1e-12, 0, "is limited most by noise"),
        ((0.1, 0.05), 0.15 - STEP, 0, "silencing any one source would not make it usable"),
    ],
)
def test_each_boundary_of_the_cause(rates, without, fewer_nulls, cause):
    up = HopFindings("uplink", hop(7.4, 3.7), {}, 0)
    down = HopFindings("downlink", hop(*rates), {"noise": without}, fewer_nulls)
    (outcome,) = judge(up.rates, down.rates)
    assert summarise(outcome, [up, down], Scenario()).endswith(f"{cause}.")
