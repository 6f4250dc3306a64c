"""Telling whether two precoders of a user are the same, by their beams on a few realisations.

A name or a function's code says nothing of trained weights. So workers and run folders compare
what the precoder does, on the study's own channels, whose shapes it must accept.
"""

import io
import pickle
import random
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from cogtwr.arrays import Array
from cogtwr.model.channels import Channels
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.problem import Problem
from cogtwr.precoding.strategies import find_strategy
from cogtwr.precoding.user_precoder import UserPlanner, unservable
from cogtwr.study.fading import BLOCK, Block
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study

MOST_POINTS = 32
_REALISATIONS, _DRAWN = 16, 500  # over all the points, and to choose them from
# Relative to a beam's length. Single precision and the order of a threaded sum stay well within it.
SAME_WITHIN = 3e-5
_NEGLIGIBLE = 1e-7  # as a share of the longest beam that the power limit allows
# A precoder that cannot repeat itself may differ by so many times its range over so many calls.
_RANGES, _REPEATS = 3, 8
_seeding = threading.RLock()


class Realisations(NamedTuple):
    """`rows` of the block at each point, or all of them for a precoder that accepts no fewer."""

    block: Block
    points: tuple[Scenario, ...]
    rows: int | None

    def response(self, strategy: Strategy, seed: int = 0) -> Array:
        """(points, beams, 4): each beam's mean amplitude towards A, B and D, and its length."""
        block = copy(self.block)  # which keeps its draws, while the original stays light to send
        with _global_generators_seeded(seed):
            problems = (self._problem(block, point, strategy.relaying) for point in self.points)
            return np.array([_amplitudes(strategy, problem) for problem in problems])

    def _problem(self, block: Block, point: Scenario, relaying: Relaying) -> Problem:
        channels, system = block.channels(point), point.system
        problem = Problem(channels, system, block.estimate(point, channels))
        problem = problem.at(relaying.fixed_split(system))
        if self.rows is None:
            return problem
        # Every precoder may give up alike where no beams could serve A and B.
        hopeless = unservable(problem, relaying, np.ones(len(problem), dtype=bool))
        hopeless |= ~problem.decoding[0] & (relaying is not Relaying.AF)
        return problem.take(np.argsort(hopeless, kind="stable")[: self.rows])


@dataclass(frozen=True, eq=False)
class Probe:
    """What a precoder gave in the user's process. `spread` is that of its own random numbers.

    `uncalled` is a copy from before the probe. A call may leave what cannot be sent to workers, as
    CVXPY keeps its solver.
    """

    name: str
    uncalled: Strategy | None
    realisations: Realisations
    response: Array
    own_random_numbers: bool = False
    spread: Array | float = 0.0

    def matches(self, response: Sequence[float] | Array) -> bool:
        if np.size(response) != self.response.size:
            return False
        allowed = SAME_WITHIN * self.response[..., -1:] + _NEGLIGIBLE + _RANGES * self.spread
        distance = abs(np.reshape(response, self.response.shape) - self.response)
        return bool((distance <= allowed).all())

    def is_of(self, strategy: Strategy) -> bool:
        return self.matches(self.realisations.response(_copy_of(strategy)))


def probe_precoders(study: Study, channels: Channels | None) -> dict[str, Probe | Exception]:
    """For each of the user's precoders, its probe or what it raised on the study's first block."""
    probes: dict[str, Probe | Exception] = {}
    for strategy in map(find_strategy, study.strategies):
        if isinstance(strategy, Strategy) and isinstance(strategy.plan, UserPlanner):
            for realisations in _realisations(study, channels, strategy.plan.per_realisation):
                try:
                    probes[strategy.name] = _probe(strategy, realisations)
                    break
                except Exception as error:  # it may still work on the workers' machines
                    probes[strategy.name] = error
    return probes


def _realisations(study: Study, channels: Channels | None, singly: bool) -> Iterator[Realisations]:
    """A few, and then a batch of the size that the study will give, unless they go `singly`."""
    places = np.unique(np.linspace(0, len(study.points) - 1, MOST_POINTS).round().astype(int))
    points = tuple(study.points[place] for place in places)
    few = max(_REALISATIONS // len(points), 2)
    yield Realisations(Block(study.seed, 0, min(study.trials, _DRAWN), channels), points, few)
    if not singly:
        yield Realisations(Block(study.seed, 0, min(study.trials, BLOCK), channels), points, None)


def _probe(strategy: Strategy, realisations: Realisations) -> Probe:
    """A copy is called first, so that a precoder whose calls change it is left as it was."""
    spare, respond = _copy_of(strategy), realisations.response
    first = Probe(strategy.name, _copy_of(strategy), realisations, respond(spare))
    if first.matches(respond(spare, seed=1)):
        return replace(first, response=respond(strategy))  # copying may have lost something
    calls = np.array([first.response, *(respond(spare) for _ in range(1, _REPEATS))])
    spread = np.ptp(calls, axis=0).max(axis=0)
    return replace(first, response=calls.mean(axis=0), own_random_numbers=True, spread=spread)


def _copy_of(strategy: Strategy) -> Strategy:
    """Unlike deepcopy, with a script's global variables. What cannot be pickled is not copied."""
    classes: list[type] = []

    # cloudpickle would give the user's own class the copied methods, and so their stale globals.
    class Pickler(cloudpickle.Pickler):
        def persistent_id(self, value: Any) -> int | None:
            if not isinstance(value, type):
                return None
            classes.append(value)
            return len(classes) - 1

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, place: int) -> type:
            return classes[place]

    with suppress(Exception):
        Pickler(file := io.BytesIO()).dump(strategy)
        file.seek(0)
        return Unpickler(file).load()
    return strategy


def _amplitudes(strategy: Strategy, problem: Problem) -> Array:
    """A beam's phase is left out: it changes no rate, and libraries differ in it."""
    assert isinstance(strategy.plan, UserPlanner)
    known, system = problem.estimate or problem.channels, problem.system
    w, q = strategy.plan.beams(problem, strategy.relaying)
    links = np.stack([known.g_a, known.g_b, known.g_d], axis=1)
    with np.errstate(all="ignore"):  # a missing beam or link counts as 0
        directions = links / np.linalg.norm(links, axis=2, keepdims=True)
        if strategy.relaying is Relaying.AF:  # what it makes of A, of B and of some noise
            heard = np.stack([known.h_a, known.h_b, directions[:, 2]], axis=2)
            w = w @ heard * np.sqrt([system.power_a, system.power_b, system.noise_c])
        beams = np.concatenate([w, q[:, :, None]], axis=2) / np.sqrt(system.power_c)
        figures = [*abs(directions @ beams).swapaxes(0, 1), np.linalg.norm(beams, axis=1)]
    return np.nan_to_num(np.stack(figures, axis=2), posinf=0).mean(axis=0)


@contextmanager
def _global_generators_seeded(seed: int) -> Iterator[None]:
    """So a precoder that draws from them repeats itself, and the user's streams do not move."""
    with _seeding, ExitStack() as restore:
        restore.callback(random.setstate, random.getstate())
        restore.callback(np.random.set_state, np.random.get_state(legacy=False))  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        if torch := sys.modules.get("torch"):
            restore.callback(torch.set_rng_state, torch.get_rng_state())
            torch.default_generator.manual_seed(seed)
        yield
