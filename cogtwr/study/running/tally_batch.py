"""One point's tallies over consecutive blocks, stacked so that thousands merge in a millisecond.

Merging rounds, so it must go block by block, in order, however the blocks were shared out.
Counts are exact and are summed at once. Only the means and sums of squares take a loop.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple, Self

import numpy as np

from cogtwr.arrays import Array
from cogtwr.study.point_progress import Progress
from cogtwr.study.statistics.histogram import Histogram
from cogtwr.study.statistics.intervals import Moments
from cogtwr.study.statistics.tally import Counts, StrategyTally, Tally
from cogtwr.study.statistics.weights import Weights
from cogtwr.study.study import Stop, Study

# No 95% interval of a mean is narrower than this many standard errors.
_NARROWEST = 3.9


class TallyBatch(NamedTuple):
    """`stack` is shaped as a Tally, with one of the stacks below in place of each figure."""

    blocks: int
    stack: Any

    @classmethod
    def of(cls, tallies: Sequence[Tally], divisible: bool) -> Self:
        """A batch that will only be merged whole is a quarter of the size."""
        return cls(len(tallies), _stacked(tallies, divisible))

    def merged_into(self, total: Tally, rows: slice) -> Tally:
        """To the last bit, what `Tally.merged` gives for `total` and these blocks in turn."""
        return _merged(total, self.stack, rows)


class _MomentsStack:
    def __init__(self, values: Sequence[Moments]) -> None:
        table = np.array(values, dtype=float).T
        self.table = table if table.any() else table[:, :0]

    def merged_into(self, total: Moments, rows: slice) -> Moments:
        """`Moments.merged`, without the cost of a call and a tuple for each block."""
        size, mean, squares = float(total.size), total.mean, total.squares
        for more, other, spread in zip(*self.table[:, rows].tolist(), strict=True):
            if both := size + more:
                shift, weight = other - mean, more / both
                squares = squares + spread + shift * shift * size * weight
                size, mean = both, mean + shift * weight
        return Moments(int(size), mean, squares)


class _WeightsStack:
    def __init__(self, values: Sequence[Weights]) -> None:
        self.values = [tuple(each) for each in values] if any(x.draws for x in values) else []

    def merged_into(self, total: Weights, rows: slice) -> Weights:
        return reduce(Weights.merged, map(Weights._make, self.values[rows]), total)


class _CountsStack:
    def __init__(self, values: Sequence[Counts | Array], divisible: bool) -> None:
        self.lengths: Array = np.array([len(each) for each in values], dtype=np.uint16)
        self.table: Array = np.zeros((len(values), self.lengths.max()), np.uint16)  # up to BLOCK
        for row, each in zip(self.table, values, strict=True):
            row[: len(each)] = each
        if not divisible:
            self.table = self.table.sum(axis=0, dtype=np.int64, keepdims=True)

    def merged_into(self, total: Counts, rows: slice) -> Counts:
        length = int(self.lengths[rows].max())
        counts = np.zeros(max(length, len(total)), dtype=np.int64)
        counts[: len(total)] = total
        counts[:length] += self.table[rows, :length].sum(axis=0, dtype=np.int64)
        return tuple(counts.tolist())


class _CountStack(_CountsStack):
    def __init__(self, values: Sequence[int], divisible: bool) -> None:
        super().__init__([(value,) for value in values], divisible)

    def merged_into(self, total: Any, rows: slice) -> Any:
        return super().merged_into((total,), rows)[0]


class _HistogramStack(_CountsStack):
    def __init__(self, values: Sequence[Histogram], divisible: bool) -> None:
        super().__init__([value.from_zero() for value in values], divisible)

    def merged_into(self, total: Any, rows: slice) -> Any:
        return Histogram.trimmed(np.array(super().merged_into(total.from_zero(), rows)))


class _ConstantStack:
    def __init__(self, values: Sequence[float]) -> None:
        self.value = values[0]  # a ceiling or a tolerance, the same in every block

    def merged_into(self, total: float, rows: slice) -> float:
        return min(total, self.value)


_STACKS: dict[type, type] = {Moments: _MomentsStack, Weights: _WeightsStack, float: _ConstantStack}


def _stacked(values: Sequence[Any], divisible: bool) -> Any:
    first = values[0]
    if stack := _STACKS.get(type(first)):
        return stack(values)
    if isinstance(first, Histogram):
        return _HistogramStack(values, divisible)
    if isinstance(first, int):
        return _CountStack(values, divisible)
    if isinstance(first, dict):
        return {name: _stacked([each[name] for each in values], divisible) for name in first}
    if type(first) is tuple and all(isinstance(entry, int) for entry in first):
        return _CountsStack(values, divisible)
    return [_stacked(column, divisible) for column in zip(*values, strict=True)]


def _merged(total: Any, stack: Any, rows: slice) -> Any:
    if isinstance(stack, dict):
        return {name: _merged(x, stack[name], rows) for name, x in total.items() if name in stack}
    if not isinstance(stack, list):
        return stack.merged_into(total, rows)
    parts = (_merged(*pair, rows) for pair in zip(total, stack, strict=True))
    return getattr(total, "_make", tuple)(parts)


def advanced(progress: Progress, batch: TallyBatch, study: Study) -> Progress:
    """As if the blocks were added one at a time, until the point met its targets.

    Checking the targets costs more than merging. So a stretch in which they cannot be met is
    taken whole, and any other is halved.
    """
    stretches = [(0, batch.blocks)]
    while stretches and not progress.stop_reason(study):
        start, end = stretches.pop()
        assert progress.whole is not None
        total = batch.merged_into(progress.whole, slice(start, end))
        pairs = zip(progress.whole.strategies, total.strategies, strict=True)
        if (
            end - start == 1
            or not study.stop.targets
            or any(misses_throughout(*pair, study.stop) for pair in pairs)
        ):
            progress = Progress(total)
        else:
            middle = (start + end) // 2
            stretches += [(middle, end), (start, middle)]
    return progress


def misses_throughout(first: StrategyTally, last: StrategyTally, stop: Stop) -> bool:
    """Whether it is certain that no tally from `first` to `last` meets the targets.

    Sums of squared deviations never fall, and nor do sums. So the squares of `first` and the
    sums of `last` bound the width of every interval between them from below.
    """
    if last.outages < (stop.outages or 0):
        return True
    if stop.rate_width and _wider(first.rate.squares, stop.rate_width * last.rate.size):
        return True
    if not stop.outage_width:
        return False
    counted = first.outages * (1 - first.outages / max(first.rate.size, 1))
    if last.outages and not _wider(counted, stop.outage_width * last.outages):
        return False
    early, total = first.weights, last.weights.total
    # As a share of the total, because a rare outage's squares would underflow.
    return not total or _wider(
        (early.norm / total) ** 2 * max(1 - early.effective / max(early.draws, 1), 0),
        stop.outage_width,
    )


def _wider(squares: float, width: float) -> bool:
    return _NARROWEST * math.sqrt(squares) > width
