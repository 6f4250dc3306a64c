"""Physical channel gains and powers in dBm, and the two ways in which they are mixed up."""

import pytest

import cogtwr
from cogtwr.analysis.level_check import level_warning
from cogtwr.cli import main
from tests.analysis.summaries import said
from tests.browser import ROOT

LEVELS = ROOT / "tests/data/levels"
DBM = {"noise_db": -100, "relay_power_db": 25, "primary_power_db": 25}
RATES = {"rate_a": 1, "rate_b": 1}
UNIT_GAIN, NORMALISED = "K·R_0 assumes a direct link of gain 1", "The channels are normalised, but"


def physical(**options):
    return cogtwr.read_channels(LEVELS / "physical.npz", antenna_axis=1, **options)


@pytest.mark.parametrize(
    ("study", "flags", "expected"),
    [
        ("dbm.toml", [], [UNIT_GAIN, "rate_a and rate_b"]),
        ("dbm_rates.toml", ["--normalise"], [NORMALISED]),
        ("dbm_rates.toml", [], []),
    ],
)
def test_the_command_line(study, flags, expected, tmp_path, capsys):
    files = [str(LEVELS / study), "--channels", str(LEVELS / "physical.npz")]
    assert main(["run", *files, "--out", str(tmp_path), *flags]) == 0
    out = capsys.readouterr().out
    phrases = [UNIT_GAIN, "rate_a and rate_b", NORMALISED, "in dBm"]
    assert [phrase for phrase in phrases if phrase in out] == expected


def test_each_mismatch_has_its_own_warning():
    as_read, scaled = physical(), physical(normalise=True)
    for channels, fields, words in [
        (as_read, DBM, UNIT_GAIN),
        (as_read, DBM | {"rate_a": 1}, UNIT_GAIN),
        (as_read, {}, "If the channels are in physical units"),
        (scaled, DBM | RATES, NORMALISED),
        (scaled, {"noise_db": -50, **RATES}, NORMALISED),
    ]:
        (note,) = said(channels=channels, **fields).notes
        assert note.startswith(words)
        assert note in level_warning(cogtwr.Scenario(**fields), channels)
    for channels, fields in [(as_read, DBM | RATES), (scaled, {"noise_db": -49, **RATES})]:
        assert level_warning(cogtwr.Scenario(**fields), channels) is None
    assert not said(channels=scaled, rate_factor=20).notes


def test_simulated_channels_have_no_path_loss_for_powers_in_dbm():
    (note,) = said(**DBM, **RATES).notes
    assert "lack their path loss" in note
    assert "subtract the path loss" in note
    assert not said(noise_db=-100, relay_power_db=-75, primary_power_db=-75, **RATES).notes
    assert not said(noise_db=-49, relay_power_db=25, **RATES).notes
