"""Tasks as bytes for another process, with any precoder of the user's inside."""

import io
import marshal
import pickle
import platform
import sys
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from types import CodeType
from typing import Any

import cloudpickle

from cogtwr.errors import InputError
from cogtwr.precoding.declaration import AnyStrategy
from cogtwr.precoding.strategies import is_built_in
from cogtwr.study.running.tasks import Task

SerializedTask = tuple[bytes, Task]
_TO_IMPORT = "Make it a top-level function of a module that the workers can import."
_PYTHON = f"{platform.python_implementation()} {sys.version_info.major}.{sys.version_info.minor}"


class UnsentPrecoderError(InputError):
    """Workers cannot have the precoder that the user holds. The message says why."""


class MissingPrecoderError(UnsentPrecoderError):
    """The task names something that this process does not have."""


class TaskSerializer:
    """Packs each set of strategies once. `by_name` says that workers can load the main script."""

    def __init__(self, by_name: bool) -> None:
        self._by_name = by_name
        self._packed: dict[object, bytes] = {}

    def __call__(self, task: Task) -> SerializedTask:
        key = *(each.name for each in task.strategies), *task.probes
        if key not in self._packed:
            self._packed[key] = self._strategies(task)
        return self._packed[key], replace(task, strategies=(), probes=())

    def _strategies(self, task: Task) -> bytes:
        uncalled = {probe.name: probe.uncalled for probe in task.probes}
        probes = [replace(probe, uncalled=None) for probe in task.probes]
        if all(map(is_built_in, task.strategies)):
            return pickle.dumps((task.strategies, probes))
        try:
            return _with_code((tuple(uncalled.get(x.name, x) for x in task.strategies), probes))
        except Exception as error:  # the user's objects may raise anything
            if self._by_name:
                with suppress(Exception):
                    return pickle.dumps((task.strategies, probes))
            raise UnsentPrecoderError(
                f"A precoder uses something that cannot be sent to them ({error}). {_TO_IMPORT}"
            ) from None


class _CodePickler(cloudpickle.Pickler):
    """Unlike pickle, it sends the bytecode of what a worker cannot import."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            return _load_code, (_PYTHON, marshal.dumps(value))
        return super().reducer_override(value)


def _with_code(value: object) -> bytes:
    _CodePickler(file := io.BytesIO()).dump(value)
    return file.getvalue()


def _load_code(python: str, code: bytes) -> CodeType:
    """Another Python's bytecode would crash the worker."""
    if python != _PYTHON:
        raise UnsentPrecoderError(
            f"A worker has {_PYTHON}, so it cannot run a precoder's code from {python}. Use the "
            "same Python on every machine, or put the precoder in a module that workers can import."
        )
    return marshal.loads(code)


def deserialize(serialized: SerializedTask) -> Task:
    packed, task = serialized
    return replace(task, strategies=_loaded(packed))


@lru_cache(1)  # so that a precoder is checked once, and keeps its own caches between tasks
def _loaded(packed: bytes) -> tuple[AnyStrategy, ...]:
    try:
        strategies, probes = pickle.loads(packed)
    except UnsentPrecoderError:
        raise
    except Exception as error:
        raise MissingPrecoderError(
            f"A worker cannot load a precoder ({error}). {_TO_IMPORT}"
        ) from None
    by_name = {each.name: each for each in strategies}
    for probe in probes:
        try:
            if probe.is_of(by_name[probe.name]):
                continue
            fault = "gives other beams"
        except Exception as error:
            fault = f"raises {error!r}"
        raise UnsentPrecoderError(
            f"On a worker, '{probe.name}' {fault}. Workers import modules afresh, so they lack "
            "what was trained or set since. To send it along, bind it to the precoder, as in "
            "functools.partial(precoder, model=model)."
        )
    return strategies
