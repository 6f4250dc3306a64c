"""The exact outage probability and its floor under a fixed or an optimal phase split."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, special, stats

import cogtwr
from cogtwr import Scenario, Study, exact_outage, outage_floor, simulate
from cogtwr.model.relaying import Relaying
from cogtwr.study.outage.integrals import Snr, downlinks_fail, undecodable
from cogtwr.study.summary.causes import floor_note
from tests.study.references import TIMING

OPTIMAL = Scenario(phase_design="optimal")


def mean_snrs(scenario):
    """Per antenna, of an uplink and of a downlink, with C at the midpoint."""
    return 8 * 10 ** (scenario.primary_power_db / 10), 8 * 10 ** (scenario.relay_power_db / 10)


def threshold(rate, time):
    return math.expm1(min(rate * math.log(2) / time, 100)) if time > 0 else 1e100


def quad(function, edges):
    return sum(integrate.quad(function, *x, epsabs=0, epsrel=1e-6)[0] for x in pairwise(edges))


def test_the_reference_values_are_matched():
    found = [exact_outage(x.scenario, x.strategy) for x in TIMING]
    assert found == pytest.approx([x.outage for x in TIMING], rel=5e-4, abs=0)  # 4 digits


@pytest.mark.parametrize(
    ("antennas", "up_db", "down_db", "rate"),
    [(1, 90, 80, 2), (1, -20, 30, 1e-6), (3, 40, -30, 0.001), (256, 0, 0, 5.2), (256, 60, -30, 1)],
)
def test_one_way_relaying_agrees_with_quadrature_over_the_uplink(antennas, up_db, down_db, rate):
    scenario = replace(OPTIMAL, antennas=antennas, primary_power_db=up_db, relay_power_db=down_db)
    scenario = replace(scenario, rate_a=rate, rate_b=0, sinr_margin_db=1, mac_prelog=0.75)
    up, down = mean_snrs(scenario)

    def outage_at(log_gain):
        gain = math.exp(log_gain)
        split = rate * math.log(2) / (1.5 * math.log1p(up * gain))
        density = math.exp(antennas * log_gain - gain - math.lgamma(antennas))
        return density * special.gammainc(antennas, 10**0.1 * threshold(rate, 1 - split) / down)

    least = threshold(rate, 1.5) / up
    edges = np.linspace(math.log(least), math.log(2 * antennas + 40), 60)
    expected = special.gammainc(antennas, least) + quad(outage_at, edges)
    assert 1e-200 < expected < 1e-3
    assert exact_outage(scenario, "df-sup") == pytest.approx(expected, rel=2e-5, abs=0)


def test_one_antenna_agrees_with_quadrature_over_both_uplinks():
    scenario = replace(OPTIMAL, antennas=1, relay_power_db=12, rate_a=1, rate_b=0.6)
    up, down = mean_snrs(scenario)

    def served(bits_b, bits_a):
        """In the uplinks' capacities, where the integrand has no narrow part."""
        a, b = 2**bits_a - 1, 2**bits_b - 1
        split = max(1 / bits_a, 0.6 / bits_b, 1.6 / math.log2(1 + a + b))
        density = math.exp(-(a + b) / up) * (1 + a) * (1 + b) * (math.log(2) / up) ** 2
        return density * math.exp(-2 * threshold(1, 1 - split) / down)

    expected = 1 - integrate.dblquad(served, 1, 10, 0.6, 10, epsabs=1e-7)[0]
    assert exact_outage(scenario, "df-xor") == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(
    ("strategy", "antennas", "down_db", "rates"),
    [
        ("df-xor", 4, 5, (1.5, 1.5)),
        ("df-joint", 2, 60, (0.3, 0.1)),
        ("df-sup", 16, -25, (0.05, 0.04)),
        ("df-sup", 256, 7, (5.7, 5.7)),
    ],
)
def test_the_integral_over_splits_agrees_with_adaptive_quadrature(
    strategy, antennas, down_db, rates
):
    """As G(0) + ∫ S dG in s itself, where the code has S(1) − ∫ G dS on its own scale."""
    scenario = replace(OPTIMAL, antennas=antennas, relay_power_db=down_db)
    scenario = replace(scenario, rate_a=rates[0], rate_b=rates[1])
    up, down = (Snr(antennas, mean) for mean in mean_snrs(scenario))

    def second_hop(split):
        targets = (threshold(rate, 1 - split) for rate in rates[::-1])
        return downlinks_fail(Relaying(strategy), down, down, *targets)

    def integrand(split):
        step = 1e-5 * (1 - split)
        slope = (second_hop(split + step) - second_hop(split - step)) / (2 * step)
        return undecodable(up, up, *(threshold(rate, split) for rate in rates)) * slope

    last = 1 - rates[0] / math.log2(1 + down.top)
    area = integrate.quad(integrand, 0, last, points=[last / 2], epsabs=0, epsrel=2e-6)[0]
    expected = second_hop(0) + area
    assert 0 < expected < 1e-3
    assert exact_outage(scenario, strategy) == pytest.approx(expected, rel=2e-5, abs=0)


@pytest.mark.parametrize(
    ("antennas", "split", "bits"), [(2, 0.001, 4), (32, 0.999, 9), (256, 0.999, 12.55)]
)
def test_the_floor_agrees_with_quadrature_at_the_extreme_splits(antennas, split, bits):
    scenario = Scenario(
        antennas=antennas, phase_split=split, rate_a=bits * split, rate_b=bits * split
    )
    snr, need = stats.gamma(antennas, scale=mean_snrs(scenario)[0]), 2**bits - 1
    total, top = 4**bits - 1, snr.isf(1e-12)
    nodes, weights = np.polynomial.legendre.leggauss(200)

    def sum_rate_fails(a):
        """B fails at any angle up to `sure`, and then by the Beta distribution of the sine."""
        sure, end = max((total - a) / (1 + a), need), max(min(total - a, top), need)
        b = sure + (end - sure) * (nodes + 1) / 2
        aligned = snr.pdf(b) * ((total - a - b) / (a * b)) ** (antennas - 1)
        return snr.pdf(a) * (snr.cdf(sure) - snr.cdf(need) + aligned @ weights * (end - sure) / 2)

    alone = snr.cdf(need) * (2 - snr.cdf(need))
    expected = alone + quad(sum_rate_fails, [need, min(total - need, top)])
    assert 1.0005 * alone < expected < 0.5  # the sum rate adds far more than the tolerance
    assert outage_floor(scenario, "df-sup") == pytest.approx(expected, rel=2e-5, abs=0)


@pytest.mark.parametrize("timing", [{"phase_split": 0.2}, {"phase_design": "optimal"}])
def test_af_keeps_its_halves_and_time_division_has_the_outages_of_df_xor(timing):
    one_way = Scenario(rate_split=1)
    for formula in (exact_outage, outage_floor):
        assert formula(replace(one_way, **timing), "af") == formula(one_way, "af")
        uneven = Scenario(rate_split=0.4, **timing)
        assert formula(uneven, "tdma") == formula(uneven, "df-xor")


def test_the_optimal_split_beats_every_fixed_one_and_falls_slowly_to_its_floor():
    fixed = [exact_outage(Scenario(phase_split=s), "df-sup") for s in np.linspace(0.05, 0.95, 19)]
    assert exact_outage(OPTIMAL, "df-sup") < min(fixed)
    floor = outage_floor(OPTIMAL, "df-sup")
    ratios = [exact_outage(replace(OPTIMAL, relay_power_db=x), "df-sup") / floor for x in (20, 100)]
    assert np.round(ratios, 1).tolist() == [2.9, 1.3]  # as docs/theory/outage.md says


@pytest.mark.parametrize("timing", [{"phase_split": 0.7}, {"phase_design": "optimal"}])
def test_the_note_on_the_floor_gives_the_share_of_trials_that_c_cannot_decode(timing):
    scenario = Scenario(antennas=1, reciprocal=True, **timing)
    sweep, strategies = {"relay_power_db": [0, 90]}, ["af", "df-sup", "tdma"]
    result = simulate(Study(scenario=scenario, sweep=sweep, strategies=strategies, trials=10_000))
    decoding, amplifying = floor_note(result).split(";")
    assert "under DF-SUP and Time division, C cannot decode" in decoding
    assert ("even in the whole frame" in decoding) == ("phase_design" in timing)
    floors = [float(re.search(r"floor of ([\d.]+)\)", x)[1]) for x in (decoding, amplifying)]
    undecoded = result.causes.query("cause == 'relay_decoding' and strategy != 'af'")["share"]
    assert list(undecoded) == pytest.approx([floors[0]] * 4, abs=0.015)
    assert result.table["outage"].iloc[3] == pytest.approx(floors[1], abs=0.015)


@pytest.mark.parametrize(
    "sweep", [{"phase_design": ["fixed", "optimal"]}, {"phase_split": [0.3, 0.5]}]
)
def test_a_sweep_of_the_timing_shares_no_floor(sweep):
    note = floor_note(simulate(Study(sweep=sweep, trials=1)))
    assert "C cannot decode A and B;" in note and "floor of" not in note


def test_timing_does_not_lift_the_other_conditions():
    with pytest.raises(cogtwr.InputError, match="reciprocal is true"):
        exact_outage(replace(OPTIMAL, reciprocal=True), "df-xor")
