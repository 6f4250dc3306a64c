"""A local model of the search: the gradients γ of ln(rate), z_A and z_B, scaled by the curvature.

The curvature B is the positive part of the Lagrangian's Hessian.
"""

from typing import NamedTuple

from cogtwr.compiled.kernels import inlined
from cogtwr.compiled.lanes import (
    Real,
    Vector,
    join,
    larger,
    parts,
)
from cogtwr.precoding.df_sup import inverse_or_zero
from cogtwr.precoding.robust.conditional_outage import Reliability
from cogtwr.precoding.robust.hermitian import (
    Hermitian,
    inner,
    inverse,
    outer,
    sandwiched,
    shifted,
    times,
    weighted,
)
from cogtwr.precoding.robust.network import (
    Network,
    columns,
    form_of,
    power_gradient,
)
from cogtwr.precoding.robust.secondary_rate import Secondary

# Where interference limits every link, power is worth nothing, but B must stay positive.
_LEAST_POWER_PRICE = 1e-9


class Model(NamedTuple):
    """B⁻¹γ for D, A and B, and what each of these steps does. Pairs are for A and B."""

    for_d: Vector
    for_a: Vector
    for_b: Vector
    z: Vector
    d_on_d: Real
    d_on_z: Vector
    own: Vector  # each user's step on its own z
    mutual: Real  # and on the other's


@inlined
def model_at(
    network: Network,
    beams: Vector,
    d: Secondary,
    a: Reliability,
    b: Reliability,
    multipliers: Vector,
    amplifies: bool,
    steers: bool,
) -> Model:
    """Unless it `steers`, each beam keeps its direction."""
    of_a, of_b = parts(multipliers)
    radial = inner(beams, d.gradient), inner(beams, a.gradient), inner(beams, b.gradient)
    price = larger(radial[0] + of_a * radial[1] + of_b * radial[2], _LEAST_POWER_PRICE)
    leak = weighted(of_a, a.in_interference, of_b, b.in_interference)

    # B has a block for q, and 2 × 2 blocks for the columns of w, which only AF couples.
    spent, heard = parts(price * network.spent), parts(d.price * network.uncancelled)
    to_a, to_b = parts(of_a * form_of(network.a.message)), parts(of_b * form_of(network.b.message))
    noise_a = parts(of_a * form_of(network.a.relay_noise))
    noise_b = parts(of_b * form_of(network.b.relay_noise))
    first = both = second = leak
    for k in range(3):
        messages = weighted(to_a[k], a.in_message, to_b[k], b.in_message)
        block = weighted(1, messages, 1, shifted(heard[k], network.at_d, spent[k]))
        if amplifies:
            noises = weighted(noise_a[k], a.in_interference, noise_b[k], b.in_interference)
            block = weighted(1, block, 1, noises)
        first, both, second = both, second, block
    one, two, q = columns(beams)
    first = _inverse(first, one, steers)
    if amplifies:
        second = weighted(1, second, -1, sandwiched(both, first))
    second, last = _inverse(second, two, steers), _inverse(shifted(1, leak, price), q, steers)

    # The beams are scaled back to the budget after the step, so the gradients lose that part.
    outward = power_gradient(network, beams)
    gradients = (
        d.gradient - outward * radial[0],
        a.gradient - outward * radial[1],
        b.gradient - outward * radial[2],
    )
    for_d = for_a = for_b = beams
    for gradient in gradients:
        one, two, q = columns(gradient)
        if amplifies:
            two = times(second, two - times(both, times(first, one)))
            one -= times(both, two)
        else:
            two = times(second, two)
        for_d, for_a, for_b = for_a, for_b, join(join(times(first, one), two), times(last, q))
    return Model(
        for_d,
        for_a,
        for_b,
        join(a.z, b.z),
        2 * inner(gradients[0], for_d),
        2 * join(inner(gradients[1], for_d), inner(gradients[2], for_d)),
        2 * join(inner(gradients[1], for_a), inner(gradients[2], for_b)),
        2 * inner(gradients[1], for_b),
    )


@inlined
def _inverse(matrix: Hermitian, beam: Vector, steers: bool) -> Hermitian:
    if steers:
        return inverse(matrix)
    return shifted(inverse_or_zero(inner(beam, times(matrix, beam))), outer(beam), 0)
