"""A batch of design problems, and the plan that a strategy returns for it."""

import math
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from cogtwr.arrays import Array, Mask
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import decode
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Score, score_columns
from cogtwr.model.system import System
from cogtwr.precoding.robust.guard import Guard
from cogtwr.precoding.snr_limit import snrs_of
from cogtwr.precoding.subspace import Subspace


@dataclass
class Plan:
    """A strategy's answer, before it is scored.

    `w` is laid out by `Relaying.as_columns`. It and `q` are in the subspace's coordinates, or on
    the real antennas if `reduced` is false. `infeasible` marks where no beams of this strategy can
    serve A and B. `bound` is a proven limit on D's SINR, from strategies that claim to be optimal.
    """

    w: Array
    q: Array
    infeasible: Mask
    method: Array | str
    bound: Array | None = None
    reduced: bool = True


class Problem:
    """Channels and a system, normalised so that C's budget and every noise are 1.

    b_i and e_i of docs/solver.md are the subspace's coordinates times `scales_of`, but without the
    conjugate, which goes on the beams instead.
    """

    def __init__(
        self,
        channels: Channels,
        system: System,
        estimate: Channels | None = None,
        subspace: Subspace | None = None,
        guard: Guard | None = None,
    ) -> None:
        self.channels, self.system, self.estimate = channels, system, estimate
        self.guard = guard
        self.subspace = subspace or Subspace(channels, estimate)
        self.peak_snrs = snrs_of(self.subspace.peak_gains, system)
        self.decoding = decode(self.subspace.known, system)

    def __len__(self) -> int:
        return len(self.channels)

    def under(self, system: System) -> Self:
        """The same draws and the same first phase, with other demands or noises in the second."""
        other = copy(self)
        other.system = system
        for name in ("b", "e"):
            vars(other).pop(name, None)
        return other

    def score(
        self, plan: Plan, relaying: Relaying, true: bool = False, received: bool = False
    ) -> Score:
        """On what C knows, or on the true channels."""
        if plan.reduced:
            channels = self.subspace.true if true else self.subspace.known
        else:
            channels = self.channels if true else self.estimate or self.channels
        return score_columns(
            channels, self.system, relaying, plan.w, plan.q, self.decoding, received
        )

    @cached_property
    def b(self) -> Array:
        """(n, 3, 3): b_A, b_B and b_D."""
        return self.subspace.transmit[:, [1, 2, 0]] * np.array(scales_of(self.system)[:3])[:, None]

    @cached_property
    def e(self) -> Array:
        """(n, 2, 2) and real: e_A and e_B."""
        return self.subspace.receive.real * np.array(scales_of(self.system)[3:])[:, None]


def scales_of(system: System) -> list[float]:
    """The factors that give b_A, b_B, b_D, e_A and e_B."""
    s = system
    snrs = s.power_c / s.noise_a, s.power_c / s.noise_b, s.power_c / s.noise_d
    return [math.sqrt(x) for x in (*snrs, s.power_a / s.noise_c, s.power_b / s.noise_c)]


def units_of(system: System, relaying: Relaying) -> tuple[float, float]:
    """The factors that take a normalised w and q to the user's units."""
    unit = math.sqrt(system.power_c)
    return unit / math.sqrt(system.noise_c) if relaying is Relaying.AF else unit, unit


def parameters_of(system: System, relaying: Relaying) -> Array:
    """The columns of search/kernel_parameters.py, as one row for all realisations."""
    return np.array([[*scales_of(system), *relaying.targets(system), *units_of(system, relaying)]])
