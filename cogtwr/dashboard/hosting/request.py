"""One run of a page, or one download: its turns, and the processor time that they may take."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cogtwr.dashboard.hosting.scheduler import Priority, Scheduler, Ticket

# The processor time after which a request that looked lighter falls to each rank.
_DEMOTED_AFTER = {Priority.MEDIUM: 1.0, Priority.LONG: 5.0}


class OverBudget(Exception):
    """The request has used all of its processor time. The message is fit for its visitor."""


class _Thread(threading.local):
    ticket: Ticket | None = None
    charged_to = 0.0  # on the thread's own processor clock


class Request:
    """Any thread may take turns for it. The one that made it also calls `watch` at each pause."""

    def __init__(
        self, scheduler: Scheduler, max_seconds: float, watch: Callable[[], None] = lambda: None
    ) -> None:
        self.watch, self.seconds = watch, 0.0
        self._scheduler, self._max_seconds = scheduler, max_seconds
        self._priority, self._arrival = Priority.QUICK, time.monotonic()
        self._maker, self._own, self._lock = threading.current_thread(), _Thread(), threading.Lock()

    def demote(self, priority: Priority) -> None:
        self._priority = max(self._priority, priority)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Within another turn of the same thread, this is a `pause`."""
        if self._own.ticket:
            self.pause()
            yield
            return
        self._check()
        self._take()
        try:
            yield
        finally:
            self._give_up()

    def pause(self) -> None:
        """Let others by, and raise if the work should end here."""
        self._charge()
        self._check()
        if ticket := self._own.ticket:
            if self._priority is Priority.QUICK:
                ticket.since = time.monotonic()
            else:
                self._give_up()
                self._take()

    @contextmanager
    def released(self) -> Iterator[None]:
        """Hold no turn while waiting for something else."""
        held = self._own.ticket is not None
        self._give_up()
        yield
        if held:
            self._take()

    def wait_for(self, gate: threading.Semaphore) -> None:
        """Acquire `gate`, which the caller must release."""
        if not gate.acquire(blocking=False):
            acquired = False
            try:
                with self.released():
                    while not (acquired := gate.acquire(timeout=0.1)):
                        self._call_watch()
            except BaseException:
                if acquired:
                    gate.release()
                raise

    def _call_watch(self) -> None:
        if threading.current_thread() is self._maker:
            self.watch()

    def _check(self) -> None:
        self._call_watch()
        if self.seconds > self._max_seconds:
            raise OverBudget(
                f"This request used the {self._max_seconds:,g} s of processor time that the server "
                "allows, which its host sets with COGTWR_MAX_SECONDS."
            )

    def _take(self) -> None:
        # Long work goes round in a circle. The rest is finished in the order that it came.
        ticket = Ticket(
            self._priority, time.monotonic() if self._priority is Priority.LONG else self._arrival
        )
        self._scheduler.wait(ticket, self._call_watch)
        self._own.ticket, self._own.charged_to = ticket, time.thread_time()

    def _give_up(self) -> None:
        if ticket := self._own.ticket:
            self._charge()
            self._own.ticket = None
            self._scheduler.leave(ticket)

    def _charge(self) -> None:
        if self._own.ticket:
            before, self._own.charged_to = self._own.charged_to, time.thread_time()
            with self._lock:
                self.seconds += self._own.charged_to - before
                for priority, seconds in _DEMOTED_AFTER.items():
                    if self.seconds > seconds:
                        self.demote(priority)
