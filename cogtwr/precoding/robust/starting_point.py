"""Where the beam search starts."""

import math

from cogtwr.compiled.kernels import inlined
from cogtwr.compiled.lanes import (
    Real,
    Vector,
    conj,
    energy,
    join,
    larger,
    power,
    smaller,
    sqrt,
    total,
    where,
)
from cogtwr.precoding.df_sup import inverse_or_zero
from cogtwr.precoding.robust.conditional_outage import Reliability
from cogtwr.precoding.robust.hermitian import inner
from cogtwr.precoding.robust.network import Link, Network, columns, mixed, power_gradient


@inlined
def first_beams(network: Network, w: Vector, q: Vector) -> Vector:
    """The same directions, with q's power lowered to what A and B can probably bear."""
    beams = join(w, q * 0)
    beams *= sqrt(inverse_or_zero(inner(beams, power_gradient(network, beams))))
    (one, two, _), q = columns(beams), q * sqrt(inverse_or_zero(energy(q)))
    ratio = smaller(_bearable(network.a, one, two, q), _bearable(network.b, one, two, q))
    return join(join(one, two), q * sqrt(0.8 * ratio))


@inlined
def _bearable(link: Link, one: Vector, two: Vector, q: Vector) -> Real:
    """The ratio of q's power to w's. A user with nothing to spare may still be lucky."""
    b, m, n = conj(link.b), mixed(one, two, link.message), mixed(one, two, link.relay_noise)
    signal = power(total(b * m))
    spare = larger(signal - 1 - power(total(b * n)), 0.1 * sqrt(signal * link.error * energy(m)))
    return where(energy(link.message) > 0, spare / (1 + power(total(b * q)) + 2 * link.error), 1e30)


@inlined
def first_multipliers(
    beams: Vector, of_d: Vector, a: Reliability, b: Reliability, z: float
) -> Vector:
    """Those at which A and B each balance half of what D gains from more power."""
    q = columns(beams)[2]
    outward = join(q * 0, join(q * 0, q)) - beams * energy(q)
    costs = -join(inner(outward, a.gradient), inner(outward, b.gradient))
    balanced = 0.5 * inner(outward, of_d) * inverse_or_zero(costs)
    return where(balanced > 0, balanced, math.exp(-z * z / 2) / math.sqrt(2 * math.pi))
