"""What a reader must know before trusting the verdict."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cogtwr.model.channels import Resampling
from cogtwr.model.system import HALF
from cogtwr.precoding.strategies import declared, label_of, strategy_names
from cogtwr.study.fields import Stage
from cogtwr.study.metrics import EXPECTED_OUTAGE
from cogtwr.study.ranking import Ranking
from cogtwr.study.scenario import FIELDS, PHASE_FIELDS, Scenario, fields_of
from cogtwr.study.study import Study, ignored_settings
from cogtwr.study.summary.phrases import Claim, Points, at_places, at_point, labels, setting
from cogtwr.study.tables import Tables
from cogtwr.wording import listed, number, percent, scientific

_NOTABLE_UNSOLVED = _NOTABLE_OUTAGE = 0.01
_RARE_OUTAGE = 1e-6
# How many times C's expectation a counted outage may be. C errs on the safe side by design.
_AS_EXPECTED = (0.5, 1.25)


class NotLikeForLike(NamedTuple):
    """What some strategies keep in place of a setting that they ignore, by their labels."""

    kept: dict[str, list[str]]
    others_obey: bool

    def words(self, study: Study) -> str:
        clauses = (f"{listed(who)} keep{'s' * (not who[1:])} {x}" for x, who in self.kept.items())
        opening = "The comparison is not like for like: " * self.others_obey
        return f"{opening}{listed(clauses, ', and ')}."


class NotProvenOptimal(NamedTuple):
    """These strategies have a robust design."""

    names: tuple[str, ...]

    def words(self, study: Study) -> str:
        if len(self.names) < len(study.strategies):
            return f"The robust design of {labels(self.names)} is not proven optimal."
        if len(self.names) == 1:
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
    ratio: float  # the largest of an outage to its target

    def words(self, study: Study) -> str:
        times = "up to " * (len(self.names) * len(self.points) > 1) + number(self.ratio)
        return (
            f"C misses its outage target under {labels(self.names, ' or ')}"
            f"{at_places(study, self.points)}; the outage is {times} times the target."
        )


class MisjudgedOutage(NamedTuple):
    """The clearest case in which a robust design's model of the CSI error does not fit."""

    name: str
    point: Scenario
    expected: float
    counted: float

    def words(self, study: Study) -> str:
        bias = "optimistic" if self.counted > self.expected else "pessimistic"
        return (
            f"Under {label_of(self.name)}{at_point(study, self.point)}, C expects an outage of "
            f"{percent(self.expected)} and meets {percent(self.counted)}, so its model of the CSI "
            f"error is too {bias} for these channels."
        )


class LeaderFailsMore(NamedTuple):
    """D's rate alone ranks the strategies, so the leader may serve A and B much less often."""

    point: Scenario
    outages: dict[str, float]  # the leader's, and then the lowest

    def words(self, study: Study) -> str:
        (leader, high), (other, low) = self.outages.items()
        return (
            f"{label_of(leader)} fails A and B more often than {label_of(other)}"
            f"{at_point(study, self.point)}: in {percent(high)} of trials, against {percent(low)}."
        )


class RarestOutage(NamedTuple):
    """An outage too rare to count is what such a study was run for."""

    point: Scenario
    outages: dict[str, float]  # the lowest, and then that of the highest rate if it is another's

    def words(self, study: Study) -> str:
        least, *other = (f"{scientific(x, 1)} under {label_of(n)}" for n, x in self.outages.items())
        alike = len({scientific(x, 1) for x in self.outages.values()}) == 1
        against = "".join(f", {'and' if alike else 'but'} about {each}" for each in other)
        return f"Outage is as low as about {least}{at_point(study, self.point)}{against}."


def unequal_freedoms(study: Study) -> NotLikeForLike | None:
    """From the strategies' declarations, so that a new strategy or field needs no sentence."""
    names, kept, others_obey = study.strategies, defaultdict[str, dict[str, None]](dict), False
    # Points that leave their defaults in the same fields are treated alike.
    for point in {(*x.changes, x.is_robust): x for x in study.points}.values():
        for name in names:
            for field, parts in ignored_settings(name, point).items():
                others_obey |= not _obeys(name, field) and any(_obeys(x, field) for x in names)
                for part in parts:
                    whose = "" if part in names else f"{label_of(name)}'s "
                    kept[_kept(study, point, part, field)][whose + label_of(part)] = None
    found = {words: list(who) for words, who in kept.items()}
    return NotLikeForLike(found, others_obey) if found else None


def _obeys(name: str, field: str) -> bool:
    return any(field in part.support.obeys for part in declared(name).parts)


def _kept(study: Study, point: Scenario, name: str, field: str) -> str:
    """An ignored field stays at its default. Those that act together are named together."""
    if field in fields_of(Stage.GUARD):
        return "a non-robust design"
    if field not in PHASE_FIELDS:
        return FIELDS[field].setting(FIELDS[field].default)
    if not _obeys(name, "phase_split") or all(x.phase_split == HALF for x in study.points):
        return "equal phases"
    split = "s" if "phase_split" in study.sweep else setting("phase_split", point)
    # A stored run does not say how a precoder that is not registered relays.
    return f"the fixed split {split}" + " (or 0.5 if it amplifies)" * (name not in strategy_names())


def limits(result: Tables, rankings: Sequence[Ranking], served: bool) -> Iterator[Claim]:
    """What the verdict rests on, and what it leaves out."""
    study, solved = result.study, [point for point in rankings if point.parts]
    if served and (unequal := unequal_freedoms(study)):
        yield unequal
    if served and (robust := {name for point in solved for name in _robust(point)}):
        yield NotProvenOptimal(tuple(name for name in study.strategies if name in robust))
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
        (name, point.scenario, point.outage(name) / target)
        for point in solved
        if study.trials > 1 and (target := point.scenario.outage_target)
        for name in _robust(point)
        if point.parts[name].outage.low > target
    ]
    if missed:
        names, points, ratios = zip(*missed, strict=True)
        yield MissedTarget(tuple(dict.fromkeys(names)), tuple(dict.fromkeys(points)), max(ratios))
    if misjudged := _misjudged_outage(solved):
        yield misjudged
    if costly := [
        (point.outage(point.best) - point.outage(name), point, name)
        for point in solved
        if point.has_leader and study.trials > 1
        for name, part in point.parts.items()
        if point.parts[point.best].outage.low > max(_NOTABLE_OUTAGE, 2 * part.outage.high)
    ]:
        _, point, name = max(costly, key=lambda case: case[0])
        yield LeaderFailsMore(point.scenario, {x: point.outage(x) for x in (point.best, name)})
    if rare := [
        (x, name) for x in solved for name in x.parts if x.rare_outage(name) < _RARE_OUTAGE
    ]:
        point, name = min(rare, key=lambda cell: cell[0].rare_outage(cell[1]))
        outages = {x: point.parts[x].outage_estimate.value for x in (name, point.best)}
        yield RarestOutage(point.scenario, {x: outage for x, outage in outages.items() if outage})


def _misjudged_outage(solved: Sequence[Ranking]) -> MisjudgedOutage | None:
    """The whole confidence interval must disagree. An outage above the expected one comes first."""
    found, (least, most) = [], _AS_EXPECTED
    for point in solved:
        for name in _robust(point):
            counted = point.parts[name].outage
            expected = point.parts[name].estimate(EXPECTED_OUTAGE).value
            higher = counted.low > most * expected
            # With a margin, C expects to miss the raised thresholds, and outages are rarer.
            if higher or (counted.high < least * expected and not point.scenario.sinr_margin_db):
                claim = MisjudgedOutage(name, point.scenario, expected, counted.value)
                found.append(((higher, abs(counted.value - expected)), claim))
    return max(found, key=lambda each: each[0])[1] if found else None


def _robust(point: Ranking) -> list[str]:
    """The strategies whose design is robust here."""
    names = (name for name in point.names if name in point.parts)
    return [name for name in names if point.scenario.is_robust and declared(name).robust]
