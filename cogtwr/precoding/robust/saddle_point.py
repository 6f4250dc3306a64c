"""The distribution of a quadratic form in complex Gaussians, by a saddle-point approximation.

In its principal axes the form is Q = |x|² − |y₁|² − |y₂|², with independent terms. K(θ) is the
logarithm of E[exp(θ·(c − Q))], and K′ = 0 at the saddle point. With r = ±√(−2K) and v = θ·√K″
there, P(Q < c) is close to Φ(−z) for z = r + ln(v/r)/r. This is Barndorff-Nielsen's form of the
Lugannani-Rice formula, which keeps its relative accuracy far into both tails.
"""

import math
from typing import NamedTuple

from cogtwr.compiled.kernels import inlined
from cogtwr.compiled.lanes import (
    Real,
    Vector,
    any_lane,
    full,
    larger,
    log,
    parts,
    smaller,
    sqrt,
    where,
)

# Two or three steps are usual. What is left after a step of 10% is corrected to first order.
_STEPS, _SETTLED = 30, 0.1
# Below this |v|, ln(v/r)/r is rounding error, and its limit stands in.
_CENTRE = 1e-3
# Φ(−x) = φ(x)/((1 − a)·x + a·√(x² + b)) to 0.4%, and this b makes it ½ at x = 0.
_A = 0.344
_B = 2 / (math.pi * _A * _A)


class Axes(NamedTuple):
    """The squared mean and the variance of x, y₁ and y₂. y₁ varies more."""

    mean: Real
    variance: Real
    mean_1: Real
    variance_1: Real
    mean_2: Real
    variance_2: Real


class Tail(NamedTuple):
    z: Real  # P(Q < c) = Φ(−z)
    slope: Real  # −dz/dc
    theta: Real


class Normal(NamedTuple):
    above: Vector  # Φ(−z)
    hazard: Vector  # φ(z)/Φ(z)


@inlined
def tail_of(axes: Axes, c: Real) -> Tail:
    """For c > 0 and a variance of x above 0."""
    w, u, a1, d1, a2, d2 = axes
    # Tilting scales the variances by s, s₁ and s₂. In ρ = s₁/s, the terms of x and y₁ in K′ are
    # powers of ρ, so Newton's method works on logarithms, inside a bracket.
    inverse = 1 / (u + d1)
    of_u, of_d = u * inverse, d1 * inverse
    up_2, up_1 = a1 * of_d * of_d, (2 * a1 * of_u + d1) * of_d
    down_2, down_1 = w * of_u * of_u, (2 * w * of_d + u) * of_u
    fixed = c + (a1 * of_u + d1) * of_u - (w * of_d + u) * of_d
    rho, low, high, moving = full(1), full(0), full(math.inf), full(True)
    for _ in range(_STEPS):
        back, pole = 1 / rho, 1 / (u + d2 + (d1 - d2) * rho)
        s2 = (u + d1 * rho) * pole
        rest = fixed + (a2 * s2 + d2) * s2
        rest_slope = (2 * a2 * s2 + d2) * rho * d2 * pole * (u + d1) * pole
        up = (up_2 * rho + up_1) * rho + larger(rest, 0)
        down = (down_2 * back + down_1) * back + larger(-rest, 0)
        up_slope = (2 * up_2 * rho + up_1) * rho + where(rest > 0, rest_slope, 0)
        down_slope = (2 * down_2 * back + down_1) * back + where(rest > 0, 0, rest_slope)
        # (down/up)^(1/slope), with a Padé approximant for the fractional power.
        t = sqrt(sqrt(down / up))
        k = smaller(2 * up * down / (up_slope * down + down_slope * up), 2)
        root = t * (k * t + 2 - k) / ((2 - k) * t + k)
        low, high = where(t > 1, rho, low), where(t > 1, high, rho)
        middle, step = sqrt(low * high), rho * root * root
        step = where(t > 1, smaller(step, middle), larger(step, middle))
        rho, moving = where(moving, step, rho), moving & (abs(step - rho) > _SETTLED * rho)
        if not any_lane(moving):
            break

    theta, s1 = (rho - 1) / (u + d1 * rho), of_u + of_d * rho
    s, s2 = s1 / rho, (u + d1 * rho) / (u + d2 + (d1 - d2) * rho)
    w, u, a1, d1, a2, d2 = w * s * s, u * s, a1 * s1 * s1, d1 * s1, a2 * s2 * s2, d2 * s2
    residual = c - w - u + a1 + d1 + a2 + d2
    second = (2 * w + u) * u + (2 * a1 + d1) * d1 + (2 * a2 + d2) * d2
    third = (3 * a1 + d1) * d1 * d1 + (3 * a2 + d2) * d2 * d2 - (3 * w + u) * u * u
    # −K for the c whose saddle point is exactly θ, in a form in which no large terms cancel.
    depth = theta * (theta * (w * u / s + a1 * d1 / s1 + a2 * d2 / s2) - u + d1 + d2)
    depth -= log(s * s1 * s2)
    scale = 1 / sqrt(second)
    v, r = theta * second * scale, where(theta > 0, 1, -1) * sqrt(2 * depth)
    central, inverse = abs(v) < _CENTRE, 1 / r
    z = where(central, v + third * scale * scale * scale * (1 / 3), r + log(v * inverse) * inverse)
    slope = where(central, scale, theta * inverse)
    return Tail(z - slope * residual, slope, theta)


@inlined
def normal(z: Vector) -> Normal:
    density = exp(-0.5 * z * z) * (1 / math.sqrt(2 * math.pi))
    mills = (1 - _A) * abs(z) + _A * sqrt(z * z + _B)
    small = density / mills
    return Normal(where(z < 0, 1 - small, small), where(z < 0, mills, density / (1 - small)))


@inlined
def either(chances: Vector) -> Real:
    """The probability of at least one of two independent events."""
    of_a, of_b = parts(chances)
    return of_a + (1 - of_a) * of_b


@inlined
def exp(x: Vector) -> Vector:
    """To 1e-11 relative above −100, and to 1e-3 down to −700. The C library's takes one lane."""
    y = larger(-700, smaller(700, x)) * 2.0**-10
    value = 1 + y * (1 / 8)
    for order in range(7, 0, -1):
        value = 1 + value * (y * (1 / order))
    for _ in range(10):
        value *= value
    return value


@inlined
def log1p(x: Real) -> Real:
    """ln(1 + x) for x ≥ 0, to 1e-10 relative."""
    return where(x < 1e-5, x - 0.5 * x * x, log(1 + x))
