"""The trade-offs of one realisation: D's rate against the phase split, and the rate regions.

Rates that are k times as high ask the same SINRs as a frame that is k times as short. So all the
pairs with one rate split α are a single batch, with its own phase lengths in each row.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from cogtwr.arrays import Array, Mask, power
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import decode_at
from cogtwr.model.phases import shortest_split, splits_for_d
from cogtwr.model.scoring import is_outage
from cogtwr.model.system import HALF, MAX_RATE, System, rate_of
from cogtwr.precoding.certified import certified_plan
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.design import design
from cogtwr.precoding.problem import Problem
from cogtwr.precoding.strategies import find_strategy
from cogtwr.progress import pause

_GRID = np.arange(1, 200) / 200
_JUST_BEFORE = 1 - 1e-9
_DIRECTIONS = 21
_STEPS = np.arange(1, 65) / 64  # two passes place an edge within 1/4,096 of its upper bound
_NEGLIGIBLE_RATE = 1e-9


class SplitCurves(NamedTuple):
    """`curves` has `su_rate` by `strategy` and `phase_split`, for those that take any split.

    `optima` has a row for each strategy: `su_rate` at its best `phase_split`, which is NaN if no
    split serves A and B, and `equal_rate` with equal phases. A rate is 0 in an outage and NaN
    where unsolved. `decoding` has the splits under 1 from which C and D decode, by event.
    """

    curves: pd.DataFrame
    optima: pd.DataFrame
    decoding: dict[str, float]


def split_curves(channels: Channels, system: System, names: Sequence[str]) -> SplitCurves:
    """For built-in strategies, on one realisation. The system's own timing plays no part."""
    equal = replace(system, phase_design="fixed", phase_split=HALF)
    optimal, decoding = replace(equal, phase_design="optimal"), decoding_splits(channels, system)
    steps = np.array(list(decoding.values()))
    splits = np.unique([*_GRID, *steps, *steps * _JUST_BEFORE])
    problem = repeated(Problem(channels, equal), len(splits)).at(splits)
    curves, optima = [], []
    for name in names:
        parts = find_strategy(name).parts
        if any(part.optimal_split for part in parts):
            own = [problem if part.optimal_split else problem.at(HALF) for part in parts]
            rates = np.max([solved(*pair)[0] for pair in zip(own, parts, strict=True)], axis=0)
            curves += [(name, *point) for point in zip(splits, rates, strict=True)]
        best, halves = design(channels, optimal, name), design(channels, equal, name)
        split = best.phase_split[0] if best.feasible[0] else np.nan
        optima.append((name, split, best.rate_d[0], halves.rate_d[0]))
    columns = ["strategy", "phase_split", "su_rate"]
    return SplitCurves(
        pd.DataFrame(curves, columns=columns),
        pd.DataFrame(optima, columns=[*columns, "equal_rate"]),
        decoding,
    )


def decoding_splits(channels: Channels, system: System) -> dict[str, float]:
    splits = {"C decodes both": shortest_split(channels, system)}
    if system.d_decoding == "successive":
        first, both = splits_for_d(channels, system)
        if first[0] < both[0]:
            splits[f"D decodes {'A' if decode_at(channels, system, first).d_has_a[0] else 'B'}"] = (
                first
            )
        splits["D decodes both"] = both
    return {event: float(split[0]) for event, split in splits.items() if split[0] < 1}


def repeated(problem: Problem, count: int) -> Problem:
    """A batch of one realisation, to be solved at a different split in each row."""
    return problem.take(np.zeros(count, dtype=int))


def solved(problem: Problem, strategy: Strategy) -> tuple[Array, Mask]:
    """D's rate at the problem's own splits, and where there is an outage."""
    pause()
    _, verified = certified_plan(problem, strategy, "fast")
    rates = rate_of(verified.figures.sinr_d, verified.expected.frame.secondary_time)
    return rates, is_outage(verified.status)


class RateRegions(NamedTuple):
    """`edges` has the highest `rate_a` and `rate_b` that each `strategy` serves, by `rate_split`.

    `left_for_d` has `su_rate` against `primary_rate`, which is R_A + R_B, at the system's own rate
    split and up to the edge. NaN stands where a design was unsolved.
    """

    edges: pd.DataFrame
    left_for_d: pd.DataFrame


def rate_regions(channels: Channels, system: System, names: Sequence[str]) -> RateRegions:
    """For built-in strategies, on one realisation and with the system's timing."""
    problem, demand = repeated(Problem(channels, system), len(_STEPS)), rate_split_of(system)
    alphas, edge_of = _rate_splits(problem, demand), cache(_edge)
    edges, left = [], []
    for name in names:
        parts = find_strategy(name).parts
        totals = {x: np.max([edge_of(problem, part, x) for part in parts]) for x in alphas}
        edges += [(name, x, x * total, (1 - x) * total) for x, total in totals.items()]
        if totals[demand] > 0:
            steps = totals[demand] * _STEPS
            rates = np.max([_along(problem, part, demand, steps)[0] for part in parts], axis=0)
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


def _edge(problem: Problem, strategy: Strategy, alpha: float) -> float:
    """The highest R_A + R_B that was served at this rate split."""
    bounds = _cut_set_bounds(problem, strategy.fixed_split(problem.system))
    shares = zip(bounds, (alpha, 1 - alpha), strict=True)
    low, width = 0.0, min(bound / share for bound, share in shares if share)
    if width < _NEGLIGIBLE_RATE:
        return low
    for _ in range(2):
        totals = low + width * _STEPS
        rates, outage = _along(problem, strategy, alpha, totals, only_outage=True)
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
    problem: Problem, strategy: Strategy, alpha: float, totals: Array, only_outage: bool = False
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
        found.append(solved(shortened, strategy))
    rates, outages = zip(*found, strict=True)
    return np.max(rates, axis=0) / frames, np.all(outages, axis=0)
