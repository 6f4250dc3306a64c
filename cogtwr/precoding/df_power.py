"""The power that a decoding relay needs to serve A and B, which it has with q = 0.

Symbols are those of docs/theory/solver.md, at P_C = 1. Alone, user i needs the share u_i =
τ_i/‖b_i‖².
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from cogtwr.arrays import Array, power
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.problem import Problem


class Downlinks(NamedTuple):
    """All of b_A and b_B that feasibility depends on. The angle is the one between them."""

    snrs: Array  # (2, n): ‖b_A‖² and ‖b_B‖²
    cosine: Array
    squared_sine: Array

    @classmethod
    def of(cls, b: Array) -> Self:
        """From the vectors, (coordinate, user, n)."""
        snrs = power(b).sum(axis=0)
        with np.errstate(all="ignore"):  # a silent link has no angle, and needs none
            one, two = (b / np.sqrt(snrs)).transpose(1, 0, 2)
            overlap = (one.conj() * two).sum(axis=0)
            return cls(snrs, np.abs(overlap), power(two - overlap * one).sum(axis=0))

    def share_needed(self, relaying: Relaying, targets: ArrayLike) -> Array:
        """The share of P_C that gives A and B these SINRs. It is inf for a user with no link."""
        wanted = np.array(targets).reshape(2, -1)
        with np.errstate(all="ignore"):
            alone = np.where(wanted > 0, wanted / self.snrs, 0)
            if not relaying.multicasts:
                return alone.sum(axis=0)
            # One user's own beam if that serves the other too, and otherwise one between the two.
            low, high = np.sqrt(alone.min(axis=0)), np.sqrt(alone.max(axis=0))
            between = (high - low) ** 2 / self.squared_sine + 2 * low * high / (1 + self.cosine)
            # On parallel channels, rounding alone may put the cosine under 1.
            apart = (self.cosine * high < low) & (self.squared_sine > 1e-14)
            return np.where(apart, between, high**2)


def least_power(problem: Problem, relaying: Relaying) -> Array:
    return _needed(problem, relaying, problem.b[:, :2].T)


def least_power_with_nulls(problem: Problem, relaying: Relaying) -> Array:
    """When a message that D cannot cancel must miss D, which takes a coordinate from its beam."""
    b = problem.b[:, :2].T.copy()
    b[0] *= ~np.array(relaying.uncancelled(problem.decoding)[::-1])
    return _needed(problem, relaying, b)


def _needed(problem: Problem, relaying: Relaying, b: Array) -> Array:
    needed = Downlinks.of(b).share_needed(relaying, problem.targets(relaying))
    return np.where(problem.decoding.relay, needed, np.inf)
