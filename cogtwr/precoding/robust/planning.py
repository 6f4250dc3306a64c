"""A robust plan: a certified design on the estimate, improved for the error in that estimate."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Score, Status
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.robust.beam_search import best_beams
from cogtwr.precoding.robust.guard import Guard
from cogtwr.precoding.robust.time_division import best_slot, mean_rate
from cogtwr.precoding.verification import Verification

# Stored with results. Raise it whenever robust designs change, so that no run mixes two methods.
ROBUST_METHOD = 2


class Prediction(NamedTuple):
    """Over the CSI error: the SINR that would give D its mean rate, and the outage probability."""

    sinr_d: Array
    risk: Array


def plan_robustly(
    problem: Problem,
    strategy: Strategy,
    guard: Guard,
    solve: Callable[[Problem], tuple[Plan, Verification]],
) -> tuple[Plan, Prediction]:
    """Neither `solve` nor the search sees anything of the true outgoing links."""
    start, checked = solve(problem)
    if strategy.relaying is Relaying.TDMA:
        slot, risk = best_slot(problem, guard, checked.expected)
        w, q, rate = start.w, start.q, mean_rate(problem, guard, start.q, checked.expected)
    else:
        search = best_beams(
            problem, strategy.relaying, guard, start, checked.silent, strategy.optimal
        )
        slot, (w, q, rate, risk) = None, search
    w[(checked.status == Status.UNSOLVED.value) | np.isnan(risk)] = np.nan
    plan = Plan(w, q, start.infeasible, "robust", primary_time=slot)
    return plan, Prediction(np.expm1(rate), risk)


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
