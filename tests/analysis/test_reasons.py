"""Reasons and notes. `said` checks their figures against the tables, so these pin the cases."""

import pytest

import cogtwr
from cogtwr.study.result import summarise
from tests.analysis.summaries import POWERS, ROBUST, run, said

AF_WINS = {"strategies": ["af", "df-sup"], "antennas": 1, "relay_power_db": 60}
AF_WINS |= {"primary_power_db": 30, "rate_a": 3.9, "rate_b": 3.9, "d_decoding": "both"}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"sweep": POWERS}, "At P_C = 0 dB, A and B each send 1.54 bit/s/Hz, which needs an SINR"),
        ({"strategies": ["af", "df-sup"]}, "AF forwards C's noise, which DF-SUP removes"),
        ({"strategies": ["af", "df-sup"], "phase_split": 0.2}, "where most often C cannot decode"),
        (AF_WINS, "AF does not need C to decode"),
        ({"strategies": ["mrt", "zf"]}, "MRT aims its beams with no regard"),
        ({"strategies": ["zf", "df-sup"]}, "Zero-forcing gives up beam gain"),
        ({"strategies": ["zf", "df-sup"], "antennas": 2}, "Zero-forcing has too few antennas"),
        ({"strategies": ["df-xor", "df-sup"], "rate_split": 0}, "18.5 dB at A. DF-XOR must send"),
        ({"strategies": ["adaptive"], "rate_split": 0.3}, "Adaptive picks DF-SUP in"),
        ({"strategies": ["dpc", "df-joint"]}, "which DF-joint cannot. When A and B"),
        ({"strategies": ["dpc", "df-sup"]}, "DPC can send A and B one stream"),
        (AF_WINS | {"strategies": ["af", "dpc"], "rate_a": 4.1}, "AF does not need C to decode. W"),
        ({"strategies": ["tdma", "df-xor"]}, "Time division sends to D only in the time"),
        ({"strategies": ["tdma", "df-xor"], "antennas": 1, "rate_factor": 1}, "a time slot"),
        ({"strategies": ["df-xor"], "phase_split": 0.4}, "6.9 dB in a phase 2 of 60% of the frame"),
        ({"phase_design": "optimal"}, "Phase 1's average share of the frame is"),
        ({"csi_error": 0.05}, "the beams miss a rate on the true channel"),
        (ROBUST, "C backs off for the CSI error"),
        ({"rate_factor": 0}, "there is nothing to relay"),
        ({"rate_factor": 20}, "C cannot decode A and B, which no relay power mends"),
        ({"rate_factor": 20, "rate_split": 0}, "C cannot decode B, which"),
        ({"rate_factor": 20, "rate_split": 1}, "C cannot decode A, which"),
        ({"relay_power_db": -30}, "more relay power"),
        ({"sweep": {"rate_factor": [30, 20]}}, "At K = 20, "),
    ],
)
def test_the_reason_fits_the_case(settings, words):
    assert words in said(**settings).reasons[0]


@pytest.mark.parametrize("rival", ["df-sup", "mrt"])
def test_one_antenna_is_not_explained_by_beams(rival):
    (reason,) = said(strategies=["df-xor", rival], antennas=1, rate_factor=1).reasons
    assert "one stream" in reason
    assert "beam" not in reason.partition("When A and B")[0]


def test_a_robust_reason_names_one_aim():
    assert "aim" not in " ".join(said({"rate_split": [0.1, 0.5]}, **ROBUST).lines)


def test_a_map_explains_both_of_its_leaders():
    sup, xor = said({"rate_split": [0.1, 0.3, 0.5], "rate_factor": [1, 3]}).reasons
    assert sup.startswith("At α = 0.1 and K = 3")
    assert xor.startswith("At α = 0.5 and K = 3")


@pytest.mark.parametrize("fields", [{}, {"rician_factor": 4}, {"phase_split": 0.4}])
def test_how_often_d_cancels(fields):
    fields = fields | {"rate_split": 0.2, "rate_factor": 1, "strategies": ["df-xor", "df-sup"]}
    own, other = (cogtwr.draw_channels(cogtwr.Scenario(), 300, seed) for seed in (9, 1))
    assert "D can cancel a message in" in said(**fields).reasons[0]
    assert "D can cancel a message in" in said(channels=own, **fields).reasons[0]
    for given in (None, other):
        assert "D can cancel either" in summarise(run(channels=own, **fields), given).reasons[0]
    assert "cancel" not in said(d_decoding="none", **fields).reasons[0]
    assert "D can cancel either" in said(phase_design="optimal", **fields).reasons[0]


def test_beyond_one_block_the_cancelling_is_an_estimate():
    fields = {"rate_split": 0.2, "rate_factor": 1, "strategies": ["df-xor", "df-sup"]}
    assert "a message in about" in said(trials=5001, **fields).reasons[0]
    assert "about" not in said(trials=5000, **fields).reasons[0]


def test_the_note_on_noise_needs_a_demand_that_moves_and_a_symptom():
    noises = {"noise_db": [10, -10, 0]}
    (note,) = said(noises).notes
    assert note.startswith("Outage falls as the noise rises")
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
    assert "0.5 from D, so that link's mean gain grows from 4.0 to 32" in said(exponents).notes[0]
    assert not said(exponents, secondary_y=3).notes
    assert "1 from" not in said(exponents, secondary_y=1).notes[0]
    assert not said(POWERS, path_loss_exponent=5, noise_db=-3).notes


def test_near_misses_of_a_precoder_are_among_the_notes():
    def slightly_weak(channels, system):
        primary, secondary = cogtwr.design(channels, system, "df-xor").beams
        return primary * 0.999, secondary

    cogtwr.register_strategy("weak", slightly_weak, relaying="df-xor")
    with pytest.warns(UserWarning, match="near misses"):
        (note,) = said(strategies=["weak", "df-xor"]).notes
    assert "tolerance" in note
