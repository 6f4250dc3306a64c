"""All the failure modes of a strategy, from which importance sampling takes its tilts."""

from functools import lru_cache

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.declaration import AnyStrategy, BestOf
from cogtwr.study.outage.distribution import LinkDistribution
from cogtwr.study.outage.link_budget import LinkBudget
from cogtwr.study.outage.mode_tracer import ModeTracer, first_hop_modes
from cogtwr.study.outage.pairing import covering_mixture, paired
from cogtwr.study.outage.split_modes import hops_over_splits
from cogtwr.study.outage.tilts import Tilts, choose_mixture
from cogtwr.study.scenario import Scenario

_first_hop = lru_cache(16)(first_hop_modes)  # the DF strategies share these, at every relay power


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
        hops = hops_over_splits(own, system, relaying, lambda _: relaying.single_stream)
        return covering_mixture(paired(*hops, distribution), distribution)
    first_hop = _first_hop(distribution, own.budget.up, own.budget.decoding)
    return choose_mixture([*first_hop, *own.downlinks(relaying.single_stream)], distribution.spread)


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
    return covering_mixture(paired(decoding, amplifying, distribution), distribution)


def _tracer(scenario: Scenario, relaying: Relaying, distribution: LinkDistribution) -> ModeTracer:
    return ModeTracer(distribution, LinkBudget.of(scenario, relaying), scenario.reciprocal)
