"""A user's function as a planner."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from cogtwr.arrays import Array
from cogtwr.errors import InputError
from cogtwr.model.channels import Channels
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import System
from cogtwr.precoding.problem import Plan, Problem

Precoder = Callable[[Channels, System], tuple[ArrayLike, ArrayLike]]


@dataclass(frozen=True)
class UserPlanner:
    """A class, so that it can be sent to worker processes."""

    name: str
    precoder: Precoder

    def __call__(self, problem: Problem, relaying: Relaying, parameters: Array) -> Plan:
        known = problem.estimate or problem.channels
        split = relaying.fixed_split(problem.system)
        system = replace(problem.system, phase_split=split, phase_design="fixed")
        # A checked copy is read-only, so a precoder cannot alter what it is scored on.
        returned = self.precoder(Channels(**known.links), system)
        try:
            primary, secondary = (np.array(beam, dtype=complex) for beam in returned)
        except (TypeError, ValueError):
            raise InputError(
                f"Strategy '{self.name}' must return two arrays of numbers: (primary, secondary)."
            ) from None
        for part, beam, shape in (
            ("primary", primary, (len(known), *relaying.shape(known.antennas))),
            ("secondary", secondary, (len(known), known.antennas)),
        ):
            if beam.shape != shape:
                raise InputError(
                    f"Strategy '{self.name}' returned {part} beams of shape {beam.shape}; "
                    f"{relaying} relaying needs {shape}."
                )
        never = np.zeros(len(known), dtype=bool)
        return Plan(
            relaying.as_columns(primary), secondary, never, "user's function", reduced=False
        )
