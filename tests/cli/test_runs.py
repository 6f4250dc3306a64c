"""`cogtwr run`, and what it does with a folder that it cannot use."""

import errno
import os
from dataclasses import replace
from operator import setitem

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario, Stop, Study
from cogtwr.cli import main
from cogtwr.files.stored import run_folder
from cogtwr.study.fading import streams_digest
from cogtwr.study.result import summarise
from tests.cli.folders import contents, edit_run, holds_result_of, saved_trials

SHORT = Study(sweep={"relay_power_db": [0, 4, 9]}, trials=12_000, stop=Stop(outages=150))
TINY = Study(trials=100)


@pytest.mark.parametrize("workers", ["1", "2", "5"])
def test_any_number_of_workers_gives_the_librarys_table(command, out, workers, capsys):
    assert main(command(SHORT, "--workers", workers)) == 0
    assert holds_result_of(out, SHORT)
    assert "\n".join(summarise(cogtwr.read_result(out)).lines) in capsys.readouterr().out


def test_somebody_elses_table_is_not_overwritten(command, out):
    out.mkdir()
    (out / "results.csv").write_text("mine")
    assert main(command(SHORT)) == 2
    assert (out / "results.csv").read_text() == "mine"


def first_strategy(document):
    return document["progress"][0][1]["strategies"]["af"]


DAMAGE = {
    "empty": lambda out: (out / "run.json").write_text(""),
    "cut short": lambda out: os.truncate(out / "run.json", 500),
    "not an object": lambda out: (out / "run.json").write_text("[1]"),
    "no points": lambda out: edit_run(out, lambda x: x["progress"].clear()),
    "negative count": lambda out: edit_run(
        out, lambda x: setitem(first_strategy(x)["statuses"], "served", -5)
    ),
    "impossible mean": lambda out: edit_run(
        out, lambda x: setitem(first_strategy(x)["means"]["su_rate"], 1, 99)
    ),
    "NaN": lambda out: edit_run(
        out, lambda x: setitem(first_strategy(x)["means"]["su_rate"], 2, float("nan"))
    ),
    "too many trials": lambda out: edit_run(out, lambda x: x["study"].update(trials=50)),
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_run_is_refused_with_its_path_and_what_to_do(command, out, capsys, damage):
    assert main(command(TINY)) == 0
    damage(out)
    before = contents(out)
    assert main(command(TINY)) == 2
    message = capsys.readouterr().err
    assert f"{out / 'run.json'} is damaged" in message
    assert "Restore it from a copy" in message
    assert contents(out) == before


def test_a_full_disk_leaves_the_last_save_intact(command, out, monkeypatch, capsys):
    writes = []

    def fills_up(_):
        writes.append(1)
        if len(writes) > 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fills_up)
        patch.setattr(run_folder.RunFolder, "save_if_due", run_folder.RunFolder.save)
        assert main(command(SHORT)) == 1
    assert "No space left" in capsys.readouterr().err
    assert saved_trials(out) == 5000
    assert main(command(SHORT)) == 0
    assert holds_result_of(out, SHORT)


def test_a_missing_study_file_is_named(capsys, out):
    assert main(["run", "nowhere.toml", "--out", str(out)]) == 2
    assert "nowhere.toml" in capsys.readouterr().err
    assert not out.exists()


def test_a_sweep_past_the_snr_limit_makes_no_folder(command, capsys, out):
    quiet = Scenario(noise_db=-120, rate_a=1, rate_b=1)
    assert main(command(Study(scenario=quiet, sweep={"relay_power_db": [0, 90]}))) == 2
    assert "At relay_power_db = 90" in capsys.readouterr().err
    assert not out.exists()


@pytest.mark.parametrize(
    ("recorded", "warning"),
    [
        ({}, None),
        ({"numpy": "2.0.1"}, None),
        ({"numpy": "2.0.1", "numpy_streams": "other"}, "differ from those"),
        ({"numpy": "2.0.1", "numpy_streams": None}, "may differ from those"),
        ({"numpy_streams": None}, None),
    ],
)
def test_resuming_on_other_streams_gives_a_warning(command, out, capsys, recorded, warning):
    def record(document):
        document["versions"] = {k: v for k, v in (document["versions"] | recorded).items() if v}

    assert main(command(TINY)) == 0
    edit_run(out, record)
    assert main(command(replace(TINY, trials=200))) == 0
    said, versions = capsys.readouterr().err, cogtwr.read_result(out).versions
    assert warning in said if warning else "streams" not in said
    assert ("began with numpy 2.0.1" in said) == ("numpy" in recorded)
    assert all(value in versions[name] for name, value in recorded.items() if value)
    assert streams_digest() in versions["numpy_streams"]


def test_the_digest_tells_other_streams(monkeypatch):
    usual = streams_digest()
    monkeypatch.setattr(np.random, "PCG64", np.random.PCG64DXSM)
    assert streams_digest.__wrapped__() != usual
