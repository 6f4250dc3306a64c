"""What the model asks of each strategy at one point: thresholds, beams and cancellation."""

from dataclasses import replace

import numpy as np

from cogtwr.analysis.ranking import Ranking
from cogtwr.analysis.summary.phrases import listed, percent, tenths
from cogtwr.arrays import to_db
from cogtwr.model.channels import Channels
from cogtwr.model.phases import decode
from cogtwr.model.relaying import Relaying
from cogtwr.model.scoring import Status
from cogtwr.precoding.declaration import BestOf, Strategy
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.fading import BLOCK, Block
from cogtwr.study.result import Result
from cogtwr.study.scenario import Scenario

_CAUSES = {
    Status.RELAY_DECODING: "C cannot decode A and B",
    Status.RELAY_POWER: "no beams meet both rates",
    Status.RATE_MISSED: "the beams miss a rate on the true channel",
    Status.POWER_EXCEEDED: "the beams exceed C's power",
}


def explained(name: str) -> Strategy | None:
    """None for a choice among strategies, and for a user's precoder, whose workings are unknown."""
    found = declared(name)
    return found if isinstance(found, Strategy) and found.commentary else None


def relaying_of(name: str) -> Relaying | None:
    return found.relaying if (found := explained(name)) else None


def needs(scenario: Scenario) -> str:
    """The thresholds, as a clause."""
    at_a, at_b = _thresholds(scenario)
    if at_a == at_b:
        return f"A and B both need an SINR of {at_a}" if at_a else "A and B demand no rate"
    if at_a and at_b:
        return f"A needs an SINR of {at_a} and B of {at_b}"
    return f"only {'A' if at_a else 'B'} needs an SINR, of {at_a or at_b}"


def explain_gap(point: Ranking, winner: str, rival: str) -> str:
    """What holds `rival` back, to follow `needs`. Empty if the model names nothing."""
    ours, theirs = relaying_of(winner), relaying_of(rival)
    one, other = label_of(winner), label_of(rival)
    at_a, at_b = _thresholds(point.scenario)
    if isinstance(declared(winner), BestOf):
        return f", and {one} picks for each trial: {choices(point, winner)}"
    if not (ours and theirs and (at_a or at_b)):
        return ""
    if ours is Relaying.AF and point.outage(rival) and point.cause(rival) is Status.RELAY_DECODING:
        return f", which {one} can give without decoding their messages"
    if theirs is Relaying.AF:
        return f", and {other} must reach that while it forwards C's noise, which {one} removes"
    if why := drawback(point, rival):
        return why
    if ours.single_stream and theirs is Relaying.SUP and at_a and at_b:
        if ours is Relaying.XOR and at_a != at_b:
            return f", and {one} gives both the higher with one beam, where {other} sends two"
        return f", which {one} gives with one beam and {other} with two"
    return ""


def drawback(point: Ranking, name: str) -> str:
    """What holds a strategy back whatever it is set against, to follow `needs`."""
    (at_a, at_b), found = _thresholds(point.scenario), explained(name)
    if found and found.commentary and (words := found.commentary.drawback):
        return f", and {found.label} {words(point.scenario.antennas, bool(at_a) + bool(at_b))}"
    if found and found.relaying is Relaying.XOR and at_a != at_b:
        return (
            f", but {found.label} must give both {'the higher' if at_a and at_b else 'that much'}"
        )
    return ""


def outage_cause(point: Ranking, name: str) -> str:
    part, cause = point.parts[name], point.cause(name)
    words = _CAUSES[cause]
    # More power need not mend AF, whose forwarded noise grows with it, nor fixed beams.
    found = explained(name)
    if (
        cause is Status.RELAY_POWER
        and found
        and found.optimal
        and found.relaying is not Relaying.AF
    ):
        words = "C lacks the power"
    return words if part.statuses[cause] == part.outages else f"most often, {words}"


def spends_all(result: Result, name: str) -> bool:
    """Whether all the power that D does not get goes on relaying.

    Zero-forcing may switch D's beam off, and so does any design on a measured link that is silent.
    """
    said = (part.commentary for part in declared(name).parts)
    return all(each and each.spends_all_power for each in said) and not result.channels


def choices(point: Ranking, name: str) -> str:
    """How often a choice among strategies took each, among the trials that it served."""
    part = point.parts[name]
    ranked = sorted(((count, option) for option, count in part.choices.items()), reverse=True)
    return listed(f"{label_of(option)} in {percent(n / part.served)}" for n, option in ranked if n)


def decoded_at_d(
    result: Result, point: Ranking, measured: Channels | None
) -> tuple[float, float] | None:
    """The shares of trials in which D decodes a message with a rate, and both messages.

    Tallies do not hold them, so at most a block of the trials is decoded again. None if those
    were measured channels that are not at hand.
    """
    count = min(point.trials, BLOCK)
    if not result.channels:
        # What D overhears does not depend on C's antennas.
        channels = Block(result.study.seed, 0, count).channels(replace(point.scenario, antennas=1))
    elif measured and measured.fingerprint == result.channels:
        rows = np.linspace(0, point.trials - 1, count).astype(np.intp)
        links = measured.links.items()
        channels = Channels.unchecked(
            **{k: x[rows, :1] if x.ndim > 1 else x[rows] for k, x in links}
        )
    else:
        return None
    _, has_a, has_b = decode(channels, point.scenario.system)
    sends_a, sends_b = (rate > 0 for rate in point.scenario.rates)
    return float(np.mean(has_a & sends_a | has_b & sends_b)), float(np.mean(has_a & has_b))


def _thresholds(scenario: Scenario) -> list[str]:
    pair = Relaying.SUP.thresholds(scenario.system)
    return [f"{tenths(to_db(x))} dB" if x else "" for x in pair]
