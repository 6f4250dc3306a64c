"""The causes of an outage in words, and what would make each rarer."""

from collections.abc import Sequence
from typing import NamedTuple

from cogtwr.analysis.ranking import Ranking
from cogtwr.analysis.summary.phrases import listed
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import OUTAGE_CAUSES, Status
from cogtwr.precoding.robust.guard import OUTAGE_TARGET_LIMITS
from cogtwr.precoding.strategies import declared
from cogtwr.study.scenario import Scenario
from cogtwr.study.statistics.tally import IMPORTANCE, StrategyTally
from cogtwr.study.study import Study

_REMEDIES = {
    Status.RELAY_DECODING: ", which no relay power mends: lower the rates, or add antennas",
    Status.RELAY_POWER: ": lower the rates, add antennas or raise the relay power",
}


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
            words = "C hears a message at a lower SNR than its receiver needs"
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
