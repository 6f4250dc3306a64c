"""The best phase split of each realisation, from at most three designs (docs/theory/timing.md)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cogtwr.arrays import Array
from cogtwr.model.relaying import Beams
from cogtwr.model.scoring import Status
from cogtwr.model.system import rate_of
from cogtwr.precoding.adaptive import best_columns, merit
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.problem import Problem
from cogtwr.precoding.result import Design


def with_optimal_split(
    problem: Problem, strategy: Strategy, design_at: Callable[[Problem], Design]
) -> Design:
    """A longer phase 1 is tried only where D's rate without any interference could pay for it."""
    best, tried = design_at(problem.shortest), problem.shortest.split
    to_beat = merit(best.columns)
    if strategy.outage_model:  # higher thresholds cannot mend an outage
        to_beat[best.status == Status.RELAY_POWER.value] = np.inf
    most, found = rate_of(_highest_sinr(problem), 1.0), []
    for split in problem.longer_splits(strategy.relaying):
        rows = np.flatnonzero((tried < split) & (split < 1) & ((1 - split) * most > to_beat))
        found.append((rows, split[rows]))
        tried = split
    if not any(len(rows) for rows, _ in found):
        return best
    # One batch for all, since few realisations are left and a call has a cost of its own.
    rows, splits = map(np.concatenate, zip(*found, strict=True))
    return _improved(best, rows, design_at(problem.take(rows).at(splits)), len(found[0][0]))


def _highest_sinr(problem: Problem) -> Array:
    """A robust design also counts on the CSI error's mean power."""
    error = problem.guard.error_d if problem.guard else 0.0
    return problem.snr_d + error * problem.system.power_c / problem.system.noise_d


def _improved(best: Design, rows: Array, other: Design, first: int) -> Design:
    """`other` covers `rows`, in which a realisation may stand among the `first` and once after.

    It must be strictly better, so a tie keeps the shorter split.
    """
    columns, others, taken = best.columns, other.columns, []
    columns = {name: x.astype(np.result_type(x, others[name])) for name, x in columns.items()}
    for part in (np.arange(first), np.arange(first, len(rows))):
        if len(own := rows[part]):
            pair = [
                {name: x[at] for name, x in y.items()} for y, at in ((others, part), (columns, own))
            ]
            choice, chosen = best_columns(pair)
            for name, values in chosen.items():
                columns[name][own] = values
            taken.append(part[choice == 0])
    build_beams = partial(_beams, best, other, rows, taken)
    return replace(best, **columns, build_beams=build_beams)  # type: ignore[arg-type]


def _beams(best: Design, other: Design, rows: Array, taken: list[Array], both: bool) -> Beams:
    beams = best.build_beams(both)
    for own, others in zip(beams, other.build_beams(both), strict=True):
        for part in taken:
            own[rows[part]] = others[part]
    return beams
