"""What a run asks of its workers, and the simplest ones: threads, which start at once."""

import threading
from abc import abstractmethod
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager

from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.tasks import Reply, Task

_PATIENCE = 0.1


class WorkerError(RuntimeError):
    """The workers could not finish. What they had finished still stands."""


class Workers(AbstractContextManager["Workers"]):
    """Leaving the `with` ends the tasks that are still running."""

    size: int  # how many tasks can run at once just now, and at least 1
    task_seconds: float  # how long a task should take, for the cost of handing it out to be small
    shares_memory = False  # and so calls the very precoders that the user holds

    @abstractmethod
    def submit(self, task: Task, evaluator: Evaluator) -> Future[Reply]:
        """Workers outside this process use evaluators of their own."""


def finishes_soon(future: Future[Reply]) -> bool:
    return future.done() or bool(wait([future], _PATIENCE).done)


class Threads(Workers):
    task_seconds = 0  # handing out costs next to nothing, so each task is one block
    shares_memory = True

    def __init__(self, count: int) -> None:
        self.size, self._closed = count, threading.Event()
        self._pool = ThreadPoolExecutor(count, "cogtwr")

    def submit(self, task: Task, evaluator: Evaluator) -> Future[Reply]:
        return self._pool.submit(task, evaluator.until(self._closed.is_set))

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._pool.shutdown(cancel_futures=True)
