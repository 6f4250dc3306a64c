"""Time division: the XOR alone on its best multicast beam, and then D's data alone.

With b_B turned in phase to agree with b_A, the best beam points at the shortest vector on the
segment between the two. The squared length of any vector on it bounds the weaker user's SNR.
"""

from dataclasses import replace

from cogtwr.arrays import Array
from cogtwr.compiled.kernels import Complexes3, Flags1, Out, Reals1, Reals2, kernel
from cogtwr.compiled.lanes import (
    LANES,
    as_complex,
    conj,
    energy,
    join,
    larger,
    power,
    real,
    smaller,
    sqrt,
    total,
    where,
)
from cogtwr.compiled.rows import store
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.df_sup import inverse_or_zero
from cogtwr.precoding.problem import Plan, Problem
from cogtwr.precoding.search import kernel_parameters
from cogtwr.precoding.search.dual import EDGE
from cogtwr.precoding.search.kernel_parameters import read_links, write_beams


def plan(problem: Problem, relaying: Relaying, parameters: Array) -> Plan:
    found = kernel_parameters.run(_solve, problem, relaying, parameters)
    return replace(found, method="closed form")


def drawback(antennas: int, users: int) -> str:
    return "sends to D only in the time that A and B leave over"


@kernel
def _solve(
    transmit: Complexes3,
    parameters: Reals2,
    left_a: Flags1,
    left_b: Flags1,
    beams: Out[Complexes3],
    bound: Out[Reals1],
    infeasible: Out[Flags1],
) -> None:
    for row in range(0, beams.shape[0], LANES):
        a, b, snr_d = read_links(transmit, parameters, row)
        b_a, b_b = join(a.along, a.across), join(b.along, b.across)
        # From the weaker end, so that a very unequal pair loses no digits.
        a_is_weaker = energy(b_a) <= energy(b_b)
        weak, strong = where(a_is_weaker, b_a, b_b), where(a_is_weaker, b_b, b_a)
        overlap = total(conj(strong) * weak)
        size = sqrt(power(overlap))
        step = strong * where(size > 0, overlap * (1 / size), 1) - weak
        along = -real(total(conj(step) * weak)) * inverse_or_zero(energy(step))
        nearest = weak + step * smaller(larger(along, 0), 1)
        snr = energy(nearest)
        w = where(a.target > 0, nearest * sqrt(inverse_or_zero(snr)), 0)
        write_beams(beams, parameters, row, w, w, as_complex(join(1, join(0, 0))), snr_d)
        store(bound, (row,), snr)
        store(infeasible, (row,), snr < a.target * (1 - EDGE))
