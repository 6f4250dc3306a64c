"""Choosing among the paper's methods by case, and writing their answers into a plan."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cogtwr.arrays import Array
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.paper import closed_forms
from cogtwr.precoding.paper.multicast import solve_multicast
from cogtwr.precoding.paper.program import Outage, Program, Solution
from cogtwr.precoding.paper.sdp import solve_sdp
from cogtwr.precoding.paper.socp import solve_socp
from cogtwr.precoding.problem import Plan, Problem, units_of
from cogtwr.progress import pause

Method = Callable[[Program], Solution | None]
# Both are inside what `design` accepts, so that a marginal answer is retried instead of lost.
_PAPER_GAP = 2e-5
_FALLBACK_GAP = 5e-7


def plan_as_paper(problem: Problem, relaying: Relaying) -> Plan:
    """Solve each realisation with the method that the paper gives for its case."""
    count = len(problem)
    w = np.zeros((count, 3, 1 if relaying.single_stream else 2), dtype=complex)
    q = np.zeros((count, 3), dtype=complex)
    infeasible = ~problem.decoding.relay & (relaying is not Relaying.AF)
    plan = Plan(w, q, infeasible, "none: C cannot decode", np.full(count, np.inf))
    _solve_rows(problem, relaying, plan, np.flatnonzero(~infeasible), choose_method)
    return plan


def repair_by_sdp(problem: Problem, relaying: Relaying, plan: Plan, rows: Array) -> None:
    """Solve `rows` again by the SDP. What that cannot certify either stays uncertified."""
    sdp = partial(solve_sdp, gap=_FALLBACK_GAP)
    fallback = (
        ("SOCP fallback", solve_multicast) if relaying is Relaying.TDMA else ("SDP fallback", sdp)
    )
    _solve_rows(problem, relaying, plan, rows, lambda _: fallback)


def choose_method(program: Program) -> tuple[str, Method]:
    """The paper's method for this case, with its name."""
    sdp = partial(solve_sdp, gap=_PAPER_GAP)
    on_a_line, cancelled = program.size == 1, not any(program.uncancelled)
    if not program.users:
        return "No primary demand", closed_forms.no_demand
    if program.relaying is Relaying.TDMA:
        return "Multicast SOCP", solve_multicast
    if program.relaying is Relaying.AF:
        return "Theorem 1: SDP", sdp
    if program.relaying is Relaying.JOINT:
        return "Lemma 2: SDP, own thresholds", sdp
    if program.relaying is Relaying.XOR:
        if on_a_line:
            return f"Lemma {3 if cancelled else 2}: closed form, N = 1", closed_forms.xor_on_a_line
        if not cancelled:
            return "Lemma 2: SDP", sdp
        if _parallel(*program.b):
            return "Lemma 3: closed form, parallel users", closed_forms.xor_with_parallel_users
        return "Lemma 3: SOCP", partial(solve_socp, gap=_PAPER_GAP)
    if cancelled:
        if on_a_line:
            return "Lemma 5: closed form, N = 1", closed_forms.sup_cancelled_on_a_line
        return "Lemma 5: closed form", closed_forms.sup_cancelled
    case = "" if all(program.uncancelled) else ", one message cancelled"
    if on_a_line:
        return f"Lemma 4: closed form, N = 1{case}", closed_forms.sup_on_a_line
    return f"Lemma 4: SDP{case}", sdp


def _parallel(x: Array, y: Array) -> bool:
    wedge = np.outer(x, y) - np.outer(y, x)
    return bool(np.linalg.norm(wedge) <= 1e-13 * np.linalg.norm(x) * np.linalg.norm(y))


def _solve_rows(
    problem: Problem,
    relaying: Relaying,
    plan: Plan,
    rows: Array,
    choose: Callable[[Program], tuple[str, Method]],
) -> None:
    assert plan.bound is not None
    plan.method = np.full(len(problem), plan.method, dtype=object)
    for row in rows:
        pause()
        program = Program.of(problem, relaying, row)
        plan.method[row], method = choose(program)
        try:
            if not program.v.any(axis=1).all():
                raise Outage  # a user with a threshold has no path at all
            with np.errstate(all="ignore"):  # the scorer checks whatever comes out
                solution = method(program)
        except Outage:
            plan.infeasible[row] = True
            continue
        except ValueError:  # LAPACK, or CVXPY on a number that is not finite
            solution = None
        if solution is not None:
            (w, q), (w_unit, q_unit) = (
                _in_subspace(program, solution),
                units_of(problem.system, relaying),
            )
            plan.w[row], plan.bound[row] = w.conj() * w_unit, solution.bound
            # Where g_D is zero, so is the basis vector that q would use.
            plan.q[row] = q.conj() * q_unit if program.b_d.any() else 0


def _in_subspace(program: Program, solution: Solution) -> tuple[Array, Array]:
    """The columns of w, and q, on all three coordinates."""
    parts = np.zeros((len(solution.w) // program.size + 1, 3), dtype=complex)
    parts[:, program.directions] = np.r_[solution.w, solution.q].reshape(-1, program.size)
    return parts[:-1].T, parts[-1]
