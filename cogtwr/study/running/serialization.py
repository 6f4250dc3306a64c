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
from cogtwr.precoding.strategies import is_built_in
from cogtwr.study.running.tasks import Task

SerializedTask = tuple[bytes, Task]
# A precoder that drags more than this along is better found by name, in each worker's own copy.
_HEAVY_BYTES = 2**20
_PYTHON = f"{platform.python_implementation()} {sys.version_info.major}.{sys.version_info.minor}"


class TaskSerializer:
    """Packs each set of strategies once. `by_name` says that workers can load the main script."""

    def __init__(self, by_name: bool) -> None:
        self._by_name = by_name
        self._packed: dict[tuple[str, ...], bytes] = {}

    def __call__(self, task: Task) -> SerializedTask:
        names = tuple(each.name for each in task.strategies)
        if names not in self._packed:
            self._packed[names] = self._strategies(task)
        return self._packed[names], replace(task, strategies=())

    def _strategies(self, task: Task) -> bytes:
        if all(map(is_built_in, task.strategies)):
            return pickle.dumps(task.strategies)
        whole, failure = b"", None
        try:
            whole = _with_code(task.strategies)
        except Exception as error:  # the user's objects may raise anything
            failure = error
        if self._by_name and (failure or len(whole) > _HEAVY_BYTES):
            with suppress(Exception):
                return pickle.dumps(task.strategies)
        if failure:
            raise InputError(
                f"A precoder uses something that cannot be sent to workers ({failure}). Make it "
                "a top-level function of a module that they can import, or use one worker."
            )
        return whole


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
        raise InputError(
            f"A worker has {_PYTHON}, so it cannot run a precoder's code from {python}. Use the "
            "same Python on every machine, or put the precoder in a module that workers can import."
        )
    return marshal.loads(code)


def deserialize(serialized: SerializedTask) -> Task:
    strategies, task = serialized
    try:
        return replace(task, strategies=_loaded(strategies))
    except (AttributeError, ImportError) as error:
        raise MissingPrecoderError(
            f"A worker cannot load a precoder ({error}). Make it a top-level function of a module "
            "that the workers can import, or use one worker."
        ) from None


class MissingPrecoderError(InputError):
    """The task names something that this process does not have."""


_loaded = lru_cache(1)(pickle.loads)  # so that a precoder keeps its own caches between tasks
