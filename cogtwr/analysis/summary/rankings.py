"""How the strategies rank at each point, read from the tallies because tables are slow to build."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Self

from cogtwr.analysis.winners import SOLVER_NOISE
from cogtwr.model.scoring import OUTAGE_CAUSES, Status
from cogtwr.study.result import Result
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.intervals import Moments
from cogtwr.study.statistics.tally import IMPORTANCE, StrategyTally, Tally
from cogtwr.study.study import Study


@dataclass(frozen=True, eq=False)
class Ranking:
    """One point that has trials.

    `parts` holds the strategies with a solved trial, by falling rate. `top_group` is the first of
    them, with those that it does not clearly beat.
    """

    scenario: Scenario
    trials: int
    parts: dict[str, StrategyTally]
    leads: dict[str, Moments]  # of the first over each other one, on the same draws
    top_group: tuple[str, ...]

    @classmethod
    def of(cls, study: Study, scenario: Scenario, tally: Tally) -> Self:
        named = zip(study.strategies, tally.strategies, strict=True)
        solved = [(name, part) for name, part in named if part.rate.size]
        parts = dict(sorted(solved, key=lambda item: -item[1].rate.mean))
        best, leads, beaten = next(iter(parts), ""), {}, set()
        for (one, two), pair in zip(combinations(study.strategies, 2), tally.pairs, strict=True):
            if best not in (one, two) or not parts.keys() >= {one, two}:
                continue
            other, sign = (two, 1) if one == best else (one, -1)
            leads[other] = pair.rate._replace(mean=sign * pair.rate.mean)
            # One trial has no interval, and is reported as the single case that it is.
            least = leads[other].mean
            if tally.trials > 1 and least > SOLVER_NOISE:
                difference, _ = pair.means(parts[one], parts[two])
                least = difference.low if one == best else -difference.high
            if least > SOLVER_NOISE:
                beaten.add(other)
        top_group = tuple(name for name in study.strategies if name in parts and name not in beaten)
        return cls(scenario, tally.trials, parts, leads, top_group)

    @property
    def best(self) -> str:
        return next(iter(self.parts))

    @property
    def rival(self) -> str | None:
        """The best of the strategies that are clearly behind."""
        return next((name for name in self.parts if name not in self.top_group), None)

    @property
    def lead(self) -> float:
        """Over `rival`, in bit/s/Hz."""
        return self.leads[self.rival].mean if self.rival else 0.0

    @property
    def level(self) -> bool:
        """Whether those in front have the same rate in every trial."""
        leads = (self.leads[name] for name in self.top_group if name != self.best)
        return all(
            lead.size and lead.mean**2 + lead.squares / lead.size <= SOLVER_NOISE**2
            for lead in leads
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
        return self.parts[name].statuses[Status.SERVED]

    def when_served(self, name: str) -> tuple[float, float]:
        """D's mean rate and its mean share of the power, over the served trials."""
        part = self.parts[name]
        scale = part.rate.size / self.served(name)
        return part.rate.mean * scale, part.share.mean * scale

    def cause(self, name: str) -> Status:
        """The commonest cause of this strategy's outages."""
        return max(OUTAGE_CAUSES, key=self.parts[name].statuses.__getitem__)


def rankings_of(result: Result) -> list[Ranking]:
    """The points that have trials, in the study's order."""
    study = result.study
    return [
        Ranking.of(study, scenario, tally)
        for scenario, point in zip(study.points, result.progress, strict=True)
        if (tally := point.tally)
    ]
