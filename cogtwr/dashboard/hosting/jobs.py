"""The studies behind a view, run in turn, with progress and a way to stop."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import partial
from typing import NamedTuple, Self

import streamlit as st

from cogtwr.dashboard.hosting.limits import host_limits, rows_of, work_of
from cogtwr.dashboard.hosting.progress import Preview, ProgressBar, trials_kept
from cogtwr.dashboard.hosting.scheduler import OverBudget, Priority
from cogtwr.dashboard.hosting.server import current_request, server
from cogtwr.dashboard.state.visitor import visitor
from cogtwr.files.stored.study_file import study_to_toml
from cogtwr.model.channels import Channels, fingerprint_of
from cogtwr.study.fading import BLOCK
from cogtwr.study.result import Result
from cogtwr.study.running.evaluator import Evaluator
from cogtwr.study.running.run import Run
from cogtwr.study.running.workers import Threads, Workers
from cogtwr.study.study import Study

# About half a second of work, and about four seconds. Only heavy jobs wait for a place.
MEDIUM_DESIGNS, HEAVY_DESIGNS = 600_000, 5_000_000
# Of a visitor's results beside those on the page. A row takes up to 11 kB with tables and charts.
_EARLIER_ROWS = 1000
_DESIGNING = "Designing precoders"


class _Stopped(NamedTuple):
    keys: list[str]
    why: str = ""


class Job:
    """Progress lives in the visitor's session, so a click loses none of it."""

    def __init__(self, studies: Sequence[Study], channels: Channels | None, extra: int) -> None:
        self._visitor, self._channels = visitor(), channels
        self._request = current_request()
        self._keys = [self._key_of(study) for study in studies]
        self._work = extra + sum(work_of(study, channels) for study in studies)
        # Each study's part of the progress bar is its number of points.
        self._points = sum(len(study.points) for study in studies)
        self._points_done, self._placed = 0.0, False
        self._held = ExitStack()
        self._results: dict[str, Result] = {}
        # Not a method: Streamlit keeps a button's callback, which would keep the job's channels.
        self._set_stop = partial(setattr, self._visitor, "stopped")
        self._bar = ProgressBar(partial(self._set_stop, _Stopped(self._keys)))
        self._state = (0.0, _DESIGNING, False)
        self.evaluator = Evaluator(server().cache, self._turn, self._visitor.token)
        stopped = self._visitor.stopped
        self._stop = (
            stopped if isinstance(stopped, _Stopped) and stopped.keys == self._keys else None
        )
        self._visitor.stopped, self.stopped = self._stop, self._stop is not None
        self._forget_earlier_results()

    def results(
        self, studies: Sequence[Study], draw: Callable[..., None] | None = None
    ) -> list[Result]:
        """The finished results, or as much as there is if the job was stopped.

        A long job calls `draw(key, *results)` now and then, with a fresh key for its charts.
        """
        keys, preview = [self._key_of(study) for study in studies], Preview(draw)
        runs = {}
        for key, study in zip(keys, studies, strict=True):
            if key not in self._results:
                result = self._visitor.results.get(key) or Run(study, self._channels).result()
                self._results[key] = result
                if result.finished:
                    self._points_done += len(study.points)
                elif not self.stopped:
                    # A new Run: the script that a click replaced may still hold the last one.
                    runs[key] = Run(study, self._channels, result.progress)
        with self._workers() if runs else nullcontext() as workers:
            for key in _in_step(runs, workers, self.evaluator):
                self._results[key] = self._visitor.results[key] = runs[key].result()
                done = self._points_done + sum(run.done / run.study.trials for run in runs.values())
                self.show(done / self._points, may_end_early=bool(runs[key].study.stop.targets))
                if any(run.done < run.total for run in runs.values()):
                    preview.show([self._results[key] for key in keys])
        self._points_done += sum(len(run.progress) for run in runs.values())
        preview.clear()
        return [self._results[key] for key in keys]

    def _take_slot(self) -> None:
        if self._work > MEDIUM_DESIGNS:
            self._request.demote(Priority.MEDIUM)
        if self._work > HEAVY_DESIGNS and not self._placed:
            self._request.demote(Priority.LONG)
            before, self._state = self._state, (0.0, "Waiting for other visitors' long runs", False)
            self._request.wait_for(server().job_slots, self._held)
            self._placed, self._state = True, before

    def show(self, fraction: float, task: str = _DESIGNING, may_end_early: bool = False) -> None:
        self._state = fraction, task, may_end_early
        self._bar.show(*self._state)

    @contextmanager
    def running(self) -> Iterator[Self]:
        watch = self._request.watch

        def watch_and_show() -> None:
            watch()
            self._bar.show(*self._state)

        self._request.watch = watch_and_show
        try:
            yield self
        except OverBudget as error:
            if self.stopped:  # drawing alone was too much, and would be again
                raise
            self._set_stop(_Stopped(self._keys, str(error)))
            st.rerun()
        finally:
            self._request.watch = watch
            del self.evaluator  # it refers to this job, so its draws would wait for the collector
            self._held.close()
        if self._stop:
            kept = f"{self._stop.why} {trials_kept(list(self._results.values()))}".strip()
            self._bar.offer_to_continue(kept, partial(self._set_stop, None))
        else:
            self._bar.clear()

    @contextmanager
    def _workers(self) -> Iterator[Workers | None]:
        """A light job would gain little from other threads, and stays on the page's."""
        self._take_slot()
        if self._work <= MEDIUM_DESIGNS or (cores := host_limits().cores) == 1:
            yield None
        else:
            with self._request.released(), Threads(cores) as threads:
                yield threads

    def _turn(self) -> AbstractContextManager[None]:
        self._take_slot()
        return self._request.turn()

    def _forget_earlier_results(self) -> None:
        kept = self._visitor.results
        earlier = {key: rows_of(kept[key].study) for key in list(kept) if key not in self._keys}
        while sum(earlier.values()) > _EARLIER_ROWS:
            oldest = next(iter(earlier))
            del earlier[oldest], kept[oldest]

    def _key_of(self, study: Study) -> str:
        # The same values may come with or without a record of their pool, which a result holds.
        pool = self._channels and self._channels.resampling
        return f"{study_to_toml(study, fingerprint_of(self._channels))}{pool!r}"


def _in_step(
    runs: Mapping[str, Run], workers: Workers | None, evaluator: Evaluator
) -> Iterator[str]:
    """Advance the runs a block at a time, so that they grow together. Yields each step's key."""
    steps = {key: run.steps(workers, evaluator) for key, run in runs.items()}
    while steps:
        key = min(steps, key=lambda key: runs[key].done // (BLOCK * len(runs[key].progress)))
        try:
            next(steps[key])
        except StopIteration:
            del steps[key]
        else:
            yield key


def job(
    studies: Sequence[Study], channels: Channels | None = None, extra: int = 0
) -> AbstractContextManager[Job]:
    """`extra` is work in designs that the page will do beside the studies."""
    return Job(studies, channels, extra).running()
