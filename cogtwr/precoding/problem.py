"""A batch of design problems, and the plan that a strategy returns for it."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Self

import numpy as np

from cogtwr.arrays import Array, Mask, Rows, to_db
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import Decoding, decode_at
from cogtwr.model.phases import longer_splits, shortest_split
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Schedule, Score, score_columns
from cogtwr.model.system import Share, System
from cogtwr.precoding.robust.guard import Guard
from cogtwr.precoding.snr_limit import snrs_of
from cogtwr.precoding.subspace import Subspace

# The options of a system that a scenario has under the same name, with their defaults.
_OPTIONS = {
    x.name: x.default
    for x in fields(System)
    if x.kw_only and not x.name.startswith(("noise_", "sinr_margin"))
}


@dataclass
class Plan:
    """A strategy's answer, before it is scored.

    `w` is laid out by `Relaying.as_columns`. It and `q` are in the subspace's coordinates, or on
    the real antennas if `reduced` is false. `infeasible` marks where no beams of this strategy can
    serve A and B. `bound` is a proven limit on D's SINR, from strategies that claim to be optimal.

    Under time division, `bound` limits the SNR of the weaker of A and B instead. The XOR's slot is
    `primary_time`, or else the shortest that serves them on what C knows.
    """

    w: Array
    q: Array
    infeasible: Mask
    method: Array | str
    bound: Array | None = None
    reduced: bool = True
    primary_time: Share | None = None
    shortfall: Array | float = math.nan  # of a user's beams, as they came
    fragile: Mask | None = None  # where rounding on the real antennas might break the certificate
    encoding: Array | None = None  # under dirty-paper coding, a place in ENCODINGS


class Problem:
    """Channels and a system, normalised so that C's budget and every noise are 1.

    b_i and e_i of docs/theory/solver.md are the subspace's coordinates times `scales_of`, but
    without the conjugate, which goes on the beams instead. Phase 1 takes the share `split` of the
    frame.
    """

    overrides_rng = False  # whether `new_generator` even replaces a precoder's own default

    def __init__(
        self,
        channels: Channels,
        system: System,
        estimate: Channels | None = None,
        subspace: Subspace | None = None,
        guard: Guard | None = None,
        new_generator: Callable[[], np.random.Generator] | None = None,
    ) -> None:
        """`new_generator` gives a user's precoder its random numbers."""
        self.channels, self.system, self.estimate = channels, system, estimate
        self.guard, self.new_generator = guard, new_generator or partial(np.random.default_rng, 1)
        self.subspace = subspace or Subspace(channels, estimate)
        self.peak_snrs = snrs_of(self.subspace.peak_gains, system)
        self.split: Share = system.phase_split
        self._schedules: dict[Relaying, Schedule] = {}

    def __len__(self) -> int:
        return len(self.channels)

    @property
    def changes(self) -> dict[str, object]:
        """The options in use, named as in a scenario, for a strategy to refuse."""
        given = vars(self.system)
        changes = {name: given[name] for name, x in _OPTIONS.items() if given[name] != x}
        if self.system.sinr_margin > 1:
            changes["sinr_margin_db"] = to_db(self.system.sinr_margin)
        if self.guard or self.estimate is not None:
            changes["csi_error"] = f"implied by {'guard' if self.guard else 'estimate'}"
        return changes

    def under(self, system: System) -> Self:
        """The same draws and the same first phase, with other demands or noises in the second."""
        other = self._with(system=system)
        other.decoding = self.decoding
        return other

    def at(self, split: Share) -> Self:
        same = isinstance(split, float) and isinstance(self.split, float) and split == self.split
        return self if same else self._with(split=split)

    def take(self, rows: Rows) -> Self:
        return self._with(
            channels=self.channels.take(rows),
            estimate=self.estimate and self.estimate.take(rows),
            subspace=self.subspace.take(rows),
            split=self.split[rows] if isinstance(self.split, np.ndarray) else self.split,
        )

    @cached_property
    def shortest(self) -> Self:
        """With the shortest phase 1 in which C decodes."""
        return self.at(shortest_split(self.subspace.known, self.system))

    def longer_splits(self, relaying: Relaying) -> list[Array]:
        shortest = np.asarray(self.shortest.split)
        return longer_splits(self.subspace.known, self.system, relaying, shortest)

    @cached_property
    def decoding(self) -> Decoding:
        return decode_at(self.subspace.known, self.system, self.split)

    def schedule(self, relaying: Relaying) -> Schedule:
        if relaying not in self._schedules:
            self._schedules[relaying] = Schedule.of(
                self.system, relaying, self.split, self.decoding
            )
        return self._schedules[relaying]

    def targets(self, relaying: Relaying) -> Array:
        """The SINRs that designs aim at for A and B: (2, n), or (2, 1) under a fixed split."""
        thresholds, margin = self.schedule(relaying).thresholds, self.system.sinr_margin
        return thresholds if margin == 1 else thresholds * margin

    def score(
        self, plan: Plan, relaying: Relaying, true: bool = False, received: bool = False
    ) -> Score:
        """On what C knows, or on the true channels."""
        if plan.reduced:
            channels = self.subspace.true if true else self.subspace.known
        else:
            channels = self.channels if true else self.estimate or self.channels
        beams, schedule = (plan.w, plan.q), self.schedule(relaying)
        order = plan.primary_time, plan.encoding
        return score_columns(channels, self.system, relaying, *beams, schedule, received, *order)

    def _with(self, **changes: object) -> Self:
        other = copy(self)
        for name in ("shortest", "decoding", "b", "e"):
            vars(other).pop(name, None)
        vars(other).update(changes, _schedules={})
        return other

    @property
    def snr_d(self) -> Array:
        """‖b_D‖²: D's SINR with all the power and no interference, on what C knows."""
        length = self.subspace.transmit[:, 0, 0].real
        return length * length * (self.system.power_c / self.system.noise_d)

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


def parameters_of(system: System, relaying: Relaying, targets: Array) -> Array:
    """The columns of search/kernel_parameters.py, with a row for each column of `targets`."""
    row = [*scales_of(system), *targets[:, 0].tolist(), *units_of(system, relaying)]
    if targets.shape[1] == 1:
        return np.array([row])
    columns = np.array(row)[:, None].repeat(targets.shape[1], axis=1)
    columns[5:7] = targets
    return columns.T
