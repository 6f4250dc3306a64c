"""The rate pairs (R_A, R_B) that a strategy can serve in one realisation, and what D is left.

Rates that are k times as high ask the same SINRs as a frame that is k times as short. So all the
pairs with one rate split α are a single batch, with its own phase lengths in each row.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from cogtwr.analysis.split_curve import Pause, repeated, solved
from cogtwr.arrays import Array, Mask, power
from cogtwr.model.channels import Channels
from cogtwr.model.system import HALF, MAX_RATE, System, rate_of
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.problem import Problem
from cogtwr.precoding.strategies import find_strategy

_DIRECTIONS = 21
_STEPS = np.arange(1, 65) / 64  # two passes place an edge within 1/4,096 of its upper bound
_NEGLIGIBLE_RATE = 1e-9


class RateRegions(NamedTuple):
    """`edges` has the highest `rate_a` and `rate_b` that each `strategy` serves, by `rate_split`.

    `left_for_d` has `su_rate` against `primary_rate`, which is R_A + R_B, at the system's own rate
    split and up to the edge. NaN stands where a design was unsolved.
    """

    edges: pd.DataFrame
    left_for_d: pd.DataFrame


def rate_regions(
    channels: Channels, system: System, names: Sequence[str], pause: Pause
) -> RateRegions:
    """For built-in strategies, on one realisation and with the system's timing."""
    problem, demand = repeated(Problem(channels, system), len(_STEPS)), rate_split_of(system)
    alphas, edge_of = _rate_splits(problem, demand), cache(_edge)
    edges, left = [], []
    for name in names:
        pause()
        parts = find_strategy(name).parts
        totals = {x: np.max([edge_of(problem, part, x, pause) for part in parts]) for x in alphas}
        edges += [(name, x, x * total, (1 - x) * total) for x, total in totals.items()]
        if totals[demand] > 0:
            steps = totals[demand] * _STEPS
            rates = np.max(
                [_along(problem, part, demand, steps, pause)[0] for part in parts], axis=0
            )
            left += [(name, *point) for point in zip(steps, rates, strict=True)]
    return RateRegions(
        pd.DataFrame(edges, columns=["strategy", "rate_split", "rate_a", "rate_b"]),
        pd.DataFrame(left, columns=["strategy", "primary_rate", "su_rate"]),
    )


def rate_split_of(system: System) -> float:
    """α, or ½ if A and B demand nothing."""
    total = system.rate_a + system.rate_b
    return round(system.rate_a / total, 12) if total else HALF


def _rate_splits(problem: Problem, demand: float) -> list[float]:
    """Spread evenly over a region of any proportions. The XOR's has a corner at ½."""
    most_a, most_b = np.maximum(_cut_set_bounds(problem, None), _NEGLIGIBLE_RATE)
    even = np.linspace(0, 1, _DIRECTIONS)
    spread = even * most_a / (even * most_a + (1 - even) * most_b)
    return np.unique([*spread.round(12), HALF, demand]).tolist()


def _cut_set_bounds(problem: Problem, split: float | None) -> Array:
    """On R_A and R_B. With no fixed split, either phase may take the whole frame."""
    first, second = (1, 1) if split is None else (split, 1 - split)
    up, down = power(problem.e[0]).sum(axis=1), power(problem.b[0, [1, 0]]).sum(axis=1)
    bounds = np.minimum(rate_of(up, 2 * problem.system.mac_prelog * first), rate_of(down, second))
    return np.minimum(bounds, MAX_RATE - _NEGLIGIBLE_RATE)


def _edge(problem: Problem, strategy: Strategy, alpha: float, pause: Pause) -> float:
    """The highest R_A + R_B that was served at this rate split."""
    bounds = _cut_set_bounds(problem, strategy.fixed_split(problem.system))
    shares = zip(bounds, (alpha, 1 - alpha), strict=True)
    low, width = 0.0, min(bound / share for bound, share in shares if share)
    if width < _NEGLIGIBLE_RATE:
        return low
    for _ in range(2):
        totals = low + width * _STEPS
        rates, outage = _along(problem, strategy, alpha, totals, pause, only_outage=True)
        if not outage.all():
            last = np.flatnonzero(~outage)[-1]
            if np.isnan(rates[last]):
                return np.nan
            low = totals[last]
        if not outage[-1]:
            break
        width *= _STEPS[0]
    return low


def _along(
    problem: Problem,
    strategy: Strategy,
    alpha: float,
    totals: Array,
    pause: Pause,
    only_outage: bool = False,
) -> tuple[Array, Mask]:
    """D's rate and the outages, for these rising values of R_A + R_B."""
    system = replace(problem.system, rate_a=alpha * totals[0], rate_b=(1 - alpha) * totals[0])
    problem, frames = problem.under(system), totals[0] / totals
    if (fixed := strategy.fixed_split(system)) is not None:
        first_phases = [fixed * frames]
    else:
        first_phases = [np.asarray(problem.shortest.split)]
        if not (only_outage and strategy.outage_model):
            first_phases += problem.longer_splits(strategy.relaying)
    found = []
    for first in first_phases:
        shortened = problem.at(1 - np.maximum(frames - first, 0))
        shortened.decoding = problem.at(np.where(first < frames, first, 0)).decoding
        found.append(solved(shortened, strategy, pause))
    rates, outages = zip(*found, strict=True)
    return np.max(rates, axis=0) / frames, np.all(outages, axis=0)
