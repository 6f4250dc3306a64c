"""Amplify-and-forward.

Symbols are those of docs/theory/solver.md. In the eigenbasis of E = [e_A] + [e_B] + I, the two
columns of W are tied only by the interference at D, which touches one coordinate of each. So each
column's coordinates across b_D are eliminated, and a real 2 × 2 system S remains.
"""

from typing import NamedTuple

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import (
    Complexes3,
    Flags1,
    Out,
    Reals1,
    Reals2,
    inlined,
    inlined_methods,
    kernel,
)
from cogtwr.compiled.lanes import (
    LANES,
    Flag,
    Real,
    Vector,
    conj,
    energy,
    flip,
    join,
    parts,
    power,
    real,
    sqrt,
    total,
    where,
)
from cogtwr.compiled.rows import load, store
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.search import kernel_parameters
from cogtwr.precoding.search.downlink import Downlink, Eliminated, downlink_of
from cogtwr.precoding.search.dual import Choice, Form, Forms
from cogtwr.precoding.search.dual_search import search
from cogtwr.precoding.search.kernel_parameters import (
    E_A,
    E_B,
    active_users,
    read_links,
    write_beams,
)


class _Column(NamedTuple):
    """One column of W, with its coordinates across b_D eliminated."""

    heard: Vector  # this column's entry of e_B/√τ_A and of e_A/√τ_B
    inverse: Real  # 1/((1 + t)·ε_k)
    system: Eliminated
    pivot: Real
    across: Form  # p_iᴴ(the block across)⁻¹p_j


class _Factors(NamedTuple):
    """S = L·D·Lᵀ, and G. `along_k` is the coordinate along b_D of z_A and z_B in column k."""

    one: _Column
    two: _Column
    gram: Form
    along_one: Vector
    along_two: Vector


@inlined_methods
class _Amplify(NamedTuple):
    link: Downlink
    eigenvalues: Vector  # ε_k of E
    heard_one: Vector
    heard_two: Vector
    exposure: Vector  # ‖b_D‖²·E_D as L·D·Lᵀ: the first pivot, the multiplier, the second pivot

    def gram(self, weights: Vector, t: Real) -> Form:
        return self.factor(weights, t).gram

    def forms(self, weights: Vector, t: Real) -> Forms:
        one, two, gram, along_one, along_two = self.factor(weights, t)
        a_one, b_one = _solved(self.link, one, along_one)
        a_two, b_two = _solved(self.link, two, along_two)
        (first, second), (pivot_one, slant, pivot_two) = (
            parts(self.eigenvalues),
            parts(self.exposure),
        )
        spent = Form(
            join(energy(a_one), energy(b_one)) * first
            + join(energy(a_two), energy(b_two)) * second,
            total(conj(a_one) * b_one) * first + total(conj(a_two) * b_two) * second,
        )
        interference = _squares(along_one + slant * along_two, pivot_one, along_two, pivot_two)
        (at_a_one, at_b_one), (at_a_two, at_b_two) = (
            _received(one, along_one),
            _received(two, along_two),
        )
        noise_a, noise_b = (
            _squares(at_a_one, 1.0, at_a_two, 1.0),
            _squares(at_b_one, 1.0, at_b_two, 1.0),
        )
        return Forms(gram, spent, interference, noise_a, noise_b)

    def columns(self, choice: Choice) -> tuple[Vector, Vector]:
        one, two, _, along_one, along_two = self.factor(choice.weights, choice.t)
        a_one, b_one = _solved(self.link, one, along_one)
        a_two, b_two = _solved(self.link, two, along_two)
        of_a, of_b = parts(choice.amounts())
        return of_a * a_one + of_b * b_one, of_a * a_two + of_b * b_two

    def factor(self, weights: Vector, t: Real) -> _Factors:
        first, second = parts((1 + t) * self.eigenvalues)
        one = _column(self.link, weights, first, self.heard_one)
        two = _column(self.link, weights, second, self.heard_two)
        added_one, _, added_two = parts(t * self.exposure)
        slant = parts(self.exposure)[1]
        inverse_one = 1 / (one.pivot + added_one)
        multiplier = added_one * slant * inverse_one
        inverse_two = 1 / (two.pivot + added_two + multiplier * slant * one.pivot)
        side_one = one.heard * one.system.rest
        side_two = two.heard * two.system.rest - multiplier * side_one
        along = _squares(side_one, inverse_one, side_two, inverse_two)
        gram = _with_across(_with_across(along, one), two)
        along_two = side_two * inverse_two
        return _Factors(one, two, gram, side_one * inverse_one - multiplier * along_two, along_two)


@inlined
def _column(link: Downlink, weights: Vector, diagonal: Real, heard: Vector) -> _Column:
    inverse = 1 / diagonal
    system = link.eliminate(weights * inverse)
    scale = system.shrink * inverse
    own = link.across_energy + flip(system.loads) * link.across_area
    across = Form(own * scale, link.across_product * scale)
    return _Column(heard, inverse, system, system.pivot * diagonal, across)


@inlined
def _with_across(gram: Form, column: _Column) -> Form:
    heard_a, heard_b = parts(column.heard)
    return Form(
        gram.diagonal + power(column.heard) * column.across.diagonal,
        gram.cross + heard_a * heard_b * column.across.cross,
    )


@inlined
def _solved(link: Downlink, column: _Column, along: Vector) -> tuple[Vector, Vector]:
    """This column of z_A and of z_B, by back-substitution."""
    solved_a, solved_b, lean = link.solve_across(column.system)
    (along_a, along_b), (size_a, size_b) = parts(along), parts(column.heard * column.inverse)
    return (
        join(along_a, solved_a * size_a + lean * along_a),
        join(along_b, solved_b * size_b + lean * along_b),
    )


@inlined
def _received(column: _Column, along: Vector) -> tuple[Vector, Vector]:
    """b_Aᴴz_j and b_Bᴴz_j in this column, from the elimination and not a sum that could cancel."""
    rest_a, rest_b = parts(conj(column.system.rest))
    (own_a, own_b), shared = parts(column.across.diagonal), column.across.cross
    return (
        rest_a * along + column.heard * join(own_a, shared),
        rest_b * along + column.heard * join(conj(shared), own_b),
    )


@inlined
def _squares(x: Vector, x_weight: Real, y: Vector, y_weight: Real) -> Form:
    """The form of weight·conj(x_i)·x_j, added up over the two pairs."""
    (x_a, x_b), (y_a, y_b) = parts(x), parts(y)
    return Form(
        power(x) * x_weight + power(y) * y_weight,
        conj(x_a) * x_b * x_weight + conj(y_a) * y_b * y_weight,
    )


@inlined
def in_eigenbasis(
    receive: Array, parameters: Array, row: int
) -> tuple[Vector, Vector, Vector, Real]:
    """e_A and e_B in the eigenbasis of E, the cosine and sine that turn to it, and e_A ∧ e_B."""
    x = real(load(receive, (row, 0, 0))) * load(parameters, (row, E_A))
    y = real(load(receive, (row, 1, 0))) * load(parameters, (row, E_B))
    z = real(load(receive, (row, 1, 1))) * load(parameters, (row, E_B))
    difference, twice = x * x + y * y - z * z, 2 * y * z
    long = abs(difference) + sqrt(power(difference) + power(twice))
    turn = where(difference >= 0, join(long, twice), join(twice, long))
    turn = where(energy(turn) > 0, turn * (1 / sqrt(energy(turn))), join(1, 0))
    cosine, sine = parts(turn)
    # Orthogonal rows give e_B's small entry as a product, where z·cos − y·sin would cancel.
    a_one, a_two, b_one = x * cosine, -x * sine, y * cosine + z * sine
    b_two = where(b_one > a_one, -a_one * a_two / b_one, z * cosine - y * sine)
    return join(a_one, a_two), join(b_one, b_two), turn, x * z


@inlined
def _exposure(e_a: Vector, e_b: Vector, wedge: Real, left_a: Flag, left_b: Flag) -> Vector:
    """E_D as L·D·Lᵀ."""
    e_a, e_b = where(left_a, e_a, 0), where(left_b, e_b, 0)
    first, second = parts(power(e_a) + power(e_b))
    determinant = 1 + first + second + where(left_a & left_b, wedge * wedge, 0)
    shared = parts(e_a * flip(e_a) + e_b * flip(e_b))[0]
    return join(1 + first, join(shared, determinant) * (1 / (1 + first)))


def plan(problem: Problem, relaying: Relaying, parameters: Array) -> Plan:
    return kernel_parameters.run(
        _solve,
        problem,
        relaying,
        parameters,
        problem.subspace.receive,
        kernel_parameters.MAX_ITERATIONS,
    )


@kernel
def _solve(
    transmit: Complexes3,
    parameters: Reals2,
    left_a: Flags1,
    left_b: Flags1,
    receive: Complexes3,
    rounds: int,
    beams: Out[Complexes3],
    bound: Out[Reals1],
    infeasible: Out[Flags1],
) -> None:
    for row in range(0, beams.shape[0], LANES):
        a, b, snr_d = read_links(transmit, parameters, row)
        e_a, e_b, turn, wedge = in_eigenbasis(receive, parameters, row)
        for_a, for_b = where(a.target > 0, e_b, e_a), where(b.target > 0, e_a, e_b)
        a, b, idle = active_users(a, b)
        targets = join(a.target, b.target)
        (a_one, a_two), (b_one, b_two), scale = parts(for_a), parts(for_b), 1 / sqrt(targets)
        exposure = _exposure(e_a, e_b, wedge, load(left_a, (row,)), load(left_b, (row,)))
        dual = _Amplify(
            link=downlink_of(a, b, snr_d),
            eigenvalues=1 + power(e_a) + power(e_b),
            heard_one=join(a_one, b_one) * scale,
            heard_two=join(a_two, b_two) * scale,
            exposure=exposure * join(snr_d, join(1, snr_d)),
        )
        # Forwarding cannot raise the SNR at which C heard a message.
        faint_a, faint_b = parts(join(energy(for_a), energy(for_b)) <= targets)
        found = search(dual, targets, (faint_a | faint_b) & ~idle, idle, rounds)
        (one, two), (cosine, sine) = dual.columns(found.choice), parts(turn)
        first, last = one * cosine - two * sine, one * sine + two * cosine
        q = where(idle, join(1, join(0, 0)), found.q)
        write_beams(beams, parameters, row, where(idle, 0, first), where(idle, 0, last), q, snr_d)
        store(bound, (row,), where(idle, snr_d, found.bound))
        store(infeasible, (row,), found.infeasible)
