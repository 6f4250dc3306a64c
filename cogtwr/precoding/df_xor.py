"""One decoded stream for both primary users: DF-XOR, and DF-joint with its own thresholds.

In the symbols of docs/theory/solver.md, K = (1 + t)·I + t·a·[b_D], which is diagonal in our basis.
"""

from typing import NamedTuple

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import Complexes3, Flags1, Out, Reals1, Reals2, inlined_methods, kernel
from cogtwr.compiled.lanes import (
    LANES,
    Real,
    Vector,
    as_complex,
    join,
    parts,
    power,
    sqrt,
    total,
    where,
)
from cogtwr.compiled.rows import load, store
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.search import kernel_parameters
from cogtwr.precoding.search.downlink import Downlink, downlink_of
from cogtwr.precoding.search.dual import Choice, Form, Forms
from cogtwr.precoding.search.dual_search import search
from cogtwr.precoding.search.kernel_parameters import active_users, read_links, write_beams


@inlined_methods
class _SingleStream(NamedTuple):
    link: Downlink
    exposure: Real  # a·‖b_D‖²
    scale: Vector  # 1/√τ_i

    def gram(self, weights: Vector, t: Real) -> Form:
        return self.form(self.inverse(t))

    def forms(self, weights: Vector, t: Real) -> Forms:
        inverse, nothing = self.inverse(t), Form(join(0, 0), as_complex(0))
        interference = self.form(power(inverse) * join(self.exposure, 0))
        return Forms(self.form(inverse), self.form(power(inverse)), interference, nothing, nothing)

    def beam(self, choice: Choice) -> Vector:
        link, amounts = self.link, choice.amounts() * self.scale
        (along, across), (of_a, of_b) = parts(self.inverse(choice.t)), parts(amounts)
        rest = of_a * link.across_a + of_b * link.across_b
        return join(total(amounts * link.along) * along, rest * across)

    def inverse(self, t: Real) -> Vector:
        """The entries of K⁻¹ along b_D and across it."""
        return 1 / join(1 + t + t * self.exposure, 1 + t)

    def form(self, entries: Vector) -> Form:
        """v_iᴴ·diag(along, across, across)·v_j."""
        link, (along, across) = self.link, parts(entries)
        (along_a, along_b), (scale_a, scale_b) = parts(link.along), parts(self.scale)
        return Form(
            (power(link.along) * along + link.across_energy * across) * power(self.scale),
            (along_a * along_b * along + link.across_product * across) * (scale_a * scale_b),
        )


def plan(problem: Problem, relaying: Relaying, parameters: Array) -> Plan:
    return kernel_parameters.run(
        _solve,
        problem,
        relaying,
        parameters,
        problem.decoding.relay,
        kernel_parameters.MAX_ITERATIONS,
    )


@kernel
def _solve(
    transmit: Complexes3,
    parameters: Reals2,
    left_a: Flags1,
    left_b: Flags1,
    decoded: Flags1,
    rounds: int,
    beams: Out[Complexes3],
    bound: Out[Reals1],
    infeasible: Out[Flags1],
) -> None:
    for row in range(0, beams.shape[0], LANES):
        a, b, snr_d = read_links(transmit, parameters, row)
        a, b, idle = active_users(a, b)
        targets, exposure = join(a.target, b.target), where(load(left_a, (row,)), snr_d, 0)
        dual = _SingleStream(downlink_of(a, b, snr_d), exposure, 1 / sqrt(targets))
        found = search(dual, targets, ~load(decoded, (row,)), idle, rounds)
        w = where(idle, 0, dual.beam(found.choice))
        write_beams(beams, parameters, row, w, w, where(idle, join(1, join(0, 0)), found.q), snr_d)
        store(bound, (row,), where(idle, snr_d, found.bound))
        store(infeasible, (row,), found.infeasible)
