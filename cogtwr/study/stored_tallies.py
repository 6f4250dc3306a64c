"""The running totals in run.json, by name, and checked against what a run could have written."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from cogtwr.errors import InputError
from cogtwr.model.scoring import Status
from cogtwr.precoding.strategies import check_strategy_name
from cogtwr.study.fading import BLOCK
from cogtwr.study.metrics import METRICS, OUTAGE, POWER_SHARE, SU_RATE, Kind
from cogtwr.study.point_progress import Progress
from cogtwr.study.statistics.histogram import BINS_PER_BIT, Histogram
from cogtwr.study.statistics.intervals import Moments
from cogtwr.study.statistics.tally import Counts, CutSetTally, PairTally, StrategyTally, Tally
from cogtwr.study.statistics.weights import Weights
from cogtwr.study.study import Study

_ROUNDING = 1e-6
_HIGHEST_RATE = 200
_STATUSES = [status.name.lower() for status in Status]


def stored_progress(progress: Progress, names: Sequence[str]) -> list[Any]:
    """A point's tally of whole blocks and that of a last short block, ready for JSON."""
    return [tally and _stored_tally(tally, names) for tally in progress]


def _stored_tally(tally: Tally, names: Sequence[str]) -> dict[str, Any]:
    strategies = {
        name: part._asdict() | {"statuses": dict(zip(_STATUSES, part.statuses, strict=True))}
        for name, part in zip(names, tally.strategies, strict=True)
    }
    pairs = zip(combinations(names, 2), tally.pairs, strict=True)
    stored = {"strategies": strategies, "pairs": [{"names": x, **y._asdict()} for x, y in pairs]}
    return stored | ({"cut_set": tally.cut_set._asdict()} if tally.cut_set.rate.size else {})


def read_progress(stored: Any, study: Study) -> tuple[Progress, ...]:
    """Raises InputError for impossible totals, and Python's own errors for malformed ones."""
    progress = tuple(_progress(point, study) for point in stored)
    _require(len(progress) == len(study.points), "are for another number of points")
    return progress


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
    names, by_pair = study.strategies, {tuple(pair["names"]): pair for pair in stored["pairs"]}
    _require(
        stored["strategies"].keys() == set(names) and by_pair.keys() == set(combinations(names, 2)),
        "are for other strategies",
    )
    parts = tuple(_strategy(stored["strategies"][name]) for name in names)
    pairs = tuple(_pair(by_pair[each]) for each in combinations(names, 2))
    _require(len({sum(part.statuses) for part in parts}) == 1, "disagree on the trials")
    _require(study.rare_outage or not any(x.weights.draws for x in parts), "have stray weights")
    for pair, (first, second) in zip(pairs, combinations(parts, 2), strict=True):
        (_, one, two), share = pair.events[OUTAGE.column], pair.means[POWER_SHARE.column]
        top = max(first.histogram.bins, second.histogram.bins) / BINS_PER_BIT
        _require(
            max(_sizes(pair)) == pair.rate.size == share.size
            and pair.rate.size <= min(first.rate.size, second.rate.size)
            and pair.ahead.keys() <= first.ceilings.keys() & second.ceilings.keys()
            and (one <= first.outages and two <= second.outages)
            and _within(pair.rate, -top, top)
            and _within(share, -1, 1),
            "have an impossible difference between two strategies",
        )
    tally = Tally(parts, pairs)
    return tally._replace(cut_set=_cut_set(stored["cut_set"], tally)) if study.cut_set else tally


def _cut_set(stored: Any, tally: Tally) -> CutSetTally:
    rate, (served,) = _moments(stored["rate"]), _counts([stored["served"]])
    _require(
        served <= rate.size == tally.trials and _within(rate, 0, _HIGHEST_RATE),
        "have an impossible cut-set bound",
    )
    return CutSetTally(rate, served, _amount(stored["ceiling"]))


def _pair(stored: Any) -> PairTally:
    ahead, behind = (
        {name: _moments(each) for name, each in stored.get(side, {}).items()}
        for side in ("ahead", "behind")
    )
    pair = PairTally(*_by_metric(stored, 3), ahead, behind)
    _require(ahead.keys() == behind.keys() <= pair.means.keys(), "lack one side of a difference")
    for name, one in ahead.items():
        two, both = behind[name], pair.means[name]
        sums = one.mean * one.size, two.mean * two.size
        _require(
            one.size + two.size <= both.size
            and min(one.mean, two.mean) >= 0
            and abs(sums[0] - sums[1] - both.mean * both.size) <= _ROUNDING * sum(sums),
            "have sides that do not add up to their difference",
        )
    return pair


def _by_metric(stored: Any, outcomes: int) -> tuple[dict[str, Moments], dict[str, Counts]]:
    means = {name: _moments(each) for name, each in stored["means"].items()}
    events = {name: _counts(each) for name, each in stored["events"].items()}
    counted = {name for name, metric in METRICS.items() if metric.kind is Kind.PROBABILITY}
    _require(
        all(len(each) == outcomes for each in events.values())
        and not (counted & means.keys() or (METRICS.keys() - counted) & events.keys()),
        "have a metric of the wrong kind",
    )
    return means, events


def _sizes(tally: StrategyTally | PairTally) -> list[int]:
    return [*(each.size for each in tally.means.values()), *map(sum, tally.events.values())]


def _strategy(stored: Any) -> StrategyTally:
    part = StrategyTally(
        _counts([stored["statuses"][status] for status in _STATUSES]),
        *_by_metric(stored, 2),
        _histogram(*stored["histogram"]),
        dict(zip(stored["choices"], _counts(list(stored["choices"].values())), strict=True)),
        _ceilings(stored),
        _weights(*stored["weights"]),
        _amount(stored["tolerance"]),
        _counts(stored["misses"]),
    )
    for option in part.choices:
        check_strategy_name(option)
    served, solved, share = part.served, part.rate.size, part.means[POWER_SHARE.column]
    _require(
        solved == share.size == max(_sizes(part))
        and solved == sum(part.statuses) - part.statuses[Status.UNSOLVED]
        and served == sum(part.histogram.counts)
        and (not part.choices or served == sum(part.choices.values()))
        and part.events[OUTAGE.column] == (served, solved - served),
        "do not add up",
    )
    least = sum(
        edge * count for edge, count in enumerate(part.histogram.counts, part.histogram.first)
    )
    bins = part.rate.mean * solved * BINS_PER_BIT
    _require(
        least * (1 - _ROUNDING) <= bins <= (least + served) * (1 + _ROUNDING)
        and _within(part.rate, 0, part.histogram.bins / BINS_PER_BIT)
        and _within(share, 0, 1),
        "have an impossible mean or spread",
    )
    return part


def _ceilings(stored: Any) -> dict[str, float]:
    """Up to format 3, only the rate's was stored."""
    found = stored.get("ceilings") or {SU_RATE.column: stored["ceiling"], POWER_SHARE.column: 1.0}
    needed = {name for name in stored["means"] if name in METRICS and METRICS[name].ceiling}
    _require(needed <= found.keys(), "lack a metric's ceiling")
    return {name: _amount(each) for name, each in found.items()}


def _histogram(first: Any, counts: Any) -> Histogram:
    histogram = Histogram(_counts([first])[0], _counts(counts))
    _require(histogram.bins <= _HIGHEST_RATE * BINS_PER_BIT, "have an impossible rate")
    return histogram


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
