"""Workers as local processes, each driven through its pipes by a thread of this one.

The standard pool would not do. It stops at 61 workers on Windows, cannot end a running task,
lets Ctrl-C reach workers that are still starting, and cannot start from a piped script.

Nor would loky (3.6, in joblib 1.6), which fails these cases of test_signals and test_processes:
- Ending it with tasks queued, as Ctrl-C does, prints a KeyError's traceback from its own thread.
- Its workers load the main script always or never. The first kills those of a piped script, and
  the second loses precoders that cannot be pickled.
It also lowers the number of workers to 60 on Windows.
"""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from cogtwr.progress import IN_WORKER
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.serialization import SerializedTask, TaskSerializer
from cogtwr.study.running.tasks import Reply, Task
from cogtwr.study.running.workers import WorkerError, Workers

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from cogtwr.study.running.worker_process import serve; serve()"
)
# The terminal's Ctrl-C reaches only its own group, and the parent then ends the workers.
_OWN_GROUP: dict[str, Any] = {
    "process_group": 0,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


class Processes(Workers):
    def __init__(self, count: int) -> None:
        if IN_WORKER in os.environ:
            raise WorkerError(
                "The workers must load your script to find its precoder, so it needs the guard "
                'if __name__ == "__main__".'
            )
        self.size, self._script = count, _main_script()
        self.task_seconds = max(1.0, 0.01 * count)  # taking in a reply costs about 4 ms here
        self._serialize = TaskSerializer(by_name=bool(self._script))
        self._drivers = ThreadPoolExecutor(count, "cogtwr")
        self._children: dict[int, subprocess.Popen[bytes]] = {}
        self._strategies_of: dict[int, bytes] = {}  # what each child was last sent
        self._starting, self._closed = threading.Lock(), False

    def submit(self, task: Task, evaluator: Evaluator) -> Future[Reply]:
        return self._drivers.submit(self._exchange, self._serialize(task))

    def __exit__(self, *_: object) -> None:
        with self._starting:
            self._closed = True
        for child in self._children.values():
            child.kill()
        self._drivers.shutdown(cancel_futures=True)
        for child in self._children.values():
            with suppress(OSError), child:  # closes its pipes, and waits for it
                pass

    def _exchange(self, serialized: SerializedTask) -> Reply:
        child = self._child()
        assert child.stdin and child.stdout
        strategies, task = serialized
        has_them = self._strategies_of.get(child.pid) is strategies  # a model may be large
        self._strategies_of[child.pid] = strategies
        try:
            pickle.dump((self._script, None if has_them else strategies, task), child.stdin)
            child.stdin.flush()
            reply = pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise WorkerError("A worker process died. It may have run out of memory.") from None
        if isinstance(reply, BaseException):
            raise reply
        return reply

    def _child(self) -> subprocess.Popen[bytes]:
        with self._starting:
            if self._closed:
                raise WorkerError("The workers have been closed.")
            if (driver := threading.get_ident()) not in self._children:
                self._children[driver] = subprocess.Popen(
                    [sys.executable, "-c", _START, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {IN_WORKER: "1"},
                    **_OWN_GROUP,
                )
            return self._children[driver]


def _main_script() -> dict[str, Any]:
    """How a worker would load the running script, for `multiprocessing.spawn.prepare`."""
    main = sys.modules["__main__"]
    if spec := getattr(main, "__spec__", None):
        return {"sys_argv": sys.argv, "init_main_from_name": spec.name}
    if (path := Path(getattr(main, "__file__", ""))).is_file():
        return {"sys_argv": sys.argv, "init_main_from_path": str(path)}
    return {}
