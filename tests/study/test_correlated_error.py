"""A CSI error with correlated antennas: the MMSE estimate, and the robust design on it."""

from dataclasses import replace

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.study.fading import Block
from tests.analysis.claim_checks import checked_summary

LINKS = ("g_a", "g_b", "g_d")
FIRST = Scenario(
    antennas=8, antenna_correlation=0.9, csi_error=0.2, rate_factor=1, csi_design="robust"
)


def drawn(scenario, count=50, source=None):
    block = Block(1, 0, count, source)
    true = block.channels(scenario)
    return true, block.estimate(scenario, true)


def covariance(scenario):
    lags, kappa = np.arange(scenario.antennas), scenario.rician_factor
    scattered = scenario.antenna_correlation ** np.abs(lags - lags[:, None])
    return (kappa * np.eye(len(lags)) + scattered) / (kappa + 1)


def table(scenario, strategies, trials=3000):
    study = Study(scenario=scenario, strategies=strategies, trials=trials)
    return cogtwr.simulate(study).table.set_index("strategy")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"antenna_correlation": 1},
        {"antenna_correlation": 1, "rician_factor": 3},
        {"reciprocal": True, "csi_error": 0.99},
        {"antennas": 256, "csi_error": 1e-6},
    ],
)
def test_the_estimate_and_the_guard_are_those_of_the_matrix_formula(changes):
    scenario = replace(FIRST, **changes)
    (true, estimate), error, prior = drawn(scenario), scenario.csi_error, covariance(scenario)
    # On measured channels the estimate is (1 − ε)·y, with the same noise at their own mean gain.
    _, white = drawn(scenario, source=true)
    noise = error / (1 - error)
    weights = np.linalg.solve(prior + noise * np.eye(len(prior)), prior)
    for link in LINKS:
        g, scale = true.links[link], np.sqrt(scenario.mean_gains[link] / true.mean_gains[link])
        observed = g + (white.links[link] / (1 - error) - g) * scale
        np.testing.assert_allclose(estimate.links[link], observed @ weights, rtol=1e-7, atol=1e-9)
    largest = np.linalg.eigvalsh(noise * weights)[-1] * scenario.mean_gains["g_d"]
    assert scenario.guard().error_d == pytest.approx(largest, rel=1e-6)
    np.testing.assert_array_equal(estimate.h_a, true.h_a)


def test_the_error_is_uncorrelated_with_the_estimate():
    true, estimate = drawn(FIRST, 5000)
    cross = (true.g_d - estimate.g_d).conj().T @ estimate.g_d / 5000
    assert np.abs(cross).max() < 0.02 * FIRST.mean_gains["g_d"]


@pytest.mark.parametrize("kappa", [0, 4])
def test_the_estimate_is_continuous_at_no_correlation(kappa):
    none, slight = (replace(FIRST, antenna_correlation=r, rician_factor=kappa) for r in (0, 1e-9))
    np.testing.assert_allclose(drawn(none)[1].g_a, drawn(slight)[1].g_a, atol=1e-7)
    assert none.guard().error_a == pytest.approx(slight.guard().error_a)


def test_correlation_has_no_effect_at_one_antenna_or_on_measured_channels():
    measured = cogtwr.draw_channels(FIRST, 50)
    for scenario, source in ((replace(FIRST, antennas=1), None), (FIRST, measured)):
        pair, gains = (
            (scenario, replace(scenario, antenna_correlation=0)),
            source and source.mean_gains,
        )
        assert len({drawn(x, source=source)[1].fingerprint for x in pair}) == 1
        assert len({x.guard(gains) for x in pair}) == 1


@pytest.mark.parametrize("error", [5e-324, 1e-30, 0.99])
@pytest.mark.parametrize("design", ["trusting", "robust"])
def test_full_correlation_leaves_nothing_unsolved(error, design):
    scenario = replace(FIRST, antenna_correlation=1, csi_error=error, csi_design=design)
    assert not table(scenario, ["adaptive", "zf", "tdma"], 100)["unsolved"].any()


def test_robust_superposition_meets_the_outage_that_it_expects():
    row = table(FIRST, ["df-sup"], 5000).loc["df-sup"]
    assert row["su_rate_low"] < 2.37 < row["su_rate_high"]
    assert row["outage_high"] < 1.1 * row["expected_outage"] < 0.08


@pytest.mark.parametrize(
    "changes",
    [
        {"antenna_correlation": 0.99, "csi_error": 0.3, "rate_split": 0.9},
        {"antennas": 4, "antenna_correlation": 0.5, "csi_error": 0.05, "rate_factor": 3},
        {"antennas": 4, "antenna_correlation": 1, "csi_error": 0.1, "relay_power_db": 10},
        {"antennas": 16, "antenna_correlation": 0.7, "relay_power_db": 20, "outage_target": 0.05},
        {"antennas": 4, "csi_error": 0.1, "reciprocal": True},
    ],
)
def test_the_counted_outage_is_not_clearly_above_the_expected(changes):
    found = table(replace(FIRST, **changes), ["af", "df-xor", "df-sup", "tdma"])
    assert (found["outage_low"] < 1.1 * found["expected_outage"]).all()


def test_xor_does_not_lead_the_strategies_that_contain_it():
    scenario = replace(FIRST, antenna_correlation=0.99, csi_error=0.3, rate_split=0.9)
    rates = table(scenario, ["df-xor", "df-joint", "adaptive"])["su_rate"]
    assert rates.idxmin() == "df-xor"


def test_the_expected_outage_is_the_mean_risk_with_silence_as_certain():
    cogtwr.register_strategy("mine", lambda c, _: (c.g_a.conj(), c.g_d.conj()), relaying="df-xor")
    scenario = replace(FIRST, antennas=2, rate_factor=2)
    true, estimate = drawn(scenario, 300)
    risk = cogtwr.design(
        true, scenario.system, "adaptive", estimate=estimate, guard=scenario.guard()
    ).risk
    assert 0 < np.isnan(risk).sum() < 300
    expected = table(scenario, ["adaptive", "mine"], 300)["expected_outage"]
    assert expected["adaptive"] == pytest.approx(np.nan_to_num(risk, nan=1).mean())
    assert np.isnan(expected["mine"])


@pytest.mark.parametrize(
    ("changes", "measured", "said"),
    [
        ({}, False, False),
        ({"antenna_correlation": 0, "sinr_margin_db": 6}, False, False),
        ({"rician_factor": 5}, False, True),
        ({}, True, True),
    ],
)
def test_a_caveat_says_where_the_expected_and_counted_outages_disagree(changes, measured, said):
    study = Study(scenario=replace(FIRST, **changes), strategies=["df-sup"], trials=3000)
    result = cogtwr.simulate(study, cogtwr.draw_channels(FIRST, 3000) if measured else None)
    assert ("C expects an outage of" in " ".join(checked_summary(result).caveats)) == said
