"""Warnings for the user. They are Python warnings, unless a page or command shows them.

`warnings.catch_warnings` would not do for a page: it is global, and visitors run in threads.
"""

import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_show: ContextVar[Callable[[str], None] | None] = ContextVar("show", default=None)


def warn(text: str) -> None:
    if show := _show.get():
        show(text)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("cogtwr.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)  # at the caller's own line


@contextmanager
def warnings_to(show: Callable[[str], None]) -> Iterator[None]:
    """Hand this thread's warnings to `show`."""
    token = _show.set(show)
    try:
        yield
    finally:
        _show.reset(token)
