"""Who may compute now, and for how long: quick work first, and the rest in between."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from enum import IntEnum

# A turn this old is stuck in a step that cannot pause, and no longer keeps anyone waiting.
LAPSE_SECONDS = 1.0
# However busy the server is, work that others outrank gets a turn this often.
OVERDUE_SECONDS = 1.0
_POLL_SECONDS = 0.1
# Drawing a page holds Python's interpreter lock, so more at once would only finish each later.
_MOST_QUICK = 2


class Priority(IntEnum):
    QUICK = 0
    MEDIUM = 1
    LONG = 2


@dataclass(eq=False)
class Ticket:
    """Within a rank, the lowest `order` goes first."""

    priority: Priority
    order: float
    since: float = field(default_factory=time.monotonic)  # of the wait, and then of the turn
    granted: threading.Event = field(default_factory=threading.Event)


class Scheduler:
    """Quick work never waits for slower work, which stands aside for it even on an idle core.

    A free core is not enough: a thread that shares the interpreter lock with a busy one waits
    for it again after every array operation.
    """

    def __init__(self, cores: int) -> None:
        self._cores, self._lock = cores, threading.Lock()
        self._waiting: list[Ticket] = []
        self._working: list[Ticket] = []
        self._last_overdue = 0.0

    def wait(self, ticket: Ticket, meanwhile: Callable[[], None] = lambda: None) -> None:
        """Returns when it is the ticket's turn. `meanwhile` may raise, to leave the line."""
        try:
            with self._lock:
                self._waiting.append(ticket)
                self._grant()
            while not ticket.granted.wait(_POLL_SECONDS):
                meanwhile()
                with self._lock:
                    self._grant()
        except BaseException:
            self.leave(ticket)
            raise

    def leave(self, ticket: Ticket) -> None:
        with self._lock:
            (self._working if ticket.granted.is_set() else self._waiting).remove(ticket)
            self._grant()

    def __len__(self) -> int:
        return len(self._waiting) + len(self._working)

    def _grant(self) -> None:
        now = time.monotonic()
        while self._waiting and (ticket := self._next(now)):
            self._waiting.remove(ticket)
            self._working.append(ticket)
            ticket.since = now
            ticket.granted.set()

    def _next(self, now: float) -> Ticket | None:
        busy = [ticket.priority for ticket in self._working if now - ticket.since < LAPSE_SECONDS]
        quick = busy.count(Priority.QUICK)
        best = min(self._waiting, key=lambda ticket: (ticket.priority, ticket.order))
        if best.priority is Priority.QUICK and quick < min(self._cores, _MOST_QUICK):
            return best
        if len(busy) - quick >= self._cores:
            return None
        oldest = next(
            (ticket for ticket in self._waiting if ticket.priority is not Priority.QUICK), None
        )
        if oldest and now - max(oldest.since, self._last_overdue) > OVERDUE_SECONDS:
            self._last_overdue = now
            return oldest
        return None if quick else best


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

    def wait_for(self, gate: threading.Semaphore, held: ExitStack) -> None:
        """Acquire `gate` until `held` closes."""
        with nullcontext() if (acquired := gate.acquire(blocking=False)) else self.released():
            while not (acquired or gate.acquire(timeout=_POLL_SECONDS)):
                self._call_watch()
            held.callback(gate.release)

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
