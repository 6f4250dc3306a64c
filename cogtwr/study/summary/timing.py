"""What to say of unequal phases and time division, which are beyond the paper."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cogtwr.model.relaying import Relaying
from cogtwr.model.system import HALF
from cogtwr.precoding.strategies import declared, label_of
from cogtwr.study.ranking import Ranking
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study
from cogtwr.study.summary.phrases import Claim
from cogtwr.wording import signed, span


class UnequalPhases(NamedTuple):
    def words(self, study: Study) -> str:
        return (
            "Unequal phases are beyond the paper: each node keeps its power, so a longer phase 2 "
            "also spends more of C's energy."
        )


class TimeDivision(NamedTuple):
    optimal: bool

    def words(self, study: Study) -> str:
        limits = ", and is optimal only with an XOR and at full power in both slots" * self.optimal
        return f"Time division is beyond the paper{limits}."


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


def timing(names: Sequence[str], points: Iterable[Scenario]) -> Iterator[Claim]:
    parts = [part for name in names for part in declared(name).parts]
    unequal = (point for point in points if not point.has_equal_phases)
    if any(part.fixed_split(point.system) != HALF for point in unequal for part in parts):
        yield UnequalPhases()
    yield from filter(None, [time_division(names)])


def time_division(names: Sequence[str]) -> TimeDivision | None:
    slotted = [x for name in names for x in declared(name).parts if x.relaying is Relaying.TDMA]
    return TimeDivision(any(part.optimal for part in slotted)) if slotted else None


def relaying_time(name: str, point: Scenario) -> float | None:
    """The share of the frame in which C sends to A and B, or None if it varies with the trial."""
    splits = {
        None if part.relaying is Relaying.TDMA else part.fixed_split(point.system)
        for part in declared(name).parts
    }
    split = splits.pop()
    return None if splits or split is None else 1 - split


def optimal_phase_gain(study: Study, solved: Sequence[Ranking]) -> OptimalPhaseGain | None:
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
