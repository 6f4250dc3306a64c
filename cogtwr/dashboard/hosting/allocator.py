"""Making the allocator give freed memory back to the system."""

import ctypes
import gc
import platform
import sys
from functools import cache

from cogtwr.files.source import MEGABYTE

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def tune_allocator() -> None:
    """Every run of a page is a new thread, and glibc would spread them over 8 arenas a core.

    Each arena keeps its own high-water mark. This works in a running process, unlike
    MALLOC_ARENA_MAX, and so on hosts that start Streamlit themselves.
    """
    if glibc := _glibc():
        glibc.mallopt(_M_ARENA_MAX, 1)
        # Left alone, these grow until arrays of 32 MB stay on the heap after they are freed.
        glibc.mallopt(_M_MMAP_THRESHOLD, 4 * MEGABYTE)
        glibc.mallopt(_M_TRIM_THRESHOLD, 32 * MEGABYTE)


def return_freed_memory() -> None:
    if arrow := sys.modules.get("pyarrow"):  # it holds pandas' text, in a pool of its own
        arrow.default_memory_pool().release_unused()
    if glibc := _glibc():
        glibc.malloc_trim(0)


def collect_garbage() -> None:
    """Takes a tenth of a second, so it is for when much has been let go."""
    gc.collect()
    return_freed_memory()
