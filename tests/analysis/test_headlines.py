"""Headlines for every shape of result."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cogtwr
from cogtwr.analysis.ranking import rankings_of
from cogtwr.analysis.sentences import summarise
from cogtwr.analysis.summary.headline import leaders
from cogtwr.precoding.strategies import BUILT_IN_NAMES
from cogtwr.study.outage.exact import exact_outage
from cogtwr.study.result import Progress
from cogtwr.study.scenario import FIELDS, NUMERIC
from tests.analysis.summaries import POWERS, run, said
from tests.browser import ROOT

SPLITS = {"rate_split": [0.9, 0.1, 0.5, 0.2, 0.8]}


@pytest.mark.parametrize(
    ("settings", "pattern"),
    [
        ({}, r"DF-XOR gives D the highest rate, by # bit/s/Hz, which is more than the .*noise\."),
        ({"sweep": POWERS}, r"DF-XOR gives D the highest rate at every point, by # to # .*noise\."),
        ({"sweep": {"antennas": [4]}}, r"DF-XOR gives D the highest rate, by .*"),
        (
            {"sweep": SPLITS},
            r"DF-SUP gives D the highest rate at α = 0.1 to 0.2 and 0.8 to 0.9, and DF-XOR at "
            r"α = 0.5, by .* The leader's outage reaches #% at α = 0.[19]\.",
        ),
        (
            {"sweep": {"relay_power_db": [0, 10], "rate_split": [0.1, 0.5]}},
            r"DF-SUP .* at α = 0.1, and DF-XOR at α = 0.5, .* Most trials are outages at "
            r"P_C = 0 dB with α = 0.1\.",
        ),
        ({"strategies": ["af"]}, r"AF gives D 2.4\d bit/s/Hz on average\."),
        ({"strategies": ["df-xor", "df-joint"]}, r"DF-XOR and DF-joint give D the same rate\."),
        ({"strategies": ["af", "df-xor", "df-joint"]}, r".* the same rate, ahead of the rest\."),
        ({"rate_split": 0.42, "trials": 4}, r".*DF-SUP are within the sampling noise of each .*"),
        ({"strategies": ["zf"], "antennas": 2}, r".* D gets nothing, even when A and B are .*"),
        ({"trials": 1}, r"DF-XOR .* bit/s/Hz\. This is a single trial, so it has no sampling .*"),
        ({"rate_factor": 20}, r"Every trial is an outage\."),
    ],
)
def test_the_headline(settings, pattern):
    assert re.fullmatch(pattern.replace("#", r"[\d.]+"), said(**settings).headline)


def test_points_where_all_is_outage_are_not_called_ties():
    headline = said({"primary_power_db": [0, 8, 12, 16, 18, 20]}).headline
    assert "highest rate at P = 0 to 12 dB" in headline
    assert headline.endswith("Most trials are outages at P = 12 dB, and all at P = 16 to 20 dB.")
    assert "within" not in headline


def test_a_tie_among_outages_is_told_once():
    headline = said({"relay_power_db": [-3, 10]}, rate_split=0.1).headline
    assert headline.count("P_C = −3 dB") == 1
    assert headline.endswith("Most trials are outages at P_C = −3 dB.")


def test_outages_come_first_when_they_are_the_rule():
    result = run(POWERS, csi_error=0.05)
    low, high = (round(100 * x) for x in result.table["outage"].agg(["min", "max"]))
    assert summarise(result).headline.startswith(f"Most trials are outages: {low}% to {high}%. DF")
    headline = said({"primary_power_db": [12, 20]}).headline
    assert re.match(r"Most trials are outages: \d+% or more, and all at P = 20 dB. DF", headline)


def test_an_outage_too_rare_to_count_is_given():
    headline = said({"antennas": [2, 6]}, ["df-xor"], 2000, rare=True, rate_factor=1).headline
    (given,) = re.findall(r"Outage is as low as about (\S+) at M = 6\.$", headline)
    exact = exact_outage(cogtwr.Scenario(antennas=6, rate_factor=1), "df-xor")
    assert float(given) == pytest.approx(exact, rel=0.5, abs=0)  # one digit is shown
    assert "as low as" not in said(POWERS, rare=True).headline


def test_one_realisation_claims_no_interval():
    headline = said(POWERS, channels=cogtwr.draw_channels(cogtwr.Scenario(), 1)).headline
    assert headline.endswith("This is a single realisation, so it has no sampling interval.")
    assert "noise" not in headline
    assert "average" not in said(strategies=["af"], trials=1).headline


def test_a_stopped_run_speaks_only_of_the_points_that_it_reached():
    result = run({"relay_power_db": [0, 20, 10]})
    stopped = replace(result, progress=(*result.progress[:2], Progress()))
    headline = summarise(stopped).headline
    assert "at P_C = 0 and 20 dB" in headline
    assert headline.endswith("The run is unfinished, with no trials at 1 of its points.")
    empty = summarise(replace(result, progress=(Progress(),) * 3))
    assert (empty.lines, empty.served) == (["No trial has been run."], False)


def test_unsolved_trials_are_named_and_are_not_outages():
    def gives_up(channels, system):
        beams = cogtwr.design(channels, system, "mrt").beams
        beams.primary[::4] = np.nan
        return beams

    cogtwr.register_strategy("some", gives_up, relaying="df-sup")
    cogtwr.register_strategy("all", lambda c, _: (c.g_a * np.nan, c.g_a), relaying="df-xor")
    headline = said(strategies=["some", "all", "af"]).headline
    assert headline.endswith("Unsolved trials are left out: 25% for some and 100% for all.")
    assert said(strategies=["all", "af"]).headline.startswith("AF gives D 2.4")
    assert said(strategies=["all"]).lines == ["No trial was solved."]
    assert "Every solved trial" in said(strategies=["all", "af"], relay_power_db=-30).headline


def test_a_stored_result_needs_no_registered_strategy(monkeypatch):
    cogtwr.register_strategy("own", lambda c, s: cogtwr.design(c, s, "zf").beams, relaying="df-sup")
    result = run(strategies=["own", "mrt"])
    before = summarise(result)
    monkeypatch.delitem(cogtwr.precoding.strategies._register, "own")
    assert summarise(result) == before
    assert before.headline.startswith("own gives D the highest rate")
    assert summarise(cogtwr.read_result(ROOT / "tests/data/format_1/run.json")).reasons


def test_an_impossible_scenario_says_why():
    assert "cannot decode" in said(rate_factor=20).reasons[0]
    assert "raise the relay power" in said(relay_power_db=-30).reasons[0]
    assert "each at K = 20." in said({"rate_factor": [30, 20]}).reasons[0]


@given(
    st.lists(st.sampled_from(NUMERIC), max_size=2, unique=True),
    st.lists(st.sampled_from(BUILT_IN_NAMES), min_size=1, max_size=5, unique=True),
    st.sampled_from([1, 2, 30]),
    st.fixed_dictionaries(
        {
            "antennas": st.sampled_from([1, 2, 4]),
            "rate_split": st.sampled_from([0, 0.2, 0.5]),
            "rate_factor": st.sampled_from([0, 1, 3, 6]),
            "csi_error": st.sampled_from([0, 0.05]),
            "csi_design": st.sampled_from(["trusting", "robust"]),
            "outage_target": st.sampled_from([None, 0.01]),
        }
    ),
)
def test_any_summary_is_clean_and_agrees_with_the_map(swept, strategies, trials, fields):
    if "outage_target" in swept:
        fields |= {"csi_error": 0.05, "csi_design": "robust"}
    sweep = {name: FIELDS[name].spaced(*FIELDS[name].span[:2], 3) for name in swept}
    result = run(sweep, strategies, trials, **fields)
    summary = summarise(result)
    assert not re.search(r"\b(nan|inf|None)\b|  | [.,]|\.\.", " ".join(summary.lines))
    assert all(line.endswith(".") for line in summary.lines)
    words = summary.headline.split()
    phrases = [" ".join(words[i : i + 4]) for i in range(len(words) - 3)]
    worded = [phrase for phrase in phrases if not re.search(r"[\d=]", phrase)]
    assert len(set(worded)) == len(worded), summary.headline
    if trials > 1 and not result.table["unsolved"].any():
        clear = cogtwr.winners(result).query("clear == True")["winner"].value_counts().to_dict()
        assert {name: len(x) for name, x in leaders(rankings_of(result)).items()} == clear
