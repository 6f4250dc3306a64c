"""What all visitors share, and how a page gets its part of it."""

import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache
from typing import NamedTuple

import streamlit as st

from cogtwr.dashboard.hosting.allocator import return_freed_memory, tune_allocator
from cogtwr.dashboard.hosting.limits import host_limits
from cogtwr.dashboard.hosting.scheduler import OverBudget, Priority, Request, Scheduler
from cogtwr.dashboard.hosting.session import Session
from cogtwr.dashboard.hosting.session_registry import IDLE_MINUTES, SessionRegistry
from cogtwr.dashboard.state.visitor import Upload, visitor
from cogtwr.files.source import MEGABYTE
from cogtwr.progress import pausing
from cogtwr.study.running.evaluator import OutcomeCache

GATED_BYTES = MEGABYTE
_EVICTED = "Your upload is gone, because the server needed the room while you were away."
_first_use = threading.Lock()
_request: ContextVar[Request] = ContextVar("request")


class Server(NamedTuple):
    cache: OutcomeCache
    scheduler: Scheduler
    session_registry: SessionRegistry
    job_slots: threading.Semaphore  # for heavy jobs
    step_gate: threading.Semaphore
    export_gate: threading.Semaphore  # apart, as an export may take half a minute


def server() -> Server:
    with _first_use:
        return _start()


@cache
def _start() -> Server:
    limits = host_limits()
    tune_allocator()
    # Shortens each wait for the interpreter lock behind a step that cannot pause.
    sys.setswitchinterval(0.001)
    outcomes = OutcomeCache(limits.cache_mb * MEGABYTE)
    session_registry = SessionRegistry(limits, outcomes)
    threading.Thread(
        target=session_registry.clean_up_forever, name="cogtwr tidying", daemon=True
    ).start()
    gates = map(threading.Semaphore, (limits.max_jobs, 1, 1))
    return Server(outcomes, Scheduler(limits.cores), session_registry, *gates)


def current_request() -> Request:
    """The page's. A callback runs outside it, and gets a new one."""
    return _request.get(None) or Request(server().scheduler, host_limits().max_seconds)


@contextmanager
def _serving(request: Request) -> Iterator[None]:
    token = _request.set(request)
    try:
        with request.turn(), pausing(request.pause):
            yield
    finally:
        _request.reset(token)


@contextmanager
def page_run() -> Iterator[None]:
    """Around a page or a dialog: it works in turn, within its budget, and while it is wanted."""
    if _request.get(None):  # a dialog's first run is part of its page's
        yield
        return
    shared, own = server(), visitor()
    request = Request(shared.scheduler, host_limits().max_seconds, _end_if_unwanted)
    try:
        with shared.session_registry.active(own, Session()), ExitStack() as stack:
            with (
                st.spinner("Waiting for other visitors") if len(shared.scheduler) else nullcontext()
            ):
                stack.enter_context(_serving(request))
            if own.uploads.evicted:
                own.uploads.evicted = False
                st.toast(_EVICTED, duration="infinite")
            yield
    except OverBudget as error:
        st.warning(str(error), icon=":material/speed:")
        # Exact outages that were worked out are cached, so a new budget gets further.
        st.button("Continue", "new-budget", icon=":material/play_arrow:")
    finally:
        if request.seconds > 1:
            shared.session_registry.needs_collection = True


def _end_if_unwanted() -> None:
    # Streamlit raises in any use of the session's state once the visitor has clicked or left.
    st.session_state.get("visitor")


def turn() -> AbstractContextManager[None]:
    """Around a piece of work. Within a page, which has a turn already, it lets others by."""
    return _serving(current_request())


@contextmanager
def memory_gate(size: int, gate: threading.Semaphore | None = None) -> Iterator[None]:
    """Around a step that needs several times `size` bytes. Large ones go one at a time."""
    with turn(), ExitStack() as held:
        if size >= GATED_BYTES:
            request = current_request()
            request.demote(Priority.MEDIUM)
            request.wait_for(gate or server().step_gate, held)
            held.callback(return_freed_memory)
            held.callback(setattr, server().session_registry, "needs_collection", True)
            request.pause()
        yield


@contextmanager
def reading_upload(size: int) -> Iterator[None]:
    """`memory_gate`, for files just received. They count towards the budget while they wait."""
    uploads = visitor().uploads
    uploads.hold("arriving", Upload("", None, size))
    try:
        # A small file may unpack to a large one.
        with memory_gate(size * 20):
            uploads.drop("arriving")
            yield
    finally:
        uploads.drop("arriving")


def upload_terms() -> str:
    return (
        "Only you can see an upload. The server lets go of it within "
        f"{host_limits().keep_seconds:,} seconds of this tab closing or reloading, or when it "
        f"needs the room and you have been idle for {IDLE_MINUTES} minutes."
    )
