"""The power that AF needs to serve A and B, from the dual at t = 0.

Symbols are those of docs/theory/solver.md, at P_C = 1. The loads l_i = P_C·λ_i with ρ ≤ 1 form a
convex set, and the least power is the largest l_A + l_B in it.
"""

import math
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.compiled.kernels import (
    Complexes3,
    Out,
    Reals1,
    Reals2,
    inlined,
    inlined_methods,
    kernel,
)
from cogtwr.compiled.lanes import (
    LANES,
    Complex,
    Flag,
    Real,
    Vector,
    energy,
    flip,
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
from cogtwr.compiled.rows import store
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import System
from cogtwr.precoding.af import in_eigenbasis
from cogtwr.precoding.problem import Problem, parameters_of
from cogtwr.precoding.search.downlink import downlink_of
from cogtwr.precoding.search.dual import EDGE, Form, top_eigenvalue
from cogtwr.precoding.search.kernel_parameters import active_users, read_links
from cogtwr.precoding.subspace import Subspace

_HEADROOM = 1e15
_HALVINGS = 36  # of the headroom on a log scale, which leaves a relative error under 1e-9
_GOLDEN, _SECTIONS = (math.sqrt(5) - 1) / 2, 56


def least_power(problem: Problem, relaying: Relaying) -> Array:
    return _search(problem.subspace, problem.system, _HALVINGS)


def servable(subspace: Subspace, system: System) -> Mask:
    return _search(subspace, system, 0) <= 1


def _search(subspace: Subspace, system: System, halvings: int) -> Array:
    needed = np.empty(len(subspace.transmit))
    parameters = parameters_of(system, Relaying.AF, np.array([Relaying.AF.targets(system)]).T)
    _find(subspace.transmit, subspace.receive, parameters, halvings, needed)
    return needed


@inlined_methods
class _Relay(NamedTuple):
    lengths: Vector  # ‖b_i‖²
    product: Complex  # b_Aᴴb_B
    area: Real  # the determinant of their Gram matrix
    eigenvalues: Vector  # ε_k of E
    for_a: Vector  # e_B/√τ_A in E's eigenbasis
    for_b: Vector
    lone: Vector  # the power that each user would need alone, which sets the scale of its load

    def rho(self, split: Real, budget: Real) -> Real:
        weights = self.lone * join(split, 1 - split)
        loads = weights * (budget / total(weights))
        (load_a, load_b), (length_a, length_b) = parts(loads), parts(self.lengths)
        e = self.eigenvalues
        inverse = 1 / (e * (e + total(loads * self.lengths)) + load_a * load_b * self.area)
        gain_a = total(power(self.for_a) * (e * length_a + load_b * self.area) * inverse)
        gain_b = total(power(self.for_b) * (e * length_b + load_a * self.area) * inverse)
        cross = self.product * total(self.for_a * self.for_b * e * inverse)
        return top_eigenvalue(loads, Form(join(gain_a, gain_b), cross))


@inlined
def _lone_snr(heard: Vector, eigenvalues: Vector) -> Real:
    """The x = P_C·‖b‖² that one user needs alone: the root of Σ heard_k²·x/(ε_k + x) = 1."""
    square, constant = energy(heard) - 1, parts(eigenvalues * flip(eigenvalues))[0]
    half = total((power(heard) - 1) * flip(eigenvalues)) * 0.5
    long = abs(half) + sqrt(half * half + square * constant)
    # No power helps a user whose message C heard below the threshold.
    return where(square > 0, where(half > 0, constant / long, long / square), math.inf)


@inlined
def _is_enough(relay: _Relay, budget: Real) -> Flag:
    """Whether ρ ≥ 1 for all loads that add up to the budget, by a golden-section search."""
    far, inner, near = full(0), full(_GOLDEN), full(1)  # the best split so far, and its bracket
    least = relay.rho(inner, budget)
    for _ in range(_SECTIONS):
        probe = far + (inner - far) * _GOLDEN
        rho = relay.rho(probe, budget)
        better = rho < least
        far, near = where(better, far, near), where(better, inner, probe)
        inner, least = where(better, probe, inner), smaller(rho, least)
    return least >= 1 - EDGE


@kernel
def _find(
    transmit: Complexes3,
    receive: Complexes3,
    parameters: Reals2,
    halvings: int,
    needed: Out[Reals1],
) -> None:
    """In units of the budget. With no halvings, only whether the budget is enough: 1 or inf."""
    for row in range(0, needed.shape[0], LANES):
        a, b, snr_d = read_links(transmit, parameters, row)
        e_a, e_b, _, _ = in_eigenbasis(receive, parameters, row)
        for_a, for_b = where(a.target > 0, e_b, e_a), where(b.target > 0, e_a, e_b)
        a, b, idle = active_users(a, b)
        link, eigenvalues = downlink_of(a, b, snr_d), 1 + power(e_a) + power(e_b)
        for_a, for_b = for_a / sqrt(a.target), for_b / sqrt(b.target)
        lengths = power(link.along) + link.across_energy
        lone = join(_lone_snr(for_a, eigenvalues), _lone_snr(for_b, eigenvalues)) / lengths
        product, area = a.along * b.along + link.across_product, link.across_area + link.mixed_area
        relay = _Relay(lengths, product, area, eigenvalues, for_a, for_b, lone)
        least = larger(parts(lone)[0], parts(lone)[1])
        low, high, budget = least, full(math.inf), least * _HEADROOM if halvings else full(1)
        for _ in range(halvings + 1):
            enough = (
                _is_enough(relay, budget) & (budget >= least * (1 - EDGE)) & (budget < math.inf)
            )
            low, high = where(enough, low, budget), where(enough, budget, high)
            budget = sqrt(low * high)
        store(needed, (row,), where(idle, 0, high))
