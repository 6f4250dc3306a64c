"""Real signals to real processes. benchmarks/runs.py times how soon Ctrl-C takes effect."""

import os
import signal
import time
from dataclasses import replace

import pandas as pd
import psutil
import pytest

import cogtwr
from cogtwr import Study, interrupts
from cogtwr.cli import main
from cogtwr.files.stored import run_folder
from cogtwr.study.running.run import Run
from tests.cli.folders import holds_result_of, saved_trials
from tests.cluster import wait_until

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
ENDLESS = Study(sweep={"relay_power_db": [0, 9]}, strategies=["df-sup"], trials=10**9)
STUCK = """
import os, sys, time, cogtwr.cli
spared = os.getpid() if sys.argv.pop(1) != "probing" else None
def stuck(channels, system):
    if os.getpid() == spared:
        return 0 * channels.h_a[:, :, None] * channels.h_a[:, None], channels.g_d
    print("designing", file=sys.stderr, flush=True)
    time.sleep(600)
cogtwr.register_strategy("stuck", stuck, relaying="af")
sys.exit(cogtwr.cli.main())
"""


def ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)
    status = process.wait(20)
    assert "Traceback" not in process.said()
    return status


def start_stuck(command, start, moment):
    cogtwr.register_strategy("stuck", print, relaying="af")
    study = replace(ENDLESS, strategies=["stuck"])
    return start("-c", STUCK, moment, *command(study, "--workers", "2"))


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_ctrl_c_writes_the_table_so_far(command, out, start, capsys):
    process = start("-m", "cogtwr", *command(ENDLESS))
    wait_until(lambda: saved_trials(out))
    assert main(command(ENDLESS)) == 2
    assert "Another cogtwr process" in capsys.readouterr().err
    assert ctrl_c(process) == 130
    assert set(pd.read_csv(out / "results.csv")["stopped_by"]) == {"unfinished"}


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_table(command, out, start):
    process = start("-m", "cogtwr", *command(ENDLESS, "--workers", "2"))
    wait_until(lambda: saved_trials(out))
    process.kill()
    process.wait()
    study = replace(ENDLESS, trials=saved_trials(out) + 12_000)
    assert main(command(study)) == 0
    assert holds_result_of(out, study)


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["starting", "designing", "killed"])
def test_workers_end_with_the_run_whatever_they_are_doing(command, start, moment):
    process = start_stuck(command, start, moment)
    wait_until(lambda: len(process.children()) == 2)
    wait_until(lambda: moment == "starting" or "designing" in process.said())
    workers = process.children()
    if moment == "killed":
        process.kill()
        wait_until(lambda: all(map(gone, workers)), 20)
    else:
        assert ctrl_c(process) == 130
        assert all(map(gone, workers))


@pytest.mark.slow
def test_ctrl_c_ends_a_run_whose_precoder_is_stuck_in_the_probe(command, start):
    process = start_stuck(command, start, "probing")
    wait_until(lambda: "designing" in process.said())
    assert ctrl_c(process) == 130


@pytest.mark.skipif(not hasattr(psutil.Process, "memory_maps"), reason="cannot see what is loaded")
@pytest.mark.parametrize("as_script", [False, True])
def test_ctrl_c_while_the_command_loads_prints_nothing(command, start, tmp_path, as_script):
    (script := tmp_path / "cogtwr").write_text("from cogtwr.cli import main\nmain()")
    process = start(*([script] if as_script else ["-m", "cogtwr"]), *command(ENDLESS))
    wait_until(lambda: any("numpy" in part.path for part in process.memory_maps()))
    assert ctrl_c(process) in (-signal.SIGINT, 130)


def test_ctrl_c_in_a_finaliser_is_not_lost():
    class Interrupted:
        def __del__(self):
            raise KeyboardInterrupt

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), interrupts.ctrl_c_raises():
            Interrupted()
            for _ in range(1000):
                time.sleep(0.01)
    finally:
        signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize(("to_tabulate", "to_save"), [(2, 2), (1, 2), (1, 1)])
def test_a_large_run_writes_only_what_is_quick(command, out, monkeypatch, to_tabulate, to_save):
    def two_steps(run, workers, _, steps=Run.steps):
        work = steps(run, workers)
        yield next(work), next(work)
        raise KeyboardInterrupt

    monkeypatch.setattr(Run, "steps", two_steps)
    monkeypatch.setattr(run_folder.RunFolder, "save_if_due", lambda _: None)
    monkeypatch.setattr(run_folder, "_ROWS_TO_TABULATE", to_tabulate)
    monkeypatch.setattr(run_folder, "_ROWS_TO_SAVE", to_save)
    assert main(command(ENDLESS)) == 130
    assert (out / "results.csv").exists() == (to_tabulate == 2)
    assert saved_trials(out) == (5000 if to_save == 2 else 0)
