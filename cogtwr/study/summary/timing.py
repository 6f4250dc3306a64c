"""What to say of unequal phases and time division, which are beyond the paper."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cogtwr.model.relaying import Relaying
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.ranking import Ranking
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study
from cogtwr.study.summary.phrases import Claim
from cogtwr.wording import listed, signed, span


class BeyondThePaper(NamedTuple):
    unequal_phases: bool
    time_division: bool
    keep_halves: tuple[str, ...]

    def words(self, study: Study) -> str:
        if not self.unequal_phases:
            return "Time division is beyond the paper."
        subject = "Unequal phases" + " and time division" * self.time_division
        kept = self.keep_halves and f"; {listed(map(label_of, self.keep_halves))} keeps equal ones"
        return f"{subject} are beyond the paper{kept or ''}."


class OptimalPhaseGain(NamedTuple):
    """D's rate with optimal phases less that with fixed ones, at each pair of points.

    It is `clear` if the two confidence intervals lie apart at some pair.
    """

    name: str
    gains: tuple[float, ...]
    clear: bool

    def words(self, study: Study) -> str:
        gains = span(self.gains, lambda gain: signed(gain, ".2f"))
        gain = f"{gains} bit/s/Hz" if self.clear else "nothing clear"
        return f"Under {label_of(self.name)}, D gains {gain} from optimal phases."


class SamePower(NamedTuple):
    def words(self, study: Study) -> str:
        return "Each node keeps its power, so a longer phase 2 also spends more of C's energy."


def timing(study: Study, solved: Sequence[Ranking]) -> Iterator[Claim]:
    relayings = {name: {x.relaying for x in declared(name).parts} for name in study.strategies}
    halves = tuple(name for name, kinds in relayings.items() if kinds == {Relaying.AF})
    slotted = any(Relaying.TDMA in kinds for kinds in relayings.values())
    unequal = not all(point.scenario.has_equal_phases for point in solved)
    if gain := _optimal_phase_gain(study, solved):
        yield gain
    if unequal or slotted:
        yield BeyondThePaper(unequal, slotted, halves * unequal)
    if unequal and len(halves) < len(relayings):
        yield SamePower()


def relaying_time(name: str, point: Scenario) -> float | None:
    """The share of the frame in which C sends to A and B, or None if it varies with the trial."""
    splits = {
        None if part.relaying is Relaying.TDMA else part.fixed_split(point.system)
        for part in declared(name).parts
    }
    split = splits.pop()
    return None if splits or split is None else 1 - split


def _optimal_phase_gain(study: Study, solved: Sequence[Ranking]) -> OptimalPhaseGain | None:
    """For the strategy that does best with optimal phases, among those that can choose them."""
    if "phase_design" not in study.sweep:
        return None
    points = {point.scenario: point for point in solved}
    pairs = [
        (point, fixed)
        for scenario, point in points.items()
        if scenario.phase_design == "optimal"
        and (fixed := points.get(replace(scenario, phase_design="fixed")))
    ]
    rates = {
        name: [(ours.parts[name].mean_rate, fixed.parts[name].mean_rate) for ours, fixed in pairs]
        for name in study.strategies
        if any(part.optimal_split for part in declared(name).parts)
        and all(name in point.parts for pair in pairs for point in pair)
    }
    if not (pairs and rates):
        return None
    name = max(rates, key=lambda name: sum(ours.value for ours, _ in rates[name]))
    gains = tuple(ours.value - fixed.value for ours, fixed in rates[name])
    apart = any(ours.low > fixed.high or ours.high < fixed.low for ours, fixed in rates[name])
    return OptimalPhaseGain(name, gains, apart or study.trials == 1)
