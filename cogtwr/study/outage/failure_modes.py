"""All the failure modes of a strategy, from which importance sampling takes its tilts.

Under the optimal phase split, a draw is an outage when, at some split, C cannot yet decode and
phase 2 is already too short. So every uplink mode is paired with every downlink mode, at each split
of a grid. At the grid's ends one hop fails without any fade, which leaves the other hop's modes.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import System
from cogtwr.precoding.declaration import AnyStrategy, BestOf
from cogtwr.study.outage.distribution import LinkDistribution
from cogtwr.study.outage.link_budget import LinkBudget, Pair, Thresholds
from cogtwr.study.outage.mode_tracer import ModeTracer, first_hop_modes
from cogtwr.study.outage.split_scale import SplitScale
from cogtwr.study.outage.tilts import Tilts, choose_mixture, covering_mixture, pair_costs, paired
from cogtwr.study.scenario import Scenario

_first_hop = lru_cache(16)(first_hop_modes)  # the DF strategies share these, at every relay power
_MOST_SPLITS = 40  # a longer grid is kept to where the likely modes are
_NEGLIGIBLE = 15  # a cost this far above the least


def mixture_tilts(
    scenario: Scenario, strategy: AnyStrategy, distribution: LinkDistribution
) -> tuple[Array, Array]:
    """The `tilts` and `across` of a `Mixture` that covers every failure mode."""
    if isinstance(strategy, BestOf):
        return _best_of(scenario, strategy, distribution)
    relaying = strategy.relaying
    own = _tracer(scenario, relaying, distribution)
    if relaying is Relaying.AF:
        return choose_mixture(own.forwarding(), distribution.spread)
    if strategy.fixed_split(system := scenario.system) is None:
        hops = hops_over_splits(own, system, relaying, lambda _: relaying.multicasts)
        return covering_mixture(paired(*hops, distribution), distribution, scenario.reciprocal)
    first_hop = _first_hop(distribution, own.budget.up, own.budget.decoding)
    return choose_mixture([*first_hop, *own.downlinks(relaying.multicasts)], distribution.spread)


def _best_of(
    scenario: Scenario, strategy: BestOf, distribution: LinkDistribution
) -> tuple[Array, Array]:
    """The modes in which DF-SUP and AF both fail, each at its own split."""
    parts = {part.relaying: part for part in strategy.parts}
    assert parts.keys() == {Relaying.AF, Relaying.XOR, Relaying.SUP}
    sup, af = (_tracer(scenario, each, distribution) for each in (Relaying.SUP, Relaying.AF))
    system = scenario.system

    def one_beam(budget: LinkBudget) -> Mask:
        """At nearly equal rates, DF-XOR's one beam can serve where DF-SUP's two cannot."""
        return np.minimum(*budget.targets) > (1 - distribution.spread) * np.maximum(*budget.targets)

    split = parts[Relaying.SUP].fixed_split(system)
    if split == Relaying.AF.fixed_split(system):
        # At equal splits, AF fails wherever DF-SUP's downlinks or one of its uplinks do.
        forwarding = af.forwarding()
        both = [sum_rate.crossed(mode) for sum_rate in sup.sum_rate() for mode in forwarding]
        modes = [*sup.uplinks(), *sup.downlinks(one_beam(sup.budget)), *both]
        return choose_mixture(modes, distribution.spread)
    amplifying = Tilts.stacked(af.forwarding()).as_row()
    if split is None:
        hops = hops_over_splits(sup, system, Relaying.SUP, one_beam)
        least = paired(paired(*hops, distribution), amplifying, distribution).costs.min()
        decoding = paired(*hops, distribution, least)
    else:
        modes = [*sup.uplinks(), *sup.sum_rate(), *sup.downlinks(one_beam(sup.budget))]
        decoding = Tilts.stacked(modes).as_row()
    pairs = paired(decoding, amplifying, distribution)
    return covering_mixture(pairs, distribution, scenario.reciprocal)


def _tracer(scenario: Scenario, relaying: Relaying, distribution: LinkDistribution) -> ModeTracer:
    return ModeTracer(distribution, LinkBudget.of(scenario, relaying), scenario.reciprocal)


def hops_over_splits(
    tracer: ModeTracer,
    system: System,
    relaying: Relaying,
    one_beam: Callable[[LinkBudget], bool | Mask],
) -> tuple[Tilts, Tilts]:
    """The uplinks' candidates and the downlinks', with a row for each split."""
    distribution, budget = tracer.distribution, tracer.budget
    unfaded = distribution.antennas * np.array([budget.up, budget.down])
    scale = SplitScale.between(system, *unfaded)
    if scale is None:  # the outage is common
        return Tilts.none((1, 1)), Tilts.none((1, 1))

    def both_hops(positions: Array) -> tuple[Tilts, Tilts]:
        timed = budget.with_phases(system, relaying, *scale.phases(positions))
        columns = timed._replace(targets=_columns(timed.targets))
        down = ModeTracer(distribution, columns, tracer.reciprocal).downlinks(one_beam(columns))
        decoding = tuple(tuple(each.tolist()) for each in timed.decoding)
        return _uplinks(distribution, budget.up, decoding), Tilts.stacked([*down])

    low, high = scale.positions[[0, -1]]
    wanted = math.ceil((high - low) / (1.5 * distribution.resolution)) + 2
    positions = np.linspace(low, high, min(wanted, _MOST_SPLITS))
    up, down = both_hops(positions)
    return both_hops(_refined(positions, up, down)) if wanted > _MOST_SPLITS else (up, down)


@lru_cache(4)  # the DF strategies at one point share these
def _uplinks(distribution: LinkDistribution, up: Pair, decoding: Thresholds) -> Tilts:
    return Tilts.stacked(first_hop_modes(distribution, up, _columns(decoding)))


def _columns(thresholds: Thresholds) -> Thresholds:
    return np.reshape(thresholds[0], (-1, 1)), np.reshape(thresholds[1], (-1, 1))


def _refined(positions: Array, up: Tilts, down: Tilts) -> Array:
    """As many positions, but only in the intervals that may hold a likely mode."""
    first, second = up.values[2], down.values[2]
    least = pair_costs(first, second).min()
    # Within an interval, the uplinks fail most easily at its start and the downlinks at its end.
    bounds = pair_costs(first[:, :-1], second[:, 1:]).min(axis=(1, 2))
    kept = np.flatnonzero(bounds < least + _NEGLIGIBLE)
    places = np.linspace(0, len(kept), len(positions))
    whole = np.minimum(places.astype(int), len(kept) - 1)
    return np.interp(kept[whole] + places - whole, np.arange(len(positions)), positions)
