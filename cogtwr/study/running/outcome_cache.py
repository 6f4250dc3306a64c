"""What points have already given, for the dashboard's visitors to share."""

import threading
from collections.abc import Hashable
from typing import Any, NamedTuple

from cachetools import LRUCache

from cogtwr.study.statistics.tally import Outcomes
from cogtwr.study.statistics.weights import Weights

_ENTRY_OVERHEAD = 2000  # bytes of key and array headers, which dominate at a few trials


class Key(NamedTuple):
    """`owner` is None on simulated channels, whose results are anybody's."""

    owner: str | None
    what: Hashable


class OutcomeCache:
    """Outcomes and weights by point, strategy and block. Threads share it, within its bytes."""

    def __init__(self, max_bytes: int) -> None:
        self._entries: LRUCache[Key, Any] = LRUCache(max_bytes, getsizeof=_size)
        self._lock = threading.Lock()

    def get(self, key: Key) -> Any:
        with self._lock:
            return self._entries.get(key) if self._entries else None

    def put(self, key: Key, entry: Outcomes | Weights) -> None:
        if _size(entry) <= self._entries.maxsize:
            with self._lock:
                self._entries[key] = entry

    def forget(self, owner: str) -> None:
        """Drop all that came from this owner's measured channels."""
        with self._lock:
            for key in [key for key in self._entries if key.owner == owner]:
                del self._entries[key]

    @property
    def bytes_used(self) -> int:
        return int(self._entries.currsize)


def _size(entry: Outcomes | Weights) -> int:
    return _ENTRY_OVERHEAD + (entry.nbytes if isinstance(entry, Outcomes) else 0)
