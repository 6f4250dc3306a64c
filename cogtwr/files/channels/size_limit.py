"""The size limit, counted before anything is allocated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cogtwr.errors import InputError
from cogtwr.files.source import MEGABYTE, TooLarge, too_large

MAX_BYTES = 1024 * MEGABYTE
MAX_DEPTH = 16
NUMBER_BYTES = 16
_LEAST_VARIABLES, _VARIABLE_BYTES = 100_000, 256
_PASSING_FACTOR = 64


@dataclass
class SizeLimit:
    max_bytes: int
    _bytes: int = 0
    _unpacked_bytes: int = 0
    _passing_bytes: int = 0
    _variables: int = 0

    @property
    def held(self) -> int:
        """About how many bytes all that was counted takes."""
        return self._bytes + self._unpacked_bytes + 3 * _VARIABLE_BYTES * self._variables

    def check(self, size: int) -> None:
        """Refuse a buffer of this many bytes if it alone is over the limit."""
        if size > self.max_bytes:
            raise too_large(self.max_bytes)

    def unpack(self, size: int) -> None:
        """Count a member of an archive, which is kept once it is unpacked."""
        self.check(self._unpacked_bytes + size)
        self._unpacked_bytes += size

    def reserve(self, shape: Sequence[int]) -> None:
        """Count an array, as complex numbers."""
        self._bytes += NUMBER_BYTES * math.prod(shape)
        self.check(self._bytes)

    def pass_through(self, size: int) -> None:
        """Count bytes that are unpacked only to reach others. They cost time, and no memory."""
        self._passing_bytes += size
        if self._passing_bytes > max(_PASSING_FACTOR * self.max_bytes, MAX_BYTES):
            raise too_large(self.max_bytes)

    def count_variable(self, depth: int) -> None:
        self._variables += 1
        most = max(_LEAST_VARIABLES, self.max_bytes // _VARIABLE_BYTES)
        if self._variables > most:
            raise TooLarge(f"The file has more than the limit of {most:,} variables.")
        if depth > MAX_DEPTH:
            raise InputError(f"The file has variables, but nests them more than {MAX_DEPTH} deep.")
