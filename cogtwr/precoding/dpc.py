"""Dirty-paper coding: the best of five encodings in each realisation (docs/theory/limits.md).

The joint encoding is DF-joint with D free of interference. The four orders are solved in their
dual uplinks. In each, the `early` user is encoded just before or after D, and the `late` one last.
"""

from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import (
    Complexes3,
    Flags1,
    Out,
    Reals1,
    Reals2,
    inlined,
    inlined_methods,
    kernel,
)
from cogtwr.compiled.lanes import (
    LANES,
    Flag,
    Real,
    Vector,
    any_lane,
    conj,
    energy,
    flip,
    full,
    join,
    larger,
    parts,
    power,
    real,
    sqrt,
    total,
    where,
)
from cogtwr.compiled.rows import store
from cogtwr.model.relaying import JOINT_ENCODING, Relaying
from cogtwr.precoding import df_xor
from cogtwr.precoding.df_sup import inverse_or_zero
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.search import kernel_parameters
from cogtwr.precoding.search.kernel_parameters import User, read_links, write_beams

_TOLERANCE = 1e-9


def plan(problem: Problem, relaying: Relaying, parameters: Array) -> Plan:
    """No order serves A and B where the joint encoding cannot, so its outages stand."""
    joint, orders = df_xor.plan(problem, relaying, parameters), np.empty(len(problem))
    steps = kernel_parameters.MAX_ITERATIONS
    best = kernel_parameters.run(_solve, problem, relaying, parameters, steps, orders)
    assert joint.bound is not None
    assert best.bound is not None
    rows = np.flatnonzero(joint.infeasible | best.infeasible | ~(best.bound > joint.bound))
    best.w[rows, :, 0], best.w[rows, :, 1], best.q[rows] = joint.w[rows, :, 0], 0, joint.q[rows]
    best.bound[rows], orders[rows] = joint.bound[rows], JOINT_ENCODING
    best.infeasible, best.encoding = joint.infeasible, orders.astype(np.int8)
    return best


@inlined_methods
class _Order(NamedTuple):
    early: User
    late: User
    d_first: Flag

    def wedge(self) -> tuple[Vector, Vector]:
        """The two links' 2-by-2 minors: those with b_D's coordinate, and the one without."""
        early, late = self.early, self.late
        across = total(late.across * flip(early.across) * join(1, -1))
        return late.along * early.across - early.along * late.across, across

    def uplink_powers(self, damping: Real) -> tuple[Vector, Vector]:
        """What the early and late user need, and its slope in `damping`, 1/(1 + p_D·‖b_D‖²)."""
        early, late, (mixed, across) = self.early, self.late, self.wedge()
        along = power(join(early.along, late.along))
        (along_early, along_late), rest = (
            parts(along),
            join(energy(early.across), energy(late.across)),
        )
        gain_early, gain_late = parts(along * damping + rest)
        inverse = inverse_or_zero(where(self.d_first, gain_early, along_early + parts(rest)[0]))
        first = early.target * inverse
        first_slope = where(self.d_first, -first * inverse * along_early, 0)

        area = energy(mixed) * damping + power(across)
        inverse = inverse_or_zero(gain_late + first * area)
        last = late.target * (1 + first * gain_early) * inverse
        load_slope = first_slope * gain_early + first * along_early
        gain_slope = along_late + first_slope * area + first * energy(mixed)
        last_slope = (late.target * load_slope - last * gain_slope) * inverse
        return join(first, last), join(first_slope, last_slope)

    def filter_of_d(self, early_power: Real) -> Vector:
        """(I + p·[b])⁻¹·b_D up to scale, for the user that D hears in the uplink, if any."""
        load = where(self.d_first, 0, early_power)
        early = self.early
        return join(1 + load * energy(early.across), early.across * (-load * early.along))


class _Solved(NamedTuple):
    sinr: Real  # a bound on D's, or negative where the order cannot serve A and B
    number: Real  # in ENCODINGS
    order: _Order
    damping: Real
    early_power: Real


@kernel
def _solve(
    transmit: Complexes3,
    parameters: Reals2,
    left_a: Flags1,
    left_b: Flags1,
    steps: int,
    orders: Out[Reals1],
    beams: Out[Complexes3],
    bound: Out[Reals1],
    infeasible: Out[Flags1],
) -> None:
    for row in range(0, beams.shape[0], LANES):
        a, b, snr_d = read_links(transmit, parameters, row)
        best = _Solved(full(-1), full(1), _Order(a, b, full(True)), full(1), full(0))
        for number in range(1, 5):  # DAB, DBA, ADB and BDA
            early, late = (a, b) if number % 2 else (b, a)
            found = _solved(_Order(early, late, full(number <= 2)), full(number), snr_d, steps)
            best = where(found.sinr > best.sinr, found, best)
        to_early, to_late, q = _downlink_beams(best)
        a_is_early = (best.number == 1) | (best.number == 3)
        to_a, to_b = where(a_is_early, to_early, to_late), where(a_is_early, to_late, to_early)
        write_beams(beams, parameters, row, to_b, to_a, q, snr_d)
        store(orders, (row,), best.number)
        store(bound, (row,), best.sinr)
        store(infeasible, (row,), best.sinr < 0)


@inlined
def _solved(order: _Order, number: Real, snr_d: Real, steps: int) -> _Solved:
    """The uplink's total power is concave and increasing in p_D, so Newton's method climbs to 1."""
    own = full(0)
    for _ in range(steps):
        damping = 1 / (1 + own * snr_d)
        powers, slopes = order.uplink_powers(damping)
        step = (1 - own - total(powers)) / (1 - total(slopes) * damping * damping * snr_d)
        moving = step > _TOLERANCE * own
        if not any_lane(moving):
            break
        own += where(moving, step, 0)
    # Past the root, what A and B leave is less than p_D. Short of it, that is more than the root.
    own *= 1 + 2 * _TOLERANCE
    damping = 1 / (1 + own * snr_d)
    powers = order.uplink_powers(damping)[0]
    early_power, early = parts(powers)[0], order.early
    gain = real(parts(order.filter_of_d(early_power))[0])
    heard = gain + where(order.d_first, 0, early_power * power(early.along))
    sinr = larger(own, 1 - total(powers)) * snr_d * (gain / heard)
    return _Solved(where(own > 0, sinr, -1), number, order, damping, early_power)


@inlined
def _downlink_beams(found: _Solved) -> tuple[Vector, Vector, Vector]:
    """Along the uplink's MMSE filters, with just the power that A and B need, and D the rest."""
    order, damping, early_power = found.order, found.damping, found.early_power
    early, late, (mixed, across) = order.early, order.late, order.wedge()
    b_early, b_late = join(early.along, early.across), join(late.along, late.across)
    # The part of the late link that misses the early one, with no difference of large numbers.
    turned = across * flip(conj(early.across)) * join(1, -1)
    apart = join(total(mixed * conj(early.across)), turned - mixed * (damping * early.along))
    to_late = _unit((b_late + apart * early_power) * join(damping, join(1, 1)))
    to_early = _unit(b_early * join(where(order.d_first, damping, 1), join(1, 1)))
    q = _unit(order.filter_of_d(early_power))

    late_share = late.target * inverse_or_zero(_gain(b_late, to_late))
    need = early.target * inverse_or_zero(_gain(b_early, to_early))
    base = need * (1 + late_share * _gain(b_early, to_late))
    per_share = where(order.d_first, 0, need * _gain(b_early, q))
    share = larger(1 - late_share - base, 0) / (1 + per_share)
    return to_early * sqrt(base + per_share * share), to_late * sqrt(late_share), q * sqrt(share)


@inlined
def _unit(beam: Vector) -> Vector:
    return beam * sqrt(inverse_or_zero(energy(beam)))


@inlined
def _gain(link: Vector, beam: Vector) -> Real:
    return power(total(conj(link) * beam))
