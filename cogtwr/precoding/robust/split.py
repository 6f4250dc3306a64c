"""For beams of fixed directions, the split of C's power that promises D the highest mean rate."""

import math
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import (
    Complexes3,
    Flags1,
    Out,
    Reals2,
    inlined,
    inlined_methods,
    kernel,
)
from cogtwr.compiled.lanes import (
    LANES,
    Real,
    Vector,
    any_lane,
    energy,
    full,
    join,
    log,
    parts,
    power,
    sqrt,
    total,
    where,
)
from cogtwr.compiled.rows import load, store
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.df_sup import inverse_or_zero
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.robust.conditional_outage import Link, Users, users_of
from cogtwr.precoding.robust.guard import Guard

_GOLDEN, _SECTIONS = (math.sqrt(5) - 1) / 2, 10
# The search covers this many nepers of q's power over the primary beams', around a fair guess.
_BELOW, _ABOVE = 3.5, 1.0


class Split(NamedTuple):
    """`merit` is D's expected rate in nats, or minus the risk where that cannot be accepted."""

    merit: Array
    risk: Array
    sinr_d: Array
    w_factor: Array
    q_factor: Array


def best_split(problem: Problem, relaying: Relaying, plan: Plan, guard: Guard) -> Split:
    system, found = problem.system, np.empty((len(Split._fields), len(problem)))
    if relaying is Relaying.AF:
        mix = problem.subspace.receive * np.sqrt([[system.power_a], [system.power_b]])
    else:
        mix = np.eye(2, dtype=complex)[None]
    noises = system.noise_a, system.noise_b, system.noise_d
    errors = guard.error_a, guard.error_b, guard.error_d
    _find(
        problem.subspace.transmit,
        plan.w.transpose(0, 2, 1),
        plan.q[:, None],
        mix,
        *relaying.uncancelled(problem.decoding),
        np.array([noises, errors]),
        problem.targets(relaying).T,
        system.power_c,
        system.noise_c if relaying is Relaying.AF else 0.0,
        guard.accepted_risk,
        found.T,
    )
    return Split(*found)


class _Outcome(NamedTuple):
    merit: Real
    risk: Real
    sinr_d: Real
    ratio: Real


@inlined_methods
class _Network(NamedTuple):
    users: Users
    gain_d: Real
    interference_d: Real
    accepted: Real

    def outcome(self, ratio: Real) -> _Outcome:
        """When q has `ratio` times the power of the primary beams."""
        primary = 1 / (1 + ratio)
        secondary = ratio * primary
        risk = self.users.risk(primary, secondary)
        sinr_d = secondary * self.gain_d / (1 + primary * self.interference_d)
        merit = where(risk <= self.accepted, log(1 + sinr_d) * (1 - risk), -risk)
        return _Outcome(merit, risk, sinr_d, ratio)


@inlined
def _best(network: _Network) -> _Outcome:
    """A golden-section search on the logarithm of the ratio, which leans down on a tie."""
    guess = network.users.fair_ratio()
    reach = (_BELOW + _ABOVE) * _GOLDEN
    probe, downwards = guess * math.exp(reach - _BELOW), full(False)
    best = _Outcome(full(-math.inf), full(1), full(0), full(0))
    for number in range(_SECTIONS + 2):
        if number > _SECTIONS:  # if the risk is still too high, A and B get everything
            if not any_lane(best.merit <= 0):
                break
            probe = full(0)
        found = network.outcome(probe)
        better = (found.merit > best.merit) | (downwards & (found.merit == best.merit))
        best = where(better, found, best)
        downwards = where(better, downwards, ~downwards) | (number == 0)
        step = math.exp(reach * (1 - _GOLDEN))
        probe, reach = best.ratio * where(downwards, 1 / step, step), reach * _GOLDEN
    return best


@inlined
def _vector(array: Array, row: int, link: int) -> Vector:
    return join(
        load(array, (row, link, 0)), join(load(array, (row, link, 1)), load(array, (row, link, 2)))
    )


@kernel
def _find(
    transmit: Complexes3,
    columns: Complexes3,
    secondary: Complexes3,
    mix: Complexes3,
    left_a: Flags1,
    left_b: Flags1,
    levels: Reals2,
    wanted: Reals2,
    budget: float,
    relay_noise: float,
    accepted: float,
    found: Out[Reals2],
) -> None:
    """Row i of `mix` weighs w's first and last column into the beam of i's message.

    The rows of `levels` are the noises and the errors' variances of A, B and D.
    """
    last = columns.shape[1] - 1
    streams = 0.5 if last == 0 else 1.0  # a single stream stands for both messages
    noise, noise_d = join(levels[0, 0], levels[0, 1]), levels[0, 2]
    error, error_d = join(levels[1, 0], levels[1, 1]), levels[1, 2]
    root_a, root_b = parts(1 / sqrt(noise))
    for row in range(0, found.shape[0], LANES):
        targets = join(load(wanted, (row, 0)), load(wanted, (row, 1)))
        one, two = _vector(columns, row, 0), _vector(columns, row, last)
        g_a, g_b = _vector(transmit, row, 1), _vector(transmit, row, 2)
        g_d, q = _vector(transmit, row, 0), _vector(secondary, row, 0)
        of_one = join(load(mix, (row, 1, 0)), load(mix, (row, 0, 0)))
        of_two = join(load(mix, (row, 1, 1)), load(mix, (row, 0, 1)))
        to_a = parts(of_one)[0] * one + parts(of_two)[0] * two
        to_b = parts(of_one)[1] * one + parts(of_two)[1] * two

        spent = streams * (energy(to_a) + energy(to_b)) + relay_noise * (energy(one) + energy(two))
        w_factor, q_factor = parts(sqrt(budget * inverse_or_zero(join(spent, energy(q)))))
        one, two, to_a, to_b = one * w_factor, two * w_factor, to_a * w_factor, to_b * w_factor
        q *= q_factor

        # The relay noise that comes in with a message fades with it, so it raises the target.
        # The rest of it leaves C on one vector.
        with_message = relay_noise * inverse_or_zero(power(of_one) + power(of_two))
        a_one, b_one = parts(of_one * sqrt(with_message))
        a_two, b_two = parts(of_two * sqrt(with_message))
        a = Link(g_a * root_a, to_a, a_two * one - a_one * two)
        b = Link(g_b * root_b, to_b, b_two * one - b_one * two)
        users = users_of(a, b, q, error / noise, targets / (1 - targets * with_message))

        left = join(load(left_b, (row,)), load(left_a, (row,)))
        at_d = streams * total(where(left, _heard(g_d, error_d, to_a, to_b), 0))
        at_d += relay_noise * total(_heard(g_d, error_d, one, two))
        gain_d = power(total(g_d * q)) + error_d * energy(q)
        best = _best(_Network(users, gain_d / noise_d, at_d / noise_d, full(accepted)))

        primary = 1 / (1 + best.ratio)
        factors = w_factor * sqrt(primary), q_factor * sqrt(best.ratio * primary)
        for index, value in enumerate((best.merit, best.risk, best.sinr_d, *factors)):
            store(found, (row, index), value)


@inlined
def _heard(g: Vector, error: float, one: Vector, two: Vector) -> Vector:
    """The mean power of two beams."""
    return power(join(total(g * one), total(g * two))) + error * join(energy(one), energy(two))
