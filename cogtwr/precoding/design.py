"""Designing precoders: plan, score, check the certificate, and fall back where it fails."""

from functools import partial

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.errors import InputError, check_name, quoted
from cogtwr.model.channels import Channels
from cogtwr.model.relaying import Beams, Relaying
from cogtwr.model.scoring import Score, Status, meets, score
from cogtwr.model.system import System
from cogtwr.precoding.adaptive import best_of
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.result import Design
from cogtwr.precoding.strategies import BestOf, Strategy, find_strategy

CERTIFIED_GAP = {"fast": 1e-6, "cvxpy": 1e-4}
# With barely enough power for A and B, D's SINR is rounding error and has no relative accuracy.
NEGLIGIBLE_SINR = 1e-10
BATCH = 20_000


def design(
    channels: Channels,
    system: System,
    strategy: str,
    method: str = "fast",
    *,
    estimate: Channels | None = None,
) -> Design:
    """The precoders that give D the highest rate while A and B keep theirs.

    `method` is "fast", the certified dual search, or "cvxpy", the paper's own programs and
    closed forms. With `estimate`, C designs on its `g_a`, `g_b` and `g_d` and is scored on
    `channels`.

    >>> channels = Channels(h_a=[2, 0, 0], h_b=[0, 2, 0], g_d=[0, 0, 1])
    >>> system = System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> design(channels, system, "df-sup").sinr_d.round(6)
    array([9.])
    """
    found = find_strategy(strategy)
    check_name("method", method, CERTIFIED_GAP)
    for name, value, kind in (("channels", channels, Channels), ("system", system, System)):
        if not isinstance(value, kind):
            raise InputError(f"{name} must be a cogtwr.{kind.__name__}, not {quoted(value)}.")
    if estimate is not None and estimate.g_d.shape != channels.g_d.shape:
        raise InputError(f"estimate is {estimate!r} but channels is {channels!r}.")
    parts = []
    for start in range(0, len(channels), BATCH):
        rows = slice(start, start + BATCH)
        problem = Problem(channels.take(rows), system, estimate.take(rows) if estimate else None)
        parts.append(Designer(problem, method)(found))
    return Design.joined(parts)


class Designer:
    """Designs for one problem, so that strategies share their set-up and none is solved twice."""

    def __init__(self, problem: Problem, method: str = "fast") -> None:
        self.problem, self.method = problem, method
        self._done: dict[str, Design] = {}

    def __call__(self, strategy: Strategy | BestOf) -> Design:
        if strategy.name not in self._done:
            self._done[strategy.name] = (
                best_of(strategy.name, [self(part) for part in strategy.parts])
                if isinstance(strategy, BestOf)
                else self._design(strategy)
            )
        return self._done[strategy.name]

    def _design(self, strategy: Strategy) -> Design:
        problem, relaying = self.problem, strategy.relaying
        if self.method == "fast":
            plan = strategy.plan(problem)
        else:
            from cogtwr.precoding.paper.methods import plan_as_paper  # loads CVXPY

            plan = plan_as_paper(problem, strategy.name)
        expected = self._score(plan, relaying, true=False)
        doubtful = self._doubtful(plan, relaying, expected)
        if self.method == "fast" and doubtful.any():
            from cogtwr.precoding.paper.methods import repair_by_sdp  # loads CVXPY

            repair_by_sdp(problem, relaying, plan, np.flatnonzero(doubtful))
            expected = self._score(plan, relaying, true=False)
            doubtful = self._doubtful(plan, relaying, expected)
        actual = expected if problem.estimate is None else self._score(plan, relaying, true=True)

        undecoded = actual.status == Status.RELAY_DECODING
        status = actual.status.copy()
        status[doubtful] = Status.UNSOLVED
        status[plan.infeasible & ~undecoded] = Status.RELAY_POWER
        unsolved = status == Status.UNSOLVED
        silent = plan.infeasible | undecoded | unsolved
        for beam in plan.beams:
            beam[silent] = 0

        def reported(values: Array, zero: Mask = silent) -> Array:
            values = np.where(zero, 0.0, values)
            values[unsolved] = np.nan
            return values

        # Rounding can leave a tight bound a hair under the beams that it certifies.
        bound = np.nan if plan.bound is None else np.maximum(plan.bound, expected.sinr_d)
        return Design(
            strategy=strategy.name,
            status=status,
            sinr_a=reported(actual.sinr_a),
            sinr_b=reported(actual.sinr_b),
            sinr_d=reported(actual.sinr_d, zero=status != Status.SERVED),
            planned_sinr_d=reported(expected.sinr_d),
            sinr_bound=reported(np.asarray(bound)),
            primary_power=reported(actual.primary_power),
            secondary_power=reported(actual.secondary_power),
            method=np.broadcast_to(plan.method, status.shape),
            choice=np.zeros(status.shape, dtype=np.int8),
            options=(strategy.name,),
            build_beams=partial(problem.subspace.lift, plan.beams, relaying)
            if plan.reduced
            else partial(Beams, *plan.beams),
        )

    def _score(self, plan: Plan, relaying: Relaying, true: bool) -> Score:
        problem = self.problem
        if plan.reduced:
            channels = problem.subspace.true if true else problem.subspace.known
        else:
            channels = problem.channels if true else problem.estimate or problem.channels
        with np.errstate(all="ignore"):  # beams that are not finite come out as unsolved
            return score(channels, problem.system, relaying, plan.beams, problem.decoding)

    def _doubtful(self, plan: Plan, relaying: Relaying, expected: Score) -> Mask:
        """Where a plan claims to be optimal but the scorer does not bear it out."""
        if plan.bound is None:
            return np.zeros(len(self.problem), dtype=bool)
        allowed = np.maximum(CERTIFIED_GAP[self.method] * expected.sinr_d, NEGLIGIBLE_SINR)
        with np.errstate(invalid="ignore"):
            certified = (
                (expected.status == Status.SERVED)
                & meets(relaying.targets(self.problem.system), expected.sinr_a, expected.sinr_b)
                & (np.abs(plan.bound - expected.sinr_d) <= allowed)
            )
        return ~(certified | plan.infeasible | (expected.status == Status.RELAY_DECODING))
