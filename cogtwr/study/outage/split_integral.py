"""The exact DF outage probability under the optimal phase split.

S(s) is the probability that C needs a phase 1 longer than s, and G(s) that no beams serve A and B
at the split s. The hops fade independently, so the outage probability is S(1) − ∫ G dS.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy import special

from cogtwr.arrays import Array
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import System
from cogtwr.progress import pause
from cogtwr.study.outage.integrals import Snr, downlinks_fail, either, undecodable
from cogtwr.study.outage.link_budget import LinkBudget
from cogtwr.study.outage.split_scale import SplitScale

_NEGLIGIBLE = 1e-7  # of the sum, for one term
_HALF_DIFFERENCE = 0.002  # in steps, for the derivative of S
_TAPER = np.arange(-5, 6)  # in steps, which are also its standard deviation
_NEWTON_STEPS = 12


@lru_cache(4096)
def outage_at_optimal_split(
    antennas: int, relaying: Relaying, budget: LinkBudget, system: System
) -> float:
    """By the trapezoid rule on a `SplitScale`.

    Past the scale's end G is 1, but S settles slowly. So a Gaussian taper ends the integral there,
    and what it removes is integrated by parts.
    """
    up, down = Snr.pair(antennas, budget.up), Snr.pair(antennas, budget.down)
    scale = SplitScale.between(system, (up[0].top, up[1].top), (down[0].top, down[1].top))
    if scale is None:
        return 1.0
    step = min(0.5, 0.9 / math.sqrt(antennas))
    positions = np.arange(scale.positions[0], scale.positions[-1] + len(_TAPER) * step, step)

    def budget_at(shift: float) -> LinkBudget:
        phases = scale.phases(positions + shift * step, _NEWTON_STEPS)
        return budget.with_phases(system, relaying, *phases)

    before, after = (
        undecodable(*up, *budget_at(shift).decoding)
        for shift in (-_HALF_DIFFERENCE, _HALF_DIFFERENCE)
    )
    masses, tail = (before - after) / (2 * _HALF_DIFFERENCE), slice(-len(_TAPER), None)
    masses[tail] *= special.ndtr(-_TAPER)
    rest = (before + after)[tail] / 2 @ np.exp(-(_TAPER**2) / 2) / math.sqrt(2 * math.pi)
    targets = np.array(budget_at(0).targets)
    alone = either(down[0].below(targets[0]), down[1].below(targets[1]))
    return _sum(rest, masses, alone, targets, partial(downlinks_fail, relaying, *down))


def _sum(
    rest: float, masses: Array, least: Array, targets: Array, fails: Callable[..., float]
) -> float:
    """rest + Σ masses·G, where G ≥ `least`. G is costly, so it is found only where it matters.

    Going down the splits, each value of G bounds those that follow.
    """
    total, most = rest + masses @ least, 1.0
    for index in np.flatnonzero(least < 1 - _NEGLIGIBLE)[::-1]:
        if masses[index] * (most - least[index]) > _NEGLIGIBLE * total:
            pause()
            most = fails(*targets[:, index].tolist())
            total += masses[index] * (most - least[index])
    return float(total)
