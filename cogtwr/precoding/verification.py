"""From a plan and its score to what is reported: nothing is believed that the scorer denies."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.compiled.kernels import Codes1, Flags1, Out, Reals1, Reals2, kernel
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Frame, Score, Status, meets, multicast_time
from cogtwr.precoding.problem import Plan, Problem

# With barely enough power for A and B, D's SINR is rounding error and has no relative accuracy.
NEGLIGIBLE_SINR = 1e-10
_NEGLIGIBLE_TIME = 1e-14
_NO_BOUND = np.empty(0)


class Figures(NamedTuple):
    """The columns of a `Design` that come from the scorer and the certificate."""

    sinr_a: Array
    sinr_b: Array
    sinr_d: Array
    primary_power: Array
    secondary_power: Array
    planned_sinr_d: Array
    sinr_bound: Array


class Verification(NamedTuple):
    status: Array
    figures: Figures
    silent: Mask  # where C sends nothing
    unsolved: int
    expected: Score


def verify(
    problem: Problem, relaying: Relaying, plan: Plan, gap: float, expected: Score | None = None
) -> Verification:
    """On what C knows, which a bound must certify to `gap`. Given that score, on the truth."""
    if expected and relaying is Relaying.TDMA:
        plan = replace(plan, primary_time=expected.frame.primary_time)
    actual = problem.score(plan, relaying, true=expected is not None)
    expected, bound = expected or actual, _NO_BOUND if plan.bound is None else plan.bound
    if relaying is Relaying.TDMA and plan.bound is not None:
        bound = _equivalent_bound(problem, expected.frame, plan.bound)
    count = len(plan.q)
    status, figures = np.empty(count, dtype=np.int8), np.empty((len(Figures._fields), count))
    silent = np.empty(count, dtype=bool)
    scores = expected.table, expected.status, actual.table, actual.status
    claims = plan.infeasible, bound, problem.targets(relaying)
    unsolved = _verify_rows(*scores, *claims, gap, status, figures, silent)
    return Verification(status, Figures(*figures), silent, unsolved, expected)


def _equivalent_bound(problem: Problem, frame: Frame, multicast_snr: Array) -> Array:
    """The SINR that would give D, in its own slot, as much as the longest slot possible would."""
    shortest = multicast_time(problem.system, multicast_snr)
    lost = np.maximum(frame.primary_time - shortest - _NEGLIGIBLE_TIME, 0)
    with np.errstate(all="ignore"):  # what is not finite is not certified
        stretch = 1 + np.where(lost > 0, lost / frame.secondary_time, 0)
        return np.expm1(np.log1p(problem.snr_d) * stretch)


@kernel
def _verify_rows(
    expected: Reals2,
    expected_status: Codes1,
    actual: Reals2,
    actual_status: Codes1,
    infeasible: Flags1,
    bound: Reals1,
    targets: Reals2,
    gap: float,
    status: Out[Codes1],
    figures: Out[Reals2],
    silent: Out[Flags1],
) -> int:
    unsolved = 0
    for row in range(status.shape[0]):
        planned, proven, certified = expected[2, row], math.nan, True
        if bound.shape[0]:
            # Rounding can leave a tight bound a hair under the beams that it certifies.
            proven, own = max(bound[row], planned), min(row, targets.shape[1] - 1)
            certified = (
                expected_status[row] == Status.SERVED.value
                and meets(expected[0, row], targets[0, own])
                and meets(expected[1, row], targets[1, own])
                and abs(bound[row] - planned) <= max(gap * planned, NEGLIGIBLE_SINR)
            )

        silent[row], blank = True, 0.0
        if actual_status[row] == Status.RELAY_DECODING.value:
            status[row] = Status.RELAY_DECODING.value
        elif infeasible[row]:
            status[row] = Status.RELAY_POWER.value
        elif not certified or actual_status[row] == Status.UNSOLVED.value:
            status[row], blank = Status.UNSOLVED.value, math.nan
            unsolved += 1
        else:
            status[row], silent[row] = actual_status[row], False

        sinr_d = actual[2, row] if status[row] == Status.SERVED.value else 0.0
        scored = actual[0, row], actual[1, row], sinr_d, actual[3, row], actual[4, row]
        for index, value in enumerate((*scored, planned, proven)):
            figures[index, row] = blank if silent[row] else value
    return unsolved
