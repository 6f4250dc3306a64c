"""What an earlier run's progress is worth to the study that is asked for now."""

from itertools import combinations
from pathlib import Path

from cogtwr.errors import InputError
from cogtwr.study.point_progress import Progress
from cogtwr.study.result import Result
from cogtwr.study.statistics.tally import Tally
from cogtwr.study.study import Study

_MUST_MATCH = ("seed", "stop", "rare_outage")


def carried_over(earlier: Result, wanted: Result, path: Path) -> list[Progress] | None:
    """The progress of each wanted point. Refuses a study that would drop any earlier work.

    None means that the points must start again, for a new strategy. Its paired differences need
    the others' rate in each trial, and only totals are stored.
    """
    old, new = earlier.study, wanted.study
    if changed := _differences(earlier, wanted):
        raise InputError(
            f"{path} holds a different study: it differs in {', '.join(changed)}. A run can gain "
            "trials, sweep values and strategies, but lose none. Nothing was changed. Choose "
            "another folder."
        )
    if (done := max(point.trials for point in earlier.progress)) > new.trials:
        raise InputError(
            f"{path} already holds {done:,} trials, so trials cannot go down to "
            f"{new.trials:,}. Nothing was changed. Choose another folder."
        )
    if len(new.strategies) > len(old.strategies):
        return None
    progress = dict(zip(old.points, earlier.progress, strict=True))
    order = [old.strategies.index(name) for name in new.strategies]
    return [
        Progress(*(tally and _reordered(tally, order) for tally in progress.get(point, ())))
        for point in new.points
    ]


def _differences(earlier: Result, wanted: Result) -> list[str]:
    old, new = earlier.study, wanted.study
    changed = [name for name in _MUST_MATCH if getattr(old, name) != getattr(new, name)]
    if earlier.channels != wanted.channels:
        changed.append("channels")
    if not set(old.strategies) <= set(new.strategies):
        changed.append("strategies")
    if not set(old.points) <= set(new.points):
        changed += _fields_that_differ(old, new) or ["sweep"]
    return changed


def _fields_that_differ(old: Study, new: Study) -> list[str]:
    return [
        f"scenario.{name}"
        for name, value in vars(old.scenario).items()
        if name not in (*old.sweep, *new.sweep) and value != getattr(new.scenario, name)
    ]


def _reordered(tally: Tally, order: list[int]) -> Tally:
    return Tally(
        tuple(tally.strategies[i] for i in order),
        tuple(tally.pair(i, j) for i, j in combinations(order, 2)),
    )
