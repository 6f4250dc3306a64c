"""DF-SUP as one second-order cone program in 11 real variables, for ECOS called directly.

The variables are z, q, and each message's beam along b_D and across it, all over the root of D's
noise and interference. Symbols are those of docs/theory/solver.md.
"""

from collections.abc import Callable

import ecos
import numpy as np
from scipy.sparse import csc_matrix

import cogtwr
from cogtwr.model.relaying import Relaying
from cogtwr.precoding.problem import Problem


def ecos_solves(channels: cogtwr.Channels, system: cogtwr.System) -> Callable[[], list[float]]:
    """Gives D's SINRs. The matrices are built here, so only the solver's own call is timed."""
    problem = Problem(channels, system)
    exposed = np.array(Relaying.SUP.uncancelled(problem.decoding)[::-1]).T
    targets = Relaying.SUP.targets(system)
    programs = [_program(b, left, targets) for b, left in zip(problem.b, exposed, strict=True)]
    return lambda: [ecos.solve(*each, verbose=False)["info"]["pcost"] ** 2 for each in programs]


def _program(b: np.ndarray, exposed: np.ndarray, targets: tuple[float, float]) -> tuple:
    unit, length_d = np.eye(11), b[2, 0].real
    z, q, beams = unit[0], unit[1:4] + 1j * unit[4:7], unit[7:].reshape(2, 2, 11)
    cones = [[0 * z, z, *(length_d * exposed[:, None] * beams[:, 0])], list(unit)]
    for link, beam, target in zip(b[:2], beams, targets, strict=True):
        wanted, leak = link[0].real * beam[0] + np.linalg.norm(link[1:]) * beam[1], link.conj() @ q
        cones.append([wanted / np.sqrt(target), leak.real, leak.imag, z])
    rows = np.concatenate(cones)
    sizes = {"l": 0, "q": [len(cone) for cone in cones]}
    return -length_d * unit[1], csc_matrix(-rows), np.eye(len(rows))[0], sizes
