"""What a dual point proves, and the best beams that follow from it.

Symbols are those of docs/theory/solver.md. A dual point is `weights`, (λ_A, λ_B) with sum 1, and
`t`. A strategy shows its matrices only as forms of z_i = K⁻¹v_i.
"""

from typing import NamedTuple

from cogtwr.compiled.kernels import inlined, inlined_methods
from cogtwr.compiled.lanes import (
    Complex,
    Flag,
    Real,
    Vector,
    conj,
    flip,
    join,
    larger,
    parts,
    power,
    real,
    smaller,
    sqrt,
    total,
    where,
)
from cogtwr.precoding.search.downlink import Downlink

# Exactly enough power is enough, whichever way the last digit rounds.
EDGE = 1e-13
_ALIGNED = 0.6


class Form(NamedTuple):
    """z_iᴴ·X·z_j for a Hermitian X: the entries AA and BB, and the complex entry AB."""

    diagonal: Vector
    cross: Complex


class Forms(NamedTuple):
    gram: Form  # G
    spent: Form  # K_0
    interference: Form  # K_D
    noise_a: Form  # K_A
    noise_b: Form


@inlined_methods
class Choice(NamedTuple):
    """Feasible beams at a dual point."""

    value: Real  # D's SINR over ‖b_D‖²; negative where the beams cannot serve A and B
    weights: Vector
    t: Real
    blend: Vector
    squared_scales: Vector
    share: Real  # of the power, for q

    def amounts(self) -> Vector:
        """Of z_A and z_B in w. Only the last choice needs these roots."""
        return self.blend * sqrt(self.squared_scales)


class Trial(NamedTuple):
    """A dual point's beams and bound, and what it says about where to look next."""

    choice: Choice
    bound: Real  # in the unit of `value`; valid where slack ≥ 0
    slack: Real  # 1/ρ − 1
    slope: Real  # of the slack in t
    drift: Real  # of t in λ_A, at constant slack
    imbalance: Real  # positive where λ_A is too large
    wanted: Vector  # weights, up to scale, for which these beams would be the eigenvector
    mixed: Flag  # where the beams draw on two clearly different vectors


class _Blend(NamedTuple):
    """w ∝ x·z_A + y·z_B, and the powers that q and both beams then have."""

    value: Real
    x: Real
    y: Real
    spare: Real
    whole: Real


@inlined
def top_eigenvalue(weights: Vector, gram: Form) -> Real:
    """ρ, the larger eigenvalue of diag(λ)·G."""
    (a, b), (weight_a, weight_b) = parts(weights * gram.diagonal), parts(weights)
    return (a + b + sqrt(power(a - b) + 4 * weight_a * weight_b * power(gram.cross))) * 0.5


@inlined
def try_point(link: Downlink, forms: Forms, weights: Vector, t: Real) -> Trial:
    """Build feasible beams w ∝ x·z_A + y·z_B and q ∝ q̂, with the best x, y ≥ 0."""
    inverse_budget = 1 / (1 + t)
    secondary = link.secondary(weights * inverse_budget)

    # Scale z_A and z_B so that G has a unit diagonal, and turn z_B so that G_AB = c ≥ 0. Each
    # form is then a quadratic: a vector of the coefficients of x², xy and y².
    gain_a, gain_b = parts(forms.gram.diagonal)
    inverse = 1 / forms.gram.diagonal
    joint = sqrt(parts(inverse)[0] * parts(inverse)[1])
    size = sqrt(power(forms.gram.cross))
    turn = where(size > 0, conj(forms.gram.cross) * (1 / size), 1)
    c, cross = size * joint, turn * (2 * joint)
    spent = _quadratic(forms.spent, inverse, cross)
    interference = _quadratic(forms.interference, inverse, cross)
    received = join(join(1, 2 * c), c * c)
    useful_a = gain_a * received - _quadratic(forms.noise_a, inverse, cross)
    useful_b = gain_b * flip(received) - _quadratic(forms.noise_b, inverse, cross)

    # User i keeps its rate while q has at most spare_i/spent times the power of w.
    room_a, room_b = parts(1 / (1 + secondary.leak))
    spare_a, spare_b = (useful_a - spent) * room_a, (useful_b - spent) * room_b
    best = _best_blend(spare_a, spare_b, spent, interference)
    x, y, inverse_whole = best.x, best.y, 1 / best.whole
    blend, scales = join(x, y * turn), inverse * inverse_whole
    share = larger(best.spare, 0) * inverse_whole

    # The eigenvector of ρ gives the derivatives.
    rho, (a, b) = top_eigenvalue(weights, forms.gram), parts(weights * forms.gram.diagonal)
    top_x, top_y = rho - b + a * c, rho - a + b * c
    top = _monomials(top_x, top_y)
    top_cost = total((spent + interference) * top)
    return Trial(
        choice=Choice(best.value * secondary.gain, weights, t, blend, scales, share),
        bound=t * inverse_budget * secondary.reach,
        slack=1 / rho - 1,
        slope=top_cost / (a * power(top_x + c * top_y) + b * power(c * top_x + top_y)),
        drift=total((useful_a - useful_b) * top) / top_cost,
        imbalance=total((spare_a - spare_b) * top) / total(spent * top),
        wanted=join(x * (c * x + y), y * (x + c * y)) * inverse,
        mixed=(x * y > 0) & (c < _ALIGNED),
    )


@inlined
def _quadratic(form: Form, scales: Vector, cross_scale: Complex) -> Vector:
    first, last = parts(form.diagonal * scales)
    return join(join(first, real(form.cross * cross_scale)), last)


@inlined
def _monomials(x: Real, y: Real) -> Vector:
    return join(join(x * x, x * y), y * y)


@inlined
def _best_blend(spare_a: Vector, spare_b: Vector, spent: Vector, interference: Vector) -> _Blend:
    """The best of each z_i alone, and of the two roots at which A and B limit q equally.

    A root that is complex or negative becomes some other x, y ≥ 0, which does no harm.
    """
    xx, xy, yy = parts(spare_a - spare_b)
    half = abs(xy) * 0.5
    root = half + sqrt(abs(half * half - xx * yy))
    zero, one = parts(join(0, 1))
    best = _Blend(-one / zero, one, zero, zero, one)
    for x, y in ((one, zero), (zero, one), (root, abs(xx)), (abs(yy), root)):
        at = _monomials(x, y)
        spare = smaller(total(spare_a * at), total(spare_b * at))
        whole = larger(spare, 0) + total(spent * at)
        value = spare / (whole + where(spare > 0, total(interference * at), 0))
        best = where(value >= best.value, _Blend(value, x, y, spare, whole), best)
    return best
