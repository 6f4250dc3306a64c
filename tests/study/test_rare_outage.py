"""Importance sampling. benchmarks/outage_coverage.py is the long version of these checks."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario, Study, simulate
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.fading import Block
from cogtwr.study.outage.distribution import link_distribution
from cogtwr.study.outage.failure_modes import mixture_tilts
from cogtwr.study.outage.mixture import Mixture
from cogtwr.study.outage.sampling import as_channels, importance_sample, outages, why_counted
from cogtwr.study.outage.tilts import COMPONENTS
from tests.study.feasibility import servable
from tests.study.references import DEEP, OUTAGES, PUBLISHED

SAMPLED = ["af", "df-xor", "df-sup", "df-joint", "adaptive", "mrt", "tdma"]
PARALLEL_UPLINKS = Scenario(antennas=2, primary_power_db=60, relay_power_db=70, rate_factor=1.2)
FEW_BEARINGS = Scenario(antennas=2, rician_factor=10, antenna_correlation=0.9, rate_factor=2)


def intervals(scenario, strategy, seeds, trials=2000):
    """Rows of values, lower limits and upper limits."""
    blocks = (Block(seed, 0, trials) for seed in seeds)
    return np.array(
        [importance_sample(block, scenario, find_strategy(strategy)).interval() for block in blocks]
    ).T


def drawn(mixture, rounds):
    random, shape = (
        np.random.default_rng(0),
        (4, len(mixture.distribution.variances), mixture.tilts.shape[1]),
    )
    normals = random.standard_normal((*shape, 2 * rounds)).view(complex) * np.sqrt(0.5)
    return mixture.draw(normals, random.random((4, shape[2], rounds)))


def test_two_thousand_trials_match_every_reference_within_the_promised_width():
    for scenario, strategy, truth, error in OUTAGES + PUBLISHED:
        study = Study(scenario=scenario, strategies=[strategy], rare_outage=True)
        row = simulate(study).table.iloc[0]
        value, low, high = row[["outage_estimate", "outage_estimate_low", "outage_estimate_high"]]
        limit = 0.25 if strategy == "af" else 0.15
        assert value * (1 - limit) < low < value < high < value * (1 + limit), study
        assert abs(value - truth) < 3.5 * np.hypot((high - low) / 3.92, error), study
        assert row["outage_estimator"] == ("counted" if truth > 0.2 else "importance")


def test_the_intervals_cover_the_deep_references():
    covered = []
    for seed, (scenario, strategy, truth, error) in enumerate(DEEP):
        (value,), (low,), (high,) = intervals(scenario, strategy, [seed])
        assert abs(value - truth) < 3.5 * np.hypot((high - low) / 3.92, error), scenario
        covered.append(low <= truth <= high)
    assert len(covered) == 115 and np.mean(covered) >= 0.92


@pytest.mark.slow
def test_long_runs_come_within_a_tenth_of_every_deep_reference():
    for scenario, strategy, truth, _ in DEEP:
        found = intervals(scenario, strategy, range(4), trials=5000)[0].mean()
        assert found == pytest.approx(truth, rel=0.1, abs=0), scenario


@pytest.mark.parametrize("trap", [PARALLEL_UPLINKS, FEW_BEARINGS])
def test_the_intervals_cover_where_a_plain_tilt_fails(trap):
    covered = []
    for _, strategy, truth, error in (row for row in OUTAGES if row.scenario == trap):
        value, low, high = intervals(trap, strategy, range(50))
        assert abs(value.mean() - truth) < 3 * np.hypot(value.std() / np.sqrt(50), error)
        centre = value.mean() if error else truth  # a counted truth is too rough to cover
        covered += list((low <= centre) & (centre <= high))
    assert np.mean(covered) >= 0.92


def test_the_intervals_cover_the_exact_outage_on_random_scenarios():
    random, covered = np.random.default_rng(0), []
    for case in range(80):
        strategy = ["af", "df-xor", "df-sup", "df-joint"][case % 4]
        power = random.uniform(-10, 60)
        relay = power + random.uniform(-15, 20)
        rate = 0.5 * np.log2(1 + 10 ** ((min(power, relay) + random.uniform(-20, 5)) / 10))
        scenario = Scenario(
            antennas=random.choice([1, 2, 3, 4, 8, 16]),
            primary_power_db=power,
            relay_power_db=relay,
            rate_a=rate,
            rate_b=0 if strategy == "af" else rate * random.choice([0.1, 0.8, 1]),
            relay_position=random.uniform(0.2, 0.8),
        )
        _, low, high = intervals(scenario, strategy, range(5 * case, 5 * case + 5), trials=500)
        truth = cogtwr.exact_outage(scenario, strategy)
        covered += list((low <= truth) & (truth <= high))
    assert np.mean(covered) >= 0.92


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"reciprocal": True, "rate_split": 0.35, "antenna_correlation": 0.5},
        {"antenna_correlation": 0.95, "rician_factor": 10, "rate_factor": 2.6},
        {"antennas": 2, "primary_power_db": 30, "relay_power_db": 30, "rate_factor": 1.9},
    ],
)
def test_the_intervals_cover_long_counted_runs_of_the_designs(changes):
    study = Study(scenario=Scenario(**changes), strategies=["af", "adaptive"], trials=300_000)
    for row in simulate(study).table.itertuples():
        value, low, high = intervals(study.scenario, row.strategy, range(50))
        error = np.hypot(value.std() / np.sqrt(50), np.sqrt(row.outages) / row.trials)
        assert abs(value.mean() - row.outage) < 3 * error
        assert np.mean((low <= row.outage_high) & (row.outage_low <= high)) >= 0.92


@pytest.mark.parametrize("distribution", [(3, 0.0, 0.0), (3, 0.8, 0.0), (3, 0.6, 2.0)])
def test_the_weights_undo_the_tilts(distribution):
    tilts = np.array([[0, 0, 0, 0], [2, 0.5, 1, 0], [-0.2, 1, 0, 3], [0.3, 0, 2, 2]]).T
    across = np.array([[0, 0, 0, 0], [0, 6, 0, 0], [0, 0, 0, -2], [4, 0, 0, 0]]).T
    mixture = Mixture(link_distribution(*distribution), tilts, across, reciprocal=False)
    draws = drawn(mixture, 10_000)
    weights = np.exp(mixture.log_weights(draws))
    scenario = Scenario(
        antennas=3, antenna_correlation=distribution[1], rician_factor=distribution[2]
    )
    true = cogtwr.draw_channels(replace(scenario, path_loss_exponent=0), 40_000)
    for side, (a, b) in enumerate([(true.h_a, true.h_b), (true.g_a, true.g_b)]):
        along = np.abs((a.conj() * b).sum(axis=1)) ** 2 / (np.abs(a) ** 2).sum(axis=1)
        for found, expected in zip(
            draws.splits[side], (along, (np.abs(b) ** 2).sum(axis=1) - along), strict=True
        ):
            share = np.mean(weights * (found < np.quantile(expected, 0.25)))
            assert share == pytest.approx(0.25, rel=0.05)
    assert weights.mean() == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize(("antennas", "reciprocal"), [(1, False), (3, False), (40, True)])
def test_scaling_untilted_draws_gives_the_tilted_ones(antennas, reciprocal):
    tilts = np.array([[0, 0, 0, 0], [2, 0.5, 1, 0], [-0.2, 1, 0, 3], [0.3, 0, 2, 2]]).T
    across = np.array([[0, 0, 0, 0], [0, 6, 1e6, 0], [0, 0, 0, -2], [4, 0, 0, 0]]).T
    if reciprocal:
        tilts[2:] = across[2:] = 0
    distribution = link_distribution(antennas, 0.0, 0.0)
    mixture = Mixture(distribution, tilts, across, reciprocal)
    plain = drawn(Mixture(distribution, 0 * tilts, 0 * across, reciprocal=False), 30)
    plain = plain._replace(
        energies=plain.energies.reshape(4, 4, 30), splits=plain.splits.reshape(2, 2, 4, 30)
    )
    found, expected = mixture.tilted(plain), drawn(mixture, 30)
    assert found.energies == pytest.approx(expected.energies, rel=1e-9, abs=0)
    assert found.splits == pytest.approx(expected.splits, rel=1e-9, abs=0)


def test_a_long_run_finds_the_tilts_once_for_each_point_and_strategy(monkeypatch):
    calls = []
    monkeypatch.setattr(
        "cogtwr.study.outage.sampling.mixture_tilts",
        lambda *x: calls.append(x) or mixture_tilts(*x),
    )
    sweep = {"relay_power_db": [7.125, 8.125]}
    simulate(Study(sweep=sweep, strategies=["df-sup"], trials=10_001, rare_outage=True))
    assert len(calls) == 2


@pytest.mark.parametrize("strategy", SAMPLED)
@pytest.mark.parametrize(
    "timing",
    [{}, {"phase_split": 0.35, "mac_prelog": 1}, {"phase_split": 0.6}, {"phase_design": "optimal"}],
)
def test_a_draw_fails_exactly_when_its_design_is_an_outage(strategy, timing):
    scenario = Scenario(rate_split=0.4, sinr_margin_db=1, relay_power_db=7, **timing)
    distribution = link_distribution(4, 0.0, 0.0)
    tilts = mixture_tilts(scenario, find_strategy(strategy), distribution)
    draws = drawn(Mixture(distribution, *tilts, reciprocal=False), 1000 // COMPONENTS)
    failed, undecoded = outages(draws, scenario, find_strategy(strategy))
    links = as_channels(draws, scenario).links | {"g_d": np.ones((1000, 2))}
    design = cogtwr.design(cogtwr.Channels(**links), scenario.system, strategy)
    assert 200 < failed.sum() < 800
    assert (failed == design.outage).all()
    assert (failed != servable(cogtwr.Channels(**links), scenario.system, strategy)).all()
    assert ((failed & undecoded) == (design.cause == "relay_decoding")).all()


def test_more_trials_narrow_the_interval():
    study = Study(scenario=Scenario(rate_factor=1), strategies=["af"], rare_outage=True)
    rows = [simulate(replace(study, trials=n)).table.iloc[0] for n in (2000, 32_000)]
    short, long = (row["outage_estimate_high"] - row["outage_estimate_low"] for row in rows)
    assert long == pytest.approx(short / 4, rel=0.2)


@pytest.mark.parametrize(
    "changes",
    [
        {"rate_a": 1e-30, "rate_b": 1e-30, "antennas": 2},
        {"rate_a": 1e-30, "rate_b": 3, "antennas": 1, "noise_db": -100},
        {"rate_a": 50, "rate_b": 50, "relay_power_db": -100},
        {"rate_a": 28, "rate_b": 28, "noise_db": -175, "relay_position": 0.4},
        {"rate_a": 1, "rate_b": 0, "power_b_db": -100, "reciprocal": True},
        {"antenna_correlation": 1 - 1e-15, "rate_factor": 0.01},
        {"rician_factor": 1e-300, "rate_factor": 1},
        {"relay_position": 0.001, "path_loss_exponent": 6, "sinr_margin_db": 60},
    ],
)
@pytest.mark.parametrize(
    "timing", [{}, {"phase_split": 0.001}, {"phase_split": 0.999}, {"phase_design": "optimal"}]
)
def test_the_ends_of_the_ranges_give_usable_estimates(changes, timing):
    for strategy in ("af", "df-xor", "adaptive"):
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            weights = importance_sample(
                Block(1, 0, 1000), Scenario(**changes, **timing), find_strategy(strategy)
            )
        assert weights.effective > 50
        assert 0 < weights.interval().low <= 1


@pytest.mark.parametrize(
    ("inside", "outside"),
    [
        ({"rician_factor": 10, "antennas": 8}, {"rician_factor": 10.1, "antennas": 2}),
        ({"rician_factor": 2.5, "antennas": 32}, {"rician_factor": 1, "antennas": 33}),
        ({"rician_factor": 5, "antennas": 16}, {"rician_factor": 5, "antennas": 17}),
        (
            {"rician_factor": 1, "antenna_correlation": 0.95},
            {"rician_factor": 1, "antenna_correlation": 0.96},
        ),
    ],
)
def test_rician_fading_is_sampled_up_to_the_stated_limits(inside, outside):
    assert importance_sample(Block(1, 0, 500), Scenario(**inside), find_strategy("df-sup")).usable
    assert not importance_sample(
        Block(1, 0, 500), Scenario(**outside), find_strategy("df-sup")
    ).draws
    assert "Rician" in why_counted(Scenario(**outside), find_strategy("df-sup"), measured=False)


@pytest.mark.parametrize(("phases", "power_db"), [("fixed", -20), ("optimal", -24)])
def test_the_most_antennas_take_little_memory(phases, power_db):
    scenario = Scenario(antennas=256, relay_power_db=power_db, phase_design=phases)
    tracemalloc.start()
    value, low, high = importance_sample(
        Block(1, 0, 1500), scenario, find_strategy("df-sup")
    ).interval()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6  # the links of all the draws would take 49 MB
    assert low < cogtwr.exact_outage(scenario, "df-sup") < high < 1.5 * value < 1e-6


def test_threads_get_the_same_weights():
    def weigh(seed):
        return importance_sample(
            Block(seed % 6, 0, 500), Scenario(antennas=2 + seed % 3), find_strategy("af")
        )

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(weigh, range(24))) == list(map(weigh, range(24)))
