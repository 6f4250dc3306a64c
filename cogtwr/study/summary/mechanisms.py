"""What the model asks of the strategies at one point: thresholds, streams and cancellation."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cogtwr.arrays import to_db
from cogtwr.model.channels import Channels
from cogtwr.model.phases import decode
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Status
from cogtwr.model.system import HALF
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.fading import BLOCK, Block
from cogtwr.study.ranking import Ranking
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study
from cogtwr.study.summary.phrases import Claim, point_words
from cogtwr.study.summary.timing import relaying_time
from cogtwr.study.tables import Tables
from cogtwr.wording import capitalised, listed, number, percent, tenths

_DIFFERENCES = {
    "no decoding": "{winner} does not need C to decode.",
    "noise": "{rival} forwards C's noise, which {winner} removes.",
    "one gain": "With one antenna, {rival} must amplify both messages alike.",
    "drawback": "{rival} {drawback}.",
    "own slot": "{winner} gives D a time slot of its own, free of interference.",
    "precoding": "{winner} removes interference by coding, which {rival} cannot.",
    "higher rate": "{rival} must send to both A and B at the higher of the two rates.",
    "streams": "{winner} can send A and B one stream, where {rival} shares its power between two.",
    "cancelling": "D can cancel either message alone under {winner}, but not under {rival}.",
}


class Demand(NamedTuple):
    """`time` is the share of the frame that carries the rates, if these strategies share one."""

    point: Scenario
    names: tuple[str, ...]
    time: float | None
    sinrs_db: dict[str, float]  # by receiver

    def words(self, study: Study) -> str:
        where = point_words(study, self.point)
        opening = where and f"{capitalised(where)}, "
        rate_a, rate_b = self.point.rates
        a, b = number(rate_a, 3), number(rate_b, 3)
        if not (rate_a or rate_b):
            return f"{opening}A and B send nothing, so there is nothing to relay."
        rates = f"and B each send {a}" if rate_a == rate_b else f"sends {a} and B {b}"
        if self.time is None:
            return f"{opening}A {rates} bit/s/Hz; the less time C relays, the more SINR that needs."
        needs = (f"{tenths(x)} dB at {user}" for user, x in self.sinrs_db.items())
        sinrs = f"{tenths(self.sinrs_db['A'])} dB" if rate_a == rate_b else listed(needs)
        phase = f" in a phase 2 of {percent(self.time)} of the frame" * (self.time != HALF)
        return f"{opening}A {rates} bit/s/Hz, which needs an SINR of {sinrs}{phase}."


class Difference(NamedTuple):
    """A difference in the model that favours `winner`. `kind` is a key of `_DIFFERENCES`."""

    point: Scenario
    winner: str
    rival: str
    kind: str
    drawback: str = ""

    def words(self, study: Study) -> str:
        labels = {"winner": label_of(self.winner), "rival": label_of(self.rival)}
        return _DIFFERENCES[self.kind].format(**labels, drawback=self.drawback)


class Cancelling(NamedTuple):
    """How often D decodes a message that has a rate, and both, in `trials` of the trials."""

    point: Scenario
    winner: str
    rival: str
    shares: tuple[float, float]
    trials: int

    def words(self, study: Study) -> str:
        about, (one, both) = "about " * (self.trials < study.trials), map(percent, self.shares)
        return (
            f"D can cancel a message in {about}{one} of trials under {label_of(self.winner)}, but "
            f"in {both} under {label_of(self.rival)}, where it must decode both."
        )


class Unapportioned(NamedTuple):
    """It follows two or more differences that favour the winner."""

    def words(self, study: Study) -> str:
        return "The result does not show how much each of these matters."


def demand(point: Scenario, names: Sequence[str]) -> Demand:
    time, *others = {relaying_time(name, point) for name in names}
    if others or time is None:
        return Demand(point, tuple(names), None, {})
    sinrs = zip("AB", Relaying.SUP.thresholds(point.system, time), strict=True)
    return Demand(point, tuple(names), time, {user: to_db(sinr) for user, sinr in sinrs if sinr})


def differences(
    result: Tables, point: Ranking, rival: str, at_hand: Channels | None
) -> list[Claim]:
    """Every difference in the model that favours the best strategy, so its lead comes from these.

    That holds only with perfect CSI and the same timing. Nothing is known of a user's precoder,
    nor of the part that a choice among strategies took.
    """
    ours, theirs, scenario = _explained(point.best), _explained(rival), point.scenario
    if not (ours and theirs and any(scenario.rates)) or scenario.csi_error:
        return []
    split = ours.fixed_split(scenario.system)
    if split != theirs.fixed_split(scenario.system):
        return []
    drawback, found = _drawback(theirs, scenario), list[Claim]()
    for kind in _kinds(point, ours.relaying, theirs, bool(drawback)):
        measurable = kind == "cancelling" and split is not None and point.trials > 1
        if not (measurable and (channels := some_trials(result, point, BLOCK, at_hand, 1))):
            found.append(Difference(scenario, ours.name, rival, kind, drawback))
        elif (shares := _decoded_at_d(channels, scenario))[0] > shares[1]:
            found.append(Cancelling(scenario, ours.name, rival, shares, len(channels)))
    return [*found, Unapportioned()] if found[1:] else found


def _explained(name: str) -> Strategy | None:
    found = declared(name)
    return found if isinstance(found, Strategy) and found.commentary else None


def _drawback(strategy: Strategy, point: Scenario) -> str:
    said = strategy.commentary
    if not (said and said.drawback):
        return ""
    # One antenna leaves no direction to choose, so beams that spend all the power are optimal.
    if point.antennas == 1 and said.spends_all_power and not strategy.optimal:
        return ""
    return said.drawback(point.antennas, sum(map(bool, point.rates)))


def _kinds(point: Ranking, ours: Relaying, rival: Strategy, has_drawback: bool) -> list[str]:
    scenario, theirs, one_rate = point.scenario, rival.relaying, (Relaying.XOR, Relaying.TDMA)
    rate_a, rate_b = scenario.rates
    undecoded = point.parts[rival.name].statuses[Status.RELAY_DECODING]
    shares_a_slot = theirs.single_stream and theirs.needs_overhearing
    may_have_one = scenario.d_decoding not in ("both", "none")
    applies = {
        "no decoding": ours is Relaying.AF and undecoded,
        "own slot": ours is Relaying.TDMA,
        "precoding": ours is Relaying.DPC,
        "noise": theirs is Relaying.AF,
        "one gain": theirs is Relaying.AF and scenario.antennas == 1,
        "drawback": has_drawback,
        "higher rate": theirs in one_rate and ours not in one_rate and rate_a != rate_b,
        "streams": ours.multicasts and not theirs.multicasts and rate_a and rate_b,
        "cancelling": shares_a_slot and not ours.multicasts and may_have_one,
    }
    return [kind for kind, holds in applies.items() if holds]


def _decoded_at_d(channels: Channels, point: Scenario) -> tuple[float, float]:
    _, has_a, has_b = decode(channels, point.system)
    sends_a, sends_b = (rate > 0 for rate in point.rates)
    return float(np.mean(has_a & sends_a | has_b & sends_b)), float(np.mean(has_a & has_b))


def some_trials(
    result: Tables, point: Ranking, most: int, at_hand: Channels | None, antennas: int
) -> Channels | None:
    """Some of the point's channels again, for what tallies do not hold. None if they are gone.

    What D overhears does not depend on C's antennas, so one may be enough.
    """
    count = min(point.trials, most)
    if not result.channels:
        return Block(result.study.seed, 0, count).channels(
            replace(point.scenario, antennas=antennas)
        )
    if not at_hand:
        return None
    rows, links = np.linspace(0, point.trials - 1, count).astype(np.intp), at_hand.links.items()
    return Channels.unchecked(
        **{k: x[rows, :antennas] if x.ndim > 1 else x[rows] for k, x in links}
    )
