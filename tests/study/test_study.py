import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cogtwr
from cogtwr import Scenario, Stop, Study, simulate
from cogtwr.precoding.design import Designer
from cogtwr.study.fading import Block
from cogtwr.study.running.evaluator import Evaluator, OutcomeCache
from cogtwr.study.scenario import FIELDS, NUMERIC
from cogtwr.study.statistics.intervals import proportion
from tests.oracle import DATA, PAPER

AVERAGES = pd.read_csv(DATA / "averages.csv")
SETTINGS = list(AVERAGES.columns[:5])
LOW_POWER = Scenario(relay_power_db=0)


@pytest.mark.parametrize(("values", "expected"), list(AVERAGES.groupby(SETTINGS)))
def test_the_reference_averages_are_matched_within_sampling_error(values, expected):
    scenario = Scenario(**dict(zip(SETTINGS, values, strict=True)))
    table = simulate(Study(scenario=scenario, trials=60_000)).table
    assert list(table["strategy"]) == list(expected["strategy"])
    assert not table["unsolved"].any()
    for name in ("su_rate", "outage"):
        # Both are means of 60,000 trials. An outage too rare to have been seen has no error bar.
        error = np.sqrt(2) * np.maximum(expected[f"{name}_se"].to_numpy(), 1 / 60_000)
        assert np.all(np.abs(table[name].to_numpy() - expected[name].to_numpy()) < 3.5 * error)


def test_the_tables_are_the_statistics_of_the_designs():
    result = simulate(Study(scenario=LOW_POWER, trials=6000, seed=3))
    channels = cogtwr.draw_channels(LOW_POWER, 6000, seed=3)
    designs = {name: cogtwr.design(channels, LOW_POWER.system, name) for name in PAPER}
    for row in result.table.itertuples():
        design = designs[row.strategy]
        rate = (design.rate_d.mean(), *stats.ttest_1samp(design.rate_d, 0).confidence_interval())
        assert (row.su_rate, row.su_rate_low, row.su_rate_high) == pytest.approx(rate)
        assert row.su_rate_served == pytest.approx(design.rate_d[design.feasible].mean())
        outage = stats.binomtest(int(design.outage.sum()), 6000)
        assert (row.outage_low, row.outage_high) == pytest.approx(outage.proportion_ci())
        assert row.su_power_share == pytest.approx(np.sum(np.abs(design.secondary) ** 2) / 6000)
    for row in result.differences.itertuples():
        first, second = designs[row.strategy], designs[row.versus]
        paired = stats.ttest_rel(first.rate_d, second.rate_d).confidence_interval()
        assert (row.su_rate_low, row.su_rate_high) == pytest.approx(paired)
        assert row.outage == pytest.approx(first.outage.mean() - second.outage.mean())
    for row in result.causes.itertuples():
        assert row.count == np.sum(designs[row.strategy].cause == row.cause)
    for row in result.distribution.query("su_rate > 0").itertuples():
        assert row.probability == pytest.approx(np.mean(designs[row.strategy].rate_d < row.su_rate))


def test_a_robust_study_reports_the_mean_back_off():
    scenario = Scenario(csi_design="robust", csi_error=0.05)
    study = Study(
        scenario=scenario, sweep={"csi_error": [0, 0.05]}, strategies=["df-sup"], trials=300
    )
    block = Block(1, 0, 300)
    channels = block.channels(scenario)
    known = {"estimate": block.estimate(scenario, channels), "guard": scenario.guard()}
    design = cogtwr.design(channels, scenario.system, "df-sup", **known)
    expected = [np.nan, np.nanmean(design.back_off_db)]
    assert list(simulate(study).table["back_off_db"]) == pytest.approx(expected, nan_ok=True)
    assert "back_off_db" not in simulate(Study(trials=1)).table


def test_outage_intervals_are_sound_at_zero_events():
    assert proportion(0, 2000) == pytest.approx((0, 0, 1 - 0.025 ** (1 / 2000)))
    assert proportion(7, 7) == pytest.approx((1, 0.025 ** (1 / 7), 1))


def test_a_row_does_not_depend_on_the_rest_of_the_study():
    sweep = {"antennas": [2, 5], "rate_split": [0.3, 0.5]}
    grid = simulate(Study(sweep=sweep, trials=300)).table
    assert list(grid.columns[:3]) == ["antennas", "rate_split", "strategy"]
    alone = Study(scenario=Scenario(antennas=5, rate_split=0.3), strategies=["df-xor"], trials=300)
    assert grid.iloc[7, 2:].to_dict() == simulate(alone).table.iloc[0].to_dict()


@pytest.mark.parametrize("name", NUMERIC)
def test_every_numeric_field_can_be_swept_and_matters(name):
    first, last, _ = FIELDS[name].span
    robust = {"csi_error": 0.05, "csi_design": "robust"} if name == "outage_target" else {}
    study = Study(
        scenario=Scenario(**robust), sweep={name: [first, last]}, strategies=["df-sup"], trials=100
    )
    table = simulate(study).table
    assert list(table[name]) == [first, last]
    assert table.get("su_outage", table["su_rate"]).nunique() == 2


def test_unsolved_trials_are_counted_and_left_out_of_the_means():
    def half(channels, system):
        w, q = cogtwr.design(channels, system, "df-sup").beams
        q[::2] = np.nan
        return w, q

    cogtwr.register_strategy("half", half, relaying="df-sup")
    result = simulate(Study(strategies=["half", "df-sup"], trials=200))
    solved = cogtwr.design(cogtwr.draw_channels(Scenario(), 200), Scenario().system, "df-sup")
    row = result.table.iloc[0]
    assert (row["trials"], row["unsolved"], row["outage"]) == (200, 100, 0)
    assert row["su_rate"] == pytest.approx(solved.rate_d[1::2].mean())
    assert list(result.differences["trials"]) == [100, 100]


def test_measured_channels_are_each_used_once():
    channels = cogtwr.draw_channels(Scenario(antennas=2), 5200, seed=9)
    row = simulate(Study(strategies=["df-sup"], trials=7), channels=channels).table.iloc[0]
    expected = cogtwr.design(channels, Scenario().system, "df-sup").rate_d.mean()
    assert (row["trials"], row["su_rate"]) == (5200, pytest.approx(expected))
    with pytest.raises(ValueError, match="relay_position cannot be swept"):
        simulate(Study(sweep={"relay_position": [0.2]}), channels)


@pytest.mark.parametrize("correlation", [0, 0.99, 1])
def test_a_study_at_many_antennas_agrees_with_design(correlation):
    scenario = Scenario(antennas=100, relay_power_db=-10, antenna_correlation=correlation)
    table = simulate(Study(scenario=scenario, trials=450)).table
    channels = cogtwr.draw_channels(scenario, 450)
    expected = [cogtwr.design(channels, scenario.system, name).rate_d.mean() for name in PAPER]
    assert list(table["su_rate"]) == pytest.approx(expected)


def test_memory_does_not_grow_with_trials():
    peaks = []
    for trials in (10_000, 100_000):
        tracemalloc.start()
        simulate(Study(strategies=["df-sup"], trials=trials))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_the_cache_computes_only_what_is_new_and_stays_bounded(monkeypatch):
    designed, design = [], Designer._design

    def counted(self, strategy):
        designed.append((self.problem.system.power_c, strategy.name))
        return design(self, strategy)

    monkeypatch.setattr(Designer, "_design", counted)
    cache = OutcomeCache(50_000)
    study = Study(sweep={"relay_power_db": [0]}, strategies=["af"], trials=200)
    simulate(study, evaluator=Evaluator(cache))
    wider = replace(study, sweep={"relay_power_db": [0, 10]}, strategies=["af", "zf"])
    cached = simulate(wider, evaluator=Evaluator(cache)).table
    assert designed == [(1, "af"), (1, "zf"), (10, "af"), (10, "zf")]
    assert cached.equals(simulate(wider).table)
    simulate(replace(study, sweep={"relay_power_db": range(20)}), evaluator=Evaluator(cache))
    assert 40_000 < cache.bytes_used <= 50_000


def test_points_stop_on_precision_and_say_why():
    study = Study(sweep={"relay_power_db": [0, 3, 20]}, strategies=["df-sup"], trials=30_000)
    table = simulate(replace(study, stop=Stop(outages=100))).table
    assert list(table["stopped_by"]) == ["outages", "outages", "trials"]
    assert 5000 == table["trials"][0] < table["trials"][1] < table["trials"][2] == 30_000
    sooner = simulate(replace(study, trials=int(table["trials"][1]) - 5000)).table
    assert sooner["outages"][1] < 100 <= table["outages"][1]
    table = simulate(replace(study, stop=Stop(rate_width=0.02))).table
    assert set(table["stopped_by"]) == {"rate_width"}
    assert (table["su_rate_high"] - table["su_rate_low"]).between(0.014, 0.02).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Scenario(antennas=2.5), "antennas must be a whole"),
        (lambda: Scenario(antennas=257), "antennas must be from 1 to 256"),
        (lambda: Scenario(rate_split=float("nan")), "rate_split"),
        (lambda: Scenario(reciprocal="no"), "reciprocal must be true or false"),
        (lambda: Scenario(secondary_y=0), "put D within"),
        (lambda: Scenario(noise_db=-200), "give rate_a and rate_b"),
        (lambda: Study(trials=0), "trials"),
        (lambda: Study(seed=-1), "seed"),
        (lambda: Study(rare_outage="yes"), "rare_outage must be true or false"),
        (lambda: Stop(outage_width=0), "outage_width must be from"),
        (lambda: Study(sweep={"outage_target": [0.1]}), "changes nothing unless"),
        (lambda: Study(sweep={"secondary_y": [1, 0]}), "At secondary_y = 0: "),
        (lambda: Study(strategies="af"), "strategies must be a list"),
        (lambda: Study(strategies=["af", "af"]), "repeat"),
        (lambda: Study(sweep={"relay_power": [1]}), "Did you mean 'relay_power_db'"),
        (lambda: Study(sweep={"reciprocal": [0.5]}), "reciprocal must be true or false"),
        (lambda: Study(sweep={"antennas": []}), "from 1 to"),
        (lambda: Study(sweep={"rate_split": range(10**12)}), "from 1 to 10,000"),
        (lambda: Study(sweep={"rate_a": [1], "rate_b": [1], "antennas": [1]}), "one or two"),
        (
            lambda: Study(scenario=Scenario(rate_a=1, rate_b=1), sweep={"rate_split": [0.1]}),
            "changes nothing",
        ),
    ],
)
def test_bad_settings_name_the_field(make, message):
    with pytest.raises(ValueError, match=message):
        make()
