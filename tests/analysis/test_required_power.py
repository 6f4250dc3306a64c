import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

import cogtwr
from cogtwr import Scenario, Study, required_power
from cogtwr.analysis.required_power import most_steps

POWERS = ["relay_power_db", "relay_power_db_low", "relay_power_db_high"]
RARE = Study(strategies=["df-sup"], rare_outage=True)


def test_the_required_power_is_a_quantile_of_the_least_powers():
    table = cogtwr.required_power(Study(), outage=0.02).set_index("strategy")
    channels, system = cogtwr.draw_channels(Scenario(), 2000), Scenario().system
    for name in ("df-xor", "df-sup"):
        least = 10 * np.log10(np.sort(cogtwr.least_power(channels, system, name)))
        allowed = [40, stats.binom.ppf(0.975, 2000, 0.02), stats.binom.ppf(0.025, 2000, 0.02) - 1]
        excess = (
            table.loc[name].to_numpy()[:3].astype(float)
            - least[[-1 - int(count) for count in allowed]]
        )
        assert np.all((excess >= -1e-5) & (excess <= 0.05))


def test_the_required_power_is_infinite_above_an_outage_floor():
    study = Study(scenario=Scenario(rate_split=0.1), strategies=["df-sup"])
    row = cogtwr.required_power(study).iloc[0]
    relay, *_ = cogtwr.decode(cogtwr.draw_channels(study.scenario, 2000), study.scenario.system)
    assert row["relay_power_db_low"] == np.inf
    assert row["least_outage"] == pytest.approx(1 - relay.mean())


@pytest.mark.parametrize(("antennas", "target"), [(4, 1e-6), (8, 1e-12), (64, 1e-12)])
def test_a_rare_target_needs_the_power_that_the_exact_outage_gives(antennas, target):
    scenario = Scenario(antennas=antennas, rate_factor=1)
    row = required_power(replace(RARE, scenario=scenario), target).iloc[0]

    def excess(power_db):
        return cogtwr.exact_outage(replace(scenario, relay_power_db=power_db), "df-sup") - target

    assert (row["answer"], row["outage_estimator"], row["note"]) == ("found", "importance", "")
    truth = optimize.brentq(excess, -40, 40)
    assert row["relay_power_db_low"] - 0.05 <= truth <= row["relay_power_db_high"] < truth + 0.5


def test_a_target_under_the_floor_is_unreachable():
    row = required_power(RARE, 1e-5).iloc[0]
    assert (row["answer"], *row[POWERS]) == ("unreachable", *[math.inf] * 3)
    assert row["least_outage_low"] < 5.0756e-4 < row["least_outage_high"]
    assert row["note"].startswith("No relay power up to 100 dB brings the outage below")
    assert row["floor_cause"] == "relay_decoding"


@pytest.mark.parametrize(
    ("study", "target", "advice"),
    [
        (Study(strategies=["af"]), 1e-5, "about 1,000,000. Turn on rare outage"),
        (
            replace(RARE, strategies=["zf"]),
            1e-12,
            "more than a study can take. Rare outages are not",
        ),
        (RARE, 5.0756e-4, "too near the target"),
    ],
)
def test_a_target_that_the_trials_cannot_resolve_gets_no_figure(study, target, advice):
    row = required_power(study, target).iloc[0]
    assert row["answer"] == "unresolved"
    assert row[POWERS].isna().all()
    assert advice in row["note"]
    assert row["trials_needed"] > study.trials


def test_counting_gives_a_figure_once_its_upper_limit_can_meet_the_target():
    study = Study(scenario=Scenario(rate_factor=1), strategies=["df-sup"])
    answers = [required_power(replace(study, trials=n), 0.01)["answer"][0] for n in (367, 368)]
    assert 1 - 0.025 ** (1 / 368) < 0.01 < 1 - 0.025 ** (1 / 367)
    assert answers == ["unresolved", "found"]


def test_one_realisation_gives_its_least_power_and_no_interval():
    channels = cogtwr.draw_channels(Scenario(), 1)
    row = required_power(RARE, 0.01, channels).iloc[0]
    least = 10 * np.log10(cogtwr.least_power(channels, Scenario().system, "df-sup")[0])
    assert least <= row["relay_power_db"] <= least + 0.05
    assert row[POWERS[1:]].isna().all()


def outages(study, powers, column="outage", **changes):
    scenario = replace(study.scenario, **changes)
    swept = replace(study, scenario=scenario, sweep={"relay_power_db": powers})
    return cogtwr.simulate(swept).table[column].to_numpy()


def test_a_dip_in_the_outage_gives_both_of_its_ends():
    study = Study(scenario=Scenario(csi_error=0.01, sinr_margin_db=3), strategies=["df-xor"])
    row = required_power(study, 0.05).iloc[0]
    grid = np.arange(0, 10, 0.05)
    inside = grid[outages(study, grid) <= 0.05]
    assert row["answer"] == "found"
    ends = row[["relay_power_db", "max_relay_power_db"]]
    assert list(ends) == pytest.approx([inside[0], inside[-1]], abs=0.1)
    assert (outages(study, list(ends)) <= 0.05).all()
    assert (
        row["max_relay_power_db_low"] < row["max_relay_power_db"] < row["max_relay_power_db_high"]
    )
    assert row["note"].startswith(f"Above {row['max_relay_power_db']:.1f} dB, more power raises")
    assert required_power(Study(), 0.05)["max_relay_power_db"].eq(math.inf).all()


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(x, marks=pytest.mark.slow) for x in range(4, 40))]
)
def test_a_target_that_some_power_meets_is_never_called_unreachable(seed):
    pick = random.Random(seed).choice
    scenario = Scenario(
        antennas=pick([2, 4, 16, 64]),
        rate_factor=pick([1, 2, 3]),
        rate_split=pick([0.2, 0.5]),
        csi_error=pick([0.002, 0.01, 0.05]),
        sinr_margin_db=pick([0.5, 1, 3, 6]),
        phase_design=pick(["fixed", "optimal"]),
    )
    name = pick(["af", "df-xor", "df-sup", "zf", "mrt", "tdma", "adaptive"])
    study, steps = Study(scenario=scenario, strategies=[name], trials=500), []
    # The hardest targets: the lowest that any power on a fine grid meets, and one just under it.
    grid = np.arange(-25, 45, 0.25)
    least = min(outages(study, grid).min(), 0.99)
    row = required_power(study, max(least, 1e-3), on_step=lambda: steps.append(1)).iloc[0]
    assert row["answer"] != "unreachable"
    assert row["least_outage_low"] <= least
    assert len(steps) <= most_steps(study)
    if least > 0.05:
        row = required_power(study, least / 2).iloc[0]
        assert row["answer"] == "unreachable"
        assert row["least_outage_low"] <= least <= row["least_outage_high"]


def test_a_robust_design_aims_at_the_outage_that_is_asked_unless_it_has_a_target():
    study = Study(scenario=Scenario(csi_error=0.05, csi_design="robust"), strategies=["df-xor"])
    row = required_power(study, 0.01).iloc[0]
    assert (row["answer"], row["outage_target"]) == ("found", 0.01)
    assert outages(study, [row["relay_power_db"]], outage_target=0.01) <= 0.01
    own = replace(study, scenario=replace(study.scenario, outage_target=0.5), trials=500)
    row = required_power(own, 0.001).iloc[0]
    assert (row["answer"], row["outage_target"]) == ("unreachable", 0.5)
    assert "a lower outage target" in row["note"]
    few = replace(study, trials=10)
    assert [required_power(few, x)["outage_target"][0] for x in (1e-9, 0.9)] == [1e-6, 0.5]
    assert required_power(Study(trials=10))["outage_target"].isna().all()


REMEDIES = {
    "lower rates": {"rate_factor": 2},
    "more antennas": {"antennas": 8},
    "optimal phases": {"phase_design": "optimal"},
    "a smaller SINR margin": {"sinr_margin_db": 0},
    "the robust design": {"csi_design": "robust"},
    "a smaller CSI error": {"csi_error": 0.001},
}


@pytest.mark.parametrize(
    ("name", "fields", "cause", "words"),
    [
        ("df-sup", {"rate_split": 0.1}, "relay_decoding", "C cannot decode A and B in phase 1"),
        ("df-sup", {"rate_split": 0}, "relay_decoding", "C cannot decode B in phase 1"),
        ("af", {"rate_split": 0.1, "sinr_margin_db": 1}, "relay_power", "at a lower SNR than"),
        ("df-xor", {"csi_error": 0.05, "sinr_margin_db": 2}, "rate_missed", "the CSI error makes"),
    ],
)
def test_a_floor_has_its_cause_and_remedies_that_work(name, fields, cause, words):
    study = Study(scenario=Scenario(**fields), strategies=[name], trials=500)
    row = required_power(study).iloc[0]
    assert (row["answer"], row["floor_cause"]) == ("unreachable", cause)
    assert words in row["note"]
    offered = [changes for remedy, changes in REMEDIES.items() if remedy in row["note"]]
    assert len(offered) >= 2
    for changes in offered:
        assert outages(study, [5, 10, 60], **changes).min() < row["least_outage"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"outage": 9e-13}, "outage must be from 1e-12"),
        ({"outage": "1%"}, "outage must be"),
        ({"study": Scenario()}, "study must be"),
        ({"channels": "channels.mat"}, "channels must be"),
        ({"evaluator": 4}, "evaluator must be"),
        ({"on_step": None}, "on_step must be"),
    ],
)
def test_a_bad_argument_is_refused(arguments, message):
    with pytest.raises(cogtwr.InputError, match=message):
        required_power(**{"study": RARE} | arguments)
