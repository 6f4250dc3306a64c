"""What a visitor sees of a long job: how far it is, the time left, and what a stop kept."""

import time
from collections import deque
from collections.abc import Callable, Sequence

import streamlit as st

from cogtwr.dashboard.hosting.server import turn
from cogtwr.study.result import Result

_QUIET_SECONDS = 0.8  # a job this short shows nothing
_REDRAW_SECONDS = 0.25
_PACE_SECONDS = 20


class Pace:
    """The time left, from recent progress: a job may begin with a rush of cached work."""

    def __init__(self) -> None:
        self._marks: deque[tuple[float, float]] = deque()

    def seconds_left(self, now: float, fraction: float) -> float | None:
        self._marks.append((now, fraction))
        while len(self._marks) > 2 and now - self._marks[1][0] > _PACE_SECONDS:
            self._marks.popleft()
        then, before = self._marks[0]
        if now - then < 1 or fraction <= before:
            return None
        return (1 - fraction) * (now - then) / (fraction - before)


def duration(seconds: float) -> str:
    """No finer than an estimate deserves.

    >>> [duration(x) for x in (0.2, 42, 100, 7000)]
    ['1 s', '40 s', '2 min', '1.9 h']
    """
    if seconds < 90:
        return f"{max(1, round(seconds)) if seconds < 20 else 5 * round(seconds / 5)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class ProgressBar:
    """A bar with the page's only Stop button."""

    def __init__(self, on_stop: Callable[[], None]) -> None:
        self._slot, self._on_stop = st.empty(), on_stop
        self._began = time.monotonic()
        self._due = self._began + _QUIET_SECONDS
        self._bar: st.delta_generator.DeltaGenerator | None = None
        self._task, self._pace = "", Pace()

    def show(self, fraction: float, task: str, may_end_early: bool = False) -> None:
        """Draws only now and then, however often it is called."""
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + _REDRAW_SECONDS
        if task != self._task:
            self._task, self._pace = task, Pace()
        if self._bar is None:
            with self._slot.container(horizontal=True, vertical_alignment="bottom"):
                self._bar = st.empty()
                st.button("Stop", icon=":material/stop:", on_click=self._on_stop)
        done = min(fraction, 1.0)
        text = f"{task}: {done:.0%}"
        if (left := self._pace.seconds_left(now, done)) is not None:
            text += f", {'at most' if may_end_early else 'about'} {duration(left)} left"
        elif now - self._began > 3:
            text += f", {duration(now - self._began)} so far"
        self._bar.progress(done, text)

    def clear(self) -> None:
        if self._bar is not None:
            self._slot.empty()

    def offer_to_continue(self, kept: str, on_continue: Callable[[], None]) -> None:
        with self._slot.container():
            st.warning(f"Stopped. {kept}", icon=":material/pause:")
            st.button("Continue", icon=":material/play_arrow:", on_click=on_continue)


class Preview:
    """A place on the page where results are drawn while they grow."""

    def __init__(self, draw: Callable[..., None] | None) -> None:
        self._draw, self._slot = draw, st.empty()
        self._began = time.monotonic()
        self._due, self._drawn = self._began + _QUIET_SECONDS, False

    def show(self, results: Sequence[Result]) -> None:
        if self._draw is None or (now := time.monotonic()) < self._due:
            return
        if any(result.table.empty for result in results):
            return
        # A key may be used once in a run. The shell's style knows a preview by "growing".
        key = f"growing-{now}"
        with turn(), self._slot.container(key=key):
            self._draw(key, *results)
        self._drawn, after = True, time.monotonic()
        # Curves move less and less, and drawing must stay a small part of the work.
        self._due = after + max(1.5, min((now - self._began) / 5, 15), 10 * (after - now))

    def clear(self) -> None:
        if self._drawn:
            self._slot.empty()


def trials_kept(results: Sequence[Result]) -> str:
    """A sentence on how much of these results is there."""
    counts = [point.trials for result in results for point in result.progress]
    begun = [count for count in counts if count]
    if not begun:
        return "No trials were finished."
    least, most, asked = min(begun), max(begun), max(result.study.trials for result in results)
    kept = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    where = " at each point" if len(counts) > 1 else ""
    if len(begun) < len(counts):
        where = f" at {len(begun):,} of the {len(counts):,} points"
    return f"It kept {kept} of the {asked:,} trials{where}."
