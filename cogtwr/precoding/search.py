"""The dual search: close the gap between feasible beams and a proven bound.

Symbols are those of docs/solver.md. The outer search moves the split of the weights between A
and B. For each split, the inner search finds the least t with ρ ≤ 1, which gives a bound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.precoding.batch import Batch
from cogtwr.precoding.dual import EDGE, Dual, Trial, top_eigenvalue, try_point

GAP = 1e-7
OUTER_STEPS = 80
INNER_STEPS = 60
_INNER_TOLERANCE = 4e-8
_ROUNDING = 8e-15


class Found(NamedTuple):
    """Normalised beams, realisations last. The caller must still check the gap."""

    w: Array
    q: Array
    bound: Array
    infeasible: Mask


@dataclass
class _Walk(Batch):
    """Where the search stands, for the realisations that are still open."""

    dual: Dual
    rows: Array
    scale: Array  # the weights are ∝ scale·(split, 1 − split), which puts the optimum near ½
    t: Array
    slope: Array
    split: Array
    low: Array
    high: Array
    last_split: Array
    last_residual: Array
    last_imbalance: Array
    last_steps: Array

    @property
    def weights(self) -> Array:
        weights = self.scale * np.array([self.split, 1 - self.split])
        return weights / (weights[0] + weights[1])

    def advance(self, trial: Trial) -> None:
        """Narrow the bracket, then take a secant step inside it or else halve it."""
        split = self.split
        self.low = np.where(trial.imbalance < 0, split, self.low)
        self.high = np.where(trial.imbalance > 0, split, self.high)
        wanted = trial.wanted / self.scale
        residual = wanted[0] / (wanted[0] + wanted[1]) - split
        # The residual is the better guide where z_A and z_B differ and the beams use both.
        # Elsewhere it jumps between its ends, and the imbalance is the smooth one.
        guided = np.where(trial.mixed, residual, np.nan)
        fraction = guided / (self.last_residual - guided)
        by_imbalance = trial.imbalance / (self.last_imbalance - trial.imbalance)
        secant = np.where(np.isnan(fraction), by_imbalance, fraction) * (split - self.last_split)
        proposal = np.clip(split + np.where(np.isfinite(secant), secant, residual), 0, 1)
        step = np.abs(proposal - split)
        sound = (self.low < proposal) & (proposal < self.high) & (step < self.last_steps[0] / 2)
        middle = (np.maximum(self.low, 0) + np.minimum(self.high, 1)) / 2
        self.split = np.where(sound, proposal, middle)
        self.last_split, self.last_residual, self.last_imbalance = split, guided, trial.imbalance
        self.last_steps = np.array([self.last_steps[1], np.abs(self.split - split)])
        self.slope = np.where(trial.slope > 0, trial.slope, self.slope)


def search(dual: Dual) -> Found:
    """Solve every realisation of `dual`. Both users must have a threshold and a channel."""
    count = len(dual.downlink.snr_d)
    value, bound = np.full(count, -np.inf), np.full(count, np.inf)
    infeasible = np.zeros(count, dtype=bool)
    weights, t, share = np.full((2, count), 0.5), np.zeros(count), np.zeros(count)
    amounts = np.zeros((2, count), dtype=complex)

    walk = _start(dual)
    for _ in range(OUTER_STEPS):
        rows, here = walk.rows, walk.weights
        walk.t, slack = _least_t(walk.dual, here, walk.t, walk.slope)
        trial = try_point(walk.dual, here, walk.t)

        better = np.flatnonzero(trial.value > value[rows])
        kept = rows[better]
        value[kept], t[kept], share[kept] = trial.value[better], walk.t[better], trial.share[better]
        for user in range(2):
            weights[user, kept] = here[user, better]
            amounts[user, kept] = trial.amounts[user, better]
        least = bound[rows] = np.fmin(bound[rows], np.where(slack >= 0, trial.bound, np.inf))
        outage = infeasible[rows] = (walk.t == 0) & (slack > EDGE)

        walk.advance(trial)
        closed = outage | (value[rows] >= least * (1 - GAP)) | (walk.split == walk.last_split)
        if closed.all():
            break
        walk = walk.take(np.flatnonzero(~closed))

    q = dual.downlink.secondary(weights / (1 + t)).direction * np.sqrt(share)
    return Found(dual.combine(weights, t, amounts), q, bound * dual.downlink.snr_d, infeasible)


def _start(dual: Dual) -> _Walk:
    """Guess t, and the weights that balance A and B, as though C forwarded no noise."""
    count = len(dual.downlink.snr_d)
    t, unloaded = np.zeros(count), np.zeros((2, count))
    for _ in range(2):
        gram = dual.gram(unloaded, t)
        scale = gram.diagonal[::-1] / gram.diagonal.sum(axis=0)
        t = np.maximum((1 + t) * top_eigenvalue(scale, gram) - 1, 0)
    return _Walk(
        dual=dual,
        rows=np.arange(count),
        scale=scale,
        t=t,
        slope=1 / (1 + t),
        split=np.full(count, 0.5),
        # Just outside [0, 1], so that each end can be tried once.
        low=np.full(count, -1.0),
        high=np.full(count, 2.0),
        last_split=np.full(count, np.nan),
        last_residual=np.full(count, np.nan),
        last_imbalance=np.full(count, np.nan),
        last_steps=np.full((2, count), np.inf),
    )


def _least_t(dual: Dual, weights: Array, t: Array, slope: Array) -> tuple[Array, Array]:
    """The least t ≥ 0 with ρ ≤ 1, and the slack 1/ρ − 1 there.

    The slack is concave and increasing in t, so the secant method converges. It aims just past
    the root, because only points beyond it prove anything.
    """
    found_t, found_slack = np.empty_like(t), np.empty_like(t)
    rows, low = np.arange(len(t)), np.full(len(t), -1.0)
    slack = 1 / top_eigenvalue(weights, dual.gram(weights, t)) - 1
    for _ in range(INNER_STEPS):
        window = _INNER_TOLERANCE * t * slope + _ROUNDING
        moving = (slack < 0) | ((slack > window) & (t > 0))
        remaining = np.count_nonzero(moving)
        if remaining == 0:
            break
        if remaining < 0.7 * len(t):
            found_t[rows], found_slack[rows] = t, slack
            keep = np.flatnonzero(moving)
            dual, weights = dual.take(keep), weights.take(keep, axis=1)
            rows, t, low, slack, slope, window, moving = (
                array[keep] for array in (rows, t, low, slack, slope, window, moving)
            )
        next_t = np.maximum(t + moving * (window / 2 - slack) / slope, 0)
        if (overshot := next_t <= low).any():
            # The slack bends sharply somewhere above t = 1/‖b_D‖², so halve on a log scale.
            knee = 1 / (1 + dual.downlink.snr_d)
            middle = np.sqrt((low + knee) * (t + knee)) - knee
            next_t = np.where(overshot & moving, middle, next_t)
        low = np.maximum(low, t * (slack < 0) - (slack >= 0))
        next_slack = 1 / top_eigenvalue(weights, dual.gram(weights, next_t)) - 1
        rise = next_slack - slack
        slope = np.where(np.abs(rise) > _ROUNDING, np.abs(rise / (next_t - t)), slope)
        t, slack = next_t, next_slack
    found_t[rows], found_slack[rows] = t, slack
    return found_t, found_slack
