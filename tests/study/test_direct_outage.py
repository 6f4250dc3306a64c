"""The outage of A and B without the relay, at each way of sharing the frame."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

import cogtwr
from cogtwr import Scenario, direct_outage

UNEVEN = Scenario(rate_a=2, rate_b=0.1, power_a_db=25, power_b_db=5)


def outages(scenario):
    """At the proportional share, the best fixed one and the best in each realisation."""
    optimal = replace(scenario, phase_design="optimal")
    return direct_outage(scenario), direct_outage(scenario, "best"), direct_outage(optimal, "best")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        UNEVEN.changes,
        UNEVEN.changes | {"reciprocal": True},
        UNEVEN.changes | {"rician_factor": 2, "noise_db": 8},
        {"rate_factor": 0.5, "power_b_db": 12},
        {"rate_factor": 1, "power_b_db": 12, "reciprocal": True, "rician_factor": 3},
        {"rate_factor": 1, "rate_split": 1, "power_b_db": -50},
        {"rate_factor": 1, "rate_split": 0, "power_a_db": -50},
        {"rate_factor": 1.5, "rician_factor": 5},
        {"rate_factor": 2, "rician_factor": 10_000, "noise_db": -3},
        {"rate_a": 2, "rate_b": 1.75, "power_a_db": 9, "power_b_db": 15, "rician_factor": 10_000},
        {"rate_factor": 0},
    ],
)
def test_each_share_gives_the_outage_of_two_simulated_slots(changes):
    scenario, random, count = Scenario(**changes), np.random.default_rng(1), 400_000
    system, kappa = scenario.system, scenario.rician_factor
    scatter = random.normal(size=(2, count, 2)) @ [1, 1j] / np.sqrt(2)
    gains = np.abs(np.sqrt(kappa) + scatter[[0, int(not scenario.reciprocal)]]) ** 2 / (kappa + 1)
    rates = np.array(scenario.rates)[:, None]
    times = rates / np.log2(1 + gains * [[system.power_a], [system.power_b]] / system.noise_a)
    proportional = (times > rates / (rates.sum() or 1)).any(axis=0).mean()
    a, b = times[:, times.sum(axis=0) <= 1]
    shares = np.linspace(0, 1, 100_001)
    served = np.sort(a).searchsorted(shares, "right") - np.sort(1 - b).searchsorted(shares)
    counted = proportional, 1 - served.max() / count, 1 - len(a) / count
    assert outages(scenario) == pytest.approx(counted, abs=3e-3)


@pytest.mark.parametrize(
    ("kappa", "rates", "powers"),
    [
        (0, (1, 3), (100, 60)),
        (0, (30, 0.001), (100, -10)),
        (0, (1e-6, 1e-9), (0, 0)),
        (10, (0.2, 4), (20, 45)),
        (60, (1, 1), (9, 14)),
        (10_000, (2, 1.7), (9, 15)),
    ],
)
def test_rare_outages_match_sums_over_a_fine_grid_of_shares(kappa, rates, powers):
    odds = np.linspace(-1.5, 1.5, 20_001) * (1 if kappa > 100 else 15)
    shares = special.expit([odds, -odds])
    needs = np.expm1(np.minimum(np.log(2) * np.array(rates)[:, None] / shares, 100))
    gains = np.minimum(needs / 10 ** (np.array(powers)[:, None] / 10), 1000)
    a, b = stats.ncx2.cdf(2 * (kappa + 1) * gains, 2, 2 * kappa)
    fine, coarse = (-np.trapezoid(b[::step], a[::step]) for step in (1, 2))
    each = a[-1] + (4 * fine - coarse) / 3 + (1 - a[0]) * b[0]
    fields = zip(("rate_a", "rate_b", "power_a_db", "power_b_db"), rates + powers, strict=True)
    found = outages(Scenario(rician_factor=kappa, **dict(fields)))
    assert found[1:] == pytest.approx(((a + b - a * b).min(), each), rel=1e-4, abs=0)


def test_a_freer_share_is_never_worse_within_the_fields_limits():
    random = np.random.default_rng(0)
    for _ in range(100):
        scenario = Scenario(
            **{f"rate_{x}": random.choice([1e-30, 1e-9, 0.1, 2, 50]) for x in "ab"},
            **{f"power_{x}_db": random.choice([-100, 0, 20, 100]) for x in "ab"},
            noise_db=random.choice([-100, 0, 0]),
            rician_factor=random.choice([0, 1e-9, 4, 10_000]),
            reciprocal=random.random() < 0.3,
        )
        proportional, fixed, each = outages(scenario)
        assert 0 <= each <= fixed * (1 + 1e-4) + 1e-290, scenario
        assert fixed <= min(proportional * (1 + 1e-4) + 1e-290, 1), scenario


def test_the_documented_example():
    assert outages(UNEVEN) == pytest.approx((0.65, 0.0843, 0.0431), rel=1e-3)


def test_an_unknown_share_is_refused_by_name():
    with pytest.raises(cogtwr.InputError, match=r"time_share.*proportional.*best"):
        direct_outage(UNEVEN, "equal")
