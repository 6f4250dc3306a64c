"""A worker whose Python differs from the run's."""

import pickle

import pytest

import cogtwr
from cogtwr import Study
from cogtwr.study.running import dask_worker, serialization
from cogtwr.study.running.tasks import TaskQueue


def importable(channels, system):
    return channels.g_a.conj() / 9, channels.g_d.conj() / 9


def run_on_another_python(monkeypatch, strategy):
    task = TaskQueue(Study(trials=9, strategies=[strategy]), None, [0], [""]).take()
    call = dask_worker.remote_call(serialization.TaskSerializer(by_name=False)(task))
    monkeypatch.setattr(serialization, "_PYTHON", "CPython 3.99")
    monkeypatch.setattr(dask_worker, "_abandoned", lambda: False)
    return pickle.loads(call)


def test_a_precoders_bytecode_is_refused(monkeypatch):
    cogtwr.register_strategy("mine", lambda c, s: importable(c, s), relaying="df-xor")
    with pytest.raises(serialization.UnsentPrecoderError, match=r"has CPython 3\.99.*same Python"):
        run_on_another_python(monkeypatch, "mine")


@pytest.mark.parametrize("strategy", ["af", "mine"])
def test_code_that_the_worker_imports_still_runs(monkeypatch, strategy):
    cogtwr.register_strategy("mine", importable, relaying="df-xor")
    assert "numpy" in run_on_another_python(monkeypatch, strategy).versions
