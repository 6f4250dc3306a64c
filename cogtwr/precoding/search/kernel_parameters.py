"""What every strategy's kernel is given, and how it hands its beams back.

Symbols are those of docs/theory/solver.md. A pair is a `Vector` of two entries, for A and for B.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import inlined
from cogtwr.compiled.lanes import Flag, Real, Vector, conj, energy, join, parts, real, where
from cogtwr.compiled.rows import load, store
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.problem import Plan, Problem

# The columns of `parameters_of`. A row for each realisation may stand in for its one row.
B_A, B_B, B_D, E_A, E_B, TARGET_A, TARGET_B, W_UNIT, Q_UNIT = range(9)
# The steps that any search may take.
MAX_ITERATIONS = 250
# An SNR this low is far under any target, and its powers would underflow.
_SILENT = 1e-100


class User(NamedTuple):
    """b_i, as α_i along b_D and p_i across it, and the SINR τ_i that the user needs."""

    along: Real
    across: Vector
    target: Real


def run(
    solve: Callable[..., None],
    problem: Problem,
    relaying: Relaying,
    parameters: Array,
    *extra: object,
) -> Plan:
    """Call a strategy's kernel. They all take these arguments."""
    count, subspace = len(problem), problem.subspace
    beams = np.empty((count, 3, 2 if relaying.single_stream else 3), dtype=complex)
    bound, infeasible = np.empty(count), np.empty(count, dtype=bool)
    left = relaying.uncancelled(problem.decoding)
    solve(subspace.transmit, parameters, *left, *extra, beams, bound, infeasible)
    return Plan(beams[:, :, :-1], beams[:, :, -1], infeasible, "search", bound)


@inlined
def read_links(transmit: Array, parameters: Array, row: int) -> tuple[User, User, Real]:
    """A, B and ‖b_D‖²."""
    length = real(load(transmit, (row, 0, 0))) * load(parameters, (row, B_D))
    snr_d = where(length * length < _SILENT, 0, length * length)
    return _read_user(transmit, parameters, row, 0), _read_user(transmit, parameters, row, 1), snr_d


@inlined
def _read_user(transmit: Array, parameters: Array, row: int, user: int) -> User:
    scale = load(parameters, (row, B_A + user))
    across = join(load(transmit, (row, 1 + user, 1)), load(transmit, (row, 1 + user, 2)))
    along = real(load(transmit, (row, 1 + user, 0)))
    scale = where((along * along + energy(across)) * (scale * scale) < _SILENT, 0, scale)
    return User(along * scale, across * scale, load(parameters, (row, TARGET_A + user)))


@inlined
def active_users(a: User, b: User) -> tuple[User, User, Flag]:
    """A user with no demand gives way to a copy of the other, and the flag says that none is left.

    A constraint stated twice is the same problem, so the search needs no second form.
    """
    idle_a, idle_b = a.target == 0, b.target == 0
    return where(idle_a, b, a), where(idle_b, a, b), idle_a & idle_b


@inlined
def write_beams(
    beams: Array, parameters: Array, row: int, first: Vector, last: Vector, q: Vector, snr_d: Real
) -> None:
    """The first and last columns of w, which may be the same one, and then q."""
    w_unit = load(parameters, (row, W_UNIT))
    # Where g_D is zero, so is the basis vector that q would use.
    q_unit = where(snr_d > 0, load(parameters, (row, Q_UNIT)), 0)
    end = beams.shape[2] - 1
    for column, beam in ((0, first * w_unit), (end - 1, last * w_unit), (end, q * q_unit)):
        for coordinate, entry in enumerate(parts(conj(beam))):
            store(beams, (row, coordinate, column), entry)
