"""What a strategy declares. Other code asks these attributes, and never compares a name."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

from cogtwr.arrays import Array
from cogtwr.errors import InputError
from cogtwr.model.relaying import Relaying
from cogtwr.model.system import System
from cogtwr.precoding.problem import Plan, Problem

# The scenario fields that the draws, the designer and the scorer apply to any planner. They are
# spelt out, so that every strategy refuses a new field until it is added here or to its `obeys`.
COMMON_FIELDS = frozenset(
    {
        *("antennas", "relay_position", "secondary_x", "secondary_y", "path_loss_exponent"),
        *("rician_factor", "antenna_correlation", "reciprocal", "csi_error", "sinr_margin_db"),
        *("relay_power_db", "primary_power_db", "power_a_db", "power_b_db", "noise_db"),
        *("rate_factor", "rate_split", "rate_a", "rate_b", "secondary_rate"),
        *("mac_prelog", "d_decoding"),
    }
)


class Settings(Protocol):
    """A scenario, or a design problem that stands for one."""

    @property
    def changes(self) -> Mapping[str, object]: ...


class FieldSupport(NamedTuple):
    """What a strategy, a formula or an estimator does with each scenario field.

    Its results hold for any value of a field that it `obeys`. They are those of the default for
    one that it `ignores`. It refuses any other field that leaves its default, so that a new one
    cannot be passed over by mistake, and `refuses` says what it needs instead.
    """

    obeys: frozenset[str]
    refuses: Mapping[str, str]
    ignores: frozenset[str] = frozenset()

    def unsupported(self, settings: Settings) -> str | None:
        """The first field that is refused."""
        others = (name for name in settings.changes if name not in self.obeys)
        return next((name for name in others if name not in self.ignores), None)

    def objection(self, settings: Settings) -> str:
        """Such as "needs perfect CSI, but csi_error is 0.1", or "" if nothing is refused."""
        if (name := self.unsupported(settings)) is None:
            return ""
        value = settings.changes[name]
        shown = f"{value:g}" if isinstance(value, float) else str(value).lower()
        return f"needs {self.refuses.get(name, 'the default')}, but {name} is {shown}"

    def refusing(self, **needs: str) -> "FieldSupport":
        obeys, ignores = self.obeys.difference(needs), self.ignores.difference(needs)
        return FieldSupport(obeys, {**self.refuses, **needs}, ignores)


class Commentary(NamedTuple):
    """What a result's reason may say of a strategy, beyond what follows from its relaying.

    `drawback(antennas, users)` follows the strategy's label in a sentence, where `users` counts
    the primary users with a rate to keep.
    """

    spends_all_power: bool
    drawback: Callable[[int, int], str] | None = None


@dataclass(frozen=True)
class Strategy:
    """A way of relaying with a planner. Each capability is absent unless it is declared.

    Attributes
    ----------
    plan
        `plan(problem, relaying, parameters)` gives the beams. See `parameters_of`.
    obeys, refuses
        Scenario fields, as in `FieldSupport`. `support` adds those that follow from the relaying,
        `optimal_split` and `robust`.
    compiled
        The planner releases the GIL, and threads may call it at once.
    reduced
        The planner needs only the subspace's coordinates, and not the real antennas.
    keeps_limits
        Its beams break no limit on what C knows, so it has no outage where no rate is demanded.
    monotone_in_power
        With perfect CSI, more relay power never turns a served realisation into an outage.
    optimal
        No beams of its relaying do better, and plans carry a bound that proves it.
    convex_program
        `paper/` has a program with the same optimum, for method "cvxpy" and as a fallback.
    optimal_split
        Its planner takes a phase split for each realisation, and D's rate falls with the split
        while what D decodes stays the same. Without this, it ignores `phase_design`.
    least_power
        `least_power(problem, relaying)` gives the minimum relay power, as a share of P_C.
    outage_model
        It is in outage exactly when no beams of its relaying can serve A and B. The exact
        formulas and importance sampling need that.
    robust
        It has a robust design. Without this, it ignores `csi_design` and `outage_target`.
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
    obeys: frozenset[str] = COMMON_FIELDS
    refuses: Mapping[str, str] = field(default_factory=dict, hash=False)
    compiled: bool = False
    reduced: bool = False
    keeps_limits: bool = False
    monotone_in_power: bool = False
    optimal: bool = False
    convex_program: bool = False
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

    @cached_property
    def support(self) -> FieldSupport:
        follows = {
            "phase_split": self.relaying is not Relaying.AF,
            "phase_design": self.optimal_split,
            "csi_design": self.robust,
            "outage_target": self.robust,
        }
        ignores = frozenset(name for name, obeyed in follows.items() if not obeyed)
        obeys = self.obeys.union(follows) - ignores
        return FieldSupport(obeys, {}, ignores).refusing(**self.refuses)

    def fixed_split(self, system: System) -> float | None:
        """The phase split that it keeps in this system, or None if it chooses one."""
        chooses = self.optimal_split and system.optimises_split
        return None if chooses else self.relaying.fixed_split(system)

    def follows_phases(self, system: System) -> bool:
        """Whether its split is one that the system allows, so that the cut-set bound covers it."""
        return system.optimises_split or self.fixed_split(system) == system.phase_split


def _of_every_part(capability: str) -> property:
    return property(lambda self: all(getattr(part, capability) for part in self.parts))


@dataclass(frozen=True)
class BestOf:
    """In each realisation, the part that gives D the highest rate. It can do what they all can."""

    name: str
    label: str
    summary: str
    parts: tuple[Strategy, ...]
    former_labels: tuple[str, ...] = ()

    compiled = _of_every_part("compiled")
    reduced = _of_every_part("reduced")
    keeps_limits = _of_every_part("keeps_limits")
    monotone_in_power = _of_every_part("monotone_in_power")
    outage_model = _of_every_part("outage_model")
    robust = _of_every_part("robust")


AnyStrategy = Strategy | BestOf


def refusal(strategy: AnyStrategy, settings: Settings) -> str:
    """A sentence that names the strategy and the field that it refuses, or "" if it can run."""
    objection = next(filter(None, (x.support.objection(settings) for x in strategy.parts)), "")
    return objection and f"The strategy '{strategy.name}' {objection}."


def check_settings(strategy: AnyStrategy, settings: Settings) -> None:
    if sentence := refusal(strategy, settings):
        raise InputError(sentence)
