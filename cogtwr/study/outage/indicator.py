"""Which draws are outages. That depends only on the links' energies and two angles."""

import numpy as np

from cogtwr.arrays import Mask
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import in_mac_region, sum_snr
from cogtwr.model.phases import split_for
from cogtwr.model.relaying import Relaying
from cogtwr.precoding import af_power
from cogtwr.precoding.declaration import AnyStrategy, Strategy
from cogtwr.precoding.df_power import Downlinks
from cogtwr.precoding.subspace import Subspace
from cogtwr.study.outage.link_budget import LinkBudget
from cogtwr.study.outage.mixture import Draws
from cogtwr.study.scenario import Scenario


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
