"""Headlines and caveats. `said` checks each sentence against the tables, so these pin the words."""

import re
from dataclasses import replace

import numpy as np
import pytest

import cogtwr
from cogtwr.study.point_progress import Progress
from cogtwr.study.result import summarise
from cogtwr.study.summary.direct import relay_gains
from tests.analysis.claim_checks import Tables, check_claims, checked_summary, in_e_notation
from tests.analysis.summaries import POWERS, ROBUST, register_unsolved, run, said
from tests.browser import ROOT
from tests.files.channels.test_resampling import SOUNDER, SOUNDER_AXES

SPLITS = {"rate_split": [0.9, 0.1, 0.5, 0.2, 0.8]}


@pytest.mark.parametrize(
    ("settings", "pattern"),
    [
        (
            {"sweep": POWERS},
            r"DF-XOR gives D the highest rate at every point, by # to # bit/s/Hz\.",
        ),
        ({"sweep": {"antennas": [4]}}, r"DF-XOR gives D the highest rate, by # bit/s/Hz\."),
        (
            {"sweep": SPLITS},
            r"DF-SUP gives D the highest rate at α = 0.1 to 0.2 and 0.8 to 0.9, and DF-XOR at "
            r"α = 0.5\.",
        ),
        (
            {"sweep": {"relay_power_db": [0, 10], "rate_split": [0.1, 0.5]}},
            r"DF-SUP .* at α = 0.1, and DF-XOR at α = 0.5\. Most trials are outages at "
            r"P_C = 0 dB with α = 0.1\.",
        ),
        ({"strategies": ["af"]}, r"AF gives D 2.4\d bit/s/Hz on average\."),
        ({"strategies": ["af", "df-xor", "df-joint"]}, r"DF-XOR and DF-joint tie for the high.*"),
        ({"rate_split": 0.42, "trials": 4}, r"No strategy leads clearly; AF is clearly behind, .*"),
        ({"strategies": ["zf"], "antennas": 2}, r"D gets nothing, even when A and B are .*"),
        ({"trials": 1}, r"DF-XOR .* bit/s/Hz\. This is a single trial, not an average\."),
        ({"rate_factor": 20}, r"Every trial is an outage\."),
        ({"sweep": POWERS, "csi_error": 0.05}, r".*\. Most trials are outages at every point\."),
        (ROBUST, r".*\. This ranks robust designs, which are not proven optimal\."),
        ({**ROBUST, "strategies": ["af"]}, r"AF .*\. Its robust design is not proven optimal\."),
        (
            {"phase_split": 0.4},
            r".*\. The comparison is not like for like: AF keeps equal phases\.",
        ),
    ],
)
def test_the_headline(settings, pattern):
    assert re.fullmatch(pattern.replace("#", r"[\d.]+"), said(**settings).headline)


def test_a_strategy_with_a_rate_of_zero_is_not_called_ahead():
    result = run(trials=500, antennas=3, relay_power_db=0, rate_split=0.1)
    assert result.table.set_index("strategy")["su_rate"]["df-xor"] == 0
    assert checked_summary(result).headline == "No strategy leads clearly. Most trials are outages."


def test_the_default_map_has_as_many_ties_in_its_headline_as_in_its_cells():
    result = run(
        {"rate_split": np.arange(1, 10) / 10, "rate_factor": np.arange(1, 9) / 2}, trials=2000
    )
    assert (~cogtwr.winners(result)["clear"]).sum() == 4
    assert "no strategy leads clearly at 4 of 72 points" in checked_summary(result).headline


def test_an_outage_too_rare_to_count_is_given():
    headline = said({"antennas": [2, 6]}, ["df-xor"], 2000, rare=True, rate_factor=1).headline
    (given,) = re.findall(
        r"Outage is as low as about (\S+) under DF-XOR at M = 6\.$", in_e_notation(headline)
    )
    exact = cogtwr.exact_outage(cogtwr.Scenario(antennas=6, rate_factor=1), "df-xor")
    assert float(given) == pytest.approx(exact, rel=0.5, abs=0)  # one digit is shown
    assert "as low as" not in said(POWERS, rare=True).headline


def test_one_realisation_claims_no_average():
    summary = said(POWERS, channels=cogtwr.draw_channels(cogtwr.Scenario(), 1))
    assert summary.headline.endswith("This is a single realisation, not an average.")
    assert "on average" not in said(strategies=["af"], trials=1).headline


def test_a_stopped_run_speaks_only_of_the_points_that_it_reached():
    result = run({"relay_power_db": [0, 20, 10]})
    headline = checked_summary(
        replace(result, progress=(*result.progress[:2], Progress()))
    ).headline
    assert "at P_C = 0 and 20 dB" in headline
    assert headline.endswith("The run is unfinished, with no trials at 1 of its points.")
    empty = summarise(replace(result, progress=(Progress(),) * 3))
    assert (empty.lines, empty.served) == (["No trial has been run."], False)


def test_unsolved_trials_are_named_and_are_not_outages():
    register_unsolved()
    headline = said(strategies=["some", "never", "af"], rate_factor=1).headline
    assert headline.endswith("Unsolved trials are left out: 25% for some and 100% for never.")
    assert headline.startswith("No strategy leads clearly")
    assert said(strategies=["never"], rate_factor=1).lines == ["No trial was solved."]
    assert "tie" not in said(strategies=["some", "mrt"]).headline


def test_a_stored_result_needs_no_registered_strategy(monkeypatch):
    cogtwr.register_strategy("own", lambda c, s: cogtwr.design(c, s, "zf").beams, relaying="df-sup")
    result = run(strategies=["own", "mrt"])
    before = summarise(result)
    monkeypatch.delitem(cogtwr.precoding.strategies._register, "own")
    assert summarise(result) == before
    assert before.headline.startswith("own gives D the highest rate")
    assert checked_summary(cogtwr.read_result(ROOT / "tests/data/format_1/run.json")).reasons


def test_the_robust_design_is_offered_only_where_it_would_help():
    assert said(csi_error=0.05).lines[-1].endswith('Set csi_design = "robust".')
    assert said({"csi_error": [0, 0.01]}).offers_robust
    cogtwr.register_strategy("own", lambda c, s: cogtwr.design(c, s, "zf").beams, relaying="df-sup")
    for settings in ({}, ROBUST, {"csi_error": 0.05, "strategies": ["own"]}):
        assert not said(**settings).offers_robust


def test_a_target_is_reported_only_where_it_applies_and_is_clearly_missed():
    missed = said({"relay_power_db": [-2, 20]}, ["af"], outage_target=0.2, **ROBUST)
    assert "C misses its outage target under AF at P_C = −2 dB; " in missed.caveats[-1]
    assert "target" not in " ".join(said(outage_target=0.2, relay_power_db=10, **ROBUST).lines)
    perfect = said(relay_power_db=-2, outage_target=0.01, csi_design="robust")
    assert not re.search("target|robust|backs off", " ".join(perfect.lines))
    sweep = {"csi_error": [0, 0.01], "outage_target": [0.01, 0.1]}
    (reason,) = said(sweep, ["zf", "df-xor"], antennas=2, csi_design="robust").reasons
    assert reason.startswith("At ε = 0, A and B")


def test_a_family_over_the_phase_lengths_says_what_optimal_ones_gain():
    summary = said({"phase_design": ["fixed", "optimal"]}, trials=2000)
    (gain,) = re.findall(r"Under DF-XOR, D gains (\S+) bit/s/Hz from optimal", summary.caveats[0])
    assert float(gain) == pytest.approx(4.16 - 2.63, abs=0.1)  # tests/data/timing-averages.csv
    assert summary.caveats[1].endswith("a longer phase 2 also spends more of C's energy.")
    assert said({"phase_design": ["fixed", "optimal"]}, ["af"]).all_caveats == [
        "AF keeps equal phases."
    ]
    assert "nothing clear" in said({"phase_design": ["fixed", "optimal"]}, trials=2).caveats[0]


def test_a_lead_on_reused_vectors_is_claimed_only_for_their_pool():
    channels = cogtwr.read_channels(SOUNDER, axes=SOUNDER_AXES, triples=10_000, normalise=True)
    summary = said(channels=channels, rate_factor=1)
    assert summary.headline.startswith("On this pool of channels, ")
    assert "10,000 realisations drawn at random from a pool of 48 channel" in summary.headline
    assert "the confidence intervals describe only that pool" in summary.headline


def gains(result):
    found = relay_gains(result)
    check_claims(found, Tables(result))
    return [gain.words(result.study) for gain in found]


def test_where_a_and_b_gain_from_the_relay_and_where_they_do_better_alone():
    assert gains(run({"relay_power_db": [-30, -20, 5, 10]}, rate_factor=1)) == [
        "Under AF, DF-XOR and DF-SUP, A and B gain from the relay at P_C = 5 to 10 dB, and would "
        "do better alone at P_C = −30 to −20 dB."
    ]
    # Alone they fail in 99.1% of the draws, which 100 outages in 100 trials do not rule out.
    assert "does not clearly differ" in gains(run(trials=100, relay_power_db=-30))[0]
    assert "better alone" in gains(run(trials=1000, relay_power_db=-30))[0]
    assert not gains(run(rate_factor=0))
    assert not gains(run(channels=cogtwr.draw_channels(cogtwr.Scenario(), 20)))


def test_bad_arguments_are_refused():
    result = run(channels=cogtwr.draw_channels(cogtwr.Scenario(), 2))
    for arguments in ([result.study], [None], [result.table], [result, "channels.mat"]):
        with pytest.raises(cogtwr.InputError, match="must be a cogtwr"):
            summarise(*arguments)
