"""The best of several designs, realisation by realisation."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cogtwr.arrays import Array, ratio
from cogtwr.model.relaying import Beams
from cogtwr.model.scoring import is_outage
from cogtwr.model.system import rate_of
from cogtwr.precoding.result import Columns, Design


def best_of(name: str, parts: Sequence[Design]) -> Design:
    choice, columns = best_columns([part.columns for part in parts])
    return Design(
        strategy=name,
        options=tuple(part.strategy for part in parts),
        build_beams=partial(_chosen_beams, parts, choice),
        robust=all(part.robust for part in parts),
        **columns | {"choice": choice.astype(np.int8)},
    )


def best_columns(parts: Sequence[Columns]) -> tuple[Array, Columns]:
    """Choose by the rate that C expects, since it cannot see the true channel.

    If any part is unsolved, so is the choice. If none has beams, the last one's cause stands.
    The bound covers every part.
    """
    merits = np.array([merit(part) for part in parts])
    choice = len(parts) - 1 - merits[::-1].argmax(axis=0)  # NaN, for unsolved, wins an argmax
    best = dict(parts[0])
    for index, part in enumerate(parts[1:], start=1):
        taken = choice == index
        best = {name: np.where(taken, part[name], values) for name, values in best.items()}
    best["sinr_bound"] = np.max([_bound_in(best["secondary_time"], part) for part in parts], axis=0)
    return choice, best


def merit(design: Columns) -> Array:
    """D's expected rate, with outages as zero. If D gets nothing, a lower risk is better.

    A robust design that misses its outage target gives D nothing, so any that keeps it is ahead.
    """
    sinr, risk = design["planned_sinr_d"], design["risk"]
    expected = rate_of(sinr, design["secondary_time"])
    if not np.isnan(risk).all():
        risk = np.nan_to_num(risk)
        expected = np.where(expected == 0, -risk, expected * (1 - risk))
    # Every design with beams spends power, even one that gives D nothing.
    silent = design["primary_power"] + design["secondary_power"] == 0
    return np.where(silent & is_outage(design["status"]), -2, expected)


def _bound_in(time: Array, part: Columns) -> Array:
    """The SINR that would carry, in `time`, the highest rate that this part's bound allows."""
    bound, own = part["sinr_bound"], part["secondary_time"]
    if (same := own == time).all():
        return bound
    with np.errstate(over="ignore"):
        return np.where(same, bound, np.expm1(np.log1p(bound) * ratio(own, time)))


def _chosen_beams(parts: Sequence[Design], choice: Array, both: bool) -> Beams:
    primary = np.empty(len(choice), dtype=object)
    for row, index in enumerate(choice if both else ()):
        primary[row] = parts[index].primary[row]
    return Beams(primary, np.choose(choice[:, None], [part.secondary for part in parts]))
