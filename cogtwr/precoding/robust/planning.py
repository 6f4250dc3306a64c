"""A robust plan: directions from certified designs on the estimate, and then the best split."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Score, Status
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.robust.guard import Guard
from cogtwr.precoding.robust.split import Split, best_split
from cogtwr.precoding.robust.time_division import best_slot, mean_snr_d
from cogtwr.precoding.verification import Verification

# Stored with results. Raise it whenever robust designs change, so that no run mixes two methods.
ROBUST_METHOD = 2

# The wary design aims this far above the thresholds, and expects this share of the power to reach
# a receiver through the error. The mean rate changes by about 1% if either is halved or doubled.
_MARGIN, _SHARE = 3.0, 0.3


class Prediction(NamedTuple):
    """What C expects of its beams: D's SINR with the error at its mean, and the outage's chance."""

    sinr_d: Array
    risk: Array


def plan_robustly(
    problem: Problem,
    relaying: Relaying,
    guard: Guard,
    solve: Callable[[Problem], tuple[Plan, Verification]],
) -> tuple[Plan, Prediction]:
    """Neither `solve` nor the split sees anything of the true outgoing links."""
    non_robust, non_robust_check = solve(problem)
    if relaying is Relaying.TDMA:
        expected, q = non_robust_check.expected, non_robust.q
        slot, risk = best_slot(problem, guard, expected)
        non_robust.w[non_robust_check.status == Status.UNSOLVED] = np.nan
        plan = Plan(non_robust.w, q, non_robust.infeasible, "robust", primary_time=slot)
        return plan, Prediction(mean_snr_d(problem, guard, q, expected), risk)
    conservative, conservative_check = solve(_conservative(problem, guard))
    first, second = (
        best_split(problem, relaying, plan, guard) for plan in (non_robust, conservative)
    )
    take_conservative = (conservative_check.status == Status.SERVED) & (second.merit > first.merit)
    split = Split(*np.where(take_conservative, second, first))
    failed = (non_robust_check.status == Status.UNSOLVED) | (
        conservative_check.status == Status.UNSOLVED
    )
    split.w_factor[failed] = np.nan
    w = (
        np.where(take_conservative[:, None, None], conservative.w, non_robust.w)
        * split.w_factor[:, None, None]
    )
    q = np.where(take_conservative[:, None], conservative.q, non_robust.q) * split.q_factor[:, None]
    return Plan(w, q, non_robust.infeasible, "robust"), Prediction(split.sinr_d, split.risk)


def _conservative(problem: Problem, guard: Guard) -> Problem:
    """The same problem, with what the error lets through counted as noise."""
    system = problem.system
    leaked = _SHARE * system.power_c
    return problem.under(
        replace(
            system,
            noise_a=system.noise_a / _MARGIN + guard.error_a * leaked,
            noise_b=system.noise_b / _MARGIN + guard.error_b * leaked,
            noise_d=system.noise_d + guard.error_d * leaked,
            sinr_margin=min(system.sinr_margin * _MARGIN, 1e6),
        )
    )


def back_off_db(problem: Problem, relaying: Relaying, expected: Score) -> Array:
    """How far the weaker of A and B would be above its threshold, if the estimate were right."""
    time = expected.frame.primary_time
    sinrs, thresholds = (
        (expected.sinr_a, expected.sinr_b),
        relaying.thresholds(problem.system, time),
    )
    with np.errstate(all="ignore"):  # outages have no beams to speak of
        above = [x / need for x, need in zip(sinrs, thresholds, strict=True) if np.any(need)]
        return 10 * np.log10(np.min(above, axis=0) if above else np.ones(len(problem)))
