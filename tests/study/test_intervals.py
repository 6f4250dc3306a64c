import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import cogtwr
from cogtwr import Scenario, Stop, Study, simulate
from cogtwr.files.stored.result_file import result_to_json
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.metrics import POWER_SHARE, SU_RATE
from cogtwr.study.statistics.intervals import exclusive_difference
from cogtwr.study.statistics.tally import Outcomes, PairTally, StrategyTally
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
    trials = Outcomes.of(design, scenario, scenario.mean_gains, find_strategy("af"))
    random = np.random.default_rng(0)
    truth = np.array([trials.values[x.column][served].mean() for x in (SU_RATE, POWER_SHARE)])
    truth *= expected_served / 2000
    covered = []
    for count in random.binomial(2000, expected_served / 2000, 600):
        rows = np.append(random.choice(served, count), np.full(2000 - count, failed))
        part = StrategyTally.of(resampled(trials, rows), Weights())
        _, low, high = np.transpose([part.mean_rate, part.estimate(POWER_SHARE)])
        covered.append((low <= truth) & (truth <= high))
    assert np.mean(covered, axis=0).min() >= 0.92


def difference_coverage(scenario, names, sizes, population=100_000, samples=400):
    """For each size, how often the interval of a resample holds the population's difference.

    Each is a pair: for the rate's interval, and for Student's alone.
    """
    channels, random = cogtwr.draw_channels(scenario, population), np.random.default_rng(0)
    designs = [cogtwr.design(channels, scenario.system, name) for name in names]
    truth = (designs[0].rate_d - designs[1].rate_d).mean()
    both = [
        Outcomes.of(design, scenario, scenario.mean_gains, find_strategy(design.strategy))
        for design in designs
    ]
    for size in sizes:
        covered = []
        for rows in random.integers(population, size=(samples, size)):
            drawn = [resampled(each, rows) for each in both]
            pair, parts = PairTally.of(*drawn), [StrategyTally.of(x, Weights()) for x in drawn]
            found = pair.estimate(SU_RATE, *parts), pair.rate.interval()
            covered.append([low <= truth <= high for _, low, high in found])
        yield np.mean(covered, axis=0)


def resampled(trials, rows):
    values = {name: each[rows] for name, each in trials.values.items()}
    return trials._replace(status=trials.status[rows], choice=trials.choice[rows], values=values)


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({}, ["adaptive", "df-xor"]),
        ({"relay_power_db": -5}, ["df-xor", "adaptive"]),  # most samples have no difference at all
        ({"relay_power_db": 40, "antennas": 3}, ["adaptive", "df-joint"]),  # a rare lone outage
    ],
)
def test_a_difference_in_which_few_trials_differ_is_covered(changes, names):
    found = difference_coverage(Scenario(**changes), names, (500, 2000), 40_000, 200)
    covered, by_student = np.transpose(list(found))
    assert covered.min() >= 0.92 > by_student.min()


def test_only_a_difference_made_of_few_trials_is_wider_than_students():
    study = Study(strategies=["adaptive", "df-xor", "af"], trials=7000)
    channels, result = cogtwr.draw_channels(study.scenario, study.trials), simulate(study)
    best, *others = (
        cogtwr.design(channels, study.scenario.system, x).rate_d for x in study.strategies
    )
    few, many = (stats.ttest_rel(best, other).confidence_interval() for other in others)
    rows = result.differences.query("strategy == 'adaptive'")[["su_rate_low", "su_rate_high"]]
    (low, high), plain = rows.to_numpy()
    assert plain == pytest.approx(many)
    assert 0 < low <= few.low * (1 + 1e-9) and few.high < high < 2 * few.high
    assert cogtwr.winners(result)["clear"][0]


def test_the_verdict_follows_the_widened_interval():
    for seed in range(12):
        result = simulate(Study(strategies=["adaptive", "df-xor"], trials=400, seed=seed))
        assert cogtwr.winners(result)["clear"][0] == (result.differences["su_rate_low"][0] > 1e-6)


def test_the_sides_of_a_difference_are_stored_and_checked():
    result = simulate(Study(strategies=["adaptive", "df-xor"], trials=500))
    document = json.loads(result_to_json(result))
    assert cogtwr.read_result(json.dumps(document).encode()).differences.equals(result.differences)
    document["progress"][0][1]["pairs"][0]["ahead"]["su_rate"][0] += 1
    with pytest.raises(cogtwr.InputError, match="sides that do not add up"):
        cogtwr.read_result(json.dumps(document).encode())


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


@pytest.mark.parametrize("order", [["df-sup", "mine"], ["mine", "df-sup"]])
def test_a_paired_difference_leaves_out_the_trials_that_either_left_unsolved(order):
    def mine(channels, system):
        best = cogtwr.design(channels, system, "mrt")
        w = best.primary.copy()
        w[::3] = np.nan
        return w, best.secondary

    cogtwr.register_strategy("mine", mine, relaying="df-sup")
    scenario = Scenario(relay_power_db=-3, secondary_rate=0.5)
    channels = cogtwr.draw_channels(scenario, 600)
    one, two = (cogtwr.design(channels, scenario.system, name) for name in order)
    both = ~(one.unsolved | two.unsolved)
    assert 400 < both.sum() < 550
    row = simulate(Study(scenario=scenario, strategies=order, trials=600)).differences.iloc[0]
    missed = [design.rate_d[both] < 0.5 for design in (one, two)]
    assert row["trials"] == both.sum()
    assert row["su_rate"] == pytest.approx((one.rate_d - two.rate_d)[both].mean())
    assert row["su_outage"] == pytest.approx(missed[0].mean() - missed[1].mean())
    assert row["outage_high"] == pytest.approx(1 - 0.025 ** (1 / both.sum()))


@pytest.mark.parametrize("antennas", [1, 4, 64])
def test_where_none_was_served_one_more_trial_gets_ds_rate_on_all_the_antennas(antennas):
    scenario = Scenario(antennas=antennas, rate_a=30, relay_power_db=3)
    row = simulate(Study(scenario=scenario, strategies=["df-xor"], trials=100)).table.iloc[0]
    gains = np.square(np.abs(cogtwr.draw_channels(scenario, 4000).g_d)).sum(axis=1)
    unseen = -np.log(0.025) / 100  # the upper limit of a Poisson rate, after no event
    assert row["outages"] == 100
    assert row["su_power_share_high"] == pytest.approx(unseen)
    rate = 0.5 * np.log2(1 + 10**0.3 * gains.mean())
    assert row["su_rate_high"] == pytest.approx(unseen * rate, rel=0.02)
