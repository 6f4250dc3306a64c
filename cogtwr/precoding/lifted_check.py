"""Scoring the beams on C's real antennas, where rounding may have cost them their certificate."""

import numpy as np

from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Status
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.rounding import TYPICAL_ERROR, loss_at_d
from cogtwr.precoding.verification import NEGLIGIBLE_SINR, Verification
from cogtwr.user_warnings import warn

_ENTRIES = 2_000_000  # of the matrices W that are held at once


def drop_unrepresentable(
    problem: Problem, relaying: Relaying, plan: Plan, verified: Verification, gap: float
) -> bool:
    """Blank the beams that miss what was certified, which makes them unsolved. Says if any did."""
    if plan.fragile is None:
        return False
    rows, dropped = np.flatnonzero(plan.fragile & (verified.status == Status.SERVED)), 0
    step = max(_ENTRIES // problem.channels.antennas**2, 1)
    for part in np.split(rows, range(step, len(rows), step)) if len(rows) else ():
        some, w, q = problem.take(part), plan.w[part], plan.q[part]
        sending = np.zeros(len(part), dtype=bool)
        lifted = some.subspace.lift(w, q, sending, relaying is Relaying.AF)
        scored = some.score(Plan(*lifted, sending, "", reduced=False), relaying)
        bound = verified.figures.sinr_bound[part]
        # The scorer's own rounding is as large as the beams', so it may see too little of it.
        sinr_d = scored.sinr_d / (1 + loss_at_d(some, relaying, w, TYPICAL_ERROR))
        kept = np.abs(bound - sinr_d) <= np.maximum(gap * sinr_d, NEGLIGIBLE_SINR)
        lost = part[~(kept & (scored.status == Status.SERVED))]
        plan.w[lost], dropped = np.nan, dropped + len(lost)
    if dropped:
        warn(
            f"{dropped:,} {relaying} designs are unsolved: at these SNRs their beams cannot be "
            "held in double precision. A study's rates need no beams, and are not affected."
        )
    return bool(dropped)
