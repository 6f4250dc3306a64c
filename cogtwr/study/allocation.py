"""Refusing at once a draw that the machine could not hold."""

import math
import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError
from cogtwr.model.channels import SCALAR_LINKS, VECTOR_LINKS

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def allocate_channels(trials: int, antennas: int) -> dict[str, Array]:
    """An empty array for each link, laid out as `Channels` keeps them."""
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(VECTOR_LINKS, (trials, antennas))
    shapes |= dict.fromkeys(SCALAR_LINKS, (trials,))
    needed = 16 * sum(map(math.prod, shapes.values()))
    if needed <= machine_bytes() / 2:
        with suppress(MemoryError):
            return {name: np.empty(shape, complex, order="F") for name, shape in shapes.items()}
    raise InputError(
        f"{trials:,} trials at {antennas} antennas would take {needed / 1e9:,.1f} GB, over half of "
        "this machine's memory. Draw fewer, or use simulate, which holds one block at a time."
    )


def machine_bytes() -> float:
    """Infinite on Windows, which itself refuses to promise memory that it does not have."""
    limits = [math.inf]
    if hasattr(os, "sysconf"):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)
