"""Compiling into the cache on a second core. It takes a process, as Numba compiles under a lock."""

import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

from cogtwr.compiled.cache import kernel_folder
from cogtwr.compiled.kernels import every_kernel, kernels_ready

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from cogtwr.compiled.background import serve; serve(sys.argv[1].split())"
)
# The default strategies' searches, for which a first study would wait longest.
SEARCH_MODULES = ("cogtwr.precoding.af", "cogtwr.precoding.df_xor", "cogtwr.precoding.df_sup")
_started, _running = threading.Lock(), threading.Event()


def compile_in_background(first: Sequence[str] = SEARCH_MODULES) -> None:
    """Start once, if anything is left to compile. `first` names the modules to begin with.

    Nothing depends on that process: a kernel that it has not reserved is compiled by its caller.
    """
    if not _started.acquire(blocking=False) or kernels_ready() or not kernel_folder():
        return
    command = [sys.executable, "-c", _START, " ".join(first), *map(str, sys.path)]
    with suppress(OSError):
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL)
        _running.set()
        threading.Thread(target=_wait_for, args=(process,), daemon=True).start()


def is_compiling_in_background() -> bool:
    return _running.is_set()


def _wait_for(process: subprocess.Popen[bytes]) -> None:
    with process:
        process.wait()
    _running.clear()


def serve(first: Sequence[str]) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    missing = [each for each in every_kernel() if not each.is_ready()]
    # Reserved together: they share inlined functions, which a process compiles only once.
    leading = [
        each
        for module in dict.fromkeys(first)
        for each in missing
        if each.function.__module__ == module and each.reserve()
    ]
    for each in leading:
        each.load()
    for each in missing:
        if not each.is_ready() and each.reserve():
            each.load()


def _end_with_parent() -> None:
    os.read(0, 1)  # the pipe closes when the parent ends in any way
    os._exit(1)
