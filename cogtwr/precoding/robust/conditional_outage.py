"""A primary user's outage probability given C's estimate, and how the beams change it.

The user is served if Q = bᴴ·A·b ≥ 1, with A = m·mᴴ − n·nᴴ − q·qᴴ for the beams of its message,
of the relay noise and of D's stream. Given the estimate, b is Gaussian.
"""

from typing import NamedTuple

from cogtwr.compiled.kernels import inlined
from cogtwr.compiled.lanes import (
    Real,
    Vector,
    conj,
    energy,
    full,
    join,
    larger,
    parts,
    power,
    smaller,
    sqrt,
    total,
    where,
)
from cogtwr.precoding.robust.hermitian import (
    Hermitian,
    cross,
    inner,
    inverse,
    outer,
    shifted,
    times,
    weighted,
)
from cogtwr.precoding.robust.network import Link, columns, mixed
from cogtwr.precoding.robust.saddle_point import Axes, Tail, tail_of

_CERTAIN = 40.0  # the z of a user who needs nothing
# Where A has no positive eigenvalue, this share of its trace stands in for one.
_LEAST_VARIANCE = 1e-14


class Reliability(NamedTuple):
    """The outage probability is Φ(−z). A step d in the beams raises z by about 2·Re(gradientᴴ·d).

    The matrices are the main part of the curvature of −z.
    """

    z: Real
    gradient: Vector
    in_message: Hermitian
    in_interference: Hermitian


@inlined
def reliability(link: Link, beams: Vector, amplifies: bool) -> Reliability:
    (one, two, q), error = columns(beams), link.error
    m, n = mixed(one, two, link.message), mixed(one, two, link.relay_noise)
    tail = tail_of(_principal_axes(link.b, error, m, n, q, amplifies), full(1))
    z, slope, theta = where(energy(link.message) > 0, tail, Tail(full(_CERTAIN), full(0), full(0)))

    # At the saddle point b has the mean T·b and the covariance error·T. A change in A moves z as
    # it moves the mean of Q there.
    tilt = theta * error
    t = inverse(shifted(1, weighted(tilt, outer(m), -tilt, weighted(1, outer(n), 1, outer(q))), 1))
    b = times(t, link.b)
    y = weighted(slope, outer(b), slope * error, t)
    y_m, y_n = times(y, m), times(y, n)
    (m_1, m_2), (n_1, n_2) = parts(link.message), parts(link.relay_noise)
    gradient = join(join(y_m * m_1 - y_n * n_1, y_m * m_2 - y_n * n_2), -times(y, q))

    tilt = larger(tilt, 0)
    signal, leak = parts(tilt * slope * power(join(total(conj(b) * m), total(conj(b) * q))))
    in_interference = weighted(1 + tilt * inner(q, times(t, q)), y, leak, t)
    return Reliability(z, gradient, shifted(signal, t, 0), in_interference)


@inlined
def _principal_axes(b: Vector, e: Real, m: Vector, n: Vector, q: Vector, amplifies: bool) -> Axes:
    """From det(I + θ·e·A) = 1 + t₁θ + t₂θ² + t₃θ³, for the error's variance e.

    That times bᴴ·A·(I + θ·e·A)⁻¹·b is n₀ + n₁θ + n₂θ², whose residues are the squared means.
    """
    x, y, area = total(conj(b) * m), total(conj(b) * q), cross(m, q)
    t_1, t_2, t_3 = e * (energy(m) - energy(q)), -e * e * energy(area), full(0)
    n_0, n_1, n_2 = power(x) - power(y), -e * energy(m * y - q * x), full(0)
    if amplifies:
        v, volume = total(conj(b) * n), e * e * power(total(area * n))
        t_1, t_3 = t_1 - e * energy(n), e * volume
        t_2 += e * e * (energy(cross(q, n)) - energy(cross(m, n)))
        n_0, n_2 = n_0 - power(v), volume * energy(b)
        n_1 += e * (energy(q * v - n * y) - energy(m * v - n * x))

    # The one positive eigenvalue: exact if t₃ = 0, and otherwise after two second-order steps.
    u = larger(_larger_root(full(1), -t_1, t_2), 0)
    for _ in range(2 if amplifies else 0):
        u += _larger_root(3 * u - t_1, (3 * u - 2 * t_1) * u + t_2, ((u - t_1) * u + t_2) * u - t_3)
    u = larger(u, _LEAST_VARIANCE * abs(t_1))
    product = t_3 / u
    both = larger(where(t_1 > 0, (product - t_2) / u, u - t_1), 0)
    apart = sqrt(larger(both * both - 4 * product, 0))
    d_1 = (both + apart) * 0.5
    d_2 = smaller(both - d_1, d_1)

    wanted = larger(((n_0 * u - n_1) * u + n_2) / ((u + d_1) * (u + d_2)), 0)
    against = larger(wanted - n_0, 0)
    first = smaller(larger(-((n_0 * d_1 + n_1) * d_1 + n_2) / ((u + d_1) * apart), 0), against)
    return Axes(wanted, u, first, d_1, against - first, d_2)


@inlined
def _larger_root(a: Real, b: Real, c: Real) -> Real:
    """Of a·x² + b·x + c, for a > 0."""
    far = abs(b) + sqrt(larger(b * b - 4 * a * c, 0))
    return where(b > 0, -2 * c, far) / where(b > 0, far, 2 * a)
