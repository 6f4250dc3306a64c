"""`cogtwr run` on channel files: what it takes, and what it says before it starts."""

import pytest

import cogtwr
from cogtwr.cli import main
from tests.oracle import DATA

INPUTS = DATA / "inputs"


@pytest.fixture(autouse=True)
def _study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.toml").write_text(cogtwr.study_to_toml(cogtwr.Study(strategies=["df-xor"])))


def test_several_files_are_one_array():
    files = [str(INPUTS / f"user_{user}.npy") for user in range(3)]
    flags = ["--axes", "user,antenna,realisation", "--users", "0", "1", "2"]
    assert main(["run", "study.toml", "--out", "out", "--channels", *files, *flags]) == 0
    right = cogtwr.read_channels(INPUTS / "right/users_finder.npz")
    assert cogtwr.read_result("out").channels == right.fingerprint


def test_the_study_may_follow_the_channels_and_a_guess_is_told_first(capsys):
    file = str(INPUTS / "few_samples.npz")
    assert main(["run", "--channels", file, "study.toml", "--out", "out"]) == 0
    before = capsys.readouterr().err.partition("%")[0]
    assert before.startswith("16 realisations at 10 antennas")
    for told in ("(10, 16)", "reciprocity", "Warning: Guessed", "--antenna-axis 1"):
        assert told in before


def test_the_study_file_must_be_named(capsys):
    assert main(["run", "--channels", "one.mat", "--out", "out"]) == 2
    assert "Name the study file" in capsys.readouterr().err


def test_flags_for_channel_files_are_ignored_without_any(capsys):
    flags = "--name h_a --axes user --triples-seed 3 --normalise --max-mb 5"
    assert main(["run", "study.toml", "--out", "out", *flags.split()]) == 0
    ignored = "--name, --axes, --triples-seed, --normalise, --max-mb"
    assert f"Warning: Ignored {ignored}. Without --channels" in capsys.readouterr().err
    assert cogtwr.read_result("out").channels is None


def test_flags_that_cannot_apply_to_a_file_are_warned_of(capsys):
    flags = "--antenna-axis 1 --triples-seed 3 --name h_a=x --name h_a=h_a"
    assert main(["channels", str(INPUTS / "few_samples.npz"), *flags.split()]) == 0
    said = capsys.readouterr().err
    assert "Warning: Ignored --triples-seed" in said
    assert "Warning: --name gives one link two variables. The last one counts." in said
