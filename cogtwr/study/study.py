"""A study: a scenario, what to sweep, which strategies, and how many trials."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from cogtwr.errors import InputError, check_integer, check_number, check_switch, check_type, quoted
from cogtwr.precoding.declaration import refusal
from cogtwr.precoding.strategies import (
    PAPER_STRATEGIES,
    any_keeps_the_split,
    check_strategy_name,
    declared,
    find_strategy,
)
from cogtwr.study.fields import Stage
from cogtwr.study.scenario import FIELDS, Scenario, check_field, fields_of

SWITCHES = ("rare_outage", "cut_set")  # of a study, each off by default
MAX_POINTS = 10_000
MAX_STRATEGIES = 16
MAX_TRIALS = 1_000_000_000
RATE_WIDTH_LIMITS = (1e-9, 100.0)
OUTAGE_WIDTH_LIMITS = (1e-4, 10.0)
MAX_SEED = 2**53 - 1  # the largest whole number that a browser holds exactly
STOP_CHECKS: dict[str, Callable[[str, Any], float]] = {
    "rate_width": lambda name, x: check_number(name, x, *RATE_WIDTH_LIMITS),
    "outages": lambda name, x: check_integer(name, x, 1, MAX_TRIALS),
    "outage_width": lambda name, x: check_number(name, x, *OUTAGE_WIDTH_LIMITS),
}


@dataclass(frozen=True, kw_only=True)
class Stop:
    """Precision targets that end a point of a `Study` before its `trials` are used up.

    They are checked after each block of 5,000 trials. A point stops once every strategy meets
    every target given. Confidence intervals are not adjusted for the stopping.

    Parameters
    ----------
    rate_width : float, optional
        The full width of the 95% confidence interval of the average secondary rate, in bit/s/Hz,
        from 1e-9 to 100.
    outages : int, optional
        The number of outages to see, from 1 to 10⁹.
    outage_width : float, optional
        The full width of the outage probability's 95% confidence interval, divided by the estimate,
        from 1e-4 to 10. With `rare_outage`, the estimate is the table's `outage_estimate`.

    Raises
    ------
    InputError
        If a target is not a number in its range.

    Examples
    --------
    >>> import cogtwr
    >>> study = cogtwr.Study(strategies=["df-sup"], trials=10**6, stop=cogtwr.Stop(rate_width=0.1))
    >>> cogtwr.simulate(study).table[["trials", "stopped_by"]]
       trials  stopped_by
    0    5000  rate_width
    """

    rate_width: float | None = None
    outages: int | None = None
    outage_width: float | None = None

    def __post_init__(self) -> None:
        for name, target in self.targets.items():
            object.__setattr__(self, name, STOP_CHECKS[name](name, target))

    @property
    def targets(self) -> dict[str, float]:
        """The targets that are set, by name."""
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True, kw_only=True, repr=False)
class Study:
    """A Monte Carlo experiment, for `simulate` to run.

    Each combination of swept values is a point. All points and strategies use the same random
    numbers, so their differences are paired.

    Parameters
    ----------
    scenario : Scenario, default Scenario()
        The settings that are not swept.
    sweep : mapping of str to sequence, optional
        One or two fields of `Scenario`, each with its distinct values, for at most 10,000 points.
        Without it there is one point. A value that misses 0 or a limit only by rounding, as
        those of `np.arange` can, is taken as that number.
    strategies : sequence of str, default ("af", "df-xor", "df-sup")
        From 1 to 16 distinct names of `strategy_names()`.
    trials : int, default 2000
        Channel realisations at each point, from 1 to 10⁹. With `stop`, it is the most.
    seed : int, default 1
        From 0 to 2⁵³ − 1.
    stop : Stop, optional
        Precision targets that end a point early.
    rare_outage : bool, default False
        Also estimate the outage probability by importance sampling, which reaches far below
        1/`trials`. docs/theory/outage.md says where that applies.
    cut_set : bool, default False
        Also average `cut_set_bound` over the same trials, on the true channels. It is no strategy:
        each row of its point gains `cut_set_rate`, `cut_set_rate_low` and `cut_set_rate_high`.

    Raises
    ------
    InputError
        If an argument has the wrong type or range, a point is not a valid `Scenario`, a strategy
        refuses a setting, or other settings override a swept `rate_factor`, `rate_split`,
        `phase_split` or `outage_target`.

    Examples
    --------
    >>> import cogtwr
    >>> study = cogtwr.Study(sweep={"antennas": [2, 3], "relay_power_db": [0, 10, 20]})
    >>> len(study.points), study.points[1]
    (6, Scenario(antennas=2, relay_power_db=10.0))
    """

    scenario: Scenario = field(default_factory=Scenario)
    sweep: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    strategies: Sequence[str] = PAPER_STRATEGIES
    trials: int = 2000
    seed: int = 1
    stop: Stop = field(default_factory=Stop)
    rare_outage: bool = False
    cut_set: bool = False

    def __post_init__(self) -> None:
        check_type("scenario", self.scenario, Scenario)
        check_type("stop", self.stop, Stop)
        vars(self).update(
            rare_outage=check_switch("rare_outage", self.rare_outage),
            cut_set=check_switch("cut_set", self.cut_set),
            sweep=_checked_sweep({} if self.sweep is None else self.sweep),
            strategies=self._checked_strategies(),
            trials=check_integer("trials", self.trials, 1, MAX_TRIALS),
            seed=check_integer("seed", self.seed, 0, MAX_SEED),
        )
        self._check_support()
        first = self.points[0]
        for name in self.sweep.keys() & {"rate_factor", "rate_split"}:
            if first.rate_a is not None and first.rate_b is not None:
                raise InputError(
                    f"Sweeping {name} changes nothing while rate_a and rate_b are set."
                )
        fixed = any(point.phase_design == "fixed" for point in self.points)
        if "phase_split" in self.sweep and not (fixed or any_keeps_the_split(self.strategies)):
            raise InputError(
                'Sweeping phase_split changes nothing while phase_design is "optimal".'
            )
        if "outage_target" in self.sweep and not any(point.is_robust for point in self.points):
            raise InputError(
                'Sweeping outage_target changes nothing unless csi_design is "robust" and '
                "csi_error is above 0."
            )

    def __repr__(self) -> str:
        return self._spelt(lambda values: repr(list(values)))

    def __str__(self) -> str:
        return self._spelt(_brief)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _spelt(self, spell: Callable[[Sequence[Any]], str]) -> str:
        sweep = ", ".join(f"{name!r}: {spell(values)}" for name, values in self.sweep.items())
        shown = {"scenario": repr(self.scenario), "sweep": f"{{{sweep}}}"}
        shown |= {name: repr(getattr(self, name)) for name in ("strategies", "trials", "seed")}
        if self.stop.targets:
            shown["stop"] = repr(self.stop)
        shown |= {name: "True" for name in SWITCHES if getattr(self, name)}
        return f"Study({', '.join(f'{name}={text}' for name, text in shown.items())})"

    @cached_property
    def points(self) -> list[Scenario]:
        """The scenario at each point. The last swept field varies fastest."""
        return [
            self._point(dict(zip(self.sweep, values, strict=True)))
            for values in itertools.product(*self.sweep.values())
        ]

    def _check_support(self) -> None:
        if refused := refusals(self.strategies, self.points):
            raise InputError(" ".join(refused.values()))

    def _point(self, values: dict[str, Any]) -> Scenario:
        try:
            return replace(self.scenario, **values)
        except InputError as error:
            raise InputError(f"At {point_name(values)}: {error}") from None

    def _checked_strategies(self) -> tuple[str, ...]:
        names = _distinct("strategies", self.strategies, MAX_STRATEGIES)
        for name in names:
            self._check_strategy(name)
        return names

    @staticmethod
    def _check_strategy(name: str) -> None:
        find_strategy(name)


class PastStudy(Study):
    """A study read back with its results, whose own strategies need not be registered here."""

    @staticmethod
    def _check_strategy(name: str) -> None:
        check_strategy_name(name)

    def _check_support(self) -> None:
        """What has run is not refused, whatever its strategies' names stand for here."""


def refusals(names: Iterable[str], points: Sequence[Scenario]) -> dict[str, str]:
    """The strategies that refuse a setting at one of `points`, each with the sentence for it."""
    kinds = {tuple(point.changes): point for point in reversed(points)}.values()
    return {name: why for name in names for x in kinds if (why := refusal(declared(name), x))}


def ignored_settings(name: str, point: Scenario) -> dict[str, tuple[str, ...]]:
    """The fields in force at `point` that a strategy ignores, with the parts' names that do."""
    idle = () if point.is_robust else fields_of(Stage.GUARD)
    found = {
        setting: tuple(x.name for x in declared(name).parts if setting in x.support.ignores)
        for setting in point.changes
        if setting not in idle
    }
    return {setting: parts for setting, parts in found.items() if parts}


def point_name(values: Mapping[str, Any]) -> str:
    """Such as "antennas = 2, relay_power_db = 5"."""
    shown = {name: f"{x:g}" if isinstance(x, float) else x for name, x in values.items()}
    return ", ".join(f"{name} = {value}" for name, value in shown.items())


def _brief(values: Sequence[Any]) -> str:
    if len(values) <= 12:
        return repr(list(values))
    return f"[{values[0]!r}, ..., {values[-1]!r}] ({len(values):,} values)"


def _checked_sweep(sweep: Any) -> dict[str, tuple[Any, ...]]:
    if not isinstance(sweep, Mapping):
        raise InputError(f"sweep must map field names to lists of values, not {quoted(sweep)}.")
    if len(sweep) > 2:
        raise InputError(f"sweep takes one or two fields, not {len(sweep)}.")
    checked = {}
    for name, given in sweep.items():
        check_field("sweep field", name)
        listed = partial(_distinct, f"The sweep of {name}", limit=MAX_POINTS)
        values = listed(FIELDS[name].without_rounding_error(listed(given)))
        if any(value is None for value in values):
            raise InputError(f"The sweep of {name} must hold values, not None.")
        checked[name] = tuple(FIELDS[name].check(name, value) for value in values)
    if (points := math.prod(map(len, checked.values()))) > MAX_POINTS:
        raise InputError(f"sweep has {points:,} points and the limit is {MAX_POINTS:,}.")
    return checked


def _distinct(what: str, given: Any, limit: int) -> tuple[Any, ...]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list, not {quoted(given)}.")
    values = tuple(itertools.islice(given, limit + 1))
    if not 0 < len(values) <= limit:
        raise InputError(f"{what} must have from 1 to {limit:,} entries.")
    try:
        repeats = len(set(values)) < len(values)
    except TypeError:
        raise InputError(f"{what} must be a flat list.") from None
    if repeats:
        raise InputError(f"{what} must not repeat an entry.")
    return values
