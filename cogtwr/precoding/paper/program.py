"""One realisation's problem as dense matrices, in the subspace of Lemma 1.

Symbols are those of docs/theory/solver.md. Nothing here shares arithmetic with the fast search, so
each can check the other.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from cogtwr.arrays import Array
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.problem import Problem


class Solution(NamedTuple):
    """Feasible beams in a program's coordinates, their SINR at D, and a bound on the optimum."""

    w: Array
    q: Array
    sinr: float
    bound: float


class Outage(Exception):
    """No beams can serve A and B, and that has been proven."""


def outer(x: Array) -> Array:
    """[x] = x·xᴴ."""
    return np.outer(x, x.conj())


def form(matrix: Array, x: Array) -> float:
    return float(np.vdot(x, matrix @ x).real)


@dataclass(frozen=True)
class Program:
    """`v`, `noise` and `b` have an entry for each primary user with a threshold, in `users`."""

    relaying: Relaying
    directions: Array  # which of the subspace's three coordinates are in use; N of them
    users: list[int]
    targets: Array
    uncancelled: tuple[bool, bool]
    b: Array
    b_d: Array
    v: Array
    spent: Array  # K_0
    interference: Array  # K_D
    noise: Array  # K_i

    @classmethod
    def of(cls, problem: Problem, relaying: Relaying, row: int) -> Self:
        links = problem.b[row]
        directions = np.flatnonzero((links != 0).any(axis=0) | (np.arange(3) == 0))
        b, b_d = links[:2, directions], links[2, directions]
        left = [bool(flags[row]) for flags in relaying.uncancelled(problem.decoding)]
        eye = np.eye(len(directions))
        if relaying is Relaying.AF:
            e_a, e_b = problem.e[row]
            spent = np.kron(outer(e_a) + outer(e_b) + np.eye(2), eye)
            at_d = left[0] * outer(e_a) + left[1] * outer(e_b) + np.eye(2)
            v = [np.kron(e_b, b[0]), np.kron(e_a, b[1])]
            noise = [np.kron(np.eye(2), outer(link)) for link in b]
        else:
            if relaying is Relaying.SUP:
                at_d, v = np.diag(left), [np.kron([0, 1], b[0]), np.kron([1, 0], b[1])]
            else:
                at_d, v = np.array([[left[0]]]), list(b)
            spent = np.eye(len(v[0]))
            noise = [0 * spent] * 2
        thresholds = problem.schedule(relaying).thresholds
        targets = thresholds[:, min(row, thresholds.shape[1] - 1)] * problem.system.sinr_margin
        users = [user for user in range(2) if targets[user] > 0]
        return cls(
            relaying=relaying,
            directions=directions,
            users=users,
            targets=targets[users],
            uncancelled=(left[0], left[1]),
            b=b[users],
            b_d=b_d,
            v=np.array(v)[users] / np.sqrt(targets[users, None]),
            spent=spent,
            interference=np.kron(at_d, outer(b_d)),
            noise=np.array(noise)[users],
        )

    @property
    def size(self) -> int:
        """The paper's N."""
        return len(self.directions)

    @property
    def useful(self) -> list[Array]:
        return [outer(v) - noise for v, noise in zip(self.v, self.noise, strict=True)]

    def sinr(self, w: Array, q: Array) -> float:
        return abs(np.vdot(self.b_d, q)) ** 2 / (form(self.interference, w) + 1)

    def rescale(self, w: Array, q: Array, bound: float) -> Solution | None:
        """A solver's nearly feasible beams, with the power split that makes them exactly so."""
        if not w.any():
            return None
        w = w / np.sqrt(form(self.spent, w))
        q = q / (np.linalg.norm(q) or 1)
        useful = np.array([form(matrix, w) for matrix in self.useful])
        if not useful.min() >= 1:
            return None
        leak = np.abs(self.b.conj() @ q) ** 2
        primary_share = ((1 + leak) / (useful + leak)).max()
        w, q = w * np.sqrt(primary_share), q * np.sqrt(1 - primary_share)
        return Solution(w, q, self.sinr(w, q), bound)

    def bound(self, weights: Array) -> float:
        """The bound that multipliers for the users prove, wherever they came from."""
        weights = np.maximum(weights, 0)
        if not weights.sum() > 0:
            return np.inf
        weights = weights / weights.sum()
        if self._slack(0, weights) > 0:
            return 0.0
        high = 1.0
        while not self._slack(high, weights) > 0:
            high *= 100
            if high > 1e60:
                return np.inf
        t = brentq(self._slack, 0, high, args=(weights,), xtol=1e-30, rtol=1e-11, disp=False)
        t *= 1 + 1e-9
        if self._slack(t, weights) < -1e-12:
            return np.inf
        load = (1 + t) * np.eye(self.size) + (self.b.T * weights) @ self.b.conj()
        return float(t * np.vdot(self.b_d, np.linalg.solve(load, self.b_d)).real)

    def proves_outage(self) -> bool:
        """Look for a dual point with t = 0 and ρ < 1. A solver's word is not enough."""
        scale = 1 / np.linalg.norm(self.v, axis=1) ** 2

        def excess(split: float) -> float:
            weights = scale * np.array([split, 1 - split])[: len(scale)]
            return -self._slack(0, weights / weights.sum())

        best = minimize_scalar(excess, bounds=(0, 1), options={"xatol": 1e-9})
        return bool(best.fun < -1e-12)

    def _slack(self, t: float, weights: Array) -> float:
        k = (1 + t) * self.spent + t * self.interference + np.tensordot(weights, self.noise, 1)
        v = self.v.T * np.sqrt(weights)
        return float(1 / np.linalg.eigvalsh(v.conj().T @ np.linalg.solve(k, v))[-1] - 1)
