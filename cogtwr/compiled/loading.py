"""Loading a kernel from the cache, or compiling it once among processes that start together."""

import gc
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numba
from filelock import BaseFileLock, FileLock, Timeout

from cogtwr.compiled import cache
from cogtwr.errors import InputError

WAIT_SECONDS = 60  # for another process to compile one kernel
_NO_JIT = (
    "cogtwr cannot run with NUMBA_DISABLE_JIT set, because its kernels use vector instructions "
    "that have no form in Python. Unset it. docs/kernels.md says how to debug a kernel."
)
_loading = threading.Lock()
_gave_up_waiting = threading.Event()


class Kernel:
    """Called like `function`. `compile(cached)` makes its Numba dispatcher."""

    def __init__(self, function: Callable[..., Any], compile: Callable[[bool], Any]) -> None:
        self.function, self._compile = function, compile
        self.name = f"{function.__module__}.{function.__name__}"
        self.compiled: Any = None
        self._found = False

    def __call__(self, *arguments: Any) -> Any:
        return (self.compiled or self.load())(*arguments)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def is_ready(self) -> bool:
        return bool(self.compiled) or self.is_cached()

    def is_cached(self) -> bool:
        """Undamaged, and for this processor."""
        if not self._found and (file := cache.kernel_file(self.name)):
            self._found = bool(cache.read_kernel(file))
        return self._found

    def reserve(self, seconds: float = 0) -> bool:
        """Make other processes wait for this thread's `load`. False if one of them was first."""
        try:
            if self._lock:
                self._lock.acquire(seconds)
        except Timeout:
            return False
        except (OSError, NotImplementedError):  # a disk without locks: each compiles for itself
            pass
        return True

    def load(self) -> Any:
        if self.compiled:
            self._release()
            return self.compiled
        try:
            if numba.config.DISABLE_JIT:
                raise InputError(_NO_JIT)
            if not self.is_ready():
                self._wait_for_others()
            with _loading, _no_collection():
                self.compiled = self.compiled or self._through_cache() or self._compile(False)
        finally:
            self._release()
        return self.compiled

    @cached_property
    def _lock(self) -> BaseFileLock | None:
        # Only a lock that the system frees. A marker file would outlive a killed process.
        file = cache.kernel_file(self.name)
        return FileLock(file.with_suffix(".lock"), fallback_to_soft=False) if file else None

    def _release(self) -> None:
        if self._lock:
            self._lock.release(force=True)

    def _wait_for_others(self) -> None:
        if not _gave_up_waiting.is_set() and not self.reserve(WAIT_SECONDS):
            _gave_up_waiting.set()
            logging.getLogger("cogtwr").warning(
                f"Another process has held a lock in {cache.kernel_folder()} for {WAIT_SECONDS} s. "
                "Compiling the solver without it."
            )

    def _through_cache(self) -> Any:
        """None if the cache is of no use, as when the disk is full."""
        if (file := cache.kernel_file(self.name)) is None or cache.sources_changed():
            return None
        usual, compiled = numba.config.CACHE_DIR, None
        try:
            with suppress(OSError), _temporary_folder(file.parent) as folder:
                numba.config.CACHE_DIR = folder
                cache.unpack_kernel(file, Path(folder))
                compiled = self._compile(True)
                if not compiled.stats.cache_hits:
                    cache.remove_outdated()
                    cache.pack_kernel(Path(folder), file)
        finally:
            numba.config.CACHE_DIR = usual
        return compiled


@contextmanager
def _no_collection() -> Iterator[None]:
    """The compiler makes so many objects that collecting them takes a tenth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _temporary_folder(otherwise_in: Path) -> TemporaryDirectory[str]:
    """For Numba's own files, whose paths are long."""
    try:
        return TemporaryDirectory()
    except OSError:  # a read-only container may have no other place
        return TemporaryDirectory(dir=otherwise_in)
