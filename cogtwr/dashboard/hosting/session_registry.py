"""The visitors who hold memory: one budget for their uploads, and tidying up after they leave."""

import logging
import math
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from cogtwr.dashboard.hosting.allocator import collect_garbage
from cogtwr.dashboard.hosting.limits import Limits
from cogtwr.dashboard.hosting.session import Session
from cogtwr.dashboard.state.visitor import Visitor
from cogtwr.errors import InputError
from cogtwr.files.source import MEGABYTE
from cogtwr.study.running.evaluator import OutcomeCache

IDLE_MINUTES = 10
_SWEEP_SECONDS = 2


@dataclass
class _Entry:
    session: Session
    visitor: weakref.ref[Visitor]
    idle_since: float = math.inf  # while a page is running
    last_connected: float = math.inf

    @property
    def held(self) -> int:
        return visitor.uploads.size if (visitor := self.visitor()) else 0

    def drop_downloads(self, now: float) -> None:
        """Once all have expired. Streamlit may keep small ones, as images would go with them."""
        files = visitor.made_files if (visitor := self.visitor()) else {}
        held = dict(files)
        if all(file.expires < now for file in held.values()):
            for token in held:
                files.pop(token, None)
            if sum(len(file.data) for file in held.values()) >= MEGABYTE:
                self.session.drop_downloads()


class SessionRegistry:
    def __init__(self, limits: Limits, cache: OutcomeCache) -> None:
        self._limits, self._cache = limits, cache
        self._all: dict[str, _Entry] = {}
        self._uploaders: set[str] = set()
        self._lock = threading.Lock()
        self._held_at_sweep = 0
        self.needs_collection = False  # much may have become garbage since the last sweep

    @contextmanager
    def active(self, visitor: Visitor, session: Session) -> Iterator[None]:
        """Around each run of a page."""
        entry = _Entry(session, weakref.ref(visitor), last_connected=time.monotonic())
        visitor.uploads.make_room = partial(self._make_room, visitor.token)
        with self._lock:
            self._all[visitor.token] = entry
        try:
            yield
        finally:
            entry.idle_since = time.monotonic()

    def clean_up_forever(self) -> None:
        """Never returns."""
        while True:
            time.sleep(_SWEEP_SECONDS)
            try:
                self.sweep()
            except Exception:
                logging.getLogger("cogtwr").exception("Tidying up after visitors failed")

    def sweep(self) -> None:
        with self._lock:
            before, self._held_at_sweep = self._held_at_sweep, self._held()
        # First, because the sessions that a sweep closes are let go a moment after it.
        if self.needs_collection or self._held_at_sweep < before:
            self.needs_collection = False
            collect_garbage()
        now, patience = time.monotonic(), self._limits.keep_seconds - 2 * _SWEEP_SECONDS
        with self._lock:
            for token, entry in list(self._all.items()):
                if entry.visitor() and entry.session.connected:
                    entry.last_connected = now
                    entry.drop_downloads(now)
                elif now - entry.last_connected >= patience:
                    self._evict(token)
                    self._all.pop(token).session.close()
                    self.needs_collection |= token in self._uploaders
                    self._uploaders.discard(token)

    def _held(self) -> int:
        return sum(entry.held for entry in self._all.values())

    def _make_room(self, token: str) -> None:
        """Bring the uploads within the budget, at the cost of others who have left or are idle."""
        with self._lock:
            self._uploaders.add(token)
            if (excess := self._held() - self._limits.all_uploads_mb * MEGABYTE) <= 0:
                return
            spare = [other for other in self._spare() if other != token]
            if sum(self._all[other].held for other in spare) < excess:
                raise self._no_room(self._all[token].held if token in self._all else 0)
            for other in spare:
                if excess > 0:
                    excess -= self._all[other].held
                    self._evict(other)
        collect_garbage()

    def _spare(self) -> list[str]:
        """Those whose uploads may go, in the order that they should."""
        cutoff = time.monotonic() - 60 * IDLE_MINUTES
        since = {
            token: entry.idle_since if entry.session.connected else -math.inf
            for token, entry in self._all.items()
            if entry.held
        }
        return sorted((token for token in since if since[token] < cutoff), key=since.__getitem__)

    def _evict(self, token: str) -> None:
        entry = self._all[token]
        self._cache.forget(token)
        if visitor := entry.visitor():
            visitor.uploads.evict()
            for held in (visitor.results, visitor.wanted_files, visitor.made_files):
                held.clear()
        entry.session.drop_files()

    def _no_room(self, own: int) -> InputError:
        budget = self._limits.all_uploads_mb
        cause = (
            f"Your files would take {own / MEGABYTE:,.0f} MB of memory. Remove one, or send less."
            if own > budget * MEGABYTE
            else "Other visitors' files have taken all the room for now. Try again in a while."
        )
        return InputError(
            f"{cause} The server keeps {budget:,} MB of uploads in all, which its host sets "
            "with COGTWR_ALL_UPLOADS_MB."
        )
