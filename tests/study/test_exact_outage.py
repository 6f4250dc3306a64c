import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import cogtwr
from cogtwr import Scenario, Study, exact_outage, outage_floor, simulate
from cogtwr.study.summary.causes import floor_note
from tests.study.feasibility import servable
from tests.study.references import OUTAGES, PUBLISHED

UNEVEN = Scenario(antennas=3, rate_split=0.3, relay_position=0.4, rate_factor=2, relay_power_db=1)


def test_the_reference_and_published_values_are_matched():
    known = [x for x in OUTAGES + PUBLISHED if not x.error and not x.scenario.reciprocal]
    found = [exact_outage(x.scenario, x.strategy) for x in known]
    assert len(known) == 36
    assert found == pytest.approx([x.outage for x in known], rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("strategy", "changes"),
    [
        ("df-xor", {"sinr_margin_db": 2}),
        ("df-joint", {"mac_prelog": 1, "relay_power_db": -2}),
        ("df-joint", {"rate_split": 0}),
        ("mrt", {"rate_split": 1}),
        ("df-sup", {"antennas": 1, "antenna_correlation": 0.5}),
        ("tdma", {"phase_split": 0.3, "sinr_margin_db": 1}),
        ("df-joint", {"phase_split": 0.7, "mac_prelog": 1}),
        ("tdma", {"phase_design": "optimal", "relay_power_db": -5}),
        ("df-joint", {"phase_design": "optimal", "antennas": 2, "sinr_margin_db": 4}),
        ("mrt", {"phase_design": "optimal", "antennas": 1, "mac_prelog": 1}),
        ("af", {"phase_design": "optimal", "rate_split": 0}),
        ("af", {"rate_split": 1, "power_b_db": 15}),
        ("af", {"rate_split": 0, "antennas": 1, "sinr_margin_db": 1}),
    ],
)
def test_the_formulas_agree_with_counted_designs(strategy, changes):
    scenario = replace(UNEVEN, **changes)
    row = simulate(Study(scenario=scenario, strategies=[strategy], trials=50_000)).table.iloc[0]
    assert stats.binomtest(row["outages"], 50_000, exact_outage(scenario, strategy)).pvalue > 0.003
    assert row["outages"] > 1000


@pytest.mark.parametrize(("antennas", "power_db"), [(2, 60), (256, -14)])
def test_the_second_hop_agrees_with_adaptive_quadrature_at_the_extremes(antennas, power_db):
    scenario = Scenario(
        antennas=antennas, relay_power_db=power_db, primary_power_db=100, rate_a=2.5, rate_b=2
    )
    snr = stats.gamma(antennas, scale=8 * 10 ** (power_db / 10))

    def integrand(log_excess):
        excess = math.exp(log_excess)
        return snr.pdf(15 + excess) * snr.cdf(31 * (1 + 15 / excess)) * excess

    middle = integrate.quad(integrand, -30, 25, points=range(-4, 20), epsabs=0, epsrel=1e-7)[0]
    expected = snr.cdf(15) + middle + outage_floor(scenario, "df-sup")
    assert 0 < expected < 1e-9
    assert exact_outage(scenario, "df-sup") == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize("strategy", ["af", "df-xor"])
def test_the_floor_is_the_outage_at_ample_power(strategy):
    scenario = replace(UNEVEN, rate_factor=3, relay_power_db=80, reciprocal=True, sinr_margin_db=1)
    failed = ~servable(cogtwr.draw_channels(scenario, 10_000), scenario.system, strategy)
    assert stats.binomtest(failed.sum(), 10_000, outage_floor(scenario, strategy)).pvalue > 0.01
    assert failed.sum() > 300


@pytest.mark.parametrize(
    "timing", [{}, {"phase_split": 0.001}, {"phase_split": 0.999}, {"phase_design": "optimal"}]
)
def test_the_ends_of_every_range_give_probabilities(timing):
    for changes in (
        {"rate_factor": 0},
        {"rate_a": 1e-30, "rate_b": 1e-30, "noise_db": -100},
        {"rate_a": 50, "rate_b": 50, "relay_power_db": -100},
        {"rate_a": 50, "rate_b": 1e-30, "noise_db": -200, "primary_power_db": 100},
    ):
        for antennas in (1, 2, 256):
            scenario = Scenario(antennas=antennas, **changes, **timing)
            with np.errstate(divide="raise", invalid="raise"):
                found = [exact_outage(scenario, name) for name in ("df-joint", "df-sup", "df-xor")]
                found.append(exact_outage(replace(scenario, rate_b=0), "af"))
            assert all(0 <= value <= 1 for value in found)
            assert outage_floor(scenario, "df-sup") <= found[0] <= found[1] * (1 + 1e-6)


@pytest.mark.parametrize(
    ("scenario", "strategy", "reason"),
    [
        (Scenario(), "af", "only when rate_a or rate_b is 0"),
        (Scenario(), "adaptive", "no formula for the outage of Adaptive"),
        (Scenario(), "zf", "Count it"),
        (Scenario(), "dfsup", "Did you mean 'df-sup'"),
        (Scenario(reciprocal=True), "df-sup", "reciprocal"),
        (Scenario(rician_factor=1), "df-sup", "rician_factor is 1"),
        (Scenario(antenna_correlation=0.1), "df-sup", "antenna_correlation is 0.1"),
        (Scenario(csi_error=0.1), "df-sup", "csi_error is 0.1"),
        (Study(), "df-sup", "must be a cogtwr.Scenario"),
    ],
)
def test_a_case_without_a_formula_says_why(scenario, strategy, reason):
    with pytest.raises(cogtwr.InputError, match=reason):
        exact_outage(scenario, strategy)


def test_the_note_on_the_floor_gives_a_value_only_where_one_holds():
    def note(**settings):
        return floor_note(simulate(Study(trials=1, **settings)))

    assert "C cannot decode A and B (a floor of 0.00051)" in note(sweep={"relay_power_db": [0, 9]})
    for varied in (note(sweep={"antennas": [2, 4]}), note(scenario=Scenario(rician_factor=1))):
        assert varied.startswith("No relay power helps")
        assert "floor of" not in varied
    assert note(scenario=Scenario(csi_error=0.1)) == note(strategies=["zf"]) == ""
