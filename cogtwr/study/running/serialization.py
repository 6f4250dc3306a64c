"""Tasks as bytes for another process, with any precoder of the user's inside."""

import pickle
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from cogtwr.errors import InputError
from cogtwr.study.running.evaluator import any_own
from cogtwr.study.running.tasks import Task

SerializedTask = tuple[bytes, Task]
# A precoder that drags more than this along is better found by name, in each worker's own copy.
_HEAVY_BYTES = 2**20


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
        if not any_own(task.strategies):
            return pickle.dumps(task.strategies)
        import cloudpickle  # unlike pickle, it sends the code of what a worker cannot import

        whole, failure = b"", None
        try:
            whole = cloudpickle.dumps(task.strategies)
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
