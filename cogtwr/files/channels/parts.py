"""Joining variables that are named as the real and imaginary parts of one array."""

import re
from functools import lru_cache

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import InputError
from cogtwr.files.channels.found import Entry, Found, Ragged
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.variable import Picks, Variable, as_complex

# These endings can mean nothing else, so half of such a pair is an error.
_REAL = re.compile(r"(.*?)([_. ])re(?:al)?", re.IGNORECASE)
_IMAGINARY = re.compile(r"(.*?)[_. ]im(?:ag)?", re.IGNORECASE)
_ENDINGS = [mark + word for word in ("re", "real") for mark in "_. "] + [""]
# These count only when both halves are there: an imaginary name, and the real name that it implies.
_LOOSE = [
    (re.compile(pattern, re.IGNORECASE), real)
    for pattern, real in (
        (r"(.*?)([_. ]?)imag(?:inary)?", r"\1\2real"),
        (r"(.+?)im", r"\1re"),
        (r"(.*?)([_. ])q", r"\1\2i"),
        (r"(.*?)([_. ])i", r"\1\2r"),
    )
]
_PART_FIRST = re.compile(r"(.*\.)im(ag)?([_ ]?)([^.]+)", re.IGNORECASE)


def join_parts(found: Found, kind: str = "variable") -> None:
    """Make one complex array of `x_re` (or `x`) and `x_im`, `xReal` and `xImag`, and the like."""
    whole = found.whole
    for stem, real, imaginary, sure in _pairs(tuple(whole)):
        if imaginary not in whole:
            if real in whole:
                whole.setdefault(stem, f"{real[1:]} has no {kind} {imaginary[1:]} beside it.")
            continue
        joined = _joined(whole.get(real), whole[imaginary], real[1:], imaginary[1:])
        if sure or (stem not in whole and _fits(whole.get(real), whole[imaginary])):
            found.demote(real)
            found.demote(imaginary)
            found.members.pop(stem, None)
            whole[stem] = joined


@lru_cache(maxsize=8)  # the structs of a cell have the same fields, thousands of times
def _pairs(names: tuple[str, ...]) -> list[tuple[str, str, str, bool]]:
    """The stem, the real name, the imaginary name, and whether the names leave no doubt."""
    lowered = {name.lower(): name for name in names}
    pairs, halves = [], []
    for name in names:
        if match := _IMAGINARY.fullmatch(name):
            reals = (lowered.get(match[1].lower() + ending) for ending in _ENDINGS)
            pairs.append((match[1], next(filter(None, reals), ".?"), name, True))
        elif name.lower().endswith("imag") and name[1:-4] and name[:-4].lower() in lowered:
            real = lowered[name[:-4].lower()]
            pairs.append((real, lowered.get(f"{real.lower()}real", real), name, True))
        elif match := _REAL.fullmatch(name):
            halves.append((match[1], name, f"{match[1]}{match[2]}im", True))
        else:
            options = [
                (m[1], m.expand(real)) for form, real in _LOOSE if (m := form.fullmatch(name))
            ]
            if m := _PART_FIRST.fullmatch(name):
                options.append((m[1] + m[4], f"{m[1]}re{'al' * bool(m[2])}{m[3]}{m[4]}"))
            pairs += [
                (x, lowered[y.lower()], name, False) for x, y in options if y.lower() in lowered
            ]
    return pairs + halves


def _fits(real: Entry | None, imaginary: Entry) -> bool:
    if isinstance(real, Variable) and isinstance(imaginary, Variable):
        return real.real and imaginary.real and real.shape == imaginary.shape
    return real is not None and (isinstance(real, str) != isinstance(imaginary, str))


def _joined(x: Entry | None, y: Entry, real: str, imaginary: str) -> Entry:
    if isinstance(x, Ragged) and isinstance(y, Ragged):
        both = _joined(x.common, y.common, real, imaginary)
        return Ragged.of(x, both) if isinstance(both, Variable) else both
    if isinstance(x, str) or isinstance(y, str):
        return str(x if isinstance(x, str) else y)  # no longer Ragged, with half of the parts
    if x is None or x.shape != y.shape:
        return f"{imaginary} has no real part of the same shape."

    def load(picks: Picks, size_limit: SizeLimit) -> Array:
        first, second = x.load(picks, size_limit), y.load(picks, size_limit)
        if np.any(first.imag) or np.any(second.imag):
            raise InputError(f"{real} and {imaginary} must both be real.")
        return as_complex(first.real, second.real)

    flat = _joined(x.flat, y.flat, real, imaginary) if x.flat and y.flat else None
    return x._replace(load=load, real=False, flat=flat if isinstance(flat, Variable) else None)
