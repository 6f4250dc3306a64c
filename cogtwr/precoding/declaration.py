"""What a strategy declares. Other code asks these attributes, and never compares a name."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from cogtwr.arrays import Array
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import System
from cogtwr.precoding.problem import Plan, Problem


class Commentary(NamedTuple):
    """What a result's reason may say of a strategy, beyond what follows from its relaying.

    `drawback(antennas, users)` follows the strategy's label in a sentence, where `users` counts
    the primary users with a rate to keep.
    """

    spends_all_power: bool = True
    drawback: Callable[[int, int], str] | None = None


@dataclass(frozen=True)
class Strategy:
    """A way of relaying with a planner. Each capability is absent unless it is declared.

    Attributes
    ----------
    plan
        `plan(problem, relaying, parameters)` gives the beams. See `parameters_of`.
    compiled
        The planner needs only the subspace's coordinates, releases the GIL, and can be pickled.
    optimal
        Plans carry a bound, and the convex program of this relaying has the same optimum.
    optimal_split
        Its planner takes a phase split for each realisation, and D's rate falls with the split
        while what D decodes stays the same. Without this, it keeps a fixed split.
    least_power
        `least_power(problem, relaying)` gives the minimum relay power, as a share of P_C.
    outage_model
        It is in outage exactly when no beams of its relaying can serve A and B. The exact
        formulas and importance sampling need that.
    robust
        It has a robust design.
    commentary
        Its results may be explained from the model.
    tolerance
        The relative miss of a limit that is forgiven. Its rates are no more precise than that.
    former_labels
        What earlier releases called it on screen, which links may still spell.
    """

    name: str
    label: str
    summary: str
    relaying: Relaying
    plan: Callable[[Problem, Relaying, Array], Plan]
    _: KW_ONLY
    compiled: bool = False
    optimal: bool = False
    optimal_split: bool = False
    least_power: Callable[[Problem, Relaying], Array] | None = None
    outage_model: bool = False
    robust: bool = False
    commentary: Commentary | None = None
    tolerance: float = 0.0
    former_labels: tuple[str, ...] = ()

    @property
    def parts(self) -> tuple["Strategy", ...]:
        return (self,)

    def fixed_split(self, system: System) -> float | None:
        """The phase split that it keeps in this system, or None if it chooses one."""
        chooses = self.optimal_split and system.optimises_split
        return None if chooses else self.relaying.fixed_split(system)


@dataclass(frozen=True)
class BestOf:
    """In each realisation, the part that gives D the highest rate. It can do what they all can."""

    name: str
    label: str
    summary: str
    parts: tuple[Strategy, ...]
    former_labels: tuple[str, ...] = ()

    @property
    def compiled(self) -> bool:
        return all(part.compiled for part in self.parts)

    @property
    def outage_model(self) -> bool:
        return all(part.outage_model for part in self.parts)

    @property
    def robust(self) -> bool:
        return all(part.robust for part in self.parts)


AnyStrategy = Strategy | BestOf
