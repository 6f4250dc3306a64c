"""Workers on a Dask cluster, which may grow, shrink or vanish during a run."""

import logging
import pickle
import threading
import time
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from cogtwr.errors import InputError
from cogtwr.study.running.dask_worker import remote_call
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.serialization import TaskSerializer
from cogtwr.study.running.tasks import Reply, Task
from cogtwr.study.running.versions import log
from cogtwr.study.running.workers import WorkerError, Workers
from cogtwr.version import __version__

# A task lasts this long for each worker. That is several times what it costs this process or the
# scheduler, so both keep up however many workers there are.
SECONDS_PER_WORKER = 0.04
_CONNECT_SECONDS, _CLOSE_SECONDS, _POLL_SECONDS, _SILENT_SECONDS = 10, 0.5, 0.5, 120
# These log a broken connection with tracebacks. It is reported here in one line instead.
_NOISY = [logging.getLogger(f"distributed.{name}") for name in ("client", "batched", "core")]


class Cluster(Workers):
    """Only helper threads wait on the scheduler, so a run notices when it no longer answers."""

    def __init__(self, address: str) -> None:
        self._address, self._client = address, _connect(address)
        self._threads: int | None = None
        self._heard, self._idle, self._closed = time.monotonic(), False, threading.Event()
        self._serialize = TaskSerializer(by_name=False)
        self._finished: SimpleQueue[tuple[Any, Future[Reply]] | None] = SimpleQueue()
        self._unfinished: set[Any] = set()  # Dask drops a task that nobody refers to
        for logger in _NOISY:
            logger.addFilter(self._is_worth_logging)
        for job in (self._count_workers, self._collect):
            threading.Thread(target=job, daemon=True).start()

    @property
    def size(self) -> int:  # type: ignore[override]
        if self._lost:
            raise self._loss()
        if self._idle != (self._threads == 0):
            self._idle = not self._idle
            log.warning(
                f"The scheduler at {self._address} has no workers. Waiting for one to join."
                if self._idle
                else "A worker has joined."
            )
        return self._threads or 1

    @property
    def task_seconds(self) -> float:  # type: ignore[override]
        return max(0.2, SECONDS_PER_WORKER * (self._threads or 1))

    def submit(self, task: Task, evaluator: Evaluator) -> Future[Reply]:
        local: Future[Reply] = Future()
        self._unfinished.add(remote := self._send(task))
        remote.add_done_callback(lambda remote: self._finished.put((remote, local)))
        return local

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        from distributed import KilledWorker

        lost = self._lost
        self._closed.set()
        self._finished.put(None)
        with suppress(Exception):  # a scheduler that is gone must not hold up the exit
            self._client.close(timeout=_CLOSE_SECONDS)
            for logger in _NOISY:
                logger.removeFilter(self._is_worth_logging)
        if isinstance(error, Exception) and lost:
            raise self._loss() from None
        if isinstance(error, KilledWorker | CancelledError):
            raise WorkerError(f"The Dask cluster lost a task. {error}") from None
        if isinstance(error, ImportError) and (error.name or "").startswith("cogtwr"):
            raise InputError(
                f"A worker lacks cogtwr {__version__}. Install it on every machine."
            ) from None

    def _send(self, task: Task) -> Any:
        return self._client.submit(pickle.loads, remote_call(self._serialize(task)), pure=False)

    def _collect(self) -> None:
        """Fetch together all that finished while the last replies were on their way."""
        while first := self._finished.get():
            waiting = (self._finished.get() for _ in range(self._finished.qsize()))
            batch = dict(filter(None, (first, *waiting)))
            if self._closed.is_set():
                return
            try:
                for local, reply in zip(batch.values(), self._fetch(list(batch)), strict=True):
                    local.set_result(reply)
            except BaseException as error:
                for local in batch.values():
                    local.set_exception(error)
            self._unfinished.difference_update(batch)

    def _fetch(self, remotes: list[Any]) -> list[Reply]:
        from distributed.comm import CommClosedError

        try:
            return self._client.gather(remotes)
        except CommClosedError:
            raise self._loss() from None

    def _count_workers(self) -> None:
        while not self._closed.is_set():
            with suppress(Exception):  # `size` notices the silence
                self._threads = sum(self._client.nthreads().values())
                self._heard = time.monotonic()
            self._closed.wait(_POLL_SECONDS)

    @property
    def _lost(self) -> bool:
        return self._client.status != "running" or time.monotonic() - self._heard > _SILENT_SECONDS

    def _loss(self) -> WorkerError:
        return WorkerError(f"The Dask scheduler at {self._address} was lost.")

    def _is_worth_logging(self, record: logging.LogRecord) -> bool:
        return not (record.exc_info or self._closed.is_set())


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler needs Dask. Install cogtwr with its extra: pip install '.[cluster]'."
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
