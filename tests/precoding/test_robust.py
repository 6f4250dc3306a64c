from dataclasses import replace

import numba
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import cogtwr
from cogtwr import Guard, Scenario
from cogtwr.compiled.lanes import LANES
from cogtwr.compiled.rows import load, store
from cogtwr.precoding.paper import solver
from cogtwr.precoding.robust.conditional_outage import _exp
from cogtwr.precoding.search import kernel_parameters
from cogtwr.study.fading import Block
from tests.oracle import PAPER, by_hand, changed, gaussian

OUTGOING = ("g_a", "g_b", "g_d")


def drawn(count, seed=3, **settings):
    scenario = Scenario(**{"csi_design": "robust", "csi_error": 0.05} | settings)
    block = Block(seed, 0, count)
    channels = block.channels(scenario)
    return scenario, channels, block.estimate(scenario, channels)


def robust(scenario, channels, estimate, strategy):
    guard = scenario.guard()
    return cogtwr.design(channels, scenario.system, strategy, estimate=estimate, guard=guard)


def possible_truths(scenario, estimate, row, count):
    """Channels that could lie behind one estimate."""
    random, known = np.random.default_rng(row), estimate.take(np.full(count, row))
    spreads = {name: np.sqrt(scenario.csi_error * scenario.mean_gains[name]) for name in OUTGOING}
    shape = known.g_d.shape
    return changed(
        known, **{k: known.links[k] + x * gaussian(random, *shape) for k, x in spreads.items()}
    )


@pytest.mark.parametrize("strategy", [*PAPER, "adaptive", "zf", "tdma"])
def test_the_beams_depend_on_the_estimate_alone(strategy):
    scenario, channels, estimate = drawn(40)
    other = changed(channels, **{name: channels.links[name][::-1] for name in OUTGOING})
    first, second = (robust(scenario, truth, estimate, strategy) for truth in (channels, other))
    assert np.array_equal(first.secondary, second.secondary)
    assert all(np.array_equal(*pair) for pair in zip(first.primary, second.primary, strict=True))
    assert first.outage.tolist() != second.outage.tolist()


@pytest.mark.parametrize("strategy", PAPER)
def test_figures_come_from_the_true_channel_and_no_optimum_is_claimed(strategy):
    scenario, channels, estimate = drawn(30)
    design, system = robust(scenario, channels, estimate, strategy), scenario.system
    assert design.feasible.sum() > 15
    for row in np.flatnonzero(design.feasible):
        beams = design.primary[row], design.secondary[row]
        *sinrs, spent = by_hand(channels, system, strategy, *beams, row)
        assert [design.sinr_a[row], design.sinr_b[row], design.sinr_d[row]] == pytest.approx(sinrs)
        assert spent == pytest.approx(system.power_c, rel=1e-12)
        planned = min(by_hand(estimate, system, strategy, *beams, row)[:2])
        above = 10 * np.log10(planned / (4**system.rate_a - 1))
        assert design.back_off_db[row] == pytest.approx(above)
    assert np.isnan(design.gap[design.feasible]).all()


@pytest.mark.parametrize("strategy", PAPER)
@pytest.mark.parametrize(
    "settings",
    [{}, {"antennas": 2, "rate_factor": 1.5}, {"relay_power_db": 25, "outage_target": 0.02}],
)
def test_the_predicted_risk_is_the_counted_one(strategy, settings):
    scenario, channels, estimate = drawn(4, **settings)
    design = robust(scenario, channels, estimate, strategy)
    for row in np.flatnonzero(np.isfinite(design.risk)):
        truths = possible_truths(scenario, estimate, row, 20_000)
        beams = cogtwr.Beams(design.primary[row], design.secondary[row])
        missed = cogtwr.score(truths, scenario.system, strategy, beams).status != 0
        assert design.risk[row] == pytest.approx(missed.mean(), rel=0.2, abs=0.002)


def chance_of_a_miss(g, error, w, q, threshold):
    """P(|g·w|² − τ|g·q|² < τ) when g has this error, by inverting its Laplace transform."""
    values, axes = np.linalg.eigh(np.outer(w.conj(), w) - threshold * np.outer(q.conj(), q))
    means = abs(axes.conj().T @ g) ** 2

    def exponent(s):
        spread = 1 + s * error * values
        each = s * values * means / spread + np.log(spread)
        return np.sum((s * threshold - np.log(s)) / len(values) - each, axis=-1)

    pole = -1 / (error * values[0])
    part = minimize_scalar(lambda x: exponent(x * pole), bounds=(0, 1), options={"xatol": 1e-12}).x
    s = part * pole
    line = s * (1 + 1j * np.r_[0, np.geomspace(1e-6, 1e4, 5000)])
    return np.trapezoid(np.exp(exponent(line[:, None])).real, line.imag) / np.pi


def test_the_predicted_risk_holds_far_in_the_tail():
    settings = {"relay_power_db": 50, "outage_target": 1e-6}
    scenario, channels, estimate = drawn(40, **settings)
    design, guard = robust(scenario, channels, estimate, "df-xor"), scenario.guard()
    rows = np.flatnonzero(design.secondary_power > 0)
    assert len(rows) > 20
    for row in rows:
        beams = design.primary[row], design.secondary[row], 4**scenario.system.rate_a - 1
        exact = chance_of_a_miss(estimate.g_a[row], guard.error_a, *beams)
        exact += chance_of_a_miss(estimate.g_b[row], guard.error_b, *beams)
        assert design.risk[row] == pytest.approx(exact, rel=0.2)


def test_the_kernels_exponential_is_numpys():
    @numba.njit
    def compute(x, found):
        for row in range(0, len(x), LANES):
            store(found, (row,), _exp(load(x, (row,))))

    x = np.r_[np.linspace(-700, 5, 1000), np.nan, -np.inf]
    compute(x, found := np.empty_like(x))
    np.testing.assert_allclose(found, np.exp(x), rtol=1e-3, atol=1e-300)
    np.testing.assert_allclose(found[x > -100], np.exp(x[x > -100]), rtol=1e-11)


@pytest.mark.parametrize(
    ("error", "power_db", "rates"),
    [
        (0.01, 5, (1.86, 2.20, 2.01)),
        (0.01, 20, (3.88, 4.20, 4.01)),
        (0.05, 5, (1.06, 1.44, 1.24)),
        (0.05, 20, (2.01, 2.43, 2.16)),
    ],
)
def test_it_beats_the_best_back_off_that_is_fixed_for_all_trials(error, power_db, rates):
    scenario, channels, estimate = drawn(5000, csi_error=error, relay_power_db=power_db)
    for strategy, fixed in zip(PAPER, rates, strict=True):
        assert robust(scenario, channels, estimate, strategy).rate_d.mean() > fixed


@pytest.mark.parametrize("strategy", PAPER)
@pytest.mark.parametrize("error", [1e-12, 1e-300])
def test_a_vanishing_error_costs_next_to_nothing(strategy, error):
    scenario, channels, estimate = drawn(500, csi_error=error)
    best = cogtwr.design(channels, scenario.system, strategy)
    design = robust(scenario, channels, estimate, strategy)
    assert design.outage.tolist() == best.outage.tolist()
    assert 0.99 * best.rate_d.mean() < design.rate_d.mean() <= best.rate_d.mean()


@pytest.mark.parametrize("strategy", [*PAPER, "adaptive"])
@pytest.mark.parametrize("target", [0.5, 0.02, 1e-6])
def test_d_gets_nothing_where_the_target_cannot_be_kept(strategy, target):
    scenario, channels, estimate = drawn(3000, outage_target=target)
    design = robust(scenario, channels, estimate, strategy)
    too_risky = design.risk > target / 2
    assert too_risky.any()
    assert not design.secondary_power[too_risky].any()
    assert design.outage[design.risk <= target / 2].mean() <= target


@pytest.mark.parametrize("strategy", [*PAPER, "df-joint", "mrt", "zf", "tdma"])
@pytest.mark.parametrize(
    "settings",
    [
        {"antennas": 1, "rate_factor": 0.5},
        {"antennas": 256, "csi_error": 0.99},
        {"rate_split": 0, "rate_factor": 1},
        {"rate_factor": 0},
        {"noise_db": -90, "relay_power_db": 85, "rate_factor": 0.2},
        {"relay_power_db": -100},
    ],
)
def test_the_edges_are_solved_within_the_budget(strategy, settings):
    design = robust(*drawn(50, **settings), strategy)
    assert not design.unsolved.any()
    assert "power_exceeded" not in design.cause


def test_a_failed_inner_design_is_unsolved(monkeypatch):
    monkeypatch.setattr(kernel_parameters, "MAX_ITERATIONS", 0)
    monkeypatch.setattr(solver, "solve", lambda *_: solver.Answer("error"))
    assert robust(*drawn(3), "af").unsolved.all()


def test_bad_guards_are_named():
    scenario, channels, _ = drawn(1)
    with pytest.raises(cogtwr.InputError, match="error_b must be from 0"):
        Guard(1, -1, 1)
    with pytest.raises(cogtwr.InputError, match=r"outage_target must be from 1e-06 to 0\.5"):
        replace(scenario, outage_target=0.6)
    with pytest.raises(cogtwr.InputError, match="guard must be"):
        cogtwr.design(channels, scenario.system, "af", guard=0.1)
