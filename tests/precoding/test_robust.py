from dataclasses import replace

import numba
import numpy as np
import pytest

import cogtwr
from cogtwr import Guard, Scenario
from cogtwr.compiled.lanes import LANES
from cogtwr.compiled.rows import load, store
from cogtwr.precoding import optimal_split
from cogtwr.precoding.paper import solver
from cogtwr.precoding.robust import planning
from cogtwr.precoding.robust.beam_search import best_beams
from cogtwr.precoding.robust.saddle_point import exp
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
    """Channels that could lie behind one estimate, or behind each of `count` rows."""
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


def test_the_kernels_exponential_is_numpys():
    @numba.njit
    def compute(x, found):
        for row in range(0, len(x), LANES):
            store(found, (row,), exp(load(x, (row,))))

    x = np.r_[np.linspace(-700, 5, 1000), np.nan, -np.inf]
    compute(x, found := np.empty_like(x))
    np.testing.assert_allclose(found, np.exp(x), rtol=1e-3, atol=1e-300)
    np.testing.assert_allclose(found[x > -100], np.exp(x[x > -100]), rtol=1e-11)


@pytest.mark.parametrize("strategy", [*PAPER, "mrt", "tdma"])
@pytest.mark.parametrize("settings", [{}, {"outage_target": 0.01, "phase_design": "optimal"}])
def test_a_realisation_does_not_depend_on_its_neighbours(strategy, settings):
    scenario, channels, estimate = drawn(70, rate_split=0.3, **settings)
    rows = np.random.default_rng(0).permutation(70)[:37]
    whole = robust(scenario, channels, estimate, strategy)
    part = robust(scenario, channels.take(rows), estimate.take(rows), strategy)
    for name, values in part.columns.items():
        np.testing.assert_array_equal(values, whole.columns[name][rows])


@pytest.mark.parametrize("strategy", ["mrt", "zf"])
def test_a_baseline_keeps_its_directions(strategy):
    scenario, channels, estimate = drawn(50, rate_split=0.3)
    design = robust(scenario, channels, estimate, strategy)
    plain = cogtwr.design(channels, scenario.system, strategy, estimate=estimate)
    rows = np.isfinite(design.risk)
    ours, theirs = (
        np.concatenate([x.primary, x.secondary[:, None]], axis=1)[rows] for x in (design, plain)
    )
    factors = np.linalg.norm(ours, axis=2) / np.linalg.norm(theirs, axis=2)
    np.testing.assert_allclose(ours, theirs * factors[:, :, None], atol=1e-9)
    assert not np.allclose(factors[:, 0], factors[:, 1], rtol=0.01)


@pytest.mark.parametrize("strategy", ["df-xor", "df-sup"])
@pytest.mark.parametrize("settings", [{}, {"csi_error": 0.9}, {"outage_target": 0.1}])
def test_no_longer_phase_is_skipped_that_would_promise_more(strategy, settings, monkeypatch):
    settings = {"antennas": 1, "rate_factor": 0.7, "relay_power_db": 10} | settings
    given = drawn(400, phase_design="optimal", **settings)
    pruned = robust(*given, strategy)
    monkeypatch.setattr(optimal_split, "_highest_sinr", lambda problem: np.full(len(problem), 1e99))
    np.testing.assert_array_equal(pruned.phase_split, robust(*given, strategy).phase_split)


@pytest.mark.parametrize("strategy", PAPER)
@pytest.mark.parametrize("error", [1e-12, 1e-300])
def test_a_vanishing_error_costs_next_to_nothing(strategy, error):
    scenario, channels, estimate = drawn(500, csi_error=error)
    best = cogtwr.design(channels, scenario.system, strategy)
    design = robust(scenario, channels, estimate, strategy)
    assert design.outage.tolist() == best.outage.tolist()
    assert 0.99 * best.rate_d.mean() < design.rate_d.mean() <= best.rate_d.mean()


@pytest.mark.parametrize("strategy", [*PAPER, "adaptive"])
@pytest.mark.parametrize(
    ("target", "phases"), [(0.5, "fixed"), (0.02, "fixed"), (1e-6, "fixed"), (0.02, "optimal")]
)
def test_d_gets_nothing_where_the_target_cannot_be_kept(strategy, target, phases):
    scenario, channels, estimate = drawn(3000, outage_target=target, phase_design=phases)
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


def test_a_failed_search_is_unsolved(monkeypatch):
    def from_nowhere(problem, relaying, guard, start, *rest):
        return best_beams(problem, relaying, guard, replace(start, w=start.w * np.nan), *rest)

    monkeypatch.setattr(planning, "best_beams", from_nowhere)
    assert robust(*drawn(3), "af").unsolved.all()


@pytest.mark.parametrize("strategy", [*PAPER, "zf", "tdma"])
@pytest.mark.parametrize("errors", [(0, 0, 0), (1e100, 1e100, 1e100), (0, 1e100, 1e-100)])
@pytest.mark.parametrize("target", [None, 1e-6])
def test_a_guard_at_its_limits_is_solved(strategy, errors, target):
    scenario, channels, _ = drawn(50)
    design = cogtwr.design(channels, scenario.system, strategy, guard=Guard(*errors, target))
    assert not design.unsolved.any()
    assert "power_exceeded" not in design.cause


@pytest.mark.parametrize("stronger", ["h_a", "h_b"])
@pytest.mark.parametrize("gain", [1e3, 1e7])
def test_af_keeps_its_budget_and_rate_when_one_uplink_is_far_stronger(stronger, gain):
    scenario, channels, _ = drawn(200, csi_error=1e-12)
    channels = changed(channels, **{stronger: channels.links[stronger] * gain})
    design = robust(scenario, channels, channels, "af")
    assert set(design.cause) <= {"", "relay_power"}
    best = cogtwr.design(channels, scenario.system, "af")
    assert design.rate_d[best.feasible].mean() > 0.99 * best.rate_d[best.feasible].mean()


def test_bad_guards_are_named():
    scenario, channels, _ = drawn(1)
    with pytest.raises(cogtwr.InputError, match="error_b must be from 0"):
        Guard(1, -1, 1)
    with pytest.raises(cogtwr.InputError, match=r"outage_target must be from 1e-06 to 0\.5"):
        replace(scenario, outage_target=0.6)
    with pytest.raises(cogtwr.InputError, match="guard must be"):
        cogtwr.design(channels, scenario.system, "af", guard=0.1)


def test_adaptive_weighs_each_rate_by_its_chance_of_being_served():
    scenario, channels, estimate = drawn(2500, outage_target=0.5)
    best, *parts = (robust(scenario, channels, estimate, x) for x in ("adaptive", *PAPER))
    rates = np.array([np.log1p(part.planned_sinr_d) for part in parts])
    expected = rates * (1 - np.nan_to_num([part.risk for part in parts]))
    rows = rates.max(axis=0) > 0
    assert (expected.argmax(axis=0) != rates.argmax(axis=0))[rows].sum() > 5
    chosen = np.array(best.options)[best.choice]
    assert np.array_equal(chosen[rows], np.array(PAPER)[expected.argmax(axis=0)][rows])
