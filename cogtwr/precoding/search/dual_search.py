"""The dual search: close the gap between feasible beams and a proven bound.

Symbols are those of docs/theory/solver.md. Each round moves t towards the least value with ρ ≤ 1,
which gives a bound, and builds beams there. Once t has settled, the weights shift between A and B.
"""

from math import inf, nan
from typing import NamedTuple, Protocol

from cogtwr.compiled.kernels import inlined, inlined_methods
from cogtwr.compiled.lanes import (
    Flag,
    Real,
    Vector,
    any_lane,
    as_complex,
    flip,
    full,
    join,
    larger,
    parts,
    power,
    smaller,
    sqrt,
    total,
    where,
)
from cogtwr.precoding.search.downlink import Downlink
from cogtwr.precoding.search.dual import EDGE, Choice, Form, Forms, Trial, top_eigenvalue, try_point

GAP = 1e-7
# Early rounds shift the weights before t is exact. Should that mislead the bracket, the few
# realisations that are left start it afresh and wait for t from then on.
_INEXACT_ROUNDS = 14
_INEXACT_TOLERANCE = 0.3
# Only points past the root prove anything, so aim this far beyond it.
_OVERSHOOT = 2e-8
_ROUNDING = 4e-15


class Dual(Protocol):
    """What a strategy gives the search."""

    @property
    def link(self) -> Downlink: ...

    def gram(self, weights: Vector, t: Real) -> Form:
        """G alone, which is all that a step in t needs."""

    def forms(self, weights: Vector, t: Real) -> Forms: ...


class Found(NamedTuple):
    """`choice` makes w. The caller must still check the gap."""

    choice: Choice
    q: Vector
    bound: Real
    infeasible: Flag


@inlined_methods
class _Root(NamedTuple):
    """The search for the t at which ρ = 1, at fixed weights."""

    t: Real
    slope: Real  # of the slack, 1/ρ − 1
    low: Real  # the largest t known to be short of the root, or −1
    high: Real  # the least t known to be past it

    def stepped(self, slack: Real, slope: Real, snr_d: Real) -> "_Root":
        """Follow the slope, which converges because the slack is concave and increasing."""
        slope, short = where(slope > 0, slope, self.slope), slack < 0
        low, high = where(short, self.t, self.low), where(short, self.high, self.t)
        t = larger(self.t * (1 + _OVERSHOOT) + (_ROUNDING - slack) / slope, 0)
        overshot = (t <= low) | (short & (t > high))
        if any_lane(overshot):
            # The slack bends sharply somewhere above t = 1/‖b_D‖², so halve on a log scale.
            knee = 1 / (1 + snr_d)
            t = where(overshot, sqrt((low + knee) * (high + knee)) - knee, t)
        return _Root(t, slope, low, high)

    def is_within(self, slack: Real, tolerance: Real) -> Flag:
        """With no tolerance, t must also be past the root."""
        window = (tolerance + 3 * _OVERSHOOT) * self.t * self.slope + 3 * _ROUNDING
        near = (abs(slack) <= window) | ((self.t == 0) & (slack > 0))
        return near & ((slack >= 0) | (tolerance > _OVERSHOOT))


@inlined_methods
class _Split(NamedTuple):
    """The search for the weights, which are ∝ scale·(origin + (split, −split))."""

    origin: Vector  # (0, 1) or (1, 0): a split has the most digits near this end
    split: Real
    low: Real
    high: Real
    last: Real  # the split before the latest shift
    residuals: Vector  # there: the distance to the wanted split, and the imbalance
    steps: Vector  # the sizes of the latest two shifts

    def shifted(self, trial: Trial, scale: Vector) -> "_Split":
        """A secant step if that stays in the bracket and converges, and otherwise a bisection.

        The distance to the wanted split is the better guide where the beams are mixed.
        Elsewhere it jumps between its ends, and the imbalance is the smooth one.
        """
        low = where(trial.imbalance < 0, self.split, self.low)
        high = where(trial.imbalance > 0, self.split, self.high)
        wanted = trial.wanted * flip(scale)
        distance = total(wanted * flip(self.origin) * join(1, -1)) / total(wanted) - self.split
        residuals = join(where(trial.mixed, distance, nan), trial.imbalance)
        secants = residuals / (self.residuals - residuals) * (self.split - self.last)
        by_distance, by_imbalance = parts(secants)
        secant = where(abs(by_distance) <= inf, by_distance, by_imbalance)
        # Unmixed beams want an end of the range, which is usually too far for a first step.
        step = where(abs(secant) < inf, secant, distance * where(trial.mixed, 1, 0.7))
        least, most = parts(self.origin * join(-1, 1))
        proposal = smaller(most, larger(least, self.split + step))

        older, latest = parts(self.steps)
        sound = (low < proposal) & (proposal < high) & (abs(proposal - self.split) < older * 0.5)
        split = where(sound, proposal, (larger(low, least) + smaller(high, most)) * 0.5)
        steps = join(latest, abs(split - self.split))
        return _Split(self.origin, split, low, high, self.split, residuals, steps)


@inlined
def _unbracketed(split: Real) -> _Split:
    """For a split from 0 to 1. The bracket is wider, so that each end can be tried once."""
    origin = where(split > 0.5, join(1, 0), join(0, 1))
    split -= parts(origin)[0]
    return _Split(origin, split, full(-2), full(2), full(nan), join(nan, nan), join(inf, inf))


@inlined
def search(
    dual: Dual, targets: Vector, known_infeasible: Flag, skipped: Flag, rounds: int
) -> Found:
    """`known_infeasible` marks outages found earlier, and `skipped` what needs no search."""
    link = dual.link
    weak_a, weak_b = parts(power(link.along) + link.across_energy < targets * (1 - EDGE))
    infeasible = known_infeasible | weak_a | weak_b
    unfinished = ~(infeasible | skipped)

    # Guess t, and the weights that balance A and B, as though C forwarded no noise.
    t, scale = full(0), join(0, 0)
    for _ in range(2):
        gram = dual.gram(join(0, 0), t)
        scale = flip(gram.diagonal) * (1 / total(gram.diagonal))
        t = larger((1 + t) * top_eigenvalue(scale, gram) - 1, 0)
    root, weight_search = _Root(t, 1 / (1 + t), full(-1), full(inf)), _unbracketed(full(0.5))
    weights, bound = scale, full(inf)
    best = Choice(full(-inf), weights, t, as_complex(join(0, 0)), join(0, 0), full(0))

    for number in range(rounds):
        # A Newton step and a secant step. The first round starts near enough to need neither.
        last_t, last_slack = root.t, full(nan)
        for _ in range(2 if number else 0):
            slack = 1 / top_eigenvalue(weights, dual.gram(weights, root.t)) - 1
            rise = slack - last_slack
            secant = where(abs(rise) > _ROUNDING, abs(rise / (root.t - last_t)), 0)
            last_t, last_slack = root.t, slack
            root = root.stepped(slack, secant, link.snr_d)

        trial = try_point(link, dual.forms(weights, root.t), weights, root.t)
        best = where(unfinished & (trial.choice.value > best.value), trial.choice, best)
        bound = where(unfinished & (trial.slack >= 0), smaller(trial.bound, bound), bound)
        infeasible |= unfinished & (root.t == 0) & (trial.slack > EDGE)
        unfinished &= ~(infeasible | (best.value >= bound * (1 - GAP)))
        if not any_lane(unfinished):
            break

        gap = smaller(abs(1 - trial.choice.value / trial.bound), 1)
        tolerance = gap * (_INEXACT_TOLERANCE if number < _INEXACT_ROUNDS else 0.0)
        if number == _INEXACT_ROUNDS:
            weight_search = _unbracketed(weight_search.split)
        root = _Root(root.t, where(trial.slope > 0, trial.slope, root.slope), root.low, root.high)
        settled = root.is_within(trial.slack, tolerance)
        root = root.stepped(trial.slack, root.slope, link.snr_d)
        weight_search = where(settled, weight_search.shifted(trial, scale), weight_search)
        stuck = settled & (weight_search.split == weight_search.last) & (tolerance <= _OVERSHOOT)
        unfinished &= ~stuck

        # Predict t at the new weights. The smaller weight holds the digits of the change.
        before, weights = (
            weights,
            scale * (weight_search.origin + join(weight_search.split, -weight_search.split)),
        )
        weights *= 1 / total(weights)
        change = total((weights - before) * flip(before) * join(1, -1))
        t = larger(root.t + trial.drift * change, root.t * 0.5)
        root = where(settled, _Root(t, root.slope, full(-1), full(inf)), root)

    q = link.secondary(best.weights * (1 / (1 + best.t))).direction * sqrt(best.share)
    return Found(best, q, bound * link.snr_d, infeasible)
