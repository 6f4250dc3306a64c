"""MATLAB's level-5 files, which `save -v6` and `save -v7` write.

SciPy's reader allocates whatever a nested header claims and can crash the process on a damaged
file. Neither will do for uploads, so this one reads just numbers, cells and structs.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from cogtwr.arrays import Array
from cogtwr.files.channels.data_file import DataFile
from cogtwr.files.channels.found import EMPTY, NOT_NUMBERS, SPARSE, Found, single
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.stacking import cell, group
from cogtwr.files.channels.variable import Shape, as_complex, held

_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _SPARSE, _OPAQUE = 1, 2, 5, 17
_NUMERIC = range(6, 16)
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
Elements = Iterator[tuple[int, memoryview]]


def read_matlab(file: DataFile, size_limit: SizeLimit) -> Found:
    data = file.whole(size_limit)
    reader = _Reader("<" if data[126:128] == b"IM" else ">", size_limit)
    variables, unpacked_bytes = {}, 0
    for kind, body in reader.elements(memoryview(data)[128:]):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(
                body, size_limit.max_bytes - unpacked_bytes + 1
            )
            unpacked_bytes += len(unpacked)
            size_limit.check(unpacked_bytes)
            size_limit.pass_through(len(unpacked))
            kind, body = next(reader.elements(memoryview(unpacked)))
        if kind != _MATRIX:
            raise ValueError("expected a variable")
        name, found = reader.variable(body, "", 0)
        if name:
            variables[name] = found
    return group(variables)


class _Reader:
    def __init__(self, order: str, size_limit: SizeLimit) -> None:
        self.order, self.size_limit = order, size_limit

    def elements(self, data: memoryview) -> Elements:
        position = 0
        while position < len(data):
            kind, size = struct.unpack_from(f"{self.order}II", data, position)
            if kind >> 16:  # a small element keeps its data inside its tag
                kind, size, start, end = kind & 0xFFFF, kind >> 16, position + 4, position + 8
            else:
                start = position + 8
                end = start + size + (0 if kind == _COMPRESSED else -size % 8)
            if start + size > len(data):
                raise ValueError("the file ends early")
            yield kind, data[start : start + size]
            position = end

    def numbers(self, parts: Elements) -> Array:
        kind, body = next(parts)
        return np.frombuffer(body, self.order + _TYPES[kind])

    def variable(self, body: memoryview, name: str, depth: int) -> tuple[str, Found]:
        """Only a variable at the top has its own name, so members are told theirs."""
        self.size_limit.count_variable(depth)
        if not body:
            return name, single(EMPTY)
        parts = self.elements(body)
        flags = int(self.numbers(parts)[0])
        kind = flags & 0xFF
        shape = () if kind == _OPAQUE else tuple(self.numbers(parts)[:32].tolist())
        own_name = bytes(next(parts)[1]).decode("latin-1")
        name = name or own_name
        if min(shape, default=0) < 0:
            raise ValueError("a negative size")
        if not name:
            return name, Found()  # MATLAB's own store for objects
        if kind in _NUMERIC and not flags & _LOGICAL_FLAG:
            self.size_limit.reserve(shape)
            values = self.numbers(parts)
            if flags & _COMPLEX_FLAG:
                values = as_complex(values, self.numbers(parts).reshape(values.shape))
            # A copy, since a view would keep the whole unpacked file in memory.
            return name, single(held(values.reshape(shape, order="F").copy(order="F")))
        if kind == _CELL:
            members = [self._member(parts, name, depth) for _ in range(math.prod(shape))]
            return name, cell(name, members, shape)
        if kind == _STRUCT:
            return name, self._struct(parts, name, shape, depth)
        return name, single(SPARSE if kind == _SPARSE else NOT_NUMBERS)

    def _member(self, parts: Elements, name: str, depth: int) -> Found:
        return self.variable(next(parts)[1], name, depth + 1)[1]

    def _struct(self, parts: Elements, name: str, shape: Shape, depth: int) -> Found:
        width, packed = int(self.numbers(parts)[0]), bytes(next(parts)[1])
        fields = [
            packed[start : start + width].split(b"\0")[0].decode("latin-1")
            for start in range(0, len(packed), width or 1)
        ]
        members = [
            group({field: self._member(parts, field or "?", depth) for field in fields})
            for _ in range(math.prod(shape) if fields else 0)
        ]
        return members[0] if len(members) == 1 else cell(name, members, shape, "()")
