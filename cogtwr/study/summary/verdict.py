"""The headline's first sentence: who gives D the highest rate, and where."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from cogtwr.precoding.strategies import label_of
from cogtwr.study.ranking import Ranking
from cogtwr.study.study import Study
from cogtwr.study.summary.phrases import Claim, Points, at_places, labels
from cogtwr.study.tables import Tables
from cogtwr.wording import listed, number, span


class Leads(NamedTuple):
    """Each point with trials has a clear leader or is a tie, and some point has a leader."""

    leaders: dict[str, Points]
    ties: Points
    margins: tuple[float, ...]  # over the runner-up
    pooled: bool

    def words(self, study: Study) -> str:
        (first, points), *others = self.leaders.items()
        scope = "On this pool of channels, " * self.pooled
        clauses = [f"{scope}{label_of(first)} gives D the highest rate{at_places(study, points)}"]
        clauses += [label_of(name) + at_places(study, points) for name, points in others]
        margin = "" if others else f", by {span(self.margins)} bit/s/Hz"
        ties = f"; no strategy leads clearly{at_places(study, self.ties)}" if self.ties else ""
        return f"{listed(clauses, ', and ')}{margin}{ties}."


class NoLeader(NamedTuple):
    """No point has a clear leader. Those that are `tied` have the same rate in every trial."""

    tied: tuple[str, ...]
    behind: dict[Points, list[str]]  # clearly, and at just these points
    margins: tuple[float, ...]  # of the best over each of them

    def words(self, study: Study) -> str:
        tie = self.tied and f"{labels(self.tied)} tie for the highest rate to D"
        opening = tie or "No strategy leads clearly"
        clauses = [
            f"{labels(names)} {'are' if names[1:] else 'is'} clearly behind{at_places(study, at)}"
            for at, names in self.behind.items()
        ]
        if not clauses:
            return f"{opening}."
        return f"{opening}; {listed(clauses, ', and ')}, by {span(self.margins)} bit/s/Hz."


class OnlyRate(NamedTuple):
    name: str
    rates: tuple[float, ...]

    def words(self, study: Study) -> str:
        rates = span(self.rates, lambda rate: number(rate, 3))
        return (
            f"{label_of(self.name)} gives D {rates} bit/s/Hz{' on average' * (study.trials > 1)}."
        )


class NothingForD(NamedTuple):
    def words(self, study: Study) -> str:
        return "D gets nothing, even when A and B are served."


class NoneServed(NamedTuple):
    some_unsolved: bool

    def words(self, study: Study) -> str:
        return f"Every {'solved ' * self.some_unsolved}trial is an outage."


class NoneSolved(NamedTuple):
    any_run: bool

    def words(self, study: Study) -> str:
        return "No trial was solved." if self.any_run else "No trial has been run."


def verdict(result: Tables, rankings: Sequence[Ranking]) -> Claim:
    if not (solved := [point for point in rankings if point.parts]):
        return NoneSolved(bool(rankings))
    if all(point.least_outage == 1 for point in solved):
        return NoneServed(bool(result.table["unsolved"].any()))
    rates = tuple(point.parts[point.best].rate.mean for point in solved)
    if not any(rates):
        return NothingForD()
    if len(result.study.strategies) == 1:
        return OnlyRate(solved[0].best, rates)
    if not (led := leaders(rankings)):
        return _no_leader(rankings, solved)
    return Leads(
        {name: tuple(point.scenario for point in points) for name, points in led.items()},
        tuple(point.scenario for point in rankings if not point.has_leader),
        tuple(point.lead for points in led.values() for point in points),
        result.resampling is not None,
    )


def _no_leader(rankings: Sequence[Ranking], solved: Sequence[Ranking]) -> NoLeader:
    top, behind, margins = solved[0].top_group, defaultdict(list), list[float]()
    tie = all(x.top_group == top and x.level and _all_solved(x) for x in rankings)
    for name in solved[0].names:
        if lost := [x for x in solved if name in _behind(x)]:
            behind[tuple(point.scenario for point in lost)].append(name)
            margins += (point.pairs[name].rate.mean for point in lost)
    return NoLeader(top if tie else (), dict(behind), tuple(margins))


def _behind(point: Ranking) -> list[str]:
    """Those below the whole top group. To name any other would flatter one with a lower rate."""
    return list(takewhile(lambda name: name not in point.top_group, reversed(point.parts)))


def leaders(points: Sequence[Ranking]) -> dict[str, list[Ranking]]:
    """The points at which each strategy clearly leads, with the most frequent leader first."""
    found = defaultdict(list)
    for point in points:
        if point.has_leader:
            found[point.best].append(point)
    return dict(sorted(found.items(), key=lambda item: -len(item[1])))


def _all_solved(point: Ranking) -> bool:
    return sum(part.rate.size for part in point.parts.values()) == point.trials * len(point.names)
