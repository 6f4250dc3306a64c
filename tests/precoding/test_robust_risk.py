"""`risk` against counted errors, and against the exact tail where too few could be counted."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import cogtwr
from tests.oracle import OPTIMAL, needs
from tests.precoding.test_robust import drawn, possible_truths, robust
from tests.precoding.test_robust_rates import random_settings

STATED = 0.12  # in docs/theory/imperfect-csi.md


@pytest.mark.parametrize("strategy", OPTIMAL)
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"antennas": 1, "csi_error": 0.5, "rate_factor": 0.5, "relay_power_db": 20},
        {"antennas": 2, "rate_factor": 1.5},
        {"rate_split": 0.1, "relay_power_db": 25, "outage_target": 0.1},
    ],
)
def test_the_predicted_risk_is_the_counted_one(strategy, settings):
    scenario, channels, estimate = drawn(4, **settings)
    design, count = robust(scenario, channels, estimate, strategy), 20_000
    rows = np.flatnonzero(np.isfinite(design.risk))
    assert len(rows)
    for row in rows:
        truths = possible_truths(scenario, estimate, row, count)
        beams = cogtwr.Beams(design.primary[row], design.secondary[row])
        missed = (cogtwr.score(truths, scenario.system, strategy, beams).status != 0).mean()
        assert abs(design.risk[row] - missed) <= STATED * missed + 3 * np.sqrt(missed / count)


def chance_below(g, error, form, level):
    """P(g·form·gᴴ < level) when g has this error, by inverting its Laplace transform."""
    values, axes = np.linalg.eigh(form)
    kept = abs(values) > 1e-13 * abs(values).max()
    values, means = values[kept], abs(g @ axes[:, kept]) ** 2

    def exponent(s):
        spread = 1 + s * error * values
        each = s * values * means / spread + np.log(spread)
        return np.sum((s * level - np.log(s)) / len(values) - each, axis=-1)

    pole = np.log(-1 / (error * values[0])) if values[0] < 0 else 40
    bounds, options = (min(-np.log(level), pole) - 5, pole - 1e-9), {"xatol": 1e-10}
    s = np.exp(minimize_scalar(lambda x: exponent(np.exp(x)), bounds=bounds, options=options).x)
    if exponent(s) + np.log(s) < -40:  # Chernoff's bound
        return 0.0
    # Every pole is on the real axis, so the path may lean to the side where the integrand falls.
    line = s * (1 + 1j * np.r_[0, np.geomspace(1e-7, 1e9, 8000)])
    turning = np.sign(np.diff(exponent(line[:, None]).imag))
    path = line - 0.05 * np.r_[0, np.cumsum(turning * np.diff(line.imag))]
    logs = exponent(path[:, None])
    end = np.argmax(logs.real < logs.real[0] - 20)
    return np.trapezoid(np.exp(logs[:end]), path[:end]).imag / np.pi


def exact_risk(scenario, estimate, design, row):
    system, guard, served = scenario.system, scenario.guard(), 0
    w, q, amplifies = design.primary[row], design.secondary[row], design.strategy == "af"
    unwanted = np.outer(q, q.conj()) + (system.noise_c * w @ w.conj().T if amplifies else 0)
    if amplifies:
        w = (
            np.sqrt(system.power_a) * w @ estimate.h_a[row],
            np.sqrt(system.power_b) * w @ estimate.h_b[row],
        )
    for g, error, noise, beam, need in zip(
        (estimate.g_a[row], estimate.g_b[row]),
        (guard.error_a, guard.error_b),
        (system.noise_a, system.noise_b),
        (w, w) if np.ndim(w) == 1 else w[::-1],
        needs(system, design.strategy),
        strict=True,
    ):
        if need:
            form = np.outer(beam, beam.conj()) / (need * system.sinr_margin) - unwanted
            served += np.log1p(-chance_below(g, error, form, noise))
    return -np.expm1(served)


def risk_ratios(strategy, seeds, count):
    """Predicted over exact, in random scenarios with and without a target."""
    for seed in seeds:
        target = (None, 0.1, 1e-3, 1e-6)[seed % 4]
        settings = random_settings(seed) | {"phase_design": "fixed", "outage_target": target}
        scenario, channels, estimate = drawn(count, seed, **settings)
        design = robust(scenario, channels, estimate, strategy)
        for row in np.flatnonzero(design.risk > 1e-8):
            yield design.risk[row] / exact_risk(scenario, estimate, design, row)


@pytest.mark.parametrize("strategy", OPTIMAL)
@pytest.mark.slow
def test_the_predicted_risk_holds_far_in_the_tail(strategy):
    ratios = np.array(list(risk_ratios(strategy, range(24), 4)))
    assert len(ratios) > 40
    assert abs(ratios - 1).max() < STATED


@pytest.mark.parametrize("strategy", OPTIMAL)
def test_a_margin_comes_on_top(strategy):
    scenario, channels, estimate = drawn(5, sinr_margin_db=2, relay_power_db=20)
    design = robust(scenario, channels, estimate, strategy)
    exact = [exact_risk(scenario, estimate, design, row) for row in range(5)]
    assert design.risk == pytest.approx(exact, rel=STATED)
