"""Cutting any number of antennas down to the few directions that matter.

Optimal beams lie in the span of g_D*, g_A* and g_B* (the paper's Lemma 1), and AF listens only in
the span of h_A and h_B. In orthonormal bases of these, C has 3 transmit and 2 receive antennas.
The bases are not stored: working them out again costs less than reading them from memory.
"""

from copy import copy
from typing import Any, Self

import numpy as np

from cogtwr.arrays import Array, Mask, Rows
from cogtwr.compiled.kernels import Complexes2, Complexes3, Flags1, Out, inlined, kernel
from cogtwr.compiled.lanes import LANES, any_lane, as_complex, conj, full, power, sqrt, where
from cogtwr.compiled.rows import load, load_adjacent, prefetch, scratch, store
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import UNDERFLOW
from cogtwr.precoding.snr_limit import peak_gains

# Shares of a vector's energy left after projection: below the first, rounding has bent what is
# left and it is projected again; below the second, it is nothing but rounding.
_PROJECT_AGAIN = 0.5
_ROUNDING = 1e-30


class Subspace:
    """Channels in the reduced bases: g_d = (d, 0, 0), g_a = (·, ·, 0), h_a = (·, 0).

    Each link is turned in phase, which no SINR notices, so that only g_b[1] is complex.
    `known` is what C designs on and `true` is what it is scored on. Where the channels span
    fewer directions, the spare basis vectors are zero.
    """

    def __init__(self, channels: Channels, estimate: Channels | None = None) -> None:
        seen, count = estimate or channels, len(channels)
        self._outgoing = seen.g_d, seen.g_a, seen.g_b
        self._incoming = channels.h_a, channels.h_b, channels.h_b
        # (n, link, coordinate), with the links in the order above.
        self.transmit = g = np.empty((count, 3, 3), dtype=complex)
        self.receive = h = np.empty((count, 2, 2), dtype=complex)
        _find_coordinates(*self._outgoing, g)
        _find_coordinates(*self._incoming, h)
        self.known = self.true = as_channels(g, h, channels.h_ad, channels.h_bd)
        self.peak_gains = peak_gains(self.known)
        if estimate is not None:
            g = np.empty_like(g)
            _project(*self._outgoing, channels.g_d, channels.g_a, channels.g_b, g)
            self.true = as_channels(g, h, channels.h_ad, channels.h_bd)

    def take(self, rows: Rows) -> Self:
        part = copy(self)
        part.transmit, part.receive = self.transmit[rows], self.receive[rows]
        part.known = self.known.take(rows)
        part.true = part.known if self.true is self.known else self.true.take(rows)
        for name in vars(self).keys() & {"_outgoing", "_incoming"}:
            setattr(part, name, tuple(link[rows] for link in getattr(self, name)))
        return part

    def lift(self, w: Array, q: Array, silent: Mask, amplifies: bool) -> tuple[Array, Array]:
        """Beams on C's real antennas, and zero where it is `silent`. `w` may have no columns."""
        w, q = _lifted(self._outgoing, w, q[:, :, None], silent)
        if amplifies:  # W has the receive basis to leave as well
            rows = w.transpose(0, 2, 1)
            w = _lifted(self._incoming, rows, rows[:, :, :0], silent)[0].transpose(0, 2, 1)
        return w, q[:, :, 0]


def as_channels(g: Array, h: Array, h_ad: Array, h_bd: Array) -> Channels:
    """Views of coordinates that are laid out as `Subspace.transmit` and `receive`."""
    outgoing = {"g_d": g[:, 0], "g_a": g[:, 1], "g_b": g[:, 2]}
    return Channels.unchecked(h_a=h[:, 0], h_b=h[:, 1], h_ad=h_ad, h_bd=h_bd, **outgoing)


def _lifted(
    links: tuple[Array, Array, Array], one: Array, two: Array, silent: Mask
) -> tuple[Array, Array]:
    count, antennas = links[0].shape
    lifted_one = np.empty((count, antennas, one.shape[2]), dtype=complex)
    lifted_two = np.empty((count, antennas, two.shape[2]), dtype=complex)
    _lift(*links, one, two, silent, lifted_one, lifted_two)
    return lifted_one, lifted_two


@inlined
def _orthonormalise(links: Any, size: int, row: int, basis: Any, coordinates: Any) -> None:
    """Gram-Schmidt on the first `size` links: link k gives basis[k·M:] and coordinates[3·k:]."""
    antennas = links[0].shape[1]
    for k in range(size):
        own, whole = k * antennas, full(0)
        link = links[k]
        adjacent = link.strides[0] == link.itemsize and row + LANES <= link.shape[0]
        for m in range(antennas):
            basis[own + m] = load_adjacent(link, (row, m)) if adjacent else load(link, (row, m))
            prefetch(link, (row + LANES, m))  # more columns than a processor follows
            whole += power(basis[own + m])
        for j in range(3):
            coordinates[3 * k + j] = as_complex(0)
        left, bent = whole, full(True)
        for _ in range(2):
            for j in range(k):
                along, left = as_complex(0), full(0)
                for m in range(antennas):
                    along += conj(basis[j * antennas + m]) * basis[own + m]
                along = where(bent, along, 0)
                for m in range(antennas):
                    basis[own + m] -= along * basis[j * antennas + m]
                    left += power(basis[own + m])
                coordinates[3 * k + j] += along
            bent = left < _PROJECT_AGAIN * whole
            if not any_lane(bent):
                break
        length = where((left < _ROUNDING * whole) | (left < UNDERFLOW), 0, sqrt(left))
        first = power(coordinates[3 * k])
        first = where(first < UNDERFLOW, 0, sqrt(first))
        turn = where(first > 0, conj(coordinates[3 * k]) * (1 / first), 1)
        coordinates[3 * k + 1] *= turn
        coordinates[3 * k], coordinates[4 * k] = as_complex(first), as_complex(length)
        scale = turn * where(length > 0, 1 / length, 0)
        for m in range(antennas):
            basis[own + m] *= scale


@kernel
def _find_coordinates(x: Complexes2, y: Complexes2, z: Complexes2, found: Out[Complexes3]) -> None:
    size = found.shape[1]
    basis, coordinates = scratch(size * x.shape[1]), scratch(9)
    for row in range(0, x.shape[0], LANES):
        _orthonormalise((x, y, z), size, row, basis, coordinates)
        for k in range(size):
            for j in range(size):
                store(found, (row, k, j), coordinates[3 * k + j])


@kernel
def _project(
    x: Complexes2,
    y: Complexes2,
    z: Complexes2,
    g_d: Complexes2,
    g_a: Complexes2,
    g_b: Complexes2,
    found: Out[Complexes3],
) -> None:
    antennas = x.shape[1]
    basis, coordinates = scratch(3 * antennas), scratch(9)
    for row in range(0, x.shape[0], LANES):
        _orthonormalise((x, y, z), 3, row, basis, coordinates)
        for k in range(3):
            for j in range(3):
                along = as_complex(0)
                for m in range(antennas):
                    along += conj(basis[j * antennas + m]) * load((g_d, g_a, g_b)[k], (row, m))
                store(found, (row, k, j), along)


@kernel
def _lift(
    x: Complexes2,
    y: Complexes2,
    z: Complexes2,
    one: Complexes3,
    two: Complexes3,
    silent: Flags1,
    lifted_one: Out[Complexes3],
    lifted_two: Out[Complexes3],
) -> None:
    """Two sets of columns at once, since the basis costs as much as they do."""
    antennas, size = x.shape[1], one.shape[1]
    basis, coordinates = scratch(size * antennas), scratch(9)
    for row in range(0, x.shape[0], LANES):
        _orthonormalise((x, y, z), size, row, basis, coordinates)
        off = load(silent, (row,))
        for columns, lifted in ((one, lifted_one), (two, lifted_two)):
            for column in range(columns.shape[2]):
                for j in range(size):
                    coordinates[j] = where(off, 0, load(columns, (row, j, column)))
                for m in range(antennas):
                    entry = as_complex(0)
                    for j in range(size):
                        entry += conj(basis[j * antennas + m]) * coordinates[j]
                    store(lifted, (row, m, column), entry)
