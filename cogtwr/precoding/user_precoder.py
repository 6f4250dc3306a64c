"""A user's function as a planner, whose near misses are mended.

They are rescaled to keep every limit exactly, on what C knows. So the tolerance forgives the miss,
but never lets D's rate pass the optimum.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from cogtwr.arrays import Array, Mask, energy
from cogtwr.errors import InputError
from cogtwr.model.channels import LINKS, Channels
from cogtwr.model.link_arrays import as_array
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Score, Status
from cogtwr.precoding import af_power, df_power
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.search.dual import EDGE
from cogtwr.progress import late_progress_bar

_CLEARANCE = 1e-8  # above a threshold, since rescaling rounds the beams again
_REQUIRED, _NO_RNG = inspect.Parameter.empty, object()
Precoder = Callable[..., Any]


def mend_near_misses(problem: Problem, relaying: Relaying, plan: Plan, tolerance: float) -> None:
    """Rescale `plan` in place, and record its `shortfall` as it came."""
    scored, budget = problem.score(plan, relaying, received=True), problem.system.power_c
    thresholds = problem.schedule(relaying).thresholds
    broken = np.isin(scored.status, (Status.RATE_MISSED, Status.POWER_EXCEEDED))
    with np.errstate(all="ignore"):  # only the near misses' values are used
        if relaying is Relaying.TDMA:
            shares = np.array([energy(plan.w[:, :, 0]), energy(plan.q)]) / budget
            spent, factors = shares.max(axis=0), 1 / np.maximum(shares, 1)
        else:
            spent = (scored.primary_power + scored.secondary_power) / budget
            factors = _power_factors(problem, scored, thresholds * (1 + _CLEARANCE))
        reached = np.where(thresholds > 0, scored.table[:2] / thresholds, 1).min(axis=0)
        plan.shortfall = np.where(broken, np.maximum(1 - reached, spent - 1), 0)
        mended = (plan.shortfall <= tolerance) & (factors >= 0).all(axis=0)
        # Beams that miss a rate for good still have their power forgiven, to get the right cause.
        factors = np.where(mended, factors, 1 / spent)
        rows = broken & (mended | ((spent > 1) & (spent <= 1 + tolerance)))
    plan.w[rows] *= np.sqrt(factors[0, rows])[:, None, None]
    plan.q[rows] *= np.sqrt(factors[1, rows])[:, None]


def _power_factors(problem: Problem, scored: Score, targets: Array) -> Array:
    """For the primary beams and for q, which keeps all that it can. Negative or NaN if none do."""
    system, heard = problem.system, scored.received
    message = ("ab", "ab") if scored.relaying.single_stream else ("b", "a")
    signal = np.array([heard[node][stream] for node, stream in zip("ab", message, strict=True)])
    forwarded, leak = (
        np.array([heard[node].get(stream, 0 * signal[0]) for node in "ab"])
        for stream in ("relay_noise", "secondary")
    )
    noise = np.array([[system.noise_a], [system.noise_b]])
    # With q's power times y, user i needs the primary power times cost_i·(y·leak_i + noise_i).
    useful = signal - targets * forwarded
    cost = np.where(targets > 0, targets / np.where(useful > 0, useful, np.nan), 0)
    primary, secondary, budget = scored.primary_power, scored.secondary_power, system.power_c
    most = (budget - primary * cost * noise) / (secondary + primary * cost * leak)
    y = np.minimum(most.min(axis=0), 1)
    needed = (cost * (y * leak + noise)).max(axis=0)
    return np.array([np.maximum(needed, np.fmin((budget - y * secondary) / primary, 1)), y])


class Realisation(NamedTuple):
    """One channel realisation, as a precoder registered with `per_realisation=True` gets it.

    Attributes
    ----------
    h_a, h_b : complex ndarray, shape (M,)
        From the primary users A and B to the relay.
    g_a, g_b, g_d : complex ndarray, shape (M,)
        From the relay to A, B and the secondary receiver D. Node i receives g_iᵀx, with no
        conjugate. Under a CSI error these are the relay's estimates.
    h_ad, h_bd : complex
        From A and B to D.
    d_has_a, d_has_b : bool
        Whether D decoded A's message, and B's, in phase 1. It can cancel an XOR only with both.

    Examples
    --------
    >>> import cogtwr
    >>> def matched(link, system):
    ...     print(link, link.d_has_a)
    ...     return (link.g_a + link.g_b).conj() / 2, link.g_d.conj()
    >>> cogtwr.register_strategy("matched", matched, relaying="df-xor", per_realisation=True)
    >>> channels = cogtwr.Channels(h_a=[2, 0, 0], h_b=[0, 2, 0], g_d=[0, 0, 1])
    >>> system = cogtwr.System(power_a=3, power_b=3, power_c=10, rate_a=1, rate_b=0.5)
    >>> cogtwr.design(channels, system, "matched").feasible
    <Realisation at 3 antennas> False
    array([ True])
    """

    h_a: Array
    h_b: Array
    g_a: Array
    g_b: Array
    g_d: Array
    h_ad: complex
    h_bd: complex
    d_has_a: bool
    d_has_b: bool

    def __repr__(self) -> str:
        return f"<Realisation at {len(self.g_d)} antennas>"


@dataclass(frozen=True)
class UserPlanner:
    """Calls a user's precoder. It is a class so that it can be pickled for worker processes."""

    name: str
    precoder: Precoder
    tolerance: float
    per_realisation: bool

    def __call__(self, problem: Problem, relaying: Relaying, parameters: Array) -> Plan:
        w, q = self.beams(problem, relaying)
        unanswered = ~np.isfinite(np.abs(w).sum(axis=(1, 2)) + np.abs(q).sum(axis=1))
        plan = Plan(
            w, q, unservable(problem, relaying, unanswered), "user's function", reduced=False
        )
        mend_near_misses(problem, relaying, plan, self.tolerance)
        return plan

    def beams(self, problem: Problem, relaying: Relaying) -> tuple[Array, Array]:
        """As the precoder gives them, with a column for each primary beam."""
        # A checked copy is read-only, so a precoder cannot alter what it is scored on.
        known = Channels(**(problem.estimate or problem.channels).links)
        split = relaying.fixed_split(problem.system)
        system = replace(problem.system, phase_split=split, phase_design="fixed")
        default = _default_rng_of(self.precoder)
        wanted = default is None or default is _REQUIRED
        wanted |= problem.overrides_rng and default is not _NO_RNG
        options = {"rng": problem.new_generator()} if wanted else {}

        def call(channels: Channels | Realisation) -> Any:
            try:
                return self.precoder(channels, system, **options)
            except (AttributeError, TypeError):
                if default is None and options:  # as in `(rng or np.random).randn()`
                    options.clear()
                    with suppress(Exception):
                        return self.precoder(channels, system)
                raise

        if self.per_realisation:
            w, q = self._one_by_one(call, known, problem, relaying)
        else:
            w, q = self._checked(call(known), relaying, known.antennas, len(known))
        return relaying.as_columns(w), q

    def _one_by_one(
        self, call: Precoder, known: Channels, problem: Problem, relaying: Relaying
    ) -> tuple[Array, Array]:
        """The precoder is not called where a decoding relay cannot decode."""
        count, antennas, (decoded, has_a, has_b) = len(known), known.antennas, problem.decoding
        w = np.full((count, *relaying.shape(antennas)), np.nan, dtype=complex)
        q = np.full((count, antennas), np.nan, dtype=complex)
        rows = np.flatnonzero(decoded | (relaying is Relaying.AF))
        with late_progress_bar(len(rows), "realisations") as bar:
            for row in rows:
                links = {name: getattr(known, name)[row] for name in LINKS}
                one = Realisation(**links, d_has_a=bool(has_a[row]), d_has_b=bool(has_b[row]))
                if (returned := call(one)) is not None:
                    w[row], q[row] = self._checked(returned, relaying, antennas)
                bar.update()
        return w, q

    def _checked(
        self, returned: Any, relaying: Relaying, antennas: int, *count: int
    ) -> tuple[Array, Array]:
        try:
            primary, secondary = (np.array(as_array("", beam), dtype=complex) for beam in returned)
        except (TypeError, ValueError):
            raise InputError(
                f"Strategy '{self.name}' must return two arrays of numbers: (primary, secondary)."
            ) from None
        for part, beam, shape in (
            ("primary", primary, (*count, *relaying.shape(antennas))),
            ("secondary", secondary, (*count, antennas)),
        ):
            if beam.shape != shape:
                raise InputError(
                    f"Strategy '{self.name}' returned {part} beams of shape {beam.shape}; "
                    f"{relaying} relaying needs {shape}."
                )
        return primary, secondary


def _default_rng_of(precoder: Precoder) -> object:
    """Of its parameter `rng`, after the first two. One that `functools.partial` bound is none."""
    with suppress(TypeError, ValueError, KeyError):  # some compiled functions have no signature
        signature = inspect.signature(getattr(precoder, "forward", precoder))
        found, taken = signature.parameters["rng"], signature.bind_partial(None, None).arguments
        bound = "rng" in taken or "rng" in getattr(precoder, "keywords", ())
        if found.kind in (found.POSITIONAL_OR_KEYWORD, found.KEYWORD_ONLY) and not bound:
            return found.default
    return _NO_RNG


def unservable(problem: Problem, relaying: Relaying, asked: Mask) -> Mask:
    """Of the realisations `asked` about, those that no beams of this relaying can serve."""
    if not asked.any():
        return asked
    if relaying is Relaying.AF:
        return asked & ~af_power.servable(problem.subspace, problem.system)
    return asked & (df_power.least_power(problem, relaying) > 1 + EDGE)
