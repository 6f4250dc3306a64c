"""A plan that the scorer bears out on what C knows, by the fallback if need be."""

from dataclasses import replace

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.errors import InputError
from cogtwr.model.scoring import LIMIT_SLACK, Status
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.problem import Plan, Problem, parameters_of
from cogtwr.precoding.rounding import loss_at_d, rounding_margins, rounding_may_show
from cogtwr.precoding.verification import Verification, verify

CERTIFIED_GAP = {"fast": 1e-6, "cvxpy": 1e-4}


def certified_plan(problem: Problem, strategy: Strategy, method: str) -> tuple[Plan, Verification]:
    """The verification marks as unsolved what could not be certified."""
    relaying, gap = strategy.relaying, CERTIFIED_GAP[method]
    if method == "fast":
        parameters = parameters_of(problem.system, relaying, problem.targets(relaying))
        plan = strategy.plan(problem, relaying, parameters)
        if plan.reduced and rounding_may_show(problem, relaying):
            short_of_margin = _add_rounding_margin(problem, strategy, parameters, plan)
            plan.fragile = short_of_margin | (loss_at_d(problem, relaying, plan.w) > LIMIT_SLACK)
    elif strategy.convex_program:
        from cogtwr.precoding.paper.methods import plan_as_paper  # loads CVXPY

        plan = plan_as_paper(problem, relaying)
        if rounding_may_show(problem, relaying):
            plan.fragile = np.ones(len(problem), dtype=bool)
    else:
        raise InputError(f"method 'cvxpy' has no program for the strategy '{strategy.name}'.")
    verified = verify(problem, relaying, plan, gap)
    if verified.unsolved and method == "fast" and strategy.convex_program:
        from cogtwr.precoding.paper.methods import repair_by_sdp  # loads CVXPY

        doubtful = np.flatnonzero(verified.status == Status.UNSOLVED)
        repair_by_sdp(problem, relaying, plan, doubtful)
        if plan.fragile is not None:
            plan.fragile[doubtful] = True
        verified = verify(problem, relaying, plan, gap)
    return plan, verified


def _add_rounding_margin(
    problem: Problem, strategy: Strategy, parameters: Array, plan: Plan
) -> Mask:
    """Swap in beams with as much margin for rounding as the certificate can pay for.

    Returns where that is less than all.
    """
    relaying = strategy.relaying
    scored = problem.score(plan, relaying, received=True)
    with np.errstate(all="ignore"):  # outages have no beams to speak of
        factors, pending = rounding_margins(problem, relaying, parameters, plan, scored)
    pending &= ~plan.infeasible & (scored.status != Status.RELAY_DECODING)
    short = pending
    for part in (1, 0.25, 0.05, 0.01):
        if not pending.any():
            break
        # Only the beams are taken. The bound and the outages hold for the true targets.
        safer = strategy.plan(problem, relaying, parameters * (1 + part * (factors - 1)))
        verified = verify(
            problem, relaying, replace(safer, bound=plan.bound), CERTIFIED_GAP["fast"]
        )
        rows = pending & (verified.status == Status.SERVED)
        plan.w[rows], plan.q[rows], pending = safer.w[rows], safer.q[rows], pending & ~rows
        if plan.encoding is not None and safer.encoding is not None:
            plan.encoding = np.where(rows, safer.encoding, plan.encoding)
        short = pending if part == 1 else short
    return short
