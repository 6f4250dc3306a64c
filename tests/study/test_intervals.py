from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import cogtwr
from cogtwr import Scenario, Stop, Study, simulate
from cogtwr.study.metrics import POWER_SHARE, SU_RATE
from cogtwr.study.statistics.intervals import exclusive_difference
from cogtwr.study.statistics.tally import Outcomes, StrategyTally
from cogtwr.study.statistics.weights import Weights

STARVED = Scenario(relay_power_db=-7)


@pytest.mark.parametrize(
    "chances", [(0.001, 0), (0.02, 0.01), (0.3, 0.25), (0.45, 0.45), (0.5, 0.5), (0.9, 0.1)]
)
@pytest.mark.parametrize("trials", [10, 100])
def test_the_paired_outage_interval_covers_the_truth(chances, trials):
    counts = [(a, b, trials - a - b) for a in range(trials + 1) for b in range(trials + 1 - a)]
    odds = stats.multinomial.pmf(counts, trials, [*chances, max(1 - sum(chances), 0)])
    covered = 0
    for (first, second, _), chance in zip(counts, odds, strict=True):
        if chance > 1e-7:
            _, low, high = exclusive_difference(first, second, trials)
            covered += chance * (low <= chances[0] - chances[1] <= high)
    assert covered >= 0.95


@pytest.mark.parametrize("expected_served", [0.3, 2, 6, 20, 50, 100])
def test_the_means_intervals_cover_when_few_are_served(expected_served):
    scenario = Scenario(relay_power_db=-5)
    design = cogtwr.design(cogtwr.draw_channels(scenario, 40_000), scenario.system, "af")
    served, failed = np.flatnonzero(design.feasible), np.flatnonzero(design.outage)[0]
    ceiling = 0.5 * np.log2(1 + scenario.system.power_c * 4 * 8)
    trials, random = Outcomes.of(design, scenario, ceiling), np.random.default_rng(0)
    truth = np.array([trials.values[x.column][served].mean() for x in (SU_RATE, POWER_SHARE)])
    truth *= expected_served / 2000
    covered = []
    for count in random.binomial(2000, expected_served / 2000, 600):
        rows = np.append(random.choice(served, count), np.full(2000 - count, failed))
        values = {name: each[rows] for name, each in trials.values.items()}
        sample = trials._replace(
            status=trials.status[rows], choice=trials.choice[rows], values=values
        )
        part = StrategyTally.of(sample, Weights())
        _, low, high = np.transpose([part.mean_rate, part.estimate(POWER_SHARE)])
        covered.append((low <= truth) & (truth <= high))
    assert np.mean(covered, axis=0).min() >= 0.92


def test_a_point_that_served_nobody_stops_only_on_an_interval_that_holds():
    study = Study(scenario=STARVED, strategies=["af"], trials=10_000)
    loose, tight = (simulate(replace(study, stop=Stop(rate_width=width))) for width in (0.01, 1e-4))
    row = loose.table.iloc[0]
    assert (row["stopped_by"], row["outages"], row["trials"]) == ("rate_width", 5000, 5000)
    assert row["su_rate_low"] == 0 < 1.6e-5 < row["su_rate_high"] < 0.01
    assert tight.table["stopped_by"][0] == "trials"


def test_two_strategies_that_served_nobody_are_not_known_to_be_equal():
    study = Study(scenario=Scenario(relay_power_db=-12), strategies=["af", "df-sup"], trials=500)
    row = simulate(study).differences.iloc[0]
    assert row["su_rate_low"] < row["su_rate"] == 0 < row["su_rate_high"]


def test_one_measured_realisation_has_no_intervals():
    result = simulate(Study(rare_outage=True), cogtwr.draw_channels(Scenario(), 1))
    winners = cogtwr.winners(result)
    for table in (result.table, result.differences, winners):
        assert table.filter(regex="_(low|high)$").isna().all(axis=None)
        assert table.filter(regex="^(su_rate|outage|lead)$").notna().all(axis=None)
    assert winners["clear"][0]
    assert result.outage_notes == []
    assert not cogtwr.winners(simulate(Study(trials=1)))["clear"][0]
