"""Taking a batch of blocks into a point's progress, up to the very block at which it stops."""

import math

from cogtwr.study.point_progress import Progress
from cogtwr.study.running.tally_batch import TallyBatch
from cogtwr.study.statistics.tally import StrategyTally
from cogtwr.study.study import Stop, Study

# No 95% interval of a mean is narrower than this many standard errors.
_NARROWEST = 3.9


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
