"""Array types and the few vector operations that the engine shares."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cogtwr.errors import InputError, quoted

Array = NDArray[Any]
Mask = NDArray[np.bool_]
Rows = slice | NDArray[np.intp]


def power(values: Array) -> Array:
    """|x|², element by element, without the square root that `abs` takes."""
    return values.real**2 + values.imag**2


def energy(vectors: Array) -> Array:
    """‖x‖² of each row of an (n, M) array."""
    if vectors.dtype == complex and vectors.T.flags.c_contiguous:
        parts = vectors.T.view(float)  # one pass and no temporaries
        squares = np.einsum("mn,mn->n", parts, parts)
        return squares[::2] + squares[1::2]
    return power(vectors).sum(axis=1)


def ratio(numerator: Array | float, denominator: Array) -> Array:
    """numerator / denominator, and 0 where the denominator (never negative) is 0."""
    return numerator / np.where(denominator > 0, denominator, np.inf)


def from_db(decibels: float) -> float:
    return 10.0 ** (decibels / 10)


def to_db(value: float) -> float:
    return 10 * math.log10(value) if value > 0 else -math.inf if value == 0 else math.nan


def generator_of(name: str, seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be a whole number from 0, or a NumPy Generator, not {quoted(seed)}."
        ) from None
