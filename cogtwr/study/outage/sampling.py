"""Importance sampling of one strategy's outages, at one point, in one block of trials."""

import math
from collections.abc import Callable
from functools import lru_cache, reduce

import numpy as np

from cogtwr.arrays import Array
from cogtwr.precoding.declaration import AnyStrategy
from cogtwr.study.fading import Block, Purpose, stream
from cogtwr.study.outage.distribution import link_distribution
from cogtwr.study.outage.failure_modes import mixture_tilts
from cogtwr.study.outage.indicator import outages
from cogtwr.study.outage.link_budget import OUTAGE_MODEL
from cogtwr.study.outage.mixture import Mixture
from cogtwr.study.outage.tilts import COMPONENTS
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.weights import Weights

LEAST_DRAWS = 500
# The Rician fading in which the confidence intervals' coverage has been measured.
RICIAN_LIMITS = {"κ": 10, "M": 32, "κ·M": 80, "r": 0.95}
_CHUNK_ENTRIES = 20_000  # of one link, which bounds the memory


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


def importance_sample(
    block: Block, point: Scenario, strategy: AnyStrategy, pause: Callable[[], object] = lambda: None
) -> Weights:
    """A draw or two for each of `block`'s trials, or none if outages must be counted.

    The result depends on nothing but the arguments, and threads may call this at once.
    `pause` is called between pieces of the work, each of a few milliseconds.
    """
    if why_counted(point, strategy, block.measured is not None):
        return Weights()
    distribution = link_distribution(point.antennas, point.antenna_correlation, point.rician_factor)
    tilts = mixture_tilts(point, strategy, distribution)
    mixture = Mixture(distribution, *tilts, point.reciprocal)
    rank, parts = len(distribution.variances), []
    # The weights vary more in Rician fading, and as the square root of the number of antennas.
    per_trial = 2 if distribution.sight else min(max(math.sqrt(rank / 16), 1), 2)
    wanted = max(block.count, LEAST_DRAWS) * per_trial
    rounds = math.ceil(wanted / COMPONENTS)
    most = max(_CHUNK_ENTRIES // (rank * COMPONENTS), 1)
    for start in range(0, rounds, most):
        if start:
            pause()
        numbers = _numbers(block.seed, block.index, start, rank, min(most, rounds - start))
        draws = mixture.draw(*numbers)
        failed, undecoded = outages(draws, point, strategy)
        rows = np.flatnonzero(failed)
        parts.append(
            Weights.of(len(failed), mixture.log_weights(draws.take(rows)), undecoded[rows])
        )
    return reduce(Weights.merged, parts)


@lru_cache(4)  # the points and strategies of a block share their numbers
def _numbers(seed: int, block: int, start: int, rank: int, rounds: int) -> tuple[Array, Array]:
    source = stream(seed, block, Purpose.TILTED, start)
    normals = source.standard_normal((4, rank, COMPONENTS, 2 * rounds)).view(complex)
    return normals * np.sqrt(0.5), source.random((4, COMPONENTS, rounds))
