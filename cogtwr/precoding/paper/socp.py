"""Lemma 3, first case: DF-XOR as a second-order cone program, when D cancels the XOR stream.

With unit vectors u_i along b_i, turned so that c = u_Aᴴu_B ≥ 0, and w = x_A·u_A + x_B·u_B:

    maximise   Re(u_Dᴴq)
    such that  √γ·‖(u_iᴴq, 1/‖b_i‖)‖ ≤ x_i + c·x_j,   ‖w‖² + ‖q‖² ≤ 1,   x ≥ 0
"""

import cvxpy as cp
import numpy as np

from cogtwr.arrays import Array
from cogtwr.precoding.paper import solver
from cogtwr.precoding.paper.program import Outage, Program, Solution


def solve_socp(program: Program, gap: float) -> Solution | None:
    """The best beams found, and the bound that the multipliers prove."""
    if program.proves_outage():
        raise Outage
    lengths, length_d = np.linalg.norm(program.b, axis=1), np.linalg.norm(program.b_d)
    units = program.b / lengths[:, None]
    overlap = np.vdot(units[0], units[1])
    units[1] *= np.exp(-1j * np.angle(overlap))
    c, root = min(abs(overlap), 1.0), np.sqrt(program.targets[0])
    parameters = {
        "aim": _product_rows(program.b_d / (length_d or 1))[0],
        "leak0": root * _product_rows(units[0]),
        "leak1": root * _product_rows(units[1]),
        "noise": root / lengths,
        "gain": np.array([[1, c], [c, 1]]),
        "length": np.array([[1, c], [0, np.sqrt(1 - c * c)]]),
    }
    best, bound = None, np.inf
    for options in solver.RETRIES:
        answer = solver.solve(_build, (program.size,), parameters, options)
        if answer.status == "solved":
            x, (real, imaginary) = answer.variables["x"], np.split(answer.variables["q"], 2)
            # Squaring and scaling user i's cone (docs/theory/solver.md) divides its multiplier.
            squared_away = (parameters["gain"] @ x) * lengths**2
            bound = min(bound, program.bound(np.ravel(answer.duals[1:]) / squared_away))
            found = program.rescale(x @ units, real + 1j * imaginary, np.inf)
            if found and (best is None or found.sinr > best.sinr):
                best = found
            if best and bound <= best.sinr * (1 + gap):
                break
    return best and best._replace(bound=bound)


def _product_rows(u: Array) -> Array:
    """The rows that take (Re q, Im q) to the real and imaginary parts of uᴴq."""
    return np.array([np.r_[u.real, u.imag], np.r_[-u.imag, u.real]])


def _build(size: int) -> cp.Problem:
    x, q = cp.Variable(2, nonneg=True, name="x"), cp.Variable(2 * size, name="q")
    noise, gains = cp.Parameter(2, name="noise"), cp.Parameter((2, 2), name="gain") @ x
    constraints = [cp.norm(cp.hstack([cp.Parameter((2, 2), name="length") @ x, q])) <= 1]
    for user in range(2):
        leak = cp.Parameter((2, 2 * size), name=f"leak{user}") @ q
        constraints.append(cp.norm(cp.hstack([leak, noise[user : user + 1]])) <= gains[user])
    return cp.Problem(cp.Maximize(cp.Parameter(2 * size, name="aim") @ q), constraints)
