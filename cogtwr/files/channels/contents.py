"""The named arrays found in a file, whatever its format."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError
from cogtwr.files.source import too_large

MAX_DEPTH = 16
MAX_VARIABLES = 100_000
_LISTED_MEMBERS = 32
_REAL = re.compile(r"(.+?)([_. ])re(?:al)?", re.IGNORECASE)
_IMAGINARY = re.compile(r"(.+?)[_. ]im(?:ag)?", re.IGNORECASE)


@dataclass
class Contents:
    """`unreadable` says why a variable is not among the arrays, in case somebody asks for it.

    In the arrays named in `by_rows`, the file itself shows that each row is a realisation.
    """

    format: str
    max_bytes: int
    arrays: dict[str, Array] = field(default_factory=dict)
    unreadable: dict[str, str] = field(default_factory=dict)
    by_rows: set[str] = field(default_factory=set)
    _bytes: int = 0
    _variables: int = 0

    def reserve(self, shape: Sequence[int], depth: int = 0) -> None:
        """Count an array against the limits, as complex numbers, before it is allocated."""
        self._bytes += 16 * math.prod(shape)
        self._variables += 1
        if self._bytes > self.max_bytes:
            raise too_large(self.max_bytes)
        if self._variables > MAX_VARIABLES or depth > MAX_DEPTH:
            raise InputError(
                f"The file has more than {MAX_VARIABLES:,} variables, or nests them more than "
                f"{MAX_DEPTH} deep."
            )

    def accepts(self, name: str, dtype: np.dtype) -> bool:
        """Whether values of this type are numbers. If not, the reason is kept."""
        if dtype.kind in "iufc" or _complex_fields(dtype):
            return True
        self.unreadable[name] = (
            "it holds Python objects, which are never unpickled; save plain arrays with np.savez"
            if dtype.hasobject and "NumPy" in self.format
            else "it does not hold numbers"
        )
        return False

    def add(self, name: str, values: Array) -> None:
        if fields := _complex_fields(values.dtype):
            values = as_complex(values[fields[0]], values[fields[1]])
        if values.size:
            self.arrays[name] = values
        else:
            self.unreadable[name] = "it is empty"

    def stack(self, name: str, members: list[str]) -> None:
        """Offer the members of a cell or struct array as one array too, if they are alike."""
        if not members or any(member not in self.arrays for member in members):
            self.unreadable[name] = "it is a cell whose members are not all arrays"
            return
        parts = [self.arrays[member] for member in members]
        if len(parts) == 1:
            self.arrays[name] = self.arrays.pop(members[0])
        elif len({part.shape for part in parts}) > 1:
            self.unreadable[name] = f"its members differ in shape; pick one, such as {members[0]}"
        else:
            if parts[0].squeeze().ndim <= 1:
                self.arrays[name] = np.array([part.ravel() for part in parts])
                self.by_rows.add(name)
            else:
                self.arrays[name] = np.stack(parts, axis=-1)
            if len(members) > _LISTED_MEMBERS:
                for member in members:
                    del self.arrays[member]
            else:
                self.reserve(self.arrays[name].shape)

    def join_parts(self) -> None:
        """Make one complex array of `x_re` (or `x`) and `x_im`. Half of a pair is unreadable."""
        lowered = {name.lower(): name for name in [*self.arrays, *self.unreadable]}
        for imaginary in list(lowered.values()):
            if not (match := _IMAGINARY.fullmatch(imaginary)):
                continue
            stem = match[1]
            endings = [mark + word for word in ("re", "real") for mark in "_. "] + [""]
            real = next(filter(None, (lowered.get(stem.lower() + end) for end in endings)), "")
            x, y = self.arrays.pop(real, None), self.arrays.pop(imaginary, None)
            reason = self.unreadable.pop(real, "") or self.unreadable.pop(imaginary, "")
            if x is None or y is None or x.shape != y.shape:
                self.arrays.pop(stem, None)
                self.unreadable[stem] = reason or f"{imaginary} has no real part of the same shape"
            elif np.any(x.imag) or np.any(y.imag):
                self.unreadable[stem] = f"{real} and {imaginary} must both be real"
            else:
                self.arrays[stem] = as_complex(x.real, y.real)
                if real in self.by_rows:
                    self.by_rows.add(stem)
        for match in filter(None, map(_REAL.fullmatch, list(self.arrays))):
            real, stem, mark = match[0], match[1], match[2]
            kind = "column" if self.format == "CSV" else "variable"
            self.unreadable.setdefault(stem, f"{real} has no {kind} {stem}{mark}im beside it")


def as_complex(real: Array, imaginary: Array) -> Array:
    values = real.astype(complex)
    values.imag = imaginary
    return values


def _complex_fields(dtype: np.dtype) -> tuple[str, str] | None:
    names = {name.lower(): name for name in dtype.names or ()}
    for pair in (("real", "imag"), ("re", "im"), ("r", "i")):
        if names.keys() == set(pair) and all(dtype[name].kind in "iuf" for name in names.values()):
            return names[pair[0]], names[pair[1]]
    return None
