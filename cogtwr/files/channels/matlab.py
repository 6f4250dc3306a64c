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
from cogtwr.files.channels.contents import Contents, as_complex
from cogtwr.files.source import too_large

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
_COMPLEX_FLAG = 0x800
Elements = Iterator[tuple[int, memoryview]]


def read_matlab(data: bytes, contents: Contents) -> None:
    reader = _Reader("<" if data[126:128] == b"IM" else ">", contents)
    allowance = contents.max_bytes
    for kind, body in reader.elements(memoryview(data)[128:]):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            unpacked = unpacker.decompress(body, allowance + 1)
            allowance -= len(unpacked)
            if allowance < 0:
                raise too_large(contents.max_bytes)
            kind, body = next(reader.elements(memoryview(unpacked)))
        if kind != _MATRIX:
            raise ValueError("expected a variable")
        reader.variable(body, None, 0)


class _Reader:
    def __init__(self, order: str, contents: Contents) -> None:
        self.order, self.contents = order, contents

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

    def variable(self, body: memoryview, name: str | None, depth: int) -> None:
        self.contents.reserve((0,), depth)
        if not body:
            self.contents.unreadable[name or ""] = "it is empty"
            return
        parts = self.elements(body)
        flags = int(self.numbers(parts)[0])
        kind = flags & 0xFF
        shape = [] if kind == _OPAQUE else self.numbers(parts)[:32].tolist()
        own_name = bytes(next(parts)[1]).decode("latin-1")
        name = name or own_name
        if min(shape, default=0) < 0:
            raise ValueError("a negative size")
        if not name:
            return  # MATLAB's own store for objects
        if kind in _NUMERIC:
            self.contents.reserve(shape)
            values = self.numbers(parts)
            if flags & _COMPLEX_FLAG:
                values = as_complex(values, self.numbers(parts).reshape(values.shape))
            self.contents.add(name, values.reshape(shape, order="F"))
        elif kind == _CELL:
            members = []
            for index in range(math.prod(shape)):
                members.append(f"{name}{{{index + 1}}}")
                self.variable(next(parts)[1], members[-1], depth + 1)
            self.contents.stack(name, members)
        elif kind == _STRUCT:
            self._struct(parts, name, math.prod(shape), depth)
        elif kind == _SPARSE:
            self.contents.unreadable[name] = "it is sparse; save it with full()"
        else:
            self.contents.unreadable[name] = "it does not hold numbers"

    def _struct(self, parts: Elements, name: str, count: int, depth: int) -> None:
        width, packed = int(self.numbers(parts)[0]), bytes(next(parts)[1])
        fields = [
            packed[start : start + width].split(b"\0")[0].decode("latin-1")
            for start in range(0, len(packed), width or 1)
        ]
        owners = []
        for index in range(count if fields else 0):
            owners.append(name if count == 1 else f"{name}({index + 1})")
            for field in fields:
                self.variable(next(parts)[1], f"{owners[-1]}.{field}", depth + 1)
        for field in fields if count > 1 else ():
            self.contents.stack(f"{name}.{field}", [f"{owner}.{field}" for owner in owners])
