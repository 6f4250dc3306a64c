"""What happens on a Dask worker, which may have other software than the run that it serves."""

import pickle
from typing import Any

from cogtwr.compiled.kernels import load_kernels
from cogtwr.errors import InputError
from cogtwr.study.fading import streams_digest
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.serialization import SerializedTask, deserialize
from cogtwr.study.running.tasks import Reply
from cogtwr.study.tables import current_versions
from cogtwr.version import __version__


def remote_call(serialized: SerializedTask) -> bytes:
    """`pickle.loads` of this does the task. So Dask sees bytes, and only workers need cogtwr."""
    return pickle.dumps(_Call(pickle.dumps(serialized)))


class _Call:
    def __init__(self, serialized: bytes) -> None:
        self._serialized = serialized

    def __reduce__(self) -> tuple[Any, ...]:
        return run_on_worker, (__version__, streams_digest(), self._serialized)


def run_on_worker(version: str, streams: str, serialized: bytes) -> Reply:
    """Keep this name and signature: it is how another release tells that it differs."""
    if version != __version__:
        raise InputError(f"A worker has cogtwr {__version__}, but this run has {version}.")
    if streams != streams_digest():
        raise InputError(
            f"A worker's NumPy {current_versions()['numpy']} draws other random numbers than this "
            "program's. Install the same NumPy on every machine."
        )
    task = deserialize(pickle.loads(serialized))  # first, so that a refusal waits for no compiler
    load_kernels()
    reply = task(Evaluator().until(_abandoned))
    return reply._replace(versions=current_versions())


def _abandoned() -> bool:
    """Dask cannot end a running task, but it marks one that nobody waits for."""
    from distributed import get_worker

    worker = get_worker()
    try:
        return worker.state.tasks[worker.get_current_task()].state == "cancelled"
    except (AttributeError, KeyError):  # the worker's state is no public interface
        return False
