"""How the strategies rank at each point, and which leads where.

It is read from the tallies, because tables are slow to build."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Self, TypeVar

from cogtwr.model.scoring import OUTAGE_CAUSES, Status
from cogtwr.study.metrics import POWER_SHARE, SU_RATE
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.intervals import SOLVER_NOISE, Interval
from cogtwr.study.statistics.tally import IMPORTANCE, PairTally, StrategyTally, Tally
from cogtwr.study.study import Study
from cogtwr.study.tables import Tables

# A looser `tolerance` forgives more misses, but the rates that are scored stay exact.
_WIDEST_TIE = 1e-3
State = TypeVar("State", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Ranking:
    """One point that has trials.

    `parts` holds the strategies with a solved trial, by falling rate. `top_group` is the first of
    them, with those that it does not clearly beat. One trial has no interval, and is ranked as the
    single case that it is.
    """

    scenario: Scenario
    trials: int
    parts: dict[str, StrategyTally]
    pairs: dict[str, PairTally]  # the first minus each other one, on the same draws
    names: Sequence[str]

    @classmethod
    def of(cls, study: Study, scenario: Scenario, tally: Tally) -> Self:
        names, parts = study.strategies, tally.strategies
        solved = (index for index, part in enumerate(parts) if part.rate.size)
        order = sorted(solved, key=lambda index: -parts[index].rate.mean)
        pairs = {names[index]: tally.pair(order[0], index) for index in order[1:]}
        return cls(scenario, tally.trials, {names[i]: parts[i] for i in order}, pairs, names)

    def lead_over(self, name: str) -> Interval:
        return self.pairs[name].estimate(SU_RATE, self.parts[self.best], self.parts[name])

    def precision(self, name: str) -> float:
        """A smaller lead over this strategy, in bit/s/Hz, could come from the solvers alone."""
        tolerance = max(self.parts[self.best].tolerance, self.parts[name].tolerance)
        return min(max(SOLVER_NOISE, tolerance), _WIDEST_TIE)

    @cached_property
    def top_group(self) -> tuple[str, ...]:
        """In the study's order."""
        leads = {name: self.lead_over(name) for name in self.pairs}
        beaten = {
            name
            for name, lead in leads.items()
            if (lead.low if self.trials > 1 else lead.value) > self.precision(name)
        }
        return tuple(name for name in self.names if name in self.parts and name not in beaten)

    @property
    def best(self) -> str:
        return next(iter(self.parts))

    @property
    def has_leader(self) -> bool:
        return len(self.parts) == len(self.names) > 1 and len(self.top_group) == 1

    @property
    def rival(self) -> str | None:
        """The best of the strategies that are clearly behind."""
        return next((name for name in self.parts if name not in self.top_group), None)

    @property
    def lead(self) -> float:
        """Over `rival`, in bit/s/Hz."""
        return self.pairs[self.rival].rate.mean if self.rival else 0.0

    @property
    def level(self) -> bool:
        """Whether those in the top group have the same rate in every trial."""
        leads = {name: self.pairs[name].rate for name in self.top_group if name != self.best}
        return all(
            lead.size and lead.mean**2 + lead.squares / lead.size <= self.precision(name) ** 2
            for name, lead in leads.items()
        )

    @property
    def least_outage(self) -> float:
        return min(map(self.outage, self.parts))

    def outage(self, name: str) -> float:
        return self.parts[name].outages / self.parts[name].rate.size

    def rare_outage(self, name: str) -> float:
        """The outage by importance sampling, or NaN where it was counted."""
        part = self.parts[name]
        return part.weights.total / part.weights.draws if part.estimator == IMPORTANCE else math.nan

    def served(self, name: str) -> int:
        return self.parts[name].served

    def when_served(self, name: str) -> tuple[float, float]:
        """D's mean rate and its mean share of the power, over the served trials."""
        part = self.parts[name]
        return part.when_served(SU_RATE), part.when_served(POWER_SHARE)

    def cause(self, name: str) -> Status:
        """The commonest cause of this strategy's outages."""
        return max(OUTAGE_CAUSES, key=self.parts[name].statuses.__getitem__)


def rankings_of(result: Tables) -> list[Ranking]:
    """The points that have trials, in the study's order."""
    return [
        Ranking.of(result.study, scenario, tally)
        for scenario, point in zip(result.study.points, result.progress, strict=True)
        if (tally := point.tally)
    ]


def stretches(states: Iterable[tuple[float, State]]) -> Iterator[tuple[State, float, float]]:
    """Runs of equal states along an axis, as (state, first value, last value)."""
    for state, group in groupby(sorted(states, key=lambda item: item[0]), lambda item: item[1]):
        values = [value for value, _ in group]
        yield state, values[0], values[-1]
