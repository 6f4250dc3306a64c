"""However a study is cut into tasks, its totals are the same to the last bit."""

import pickle
import threading
from concurrent.futures import Future
from dataclasses import replace
from functools import reduce
from itertools import accumulate, combinations, islice

import pytest

import cogtwr
from cogtwr import Scenario, Stop, Study
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.fading import BLOCK, Block
from cogtwr.study.point_progress import Progress
from cogtwr.study.running.cluster import SECONDS_PER_WORKER
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.run import Run
from cogtwr.study.running.tally_batch import TallyBatch, advanced, misses_throughout
from cogtwr.study.running.tasks import Reply, TaskQueue
from cogtwr.study.running.workers import Threads, Workers
from cogtwr.study.statistics.tally import Tally

SCENARIOS = {
    "rare": Scenario(relay_power_db=12),
    "half": Scenario(relay_power_db=-6),
    "few served": Scenario(relay_power_db=-12.5),
    "none served": Scenario(relay_power_db=-40),
}


class Inline(Workers):
    """Does each task at once, or never if it is `stuck`."""

    size, task_seconds = 1, 1000

    def __init__(self, stuck=False):
        self.stuck, self.tasks = stuck, []

    def submit(self, task, evaluator):
        self.tasks.append(task)
        future = Future()
        if not self.stuck:
            future.set_result(pickle.loads(pickle.dumps(task(evaluator))))
        return future

    def __exit__(self, *_):
        pass


def blocks_of(scenario, names, count, trials=BLOCK):
    strategies = [find_strategy(name) for name in names]
    return [
        Evaluator().tally(Block(1, index, trials), scenario, strategies, rare_outage=True)
        for index in range(count)
    ]


@pytest.mark.parametrize("scenario", SCENARIOS.values(), ids=SCENARIOS)
def test_a_span_merges_as_its_blocks_do(scenario):
    total, *rest = blocks_of(scenario, ["af", "adaptive", "zf"], 5, trials=300)
    for start, end in combinations(range(5), 2):
        merged = TallyBatch.of(rest, divisible=True).merged_into(total, slice(start, end))
        assert repr(merged) == repr(reduce(Tally.merged, rest[start:end], total))
    whole = TallyBatch.of(rest, divisible=False).merged_into(total, slice(0, 4))
    assert repr(whole) == repr(reduce(Tally.merged, rest, total))


@pytest.mark.parametrize(
    ("name", "count", "trials"),
    [*((name, 8, BLOCK) for name in SCENARIOS), ("rare", 80, 50), ("half", 80, 50)],
)
def test_a_span_stops_at_the_very_block_that_meets_a_target(name, count, trials):
    """Only among many blocks is the bound of a stretch tight enough for an error in it to show."""
    blocks = blocks_of(SCENARIOS[name], ["df-sup"], count, trials)
    totals = list(accumulate(blocks, Tally.merged))
    batch = TallyBatch.of(blocks[1:], divisible=True)
    for (part,) in (total.strategies for total in totals[-8:]):
        rate, outage, just = part.mean_rate, part.outage_estimate, 1 + 1e-12
        for stop in (
            Stop(rate_width=(rate.high - rate.low) * just),
            Stop(outages=max(part.outages, 1)),
            Stop(outage_width=max((outage.high - outage.low) / outage.value * just, 1e-4)),
        ):
            study = Study(strategies=["df-sup"], trials=8 * BLOCK, stop=stop)
            first = next(Progress(x) for x in totals if Progress(x).stop_reason(study))
            assert advanced(Progress(totals[0]), batch, study) == first


def test_a_span_stops_at_a_target_that_a_later_block_would_miss_again():
    blocks = blocks_of(SCENARIOS["rare"], ["df-sup"], 2, 50)
    blocks += blocks_of(SCENARIOS["half"], ["df-sup"], 1, 50)
    totals = list(accumulate(blocks, Tally.merged))
    widths = [(rate := x.strategies[0].mean_rate).high - rate.low for x in totals]
    assert widths[1] * 1.1 < min(widths[0], widths[2])
    study = Study(strategies=["df-sup"], stop=Stop(rate_width=widths[1] * 1.01))
    batch = TallyBatch.of(blocks[1:], divisible=True)
    assert advanced(Progress(totals[0]), batch, study) == Progress(totals[1])


def test_a_stretch_that_is_far_from_its_target_is_taken_whole():
    early, late = accumulate(blocks_of(Scenario(), ["df-sup"], 2), Tally.merged)
    for stop in (Stop(rate_width=0.005), Stop(outages=1000), Stop(outage_width=0.01)):
        assert misses_throughout(*early.strategies, *late.strategies, stop)


@pytest.mark.parametrize("stop", [Stop(), Stop(rate_width=0.02, outages=3)])
def test_long_tasks_give_the_same_totals(stop):
    sweep = {"relay_power_db": [-3, 0, 3]}
    study = Study(sweep=sweep, strategies=["df-sup", "zf"], trials=72_000, stop=stop)
    # One point is ahead of the others, as in a run that has gained sweep values.
    ahead = cogtwr.simulate(replace(study, sweep={"relay_power_db": [0]}, trials=10_000))
    run, workers = Run(study, None, [Progress(), *ahead.progress, Progress()]), Inline()
    list(run.steps(workers))
    assert max(task.blocks for task in workers.tasks) > 4
    assert run.result().progress == cogtwr.simulate(study).progress


def test_a_run_stops_inside_a_long_task_and_takes_nothing_from_those_after_it():
    study = Study(strategies=["df-sup"], trials=30 * BLOCK, stop=Stop(rate_width=0.015))
    run, workers = Run(study), Inline()
    list(run.steps(workers))
    last = run.progress[0].trials // BLOCK
    assert any(x.first.index + 1 < last < x.first.index + x.blocks for x in workers.tasks)
    assert run.result().progress == cogtwr.simulate(study).progress


def test_the_tasks_in_flight_follow_the_number_of_workers():
    workers = Inline(stuck=True)
    steps = Run(Study(trials=10**8)).steps(workers)
    for size in (1, 20):
        workers.size = size
        list(islice(steps, 2))
        assert len(workers.tasks) == 3 * size


@pytest.mark.parametrize(("points", "trials"), [(1, 10**9), (11, 10**9), (1000, 10**7)])
def test_tasks_for_500_workers_last_10_ms_for_each(points, trials):
    study = Study(sweep={"relay_power_db": [x / 100 for x in range(points)]}, trials=trials)
    queue, lengths = TaskQueue(study, None, [0] * points, [""] * points), []
    while task := queue.take(500, 500 * SECONDS_PER_WORKER):
        queue.learn(task, Reply([], seconds=1 / 64))
        lengths.append(task.blocks * len(task.points) / 64)
    assert sum(lengths) == points * trials / BLOCK / 64
    assert len(lengths) >= 500
    assert sum(lengths) / len(lengths) >= 500 * 0.01


def test_threads_yield_while_they_wait_and_stop_when_left():
    release, turns = threading.Event(), []

    def turn():
        turns.append(release.wait(60))
        return threading.Lock()

    with Threads(2) as threads:
        steps = (run := Run(Study(trials=10**8))).steps(threads, Evaluator(turn=turn))
        next(steps)
        steps.close()
        release.set()
    assert run.done == 0
    assert len(turns) <= 2
