"""What long work does as it goes: it shows a progress bar, and pauses for a server."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

IN_WORKER = "COGTWR_IN_WORKER"
_QUIET_SECONDS = 2
_on_pause: ContextVar[Callable[[], object]] = ContextVar("on_pause", default=lambda: None)


def pause() -> None:
    """Call this between the steps of a long loop. It does nothing unless a server is listening.

    A server counts the time, lets other visitors by, and raises if the work should end.
    """
    _on_pause.get()()


@contextmanager
def pausing(on_pause: Callable[[], object]) -> Iterator[None]:
    """Within this, and on this thread, `pause` calls `on_pause`."""
    token = _on_pause.set(on_pause)
    try:
        yield
    finally:
        _on_pause.reset(token)


@cache
def bar_class() -> Any:
    """tqdm with a lock for threads. Its own would fix multiprocessing's start method."""
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # that thread only mends a `miniters` that has grown too large

    Bar.set_lock(threading.RLock())
    return Bar


def progress_bar(total: int, done: int = 0, unit: str = "trials", **options: Any) -> Any:
    # In a cluster's log file, a line every half minute is plenty.
    interval = 0.2 if _is_watched() else 30
    settings = {"unit": f" {unit}", "unit_scale": True, "mininterval": interval, "smoothing": 0}
    # tqdm's own `miniters` is learnt from fast work, and would freeze the bar on slow work.
    return bar_class()(total=total, initial=done, miniters=0, **settings | options)


def late_progress_bar(total: int, unit: str, wanted: bool | None = None, done: int = 0) -> Any:
    """One that appears only if the work takes a while. By default, somebody must be watching."""
    shown = _is_watched() and IN_WORKER not in os.environ if wanted is None else wanted
    delay = 0 if wanted else _QUIET_SECONDS
    # On one line even inside another bar, since a notebook cannot move the cursor up.
    options: dict[str, Any] = {"delay": delay, "leave": bool(wanted), "position": 0}
    return progress_bar(total, done, unit, disable=not shown, **options)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
