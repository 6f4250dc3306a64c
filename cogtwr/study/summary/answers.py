"""The one sentence that answers each of the dashboard's starting questions.

A visitor may change any setting, so each function gives None for a result that has no answer.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Status
from cogtwr.model.system import HALF
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.ranking import Ranking, rankings_of
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.intervals import proportion
from cogtwr.study.study import Study
from cogtwr.study.summary.caveats import RarestOutage
from cogtwr.study.summary.direct import relay_gains
from cogtwr.study.summary.phrases import Claim, Points, at_places, at_point, setting
from cogtwr.study.summary.summarise import Summary
from cogtwr.study.summary.timing import optimal_phase_gain
from cogtwr.study.summary.verdict import verdict
from cogtwr.study.tables import Tables
from cogtwr.wording import listed, number, scientific, span

Answer = Callable[[Tables], Claim | None]
_ONE_IN_A_BILLION = 1e-9
_SELDOM = 0.01


class Spread(NamedTuple):
    """At the first and the last point: the best rate, and its lead over the worst if clear."""

    ends: Points
    rates: tuple[float, ...]
    gaps: tuple[float | None, ...]

    def words(self, study: Study) -> str:
        first, last = (
            ("no clear gap" if gap is None else f"a gap of {number(gap)} bit/s/Hz")
            + f"{at_point(study, point)}"
            for point, gap in zip(self.ends, self.gaps, strict=True)
        )
        rates = " to ".join(number(rate, 3) for rate in self.rates)
        return (
            f"Between the best strategy and the worst there is {first} and {last}, while D's best "
            f"rate goes from {rates} bit/s/Hz."
        )


class CsiCost(NamedTuple):
    """D's rate with no CSI error, and with the largest one under each design."""

    name: str
    point: Scenario
    perfect: float
    non_robust: float
    robust: float

    def words(self, study: Study) -> str:
        return (
            f"Under {label_of(self.name)}, a CSI error of {setting('csi_error', self.point)} takes "
            f"D's rate from {number(self.perfect, 3)} to {number(self.non_robust, 3)} bit/s/Hz if "
            f"C ignores it, and to {number(self.robust, 3)} with the robust design."
        )


class OneInABillion(NamedTuple):
    """Where the outage's whole interval is that low, and the lowest of the upper limits."""

    name: str
    points: Points
    limit: float
    point: Scenario

    def words(self, study: Study) -> str:
        verb = "are" if self.points else "are not shown to be"
        places = at_places(study, self.points) if self.points else ""
        return (
            f"Under {label_of(self.name)}, outages {verb} rarer than one in a billion{places}; "
            f"with 95% confidence, their probability is at most {scientific(self.limit)}"
            f"{at_point(study, self.point)}."
        )


class RelayDecoding(NamedTuple):
    """Where the whole interval of the share that C cannot decode is over a half, or under 1%."""

    name: str
    mostly: Points
    seldom: Points

    def words(self, study: Study) -> str:
        shares = {"most trials": self.mostly, f"under {_SELDOM:.0%} of trials": self.seldom}
        clauses = (f"in {share}{at_places(study, at)}" for share, at in shares.items() if at)
        return f"Under {label_of(self.name)}, C fails to decode {listed(clauses, ', and ')}."


class Standing(NamedTuple):
    """Where a strategy clearly leads, where none clearly beats it, and where it trails the best."""

    name: str
    ahead: Points
    level: Points
    behind: Points
    gaps: tuple[float, ...]

    def words(self, study: Study) -> str:
        verbs = {"gives D the highest rate": self.ahead, "is not clearly behind": self.level}
        if self.behind:
            verbs[f"trails the best strategy by {span(self.gaps)} bit/s/Hz"] = self.behind
        clauses = (verb + at_places(study, points) for verb, points in verbs.items() if points)
        return f"{label_of(self.name)} {listed(clauses, ', and ')}."


def answered(summary: Summary, answer: Claim, study: Study) -> Summary:
    """With the answer as its headline. The verdict then opens the reasons, and the caveats stay."""
    others = summary.claims[1 : 1 + len(summary.all_caveats)]
    caveats = [x.words(study) for x in others if not isinstance(x, RarestOutage | type(answer))]
    headline = answer.words(study)
    reasons = [summary.verdict] * (summary.verdict != headline) + list(summary.reasons)
    return replace(summary, headline=headline, caveats=caveats, reasons=reasons)


def leaders(result: Tables) -> Claim:
    return verdict(result, rankings_of(result))


def spread(result: Tables) -> Claim | None:
    points = _complete(result)
    if len(points) < 2 or len(result.study.strategies) < 2:
        return None
    ends = points[0], points[-1]
    worst = [(point, list(point.parts)[-1]) for point in ends]
    return Spread(
        tuple(point.scenario for point in ends),
        tuple(point.parts[point.best].mean_rate.value for point in ends),
        tuple(None if name in x.top_group else x.lead_over(name).value for x, name in worst),
    )


def csi_cost(result: Tables) -> Claim | None:
    points = {point.scenario: point for point in _complete(result)}
    names = [name for name in result.study.strategies if declared(name).robust]
    if not (points and names):
        return None
    worst = max(points, key=lambda point: point.csi_error)
    designs = [replace(worst, csi_design=design) for design in ("trusting", "robust")]
    needed = [replace(designs[0], csi_error=0), *designs]
    if not worst.csi_error or not points.keys() >= set(needed):
        return None
    name = _leader(list(points.values()), names)
    return CsiCost(name, worst, *(points[x].parts[name].mean_rate.value for x in needed))


def one_in_a_billion(result: Tables) -> Claim | None:
    if not (points := _complete(result)):
        return None
    name = _leader(points, list(result.study.strategies))
    limits = {point.scenario: point.parts[name].outage_estimate.high for point in points}
    rare = tuple(point for point, limit in limits.items() if limit < _ONE_IN_A_BILLION)
    rarest = min(limits, key=limits.__getitem__)
    return OneInABillion(name, rare, limits[rarest], rarest) if limits[rarest] < 1 else None


def equal_phase_cost(result: Tables) -> Claim | None:
    equal = all(point.phase_split == HALF for point in result.study.points)
    return optimal_phase_gain(result.study, _complete(result)) if equal else None


def relay_decoding(result: Tables) -> Claim | None:
    points = _complete(result)
    names = [
        name
        for name in result.study.strategies
        if all(part.relaying is not Relaying.AF for part in declared(name).parts)
    ]
    if not (points and names):
        return None
    name = _leader(points, names)
    parts = {point.scenario: point.parts[name] for point in points}
    shares = {
        point: proportion(part.statuses[Status.RELAY_DECODING], part.rate.size)
        for point, part in parts.items()
    }
    mostly = tuple(point for point, share in shares.items() if share.low > 0.5)
    seldom = tuple(point for point, share in shares.items() if share.high < _SELDOM)
    return RelayDecoding(name, mostly, seldom) if mostly or seldom else None


def standing(name: str, result: Tables) -> Claim | None:
    points = _complete(result)
    if not points or name not in result.study.strategies or len(result.study.strategies) < 2:
        return None
    behind = [point for point in points if name not in point.top_group]
    return Standing(
        name,
        tuple(x.scenario for x in points if x.top_group == (name,)),
        tuple(x.scenario for x in points if name in x.top_group and x.top_group[1:]),
        tuple(x.scenario for x in behind),
        tuple(x.lead_over(name).value for x in behind),
    )


def relaying_pays(result: Tables) -> Claim | None:
    points = _complete(result)
    name = points and _leader(points, list(result.study.strategies))
    return next((gain for gain in relay_gains(result) if name in gain.names), None)


def _complete(result: Tables) -> list[Ranking]:
    """The points at which every strategy has a solved trial."""
    return [point for point in rankings_of(result) if len(point.parts) == len(point.names)]


def _leader(points: list[Ranking], names: list[str]) -> str:
    """An answer about one strategy is about the one that gives D the most over the sweep."""
    return max(names, key=lambda name: sum(point.parts[name].rate.mean for point in points))
