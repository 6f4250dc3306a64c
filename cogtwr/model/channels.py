"""Channel realisations of the network."""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cogtwr.arrays import Array, Rows, power
from cogtwr.errors import InputError

MAX_ANTENNAS = 256
VECTOR_LINKS = ("h_a", "h_b", "g_a", "g_b", "g_d")
SCALAR_LINKS = ("h_ad", "h_bd")
LINKS = VECTOR_LINKS + SCALAR_LINKS
REQUIRED_LINKS = ("h_a", "h_b", "g_d")
LINK_NAMES = {
    "h_a": "A to the relay",
    "h_b": "B to the relay",
    "g_d": "The relay to D",
    "g_a": "The relay to A",
    "g_b": "The relay to B",
    "h_ad": "A to D",
    "h_bd": "B to D",
}


class Channels:
    """n realisations of every link, for a relay C with M antennas.

    In phase 1, C hears h_a·s_A + h_b·s_B and D hears h_ad·s_A + h_bd·s_B. In phase 2, C sends x
    and receiver i hears g_iᵀx, with no conjugate.

    `h_a`, `h_b`, `g_a`, `g_b` and `g_d` are (n, M), or (M,) for one realisation. `h_ad` and
    `h_bd` are (n,) or scalars. Left out, `g_a` and `g_b` equal `h_a` and `h_b`.

    >>> channels = Channels(h_a=[1, 1j], h_b=[1, -1], g_d=[2, 0])
    >>> len(channels), channels.antennas
    (1, 2)
    """

    def __init__(
        self,
        h_a: ArrayLike,
        h_b: ArrayLike,
        g_d: ArrayLike,
        g_a: ArrayLike | None = None,
        g_b: ArrayLike | None = None,
        h_ad: ArrayLike | None = None,
        h_bd: ArrayLike | None = None,
    ) -> None:
        self.h_a = _vectors("h_a", h_a, None)
        shape = self.h_a.shape
        self.h_b = _vectors("h_b", h_b, shape)
        self.g_d = _vectors("g_d", g_d, shape)
        self.g_a = self.h_a if g_a is None else _vectors("g_a", g_a, shape)
        self.g_b = self.h_b if g_b is None else _vectors("g_b", g_b, shape)
        self.h_ad = _scalars("h_ad", 0 if h_ad is None else h_ad, shape[0])
        self.h_bd = _scalars("h_bd", 0 if h_bd is None else h_bd, shape[0])

    @classmethod
    def unchecked(cls, **links: Array) -> Self:
        """Wrap all seven links as they are, for arrays that the engine itself made."""
        channels = cls.__new__(cls)
        vars(channels).update(links)
        return channels

    @classmethod
    def joined(cls, parts: Sequence["Channels"]) -> Self:
        """Consecutive batches as one."""
        return cls.unchecked(
            **{
                name: np.concatenate([part.links[name].T for part in parts], axis=-1).T
                for name in LINKS
            }
        )

    @property
    def links(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in LINKS}

    @property
    def antennas(self) -> int:
        return self.g_d.shape[1]

    @cached_property
    def mean_gains(self) -> dict[str, float]:
        """The mean power gain of each link, per antenna."""
        return {name: float(power(link).mean()) for name, link in self.links.items()}

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the values, the same whichever file format they came from."""
        digest = hashlib.sha256(repr(self.h_a.shape).encode())
        for link in self.links.values():
            digest.update((link + 0.0).tobytes())
        return digest.hexdigest()

    def take(self, rows: Rows) -> Self:
        return self.unchecked(**{name: link[rows] for name, link in self.links.items()})

    def __len__(self) -> int:
        return len(self.g_d)

    def __str__(self) -> str:
        count, antennas = len(self), self.antennas
        return (
            f"{count:,} realisation{'s' * (count > 1)} at {antennas} antenna{'s' * (antennas > 1)}"
        )

    def __repr__(self) -> str:
        return f"<Channels: {self}>"


def fingerprint_of(channels: Channels | None) -> str | None:
    """None stands for simulated channels."""
    return channels.fingerprint if channels else None


def _numbers(name: str, values: ArrayLike) -> Array:
    try:
        given = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths.") from None
    if given.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold real or complex numbers.")
    # Column-major: the engine works antenna by antenna, across all realisations at once.
    array = np.array(given, dtype=np.complex128, order="F")
    if bad := np.count_nonzero(~np.isfinite(array)):
        raise InputError(f"{name} has {bad:,} values that are NaN or infinite.")
    array.flags.writeable = False
    return array


def _vectors(name: str, values: ArrayLike, shape: tuple[int, ...] | None) -> Array:
    array = _numbers(name, values)
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(f"{name} must be (n, M) or (M,) and not empty; it is {array.shape}.")
    array = np.atleast_2d(array)
    if array.shape[1] > MAX_ANTENNAS:
        raise InputError(
            f"{name} has {array.shape[1]:,} antennas and the limit is {MAX_ANTENNAS}. "
            "Rows are realisations and columns are antennas."
        )
    if shape is not None and array.shape != shape:
        raise InputError(f"{name} has shape {array.shape} but h_a has {shape}; they must match.")
    return array


def _scalars(name: str, values: ArrayLike, count: int) -> Array:
    array = _numbers(name, values)
    if array.shape not in ((), (1,), (count,)):
        raise InputError(f"{name} must be a scalar or have shape ({count},); it is {array.shape}.")
    return np.broadcast_to(array, (count,))
