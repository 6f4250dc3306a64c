"""Rounding, where links are so strong that it would show in an SINR: a margin, and a check.

A beam stored in doubles is off by about 1e-16 of its length. Through a link of 200 dB that is an
amplitude of 1e-6 against a noise of 1, far more than the scorer forgives. So such beams are
planned again, with the targets raised and the budget cut by what rounding could take away.
"""

import numpy as np

from cogtwr.arrays import Array, Mask, energy, power
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import LIMIT_SLACK, Score, Status
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.search.kernel_parameters import (
    B_A,
    B_B,
    B_D,
    Q_UNIT,
    TARGET_A,
    TARGET_B,
    W_UNIT,
)
from cogtwr.precoding.verification import NEGLIGIBLE_SINR, Verification
from cogtwr.user_warnings import warn

_ERROR = 1.5e-15  # of a beam, with that of the basis that it is lifted from
TYPICAL_ERROR = 2e-16
_HARMLESS = LIMIT_SLACK / 2
_ENTRIES = 2_000_000  # of the matrices W that are held at once


def rounding_may_show(problem: Problem, relaying: Relaying) -> bool:
    """A quick test on the strongest links, which spares most batches the closer look."""
    if relaying is Relaying.TDMA:  # it has no nulls to lose
        return False
    h_a, h_b, g_a, g_b, *_ = problem.peak_snrs
    gain = (1 + max(g_a, g_b)) * (1 + max(h_a, h_b) if relaying is Relaying.AF else 1)
    longest = 1 - problem.split if isinstance(problem.split, float) else 1.0
    least = min(target for target in (1, *relaying.targets(problem.system, longest)) if target)
    return 8 * _ERROR * (gain / least) ** 0.5 > _HARMLESS


def loss_at_d(problem: Problem, relaying: Relaying, w: Array, error: float = _ERROR) -> Array:
    """The interference, over D's noise, that rounding in W lets through a null towards D.

    No margin helps. W must amplify a weak message and null a strong one, so this grows with the
    product of the two hops' SNRs. Under DF it is never more than 1e-10.
    """
    if relaying is not Relaying.AF:
        return np.zeros(len(w))
    system, known, (left_a, left_b) = (
        problem.system,
        problem.subspace.known,
        relaying.uncancelled(problem.decoding),
    )
    heard = left_a * system.power_a * energy(known.h_a) + left_b * system.power_b * energy(
        known.h_b
    )
    return error**2 * power(w).sum(axis=(1, 2)) * heard * problem.snr_d / system.power_c


def rounding_margins(
    problem: Problem, relaying: Relaying, parameters: Array, plan: Plan, scored: Score
) -> tuple[Array, Mask]:
    """The factors on `parameters` that let such beams survive rounding, and where they matter."""
    system, known = problem.system, problem.subspace.known
    factors = np.ones((len(problem), parameters.shape[1]))

    # How far off each message's beam, the forwarded noise and q can be as they leave C.
    lengths = np.sqrt(power(plan.w).sum(axis=1)).T
    off_a, off_b, off_noise = lengths[0] * _ERROR, lengths[-1] * _ERROR, 0.0
    off_q = np.sqrt(scored.secondary_power) * _ERROR
    if relaying is Relaying.DPC:  # any beam may interfere, or be the one that is wanted
        off_a = off_b = off_q = np.hypot(np.hypot(off_a, off_b), off_q)
    if relaying is Relaying.AF:
        off = np.hypot(off_a, off_b)
        off_a = off * np.sqrt(system.power_a * energy(known.h_a))
        off_b = off * np.sqrt(system.power_b * energy(known.h_b))
        off_noise, off = off * np.sqrt(system.noise_c), np.hypot(off_a, off_b)
        excess = off * (2 * np.sqrt(scored.primary_power) + off) / system.power_c
        factors[:, [B_A, B_B, B_D, W_UNIT, Q_UNIT]] = 1 / np.sqrt(1 + excess)[:, None]

    for column, node, g, noise, off in (
        (TARGET_A, "a", known.g_a, system.noise_a, off_b),
        (TARGET_B, "b", known.g_b, system.noise_b, off_a),
    ):
        heard, reach, target = scored.received[node], np.sqrt(energy(g)), parameters[:, column]
        leak, forwarded = heard["secondary"], heard.get("relay_noise", 0.0)
        if relaying is Relaying.DPC:
            own = heard["b" if node == "a" else "a"]
            leak = np.fmax(own / getattr(scored, f"sinr_{node}") - noise, 0)
        worst = noise + (np.sqrt(leak) + reach * off_q) ** 2
        worst += (np.sqrt(forwarded) + reach * off_noise) ** 2
        wanted = (np.sqrt(worst) + reach * off / np.sqrt(target)) ** 2
        factors[:, column] = np.where(target > 0, wanted / (noise + leak + forwarded), 1)

    change = np.abs(factors - 1).max(axis=1)
    matters = (change > _HARMLESS / 2) & (change < np.inf)
    return np.where(matters[:, None], factors, 1), matters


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
        encoding = None if plan.encoding is None else plan.encoding[part]
        scored = some.score(Plan(*lifted, sending, "", reduced=False, encoding=encoding), relaying)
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
