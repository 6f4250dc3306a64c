"""Robust time division. Nothing interferes, so C only chooses the length of the XOR's slot."""

import numpy as np

from cogtwr.arrays import Array, energy
from cogtwr.compiled.kernels import Out, Reals1, Reals2, kernel
from cogtwr.compiled.lanes import LANES, full, join, larger, parts, smaller, sqrt, total, where
from cogtwr.compiled.rows import load, store
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Score, multicast_time
from cogtwr.precoding.problem import Problem
from cogtwr.precoding.robust.guard import Guard
from cogtwr.precoding.robust.saddle_point import Axes, either, log1p, normal, tail_of
from cogtwr.precoding.robust.secondary_rate import jensen_slope

_BISECTIONS = 12
# The best amplitude to count on lies within these multiples of the error's, around the estimate.
_BELOW, _ABOVE = 5.0, 2.0
# A smaller error, relative to the estimate's power, would be lost in rounding.
_LEAST_ERROR = 1e-18


def best_slot(problem: Problem, guard: Guard, expected: Score) -> tuple[Array, Array]:
    """The slot's share of the frame and the risk in it, for the beam that `expected` scores."""
    system, count = problem.system, len(problem)
    rate = max(system.rate_a, system.rate_b)
    if not rate:
        return np.zeros(count), np.zeros(count)
    errors = np.array([guard.error_a / system.noise_a, guard.error_b / system.noise_b])
    least, found = problem.targets(Relaying.TDMA)[0], np.empty((2, count))
    levels = errors * system.power_c, system.sinr_margin, guard.accepted_risk
    _find(expected.table[:2].T, least, *levels, found.T)
    snr, risk = found
    return np.where(snr > least, multicast_time(system, snr), 1 - problem.split), risk


def mean_rate(problem: Problem, guard: Guard, q: Array, expected: Score) -> Array:
    """D's, in nats of its own slot, as secondary_rate.py has it where nothing interferes."""
    known, error = expected.sinr_d, energy(q) * (guard.error_d / problem.system.noise_d)
    total_power = 1 + known + error
    spread = (error / total_power) * ((2 * known + error) / total_power)
    return np.log1p(known + error) - spread * jensen_slope(0.5 * spread)


@kernel
def _find(
    snrs: Reals2, least: Reals1, errors: Reals1, margin: float, accepted: float, found: Out[Reals2]
) -> None:
    """Bisect on the SNR that the slot needs, which is `least` when it takes all of phase 2."""
    for row in range(0, found.shape[0], LANES):
        known, floor = join(load(snrs, (row, 0)), load(snrs, (row, 1))), load(least, (row,))
        error, none = larger(join(errors[0], errors[1]), _LEAST_ERROR * known), full(0)
        at_a = Axes(parts(known)[0], parts(error)[0], none, none, none, none)
        at_b = Axes(parts(known)[1], parts(error)[1], none, none, none, none)
        low_a, low_b = parts(larger(sqrt(known) - _BELOW * sqrt(error), 0))
        high_a, high_b = parts(sqrt(known) + _ABOVE * sqrt(error))
        low, high = smaller(low_a, low_b), smaller(high_a, high_b)
        low, high = larger(low * low, floor), larger(high * high, floor)
        snr, risk, least_capacity = low, full(1), log1p(floor / margin)
        for step in range(_BISECTIONS + 1):
            a, b = tail_of(at_a, snr), tail_of(at_b, snr)
            chances, capacity = normal(join(a.z, b.z)), log1p(snr / margin)
            # D's time is in proportion to 1 − least_capacity/capacity. Compare the slopes of its
            # logarithm and of ln(1 − risk).
            loss = total(chances.hazard * join(a.slope, b.slope)) * (margin + snr) * capacity
            rising = loss * (capacity - least_capacity) < least_capacity
            keep = (rising & (either(chances.above) <= accepted)) | (step == 0)
            low, high = where(keep, snr, low), where(keep, high, snr)
            risk, snr = where(keep, either(chances.above), risk), sqrt(low * high)
        store(found, (row, 0), low)
        store(found, (row, 1), risk)
