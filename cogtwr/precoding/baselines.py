"""Textbook beams with their best power split, to show what optimising buys.

Both relay as DF-SUP does. D's SINR grows with its share of the power, so the best split gives
A and B exactly what they need.
"""

from dataclasses import replace

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import Complexes3, Flags1, Out, Reals1, Reals2, inlined, kernel
from cogtwr.compiled.lanes import (
    LANES,
    Vector,
    as_complex,
    conj,
    energy,
    join,
    power,
    sqrt,
    total,
    where,
)
from cogtwr.compiled.rows import load, store
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.df_sup import inverse_or_zero, split_power
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.search import kernel_parameters
from cogtwr.precoding.search.kernel_parameters import read_links, write_beams

_ROUNDING = 1e-20


def plan_maximum_ratio(problem: Problem, relaying: Relaying, parameters: Array) -> Plan:
    """Every beam points straight at its receiver."""
    return _plan(problem, relaying, parameters, nulling=False)


def plan_zero_forcing(problem: Problem, relaying: Relaying, parameters: Array) -> Plan:
    """q misses each primary user with a rate to keep, and what D cannot cancel misses D.

    A beam with no direction left is switched off.
    """
    return _plan(problem, relaying, parameters, nulling=True)


def maximum_ratio_drawback(antennas: int, users: int) -> str:
    return "aims its beams with no regard for interference"


def zero_forcing_drawback(antennas: int, users: int) -> str:
    if antennas <= users:
        return "has too few antennas to steer D's beam clear of them"
    return "gives up beam gain to avoid interference"


def _plan(problem: Problem, relaying: Relaying, parameters: Array, nulling: bool) -> Plan:
    plan = kernel_parameters.run(_solve, problem, relaying, parameters, nulling)
    return replace(plan, method="closed form", bound=None)


@kernel
def _solve(
    transmit: Complexes3,
    parameters: Reals2,
    left_a: Flags1,
    left_b: Flags1,
    nulling: bool,
    beams: Out[Complexes3],
    bound: Out[Reals1],
    infeasible: Out[Flags1],
) -> None:
    for row in range(0, beams.shape[0], LANES):
        a, b, snr_d = read_links(transmit, parameters, row)
        b_a, b_b = join(a.along, a.across), join(b.along, b.across)
        nothing = as_complex(join(0, join(0, 0)))
        first = _unit_avoiding(where((a.target > 0) & nulling, b_a, 0), nothing, nothing)
        second = _unit_avoiding(where((b.target > 0) & nulling, b_b, 0), first, nothing)
        q = _unit_avoiding(join(as_complex(sqrt(snr_d)), join(0, 0)), first, second)
        leak = power(join(total(conj(b_a) * q), total(conj(b_b) * q)))
        exposed = join(load(left_b, (row,)), load(left_a, (row,))) & nulling
        to_b, to_a, q, short = split_power(a, b, where(exposed, 0, 1), q, leak)
        write_beams(beams, parameters, row, to_b, to_a, q, snr_d)
        store(infeasible, (row,), short)


@inlined
def _unit_avoiding(vector: Vector, first: Vector, second: Vector) -> Vector:
    rest = vector * sqrt(inverse_or_zero(energy(vector)))
    for _ in range(2):  # the second pass removes what rounding left of the first
        rest -= first * total(conj(first) * rest)
        rest -= second * total(conj(second) * rest)
    left = energy(rest)
    return rest * where(left > _ROUNDING, 1 / sqrt(left), 0)
