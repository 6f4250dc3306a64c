"""Users' precoders on worker processes, wherever they were defined."""

import os
import subprocess
import sys
import threading

import pytest

import cogtwr
from cogtwr import Study
from cogtwr.progress import IN_WORKER
from cogtwr.study.running import processes
from cogtwr.study.running.choose_workers import MAX_WORKERS, SHORT_DESIGNS, open_workers
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.processes import Processes
from cogtwr.study.running.run import Run
from cogtwr.study.running.tasks import TaskQueue
from cogtwr.study.running.workers import Threads, WorkerError
from tests.browser import ROOT

PRECODER = """
import os, threading, cogtwr
{setup}
def mine(channels, system):
    print("in", os.getpid(), type(helper).__name__)
    return channels.g_a.conj() / 9, channels.g_d.conj() / 9

def main():
    cogtwr.register_strategy("mine", mine, relaying="df-xor")
    study = cogtwr.Study(strategies=["mine", "af"], trials=5010)
    assert cogtwr.simulate(study, workers=2).progress == cogtwr.simulate(study).progress
"""


def python(*arguments, text=None):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, input=text, capture_output=True, text=True, env=environment)


def assert_ran_on_two_workers(done):
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    assert len({line for line in done.stderr.splitlines() if line.startswith("in ")}) == 2


@pytest.mark.slow
def test_a_precoder_typed_in_runs_on_workers():
    assert_ran_on_two_workers(python("-", text=PRECODER.format(setup="helper = 1") + "main()"))


@pytest.mark.slow
def test_a_script_whose_precoder_cannot_be_sent_is_loaded_by_the_workers(tmp_path):
    script, text = tmp_path / "script.py", PRECODER.format(setup="helper = threading.Lock()")
    script.write_text(text + "if __name__ == '__main__': main()")
    assert_ran_on_two_workers(python(script))
    script.write_text(text + "main()")
    done = python(script)
    assert done.returncode == 0 and "needs the guard" in done.stderr


def test_a_precoder_that_can_be_neither_sent_nor_found_runs_in_this_process():
    lock = threading.Lock()
    cogtwr.register_strategy(
        "mine", lambda c, _: lock and (c.g_a / 9, c.g_d / 9), relaying="df-xor"
    )
    study = Study(strategies=["mine"])
    with pytest.warns(UserWarning, match=r"in this process.*cannot be sent.*_thread.lock"):
        assert cogtwr.simulate(study, workers=2) == cogtwr.simulate(study)


def test_a_precoders_error_comes_back_and_a_dead_worker_is_reported():
    with Processes(1) as workers:
        cogtwr.register_strategy("mine", lambda *_: 1 / 0, relaying="af")
        with (
            pytest.warns(UserWarning, match="cannot check"),
            pytest.raises(ZeroDivisionError, match="in <lambda>"),
        ):
            list(Run(Study(strategies=["mine"])).steps(workers))
        cogtwr.register_strategy(
            "fatal", lambda *_: os.environ[IN_WORKER] and os._exit(1), relaying="af"
        )
        with pytest.warns(UserWarning, match="KeyError"), pytest.raises(WorkerError, match="died"):
            list(Run(Study(strategies=["fatal"])).steps(workers))


def test_more_workers_start_than_a_windows_pool_allows(monkeypatch):
    # Each stands in for a worker: it answers with its number, and waits to be ended.
    stand_in = "import os, pickle; os.write(1, pickle.dumps(os.getpid())); open(0, 'rb').read()"
    monkeypatch.setattr(processes, "_START", stand_in)
    together, child = threading.Barrier(62), Processes._child
    monkeypatch.setattr(Processes, "_child", lambda self: (together.wait(60), child(self))[1])
    task = TaskQueue(Study(), None, [0], [""]).take()
    with open_workers(62) as workers:
        futures = [workers.submit(task, Evaluator()) for _ in range(62)]
        assert len({future.result(60) for future in futures}) == 62
    with pytest.raises(ValueError, match="from 1 to 256"):
        open_workers(MAX_WORKERS + 1)


@pytest.mark.parametrize(
    ("strategy", "trials", "kind"),
    [("af", SHORT_DESIGNS, Threads), ("af", SHORT_DESIGNS + 1, Processes), ("mine", 1, Processes)],
)
def test_only_short_compiled_work_goes_to_threads(strategy, trials, kind):
    cogtwr.register_strategy("mine", print, relaying="af")
    with open_workers(2, study=Study(strategies=[strategy], trials=trials)) as workers:
        assert isinstance(workers, kind)
