"""How many Dask workers a study could keep busy, from what its tasks cost to hand out and take in.

The scheduler, the client and the bytes between them are real. The one worker answers at once
with a reply of the true size, so that the time goes where it would on a large cluster.
"""

import pickle
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import cogtwr
from benchmarks.measure import Row, at_least
from cogtwr.study.fading import BLOCK
from cogtwr.study.running.cluster import SECONDS_PER_WORKER, Cluster
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.run import Run
from cogtwr.study.running.serialization import deserialize
from cogtwr.study.running.tally_batch import TallyBatch
from cogtwr.study.running.tasks import Reply, Task
from cogtwr.study.study import MAX_TRIALS
from tests.cluster import LoopbackCluster

WORKERS = 500
_WARM_UP, _TIMED = 15, 60
_SWEEP = cogtwr.Study(sweep={"relay_power_db": range(0, 21, 2)}, trials=MAX_TRIALS)
STUDIES = {
    "one point": cogtwr.Study(trials=MAX_TRIALS),
    "the default sweep": _SWEEP,
    "that with a target": replace(_SWEEP, stop=cogtwr.Stop(rate_width=1e-4)),
    "that for DF-SUP alone": replace(_SWEEP, strategies=["df-sup"]),
}
_replies: dict[object, Reply] = {}


def _stand_in(serialized: bytes, seconds: float) -> Reply:
    task = deserialize(pickle.loads(serialized))
    if (key := (task.strategies, task.blocks, *task.points.values())) not in _replies:
        tallies = replace(task, blocks=1)(Evaluator()).tallies
        others = task.blocks - 1
        spans = [
            (one, TallyBatch.of([one] * others, task.may_stop) if others else None)
            for one, _ in tallies
        ]
        _replies[key] = Reply(spans, seconds)
    return _replies[key]


class _Instant(Cluster):
    """Cuts tasks as WORKERS workers would get them, and keeps only a few in flight."""

    size = 4

    def __init__(self, address: str, study: cogtwr.Study) -> None:
        super().__init__(address)
        self.seconds, self._points = _seconds_per_block(study), len(study.points)

    @property
    def task_seconds(self) -> float:
        work = self.seconds * self._points * MAX_TRIALS / BLOCK
        return min(SECONDS_PER_WORKER * WORKERS, work / WORKERS)

    def _send(self, task: Task) -> Any:
        serialized = pickle.dumps(self._serialize(task))
        return self._client.submit(_stand_in, serialized, self.seconds, pure=False)


def _seconds_per_block(study: cogtwr.Study) -> float:
    """For one point."""
    cogtwr.simulate(replace(study, trials=BLOCK))
    start, blocks = time.thread_time(), 50 // len(study.points)
    cogtwr.simulate(replace(study, trials=blocks * BLOCK))
    return (time.thread_time() - start) / (blocks * len(study.points))


def workers_fed() -> Iterator[Row]:
    with LoopbackCluster() as cluster:
        cluster.add_worker()
        cluster.wait_for_workers(1)
        for name, study in STUDIES.items():
            with _Instant(cluster.address, study) as workers:
                run, marks, done = Run(study), [], 0
                for _ in run.steps(workers):
                    if run.done > done:
                        spent = time.process_time(), sum(cluster.scheduler.cpu_times()[:2])
                        work = (done := run.done) / BLOCK * workers.seconds
                        marks.append((*spent, work))
                    if len(marks) > _WARM_UP + _TIMED:
                        break
            client, scheduler, work = (
                (last - first) / _TIMED
                for first, last in zip(marks[_WARM_UP], marks[-1], strict=True)
            )
            costs = f"client {client * 1e3:.1f} ms, scheduler {scheduler * 1e3:.1f} ms"
            basis = f"{work:.1f} s a task; {costs}"
            yield at_least(
                f"Dask workers fed by {name}", work / max(client, scheduler), WORKERS, basis
            )
