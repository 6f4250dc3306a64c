"""Channel realisations of the network."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cogtwr.arrays import Array, Rows, power
from cogtwr.errors import InputError, check_integer, quoted
from cogtwr.model.link_arrays import LinkArray, unmasked
from cogtwr.user_warnings import warn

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


@dataclass(frozen=True)
class Resampling:
    """How many realisations were drawn, with replacement, from how large a pool of vectors.

    A confidence interval on such realisations shrinks as more are drawn, although the data stays
    the same. It describes the sampling from the pool alone.

    Parameters
    ----------
    realisations : int
        The number of triples of users (A, B, D) that were drawn.
    vectors : int
        The size of the pool. It has one channel vector for each user in each time, subcarrier or
        other realisation of the file, less those that the reader left out.

    Examples
    --------
    >>> from cogtwr import Resampling
    >>> Resampling(realisations=10_000, vectors=48).describe()
    '10,000 realisations drawn at random from a pool of 48 channel vectors'
    """

    realisations: int
    vectors: int

    def describe(self) -> str:
        """What was drawn from how much, as a phrase for a caption."""
        drawn, pool = _counted(self.realisations, "realisation"), f"{self.vectors:,}"
        return f"{drawn} drawn at random from a pool of {pool} channel vectors"

    def caveat(self) -> str:
        """A sentence on what confidence intervals then describe."""
        return (
            "Confidence intervals describe only the sampling from this pool, not the environment "
            "in which it was measured."
        )

    def __str__(self) -> str:
        return f"{self.describe()}. {self.caveat()}"

    def to_dict(self) -> dict[str, int]:
        """The fields, ready for JSON."""
        return asdict(self)

    @classmethod
    def from_dict(cls, fields: Any) -> Self:
        """The inverse of `to_dict`. Anything else raises an `InputError`."""
        if not isinstance(fields, dict):
            raise InputError(f"resampling must be a table of counts, not {quoted(fields)}.")
        return cls(
            check_integer("realisations", fields.get("realisations"), 1, 2**53),
            check_integer("vectors", fields.get("vectors"), len(REQUIRED_LINKS), 2**53),
        )


class Channels:
    """n realisations of every link's flat-fading channel, for a relay C with M antennas.

    In phase 1, C receives h_a·s_A + h_b·s_B, and the secondary receiver D overhears
    h_ad·s_A + h_bd·s_B. In phase 2, C sends x and node i receives g_iᵀx, with no conjugate.

    Values are finite, real or complex amplitudes on a linear scale, so that `|h|²` is a power gain
    with no unit. They are copied into read-only complex128 arrays. Each link may be a list, a
    NumPy array, or one of these:

    - A masked array. A realisation with any masked value is dropped, with a warning.
    - An xarray `DataArray`. A dimension named like "antenna" or "time" says which axis is which.
      Coordinates are not used.
    - A PyTorch tensor on the CPU. No gradient flows through cogtwr.

    Parameters
    ----------
    h_a, h_b : array_like, shape (n, M) or (M,)
        From the primary users A and B to the relay. n is at least 1, and M is from 1 to 256.
        The shape (M,) is one realisation.
    g_d : array_like, of the same shape
        From the relay to D.
    g_a, g_b : array_like, of the same shape, optional
        From the relay to A and B. The defaults are `h_a` and `h_b`: reciprocal channels.
    h_ad, h_bd : array_like, shape (n,), or a scalar, optional
        From A and B to D. The default is 0: D overhears nothing.

    Attributes
    ----------
    h_a, h_b, g_a, g_b, g_d : ndarray, shape (n, M)
    h_ad, h_bd : ndarray, shape (n,)
    resampling : Resampling or None
        Set if `read_channels` drew the realisations as `triples` from a pool of vectors.
    normalisation : {"together", "each"} or None
        Set if `read_channels` normalised the gains, which are then no longer physical.

    Raises
    ------
    InputError
        If a link is not an array of finite numbers, the shapes differ, M is over 256, or every
        realisation is masked.

    Warns
    -----
    UserWarning
        If masked realisations are dropped, or the names of the dimensions do not fit
        (realisation, antenna) in either order.

    See Also
    --------
    read_channels : Channels from files.
    draw_channels : Channels from a scenario's fading model.

    Examples
    --------
    >>> from cogtwr import Channels
    >>> channels = Channels(h_a=[1, 1j], h_b=[1, -1], g_d=[2, 0])
    >>> len(channels), channels.antennas
    (1, 2)
    >>> channels.mean_gains["g_d"]
    2.0
    """

    resampling: Resampling | None = None
    normalisation: str | None = None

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
        vectors = {"h_a": h_a, "h_b": h_b, "g_d": g_d}
        vectors |= {name: x for name, x in (("g_a", g_a), ("g_b", g_b)) if x is not None}
        given: dict[str, LinkArray] = {}
        for name, values in vectors.items():
            given[name] = _vectors(name, values, given.get("h_a"))
        for name, scalars in (("h_ad", h_ad), ("h_bd", h_bd)):
            given[name] = _scalars(name, 0 if scalars is None else scalars, given["h_a"])
        links = unmasked(given)
        for link in links.values():
            link.flags.writeable = False
        self.h_a, self.h_b, self.g_d = (links[name] for name in REQUIRED_LINKS)
        self.g_a, self.g_b = links.get("g_a", self.h_a), links.get("g_b", self.h_b)
        self.h_ad, self.h_bd = links["h_ad"], links["h_bd"]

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
        """All seven links by name."""
        return {name: getattr(self, name) for name in LINKS}

    @property
    def antennas(self) -> int:
        """M, the number of antennas at the relay."""
        return self.g_d.shape[1]

    @cached_property
    def mean_gains(self) -> dict[str, float]:
        """The mean power gain of each link, per antenna, on a linear scale."""
        return {name: float(power(link).mean()) for name, link in self.links.items()}

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the values, the same whichever file format they came from."""
        digest = hashlib.sha256(repr(self.h_a.shape).encode())
        for link in self.links.values():
            digest.update((link + 0.0).tobytes())
        return digest.hexdigest()

    def take(self, rows: Rows) -> Self:
        """The realisations in `rows`, a slice or an array of indices."""
        taken = self.unchecked(**{name: link[rows] for name, link in self.links.items()})
        taken.normalisation = self.normalisation
        if self.resampling:
            taken.resampling = replace(self.resampling, realisations=len(taken))
        return taken

    def __len__(self) -> int:
        return len(self.g_d)

    def __str__(self) -> str:
        return counts_in_words(len(self), self.antennas)

    def __repr__(self) -> str:
        pool = f", drawn from {self.resampling.vectors:,} vectors" if self.resampling else ""
        return f"<Channels: {self}{pool}{', normalised' * bool(self.normalisation)}>"


def fingerprint_of(channels: Channels | None) -> str | None:
    """None stands for simulated channels."""
    return channels.fingerprint if channels else None


def counts_in_words(realisations: int, antennas: int) -> str:
    return f"{_counted(realisations, 'realisation')} at {_counted(antennas, 'antenna')}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _vectors(name: str, values: ArrayLike, h_a: LinkArray | None) -> LinkArray:
    link = LinkArray.of(name, values)
    if link.values.ndim not in (1, 2) or link.values.size == 0:
        raise InputError(f"{name} must be (n, M) or (M,) and not empty; it is {link.values.shape}.")
    link = link.as_matrix(h_a.dims if h_a else ())
    shape = link.values.shape
    if shape[1] > MAX_ANTENNAS:
        raise InputError(
            f"{name} has {shape[1]:,} antennas and the limit is {MAX_ANTENNAS}. "
            "Rows are realisations and columns are antennas."
        )
    if h_a and shape != h_a.values.shape:
        raise InputError(
            f"{name} has shape {shape} but h_a has {h_a.values.shape}; they must match."
        )
    if link.contradicts_names:
        warn(
            f"The dimension {quoted(link.dims[1])} of {name} is read as the relay's antennas, "
            f"which gives {counts_in_words(*shape)}. If that is right, rename the dimensions to "
            "'realisation' and 'antenna'."
        )
    return link._replace(values=np.asfortranarray(link.values))


def _scalars(name: str, values: ArrayLike, h_a: LinkArray) -> LinkArray:
    link, count = LinkArray.of(name, values), len(h_a.values)
    if (shape := link.values.shape) not in ((), (1,), (count,)):
        raise InputError(f"{name} must be a scalar or have shape ({count},); it is {shape}.")
    mask = None if link.mask is None else np.broadcast_to(link.mask, (count,))
    return link._replace(values=np.broadcast_to(link.values, (count,)), mask=mask)
