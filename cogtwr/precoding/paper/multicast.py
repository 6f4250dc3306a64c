"""The multicast beam of time division as a second-order cone program. It is not in the paper.

With unit vectors u_i along b_i, turned so that u_Aᴴu_B ≥ 0, and r_i = min‖b‖/‖b_i‖:

    maximise t  such that  Re(u_iᴴw) ≥ r_i·t  and  ‖w‖ ≤ 1
"""

import cvxpy as cp
import numpy as np

from cogtwr.precoding.paper import solver
from cogtwr.precoding.paper.program import Outage, Program, Solution

_GAP = 1e-10  # an error in the SNR lengthens the XOR's slot, which D may have little left of


def solve_multicast(program: Program) -> Solution | None:
    """The solution's `sinr` and `bound` are for the weaker of A and B."""
    lengths = np.linalg.norm(program.b, axis=1)
    units, ratios = program.b / lengths[:, None], lengths.min() / lengths
    units[1] *= np.exp(-1j * np.angle(np.vdot(units[0], units[1])))
    parameters = {"units": np.c_[units.real, units.imag], "ratios": ratios}
    q = program.b_d / (np.linalg.norm(program.b_d) or 1)
    best, bound = None, lengths.min() ** 2
    for options in reversed(solver.RETRIES):
        answer = solver.solve(_build, (program.size,), parameters, options)
        if answer.status != "solved":
            continue
        weights = np.maximum(answer.duals[0], 0)
        bound = min(
            bound, (lengths.min() * np.linalg.norm(weights @ units) / (weights @ ratios)) ** 2
        )
        real, imaginary = np.split(answer.variables["w"], 2)
        w = (real + 1j * imaginary) / np.linalg.norm(answer.variables["w"])
        snr = np.abs(program.b.conj() @ w).min() ** 2
        if best is None or snr > best.sinr:
            best = Solution(w, q, snr, bound)
        if bound <= best.sinr * (1 + _GAP):
            break
    if bound < program.targets[0]:
        raise Outage
    return best and best._replace(bound=bound)


def _build(size: int) -> cp.Problem:
    w, t = cp.Variable(2 * size, name="w"), cp.Variable(name="t")
    gains = cp.Parameter((2, 2 * size), name="units") @ w
    reached = gains >= cp.Parameter(2, name="ratios") * t
    return cp.Problem(cp.Maximize(t), [reached, cp.norm(w) <= 1])
