"""The running totals in run.json, checked against what a run could have written.

Format 2 added each strategy's `ceiling`, `weights` and `back_off`. Format 1 takes the defaults.
"""

import math
from itertools import combinations
from typing import Any

from cogtwr.errors import InputError
from cogtwr.model.scoring import Status
from cogtwr.precoding.strategies import PAPER_STRATEGIES
from cogtwr.study.fading import BLOCK
from cogtwr.study.result import Progress
from cogtwr.study.statistics.intervals import Moments
from cogtwr.study.statistics.tally import BINS_PER_BIT, PairTally, StrategyTally, Tally
from cogtwr.study.statistics.weights import Weights
from cogtwr.study.study import Study

_ROUNDING = 1e-6


def read_progress(stored: Any, study: Study) -> tuple[Progress, ...]:
    """Raises InputError for impossible totals, and Python's own errors for malformed ones."""
    _require(len(stored) == len(study.points), "are for another number of points")
    return tuple(_progress(point, study) for point in stored)


def _progress(stored: Any, study: Study) -> Progress:
    whole, part = (None if tally is None else _tally(tally, study) for tally in stored)
    progress = Progress(whole, part)
    _require(progress.trials <= study.trials, "hold more trials than the study")
    _require(
        (whole is None or (whole.trials > 0 and whole.trials % BLOCK == 0))
        and (part is None or (0 < part.trials < BLOCK and progress.trials == study.trials)),
        "do not end on a block of trials",
    )
    return progress


def _tally(stored: Any, study: Study) -> Tally:
    parts = tuple(_strategy(*part) for part in stored[0])
    pairs = tuple(PairTally(_moments(a), _moments(b), _counts(c)) for a, b, c in stored[1])
    count = len(study.strategies)
    _require((len(parts), len(pairs)) == (count, math.comb(count, 2)), "are for other strategies")
    _require(len({sum(part.statuses) for part in parts}) == 1, "disagree on the trials")
    _require(study.rare_outage or not any(x.weights.draws for x in parts), "have stray weights")
    for pair, (first, second) in zip(pairs, combinations(parts, 2), strict=True):
        one, two = pair.lone_outages
        top = max(len(first.histogram), len(second.histogram)) / BINS_PER_BIT
        _require(
            one + two <= pair.rate.size == pair.share.size <= min(first.rate.size, second.rate.size)
            and (one <= first.outages and two <= second.outages)
            and _within(pair.rate, -top, top)
            and _within(pair.share, -1, 1),
            "have an impossible difference between two strategies",
        )
    return Tally(parts, pairs)


def _strategy(
    statuses: Any, rate: Any, share: Any, histogram: Any, choices: Any, *added: Any
) -> StrategyTally:
    part = StrategyTally(
        _counts(statuses), _moments(rate), _moments(share), _counts(histogram), _counts(choices)
    )
    if added:
        ceiling, weights, back_off = added
        part = part._replace(
            ceiling=_amount(ceiling), weights=_weights(*weights), back_off=_moments(back_off)
        )
    served, solved = part.statuses[Status.SERVED], part.rate.size
    _require(
        len(part.statuses) == len(Status)
        and solved == part.share.size == sum(part.statuses) - part.statuses[Status.UNSOLVED]
        and served == sum(part.histogram) == sum(part.choices)
        and part.back_off.size <= solved
        and len(part.choices) <= len(PAPER_STRATEGIES),
        "do not add up",
    )
    least = sum(edge * count for edge, count in enumerate(part.histogram))
    bins = part.rate.mean * solved * BINS_PER_BIT
    _require(
        least * (1 - _ROUNDING) <= bins <= (least + served) * (1 + _ROUNDING)
        and _within(part.rate, 0, len(part.histogram) / BINS_PER_BIT)
        and _within(part.share, 0, 1),
        "have an impossible mean or spread",
    )
    return part


def _weights(draws: Any, decoding: Any, power: Any, norm: Any, largest: Any) -> Weights:
    weights = Weights(_counts([draws])[0], *map(_amount, (decoding, power, norm, largest)))
    slack = 1 + _ROUNDING
    _require(
        weights.largest <= weights.norm * slack
        and (weights.too_small or weights.norm <= weights.total * slack)
        and weights.total <= weights.draws * weights.largest * slack,
        "have impossible weights",
    )
    return weights


def _within(values: Moments, low: float, high: float) -> bool:
    """Whether numbers from `low` to `high` could have these moments."""
    slack = _ROUNDING * (high - low)
    spread = values.size * (high - low + slack) ** 2 / 4
    return low <= values.mean + slack and values.mean <= high + slack and values.squares <= spread


def _counts(stored: Any) -> tuple[int, ...]:
    _require(all(type(x) is int and 0 <= x < 2**53 for x in stored), "have an impossible count")
    return tuple(stored)


def _amount(stored: Any) -> float:
    _require(0 <= stored < math.inf, "have a sum that is negative or not finite")
    return float(stored)


def _moments(stored: Any) -> Moments:
    size, mean, squares = stored
    _require(math.isfinite(mean), "have a mean that is not finite")
    return Moments(_counts([size])[0], float(mean), _amount(squares))


def _require(sound: bool, otherwise: str) -> None:
    if not sound:
        raise InputError(f"Its totals {otherwise}.")
