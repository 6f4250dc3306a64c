"""Every figure in a reason or a note, against the designs themselves or a formula."""

import math
import re

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario
from cogtwr.analysis.sentences import summarise
from tests.analysis.summaries import POWERS, run, said


def stated(pattern, text):
    """The numbers at each #, as anything that would round to them."""
    found = re.search(pattern.replace("#", r"(−?[\d.]*\d)"), text)
    assert found, text
    return [
        pytest.approx(float(x.replace("−", "-")), abs=0.501 * 10 ** -len(x.partition(".")[2]))
        for x in found.groups()
    ]


def designs(names, trials=300, **fields):
    scenario = Scenario(**fields)
    channels = cogtwr.draw_channels(scenario, trials)
    return [cogtwr.design(channels, scenario.system, name) for name in names]


def needed_db(share, factor=3):
    return 10 * math.log10((1 + 10**0.5) ** (share * factor) - 1)


def decoded_by_capacity(channels, scenario):
    """The shares of trials in which D has a message, and both."""
    snrs = 10**0.5 * np.abs([channels.h_ad, channels.h_bd]) ** 2
    rates, first = np.array(scenario.rates), snrs.argmax(axis=0)
    one = np.log2(1 + snrs.max(axis=0) / (1 + snrs.min(axis=0))) / 2 >= rates[first]
    both = one & (np.log2(1 + snrs.min(axis=0)) / 2 >= rates[1 - first])
    return [100 * one.mean(), 100 * both.mean()]


def test_why_xor_wins_at_equal_rates():
    (reason,) = said(POWERS).reasons
    pair = designs(["df-xor", "df-sup"], relay_power_db=0)
    assert stated("^At P_C = 0 dB, A and B both need an SINR of # dB", reason) == [needed_db(0.5)]
    assert "DF-XOR gives with one beam and DF-SUP with two" in reason
    assert stated(
        "spends #% of C's power on relaying in served trials, against #% for", reason
    ) == [100 * found.primary_power[found.feasible].mean() for found in pair]
    assert stated(r"outage in #% of trials against #% \(C lacks the power\)", reason) == [
        100 * found.outage.mean() for found in pair
    ]
    assert set(pair[1].cause) == {"", "relay_power"}


def test_a_map_explains_both_of_its_leaders():
    sup, xor = said({"rate_split": [0.1, 0.3, 0.5], "rate_factor": [1, 3]}).reasons
    assert stated("^At α = 0.1 and K = 3, A needs an SINR of # dB and B of # dB", sup) == [
        needed_db(0.9),
        needed_db(0.1),
    ]
    assert "DF-XOR must give both the higher" in sup
    assert xor.startswith("At α = 0.5 and K = 3")


@pytest.mark.parametrize("fields", [{}, {"rician_factor": 4, "secondary_x": 0.2}])
def test_how_often_d_cancels(fields):
    fields = fields | {"rate_split": 0.2, "rate_factor": 1, "strategies": ["df-xor", "df-sup"]}
    result = run(**fields)
    scenario, pattern = result.study.scenario, "cancel a message in #% of trials,? against #%"
    drawn, own = (cogtwr.draw_channels(scenario, 300, seed) for seed in (1, 9))
    assert stated(pattern, summarise(result).reasons[0]) == decoded_by_capacity(drawn, scenario)
    measured = run(channels=own, **fields)
    assert stated(pattern, summarise(measured, own).reasons[0]) == decoded_by_capacity(
        own, scenario
    )
    for other in (None, drawn):
        assert "cancel" not in summarise(measured, other).reasons[0]
    assert "cancel" not in said(d_decoding="none", **fields).reasons[0]


def test_beyond_one_block_the_cancelling_is_an_estimate():
    assert "a message in about" in said(strategies=["mrt"], trials=5001).reasons[0]
    assert "about" not in said(strategies=["mrt"], trials=5000).reasons[0]


def test_power_is_not_given_as_the_cause_where_the_leader_relays_with_more():
    (reason,) = said(relay_power_db=20).reasons
    pair = designs(["df-xor", "df-sup"], relay_power_db=20)
    assert pair[0].primary_power.mean() > pair[1].primary_power.mean()
    assert "on relaying" not in reason
    assert stated("no larger a share of C's power, #%, against #%", reason) == [
        found.secondary_power.mean() for found in pair
    ]


@pytest.mark.parametrize("name", ["af", "df-xor", "df-sup", "df-joint", "adaptive", "mrt"])
@pytest.mark.parametrize("fields", [{"rate_split": 0.2}, {"antennas": 1, "rate_factor": 1}])
def test_one_strategy_accounts_for_its_power(name, fields):
    (reason,) = said(strategies=[name], relay_power_db=0, **fields).reasons
    (found,) = designs([name], relay_power_db=0, **fields)
    relaying = 100 * found.primary_power[found.feasible].mean()
    assert stated("spends #% of C's power on relaying", reason) == [relaying]
    assert stated("outage in #% of trials", reason) == [100 * found.outage.mean()]
    if name == "adaptive":
        chosen = found.chosen[found.feasible]
        assert stated("DF-SUP in #%", reason) == [100 * np.mean(chosen == "df-sup")]


def test_power_that_a_precoder_leaves_unused_is_not_called_relaying():
    def frugal(channels, system):
        primary, secondary = cogtwr.design(channels, system, "zf").beams
        return primary, secondary / 2

    cogtwr.register_strategy("frugal", frugal, relaying="df-sup")
    (reason,) = said(strategies=["frugal", "df-xor"]).reasons
    assert "on D's data" in reason
    assert "beam" not in reason.partition(". ")[0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"strategies": ["af", "df-sup"]}, "AF must reach that while it forwards C's noise"),
        ({"strategies": ["mrt", "zf"]}, "MRT aims its beams with no regard"),
        ({"strategies": ["zf", "df-sup"]}, "Zero-forcing gives up beam gain"),
        ({"strategies": ["zf", "df-sup"], "antennas": 2}, "Zero-forcing has too few antennas"),
        ({"strategies": ["df-xor", "df-sup"], "rate_split": 0}, "Only A needs an SINR"),
        ({"csi_error": 0.05}, "the beams miss a rate on the true channel"),
        ({"rate_factor": 0}, "there is nothing to relay"),
        ({"rate_split": 0.49}, "DF-XOR gives both the higher with one beam"),
    ],
)
def test_the_reason_fits_the_case(settings, words):
    assert words in said(**settings).reasons[0]


def test_the_note_on_noise_needs_a_demand_that_moves_and_a_symptom():
    noises = {"noise_db": [10, -10, 0]}
    (note,) = said(noises).notes
    assert note.startswith("Outage falls as the noise rises")
    assert stated("ask for # bit/s/Hz at σ² = −10 dB and # bit/s/Hz at σ² = 10 dB", note) == [
        1.5 * math.log2(1 + 10 ** (snr / 10)) for snr in (15, -5)
    ]
    assert len(said(noises | {"antennas": [2, 4]}).notes) == 1
    assert not said(noises, rate_factor=0.5).notes
    held = run(noises, rate_a=0.77, rate_b=0.77)
    assert not summarise(held).notes
    by_noise = held.table.pivot(index="noise_db", columns="strategy", values="outage")
    assert (by_noise.diff().dropna() >= 0).all(axis=None)  # so the remedy in the note works


def test_a_note_sees_an_outage_that_is_too_rare_to_count():
    powers = {"primary_power_db": [-5, 2]}
    assert not said(powers, antennas=8).notes
    assert said(powers, antennas=8, rare=True).notes[0].startswith("Outage rises")


def test_the_note_on_primary_power():
    powers = {"primary_power_db": [0, 12]}
    assert said(powers).notes[0].startswith("Outage rises with the primary power")
    assert not said(powers, rate_a=1, rate_b=1).notes


def test_the_note_on_path_loss_needs_a_rate_that_rises():
    exponents = {"path_loss_exponent": [2, 5]}
    (note,) = said(exponents).notes
    assert stated("C stands # from D, .* from # to #", note) == [0.5, 4, 32]
    assert not said(exponents, secondary_y=3).notes
    assert "from A" in said(exponents, secondary_y=1).notes[0]
    assert not said(POWERS, path_loss_exponent=5, noise_db=-3).notes
