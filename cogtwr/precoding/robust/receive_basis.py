"""AF's receive basis for the beam search, which starts along the stronger uplink.

The subspace's starts along h_A. If h_B is far stronger, W nearly cancels it across both columns,
and the power as a form in those columns would lose its digits.
"""

import numpy as np

from cogtwr.arrays import Array, energy
from cogtwr.model.system import System
from cogtwr.precoding.problem import Problem

_ROUNDING = 4 * np.finfo(float).eps


class ReceiveBasis:
    def __init__(self, problem: Problem) -> None:
        a, b, c = problem.e[:, 0, 0], problem.e[:, 1, 0], problem.e[:, 1, 1]
        length = np.sqrt(b * b + c * c)
        turned = length > a
        self._length = np.where(turned, length, 0)
        divisor = np.where(turned, length, 1)
        self._cos, self._sin = np.where(turned, b / divisor, 1), np.where(turned, c / divisor, 0)
        e_b = np.where(turned, length, b), np.where(turned, 0, -c)
        self.mixes = np.array([*e_b, a * self._cos, a * self._sin]).T  # A needs B's message

    def reflected(self, w: Array) -> Array:
        """From either basis to the other."""
        (one, two), cos, sin = w.T, self._cos, self._sin
        return np.array([one * cos + two * sin, one * sin - two * cos]).T

    def restore(self, beams: Array, system: System) -> None:
        """Take the columns of W back, and leave room in the budget for how that rounds."""
        beams[:, :, :2] = self.reflected(beams[:, :, :2])
        size = np.sqrt(energy(beams[:, :, 0]) * (system.noise_c / system.power_c))
        beams *= 1 / (1 + _ROUNDING * self._length * size)[:, None, None]
