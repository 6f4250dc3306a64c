"""D's rate in one realisation, against the share of the frame that phase 1 takes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from cogtwr.arrays import Array, Mask
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import decode_at
from cogtwr.model.phases import shortest_split, splits_for_d
from cogtwr.model.scoring import is_outage
from cogtwr.model.system import HALF, System, rate_of
from cogtwr.precoding.certified import certified_plan
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.design import design
from cogtwr.precoding.problem import Problem
from cogtwr.precoding.strategies import find_strategy

Pause = Callable[[], object]
_GRID = np.arange(1, 200) / 200
_JUST_BEFORE = 1 - 1e-9


class SplitCurves(NamedTuple):
    """`curves` has `su_rate` by `strategy` and `phase_split`, for those that take any split.

    `optima` has a row for each strategy: `su_rate` at its best `phase_split`, which is NaN if no
    split serves A and B, and `equal_rate` with equal phases. A rate is 0 in an outage and NaN
    where unsolved. `decoding` has the splits under 1 from which C and D decode, by event.
    """

    curves: pd.DataFrame
    optima: pd.DataFrame
    decoding: dict[str, float]


def split_curves(
    channels: Channels, system: System, names: Sequence[str], pause: Pause
) -> SplitCurves:
    """For built-in strategies, on one realisation. The system's own timing plays no part."""
    equal = replace(system, phase_design="fixed", phase_split=HALF)
    optimal, decoding = replace(equal, phase_design="optimal"), decoding_splits(channels, system)
    steps = np.array(list(decoding.values()))
    splits = np.unique([*_GRID, *steps, *steps * _JUST_BEFORE])
    problem = repeated(Problem(channels, equal), len(splits)).at(splits)
    curves, optima = [], []
    for name in names:
        pause()
        parts = find_strategy(name).parts
        if any(part.optimal_split for part in parts):
            own = [problem if part.optimal_split else problem.at(HALF) for part in parts]
            rates = np.max(
                [solved(*pair, pause)[0] for pair in zip(own, parts, strict=True)], axis=0
            )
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


def solved(problem: Problem, strategy: Strategy, pause: Pause) -> tuple[Array, Mask]:
    """D's rate at the problem's own splits, and where there is an outage."""
    _, verified = certified_plan(problem, strategy, "fast", pause)
    rates = rate_of(verified.figures.sinr_d, verified.expected.frame.secondary_time)
    return rates, is_outage(verified.status)
