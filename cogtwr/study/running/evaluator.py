"""Working out one point of a study on one block of trials, in short turns and bounded memory."""

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from cachetools import LRUCache

from cogtwr.errors import InputError, is_nothing, quoted
from cogtwr.model.channels import Channels
from cogtwr.precoding.cut_set import cut_set_rates
from cogtwr.precoding.declaration import AnyStrategy
from cogtwr.precoding.design import Designer
from cogtwr.precoding.problem import Problem
from cogtwr.precoding.subspace import Subspace, as_channels
from cogtwr.progress import pause, pausing
from cogtwr.study.fading import Block, Purpose, shape_of_draw, stream
from cogtwr.study.metrics import rate_alone
from cogtwr.study.outage.sampling import importance_sample
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.tally import CutSetTally, Outcomes, Tally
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

    def put(self, key: Key, entry: object) -> None:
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


def _size(entry: object) -> int:
    return _ENTRY_OVERHEAD + (entry.nbytes if isinstance(entry, Outcomes) else 0)


Turn = Callable[[], AbstractContextManager[object]]
_Draw = tuple[Channels, Channels | None, Subspace]


class Reduced(Subspace):
    """The coordinates of consecutive subspaces, without the channels that they came from.

    That is enough to design and score with a `reduced` strategy, but not to lift a beam.
    """

    def __init__(self, parts: Sequence[Subspace]) -> None:
        first = parts[0]
        self.transmit, self.receive = first.transmit, first.receive
        self.known, self.true = first.known, first.true
        self.peak_gains = np.max([part.peak_gains for part in parts], axis=0).tolist()
        if len(parts) > 1:
            self.transmit = np.concatenate([part.transmit for part in parts])
            self.receive = np.concatenate([part.receive for part in parts])
            overheard = np.concatenate([(x.known.h_ad, x.known.h_bd) for x in parts], axis=1)
            self.known = self.true = as_channels(self.transmit, self.receive, *overheard)
            if first.true is not first.known:
                self.true = Channels.joined([part.true for part in parts])

    @classmethod
    def of(cls, channels: Channels, estimate: Channels | None) -> Self:
        return cls([Subspace(channels, estimate)])

    @property
    def estimate(self) -> Channels | None:
        return None if self.known is self.true else self.known


class _Latest(threading.local):
    """A thread's last block, which keeps its random numbers, and the last draw made from it."""

    block: Block | None = None
    drawn_for: tuple[object, ...] = ()
    draw: _Draw


class Evaluator:
    """Tallies points, reusing the latest draw while it still applies. Threads may share one.

    `turn` is entered afresh for each slice of a draw, each batch of designs and each fallback
    solve, and may raise to end the work. Results on measured channels are cached under `owner`,
    so that nobody else's request can touch them.
    """

    def __init__(
        self, cache: OutcomeCache | None = None, turn: Turn = nullcontext, owner: str = ""
    ) -> None:
        self._cache, self._turn, self._owner = cache or OutcomeCache(0), turn, owner
        self._latest = _Latest()

    def until(self, abandoned: Callable[[], bool]) -> Self:
        """The same evaluator, but raising CancelledError at its first turn once `abandoned()`."""

        def turn() -> AbstractContextManager[object]:
            if abandoned():
                raise CancelledError
            return self._turn()

        watchful = copy(self)
        watchful._turn = turn
        return watchful

    def tally(
        self,
        block: Block,
        point: Scenario,
        strategies: Sequence[AnyStrategy],
        rare_outage: bool = False,
    ) -> Tally:
        owner = self._owner if block.measured else None
        keys = {each: Key(owner, (block.key, point, each)) for each in strategies}
        weights = [
            self._weights(keys[each], block, point, each) if rare_outage else Weights()
            for each in strategies
        ]
        found = {each: self._cache.get(key) for each, key in keys.items()}
        missing = [each for each, outcomes in found.items() if outcomes is None]
        with self._turns() if missing else nullcontext():
            if missing:
                problem = self._problem(block, point, needs_antennas(missing))
                designer = Designer(problem)
                gains = (block.measured or point).mean_gains
                for each in missing:
                    found[each] = Outcomes.of(designer(each), point, gains, each)
                    self._cache.put(keys[each], found[each])
            return Tally.of(list(found.values()), weights)

    def cut_set(self, block: Block, point: Scenario) -> CutSetTally:
        point = replace(point, csi_error=0)  # the same true channels, in a subspace of their own
        key = Key(self._owner if block.measured else None, (block.key, point, CutSetTally))
        if (tally := self._cache.get(key)) is None:
            with self._turns():
                rates = cut_set_rates(self._problem(block, point, False))
            split = 0.0 if point.system.optimises_split else point.phase_split
            ceiling = rate_alone(point, (block.measured or point).mean_gains, split)
            self._cache.put(key, tally := CutSetTally.of(rates, ceiling))
        return tally

    @contextmanager
    def _turns(self) -> Iterator[None]:
        """Hold a turn. A `pause` gives it up and waits for the next."""
        with ExitStack() as held:

            def next_turn() -> None:
                held.close()
                held.enter_context(self._turn())

            next_turn()
            with pausing(next_turn):
                yield

    def _weights(
        self, outcomes: Key, block: Block, point: Scenario, strategy: AnyStrategy
    ) -> Weights:
        key = outcomes._replace(what=(outcomes.what, Weights))
        if (weights := self._cache.get(key)) is None:
            with self._turns():
                weights = importance_sample(block, point, strategy)
            self._cache.put(key, weights)
        return weights

    def _problem(self, block: Block, point: Scenario, whole: bool) -> Problem:
        latest, key = self._latest, (block.key, shape_of_draw(point), whole)
        if key != latest.drawn_for:
            if latest.block is None or latest.block.key != block.key:
                latest.block = copy(block)  # the caller's stays light, and is free to be shared
            draw = _whole(latest.block, point) if whole else _sliced(latest.block, point)
            latest.drawn_for, latest.draw = key, draw
        channels, estimate, subspace = latest.draw
        guard = point.guard(block.measured.mean_gains if block.measured else None)
        new_generator = partial(stream, block.seed, block.index, Purpose.PRECODER, 0)
        return Problem(channels, point.system, estimate, subspace, guard, new_generator)


def evaluator_of(given: Any) -> Evaluator:
    """A caller's evaluator, or a new one."""
    if hasattr(given, "tally"):
        return given
    if not is_nothing(given):
        raise InputError(f"evaluator must be an Evaluator or None, not {quoted(given)}.")
    return Evaluator()


def needs_antennas(strategies: Sequence[AnyStrategy]) -> bool:
    return not all(each.reduced for each in strategies)


def _whole(block: Block, point: Scenario) -> _Draw:
    """A user's precoder is promised the real antennas, and all of a block's trials at once."""
    channels = block.channels(point)
    estimate = block.estimate(point, channels)
    return channels, estimate, Subspace(channels, estimate)


def _sliced(block: Block, point: Scenario) -> _Draw:
    parts = []
    for drawn in block.slices(point):
        parts.append(Reduced.of(*drawn))
        del drawn  # so that a job waiting for its turn holds nothing large
        pause()
    reduced = Reduced(parts)
    return reduced.true, reduced.estimate, reduced
