"""What a reader must know before trusting the verdict."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cogtwr.model.channels import Resampling
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.ranking import Ranking
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study
from cogtwr.study.summary.phrases import Claim, Points, at_places, at_point
from cogtwr.study.tables import Tables
from cogtwr.wording import listed, percent, scientific

_NOTABLE_UNSOLVED = 0.01
_RARE_OUTAGE = 1e-6


class NotProvenOptimal(NamedTuple):
    def words(self, study: Study) -> str:
        if len(study.strategies) == 1:
            return "Its robust design is not proven optimal."
        return "This ranks robust designs, which are not proven optimal."


class Unfinished(NamedTuple):
    waiting: int

    def words(self, study: Study) -> str:
        reach = f", with no trials at {self.waiting:,} of its points" if self.waiting else ""
        return f"The run is unfinished{reach}."


class Unsolved(NamedTuple):
    shares: dict[str, float]

    def words(self, study: Study) -> str:
        shares = (f"{percent(share)} for {label_of(name)}" for name, share in self.shares.items())
        return f"Unsolved trials are left out: {listed(shares)}."


class MostlyOutages(NamedTuple):
    """Every strategy is in outage in over half of its solved trials."""

    points: Points

    def words(self, study: Study) -> str:
        subject = "Most trials are outages" if study.trials > 1 else "The trial is an outage"
        return f"{subject}{at_places(study, self.points)}."


class SingleTrial(NamedTuple):
    measured: bool

    def words(self, study: Study) -> str:
        return f"This is a single {'realisation' if self.measured else 'trial'}, not an average."


class Pooled(NamedTuple):
    resampling: Resampling

    def words(self, study: Study) -> str:
        return (
            f"With {self.resampling.describe()}, the confidence intervals describe only that pool, "
            "not the environment in which it was measured."
        )


class MissedTarget(NamedTuple):
    """At each point, the whole confidence interval of one of these outages is above the target."""

    names: tuple[str, ...]
    points: Points

    def words(self, study: Study) -> str:
        under = listed(map(label_of, self.names), " or ")
        return f"C misses its outage target under {under}{at_places(study, self.points)}."


class RarestOutage(NamedTuple):
    """An outage too rare to count is what such a study was run for."""

    outage: float
    point: Scenario

    def words(self, study: Study) -> str:
        return (
            f"Outage is as low as about {scientific(self.outage, 1)}{at_point(study, self.point)}."
        )


def limits(result: Tables, rankings: Sequence[Ranking], served: bool) -> Iterator[Claim]:
    """What the verdict rests on, and what it leaves out."""
    study, solved = result.study, [point for point in rankings if point.parts]
    if served and any(_robust(point) for point in solved):
        yield NotProvenOptimal()
    if not result.finished:
        yield Unfinished(len(study.points) - len(rankings))
    trials, unsolved = sum(point.trials for point in rankings), {}
    for name in study.strategies:
        left = trials - sum(point.parts[name].rate.size for point in solved if name in point.parts)
        if left >= _NOTABLE_UNSOLVED * trials:
            unsolved[name] = left / trials
    if unsolved:
        yield Unsolved(unsolved)
    if served and (heavy := tuple(x.scenario for x in solved if x.least_outage > 0.5)):
        yield MostlyOutages(heavy)
    if study.trials == 1:
        yield SingleTrial(result.channels is not None)
    if result.resampling:
        yield Pooled(result.resampling)


def outage_findings(study: Study, solved: Sequence[Ranking]) -> Iterator[Claim]:
    missed = [
        (name, point.scenario)
        for point in solved
        for name in _robust(point)
        if study.trials > 1 and point.parts[name].outage.low > (point.scenario.outage_target or 1)
    ]
    if missed:
        names, points = zip(*missed, strict=True)
        yield MissedTarget(tuple(dict.fromkeys(names)), tuple(dict.fromkeys(points)))
    cells = (RarestOutage(x.rare_outage(name), x.scenario) for x in solved for name in x.parts)
    if rare := [cell for cell in cells if cell.outage < _RARE_OUTAGE]:
        yield min(rare, key=lambda cell: cell.outage)


def _robust(point: Ranking) -> list[str]:
    """The strategies whose design is robust here."""
    names = (name for name in point.names if name in point.parts)
    return [name for name in names if point.scenario.is_robust and declared(name).robust]
