"""The chance that a primary user misses its rate, given C's estimate.

The user hears its message with the amplitude x and D's stream with y. Given the estimate, both
are complex Gaussians, and the user is served if Q = |x|² − τ·|y|² reaches a constant c. In its
principal axes Q = |x'|² − |y'|², with independent x' and y'. The chance that Q < c is then taken
at the saddle point of E[exp(θ·(c − Q))]/θ, which keeps its relative accuracy far into the tail.
"""

import math
from typing import NamedTuple

from cogtwr.compiled.kernels import inlined, inlined_methods
from cogtwr.compiled.lanes import (
    Real,
    Vector,
    any_lane,
    conj,
    energy,
    join,
    larger,
    parts,
    power,
    smaller,
    sqrt,
    total,
    where,
)

# Deep in the tail the saddle point takes many steps. Near it, each step squares the error.
_STEPS, _SETTLED = 30, 0.05


@inlined_methods
class Users(NamedTuple):
    """Pairs, for A and B in units of their noise, as though each beam had all the power."""

    signal: Vector  # |E x|²
    signal_spread: Vector  # the variance of x
    leak: Vector  # τ·|E y|²
    leak_spread: Vector
    coupling: Vector  # τ times the variance of x·E y − y·E x
    area: Vector  # τ times the determinant of the covariance of x and y
    target: Vector  # τ
    forwarded: Vector  # the mean power of the relay noise, which AF adds
    forwarded_spread: Vector  # τ times the variance of its amplitude
    shared: Vector  # the squared covariance of that amplitude and y, times τ²

    def risk(self, primary: Real, secondary: Real) -> Real:
        """That either is missed, with these shares of the power for the primary beams and for q."""
        both, signal, spread = (
            primary * secondary,
            primary * self.signal,
            primary * self.signal_spread,
        )
        # Relay noise and y come through the same error. Their larger joint axis sets the tail.
        of_y, of_noise = secondary * self.leak_spread, primary * self.forwarded_spread
        extra = (of_noise - of_y + sqrt(power(of_noise - of_y) + 4 * both * self.shared)) * 0.5
        needed = self.target * (1 + primary * self.forwarded) - extra

        mean, trace = signal - secondary * self.leak, spread - of_y - extra
        area, coupling = both * self.area + spread * extra, both * self.coupling + signal * extra
        apart = sqrt(trace * trace + 4 * area)
        long = (abs(trace) + apart) * 0.5
        short = area / long
        up, down = where(trace > 0, long, short), where(trace > 0, short, long)
        against = larger((coupling - mean * down) / apart, 0)
        chance = _below(needed, larger(mean + against, 0), up, against, down)
        # With no error to speak of, the estimate decides.
        chance = where(apart > 1e-30 * needed, chance, where(mean >= needed, 0, 1))
        of_a, of_b = parts(where(self.target > 0, chance, 0))
        return of_a + (1 - of_a) * of_b

    def fair_ratio(self) -> Real:
        """About the most that q's power can be over that of the primary beams."""
        spare = self.signal - self.target * (1 + self.forwarded)
        cost = self.target + self.leak + 2 * self.leak_spread
        for_a, for_b = parts(where(self.target > 0, larger(spare, 0) / cost, 1e30))
        return smaller(for_a, for_b)


class Link(NamedTuple):
    """One user's estimated link over its noise, and what C sends that matters there."""

    g: Vector
    message: Vector
    relay_noise: Vector


@inlined
def users_of(a: Link, b: Link, q: Vector, error: Vector, target: Vector) -> Users:
    x_a, x_b = total(a.g * a.message), total(b.g * b.message)
    y_a, y_b = total(a.g * q), total(b.g * q)
    sizes, noise_sizes = (
        join(energy(a.message), energy(b.message)),
        join(energy(a.relay_noise), energy(b.relay_noise)),
    )
    overlap = power(join(total(a.message * conj(q)), total(b.message * conj(q))))
    noise_overlap = power(join(total(a.relay_noise * conj(q)), total(b.relay_noise * conj(q))))
    known_noise = power(join(total(a.g * a.relay_noise), total(b.g * b.relay_noise)))
    spread = target * error
    return Users(
        signal=power(join(x_a, x_b)),
        signal_spread=error * sizes,
        leak=target * power(join(y_a, y_b)),
        leak_spread=spread * energy(q),
        coupling=spread
        * join(energy(a.message * y_a - q * x_a), energy(b.message * y_b - q * x_b)),
        area=spread * error * larger(sizes * energy(q) - overlap, 0),
        target=target,
        forwarded=known_noise + error * noise_sizes,
        forwarded_spread=spread * noise_sizes,
        shared=spread * spread * noise_overlap,
    )


@inlined
def _below(c: Vector, wanted: Vector, up: Vector, against: Vector, down: Vector) -> Vector:
    """P(|x'|² − |y'|² < c), for squared means `wanted` and `against`, variances `up` and `down`."""
    # In r = θ/(1 − θ·down), the saddle point solves h(r) = 1/r, with h smooth and increasing.
    r, moving = join(0, 0), join(True, True)
    for _ in range(_STEPS):
        v = 1 + r * down
        inverse = 1 / (v + r * up)
        u = v * inverse
        h = c - (wanted * u + up) * u + against * v * v + r * down * down
        slope = (2 * wanted * u + up) * up * inverse * inverse + (2 * against * v + down) * down
        half = (h - slope * r) * 0.5
        long = abs(half) + sqrt(half * half + slope)
        better = where(half > 0, 1, long) / where(half > 0, long, slope)
        r, moving = where(moving, better, r), moving & (abs(better - r) > _SETTLED * r)
        if not any_lane(parts(moving)[0] | parts(moving)[1]):
            break
    v = 1 + r * down
    theta = r / v
    u = 1 / (1 + theta * up)
    curvature = (2 * wanted * u + up) * up * u * u + (2 * against * v + down) * down * v * v
    density = u * v / sqrt(2 * math.pi * (1 + theta * theta * curvature))
    return smaller(_exp(theta * (c - wanted * u + against * v)) * density, 1)


@inlined
def _exp(x: Vector) -> Vector:
    """To 1e-11 relative above −100, and to 1e-3 down to −700. The C library's takes one lane."""
    y = larger(-700, smaller(700, x)) * 2.0**-10
    value = 1 + y * (1 / 8)
    for order in range(7, 0, -1):
        value = 1 + value * (y * (1 / order))
    for _ in range(10):
        value *= value
    return value
