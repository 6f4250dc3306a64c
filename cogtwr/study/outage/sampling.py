"""Importance sampling of one strategy's outages, at one point, in one block of trials."""

import math
from collections.abc import Iterator
from functools import lru_cache, reduce

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import in_mac_region, sum_snr
from cogtwr.model.phases import split_for
from cogtwr.model.relaying import Relaying
from cogtwr.precoding import af_power
from cogtwr.precoding.declaration import AnyStrategy, Strategy
from cogtwr.precoding.df_power import Downlinks
from cogtwr.precoding.subspace import Subspace
from cogtwr.progress import pause
from cogtwr.study.fading import Block, Purpose, stream
from cogtwr.study.outage.distribution import link_distribution
from cogtwr.study.outage.failure_modes import mixture_tilts
from cogtwr.study.outage.link_budget import OUTAGE_MODEL, LinkBudget
from cogtwr.study.outage.mixture import Draws, Mixture
from cogtwr.study.outage.tilts import COMPONENTS
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.weights import Weights

LEAST_DRAWS = 500
# The Rician fading in which the confidence intervals' coverage has been measured.
RICIAN_LIMITS = {"κ": 10, "M": 32, "κ·M": 80, "r": 0.95}
_CHUNK_ENTRIES = 20_000  # of one link, which bounds the memory


def outages(draws: Draws, point: Scenario, strategy: AnyStrategy) -> tuple[Mask, Mask]:
    """Where every part of `strategy` fails, and where the last one's cause is C's decoding."""
    found = [_outages(draws, point, part) for part in strategy.parts]
    return np.logical_and.reduce([failed for failed, _ in found]), found[-1][1]


def _outages(draws: Draws, point: Scenario, strategy: Strategy) -> tuple[Mask, Mask]:
    system, relaying = point.system, strategy.relaying
    if relaying is Relaying.AF:
        failed = ~af_power.servable(Subspace(as_channels(draws, point)), system)
        return failed, np.zeros_like(failed)
    budget = LinkBudget.of(point, relaying)
    (need_a, need_b), (up_a, up_b) = budget.decoding, budget.up
    a, b = draws.energies[0] * up_a, draws.energies[1] * up_b
    snrs = a, b, sum_snr(a, b, draws.splits[0, 1] * up_b)
    if strategy.fixed_split(system) is None:  # the shortest phase 1 has the lowest targets
        split = split_for(system, *snrs)
        undecoded, targets = split == 1, relaying.targets(system, 1 - split)
    else:
        undecoded = ~in_mac_region(snrs, (need_a, need_b, need_a + need_b + need_a * need_b))
        targets = budget.targets
    squared_cosine, squared_sine = draws.splits[1] / draws.energies[3]
    gains = draws.energies[2:] * np.array(budget.down)[:, None]
    downlinks = Downlinks(gains, np.sqrt(squared_cosine), squared_sine)
    return undecoded | (downlinks.share_needed(relaying, targets) > 1), undecoded


def as_channels(draws: Draws, point: Scenario) -> Channels:
    """Links at two antennas with the draws' energies and angles, and none to D."""
    gains, count = point.mean_gains, draws.energies.shape[1]
    vectors = np.zeros((5, 2, count), dtype=complex)
    for side, (a, b) in enumerate((("h_a", "h_b"), ("g_a", "g_b"))):
        vectors[2 * side, 0] = np.sqrt(draws.energies[2 * side] * gains[a])
        vectors[2 * side + 1] = np.sqrt(draws.splits[side] * gains[b])
    h_a, h_b, g_a, g_b, silent = (link.T for link in vectors)
    return Channels.unchecked(
        h_a=h_a, h_b=h_b, g_a=g_a, g_b=g_b, g_d=silent, h_ad=silent[:, 0], h_bd=silent[:, 0]
    )


def why_counted(point: Scenario, strategy: AnyStrategy, measured: bool) -> str:
    """Why importance sampling does not apply here, or "" if it does."""
    if measured:
        return "measured channels have no distribution to draw rare fades from"
    if not any(point.rates):
        return "A and B demand no rate, so there is no outage"
    if objection := OUTAGE_MODEL.objection(point):
        return f"importance sampling {objection}"
    if not strategy.outage_model:
        return f"rare outages are not sampled for {strategy.label}"
    kappa, antennas = point.rician_factor, point.antennas
    found = (kappa, antennas, kappa * antennas, point.antenna_correlation)
    if kappa and any(x > top for x, top in zip(found, RICIAN_LIMITS.values(), strict=True)):
        limits = ", ".join(f"{name} ≤ {top}" for name, top in RICIAN_LIMITS.items())
        return f"in Rician fading, rare outages are sampled only for {limits}"
    return ""


def importance_sample(block: Block, point: Scenario, strategy: AnyStrategy) -> Weights:
    """A draw or two for each of `block`'s trials, or none if outages must be counted.

    The result depends on nothing but the arguments, and threads may call this at once.
    It pauses between pieces of the work, each of a few milliseconds.
    """
    if why_counted(point, strategy, block.measured is not None):
        return Weights()
    distribution = link_distribution(point.antennas, point.antenna_correlation, point.rician_factor)
    mixture = Mixture(distribution, *_tilts(point, strategy), point.reciprocal)
    # The weights vary more in Rician fading, and as the square root of the number of antennas.
    rank = len(distribution.variances)
    per_trial = 2 if distribution.sight else min(max(math.sqrt(rank / 16), 1), 2)
    rounds = math.ceil(max(block.count, LEAST_DRAWS) * per_trial / COMPONENTS)

    def weights(draws: Draws) -> Weights:
        failed, undecoded = outages(draws, point, strategy)
        rows = np.flatnonzero(failed)
        return Weights.of(len(failed), mixture.log_weights(draws.take(rows)), undecoded[rows])

    if distribution.isotropic:
        return weights(mixture.tilted(_untilted(block.seed, block.index, rank, rounds)))
    return reduce(Weights.merged, map(weights, _draws(mixture, block.seed, block.index, rounds)))


@lru_cache(2048)  # every block of a point has the same, of 3 kB
def _tilts(point: Scenario, strategy: AnyStrategy) -> tuple[Array, Array]:
    distribution = link_distribution(point.antennas, point.antenna_correlation, point.rician_factor)
    return mixture_tilts(point, strategy, distribution)


def _draws(mixture: Mixture, seed: int, block: int, rounds: int) -> Iterator[Draws]:
    """In chunks. A round is one draw from each component."""
    rank = len(mixture.distribution.variances)
    most = max(_CHUNK_ENTRIES // (rank * COMPONENTS), 1)
    for start in range(0, rounds, most):
        if start:
            pause()
        yield mixture.draw(*_numbers(seed, block, start, rank, min(most, rounds - start)))


@lru_cache(16)  # under 1 MB each
def _untilted(seed: int, block: int, antennas: int, rounds: int) -> Draws:
    """Isotropic draws, without their links, and with the last axis as (component, round)."""
    none = np.zeros((4, COMPONENTS))
    mixture = Mixture(link_distribution(antennas, 0, 0), none, none, reciprocal=False)
    chunks = [
        [x.reshape(*x.shape[:-1], COMPONENTS, -1) for x in (draws.energies, draws.splits)]
        for draws in _draws(mixture, seed, block, rounds)
    ]
    energies, splits = (np.concatenate(parts, axis=-1) for parts in zip(*chunks, strict=True))
    return Draws(np.empty(0), energies, splits, np.empty(0))


@lru_cache(4)  # the points and strategies of a block share their numbers
def _numbers(seed: int, block: int, start: int, rank: int, rounds: int) -> tuple[Array, Array]:
    source = stream(seed, block, Purpose.TILTED, start)
    normals = source.standard_normal((4, rank, COMPONENTS, 2 * rounds)).view(complex)
    return normals * np.sqrt(0.5), source.random((4, COMPONENTS, rounds))
