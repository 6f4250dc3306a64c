"""Who may compute now: quick work first, and the rest on the host's cores in between."""

import threading
import time
from collections.abc import Callable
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
