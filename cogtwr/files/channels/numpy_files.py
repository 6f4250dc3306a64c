"""NumPy's .npy files, read in slices. Nothing is unpickled.

A memory map would be shorter, but every page that it touches counts as memory in use, and a
slice across the fastest axis touches them all.
"""

import io
import math
from typing import IO

import numpy as np
from numpy.lib import format as npy

from cogtwr.arrays import Array
from cogtwr.files.channels.data_file import DataFile
from cogtwr.files.channels.found import Found, single, typed
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.variable import Picks, Shape, Variable, picked_shape, take

_LONGEST_HEADER = 20_000  # more than NumPy accepts
_WINDOW = 2**17  # bytes read at once around the wanted ones
_OBJECTS = "it holds Python objects, which are never unpickled; save plain arrays with np.savez."


def read_npy(file: DataFile, size_limit: SizeLimit) -> Found:
    head = io.BytesIO(file.head(_LONGEST_HEADER))
    old = npy.read_magic(head) == (1, 0)
    shape, fortran, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(head)
    if dtype.hasobject:
        return single(_OBJECTS)
    start, size = head.tell(), math.prod(shape) * dtype.itemsize
    if min(shape, default=0) < 0 or start + size > file.size:
        size_limit.check(size)
        raise ValueError("the file ends early")

    def load(picks: Picks, size_limit: SizeLimit) -> Array:
        size_limit.check(math.prod(picked_shape(shape, picks)) * dtype.itemsize)
        with file.open() as stream:
            if fortran:
                return _slice(stream, start, shape[::-1], dtype, picks[::-1]).T
            return _slice(stream, start, shape, dtype, picks)

    return typed(Variable(shape, load, True), dtype)


def _slice(stream: IO[bytes], start: int, shape: Shape, dtype: np.dtype, picks: Picks) -> Array:
    """A slice of the row-major array at `start`: short rows in runs, and long ones one by one."""
    if all(pick is None for pick in picks):
        stream.seek(start)
        return np.frombuffer(stream.read(math.prod(shape) * dtype.itemsize), dtype).reshape(shape)
    rows = np.arange(shape[0]) if picks[0] is None else picks[0]
    row_bytes = math.prod(shape[1:]) * dtype.itemsize
    values = np.empty(picked_shape(shape, picks), dtype)
    ends = np.flatnonzero(np.diff(rows // max(_WINDOW // row_bytes, 1))) + 1
    for begin, end in zip([0, *ends], [*ends, len(rows)], strict=True):
        first, last = int(rows[begin]), int(rows[end - 1])
        at = start + first * row_bytes
        if row_bytes > _WINDOW:
            values[begin] = _slice(stream, at, shape[1:], dtype, picks[1:])
        else:
            run = _slice(stream, at, (last - first + 1, *shape[1:]), dtype, (None,) * len(shape))
            values[begin:end] = take(run, (rows[begin:end] - first, *picks[1:]))
    return values
