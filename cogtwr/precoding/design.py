"""Designing precoders: plan, score, check the certificate, and fall back where it fails."""

from functools import cache, lru_cache, partial

import numpy as np

from cogtwr.arrays import Array, Mask, generator_of
from cogtwr.errors import InputError, as_type, check_name, check_type
from cogtwr.model.channels import Channels
from cogtwr.model.relaying import ENCODINGS, Beams, Relaying
from cogtwr.model.system import System
from cogtwr.precoding.adaptive import best_of
from cogtwr.precoding.certified import CERTIFIED_GAP, certified_plan
from cogtwr.precoding.declaration import AnyStrategy, BestOf, Strategy, check_settings
from cogtwr.precoding.optimal_split import with_optimal_split
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.result import Design
from cogtwr.precoding.robust.guard import Guard
from cogtwr.precoding.robust.planning import back_off_db, plan_robustly
from cogtwr.precoding.rounding import drop_unrepresentable
from cogtwr.precoding.snr_limit import check_snrs
from cogtwr.precoding.strategies import find_strategy
from cogtwr.precoding.subspace import Subspace
from cogtwr.precoding.verification import verify

_LARGE_BATCH = 10_000
_ENCODINGS = np.array(ENCODINGS)


class _DefaultSeed(int):
    """Tells a seed that was left out from the same one given."""


_SEED = _DefaultSeed(1)


def design(
    channels: Channels,
    system: System,
    strategy: str,
    method: str = "fast",
    *,
    estimate: Channels | None = None,
    guard: Guard | None = None,
    rng: int | np.random.Generator = _SEED,
) -> Design:
    """The relay's precoders that maximise the secondary rate while A and B keep their rates.

    In each realisation, an optimal strategy solves

        maximise    SINR_D
        subject to  SINR_A ≥ τ_A,  SINR_B ≥ τ_B,  E‖x‖² ≤ P_C

    where x is what the relay sends (see `Beams`), and `sinr_targets` gives τ_A and τ_B. Each
    optimum comes with an upper bound that certifies it. Where the lengths of time slots are free,
    under "tdma" or `phase_design="optimal"`, they are chosen too, to maximise D's rate.

    Parameters
    ----------
    channels : Channels
        The true channels: n realisations at M antennas.
    system : System
        The powers, noise powers and rates, in linear units.
    strategy : str
        One of `strategy_names()`, such as "af", "df-xor" or "df-sup".
    method : {"fast", "cvxpy"}, default "fast"
        "fast" is the compiled solver, certified to a relative gap of 1e-6. "cvxpy" uses the
        paper's convex programs and closed forms, to 1e-4. It is far slower, and only for the
        optimal linear strategies.
    estimate : Channels, optional
        Imperfect CSI, shaped as `channels`. The relay designs on its `g_a`, `g_b` and `g_d`, and
        the beams are scored on `channels`.
    guard : Guard, optional
        The variances of the CSI error. A built-in strategy then gives a robust design, which
        claims no optimum (docs/theory/imperfect-csi.md). Without `estimate`, `channels` is taken as
        the estimate.
    rng : int or numpy.random.Generator, default 1
        The seed or generator for a precoder of your own that has a parameter `rng`. If you leave
        it out, a precoder with a default of its own keeps that.

    Returns
    -------
    Design
        The beams and what they achieve. An outage or a solver's failure raises nothing: see its
        `outage` and `unsolved`.

    Raises
    ------
    InputError
        If an argument has the wrong type, the strategy is unknown, lacks this method or refuses a
        setting, `estimate` has another shape, or a link's SNR is above 200 dB.

    Examples
    --------
    The three receivers are orthogonal here. A and B take 1 of the 10 units of power.

    >>> import cogtwr
    >>> channels = cogtwr.Channels(h_a=[2, 0, 0], h_b=[0, 2, 0], g_d=[0, 0, 1])
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> cogtwr.design(channels, system, "df-sup").sinr_d.round(6)
    array([9.])
    """
    found = find_strategy(strategy)
    check_name("method", method, CERTIFIED_GAP)
    channels, system = as_type("channels", channels, Channels), as_type("system", system, System)
    if estimate is not None:
        estimate = as_type("estimate", estimate, Channels)
        if estimate.g_d.shape != channels.g_d.shape:
            raise InputError(f"estimate is {estimate!r} but channels is {channels!r}.")
    if guard is not None:
        check_type("guard", guard, Guard)
    if len(channels) >= _LARGE_BATCH:
        _keep_freed_memory()
    new_generator = partial(generator_of, "rng", rng)
    problem = Problem(channels, system, estimate, guard=guard, new_generator=new_generator)
    problem.overrides_rng = rng is not _SEED
    return Designer(problem, method, returns_beams=True)(found)


@cache
def _keep_freed_memory() -> None:
    """Page faults are much of a large batch's time, so let the next batch reuse this memory.

    glibc keeps free up to twice the largest block that it has seen freed, if that was under 32 MB.
    """
    np.empty(31 * 2**20, dtype=np.uint8)


class Designer:
    """Designs for one problem, so that strategies share their set-up and none is solved twice."""

    def __init__(self, problem: Problem, method: str = "fast", returns_beams: bool = False) -> None:
        """With `returns_beams`, the certificate must also hold for beams on the real antennas."""
        check_snrs(problem.peak_snrs)
        self.problem, self.method = problem, method
        self._returns_beams = returns_beams
        self._done: dict[str, Design] = {}

    def __call__(self, strategy: AnyStrategy) -> Design:
        if strategy.name not in self._done:
            check_settings(strategy, self.problem)
            self._done[strategy.name] = (
                best_of(strategy.name, [self(part) for part in strategy.parts])
                if isinstance(strategy, BestOf)
                else self._design(strategy)
            )
        return self._done[strategy.name]

    def _design(self, strategy: Strategy) -> Design:
        if (fixed := strategy.fixed_split(self.problem.system)) is not None:
            return self._design_at(strategy, self.problem.at(fixed))
        return with_optimal_split(self.problem, strategy, partial(self._design_at, strategy))

    def _design_at(self, strategy: Strategy, problem: Problem) -> Design:
        relaying, count = strategy.relaying, len(problem)
        solve = partial(certified_plan, strategy=strategy, method=self.method)
        gap, prediction = CERTIFIED_GAP[self.method], None
        if problem.guard and strategy.robust:
            plan, prediction = plan_robustly(problem, strategy, problem.guard, solve)
            verified = verify(problem, relaying, plan, gap)
        else:
            plan, verified = solve(problem)
            if self._returns_beams and drop_unrepresentable(problem, relaying, plan, verified, gap):
                verified = verify(problem, relaying, plan, gap)
        if problem.estimate is not None:
            verified = verify(problem, relaying, plan, gap, verified.expected)

        figures, risk, back_off = verified.figures, *[_repeated(np.nan, count)] * 2
        if prediction:
            planned = np.where(verified.silent, figures.planned_sinr_d, prediction.sinr_d)
            figures = figures._replace(planned_sinr_d=planned)
            risk = np.where(verified.silent, np.nan, prediction.risk)
            back_off = np.where(
                verified.silent, np.nan, back_off_db(problem, relaying, verified.expected)
            )
        return Design(
            strategy=strategy.name,
            status=verified.status,
            **figures._asdict(),
            **{name: _column(x, count) for name, x in verified.expected.frame._asdict().items()},
            risk=risk,
            back_off_db=back_off,
            shortfall=_column(plan.shortfall, count),
            method=_column(plan.method, count),
            encoding=_column("" if plan.encoding is None else _ENCODINGS[plan.encoding], count),
            choice=np.zeros(count, dtype=np.int8),
            options=(strategy.name,),
            build_beams=partial(_beams, problem.subspace, relaying, plan, verified.silent),
            robust=prediction is not None,
        )


def _column(value: Array | str | float, count: int) -> Array:
    return value if isinstance(value, np.ndarray) else _repeated(value, count)


@lru_cache(maxsize=16)
def _repeated(value: str | float, count: int) -> Array:
    return np.broadcast_to(value, count)


def _beams(subspace: Subspace, relaying: Relaying, plan: Plan, silent: Mask, both: bool) -> Beams:
    w = plan.w if both else plan.w[:, :, :0]
    if plan.reduced:
        w, q = subspace.lift(w, plan.q, silent, both and relaying is Relaying.AF)
    else:
        w, q = np.where(silent[:, None, None], 0, w), np.where(silent[:, None], 0, plan.q)
    return Beams(relaying.from_columns(w) if both else w, q)
