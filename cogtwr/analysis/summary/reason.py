"""The reason for a headline: two strategies set side by side at the point where they differ most.

A figure is offered as a cause only if it points the same way as the lead.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cogtwr.analysis.ranking import Ranking
from cogtwr.analysis.summary.headline import leaders
from cogtwr.analysis.summary.mechanisms import (
    choices,
    decoded_at_d,
    drawback,
    explain_gap,
    needs,
    outage_cause,
    relaying_of,
    spends_all,
)
from cogtwr.analysis.summary.phrases import at_point, listed, percent, sentence
from cogtwr.model.channels import Channels
from cogtwr.model.scoring import Status
from cogtwr.precoding.declaration import BestOf
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.fading import BLOCK
from cogtwr.study.result import Result

_MATERIAL = 0.1  # of the lead: outages that explain less are not worth a clause


class _Fact(NamedTuple):
    """What the leader does, the rival's figure for the same, and a remark on that."""

    ours: str
    theirs: str
    remark: str = ""


def reasons(result: Result, live: Sequence[Ranking], measured: Channels | None) -> list[str]:
    """One for each of the two most frequent leaders. `live` are the points that served a trial."""
    led = list(leaders(live).items())[:2]
    if len(led) == 2:
        # Each is set against the other, since the question is why the lead changes hands.
        cases = [
            (max(met, key=lambda point: point.pairs[other].rate.mean), other)
            for (_, points), (other, _) in zip(led, reversed(led), strict=True)
            if (met := [point for point in points if other in point.pairs])
        ]
        return [_contrast(result, point, rival, measured) for point, rival in cases]
    if ahead := led[0][1] if led else [point for point in live if point.rival]:
        point = max(ahead, key=lambda point: point.lead)
        return [_contrast(result, point, str(point.rival), measured)]
    return [_describe(result, max(live, key=lambda point: point.least_outage), measured)]


def _contrast(result: Result, point: Ranking, rival: str, measured: Channels | None) -> str:
    by_outage = _lead_from_outages(point, rival)
    if by_outage > 0.5 and point.scenario.csi_error and point.cause(rival) is Status.RATE_MISSED:
        why, facts = ", and C aims for that on an estimate of its channels", []
    else:
        why = explain_gap(point, point.best, rival)
        facts = [*_power(result, point, rival), *_cancelling(result, point, rival, measured)]
    if abs(by_outage) >= _MATERIAL:
        facts.append(_outages(point, rival, fewer=by_outage > 0))
    clauses = [
        f"{ours} against {theirs}{remark}"
        if index
        else f"{ours}, against {theirs} for {label_of(rival)}{remark}"
        for index, (ours, theirs, remark) in enumerate(facts)
    ]
    return _with_opening(result, point, why, point.best, clauses)


def _describe(result: Result, point: Ranking, measured: Channels | None) -> str:
    """Where a strategy's power and trials go, when there is none behind it to compare with."""
    name = point.best if point.served(point.best) else min(point.parts, key=point.outage)
    if not any(point.scenario.rates):
        return _with_opening(result, point, ", so there is nothing to relay", name, [])
    relaying, (_, share) = relaying_of(name), point.when_served(name)
    facts = [_spending(share, spends_all(result, name), bool(point.outage(name)))]
    if isinstance(declared(name), BestOf):
        facts.append(f"picks {choices(point, name)}")
    if relaying and point.trials > 1 and (shares := decoded_at_d(result, point, measured)):
        facts.append(_cancels(point, shares[relaying.single_stream]))
    if point.outage(name):
        facts.append(f"{_in_outage(point, name)} ({outage_cause(point, name)})")
    return _with_opening(result, point, drawback(point, name), name, facts)


def _with_opening(result: Result, point: Ranking, why: str, name: str, facts: list[str]) -> str:
    where = at_point(result.study, point.scenario).strip()
    opening = sentence(", ".join(filter(None, (where, needs(point.scenario) + why))))
    return f"{opening} {label_of(name)} {listed(facts, ', and ')}." if facts else opening


def _lead_from_outages(point: Ranking, rival: str) -> float:
    """The share of the lead, (1 − p₁)·r₁ − (1 − p₂)·r₂, that is owed to outages: (p₂ − p₁)·r₁.

    Here p is the outage, and r is D's rate when served.
    """
    winner = point.best
    lead = point.parts[winner].rate.mean - point.parts[rival].rate.mean
    if lead <= 0:  # unsolved trials can leave a paired lead between equal means
        return 0.0
    return (point.outage(rival) - point.outage(winner)) * point.when_served(winner)[0] / lead


def _power(result: Result, point: Ranking, rival: str) -> Iterator[_Fact]:
    pair = point.best, rival
    if not all(map(point.served, pair)):
        return
    (rate, share), (their_rate, their_share) = map(point.when_served, pair)
    if rate <= their_rate:
        return
    relaying = all(spends_all(result, name) for name in pair)
    ours, theirs = (percent(1 - x if relaying else x) for x in (share, their_share))
    if share > their_share and ours != theirs:
        yield _Fact(_spending(share, relaying, any(map(point.outage, pair))), theirs)
    elif share <= their_share:
        gets = f"gets more through to D from no larger a share of C's power, {percent(share)}"
        yield _Fact(gets, percent(their_share))


def _spending(share: float, on_relaying: bool, with_outages: bool) -> str:
    # The share chart counts outages as zero, so it would seem to disagree.
    when = " in served trials" * with_outages
    if on_relaying:
        return f"spends {percent(1 - share)} of C's power on relaying{when}"
    return f"spends {percent(share)} of C's power on D's data{when}"


def _cancelling(
    result: Result, point: Ranking, rival: str, measured: Channels | None
) -> Iterator[_Fact]:
    ours, theirs = relaying_of(point.best), relaying_of(rival)
    if not (ours and theirs and point.served(rival)) or ours.single_stream >= theirs.single_stream:
        return
    some, both = decoded_at_d(result, point, measured) or (0, 0)
    if some > both and percent(some) != percent(both):
        if point.trials == 1:
            yield _Fact("lets D cancel one message", "none")
        else:
            yield _Fact(_cancels(point, some), percent(both))


def _cancels(point: Ranking, share: float) -> str:
    return (
        f"lets D cancel a message in {'about ' * (point.trials > BLOCK)}{percent(share)} of trials"
    )


def _outages(point: Ranking, rival: str, fewer: bool) -> _Fact:
    ours, theirs = _in_outage(point, point.best), percent(point.outage(rival))
    if not fewer:
        return _Fact(f"leads although it {ours}", theirs)
    cause = f" ({outage_cause(point, rival)})"
    if point.trials == 1:
        return _Fact("serves A and B", "an outage", cause)
    return _Fact(ours, theirs, cause)


def _in_outage(point: Ranking, name: str) -> str:
    return f"is in outage in {percent(point.outage(name))} of trials"
