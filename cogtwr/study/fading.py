"""Random channels, block by block.

Every block of trials has its own streams, keyed by the seed and the block's number, and within
a block each antenna has its own. So more trials or more antennas extend a draw and never change
it, and every scenario is a transformation of the same numbers. Published results depend on
this layout: it must not change.
"""

import hashlib
import math
import os
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.random import Generator

from cogtwr.arrays import Array
from cogtwr.errors import InputError, as_type, check_integer, check_type
from cogtwr.model.channels import LINKS, SCALAR_LINKS, VECTOR_LINKS, Channels
from cogtwr.study.estimation import is_correlated, mmse_estimate
from cogtwr.study.fields import Stage
from cogtwr.study.scenario import Scenario, fields_of
from cogtwr.study.study import MAX_SEED, MAX_TRIALS

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
BLOCK = 5000
# The most trials times antennas in one slice of a block: 6.4 MB for the five vector links.
SLICE_ENTRIES = 80_000
_DOWNLINKS = ("g_a", "g_b", "g_d")
_SHAPE_THE_DRAW = fields_of(Stage.FADING, Stage.ESTIMATE)

Drawn = tuple[Channels, Channels | None]  # the truth, and C's estimate if that differs


def allocate_channels(trials: int, antennas: int) -> dict[str, Array]:
    """An empty array for each link, laid out as `Channels` keeps them."""
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(VECTOR_LINKS, (trials, antennas))
    shapes |= dict.fromkeys(SCALAR_LINKS, (trials,))
    needed = 16 * sum(map(math.prod, shapes.values()))
    if needed <= machine_bytes() / 2:
        with suppress(MemoryError):
            return {name: np.empty(shape, complex, order="F") for name, shape in shapes.items()}
    raise InputError(
        f"{trials:,} trials at {antennas} antennas would take {needed / 1e9:,.1f} GB, over half of "
        "this machine's memory. Draw fewer, or use simulate, which holds one block at a time."
    )


def machine_bytes() -> float:
    """Infinite on Windows, which itself refuses to promise memory that it does not have."""
    limits = [math.inf]
    if hasattr(os, "sysconf"):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


class Purpose(IntEnum):
    """What a stream is for. The numbers key the streams, so only append."""

    SCATTER = 0
    OVERHEARD = 1
    SIGHT = 2
    ERROR = 3
    TILTED = 4
    PRECODER = 5


def stream(seed: int, block: int, purpose: Purpose, part: int) -> Generator:
    key = np.random.SeedSequence(seed, spawn_key=(block, int(purpose), part))
    return np.random.Generator(np.random.PCG64(key))


@cache
def streams_digest() -> str:
    """A hash of NumPy's random streams, which NumPy does not promise to keep between versions."""
    source = stream(1, 2, Purpose.ERROR, 4)
    numbers = [source.standard_normal(10_000), source.uniform(0, 7, 100), source.random(100)]
    # Single precision, so that a C library's rounding does not change the hash.
    return hashlib.sha256(np.concatenate(numbers).astype("<f4").tobytes()).hexdigest()[:12]


def shape_of_draw(scenario: Scenario) -> tuple[object, ...]:
    """Scenarios that agree in this get the same channels and estimate from a block."""
    return tuple(getattr(scenario, name) for name in _SHAPE_THE_DRAW)


@dataclass(frozen=True)
class Measured:
    """A block's rows of a user's channels, with the mean gains and fingerprint of all rows."""

    channels: Channels
    mean_gains: dict[str, float]
    fingerprint: str


class Block:
    """The first `count` trials of block number `index`, simulated or measured."""

    def __init__(self, seed: int, index: int, count: int, source: Channels | None = None) -> None:
        self.seed, self.index, self.count = seed, index, count
        self.measured = None
        if source is not None:
            rows = slice(index * BLOCK, index * BLOCK + count)
            self.measured = Measured(source.take(rows), source.mean_gains, source.fingerprint)
        self._scatter = np.empty((len(VECTOR_LINKS), 0, count), dtype=complex)

    @property
    def key(self) -> tuple[object, ...]:
        return self.seed, self.index, self.count, self.measured and self.measured.fingerprint

    def channels(self, scenario: Scenario) -> Channels:
        """All the trials at once. The random numbers are kept for the next scenario."""
        if self.measured:
            return self.measured.channels
        if (kept := self._scatter.shape[1]) < scenario.antennas:
            streams = self._streams(Purpose.SCATTER, scenario.antennas, kept)
            more = _next_rows(streams, len(VECTOR_LINKS), self.count)
            self._scatter = np.concatenate([self._scatter, more], axis=1) if kept else more
        return self._faded(scenario, self._scatter[:, : scenario.antennas].copy(), slice(None))

    def estimate(self, scenario: Scenario, channels: Channels) -> Channels | None:
        """C's MMSE estimate of its outgoing links, or None if it knows them."""
        return self._estimated(scenario, channels, self._errors(scenario, channels.antennas))

    def slices(self, scenario: Scenario) -> Iterator[Drawn]:
        """`channels` and `estimate` to the last bit, a few rows at a time if they are large."""
        antennas = (self.measured.channels if self.measured else scenario).antennas
        step, errors = SLICE_ENTRIES // antennas, self._errors(scenario, antennas)
        scatter = []
        if step < self.count and not self.measured:
            scatter = self._streams(Purpose.SCATTER, antennas)

        def drawn(rows: slice) -> Drawn:
            if scatter:
                count = min(rows.stop, self.count) - rows.start
                true = self._faded(scenario, _next_rows(scatter, len(VECTOR_LINKS), count), rows)
            else:
                true = self.channels(scenario).take(rows)
            return true, self._estimated(scenario, true, errors)

        return (drawn(slice(start, start + step)) for start in range(0, self.count, step))

    def _faded(self, scenario: Scenario, vectors: Array, rows: slice) -> Channels:
        """`vectors` is overwritten: a second array of its size would cost more than the design."""
        scalars = self._overheard[:, rows].copy()
        if r := scenario.antenna_correlation:
            for m in range(1, scenario.antennas):
                vectors[:, m] = r * vectors[:, m - 1] + np.sqrt(1 - r * r) * vectors[:, m]
        if kappa := scenario.rician_factor:
            sight, scatter = np.sqrt(kappa / (kappa + 1)), np.sqrt(1 / (kappa + 1))
            to_array, to_d = _line_of_sight(self._angles[:, rows], scenario.antennas)
            to_array *= sight
            to_array += scatter * vectors
            vectors, scalars = to_array, sight * to_d + scatter * scalars
        unit = zip(LINKS, [*vectors, *scalars], strict=True)
        gains = scenario.mean_gains
        links = {name: np.multiply(x, np.sqrt(gains[name]), out=x).T for name, x in unit}
        if scenario.reciprocal:
            links.update(g_a=links["h_a"], g_b=links["h_b"])
        return Channels.unchecked(**links)

    def _estimated(
        self, scenario: Scenario, channels: Channels, errors: Sequence[Generator]
    ) -> Channels | None:
        if not (error := scenario.csi_error):
            return None
        gains, links = (self.measured or scenario).mean_gains, channels.links
        noises = _next_rows(errors, len(_DOWNLINKS), len(channels))
        r, kappa = scenario.antenna_correlation, scenario.rician_factor
        for name, noise in zip(_DOWNLINKS, noises, strict=True):
            spread = np.sqrt(error * (1 - error) * gains[name])
            links[name] = (1 - error) * links[name] + spread * noise.T
            if is_correlated(channels.antennas, r, bool(self.measured)):
                links[name] = mmse_estimate(links[name] / (1 - error), error, r, kappa)
        return Channels.unchecked(**links)

    @cached_property
    def _overheard(self) -> Array:
        return _next_rows(self._streams(Purpose.OVERHEARD, 1), len(SCALAR_LINKS), self.count)[:, 0]

    @cached_property
    def _angles(self) -> Array:
        source = stream(self.seed, self.index, Purpose.SIGHT, 0)
        return source.uniform(0, 2 * np.pi, (self.count, 10)).T

    def _errors(self, scenario: Scenario, antennas: int) -> list[Generator]:
        return self._streams(Purpose.ERROR, antennas) if scenario.csi_error else []

    def _streams(self, purpose: Purpose, antennas: int, first: int = 0) -> list[Generator]:
        return [stream(self.seed, self.index, purpose, m) for m in range(first, antennas)]


def _next_rows(streams: Sequence[Generator], links: int, count: int) -> Array:
    """(links, antennas, count) of unit power, from where each antenna's stream left off."""
    values = np.empty((links, len(streams), count), dtype=complex)
    for antenna, source in enumerate(streams):
        normal = source.standard_normal((count, 2 * links)).view(complex).T
        np.multiply(normal, np.sqrt(0.5), out=values[:, antenna])
    return values


def _line_of_sight(angles: Array, antennas: int) -> tuple[Array, Array]:
    """A half-wavelength linear array, with a random bearing per node and phase per link."""
    bearings, phases = angles[[0, 1, 0, 1, 2]], angles[3:]
    steering = np.pi * np.sin(bearings)[:, None] * np.arange(antennas)[:, None]
    turns = 1j * (phases[:5, None] + steering)
    return np.exp(turns, out=turns), np.exp(1j * phases[5:])


def _check_scenario(scenario: Scenario) -> None:
    """A user's own object with what a draw reads will do, and may have mean gains of its own."""
    reads = "antennas", "mean_gains", "rician_factor", "antenna_correlation", "reciprocal"
    if not all(hasattr(scenario, name) for name in reads):
        check_type("scenario", scenario, Scenario)


def draw_channels(scenario: Scenario, trials: int, seed: int = 1) -> Channels:
    """Random channels: those of the first `trials` trials of a study with this scenario and seed.

    A link of length d has the mean power gain d^−n at each antenna, and Rayleigh or Rician fading
    (docs/theory/model.md). More trials or antennas extend a draw, and do not change it. These are
    the true channels, whatever `csi_error` is. `draw_trial` also gives the relay's estimate.

    Parameters
    ----------
    scenario : Scenario
        Its antennas, geometry and fading apply.
    trials : int
        The number of realisations, from 1 to 10⁹. Each takes 16·(5M + 2) bytes.
    seed : int, default 1
        From 0 to 2⁵³ − 1.

    Returns
    -------
    Channels
        `trials` realisations at M = `scenario.antennas`.

    Raises
    ------
    InputError
        If an argument has the wrong type or range, or the result would take over half of the
        machine's memory.

    Examples
    --------
    >>> import cogtwr
    >>> cogtwr.draw_channels(cogtwr.Scenario(antennas=2), trials=3)
    <Channels: 3 realisations at 2 antennas>
    """
    _check_scenario(scenario)
    trials = check_integer("trials", trials, 1, MAX_TRIALS)
    seed = check_integer("seed", seed, 0, MAX_SEED)
    links = allocate_channels(trials, scenario.antennas)
    for index, start in enumerate(range(0, trials, BLOCK)):
        drawn = Block(seed, index, min(BLOCK, trials - start)).channels(scenario)
        for name, link in drawn.links.items():
            links[name][start : start + BLOCK] = link
    for link in links.values():
        link.flags.writeable = False
    return Channels.unchecked(**links)


def draw_trial(
    scenario: Scenario, trial: int, seed: int = 1, source: Channels | None = None
) -> Drawn:
    """One trial of a study: its true channels, and the relay's estimate of them.

    With ε for `csi_error`, C observes a link of mean gain G in complex Gaussian noise of variance
    v·G, where v = ε/(1 − ε). Its MMSE estimate is R·(R + v·I)⁻¹ times that, for the antennas'
    correlation matrix R (docs/theory/model.md). Only `g_a`, `g_b` and `g_d` are estimated.

    Parameters
    ----------
    scenario : Scenario
        The study's scenario at the point of interest.
    trial : int
        The trial's number, counted from 1, up to 10⁹.
    seed : int, default 1
        The study's seed, from 0 to 2⁵³ − 1.
    source : Channels, optional
        Measured channels, from which the trial is taken instead.

    Returns
    -------
    channels : Channels
        One realisation.
    estimate : Channels or None
        For the `estimate` of `design`. It is None if `csi_error` is 0.

    Raises
    ------
    InputError
        If an argument has the wrong type or range, or `source` has fewer realisations than `trial`.

    Examples
    --------
    >>> import cogtwr
    >>> cogtwr.draw_trial(cogtwr.Scenario(), trial=9)
    (<Channels: 1 realisation at 4 antennas>, None)
    """
    trial = check_integer("trial", trial, 1, MAX_TRIALS)
    _check_scenario(scenario)
    source = None if source is None else as_type("source", source, Channels)
    if source is not None and trial > len(source):
        raise InputError(f"trial is {trial:,}, but the channels have only {len(source):,}.")
    index, row = divmod(trial - 1, BLOCK)
    block = Block(check_integer("seed", seed, 0, MAX_SEED), index, row + 1, source)
    (channels, estimate), last = deque(block.slices(scenario), maxlen=1)[0], np.array([-1])
    return channels.take(last), estimate and estimate.take(last)
