"""From a design on the estimate to the beams that promise D the highest rate, by damped steps."""

import math
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.compiled.kernels import (
    Complexes3,
    Flags1,
    Flags2,
    Out,
    Reals1,
    Reals2,
    inlined,
    kernel,
)
from cogtwr.compiled.lanes import (
    LANES,
    Real,
    Vector,
    any_lane,
    conj,
    energy,
    full,
    join,
    larger,
    log,
    parts,
    smaller,
    sqrt,
    total,
    where,
)
from cogtwr.compiled.rows import load, store
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.df_sup import inverse_or_zero
from cogtwr.precoding.problem import Plan, Problem, parameters_of
from cogtwr.precoding.robust.conditional_outage import reliability
from cogtwr.precoding.robust.guard import Guard
from cogtwr.precoding.robust.hermitian import inner
from cogtwr.precoding.robust.local_model import model_at
from cogtwr.precoding.robust.network import (
    Network,
    columns,
    power_gradient,
    read_network,
)
from cogtwr.precoding.robust.newton_step import (
    MOST_ELASTICITY,
    Multipliers,
    multipliers_for,
    step_for,
)
from cogtwr.precoding.robust.receive_basis import ReceiveBasis
from cogtwr.precoding.robust.saddle_point import either, normal
from cogtwr.precoding.robust.secondary_rate import secondary
from cogtwr.precoding.robust.starting_point import first_beams, first_multipliers
from cogtwr.precoding.search.kernel_parameters import write_beams

# The steps that a search may take, and those that it may add once D is to get nothing.
_STEPS, _LAST_STEPS = 20, 4
# It ends when a step promises less than this share of D's rate, or of the risk if D gets nothing.
_RATE_TOLERANCE, _RISK_TOLERANCE = 2e-3, 2e-2
_MOST_ERROR = 1e24  # over the noise. More would change nothing, but overflow.
_LONGEST = 0.6  # of a step, relative to w and to q
_AIM = 0.97  # of the accepted risk, so that steps which nearly reach it keep it


class Found(NamedTuple):
    w: Array
    q: Array
    rate: Array  # D's mean, in nats
    risk: Array


def best_beams(
    problem: Problem, relaying: Relaying, guard: Guard, start: Plan, skipped: Mask, steers: bool
) -> Found:
    """Unless it `steers`, only the powers change. Rows that are `skipped` or fail are NaN."""
    system, count, streams = problem.system, len(problem), 1 if relaying.single_stream else 2
    w, mixes = start.w, np.array([[0.0, 1, streams - 1, 2 - streams]])
    if basis := ReceiveBasis(problem) if relaying is Relaying.AF else None:
        w, mixes = basis.reflected(w), basis.mixes
    errors = np.array([guard.error_a, guard.error_b, guard.error_d]) * system.power_c
    beams, figures = np.empty((count, 3, streams + 1), dtype=complex), np.empty((2, count))
    _search(
        problem.subspace.transmit,
        parameters_of(system, relaying, problem.targets(relaying)),
        mixes,
        np.array(relaying.uncancelled(problem.decoding)[::-1]).T,
        np.minimum(errors / [system.noise_a, system.noise_b, system.noise_d], _MOST_ERROR),
        *(w, start.q[:, :, None], skipped, basis is not None, steers, guard.accepted_risk),
        *(beams, figures.T),
    )
    if basis:
        basis.restore(beams, system)
    return Found(beams[:, :, :-1], beams[:, :, -1], *figures)


class _Point(NamedTuple):
    beams: Vector
    rate: Real
    risk: Real
    merit: Real


@kernel
def _search(
    transmit: Complexes3,
    parameters: Reals2,
    mixes: Reals2,
    left: Flags2,
    errors: Reals1,
    w: Complexes3,
    q: Complexes3,
    skipped: Flags1,
    amplifies: bool,
    steers: bool,
    accepted: float,
    found: Out[Complexes3],
    figures: Out[Reals2],
) -> None:
    streams, has_target = w.shape[2], accepted < 1
    usual_z = max(1.5, math.sqrt(max(-2 * math.log(2 * accepted), 0)))
    for row in range(0, found.shape[0], LANES):
        network = read_network(transmit, parameters, mixes, left, errors, streams, amplifies, row)
        one, two = _column(w, row, 0) * (streams - 1), _column(w, row, streams - 1)
        beams = first_beams(network, join(one, two), _column(q, row, 0))
        best = base = _Point(beams * math.nan, full(math.nan), full(math.nan), full(-math.inf))
        guess = Multipliers(join(0, 0), join(usual_z, usual_z), full(1))
        moving, fresh, aim, misses = ~load(skipped, (row,)), full(True), full(accepted), full(0)
        length, radius, moved = full(1), full(_LONGEST), full(0)

        for number in range(_STEPS + _LAST_STEPS):
            beams *= 1 / sqrt(inner(beams, power_gradient(network, beams)))
            d = secondary(network, beams)
            for user in range(2):  # as a loop, it is compiled once
                b = reliability(network.b if user else network.a, beams, amplifies)
                if not user:
                    a = b
            risk = either(normal(join(a.z, b.z)).above)
            serves_d, too_risky = d.rate > 0, risk > accepted
            merit = where(serves_d, where(too_risky, -math.inf, d.rate * (1 - risk)), -risk)
            point = _Point(beams, d.rate, risk, merit)
            best = where(moving & (merit > best.merit), point, best)

            # A step that lowered the objective is taken back, and the next is shorter.
            ratios = join(where(serves_d, d.rate / base.rate, 1), (1 - risk) / (1 - base.risk))
            better = fresh | (total(log(ratios) * join(1, guess.weight)) >= 0)
            if number == 0:
                prices = first_multipliers(beams, d.gradient, a, b, usual_z)
            here = model_at(network, beams, d, a, b, prices, amplifies, steers)
            if number == 0:
                model = here
            base, model = where(better, point, base), where(better, here, model)
            length = where(better, smaller(length * 1.5, 1), length * 0.4)
            radius = where(better, smaller(radius * 2, _LONGEST), moved * 0.6)

            # Steps that keep missing the target aim lower.
            misses = where(too_risky & serves_d, misses + 1, 0)
            aim = where(misses > 2, aim * 0.85, accepted * _AIM)
            guess = Multipliers(prices, smaller(guess.z, usual_z + 1.5), guess.weight)
            guess = multipliers_for(model, length, guess, aim, has_target, 2 if number else 4)
            step = step_for(model, length, guess, base.risk)
            size = _relative_size(network, step.change, base.beams)
            beams = base.beams + step.change * smaller(radius / size, 1)
            moved, prices = smaller(size, radius), larger(guess.users, 0.2 * prices)
            enough = where(serves_d, _RATE_TOLERANCE, guess.weight * _RISK_TOLERANCE * risk + 1e-12)
            moving &= ~(better & (step.gain < enough) & (misses == 0))

            # Where no beams keep the target, A and B get all the power.
            hopeless = (misses > 3) & (step.risk > accepted)
            hopeless &= guess.weight * aim > 0.99 * MOST_ELASTICITY
            never_kept = (best.merit == -math.inf) & (base.risk > accepted)
            fresh = never_kept & (hopeless | (number == _STEPS - 1))
            one, two, last = columns(where(fresh, base.beams, beams))
            beams = join(join(one, two), where(fresh, 0, last))
            moving &= (best.merit <= 0) | (number < _STEPS - 1)
            if not any_lane(moving):
                break

        one, two, last = columns(best.beams)
        write_beams(found, parameters, row, one, two, last, full(1))
        store(figures, (row, 0), best.rate)
        store(figures, (row, 1), best.risk)


@inlined
def _column(beams: Array, row: int, column: int) -> Vector:
    rest = join(load(beams, (row, 1, column)), load(beams, (row, 2, column)))
    return conj(join(load(beams, (row, 0, column)), rest))


@inlined
def _relative_size(network: Network, change: Vector, beams: Vector) -> Real:
    of_w, of_q = parts(_powers(network, change) * inverse_or_zero(_powers(network, beams)))
    return sqrt(larger(of_w, of_q))


@inlined
def _powers(network: Network, beams: Vector) -> Vector:
    (one, two, q), (first, second, _) = columns(beams), columns(power_gradient(network, beams))
    return join(inner(one, first) + inner(two, second), energy(q))
