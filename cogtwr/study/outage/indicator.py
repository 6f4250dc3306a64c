"""Which weighted draws are outages. That depends only on the links' energies and two angles.

The DF tests are those of `precoding.least_power`, on those six numbers, which is several times
quicker than building channels.
"""

import numpy as np

from cogtwr.arrays import Mask
from cogtwr.model.channels import Channels
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.least_power import servable
from cogtwr.study.outage.link_budget import RELAYING, LinkBudget
from cogtwr.study.outage.mixture import Draws
from cogtwr.study.scenario import Scenario


def outages(draws: Draws, point: Scenario, strategy: str) -> tuple[Mask, Mask]:
    """Where `strategy` fails, and where the cause of that would be C's decoding."""
    if strategy == "af":
        failed = ~servable(as_channels(draws, point), point.system, strategy)
        return failed, np.zeros_like(failed)
    undecoded = _undecoded(draws, LinkBudget.of(point, Relaying.SUP))
    if strategy != "adaptive":
        return undecoded | _exceeds_power(draws, point, RELAYING[strategy]), undecoded
    both = _exceeds_power(draws, point, Relaying.XOR) & _exceeds_power(draws, point, Relaying.SUP)
    return outages(draws, point, "af")[0] & (undecoded | both), undecoded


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


def _undecoded(draws: Draws, budget: LinkBudget) -> Mask:
    need_a, need_b = budget.decoding
    a, b = draws.energies[0] * budget.up[0], draws.energies[1] * budget.up[1]
    together = a + b + a * (draws.splits[0, 1] * budget.up[1])
    return (a < need_a) | (b < need_b) | (together < need_a + need_b + need_a * need_b)


def _exceeds_power(draws: Draws, point: Scenario, relaying: Relaying) -> Mask:
    """u is the share of C's power that a user needs alone."""
    budget = LinkBudget.of(point, relaying)
    u = np.divide(budget.targets, budget.down)[:, None] / draws.energies[2:]
    if not relaying.single_stream:
        return u[0] + u[1] > 1
    # One beam reaches both if the links' angle is at most arccos√u_A + arccos√u_B.
    spare = np.maximum(1 - u, 0)
    reach = np.sqrt(u[0] * u[1]) - np.sqrt(spare[0] * spare[1])
    return (u.max(axis=0) > 1) | (np.sqrt(draws.splits[1, 0] / draws.energies[3]) < reach)
