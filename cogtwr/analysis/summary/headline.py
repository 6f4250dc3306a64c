"""The headline: who gives D most, and whatever a reader must know before trusting that."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cogtwr.analysis.ranking import Ranking
from cogtwr.analysis.summary.csi import back_off, missed_target
from cogtwr.analysis.summary.phrases import (
    at_places,
    at_point,
    listed,
    number,
    percent,
    sentence,
    span,
)
from cogtwr.precoding.strategies import label_of
from cogtwr.study.result import Result
from cogtwr.study.study import Study

_MOST_LEADERS = 3
_MOST = 0.5
_NOTABLE_OUTAGE = 0.1
_DEEP_OUTAGE = 1e-6
_NOTABLE_UNSOLVED = 0.01


def headline(result: Result, rankings: Sequence[Ranking]) -> str:
    """For a result in which some trial was served."""
    study = result.study
    solved = [point for point in rankings if point.parts]
    live = [point for point in solved if point.least_outage < 1]
    ranking = " ".join(_ranking(study, live))
    missed = missed_target(study, solved)
    outages = _outages(study, solved) or ("" if missed else _leaders_outage(study, solved))
    mostly_outages = all(point.least_outage > _MOST for point in solved)
    parts = [outages, ranking] if mostly_outages else [ranking, outages]
    deepest = "" if outages else _deepest(study, live)
    parts += [missed, back_off(study, solved), deepest, *limits(result, rankings)]
    return " ".join(filter(None, parts))


def leaders(points: Sequence[Ranking]) -> dict[str, list[Ranking]]:
    """The points at which each strategy clearly leads, with the most frequent leader first."""
    found = defaultdict(list)
    for point in points:
        if len(point.top_group) == 1 and point.rival:
            found[point.best].append(point)
    return dict(sorted(found.items(), key=lambda item: -len(item[1])))


def limits(result: Result, rankings: Sequence[Ranking]) -> Iterator[str]:
    """What the result leaves out."""
    study = result.study
    if not result.finished:
        waiting = len(study.points) - len(rankings)
        reach = f", with no trials at {waiting:,} of its points" if waiting else ""
        yield f"The run is unfinished{reach}."
    elif study.trials == 1:
        draw = "realisation" if result.channels else "trial"
        yield f"This is a single {draw}, so it has no sampling interval."
    trials, shares = sum(point.trials for point in rankings), []
    for name in study.strategies:
        solved = sum(point.parts[name].rate.size for point in rankings if name in point.parts)
        if trials - solved >= _NOTABLE_UNSOLVED * trials:
            shares.append(f"{percent(1 - solved / trials)} for {label_of(name)}")
    if shares:
        yield f"Unsolved trials are left out: {listed(shares)}."


def _ranking(study: Study, live: Sequence[Ranking]) -> Iterator[str]:
    if not any(point.parts[point.best].rate.mean for point in live):
        yield "D gets nothing, even when A and B are served."
        return
    contested = [point for point in live if len(point.parts) > 1]
    if not contested:
        yield _alone(study, live)
        return
    led, tied = leaders(contested), [point for point in contested if len(point.top_group) > 1]
    if led:
        # Where most trials are outages, that is said instead.
        tied = [point for point in tied if point.least_outage <= _MOST]
        beyond_noise = not tied and study.trials > 1
        yield _leads(study, led) + ", which is more than the sampling noise" * beyond_noise + "."
    if tied:
        yield _ties(study, tied, named_place=bool(led))


def _alone(study: Study, live: Sequence[Ranking]) -> str:
    names = listed(dict.fromkeys(label_of(point.best) for point in live), " or ")
    rates = span([point.parts[point.best].rate.mean for point in live], lambda x: number(x, 3))
    average = " on average" if study.trials > 1 else ""
    where = at_places(study, live) if len(live) < len(study.points) else ""
    return f"{names} gives D {rates} bit/s/Hz{average}{where}."


def _leads(study: Study, led: dict[str, list[Ranking]]) -> str:
    (first, points), *others = led.items()
    clauses = [f"{label_of(first)} gives D the highest rate{at_places(study, points)}"]
    if len(led) > _MOST_LEADERS:
        rest = [point for _, group in others[_MOST_LEADERS - 2 :] for point in group]
        others = [*others[: _MOST_LEADERS - 2], ("others", rest)]
    clauses += [f"{label_of(name)}{at_places(study, group)}" for name, group in others]
    sizes = [point.lead for group in led.values() for point in group]
    return f"{listed(clauses, ', and ')}, by {span(sizes)} bit/s/Hz"


def _ties(study: Study, tied: Sequence[Ranking], named_place: bool) -> str:
    top_groups, level = {point.top_group for point in tied}, all(point.level for point in tied)
    where = at_places(study, tied) if named_place or len(tied) < len(study.points) else ""
    if len(top_groups) > 1 or len(tied[0].top_group) > _MOST_LEADERS:
        margin = "" if level else " by more than the sampling noise"
        return f"No strategy leads{margin}{where}."
    names = listed(map(label_of, tied[0].top_group))
    verdict = "give D the same rate" if level else "are within the sampling noise of each other"
    ahead = ", ahead of the rest" if tied[0].rival and not named_place else ""
    return f"{names} {verdict}{where}{ahead}."


def _outages(study: Study, solved: Sequence[Ranking]) -> str:
    dead = [point for point in solved if point.least_outage == 1]
    heavy = [point for point in solved if _MOST < point.least_outage < 1]
    rest = f", and all{at_places(study, dead)}" if dead else ""
    if len(heavy) + len(dead) == len(solved):
        shares = [point.outage(name) for point in heavy for name in point.parts]
        extent = f"{percent(min(shares))} or more" if dead else span(shares, percent)
        return f"Most trials are outages: {extent}{rest}."
    if heavy:
        return f"Most trials are outages{at_places(study, heavy)}{rest}."
    if dead:
        every = "the trial" if study.trials == 1 else "every trial"
        return sentence(f"{every} is an outage{at_places(study, dead)}")
    return ""


def _leaders_outage(study: Study, solved: Sequence[Ranking]) -> str:
    rated = [point for point in solved if point.parts[point.best].rate.mean]
    worst = max(rated, key=lambda point: point.outage(point.best), default=None)
    if not worst or (share := worst.outage(worst.best)) < _NOTABLE_OUTAGE:
        return ""
    whose = "The leader's" if len(worst.parts) > 1 else "Its"
    verb = "reaches" if len(solved) > 1 else "is"
    return f"{whose} outage {verb} {percent(share)}{at_point(study, worst.scenario)}."


def _deepest(study: Study, live: Sequence[Ranking]) -> str:
    """An outage too rare to count is what such a study was run for."""
    cells = ((point.rare_outage(name), point) for point in live for name in point.parts)
    deep = [(outage, point) for outage, point in cells if outage < _DEEP_OUTAGE]
    if not deep:
        return ""
    outage, point = min(deep, key=lambda cell: cell[0])
    return f"Outage is as low as about {outage:.0e}{at_point(study, point.scenario)}."
