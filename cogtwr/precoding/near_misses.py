"""A user's beams that break a limit by no more than their precision or their solver's tolerance.

They are rescaled to keep every limit exactly, on what C knows. So the tolerance forgives the miss,
but never lets D's rate pass the optimum.
"""

import numpy as np

from cogtwr.arrays import Array, energy
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Score, Status
from cogtwr.precoding.problem import Plan, Problem

_CLEARANCE = 1e-8  # above a threshold, since rescaling rounds the beams again


def mend_near_misses(problem: Problem, relaying: Relaying, plan: Plan, tolerance: float) -> None:
    """Rescale `plan` in place, and record its `shortfall` as it came."""
    scored, budget = problem.score(plan, relaying, received=True), problem.system.power_c
    thresholds = problem.schedule(relaying).thresholds
    broken = np.isin(scored.status, (Status.RATE_MISSED, Status.POWER_EXCEEDED))
    with np.errstate(all="ignore"):  # only the near misses' values are used
        if relaying is Relaying.TDMA:
            shares = np.array([energy(plan.w[:, :, 0]), energy(plan.q)]) / budget
            spent, factors = shares.max(axis=0), 1 / np.maximum(shares, 1)
        else:
            spent = (scored.primary_power + scored.secondary_power) / budget
            factors = _power_factors(problem, scored, thresholds * (1 + _CLEARANCE))
        reached = np.where(thresholds > 0, scored.table[:2] / thresholds, 1).min(axis=0)
        plan.shortfall = np.where(broken, np.maximum(1 - reached, spent - 1), 0)
        mended = (plan.shortfall <= tolerance) & (factors >= 0).all(axis=0)
        # Beams that miss a rate for good still have their power forgiven, to get the right cause.
        factors = np.where(mended, factors, 1 / spent)
        rows = broken & (mended | ((spent > 1) & (spent <= 1 + tolerance)))
    plan.w[rows] *= np.sqrt(factors[0, rows])[:, None, None]
    plan.q[rows] *= np.sqrt(factors[1, rows])[:, None]


def _power_factors(problem: Problem, scored: Score, targets: Array) -> Array:
    """For the primary beams and for q, which keeps all that it can. Negative or NaN if none do."""
    system, heard = problem.system, scored.received
    message = ("ab", "ab") if scored.relaying.single_stream else ("b", "a")
    signal = np.array([heard[node][stream] for node, stream in zip("ab", message, strict=True)])
    forwarded, leak = (
        np.array([heard[node].get(stream, 0 * signal[0]) for node in "ab"])
        for stream in ("relay_noise", "secondary")
    )
    noise = np.array([[system.noise_a], [system.noise_b]])
    # With q's power times y, user i needs the primary power times cost_i·(y·leak_i + noise_i).
    useful = signal - targets * forwarded
    cost = np.where(targets > 0, targets / np.where(useful > 0, useful, np.nan), 0)
    primary, secondary, budget = scored.primary_power, scored.secondary_power, system.power_c
    most = (budget - primary * cost * noise) / (secondary + primary * cost * leak)
    y = np.minimum(most.min(axis=0), 1)
    needed = (cost * (y * leak + noise)).max(axis=0)
    return np.array([np.maximum(needed, np.fmin((budget - y * secondary) / primary, 1)), y])
