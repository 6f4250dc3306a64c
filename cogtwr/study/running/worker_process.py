"""The life of a local worker process: tasks in on stdin, replies out on stdout."""

import os
import pickle
import sys
import threading
import traceback
from multiprocessing import spawn
from queue import SimpleQueue
from typing import Any, BinaryIO

import cloudpickle

from cogtwr.compiled.kernels import load_kernels
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.serialization import (
    MissingPrecoderError,
    SerializedTask,
    UnsentPrecoderError,
    deserialize,
)
from cogtwr.study.running.tasks import Task
from cogtwr.study.running.workers import WorkerError


def serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a precoder prints must stay out of the replies
    inbox: SimpleQueue[tuple[dict[str, Any], SerializedTask]] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    load_kernels()
    evaluator = Evaluator()
    while True:
        try:
            reply = pickle.dumps(_task(*inbox.get())(evaluator))
        except Exception as error:
            reply = _packed(error)
        sys.stdout.flush()
        try:
            replies.write(reply)
            replies.flush()
        except OSError:
            os._exit(1)


def _listen(requests: BinaryIO, inbox: SimpleQueue[Any]) -> None:
    """The pipe closes when the parent ends in any way, and no task may outlive it."""
    try:
        strategies = b""
        while True:
            script, changed, task = pickle.load(requests)
            strategies = changed or strategies
            inbox.put((script, (strategies, task)))
    finally:
        os._exit(1)


def _task(script: dict[str, Any], serialized: SerializedTask) -> Task:
    try:
        return deserialize(serialized)
    except MissingPrecoderError:
        if not hasattr(spawn, "prepare"):  # Python does not document it
            raise
    try:
        spawn.prepare(script)
    except (Exception, SystemExit) as error:
        raise UnsentPrecoderError(f"A worker cannot load your script. {error}") from None
    return deserialize(serialized)


def _packed(error: Exception) -> bytes:
    story = "".join(traceback.format_exception(error))
    error.add_note(f"In a worker process:\n{story}")
    try:
        pickle.loads(packed := cloudpickle.dumps(error))
    except Exception:
        return pickle.dumps(WorkerError(f"A worker process failed:\n{story}"))
    return packed
