"""D's mean rate over the CSI error, and how the beams change it.

The rate is ln(1 + I + S) − ln(1 + I), for the powers S of D's stream and I of the interference.
Each logarithm's mean is taken as that of a gamma variable with the same mean and variance.
"""

from typing import NamedTuple

from cogtwr.compiled.kernels import inlined
from cogtwr.compiled.lanes import Real, Vector, conj, join, larger, real, smaller
from cogtwr.precoding.df_sup import inverse_or_zero
from cogtwr.precoding.robust.hermitian import Hermitian, inner, outer, rolled, times, weighted
from cogtwr.precoding.robust.network import Network, columns, formed
from cogtwr.precoding.robust.saddle_point import log1p


class Secondary(NamedTuple):
    rate: Real  # in nats
    gradient: Vector  # of ln(rate)
    price: Real  # about what a unit of interference takes from ln(rate)


@inlined
def jensen_slope(spread: Real) -> Real:
    """The slope of ln E[X] − E[ln X] ≈ c/2 + c²/12, in c = var(X)/E[X]² from 0 to 1."""
    return 0.5 + spread * (1 / 6)


@inlined
def secondary(network: Network, beams: Vector) -> Secondary:
    (one, two, q), mean = columns(beams), network.at_d.diagonal
    first, second = formed(one, two, network.uncancelled)
    w, sent = (
        join(one, two),
        Hermitian(
            real(one * conj(first) + two * conj(second)),
            one * conj(rolled(first)[0]) + two * conj(rolled(second)[0]),
        ),
    )
    # b_Dᴴ·P·b_D has the variance tr(P·G·P) for a diagonal G, and its gradient is G·P + P·G.
    g = network.error_d * (2 * mean - network.error_d)
    pairs, own = g + rolled(g)[0], outer(q)
    of_w = Hermitian(2 * g * sent.diagonal, pairs * sent.cyclic)
    of_q = Hermitian(2 * g * own.diagonal, pairs * own.cyclic)
    heard, w_on_w = join(mean * first, mean * second), join(times(of_w, first), times(of_w, second))
    both = weighted(1, of_w, 1, of_q)
    both_on_q, both_on_w = times(both, q), join(times(both, first), times(both, second))

    signal, unwanted = inner(q, mean * q), 1 + larger(inner(w, heard), 0)
    low, high = 1 / unwanted, 1 / (unwanted + signal)
    before = smaller(larger(0.5 * inner(w, w_on_w) * low * low, 0), 1)  # rounding may pass these
    added = 0.5 * inner(q, both_on_q + times(of_w, q))
    change = (added - before * signal * (2 * unwanted + signal)) * high * high
    rate = log1p(signal * low) - change * jensen_slope(before + 0.5 * change)

    after, scale = before + change, inverse_or_zero(rate)
    total_mean = (1 + 2 * jensen_slope(after) * after) * high
    total_variance = jensen_slope(after) * high * high
    for_w = heard * (total_mean - (1 + 2 * jensen_slope(before) * before) * low)
    for_w += w_on_w * (jensen_slope(before) * low * low) - both_on_w * total_variance
    for_q = mean * q * total_mean - both_on_q * total_variance
    return Secondary(rate, join(for_w, for_q) * scale, signal * low * high * scale)
