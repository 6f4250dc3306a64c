"""Textbook beams with their best power split, to show what optimising buys.

Both relay as DF-SUP does. D's SINR grows with its share of the power, so the best split gives
A and B exactly what they need.
"""

import numpy as np

from cogtwr.arrays import Array, power, ratio
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.df_sup import split_power
from cogtwr.precoding.problem import Plan, Problem

_ROUNDING = 1e-20


def plan_maximum_ratio(problem: Problem) -> Plan:
    """Every beam points straight at its receiver."""
    return _plan(problem, problem.b[:2], _unit(problem.b[2]))


def plan_zero_forcing(problem: Problem) -> Plan:
    """q misses each primary user with a rate to keep, and what D cannot cancel misses D.

    A beam with no direction left is switched off.
    """
    aims = problem.b[:2].copy()
    exposed = np.array(Relaying.SUP.uncancelled(problem.decoding)[::-1])
    aims[:, 0] *= ~exposed
    avoided: list[Array] = []
    for b, target in zip(problem.b[:2], Relaying.SUP.targets(problem.system), strict=True):
        if target > 0:
            avoided.append(_unit_avoiding(b, avoided))
    return _plan(problem, aims, _unit_avoiding(problem.b[2], avoided))


def _plan(problem: Problem, aims: Array, q: Array) -> Plan:
    leak = power((problem.b[:2].conj() * q).sum(axis=1))
    with np.errstate(all="ignore"):  # vanishing channels overflow here, and end as outages
        beams, infeasible = split_power(problem, aims, q, leak)
    return Plan(beams, infeasible, "closed form")


def _unit(vector: Array) -> Array:
    return vector * ratio(1.0, np.sqrt(power(vector).sum(axis=0)))


def _unit_avoiding(vector: Array, units: list[Array]) -> Array:
    rest = _unit(vector)
    for unit in units * 2:  # the second pass removes what rounding left of the first
        rest = rest - unit * (unit.conj() * rest).sum(axis=0)
    return _unit(rest * (power(rest).sum(axis=0) > _ROUNDING))
