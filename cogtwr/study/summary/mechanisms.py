"""What the model asks of the strategies at one point: thresholds, streams and cancellation."""

from collections.abc import Iterator, Sequence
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
    "drawback": "{rival} {drawback}.",
    "own slot": "{winner} gives D a time slot of its own, free of interference.",
    "higher rate": "{rival} must send to both A and B at the higher of the two rates.",
    "streams": "{winner} sends A and B one stream, where {rival} shares its power between two.",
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


def demand(point: Scenario, names: Sequence[str]) -> Demand:
    time, *others = {relaying_time(name, point) for name in names}
    if others or time is None:
        return Demand(point, tuple(names), None, {})
    sinrs = zip("AB", Relaying.SUP.thresholds(point.system, time), strict=True)
    return Demand(point, tuple(names), time, {user: to_db(sinr) for user, sinr in sinrs if sinr})


def differences(
    result: Tables, point: Ranking, rival: str, at_hand: Channels | None
) -> Iterator[Claim]:
    """Nothing is known of a user's precoder, nor of the part that a choice among them took."""
    ours, theirs = _explained(point.best), _explained(rival)
    if not (ours and theirs and any(point.scenario.rates)):
        return
    drawback = _drawback(theirs, point.scenario)
    if kind := _kind(point, ours.relaying, theirs, bool(drawback)):
        yield Difference(point.scenario, ours.name, rival, kind, drawback)
    times = {relaying_time(name, point.scenario) for name in (ours.name, rival)}
    one_split = len(times) == 1 and None not in times
    if one_split and theirs.relaying.single_stream and not ours.relaying.single_stream:
        count = min(point.trials, BLOCK)
        one, both = _decoded_at_d(result, point, count, at_hand)
        if count > 1 and one > both and percent(one) != percent(both):
            yield Cancelling(point.scenario, ours.name, rival, (one, both), count)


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


def _kind(point: Ranking, ours: Relaying, rival: Strategy, has_drawback: bool) -> str | None:
    theirs, (rate_a, rate_b) = rival.relaying, point.scenario.rates
    undecoded = point.outage(rival.name) and point.cause(rival.name) is Status.RELAY_DECODING
    applies = {
        "no decoding": ours is Relaying.AF and undecoded,
        "own slot": ours is Relaying.TDMA,
        "noise": theirs is Relaying.AF,
        "drawback": has_drawback,
        "higher rate": theirs is Relaying.XOR and rate_a != rate_b,
        "streams": ours.single_stream and theirs is Relaying.SUP and rate_a and rate_b,
    }
    return next((kind for kind, holds in applies.items() if holds), None)


def _decoded_at_d(
    result: Tables, point: Ranking, count: int, at_hand: Channels | None
) -> tuple[float, float]:
    """Tallies do not hold these shares, so `count` of the trials are decoded again."""
    if not result.channels:
        # What D overhears does not depend on C's antennas.
        channels = Block(result.study.seed, 0, count).channels(replace(point.scenario, antennas=1))
    elif at_hand:
        rows, links = np.linspace(0, point.trials - 1, count).astype(np.intp), at_hand.links.items()
        channels = Channels.unchecked(
            **{k: x[rows, :1] if x.ndim > 1 else x[rows] for k, x in links}
        )
    else:
        return 0, 0
    _, has_a, has_b = decode(channels, point.scenario.system)
    sends_a, sends_b = (rate > 0 for rate in point.scenario.rates)
    return float(np.mean(has_a & sends_a | has_b & sends_b)), float(np.mean(has_a & has_b))
