"""DF-SUP: a beam for each message. Its dual is one monotone equation in μ.

In the symbols of docs/theory/solver.md, scaled so that λ_A + λ_B + μ = 1 with μ = t/(1 + t), each
λ_i is τ_i / (‖b_i‖² − a·μ|b_iᴴb_D|²/(1 + μ‖b_D‖²)). Here a is the flag of the message for user i.
"""

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import Complexes3, Flags1, Out, Reals1, Reals2, inlined, kernel
from cogtwr.compiled.lanes import (
    LANES,
    Flag,
    Real,
    Vector,
    any_lane,
    energy,
    full,
    join,
    larger,
    parts,
    power,
    sqrt,
    total,
    where,
)
from cogtwr.compiled.rows import load, store
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.search import kernel_parameters
from cogtwr.precoding.search.downlink import downlink_of
from cogtwr.precoding.search.dual import EDGE
from cogtwr.precoding.search.kernel_parameters import User, read_links, write_beams

_TOLERANCE = 1e-9


def plan(problem: Problem, relaying: Relaying, parameters: Array) -> Plan:
    return kernel_parameters.run(
        _solve, problem, relaying, parameters, kernel_parameters.MAX_ITERATIONS
    )


@kernel
def _solve(
    transmit: Complexes3,
    parameters: Reals2,
    left_a: Flags1,
    left_b: Flags1,
    steps: int,
    beams: Out[Complexes3],
    bound: Out[Reals1],
    infeasible: Out[Flags1],
) -> None:
    for row in range(0, beams.shape[0], LANES):
        a, b, snr_d = read_links(transmit, parameters, row)
        link, targets = downlink_of(a, b, snr_d), join(a.target, b.target)
        # Each receiver gets the other user's message.
        exposure = where(join(load(left_b, (row,)), load(left_a, (row,))), snr_d, 0)

        # λ_A + λ_B + μ is concave and increasing, so Newton's method climbs to 1 from below.
        mu = full(0)
        for _ in range(steps):
            damping = 1 / (1 + mu * exposure)
            inverse = inverse_or_zero(link.across_energy + power(link.along) * damping)
            weights = targets * inverse
            slope = total(weights * inverse * exposure * power(link.along * damping))
            step = (1 - mu - total(weights)) / (1 + slope)
            moving = step > _TOLERANCE * mu
            if not any_lane(moving):
                break
            mu += where(moving, step, 0)
        mu *= 1 + 2 * _TOLERANCE
        damping = 1 / (1 + mu * exposure)
        weights = targets * inverse_or_zero(link.across_energy + power(link.along) * damping)

        secondary = link.secondary(weights)
        to_b, to_a, q, short = split_power(a, b, damping, secondary.direction, secondary.leak)
        write_beams(beams, parameters, row, to_b, to_a, q, snr_d)
        store(bound, (row,), larger(mu, 1 - total(weights)) * secondary.reach * snr_d)
        store(infeasible, (row,), short)


@inlined
def inverse_or_zero(x: Real) -> Real:
    return where(x > 0, 1 / x, 0)


@inlined
def split_power(
    a: User, b: User, damping: Vector, q: Vector, leak: Vector
) -> tuple[Vector, Vector, Vector, Flag]:
    """Give A and B just what they need, and D the rest: w_A, w_B, q, and where that fails.

    User i's beam is b_i with its coordinate along b_D damped. `q` is a unit vector or zero, and
    `leak` is its gain at A and B.
    """
    targets, along = join(a.target, b.target), join(a.along, b.along)
    across = join(energy(a.across), energy(b.across))
    inverse_lengths = inverse_or_zero(power(along * damping) + across)
    received = power(along) * damping + across
    gains = received * inverse_lengths * received
    needs = targets * inverse_or_zero(gains)
    spare, (weak_a, weak_b) = 1 - total(needs), parts(gains < targets * (1 - EDGE))
    share = larger(spare, 0) / (1 + total(needs * leak))
    size_a, size_b = parts(sqrt(needs * (1 + share * leak) * inverse_lengths))
    along_a, along_b = parts(along * damping)
    return (
        join(along_b, b.across) * size_b,
        join(along_a, a.across) * size_a,
        q * sqrt(share),
        (spare < -EDGE) | weak_a | weak_b,
    )
