"""Cutting any number of antennas down to the few directions that matter.

Optimal beams lie in the span of g_D*, g_A* and g_B* (the paper's Lemma 1), and AF listens only in
the span of h_A and h_B. In orthonormal bases of these, C has 3 transmit and 2 receive antennas.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cogtwr.arrays import Array, energy, ratio
from cogtwr.model.channels import Channels
from cogtwr.model.relaying import Beams, Relaying

# Shares of a vector's energy left after projection: below the first, rounding has bent what is
# left and it is projected again; below the second, it is nothing but rounding.
_PROJECT_AGAIN = 1e-4
_ROUNDING = 1e-28
_MANY_ANTENNAS = 16


@dataclass(frozen=True)
class Subspace:
    """Channels in the reduced bases: g_d = (d, 0, 0), g_a = (·, ·, 0), h_a = (·, 0).

    Each link is turned in phase, which no SINR notices, so that only g_b[1] is complex.
    `known` is what C designs on and `true` is what it is scored on. Where the channels span
    fewer directions, the spare basis vectors are zero.
    """

    known: Channels
    true: Channels
    transmit_basis: list[Array]
    receive_basis: list[Array]

    @classmethod
    def of(cls, channels: Channels, estimate: Channels | None = None) -> Self:
        seen = channels if estimate is None else estimate
        transmit, (g_d, g_a, g_b) = _orthonormalise([seen.g_d, seen.g_a, seen.g_b])
        receive, (h_a, h_b) = _orthonormalise([channels.h_a, channels.h_b])
        known = true = Channels.unchecked(
            h_a=h_a, h_b=h_b, g_a=g_a, g_b=g_b, g_d=g_d, h_ad=channels.h_ad, h_bd=channels.h_bd
        )
        if estimate is not None:
            projected = {
                name: np.array([_along(unit, channels.links[name]) for unit in transmit]).T
                for name in ("g_a", "g_b", "g_d")
            }
            true = Channels.unchecked(**known.links | projected)
        return cls(known, true, transmit, receive)

    @classmethod
    def for_scoring(cls, channels: Channels, estimate: Channels | None = None) -> Self:
        """Quicker at many antennas, but its beams cannot be lifted."""
        if estimate is None and channels.antennas > _MANY_ANTENNAS:
            links = channels.links
            for names in (("g_d", "g_a", "g_b"), ("h_a", "h_b")):
                links.update(zip(names, _shortened([links[name] for name in names]), strict=True))
            channels = Channels.unchecked(**links)
        return replace(cls.of(channels, estimate), transmit_basis=[], receive_basis=[])

    def lift(self, beams: Beams, relaying: Relaying) -> Beams:
        """The same beams on C's real antennas."""
        w = beams.primary
        if relaying is Relaying.AF:
            first, second = (
                self._lift(w[:, :, column])[:, :, None] * unit.conj()[:, None, :]
                for column, unit in enumerate(self.receive_basis)
            )
            primary = np.add(first, second, out=first)
        elif relaying is Relaying.SUP:
            primary = np.stack([self._lift(w[:, 0]).T, self._lift(w[:, 1]).T]).transpose(2, 0, 1)
        else:
            primary = self._lift(w)
        return Beams(primary, self._lift(beams.secondary))

    def _lift(self, beam: Array) -> Array:
        x, (first, second, third) = beam.conj(), self.transmit_basis
        return (first * x[:, :1] + second * x[:, 1:2] + third * x[:, 2:]).conj()


def _along(unit: Array, vectors: Array) -> Array:
    return (unit.conj() * vectors).sum(axis=1)


def _shortened(vectors: list[Array]) -> list[Array]:
    """Short vectors with the same inner products, or the same ones if any are nearly dependent."""
    gram = np.zeros((len(vectors[0]), len(vectors), len(vectors)), dtype=complex)
    for row, vector in enumerate(vectors):
        gram[:, row, row] = energy(vector)
        for column in range(row):
            gram[:, row, column] = np.vecdot(vectors[column], vector)
    try:
        factor = np.linalg.cholesky(gram)
    except np.linalg.LinAlgError:
        return vectors
    left, whole = (np.diagonal(matrix, axis1=1, axis2=2).real for matrix in (factor**2, gram))
    if not (left > _PROJECT_AGAIN * whole).all():
        return vectors
    return [np.asfortranarray(factor[:, row]) for row in range(len(vectors))]


def _orthonormalise(vectors: list[Array]) -> tuple[list[Array], list[Array]]:
    """Gram-Schmidt across a batch: the basis, and each vector's coordinates in it."""
    count = len(vectors[0])
    basis: list[Array] = []
    coordinates = []
    for index, vector in enumerate(vectors):
        found = np.zeros((count, len(vectors)), dtype=complex, order="F")
        rest = vector
        for column, unit in enumerate(basis):
            found[:, column] = _along(unit, rest)
            rest = rest - unit * found[:, column, None]
        left = energy(rest)
        turn = np.ones(count, dtype=complex)
        if basis:
            whole = left + energy(found)
            if (bent := np.flatnonzero(left < _PROJECT_AGAIN * whole)).size:
                for unit in basis:
                    rest[bent] -= unit[bent] * _along(unit[bent], rest[bent])[:, None]
                left[bent] = energy(rest[bent])
            left[left < _ROUNDING * whole] = 0
            size = np.abs(found[:, 0])
            turn = found[:, 0].conj() * ratio(1.0, size) + (size == 0)
            found *= turn[:, None]
            found[:, 0] = size
        length = np.sqrt(left)
        found[:, index] = length
        basis.append(rest * (turn * ratio(1.0, length))[:, None])
        coordinates.append(found)
    return basis, coordinates
