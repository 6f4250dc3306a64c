"""A piece of a study that any worker can do, and the order and size in which pieces are cut."""

import heapq
import time
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from cogtwr.model.channels import Channels
from cogtwr.precoding.declaration import AnyStrategy
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.fading import BLOCK, Block
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.probe import Probe
from cogtwr.study.running.snr_check import naming_point
from cogtwr.study.running.tally_batch import TallyBatch
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.tally import Tally
from cogtwr.study.study import Study

# Points in one task share the cost of drawing their blocks.
MOST_POINTS = 12


class Reply(NamedTuple):
    """For each point, the tally of the task's first block, and the span of any others."""

    tallies: list[tuple[Tally, TallyBatch | None]]
    seconds: float  # for one point and block
    versions: dict[str, str] = {}  # noqa: RUF012  (given by a worker on another machine)


@dataclass(frozen=True)
class Task:
    """`points` on `blocks` blocks from `first` on. Only a lone block can be short or measured."""

    first: Block
    blocks: int
    points: dict[int, Scenario]  # by their place in the study
    swept: tuple[str, ...]
    strategies: tuple[AnyStrategy, ...]
    rare_outage: bool
    cut_set: bool
    may_stop: bool
    _: KW_ONLY
    probes: tuple[Probe, ...] = ()  # which another process checks before it starts

    def __call__(self, evaluator: Evaluator) -> Reply:
        start = time.perf_counter()
        rows = [
            [self._tally(evaluator, block, point) for point in self.points.values()]
            for block in self._blocks()
        ]
        tallies = [
            (one, TallyBatch.of(rest, self.may_stop) if rest else None)
            for one, *rest in zip(*rows, strict=True)
        ]
        return Reply(tallies, (time.perf_counter() - start) / (self.blocks * len(self.points)))

    def _blocks(self) -> Iterator[Block]:
        yield self.first
        for step in range(1, self.blocks):
            yield Block(self.first.seed, self.first.index + step, BLOCK)

    def _tally(self, evaluator: Evaluator, block: Block, point: Scenario) -> Tally:
        with naming_point(point, self.swept):
            tally = evaluator.tally(block, point, self.strategies, self.rare_outage)
            if self.cut_set:
                return tally._replace(cut_set=evaluator.cut_set(block, point))
            return tally


class TaskQueue:
    """Hands out the points that are furthest behind, for as many blocks as fill a task's time.

    `trials` are what each point has so far, and `stopped` is read as it changes.
    """

    def __init__(
        self,
        study: Study,
        channels: Channels | None,
        trials: Sequence[int],
        stopped: Sequence[object],
    ) -> None:
        self._study, self._channels, self._stopped = study, channels, stopped
        self._strategies = tuple(find_strategy(name) for name in study.strategies)
        self._due = sorted((done, i) for i, done in enumerate(trials) if not stopped[i])
        self._work = sum(-(-(study.trials - done) // BLOCK) for done, _ in self._due)
        self._seconds: dict[int, float] = {}

    def take(self, workers: int = 0, seconds: float = 0) -> Task | None:
        """The next task, of about `seconds` if that leaves some for all the workers.

        With no workers, it is one point and block.
        """
        share = self._work // workers if workers else 0
        start, indices = self._furthest_behind(min(max(share // 2, 1), MOST_POINTS))
        if not indices:
            return None
        study, blocks = self._study, 1
        if self._channels is None and all(i in self._seconds for i in indices):
            fit = int(seconds / sum(self._seconds[i] for i in indices))
            blocks = max(min(fit, share // len(indices), (study.trials - start) // BLOCK), 1)
        if (end := start + blocks * BLOCK) < study.trials:
            for index in indices:
                heapq.heappush(self._due, (end, index))
        first = Block(study.seed, start // BLOCK, min(BLOCK, study.trials - start), self._channels)
        points = {index: study.points[index] for index in indices}
        return Task(
            first,
            blocks,
            points,
            tuple(study.sweep),
            self._strategies,
            study.rare_outage,
            study.cut_set,
            bool(study.stop.targets),
        )

    def learn(self, task: Task, reply: Reply) -> None:
        self._seconds.update(dict.fromkeys(task.points, max(reply.seconds, 1e-6)))

    def _furthest_behind(self, most: int) -> tuple[int, list[int]]:
        start, indices = 0, list[int]()
        while self._due and len(indices) < most and (not indices or self._due[0][0] == start):
            start, index = heapq.heappop(self._due)
            if not self._stopped[index]:
                indices.append(index)
        return start, indices
