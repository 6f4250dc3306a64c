"""Workers, where Dask or Python has renamed an internal that they use."""

import sys
from types import SimpleNamespace

import pytest

from cogtwr.study.running import dask_worker, worker_process
from cogtwr.study.running.serialization import MissingPrecoderError


@pytest.mark.parametrize(("field", "abandoned"), [("tasks", True), ("renamed", False)])
def test_a_dask_task_whose_state_is_unknown_runs_on(monkeypatch, field, abandoned):
    state = SimpleNamespace(**{field: {"key": SimpleNamespace(state="cancelled")}})
    worker = SimpleNamespace(state=state, get_current_task=lambda: "key")
    monkeypatch.setitem(sys.modules, "distributed", SimpleNamespace(get_worker=lambda: worker))
    assert dask_worker._abandoned() is abandoned


def test_a_worker_that_cannot_load_the_script_says_where_to_put_the_precoder(monkeypatch):
    monkeypatch.delattr(worker_process.spawn, "prepare")
    with pytest.raises(MissingPrecoderError, match="function of a module"):
        worker_process._task({}, (b"c__main__\nno_such_precoder\n.", None))
