"""Outages in words: their causes, their floors, and why a curve of them stops short."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import from_db
from cogtwr.errors import InputError
from cogtwr.model.channels import Channels
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import OUTAGE_CAUSES, Status
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.least_power import least_power
from cogtwr.precoding.robust.guard import OUTAGE_TARGET_LIMITS
from cogtwr.precoding.strategies import declared, is_built_in, label_of, strategy_names
from cogtwr.study.outage.exact import outage_floor
from cogtwr.study.outage.link_budget import OUTAGE_MODEL
from cogtwr.study.outage.sampling import why_counted
from cogtwr.study.ranking import Ranking, rankings_of
from cogtwr.study.scenario import POWER_LIMITS, Scenario
from cogtwr.study.statistics.tally import COUNTED, IMPORTANCE, StrategyTally
from cogtwr.study.statistics.weights import SMALLEST
from cogtwr.study.study import Study
from cogtwr.study.summary.mechanisms import some_trials
from cogtwr.study.summary.phrases import labels
from cogtwr.study.tables import Tables
from cogtwr.wording import listed

_LEAVE_THE_FLOOR = {"relay_power_db", "secondary_x", "secondary_y", "secondary_rate"}
_AMPLIFYING = "C hears a message at a lower SNR than its receiver needs"
_DECODING = "C cannot decode A and B"
_WHOLE_FRAME = f"{_DECODING} even in the whole frame"
_SAMPLE = 200  # of trials that are all outages, to see what most of them lack
_TURN_ON = "turn on rare outage to estimate it by importance sampling"


def cause_words(cause: Status, point: Scenario) -> str:
    senders = [user for user, rate in zip("AB", point.rates, strict=True) if rate]
    return {
        Status.RELAY_DECODING: f"C cannot decode {listed(senders or 'AB')}",
        Status.RELAY_POWER: "C finds no beams that meet the rates",
        Status.RATE_MISSED: "the beams miss a rate on the true channel",
        Status.POWER_EXCEEDED: "the beams exceed C's power",
    }[cause]


class Obstacle(NamedTuple):
    """The commonest cause of these strategies' outages, at a point where none is served."""

    point: Scenario
    names: tuple[str, ...]
    cause: Status
    power_helps: bool | None  # None if that is not known
    amplifies: bool  # and no power helps, so that the limit is the uplink

    def words(self, study: Study) -> str:
        under = f" under {labels(self.names)}," * (self.names != study.strategies)
        cause = _AMPLIFYING if self.amplifies else cause_words(self.cause, self.point)
        futile = ", which no relay power mends" * (self.power_helps is False)
        remedies = _remedies(self.cause, self.point, self.names, bool(self.power_helps))
        return f"Most often{under} {cause}{futile}{remedies and f': try {remedies}'}."


def obstacles(result: Tables, point: Ranking, at_hand: Channels | None) -> list[Obstacle]:
    """One for each group of strategies that fail alike."""
    alike, scenario = defaultdict(list), point.scenario
    channels = some_trials(result, point, _SAMPLE, at_hand, scenario.antennas)
    for name in filter(point.parts.__contains__, point.names):
        helps = _power_helps(point, name, channels)
        amplifies = all(part.relaying is Relaying.AF for part in declared(name).parts)
        alike[point.cause(name), helps, amplifies and helps is False].append(name)
    return [Obstacle(scenario, tuple(names), *why) for why, names in alike.items()]


def _power_helps(point: Ranking, name: str, channels: Channels | None) -> bool | None:
    """For most outages of the commonest cause. A weak uplink, too, can leave C without beams."""
    part, cause, system = point.parts[name], point.cause(name), point.scenario.system
    if cause is not Status.RELAY_POWER or not channels or name not in strategy_names():
        return False if cause is Status.RELAY_DECODING else None
    if not is_built_in(strategy := declared(name)):
        # It has this cause only where the optimal beams of its relaying have it too.
        name, system = strategy.parts[0].relaying, replace(system, phase_design="fixed")
    needed, half = least_power(channels, system, name), part.statuses[cause] / part.rate.size / 2
    if np.mean(needed <= from_db(POWER_LIMITS[1])) > half:
        return True
    return None if np.mean(np.isfinite(needed)) > half else False


def _remedies(cause: Status, point: Scenario, names: Sequence[str], power_helps: bool) -> str:
    """Such as "lower rates or more antennas". It is empty if only another precoder would help."""
    strategies = [declared(name) for name in names]
    chooses = all(any(part.optimal_split for part in each.parts) for each in strategies)
    can_be_robust = all(each.robust for each in strategies)
    demands = {"lower rates": True, "more antennas": True}
    remedies = {
        Status.RELAY_DECODING: demands
        | {"optimal phases": chooses and point.phase_design == "fixed"},
        Status.RELAY_POWER: demands
        | {"a smaller SINR margin": point.sinr_margin_db > 0, "more relay power": power_helps},
        Status.RATE_MISSED: {
            "the robust design": point.csi_error > 0 and can_be_robust and not point.is_robust,
            "a lower outage target": can_be_robust
            and point.is_robust
            and point.outage_target != OUTAGE_TARGET_LIMITS[0],
            "a smaller CSI error": point.csi_error > 0,
        },
    }.get(cause, {})
    options = [remedy for remedy, applies in remedies.items() if applies]
    return listed(options, " or ") if options else ""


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
    words = cause_words(cause, point)
    if cause is Status.RELAY_DECODING:
        words += " in phase 1"
    elif cause is Status.RELAY_POWER and any(
        x.relaying is Relaying.AF for x in declared(name).parts
    ):
        words = _AMPLIFYING
    elif cause is Status.RATE_MISSED and point.csi_error:
        words = "the CSI error makes the beams miss a rate"
    if remedies := _remedies(cause, point, [name], power_helps=False):
        return f"The cause is that {words}. To lower this floor, try {remedies}."
    return f"The cause is that {words}, which only a change to the precoder mends."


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
