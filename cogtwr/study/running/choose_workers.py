"""Choosing where a study's tasks run."""

from contextlib import AbstractContextManager, nullcontext

from cogtwr.errors import InputError, check_integer, quoted
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.running.cluster import Cluster
from cogtwr.study.running.processes import Processes
from cogtwr.study.running.workers import Threads, Workers
from cogtwr.study.study import Study

MAX_WORKERS = 256
# Threads start at once, but queue for the GIL between kernels. Processes take 2 s to start, which
# they win back on more than about ten seconds of work: this many plain designs.
SHORT_DESIGNS = 20_000_000
_MOST_THREADS = 4


def open_workers(
    count: int = 1, scheduler: str | None = None, study: Study | None = None
) -> AbstractContextManager[Workers | None]:
    """Gives None when the work should stay in the calling thread."""
    count = check_integer("workers", count, 1, MAX_WORKERS)
    if scheduler is not None:
        if not isinstance(scheduler, str) and not hasattr(scheduler, "scheduler_address"):
            raise InputError(f"scheduler must be an address, not {quoted(scheduler)}.")
        if count > 1:
            raise InputError("Give workers or scheduler, not both.")
        return Cluster(scheduler)
    if count == 1:
        return nullcontext()
    if study and _suits_threads(study):
        return Threads(min(count, _MOST_THREADS))
    return Processes(count)


def _suits_threads(study: Study) -> bool:
    """A user's precoder may hold the GIL throughout, and need not be safe to call from threads."""
    if not all(find_strategy(name).compiled for name in study.strategies):
        return False
    points = sum(1 + point.antennas // 8 + 3 * point.is_robust for point in study.points)
    designs = study.trials * len(study.strategies) * points * (4 if study.rare_outage else 1)
    return designs <= SHORT_DESIGNS
