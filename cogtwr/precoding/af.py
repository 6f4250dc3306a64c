"""Amplify-and-forward.

Symbols are those of docs/solver.md. In the eigenbasis of E = [e_A] + [e_B] + I, the two columns
of W are tied only by the interference at D, which touches one coordinate of each. So each
column's coordinates across b_D are eliminated, and a real 2 × 2 system S remains.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array, power
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.downlink import Downlink
from cogtwr.precoding.dual import Dual, Form, Forms
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.searched import plan_by_search


class _Column(NamedTuple):
    """One column of W, with its coordinates across b_D eliminated."""

    heard: Array  # this column's entry of e_B/√τ_A and of e_A/√τ_B
    inverse: Array  # 1/((1 + t)·ε_k)
    loads: Array
    shrink: Array
    pivot: Array
    rest: Array
    across: Form  # p_iᴴ(the block across)⁻¹p_j


class _Factors(NamedTuple):
    """S = L·D·Lᵀ, and L⁻¹ applied to the right-hand sides of A and B."""

    columns: list[_Column]
    multiplier: Array
    inverse_pivots: tuple[Array, Array]
    sides: tuple[Array, Array]


@dataclass
class _Amplify(Dual):
    eigenvalues: Array  # ε_k of E
    heard: Array  # (column, user, n)
    exposure: Array  # ‖b_D‖²·E_D as L·D·Lᵀ: the first pivot, the multiplier, the second pivot
    rotation: Array  # cosine and sine, from the eigenbasis of E back to the subspace's

    def gram(self, weights: Array, t: Array) -> Form:
        return _gram(self._factor(weights, t))

    def forms(self, weights: Array, t: Array) -> Forms:
        factors = self._factor(weights, t)
        along = _back_substitute(factors)
        spent, noise_a, noise_b = [], [], []
        for column, first, eigenvalue in zip(factors.columns, along, self.eigenvalues, strict=True):
            across = self._across(column, first)
            spent += [(z, eigenvalue) for z in (first, across[:, 0], across[:, 1])]
            # b_iᴴz_j, from the elimination rather than a sum that could cancel.
            own, shared = column.across
            at_a, at_b = (column.rest[user].conj() * first for user in range(2))
            at_a[0] += column.heard[0] * own[0]
            at_a[1] += column.heard[1] * shared
            at_b[0] += column.heard[0] * shared.conj()
            at_b[1] += column.heard[1] * own[1]
            noise_a.append((at_a, 1.0))
            noise_b.append((at_b, 1.0))
        first_pivot, multiplier, second_pivot = self.exposure
        at_d = [(along[0] + multiplier * along[1], first_pivot), (along[1], second_pivot)]
        noise = _sum_of_squares(noise_a), _sum_of_squares(noise_b)
        return Forms(_gram(factors), _sum_of_squares(spent), _sum_of_squares(at_d), noise)

    def combine(self, weights: Array, t: Array, amounts: Array) -> Array:
        factors = self._factor(weights, t)
        left, right = (
            (amounts[:, None] * np.hstack([first[:, None], self._across(column, first)])).sum(0)
            for column, first in zip(factors.columns, _back_substitute(factors), strict=True)
        )
        cosine, sine = self.rotation
        return np.stack([left * cosine - right * sine, left * sine + right * cosine], axis=1)

    def _factor(self, weights: Array, t: Array) -> _Factors:
        link, columns = self.downlink, []
        for eigenvalue, heard in zip(self.eigenvalues, self.heard, strict=True):
            diagonal = (1 + t) * eigenvalue
            inverse = 1 / diagonal
            loads = weights * inverse
            shrink, pivot, rest = link.eliminate(loads)
            scale = shrink * inverse
            across = Form(
                (link.across_energy + loads[::-1] * link.across_area) * scale,
                link.across_product * scale,
            )
            columns.append(_Column(heard, inverse, loads, shrink, pivot * diagonal, rest, across))
        one, two = columns
        added, slant = t * self.exposure[0], self.exposure[1]
        first_inverse = 1 / (one.pivot + added)
        multiplier = added * slant * first_inverse
        second_inverse = 1 / (two.pivot + t * self.exposure[2] + multiplier * slant * one.pivot)
        first_side = one.heard * one.rest
        sides = first_side, two.heard * two.rest - multiplier * first_side
        return _Factors(columns, multiplier, (first_inverse, second_inverse), sides)

    def _across(self, column: _Column, first: Array) -> Array:
        """A column's coordinates across b_D for z_A and z_B, given the one along it."""
        solved, lean = self.downlink.solve_across(column.loads, column.shrink)
        return solved * (column.heard * column.inverse)[:, None] + lean * first[:, None]


def _back_substitute(factors: _Factors) -> tuple[Array, Array]:
    second = factors.sides[1] * factors.inverse_pivots[1]
    return factors.sides[0] * factors.inverse_pivots[0] - factors.multiplier * second, second


def _gram(factors: _Factors) -> Form:
    diagonal, cross = _sum_of_squares(list(zip(factors.sides, factors.inverse_pivots, strict=True)))
    for column in factors.columns:
        diagonal += column.heard**2 * column.across.diagonal
        cross += (column.heard[0] * column.heard[1]) * column.across.cross
    return Form(diagonal, cross)


def _sum_of_squares(terms: list) -> Form:
    """Σ weight·conj(z_i)·z_j, over terms (z, weight) with z of shape (2, n)."""
    (z, weight), *others = terms
    diagonal, cross = power(z) * weight, z[0].conj() * z[1] * weight
    for z, weight in others:
        diagonal += power(z) * weight
        cross += z[0].conj() * z[1] * weight
    return Form(diagonal, cross)


def plan(problem: Problem) -> Plan:
    # Forwarding cannot raise the SNR at which C heard a message.
    targets = np.array(Relaying.AF.targets(problem.system))[:, None]
    heard = (problem.e[::-1] ** 2).sum(axis=1)
    hopeless = ((heard <= targets) & (targets > 0)).any(axis=0)
    return plan_by_search(problem, Relaying.AF, _build, hopeless)


def _build(problem: Problem, downlink: Downlink, users: list[int], targets: Array) -> Dual:
    (x, _), (y, z) = problem.e
    angle = np.arctan2(2 * y * z, x * x + y * y - z * z) / 2
    cosine, sine = np.cos(angle), np.sin(angle)
    e = np.array([[x * cosine, y * cosine + z * sine], [-x * sine, z * cosine - y * sine]])
    left_a, left_b = Relaying.AF.uncancelled(problem.decoding)
    left = e * np.array([left_a, left_b])
    first, second = (left**2).sum(axis=1)
    determinant = 1 + first + second + (left_a & left_b) * (x * z) ** 2
    exposure = [
        (1 + first) * problem.snr_d,
        (left[0] * left[1]).sum(axis=0) / (1 + first),
        determinant / (1 + first) * problem.snr_d,
    ]
    return _Amplify(
        downlink=downlink,
        eigenvalues=1 + (e**2).sum(axis=1),
        heard=np.ascontiguousarray(e[:, [1 - user for user in users]] / np.sqrt(targets)),
        exposure=np.array(exposure),
        rotation=np.array([cosine, sine]),
    )
