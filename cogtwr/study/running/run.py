"""Running a study: merging each point's blocks of trials until every point is finished.

Blocks are merged in order whoever computed them, and a point stops only at the end of a whole
block. So the table is the same for any number of workers, and after any interruption.
"""

import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import cached_property

from cogtwr.errors import InputError, check_type
from cogtwr.model.channels import Channels, fingerprint_of
from cogtwr.study.point_progress import Progress
from cogtwr.study.result import Result
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.probe import Probe, probe_precoders
from cogtwr.study.running.serialization import UnsentPrecoderError
from cogtwr.study.running.snr_check import check_snr_ahead
from cogtwr.study.running.tally_batch import advanced
from cogtwr.study.running.tasks import Reply, Task, TaskQueue
from cogtwr.study.running.versions import method_versions, with_versions
from cogtwr.study.running.workers import Workers, finishes_soon
from cogtwr.study.scenario import FIELDS
from cogtwr.study.study import Study
from cogtwr.study.tables import current_versions
from cogtwr.user_warnings import warn

# Replies are taken in order, so a slow one must leave the other workers something to do.
TASKS_PER_WORKER = 3
# The first replies tell how large tasks should be, so a cluster is not flooded before them.
_SENT_AT_ONCE = 32


class Run:
    """A study in progress. `progress` may come from an earlier run of as many trials or fewer."""

    def __init__(
        self, study: Study, channels: Channels | None = None, progress: Sequence[Progress] = ()
    ) -> None:
        check_type("study", study, Study)
        self.study = study if channels is None else _on_measured(study, channels)
        self.channels = channels
        self.versions = current_versions() | method_versions(self.study, channels is not None)
        self.progress = [
            # A partial block is redone when the run is extended, to keep the order of merging.
            point if point.trials == self.study.trials else Progress(point.whole)
            for point in progress or [Progress()] * len(self.study.points)
        ]
        self._reasons = [point.stop_reason(self.study) for point in self.progress]
        # The part of `total` that is finished, or that a stopped point will not need.
        self.done = sum(map(self._done_at, range(len(self.progress))))

    @property
    def total(self) -> int:
        """Trials over all points, if none stops early."""
        return self.study.trials * len(self.progress)

    @cached_property
    def probes(self) -> dict[str, Probe | Exception]:
        """These call the user's precoders, so only a folder and other processes ask for them."""
        return probe_precoders(self.study, self.channels)

    def result(self) -> Result:
        """The result so far."""
        fingerprint = fingerprint_of(self.channels)
        pool = self.channels.resampling if self.channels else None
        return Result(self.study, tuple(self.progress), fingerprint, self.versions, pool)

    def steps(
        self, workers: Workers | None = None, evaluator: Evaluator | None = None
    ) -> Generator[None]:
        """Do the work, yielding after each piece. It is safe to stop at any yield.

        With workers, it also yields every tenth of a second while it waits for them.
        """
        if not all(point.trials for point in self.progress):
            check_snr_ahead(self.study, self.channels)
        evaluator, abandoned = evaluator or Evaluator(), threading.Event()
        try:
            if workers and self.done < self.total:
                yield from self._distribute(workers, evaluator.until(abandoned.is_set))
        except UnsentPrecoderError as error:
            warn(f"The study runs in this process, without the workers. {error}")
        finally:
            abandoned.set()
        queue = self._queue()
        while task := queue.take():
            self._accept(task, task(evaluator))
            yield

    def completed(self, evaluator: Evaluator | None = None) -> Result:
        """Do what is left in this thread, and give the result after its warnings."""
        for _ in self.steps(None, evaluator):
            pass
        result = self.result()
        for text in result.warnings:
            warn(text)
        return result

    def _queue(self) -> TaskQueue:
        trials = [point.trials for point in self.progress]
        return TaskQueue(self.study, self.channels, trials, self._reasons)

    def _distribute(self, workers: Workers, evaluator: Evaluator) -> Iterator[None]:
        queue, probes = self._queue(), () if workers.shares_memory else _for_workers(self.probes)
        sent: deque[tuple[Task, Future[Reply]]] = deque()
        while self.done < self.total:
            size = workers.size
            for _ in range(min(TASKS_PER_WORKER * size - len(sent), _SENT_AT_ONCE)):
                if task := queue.take(size, workers.task_seconds):
                    sent.append((task, workers.submit(replace(task, probes=probes), evaluator)))
            task, future = sent[0]
            if finishes_soon(future):
                sent.popleft()
                queue.learn(task, reply := future.result())
                self._accept(task, reply)
            yield

    def _accept(self, task: Task, reply: Reply) -> None:
        self.versions = with_versions(self.versions, reply.versions, "A worker has")
        for index, (first, rest) in zip(task.points, reply.tallies, strict=True):
            if not self._reasons[index]:  # workers run ahead, past where a point may stop
                point, before = self.progress[index].extended(first), self._done_at(index)
                point = advanced(point, rest, self.study) if rest else point
                self.progress[index], self._reasons[index] = point, point.stop_reason(self.study)
                self.done += self._done_at(index) - before

    def _done_at(self, index: int) -> int:
        return self.study.trials if self._reasons[index] else self.progress[index].trials


def _for_workers(probes: dict[str, Probe | Exception]) -> tuple[Probe, ...]:
    for name, probe in probes.items():
        if isinstance(probe, Exception):
            warn(
                f"'{name}' raised {probe!r} in this process, so cogtwr cannot check that the "
                "workers have the same precoder."
            )
        elif probe.own_random_numbers:
            warn(
                f"'{name}' uses random numbers or other changing state of its own. Workers may "
                "repeat those numbers, the table depends on the workers, and cogtwr can check only "
                "roughly that they have the same precoder. Draw from a parameter named rng instead."
            )
    return tuple(probe for probe in probes.values() if isinstance(probe, Probe))


def _on_measured(study: Study, channels: Channels) -> Study:
    check_type("channels", channels, Channels)
    for name in study.sweep:
        if FIELDS[name].simulated:
            raise InputError(f"{name} cannot be swept on measured channels, which already fix it.")
    scenario = replace(study.scenario, antennas=channels.antennas)
    return replace(study, scenario=scenario, trials=len(channels))
