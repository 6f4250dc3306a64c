"""What the search needs from a strategy at a dual point, and the beams that follow from it.

Symbols are those of docs/solver.md. A dual point is `weights`, (λ_A, λ_B) with sum 1, and `t`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array, Mask, power
from cogtwr.precoding.batch import Batch
from cogtwr.precoding.downlink import Downlink

# Exactly enough power is enough, whichever way the last digit rounds.
EDGE = 1e-13
_ALIGNED = 0.6


class Form(NamedTuple):
    """z_iᴴ·X·z_j for a Hermitian X: the entries AA and BB, and the complex entry AB."""

    diagonal: Array
    cross: Array


class Forms(NamedTuple):
    gram: Form  # G
    spent: Form  # K_0
    interference: Form  # K_D
    noise: tuple[Form, Form] | None  # K_A and K_B, where they are not zero


@dataclass
class Dual(Batch):
    """A strategy's matrices, seen only through z_i = K⁻¹v_i."""

    downlink: Downlink

    def gram(self, weights: Array, t: Array) -> Form:
        """G alone, which is all that the inner search needs."""
        raise NotImplementedError

    def forms(self, weights: Array, t: Array) -> Forms:
        raise NotImplementedError

    def combine(self, weights: Array, t: Array, amounts: Array) -> Array:
        """The primary precoder Σ amounts_i·z_i, realisations last."""
        raise NotImplementedError


def top_eigenvalue(weights: Array, gram: Form) -> Array:
    """ρ, the larger eigenvalue of diag(λ)·G."""
    a, b = weights * gram.diagonal
    return (a + b) / 2 + np.sqrt((a - b) ** 2 / 4 + weights[0] * weights[1] * power(gram.cross))


class Trial(NamedTuple):
    """The best beams at a dual point, and what they say about where to look next."""

    value: Array  # D's SINR over ‖b_D‖²; negative where the beams cannot serve A and B
    bound: Array  # in the same unit; valid where ρ ≤ 1
    amounts: Array  # of z_A and z_B in w
    share: Array  # of the power, for q
    imbalance: Array  # positive where λ_A is too large
    wanted: Array  # weights, up to scale, for which these beams would be the eigenvector
    mixed: Mask  # where the beams draw on two clearly different vectors
    slope: Array  # of 1/ρ in t


def try_point(dual: Dual, weights: Array, t: Array) -> Trial:
    """Build feasible beams w ∝ x·z_A + y·z_B and q ∝ q̂, with the best x, y ≥ 0."""
    forms = dual.forms(weights, t)
    secondary = dual.downlink.secondary(weights * (1 / (1 + t)))
    leak = secondary.leak

    # Scale z_A and z_B so that G has a unit diagonal, and turn z_B so that G_AB = c ≥ 0.
    gains = forms.gram.diagonal
    inverse = 1 / gains
    joint = np.sqrt(inverse[0] * inverse[1])
    size = np.abs(forms.gram.cross)
    turn = forms.gram.cross.conj() * (1 / (size + (size == 0))) + (size == 0)
    c = size * joint

    def terms(form: Form) -> Array:
        """The coefficients of x², xy and y²."""
        first, last = form.diagonal * inverse
        return np.array([first, 2 * joint * (form.cross * turn).real, last])

    spent, interference = terms(forms.spent), terms(forms.interference)
    one, twice, squared = np.ones_like(c), 2 * c, c * c
    useful_a = gains[0] * np.array([one, twice, squared])
    useful_b = gains[1] * np.array([squared, twice, one])
    if forms.noise:
        useful_a -= terms(forms.noise[0])
        useful_b -= terms(forms.noise[1])
    # q may take the share 1 − 1/room_i of the power before user i loses its rate.
    room_a = (useful_a + leak[0] * spent) * (1 / (1 + leak[0]))
    room_b = (useful_b + leak[1] * spent) * (1 / (1 + leak[1]))
    spare_a = (useful_a - spent) * (1 / (1 + leak[0]))
    spare_b = (useful_b - spent) * (1 / (1 + leak[1]))
    balance = spare_a - spare_b

    x, y = _candidates(balance)
    monomials = (x * x, x * y, y * y)
    room = np.minimum(_at(room_a, monomials), _at(room_b, monomials))
    spare = np.minimum(_at(spare_a, monomials), _at(spare_b, monomials))
    cost = _at(spent, monomials)
    feasible = spare >= -EDGE * np.abs(room)
    value = np.where(
        feasible, np.maximum(spare, 0) / (room + _at(interference, monomials)), spare / cost
    )
    best = _best_of(value)
    x, y, room, spare, value = (array.take(best) for array in (x, y, room, spare, value))
    amounts = np.array([x, y * turn]) * np.sqrt(inverse / np.abs(room))

    a, b = weights * gains
    rho = top_eigenvalue(weights, forms.gram)
    top_x, top_y = rho - b + a * c, rho - a + b * c
    top = (top_x * top_x, top_x * top_y, top_y * top_y)
    delivered = a * (top_x + c * top_y) ** 2 + b * (c * top_x + top_y) ** 2
    return Trial(
        value=value * secondary.gain,
        bound=t / (1 + t) * secondary.reach,
        amounts=amounts,
        share=np.maximum(spare / room, 0),
        imbalance=_at(balance, top) / _at(spent, top),
        wanted=np.array([x * (c * x + y), y * (x + c * y)]) * inverse,
        mixed=(x * y > 0) & (c < _ALIGNED),
        slope=_at(spent + interference, top) / delivered,
    )


def _at(terms: Array, monomials: tuple[Array, Array, Array]) -> Array:
    return terms[0] * monomials[0] + terms[1] * monomials[1] + terms[2] * monomials[2]


def _candidates(balance: Array) -> tuple[Array, Array]:
    """Four (x, y): each z_i alone, and the two roots at which A and B limit q equally.

    A root that is complex or negative becomes some other x, y ≥ 0, which does no harm.
    """
    xx, xy, yy = balance
    root = np.abs(xy) / 2 + np.sqrt(np.abs(xy * xy / 4 - xx * yy))
    one, zero = np.ones_like(root), np.zeros_like(root)
    x = np.array([one, zero, root, np.abs(yy)])
    y = np.array([zero, one, np.abs(xx), root])
    scale = 1 / (x + y)
    return x * scale, y * scale


def _best_of(values: Array) -> Array:
    """Flat indices of each column's largest value, passing over NaN."""
    count = values.shape[1]
    top = np.fmax.reduce(values, axis=0)
    rank = np.arange(len(values), dtype=np.int8)[:, None]
    return ((values == top) * rank).max(axis=0).astype(np.intp) * count + np.arange(count)
