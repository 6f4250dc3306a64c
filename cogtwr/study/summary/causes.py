"""Outages in words: their causes, their floors, and why a curve of them stops short."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from cogtwr.errors import InputError
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import OUTAGE_CAUSES, Status
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.robust.guard import OUTAGE_TARGET_LIMITS
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.outage.exact import outage_floor
from cogtwr.study.outage.link_budget import OUTAGE_MODEL
from cogtwr.study.outage.sampling import why_counted
from cogtwr.study.ranking import Ranking, rankings_of
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.tally import COUNTED, IMPORTANCE, StrategyTally
from cogtwr.study.statistics.weights import SMALLEST
from cogtwr.study.study import Study
from cogtwr.study.tables import Tables
from cogtwr.wording import listed

_REMEDIES = {
    Status.RELAY_DECODING: ", which no relay power mends: lower the rates, or add antennas",
    Status.RELAY_POWER: ": lower the rates, add antennas or raise the relay power",
}
_LEAVE_THE_FLOOR = {"relay_power_db", "secondary_x", "secondary_y", "secondary_rate"}
_AMPLIFYING = "C hears a message at a lower SNR than its receiver needs"
_DECODING = "C cannot decode A and B"
_WHOLE_FRAME = f"{_DECODING} even in the whole frame"
_TURN_ON = "turn on rare outage to estimate it by importance sampling"


def cause_words(cause: Status, point: Scenario) -> str:
    senders = [user for user, rate in zip("AB", point.rates, strict=True) if rate]
    return {
        Status.RELAY_DECODING: f"C cannot decode {listed(senders or 'AB')}",
        Status.RELAY_POWER: "C finds no beams that meet the rates within its power",
        Status.RATE_MISSED: "the beams miss a rate on the true channel",
        Status.POWER_EXCEEDED: "the beams exceed C's power",
    }[cause]


class Obstacle(NamedTuple):
    """The commonest cause of some strategy's outages, at a point where none is served."""

    point: Scenario
    cause: Status

    def words(self, study: Study) -> str:
        return f"Most often {cause_words(self.cause, self.point)}{_REMEDIES.get(self.cause, '')}."


def obstacle(solved: Sequence[Ranking]) -> Obstacle:
    """At the point that demands least, where a remedy is nearest."""
    point = min(solved, key=lambda point: sum(point.scenario.rates))
    # Decoding comes first: AF never decodes, so it would hide the cause that power cannot mend.
    causes = set(map(point.cause, point.parts))
    return Obstacle(point.scenario, next(cause for cause in OUTAGE_CAUSES if cause in causes))


def floor_cause(at_top: StrategyTally, target: float) -> Status:
    """From the highest power: a cause that alone blocks the target, or else the commonest."""
    shares = {cause: at_top.statuses[cause] / at_top.rate.size for cause in OUTAGE_CAUSES}
    if at_top.estimator == IMPORTANCE:
        sums = at_top.weights
        shares = {
            Status.RELAY_DECODING: sums.decoding / sums.draws,
            Status.RELAY_POWER: sums.power / sums.draws,
        }
    return next((x for x in shares if shares[x] > target), max(shares, key=shares.__getitem__))


def floor_words(cause: Status, point: Scenario, name: str) -> str:
    """An outage floor's cause, and what would lower it."""
    strategy, words = declared(name), cause_words(cause, point)
    remedies = {"lower rates": True, "more antennas": True}
    if cause is Status.RELAY_DECODING:
        words += " in phase 1"
        chooses = any(part.optimal_split for part in strategy.parts)
        remedies["optimal phases"] = chooses and point.phase_design == "fixed"
    elif cause is Status.RELAY_POWER:
        if any(part.relaying is Relaying.AF for part in strategy.parts):
            words = _AMPLIFYING
        remedies["a smaller SINR margin"] = point.sinr_margin_db > 0
    elif cause is Status.RATE_MISSED and point.csi_error:
        words = "the CSI error makes the beams miss a rate"
        robust = strategy.robust and point.is_robust
        remedies = {
            "the robust design": strategy.robust and not robust,
            "a lower outage target": robust and point.outage_target != OUTAGE_TARGET_LIMITS[0],
            "a smaller CSI error": True,
        }
    else:
        return f"The cause is that {words}, which only a change to the precoder mends."
    options = listed((remedy for remedy, applies in remedies.items() if applies), " or ")
    return f"The cause is that {words}. To lower this floor, try {options}."


def floor_note(result: Tables) -> str:
    """The floor's value is given if it has a formula, and the whole sweep shares it."""
    study = result.study
    found = map(declared, study.strategies)
    modelled = [each for each in found if isinstance(each, Strategy) and each.outage_model]
    if result.channels or any(
        OUTAGE_MODEL.unsupported(x) or not any(x.rates) for x in study.points
    ):
        return ""
    groups: dict[str, list[Strategy]] = {_DECODING: [], _WHOLE_FRAME: [], _AMPLIFYING: []}
    systems = [point.system for point in {x.phase_design: x for x in study.points}.values()]
    for each in modelled:
        chooses = all(each.fixed_split(system) is None for system in systems)
        decoding = _WHOLE_FRAME if chooses else _DECODING
        groups[_AMPLIFYING if each.relaying is Relaying.AF else decoding].append(each)
    causes = [
        f"under {listed([x.label for x in group])}, {cause}{_shared_floor(study, group[0].name)}"
        for cause, group in groups.items()
        if group
    ]
    return f"No relay power helps once the first hop fails: {'; '.join(causes)}." * bool(causes)


def _shared_floor(study: Study, strategy: str) -> str:
    with suppress(InputError):
        if study.sweep.keys() <= _LEAVE_THE_FLOOR and (
            floor := outage_floor(study.points[0], strategy)
        ):
            return f" (a floor of {floor:.2g})"
    return ""


def outage_notes(result: Tables, if_off: str = _TURN_ON) -> list[str]:
    """A sentence for each reason that leaves some point with an upper limit alone."""
    study, stopped = result.study, defaultdict[str, dict[str, None]](dict)
    for point in () if result.single_realisation else rankings_of(result):
        for name in filter(point.parts.__contains__, point.names):
            part, scenario = point.parts[name], point.scenario
            possible = any(scenario.rates) or not declared(name).keeps_limits
            if possible and not part.outages and part.estimator == COUNTED:
                reason = why_unweighted(study, scenario, name, part, bool(result.channels), if_off)
                stopped[reason][label_of(name)] = None
    return [
        f"Where no outage was seen for {listed(labels)}, only an upper limit is known: {reason}."
        for reason, labels in stopped.items()
    ]


def why_unweighted(
    study: Study,
    point: Scenario,
    name: str,
    part: StrategyTally,
    measured: bool,
    if_off: str = _TURN_ON,
) -> str:
    """Why a rare outage has no importance-sampling estimate, as the end of a sentence."""
    if reason := why_counted(point, declared(name), measured):
        return reason
    if not study.rare_outage:
        return if_off
    if part.weights.too_small:
        return f"the importance-sampling estimate is under {SMALLEST:g}, too small to hold"
    return "importance sampling saw too few outages to be trusted, so try more trials"
